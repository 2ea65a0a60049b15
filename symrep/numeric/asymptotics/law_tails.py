"""How the law of a total of working times behaves for many times, and for a long time."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from math import factorial, prod

from flint import arb, fmpq

from symrep.numeric.asymptotics import orders
from symrep.numeric.asymptotics.expansion import Expansion, Tail, bounded, term
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, ball, between, fraction
from symrep.numeric.balls.errors import Imprecise, OutOfReach
from symrep.numeric.laws.process import Process
from symrep.numeric.laws.totals import values

_MOST_EXACT_TIMES = 64


def in_count(
    tail: Tail, process: Process, uptime: bool, shift: int, time: Number, estimates: set[str]
) -> Expansion:
    """The cdf F_n or the uptime for n = x + `shift`. F_n falls as n rises, and the uptime rises."""
    if time <= 0:
        return term(time if uptime else ZERO)
    n = min(int(tail.start) + shift, 1 << 20 if process.adds_up else 1024)
    if n < 4 or not time > 0:
        raise Imprecise("too few times for a bound")

    def cdf(count: int, at: Number = time) -> Number:
        return ball(values(process, False, [count], at, estimates)[0])

    if process.a > 1:  # the total of all the times has a finite mean
        if process.kind == "geometric":
            later = process.mean / process.speed(n) / (process.a - 1)
        else:
            later = process.mean * n / process.speed(n) / (process.a - 1)
        if uptime:
            return bounded(values(process, True, [n], time, estimates)[0] + between(ZERO, later))
        # By Markov's and Minkowski's inequalities, the later times exceed d with at most this chance.
        least, m = arb(0), 24
        for d in (time / 2, 3 * later, 64 * later, 4096 * later):
            chance = ball(process.moment(m) * (later / process.mean / d) ** m).min(ball(later / d))
            if d < time and chance < 1:
                least = least.max((cdf(n, time - d) * (1 - chance)).lower())
        if least > 0 and not 1000 * least > cdf(n):
            raise Imprecise("the bounds on the law of infinitely many times are still far apart")
        return bounded(between(least, cdf(n)))
    if process.a <= (1 if process.kind == "geometric" else 0):
        # No block of m times is shorter in law than the first, so F_n <= F_m^(n/m - 1).
        m = n // 2
        if not 2 * cdf(m) < 1:
            raise Imprecise("too few times for a bound")
        log_ratio = cdf(m).abs_upper().log() / m
        log_first = log_ratio * (n - m)
    elif process.lifetime == "exponential" and process.a <= 1:
        # F_n is at most the product of T r_k/k over k <= n, and r_k/k does not rise.
        logs = [ball(time * process.speed(k) / process.mean / k).log() for k in range(1, n + 2)]
        log_first, log_ratio = sum(logs[:-1], arb(0)), logs[-1]
    else:
        raise OutOfReach("no bound is known for the law of so many times")
    slope = fraction(arithmetic.finite(log_ratio).upper())
    factor = arithmetic.exp(log_first + arithmetic.rational(slope) * (shift - n)).upper()
    small = bounded(between(ZERO, factor), orders.exp_of(orders.LINEAR, [((), Fraction(slope))]))
    return tail.add(term(time), small.scaled(-time)) if uptime else small


def in_time(tail: Tail, process: Process, uptime: bool, n: int, time: Expansion) -> Expansion:
    """The cdf or the uptime at a time that tends to oo or to -oo."""
    if tail.sign(time) < 0:
        return time if uptime else Expansion()
    mean = process.total_mean(n)
    if process.lifetime != "exponential" or n > _MOST_EXACT_TIMES:
        # P(S > T) <= E S^m/T^m, and its integral from T on is at most that times T/(m - 1).
        m = tail.order + 1
        moment = process.moment(m) * (mean / process.mean) ** m
        left = tail.multiply(bounded(between(ZERO, moment)), tail.power(time, fmpq(uptime - m)))
    elif process.is_renewal:
        x = time.scaled(1 / process.mean)
        weights = [(process.mean * (n - k) if uptime else ONE) / factorial(k) for k in reversed(range(n))]
        series = reduce(lambda total, w: tail.add(tail.multiply(total, x), term(w)), weights, Expansion())
        left = tail.multiply(series, tail.exp(x.scaled(-ONE)))
    else:
        # Exact if they can be, so that equal rates in different laws are seen to be equal.
        rates = [process.speed(k, max(tail.budget, 1 << 14)) / process.mean for k in range(1, n + 1)]
        parts = []
        for rate in rates:
            weight = prod(arithmetic.divide(other, other - rate) for other in rates if other is not rate)
            parts.append(tail.exp(time.scaled(-rate)).scaled(weight / rate if uptime else ONE * weight))
        left = tail.add(*parts)
    return tail.add(term(mean if uptime else ONE), left.scaled(-ONE))
