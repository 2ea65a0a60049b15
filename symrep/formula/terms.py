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


def fraction(node: Expr) -> tuple[list[Expr], list[Expr]]:
    """The factors above and below the line."""
    if isinstance(node, t.Div):
        (up, down), (below, above) = fraction(node.num), fraction(node.den)
        return up + above, down + below
    if isinstance(node, t.Mul):
        pairs = [fraction(factor) for factor in node.factors]
        return [x for pair in pairs for x in pair[0]], [x for pair in pairs for x in pair[1]]
    return [] if node is ONE else [node], []


def times(*factors: Expr) -> Expr:
    """The product, over one line."""
    top, bottom = fraction(t.Mul((ONE, *factors)))
    if ZERO in top:
        return ZERO
    return t.Div(t.product(top), t.product(bottom)) if bottom else t.product(top)


def over(top: Expr, bottom: Expr) -> Expr:
    return times(t.Div(top, bottom))


def power(base: Expr, exponent: Expr) -> Expr:
    return ONE if base is ONE or exponent is ZERO else base if exponent is ONE else t.Pow(base, exponent)


def exp(value: Expr) -> Expr:
    return t.Call("exp", (value,))
