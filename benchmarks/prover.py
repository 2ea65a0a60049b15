"""A folder of the tests' claims, decided by symrep, by plain SymPy and by Maxima in one run.

    python benchmarks/prover.py [acceptance | field | field/further] [--limit SECONDS] [--skip-sympy]

Times are processor times. Each rival gets a claim with its definitions written out, as a difference
that must be 0 or have a sign. It is marked right, wrong or undecided against the claim's `expect`.
"""

import argparse
import re
import resource
import shutil
import signal
import statistics
import subprocess
import time
import tomllib
from pathlib import Path

import sympy as sp

from symrep.formula import tree as t
from symrep.formula.symbolic import to_sympy
from symrep.formula.theory import Theory
from symrep.kernel.logic import conjuncts
from symrep.kernel.meaning import Meaning
from symrep.prover.decide import decide
from symrep.prover.sampling import opened

TESTS = Path(__file__).parents[1] / "tests"


def problems(folder="acceptance"):
    for path in sorted((TESTS / folder).glob("*.toml")):
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        theory = Theory().declare(data["symbols"], data.get("functions"), data.get("define"))
        for claim in data["claim"]:
            yield (
                theory.problem(claim["statement"], data.get("assume", []) + claim.get("assume", [])),
                claim["expect"],
            )


def posed(problem):
    """The comparisons to assume and to decide. The list to decide is empty for an equivalence."""
    meaning, claim = Meaning(problem), problem.statement
    theory, assumed = problem.theory, [x for x in meaning.hypotheses if isinstance(x, t.Compare)]
    if isinstance(claim, t.Monotone | t.Implies):
        claim = opened(meaning.statement)[0]
        while isinstance(claim, t.Implies):
            assumed += (x for x in conjuncts(claim.premise) if isinstance(x, t.Compare))
            claim = claim.conclusion
    links = claim.links if isinstance(claim, t.Chain) else [claim] if isinstance(claim, t.Compare) else []
    return assumed, [theory.expand(link) for link in links]


def by_symrep(problem, limit):
    return decide(problem, limit, narrate=False).status


def by_sympy(problem, limit):
    def stop(*_):
        raise TimeoutError

    assumed, claims = posed(problem)
    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        facts = sp.And(*(to_sympy(x, problem.theory) for x in assumed))
        answers = []
        for claim in claims:
            gap = sp.simplify(to_sympy(claim.lhs - claim.rhs, problem.theory).doit())
            relation = sp.Rel(gap, 0, "==" if claim.op == "=" else claim.op)
            answers.append(relation if relation in (sp.true, sp.false) else sp.ask(relation, facts))
        return _status([None if x is None else bool(x) for x in answers])
    except Exception:
        return "undecided"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def in_maxima(node):
    """Maxima's spelling, with a prefix that keeps the claim's names apart from Maxima's own."""

    def renamed(part):
        if isinstance(part, t.Sym):
            return t.Sym("v" + part.name, part.integer)
        if isinstance(part, t.Apply):
            return t.Apply("f" + part.name, part.args)
        return part.rebuild(part.children, renamed(part.var)) if isinstance(part, t.Binder) else part

    def written(part):
        ranged = {t.Sum: "sum", t.Product: "product", t.Integral: "integrate", t.Limit: "limit"}
        if type(part) in ranged:
            return t.Apply(ranged[type(part)], (part.body, part.var, *part.children[1:]))
        if isinstance(part, t.Num):
            return t.number(part.value)
        return t.Sym("inf") if part is t.OO else part

    return re.sub(r"\bAbs\b", "abs", str(t.transform(t.transform(node, renamed), written)))


def by_maxima(problem, limit):
    def relation(op, gap):
        return {"=": f"equal({gap}, 0)", "!=": f"notequal({gap}, 0)"}.get(op, f"{gap} {op} 0")

    assumed, claims = posed(problem)
    if not claims:
        return "undecided"
    script = ["display2d: false", "load(simplify_sum)"]
    script += (
        f"declare(v{name}, integer)" for name, domain in problem.theory.symbols.items() if domain.integer
    )
    script += (f"assume({relation(x.op, in_maxima(x.lhs - x.rhs))})" for x in assumed)
    for claim in claims:
        gap = f"factor(radcan(simplify_sum({in_maxima(claim.lhs - claim.rhs)})))"
        script.append(f'print("answer:", is({relation(claim.op, gap)}))')
    try:
        done = subprocess.run(
            ["maxima", "--very-quiet", "--batch-string", "$ ".join(script) + "$"],
            capture_output=True,
            text=True,
            stdin=subprocess.DEVNULL,
            check=False,
            timeout=10 * limit,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (int(limit), int(limit))),
        )
    except subprocess.TimeoutExpired:
        return "undecided"
    words = re.findall(r"^answer: (\w+)", done.stdout, re.MULTILINE)
    return _status(
        [{"true": True, "false": False}.get(x) for x in words] + [None] * (len(words) < len(claims))
    )


def _status(answers):
    return "refuted" if False in answers else "proved" if answers and all(answers) else "undecided"


def clock():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "claims", nargs="?", choices=["acceptance", "field", "field/further"], default="acceptance"
    )
    parser.add_argument("--limit", type=float, default=10.0, help="seconds allowed for each claim")
    parser.add_argument("--skip-sympy", action="store_true")
    options = parser.parse_args()
    systems = {"symrep": by_symrep}
    systems |= {"Maxima": by_maxima} if shutil.which("maxima") else {}
    systems |= {} if options.skip_sympy else {"SymPy": by_sympy}
    totals = {}
    print(f"{'':8}{'right':>7}{'wrong':>7}{'undecided':>11}{'total s':>9}{'median ms':>11}")
    for name, system in systems.items():
        marks, seconds = [], []
        for problem, expected in problems(options.claims):
            start = clock()
            status = system(problem, options.limit)
            seconds.append(clock() - start)
            marks.append("right" if status == expected else "undecided" if status == "undecided" else "wrong")
        totals[name] = sum(seconds)
        right, wrong, undecided = map(marks.count, ("right", "wrong", "undecided"))
        median = 1000 * statistics.median(seconds)
        print(f"{name:8}{right:7}{wrong:7}{undecided:11}{sum(seconds):9.1f}{median:11.0f}", flush=True)
    for name in list(totals)[1:]:
        print(f"symrep takes {totals['symrep'] / totals[name]:.2f} of {name}'s time")


if __name__ == "__main__":
    main()
