"""Reducing a polynomial by the equations among the facts."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NIL
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.algebra.positivity import Fact


def reduced_by_equations(algebra: Algebra, poly: Ratio, facts: list[Fact]) -> tuple[Ratio, Fact]:
    """`poly` with an atom eliminated by each equation, and the multiples of the equations that did it."""
    equations = [fact for fact in facts if fact.mask == NIL and fact.formula is not None]
    formulas = algebra.atoms.formulas
    pivots: list[tuple[int, int, Ratio, dict[Fact, Ratio]]] = []

    def reduced(value: Ratio, used: dict[Fact, Ratio]) -> Ratio:
        for index, degree, pivot, sources in pivots:
            while index in value.above.variables and index not in value.below.variables:
                power, top = leading(value, index)
                if power < degree:
                    break
                quotient = top / value.below * Ratio.variable(index) ** (power - degree)
                value -= quotient * pivot
                for fact, weight in sources.items():
                    used[fact] = quotient * weight + used.get(fact, 0)
        return value

    for fact in sorted(equations, key=lambda fact: len(fact.poly.num)):
        taken: dict[Fact, Ratio] = {}
        rest = reduced(fact.poly, taken)
        sources = {fact: Ratio.of(1), **{other: -weight for other, weight in taken.items()}}
        options = []
        for index in rest.above.variables - rest.below.variables:
            degree, top = leading(rest, index)
            if all(not algebra.sign(factor) & NIL for factor, _ in top.factors[1]):
                options.append((-formulas[index].size, index not in poly.variables, degree, -index, top))
        if options:
            _, _, degree, place, top = min(options, key=lambda option: option[:4])
            scale = rest.below / top
            pivots.append(
                (-place, degree, rest * scale, {x: weight * scale for x, weight in sources.items()})
            )
    used: dict[Fact, Ratio] = {}
    remainder = reduced(poly, used)
    parts = [(fact, weight) for fact, weight in used.items() if weight != 0 and fact.formula is not None]
    formula = t.total(
        t.product((*[as_product(algebra, weight)] * (weight != 1), fact.formula or t.ZERO))
        for fact, weight in parts
    )
    return remainder, Fact(
        poly - remainder, NIL, formula, tuple(m for fact, _ in parts for m in fact.establish)
    )


def in_roots(algebra: Algebra, poly: Ratio) -> Ratio:
    """`poly` with each atom x written as sqrt(x)^2, if that root is among its atoms."""
    for index in sorted(poly.variables):
        power = algebra.known_power(index)
        if power and (bases := power[1].variables) and power[1] == Ratio.variable(min(bases)):
            root = Ratio.variable(index) ** power[0]
            poly = sum((weight * root**n for n, weight in poly.by_power(min(bases)).items()), Ratio.of(0))
    return poly


def leading(value: Ratio, index: int) -> tuple[int, Ratio]:
    """The degree of the numerator in one atom, and the coefficient of that power."""
    by_power = value.by_power(index)
    return max(by_power), by_power[max(by_power)]
