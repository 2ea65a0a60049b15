"""The end of a range, where it is infinite or the formula is singular: the limit, and a bound near it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.arithmetic import ZERO, Number, ball
from symrep.numeric.asymptotics import Asymptotics
from symrep.numeric.certified import Evaluator, in_the_limit
from symrep.numeric.errors import NoValue
from symrep.numeric.expansion import Expansion
from symrep.numeric.scale import UNIT, over
from symrep.numeric.series import approaching


class Edge:
    """The upper end if `side` is 1, and the lower if it is -1. `end` is None where it is infinite.

    The end is reached as u tends to oo, where u is the symbol's size, or one over its distance from `end`.
    """

    def __init__(self, formula: Expr, symbol: Sym, side: int, end: Fraction | None) -> None:
        self.symbol, self.side, self.end = symbol, side, end
        if end is None:
            self.u, self.body = symbol, formula if side > 0 else t.substitute(formula, {symbol: -symbol})
        else:
            self.u = t.fresh(False, formula)
            self.body = approaching(formula, symbol, t.number(end), -side, self.u)
        self.limit = Evaluator(in_the_limit(self.body, self.u))

    def is_above(self, at: Mapping[Sym, Any], start: int, bound: Number, limit_counts: bool) -> bool:
        """Whether it is proved that for u >= `start` the formula exceeds `bound`; or, if the limit is among
        the candidates, that it is never below the limit."""
        for order in (3, 8):
            try:
                far = Asymptotics(self.limit.frame(at), self.u, start, order)
                if _is_above(far, far.of(self.body), bound, limit_counts):
                    return True
            except NoValue:
                continue
        return False


def _is_above(far: Asymptotics, f: Expansion, bound: Number, limit_counts: bool) -> bool:
    tail = far.tail
    leading = f.parts[0][0] if f.parts else UNIT
    if tail.growth(leading) > 0:
        least = ball(tail.range(f, leading)).lower()
        return bool(least > 0 and least / tail.span(over(UNIT, leading)).upper() > bound)
    if tail.range(f) > bound:
        return True
    rest = f.without_first() if dict(f.terms).get(UNIT, ZERO) is not ZERO else f
    return limit_counts and all(monomial != UNIT for monomial, _ in rest.parts) and tail.sign(rest) >= 0
