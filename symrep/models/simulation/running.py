"""Running a process: a batch of cycles at a time, period by period, keeping only running moments."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from symrep.formula.errors import InputError
from symrep.models.simulation.draws import draw_states
from symrep.models.simulation.hazards import Clock, Floats
from symrep.models.simulation.process import MOST_FAILURES, Damage, Process

#: Cycles in a batch: its arrays fit in the processor's cache.
BATCH = 1 << 14


@dataclass(frozen=True)
class Estimate:
    """Total cost over total time, with its standard error by the delta method.

    With a discount, a cycle's cost is its present value, and in place of its time stands 1 less its discount
    factor.
    """

    value: float
    error: float
    cycles: int


def estimate(process: Process, cycles: int, seed: int) -> Estimate:
    random = np.random.default_rng(seed)
    done, mean, scatter = 0, np.zeros(2), np.zeros((2, 2))
    with np.errstate(over="ignore", invalid="ignore"):
        while done < cycles:
            for sample in _finished(process, random, min(BATCH, cycles - done)):
                size, centre = sample.shape[1], sample.mean(axis=1)
                sample -= centre[:, None]
                shift = centre - mean
                scatter += np.einsum("ik,jk->ij", sample, sample)
                scatter += np.outer(shift, shift) * (done * size / (done + size))
                done += size
                mean += shift * (size / done)
    if not np.isfinite(scatter).all() or mean[1] <= 0:
        raise InputError("the simulated times are too large or too small for floating-point numbers")
    ratio = mean[0] / mean[1]
    residual = np.array([1, -ratio]) @ scatter @ np.array([1, -ratio])
    return Estimate(
        float(ratio), math.sqrt(max(residual, 0) / (cycles - 1) / cycles) / float(mean[1]), cycles
    )


@dataclass
class _Batch:
    """Each field has an entry for every cycle, or is one number that they all share."""

    cost: Any
    length: Any
    age_left: Any
    reward: Any
    discount: float
    #: The replacement time, where it is counted last.
    pause: Any = None
    #: Under minimal repair, the cumulative hazard and the working age; or else the total damage.
    hazard: Any = 0.0
    age: Any = 0.0
    damage: Any = 0.0
    working_scale: Any = None
    repair_scale: Any = None
    #: None while no cycle has ended.
    going: Any = None

    def keep_going(self) -> _Batch:
        kept = np.flatnonzero(self.going)
        values: list[Any] = [x.take(kept) if isinstance(x, np.ndarray) else x for x in vars(self).values()]
        return _Batch(*values[:-1])

    def stop_unless(self, going: NDArray[np.bool_]) -> None:
        self.going = going if self.going is None else self.going & going

    def spend(self, times: Floats, rate: Any) -> None:
        if self.going is not None:
            times[~self.going] = 0
        if self.discount:
            self.cost += rate * self.present(-np.expm1(-self.discount * times) / self.discount)
            self.length += times
            return
        self.length += times
        times *= rate
        self.cost += times

    def present(self, amount: Any) -> Any:
        return amount * np.exp(-self.discount * self.length) if self.discount else amount

    def pay(self, amount: Any) -> None:
        self.cost += self.present(amount if self.going is None else amount * self.going)

    def sample(self, process: Process, chosen: Any = slice(None)) -> Floats:
        """The costs and lengths of some cycles that have ended."""
        if not self.discount:
            return np.array([self.cost[chosen], self.length[chosen]])
        ended = _Batch(self.cost[chosen], self.length[chosen], None, None, self.discount)
        ended.pay(process.replacement_cost)
        ended.spend(self.pause[chosen], process.replacement_rate)
        return np.array([ended.cost, -np.expm1(-self.discount * ended.length)])


def _finished(process: Process, random: Generator, size: int) -> Iterator[Floats]:
    """The costs and the lengths of `size` cycles, in groups as they end."""
    pause = process.replacement.draw(random, 1, size)
    cost = process.replacement_cost + process.replacement_rate * pause
    batch = _Batch(cost, pause, process.age, process.working_states.rate[0], process.discount)
    if process.discount:
        batch.cost, batch.length, batch.pause = np.zeros(size), np.zeros(size), pause
    for period in count(1):
        _work(process, batch, random, period)
        if process.damage:
            _shock(process, process.damage, batch, random)
        elif price := process.failure_cost(period):
            batch.pay(price)
        if period == process.failures:
            break
        cost_rate = _fail(process, batch, random, period)
        if batch.going is not None and np.count_nonzero(batch.going) < 0.7 * len(batch.cost):
            yield batch.sample(process, ~batch.going)
            cost_rate = cost_rate[batch.going] if isinstance(cost_rate, np.ndarray) else cost_rate
            batch = batch.keep_going()
            if not len(batch.cost):
                return
        if period == MOST_FAILURES and math.isinf(process.failures):
            raise InputError(f"a cycle has seen {period:,} failures without its working age reaching T")
        _repair(process, batch, random, period, cost_rate)
    yield batch.sample(process)


def _work(process: Process, batch: _Batch, random: Generator, period: int) -> None:
    if isinstance(process.working, Clock):
        batch.hazard = batch.hazard + random.standard_exponential(len(batch.cost))
        before, batch.age = batch.age, process.working.age(batch.hazard)
        times = np.nan_to_num(batch.age - before, nan=np.inf, posinf=np.inf)
    else:
        times = process.working.draw(random, period, len(batch.cost))
    if batch.working_scale is not None:
        times *= batch.working_scale
    if math.isinf(process.age):
        batch.spend(times, -batch.reward)
        return
    failed = times <= batch.age_left
    np.minimum(times, batch.age_left, out=times)
    batch.age_left = batch.age_left - times
    batch.spend(times, -batch.reward)
    batch.stop_unless(failed)


def _shock(process: Process, damage: Damage, batch: _Batch, random: Generator) -> None:
    batch.damage = batch.damage + damage.each.draw(random, 1, len(batch.cost))
    batch.pay(process.failure_cost(1) * (batch.damage > damage.threshold))
    batch.stop_unless(batch.damage <= min(damage.threshold, damage.level))


def _fail(process: Process, batch: _Batch, random: Generator, period: int) -> Any:
    """Draw each failure's state, and return its repair cost rate."""
    table, fatal = process.failure_states, process.catastrophic(period)
    kinds = table.probability if table.probability[1:] else [1 - fatal]
    states = (
        draw_states(random, [*kinds, fatal] if fatal else kinds, len(batch.cost))
        if fatal or kinds[1:]
        else None
    )
    if states is not None and fatal:
        batch.stop_unless(states < len(kinds))
    batch.working_scale = _divided(batch.working_scale, table.working_ratio, states)
    batch.repair_scale = _divided(batch.repair_scale, table.repair_ratio, states)
    return _by_state(table.rate, states)


def _repair(process: Process, batch: _Batch, random: Generator, period: int, cost_rate: Any) -> None:
    size, table = len(batch.cost), process.working_states
    times = process.repair.draw(random, period, size)
    if batch.repair_scale is not None:
        times *= batch.repair_scale
    if process.negligible:
        brief = random.random(size) < process.negligible
        times *= ~brief
        if process.negligible_time:
            times += brief * process.negligible_time
    batch.spend(times, cost_rate)
    states = draw_states(random, table.probability, size) if len(table.probability) > 1 else None
    batch.working_scale = _divided(batch.working_scale, table.working_ratio, states)
    batch.reward = _by_state(table.rate, states)


def _by_state(values: list[float], states: NDArray[Any] | None) -> Any:
    """A catastrophic failure, whose index is one too large, ends the cycle, so any value serves for it."""
    return values[0] if states is None or len(set(values)) == 1 else np.take(values, states, mode="clip")


def _divided(scale: Any, ratios: list[float], states: NDArray[Any] | None) -> Any:
    if set(ratios) == {1.0}:
        return scale
    factor = _by_state([1 / ratio for ratio in ratios], states)
    if scale is not None:
        factor *= scale
    return factor
