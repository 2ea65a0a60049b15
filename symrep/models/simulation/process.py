"""A system at given values: numbers and sources of random times, with none of the derived means."""

from __future__ import annotations

import math
from dataclasses import dataclass

from symrep.formula.errors import InputError
from symrep.formula.tree import Sym
from symrep.models.parts.point import Point, require_values
from symrep.models.parts.system import States, System
from symrep.models.simulation.draws import Quantity, Source, source


@dataclass(frozen=True)
class Table:
    """For each state: its probability, what it divides later times by, and its reward or cost rate."""

    probability: list[float]
    working_ratio: list[float]
    repair_ratio: list[float]
    rate: list[float]


@dataclass(frozen=True)
class Process:
    working: Source
    repair: Source
    replacement: Quantity
    working_states: Table
    #: The repairable ones: with `catastrophic`, their probabilities sum to 1.
    failure_states: Table
    catastrophic: float
    negligible: float
    negligible_time: float
    replacement_cost: float
    replacement_rate: float
    #: The policy's N and T. Either may be infinite.
    failures: float
    age: float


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

    catastrophic = point.number(system.catastrophic)
    return Process(
        source(system.working, point),
        source(system.repair, point),
        Quantity(system.replacement, point),
        table(system.working_states, 1.0, "ratio", "reward"),
        table(system.failure_states, 1 - catastrophic, "working_ratio", "repair_cost"),
        catastrophic,
        point.number(system.negligible),
        point.number(system.negligible_time),
        point.number(system.replacement_cost),
        point.number(system.replacement_rate),
        failures,
        age,
    )
