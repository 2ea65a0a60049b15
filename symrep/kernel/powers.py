"""The laws of powers and logarithms, for the normal form. Each is used only where it is valid."""

from __future__ import annotations

from fractions import Fraction
from math import floor, lcm

from flint import fmpz

from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.tree import Expr
from symrep.kernel.atoms import Normaliser
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.ratio import Ratio

_LARGEST_EXPONENT = 2000
_MOST_SPARE = 4
_LARGEST_FACTORED = 10**18


def power(algebra: Normaliser, base: Expr, exp: Ratio) -> Ratio:
    """(xy)^n = x^n y^n for an integer n and x, y not 0; and for any real exponent if x, y > 0."""
    count = exp.constant
    if count is not None and count.denominator == 1 and abs(count) <= _LARGEST_EXPONENT:
        return algebra.value(base) ** int(count)
    value = algebra.strictly.value(base)
    if value == 1 or (value == 0 and algebra.sign(exp) == POSITIVE):
        return value
    integral = is_integer(algebra.written(exp))
    if integral and algebra.may_divide_by(value):
        unit, factors = value.factors
        parts, negative = _primes(abs(unit)), unit < 0
        for factor, times in factors:
            turned = not algebra.sign(factor) & POSITIVE
            parts.append((-factor if turned else factor, times))
            negative ^= turned and times % 2 == 1
        parts += [(Ratio.of(-1), 1)] * negative
    elif algebra.sign(value) == POSITIVE or algebra.knows(t.Compare(">", base, t.ZERO)):
        parts = _positive_parts(algebra, value)
    else:
        spare = 0  # x^(n + 1) = x^n x for n >= 0, even where x may be 0
        while integral and spare < _MOST_SPARE + dict(exp.terms).get((), 0) <= 2 * _MOST_SPARE:
            if algebra.sign(exp - (spare + 1)) & NEGATIVE:
                break
            spare += 1
        return value**spare * algebra.atom(t.Pow(algebra.written(value), algebra.written(exp - spare)))
    result = Ratio.of(1)
    for factor, times in parts:
        result *= _of_a_factor(algebra, factor, exp * times)
    return result


def exponential(algebra: Normaliser, exp: Ratio) -> Ratio:
    """exp(x + y) = exp(x) exp(y), and exp(y log x) = x^y."""
    result = Ratio.of(1)
    for weight, part in _additive_parts(algebra, exp):
        for index in sorted(part.variables):
            rest = part / Ratio.variable(index)
            match algebra.atoms.formulas[index]:
                case t.Call("log", (base,)) if (
                    index not in rest.variables and algebra.facts.sign(base) == POSITIVE
                ):
                    result *= power(algebra, base, rest * weight)
                    break
        else:
            result *= _raised(algebra, None, weight, part)
    return result


def logarithm(algebra: Normaliser, value: Ratio) -> Ratio:
    """log(xy) = log x + log y and log(x^y) = y log x, for x, y > 0."""
    result = Ratio.of(0)
    for factor, times in _positive_parts(algebra, value):
        match algebra.written(factor):
            case t.Call("exp", (exp,)):
                result += algebra.value(exp) * times
            case t.Pow(base, exp) if algebra.facts.sign(base) == POSITIVE:
                result += algebra.value(exp * t.Call("log", (base,))) * times
            case other:
                result += algebra.atom(t.Call("log", (other,))) * times
    return result


def _primes(value: Fraction) -> list[tuple[Ratio, int]]:
    found: list[tuple[Ratio, int]] = []
    for whole, way in ((value.numerator, 1), (value.denominator, -1)):
        factors = fmpz(whole).factor() if whole < _LARGEST_FACTORED else [(whole, 1)]
        found += ((Ratio.of(int(prime)), way * int(times)) for prime, times in factors)
    return found


def _positive_parts(algebra: Normaliser, value: Ratio) -> list[tuple[Ratio, int]]:
    """A positive `value` as a product of powers of positive factors. Those of unknown sign stay together."""
    if value == 0:
        return [(value, 1)]
    unit, factors = value.factors
    parts, rest = _primes(abs(unit)), value / abs(unit)
    for factor, times in factors:
        if (mask := algebra.sign(factor)) in (POSITIVE, NEGATIVE):
            parts.append((factor if mask == POSITIVE else -factor, times))
            rest /= parts[-1][0] ** times
    return parts if rest == 1 else [*parts, (rest, 1)]


def _of_a_factor(algebra: Normaliser, factor: Ratio, exp: Ratio) -> Ratio:
    """(x^y)^z = x^(yz) for x > 0 or integers y and z, and x^(y + z) = x^y x^z."""
    match algebra.written(factor):
        case t.Call("exp", (inner,)):
            return exponential(algebra, algebra.strictly.value(inner) * exp)
        case t.Pow(base, inner):
            integral = is_integer(inner) and is_integer(algebra.written(exp))
            if integral or algebra.facts.sign(base) == POSITIVE:
                return power(algebra, base, algebra.strictly.value(inner) * exp)
    result = Ratio.of(1)
    for weight, part in _additive_parts(algebra, exp):
        if part == 1 and abs(weight) <= _LARGEST_EXPONENT:
            result, weight = result * factor ** floor(weight), weight % 1
        result *= _raised(algebra, factor, weight % 2 if factor == -1 else weight, part)
    return result


def _additive_parts(algebra: Normaliser, exp: Ratio) -> list[tuple[Fraction, Ratio]]:
    if exp != 0 and algebra.sign(exp.below) & NIL:
        return [(exp.leading, exp / exp.leading)]
    return [(weight, Ratio.term(monomial) / exp.below) for monomial, weight in exp.terms]


def _raised(algebra: Normaliser, base: Ratio | None, weight: Fraction, part: Ratio) -> Ratio:
    """base^(weight part), or exp of that exponent, as a whole power of one atom."""
    if not weight:
        return Ratio.of(1)
    atoms, key = algebra.atoms, (base, part)
    root = lcm(atoms.roots.get(key, 1), weight.denominator)
    if base is not None and weight.denominator == 1 and algebra.sign(base) != POSITIVE:
        root = 1
    elif abs(weight * root) <= _LARGEST_EXPONENT and atoms.roots.setdefault(key, root) != root:
        atoms.roots[key] = root
        atoms.revisions += 1
    count = int(weight * root) if abs(weight * root) <= _LARGEST_EXPONENT else 1 if weight > 0 else -1
    exp = algebra.written(part * weight / count)
    return algebra.atom(t.Call("exp", (exp,)) if base is None else algebra.written(base) ** exp) ** count
