"""A system at given values: numbers and sources of random times, with none of the derived means."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from symrep.formula.errors import InputError
from symrep.formula.tree import Expr, Sym
from symrep.models.parts.point import Point, require_values
from symrep.models.parts.system import PERIOD, Minimal, States, System
from symrep.models.simulation.draws import Quantity, Source, source
from symrep.models.simulation.hazards import Clock, clock

#: With no N to end it, a cycle that sees this many failures is taken never to end.
MOST_FAILURES = 20_000


@dataclass(frozen=True)
class Table:
    """For each state: its probability, what it divides later times by, and its reward or cost rate."""

    probability: list[float]
    working_ratio: list[float]
    repair_ratio: list[float]
    rate: list[float]


@dataclass(frozen=True)
class Damage:
    each: Quantity
    threshold: float
    #: The policy's Z, which may be infinite.
    level: float


@dataclass(frozen=True)
class Process:
    #: A clock gives the failures under minimal repair.
    working: Source | Clock
    repair: Source
    replacement: Quantity
    working_states: Table
    #: The repairable ones: with `catastrophic`, their probabilities sum to 1.
    failure_states: Table
    #: By the number of the failure.
    catastrophic: Callable[[int], float]
    failure_cost: Callable[[int], float]
    negligible: float
    negligible_time: float
    replacement_cost: float
    replacement_rate: float
    #: The policy's N and T. Either may be infinite.
    failures: float
    age: float
    discount: float
    damage: Damage | None


def process_at(system: System, point: Point, N: Sym, T: Sym) -> Process:
    require_values(system, point, [*[N] * system.by_count, *[T] * system.by_age])
    failures = point.number(N) if system.by_count else math.inf
    age = point.number(T) if system.by_age else math.inf
    if failures < 1 or (system.by_count and not failures.is_integer()):
        raise InputError(f"{N} must be a whole number of failures, at least 1, and it is {failures:g}")
    if age <= 0:
        raise InputError(f"{T} must be above 0, and it is {age:g}")

    def table(states: States | None, whole: float, ratio: str, rate: str) -> Table:
        common = point.number(getattr(system, rate))
        if states is None:
            return Table([whole], [1.0], [1.0], [common])
        columns = ("probability", 0.0), (ratio, 1.0), ("repair_ratio", 1.0), (rate, common)
        return Table(*(point.column(states, *column) for column in columns))

    @cache
    def catastrophic(period: int) -> float:
        chance = by_period(system.catastrophic, period)
        if not 0 <= chance <= 1:
            problem = f"{system.catastrophic} is {chance:g} at n = {period}, which a cycle can reach"
            raise InputError(f"it must be a probability, but {problem}", where=("catastrophic",))
        return chance

    @cache
    def by_period(formula: Expr, period: int) -> float:
        return (
            point.number(formula, PERIOD, period)
            if period == 1 or PERIOD in formula.free
            else by_period(formula, 1)
        )

    damage, stage = None, system.working
    if system.wear:
        level, age = (age, math.inf) if system.policy == "Z" else (math.inf, age)
        damage = Damage(Quantity(system.wear.damage, point), point.number(system.wear.threshold), level)
        if damage.threshold < level < math.inf:
            raise InputError(f"{T} must be at most the threshold, {damage.threshold:g}, and it is {level:g}")
    return Process(
        clock(stage.law, point, 100 + 2 * min(failures, MOST_FAILURES), age)
        if isinstance(stage, Minimal)
        else source(stage, point),
        source(system.repair, point),
        Quantity(system.replacement, point),
        table(system.working_states, 1.0, "ratio", "reward"),
        table(system.failure_states, 1 - catastrophic(1), "working_ratio", "repair_cost"),
        catastrophic,
        partial(by_period, system.failure_cost),
        point.number(system.negligible),
        point.number(system.negligible_time),
        point.number(system.replacement_cost),
        point.number(system.replacement_rate),
        1 if system.policy == "age" else failures,
        age,
        point.number(system.discount),
        damage,
    )
