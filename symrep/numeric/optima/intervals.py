"""Arithmetic on intervals given by their ends. Unlike balls, they can be endless, or span many magnitudes.

A result holds the operation's value at all those points of the arguments at which it has one.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb

from symrep.numeric.balls.arithmetic import Number, ball

OO = arb.pos_inf()
_ZERO = arb(0)
#: The exponential of more than this is bounded, and not computed.
_VAST = arb(2**60)


def _down(x: arb) -> arb:
    return x.lower() if x.is_finite() else x if x == OO else -OO


def _up(x: arb) -> arb:
    return x.upper() if x.is_finite() else x if x == -OO else OO


@dataclass(frozen=True, slots=True)
class Interval:
    """The ends are exact, and may be infinite."""

    lo: arb = -OO
    hi: arb = OO

    @staticmethod
    def holding(*numbers: Number) -> Interval:
        balls = list(map(ball, numbers))
        return Interval(min(map(_down, balls)), max(map(_up, balls)))

    @property
    def sign(self) -> int | None:
        return 1 if self.lo > 0 else -1 if self.hi < 0 else 0 if self.lo == self.hi else None

    def __and__(self, other: Interval) -> Interval:
        return Interval(max(self.lo, other.lo), min(self.hi, other.hi))

    def __neg__(self) -> Interval:
        return Interval(_down(-self.hi), _up(-self.lo))

    def __add__(self, other: Interval) -> Interval:
        return Interval(_down(self.lo + other.lo), _up(self.hi + other.hi))

    def __mul__(self, other: Interval) -> Interval:
        corners = ((x, y) for x in (self.lo, self.hi) for y in (other.lo, other.hi))
        return Interval.holding(*(_ZERO if x.is_zero() or y.is_zero() else x * y for x, y in corners))

    def __abs__(self) -> Interval:
        return self.greater(-self) & NOT_NEGATIVE

    def greater(self, other: Interval) -> Interval:
        return Interval(max(self.lo, other.lo), max(self.hi, other.hi))

    def reciprocal(self) -> Interval:
        if self.lo < 0:
            return -(-self).reciprocal() if self.hi <= 0 else Interval()
        return Interval(_down(1 / self.hi) if self.hi < OO else _ZERO, _up(1 / self.lo))

    def to_the(self, n: int) -> Interval:
        if n <= 0:
            return self.to_the(-n).reciprocal() if n else Interval.holding(arb(1))
        base = self if n % 2 else abs(self)
        return Interval.holding(*(x**n if x.is_finite() else x for x in (base.lo, base.hi)))

    def exp(self) -> Interval:
        lo = _down(min(self.lo, _VAST).exp()) if self.lo > -_VAST else _ZERO
        return Interval(lo, _up(max(self.hi, -_VAST).exp()) if self.hi < _VAST else OO)

    def log(self) -> Interval:
        return Interval(_down(self.lo.log()) if self.lo > 0 else -OO, _up(self.hi.log()))

    def power(self, exponent: Interval) -> Interval:
        """A negative base has a power only where the exponent is an integer."""
        if self.lo < 0 and not exponent.lo > exponent.hi.floor():
            return Interval()
        return (exponent * self.log()).exp()

    def floor(self) -> Interval:
        return Interval(_down(self.lo.floor()), _up(self.hi.floor()))


NOT_NEGATIVE = Interval(_ZERO, OO)
