"""A value of a real symbol: a rational, or a root that is enclosed as tightly as the precision allows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from flint import ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import ZERO, Number, between, fraction, rational
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.roots import Bracket
from symrep.numeric.balls.value import significant
from symrep.numeric.evaluation.certified import Evaluator


@dataclass(eq=False)
class Place(Bracket):
    """A value of `x` from `lo` to `hi`. `at` gives the other symbols theirs, and `f` does the evaluating."""

    f: Evaluator
    at: Mapping[Sym, Any]
    x: Sym
    #: Formulas whose value here is known exactly, although the place is not.
    equal: dict[Expr, Expr] = field(default_factory=dict, init=False)
    _bits: int = field(default=0, init=False)

    @property
    def number(self) -> Number:
        if self._bits < ctx.prec and self.lo != self.hi:
            self._narrow()
            self._bits = ctx.prec
        return self.lo if self.lo == self.hi else between(self.lo, self.hi)

    def value(self, formula: Expr, exact: bool = False) -> Number:
        number = self.number
        return self._get(t.substitute(formula, self.equal) if self.equal else formula, number, exact)

    def _narrow(self) -> None:
        """Move `lo` and `hi` in."""

    def _get(self, formula: Expr, x: Number, exact: bool = False) -> Number:
        return self.f.frame({**self.at, self.x: x}, exact).get(formula)

    def _try(self, formula: Expr, x: Number) -> Number:
        return self.f.frame(self.at).attempt(formula, self.x, x)

    def brackets(self, rising: Expr) -> bool:
        return bool(self._try(rising, self.lo) < 0 < self._try(rising, self.hi))

    def simple_points(self) -> Iterator[fmpq]:
        """Zero, a short decimal or a short fraction, on which the ends have closed in."""
        middle = (self.lo + self.hi) / 2
        decimal = rational(Fraction(significant(middle, 24) or 0))
        size = fmpq(10) ** int(0.30103 * (middle.p.bit_length() - middle.q.bit_length()))
        short = (rational(fraction(middle / x).limit_denominator(10**12)) * x for x in (fmpq(1), size))
        return (x for x in dict.fromkeys((ZERO, decimal, *short)) if self.lo <= x <= self.hi)


@dataclass(eq=False)
class Root(Place):
    """The one zero of a formula that is continuous and `rising` from `lo` to `hi`."""

    rising: Expr

    def _narrow(self) -> None:
        self.close_in(partial(self._try, self.rising))
        for x in self.simple_points() if not self._bits else ():
            with suppress(NoValue):
                if self._get(self.rising, x, exact=True) == ZERO:
                    self.lo = self.hi = x
                    return
