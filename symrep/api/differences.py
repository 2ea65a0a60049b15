"""`signs`, or `symrep difference`: a difference or a derivative in factors, and what decides its sign."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from symrep.audit.checking import TIMEOUT
from symrep.audit.workers.pool import Job, run_jobs
from symrep.files.declarations import Declarations, declared, read_all, several
from symrep.files.loader import load
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.kernel.proof import Status
from symrep.models.derivation.account import Equation, Remark
from symrep.models.derivation.manuscript import Display, Passage
from symrep.prover.signed import Signed, change_in
from symrep.reporting import document as d
from symrep.reporting.differences import SIGNS, account
from symrep.reporting.rendering import render


@dataclass(frozen=True, repr=False)
class Signs:
    """What `signs` finds. `status` is the verdict on the identity, and the formulas are SymPy."""

    _found: Signed
    _theory: Theory
    _assumptions: tuple[t.Prop, ...]
    _known: dict[str, Any] = field(compare=False)
    seconds: float

    @property
    def status(self) -> Status:
        return self._found.status

    @property
    def trusts(self) -> tuple[str, ...]:
        return self._found.trusts

    @property
    def product(self) -> Any:
        """The factored difference or derivative, or None if the identity is not proved."""
        return self._sympy(self._found.product)

    @property
    def factors(self) -> list[tuple[Any, int, str]]:
        """Each factor with its exponent and its sign, such as "positive" or "either"."""
        return [(self._sympy(x.formula), x.power, _word(x.sign)) for x in self._found.factors]

    @property
    def condition(self) -> Any:
        """When the whole is positive, where no other factor is 0. None if its sign is the same throughout."""
        return self._sympy(self._found.condition)

    def latex(self) -> str:
        """A fragment to `\\input`, which needs amsmath alone."""
        text: list[Any] = []
        for item in self._items:
            text += (
                *item.words,
                Display(item.formula, f"def-{item.label}") if isinstance(item, Equation) else " ",
            )
        return render("model.tex.j2", items=[Passage(tuple(text))], prefix="difference", theory=self._theory)

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, with the keys that apply."""
        found = self._found
        data = {
            "verdict": found.status,
            "trusts": list(found.trusts),
            "reason": found.reason,
            "assume": list(map(str, self._assumptions)),
            "difference": str(found.change),
            "factored": _text(found.product),
            "conditions": list(map(str, found.conditions)),
            "factors": [
                {"formula": str(x.formula), "power": x.power, "sign": _word(x.sign)} for x in found.factors
            ],
            "sign": _word(found.sign),
            "condition": _text(found.condition),
            "auxiliary": _text(found.auxiliary),
            "zeros": list(map(str, found.zeros)),
        }
        return {key: value for key, value in data.items() if value} | {"seconds": round(self.seconds, 4)}

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return render("model.html.j2", blocks=list(self._blocks()), theory=self._theory)

    @property
    def _items(self) -> list[Equation | Remark]:
        return list(account(self._found, self._theory, self._assumptions))

    def _lines(self) -> Iterator[str]:
        for item in self._items:
            words = "".join(map(str, item.words))
            if not isinstance(item, Equation):
                yield words
            elif item.label.startswith("name"):
                yield f"{words:>9} {item.formula}"
            else:
                yield from (words, f"    {item.formula}")

    def _blocks(self) -> Iterator[d.Block]:
        for item in self._items:
            yield d.Paragraph(item.words)
            if isinstance(item, Equation):
                yield d.Display(d.Math(item.formula))

    def _sympy(self, node: t.Node | None) -> Any:
        from symrep.formula.symbolic import to_sympy

        return None if node is None else to_sympy(node, self._theory, self._known)


def _word(sign: str) -> str:
    return sign if sign.isalpha() or not sign else SIGNS[sign]


def _text(node: t.Node | None) -> str:
    return "" if node is None else str(node)


def signs(
    formula: Any,
    variable: Any,
    *,
    let: Declarations = (),
    assume: Any = (),
    define: Declarations = (),
    file: File | None = None,
    timeout: float = TIMEOUT,
) -> Signs:
    """The factors of f(N + 1) - f(N), or of the derivative in a real, and what decides the sign of the whole.

    The arguments are as for `prove`. The kernel checks the identity and each sign.
    """
    theory, shared = declared(let, define, file)
    given = [("formula", formula), ("variable", variable), *(("assume", x) for x in several(assume))]
    (body, var, *assumed), theory, known = read_all(given, theory)
    if not isinstance(body, t.Expr) or not isinstance(var, t.Sym):
        raise InputError("a difference is taken of a formula, in a symbol")
    assumptions = (*shared, *(x for x in assumed if isinstance(x, t.Prop)))
    if formulas := [x for x in assumed if not isinstance(x, t.Prop)]:
        raise InputError(
            f"expected a statement, such as 'x > 0', not the formula {formulas[0]}", where=("assume",)
        )
    if file is not None:
        theory = _without_the_model(theory, file, body, *assumptions)
    # It stops between claims, and what it has proved by then would be lost if it were killed.
    asked = body, var, theory, assumptions, timeout
    job = Job[Signed]("symrep.prover.differences:signed", asked, timeout)
    (outcome,) = run_jobs([replace(job, seconds=1.5 * timeout)])
    if outcome.refusal:
        raise outcome.refusal
    found = outcome.value or Signed(change_in(body, var, theory), reason=outcome.failure)
    return Signs(found, theory, assumptions, known, outcome.seconds)


def _without_the_model(theory: Theory, file: File, *nodes: t.Node) -> Theory:
    """A paper's formula is told in the paper's names, and not in those that its [model] adds."""
    loaded = load(file)
    added = loaded.theory.definitions.keys() - loaded.declared.definitions.keys()
    kept = (t.Apply(name, ()) for name in theory.definitions if name not in added)
    needed = theory.used_by(*nodes, *kept).definitions
    return replace(theory, definitions=needed)
