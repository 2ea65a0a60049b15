"""Sums and integrals of an expansion, from its start up to x."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from symrep.numeric.asymptotics import orders
from symrep.numeric.asymptotics.expansion import Expansion, Tail, Term, bounded, term
from symrep.numeric.asymptotics.orders import LINEAR, LOG, LOG_LOG, LOG_X, UNIT, Monomial, X
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, between
from symrep.numeric.balls.errors import Imprecise, OutOfReach


def summable(tail: Tail, monomial: Monomial) -> bool:
    """Whether its series, and so its integral, converges. In this scale 1/(x log x) is the border."""
    return tail.growth(orders.times(monomial, orders.times(X, LOG_X))) < 0


def _change(tail: Tail, g: Monomial, discrete: bool) -> Expansion:
    """g(x) - g(x - 1) for a simple monomial, or else g'(x)."""
    if not discrete:
        return tail.log_slope(g).scaled(ONE, g)
    linear = frozenset(entry for entry in g if entry[0][0] == LINEAR)
    before = term(1 / orders.value_at(linear, fmpq(1), 1 << 18))
    shrunk = tail.add(term(ONE), term(-ONE, orders.x_to(-1)))
    exponents = tail.exponents(g)
    if LOG in exponents:
        before = tail.multiply(before, tail.power(shrunk, exponents[LOG]))
    if LOG_LOG in exponents:
        logs = tail.add(term(ONE), tail.log(shrunk).scaled(ONE, orders.over(UNIT, LOG_X)))
        before = tail.multiply(before, tail.power(logs, exponents[LOG_LOG]))
    return tail.add(term(ONE), before.scaled(-ONE)).scaled(ONE, g)


def _primitive(tail: Tail, monomial: Monomial) -> Monomial:
    """The monomial whose change is led by a multiple of this one."""
    if max(tail.exponents(monomial), default=LOG) > LOG:
        return orders.over(monomial, tail.log_slope(monomial).terms[0][0])
    raised = orders.times(monomial, X)
    if LOG not in tail.exponents(raised):
        raised = orders.times(raised, LOG_X)
        if raised == UNIT:
            orders.as_monomial(LOG_LOG)
    return raised


def _matched(
    tail: Tail, f: Expansion, discrete: bool, image: Callable[[Monomial], tuple[Monomial, Expansion]]
) -> tuple[list[Term], Expansion]:
    """Terms whose images under a linear map add up to the leading terms of f, and what is left of f.

    For a monomial, `image` gives another whose image should be led by it, and that image.
    """
    found = []
    for _ in range(tail.order):
        if not f.terms or (discrete and not orders.is_simple(f.terms[0][0])):
            break
        monomial, c = f.terms[0]
        g, mapped = image(monomial)
        if not mapped.terms or mapped.terms[0][0] != monomial:
            break
        c = arithmetic.divide(c, mapped.terms[0][1])
        found.append((g, c))
        f = tail.add(f.without_first(), mapped.without_first().scaled(-c))
    return found, f


def _at_the_start(tail: Tail, terms: list[Term]) -> Number:
    return sum((c * orders.value_at(g, tail.start, tail.budget) for g, c in terms), ZERO)


def accumulate(tail: Tail, f: Expansion, discrete: bool, later: Tail) -> tuple[Number, Expansion]:
    """The integral of f from the start to x, or its sum over start < k <= x: a constant, and the rest.

    Leading terms are matched one by one with the change of a monomial. What remains is bounded. The result
    holds for the `later` tail, by when a growing bound has left its starting value behind.
    """
    terms, f = _matched(tail, f, discrete, lambda m: (g := _primitive(tail, m), _change(tail, g, discrete)))
    constant, found = -_at_the_start(tail, terms), [term(c, g) for g, c in terms]
    if f.parts:
        monomial = f.parts[0][0]
        c, g = tail.range(f, monomial), _primitive(tail, monomial)
        by_integral = discrete and not orders.is_simple(monomial)
        factor = arithmetic.divide(c, tail.range(_change(tail, g, discrete and not by_integral), monomial))
        if by_integral:
            # A monotone sum lies between the integral and zero, once its largest term is set apart.
            rising = tail.growth(monomial) > 0
            if tail.sign(tail.log_slope(monomial)) != (1 if rising else -1):
                raise Imprecise("the terms are not yet monotone")
            factor *= between(ZERO, ONE)
            found += [bounded(c, monomial)] if rising else []
        at_start = -factor * orders.value_at(g, tail.start, 0)
        found.append(bounded(factor, g))
        if tail.growth(g) > 0:
            found.append(bounded(at_start))
        else:
            constant += at_start
    return constant, later.add(*found)


def alternating(tail: Tail, f: Expansion) -> Number:
    """The sum of (-1)^k f(k) over k > start, for an f that tends to zero.

    The sum of (-1)^k (g(k) + g(k - 1)) telescopes. Leading terms are matched with that one by one, and what
    remains is bounded by the sum of its sizes.
    """

    def paired(g: Monomial) -> tuple[Monomial, Expansion]:
        if tail.growth(g) >= 0:
            raise OutOfReach("the terms of the series could not be shown to tend to zero")
        return g, tail.add(term(2 * ONE, g), _change(tail, g, True).scaled(-ONE))

    terms, f = _matched(tail, f, True, paired)
    total = -((-1) ** int(tail.start)) * _at_the_start(tail, terms)
    if not f.parts:
        return total
    monomial = f.parts[0][0]
    if not summable(tail, monomial):
        raise (Imprecise if tail.growth(monomial) < 0 else OutOfReach)("the terms fall too slowly")
    size = arithmetic.ball(tail.range(f, monomial)).abs_upper()
    return total + accumulate(tail, bounded(between(-size, size), monomial), True, tail)[0]
