"""The law of S, the total of the first n working times: `cdf` is P(S <= T) and `uptime` is E min(S, T)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import acb, arb

from symrep.formula import tree as t
from symrep.formula.builtins import LIFETIMES, PROCESS_LAWS
from symrep.formula.tree import Expr
from symrep.numeric.balls.arithmetic import (
    ONE,
    ZERO,
    Number,
    ball,
    between,
    exp,
    finite,
    gamma,
    gamma_law,
    power,
    sign,
    whole,
)
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined
from symrep.numeric.balls.frames import each
from symrep.numeric.laws import exponentials

#: The most working times in one total, unless they are exponential or gamma with one law.
MOST_TIMES = 2_000
CONVOLUTION = "numerical convolution"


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

    def speed(self, k: int) -> Number:
        return power(self.a, ONE * (k - 1), 256) if self.kind == "geometric" else power(ONE * k, self.a, 256)

    @property
    def is_renewal(self) -> bool:
        return bool(self.a == (1 if self.kind == "geometric" else 0))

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
        _within_limit(n)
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


def _normal(z: Number) -> Number:
    return (-z / arb(2).sqrt()).erfc() / 2


def _within_limit(n: int) -> None:
    if n > MOST_TIMES:
        raise OutOfReach(f"a law of more than {MOST_TIMES:,} different times is past the limit")


def evaluate(name: str, estimates: set[str], n: Any, time: Any, a: Any, *parameters: Any) -> Any:
    """A built-in law of numbers or columns. A `time` of None is oo."""
    quantity, kind, lifetime = PROCESS_LAWS[name]
    if any(type(arg) is list for arg in (time, a, *parameters)):
        return each(partial(evaluate, name, estimates), n, time, a, *parameters)
    counts = [whole(x, "the number of times in a law") for x in (n if type(n) is list else [n])]
    if min(counts) < 0:
        raise Undefined("the number of times in a law is negative")
    column = values(Process(kind, a, lifetime, parameters), quantity == "uptime", counts, time, estimates)
    return column if type(n) is list else column[0]


def survival(name: str, n: arb, time: arb, a: arb, *parameters: arb) -> arb | None:
    """P(S > T) without cancellation, where it has a closed form."""
    _, kind, lifetime = PROCESS_LAWS[name]
    first, last = parameters[0], parameters[-1]
    renewal = Process(kind, a, lifetime, parameters).is_renewal
    if not (time > 0 and (n == 1 or (n > 1 and renewal and lifetime in ("exponential", "gamma")))):
        return None
    if lifetime == "lognormal":
        found: arb = _normal((first - time.log()) / last)
    elif lifetime == "weibull":
        found = ball(exp(-power(time / last, first, 0)))
    else:
        found = (time / last).gamma_upper(n * (first if lifetime == "gamma" else 1), regularized=1)
    return found if found.is_finite() else None


def values(process: Process, uptime: bool, counts: list[int], time: Any, estimates: set[str]) -> list[Number]:
    """The cdf or the uptime for each of `counts`."""
    if time is None:
        return [process.total_mean(n) if uptime else ONE for n in counts]
    if type(time) is acb:
        return [_complex_bound(process, uptime, n, time) for n in counts]
    if time <= 0:
        return [time if uptime else ONE if n == 0 and time == 0 else ZERO for n in counts]
    if type(time) is arb and not time.is_exact():  # both quantities rise with the time
        low, high = (values(process, uptime, counts, end, estimates) for end in (time.lower(), time.upper()))
        return list(map(between, low, high))
    shape = ONE if process.lifetime == "exponential" else process.parameters[0]
    exponential = process.lifetime != "lognormal" and shape == 1
    closed = process.is_renewal and (exponential or process.lifetime == "gamma")
    if closed and exponential:
        process = Process(process.kind, process.a, "exponential", process.parameters[-1:])
    hard = [] if closed else [n for n in counts if n > 1]
    found: dict[int, Number] = {0: ZERO if uptime else ONE}
    if hard:
        _within_limit(max(hard))
        if exponential:
            results = exponentials.law(process.kind, process.a, process.mean, uptime, hard, time)
        else:
            from symrep.numeric.laws import convolution  # it imports NumPy

            estimates.add(CONVOLUTION)
            results = convolution.law(process, uptime, hard, time)
        found.update(zip(hard, results, strict=True))
    return [found[n] if n in found else process.single(time, uptime, n) for n in counts]


def _complex_bound(process: Process, uptime: bool, n: int, z: acb) -> acb:
    """For exponential times the law is entire, and where Re z > 0 it is an integral over a simplex of
    the rates' product times a function of size at most 1. One time of any law has a closed form."""
    if n == 0:
        return acb(0 if uptime else 1) if z.real > 0 else finite(acb(arb.nan()))
    closed = n == 1 or (process.is_renewal and process.lifetime == "gamma")
    if closed and z.real > 0 and process.lifetime != "exponential":
        return acb(process.single(z, uptime, n))
    if process.lifetime != "exponential" or not z.real > 0:
        raise Imprecise("a law is not known to be analytic here")
    _within_limit(n)
    rates = [process.speed(k) / process.mean for k in range(1, n + 1)]
    simplex, turning = arb(1), (z.abs_upper() / z.real.lower()) ** n  # the latter compares with a real time
    for k, rate in enumerate(rates, 1):
        simplex *= z.abs_upper() * rate / k
    bound = simplex.min(turning)
    bound = finite(z.abs_upper() * (1 + bound) if uptime else bound).upper()
    return acb(arb(0, bound), arb(0, bound))


def slope(node: t.Call) -> Expr:
    """The derivative of a law in its time, for times above zero."""
    quantity, kind, lifetime = PROCESS_LAWS[node.name]
    n, time, a, *rest = node.args
    positive = 0 * t.Call("log", (time,))  # undefined where the law has its corner
    if quantity == "uptime":
        return 1 - t.Call(f"cdf_{kind}_{lifetime}", node.args) + positive
    if lifetime != "exponential":
        raise OutOfReach(f"the density of a total of {lifetime} times is not available")
    last = t.Call("Max", (n, t.ONE))
    rate = (a ** (last - 1) if kind == "geometric" else last**a) / rest[0]
    return rate * (t.Call(node.name, (last - 1, *node.args[1:])) - node) + positive
