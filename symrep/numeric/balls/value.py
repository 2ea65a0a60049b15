"""A result as it is shown: correctly rounded digits, or the reason that there are none."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from flint import arb, ctx, fmpq, fmpz

from symrep.numeric.balls.arithmetic import HALF, Number, fraction
from symrep.numeric.balls.errors import Infinite, NoValue, Undefined

Kind = Literal["certified", "estimate", "infinite", "undefined", "unknown"]
_HALF = arb(0.5)


@dataclass(slots=True, unsafe_hash=True)  # never changed; freezing it would slow long tables by a tenth
class Value:
    """`text` is the correct rounding if `kind` is "certified", and "" if there is no value to show."""

    kind: Kind
    text: str = ""
    #: Why there is no number, or how an estimate was made and how large its error is.
    note: str = ""
    #: The value itself, where it was computed as a rational.
    exact: Fraction | None = None

    @property
    def lower(self) -> Fraction:
        """The true value of a certified result lies from `lower` to `upper`."""
        return self._moved(-1)

    @property
    def upper(self) -> Fraction:
        return self._moved(1)

    def _moved(self, halves: int) -> Fraction:
        if self.kind not in ("certified", "estimate"):
            raise ValueError(f"there is no number: {self.note}")
        if self.exact is not None or self.text == "0":
            return self.exact or Fraction(0)
        mantissa, _, exponent = self.text.partition("e")
        whole, _, decimals = mantissa.partition(".")
        unit = fmpq(10) ** (int(exponent or 0) - len(decimals))
        return fraction((fmpz(whole + decimals) + halves * HALF) * unit)

    @property
    def expr(self) -> Any:
        """As SymPy: a rational where that is known, a float with the digits shown, an infinity, or nan."""
        import sympy

        if self.kind == "infinite":
            return -sympy.oo if self.text.startswith("-") else sympy.oo
        if not self.text:
            return sympy.nan
        middle = self._moved(0)
        exact = sympy.Rational(middle.numerator, middle.denominator)
        figures = self.text.partition("e")[0].replace(".", "").lstrip("-0")
        return exact if self.exact is not None or not figures else sympy.Float(exact, len(figures))

    def __float__(self) -> float:
        return float(self.text.replace("oo", "inf") or "nan")

    def __str__(self) -> str:
        if self.kind == "estimate":
            return f"~{self.text}"
        return self.text or self.kind


def failed(reason: NoValue) -> Value:
    if isinstance(reason, Infinite):
        return Value("infinite", "oo" if reason.sign > 0 else "-oo", str(reason))
    return Value("undefined" if isinstance(reason, Undefined) else "unknown", note=str(reason))


class Rounding:
    """Turns numbers into values with so many significant digits, or into None if a digit is uncertain.

    Neighbours in a table mostly have the same sign and exponent, so those of the last number are tried first.
    """

    def __init__(self, digits: int) -> None:
        self.digits, self._power_of_ten = digits, "1".ljust(digits, "0")
        self._sign, self._exponent, self._scale = "", 0, arb(0)

    def __call__(self, x: Number, estimates: set[str]) -> Value | None:
        if estimates:
            return estimated(x, self.digits, estimates)
        if type(x) is fmpq:
            return Value("certified", significant(x, self.digits) or "", exact=fraction(x))
        figures = str(rounded := (x * self._scale + _HALF).floor().unique_fmpz())
        if rounded is not None and len(figures) == self.digits and figures > self._power_of_ten:
            return Value("certified", self._sign + _pointed(figures, self._exponent))
        if (found := _figures(x, self.digits)) is None:
            return Value("certified", "0") if x == 0 else None
        self._sign, figures, self._exponent = found
        self._scale = _ten_to(self.digits - 1 - self._exponent, ctx.prec) * (-1 if self._sign else 1)
        return Value("certified", self._sign + _pointed(figures, self._exponent))


def estimated(x: Number, digits: int, methods: set[str]) -> Value:
    """An estimate, with no more digits than its error allows."""
    method = " and ".join(sorted(methods))
    if type(x) is fmpq or x.is_exact():
        return Value("estimate", significant(x, digits) or "", f"estimate by {method}")
    error = significant(x.rad() * 1.05, 2)
    if x.rel_accuracy_bits() < 3:
        return Value("unknown", note=f"the estimate by {method} is no larger than its error, about {error}")
    text = significant(x.mid(), max(1, min(digits, int(x.rel_accuracy_bits() * math.log10(2)))))
    return Value("estimate", text or "", f"estimate by {method}, error about {error} before rounding")


def nearest(x: Number) -> Number | None:
    """The integer nearest to `x`, if that is certain. A half goes away from zero."""
    if type(x) is fmpq:
        return (x + HALF).floor() if x >= 0 else -(HALF - x).floor()
    found: fmpz | None = (abs(x) + _HALF).floor().unique_fmpz()
    return found if found is None or x.mid() >= 0 else -found


@lru_cache(maxsize=1024)
def _ten_to(exponent: int, bits: int) -> arb:
    return arb(10) ** exponent


def significant(x: Number, digits: int) -> str | None:
    """The correct rounding of `x` to so many significant digits, or None if the ball is too wide."""
    found = _figures(x, digits)
    return found[0] + _pointed(*found[1:]) if found else "0" if x == 0 else None


def _figures(x: Number, digits: int) -> tuple[str, str, int] | None:
    """The sign, the figures, and the power of ten of the first."""
    exact = type(x) is fmpq
    if x == 0 or (not exact and x.rel_accuracy_bits() < 3 * digits - 4):
        return None
    size = abs(x)
    rough = float(arb(size) if exact else size)
    if 1e-300 < rough < 1e300:
        exponent = math.floor(math.log10(rough) - 1e-9)
    else:
        magnitude = (arb(size).log_base(10) - 1e-9).mid().floor().unique_fmpz()
        if magnitude is None or abs(magnitude) > 1 << (ctx.prec // 2):
            return None
        exponent = int(magnitude)
    # The exponent is the true one or one less. It is raised only once the rounding has overflowed.
    for leading in (exponent, exponent + 1):
        shift = digits - 1 - leading
        scaled = size * (fmpq(10) ** shift if exact else _ten_to(shift, ctx.prec))
        rounded = nearest(scaled)
        if rounded is None and not scaled > fmpz(10) ** digits:
            if exact or not x.is_exact() or abs(shift) > 10**6:
                return None
            return _figures(x.fmpq(), digits)
        if rounded is not None and len(figures := rounded.str()) == digits:
            return "-" if x < 0 else "", figures, leading
    return None


def with_places(units: Number, places: int) -> str:
    """An integer over ten to the `places`, with so many figures after the point."""
    figures: str = abs(fmpz(units)).str().zfill(places + 1)
    return "-" * bool(units < 0) + (f"{figures[:-places]}.{figures[-places:]}" if places else figures)


def _pointed(figures: str, exponent: int) -> str:
    if 0 <= exponent < len(figures) - 1:
        return f"{figures[: exponent + 1]}.{figures[exponent + 1 :]}"
    if -5 <= exponent < 0:
        return f"0.{'0' * (-exponent - 1)}{figures}"
    if exponent == len(figures) - 1:
        return figures
    return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent:+d}"
