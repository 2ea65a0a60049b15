"""The law of a time or of a damage, and its functions as formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import factorial
from typing import Literal

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.terms import complement, exp, negated, over, plus, power, times
from symrep.formula.tree import ONE, OO, PI, ZERO, Expr, Sym
from symrep.models.parts import spec

TWO = t.number(2)
_MOST_PHASES = 12


@dataclass(frozen=True)
class Law:
    """A random quantity of a `family` of distributions, scaled to its `mean`, which may depend on PERIOD."""

    where: str
    mean: Expr
    family: spec.Family | Literal["hazard", "cdf"] | None = None
    shape: Expr | None = None
    #: A gamma's or a Weibull's, if it was given so. With a `curve`, what its argument is divided by.
    scale: Expr | None = None
    curve: t.Lambda | None = None

    def divided(self, divisor: Expr) -> Law:
        return replace(self, mean=over(self.mean, divisor), scale=self.scale and over(self.scale, divisor))

    @property
    def phases(self) -> int | None:
        """How many exponential times add up to it, if it is an Erlang law."""
        if self.family == "gamma" and self.shape and constant(self.shape) in range(1, _MOST_PHASES + 1):
            return int(constant(self.shape) or 1)
        return 1 if self.family == "exponential" else None


def by_scale(law: Law) -> Law:
    """The law whose scale is what `law` has for its mean."""
    assert law.shape is not None
    factor = law.shape if law.family == "gamma" else t.Call("gamma", (1 + over(ONE, law.shape),))
    return replace(law, mean=times(law.mean, factor), scale=law.mean)


def by_curve(where: str, family: Literal["hazard", "cdf"], curve: t.Lambda) -> Law:
    law = Law(where, ONE, family, None, ONE, curve)
    inner = t.fresh(False, curve) if Sym("u") in curve.free | {curve.var} else Sym("u")
    return replace(law, mean=t.Integral(survival(law, curve.var, inner), curve.var, ZERO, OO))


def scale(law: Law) -> Expr:
    """The scale of a gamma or Weibull law, or the mean of a lognormal's logarithm."""
    if law.scale or law.shape is None:
        return law.scale or law.mean
    if law.family == "gamma":
        return over(law.mean, law.shape)
    if law.family == "weibull":
        return over(law.mean, t.Call("gamma", (1 + over(ONE, law.shape),)))
    return t.Call("log", (law.mean,)) - law.shape**2 / 2


def survival(law: Law, at: Expr, u: Sym) -> Expr:
    """The probability of exceeding `at`."""
    match law.family, law.shape or law.curve:
        case "hazard", t.Lambda() as curve:
            return exp(-t.Integral(t.instance(curve, u), u, ZERO, over(at, scale(law))))
        case "cdf", t.Lambda() as curve:
            return complement(t.instance(curve, over(at, scale(law))))
        case "exponential", _:
            return exp(negated(over(at, law.mean)))
        case "weibull", Expr() as shape:
            return exp(negated(power(over(at, scale(law)), shape)))
        case "lognormal", Expr() as shape:
            standard = (t.Call("log", (at,)) - scale(law)) / (shape * t.Call("sqrt", (TWO,)))
            return (1 - t.Call("erf", (standard,))) / 2
        case "uniform", _:
            return t.Call("Max", (ZERO, complement(over(at, top(law)))))
    return complement(t.Integral(density(law, u), u, ZERO, at))


def density(law: Law, at: Expr) -> Expr:
    match law.family, law.shape or law.curve:
        case "hazard", t.Lambda() as curve:
            u = t.fresh(False, curve, at, scale(law))
            return times(hazard(law, at, u), survival(law, at, u))
        case "cdf", t.Lambda() as curve:
            return over(t.Diff(curve.body, curve.var, over(at, scale(law))), scale(law))
        case "weibull", Expr() as shape:
            size = power(over(at, scale(law)), shape)
            return over(times(shape, size, exp(-size)), at)
        case "gamma", Expr() as shape:
            above = times(power(at, shape - 1), exp(-over(at, scale(law))))
            return over(above, times(t.Call("gamma", (shape,)), power(scale(law), shape)))
        case "lognormal", Expr() as shape:
            bell = exp(-((t.Call("log", (at,)) - scale(law)) ** 2 / (2 * shape**2)))
            return over(bell, times(at, shape, t.Call("sqrt", (2 * PI,))))
        case "uniform", _:
            return over(ONE, top(law))
    return over(exp(-over(at, law.mean)), law.mean)


def top(law: Law) -> Expr:
    return times(TWO, law.mean) if law.family == "uniform" else OO


def tail(law: Law, at: Expr, u: Sym) -> Expr:
    """`survival`, in closed form for a gamma law too."""
    if law.family != "gamma" or law.shape is None:
        return survival(law, at, u)
    size = over(at, scale(law))
    if law.phases:
        terms = (over(power(size, t.number(j)), t.number(factorial(j))) for j in range(law.phases))
        return times(plus(*terms), exp(-size))
    return 1 - t.Call("lowergamma", (law.shape, size)) / t.Call("gamma", (law.shape,))


def limited_mean(law: Law, at: Expr) -> Expr | None:
    """The integral of the chance of survival up to `at`, where it is an incomplete gamma function."""
    match law.family, law.shape, over(at, scale(law)):
        case "weibull", Expr() as shape, size:
            return scale(law) / shape * t.Call("lowergamma", (1 / shape, size**shape))
        case "gamma", Expr() as shape, size if not law.phases:
            failed = t.Call("lowergamma", (shape + 1, size)) / t.Call("gamma", (shape,))
            return at * tail(law, at, Sym("u")) + scale(law) * failed
    return None


def hazard(law: Law, at: Expr, u: Sym) -> Expr:
    match law.family, law.shape or law.curve:
        case "exponential", _:
            return over(ONE, law.mean)
        case "weibull", Expr() as shape:
            less = t.number(k - 1) if (k := constant(shape)) and k.denominator == 1 else shape - 1
            return times(over(shape, scale(law)), power(over(at, scale(law)), less))
        case "hazard", t.Lambda() as curve:
            return over(t.instance(curve, over(at, scale(law))), scale(law))
    return t.Div(density(law, at), tail(law, at, u))


def cumulative_hazard(law: Law, at: Expr, u: Sym) -> Expr:
    match tail(law, at, u):
        case t.Call("exp", (t.Neg(total),)):
            return total
        case chance:
            return -t.Call("log", (chance,))


def transform(law: Law, rate: Expr, u: Sym, v: Sym) -> Expr:
    """The mean of exp(-rate X)."""
    match law.family, law.shape:
        case "constant", _:
            return ONE if law.mean is ZERO else exp(negated(times(rate, law.mean)))
        case "exponential", _:
            return t.Div(ONE, plus(ONE, times(rate, law.mean)))
        case "gamma", Expr() as shape:
            return power(plus(ONE, times(rate, scale(law))), negated(shape))
        case "uniform", _:
            return t.Div(complement(exp(negated(times(rate, top(law))))), times(rate, top(law)))
    return complement(times(rate, t.Integral(times(exp(-times(rate, v)), tail(law, v, u)), v, ZERO, OO)))
