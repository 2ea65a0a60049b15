"""A process of working times, and what has a closed form: its moments, and the law of one time."""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, arb

from symrep.formula.builtins import LIFETIMES
from symrep.numeric.balls.arithmetic import (
    ONE,
    ZERO,
    Number,
    ball,
    exp,
    finite,
    gamma,
    gamma_law,
    power,
    sign,
)
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined

#: The most working times in one total, unless they are exponential or gamma with one law.
_MOST_TIMES = 2_000


def speed(kind: str, a: Number, k: int, budget: int = 0) -> Number:
    return power(a, ONE * (k - 1), budget) if kind == "geometric" else power(ONE * k, a, budget)


@dataclass(frozen=True)
class Process:
    """The k-th time has the law of the first, divided by `speed(k)`."""

    kind: str
    a: Number
    lifetime: str
    parameters: tuple[Number, ...]

    def __post_init__(self) -> None:
        named = dict(zip(LIFETIMES[self.lifetime], self.parameters, strict=True), ratio=self.a)
        for name, value in named.items():
            if type(value) is acb:
                raise Imprecise("a law is not known to be analytic in its parameters")
            if name != "mu" and (name, self.kind) != ("ratio", "alpha") and sign(value) <= 0:
                raise Undefined(f"the {name} of a law is not positive")

    def speed(self, k: int, budget: int = 256) -> Number:
        return speed(self.kind, self.a, k, budget)

    @property
    def is_renewal(self) -> bool:
        return bool(self.a == (1 if self.kind == "geometric" else 0))

    @property
    def adds_up(self) -> bool:
        """Whether a total of its times has a gamma law."""
        return self.is_renewal and self.lifetime in ("exponential", "gamma")

    @property
    def mean(self) -> Number:
        """Of the first time."""
        return self.moment(1)

    def moment(self, order: int) -> Number:
        first, last = self.parameters[0], self.parameters[-1]
        if self.lifetime == "lognormal":
            return exp(order * first + (order * last) ** 2 / 2)
        shape = ONE if self.lifetime == "exponential" else first
        if self.lifetime == "weibull":
            return last**order * gamma(1 + order / shape, 256)
        return last**order * (shape if order == 1 else ball(shape).rising(order))

    def total_mean(self, n: int) -> Number:
        if self.is_renewal:
            return n * self.mean
        within_limit(n)
        return self.mean * sum((1 / self.speed(k) for k in range(1, n + 1)), ZERO)

    def single(self, time: Number, uptime: bool, n: int = 1) -> Number:
        """The cdf or the uptime of the first time; for gamma times, of n that are distributed like it."""
        first, last = ball(self.parameters[0]), ball(self.parameters[-1])
        if self.lifetime == "lognormal":
            z = (ball(time).log() - first) / last
            below, lost = _normal(z), self.mean * _normal(z - last) if uptime else ZERO
        elif self.lifetime == "weibull":
            x = (time / last) ** first
            below, lost = -(-x).expm1(), self.mean * gamma_law(1 + 1 / first, x) if uptime else ZERO
        else:
            x, shape = time / last, n * (arb(1) if self.lifetime == "exponential" else first)
            below, lost = gamma_law(shape, x), shape * last * gamma_law(shape + 1, x) if uptime else ZERO
        return finite(lost + time * (1 - below) if uptime else below)

    def survival(self, time: arb, n: arb) -> arb | None:
        """One less the cdf of `single`, without cancellation."""
        first, last = self.parameters[0], self.parameters[-1]
        if self.lifetime == "lognormal":
            found: arb = _normal((first - time.log()) / last)
        elif self.lifetime == "weibull":
            found = ball(exp(-power(time / last, first, 0)))
        else:
            found = (time / last).gamma_upper(n * (first if self.lifetime == "gamma" else 1), regularized=1)
        return found if found.is_finite() else None


def _normal(z: Number) -> Number:
    return (-z / arb(2).sqrt()).erfc() / 2


def within_limit(n: int) -> None:
    if n > _MOST_TIMES:
        raise OutOfReach(f"a law of more than {_MOST_TIMES:,} different times is past the limit")
