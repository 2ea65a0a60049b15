"""Building formulas as an author would write them: with no factor 1 and no term 0."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.tree import ONE, ZERO, Expr


def plus(*terms: Expr) -> Expr:
    parts = (part for term in terms for part in (term.terms if isinstance(term, t.Add) else (term,)))
    return t.total(part for part in parts if part is not ZERO)


def negated(value: Expr) -> Expr:
    return value if value is ZERO else value.arg if isinstance(value, t.Neg) else t.Neg(value)


def minus(left: Expr, right: Expr) -> Expr:
    return ZERO if left is right else plus(left, negated(right))


def complement(probability: Expr) -> Expr:
    match probability:
        case t.Add((first, t.Neg(other))) if first is ONE:
            return other
    return minus(ONE, probability)


def _fraction(value: Expr) -> tuple[tuple[Expr, ...], tuple[Expr, ...]]:
    """The factors above and below the line."""
    if isinstance(value, t.Div):
        (top, bottom), (under, raised) = _fraction(value.num), _fraction(value.den)
        return top + raised, bottom + under
    if isinstance(value, t.Mul):
        tops, bottoms = zip(*map(_fraction, value.factors), strict=True)
        return sum(tops, ()), sum(bottoms, ())
    return (() if value is ONE else (value,)), ()


def times(*factors: Expr) -> Expr:
    """The product, over one line."""
    top, bottom = _fraction(t.Mul((ONE, *factors)))
    if ZERO in top:
        return ZERO
    return t.Div(t.product(top), t.product(bottom)) if bottom else t.product(top)


def over(top: Expr, bottom: Expr) -> Expr:
    return times(t.Div(top, bottom))


def power(base: Expr, exponent: Expr) -> Expr:
    return ONE if base is ONE or exponent is ZERO else base if exponent is ONE else t.Pow(base, exponent)


def exp(value: Expr) -> Expr:
    return t.Call("exp", (value,))
