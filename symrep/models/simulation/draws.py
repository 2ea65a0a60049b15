"""Random times, shocks and states, many at once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from symrep.formula.errors import InputError
from symrep.models.parts.laws import Law
from symrep.models.parts.point import Point
from symrep.models.parts.system import PERIOD, Scaled, Shocks
from symrep.models.simulation.hazards import Floats, clock

#: Shocks are drawn one by one, so a stage that needs more than this many for a failure is refused.
MOST_SHOCKS = 100_000
_BLOCK = 1 << 14


class Quantity:
    """A law at given values: its family, its shape, and the mean that it has in each period."""

    def __init__(self, law: Law, point: Point) -> None:
        if law.family is None:
            choices = "exponential, gamma, weibull, lognormal, uniform or constant"
            raise InputError(f"a simulation needs its 'distribution': {choices}", where=(law.where,))
        self.family, self._law, self._point = law.family, law, point
        self.shape = point.number(law.shape) if law.shape else math.nan
        self.clock = clock(law, point, 50) if law.curve else None
        self._size = law.scale if law.curve and law.scale else law.mean
        self._means: dict[int, float] = {}

    def mean(self, period: int) -> float:
        """With a `clock`, what its times are multiplied by."""
        period = period if PERIOD in self._size.free else 1
        if period not in self._means:
            mean = self._point.number(self._size, PERIOD, period)
            if not 0 <= mean < math.inf:
                problem = f"the mean {self._law.mean} is {mean:g} at n = {period}, which a cycle can reach"
                raise InputError(problem, where=(self._law.where,))
            self._means[period] = mean
        return self._means[period]

    def draw(self, random: Generator, period: int, size: int) -> Floats:
        scale, shape = self.mean(period), self.shape
        match self.family:
            case "exponential":
                values = random.standard_exponential(size)
            case "gamma":
                values, scale = random.standard_gamma(shape, size), scale / shape
            case "weibull":
                values, scale = random.weibull(shape, size), scale * math.exp(-math.lgamma(1 + 1 / shape))
            case "lognormal":
                values = random.lognormal(-(shape**2) / 2, shape, size)
            case "uniform":
                values, scale = random.random(size), 2 * scale
            case "constant":
                return np.full(size, scale)
            case _:
                assert self.clock
                values = self.clock.age(random.standard_exponential(size))
        values *= scale
        return values


@dataclass(frozen=True)
class ShockStream:
    where: str
    gap: Quantity
    threshold: Quantity
    damage: Quantity | None

    def draw(self, random: Generator, period: int, size: int) -> Floats:
        """One long run of shocks, cut after each lethal one."""
        times, found, drawn, running = np.empty(size), 0, 0, 0.0
        while found < size:
            if drawn > MOST_SHOCKS * (found + 30):
                problem = f"in period {period}, fewer than one shock in {MOST_SHOCKS:,} is lethal"
                raise InputError(f"{problem}, which is too few to simulate", where=(self.where,))
            block = min(_BLOCK, 32 + (size - found) * (drawn + 1) // (found + 1))
            gaps, threshold = self.gap.draw(random, period, block), self.threshold.draw(random, period, block)
            lethal = self.damage.draw(random, period, block) > threshold if self.damage else gaps <= threshold
            gaps[0] += running
            clock = np.cumsum(gaps)
            failures = clock[np.flatnonzero(lethal)[: size - found]]
            times[found : found + len(failures)] = np.diff(failures, prepend=0.0)
            running = clock[-1] - (failures[-1] if len(failures) else 0.0)
            found, drawn = found + len(failures), drawn + block
        return times


Source = Quantity | ShockStream


def source(stage: Scaled | Shocks, point: Point) -> Source:
    if isinstance(stage, Scaled):
        return Quantity(stage.law, point)
    gap, threshold = Quantity(stage.gap, point), Quantity(stage.threshold, point)
    damage = Quantity(stage.damage, point) if stage.damage else None
    return ShockStream(stage.gap.where.partition(".")[0], gap, threshold, damage)


def draw_states(random: Generator, probabilities: list[float], size: int) -> NDArray[Any]:
    """Indices into `probabilities`, which sum to 1."""
    uniform, bounds = random.random(size), np.cumsum(probabilities[:-1])
    if len(bounds) > 32:
        return np.searchsorted(bounds, uniform, side="right")
    states = np.zeros(size, np.uint8)
    for bound in bounds:  # for a few states, many times faster than a binary search
        states += (uniform >= bound).view(np.uint8)
    return states.astype(np.intp)
