"""The derivative or the integral of a series: through the series' closed form, or term by term."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.tree import INFINITE, OO, Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import holds_a_series
from symrep.kernel.facts import POSITIVE
from symrep.kernel.logic import between
from symrep.kernel.proof import Step
from symrep.prover.search import Stuck, Work, contains, outermost
from symrep.prover.tactics.limits.approach import limit
from symrep.prover.tactics.limits.tails import majorant

_EXCHANGING = "exchanging"


def pending(work: Work) -> list[t.Diff | t.Integral]:
    """The derivatives and integrals of series in the goal that have not been dealt with."""
    claim = work.goal.conclusion
    if _EXCHANGING in work.search.within or not contains(claim, t.Limit):
        return []
    nodes = (x for x in t.walk(claim) if isinstance(x, t.Diff | t.Integral) and x.free <= claim.free)
    return [
        x
        for x in nodes
        if holds_a_series(x) and t.Defined(x) not in work.search.derived.intersection(work.goal.hypotheses)
    ]


def exchanged(work: Work) -> Step:
    work.search.tried["exchanging a series with a derivative or an integral"] = None
    nodes = pending(work)
    with work.search.inside(_EXCHANGING):
        for node in nodes:
            var = t.fresh(False, node, *work.goal.free)
            ends = (node.lo, node.hi) if isinstance(node, t.Integral) else _around(work, node.at)
            if not work.succeeds(_by_closed_form, node, var, ends):
                _termwise(work, node, var, ends)
        return work.finish()


def _around(work: Work, place: Expr) -> tuple[Expr, Expr]:
    """Halfway to the nearest of the usual bounds on each side."""
    ends = []
    for way in (-1, 1):
        bounds = (t.number(n) for n in (-1, 0, 1)[::way])
        near = next((x for x in bounds if work.can_show(t.Compare(">", way * (x - place), t.ZERO), 0)), None)
        ends.append((place + near) / 2 if near else place + way)
    return ends[0], ends[1]


def _by_closed_form(work: Work, node: t.Diff | t.Integral, var: Sym, ends: tuple[Expr, Expr]) -> None:
    body = t.instance(node, var)
    inside = work.where(t.Compare(">", var, ends[0]), t.Compare("<", var, ends[1]))
    values = {x: limit(inside, x.body, x.var) for x in outermost(body, t.Limit) if var in x.free}
    if any(x in INFINITE or contains(x, t.Limit) for x in values.values()):
        raise Stuck
    args = (var, body, t.substitute(body, values), *ends)
    found = (
        work.cite("same-slope", *args, node.at)
        if isinstance(node, t.Diff)
        else work.cite("same-integral", *args)
    )
    work.step("substitute", found.children[1])


def _termwise(work: Work, node: t.Diff | t.Integral, var: Sym, ends: tuple[Expr, Expr]) -> None:
    match t.instance(node, var):
        case t.Limit(t.Sum() as whole, top, to) if to is OO and whole.hi is top:
            k = t.fresh(True, whole, *work.goal.free)
            term = t.instance(whole, k)
        case _:
            raise Stuck
    algebra = Algebra(
        work.goal.facts.assuming([t.Compare(">=", k, whole.lo), *between(var, *ends)]), strict=True
    )
    rule, size = ("derivative", t.Diff(term, var, var)) if isinstance(node, t.Diff) else ("integral", term)
    args = (k, whole.lo, *ends, *([node.at] if isinstance(node, t.Diff) else []))
    size = algebra.tidied(size)
    for bound in _bounds(algebra, majorant(work, size) if size.applied else size, var, ends):
        if work.succeeds(Work.step, f"termwise-{rule}", var, term, bound, *args, depth=max(work.depth, 1)):
            return
    raise Stuck


def _bounds(algebra: Algebra, size: Expr, var: Sym, ends: tuple[Expr, Expr]) -> Iterator[Expr]:
    """Its numerator at one end of the range over its denominator at the other, as for monotone factors."""
    value = algebra.form(size)
    value = value if algebra.sign(value) & POSITIVE else -value
    for pair in (ends[::-1], ends):
        above, below = (
            t.substitute(algebra.written(x), {var: end})
            for x, end in zip((value.above, value.below), pair, strict=True)
        )
        yield above / below
