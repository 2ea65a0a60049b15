"""Orders of growth as x tends to infinity.

A monomial is exp(c_1 b_1(x) + c_2 b_2(x) + ...), where each basic function b is r^x x^s (log x)^j and tends
to infinity, or is log log x. That covers x^p, a^x, exp(-x^2.5), x^x and exp(a^x). Each constant c is kept as
an exact combination of atoms, so that a^x/a^x is exactly 1.

The prover's orders (tactics/limits/growth.py) are not these: their constants are formulas in the parameters,
which it compares by proofs, and they only choose which theorem to try. Here constants are numbers, the scale
is far wider, and certified digits rest on it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import Number, fraction, rational
from symrep.numeric.balls.errors import OutOfReach


class Basic(NamedTuple):
    """r^x x^s (log x)^j, or log log x where all three are neutral. A later one outgrows an earlier one."""

    r: Fraction | int
    s: Fraction | int
    j: Fraction | int


LOG_LOG, LOG, LINEAR = Basic(1, 0, 0), Basic(1, 0, 1), Basic(1, 1, 0)


@dataclass(frozen=True, eq=False)
class Opaque:
    """An irrational constant, equal only to itself."""

    value: arb


#: A product of constants. An integer stands for its logarithm.
Atom = tuple[int | Opaque, ...]
Monomial = frozenset[tuple[tuple[Basic, Atom], Fraction | int]]
#: A real constant, as a rational combination of atoms.
Combination = list[tuple[Atom, Fraction]]


def _collected(entries: Iterable[tuple[tuple[Basic, Atom], Fraction | int]]) -> Monomial:
    total: dict[tuple[Basic, Atom], Fraction | int] = {}
    for key, weight in entries:
        total[key] = total.get(key, 0) + weight
    return _shared(frozenset((key, x if x.denominator > 1 else x.numerator) for key, x in total.items() if x))


@lru_cache(maxsize=1 << 12)
def _shared(monomial: Monomial) -> Monomial:
    """One object for equal monomials, and integers for whole weights, spare most work on fractions."""
    return monomial


def exp_of(basic: Basic, constant: Combination) -> Monomial:
    return _collected(((basic, atom), weight) for atom, weight in constant)


def x_to(exponent: Fraction | int) -> Monomial:
    return exp_of(LOG, [((), Fraction(exponent))])


UNIT: Monomial = frozenset()
X, LOG_X = x_to(1), exp_of(LOG_LOG, [((), Fraction(1))])


@lru_cache(maxsize=1 << 14)
def times(left: Monomial, right: Monomial) -> Monomial:
    return _collected((*left, *right))


def raised(monomial: Monomial, exponent: Combination) -> Monomial:
    return _collected(((b, atom + more), u * v) for (b, atom), u in monomial for more, v in exponent)


@lru_cache(maxsize=1 << 14)
def over(top: Monomial, bottom: Monomial) -> Monomial:
    return times(top, frozenset((key, -weight) for key, weight in bottom))


def log_of(base: fmpq) -> Combination:
    """The logarithm of a positive rational, in those of its small prime factors and what is left."""
    halves = ((base.p, 1), (base.q, -1))
    return [((int(p),), Fraction(side * e)) for n, side in halves for p, e in fmpz(n).factor_smooth(16)]


def exponents(monomial: Monomial) -> dict[Basic, Number]:
    """The constant beside each basic function. Parts are added in order of size, so that equal
    constants get equal balls."""
    parts: dict[Basic, list[Number]] = {}
    for (basic, atom), weight in monomial:
        factors = (arb(part).log() if isinstance(part, int) else part.value for part in atom)
        parts.setdefault(basic, []).append(prod(factors, start=rational(weight)))
    return {basic: sum(sorted(own, key=lambda x: arithmetic.ball(x).mid())) for basic, own in parts.items()}


def is_simple(monomial: Monomial) -> bool:
    """Whether it has the form r^x x^s (log x)^j."""
    return all(basic in (LOG_LOG, LOG, LINEAR) for (basic, _), _ in monomial)


def as_monomial(basic: Basic) -> Monomial:
    if basic == LOG_LOG:
        raise OutOfReach("growth as slow as log(log(x)) is not handled")
    powers = times(x_to(basic.s), raised(LOG_X, [((), Fraction(basic.j))]))
    return times(exp_of(LINEAR, log_of(rational(basic.r))), powers)


def as_basic(monomial: Monomial) -> Basic | None:
    """The basic function that a growing monomial is, if it is one."""
    r, powers = Fraction(1), {LOG: Fraction(0), LOG_LOG: Fraction(0)}
    for (basic, atom), weight in monomial:
        if basic in powers and not atom:
            powers[basic] = Fraction(weight)
        elif basic == LINEAR and len(atom) == 1 and isinstance(atom[0], int) and weight.denominator == 1:
            r *= fraction(fmpq(atom[0]) ** weight.numerator)
        else:
            return None
    return Basic(r, powers[LOG], powers[LOG_LOG])


def value_at(monomial: Monomial, x: fmpq, budget: int) -> Number:
    """Exact where it can be."""
    value, rest = arithmetic.ONE, []
    for entry in monomial:
        (basic, atom), weight = entry
        if basic == LOG and not atom:
            value *= arithmetic.power(x, rational(weight), budget)
        elif basic == LINEAR and len(atom) == 1 and isinstance(atom[0], int) and x < budget:
            value *= arithmetic.power(fmpq(atom[0]), x * rational(weight), budget)
        else:
            rest.append(entry)
    log = arb(x).log()
    total = arithmetic.ZERO
    for basic, constant in exponents(frozenset(rest)).items():
        r, s, j = map(rational, basic)
        parts = (arithmetic.power(u, v, 0) for u, v in ((r, x), (x, s), (log, j)))
        total += constant * (log.log() if basic == LOG_LOG else prod(parts))
    return value * arithmetic.exp(total)
