"""An estimate of an integral over a finite range, for an integrand that is not known to be analytic.

On each panel the integrand is interpolated at 17 Chebyshev points, with both ends, so that no step is missed.
The last four coefficients give the error, and the panel with the largest is halved.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from flint import arb

from symrep.numeric.balls.arithmetic import between
from symrep.numeric.balls.errors import Imprecise, NoValue, OutOfReach, Undefined

_DEGREE, _MOST_PANELS = 16, 400
_PLACES = [(1 - math.cos(math.pi * j / _DEGREE)) / 2 for j in range(_DEGREE + 1)]
_HALVED = [0.5, *[1.0] * (_DEGREE - 1), 0.5]
#: Row k takes the values to the k-th Chebyshev coefficient.
_ROWS = [
    [2 / _DEGREE * _HALVED[k] * w * math.cos(math.pi * j * k / _DEGREE) for j, w in enumerate(_HALVED)]
    for k in range(_DEGREE + 1)
]
_WEIGHTS = [sum(_ROWS[k][j] / (1 - k * k) for k in range(0, _DEGREE + 1, 2)) for j in range(_DEGREE + 1)]
UNSETTLED = "the integral could be neither bounded nor estimated; it may diverge"
Integrand = Callable[[arb], arb]


class _Panel(NamedTuple):
    a: arb
    b: arb
    #: Its radius is what the integrand's own errors add up to.
    value: arb
    error: arb


def estimate(f: Integrand, a: arb, b: arb, size: arb, enclosing: bool) -> arb:
    """The integral from `a` up to `b`, to about 12 digits of itself or of `size`.

    If `enclosing`, f is also given whole panels as balls, which shows a peak between two points.
    """
    waiting: list[tuple[arb, int, _Panel]] = []
    total, order = arb(0), count()
    todo = [(a, b)]
    for _ in range(_MOST_PANELS):
        for panel in (_panel(f, *ends, enclosing) for ends in todo):
            if panel.error <= 4 * panel.value.rad():
                total += panel.value + arb(0, panel.error)
            else:
                heapq.heappush(waiting, (-panel.error, next(order), panel))
        found = sum((panel.value for *_, panel in waiting), total)
        error = sum((panel.error for *_, panel in waiting), arb(0))
        scale = max(size.mid(), abs(found).mid())
        if not error > scale * 1e-12 + found.rad():
            break
        worst = heapq.heappop(waiting)[2]
        middle = ((worst.a + worst.b) / 2).mid()
        todo = [(worst.a, middle), (middle, worst.b)]
    if error > scale * 1e-7 + found.rad():
        raise OutOfReach(UNSETTLED)
    result: arb = found + arb(0, error.upper())
    return result


def _panel(f: Integrand, a: arb, b: arb, enclosing: bool) -> _Panel:
    def near(share: float) -> arb:
        for place in (share, share + (0.49 - share) * 2.0**-40):  # one point without a value does not matter
            try:
                return f((a + (b - a) * place).mid())
            except (Imprecise, Undefined):
                continue
        raise OutOfReach(UNSETTLED)

    values = list(map(near, _PLACES))

    def dot(row: list[float]) -> arb:
        return sum((y * weight for y, weight in zip(values, row, strict=True)), arb(0))

    error = 2 * sum(abs(dot(row).mid()) for row in _ROWS[-4:])
    if enclosing:
        error += _hidden(f, a, b, values)
    rounding = arb(0, max(y.abs_upper() for y in values) * 2.0**-48)
    return _Panel(a, b, (dot(_WEIGHTS) + rounding) * (b - a), (error * (b - a)).upper())


def _hidden(f: Integrand, a: arb, b: arb, values: list[arb]) -> arb:
    """The height of a peak that the points may have missed. An enclosure is too wide in proportion to its
    panel, so a peak is suspected only where that of an eighth is nearly as wide as that of the whole."""
    try:
        whole = f(between(a, b)).rad()
        if whole < 4 * (max(y.upper() for y in values) - min(y.lower() for y in values)):
            return arb(0)
        part = max(f(a + (b - a) * arb(2 * i + 1, 1) / 16).rad() for i in range(8))
    except NoValue:
        return arb(0)
    return part if 3 * part > whole else arb(0)
