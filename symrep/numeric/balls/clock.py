"""A time limit that is kept inside an evaluation, however long one value would take."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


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


def check() -> None:
    if (deadline := _deadline.get()) < math.inf and time.process_time() > deadline:
        raise OutOfTime


def left() -> float:
    """Seconds of processor time."""
    return _deadline.get() - time.process_time()


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Leave the block quietly after so long, or when the time of an enclosing block is up."""
    with until(time.process_time() + seconds), suppress(OutOfTime):
        yield
