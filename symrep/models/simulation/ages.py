"""The laws that an age policy needs, on a grid, for working times that have no built-in law.

With states, each working time is a draw divided by all ratios so far. Measured in the units of its own
draw, the age that is left is then a Markov chain on one line: t -> ratio * (t - draw). Its law is carried
on a grid, each mass being split between two nodes so as to keep its mean. The error is of second order.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, product
from typing import NamedTuple

import numpy as np

from symrep.models.simulation.draws import Quantity, Source
from symrep.models.simulation.hazards import Clock, Floats
from symrep.models.simulation.process import Process

_TABLE, _SHOCK_GRID = 16_000, 1 << 13


class PeriodLaws(NamedTuple):
    """For a period n and the age T, given that no catastrophic failure comes first; named by their roles."""

    law: float
    weighted_law: float
    period_uptime: float
    period_earnings: float


def period_laws(process: Process, cells: int) -> Iterator[PeriodLaws]:
    """The laws for n = 1, 2, ..., on a grid with this many `cells`."""
    if isinstance(process.working, Clock):
        yield from _poisson_laws(process.working, process.age, 50 * cells)
        return
    up, down = process.working_states, process.failure_states
    chance = np.array(down.probability) / sum(down.probability)
    weight = chance / down.repair_ratio / (chance / down.repair_ratio).sum()
    moves: dict[float, Floats] = {}
    for i, j in product(range(len(up.rate)), range(len(down.rate))):
        ratio = up.working_ratio[i] * down.working_ratio[j]
        shares = [chance[j], weight[j], chance[j] / ratio, chance[j] / ratio * up.rate[i]]
        moves[ratio] = moves.get(ratio, 0.0) + up.probability[i] * np.array(shares)
    top = process.age
    nodes = _nodes(top, process.age, cells)
    mass = np.zeros((4, cells + 1))
    mass[:, -1] = 1, 1, 1, up.rate[0]
    for period in count(1):
        table = _tabulated(process.working, period, top)
        failing = table.cdf(nodes)
        yield PeriodLaws(*(mass[:2] @ failing), *(mass[2:] @ (nodes - table.area(nodes))))
        areas = mass[:3] @ table.area(nodes[:, None] - nodes)
        beyond = np.column_stack([mass[:3] @ failing, -np.diff(areas) / np.diff(nodes), np.zeros(3)])
        left = np.maximum(-np.diff(beyond), 0)[[0, 1, 2, 2]]
        top = min(top * max(moves), 1e4 * max(process.age, table.mean))
        old, nodes = nodes, _nodes(top, process.age, cells)
        mass = sum(
            (shares[:, None] * left @ _split(old * ratio, nodes) for ratio, shares in moves.items()), 0 * mass
        )


def _poisson_laws(clock: Clock, age: float, cells: int) -> Iterator[PeriodLaws]:
    edges = age * np.linspace(0, 1, cells + 1) ** 2
    totals = np.maximum(clock.total(np.append(_middles(edges), age)), 1e-300)
    left = 1.0
    for failures in count():
        chances = np.exp(failures * np.log(totals) - totals - math.lgamma(failures + 1))
        left = max(left - chances[-1], 0) if left > 1e-13 else 0
        yield PeriodLaws(left, left, chances[:-1] @ np.diff(edges), 0)


def _nodes(top: float, age: float, cells: int) -> Floats:
    """Nearly even up to the age, and geometric beyond."""
    knee = min(top, age)
    nodes: Floats = knee * np.sinh(np.linspace(0, math.asinh(top / knee), cells + 1))
    return nodes


def _split(points: Floats, nodes: Floats) -> Floats:
    """Row i shares a unit mass at `points[i]` between the nodes on either side."""
    place = np.interp(points, nodes, np.arange(len(nodes)))
    shares: Floats = np.maximum(0, 1 - np.abs(place[:, None] - np.arange(len(nodes))))
    return shares


@dataclass(frozen=True)
class _Table:
    """A distribution function, linear between `points`."""

    points: Floats
    values: Floats

    @cached_property
    def _areas(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.points) * _middles(self.values)))

    @property
    def mean(self) -> float:
        return float(self.points[-1] - self._areas[-1])

    def cdf(self, at: Floats) -> Floats:
        return np.interp(at, self.points, self.values, left=0)

    def area(self, at: Floats) -> Floats:
        """The integral of the distribution function from 0."""
        past = np.maximum(at - self.points[-1], 0) * self.values[-1]
        areas: Floats = np.interp(at, self.points, self._areas) + past
        return areas

    def above(self, edges: Floats) -> Floats:
        """The chance of exceeding a point that is uniform between each two `edges`."""
        return np.clip(1 - np.diff(self.area(edges)) / np.diff(edges), 0, 1)


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


@cache
def _unit(family: str, shape: float) -> _Table:
    """The member of a family with mean 1."""
    if family == "constant":
        return _Table(np.array([1 - 2e-9, 1 - 1e-9]), np.array([0.0, 1.0]))
    if family == "uniform":
        return _Table(np.linspace(0, 2, _TABLE), np.linspace(0, 1, _TABLE))

    def log_density(z: Floats) -> Floats:
        """Of the logarithm, up to a constant and a shift."""
        if family == "lognormal":
            return -((z / shape) ** 2) / 2
        return (
            shape * (z - np.expm1(z)) if family == "gamma" else shape * z - np.exp(np.minimum(shape * z, 9))
        )

    wide = np.sinh(np.linspace(-6, 5, _TABLE))
    height = log_density(wide)
    matters = (height > height.max() - 25) | (height + wide > (height + wide).max() - 25)
    logs = np.linspace(wide[matters][0], wide[matters][-1], _TABLE)
    values = np.append(0, np.cumsum(np.exp(log_density(_middles(logs)))))
    table = _Table(np.exp(logs), values / values[-1])
    return _Table(table.points / table.mean, table.values)


def _scaled(quantity: Quantity, period: int) -> _Table:
    if clock := quantity.clock:
        return _Table(np.exp(clock.ages) * quantity.mean(period), -np.expm1(-np.exp(clock.totals)))
    unit = _unit(*(("gamma", 1.0) if quantity.family == "exponential" else (quantity.family, quantity.shape)))
    return _Table(unit.points * max(quantity.mean(period), 1e-200), unit.values)


def _tabulated(working: Source, period: int, top: float) -> _Table:
    """The law of one working time, at least up to `top`."""
    if isinstance(working, Quantity):
        return _scaled(working, period)
    gap, threshold = _scaled(working.gap, period), _scaled(working.threshold, period)
    masses = np.diff(gap.values)
    if working.damage:
        chance = 1 - _scaled(working.damage, period).cdf(_middles(threshold.points))
        lethal = masses * (np.diff(threshold.values) @ chance)
    else:
        lethal = masses * threshold.above(gap.points)
    reach = min(top, gap.points[-1] + 40 * gap.mean / max(lethal.sum(), 1e-200))
    step = 1.001 * reach / _SHOCK_GRID
    # The renewal equation is a quotient of power series; the damping stops their tails from wrapping round.
    damping = np.exp(-12 * np.arange(2 * _SHOCK_GRID) / _SHOCK_GRID)
    place = np.minimum(_middles(gap.points) / step, 2 * _SHOCK_GRID - 2)
    below, part = place.astype(int), place % 1
    lasts, goes_on = (
        np.fft.rfft(
            damping
            * np.bincount(np.append(below, below + 1), np.append(m - m * part, m * part), len(damping))
        )
        for m in (lethal, masses - lethal)
    )
    law = (np.fft.irfft(lasts / (1 - goes_on)) / damping)[: _SHOCK_GRID + 1]
    return _Table(
        np.append(0, (np.arange(len(law)) + 0.5) * step), np.append(0, np.cumsum(np.maximum(law, 0)))
    )
