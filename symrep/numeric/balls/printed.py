"""A printed number: a string that stands for an interval."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpq

from symrep.formula.errors import InputError
from symrep.formula.limits import check_number
from symrep.numeric.balls.arithmetic import Number, rational
from symrep.numeric.balls.value import nearest, with_places

Agreement = Literal["match", "last-digit", "differs"]
_NUMBER = re.compile(
    r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+)|[*x×·]10\^[({]?([+-]?[0-9]+)[)}]?)?(%?)"
)
#: Spaces beside a sign, or between groups of three figures.
_SPACING = re.compile(r"(?<![0-9\s])\s+|\s+(?![0-9\s])|(?<=[0-9]{3})\s|\s(?=[0-9]{3}(?![0-9]))")


@dataclass(frozen=True)
class Printed:
    """`value` as printed, with `places` figures after the point, times ten to the `exponent`."""

    text: str
    value: Fraction
    places: int
    exponent: int = 0

    @staticmethod
    def read(text: str) -> Printed:
        """From "-41.3786", "1.07e-29", "1.07*10^-29" or "12.5%"."""
        found = _NUMBER.fullmatch(_SPACING.sub("", text.replace("−", "-").replace("–", "-")))
        if not found or not (found[2] or found[3]):
            raise InputError(f"expected a printed number such as -41.3786 or 1.07e-29, not '{text[:40]}'")
        sign, whole, decimals, power = found[1], found[2], found[3] or "", found[4] or found[5] or "0"
        check_number(f"{whole}{decimals}e{power}")
        exponent = int(power) - 2 * len(found[6])
        value = int(sign + whole + decimals) * Fraction(10) ** (exponent - len(decimals))
        return Printed(text.strip(), value, len(decimals), exponent)

    @property
    def unit(self) -> Fraction:
        """One in the last printed place."""
        return Fraction(10) ** (self.exponent - self.places)

    def status(self, true: Number | Fraction) -> Agreement | None:
        """How the true value compares, or None if its ball is too wide to tell. A half may go either way."""
        true = rational(true) if isinstance(true, Fraction) else true
        off = abs(true - rational(self.value)) / rational(self.unit)
        if 2 * off <= 1:
            return "match"
        if off >= 1:
            return "differs"
        return "last-digit" if 2 * off > 1 and off < 1 else None

    def like(self, true: Number, more: int = 0) -> str | None:
        """The true value rounded as this number is printed, or to `more` places, if that is certain."""
        places = self.places + more
        rounded = nearest(true * fmpq(10) ** (places - self.exponent))
        scale = "%" if self.text.endswith("%") else f"e{self.exponent}" if self.exponent else ""
        return None if rounded is None else with_places(rounded, places) + scale
