"""Recognising the integrands and terms of the field's closed forms. Nothing here is proved."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

from symrep.formula import tree as t
from symrep.formula.linear import tidy
from symrep.formula.tree import ZERO, Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.ratio import Ratio
from symrep.prover.search import Stuck


def terms(algebra: Algebra, value: Ratio, var: Sym) -> list[Ratio]:
    return [x * Ratio.term(m) / value.below for m, x in value.split(algebra.involving(var, value))]


def growth_rate(algebra: Algebra, value: Ratio, var: Sym) -> Ratio:
    """The logarithmic derivative."""
    return algebra.form(t.Diff(algebra.written(value), var, var)) / value


def constants(algebra: Algebra, var: Sym, *values: Ratio) -> list[Expr]:
    """`values` as formulas, if none of them varies."""
    if any(algebra.involving(var, value) for value in values):
        raise Stuck
    return [algebra.written(value) for value in values]


def gamma_shape(algebra: Algebra, term: Ratio, s: Sym) -> list[Expr]:
    """x, p, q and y, where `term` is f = y s^p exp(-x s^q). They are told by s f'/f = p - x q s^q."""
    own = algebra.value(s)
    slope = own * growth_rate(algebra, term, s)
    split = {m: x / slope.below for m, x in slope.split(algebra.involving(s, slope))}
    constant = split.pop((), Ratio.of(0))
    if len(split) != 1:
        raise Stuck
    power = own * growth_rate(algebra, slope - constant, s)
    p, q = constants(algebra, s, constant, power)
    (x,) = constants(algebra, s, algebra.value(algebra.written((constant - slope) / power) / s**q))
    rest = algebra.value(algebra.written(term) / (s**p * t.Call("exp", (-x * s**q,))))
    return [x, p, q, *constants(algebra, s, rest)]


def beta_shape(algebra: Algebra, body: Expr, s: Sym, lo: Expr, hi: Expr) -> list[Expr]:
    """p, q and y, where `body` is y (s - lo)^p (hi - s)^q."""
    line = algebra.written(growth_rate(algebra, algebra.form(body), s) * algebra.value((s - lo) * (hi - s)))
    if any(s in x.free for x in t.walk(line) if not isinstance(x, t.Add | t.Mul | t.Neg | t.Div | Sym)):
        raise Stuck
    at_ends = (t.substitute(line, {s: x}) / (y - x) for x, y in ((lo, hi), (hi, lo)))
    p, q = constants(algebra, s, *map(algebra.value, at_ends))
    return [p, q, *constants(algebra, s, algebra.form(body / (tidy(s - lo) ** p * tidy(hi - s) ** q)))]


def by_growth(algebra: Algebra, value: Ratio, k: Sym) -> Iterator[tuple[Ratio, Ratio]]:
    """`value` as a sum of polynomials in `k`, each times the rest of what varies."""
    own = algebra.value(k).variables
    for monomial, weight in value.split(algebra.involving(k, value) - own):
        yield weight, Ratio.term(monomial) / value.below


def in_binomials(
    algebra: Algebra, polynomial: Ratio, k: Sym, start: Expr = ZERO
) -> Iterator[tuple[Expr, Expr]]:
    """Newton's expansion: each n, with the weight of binomial(k - start, n)."""
    written = algebra.written(polynomial)
    for n in range(max(polynomial.above.by_power(*algebra.value(k).variables)) + 1):
        steps = (t.substitute(written, {k: start + i}) * (comb(n, i) * (-1) ** (n - i)) for i in range(n + 1))
        if (scale := algebra.tidied(t.total(steps))) is not ZERO:
            yield t.number(n), scale
