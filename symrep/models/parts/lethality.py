"""The probability that a shock is lethal, from the laws of the two quantities that it compares."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.terms import complement, exp, over, plus, power, times
from symrep.formula.tree import ONE, OO, ZERO, Expr, Sym
from symrep.models.parts.laws import Law, density, scale, survival, top
from symrep.models.parts.system import Shocks


@dataclass(frozen=True)
class Lethality:
    """The probability as a `formula`, and the `integral` that it is the value of, if it is one."""

    formula: Expr
    integral: Expr | None = None


def lethality(shocks: Shocks, u: Sym, v: Sym) -> Lethality | None:
    """None if a distribution is not given. `u` and `v` serve as variables of integration."""
    small, large = (shocks.threshold, shocks.damage) if shocks.damage else (shocks.gap, shocks.threshold)
    if small.family is None or large.family is None:
        return None
    if small.family == "constant":
        return Lethality(survival(large, small.mean, u), _mass(large, small.mean, OO, u))
    if large.family == "constant":
        return Lethality(complement(survival(small, large.mean, u)), _mass(small, ZERO, large.mean, u))
    integral = t.Integral(times(survival(large, u, v), density(small, u)), u, ZERO, top(small))
    if large.family == "exponential" and (value := _transform(small, large.mean)):
        return Lethality(value, integral)
    if small.family == "exponential" and (value := _transform(large, small.mean)):
        return Lethality(complement(value), integral)
    return Lethality(integral)


def _mass(law: Law, lo: Expr, hi: Expr, u: Sym) -> Expr | None:
    return t.Integral(density(law, u), u, lo, hi) if law.family == "exponential" else None


def _transform(law: Law, mean: Expr) -> Expr | None:
    """The probability of lying below an exponential variable with this `mean`: the Laplace transform."""
    match law.family, law.shape:
        case "exponential", _:
            rate, other = over(ONE, law.mean), over(ONE, mean)
            if isinstance(rate, t.Div) and rate.num is ONE:
                return t.Div(mean, plus(law.mean, mean))
            return t.Div(rate, plus(rate, other))
        case "gamma", Expr() as shape:
            return power(1 + over(scale(law), mean), -shape)
        case "uniform", _:
            width = over(top(law), mean)
            return over(complement(exp(-width)), width)
    return None
