"""Assumptions as constraints: which points an optimum may be chosen from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.logic import as_written
from symrep.numeric.balls.arithmetic import Number, certain_sign
from symrep.numeric.evaluation.certified import Evaluator, MissingValues, Values, closed, resolved
from symrep.numeric.evaluation.settings import Range, allowed, exactly
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.statements import gap, joined, meets, truth

_READ = t.And | t.Or | t.Compare | Expr


class Constraints:
    """All that is declared or assumed of some symbols: a range for each, and a `rule` for the rest."""

    def __init__(
        self, symbols: Sequence[Sym], theory: Theory, assumptions: Iterable[Prop], values: Values
    ) -> None:
        named = (x for x in (*symbols, *values) if x.name in theory.symbols)
        declared = [bound for x in named for bound in theory.symbols[x.name].conditions(x)]
        bounds, rest, given = [], [], resolved(theory, values)
        for stated in as_written(t.And((*declared, *assumptions))):
            part = closed(stated, theory, {x: given[x] for x in theory.expand(stated).free & given.keys()})
            if part.free.isdisjoint(symbols):
                continue
            refusal = f"the assumption {stated} restricts the optimum, but "
            if missing := sorted(x.name for x in part.free.difference(symbols)):
                raise MissingValues(f"{refusal}no value is given for {', '.join(missing)}")
            if _is_a_bound(part, theory):
                bounds.append(part)
            elif part.applied or not all(isinstance(x, _READ) for x in t.walk(joined(part))):
                raise InputError(
                    f"{refusal}only comparisons of known functions, joined by connectives, can be constraints"
                )
            else:
                rest.append(joined(part))
        self.ranges: list[Range] = [allowed(x, theory, bounds, values) for x in symbols]
        self.rule = t.And(tuple(rest))
        #: The comparisons in the rule, each with the difference of its sides.
        self.gaps = {x: Evaluator(gap(x.lhs, x.rhs)) for x in t.walk(self.rule) if isinstance(x, t.Compare)}
        #: The estimating methods by which some point was judged.
        self.estimates: set[str] = set()

    def allow(self, at: Mapping[Sym, Any]) -> bool | None:
        """Whether the rule holds at a rational point."""

        def judge(x: Number, estimates: set[str]) -> int | None:
            self.estimates |= estimates
            return certain_sign(x)

        return truth(self.rule, lambda part: meets(part, self.gaps[part].settle(at, judge)))

    def allow_near(self, edge: Edge, at: Mapping[Sym, Any], start: int) -> bool | None:
        """Whether the rule holds at all the points from `start` toward an edge, or at none of them."""
        return truth(self.rule, lambda part: meets(part, edge.of(self.gaps[part].formula).sign(at, start)))

    def allow_limit(self, edge: Edge, at: Mapping[Sym, Any]) -> bool:
        """Whether the rule is shown to hold at all points near enough to an edge."""
        truths = (self.allow_near(edge, at, 1 << bits) for bits in (6, 12, 24, 48, 96))
        return next((found for found in truths if found is not None), False)


def _is_a_bound(part: Prop, theory: Theory) -> bool:
    """Whether it only puts an end to a range."""
    if not isinstance(part, t.Compare) or part.op in ("=", "!="):
        return False
    x, other = (part.lhs, part.rhs) if isinstance(part.lhs, Sym) else (part.rhs, part.lhs)
    if not isinstance(x, Sym):
        return False
    endless = t.OO if (part.op[0] == "<") == (x is part.lhs) else t.Neg(t.OO)
    return other is endless or exactly(other, theory, {}) is not None
