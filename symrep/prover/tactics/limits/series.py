"""Partial sums on their way to infinity: their order of growth, or a proof that they converge."""

from __future__ import annotations

from typing import Protocol

from symrep.formula import tree as t
from symrep.formula.linear import linear, tidy
from symrep.formula.tree import OO, ZERO, Expr, Sym
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.ratio import Ratio
from symrep.prover.search import Stuck, Work, contains
from symrep.prover.tactics.limits import standard
from symrep.prover.tactics.limits.growth import Order, Scale
from symrep.prover.tactics.limits.tails import known, majorant


class Approach(Protocol):
    """What a series needs of `approach.Approach`, which it is part of."""

    work: Work
    var: Sym
    start: Expr
    scale: Scale

    def expanded(self, formula: Expr) -> Expr: ...
    def small(self, formula: Expr) -> Expr: ...
    def finite(self, formula: Expr) -> Expr: ...
    def order(self, formula: Expr) -> Order: ...
    def place(self, formula: Expr, value: Expr | None = None) -> Sym: ...


def partial_sum(approach: Approach, atom: t.Sum) -> Expr:
    """`atom`, which ends at the variable plus a constant, in placeholders and atoms of known growth."""
    var, work = approach.var, approach.work
    index = t.fresh(True, atom, var, *work.goal.free)
    whole, term = t.Sum(t.instance(atom, index), index, atom.lo, var), t.instance(atom, var)
    excess = int(linear(atom.hi - var).constant)
    ends = t.total(t.instance(atom, var + step) for step in range(min(excess, 0) + 1, max(excess, 0) + 1))
    if excess and contains(term, t.Product):
        moved = t.Sum(t.instance(atom, index + excess), index, tidy(atom.lo - excess), var)
        if values := work.attempt(standard.binomial_series, moved, approach.place):
            return values[0]
    ends = ends if excess > 0 else -ends
    rest = approach.place(ends) if contains(ends, t.Product) else approach.expanded(ends)
    parts = [part for part in t.walk(term) if isinstance(part, Expr) and var in part.free]
    if any(isinstance(part, t.Apply) for part in parts) and work.succeeds(_dominated, approach, whole):
        found = None
    elif any(isinstance(x, t.Product) or (isinstance(x, t.Call) and x.name == "gamma") for x in parts):
        found = _sum_by_ratio(approach, whole, term)
    elif any(map(approach.scale.is_alternating, parts)):
        size = approach.small(term / t.number(-1) ** var)
        work.step("alternating-series", var, term, size, atom.lo, approach.start, depth=1)
        found = None
    else:
        found = _sum_by_growth(approach, whole, term)
    if found is None:
        value = known(work, whole, var)
        if value is not None and work.succeeds(Work.step, "positive-series", var, term, atom.lo, depth=0):
            work.succeeds(Work.have, t.Compare(">", value, ZERO), 0)
        found = approach.place(whole, value)
    return found + rest


def _sum_by_growth(approach: Approach, whole: t.Sum, term: Expr) -> Expr | None:
    """The sum's own growth, or None once it is shown to converge."""
    var, work, scale, order = approach.var, approach.work, approach.scale, approach.order(term)
    if any(x in scale.at_least for x in t.walk(term)):
        raise Stuck
    x, p, q = scale.parts(order)
    size = approach.finite(term / t.Mul((x**var, var**p, t.Call("log", (var,)) ** q)))
    args = (var, term, x, p, q, size, whole.lo)
    if scale.against(order, Order(power=Ratio.of(-1), logs=Ratio.of(-1))) == NEGATIVE:
        work.step("series-by-growth", *args)
        return None
    if work.definite_sign(x - 1) == POSITIVE:
        work.step("sum-of-geometric-growth", *args)
    else:
        work.step(f"sum-of-{'power' if work.definite_sign(p + 1) != NIL else 'harmonic'}-growth", *args)
    found = work.goal.hypotheses[-1]
    if not (isinstance(found, t.Tends) and isinstance(ratio := t.instance(found, var), t.Div)):
        raise Stuck
    return ratio.den * approach.place(ratio, found.value)


def _sum_by_ratio(approach: Approach, whole: t.Sum, term: Expr) -> Expr | None:
    """The value of an exponential or binomial series, or None once the ratio test shows convergence."""
    for series in (standard.poisson_series, standard.alternate_terms, standard.binomial_series):
        if found := approach.work.attempt(series, whole, approach.place):
            return found[0]
    ratio = t.substitute(term, {approach.var: approach.var + 1}) / term
    approach.work.step("ratio-test", approach.var, term, approach.finite(ratio), whole.lo, approach.start)
    return None


def _dominated(work: Work, approach: Approach, whole: t.Sum) -> None:
    """Terms with an unknown function are at most those with its upper bound in its place."""
    bounds: dict[Expr, Expr] = {}
    for part in t.walk(whole.body):
        if isinstance(part, t.Apply) and whole.var in part.free:
            stated = (x for x in t.walk(*work.goal.hypotheses) if isinstance(x, t.Compare))
            declared = work.goal.theory.functions[part.name].values.conditions(part)
            for claim in (*stated, *declared):
                same = isinstance(claim.lhs, t.Apply) and claim.lhs.name == part.name
                if same and claim.op[0] == "<" and claim.rhs.free <= work.goal.free - claim.lhs.free:
                    bounds[part] = claim.rhs
    bound = t.substitute(whole.body, bounds)
    larger = whole.rebuild((majorant(work, whole.body) if bound.applied else bound, approach.start, whole.hi))
    work.have(t.Defined(t.Limit(larger, approach.var, OO)))
    work.step("dominated-series", whole.var, whole.body, larger.body, whole.lo, approach.start)
