"""Comparisons settled by algebra: an identity, a multiple of a hypothesis, factors, or a combination of facts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer
from symrep.formula.tree import Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import ANY, MASKS, NEGATIVE, NIL, POSITIVE, flipped, times
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.factoring import Factoring, Factors, as_product
from symrep.prover.lemmas import Lemma, Move, instances, lemmas
from symrep.prover.positivity import Fact, Positivity
from symrep.prover.search import OBVIOUS, OPS, PLAIN, Stuck, Tactic, Work, functions_in, gap

STRICT = (POSITIVE, NEGATIVE)
_SMALLEST_RULE = 20  # smaller instances are left to the combination of facts
_SMALLEST_MULTIPLIED = 5  # a mere bound is left to the signs of the factors
_FEW_COLUMNS, _MANY_COLUMNS = 250, 900


class Comparison:
    """A goal `l op r`, with the normal forms of l - r and of the hypotheses that bear on it."""

    def __init__(self, work: Work) -> None:
        self.goal, self.claim = work.goal, work.comparison
        self.algebra = Algebra(work.goal.facts)
        self.gap, self.wanted = gap(self.claim), MASKS[self.claim.op]
        self.value = self.algebra.form(self.gap)
        self._lemmas: dict[bool, list[Lemma]] = {}

    @cached_property
    def hypotheses(self) -> list[t.Compare]:
        """Those linked to the conclusion through shared symbols and functions, with a normal form."""
        names = {x: _names(x) for x in self.goal.hypotheses}
        reach = _names(self.claim)
        for _ in range(3):
            reach = reach.union(*(own for own in names.values() if own & reach))
        found = []
        for claim, own in names.items():
            if (
                isinstance(claim, t.Compare)
                and own & reach
                and not (isinstance(claim.lhs, t.Sym) and claim.rhs is t.ZERO and claim.op != "=")
            ):
                try:
                    self.algebra.value(gap(claim))
                except ZeroDivisionError:
                    continue
                found.append(claim)
        self.value = self.algebra.forms([self.gap, *map(gap, found)])[0]
        return found

    @cached_property
    def factoring(self) -> Factoring:
        return Factoring(self.algebra, [self.gap, *map(gap, self.hypotheses)], hinted=True)

    def identity(self, work: Work) -> Step:
        if self.value != 0 or not self.wanted & NIL:
            raise Stuck
        work.rewrite(t.ZERO, checked=False)
        return work.closed(OBVIOUS)

    def multiple(self, work: Work) -> Step:
        """The goal is a hypothesis times something of known sign, as in a sign rule."""
        stated = [Lemma(claim, lambda _: None) for claim in reversed(self.hypotheses)]
        if work.depth > PLAIN:
            stated += (x for x in instances(work, [self.claim]) if x.claim.size > _SMALLEST_RULE)
        for lemma in stated:
            claim = lemma.claim
            if claim.size < _SMALLEST_MULTIPLIED:
                continue
            self.value, given = self.algebra.forms([self.gap, gap(claim)])
            if given == 0 or self.value == 0 or len(given.num) < 2:
                continue
            ratio = self.value / given
            core = max(
                (factor for factor, n in given.factors[1] if n > 0), key=lambda factor: len(factor.num)
            )
            if len(core.num) < 2 or not (ratio.below / core).den.is_one():
                factors = self.factoring.factors(ratio, avoid=[self.gap])
                parts = Factors(factors.unit, (*factors.parts, (gap(claim), 1)))
                with suppress(Stuck):
                    return work.first([partial(_signed, factors=parts, given=lemma)])
        raise Stuck

    def factors(self, work: Work) -> Step:
        factors = self.factoring.factors(
            self.value, [self.gap, self.claim.lhs], 1 if self.wanted & POSITIVE else -1
        )
        if not factors.parts or self._is_polynomial(factors):
            if not factors.parts or work.goal.facts.holds(
                t.Compare(self.claim.op, factors.written(), t.ZERO)
            ):
                return _signed(work, factors)
            raise Stuck
        return _signed(work, factors)

    def _is_polynomial(self, factors: Factors) -> bool:
        """Whether factoring has gained nothing, so that one factor is the whole problem again."""
        return len(factors.parts) == 1 and factors.parts[0][1] == 1 and factors.parts[0][0] not in self._inner

    @cached_property
    def _inner(self) -> set[t.Node]:
        return {part for part in t.walk(self.gap) if isinstance(part, t.Add)} - {self.gap, self.claim.lhs}

    def facts(self, extra: list[Lemma]) -> tuple[Ratio, list[Fact]]:
        """The goal's normal form, and the hypotheses and lemmas as polynomials in the same atoms."""
        stated: list[tuple[t.Compare, tuple[Move, ...]]] = [(claim, ()) for claim in self.hypotheses]
        stated += ((lemma.claim, (lemma.establish,)) for lemma in extra)
        value, *forms = self.algebra.forms([self.gap, *(gap(claim) for claim, _ in stated)])
        factoring = Factoring(self.algebra, [self.gap, *(gap(claim) for claim, _ in stated)])
        value, found = factoring.restored(value), []
        for (claim, establish), form in zip(stated, forms, strict=True):
            mask = MASKS[claim.op] & self.goal.facts.sign(gap(claim))
            if claim.op[0] == "<":
                claim, form, mask = t.Compare(claim.op, claim.rhs, claim.lhs), -form, flipped(mask)
            found += self._fact(gap(claim), factoring.restored(form), mask, establish)
        for index in sorted(value.variables):
            atom = self.algebra.atoms.formulas[index]
            if isinstance(atom, t.Apply):
                for bound in self.goal.theory.functions[atom.name].values.conditions(atom):
                    found += self._fact(gap(bound), self.algebra.value(gap(bound)), MASKS[bound.op], ())
        found += (Fact(relation, NIL, None) for relation in factoring.relations.values())
        for index in sorted(value.variables):
            if (power := self.algebra.known_power(index)) is not None:
                found.append(Fact((Ratio.variable(index) ** power[0] - power[1]).above, NIL, None))
        return value, found

    def _fact(self, formula: Expr, value: Ratio, mask: int, establish: tuple[Move, ...]) -> Iterator[Fact]:
        if value.constant is not None or (mask & POSITIVE and mask & NEGATIVE):
            return
        if mask in STRICT and is_integer(formula):
            way = 1 if mask == POSITIVE else -1
            tighter = t.Add((formula, t.number(-way)))
            if not self.goal.facts.sign(tighter) & flipped(mask):
                formula, value, mask = tighter, value - way, mask | NIL
        if not value.den.is_one():
            below = as_product(self.algebra, value.below)
            sign = self.goal.facts.sign(below)
            if sign in STRICT or mask == NIL:
                formula, value, mask = t.Mul((formula, below)), value.above, times(mask, sign)
            else:
                formula, value, mask = t.Mul((formula, below**2)), value.above * value.below, mask | NIL
        if mask & NEGATIVE:
            formula, value, mask = -formula, -value, flipped(mask)
        yield Fact(value, mask, formula, establish)

    def combination(self, work: Work) -> Step:
        """The goal is a sum of hypotheses and lemmas, times terms of known sign."""
        if self.wanted == ANY & ~NIL:
            raise Stuck
        value, facts = self.facts([])
        tactics: list[Tactic] = [partial(self._combined, value=value, facts=facts, products=False)]
        if work.depth > PLAIN:
            tactics += (partial(self._with_lemmas, bold=bold, products=False) for bold in (False, True))
        return work.first(tactics)

    def products(self, work: Work) -> Step:
        """The same with products of two hypotheses or lemmas, and with squares."""
        work.bold("products of the assumptions")
        if self.wanted in (NIL, ANY & ~NIL):
            raise Stuck
        return self._with_lemmas(work, bold=True, products=True)

    def with_lemmas(self, work: Work, bold: bool) -> tuple[Ratio, list[Fact]]:
        if bold not in self._lemmas:
            value, facts = self.facts([])
            polys = [value.above, *(fact.poly for fact in facts if fact.poly.variables & value.variables)]
            self._lemmas[bold] = lemmas(work, self.algebra, polys, bold)
        return self.facts(self._lemmas[bold])

    def _with_lemmas(self, work: Work, bold: bool, products: bool) -> Step:
        if not work.plausible():
            raise Stuck
        value, facts = self.with_lemmas(work, bold)
        if not products and len(self._lemmas[bold]) == (len(self._lemmas[False]) if bold else 0):
            raise Stuck
        return self._combined(work, value, facts, products)

    def _combined(self, work: Work, value: Ratio, facts: list[Fact], products: bool) -> Step:
        below = as_product(self.algebra, value.below)
        sign = work.goal.facts.sign(below)
        if sign not in STRICT and self.wanted != NIL:
            raise Stuck
        way = -1 if self.wanted != NIL and times(sign, self.wanted) & NEGATIVE else 1
        poly, strict = value.above * way, not self.wanted & NIL
        found: Fact | None = None
        remainder, cancelled = _reduced(self.algebra, poly, facts)
        if self.wanted == NIL:
            found = cancelled if remainder == 0 else None
        else:
            positivity = Positivity(self.algebra, facts, work.search.spend)
            found = _nonnegative(positivity, poly, strict, products)
            if found is None and remainder != poly and remainder.den.is_one():
                rest = _nonnegative(positivity, remainder, strict, products)
                if rest is not None and rest.formula is not None and cancelled.formula is not None:
                    formula = t.Add((rest.formula, cancelled.formula))
                    found = Fact(poly, rest.mask, formula, rest.establish + cancelled.establish)
        if found is None or found.formula is None:
            raise Stuck
        for move in found.establish:
            move(work)
        formula = found.formula if below is t.ONE else found.formula / below
        work.rewrite(formula if way > 0 else -formula)
        return work.by("obvious")


def _sign_each(work: Work, factors: Factors) -> None:
    """Find the sign of each factor. The largest unsettled one gets whatever sign is still needed."""

    def mask(parts: list[tuple[Expr, int]]) -> int:
        return work.goal.facts.sign(Factors(factors.unit, tuple(parts)).written())

    parts, wanted = list(factors.parts), MASKS[work.comparison.op]
    if wanted == NIL and mask(parts) != NIL:
        for part, n in parts:
            claim = t.Compare("=", part, t.ZERO)
            if (
                n > 0
                and work.plausible(claim)
                and work.succeeds(lambda x, c=claim: x.have(c, min(x.depth, 0)))
            ):  # type: ignore[misc]
                break
    elif wanted == ANY & ~NIL:
        for part, _ in parts:
            work.have(t.Compare("!=", part, t.ZERO))
    elif mask(parts) & ~wanted:
        open_parts = [(part, n) for part, n in parts if not _settled(work, part, n)]
        last = max((pair for pair in open_parts if pair[1] % 2), key=_hardness, default=None)
        for part, n in open_parts:
            if (part, n) == last:
                continue
            if n % 2 == 0:
                work.have(t.Compare("!=", part, t.ZERO))
            elif work.sign(part, work.depth) in (ANY, ANY & ~NIL):
                raise Stuck
        if last is not None:
            others = mask([pair for pair in parts if pair != last])
            needed = wanted if not others & NEGATIVE else flipped(wanted)
            needed &= ~NIL if last[1] < 0 else ANY
            if times(others, needed) & ~wanted:
                raise Stuck
            work.have(t.Compare(OPS[needed], last[0], t.ZERO))
    if mask(parts) & ~wanted:
        raise Stuck


def by_instance(work: Work) -> Step:
    """The goal is an instance of a hypothesis."""
    for lemma in instances(work, [work.comparison]):
        if work.goal.facts.assuming([lemma.claim]).holds(work.comparison):
            lemma.establish(work)
            return work.by("obvious")
    raise Stuck


def _signed(work: Work, factors: Factors, given: Lemma | None = None) -> Step:
    if given is not None:
        given.establish(work)
        if not _settled(work, gap(given.claim), 1):
            raise Stuck
    _sign_each(work, factors)
    work.rewrite(factors.written())
    return work.by("obvious")


def as_written(work: Work) -> Step:
    """A product compared with 0: the signs of its factors as they stand."""
    claim = work.comparison

    def parts(node: Expr, power: int) -> Iterator[tuple[Expr, int]]:
        match node:
            case t.Mul(factors):
                yield from (pair for factor in factors for pair in parts(factor, power))
            case t.Div(num, den):
                yield from (*parts(num, power), *parts(den, -power))
            case t.Neg(arg):
                yield from ((t.number(-1), power), *parts(arg, power))
            case t.Pow(base, exp) if (n := constant(exp)) and n.denominator == 1:
                yield from parts(base, power * int(n))
            case _:
                yield node, power

    if claim.rhs is not t.ZERO or (found := tuple(parts(claim.lhs, 1))) == ((claim.lhs, 1),):
        raise Stuck
    _sign_each(work, Factors(Fraction(1), found))
    return work.by("obvious")


def _settled(work: Work, part: Expr, power: int) -> bool:
    mask, wanted = work.goal.facts.sign(part), MASKS[work.comparison.op]
    nonzero_enough = not mask & NIL or (power > 0 and bool(wanted & NIL))
    return nonzero_enough and (power % 2 == 0 or not (mask & POSITIVE and mask & NEGATIVE))


def _nonnegative(positivity: Positivity, poly: Ratio, strict: bool, products: bool) -> Fact | None:
    found = positivity.by_terms(poly)
    if found is not None and (found.mask == POSITIVE or not strict):
        return found
    if positivity.is_hopeless(poly):
        return None
    if products:
        return positivity.by_combination(poly, strict, True, _MANY_COLUMNS)
    return positivity.by_combination(poly, strict, False, _FEW_COLUMNS) or positivity.by_expansion(
        poly, strict
    )


def _reduced(algebra: Algebra, poly: Ratio, facts: list[Fact]) -> tuple[Ratio, Fact]:
    """`poly` with an atom eliminated by each equation, and the multiples of the equations that did it."""
    equations = [fact for fact in facts if fact.mask == NIL and fact.formula is not None]
    formulas = algebra.atoms.formulas
    pivots: list[tuple[int, int, Ratio, dict[Fact, Ratio]]] = []

    def reduced(value: Ratio, used: dict[Fact, Ratio]) -> Ratio:
        for index, degree, pivot, sources in pivots:
            while index in value.above.variables and index not in value.below.variables:
                power, top = leading(value, index)
                if power < degree:
                    break
                quotient = top / value.below * Ratio.variable(index) ** (power - degree)
                value -= quotient * pivot
                for fact, weight in sources.items():
                    used[fact] = quotient * weight + used.get(fact, 0)
        return value

    for fact in sorted(equations, key=lambda fact: len(fact.poly.num)):
        taken: dict[Fact, Ratio] = {}
        rest = reduced(fact.poly, taken)
        sources = {fact: Ratio.of(1), **{other: -weight for other, weight in taken.items()}}
        options = []
        for index in rest.above.variables - rest.below.variables:
            degree, top = leading(rest, index)
            if all(not algebra.sign(factor) & NIL for factor, _ in top.factors[1]):
                options.append((-formulas[index].size, index not in poly.variables, degree, -index, top))
        if options:
            _, _, degree, place, top = min(options, key=lambda option: option[:4])
            scale = rest.below / top
            pivots.append(
                (-place, degree, rest * scale, {x: weight * scale for x, weight in sources.items()})
            )
    used: dict[Fact, Ratio] = {}
    remainder = reduced(poly, used)
    parts = [(fact, weight) for fact, weight in used.items() if weight != 0 and fact.formula is not None]
    formula = t.total(
        t.product((*[as_product(algebra, weight)] * (weight != 1), fact.formula or t.ZERO))
        for fact, weight in parts
    )
    return remainder, Fact(
        poly - remainder, NIL, formula, tuple(m for fact, _ in parts for m in fact.establish)
    )


def leading(value: Ratio, index: int) -> tuple[int, Ratio]:
    """The degree of the numerator in one atom, and the coefficient of that power."""
    by_power = value.by_power(index)
    return max(by_power), by_power[max(by_power)]


def _hardness(pair: tuple[Expr, int]) -> tuple[bool, int]:
    return pair[1] > 0, pair[0].size


def _names(claim: t.Node) -> frozenset[str]:
    return functions_in(claim).union(symbol.name for symbol in claim.free)
