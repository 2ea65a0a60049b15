"""The end of a range, where it is infinite or the formula is singular: the limit, and a bound near it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import arb

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.asymptotics.expansion import Expansion, Tail
from symrep.numeric.asymptotics.formulas import Asymptotics, limit_of
from symrep.numeric.asymptotics.orders import UNIT, over
from symrep.numeric.asymptotics.series import approaching, by_continuity
from symrep.numeric.balls.arithmetic import Number, ball, rational
from symrep.numeric.balls.errors import Infinite, NoValue
from symrep.numeric.evaluation.certified import Evaluator, in_the_limit


class Edge:
    """The upper end if `side` is 1, and the lower if it is -1. `end` is None where it is infinite.

    The end is reached as u tends to oo, where u is the symbol's size, or one over its distance from `end`.
    """

    def __init__(self, formula: Expr, symbol: Sym, side: int, end: Fraction | None) -> None:
        self.formula, self.symbol, self.side, self.end = formula, symbol, side, end
        if end is None:
            self.u, self.body = symbol, formula if side > 0 else t.substitute(formula, {symbol: -symbol})
        else:
            self.u = t.fresh(False, formula)
            self.body = approaching(formula, symbol, t.number(end), -side, self.u)
        self.limit = Evaluator(in_the_limit(self.body, self.u))
        self._expansions: dict[tuple[Any, ...], Asymptotics] = {}
        self._others: dict[Expr, Edge] = {formula: self}

    def of(self, formula: Expr) -> Edge:
        """The same end, for another formula."""
        if formula not in self._others:
            self._others[formula] = Edge(formula, self.symbol, self.side, self.end)
        return self._others[formula]

    def value(self, at: Mapping[Sym, Any], exact: bool) -> Number:
        """The limit, at the current precision. One that is infinite is an infinite ball."""
        frame = self.limit.frame(at, exact)
        if self.end is not None:
            value = by_continuity(self.formula, self.symbol, rational(self.end), frame)
            if value is not None:
                return value
        try:
            return frame.get(self.limit.formula)
        except Infinite as endless:
            if endless.node is not self.limit.formula:
                raise
            return arb.pos_inf() * endless.sign

    def is_above(self, at: Mapping[Sym, Any], start: int, bound: Number, limit_counts: bool) -> bool:
        """Whether it is proved that for u >= `start` the formula exceeds `bound`; or, if the limit is among
        the candidates, that it is never below the limit."""
        if any(self._answers(at, start, lambda tail, f: _exceeds(tail, f, bound))):
            return True
        return limit_counts and any(side >= 0 for side in self._answers(at, start, _beside_limit))

    def is_above_limit(self, at: Mapping[Sym, Any], start: int) -> bool:
        return 1 in self._answers(at, start, _beside_limit)

    def falls_for_ever(self, at: Mapping[Sym, Any], start: int) -> bool:
        """Whether the limit is proved to be -oo."""
        return -1 in self._answers(at, start, lambda tail, f: limit_of(tail, f)[1])

    def sign(self, at: Mapping[Sym, Any], start: int) -> int | None:
        """The sign that the formula is proved to have for all u >= `start`."""
        return next(self._answers(at, start, Tail.sign), None)

    def _answers(
        self, at: Mapping[Sym, Any], start: int, ask: Callable[[Tail, Expansion], int]
    ) -> Iterator[int]:
        """From ever longer expansions. One that rests on an estimate proves nothing."""
        for order in (1, 3, 8):
            with suppress(NoValue):
                key = (*at.values(), start, order)
                if key not in self._expansions:
                    self._expansions[key] = Asymptotics(self.limit.frame(at), self.u, start, order)
                far = self._expansions[key]
                answer = ask(far.tail, far.of(self.body))
                if not far.frame.run.estimates:
                    yield answer


def _exceeds(tail: Tail, f: Expansion, bound: Number) -> bool:
    leading = f.parts[0][0] if f.parts else UNIT
    if tail.growth(leading) <= 0:
        return bool(tail.range(f) > bound)
    least = ball(tail.range(f, leading)).lower()
    return bool(least > 0 and least / tail.span(over(UNIT, leading)).upper() > bound)


def _beside_limit(tail: Tail, f: Expansion) -> int:
    """The sign of f less its finite limit, or -1 if that is not known."""
    rest = f.without_constant()
    return tail.sign(rest) if all(tail.growth(monomial) < 0 for monomial, _ in rest.parts) else -1
