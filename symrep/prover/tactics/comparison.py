"""A comparison settled by algebra: as an identity, a multiple of a hypothesis, a product or a combination."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.tree import Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import ANY, MASKS, NEGATIVE, NIL, POSITIVE, flipped, times
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio, TooLarge
from symrep.prover.algebra.elimination import in_roots, reduced_by_equations
from symrep.prover.algebra.factoring import Factoring, Factors, as_product
from symrep.prover.algebra.positivity import Fact, Positivity
from symrep.prover.search import OBVIOUS, PLAIN, Move, Stuck, Tactic, Work, gap, outermost
from symrep.prover.tactics.lemmas import Lemma, instances, lemmas, sum_bounds
from symrep.prover.tactics.signs import by_factors

STRICT = (POSITIVE, NEGATIVE)
_SMALLEST_RULE = 20  # smaller instances are left to the combination of facts
_SMALLEST_MULTIPLIED = 5  # a mere bound is left to the signs of the factors
_FEW_COLUMNS, _MANY_COLUMNS = 250, 900


def _cost_of_factoring(value: Ratio) -> int:
    """Beyond what every goal is charged. It is spent first, since one factoring cannot be interrupted."""
    return 4 * max(0, len(value.num) + len(value.den) - 500)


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
        stated = [Lemma(claim) for claim in reversed(self.hypotheses)]
        if work.depth > PLAIN:
            stated += (x for x in instances(work, [self.claim]) if x.claim.size > _SMALLEST_RULE)
        for lemma in stated:
            claim = lemma.claim
            if claim.size < _SMALLEST_MULTIPLIED:
                continue
            self.value, given = self.algebra.forms([self.gap, gap(claim)])
            if given == 0 or self.value == 0 or (len(given.num) < 2 and claim.op != "="):
                continue
            core = max((x for x, n in given.factors[1] if n > 0), key=lambda x: len(x.num), default=given)
            if len(core.num) >= 2 and not (self.value.above / core).den.is_one():
                continue
            ratio = self.value / given
            if len(core.num) < 2 or not (ratio.below / core).den.is_one():
                work.search.spend(_cost_of_factoring(ratio))
                factors = self.factoring.factors(ratio, avoid=[self.gap])
                parts = Factors(factors.unit, (*factors.parts, (gap(claim), 1)))
                with suppress(Stuck):
                    return work.first([partial(by_factors, factors=parts, given=lemma)])
        raise Stuck

    def factors(self, work: Work) -> Step:
        work.search.spend(_cost_of_factoring(self.value))
        factors = self.factoring.factors(
            self.value, [self.gap, self.claim.lhs], 1 if self.wanted & POSITIVE else -1
        )
        if len(factors.parts) == 1 and factors.parts[0][1] == 1:  # perhaps the whole problem again
            (part, _), restated = factors.parts[0], t.Compare(self.claim.op, factors.written(), t.ZERO)
            smaller = part not in (self.gap, self.claim.lhs) and part in outermost(self.gap, t.Add)
            if not smaller and not work.goal.facts.holds(restated):
                raise Stuck
        return by_factors(work, factors)

    def facts(self, extra: list[Lemma]) -> tuple[Ratio, list[Fact]]:
        """The goal's normal form, and the hypotheses and lemmas as polynomials in the same atoms."""
        stated: list[tuple[t.Compare, tuple[Move, ...]]] = [(claim, ()) for claim in self.hypotheses]
        stated += ((lemma.claim, (lemma.establish,)) for lemma in extra)
        value, *forms = self.algebra.forms([self.gap, *(gap(claim) for claim, _ in stated)])
        factoring = Factoring(self.algebra, [self.gap, *(gap(claim) for claim, _ in stated)])
        value = factoring.restored(value)
        found: list[Fact] = []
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
        found += (Fact(relation, NIL, None) for relation in factoring.relations())
        for index in sorted(value.variables.union(*(fact.poly.variables for fact in found))):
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

    def with_sum_bounds(self, work: Work) -> Step:
        """The same, with each sum compared with its length times an end term."""
        work.bold("bounds on sums")
        value, _ = self.with_lemmas(work, bold=True)
        atoms = (self.algebra.atoms.formulas[index] for index in sorted(value.variables))
        if self.wanted in (NIL, ANY & ~NIL) or not (
            extra := [x for atom in atoms for x in sum_bounds(work, atom)]
        ):
            raise Stuck
        return self._combined(work, *self.facts([*self._lemmas[True], *extra]), products=False)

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
            self._lemmas[bold] = lemmas(work, self.algebra, polys, bold, signs=self.wanted != NIL)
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
        remainder, cancelled = reduced_by_equations(self.algebra, poly, facts)
        if self.wanted == NIL:
            found = cancelled if remainder == 0 else None
        else:
            positivity = Positivity(self.algebra, facts, work.search.spend)
            found = _nonnegative(positivity, poly, strict, products)
            if found is None and (rooted := in_roots(self.algebra, poly)) != poly:
                found = _nonnegative(
                    Positivity(self.algebra, facts, work.search.spend), rooted, strict, products
                )
            if found is None and remainder != poly and remainder.den.is_one():
                rest = _nonnegative(positivity, remainder, strict, products)
                if rest is not None and rest.formula is not None and cancelled.formula is not None:
                    both = t.Add((rest.formula, cancelled.formula))
                    found = Fact(poly, rest.mask, both, rest.establish + cancelled.establish)
        if found is None or found.formula is None:
            raise Stuck
        for move in found.establish:
            move(work)
        if work.goal.facts.holds(self.claim):
            return work.by("obvious")
        formula = found.formula if below is t.ONE else found.formula / below
        work.rewrite(formula if way > 0 else -formula)
        return work.by("obvious")


def has_normal_form(work: Work) -> bool:
    work.search.spend(min(work.comparison.size, 500))
    with suppress(ZeroDivisionError, TooLarge):
        return bool(work.once(Comparison))
    return False


def by_instance(work: Work) -> Step:
    """The goal is an instance of a hypothesis."""
    for lemma in instances(work, [work.comparison]):
        if work.goal.facts.assuming([lemma.claim]).holds(work.comparison):
            lemma.establish(work)
            return work.by("obvious")
    raise Stuck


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


def _names(claim: t.Node) -> frozenset[str]:
    return claim.applied.union(symbol.name for symbol in claim.free)
