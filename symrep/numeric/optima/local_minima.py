"""A dip that sampling has shown, for formulas on which branch and bound does not finish."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import Number, ball
from symrep.numeric.balls.errors import NoValue, Undefined
from symrep.numeric.optima.intervals import OO
from symrep.numeric.optima.real_points import Place


def as_a_height(value: Number | NoValue, allowed: bool | None) -> Number:
    """It is oo at a point that is not allowed or is proved to have no value, and nan if it is not known."""
    if allowed is False or isinstance(value, Undefined):
        return OO
    return ball(value) if allowed and not isinstance(value, NoValue) else arb.nan()


@dataclass(eq=False)
class Valley(Place):
    """A local infimum: the formula is certainly lower at the point `lowest` than at `lo` and at `hi`."""

    lowest: fmpq
    slope: Expr | None
    allow: Callable[[Mapping[Sym, Any]], bool | None] | None

    def height(self, x: fmpq) -> Number:
        allowed = self.allow({**self.at, self.x: x}) if self.allow else True
        try:
            return as_a_height(self._get(self.f.formula, x) if allowed else None, allowed)
        except NoValue as reason:
            return as_a_height(reason, allowed)

    def value(self, formula: Expr, exact: bool = False) -> Number:
        place = self.number
        if self.f.frame({}, exact).run.estimates:  # a parabola falls no further than it rises on the way out
            least = self._get(formula, self.lowest, exact)
            rises = (self._try(formula, end) - least for end in (self.lo, self.hi))
            return least + arb(0, max((x.abs_upper() for x in rises if x.is_finite()), default=0))
        if self.slope:
            centred = self._try(formula, place.mid()) + self._try(self.slope, place) * arb(0, place.rad())
            if centred.is_finite():
                return centred
        return self._get(formula, place, exact)

    def _narrow(self) -> None:
        seen: dict[fmpq, arb] = {}
        while self.hi - self.lo > self.tolerance():
            if self.slope and not self.allow and self.brackets(self.slope) and self._follows(self.slope):
                return
            if not (self._compare_values(4, seen) or self._compare_values(12, seen)):
                return

    def _follows(self, slope: Expr) -> bool:
        """Close in on a zero of the derivative, unless that turns out to be the higher of two dips."""
        before = self.lo, self.hi
        self.close_in(partial(self._try, slope))
        middle = (self.lo + self.hi) / 2
        if self.height(middle) > self.height(self.lowest) + abs(self.height(self.lo) - self.height(self.hi)):
            (self.lo, self.hi), self.slope = before, None
            return False
        self.lowest = middle
        return True

    def _compare_values(self, parts: int, seen: dict[fmpq, arb]) -> bool:
        """Move the ends in to the nearest points that are certainly higher than the lowest."""
        points = [self.lowest, *(self.lo + (self.hi - self.lo) * fmpq(i, parts) for i in range(1, parts))]
        seen.update({x: self.height(x) for x in points if x not in seen})
        valued = [x for x in points if seen[x].is_finite()]
        self.lowest = lowest = min(valued, key=lambda x: seen[x].upper(), default=self.lowest)
        higher = [x for x in points if seen[x] > seen[lowest]]
        width = self.hi - self.lo
        self.lo = max((x for x in higher if x < lowest), default=self.lo)
        self.hi = min((x for x in higher if x > lowest), default=self.hi)
        return bool(4 * (self.hi - self.lo) <= 3 * width)


def dips(heights: Sequence[arb]) -> Iterator[tuple[arb, tuple[int, int, int]]]:
    """How low the curve might well go between two samples that are certainly higher than one between them."""
    known = [i for i, height in enumerate(heights) if not height.is_nan()]
    left = lowest = None
    for before, i in zip(known, known[1:], strict=False):
        if heights[i] < heights[before]:
            left, lowest = before, i
        elif left is not None and lowest is not None and heights[i] > heights[lowest]:
            rise = (heights[left] - heights[lowest]).max(heights[i] - heights[lowest])
            yield ((heights[lowest] - 4 * rise).lower() if rise.is_finite() else -OO), (left, lowest, i)
            left = None


def sample_points(
    lo: Fraction | None, hi: Fraction | None, formulas: Sequence[Expr], fine: bool
) -> list[Fraction]:
    """Evenly spaced in a finite range, and in ratio toward its ends and toward infinity. The ratios reach
    well past every number in the formulas and its reciprocal, one of which sets the unit."""
    numbers = [abs(x.value) for x in t.walk(*formulas) if isinstance(x, t.Num) and x.value]
    reach = max((abs(x.numerator.bit_length() - x.denominator.bit_length()) for x in numbers), default=0)
    reach = min(reach, 200) + (20 if fine else 6)
    if lo is not None and hi is not None:
        count = 96 if fine else 32
        near = [Fraction(1, 2**k) for k in range(6, reach + 10, 2 if fine else 4)]
        shares = {*(Fraction(i, count) for i in range(count + 1)), *near, *(1 - share for share in near)}
        return sorted({lo + (hi - lo) * share for share in shares})
    octaves, steps = range(-reach, reach + (20 if fine else 8)), (4, 5, 6) if fine else (4, 6)
    sizes = [Fraction(0), *(Fraction(math.ldexp(step, k - 2)) for k in octaves for step in steps)]
    if lo is None and hi is None:
        return sorted({*sizes, *(-size for size in sizes)})
    return [lo + size for size in sizes] if lo is not None else sorted((hi or 0) - size for size in sizes)
