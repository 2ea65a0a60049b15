"""The best policy where the cost is only known on a grid: by a scan and golden sections, with no proof."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from itertools import count

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.point import Point
from symrep.models.simulation.prediction import Prediction, predict, require_finite_cycle
from symrep.models.simulation.process import process_at
from symrep.numeric.balls.value import Value
from symrep.numeric.contents import laws
from symrep.numeric.evaluation.settings import Range
from symrep.numeric.optima.search import Optimum

#: Ages are scanned up to this many first working times, at this ratio.
_REACH, _RATIO, _STEPS = 8, 2**0.5, 16
_GOLDEN, _WIDTH, _MOST_FAILURES = (5**0.5 - 1) / 2, 1e-3, 40

Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Policy:
    cycle: Cycle
    #: The least availability, in terms of the policy.
    constraint: t.Compare | None

    @property
    def is_estimated(self) -> bool:
        """Whether its cost needs the law of summed times, in a series or with no formula."""
        cycle = self.cycle
        if "law" not in cycle.heads:
            return False
        is_known = cycle.heads["law"].name in cycle.theory.definitions
        cost = cycle.theory.expand(cycle("cost"))
        is_quick = all("exponential" in x.name for x in laws(cost)) and "between" not in cycle.heads
        return not (is_known and is_quick and cycle.system.by_count)


def estimated_optimum(
    policy: Policy, point: Point, ranges: Sequence[Range], seconds: float
) -> tuple[Optimum, Curve]:
    """`ranges` are those of T and, if the policy has it, of N. The curve is the cost at the best N.

    No further N is begun after so many `seconds`.
    """
    cycle, ages, deadline = policy.cycle, ranges[0], time.process_time() + seconds
    require_finite_cycle(cycle, point)
    wait = cycle.system.wear.threshold / cycle.system.wear.damage.mean + 1 if cycle.system.wear else t.ONE
    first = point.number(cycle("working_mean", 1) * wait)
    top = float(ages.hi) if ages.hi is not None else max(_REACH * first, 4 * float(ages.lo or 0))
    scan = sorted({max(top / _RATIO**k, float(ages.lo or 0)) for k in range(_STEPS + 1)})
    least = int(ranges[1].lo or 1) if ranges[1:] else 1
    last = int(ranges[1].hi or least + _MOST_FAILURES) if ranges[1:] else 1

    def placed(failures: int, age: float) -> Point:
        return Point(
            point.theory, {**point.values, cycle.N: t.number(failures), cycle.T: t.number(Fraction(age))}
        )

    widest = process_at(cycle.system, placed(last, top), cycle.N, cycle.T)

    @cache
    def at(failures: int, age: float) -> Prediction:
        own, bound = placed(failures, age), policy.constraint
        process = replace(widest, age=age, failures=failures if ranges[1:] else math.inf)
        found = predict(cycle, own, process, cycle("cost"), on_a_grid=True)
        is_barred = bound and predict(cycle, own, process, bound.lhs, True).value < own.number(bound.rhs)
        return replace(found, value=math.inf) if is_barred or math.isnan(found.value) else found

    def cost(failures: int, age: float) -> float:
        return at(failures, age).value

    best = (math.inf, least, top)
    for failures in count(least):
        age = _refined(partial(cost, failures), scan)
        if cost(failures, age) + at(failures, age).error < best[0]:
            best = cost(failures, age), failures, age
        if failures >= min(last, best[1] + 2) or time.process_time() > deadline:
            break
    value, chosen, age = best
    if math.isinf(value):
        raise InputError("no policy that was tried has a cost and meets the constraints")
    found = at(chosen, age)
    place = [(cycle.T, Value("estimate", f"{age:.3g}"))]
    place += [(cycle.N, Value("certified", str(chosen), exact=Fraction(chosen)))] * len(ranges[1:])
    scope = f"best of those tried: {cycle.T} from {scan[0]:.3g} to {top:.3g}"
    scope += f", and {cycle.N} up to {failures}" * len(ranges[1:])
    edge = "the last age that was tried is as good, so a later one, or none at all, may be better"
    notes = filter(None, (found.note, edge * (cost(chosen, top) <= value + found.error and ages.hi is None)))
    optimum = Optimum(
        tuple(place),
        Value("estimate", found.text, found.note),
        scope,
        False,
        False,
        notes=tuple(notes),
        searched=tuple(ranges),
    )
    return optimum, tuple((x, cost(chosen, x)) for x in sorted({*scan, age}) if cost(chosen, x) < math.inf)


def _refined(cost: Callable[[float], float], scan: Sequence[float]) -> float:
    index = min(range(len(scan)), key=lambda i: cost(scan[i]))
    low, best, high = scan[max(index - 1, 0)], scan[index], scan[min(index + 1, len(scan) - 1)]
    while high - low > _WIDTH * best:
        far = high if high - best > best - low else low
        trial = best + (1 - _GOLDEN) * (far - best)
        best, trial = (trial, best) if cost(trial) < cost(best) else (best, trial)
        low, high = (trial, high) if trial < best else (low, trial)
    return best
