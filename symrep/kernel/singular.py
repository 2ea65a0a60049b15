"""Integrands that may be unbounded at an end of their range, and are absolutely integrable all the same.

Each term of such an integrand is a continuous formula times weights. A weight is a power above -1 of
something linear that does not change sign, or an unknown function that is declared for positive arguments.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, tidy
from symrep.formula.switches import coefficients
from symrep.formula.theory import Theory
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop, Sym

_MOST_TERMS, _HALF = 32, t.ONE / 2
Factor = tuple[Expr, int]  # above the line with 1, and below it with -1


def integrable_at_zero(call: t.Apply, theory: Theory) -> tuple[Prop, ...]:
    """That the function is absolutely integrable from 0 in its last argument, unless it is bounded."""
    sides = {op[0]: bound for op, bound in theory.functions[call.name].values.bounds}
    if sides.keys() >= {"<", ">"}:
        return ()
    others = call.args[:-1]
    far = t.fresh(False, *others)
    age = t.fresh(False, far, *others)
    value: Expr = call.rebuild((*others, age))
    value = value if (constant(sides.get(">", -ONE)) or 0) >= 0 else t.Call("Abs", (value,))
    return (t.Defined(t.Limit(t.Integral(value, age, 1 / far, ONE), far, t.OO)),)


def is_open_at_zero(node: t.Node, theory: Theory) -> bool:
    """Whether `node` is an unknown function whose last argument may be any positive real."""
    if not isinstance(node, t.Apply) or node.name not in theory.functions:
        return False
    last = theory.functions[node.name].params[-1]
    return not last.integer and theory.symbols[last.name].bounds == ((">", ZERO),)


@dataclass
class Weighted:
    """The integral exists if the `regular` formulas are continuous on its range, and the `claims` hold."""

    node: t.Integral
    theory: Theory
    moving: frozenset[Sym]  # the other symbols in which it must be continuous, and which no weight may hold
    regular: list[Expr] = field(default_factory=list)
    claims: list[Prop] = field(default_factory=list)

    def is_found(self) -> bool:
        if not self._has_weight(self.node.body) or len(terms := self._terms(self.node.body)) > _MOST_TERMS:
            return False
        for term in terms:
            self._take(term)
        return True

    def _terms(self, node: Expr) -> list[tuple[Factor, ...]]:
        match node:
            case t.Neg(arg):
                return self._terms(arg)
            case t.Add(parts) if self._has_weight(node):
                return [term for part in parts for term in self._terms(part)]
            case t.Mul(parts):
                terms: list[tuple[Factor, ...]] = [()]
                for part in parts:
                    terms = [x + y for x, y in product(terms, self._terms(part))][: _MOST_TERMS + 1]
                return terms
            case t.Div(num, den):
                below = tuple((x, -1) for x in (den.factors if isinstance(den, t.Mul) else (den,)))
                return [term + below for term in self._terms(num)]
        return [((node, 1),)]

    def _has_weight(self, node: Expr, way: int = 1) -> bool:
        match node:
            case t.Div(num, den) if way > 0:
                return self._has_weight(num) or self._has_weight(den, -1)
            case t.Neg() | t.Add() | t.Mul() if way > 0 or isinstance(node, t.Mul):
                return any(self._has_weight(x, way) for x in node.children if isinstance(x, Expr))
        if (power := self._power((node, way))) is not None:
            return not is_integer(power[1]) and (constant(power[1]) or 0) <= 0
        return self._is_a_function((node, way))

    def _line(self, node: Expr) -> list[Expr] | None:
        line = coefficients(node, self.node.var, 1) if self.moving.isdisjoint(node.free) else None
        return line if line and line[1:] else None

    def _power(self, factor: Factor) -> tuple[Expr, Expr] | None:
        node, way = factor
        base, exp = node, t.number(1)
        if isinstance(node, t.Pow) or (isinstance(node, t.Call) and node.name == "sqrt"):
            base, exp = (node.base, node.exp) if isinstance(node, t.Pow) else (node.args[0], _HALF)
        steady = self.node.var not in exp.free and self.moving.isdisjoint(exp.free)
        return (base, exp if way > 0 else -exp) if steady and self._line(base) else None

    def _is_a_function(self, factor: Factor) -> bool:
        node, way = factor
        if way < 0 or not isinstance(node, t.Apply) or not is_open_at_zero(node, self.theory):
            return False
        alone = all(self.node.var not in x.free for x in node.args[:-1])
        return alone and self.moving.isdisjoint(node.free) and bool(self._line(node.args[-1]))

    def _take(self, term: tuple[Factor, ...]) -> None:
        left = list(term)
        vanishing: list[Expr] = []
        for factor in filter(self._is_a_function, term):
            call = factor[0]
            assert isinstance(call, t.Apply)
            needed = integrable_at_zero(call, self.theory)
            if not (needed and vanishing):  # two that are unbounded need not be integrable together
                left.remove(factor)
                self.regular.append(call.rebuild((*call.args[:-1], ONE)))
                self._one_signed(call.args[-1])
                self.claims += needed
                vanishing += call.args[-1:] * len(needed)
        for group in () if vanishing else self._groups(left):
            left = [factor for factor in left if factor not in dict(group)]
            powers = [power for _, power in group]
            for base, exp in powers:
                self.regular.append(exp)
                self._one_signed(base)
            self.claims.append(Compare(">", tidy(t.total(exp for _, exp in powers)), -ONE))
            vanishing.append(powers[0][0])
        for one, other in combinations(vanishing, 2):
            self.claims += (Compare(">", x, ZERO) for x in self._at_ends(one + other))
        self.regular += (x if way > 0 else 1 / x for x, way in left)

    def _groups(self, factors: list[Factor]) -> Iterator[list[tuple[Factor, tuple[Expr, Expr]]]]:
        """Powers that vanish together, of which one may be unbounded."""
        groups: dict[Expr, list[tuple[Factor, tuple[Expr, Expr]]]] = {}
        for factor in factors:
            if power := self._power(factor):
                through_zero = (self._line(power[0]) or [ONE])[0] is ZERO
                groups.setdefault(ZERO if through_zero else power[0], []).append((factor, power))
        return (group for group in groups.values() if any(self._has_weight(*x) for x, _ in group))

    def _one_signed(self, line: Expr) -> None:
        """It is positive inside the range, so it vanishes at most at one end."""
        self.regular.append(line)
        self.claims.append(Compare("!=", (self._line(line) or [ZERO])[-1], ZERO))
        self.claims += (Compare(">=", x, ZERO) for x in self._at_ends(line))

    def _at_ends(self, formula: Expr) -> list[Expr]:
        return [t.substitute(formula, {self.node.var: end}) for end in (self.node.lo, self.node.hi)]
