"""The least value over a real symbol. Samples give a bound, with which branch and bound finds and proves it.
Where that does not finish, the samples' dips are refined."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from flint import arb

from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.tree import Expr, Sym
from symrep.numeric.asymptotics.formulas import calls
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number, ball, rational
from symrep.numeric.balls.errors import NoValue, OutOfReach, Undefined
from symrep.numeric.derivative import derivative
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.evaluation.grids import Progress
from symrep.numeric.evaluation.settings import Range
from symrep.numeric.optima.candidates import Candidate, Field
from symrep.numeric.optima.constraints import Condition, Constraints, certain_sign
from symrep.numeric.optima.exclusion import Exclusion
from symrep.numeric.optima.intervals import OO
from symrep.numeric.optima.local_minima import Valley, dips, sample_points
from symrep.numeric.optima.pieces import Line
from symrep.numeric.optima.places import Place
from symrep.numeric.optima.range_ends import Edge

Whole = Mapping[Sym, int]
#: The most intervals that are looked at for one value of the integers.
_MOST_PIECES = 3000


class RealSearch:
    """One real range, at each of some `members`: the values of the integer symbols, if there are any."""

    def __init__(self, f: Evaluator, span: Range, constraints: Constraints, field: Field) -> None:
        self.f, self.span, self.x, self.constraints, self.field = f, span, span.symbol, constraints, field
        # An estimate at some far sample is not to make estimates of the values in the proof.
        self._sampler = Evaluator(f.formula)
        formulas = [f.formula, *constraints.gaps]
        laws = {name for formula in formulas for name in calls(formula) & PROCESS_LAWS.keys()}
        dear = any(g.costly for g in (f, *constraints.gaps.values()))
        dear |= any(PROCESS_LAWS[name][2] != "exponential" for name in laws)
        self.points = sample_points(span.lo, span.hi, formulas, fine=not dear)
        self.searched, self._reach = span, len(self.points)
        self.members: list[Whole] = []
        #: For each member and sample: the value; oo if it is not allowed or has none; nan if unknown.
        self._heights: list[Sequence[arb]] = []

    def _across(self, g: Evaluator, x: Fraction, members: Sequence[Whole]) -> list[Number | NoValue]:
        found: list[Number | NoValue] = []
        for _, run in groupby(members, lambda at: list(at.items())[:-1]):
            group = list(run)
            *outer, (inner, _) = list(group[0].items()) or [(Sym("_"), 0)]
            found += g.numbers(g.frame({self.x: x, **dict(outer)}), inner, [at.get(inner, 0) for at in group])
        return found

    def _row(self, x: Fraction, members: Sequence[Whole]) -> list[arb]:
        if (x == self.span.lo and self.span.lo_open) or (x == self.span.hi and self.span.hi_open):
            return [arb.nan()] * len(members)
        gaps = {gap: self._across(g, x, members) for gap, g in self.constraints.gaps.items()}

        def height(i: int, value: Number | NoValue) -> arb:
            def test(part: Condition) -> bool | None:
                gap = gaps[part.gap][i]
                sign = None if isinstance(gap, NoValue) else certain_sign(gap)
                return False if isinstance(gap, Undefined) else None if sign is None else sign in part.signs

            allowed = self.constraints.rule.truth(test)
            if allowed is False or isinstance(value, Undefined):
                return OO
            found: arb = ball(value) if allowed and not isinstance(value, NoValue) else arb.nan()
            return found

        return [height(i, value) for i, value in enumerate(self._across(self._sampler, x, members))]

    def sample(self, more: Sequence[Whole], seconds: float, progress: Progress | None) -> None:
        """Add members. Toward oo, the grid stops where the points become too dear."""
        rows: list[list[arb]] = []
        with clock.at_most(seconds):
            for x in self.points[: self._reach]:
                began = time.process_time()
                rows.append(self._row(x, more))
                if self.span.hi is None and x > 1 and 8 * (time.process_time() - began) > clock.left():
                    break
                if progress:
                    progress(len(rows), len(self.points))
        if len(rows) < self._reach:
            self._reach = max(1, len(rows))
            self.searched = replace(self.span, hi=self.points[self._reach - 1])
        self.members += more
        self._heights += zip(*rows, strict=True) if rows else [()] * len(more)
        self._see_the_lowest(self.f)

    def _see_the_lowest(self, f: Evaluator) -> None:
        member = min(range(len(self.members)), key=lambda member: self._lowest(member)[0])
        height, i = self._lowest(member)
        if height < self.field.bound:
            self._see(f, self.members[member], rational(self.points[i]))

    def _see(self, f: Evaluator, at: Whole, x: Number) -> None:
        if self.constraints.allow({**at, self.x: x}):
            candidate = Candidate(f, at, place=Place(f, at, self.x, x, x))
            with suppress(NoValue):
                self.field.see(candidate, candidate.value())

    def _lowest(self, member: int) -> tuple[arb, int]:
        valued = ((height.upper(), i) for i, height in enumerate(self._heights[member]) if height.is_finite())
        return min(valued, default=(OO, 0))

    def _in_order(self) -> list[int]:
        """The members, the most promising first."""
        return sorted(range(len(self.members)), key=lambda member: self._lowest(member)[0])

    def prove(self, most: int) -> bool:
        """Whether all points are shown to be no better than the candidates, in so many intervals in all."""
        formula = self.f.formula
        if "floor" not in calls(formula) and _slope(formula, self.x) is None:
            return False
        given_up: list[arb] = []
        for member in self._in_order():
            if most <= 0:
                return False
            line = Line(self.f, self.x, self.members[member])
            proof, share = Exclusion(line, self.span, self.constraints, self.field), min(most, _MOST_PIECES)
            most -= share - proof.run(share)
            given_up += proof.given_up
            if self.field.bound == -OO:
                return True
        return all(floor > self.field.bound for floor in given_up)

    def refine(self) -> None:
        """Enter the samples' dips, and the ends."""
        if not self.members:
            return
        f, order = self._sampler, self._in_order()
        self._see_the_lowest(f)
        found = [(depth, member, points) for member in order for depth, points in dips(self._heights[member])]
        found.sort(key=lambda dip: self._heights[dip[1]][dip[2][1]].upper())
        ends = ((-1, self.span.lo, self.span.lo_open), (1, self.span.hi, self.span.hi_open))
        edges = [(Edge(f.formula, self.x, side, end), is_open) for side, end, is_open in ends]
        for members, share in ((order[:1], found[:1]), (order[1:], found[1:])):
            for depth, member, points in share:
                if not depth > self.field.bound:
                    heights = (self._heights[member][i] for i in points)
                    size = max(height.abs_upper() for height in heights if height.is_finite())
                    self._descend(self.members[member], [rational(self.points[i]) for i in points], size)
            for member in members:
                for edge, is_open in edges:
                    with clock.at_most(clock.left() / 2):
                        self._enter_end(self.members[member], edge, is_open)

    def _enter_end(self, at: Whole, edge: Edge, is_open: bool) -> None:
        f, candidates = self._sampler, []
        if edge.end is not None and not is_open and self.constraints.allow({**at, self.x: edge.end}):
            candidates.append(Candidate(f, at, place=Place(f, at, self.x, *[rational(edge.end)] * 2)))
        if self.constraints.allow_limit(edge, at):
            candidates.append(Candidate(f, at, edge=edge))
        for candidate in candidates:
            with suppress(NoValue):
                if self.field.admits(value := candidate.value()):
                    self.field.enter(candidate, value)
                if "floor" not in calls(f.formula):
                    return

    def _descend(self, at: Whole, points: list[Number], size: arb) -> None:
        f, allow = self._sampler, self.constraints.allow if self.constraints.gaps else None
        valley = Valley(f, at, self.x, points, _slope(f.formula, self.x), allow)
        candidate = Candidate(f, at, place=valley)
        with clock.at_most(0.8 * clock.left()):
            try:
                value = ball(candidate.value())
                is_sharp = candidate.estimates() or value.rad() < size * 2.0**-32  # as it is not at a jump
                if is_sharp and self.field.admits(value):
                    self.field.enter(candidate, value)
            except NoValue:
                if valley.height(valley.lowest) < -size * 2**20:
                    self.field.doubt = f"it may be unbounded near {self.x} = {float(valley.lowest):.6g}"
        self._see(f, at, valley.lowest)


def _slope(formula: Expr, x: Sym) -> Expr | None:
    try:
        return derivative(formula, x)
    except OutOfReach:
        return None
