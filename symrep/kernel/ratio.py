"""Rational functions in numbered variables, over FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import compress, count
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

Monomial = tuple[tuple[int, int], ...]  # (variable, exponent), by variable
_LARGEST_PRODUCT = 2_000_000  # pairs of terms


class TooLarge(Exception):
    """The algebra would outgrow its limits."""


@cache
def _ring(variables: int) -> Any:
    return fmpq_mpoly_ctx.get(("x", max(16, 1 << (variables - 1).bit_length())), "lex")


def _times(left: Any, right: Any) -> Any:
    if len(left) * len(right) > _LARGEST_PRODUCT:
        raise TooLarge
    return left * right


def _coprime(one: Any, monic: Any) -> tuple[Any, Any, Any]:
    """Both without their greatest common divisor, and that divisor, which is monic."""
    common = monic if monic.is_one() else one.gcd(monic)
    return (one, monic, common) if common.is_one() else (one / common, monic / common, common)


def _within(ring: Any, poly: Any) -> Any:
    """`poly` in a larger ring. Most are constants, for which matching the variables is wasted."""
    if poly.is_constant():
        return ring.constant(poly.leading_coefficient() if poly else 0)
    return poly.project_to_context(ring)


class Ratio:
    """`num`/`den` in lowest terms, with `den` monic."""

    def __init__(self, num: Any, den: Any = None) -> None:
        if den is None:
            den = num.context().constant(1)
        elif not den.is_one():
            if den.is_zero():
                raise ZeroDivisionError
            if not (common := num.gcd(den)).is_one():
                num, den = num / common, den / common
            if (lead := den.leading_coefficient()) != 1:
                num, den = num / lead, den / lead
        self.num, self.den = num, den

    @staticmethod
    def of(value: Ratio | Fraction | int) -> Ratio:
        return value if isinstance(value, Ratio) else _constant(value.numerator, value.denominator)

    @staticmethod
    @cache
    def variable(index: int) -> Ratio:
        return Ratio(_ring(index + 1).gen(index))

    @staticmethod
    def term(monomial: Monomial, weight: Fraction | int = 1) -> Ratio:
        result = Ratio.of(weight)
        for index, power in monomial:
            result *= Ratio.variable(index) ** power
        return result

    def beside(self, other: Ratio | Fraction | int) -> tuple[Any, Any, Any, Any]:
        """Both numerators and denominators, in one ring."""
        other = Ratio.of(other)
        parts = self.num, self.den, other.num, other.den
        if self.num.context() is other.num.context():
            return parts
        if self.num.context().nvars() < (ring := other.num.context()).nvars():
            return _within(ring, self.num), _within(ring, self.den), *parts[2:]
        ring = self.num.context()
        return *parts[:2], _within(ring, other.num), _within(ring, other.den)

    def __add__(self, other: Ratio | Fraction | int) -> Ratio:
        a, b, c, d = self.beside(other)
        if b == d:
            return Ratio(a + c, b)
        b, d, common = _coprime(b, d)  # Henrici: only a factor of `common` can cancel
        top, common, _ = _coprime(_times(a, d) + _times(c, b), common)
        return _reduced(top, _times(_times(b, d), common))

    def __neg__(self) -> Ratio:
        return _reduced(-self.num, self.den)

    def __sub__(self, other: Ratio | Fraction | int) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio | Fraction | int) -> Ratio:
        a, b, c, d = self.beside(other)
        if c.is_constant() and d.is_one() and c:
            return _reduced(a * c, b)
        (a, d, _), (c, b, _) = _coprime(a, d), _coprime(c, b)
        return _reduced(_times(a, c), _times(b, d))

    def __truediv__(self, other: Ratio | Fraction | int) -> Ratio:
        other = Ratio.of(other)
        if other.num.is_zero():
            raise ZeroDivisionError
        lead = other.num.leading_coefficient()
        return self * _reduced(other.den / lead, other.num / lead)

    def __pow__(self, power: int) -> Ratio:
        if power < 0:
            return Ratio(self.den, self.num) ** -power
        if power < 2:
            return self if power else Ratio.of(1)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ratio | Fraction | int):
            return NotImplemented
        a, b, c, d = self.beside(other)
        return bool(a == c and b == d)

    def __hash__(self) -> int:
        return hash((len(self.num), len(self.den), self.variables))

    @property
    def above(self) -> Ratio:
        return Ratio(self.num)

    @property
    def below(self) -> Ratio:
        return Ratio(self.den)

    @cached_property
    def constant(self) -> Fraction | None:
        if not (self.num.is_constant() and self.den.is_one()):
            return None
        return self.leading if self.num else Fraction(0)

    @property
    def leading(self) -> Fraction:
        value = self.num.leading_coefficient()
        return Fraction(int(value.p), int(value.q))

    @cached_property
    def variables(self) -> frozenset[int]:
        parts = (part for part in (self.num, self.den) if not part.is_constant())
        return frozenset(i for part in parts for i in compress(count(), part.degrees()))

    @cached_property
    def terms(self) -> tuple[tuple[Monomial, Fraction], ...]:
        """The terms of the numerator."""
        used = sorted(self.variables)
        return tuple(
            (tuple((i, int(powers[i])) for i in used if powers[i]), Fraction(int(c.p), int(c.q)))
            for powers, c in self.num.terms()
        )

    @cached_property
    def factors(self) -> tuple[Fraction, tuple[tuple[Ratio, int], ...]]:
        """A constant, and irreducible polynomials with their powers, negative for the denominator."""
        if len(self.num) == len(self.den) == 1:
            powers = (*self.terms[0][0], *((index, -n) for index, n in self.below.terms[0][0]))
            return self.leading, tuple((Ratio.variable(index), n) for index, n in powers)
        (top, above), (bottom, below) = self.num.factor(), self.den.factor()
        unit = top / bottom
        found = [(Ratio(poly), int(n)) for poly, n in above] + [(Ratio(poly), -int(n)) for poly, n in below]
        return Fraction(int(unit.p), int(unit.q)), tuple(found)

    def by_power(self, index: int) -> dict[int, Ratio]:
        """The numerator's coefficients, by the power of one variable."""
        return {monomial[0][1] if monomial else 0: part for monomial, part in self.split(frozenset({index}))}

    def split(self, chosen: frozenset[int]) -> Iterator[tuple[Monomial, Ratio]]:
        """The numerator as a polynomial in the `chosen` variables: each monomial with its coefficient."""
        groups: dict[Monomial, dict[tuple[Any, ...], Any]] = {}
        used = sorted(chosen & self.variables)
        for powers, weight in self.num.terms():
            rest = list(powers)
            for index in used:
                rest[index] = 0
            groups.setdefault(tuple((i, int(powers[i])) for i in used if powers[i]), {})[tuple(rest)] = weight
        return ((monomial, Ratio(self.num.context().from_dict(terms))) for monomial, terms in groups.items())


def _reduced(num: Any, den: Any) -> Ratio:
    """A ratio that is known to be in lowest terms already."""
    result = Ratio.__new__(Ratio)
    result.num, result.den = num, den
    return result


@lru_cache(maxsize=1 << 10)
def _constant(numerator: int, denominator: int) -> Ratio:
    return Ratio(_ring(1).constant(fmpq(numerator, denominator)))
