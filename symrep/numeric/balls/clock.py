"""The user's time limit, kept inside an evaluation, and the count of work that every other limit is put in.

The stages of a search share the time out as counted work. So a result is the same on every machine, unless
the time itself runs out.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar

#: About the work that a modest machine does in a second.
_WORK_PER_SECOND = 2_000_000
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
#: The count at which the work planned for the present block is done, and that at which the block is left.
_plan: ContextVar[tuple[float, float]] = ContextVar("plan", default=(math.inf, math.inf))


class _Meter:
    #: The operations done so far, weighted so that one is about an addition within a column.
    work = 0


meter = _Meter()


class OutOfTime(Exception):
    """It says nothing of the formula, so it is no `NoValue`: nothing remembers it, or goes on after it."""


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Evaluations inside raise `OutOfTime` once `time.process_time()` is past `deadline`, or an outer one."""
    token = _deadline.set(min(deadline, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def is_up() -> bool:
    return (deadline := _deadline.get()) < math.inf and time.process_time() > deadline


def check(work: int = 0) -> None:
    """Count some work, and stop if the time or the present share is used up."""
    meter.work += work
    if meter.work > _plan.get()[1] or is_up():
        raise OutOfTime


def left() -> float:
    """Of the work that is planned for the present block."""
    return _plan.get()[0] - meter.work


@contextmanager
def _planned(work: float, binding: bool) -> Iterator[None]:
    end = meter.work + work
    token = _plan.set((end, end if binding else math.inf))
    try:
        with suppress(OutOfTime):
            yield
    finally:
        _plan.reset(token)


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Leave the block quietly after so long."""
    with until(time.process_time() + seconds), _planned(seconds * _WORK_PER_SECOND, binding=False):
        yield


def share(part: float) -> AbstractContextManager[None]:
    """Leave the block quietly after that part of the work that is left, or when the time is up."""
    return _planned(part * left(), binding=True)
