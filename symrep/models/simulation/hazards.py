"""Times from a law's hazard alone: its integral on a grid, and the inverse of that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.models.parts.laws import Law, hazard
from symrep.models.parts.point import Point
from symrep.models.parts.system import PERIOD

Floats = NDArray[np.float64]

#: The cumulative hazard at which the grid begins, and its number of points.
_LEAST, _POINTS = 1e-10, 6001
_AGE = t.Sym("_age")


@dataclass(frozen=True)
class Clock:
    """The logarithms of some ages, and of their cumulative hazards."""

    ages: Floats
    totals: Floats

    def age(self, total: Floats) -> Floats:
        """It is infinite beyond what the hazard adds up to."""
        ages: Floats = np.exp(np.interp(np.log(total), self.totals, self.ages, right=np.inf))
        return ages

    def total(self, age: Floats) -> Floats:
        totals: Floats = np.exp(
            np.interp(np.log(np.maximum(age, 1e-300)), self.ages, self.totals, left=-np.inf)
        )
        return totals


def clock(law: Law, point: Point, reach: float, oldest: float = np.inf) -> Clock:
    """For the first period, up to a cumulative hazard of `reach` or the age `oldest`."""
    rate = point.function(t.substitute(hazard(law, _AGE, t.Sym("_inner")), {PERIOD: t.ONE}), _AGE)

    def heights(logs: Floats) -> Floats:
        own: Floats = rate(np.exp(logs)) * np.exp(logs)
        if (own < 0).any():
            raise InputError("its hazard is negative at some ages", where=(law.where,))
        return own

    with np.errstate(all="ignore"):
        last = min(60.0, np.log(oldest) + 0.01)
        low, high, total = last - 160, last - 160, 0.0
        while total < reach and high < last:  # step by step, since ages that are not needed may be slow
            high = min(last, high + 0.5)
            total += heights(np.array([high]))[0] / 2
            low = high - 0.5 if total < _LEAST else low
        logs = np.linspace(low, min(last, high + 0.5), _POINTS)
        known = np.cumprod(np.isfinite(found := heights(logs)), dtype=bool)
        if known.sum() < 3:
            raise InputError("its hazard has no value at some ages", where=(law.where,))
        return _integrated(logs[known], np.maximum(found[known], 1e-300))


def _integrated(logs: Floats, heights: Floats) -> Clock:
    """The hazard is taken as a power of the age in each cell, which is exact for a Weibull law."""
    rises, step = np.diff(np.log(heights)), logs[1] - logs[0]
    means = np.where(abs(rises) > 1e-9, np.diff(heights) / rises, heights[1:])
    first = heights[0] / max(rises[0] / step, 1e-3)
    return Clock(logs, np.log(first + np.append(0, np.cumsum(means * step))))
