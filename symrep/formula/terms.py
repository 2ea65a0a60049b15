"""Building formulas as an author would write them: with no factor 1 and no term 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from symrep.formula import tree as t
from symrep.formula.tree import ONE, ZERO, Expr, N


def terms_of(node: Expr) -> tuple[Expr, ...]:
    return node.terms if isinstance(node, t.Add) else (node,)


def factors_of(node: Expr) -> tuple[Expr, ...]:
    return node.factors if isinstance(node, t.Mul) else () if node is ONE else (node,)


def unsigned(node: N) -> N | Expr:
    """`node` without its leading minus sign."""
    return node.arg if isinstance(node, t.Neg) else node


def plus(*terms: Expr) -> Expr:
    return t.total(part for term in terms for part in terms_of(term) if part is not ZERO)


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


def quotient(up: Iterable[Expr], down: Sequence[Expr]) -> Expr:
    """The formula with these factors above and below the line."""
    return t.Div(t.product(up), t.product(down)) if down else t.product(up)


def times(*factors: Expr) -> Expr:
    """The product, over one line."""
    top, bottom = fraction(t.Mul((ONE, *factors)))
    return ZERO if ZERO in top else quotient(top, bottom)


def over(top: Expr, bottom: Expr) -> Expr:
    return times(t.Div(top, bottom))


def reciprocal(node: Expr) -> Expr:
    """Factor by factor."""
    if isinstance(node, t.Product):
        return node.rebuild((reciprocal(node.body), node.lo, node.hi))
    return t.Mul(tuple(map(reciprocal, node.factors))) if isinstance(node, t.Mul) else 1 / node


def power(base: Expr, exponent: Expr) -> Expr:
    return ONE if base is ONE or exponent is ZERO else base if exponent is ONE else t.Pow(base, exponent)


def exp(value: Expr) -> Expr:
    return t.Call("exp", (value,))


def tabulated(places: Sequence[Expr], terms: Mapping[tuple[int, ...], Expr]) -> Expr:
    """A formula with these values at these whole `places`, and with no value at any others."""

    def mark(index: tuple[int, ...]) -> Expr:
        apart = t.total(t.Call("Abs", (x - i,)) for x, i in zip(places, index, strict=True))
        return t.Call("Max", (ZERO, 1 - apart))

    return t.total(value * mark(index) for index, value in terms.items()) / t.total(map(mark, terms))
