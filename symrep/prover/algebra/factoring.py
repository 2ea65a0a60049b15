"""A normal form as a product, written in the formula's own parts and sums.

The kernel writes a geometric sum as a fraction over r - 1. Here each factor that hides such a sum gets it
back, so that the factors mean something at r = 1 and their signs can be read.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain

from symrep.formula import tree as t
from symrep.formula.linear import scaled
from symrep.formula.tree import Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.ratio import Ratio
from symrep.prover.search import by_name, outermost

_SHIFTS = (0, 1, -1, 2, -2)
_LARGEST_HINT = 120


@dataclass(frozen=True)
class Factors:
    unit: Fraction
    parts: tuple[tuple[Expr, int], ...]

    def written(self) -> Expr:
        def side(way: int) -> list[Expr]:
            return [part if n * way == 1 else part ** (n * way) for part, n in self.parts if n * way > 0]

        size = abs(self.unit)
        above = [t.number(size.numerator)] * (size.numerator != 1) + side(1)
        below = [t.number(size.denominator)] * (size.denominator != 1) + side(-1)
        whole = t.Div(t.product(above), t.product(below)) if below else t.product(above)
        return -whole if self.unit < 0 else whole


@dataclass(frozen=True)
class _Geometric:
    """A sum whose closed form is `value`, with `pole` (as r - 1) in its denominator."""

    node: Expr
    value: Ratio
    ratio: Ratio
    pole: Ratio


class Factoring:
    """Factors normal forms of `sources`, which `algebra` has already normalised.

    If `hinted`, a factor may also be one of the theory's definitions, taken at N or N + 1.
    """

    def __init__(self, algebra: Algebra, sources: Iterable[Expr], hinted: bool = False) -> None:
        self.algebra, self.sources, self.hinted = algebra, tuple(sources), hinted
        self._used: dict[Expr, _Geometric] = {}
        self._collected: dict[Ratio, Expr] = {}
        self._absorbed: dict[tuple[Ratio, Ratio], Ratio | None] = {}

    def factors(self, value: Ratio, avoid: Iterable[Expr] = (), way: int = 1) -> Factors:
        """`value` as a product, with a unit of sign `way` if a factor of unknown sign can be turned round.

        A factor that is one of the sources' own parts, outside `avoid`, is kept as it was written.
        """
        if value == 0:
            return Factors(Fraction(0), ())
        parts: list[tuple[Expr, int]] = []
        for factor, times in value.factors[1]:
            if not self._is_plain(factor) and (own := self._own(factor, set(avoid))) is not None:
                parts.append((own, times))
                value /= self.algebra.value(own) ** times
        unit, factors = self._restored(value)
        unsettled: tuple[int, Ratio] | None = None
        for factor, times in factors:
            mask, minus = self.algebra.facts.sign(self.collected(factor)), sum(x < 0 for _, x in factor.terms)
            if not mask & POSITIVE or (mask & NEGATIVE and 2 * minus > len(factor.terms)):
                factor, unit = -factor, unit * (-1) ** abs(times)
            if mask & POSITIVE and mask & NEGATIVE and times % 2 and 0 < minus < len(factor.terms):
                unsettled = len(parts), factor
            parts.append((self.collected(factor), times))
        if unit * way < 0 and unsettled is not None:
            parts[unsettled[0]], unit = (self.collected(-unsettled[1]), parts[unsettled[0]][1]), -unit
        return Factors(unit, tuple(sorted(parts, key=lambda part: (part[0].size, str(part[0])))))

    def restored(self, value: Ratio) -> Ratio:
        """`value` with its geometric sums as atoms, as far as that clears their poles."""
        if not any((value.below / known.pole).den.is_one() for known in self._geometric):
            return value
        unit, factors = self._restored(value)
        result = Ratio.of(unit)
        for factor, times in factors:
            result *= factor**times
        return result

    def relations(self) -> Iterator[Ratio]:
        """Identities that tie each sum that was put back to the powers beside it, and to its like."""
        used = list(self._used.values())
        for place, known in enumerate(used):
            atom, numerator = self.algebra.atom(known.node), known.value * known.pole
            yield (atom - known.value).above
            for other in (x for x in used[:place] if x.pole == known.pole):
                if (equal := self._simplest(numerator.above, known.pole, [other])) is not None:
                    yield (atom - equal / numerator.below).above

    def collected(self, poly: Ratio) -> Expr:
        """A polynomial, collected in its sums and other large atoms if that is shorter."""
        if poly not in self._collected:
            self._collected[poly] = self._collecting(poly)
        return self._collected[poly]

    def _collecting(self, poly: Ratio) -> Expr:
        formulas, flat = self.algebra.atoms.formulas, self.algebra.written(poly)
        large = frozenset(i for i in poly.variables if any(x.integer for x in formulas[i].free))
        large -= {i for i in large if isinstance(formulas[i], t.Sym)}
        large |= {
            i for i in poly.variables if isinstance(x := formulas[i], t.Sym) and x.name.startswith("_x")
        }
        if len(poly.num) < 3:
            return flat
        best = flat
        for chosen in (large, frozenset(i for i in poly.variables if not isinstance(formulas[i], t.Sym))):
            terms = []
            for monomial, weight in poly.split(chosen):
                unit, factors = (weight * Ratio.term(monomial)).factors
                parts = []
                for factor, times in factors:
                    part = self.algebra.written(factor)
                    if len(factor.num) > 1 and self.algebra.facts.sign(part) in (NEGATIVE, NEGATIVE | NIL):
                        part, unit = self.algebra.written(-factor), unit * (-1) ** times
                    parts.append(part if times == 1 else part**times)
                terms.append(scaled(t.product(sorted(parts, key=lambda x: (x.size, str(x)))), unit))
            candidate = t.total(sorted(terms, key=lambda term: isinstance(term, t.Neg)))
            best = candidate if candidate.size < best.size else best
        return best

    @cached_property
    def _parts(self) -> list[Expr]:
        found = dict.fromkeys(x for source in self.sources for x in outermost(source, t.Add, t.Sum))
        return sorted(found, key=lambda part: part.size)

    @cached_property
    def _geometric(self) -> list[_Geometric]:
        """The sources' own geometric sums first, then those that were found inside their other sums."""
        recorded = [(r, x) for r, x in self.algebra.atoms.geometric if x.free <= self._free]
        ratios = list(dict.fromkeys(ratio for ratio, _ in recorded))
        own = [part for part in self._parts if isinstance(part, t.Sum)]
        found = []
        for node in dict.fromkeys((*own, *(node for _, node in recorded))) if ratios else ():
            value = self.algebra.value(node)
            for ratio in ratios:
                pole = (ratio - 1).above
                rest = value.below / pole
                if pole.constant is None and len(value.num) == 2 and len(rest.num) == 1 and rest.den.is_one():
                    found.append(_Geometric(node, value, ratio, pole / pole.leading))
                    break
        return found

    @cached_property
    def _free(self) -> frozenset[t.Sym]:
        return frozenset[t.Sym]().union(*(source.free for source in self.sources))

    def _hints(self) -> Iterator[Expr]:
        theory = self.algebra.facts.theory
        counters = [symbol for symbol in by_name(self._free) if symbol.integer]
        for name, entry in theory.definitions.items():
            for place in (x for var in counters for x in (var, var + 1)) if len(entry.params) == 1 else ():
                part = theory.expand(t.Apply(name, (place,)))
                likely = isinstance(part, t.Add) and part.free <= self._free and part.size < _LARGEST_HINT
                if likely and all(map(self.algebra.facts.holds, conditions(part, theory))):
                    yield part

    def _own(self, factor: Ratio, avoid: set[Expr]) -> Expr | None:
        for part in chain(self._parts, self._hints() if self.hinted and len(factor.num) > 3 else ()):
            value = self.algebra.value(part)
            if part not in avoid and len(value.num) == len(factor.num):
                rest = value.above / factor
                if len(rest.num) == len(rest.den) == 1 and (
                    isinstance(part, t.Add) or not value.den.is_one()
                ):
                    return part
        return None

    def _is_plain(self, factor: Ratio) -> bool:
        """Whether `factor` is an atom or a pole, which are cancelled last."""
        return len(factor.num) == 1 or any(factor / factor.leading == known.pole for known in self._geometric)

    def _restored(self, value: Ratio) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        """Each term picks the sum that suits it best, unless that hides another pole's sums."""

        def left(found: tuple[Fraction, list[tuple[Ratio, int]]]) -> int:
            return sum(n < 0 and len(x.num) > 1 and self._is_plain(x) for x, n in found[1])

        best = self._absorbing(value, jointly=False)
        return min(best, self._absorbing(value, jointly=True), key=left) if left(best) else best

    def _absorbing(self, value: Ratio, jointly: bool) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        unit, factors = value.factors
        poles = list(dict.fromkeys(known.pole for known in self._geometric))
        found, simple = [], Ratio.of(unit)
        for factor, times in factors:
            for place, pole in enumerate(poles):
                later = poles[place + 1 :] if jointly else []
                while len(factor.num) > 1 and (inner := self._over(factor, pole, later)) is not None:
                    content = Ratio(inner.num.term_content()) / inner.below * abs(inner.leading)
                    factor, simple = inner / content, simple * (pole * content) ** times
            if self._is_plain(factor):
                simple *= factor**times
            else:
                scale, more = factor.factors
                simple *= scale**times
                found += [(piece, n * times) for piece, n in more]
        return simple.factors[0], [*simple.factors[1], *found]

    def _over(self, poly: Ratio, pole: Ratio, later: list[Ratio]) -> Ratio | None:
        """poly/pole in terms of sums, if poly vanishes where the pole and the sums' numerators do."""
        sums = [known for known in self._geometric if known.pole == pole]
        own = frozenset[int]().union(*(known.value.above.variables for known in sums), pole.variables)
        powers = frozenset(i for i in own if not isinstance(self.algebra.atoms.formulas[i], t.Sym))
        own = powers.union(pole.variables, *(x.value.variables for x in self._geometric if x.pole in later))
        if not (poly.variables & powers) - pole.variables:
            return None
        result = Ratio.of(0)
        for monomial, group in poly.split(poly.variables - own):
            key = group / group.leading, pole
            if key not in self._absorbed:
                self._absorbed[key] = self._simplest(key[0], pole, sums)
            if (part := self._absorbed[key]) is None:
                return None
            result += part * Ratio.term(monomial, group.leading)
        return result

    def _simplest(self, poly: Ratio, pole: Ratio, sums: list[_Geometric]) -> Ratio | None:
        at_pole = _remainder(poly, pole)
        if at_pole == 0:
            return poly / pole
        best: tuple[tuple[int, int], _Geometric, Ratio, Ratio] | None = None
        for known in sums:
            numerator = known.value * pole
            weight = at_pole * _remainder(numerator.below, pole) / _remainder(numerator.above, pole)
            if len(weight.den) > 1 or any(
                not isinstance(self.algebra.atoms.formulas[i], t.Sym | t.Pow) for i in weight.below.variables
            ):
                continue
            for shift in _SHIFTS:
                moved = weight * known.ratio**shift
                rest = (poly - moved * numerator) / pole
                signs = [c > 0 for _, c in (*rest.terms, *moved.terms)]
                cost = min(sum(signs), len(signs) - sum(signs)), len(signs)
                if len(rest.den) == len(moved.den) == 1 and (best is None or cost < best[0]):
                    best = cost, known, moved, rest
            if best is not None and best[0] == (0, 1):
                break
        if best is None:
            return None
        _, known, moved, rest = best
        self._used[known.node] = known
        return moved * self.algebra.atom(known.node) + rest


def _remainder(poly: Ratio, pole: Ratio) -> Ratio:
    top, _, divisor, _ = poly.beside(pole)
    return Ratio(top % divisor)


def as_product(algebra: Algebra, value: Ratio) -> Expr:
    """`value` written as the product of its irreducible factors."""
    unit, factors = value.factors
    parts = ((algebra.written(factor), n) for factor, n in factors)
    return Factors(unit, tuple(sorted(parts, key=lambda part: (part[0].size, str(part[0]))))).written()
