"""The least value of a formula over integers, a real, or both."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product

from flint import arb, ctx, fmpq

from symrep.formula.errors import InputError
from symrep.formula.limits import RANGE_LENGTH
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number
from symrep.numeric.balls.errors import Imprecise, NoValue
from symrep.numeric.balls.value import Value
from symrep.numeric.contents import SWITCHES, calls
from symrep.numeric.evaluation.certified import Evaluator, Values, bits_for
from symrep.numeric.evaluation.grids import Progress
from symrep.numeric.evaluation.settings import Range, Span, within
from symrep.numeric.optima.best_points import Point, distinct, how_approached, shown, without_its_place
from symrep.numeric.optima.candidates import BITS, Candidate, Field
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.far_integers import exclude_beyond
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.optima.real_search import RealSearch

_UNBOUNDED = "the formula is unbounded"
_EXCLUDED = "every other point is excluded by interval arithmetic"
_MOST_TIES = 20
_MOST_MEMBERS = 10_000
#: An endless range is searched this far, and further only while the best point keeps moving out.
_WIDEST_WINDOW = 16_384
#: The share of the time that is for searching. The rest is for telling the best apart, and for their digits.
_SEARCHING = 0.85
#: The most intervals of a real range that are looked at in all; and where there is no proof to be had.
_MOST_PIECES, _MOST_PIECES_IN_VAIN = 100_000, 300


@dataclass(frozen=True)
class Optimum:
    """Where a formula is best, and how far that is known."""

    at: Point
    value: Value
    #: In words: "proved global", and how; or the searched range.
    scope: str
    #: Whether no allowed point at all is better.
    proved: bool
    #: Whether no point of the range that was asked for is better.
    certain: bool
    #: The other points with the same value, or the first few of them.
    ties: tuple[Point, ...] = ()
    notes: tuple[str, ...] = ()
    #: What was searched, and whether each point of it was compared with certainty.
    searched: tuple[Range, ...] = ()
    compared: bool = False
    #: Whether `at` and `ties` are proved equal, and are all the best points that were found.
    settled: bool = False
    #: Whether the formula has its value at `at` and `ties`, and does not only tend to it.
    reached: bool = True

    def as_json(self) -> dict[str, object]:
        def texts(point: Point) -> dict[str, str | None]:
            return {symbol.name: value.text or None for symbol, value in point}

        data = {"at": texts(self.at), "value": self.value.text or None, "scope": self.scope}
        more = {"status": self.value.kind, "global": self.proved, "ties": [texts(tie) for tie in self.ties]}
        return {**data, **more, "notes": list(self.notes)}


def search(
    formula: Expr,
    theory: Theory,
    values: Values,
    over: Sequence[Span],
    digits: int = 15,
    assumptions: Iterable[Prop] = (),
    maximize: bool = False,
    seconds: float = 60.0,
    progress: Progress | None = None,
) -> Optimum:
    """The minimum, or the maximum, of the points that satisfy the assumptions. After `seconds` of processor
    time it gives the best that it has seen."""
    bits_for(digits)
    deadline = time.process_time() + seconds
    symbols = [span.symbol for span in over]
    values = {symbol: value for symbol, value in values.items() if symbol not in symbols}
    f = Evaluator(-formula if maximize else formula, theory, values)
    check_symbols(f, symbols)
    constraints = Constraints(symbols, theory, assumptions, values)
    domains = constraints.ranges
    ranges = [within(span, domain, theory, values) for span, domain in zip(over, domains, strict=True)]
    covered, in_time = _Search(f, ranges, constraints, progress), False
    field = covered.field
    with ctx.workprec(BITS), clock.until(deadline):
        with clock.at_most(_SEARCHING * seconds):
            (covered.over_integers if all(x.integer for x in symbols) else covered.with_a_real)()
            in_time = bool(covered.how) or not clock.is_up()
        winners, tied = field.winners()
        only_seen = not winners and field.seen is not None
        winners = [field.seen[0]] if field.seen and only_seen else winners
        estimates = constraints.estimates.union(*(winner.estimates() for winner in winners))
    searched = sorted(covered.searched, key=lambda span: symbols.index(span.symbol))
    compared = not field.doubt and not estimates and in_time
    late = () if in_time else ("the time ran out",)
    if not winners:
        return _nothing(searched, bool(covered.how) and compared, field, late)
    certain = bool(covered.how) and compared and not only_seen
    proved = certain and ranges == domains
    winners, levels = distinct(winners, symbols)
    with clock.until(deadline):
        results = [
            shown(winner, symbols, digits, -1 if maximize else 1, field.first_value(winner), estimates)
            for winner in winners[: _MOST_TIES + 1]
        ]
    (at, value), *others = results
    ties = tuple(dict.fromkeys(point for point, _ in others if point != at))
    notes = (*_notes(winners, bool(ties), tied, field, value), *levels, *late)
    if only_seen:
        at, note = without_its_place(at)
        notes += (note,)
    ends = (
        (end, span)
        for span, asked in zip(searched, ranges, strict=True)
        for end in {span.lo, span.hi} - {asked.lo, asked.hi}
    )
    if not certain and any(winners[0].at.get(span.symbol) == end for end, span in ends):
        notes += ("the best point is the last that was searched, so better ones may well lie beyond it",)
    settled = not levels and (not ties or (tied and len(winners) == len(results)))
    scope = f"proved global: {covered.how}" if proved else _scope(ranges if certain else searched, certain)
    reached = all(winner.is_reached for winner in winners)
    return Optimum(
        at, value, scope, proved, certain, ties, notes, tuple(searched), compared, settled, reached
    )


def _nothing(searched: Sequence[Range], certain: bool, field: Field, late: tuple[str, ...]) -> Optimum:
    unmet = f"no point {'satisfies' if certain else 'was seen to satisfy'} the assumptions"
    reason = field.doubt or field.undefined or unmet
    nothing = Value("undefined" if certain else "unknown", note=late[0] if late else reason)
    scope = f"no value {'' if certain else 'found '}in the searched range {', '.join(map(str, searched))}"
    at = tuple((span.symbol, nothing) for span in searched)
    return Optimum(at, nothing, scope, False, False, notes=(nothing.note,), searched=tuple(searched))


def check_symbols(f: Evaluator, symbols: Sequence[Sym]) -> None:
    """Refuse symbols that cannot be searched over."""
    if not symbols or len(set(symbols)) < len(symbols):
        raise InputError("name each symbol to optimise over once, as in N or T=0..400")
    if sum(not symbol.integer for symbol in symbols) > 1:
        raise InputError("at most one of the symbols to optimise over can be real")
    f.require(symbols)
    for symbol in symbols:
        if symbol not in f.formula.free:
            raise InputError(f"the formula does not depend on {symbol}")


def _scope(ranges: Sequence[Range], certain: bool) -> str:
    sampled = [span.symbol for span in ranges if not span.symbol.integer and not certain]
    caution = f", with {sampled[0]} sampled and the dips refined" if sampled else ""
    return f"best in the searched range {', '.join(map(str, ranges))}{caution}"


def _notes(winners: list[Candidate], ties: bool, tied: bool, field: Field, value: Value) -> tuple[str, ...]:
    notes = [value.note] if value.kind != "infinite" else []
    if not winners[0].is_reached:
        notes.append(how_approached(winners[0]))
    if ties and not tied:
        notes.append("the tied values could not be told apart, but are not proved equal")
    if len(winners) > _MOST_TIES + 1:
        notes.append(f"{len(winners):,} of the points searched tie; the first are listed")
    if field.undefined:
        notes.append(f"points without a value were passed over ({field.undefined})")
    if field.doubt:
        notes.append(f"some points could not be compared ({field.doubt})")
    return tuple(note for note in notes if note)


def _window(span: Range, size: int) -> Range:
    """A finite part of an integer range: all of it, or so many values from its finite end or about zero."""
    if span.lo is None and span.hi is None:
        return replace(span, lo=Fraction(-size), hi=Fraction(size))
    lo = span.lo if span.lo is not None else min(span.hi or Fraction(0), Fraction(0)) - size + 1
    return replace(span, lo=lo, hi=span.hi if span.hi is not None else max(lo, Fraction(1)) + size - 1)


def _new_points(windows: list[Range], before: list[Range]) -> Iterator[tuple[dict[Sym, int], Sequence[int]]]:
    """Values for all symbols but the last, each with a run of the last, that `before` did not cover."""
    now, old = ([range(int(w.lo or 0), int(w.hi or 0) + 1) for w in spans] for spans in (windows, before))
    if math.prod(map(len, now)) > RANGE_LENGTH:
        raise InputError(f"the ranges have more than {RANGE_LENGTH:,} points, which is the limit")
    for outer in product(*now[:-1]):
        runs: list[Sequence[int]] = [now[-1]]
        if old and all(n in seen for n, seen in zip(outer, old, strict=False)):
            runs = [range(now[-1].start, old[-1].start), range(old[-1].stop, now[-1].stop)]
        for run in runs:
            yield {window.symbol: n for window, n in zip(windows, outer, strict=False)}, run


def _accurate(x: Number, estimates: set[str]) -> Number | None:
    good = estimates or type(x) is fmpq or x.rel_one_accuracy_bits() > 64
    return x if good else None


def _is_far_out(field: Field, spans: Sequence[Range], size: int) -> bool:
    """Whether the best point is in the outer half of an endless range's window."""
    return any(
        2 * abs(int(best.at.get(span.symbol, span.lo or 0) - (span.lo or 0))) >= size
        for best in field.leaders[:1] or [seen for seen, _ in filter(None, [field.seen])]
        for span in spans
        if span.lo is None or span.hi is None
    )


def _drop_near_limits(field: Field, symbol: Sym) -> None:
    """Points may be too close to a limit to be told from it, and yet be proved to lie above it."""
    leaders = field.leaders
    for edge in (candidate.edge for candidate in leaders if candidate.edge):
        sizes = sorted(int(c.at[symbol]) * edge.side for c in leaders if not c.edge)
        trials = (start for start in sizes[:: max(1, len(sizes) // 16)] if start >= 16)
        if (start := next((n for n in trials if edge.is_above_limit({}, n)), None)) is not None:
            field.contenders = [
                x for x in field.contenders if x[0].edge or x[0].at[symbol] * edge.side < start
            ]


class _Search:
    """It keeps what has been `searched` so far and, if nothing else can be better, `how` that is known."""

    def __init__(
        self, f: Evaluator, ranges: list[Range], constraints: Constraints, progress: Progress | None
    ) -> None:
        self.f, self.ranges, self.constraints, self.progress = f, ranges, constraints, progress
        self.field, self.searched, self.how = Field(), list(ranges), ""

    def over_integers(self) -> None:
        f, field, spans = self.f, self.field, self.ranges
        last = spans[-1].symbol
        ends = [(span, side) for span in spans for side, end in ((-1, span.lo), (1, span.hi)) if end is None]
        edges = [Edge(f.formula, last, side, None) for _, side in ends] if len(spans) == 1 else []
        counted: set[Edge] = set()
        for edge in edges:
            with clock.share(1 / 4):
                if self.constraints.allow_limit(edge, {}) and field.consider(Candidate(f, {}, edge=edge)):
                    counted.add(edge)
        field.doubt = field.undefined = ""  # a missing limit only leaves the tail to be bounded

        def is_closed(edge: Edge, start: int) -> bool:
            barred = self.constraints.allow_near(edge, {}, start) is False
            return barred or edge.is_above({}, start, field.bound, edge in counted)

        def is_excluded(edge: Edge, start: int) -> bool:
            closed = partial(is_closed, edge)
            return exclude_beyond(f, last, edge.side, start, self.constraints, field, closed)

        windows: list[Range] = []
        for size in (64 * 4**k for k in range(2 if f.costly or len(spans) > 1 else 9)):
            windows, before, began = [_window(span, size) for span in spans], windows, clock.meter.work
            self._scan(windows, before)
            effort = clock.meter.work - began  # the next window is four times as long
            reach = {1: int(windows[0].hi or 0), -1: -int(windows[0].lo or 0)}
            if not ends:
                self.how = "every allowed point was compared"
            elif field.bound == arb.neg_inf():
                self.how = _UNBOUNDED
            elif edges and all(is_closed(edge, reach[edge.side]) for edge in edges):
                _drop_near_limits(field, last)
                self.how = f"{windows[0]} compared one by one, and the rest by a bound on the tail"
            elif edges and size == 256 and not f.costly:
                with clock.share(1 / 2):
                    if all(is_excluded(edge, reach[edge.side]) for edge in edges):
                        _drop_near_limits(field, last)
                        self.how = _EXCLUDED
            hopeful = (_is_far_out(field, spans, size) and len(field.contenders) < 1000) or not field.leaders
            too_slow = 8 * effort > clock.left()
            if self.how or too_slow or field.doubt or (size >= _WIDEST_WINDOW and not hopeful):
                return

    def _scan(self, windows: list[Range], before: list[Range]) -> None:
        f, field = self.f, self.field
        runs, last = list(_new_points(windows, before)), windows[-1].symbol
        done, total = 0, sum(len(run) for _, run in runs)
        leading = windows[0]
        if not before:
            self.searched = [replace(leading, hi=leading.lo), *windows[1:]]
        for at, run in runs:
            for n, value in zip(run, f.settle_each(at, last, run, _accurate, BITS), strict=True):
                if isinstance(value, NoValue) or not value > field.bound:
                    allowed = self.constraints.allow({**at, last: n}) if self.constraints.gaps else True
                    if allowed is None:
                        field.admits(Imprecise(f"the assumptions could not be decided at {last} = {n}"))
                    elif allowed:
                        field.enter(Candidate(f, {**at, last: n}), value)
                done += 1
                if done % 64 == 0 or f.costly:
                    if not before:
                        reached = Fraction(at[leading.symbol] - 1 if at else n)
                        self.searched[0] = replace(leading, hi=max(reached, leading.lo or Fraction(0)))
                    clock.check()
                    if self.progress:
                        self.progress(done, total)
        self.searched = windows

    def with_a_real(self) -> None:
        f, field = self.f, self.field
        (real,) = (span for span in self.ranges if not span.symbol.integer)
        spans = [span for span in self.ranges if span.symbol.integer]
        lines = RealSearch(f, real, self.constraints, field)
        endless = any(span.lo is None or span.hi is None for span in spans)
        windows: list[Range] = []
        for size in (32, 64, 128) if len(spans) == 1 else (16,):
            windows, before = [_window(span, size) for span in spans], windows
            if math.prod(int((w.hi or 0) - (w.lo or 0)) + 1 for w in windows) > _MOST_MEMBERS:
                raise InputError(
                    f"beside a real, the integer ranges can have at most {_MOST_MEMBERS:,} points"
                )
            points = _new_points(windows, before) if spans else ()
            members = [{**at, spans[-1].symbol: n} for at, run in points for n in run] if spans else [{}]
            if members:
                lines.sample(members, self.progress)
            self.searched = [lines.searched, *windows]
            if not _is_far_out(field, spans, size):
                break
        # With an endless integer there is no proof to be had, but the pieces still find what samples miss.
        has_borders = self.constraints.gaps or calls(f.formula) & SWITCHES
        with clock.share(0.6):
            if endless and has_borders:
                lines.prove(_MOST_PIECES_IN_VAIN)
            elif not endless and lines.prove(_MOST_PIECES):
                self.how = _EXCLUDED
        if not self.how and field.bound > arb.neg_inf():
            lines.refine()
        if field.bound == arb.neg_inf():
            self.how, field.doubt = _UNBOUNDED, ""
