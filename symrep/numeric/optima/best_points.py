"""The best candidates as they are reported: each place once, and only digits that are certain."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby

from flint import arb, ctx, fmpq

from symrep.formula.tree import Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number, between, fraction, rational
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.value import Rounding, Value, significant
from symrep.numeric.evaluation.certified import bits_for
from symrep.numeric.evaluation.settings import written
from symrep.numeric.optima.candidates import BITS, Candidate
from symrep.numeric.optima.intervals import OO
from symrep.numeric.optima.real_points import Place

Point = tuple[tuple[Sym, Value], ...]
_UNSURE = Value("unknown", note="its digits could not be made certain; it may be exactly zero")


def _ends(candidate: Candidate) -> tuple[Number, Number]:
    """Of the symbol that is not in `at`."""
    if edge := candidate.edge:
        return (edge.side * OO,) * 2 if edge.end is None else (rational(edge.end),) * 2
    return (candidate.place.lo, candidate.place.hi) if candidate.place else (fmpq(0), fmpq(0))


def distinct(winners: Sequence[Candidate], symbols: Sequence[Sym]) -> tuple[list[Candidate], list[str]]:
    """One for each place, with those that are reached first and smaller ones before larger; and in words, the
    stretches on which the formula is constant. Of those, only the ends are kept."""

    def member(candidate: Candidate) -> list[Fraction | int]:
        return [candidate.at[symbol] for symbol in symbols if symbol in candidate.at]

    def order(candidate: Candidate) -> list[Number]:
        rest = _ends(candidate)[0]
        return [
            not candidate.is_reached,
            *(rational(candidate.at[x]) if x in candidate.at else rest for x in symbols),
        ]

    kept: list[Candidate] = []
    notes = []
    for _, run in groupby(sorted(winners, key=member), member):
        group = sorted(run, key=order)
        for lo, hi, inner in _stretches(group):
            low, high = lo.hi if lo else -OO, hi.lo if hi else OO
            ends = [c for c in group if c.is_reached and c.place and c.place in (lo, hi)]
            beyond = [c for c in group if _ends(c)[1] < low or _ends(c)[0] > high]
            group = [*(ends or [inner]), *(c for c in beyond if c not in ends)]
            assert inner.place is not None
            others = "".join(f", with {x} = {written(n)}" for x, n in inner.at.items())
            span = f"{_roughly(lo, '-oo')} and {_roughly(hi, 'oo')}{others}"
            notes.append(f"the value is the same for every {inner.place.x} between {span}")
        places: list[Candidate] = []
        for candidate in sorted(group, key=order):
            low, high = _ends(candidate)
            if not any(low <= _ends(other)[1] and _ends(other)[0] <= high for other in places):
                places.append(candidate)
        kept += places
    return sorted(kept, key=order), notes[:4]


def _stretches(group: Sequence[Candidate]) -> list[tuple[Place | None, Place | None, Candidate]]:
    """Level pieces, joined where the point between two is among the best too, each with a point in it."""
    joints = {candidate.place for candidate in group if candidate.is_reached}
    found: list[tuple[Place | None, Place | None, Candidate]] = []
    for candidate in group:
        if candidate.level:
            lo, hi = candidate.level
            if found and lo and found[-1][1] is lo and lo in joints:
                found[-1] = found[-1][0], hi, found[-1][2]
            else:
                found.append((lo, hi, candidate))
    return found


def _roughly(place: Place | None, endless: str) -> str:
    if place is None:
        return endless
    return written(fraction(place.lo)) if place.lo == place.hi else f"about {significant(place.lo, 6)}"


def how_approached(candidate: Candidate) -> str:
    edge, place = candidate.edge, candidate.place
    symbol, side = (
        (edge.symbol, edge.side * (edge.end is not None)) if edge else (place and place.x, candidate.side)
    )
    way = {1: " from below", 0: "", -1: " from above"}[side]
    return f"the value is a limit in {symbol}{way}, which is approached and not reached"


def without_its_place(point: Point) -> tuple[Point, str]:
    """A point that was only seen: its real symbol gets no digits, and a note says where it was."""
    ((x, value),) = (entry for entry in point if not entry[0].integer)
    note = f"the value is the best that was seen, near {x} = {float(value):.6g}, and may not be an optimum"
    return tuple((y, Value("unknown", note=note) if y is x else n) for y, n in point), note


def _exact(value: Fraction | int, digits: int) -> Value:
    text = written(value)
    if "/" in text or (value.denominator > 1 and len(text.strip("-0.")) > digits + 1):
        text = significant(rational(value), digits) or ""
    return Value("certified", text, exact=Fraction(value))


def _rounded(x: Number, digits: int, estimates: set[str]) -> Value | None:
    if type(x) is not fmpq and not x.is_finite():
        return Value("infinite", "oo" if x > 0 else "-oo")
    return Rounding(digits)(x, estimates)


def _spot(lo: fmpq, hi: fmpq, digits: int, estimates: set[str]) -> Value | None:
    return _exact(fraction(lo), digits) if lo == hi else _rounded(between(lo, hi), digits, estimates)


def _fewer(x: arb, digits: int, estimates: set[str]) -> Value:
    """As many digits as are certain."""
    most = min(digits, int(0.31 * max(0, x.rel_accuracy_bits())) + 1)
    roundings = (_rounded(x, n, estimates) for n in range(most, max(0, most - 40), -1))
    return next(filter(None, roundings), _UNSURE)


def shown(
    candidate: Candidate, symbols: Sequence[Sym], digits: int, way: int, first: arb, estimates: set[str]
) -> tuple[Point, Value]:
    """A candidate's place, and `way` times its value, to so many digits if there is time. `first` is its
    value so far."""
    places = {symbol: _exact(value, digits) for symbol, value in candidate.at.items()}
    if edge := candidate.edge:
        endless = Value("infinite", "oo" if edge.side > 0 else "-oo")
        places[edge.symbol] = endless if edge.end is None else _exact(edge.end, digits)
    place, bits = candidate.place, max(bits_for(digits), BITS)
    ends = _ends(candidate)
    value: Value | None = None
    spot: Value | None = None
    with suppress(clock.OutOfTime):
        for precision, exact in candidate.f.attempts(bits):
            with ctx.workprec(precision):
                try:
                    number = candidate.value(exact)
                except NoValue:
                    continue
                if candidate.estimates(exact) and not estimates:
                    break
                value = _rounded(number * way, digits, estimates) or value
                ends = _ends(candidate)
                spot = _spot(*ends, digits, estimates) if place else None
            if (value and (spot or not place)) or precision > 16 * bits:
                break
    with ctx.workprec(bits):
        if place:
            spot = spot or _spot(*ends, digits, estimates)
            places[place.x] = spot or _fewer(between(*ends), digits, estimates)
        value = value or _fewer(first * way, digits, estimates)
    return tuple((symbol, places[symbol]) for symbol in symbols), value
