"""Closing in on the place where a function changes its sign."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, ctx, fmpq

#: It gives nan where it has no value.
Rising = Callable[[fmpq], arb]


@dataclass(eq=False)
class Bracket:
    """`lo` moves only to where the function is certainly negative, and `hi` to where it is positive."""

    lo: fmpq
    hi: fmpq

    def __post_init__(self) -> None:
        self._first_width = self.hi - self.lo

    def tolerance(self) -> fmpq:
        unit = fmpq(1, 2 ** (ctx.prec - 16))
        return unit * max(abs(self.lo), abs(self.hi), unit * self._first_width)

    def close_in(self, rising: Rising) -> None:
        """By the secant method, with a bisection whenever it has been slow."""
        (x0, y0), (x1, y1) = ((x, rising(x).mid()) for x in (self.lo, self.hi))
        widths = [self.hi - self.lo]
        while self.hi - self.lo > (tolerance := self.tolerance()):
            guess = (x1 - y1 * (x1 - x0) / (y1 - y0)).mid() if y1 != y0 else arb.nan()
            x = guess.fmpq() if guess.is_finite() and abs(guess) < 1e300 else self.lo
            if abs(x - x1) < tolerance / 2:
                x = x1 + (tolerance / 2 if x1 == self.lo else -tolerance / 2)
            if not self.lo < x < self.hi or (len(widths) > 4 and 2 * widths[-1] > widths[-5]):
                x = (self.lo + self.hi) / 2
            y = rising(x)
            if not (y < 0 or y > 0):
                self._surround(rising, x, tolerance / 2)
                return
            self.lo, self.hi = (x, self.hi) if y < 0 else (self.lo, x)
            x0, y0, x1, y1 = x1, y1, x, y.mid()
            widths.append(self.hi - self.lo)

    def _surround(self, rising: Rising, x: fmpq, gap: fmpq) -> None:
        """There is no clear sign at `x`: find the nearest points where there is."""
        while gap < self.hi - self.lo:
            for near in (x - gap, x + gap):
                if self.lo < near < self.hi:
                    y = rising(near)
                    self.lo, self.hi = (near if y < 0 else self.lo), (near if y > 0 else self.hi)
            if self.hi - self.lo <= 2 * gap:
                return
            gap *= 256
