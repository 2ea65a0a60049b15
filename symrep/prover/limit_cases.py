"""A limit at infinity, case by case."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from symrep.formula import tree as t
from symrep.formula.display import Display
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.meaning import Meaning, plain
from symrep.prover.search import FAILURES, OutOfTime, Search, Undetermined, Work, sharpened
from symrep.prover.strategy import strategy
from symrep.prover.tactics.hypotheses import prepare, solve_one
from symrep.prover.tactics.limits.approach import limit

Case = tuple[tuple[Prop, ...], Expr]
_EFFORT = 40_000


def limit_cases(
    formula: Expr, var: Sym, theory: Theory, assumptions: Iterable[Prop] = (), seconds: float = 20.0
) -> list[Case]:
    """The limit of `formula` as `var` tends to oo: conditions on the parameters, and the value under them.

    The cases exclude each other. One in which no limit is found is left out, so they may not cover all.
    """
    marker = t.Compare("=", t.Limit(plain(formula, theory), var, t.OO), t.ZERO)
    meaning = Meaning(Problem(theory, tuple(assumptions), t.Defined(t.Limit(formula, var, t.OO))))
    work = Search(strategy, seconds, _EFFORT).work(theory, meaning.hypotheses, marker, 1)
    display, found = Display(theory, formula), []
    with suppress(OutOfTime):
        for claims, value in _cases(work, ()):
            found.append((tuple(map(display, claims)), display(_as_series(value))))
    return found


def _cases(work: Work, claims: tuple[t.Compare, ...]) -> Iterator[Case]:
    prepare(work)
    node = work.comparison.lhs
    assert isinstance(node, t.Limit)
    try:
        yield claims, limit(work.branch(), node.body, node.var)
    except Undetermined as question:
        for claim in (question.claim, negation(question.claim)):
            case = work.aside(work.goal.conclusion, claim)
            if isinstance(claim, t.Compare) and claim not in claims and not case.can_show(FALSE, 0):
                sharpest = sharpened(claim, case.goal.facts)
                if claim.op == "=":
                    case.succeeds(solve_one)
                yield from _cases(case, (*(x for x in claims if x.children != claim.children), sharpest))
    except FAILURES:
        return


def _as_series(value: Expr) -> Expr:
    def written(node: t.Node) -> t.Node:
        match node:
            case t.Limit(t.Sum(body, index, lo, hi), var) if hi is var and var not in body.free:
                return t.Sum(body, index, lo, t.OO)
        return node

    return t.transform(value, written)
