"""The law of a total of Weibull, gamma or lognormal times, by numerical convolution. It is an estimate.

Each time is replaced by one on a lattice with the same mean, and these are convolved. The error is of the
order of the spacing squared, so the results from four spacings are extrapolated. The stated error comes from
how much the extrapolated values disagree, and from the probability that a lattice has missed. Where a lattice
is too coarse for the law, bounds by moments take its place.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, ball, between, finite
from symrep.numeric.balls.errors import OutOfReach
from symrep.numeric.laws.process import Process

Array = NDArray[np.float64]
_CELLS = (512, 1024, 2048, 4096)
_EXACT_CELLS = 8  # near zero, where a density may be singular or very narrow
_MARGIN = 1.02  # the lattice reaches a little past the time, for interpolation
_NODES, _WEIGHTS = (np.array(part) / 2 for part in np.polynomial.legendre.leggauss(5))


def _density(lifetime: str, first: float, last: float, x: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        if lifetime == "lognormal":
            logs = -(((np.log(x) - first) / last) ** 2) / 2 - np.log(x * last * math.sqrt(2 * math.pi))
        elif lifetime == "weibull":
            logs = math.log(first / last) + (first - 1) * np.log(x / last) - (x / last) ** first
        else:
            logs = (first - 1) * np.log(x / last) - x / last - math.lgamma(first) - math.log(last)
        return np.asarray(np.exp(logs))


class _Lattice:
    """The probabilities of each total at the multiples of one spacing."""

    def __init__(self, process: Process, end: float, cells: int) -> None:
        self.process, self.step, self.cells = process, end / cells, cells
        self.totals: list[Array] = [np.eye(1, cells)[0]]
        #: The share of each total's probability that was lost or gained, as a peak between the nodes is.
        self.missed = [0.0]

    def _masses(self, k: int) -> Array:
        """The k-th time, with each cell's probability shared between its ends so as to keep its mean."""
        step = self.step * float(self.process.speed(k))
        if not 1e-290 < step < 1e290:
            raise OutOfReach("the working times differ too much in size to be convolved")
        first, last = map(float, self.process.parameters)
        places = (np.arange(self.cells)[:, None] + 0.5 + _NODES) * step
        density = _density(self.process.lifetime, first, last, places) * step
        mass, upper = density @ _WEIGHTS, density @ (_WEIGHTS * (0.5 + _NODES))
        with ctx.workprec(320):
            before: tuple[Number, Number] = (arb(0), arb(0))
            for i in range(_EXACT_CELLS):
                cdf, uptime = (self.process.single(arb(step) * (i + 1), up) for up in (False, True))
                mass[i], upper[i] = float(cdf - before[0]), float((uptime - before[1]) / step - (1 - cdf))
                before = cdf, uptime
            whole = float(self.process.single(arb(step) * self.cells, False))
        self.missed.append(self.missed[-1] + (abs(mass.sum() / whole - 1) if whole > 1e-150 else 0.0))
        shared: Array = mass - upper + np.concatenate(([0.0], upper[:-1]))
        return np.where(shared > 1e-150, shared, 0.0)

    def value(self, n: int, uptime: bool, time: float) -> float:
        while len(self.totals) <= n:
            clock.check(4 * self.cells)
            total = np.convolve(self.totals[-1], self._masses(len(self.totals)))[: self.cells]
            self.totals.append(np.where(total > 1e-150, total, 0.0))
        below = np.cumsum(self.totals[n])
        nodes = self.step * (np.cumsum(1 - below) - (1 - below)) if uptime else below - self.totals[n] / 2
        start = int(time / self.step) - 2
        x = time / self.step - start
        lagrange = (math.prod((x - j) / (i - j) for j in range(6) if j != i) for i in range(6))
        return float(sum(weight * nodes[start + i] for i, weight in enumerate(lagrange)))


@lru_cache(maxsize=12)
def _lattices(
    kind: str, a: float, lifetime: str, parameters: tuple[float, ...], end: float
) -> list[_Lattice]:
    process = Process(kind, arb(a), lifetime, tuple(map(arb, parameters)))
    return [_Lattice(process, end * _MARGIN, cells) for cells in _CELLS]


def law(process: Process, uptime: bool, counts: list[int], time: Number) -> list[Number]:
    """The cdf or the uptime for each of `counts`, as balls whose radius is the estimated error."""
    return [_one(process, uptime, n, ball(time)) for n in counts]


def _one(process: Process, uptime: bool, n: int, time: arb) -> arb:
    if (beyond := _far_beyond(process, uptime, n, time)) is not None:
        return beyond
    if time < 1e-100:  # the total is no shorter than the first time
        early = between(ZERO, process.single(time, False))
        return time * (1 - early) if uptime else early
    given = [ball(x) for x in (time, process.a, *process.parameters)]
    if not all(x == 0 or (x.rel_accuracy_bits() > 48 and 1e-100 < abs(x) < 1e100) for x in given):
        raise OutOfReach("a law's arguments are not accurate enough, or too extreme, for a convolution")
    at, a, *parameters = map(float, given)
    end = 2.0 ** math.ceil(math.log2(at))
    mean = ball(process.total_mean(n))
    variance = (ball(process.moment(2)) - process.mean**2) * sum(
        process.speed(k) ** -2 for k in range(1, n + 1)
    )
    rough = _by_variance(uptime, time, mean, variance)
    if variance < (4 * end / _CELLS[-1]) ** 2 and variance < (mean / 16) ** 2:
        return rough
    lattices = _lattices(process.kind, a, process.lifetime, tuple(parameters), end)
    raw = np.array([lattice.value(n, uptime, at) for lattice in lattices])
    coarse, middle, fine = raw[1:] + np.diff(raw) / 3
    missed = 2 * lattices[-1].missed[n] + lattices[-2].missed[n]
    error = 4 * max(abs(fine - middle), abs(middle - coarse) / 4) + 1e-140
    error += (1e-13 * n + missed) * (at if uptime else abs(fine))
    if 8 * error > abs(fine):  # the error does not yet go as the spacing squared
        error += abs(fine)
    return rough if rough.rad() < error or missed > 1e-3 else arb(float(fine), float(error))


def _by_variance(uptime: bool, time: arb, mean: arb, variance: arb) -> arb:
    """Cantelli's inequality for the cdf. The uptime is (T + E S - E|S - T|)/2, and E|S - T| lies between
    |E S - T| and the root of E (S - T)^2."""
    gap = time - mean
    square = variance + gap * gap
    if uptime:
        return between(time.min(mean), finite((time + mean - square.sqrt()) / 2))
    share = finite(variance / square)
    return between(1 - share if gap > 0 else ZERO, share if gap < 0 else ONE)


def _far_beyond(process: Process, uptime: bool, n: int, time: arb) -> arb | None:
    """Where the time dwarfs the total, a lattice is too coarse, but a moment bounds what is left:
    P(S > T) <= E S^m/T^m, and by Minkowski's inequality E S^m <= E X^m (E S/E X)^m."""
    mean = ball(process.total_mean(n))
    if not time > 4 * mean:
        return None
    left = min((ball(process.moment(m)) * (mean / process.mean / time) ** m).upper() for m in (4, 8, 16, 32))
    if not left < 1e-12:
        return None
    value: arb = mean + arb(0, left * time) if uptime else arb(1, left)
    return value
