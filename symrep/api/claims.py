"""`check`, `prove` and `difference`, as the commands and Python callers use them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from symrep.api.notebook import displayed
from symrep.audit.checking import TIMEOUT, check_entries
from symrep.audit.results import Result
from symrep.audit.workers.pool import Job, Progress, run_jobs
from symrep.files.declarations import Declarations, Laws, declared, read_all, several
from symrep.files.derivation import Claim
from symrep.files.loader import load
from symrep.files.paths import File, require_folder, resolve, unused_name, write_atomically
from symrep.files.schema import CheckedKeys, validated
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem
from symrep.kernel.certificate import dumps


def check(
    *files: File,
    timeout: float = TIMEOUT,
    explain: bool = False,
    certificates: File | None = None,
    steps: bool = False,
    progress: Progress | None = None,
) -> list[Result]:
    """Decide every claim and table of derivation files, folders or bundled papers; by default of all five.

    Each gets `timeout` seconds of processor time. `explain` searches for repairs of those refuted, and
    `certificates` is a folder to save the proofs in. With `steps` each verdict has its `derivation`.
    Raises `InputError` if a file cannot be used.
    """
    entries = [(str(path), entry) for path in resolve(files) for entry in load(path).checked]
    if certificates is not None:
        require_folder(certificates)
    results = displayed(check_entries(entries, timeout, explain, progress, steps))
    return results if certificates is None else _saved(results, certificates)


def prove(
    statement: Any,
    *,
    let: Declarations = (),
    assume: Any = (),
    define: Declarations = (),
    random: Laws = (),
    file: File | None = None,
    expect: str = "proved",
    timeout: float = TIMEOUT,
    explain: bool = False,
    certificates: File | None = None,
) -> Result:
    """Decide one statement, given as text or as a SymPy relation, under the statements in `assume`.

    `let` declares names, as "N: integer >= 1" or {"x(k)": "real > 0"}, and `define` defines them, as
    "G(N) = Sum(a^k, (k, 1, N))". A SymPy symbol brings its own assumptions.
    `random` declares random variables, as {"X": {"hazard": "h(t)"}} or "X: gamma, mean = m, shape = 3".
    `file` lends its declarations and assumptions. The other arguments are those of `check`.
    """
    keys = validated(CheckedKeys, {"id": "claim", "expect": expect})
    theory, shared = declared(let, define, file, random)
    given = [("statement", statement), *(("assume", x) for x in several(assume))]
    nodes, theory, known = read_all(given, theory)
    claimed, *assumed = map(_statement, nodes)
    claim = Claim(keys.id, Problem(theory, (*shared, *assumed), claimed), keys.expect)
    results = displayed(replace(x, known=known) for x in check_entries([("", claim)], timeout, explain))
    return (results if certificates is None else _saved(results, certificates))[0]


def difference(
    formula: Any,
    variable: Any,
    *,
    let: Declarations = (),
    define: Declarations = (),
    file: File | None = None,
    timeout: float = TIMEOUT,
) -> Any:
    """`formula` at `variable` + 1 less `formula`, factored, as SymPy in the caller's own sums and symbols.

    Both are text or SymPy, declared as for `prove`. Raises `TimeoutError` if no answer comes in time.
    """
    from sympy import Max

    from symrep.formula.symbolic import to_sympy

    given = [("formula", formula), ("variable", variable)]
    (body, var, *_), theory, known = read_all(given, declared(let, define, file)[0])
    if not isinstance(body, t.Expr) or not isinstance(var, t.Sym):
        raise InputError("a difference is taken of a formula, in a symbol")
    body = theory.expand(body)
    step = t.Add((t.substitute(body, {var: var + 1}), -body))
    (outcome,) = run_jobs([Job[t.Expr]("symrep.prover.algebra.factored:factored", (step, theory), timeout)])
    if outcome.value is None:
        raise outcome.refusal or TimeoutError(f"the difference was not factored: {outcome.failure}")
    found, plain = (to_sympy(node, theory, known) for node in (outcome.value, step))
    # Factoring only scatters the two parts of a sum whose range may be reversed.
    return plain if found.has(Max) and not plain.has(Max) else found


def _saved(results: list[Result], folder: File) -> list[Result]:
    """Write each result's certificate to `folder`, as FILE.ID.json."""

    taken: set[str] = set()
    done = []
    for result in results:
        if result.verdict.certificate is not None:
            stem = Path(result.file).stem
            path = Path(folder, unused_name(f"{stem}.{result.id}", taken) + ".json")
            write_atomically(path, dumps(result.verdict.certificate, {"file": stem, "id": result.id}))
            result = replace(result, certificate=path)
        done.append(result)
    return done


def _statement(node: t.Node) -> t.Prop:
    if not isinstance(node, t.Prop):
        raise InputError(f"expected a statement, such as 'x > 0' or 'f = g', not the formula {node}")
    return node
