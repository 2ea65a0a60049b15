"""The least value over a real symbol: found by sampling, and then proved by branch and bound."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from flint import arb

from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.tree import Sym
from symrep.numeric.arithmetic import Number, ball, between, rational
from symrep.numeric.asymptotics import calls
from symrep.numeric.candidates import Candidate, Field
from symrep.numeric.certified import Evaluator
from symrep.numeric.derivative import derivative
from symrep.numeric.edges import Edge
from symrep.numeric.errors import NoValue, OutOfReach
from symrep.numeric.grids import Progress
from symrep.numeric.spans import Range
from symrep.numeric.valleys import Valley, sample_points

Whole = Mapping[Sym, int]
Box = tuple[Fraction | None, Fraction | None]
_MOST_BOXES = 4000
_MOST_TAILS = 8


class RealSearch:
    """One real range, at each of some `members`: the values of the integer symbols, if there are any."""

    def __init__(self, f: Evaluator, span: Range, field: Field) -> None:
        self.f, self.span, self.x, self.field = f, span, span.symbol, field
        self.slope = self._derivative(f)
        self.curvature = self._derivative(self.slope)
        self.edges = (Edge(f.formula, self.x, -1, span.lo), Edge(f.formula, self.x, 1, span.hi))
        self.jumps = "floor" in calls(f.formula)
        convolved = any(
            PROCESS_LAWS[name][2] != "exponential" for name in calls(f.formula) & PROCESS_LAWS.keys()
        )
        self.points = sample_points(span.lo, span.hi, fine=not (f.costly or convolved))
        self.searched = span
        self.members: list[Whole] = []
        self._valleys: dict[int, list[Valley]] = {}
        self._ended: set[tuple[int, int]] = set()  # the members and sides whose end is a candidate

    def _derivative(self, f: Evaluator | None) -> Evaluator | None:
        try:
            return f and Evaluator(derivative(f.formula, self.x))
        except OutOfReach:
            return None

    def _across(self, g: Evaluator | None, x: Number, members: Sequence[int]) -> list[arb]:
        """For each member the value at `x`, or not a number."""
        found: list[Number] = []
        if g is None:
            return [arb.nan()] * len(members)
        for _, run in groupby((self.members[i] for i in members), lambda at: list(at.items())[:-1]):
            group = list(run)
            *outer, (inner, _) = list(group[0].items()) or [(Sym("_"), 0)]
            column = [at.get(inner, 0) for at in group]
            found += g.numbers(g.frame({self.x: x, **dict(outer)}), inner, column)
        return [arb.nan() if isinstance(value, NoValue) else ball(value) for value in found]

    def sample(self, more: Sequence[Whole], deadline: float, progress: Progress | None) -> None:
        """Enter the ends, and the dips that a grid shows, for more members. Toward oo, the grid stops where
        the points become too dear."""
        new = range(len(self.members), len(self.members) + len(more))
        self.members += more
        rows = []
        for x in self.points:
            began = time.process_time()
            rows.append(self._across(self.f, rational(x), new))
            now = time.process_time()
            if (
                self.span.hi is None
                and x > 1
                and len(new) == len(self.members)
                and now + 30 * (now - began) > deadline
            ):
                self.points, self.searched = self.points[: len(rows)], replace(self.span, hi=x)
                break
            if progress:
                progress(len(rows), len(self.points))
        dips = []
        for member, values in zip(new, zip(*rows, strict=True), strict=True):
            self._enter_ends(member)
            dips += [(depth, member, left, right) for depth, left, right in _dips(values)]
        for depth, member, left, right in sorted(dips, key=lambda dip: dip[0]):
            if not depth > self.field.bound:
                self._descend(member, self.points[left], self.points[right])

    def _enter_ends(self, member: int) -> None:
        at = self.members[member]
        for edge, is_open in zip(self.edges, (self.span.lo_open, self.span.hi_open), strict=True):
            doubt, undefined = self.field.doubt, self.field.undefined
            reached = edge.end is not None and not is_open
            reached = reached and self.field.consider(Candidate(self.f, {self.x: edge.end or 0, **at}))
            if (reached and not self.jumps) or self.field.consider(Candidate(self.f, at, edge=edge)):
                self._ended.add((member, edge.side))
            self.field.doubt, self.field.undefined = doubt, undefined  # the proof looks at the end again

    def _descend(self, member: int, lo: Fraction, hi: Fraction) -> None:
        valley = Valley(self.f, self.slope, self.members[member], self.x, rational(lo), rational(hi))
        if self.field.consider(Candidate(self.f, self.members[member], valley=valley)):
            self._valleys.setdefault(member, []).append(valley)
            return
        for side in (-1, 1) if (pole := valley.simple_point()) is not None else ():
            edge = Edge(self.f.formula, self.x, side, pole)
            self.field.consider(Candidate(self.f, self.members[member], edge=edge))
        unbounded = self.field.bound == arb.neg_inf()
        self.field.doubt = (
            "" if unbounded else f"it may be unbounded near {self.x} = {float(valley.place):.6g}"
        )

    def prove(self, deadline: float) -> bool:
        """Whether every point is shown to be no better than the candidates. It may find better ones."""
        endless = self.span.lo is None or self.span.hi is None
        if (
            self.slope is None
            or self.f.frame({}).run.estimates
            or (endless and len(self.members) > _MOST_TAILS)
        ):
            return False
        boxes: deque[tuple[Box, list[int]]] = deque(
            [((self.span.lo, self.span.hi), [*range(len(self.members))])]
        )
        for _ in range(_MOST_BOXES):
            if not boxes or time.process_time() > deadline:
                break
            box, members = boxes.popleft()
            members = self._near_an_edge(box, self._inside(box, members))
            if members:
                middle = _middle(*box)
                if abs(middle) > 2**80:
                    return False
                boxes += (((box[0], middle), members), ((middle, box[1]), members))
        return not boxes

    def _inside(self, box: Box, members: list[int]) -> list[int]:
        """The members that may have a better point in a finite box."""
        lo, hi = box
        if lo is None or hi is None:
            return members
        whole, bound = between(rational(lo), rational(hi)), self.field.bound
        values = dict(zip(members, self._across(self.f, whole, members), strict=True))
        members = [i for i in members if not values[i] > bound]
        sides = [edge.side for edge, end in zip(self.edges, box, strict=True) if end == edge.end]
        tame = [i for i in members if values[i].is_finite() and all((i, s) in self._ended for s in sides)]
        left = [i for i in members if i not in tame]
        # Where the slope keeps its sign, the least value is at an end of the range or in another box.
        slopes = dict(zip(tame, self._across(self.slope, whole, tame), strict=True))
        tame = [i for i in tame if not (slopes[i] > 0 or slopes[i] < 0)]
        centre, offsets = whole.mid(), arb(0, whole.rad())
        rows = (self._across(self.f, centre, tame), self._across(self.slope, centre, tame))
        for i, value, slope, bend in zip(tame, *rows, self._across(self.curvature, whole, tame), strict=True):
            if value < self.field.bound and not self._holds_a_valley(i, whole, 4):
                self._descend(i, lo, hi)
            slopes_here = slope + bend * offsets
            settled = (
                value + slopes[i] * offsets > self.field.bound
                or value + slopes_here * offsets > self.field.bound
                or slopes_here > 0
                or slopes_here < 0
                or bend < 0
                or (bend > 0 and self._holds_a_valley(i, whole, 1))
                or (whole.rad() < 2.0**-80 * (1 + abs(centre)) and self._holds_a_valley(i, whole, 4))
            )
            left += [] if settled else [i]
        return sorted(left)

    def _holds_a_valley(self, member: int, box: arb, widths: int) -> bool:
        """Whether a known minimum is in the box, made so many times as wide."""
        wider = arb(box.mid(), box.rad() * widths) if widths > 1 else box
        inner = (valley for valley in self._valleys.get(member, ()) if valley.is_level or widths > 1)
        return any(wider.contains(ball(valley.place)) for valley in inner)

    def _near_an_edge(self, box: Box, members: list[int]) -> list[int]:
        for edge, end, other in zip(self.edges, box, reversed(box), strict=True):
            if end == edge.end and other is not None and other != end and len(members) <= _MOST_TAILS:
                start = math.floor(other * edge.side if end is None else 1 / abs(other - end))
                members = [
                    i
                    for i in members
                    if start < 16
                    or not edge.is_above(
                        self.members[i], start, self.field.bound, (i, edge.side) in self._ended
                    )
                ]
        return members


def _middle(lo: Fraction | None, hi: Fraction | None) -> Fraction:
    if lo is None:
        return Fraction(0) if hi is None else -_middle(-hi, None)
    return max(4 * lo, Fraction(16)) if hi is None else (lo + hi) / 2


def _dips(values: Sequence[arb]) -> Iterator[tuple[arb, int, int]]:
    """Stretches between two higher or missing values, each with how low the curve might well go there."""
    left = None
    for i in range(1, len(values)):
        before, value = values[i - 1], values[i]
        if value.is_finite() and (value < before or not before.is_finite()):
            left = i - 1
        elif left is not None and (value > before or not value.is_finite()):
            rise = (values[left] - before).max(value - before)
            yield ((before - 4 * rise).lower() if rise.is_finite() else arb.neg_inf()), left, i
            left = None
