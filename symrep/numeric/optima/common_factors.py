"""Exponentials that divide every term of a formula. They do not change its sign.

A survival function is a factor of most slopes, and varies too fast for interval arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from symrep.formula import tree as t
from symrep.formula.terms import terms_of
from symrep.formula.tree import Expr


@lru_cache(maxsize=1024)
def without_an_exponential(node: Expr) -> Expr | None:
    """`node` over one such factor, if it has any."""
    return next(filter(None, (_without(node, exponent) for exponent in _exponents(node))), None)


def _factors(node: Expr) -> Sequence[Expr]:
    match node:
        case t.Mul(factors):
            return factors
        case t.Neg(first) | t.Div(first, _):
            return (first,)
    return ()


def _exponents(node: Expr) -> Iterator[Expr]:
    """Each u for which exp(u) divides the first term."""
    if isinstance(node, t.Call) and node.name == "exp":
        yield from terms_of(node.args[0])
    for part in node.terms[:1] if isinstance(node, t.Add) else _factors(node):
        yield from _exponents(part)


def _without(node: Expr, exponent: Expr) -> Expr | None:
    if (
        isinstance(node, t.Call)
        and node.name == "exp"
        and exponent in (terms := list(terms_of(node.args[0])))
    ):
        terms.remove(exponent)
        return t.Call("exp", (t.total(terms),)) if terms else t.ONE
    if isinstance(node, t.Add):
        parts = tuple(filter(None, (_without(term, exponent) for term in node.terms)))
        return t.Add(parts) if len(parts) == len(node.terms) else None
    for i, part in enumerate(_factors(node)):
        if (rest := _without(part, exponent)) is not None:
            return node.rebuild((*node.children[:i], rest, *node.children[i + 1 :]))
    return None
