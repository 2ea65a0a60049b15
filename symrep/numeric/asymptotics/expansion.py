"""Asymptotic expansions with a rigorous remainder, valid for all x from some start on.

An expansion says that f(x) is a sum of constants times monomials, plus c(x) times one more monomial, where
c(x) stays within a known ball. An operation that cannot vouch for this from the start on raises `Imprecise`:
try a later start.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import product
from math import factorial

from flint import arb, fmpq

from symrep.numeric.asymptotics import orders
from symrep.numeric.asymptotics.orders import LINEAR, LOG, LOG_LOG, LOG_X, UNIT, Basic, Monomial, X
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, ball, between, fraction, rational
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined

Term = tuple[Monomial, Number]
_TOO_EARLY = "the behaviour at infinity could not be bounded"


class Alternating(OutOfReach):
    """The sign changes for ever. Even and odd values of the variable may each have an expansion."""


@dataclass(frozen=True)
class Expansion:
    """`terms`, largest first, and then `error`, whose coefficient varies with x within its ball."""

    terms: tuple[Term, ...] = ()
    error: Term | None = None

    @property
    def parts(self) -> tuple[Term, ...]:
        return (*self.terms, self.error) if self.error else self.terms

    def scaled(self, factor: Number, monomial: Monomial = UNIT) -> Expansion:
        if factor == 0:
            return Expansion()
        parts = tuple((orders.times(m, monomial), c * factor) for m, c in self.parts)
        return Expansion(parts[:-1], parts[-1]) if self.error else Expansion(parts)

    @property
    def constant(self) -> Number:
        return dict(self.terms).get(UNIT, ZERO)

    def without_constant(self) -> Expansion:
        return Expansion(tuple(entry for entry in self.terms if entry[0] != UNIT), self.error)

    def without_first(self) -> Expansion:
        return Expansion(self.terms[1:], self.error)


def term(coefficient: Number, monomial: Monomial = UNIT) -> Expansion:
    return Expansion(() if coefficient == 0 else ((monomial, coefficient),))


def bounded(coefficient: Number, monomial: Monomial = UNIT) -> Expansion:
    return Expansion((), (monomial, ball(coefficient)))


class Tail:
    """The arithmetic of expansions for x >= `start`, with at most `order` terms each."""

    def __init__(self, start: int, order: int, budget: int, atoms: dict[int, orders.Opaque]) -> None:
        self.start, self.order, self.budget, self.atoms = fmpq(start), order, budget, atoms
        self._exponents: dict[Monomial, dict[Basic, Number]] = {}
        self._spans: dict[Monomial, Number] = {UNIT: ONE}

    def exponents(self, monomial: Monomial) -> dict[Basic, Number]:
        if monomial not in self._exponents:
            self._exponents[monomial] = orders.exponents(monomial)
        return self._exponents[monomial]

    def growth(self, monomial: Monomial) -> int:
        """1 if it tends to infinity, -1 if to zero, and 0 if it is 1."""
        exponents = self.exponents(monomial)
        return arithmetic.sign(exponents[max(exponents)]) if exponents else 0

    def is_bounded(self, f: Expansion) -> bool:
        return all(self.growth(monomial) <= 0 for monomial, _ in f.parts)

    def span(self, monomial: Monomial) -> Number:
        """The range of a monomial that is 1, or that falls to zero from the start on."""
        if monomial not in self._spans:
            if self.growth(monomial) > 0 or not self._falls(monomial):
                raise Imprecise(_TOO_EARLY)
            self._spans[monomial] = between(ZERO, orders.value_at(monomial, self.start, 0))
        return self._spans[monomial]

    def _falls(self, monomial: Monomial) -> bool:
        if not orders.is_simple(monomial):
            return self.sign(self.log_slope(monomial)) < 0
        own: dict[Basic, Number] = {LINEAR: ZERO, LOG: ZERO, LOG_LOG: ZERO, **self.exponents(monomial)}
        c, s, j = own[LINEAR], own[LOG], own[LOG_LOG]
        slower = ZERO if j <= 0 else ball(j).max(arb(0)) / arb(self.start).log()
        return bool(s + slower <= 0 or c * self.start + s + slower <= 0)

    def log_slope(self, monomial: Monomial) -> Expansion:
        """The derivative of a monomial's logarithm."""
        slowest = orders.over(orders.x_to(-1), LOG_X)
        terms: list[Term] = []
        for basic, c in self.exponents(monomial).items():
            if basic == LOG_LOG:
                terms.append((slowest, c))
                continue
            own = orders.as_monomial(basic)
            terms.append((own, c * arithmetic.log(rational(basic.r))))
            terms.append((orders.over(own, X), c * rational(basic.s)))
            terms.append((orders.times(own, slowest), c * rational(basic.j)))
        return self._normal(terms, [], len(terms))

    def _normal(self, terms: Iterable[Term], errors: list[Term], order: int) -> Expansion:
        """Collect and sort. The sorting is by midpoints; `span` checks each comparison that is relied on."""
        total: dict[Monomial, Number] = {}
        for monomial, c in terms:
            total[monomial] = total[monomial] + c if monomial in total else c
        total = {monomial: c for monomial, c in total.items() if not c == 0}  # noqa: SIM201
        uncertain = {monomial for monomial, _ in errors}
        exponents = {monomial: self.exponents(monomial) for monomial in (*total, *(m for m, _ in errors))}
        basics = sorted({basic for own in exponents.values() for basic in own}, reverse=True)
        ranked = sorted(exponents, key=lambda m: [-ball(exponents[m].get(b, ZERO)).mid() for b in basics])
        cut = next((i for i, monomial in enumerate(ranked) if i == order or monomial in uncertain), None)
        kept = tuple((monomial, total[monomial]) for monomial in ranked[:cut])
        if cut is None:
            return Expansion(kept)
        rest = [*((m, total[m]) for m in ranked[cut:] if m in total), *errors]
        return Expansion(kept, (ranked[cut], ball(self._relative(rest, ranked[cut]))))

    def _relative(self, parts: Iterable[Term], monomial: Monomial) -> Number:
        return sum((c * self.span(orders.over(m, monomial)) for m, c in parts), ZERO)

    def range(self, f: Expansion, monomial: Monomial = UNIT) -> Number:
        """All values of f divided by `monomial`."""
        return self._relative(f.parts, monomial)

    def sign(self, f: Expansion) -> int:
        """The sign that f has throughout."""
        if not f.parts:
            return 0
        values = self.range(f, f.parts[0][0])
        if not (values > 0 or values < 0):
            raise Imprecise(_TOO_EARLY)
        return arithmetic.sign(values)

    def add(self, *parts: Expansion) -> Expansion:
        errors = [f.error for f in parts if f.error]
        return self._normal((entry for f in parts for entry in f.terms), errors, self.order)

    def multiply(self, f: Expansion, g: Expansion) -> Expansion:
        terms = [(orders.times(m, n), c * d) for m, c in f.terms for n, d in g.terms]
        pairs = [*product(f.parts[len(f.terms) :], g.parts), *product(f.terms, g.parts[len(g.terms) :])]
        errors = [(orders.times(m, n), c * d) for (m, c), (n, d) in pairs]
        return self._normal(terms, errors, self.order)

    def taylor(self, u: Expansion, coefficients: Sequence[Number], last: Number) -> Expansion:
        """A polynomial in u, and one more power of u with a coefficient that varies within `last`."""
        total = bounded(last)
        for coefficient in reversed(coefficients):
            total = self.add(self.multiply(total, u), term(coefficient))
        return total

    def _smooth(self, u: Expansion, coefficient: Callable[[int, Number], Number]) -> Expansion:
        """A function of a bounded u, by Taylor's theorem. `coefficient(n, x)` is its n-th one at x."""
        values = self.range(u)
        if not u.terms and (not u.error or u.error[0] == UNIT):
            return (bounded if u.error else term)(coefficient(0, values))
        count = self.order if u.terms else 1
        series = [coefficient(n, ZERO) for n in range(count)]
        return self.taylor(u, series, coefficient(count, between(ZERO, values)))

    def _factored(self, f: Expansion) -> tuple[Monomial, Number, Expansion]:
        """f as c m (1 + u), where 1 + u is positive throughout."""
        if not f.parts:
            raise Undefined("division by zero, or the logarithm of zero")
        monomial, c = f.parts[0]
        c = c if f.terms else c.mid()
        inverse = arithmetic.divide(ONE, c) if f.terms or not c == 0 else ONE  # noqa: SIM201
        u = f.without_first().scaled(inverse, orders.over(UNIT, monomial))
        if not f.terms:
            u = bounded(self.range(u) - 1)
        if not self.range(u) > -1 or c == 0:
            raise Imprecise(_TOO_EARLY)
        return monomial, c, u

    def exactly(self, constant: Number) -> orders.Combination:
        if type(constant) is fmpq:
            return [((), fraction(constant))]
        return [((self.atoms.setdefault(id(constant), orders.Opaque(constant)),), Fraction(1))]

    def power(self, f: Expansion, p: Number) -> Expansion:
        n = arithmetic.integer(p)
        if n is not None and 0 <= n <= 16:
            return reduce(self.multiply, [f] * n, term(ONE))
        if not f.parts:
            return term(arithmetic.power(ZERO, p, 0))
        monomial, c, u = self._factored(f)

        def coefficient(k: int, x: Number) -> Number:
            choose = arithmetic.FUNCTIONS["binomial"](p, fmpq(k), budget=1 << 16)
            return choose * arithmetic.power(1 + x, p - k, self.budget)

        factor = arithmetic.power(c, p, self.budget)
        return self._smooth(u, coefficient).scaled(factor, orders.raised(monomial, self.exactly(p)))

    def log(self, f: Expansion) -> Expansion:
        monomial, c, u = self._factored(f)

        def coefficient(k: int, x: Number) -> Number:
            return -arithmetic.power(-1 - x, fmpq(-k), self.budget) / k if k else arithmetic.log(1 + x)

        large = (term(n, orders.as_monomial(basic)) for basic, n in self.exponents(monomial).items())
        return self.add(*large, term(arithmetic.log(c)), self._smooth(u, coefficient))

    def exp(self, f: Expansion, base: Number | None = None) -> Expansion:
        """exp(f), or a positive constant to the power f."""
        if base == 1:
            return term(ONE)
        log_base = ONE if base is None else arithmetic.log(base)
        large = [(orders.as_basic(m), c) for m, c in f.terms if self.growth(m) > 0]
        if (f.error and self.growth(f.error[0]) > 0) or any(basic is None for basic, _ in large):
            return self._exp_bound(f.scaled(log_base))
        monomial = UNIT
        for basic, c in large:
            assert basic is not None
            monomial = orders.times(monomial, orders.exp_of(basic, self.exactly(c)))
        if type(base) is fmpq:
            monomial = orders.raised(monomial, orders.log_of(base))
        elif base is not None:
            logarithm = self.atoms.setdefault(-id(base), orders.Opaque(log_base))
            self.exactly(base)  # keeps `base` alive, and so its id its own
            monomial = orders.raised(monomial, [((logarithm,), Fraction(1))])
        constant = f.constant
        factor = arithmetic.exp(constant) if base is None else arithmetic.power(base, constant, self.budget)
        small = Expansion(tuple(entry for entry in f.terms if self.growth(entry[0]) < 0), f.error)
        series = self._smooth(small.scaled(log_base), lambda k, x: arithmetic.exp(x) / factorial(k))
        return series.scaled(factor, monomial)

    def _exp_bound(self, f: Expansion) -> Expansion:
        """Only an upper bound, for an exponent that is too vague or too wild to be a monomial's."""
        leading = f.parts[0][0]
        most = ball(self.range(f, leading)).upper()
        basic = orders.as_basic(leading)
        if basic is None:
            slower = (Basic(1, s, 0) for s in (2, 1, Fraction(1, 2), Fraction(1, 16)))
            basic = next(
                (b for b in slower if self.growth(orders.over(leading, orders.as_monomial(b))) > 0), None
            )
            if basic is None or f.parts[0][1] > 0:
                raise OutOfReach("an exponential grows in a way that is not handled")
            if not most < 0:
                raise Imprecise(_TOO_EARLY)
            most = (most / self.span(orders.over(orders.as_monomial(basic), leading)).upper()).upper()
        return bounded(between(ZERO, ONE), orders.exp_of(basic, [((), fraction(most))]))
