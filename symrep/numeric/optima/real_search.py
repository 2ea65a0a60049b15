"""The least value over a real symbol. Samples give a bound, with which branch and bound finds and proves it.
Where that does not finish, the samples' dips are refined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from flint import arb

from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number, ball, rational
from symrep.numeric.balls.errors import NoValue, OutOfReach
from symrep.numeric.contents import calls, is_costly, laws
from symrep.numeric.derivative import derivative
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.evaluation.grids import Progress
from symrep.numeric.evaluation.settings import Range
from symrep.numeric.optima.branch_and_bound import Exclusion
from symrep.numeric.optima.candidates import Candidate, Field
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.intervals import OO
from symrep.numeric.optima.local_minima import Valley, as_a_height, dips, sample_points
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.optima.range_pieces import Line
from symrep.numeric.optima.real_points import Place
from symrep.numeric.statements import meets, truth

Whole = Mapping[Sym, int]
#: The most intervals that are looked at for one value of the integers.
_MOST_PIECES = 3000


class RealSearch:
    """One real range, at each of some `members`: the values of the integer symbols, if there are any."""

    def __init__(self, f: Evaluator, span: Range, constraints: Constraints, field: Field) -> None:
        self.f, self.span, self.x, self.constraints, self.field = f, span, span.symbol, constraints, field
        # An estimate at some far sample is not to make estimates of the values in the proof.
        self._sampler = Evaluator(f.formula)
        formulas = [g.formula for g in (f, *constraints.gaps.values())]
        dear = is_costly(*formulas) or any(not law.name.endswith("exponential") for law in laws(*formulas))
        self.points = sample_points(span.lo, span.hi, formulas, fine=not dear)
        self.searched, self._reach = span, len(self.points)
        self.members: list[Whole] = []
        #: For each member and sample: its value, as a height.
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
        gaps = {part: self._across(g, x, members) for part, g in self.constraints.gaps.items()}

        def allowed(i: int) -> bool | None:
            return truth(self.constraints.rule, lambda part: meets(part, gaps[part][i]))

        return [as_a_height(y, allowed(i)) for i, y in enumerate(self._across(self._sampler, x, members))]

    def sample(self, more: Sequence[Whole], progress: Progress | None) -> None:
        """Add members. Toward oo, the grid stops where the points become too dear."""
        rows: list[list[arb]] = []
        with clock.share(1 / 3):
            for x in self.points[: self._reach]:
                began = clock.meter.work
                rows.append(self._row(x, more))
                if self.span.hi is None and x > 1 and 8 * (clock.meter.work - began) > clock.left():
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
            candidate = Candidate(f, at, place=Place(x, x, f, at, self.x))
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
                    with clock.share(1 / 2):
                        self._enter_end(self.members[member], edge, is_open)

    def _enter_end(self, at: Whole, edge: Edge, is_open: bool) -> None:
        f, candidates = self._sampler, []
        if edge.end is not None and not is_open and self.constraints.allow({**at, self.x: edge.end}):
            end = rational(edge.end)
            candidates.append(Candidate(f, at, place=Place(end, end, f, at, self.x)))
        if self.constraints.allow_limit(edge, at):
            candidates.append(Candidate(f, at, edge=edge))
        for candidate in candidates:
            with suppress(NoValue):
                self.field.enter(candidate, candidate.value())
                if "floor" not in calls(f.formula):
                    return

    def _descend(self, at: Whole, points: list[Number], size: arb) -> None:
        f, allow = self._sampler, self.constraints.allow if self.constraints.gaps else None
        valley = Valley(points[0], points[2], f, at, self.x, points[1], _slope(f.formula, self.x), allow)
        candidate = Candidate(f, at, place=valley)
        with clock.share(0.8):
            try:
                value = ball(candidate.value())
                if candidate.estimates() or value.rad() < size * 2.0**-32:  # at a jump it is not so sharp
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
