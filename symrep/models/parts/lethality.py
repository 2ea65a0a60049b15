"""The probability that a shock is lethal, from the laws of the two quantities that it compares."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.terms import complement, exp, negated, over, plus, power, times
from symrep.formula.tree import ONE, OO, PI, ZERO, Expr, Sym
from symrep.models.parts.system import Law, Shocks

TWO = t.number(2)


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
    integral = t.Integral(times(survival(large, u, v), density(small, u)), u, ZERO, _top(small))
    if large.family == "exponential" and (value := _transform(small, large.mean)):
        return Lethality(value, integral)
    if small.family == "exponential" and (value := _transform(large, small.mean)):
        return Lethality(complement(value), integral)
    return Lethality(integral)


def scale(law: Law) -> Expr:
    """The scale of a gamma or Weibull law, or the mean of a lognormal's logarithm."""
    assert law.shape is not None
    if law.family == "gamma":
        return over(law.mean, law.shape)
    if law.family == "weibull":
        return over(law.mean, t.Call("gamma", (1 + over(ONE, law.shape),)))
    return t.Call("log", (law.mean,)) - law.shape**2 / 2


def survival(law: Law, at: Expr, u: Sym) -> Expr:
    """The probability of exceeding `at`."""
    match law.family, law.shape:
        case "exponential", _:
            return exp(negated(over(at, law.mean)))
        case "weibull", Expr() as shape:
            return exp(negated(power(over(at, scale(law)), shape)))
        case "lognormal", Expr() as shape:
            standard = (t.Call("log", (at,)) - scale(law)) / (shape * t.Call("sqrt", (TWO,)))
            return (1 - t.Call("erf", (standard,))) / 2
        case "uniform", _:
            return t.Call("Max", (ZERO, complement(over(at, _top(law)))))
    return complement(t.Integral(density(law, u), u, ZERO, at))


def density(law: Law, at: Expr) -> Expr:
    match law.family, law.shape:
        case "weibull", Expr() as shape:
            size = power(over(at, scale(law)), shape)
            return over(times(shape, size, exp(-size)), at)
        case "gamma", Expr() as shape:
            top = times(power(at, shape - 1), exp(-over(at, scale(law))))
            return over(top, times(t.Call("gamma", (shape,)), power(scale(law), shape)))
        case "lognormal", Expr() as shape:
            bell = exp(-((t.Call("log", (at,)) - scale(law)) ** 2 / (2 * shape**2)))
            return over(bell, times(at, shape, t.Call("sqrt", (2 * PI,))))
        case "uniform", _:
            return over(ONE, _top(law))
    return over(exp(-over(at, law.mean)), law.mean)


def _top(law: Law) -> Expr:
    return times(TWO, law.mean) if law.family == "uniform" else OO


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
            width = over(_top(law), mean)
            return over(complement(exp(-width)), width)
    return None
