"""Improper integrals and series of unknown functions: by a bound that converges, or by one that is known."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

from symrep.formula import tree as t
from symrep.formula.linear import linear
from symrep.formula.switches import coefficients
from symrep.formula.tree import MINUS_OO, OO, ZERO, Expr, Sym, alike
from symrep.kernel.algebra import Algebra
from symrep.prover.search import Stuck, Work, outermost
from symrep.prover.tactics.limits.standard import Place, placed


def majorant(work: Work, formula: Expr) -> Expr:
    """`formula` with each bounded function, and each chance of survival exp(-H), at its greatest size."""
    sizes: dict[Expr, Expr] = {}
    for part in outermost(formula, t.Apply):
        bounds = work.goal.theory.functions[part.name].values.bounds
        if {op[0] for op, _ in bounds} >= {"<", ">"}:
            sizes[part] = t.number(max(abs(linear(bound).constant) for _, bound in bounds))
    sizes |= {x: t.ONE for x in outermost(formula, t.Call) if x.applied and x.name == "exp"}
    larger = t.substitute(formula, sizes)
    inner = {x: majorant(work, x.body) * (x.hi - x.lo) for x in outermost(larger, t.Integral) if x.applied}
    if (larger := t.substitute(larger, inner)).applied or not (sizes or inner):
        raise Stuck
    return larger


def dominated(work: Work, node: t.Integral, var: Sym) -> None:
    """Show that the integral up to `var` converges, as that of its majorant does."""
    s = t.fresh(False, node, *work.goal.free)
    body = t.instance(node, s)
    larger = t.Integral(majorant(work, body), s, node.lo, var)
    work.have(t.Defined(t.Limit(larger, var, OO)))
    work.step("dominated-integral", s, body, larger.body, node.lo)


def by_moment(
    work: Work, node: t.Integral, known: t.Tends, place: Place, limit: Callable[[Work, Expr], object]
) -> Expr:
    """An integral from 0 in terms of a `known` one, where one has s^p f and the other s^(p + 1) f'.

    That is integration by parts, and what is left at the upper end vanishes because `known` converges.
    """
    s, x = t.fresh(False, node, known, *work.goal.free), node.hi
    other = t.instance(known, x)
    if not isinstance(other, t.Integral) or node.lo is not ZERO or other.lo is not ZERO:
        raise Stuck
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">", s, ZERO)]), strict=True)
    (index,) = algebra.value(s).variables
    for plain, sloped in ((node, other), (other, node)):
        value = algebra.form(t.instance(plain, s))
        p = min(value.above.by_power(index), default=0)
        f = algebra.written(value / algebra.value(s) ** p)
        if (slope := algebra.form(s ** (p + 1) * t.Diff(f, s, s))) == 0:
            continue
        if s in (scale := algebra.written(algebra.value(t.instance(sloped, s)) / slope)).free:
            continue
        if plain is other:
            tail = work.cite("tail-by-survival", s, f, t.instance(other, s), t.number(p), ZERO)
        else:
            limit(work, t.substitute(f, {s: x}))
            tail = work.cite("tail-by-density", s, f, t.instance(other, s), t.number(p), scale, ZERO)
        end, given = placed(tail, x, place), place(other, known.value)
        return (
            t.Mul((scale, end - (p + 1) * given))
            if plain is other
            else t.Div(end - given / scale, t.number(p + 1))
        )
    raise Stuck


def by_substitution(
    work: Work, node: t.Integral, known: t.Tends, place: Place, limit: Callable[[Work, Expr], object]
) -> Expr:
    """An integral whose integrand is a multiple of that of a `known` one, at a s + b."""
    s, x = t.fresh(False, node, known, *work.goal.free), node.hi
    other, body = t.instance(known, x), t.instance(node, s)
    if not isinstance(other, t.Integral) or other.hi is not x:
        raise Stuck
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">=", s, node.lo)]), strict=True)
    for own, theirs in product(_arguments(body, s), _arguments(t.instance(other, s), s)):
        line = algebra.tidied((own[0] - theirs[0] + own[1] * s) / theirs[1])
        scale = algebra.tidied(body / t.instance(other, line) * theirs[1] / own[1])
        if s not in scale.free:
            start, end = (algebra.tidied(t.substitute(line, {s: at})) for at in (node.lo, x))
            if end is not x:
                limit(work, end)
                work.step("limit-composed", x, other, end, known.value)
            whole = place(t.substitute(other, {x: end}), known.value)
            return scale * (whole - other.rebuild((other.body, other.lo, start)))
    raise Stuck


def _arguments(formula: Expr, s: Sym) -> list[list[Expr]]:
    """The coefficients of each argument of an unknown function, or upper limit, that is linear in `s`."""
    places = (
        x.children[-1] for x in outermost(formula, t.Apply, t.Integral, t.Diff) if x.applied and s in x.free
    )
    return [line for x in places if isinstance(x, Expr) and (line := coefficients(x, s, 1)) and line[1:]]


def vanishing_terms(work: Work, var: Sym) -> None:
    """Add that n f(n) tends to 0, where a series of f, or of n times its steps, is assumed to converge."""
    limits = [x for x in work.goal.hypotheses if isinstance(x, t.Tends) and x.applied and x.var.integer]
    for series in (t.instance(x, var) for x in limits if isinstance(x.body, t.Sum) and x.value is not OO):
        term = t.instance(series, var)
        work.step("limit-value", var, series, known(work, series, var) or ZERO)
        if work.succeeds(Work.step, "tail-by-terms", var, term, series.lo, depth=0):
            continue
        for call in (x for x in outermost(term, t.Apply) if var in x.free):
            for f in (call, 1 - call):
                step = f - t.substitute(f, {var: var + 1})
                if (line := coefficients(Algebra(work.goal.facts).tidied(term / step), var, 1)) and line[1:]:
                    work.succeeds(
                        Work.step, "tail-by-differences", var, f, term, line[1], line[0], series.lo, depth=0
                    )


def known(work: Work, formula: Expr, var: Sym) -> Expr | None:
    """The limit, if a hypothesis gives it."""
    own, opposite = (alike(t.Limit(body, var, OO)) for body in (formula, -formula))
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Tends):
            subject = alike(t.Limit(claim.body, claim.var, OO))
            if subject is own or (subject is opposite and claim.value is OO):
                return claim.value if subject is own else MINUS_OO
    if work.goal.facts.holds(t.Defined(node := t.Limit(formula, var, OO))):
        work.step("limit-exists", var, formula)
        return node
    return None
