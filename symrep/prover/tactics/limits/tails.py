"""Improper integrals of unknown functions: a bound that converges, or a moment that is assumed finite."""

from __future__ import annotations

from collections.abc import Callable

from symrep.formula import tree as t
from symrep.formula.linear import linear
from symrep.formula.tree import OO, ZERO, Expr, Sym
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
    if (larger := t.substitute(formula, sizes)).applied or not sizes:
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
