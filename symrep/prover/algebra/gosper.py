"""Gosper's algorithm on normal forms: an antidifference of a hypergeometric term, as a multiple of it."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.ratio import Ratio

_LARGEST_SHIFT, _EXTRA_DEGREES, _MOST_TERMS = 8, 3, 60


def antidifference(algebra: Algebra, term: Expr, base: Expr, index: Sym) -> Ratio | None:
    """A rational R such that h = R*base has h(k + 1) - h(k) = term, where term/base is rational in k."""
    following = t.substitute(base, {index: index + 1})
    value, now, later, k = algebra.forms([term, base, following, index])
    if value == 0 or now == 0:
        return None
    weight, growth, (place,) = value / now, later / now, k.variables
    if not algebra.involving(index, weight) | algebra.involving(index, growth) <= {place}:
        return None
    if max(len(growth.num), len(growth.den), len(weight.num)) > _MOST_TERMS:
        return None
    ratio = growth * _shifted(weight, place, 1) / weight
    a, b, c = ratio.above, ratio.below, Ratio.of(1)
    for shift in range(_LARGEST_SHIFT):
        top, _, other, _ = a.beside(_shifted(b, place, shift))
        common = Ratio(top.gcd(other))
        if place in common.variables:
            a, b = a / common, b / _shifted(common, place, -shift)
            for step in range(1, shift + 1):
                c *= _shifted(common, place, -step)
    b = _shifted(b, place, -1)
    degree = max(_by_power(c, place)) + _EXTRA_DEGREES
    solution = _solved([a * (k + 1) ** n - b * k**n for n in range(degree)], c, place)
    if solution is None:
        return None
    return weight * b / c * sum((x * k**n for n, x in solution.items()), Ratio.of(0))


def _by_power(value: Ratio, place: int) -> dict[int, Ratio]:
    return {power: part / value.below for power, part in value.by_power(place).items()}


def _shifted(value: Ratio, place: int, shift: int) -> Ratio:
    def moved(poly: Ratio) -> Ratio:
        k = Ratio.variable(place) + shift
        return sum((part * k**n for n, part in _by_power(poly, place).items()), Ratio.of(0))

    return moved(value.above) / moved(value.below)


def _solved(columns: list[Ratio], target: Ratio, place: int) -> dict[int, Ratio] | None:
    """Weights, free of the variable, with which the polynomials in `columns` add up to `target`."""
    echelon: dict[int, tuple[Ratio, dict[int, Ratio]]] = {}

    def reduced(value: Ratio, weights: dict[int, Ratio]) -> Ratio:
        while value != 0 and (degree := max(parts := _by_power(value, place))) in echelon:
            pivot, sources = echelon[degree]
            scale = parts[degree] / _by_power(pivot, place)[degree]
            value -= scale * pivot
            for n, source in sources.items():
                weights[n] = -scale * source + weights.get(n, 0)
        return value

    for n, column in enumerate(columns):
        weights = {n: Ratio.of(1)}
        if (rest := reduced(column, weights)) != 0:
            echelon[max(_by_power(rest, place))] = rest, weights
    found: dict[int, Ratio] = {}
    return {n: -weight for n, weight in found.items()} if reduced(target, found) == 0 else None
