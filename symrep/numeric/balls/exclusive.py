"""python-flint has one precision for the whole process, so threads take turns to compute."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

from flint import ctx

P = ParamSpec("P")
T = TypeVar("T")
_turn = RLock()


def exclusive(function: Callable[P, T]) -> Callable[P, T]:
    """For each public function that computes in the caller's process, and not only in workers.

    It runs in one thread at a time, starts from the same precision, and leaves the caller's as it was.
    """

    @wraps(function)
    def in_turn(*args: P.args, **named: P.kwargs) -> T:
        with _turn, ctx.workprec(53):
            return function(*args, **named)

    return in_turn
