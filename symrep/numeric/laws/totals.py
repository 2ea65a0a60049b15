"""The law of S, the total of the first n working times: `cdf` is P(S <= T) and `uptime` is E min(S, T)."""

from __future__ import annotations

from functools import partial
from typing import Any

from flint import acb, arb

from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.tree import Expr
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, between, finite, whole
from symrep.numeric.balls.bindings import each
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined
from symrep.numeric.laws import exponentials
from symrep.numeric.laws.process import Process, within_limit

CONVOLUTION = "numerical convolution"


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
    process = Process(kind, a, lifetime, parameters)
    return process.survival(time, n) if time > 0 and (n == 1 or (n > 1 and process.adds_up)) else None


def values(process: Process, uptime: bool, counts: list[int], time: Any, estimates: set[str]) -> list[Number]:
    """The cdf or the uptime for each of `counts`."""
    clock.check(100 * len(counts))
    if time is None:
        return [process.total_mean(n) if uptime else ONE for n in counts]
    if type(time) is acb:
        return [_complex_bound(process, uptime, n, time) for n in counts]
    if time <= 0:
        return [time if uptime else ONE if n == 0 and time == 0 else ZERO for n in counts]
    if type(time) is arb and not time.is_exact():  # both quantities rise with the time
        low, high = (values(process, uptime, counts, end, estimates) for end in (time.lower(), time.upper()))
        return list(map(between, low, high))
    if process.lifetime in ("weibull", "gamma") and process.parameters[0] == 1:
        process = Process(process.kind, process.a, "exponential", process.parameters[-1:])
    hard = [] if process.adds_up else [n for n in counts if n > 1]
    found: dict[int, Number] = {0: ZERO if uptime else ONE}
    if hard:
        within_limit(max(hard))
        if process.lifetime == "exponential":
            results = exponentials.law(process, uptime, hard, time)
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
    if (n == 1 or process.adds_up) and z.real > 0 and process.lifetime != "exponential":
        return acb(process.single(z, uptime, n))
    if process.lifetime != "exponential" or not z.real > 0:
        raise Imprecise("a law is not known to be analytic here")
    within_limit(n)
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
