"""A local minimum in a real symbol, enclosed as tightly as the current precision allows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from symrep.formula.tree import Sym
from symrep.numeric.arithmetic import ZERO, Number, ball, between, fraction, rational
from symrep.numeric.certified import Evaluator
from symrep.numeric.errors import NoValue, Undefined


class Valley:
    """A minimum between `lo` and `hi`, which close in on it. `at` gives the other symbols their values."""

    def __init__(
        self, f: Evaluator, slope: Evaluator | None, at: Mapping[Sym, Any], x: Sym, lo: fmpq, hi: fmpq
    ) -> None:
        self.f, self.slope, self.at, self.x, self.lo, self.hi = f, slope, at, x, lo, hi
        self._first_width, self._bits = hi - lo, 0
        #: Whether the derivative is known to change sign here.
        self.is_level = False

    def _get(self, g: Evaluator, x: Number, exact: bool = False) -> Number:
        return g.frame({self.x: x, **self.at}, exact).get(g.formula)

    def _try(self, g: Evaluator | None, x: Number) -> arb:
        """Not a number where there is no value, so that every comparison fails."""
        try:
            found: arb = ball(self._get(g, x)) if g else arb.nan()
        except NoValue:
            return arb.nan()
        return found

    @property
    def place(self) -> Number:
        self._narrow()
        return self.lo if self.lo == self.hi else between(self.lo, self.hi)

    def value(self, exact: bool) -> Number:
        place = self.place
        middle = self._get(self.f, (self.lo + self.hi) / 2, exact)
        if self.f.frame({}, exact).run.estimates:  # a parabola falls no further than it rises on the way out
            rise = max((self._try(self.f, end) - middle).abs_upper() for end in (self.lo, self.hi))
            return middle + arb(0, rise / 4)
        if type(place) is fmpq:
            return middle
        centred = middle + self._try(self.slope, place) * arb(0, place.rad())
        return centred if centred.is_finite() else self._get(self.f, place)

    def _tolerance(self) -> fmpq:
        unit = fmpq(1, 2 ** (ctx.prec - 16))
        return unit * max(abs(self.lo), abs(self.hi), unit * self._first_width)

    def _narrow(self) -> None:
        if self._bits >= ctx.prec:
            return
        self._bits = ctx.prec
        seen: dict[fmpq, arb] = {}
        while self.hi - self.lo > self._tolerance():
            if self._try(self.slope, self.lo) < 0 < self._try(self.slope, self.hi):
                self.is_level = True
                self._follow_the_slope()
                break
            if not (self._compare_values(4, seen) or self._compare_values(12, seen)):
                break
        self._recognise()

    def _compare_values(self, parts: int, seen: dict[fmpq, arb]) -> bool:
        """Move the ends in to the nearest points that are certainly higher than the lowest."""
        points = [self.lo + (self.hi - self.lo) * fmpq(i, parts) for i in range(parts + 1)]
        seen.update({x: self._try(self.f, x) for x in points if x not in seen})
        valued = [x for x in points if seen[x].is_finite()]
        if not valued:
            return False
        lowest = min(valued, key=lambda x: seen[x].upper())
        higher = [x for x in points if x not in valued or seen[x] > seen[lowest]]
        before = self.lo, self.hi
        self.lo = max((x for x in higher if x < lowest), default=self.lo)
        self.hi = min((x for x in higher if x > lowest), default=self.hi)
        return bool(4 * (self.hi - self.lo) <= 3 * (before[1] - before[0]))

    def _follow_the_slope(self) -> None:
        """The secant method on the derivative, with a bisection whenever it has been slow."""
        (x0, y0), (x1, y1) = ((x, self._try(self.slope, x).mid()) for x in (self.lo, self.hi))
        widths = [self.hi - self.lo]
        while self.hi - self.lo > (tolerance := self._tolerance()):
            guess = (x1 - y1 * (x1 - x0) / (y1 - y0)).mid() if y1 != y0 else arb.nan()
            x = guess.fmpq() if guess.is_finite() and abs(guess) < 1e300 else self.lo
            if abs(x - x1) < tolerance / 2:
                x = x1 + (tolerance / 2 if x1 == self.lo else -tolerance / 2)
            if not self.lo < x < self.hi or (len(widths) > 4 and 2 * widths[-1] > widths[-5]):
                x = (self.lo + self.hi) / 2
            y = self._try(self.slope, x)
            if not (y < 0 or y > 0):
                self._surround(x, tolerance / 2)
                return
            self.lo, self.hi = (x, self.hi) if y < 0 else (self.lo, x)
            x0, y0, x1, y1 = x1, y1, x, y.mid()
            widths.append(self.hi - self.lo)

    def _surround(self, x: fmpq, gap: fmpq) -> None:
        """The derivative has no clear sign at `x`: find the nearest points where it has."""
        while gap < self.hi - self.lo:
            for near in (x - gap, x + gap):
                if self.lo < near < self.hi:
                    y = self._try(self.slope, near)
                    self.lo, self.hi = (near if y < 0 else self.lo), (near if y > 0 else self.hi)
            if self.hi - self.lo <= 2 * gap:
                return
            gap *= 256

    def simple_point(self) -> Fraction | None:
        """A rational with a small denominator on which the ends have closed in."""
        x = fraction((self.lo + self.hi) / 2).limit_denominator(10**6)
        return x if self.lo <= rational(x) <= self.hi <= self.lo + self._first_width / 2**50 else None

    def _recognise(self) -> None:
        """A simple point at which the derivative is exactly zero, or ceases to exist, is the place."""
        if self.slope is None or self.lo == self.hi or (point := self.simple_point()) is None:
            return
        x = rational(point)
        try:
            level = self._get(self.slope, x, exact=True) == ZERO
        except NoValue as reason:
            level = isinstance(reason, Undefined) and self._try(self.f, x).is_finite()
        if level:
            self.lo = self.hi = x


def sample_points(lo: Fraction | None, hi: Fraction | None, fine: bool) -> list[Fraction]:
    """Evenly spaced in a finite range, and in ratio toward its ends and toward infinity."""
    if lo is not None and hi is not None:
        count = 96 if fine else 32
        near = [Fraction(1, 2**k) for k in (range(7, 31, 2) if fine else (6, 8, 12))]
        shares = {*(Fraction(i, count) for i in range(count + 1)), *near, *(1 - share for share in near)}
        return sorted({lo + (hi - lo) * share for share in shares})
    octaves, steps = (range(-20, 40), (4, 5, 6)) if fine else (range(-8, 24), (4, 6))
    sizes = [Fraction(0), *(Fraction(math.ldexp(step, k - 2)) for k in octaves for step in steps)]
    if lo is None and hi is None:
        return sorted({*sizes, *(-size for size in sizes)})
    return [lo + size for size in sizes] if lo is not None else sorted((hi or 0) - size for size in sizes)
