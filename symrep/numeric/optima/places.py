"""A value of a real symbol: a rational, or a root that is enclosed as tightly as the precision allows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import ZERO, Number, ball, between, fraction, rational
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.value import significant
from symrep.numeric.evaluation.certified import Evaluator


class Place:
    """A value of `x` from `lo` to `hi`. `at` gives the other symbols theirs, and `f` does the evaluating."""

    def __init__(self, f: Evaluator, at: Mapping[Sym, Any], x: Sym, lo: fmpq, hi: fmpq) -> None:
        self.f, self.at, self.x, self.lo, self.hi = f, at, x, lo, hi
        #: Formulas whose value here is known exactly, although the place is not.
        self.equal: dict[Expr, Expr] = {}
        self._first_width, self._bits = hi - lo, 0

    @property
    def number(self) -> Number:
        if self._bits < ctx.prec and self.lo != self.hi:
            self._narrow()
            self._bits = ctx.prec
        return self.lo if self.lo == self.hi else between(self.lo, self.hi)

    def value(self, formula: Expr, exact: bool = False) -> Number:
        number = self.number
        return self._get(t.substitute(formula, self.equal) if self.equal else formula, number, exact)

    def _narrow(self) -> None:
        """Move `lo` and `hi` in."""

    def _get(self, formula: Expr, x: Number, exact: bool = False) -> Number:
        return self.f.frame({**self.at, self.x: x}, exact).get(formula)

    def _try(self, formula: Expr | None, x: Number) -> arb:
        """Not a number where there is no value, so that every comparison fails."""
        try:
            found: arb = ball(self._get(formula, x)) if formula else arb.nan()
        except NoValue:
            return arb.nan()
        return found

    def _tolerance(self) -> fmpq:
        unit = fmpq(1, 2 ** (ctx.prec - 16))
        return unit * max(abs(self.lo), abs(self.hi), unit * self._first_width)

    def brackets(self, rising: Expr | None) -> bool:
        return bool(self._try(rising, self.lo) < 0 < self._try(rising, self.hi))

    def _follow(self, rising: Expr) -> None:
        """Close in on a change of sign by the secant method, with a bisection whenever it has been slow."""
        (x0, y0), (x1, y1) = ((x, self._try(rising, x).mid()) for x in (self.lo, self.hi))
        widths = [self.hi - self.lo]
        while self.hi - self.lo > (tolerance := self._tolerance()):
            guess = (x1 - y1 * (x1 - x0) / (y1 - y0)).mid() if y1 != y0 else arb.nan()
            x = guess.fmpq() if guess.is_finite() and abs(guess) < 1e300 else self.lo
            if abs(x - x1) < tolerance / 2:
                x = x1 + (tolerance / 2 if x1 == self.lo else -tolerance / 2)
            if not self.lo < x < self.hi or (len(widths) > 4 and 2 * widths[-1] > widths[-5]):
                x = (self.lo + self.hi) / 2
            y = self._try(rising, x)
            if not (y < 0 or y > 0):
                self._surround(rising, x, tolerance / 2)
                return
            self.lo, self.hi = (x, self.hi) if y < 0 else (self.lo, x)
            x0, y0, x1, y1 = x1, y1, x, y.mid()
            widths.append(self.hi - self.lo)

    def _surround(self, rising: Expr, x: fmpq, gap: fmpq) -> None:
        """There is no clear sign at `x`: find the nearest points where there is."""
        while gap < self.hi - self.lo:
            for near in (x - gap, x + gap):
                if self.lo < near < self.hi:
                    y = self._try(rising, near)
                    self.lo, self.hi = (near if y < 0 else self.lo), (near if y > 0 else self.hi)
            if self.hi - self.lo <= 2 * gap:
                return
            gap *= 256

    def simple_points(self) -> Iterator[fmpq]:
        """Zero, a short decimal or a short fraction, on which the ends have closed in."""
        middle = (self.lo + self.hi) / 2
        decimal = rational(Fraction(significant(middle, 24) or 0))
        size = fmpq(10) ** int(0.30103 * (middle.p.bit_length() - middle.q.bit_length()))
        short = (rational(fraction(middle / x).limit_denominator(10**12)) * x for x in (fmpq(1), size))
        return (x for x in dict.fromkeys((ZERO, decimal, *short)) if self.lo <= x <= self.hi)


class Root(Place):
    """The one zero of a formula that is continuous and `rising` from `lo` to `hi`."""

    def __init__(self, f: Evaluator, at: Mapping[Sym, Any], x: Sym, lo: fmpq, hi: fmpq, rising: Expr) -> None:
        super().__init__(f, at, x, lo, hi)
        self.rising = rising

    def _narrow(self) -> None:
        self._follow(self.rising)
        for x in self.simple_points() if not self._bits else ():
            try:
                if self._get(self.rising, x, exact=True) == ZERO:
                    self.lo = self.hi = x
                    return
            except NoValue:
                continue
