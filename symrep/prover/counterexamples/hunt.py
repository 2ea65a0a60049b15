"""Looking for a point at which a statement is false, and making it one that a reader can check."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise, product
from random import Random
from typing import Any

from flint import ctx, fmpq_poly

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.evaluate import PRECISIONS, Evaluation, Undefined, Unknown, truth
from symrep.kernel.facts import Facts
from symrep.kernel.logic import negation
from symrep.kernel.meaning import Meaning
from symrep.kernel.ratio import TooLarge
from symrep.kernel.rules import Goal
from symrep.numeric.balls.arithmetic import fraction, rational
from symrep.prover.estimates import Estimate
from symrep.prover.sampling import SAMPLE_TERMS, Point, Space, at_point, opened, quick_truth, tabulated
from symrep.prover.search import contains, gap
from symrep.prover.tactics import solver

_FAR = (*range(3, 256), *(2**n for n in range(8, 18)), *(10**n for n in (6, 7, 9, 12, 18, 30)))
_FAR_TERMS = 300_000
_SCALES = tuple(Fraction(10) ** n for n in (2, -2, 4, -4, 8, -8, 20, -20, 70, -70))
_DENOMINATORS = (1, 2, 3, 4, 5, 10, 20, 100, 1000, 10**4, 10**6, 10**9)

Hint = Iterable[tuple[Sym, t.Expr]]


class Hunt:
    """Candidate points, from the cheapest sources to the dearest. `refutes` tests one."""

    def __init__(self, meaning: Meaning, tick: Callable[..., None]) -> None:
        self.meaning, self.theory, self.tick = meaning, meaning.theory, tick
        self.statement, self.witnesses = opened(meaning.statement)
        self.space = Space.of(meaning)
        self.comparisons = [
            x for x in t.walk(self.statement) if isinstance(x, t.Compare) and x.free <= self.statement.free
        ]

    def is_allowed(self, point: Point) -> bool:
        return quick_truth(self.space.constraints, self.theory, point) is not False

    def refutes(self, point: Point, terms: int = SAMPLE_TERMS, carefully: bool = False) -> bool:
        """Whether the statement is false at `point`. Only `carefully` is the precision raised."""
        self.tick()
        try:
            if carefully:
                holds = truth(self.statement, self.theory, point, terms)
            else:
                with ctx.workprec(PRECISIONS[0]):
                    holds = Estimate(self.theory, point, terms).holds(self.statement)
        except (Undefined, Unknown):
            return False
        return holds is False and self.is_allowed(point)

    def simple(self, tries: int, seed: int = 0) -> Iterator[Point]:
        yield from filter(self.refutes, self.space.points(tries, seed=seed))

    def near(self, found: Point, hints: Iterable[Hint]) -> Iterator[Point]:
        """A counterexample that was `found`, moved to the values of a hint, if it is one there too."""
        return filter(self.refutes, self.moved(found, hints))

    def moved(self, found: Point, hints: Iterable[Hint]) -> Iterator[Point]:
        for hint in hints:
            own: Point = {
                symbol: value
                for symbol, value in hint
                if symbol in found and not value.free and not value.applied
            }
            if any(isinstance(x, t.Apply) for x in found):  # a large count would need many of its terms
                own = {x: value for x, value in own.items() if isinstance(x, Sym) and not x.integer}
            if own:
                counts = [x for x in found if isinstance(x, Sym) and x.integer and x not in own]
                moved = ({**found, **dict.fromkeys(counts, t.number(n)), **own} for n in (2, 3, 5))
                yield from ({**found, **own}, *moved)

    def sharp(self) -> Iterator[Point]:
        """Ties and far failures next to the simplest point, where they are cheap to look for."""
        if not contains(self.statement, t.Sum, t.Product, t.Apply):
            yield from self.far_out()
        for base in islice(self.space.points(200), 1):
            yield from filter(self.refutes, self._roots(base))

    def thorough(self, left: list[Goal]) -> Iterator[Point]:
        bases = [*islice(self.space.points(200), 3), *islice(self.space.points(200, generic=True), 3)]
        yield from self.simple(400, seed=1)
        yield from filter(self.refutes, self.space.points(60, generic=True))
        yield from (point for point in bases if self.refutes(point, carefully=True))
        for near in (self._roots, self._extremes):
            yield from (x for base in bases for x in near(base) if self.refutes(x, carefully=True))
        yield from filter(self.refutes, self.from_goals(left))
        yield from (point for point in self._solved(bases[:1]) if self.refutes(point, carefully=True))

    def irrational(self) -> Iterator[Point]:
        """Quadratic irrationals at which balls cannot tell, so that only a proof can."""
        for base in islice(self.space.points(200), 2):
            for point in self._roots(base):
                if any(constant(point[x]) is None for x in self.space.symbols) and self.is_allowed(point):
                    yield point

    def far_out(self) -> Iterator[Point]:
        """Every value of an integer up to a few hundred, then ever larger ones."""
        bases = (*islice(self.space.points(200), 2), *islice(self.space.points(200, generic=True), 1))
        equation = isinstance(self.statement, t.Compare) and self.statement.op == "="
        for base, symbol in product(bases, self.space.symbols):
            if symbol.integer and symbol in self.statement.free:
                terms = _FAR_TERMS // (1 if len(base) < 3 and not equation else 30)
                for value in self._failures(Evaluation(self.theory, base, terms), symbol):
                    if self.is_allowed(point := {**base, symbol: t.number(value)}):
                        yield point

    def _failures(self, at: Evaluation, symbol: Sym) -> Iterator[int]:
        def fails(value: int) -> bool:
            self.tick()
            with suppress(Undefined, Unknown), ctx.workprec(PRECISIONS[0]):
                return at.holds_with(symbol, value, self.statement) is False
            return False

        for low, high in pairwise(_FAR):
            if at.terms > 0 and fails(high):
                yield low + 1 + bisect_left(range(low + 1, high), True, key=fails) if high < 2**62 else high

    def from_goals(self, goals: list[Goal]) -> Iterator[Point]:
        """Points in the cases that the proof search could not close."""
        for goal in goals:
            claims = [x for x in goal.hypotheses if isinstance(x, t.Compare)]
            contrary = [negation(goal.conclusion)] if isinstance(goal.conclusion, t.Compare) else []
            space = Space(self.theory, (*self.space.constraints, *claims, *contrary), [self.statement])
            for point in islice(space.points(60), 2):
                yield {unknown: point[unknown] for unknown in self.space.choices}

    def _extremes(self, base: Point) -> Iterator[Point]:
        """One real symbol very large, very small, or very near a bound or 1."""
        for symbol in (x for x in self.space.symbols if not x.integer):
            centres = dict.fromkeys((Fraction(0), Fraction(1), *(x for _, x in self.space.bounds[symbol])))
            for centre, scale, way in product(centres, _SCALES, (1, -1)):
                point = {**base, symbol: t.number(centre + way * scale)}
                if (scale < 1 or not centre) and self.is_allowed(point) and self.refutes(point):
                    yield point

    def _roots(self, base: Point) -> Iterator[Point]:
        """Where a comparison, as a polynomial in one symbol, is tight, and the gaps between such places."""
        claims = [*self.comparisons, *(x for x in self.space.constraints if isinstance(x, t.Compare))]
        for symbol in self.space.symbols:
            others = {x: value for x, value in base.items() if x is not symbol}
            exact: list[Expr] = []
            places: set[Fraction] = set()
            for claim in (x for x in claims if symbol in x.free):
                self.tick()
                for poly in self._factors(at_point(gap(claim), others), symbol):
                    places.update(_real_roots(poly))
                    if poly.degree() == 2 and (disc := fraction(poly[1] ** 2 - 4 * poly[0] * poly[2])) > 0:
                        middle, width = fraction(-poly[1] / (2 * poly[2])), disc / fraction(4 * poly[2] ** 2)
                        root = t.Call("sqrt", (t.number(width),))
                        exact += (middle + x if middle else x for x in (root, -root))
            ordered = sorted(places)
            values = [*ordered, *((x + y) / 2 for x, y in pairwise(ordered))]
            values += (x + way for x in ordered for way in (1, -1))
            if symbol.integer:
                values, exact = [Fraction(int(x) + step) for x in values for step in (0, 1, -1)], []
            yield from ({**base, symbol: x} for x in (*map(t.number, dict.fromkeys(values)), *exact))

    def _factors(self, formula: Expr, symbol: Sym) -> Iterator[fmpq_poly]:
        algebra = Algebra(Facts(self.theory))
        with suppress(TooLarge, ZeroDivisionError):
            inner = [x.args[0] for x in t.walk(formula) if isinstance(x, t.Call) and x.free == {symbol}]
            own, *values = algebra.forms([symbol, formula, *inner])
            for factor in (factor for value in values if value != 0 for factor, _ in value.factors[1]):
                if factor.variables == own.variables:
                    weights = {m[0][1] if m else 0: rational(c) for m, c in factor.terms}
                    yield fmpq_poly([weights.get(n, 0) for n in range(max(weights) + 1)])

    def _solved(self, bases: list[Point]) -> Iterator[Point]:
        """Z3's models, with the integers left free and then set to their first few values."""
        integers = [symbol for symbol in self.space.symbols if symbol.integer]
        settings: list[Point] = [{}]
        if integers:
            choices = self.space.choices
            settings += ({x: choices[x][:n][-1] for x in integers if choices[x]} for n in (1, 2, 3, 4))
        wanted = (*self.space.constraints, *conditions(self.statement, self.theory), negation(self.statement))
        for setting in settings:
            self.tick()
            claims = [t.substitute(x, setting) for x in wanted]
            with suppress(TooLarge, ZeroDivisionError):
                values = solver.solution(Facts(self.theory).assuming(claims[:-1]), claims, self.tick)
                point: Point = {x: own[0] for x, own in self.space.choices.items() if own}
                point |= (bases[0] if bases else {}) | setting
                point |= {x: t.number(values[x]) for x in self.space.symbols if x in values and x in point}
                for head in self.space.heads:
                    point[head] = _through(head, values) or point[head]
                if values and len(point) == len(self.space.choices):
                    yield point

    def shrunk(self, point: Point) -> Point:
        """The same refutation with each value as simple as it can be."""
        terms = _FAR_TERMS if not self.refutes(point, carefully=True) else SAMPLE_TERMS
        carefully = not self.refutes(point, terms)

        def works(candidate: Point) -> Point | None:
            if not self.is_allowed(candidate):
                candidate = self.space.solved(candidate, Random(0))
                if _weight(candidate) >= _weight(point):
                    return None
            return candidate if self.refutes(candidate, terms, carefully) else None

        for _ in range(2 if terms == SAMPLE_TERMS else 1):
            before = point
            for unknown, choices in self.space.choices.items():
                value = point[unknown]
                options = choices[: choices.index(value)][:12] if value in choices else choices[:12]
                size = constant(value) if isinstance(unknown, Sym) else None
                if size is not None and value not in choices:
                    options += [
                        t.number(x) for n in _DENOMINATORS if (x := size.limit_denominator(n)) != size
                    ]
                point = next(filter(None, (works({**point, unknown: x}) for x in options)), point)
                if size is not None and is_integer(unknown) and point[unknown] is value:
                    low, high = 0 if works({**point, unknown: t.number(size - 1)}) else int(size), int(size)
                    while high - low > 1:
                        middle = (low + high) // 2
                        smaller = works({**point, unknown: t.number(middle)})
                        point, low, high = (smaller, low, middle) if smaller else (point, middle, high)
            if point == before:
                break
        return point


def _weight(point: Point) -> int:
    return sum(len(str(value)) for value in point.values())


def _through(head: t.Apply, values: dict[Expr, Fraction]) -> Expr | None:
    """A sequence with the given values at whole-number places."""
    known = {
        int(place): value
        for atom, value in values.items()
        if isinstance(atom, t.Apply)
        and atom.name == head.name
        and (place := constant(atom.args[0])) is not None
    }
    index, *others = head.args
    if not known or others or not (isinstance(index, Sym) and index.integer) or max(known) - min(known) > 20:
        return None
    filled = [known[max(x for x in known if x <= place)] for place in range(min(known), max(known) + 1)]
    return tabulated(index, min(known), filled)


def _real_roots(poly: fmpq_poly) -> Iterator[Fraction]:
    if poly.degree() == 1:
        yield fraction(-poly[0] / poly[1])
    elif poly.degree() <= 40:
        with ctx.workprec(PRECISIONS[1]):
            roots: list[Any] = poly.complex_roots()
            yield from (fraction(root.real) for root, _ in roots if root.imag == 0)
