"""The least value of a formula over integers, a real, or both."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from flint import arb, ctx, fmpq

from symrep.formula.errors import InputError
from symrep.formula.limits import RANGE_LENGTH
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.arithmetic import Number, fraction, rational
from symrep.numeric.candidates import BITS, Candidate, Field
from symrep.numeric.certified import Evaluator, Values, bits_for
from symrep.numeric.edges import Edge
from symrep.numeric.errors import NoValue
from symrep.numeric.grids import Progress
from symrep.numeric.search_real import RealSearch
from symrep.numeric.spans import Range, Span, allowed, within, written
from symrep.numeric.value import Rounding, Value, failed, significant

Point = tuple[tuple[Sym, Value], ...]
_MOST_TIES = 20
_MOST_MEMBERS = 10_000
#: An endless range is searched this far, and further only while the best point keeps moving out.
_WIDEST_WINDOW = 16_384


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
    """The minimum, or the maximum. After `seconds` no wider range is searched, and no proof is pursued."""
    bits, deadline = bits_for(digits), time.process_time() + seconds
    symbols = [span.symbol for span in over]
    values = {symbol: value for symbol, value in values.items() if symbol not in symbols}
    f = Evaluator(-formula if maximize else formula, theory, values)
    check_symbols(f, symbols)
    assumptions = tuple(assumptions)
    domains = [allowed(symbol, theory, assumptions, values) for symbol in symbols]
    ranges = [within(span, domain, theory, values) for span, domain in zip(over, domains, strict=True)]
    field = Field()
    with ctx.workprec(BITS):
        integers = [span for span in ranges if span.symbol.integer]
        if len(integers) < len(ranges):
            (real,) = (span for span in ranges if not span.symbol.integer)
            searched, how = _with_a_real(f, real, integers, field, deadline, progress)
        else:
            searched, how = _integers(f, integers, field, deadline, progress)
        winners, tied = field.winners()
        estimate = any(winner.estimates() for winner in winners)
    searched.sort(key=lambda span: symbols.index(span.symbol))
    compared = not field.doubt and not estimate
    certain = bool(how and winners) and compared
    proved = certain and ranges == domains
    if not winners:
        nothing = Value("undefined" if not field.doubt else "unknown", note=field.doubt or field.undefined)
        scope = f"no value in the searched range {', '.join(map(str, searched))}"
        return Optimum(
            tuple((x, nothing) for x in symbols), nothing, scope, False, False, notes=(nothing.note,)
        )
    winners.sort(key=lambda winner: _order(winner, symbols))
    results = [_result(winner, symbols, digits, bits, maximize) for winner in winners[: _MOST_TIES + 1]]
    (at, value), *others = results
    ties = tuple(dict.fromkeys(point for point, _ in others if point != at))
    notes = _notes(winners, bool(ties), tied, field, value)
    ends = (
        (end, span)
        for span, asked in zip(searched, ranges, strict=True)
        for end in {span.lo, span.hi} - {asked.lo, asked.hi}
    )
    if not certain and any(winners[0].at.get(span.symbol) == end for end, span in ends):
        notes += ("the best point is the last that was searched, so better ones may well lie beyond it",)
    settled = not ties or (tied and len(winners) == len(results))
    scope = f"proved global: {how}" if proved else _scope(ranges if certain else searched, certain)
    return Optimum(at, value, scope, proved, certain, ties, notes, tuple(searched), compared, settled)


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
    if winners[0].edge:
        notes.append(f"the value is a limit in {winners[0].edge.symbol}, which is approached and not reached")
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
        if any(n in window.excluded for n, window in zip(outer, windows, strict=False)):
            continue
        runs: list[Sequence[int]] = [now[-1]]
        if old and all(n in seen for n, seen in zip(outer, old, strict=False)):
            runs = [range(now[-1].start, old[-1].start), range(old[-1].stop, now[-1].stop)]
        for run in runs:
            kept = [n for n in run if n not in windows[-1].excluded] if windows[-1].excluded else run
            yield {window.symbol: n for window, n in zip(windows, outer, strict=False)}, kept


def _accurate(x: Number, estimates: set[str]) -> Number | None:
    good = estimates or type(x) is fmpq or x.rel_one_accuracy_bits() > 64
    return x if good else None


def _integers(
    f: Evaluator, spans: list[Range], field: Field, deadline: float, progress: Progress | None
) -> tuple[list[Range], str]:
    """The windows that were searched and, if nothing in `spans` can be better, the reason."""
    last = spans[-1].symbol
    ends = [(span, side) for span in spans for side, end in ((-1, span.lo), (1, span.hi)) if end is None]
    edges = [Edge(f.formula, last, side, None) for _, side in ends] if len(spans) == 1 else []
    counted = [field.consider(Candidate(f, {}, edge=edge)) for edge in edges]
    field.doubt = field.undefined = ""  # a missing limit only leaves the tail to be bounded
    windows: list[Range] = []
    for size in (64 * 4**k for k in range(2 if f.costly or len(spans) > 1 else 9)):
        windows, before, began = [_window(span, size) for span in spans], windows, time.process_time()
        _scan(f, windows, before, field, progress)
        if not ends:
            return windows, "every allowed point was compared"
        if field.bound == arb.neg_inf():
            return windows, "the formula is unbounded"
        starts = [int(windows[0].hi or 0) if edge.side > 0 else -int(windows[0].lo or 0) for edge in edges]
        tails = zip(edges, starts, counted, strict=True)
        if edges and all(edge.is_above({}, start, field.bound, counts) for edge, start, counts in tails):
            _drop_near_limits(field, last)
            return windows, f"{windows[0]} compared one by one, and the rest by a bound on the tail"
        now = time.process_time()
        falling = _is_far_out(field, spans, size) and len(field.contenders) < 1000
        if now + 4 * (now - began) > deadline or field.doubt or (size >= _WIDEST_WINDOW and not falling):
            break
    return windows, ""


def _scan(
    f: Evaluator, windows: list[Range], before: list[Range], field: Field, progress: Progress | None
) -> None:
    runs, last = list(_new_points(windows, before)), windows[-1].symbol
    done, total = 0, sum(len(run) for _, run in runs)
    for at, run in runs:
        for n, value in zip(run, f.settle_each(at, last, run, _accurate, BITS), strict=True):
            if field.admits(value):
                field.enter(Candidate(f, {**at, last: n}), value)
            done += 1
            if progress and done % 64 == 0:
                progress(done, total)


def _is_far_out(field: Field, spans: Sequence[Range], size: int) -> bool:
    """Whether the best point is in the outer half of an endless range's window."""
    return any(
        2 * abs(int(best.at.get(span.symbol, span.lo or 0) - (span.lo or 0))) >= size
        for best in field.leaders[:1]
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


def _with_a_real(
    f: Evaluator, real: Range, spans: list[Range], field: Field, deadline: float, progress: Progress | None
) -> tuple[list[Range], str]:
    lines = RealSearch(f, real, field)
    endless = [span for span in spans if span.lo is None or span.hi is None]
    windows: list[Range] = []
    for size in (32, 64, 128) if len(spans) == 1 else (16,):
        windows, before = [_window(span, size) for span in spans], windows
        if math.prod(int((w.hi or 0) - (w.lo or 0)) + 1 for w in windows) > _MOST_MEMBERS:
            raise InputError(f"beside a real, the integer ranges can have at most {_MOST_MEMBERS:,} points")
        points = _new_points(windows, before) if spans else ()
        lines.sample(
            [{**at, spans[-1].symbol: n} for at, run in points for n in run] if spans else [{}],
            deadline,
            progress,
        )
        if not _is_far_out(field, spans, size) or time.process_time() > deadline:
            break
    if field.bound == arb.neg_inf():
        return [lines.searched, *windows], "the formula is unbounded"
    shown = not endless and lines.prove(deadline)
    return [lines.searched, *windows], "every other point is excluded by interval arithmetic" if shown else ""


def _order(candidate: Candidate, symbols: Sequence[Sym]) -> list[float]:
    """Points that are reached come first, and smaller ones before larger."""
    edge, valley = candidate.edge, candidate.valley
    rest = float(valley.lo) if valley else edge.side if edge else 0
    return [edge is not None, *(float(candidate.at.get(symbol, rest)) for symbol in symbols)]


def _exact(value: Fraction | int, digits: int) -> Value:
    text = significant(rational(value), digits) if "/" in written(value) else written(value)
    return Value("certified", text or "", exact=Fraction(value))


def _result(
    candidate: Candidate, symbols: Sequence[Sym], digits: int, bits: int, negate: bool
) -> tuple[Point, Value]:
    """A candidate's place and value, to so many digits."""
    places = {symbol: _exact(value, digits) for symbol, value in candidate.at.items()}
    if edge := candidate.edge:
        endless = Value("infinite", "oo" if edge.side > 0 else "-oo")
        places[edge.symbol] = endless if edge.end is None else _exact(edge.end, digits)
    value: Value | None = None
    place: Value | None = None
    for precision, exact in candidate.f.attempts(max(bits, BITS)):
        with ctx.workprec(precision):
            try:
                number = candidate.value(exact) * (-1 if negate else 1)
            except NoValue as reason:
                value = value or failed(reason)
                continue
            estimates = candidate.estimates(exact)
            value = _shown(number, digits, estimates)
            if candidate.valley:
                spot = candidate.valley.place
                place = (
                    _exact(fraction(spot), digits) if type(spot) is fmpq else _shown(spot, digits, estimates)
                )
        if (value and (place or not candidate.valley)) or precision > 16 * max(bits, BITS):
            break
    unsure = Value("unknown", note="its digits could not be made certain; it may be exactly zero")
    if candidate.valley:
        places[candidate.valley.x] = place or unsure
    return tuple((symbol, places[symbol]) for symbol in symbols), value or unsure


def _shown(x: Number, digits: int, estimates: set[str]) -> Value | None:
    if type(x) is not fmpq and not x.is_finite():
        return Value("infinite", "oo" if x > 0 else "-oo")
    return Rounding(digits)(x, estimates)
