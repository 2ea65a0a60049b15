"""The proof that no point of a real range is better than the candidates: branch and bound.

The range is divided into points and open intervals, until one of these holds on each:

- no point is allowed, or none has a value;
- every value is above one that is known to be reached or approached;
- every point is allowed and the formula is constant, or strictly monotone, or above its limit at one end.
  That value or limit is then a candidate;
- it is a point, and is a candidate.

A point, and the limits beside it, are left out only if the formula has a derivative there that is not zero
and all points nearby are allowed, since a better point is then next to it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from flint import arb, ctx, fmpq

from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number, between, rational
from symrep.numeric.balls.errors import Imprecise, NoValue, OutOfReach, Undefined
from symrep.numeric.derivative import derivative
from symrep.numeric.evaluation.settings import Range
from symrep.numeric.optima.candidates import Candidate, Field
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.intervals import OO, Interval
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.optima.range_pieces import Cut, Line, Piece
from symrep.numeric.optima.real_points import Place
from symrep.numeric.statements import truth

#: A piece is not divided once it is this narrow for its size, or this far from 1.
_FINEST, _FURTHEST = arb(2) ** -80, arb(2) ** 1200
#: On pieces this narrow for their size, higher derivatives are tried.
_NARROW = arb(2) ** -14


class _MonotoneTail(Edge):
    """An infinite end, toward which the formula is smooth and monotone from `beyond` on. So it has a limit,
    which its range far out encloses where no expansion gives it."""

    def __init__(self, formula: Expr, beyond: Place, side: int) -> None:
        super().__init__(formula, beyond.x, side, None)
        self.beyond = beyond

    def value(self, at: Mapping[Sym, Any], exact: bool) -> Number:
        with suppress(Imprecise, OutOfReach):
            return super().value(at, exact)
        line = Line(self.limit, self.symbol, at)
        for octaves in (0, 2, 4, 6, 8, 12, 16, 32, 64, 128, 256, 512):
            far = line.place(self.side * (abs(self.beyond.lo) or fmpq(1)) * 2**octaves)
            lo, hi = (far, None)[:: self.side]
            values = Piece(line, lo, hi, {}).range(self.formula)
            limit = between(values.lo, values.hi)
            if limit.is_finite() and limit.rel_accuracy_bits() > ctx.prec - 48:
                return limit
        raise OutOfReach("the limit could not be found")


class Exclusion:
    """The search along one line. What it finds is entered in `field`."""

    def __init__(self, line: Line, span: Range, constraints: Constraints, field: Field) -> None:
        self.line, self.constraints, self.field, self.formula = line, constraints, field, line.f.formula
        #: For each piece that was given up, a bound below its values.
        self.given_up: list[arb] = []
        self._passed: set[Place] = set()
        lo, hi = (None if end is None else line.place(rational(end)) for end in (span.lo, span.hi))
        closed = [end for end, is_open in ((lo, span.lo_open), (hi, span.hi_open)) if end and not is_open]
        self._ends = closed[:1] if span.lo == span.hi else closed
        self._todo = deque([] if lo and span.lo == span.hi else [Piece(line, lo, hi, {})])

    def run(self, most: int) -> int:
        """Look at no more than so many intervals. It returns how many that leaves."""
        for end in self._ends:
            self._point(Piece(self.line, end, end, {}), inside=False)
        while self._todo and most and self.field.bound > -OO and not self.line.frame.run.estimates:
            clock.check()
            most -= 1
            piece = self._todo.popleft()
            try:
                if not self._is_settled(piece):
                    self._halve(piece)
            except Cut as cut:
                signs = ({cut.formula: way * cut.after} for way in (-1, 0, 1))
                self._divide(piece, cut.place, *signs)
        if self._todo or self.line.frame.run.estimates:
            self.given_up.append(-OO)
        return most

    def _floor(self, piece: Piece) -> arb:
        try:
            return piece.range(self.formula).lo
        except NoValue:
            return -OO

    def _may_win(self, piece: Piece) -> bool | None:
        """False if it is beaten, and else whether every point is allowed, or none."""
        return not self._floor(piece) > self.field.bound and truth(self.constraints.rule, piece.satisfies)

    def _halve(self, piece: Piece) -> None:
        extent = piece.extent
        size = abs(extent)
        touching = piece.lo and piece.hi and piece.lo.hi >= piece.hi.lo
        is_extreme = size.lo > _FURTHEST or size.hi < 1 / _FURTHEST
        if touching or is_extreme or extent.hi - extent.lo < _FINEST * size.lo:
            self.given_up.append(self._floor(piece))
        else:
            self._divide(piece, piece.inner, {}, {}, {})

    def _divide(self, piece: Piece, place: Place, *signs: dict[Expr, int]) -> None:
        below, here, above = ({**piece.known, **more} for more in signs)
        extent = piece.extent
        order = 4 if extent.hi - extent.lo < _NARROW * abs(extent).lo else 1
        self._point(Piece(self.line, place, place, here), inside=True)
        self._todo.append(Piece(self.line, piece.lo, place, below, order))
        self._todo.append(Piece(self.line, place, piece.hi, above, order))

    def _point(self, piece: Piece, inside: bool) -> None:
        line, place = self.line, piece.point
        assert place is not None
        if (allowed := self._may_win(piece)) is False:
            return
        try:
            smooth = piece.smooth(self.formula)
            value = line.value(smooth, place)
        except Undefined as reason:
            self.field.admits(reason)
            return
        except NoValue:
            allowed = None
        if allowed is None:
            self.given_up.append(self._floor(piece))
            return
        candidate = Candidate(line.f, line.at, place=place, formula=smooth)
        beaten = inside and self._has_better_neighbours(piece, smooth)
        if beaten is None:  # as a candidate it would have digits that mean nothing
            self.given_up.append(Interval.holding(value).lo)
        if beaten is not False:
            self._passed.add(place)
            self.field.see(candidate, value)
        else:
            self.field.enter(candidate, value)

    def _has_better_neighbours(self, point: Piece, smooth: Expr) -> bool | None:
        """None if nothing marks the point out, and yet its derivative has no known sign."""
        try:
            for condition, difference in self.constraints.gaps.items():
                if point.satisfies(condition):
                    point.slope(point.smooth(difference.formula))  # so it is continuous
            return bool(point.sign(point.slope(smooth))) and not point.is_on_a_border
        except NoValue:
            return False if point.is_on_a_border else None

    def _is_settled(self, piece: Piece) -> bool:
        if (allowed := self._may_win(piece)) is False:
            return True
        try:
            smooth = piece.smooth(self.formula)
        except Undefined as reason:
            self.field.admits(reason)
            return True
        except NoValue:
            return self._by_expansion(piece, bool(allowed))
        try:
            derivative(smooth, piece.x)
        except OutOfReach:
            self.given_up.append(self._floor(piece))
            return True
        with suppress(NoValue):
            if any(piece.centred(smooth, order).lo > self.field.bound for order in (0, 1, 2)):
                return True
            if allowed:
                self._enter_least(piece, smooth, piece.sign(piece.slope(smooth)))
                return True
        return self._by_expansion(piece, bool(allowed))

    def _enter_least(self, piece: Piece, smooth: Expr, way: int) -> None:
        """Of a formula whose slope has the sign `way` throughout."""
        line, end = self.line, piece.lo if way > 0 else piece.hi
        if way == 0:
            level = Candidate(line.f, line.at, place=piece.inner, formula=smooth, level=(piece.lo, piece.hi))
            self._enter(level)
        elif end not in self._passed:
            with suppress(NoValue):
                if end:
                    self._enter(Candidate(line.f, line.at, place=end, formula=smooth, side=-way))
                    return
            try:
                edge = line.edge(smooth, end, -way) if end else _MonotoneTail(smooth, piece.inner, -way)
                self._enter(Candidate(line.f, line.at, edge=edge))
            except NoValue:
                self.given_up.append(self._floor(piece))
                if end and self._floor(piece) == -OO:
                    self.field.doubt = f"it may be unbounded near {piece.x} = {float(end.lo):.6g}"

    def _enter(self, candidate: Candidate) -> None:
        value = candidate.value()
        if candidate.estimates():
            self.given_up.append(-OO)
        self.field.enter(candidate, value)

    def _by_expansion(self, piece: Piece, allowed: bool) -> bool:
        at = self.line.at
        for edge, start in piece.tails(self.formula):
            if edge.is_above(at, start, self.field.bound, False):
                return True
            with suppress(NoValue):
                if allowed and (edge.is_above_limit(at, start) or edge.falls_for_ever(at, start)):
                    self._enter(Candidate(self.line.f, at, edge=edge))
                    return True
        return False
