"""Assumptions as constraints: which points an optimum may be chosen from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.balls.arithmetic import Number
from symrep.numeric.balls.errors import NoValue, Undefined
from symrep.numeric.evaluation.certified import Evaluator, MissingValues, Values, closed
from symrep.numeric.evaluation.settings import Range, allowed, exactly
from symrep.numeric.optima.range_ends import Edge

_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


def gap(lhs: Expr, rhs: Expr) -> Expr:
    """Their difference, with both sides left whole."""
    return t.Add((lhs, t.Neg(rhs)))


@dataclass(frozen=True)
class Condition:
    """`gap` has a value, with one of these `signs`."""

    gap: Expr
    signs: frozenset[int]


@dataclass(frozen=True)
class Joined:
    """All of the `parts` if `every`, and else one at least."""

    every: bool
    parts: tuple[Condition | Joined, ...]

    def truth(self, test: Callable[[Condition], bool | None]) -> bool | None:
        """None stands for not known, in `test` as in the result."""
        found: bool | None = self.every
        for part in self.parts:
            truth = test(part) if isinstance(part, Condition) else part.truth(test)
            if truth is None:
                found = None
            elif truth != self.every:
                return truth
        return found

    def conditions(self) -> Iterator[Condition]:
        for part in self.parts:
            yield from [part] if isinstance(part, Condition) else part.conditions()


def _read(part: Prop, holds: bool) -> Condition | Joined:
    match part:
        case t.Compare(op, lhs, rhs) if not any(isinstance(x, t.Apply) for x in t.walk(part)):
            return Condition(gap(lhs, rhs), frozenset(_SIGNS[op] if holds else {-1, 0, 1} - _SIGNS[op]))
        case t.Not(arg):
            return _read(arg, not holds)
        case t.And(parts) | t.Or(parts):
            return Joined(isinstance(part, t.And) == holds, tuple(_read(x, holds) for x in parts))
        case t.Chain():
            return _read(t.And(part.links), holds)
        case t.Implies(premise, conclusion):
            return _read(t.Or((t.Not(premise), conclusion)), holds)
        case t.Iff(left, right):
            return _read(t.And((t.Implies(left, right), t.Implies(right, left))), holds)
    raise InputError("only comparisons of known functions, joined by connectives, can be constraints")


def _conjuncts(statement: Prop) -> Iterator[Prop]:
    if isinstance(statement, t.And | t.Chain):
        for part in statement.parts if isinstance(statement, t.And) else statement.links:
            yield from _conjuncts(part)
    else:
        yield statement


def certain_sign(x: Number) -> int | None:
    return 1 if x > 0 else -1 if x < 0 else 0 if x == 0 else None


class Constraints:
    """All that is declared or assumed of some symbols: a range for each, and a `rule` for the rest."""

    def __init__(
        self, symbols: Sequence[Sym], theory: Theory, assumptions: Iterable[Prop], values: Values
    ) -> None:
        named = (x for x in (*symbols, *values) if x.name in theory.symbols)
        declared = [bound for x in named for bound in theory.symbols[x.name].conditions(x)]
        bounds, rest = [], []
        for stated in (part for whole in (*declared, *assumptions) for part in _conjuncts(whole)):
            part = closed(stated, theory, values)
            if part.free.isdisjoint(symbols):
                continue
            refusal = f"the assumption {stated} restricts the optimum, but "
            if missing := sorted(x.name for x in part.free.difference(symbols)):
                raise MissingValues(f"{refusal}no value is given for {', '.join(missing)}")
            if _is_a_bound(part, theory):
                bounds.append(part)
                continue
            try:
                rest.append(_read(part, True))
            except InputError as error:
                raise InputError(refusal + error.message) from None
        self.ranges: list[Range] = [allowed(x, theory, bounds, values) for x in symbols]
        self.rule = Joined(True, tuple(rest))
        self.gaps = {part.gap: Evaluator(part.gap) for part in self.rule.conditions()}
        #: The estimating methods by which some point was judged.
        self.estimates: set[str] = set()

    def allow(self, at: Mapping[Sym, Any]) -> bool | None:
        """Whether the rule holds at a rational point."""

        def judge(x: Number, estimates: set[str]) -> int | None:
            self.estimates |= estimates
            return certain_sign(x)

        def test(part: Condition) -> bool | None:
            sign = self.gaps[part.gap].settle(at, judge)
            if isinstance(sign, NoValue):
                return False if isinstance(sign, Undefined) else None
            return sign in part.signs

        return self.rule.truth(test)

    def allow_near(self, edge: Edge, at: Mapping[Sym, Any], start: int) -> bool | None:
        """Whether the rule holds at all the points from `start` toward an edge, or at none of them."""

        def test(part: Condition) -> bool | None:
            sign = edge.of(part.gap).sign(at, start)
            return None if sign is None else sign in part.signs

        return self.rule.truth(test)

    def allow_limit(self, edge: Edge, at: Mapping[Sym, Any]) -> bool:
        """Whether the rule is shown to hold at all points near enough to an edge."""
        truths = (self.allow_near(edge, at, 1 << bits) for bits in (6, 12, 24, 48, 96))
        return next((truth for truth in truths if truth is not None), False)


def _is_a_bound(part: Prop, theory: Theory) -> bool:
    """Whether it only puts an end to a range."""
    if not isinstance(part, t.Compare) or part.op in ("=", "!="):
        return False
    x, other = (part.lhs, part.rhs) if isinstance(part.lhs, Sym) else (part.rhs, part.lhs)
    if not isinstance(x, Sym):
        return False
    endless = t.OO if (part.op[0] == "<") == (x is part.lhs) else t.Neg(t.OO)
    return other is endless or exactly(other, theory, {}) is not None
