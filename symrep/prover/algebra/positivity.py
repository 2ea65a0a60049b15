"""Why a polynomial in the atoms is not negative: it is written as a formula whose sign is obvious.

Two methods. One finds a combination of products of the facts by linear programming. The other expands
around a bound of one atom at a time, or completes a square, and reads the coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import comb

from symrep.formula import tree as t
from symrep.formula.tree import Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import ANY, NEGATIVE, NIL, POSITIVE, flipped, times
from symrep.kernel.ratio import Monomial, Ratio
from symrep.prover.algebra.probes import Probe, negative_at_one_of, probes
from symrep.prover.algebra.simplex import combination
from symrep.prover.search import Move

_ROUNDS = 4
_EXPANSIONS, _HIGHEST_DEGREE = 250, 200
_STRICT = "strict"


@dataclass(frozen=True, eq=False)
class Fact:
    """`poly` is > 0, >= 0 or = 0, by `mask`, and the kernel sees that of `formula` once it is `established`.

    With no `formula`, the polynomial is identically 0.
    """

    poly: Ratio
    mask: int
    formula: Expr | None
    establish: tuple[Move, ...] = ()

    def __mul__(self, other: Fact) -> Fact:
        assert self.formula is not None and other.formula is not None
        formula = self.formula**2 if other is self else t.Mul((self.formula, other.formula))
        return Fact(
            self.poly * other.poly, times(self.mask, other.mask), formula, self.establish + other.establish
        )


_ONE = Fact(Ratio.of(1), POSITIVE, t.ONE)


class Positivity:
    def __init__(self, algebra: Algebra, facts: Sequence[Fact], tick: Callable[[int], None]) -> None:
        self.algebra, self.tick = algebra, tick
        self.facts = [fact for fact in facts if len(fact.poly.num) > 1 or len(fact.poly.variables) > 1]
        self._atom_signs: dict[int, tuple[int, tuple[Move, ...]]] = {}
        self._budget = 0
        self._probes: list[Probe] | None = None
        for fact in facts:
            if len(fact.poly.num) == 1 and [n for _, n in fact.poly.terms[0][0]] == [1]:
                (index,) = fact.poly.variables
                mask = fact.mask if fact.poly.leading > 0 else flipped(fact.mask)
                known, moves = self._atom(index)
                if known & ~mask:
                    self._atom_signs[index] = known & mask, moves + fact.establish

    def is_hopeless(self, poly: Ratio) -> bool:
        if self._probes is None:
            self.tick(20 + sum(len(fact.poly.num) for fact in self.facts))
            facts = [(fact.poly, fact.mask) for fact in self._near(poly)]
            self._probes = probes(facts, poly.variables, lambda index: self._atom(index)[0])
        return negative_at_one_of(self._probes, poly)

    def by_terms(self, poly: Ratio) -> Fact | None:
        """`poly`, whose denominator is a monomial, if no term of it can be negative."""
        if len(poly.den) > 1 or (below := self._monomial(poly.below.terms[0][0])) not in (POSITIVE, NEGATIVE):
            return None
        masks = [times(below, self._term(monomial, weight)) for monomial, weight in poly.terms]
        if any(mask & NEGATIVE for mask in masks):
            return None
        mask = POSITIVE if POSITIVE in masks else POSITIVE | NIL
        return Fact(poly, mask, self.algebra.written(poly), self._needs(poly))

    def by_combination(self, poly: Ratio, strict: bool, products: bool, most: int) -> Fact | None:
        """poly as a sum of monomials times facts, and with `products`, times pairs of them or squares."""
        facts = self._near(poly)
        if products:
            signed = [fact for fact in facts if fact.mask != NIL and len(fact.poly.num) <= 8][:12]
            facts += [left * right for left, right in combinations_with_replacement(signed, 2)]
            facts += self._squares(poly)
        columns = list(self._columns(poly, facts, strict, most))
        vectors: list[dict[Hashable, Fraction]] = [
            {_merged(monomial, shift): weight * way for monomial, weight in fact.poly.terms}
            for fact, shift, way in columns
        ]
        if not columns:
            return None
        brought = (_merged(m, shift) for fact, shift, _ in columns for m, _ in fact.poly.terms)
        alone = dict.fromkeys((*dict(poly.terms), *brought))
        spare = [(_ONE, m, way) for m in alone for way in (1, -1) if not self._term(m, way) & NEGATIVE]
        columns[:0], vectors[:0] = spare, [{m: Fraction(way)} for _, m, way in spare]
        target: dict[Hashable, Fraction] = dict(poly.terms)
        if strict:  # (1 + spare) poly = the combination, whose strict weights add up to at least 1
            for vector, (fact, shift, way) in zip(vectors, columns, strict=True):
                if times(fact.mask, self._term(shift, way)) == POSITIVE:
                    vector[_STRICT] = Fraction(1)
            vectors += [{_STRICT: Fraction(-1)}, {m: -weight for m, weight in target.items()}]
            target[_STRICT] = Fraction(1)
        weights = combination(vectors, target, self.tick)
        if weights is None:
            return None
        scale = 1 + weights.get(len(columns) + 1, Fraction(0))
        multipliers: dict[Fact, Ratio] = {}
        for place in sorted(weights, key=lambda i: (i < len(spare), i)):
            if place < len(columns):
                fact, shift, way = columns[place]
                multipliers[fact] = Ratio.term(shift, way * weights[place] / scale) + multipliers.get(fact, 0)
        return self._total([self._scaled(fact, x) for fact, x in multipliers.items() if x != 0], poly, strict)

    def by_expansion(self, poly: Ratio, strict: bool) -> Fact | None:
        self._budget = _EXPANSIONS
        return self._expanded(poly, strict, frozenset())

    def _atom(self, index: int) -> tuple[int, tuple[Move, ...]]:
        if index not in self._atom_signs:
            self._atom_signs[index] = self.algebra.facts.sign(self.algebra.atoms.formulas[index]), ()
        return self._atom_signs[index]

    def _monomial(self, monomial: Monomial) -> int:
        mask = POSITIVE
        for index, power in monomial:
            own = self._atom(index)[0]
            if power < 0 and own & NIL:
                return 0
            mask = times(mask, own if power % 2 else (own | flipped(own)) & ~NEGATIVE)
        return mask

    def _term(self, monomial: Monomial, weight: Fraction | int) -> int:
        mask = self._monomial(monomial) or ANY
        return mask if weight > 0 else flipped(mask)

    def _needs(self, poly: Ratio) -> tuple[Move, ...]:
        return tuple(move for index in sorted(poly.variables) for move in self._atom(index)[1])

    def _scaled(self, fact: Fact, multiplier: Ratio) -> Fact:
        factor = self.algebra.written(multiplier)
        formula = fact.formula if multiplier == 1 else factor if fact.formula is t.ONE else None
        if formula is None and fact.formula is not None:
            formula = t.Mul((factor, fact.formula))
        return Fact(fact.poly * multiplier, fact.mask, formula, fact.establish + self._needs(multiplier))

    def _total(self, parts: Sequence[Fact], poly: Ratio, strict: bool) -> Fact:
        formula = t.total(part.formula for part in parts if part.formula is not None)
        establish = tuple(move for part in parts for move in part.establish)
        return Fact(poly, POSITIVE if strict else POSITIVE | NIL, formula, establish)

    def _near(self, poly: Ratio) -> list[Fact]:
        """The facts that share an atom with `poly` or, failing that, with such a fact."""
        reach = poly.variables
        for _ in range(3):
            reach = reach.union(*(fact.poly.variables for fact in self.facts if fact.poly.variables & reach))
        near = [fact for fact in self.facts if fact.poly.variables & reach]
        return sorted(near, key=lambda fact: len(fact.poly.variables - poly.variables))

    def _squares(self, poly: Ratio) -> list[Fact]:
        bases = [Ratio.of(1), *(Ratio.variable(index) for index in sorted(poly.variables)[:5])]
        pairs = [left + right * way for left, right in combinations(bases, 2) for way in (-1, 1)]
        return [Fact(x * x, POSITIVE | NIL, self.algebra.written(x) ** 2) for x in pairs]

    def _columns(
        self, poly: Ratio, facts: list[Fact], strict: bool, most: int
    ) -> Iterator[tuple[Fact, Monomial, int]]:
        """Multiples of facts that cancel an awkward term of `poly`, or one that such a multiple brings."""
        terms = [(monomial, 1 if weight > 0 else -1) for monomial, weight in poly.terms]
        awkward = [term for term in terms if self._term(*term) & NEGATIVE]
        awkward += terms if strict and all(self._term(*term) != POSITIVE for term in terms) else []
        handled, seen = set(awkward), set()
        for _ in range(_ROUNDS):
            current, awkward = awkward, []
            for fact in facts:
                self.tick(len(current) * len(fact.poly.num) // 8)
                for monomial, way in current:
                    for own, weight in fact.poly.terms:
                        shift, turn = _merged(monomial, own, -1), way if weight > 0 else -way
                        mask = self._monomial(shift)
                        if (fact, shift, turn) in seen or not mask:
                            continue
                        if fact.mask != NIL and self._term(shift, turn) & NEGATIVE:
                            continue
                        seen.add((fact, shift, turn))
                        yield fact, shift, turn
                        if len(seen) >= most:
                            return
                        for other, size in fact.poly.terms:
                            left = _merged(other, shift), -turn if size > 0 else turn
                            if other != own and left not in handled and self._term(*left) & NEGATIVE:
                                handled.add(left)
                                awkward.append(left)

    def _expanded(self, poly: Ratio, strict: bool, gone: frozenset[int]) -> Fact | None:
        found = self.by_terms(poly)
        if found is not None and (found.mask == POSITIVE or not strict):
            return found
        self._budget -= 1
        self.tick(5 + len(poly.num))
        if self._budget < 0 or poly.constant is not None or self.is_hopeless(poly):
            return None
        unit, factors = poly.factors
        if len(factors) > 1 or factors[0][1] != 1:
            found = self._by_factors(unit, factors, strict, gone)
            if found is not None or not poly.den.is_one():
                return found
        formulas = self.algebra.atoms.formulas
        for index in sorted(poly.variables, key=lambda i: (-formulas[i].size, not self._bounds(i, gone), i)):
            for parts in self._expansions(poly, index, gone):
                if (found := self._coefficients(parts, poly, strict, gone | {index})) is not None:
                    return found
        return None

    def _by_factors(
        self, unit: Fraction, factors: Sequence[tuple[Ratio, int]], strict: bool, gone: frozenset[int]
    ) -> Fact | None:
        result = Fact(Ratio.of(abs(unit)), POSITIVE, t.number(abs(unit)))
        parts = [] if abs(unit) == 1 else [t.number(abs(unit))]
        for factor, power in factors:
            needed = strict or power < 0
            if power % 2 == 0 and not (needed and self.algebra.sign(factor) & NIL):
                part: Fact | None = Fact(factor, POSITIVE | NIL, self.algebra.written(factor))
            elif (part := self._expanded(factor, needed, gone)) is None:
                part, unit = self._expanded(-factor, needed, gone), unit * (-1) ** abs(power)
            if part is None or part.formula is None:
                return None
            parts.append(part.formula if power == 1 else part.formula**power)
            result = Fact(result.poly * part.poly**power, POSITIVE, None, result.establish + part.establish)
        mask = POSITIVE if strict else POSITIVE | NIL
        return Fact(result.poly, mask, t.product(parts), result.establish) if unit > 0 else None

    def _bounds(self, index: int, gone: frozenset[int]) -> list[tuple[Fact, Ratio]]:
        """The facts slope*atom + rest >= 0 whose slope has a strict sign, each with that slope."""
        found = []
        for fact in self.facts:
            if index in fact.poly.variables and not fact.poly.variables & gone and fact.formula is not None:
                parts = dict(fact.poly.split(frozenset({index})))
                slope = parts.get(((index, 1),))
                if slope is not None and len(parts) == 1 + (() in parts) and self._way(slope):
                    found.append((fact, slope))
        atom = Ratio.variable(index)
        signs = [(self.by_terms(atom * way), Ratio.of(way)) for way in (1, -1)]
        return [*reversed(found), *((fact, slope) for fact, slope in signs if fact is not None)]

    def _way(self, slope: Ratio) -> int:
        signs = {way: self.by_terms(slope * way) for way in (1, -1)}
        return next((way for way, fact in signs.items() if fact and fact.mask == POSITIVE), 0)

    def _expansions(
        self, poly: Ratio, index: int, gone: frozenset[int]
    ) -> Iterator[list[tuple[Ratio, Fact]]]:
        """Ways to write `poly` as coefficients, free of one atom, times things that are not negative."""
        by_power = poly.by_power(index)
        degree, atom, zero = max(by_power), Ratio.variable(index), Ratio.of(0)
        # An expansion cannot be interrupted, and exp(20000) is a power of an atom.
        bounds = self._bounds(index, gone) if degree <= _HIGHEST_DEGREE else []

        def around(fact: Fact, slope: Ratio) -> list[Ratio]:
            root = atom - fact.poly / slope
            sums = (
                sum((x * comb(n, j) * root ** (n - j) for n, x in by_power.items() if n >= j), zero)
                for j in range(degree + 1)
            )
            return [part / slope**j for j, part in enumerate(sums)]

        for fact, slope in bounds:
            yield [(x, _power(fact, j)) for j, x in enumerate(around(fact, slope))]
        for (low, up), (high, down) in combinations(bounds, 2):
            width = low.poly / up - high.poly / down
            if self._way(up) != self._way(down) and width.constant and NIL not in (low.mask, high.mask):
                weights = [x * (width * up) ** j for j, x in enumerate(around(low, up))]
                for n in (degree, 2 * degree + 2) if degree > 1 else (degree,):
                    yield [
                        (
                            sum((x * comb(n - i, j - i) for i, x in enumerate(weights[: j + 1])), zero)
                            / ((width * up) ** j * (-width * down) ** (n - j)),
                            _power(low, j) * _power(high, n - j),
                        )
                        for j in range(n + 1)
                    ]
        if degree == 2 and 1 in by_power:
            vertex = atom * by_power[2] * 2 + by_power[1]
            square = Fact(vertex**2, POSITIVE | NIL, self.algebra.written(vertex / abs(vertex.leading)) ** 2)
            lead = by_power[2] * 4
            yield [((poly - vertex**2 / lead), _ONE), (Ratio.of(vertex.leading**2) / lead, square)]
        elif all(n % 2 == 0 for n in by_power):
            square = Fact(atom**2, POSITIVE | NIL, self.algebra.written(atom**2))
            yield [(by_power.get(n, zero), _power(square, n // 2)) for n in range(0, degree + 1, 2)]

    def _coefficients(
        self, parts: list[tuple[Ratio, Fact]], poly: Ratio, strict: bool, gone: frozenset[int]
    ) -> Fact | None:
        if any(fact.mask != NIL and self.is_hopeless(weight) for weight, fact in parts):
            return None
        terms, pending = [], strict
        for weight, fact in parts:
            if weight == 0:
                continue
            if fact.mask == NIL:
                terms.append(self._scaled(fact, weight))
                continue
            found = self._expanded(weight, True, gone) if pending and fact.mask == POSITIVE else None
            pending = pending and found is None
            if (found := found or self._expanded(weight, False, gone)) is None:
                return None
            terms.append(found if fact.formula is t.ONE else fact if weight == 1 else found * fact)
        return None if pending else self._total(terms, poly, strict)


def _power(fact: Fact, n: int) -> Fact:
    assert fact.formula is not None
    return (_ONE, fact)[n] if n < 2 else Fact(fact.poly**n, fact.mask, fact.formula**n, fact.establish)


def _merged(left: Monomial, right: Monomial, way: int = 1) -> Monomial:
    powers = dict(left)
    for index, power in right:
        powers[index] = powers.get(index, 0) + way * power
    return tuple(sorted(item for item in powers.items() if item[1]))
