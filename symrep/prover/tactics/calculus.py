"""Integrals by an antiderivative, which the kernel checks, and inequalities by the mean value theorem."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.linear import constant, linear
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import MASKS, NEGATIVE, NIL, POSITIVE, flipped
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import OPS, Stuck, Tactic, Undetermined, Work, by_name, gap, outermost
from symrep.prover.tactics.integers import both_ways, matched, on_each_side

_MOST_PARTS = 8


def antiderivative(work: Work, node: t.Integral) -> tuple[Sym, Expr]:
    """A variable and a guess at an antiderivative in it. Raises `Undetermined` if a rate may be 0."""
    var = t.fresh(False, node, *work.goal.free)
    is_ordered = work.goal.facts.holds(t.Compare("<=", node.lo, node.hi))
    inside = work.goal.facts.assuming([t.Compare(">", var, node.lo)] * is_ordered)
    algebra = Algebra(inside, strict=True)
    body = without_integrals(work, t.instance(node, var))
    if isinstance(body, t.Diff) and body.at is var:
        return var, t.instance(body, var)
    return var, algebra.written(_integrated(work, algebra, algebra.form(body), var, _MOST_PARTS))


def _integrated(work: Work, algebra: Algebra, value: Ratio, var: Sym, parts: int) -> Ratio:
    """Take a term, guess from its shape, and go on with what the guess's derivative leaves over."""
    result = Ratio.of(0)
    while value != 0:
        groups = dict(value.split(algebra.involving(var, value)))
        work.search.spend(len(groups) ** 2)  # with an unknown function the terms can multiply for ever
        best: tuple[int, Ratio, Ratio] | None = None
        monomial = max(groups, key=lambda m: (sum(n for _, n in m), m))
        term = groups[monomial] * Ratio.term(monomial) / value.below
        for guess in _guesses(algebra, term, var):
            slope = algebra.form(t.Diff(algebra.written(guess), var, var))
            for piece in (
                slope,
                *(x * Ratio.term(m) / slope.below for m, x in slope.split(algebra.involving(var, slope))),
            ):
                if piece != 0 and not algebra.involving(var, scale := term / piece):
                    cost = 0 if piece == slope else 1 + _degree(algebra, (slope - piece) / piece, var)
                    if cost <= 0 and (best is None or cost > best[0]):
                        best = cost, scale, guess
        parts -= 1
        if best is None or parts < -len(groups) * _MOST_PARTS:
            raise Stuck
        _, scale, guess = best
        for factor, _ in scale.below.factors[1]:
            if work.branch().definite_sign(algebra.written(factor)) == NIL:
                raise Stuck
        result += scale * guess
        value = algebra.form(algebra.written(value) - t.Diff(algebra.written(scale * guess), var, var))
    return result


def _degree(algebra: Algebra, value: Ratio, var: Sym) -> int:
    """Roughly how much more complicated than a constant `value` is in `var`."""
    varying = algebra.involving(var, value)
    sizes = [
        max(sum(n for i, n in m if i in varying) for m, _ in part.terms)
        for part in (value.above, value.below)
    ]
    return sizes[0] - sizes[1]


def _guesses(algebra: Algebra, term: Ratio, var: Sym) -> Iterator[Ratio]:
    x = algebra.value(var)
    yield from (term, term * x)
    for index in sorted(algebra.involving(var, term)):
        match algebra.atoms.formulas[index]:
            case t.Call("exp", (inner,)) | t.Pow(inner, _) if var in inner.free:
                rate = algebra.value(t.Diff(inner, var, var))
                yield from (term / rate, term * algebra.value(inner) / rate) if rate != 0 else ()
                width = -algebra.value(t.Diff(algebra.written(term), var, var)) / term / x / 2
                if width != 0 and not algebra.involving(var, width) and algebra.sign(width) == POSITIVE:
                    yield algebra.value(t.Call("erf", (t.Call("sqrt", (algebra.written(width),)) * var,)))
            case t.Diff(body, place, at):
                lower = algebra.value(t.substitute(body, {place: at}))
                yield from (term / Ratio.variable(index) * lower, lower)
            case t.Call("log", _):
                yield term * x * Ratio.variable(index)
            case t.Call(_, (_,)) as call if isinstance(slope := functions.slope(call, 0), t.Call | t.Neg):
                yield term / Ratio.variable(index) * algebra.value(slope)  # as for sin and cos
    for factor, _ in term.below.factors[1]:
        if (
            algebra.involving(var, factor)
            and (rate := algebra.value(t.Diff(algebra.written(factor), var, var))) != 0
        ):
            yield term * factor / rate
            yield algebra.value(t.Call("log", (algebra.written(factor),)))


def without_integrals(work: Work, formula: Expr) -> Expr:
    """`formula` with the integrals that can be done replaced by their values. Nothing is proved."""
    values = {}
    for node in outermost(formula, t.Integral):
        try:
            var, primitive = antiderivative(work, node)
        except Stuck:
            continue
        values[node] = t.substitute(primitive, {var: node.hi}) - t.substitute(primitive, {var: node.lo})
    return t.substitute(formula, values)


def integrated(work: Work) -> Step:
    work.search.tried["an antiderivative"] = None
    before = work.goal
    for node in outermost(work.goal.conclusion, t.Integral):
        work.succeeds(_evaluate, node)
    if work.goal.conclusion is before.conclusion:
        raise Stuck
    return work.finish()


def _evaluate(work: Work, node: t.Integral) -> None:
    var, primitive = antiderivative(work, node)
    body = t.instance(node, var)
    if (way := work.sign(node.hi - node.lo)) & NEGATIVE and way & POSITIVE:
        raise Undetermined(t.Compare("<=", node.lo, node.hi))
    if way & NEGATIVE:
        work.step("integral-reversed", var, body, node.lo, node.hi)
    else:
        algebra = Algebra(work.goal.facts, strict=True)
        work.step("antiderivative", var, body, as_product(algebra, algebra.form(primitive)), node.lo, node.hi)
    work.step("substitute", work.goal.hypotheses[-1])


def by_logarithms(work: Work) -> Step:
    """Compare positive sides through their logarithms, if a symbol is in both a base and its exponent."""
    claim = work.comparison
    if claim.op == "!=" or not any(x.children[0].free & x.children[1].free for x in outermost(claim, t.Pow)):
        raise Stuck
    if t.ZERO in claim.children or any(isinstance(x, t.Call) and x.name == "log" for x in claim.children):
        raise Stuck
    work.step(f"by-logarithms {claim.op}", claim.lhs, claim.rhs)
    return work.by("obvious")


def tactics(work: Work) -> Iterator[Tactic]:
    claim = work.comparison
    if claim.op == "!=":
        return
    reals = [symbol for symbol in by_name(claim.free) if not symbol.integer]
    for side, other, op in both_ways(claim):
        for var in (x for x in reals if x in side.free and x not in other.free):
            place = matched(side, var, other)
            if place is not None and side is not var and t.substitute(side, {var: place}) is other:
                yield partial(_mean_value, function=side, var=var, place=place, mask=MASKS[op])
                return
    curved = [x for x in t.walk(claim) if isinstance(x, t.Call | t.Integral) or _is_a_real_power(x)]
    for var in (x for x in reals if any(x in part.free for part in curved)):
        for place in _places(work, var):
            yield partial(_mean_value, function=gap(claim), var=var, place=place, mask=MASKS[claim.op])


def _is_a_real_power(node: t.Node) -> bool:
    return isinstance(node, t.Pow) and (constant(node.exp) or Fraction(1, 2)).denominator > 1


def _places(work: Work, var: Sym) -> list[Expr]:
    """Where a comparison is likely to be tight: at a bound of `var`, at 0 or at 1."""
    found = []
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Compare) and (weight := (form := linear(gap(claim))).terms.get(var)):
            found.append(linear(var).plus(form, -1 / weight).written())
    return [x for x in dict.fromkeys((*reversed(found), t.ZERO, t.ONE)) if var not in x.free][:3]


def _mean_value(work: Work, function: Expr, var: Sym, place: Expr, mask: int) -> Step:
    """Compare function(var) with function(place), on each side of `place`, by the sign of the derivative."""
    depth = work.bold("the sign of a derivative")
    point = t.fresh(False, *work.goal.free)
    moving, there = t.substitute(function, {var: point}), t.substitute(function, {var: place})
    if there not in work.goal.conclusion.children and not work.can_show(
        t.Compare(OPS[mask | NIL], there, t.ZERO), 0
    ):
        raise Stuck

    def side(case: Work, way: int, low: Expr, high: Expr) -> Step:
        slope = mask if way > 0 else flipped(mask)
        if mask & NIL or not case.succeeds(
            Work.step, f"strict-mean-value {OPS[slope]}", point, moving, low, high, depth=depth
        ):
            case.step(f"mean-value {OPS[slope | NIL]}", point, moving, low, high, depth=depth)
        return case.finish(0)

    return on_each_side(work, var, place, side)
