"""A cycle's means as integrals over the age, or over the level of damage, where they have such a form.

Each flow also gives the rate at which the cycle's length grows, and the loss for each unit of that growth.
"""

from __future__ import annotations

from math import comb

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.terms import complement, minus, over, plus, power, times
from symrep.formula.theory import Domain
from symrep.formula.tree import ONE, OO, ZERO, Expr
from symrep.kernel.logic import conjunction
from symrep.models.derivation.book import Book, Totals
from symrep.models.derivation.counting import erlang_renewals, fading, poisson_mean
from symrep.models.derivation.cycle import NONNEGATIVE, Check
from symrep.models.derivation.periods import discounted_repair, poisson, stage_mean
from symrep.models.parts.laws import Law, limited_mean, scale, tail
from symrep.models.parts.system import PERIOD, Minimal, Scaled, System, Wear, is_declared


def flow_totals(book: Book) -> Totals | None:
    """None if the means are to be sums over the periods."""
    system, stage = book.system, book.system.working
    if system.by_count or not isinstance(stage, Scaled | Minimal):
        return None
    if system.policy == "Z" and system.wear:
        return _up_to_a_level(book, stage.law.mean, system.wear)
    if system.policy == "age":
        return _at_a_hazard(book, stage.law, ONE)
    if isinstance(stage, Minimal) and _has_closed_weights(system):
        return _at_a_hazard(book, stage.law, system.catastrophic)
    if system.discount is not ZERO:
        varying = "repair times or a 'catastrophic' that depend on n, or this 'failure_cost',"
        raise InputError(f"'discount' under the policy T together with {varying} is not supported")
    is_plain = not (system.is_risky or system.has_states or PERIOD in system.failure_cost.free)
    stages = (stage, system.repair)
    is_plain &= all(isinstance(x, Scaled) and x.process == "renewal" for x in stages)
    return (
        _in_blocks(book, stage.law)
        if is_plain and stage.law.phases and system.failure_cost is not ZERO
        else None
    )


def _has_closed_weights(system: System) -> bool:
    if not isinstance(system.repair, Scaled) or PERIOD in system.catastrophic.free:
        return False
    if system.discount is not ZERO and system.repair.process != "renewal":
        return False
    return all(poisson_mean(x, PERIOD, ONE, ONE) for x in (system.repair.law.mean, system.failure_cost))


def _repair_mean(book: Book) -> Expr:
    system = book.system
    mean = times(complement(system.negligible), stage_mean(book, system.repair, "repair_lethality"))
    return plus(mean, times(system.negligible, system.negligible_time))


def _closed(book: Book, means: tuple[Expr, Expr, Expr], growth: Expr, marginal: Expr) -> Totals:
    """`means` are the working time, the repair time and the cost of failures."""
    system, T = book.system, book.T
    working = book.define("working_time", means[0], T)
    repairs = ZERO if means[1] is ZERO else book.define("repair_time", means[1], T)
    if means[2] is not ZERO:
        book.define("failure_bill", means[2], T)
    book.define("growth", growth, T)
    book.define("marginal", marginal, T)
    bill, earnings = times(system.repair_cost, repairs), times(system.reward, working)
    return Totals(bill, earnings, system.reward, system.repair_cost, system.replacement_cost)


def _at_a_hazard(book: Book, law: Law, fatal: Expr) -> Totals:
    """Failures come as a Poisson process, and each ends the cycle with the probability `fatal`.

    A discount acts as a further hazard of ending, and the discount over a repair as a further such chance.
    """
    system, T, n, rate = book.system, book.T, book.n, book.system.discount
    hazard, kept, elapsed = book.hazard(law), complement(fatal), times(rate, T)
    if rate is ZERO:
        repair, ending = times(kept, _repair_mean(book)), fatal
    else:
        factor = discounted_repair(book)
        repair, ending = over(times(kept, complement(factor)), rate), complement(times(kept, factor))
    price, lost = book.own(system.failure_cost), plus(system.repair_cost, system.reward)
    total: Expr
    if fatal is ONE:
        total, alive = ZERO, times(fading(elapsed), tail(law, T, book.variable("inner")))
    else:
        total = book.cumulative_hazard(law)
        alive = fading(plus(elapsed, times(ending, total)))
    alive = ONE if alive is ONE else book.define("survival", alive, T)
    working = T if alive is ONE else book.up_to(T, alive)
    if fatal is ONE and rate is ZERO and law.family == "gamma" and (lived := limited_mean(law, T)):
        book.checks.append(Check("survival", t.Compare("=", working, lived)))
        working = lived
    if n in price.free | repair.free:
        prices, lengths = (
            _by_the_hazard(book, role, x, complement(ending))
            for role, x in (("failure_price", price), ("repair_length", repair))
        )
        bill, repairs = (_accumulated(book, x, hazard, total) for x in (prices, lengths))
        price, repair = (times(fading(elapsed), book.at(x, total)) for x in (prices, lengths))
        growth = plus(alive, times(hazard, repair))
        marginal = over(times(hazard, plus(price, times(lost, repair))), growth)
        return _closed(book, (working, repairs, bill), growth, marginal)
    count = book.up_to(T, times(hazard, alive))
    if alive is ONE:
        count = total
    elif is_declared(t.Compare(">", ending, ZERO), book.theory):
        closed = over(minus(complement(alive), times(rate, working)), ending)
        count, source = book.define("failure_count", closed, T), count
        book.check("failure_count", source)
    else:
        count = book.define("failure_count", count, T)
    stretch = plus(ONE, times(repair, hazard))
    marginal = over(times(plus(price, times(lost, repair)), hazard), stretch)
    return _closed(
        book, (working, times(repair, count), times(price, count)), times(alive, stretch), marginal
    )


def _by_the_hazard(book: Book, role: str, weight: Expr, kept: Expr) -> Expr:
    """The mean weight of a failure that comes where the cumulative hazard is T, if the cycle gets there."""
    if weight is ZERO:
        return ZERO
    n, T = book.n, book.T
    head = book.define(role, poisson_mean(weight, n, kept, T) or ZERO, T)
    book.check(role, t.Sum(times(weight, power(kept, n - 1), poisson(n - 1, T)), n, ONE, OO))
    return head


def _accumulated(book: Book, weight: Expr, hazard: Expr, total: Expr) -> Expr:
    if weight is ZERO or (rate := book.system.discount) is ZERO:
        return ZERO if weight is ZERO else book.up_to(total, weight)
    return book.up_to(book.T, times(fading(times(rate, book.T)), hazard, book.at(weight, total)))


def _renewals(book: Book, law: Law) -> tuple[Expr, Expr]:
    """The renewal function at T, and its derivative."""
    T = book.T
    if not law.phases:
        count = book.unknown("failure_count", NONNEGATIVE, T)
        return count, t.Diff(count, T, T)
    count, rate = erlang_renewals(law.phases, over(T, scale(law)))
    count = book.define("failure_count", count, T)
    # The renewal equation, with each phase's convolution undone by a derivative.
    slopes = [count]
    for _ in range(law.phases):
        slopes.append(t.Diff(slopes[-1], T, T))
    terms = (
        times(t.number(comb(law.phases, j)), power(scale(law), t.number(j)), x) for j, x in enumerate(slopes)
    )
    starts = (t.Compare("=", book.at(x, ZERO), ZERO) for x in slopes[:-1])
    equation = t.Compare("=", plus(*list(terms)[1:]), ONE)
    book.checks.append(Check("failure_count", conjunction((equation, *starts))))
    return count, over(rate, scale(law))


def _in_blocks(book: Book, law: Law) -> Totals:
    system = book.system
    (count, rate), repair, price = _renewals(book, law), _repair_mean(book), system.failure_cost
    growth = plus(ONE, times(repair, rate))
    loss = times(plus(price, times(plus(system.repair_cost, system.reward), repair)), rate)
    return _closed(book, (book.T, times(repair, count), times(price, count)), growth, over(loss, growth))


def _up_to_a_level(book: Book, gap: Expr, wear: Wear) -> Totals:
    """The shock that passes the level comes at the first, or after a total that renews at some x below it."""
    Z, price = book.T, book.system.failure_cost
    count, rate = _renewals(book, wear.damage)
    if wear.damage.family is None:
        chance = book.unknown("overshoot", Domain.read("real > 0, <= 1"), Z)
    else:
        chance = book.define("overshoot", tail(wear.damage, Z, book.variable("inner")), Z)
    fatal = book.at(chance, wear.threshold - Z)
    failing = book.at(chance, wear.threshold) + book.up_to(Z, times(fatal, rate))
    means = times(gap, 1 + count), ZERO, times(price, failing)
    return _closed(book, means, times(gap, rate), over(times(price, fatal), gap))
