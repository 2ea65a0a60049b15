"""A formula seen as a rational combination of its nonlinear parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from symrep.formula import tree as t
from symrep.formula.tree import Expr

_LARGEST_POWER = 1000


@dataclass(frozen=True)
class Linear:
    """`constant` plus each of `terms` times its coefficient, which is never 0."""

    terms: Mapping[Expr, Fraction]
    constant: Fraction = Fraction(0)

    def __hash__(self) -> int:
        return hash((frozenset(self.terms), self.constant.numerator))

    def plus(self, other: Linear, scale: Fraction | int = 1) -> Linear:
        terms = dict(self.terms)
        for term, weight in other.terms.items():
            weight = weight if scale == 1 else scale * weight
            terms[term] = terms[term] + weight if term in terms else weight
        return Linear({x: c for x, c in terms.items() if c}, self.constant + scale * other.constant)

    def times(self, scale: Fraction | int) -> Linear:
        return Linear({}).plus(self, scale)

    def written(self) -> Expr:
        """The combination as a formula, with its positive parts first."""
        pairs: list[tuple[Expr, Fraction]] = sorted(self.terms.items(), key=lambda pair: str(pair[0]))
        parts = [scaled(*pair) for pair in (*pairs, (t.ONE, self.constant)) if pair[1]]
        return t.total(sorted(parts, key=lambda part: isinstance(part, t.Neg)))


def scaled(term: Expr, weight: Fraction) -> Expr:
    """`weight` times `term`, with no needless 1."""
    if term is t.ONE:
        return t.number(weight)
    if abs(weight.numerator) != 1:
        term = t.Mul(
            (t.number(abs(weight.numerator)), *(term.factors if isinstance(term, t.Mul) else (term,)))
        )
    if weight.denominator != 1:
        term = term / weight.denominator
    return -term if weight < 0 else term


@lru_cache(maxsize=1 << 16)
def linear(node: Expr) -> Linear:
    match node:
        case t.Num():
            return Linear({}, node.value)
        case t.Neg(arg):
            return linear(arg).times(-1)
        case t.Add(terms):
            result = Linear({})
            for term in terms:
                result = result.plus(linear(term))
            return result
        case t.Mul(factors):
            varying = [factor for factor in factors if constant(factor) is None]
            if len(varying) < len(factors):
                result = linear(t.product(varying))
                for factor in factors:
                    result = result if factor in varying else result.times(linear(factor).constant)
                return result
        case t.Div(num, den) if divisor := constant(den):
            return linear(num).times(1 / divisor)
        case t.Pow(base, exp) if (value := constant(base)) and (power := constant(exp)) is not None:
            bits = value.numerator.bit_length() + value.denominator.bit_length()
            if power.denominator == 1 and abs(power) <= _LARGEST_POWER and bits <= _LARGEST_POWER:
                return Linear({}, value ** int(power))
    return Linear({node: Fraction(1)})


def constant(node: Expr) -> Fraction | None:
    """The value of `node` if plain arithmetic makes it a rational number."""
    form = linear(node)
    return None if form.terms else form.constant


def tidy(node: Expr) -> Expr:
    """`node` with its like terms collected: N for (N + 1) - 1."""
    return linear(node).written()


@lru_cache(maxsize=1 << 16)
def is_integer(node: Expr) -> bool:
    """Whether the shape of `node` shows that its value is an integer."""
    match node:
        case t.Sym(_, integer):
            return integer
        case t.Neg() | t.Add() | t.Mul() | t.Call("Abs" | "Min" | "Max", _):
            if all(is_integer(part) for part in node.children if isinstance(part, Expr)):
                return True
        case t.Pow(base, t.Num() as exp) if is_integer(base) and exp.value.denominator == 1:
            return True
        case t.Call("floor", _):
            return True
    value = constant(node)
    return value is not None and value.denominator == 1
