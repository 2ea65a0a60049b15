"""A cycle's means as sums over its periods, each of which ends at a failure or, under wear, at a shock."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.builtins import LIFETIMES
from symrep.formula.linear import tidy
from symrep.formula.terms import complement, exp, minus, over, plus, power, times
from symrep.formula.theory import Domain
from symrep.formula.tree import ONE, OO, ZERO, Expr
from symrep.models.derivation.book import Book, Totals
from symrep.models.derivation.cycle import NONNEGATIVE, POSITIVE, RepairTerm, at_index
from symrep.models.parts.laws import Law, scale
from symrep.models.parts.lethality import lethality
from symrep.models.parts.system import (
    PERIOD,
    Minimal,
    Row,
    Scaled,
    Shocks,
    States,
    System,
    Wear,
    parameters_in,
)

_CHANCE, _LIKELY = Domain.read("real >= 0, <= 1"), Domain.read("real > 0, <= 1")


def period_totals(book: Book) -> Totals:
    return _Periods(book).totals()


def stage_mean(book: Book, stage: Scaled | Shocks, role: str) -> Expr:
    """By Wald's equation, a time to a lethal shock has the mean gap over the lethality."""
    if isinstance(stage, Scaled):
        if stage.law.curve and stage is book.system.working:
            return times(book.define("first_mean", stage.first.mean), book.own(scale(stage.law)))
        return book.own(stage.law.mean)
    found = lethality(stage, book.variable("inner"), book.variable("outer"))
    if found is None:
        chance = book.unknown(role, _LIKELY, book.n)
    else:
        chance = book.define(role, book.own(found.formula), book.n)
        if found.integral:
            book.check(role, book.own(found.integral))
    return over(book.own(stage.gap.mean), chance)


def discounted_repair(book: Book) -> Expr:
    """The mean discount factor over the n-th repair, negligible or not."""
    system = book.system
    assert isinstance(system.repair, Scaled)
    brief = times(system.negligible, book.transform(Law("", system.negligible_time, "constant")))
    factor = plus(times(complement(system.negligible), book.transform(system.repair.law)), brief)
    return book.define("repair_transform", factor, *factor.free & {book.n}) if system.has_repairs else ONE


def poisson(count: Expr, mean: Expr) -> Expr:
    return t.Div(mean**count * exp(-mean), t.Call("factorial", (count,)))


class _Periods:
    def __init__(self, book: Book) -> None:
        self.book, self.system, self.n, self.heads = book, book.system, book.n, book.heads
        system = self.system
        self.repairable = book.own(complement(system.catastrophic))
        is_constant = PERIOD not in system.catastrophic.free
        if is_constant and isinstance(self.repairable, t.Add) and parameters_in(book.theory, self.repairable):
            self.repairable = book.define("repairable", self.repairable)
        #: The mean discount factors from the start of period n to its failure, and over its repair.
        self.to_failure: Expr = ONE
        self.over_repair: Expr = ONE
        self.own_mean = self.working_alone()
        #: The chance of reaching period n, or with a discount its present value.
        self.reach = power(self.repairable, self.n - 1)
        self.repaired = power(self.repairable, self.n)
        if system.wear:
            self.reach, self.repaired = self.intact(system.wear)
        elif system.discount is not ZERO or not is_constant:
            self.reach_by_product()

    def working_alone(self) -> Expr:
        """The n-th working time's mean, apart from all that came before."""
        book, stage, n, rate = self.book, self.system.working, self.n, self.system.discount
        if isinstance(stage, Minimal):
            return self.between_failures(stage.law)
        if rate is ZERO or isinstance(stage, Shocks):
            return stage_mean(book, stage, "working_lethality")
        factor = book.transform(stage.law)
        self.to_failure = book.define("working_transform", factor, *factor.free & {n})
        return t.Div(complement(self.to_failure), rate)

    def between_failures(self, law: Law) -> Expr:
        """The time for which a Poisson process has had just n - 1 failures."""
        book, n, rate = self.book, self.n, self.system.discount
        book.symbols.setdefault(book.T.name, POSITIVE)
        book.hazard(law)
        chance = poisson(n - 1, book.cumulative_hazard(law))
        if rate is not ZERO:
            mean = book.define("between", book.up_to(OO, times(exp(-times(rate, book.T)), chance)), n)
            j = book.variable("earlier")
            rest = complement(times(rate, t.Sum(at_index(mean, j), j, ONE, n)))
            self.to_failure = book.define("working_transform", rest, n)
            return mean
        if law.family == "weibull" and law.shape:
            ratio = t.Call("gamma", (n - 1 + over(ONE, law.shape),)) / t.Call("gamma", (n,))
            mean = book.define("between", times(over(scale(law), law.shape), ratio), n)
            book.check("between", book.up_to(OO, chance))
            return mean
        return book.define("between", law.mean if law.family == "exponential" else book.up_to(OO, chance), n)

    def reach_by_product(self) -> None:
        book, n = self.book, self.n
        if self.system.discount is not ZERO:
            self.over_repair = discounted_repair(book)
        is_apart = isinstance(self.system.working, Minimal)  # its own means count the earlier working times
        factor = times(ONE if is_apart else self.to_failure, self.repairable, self.over_repair)
        j = book.variable("earlier")
        whole = (
            t.Product(t.substitute(factor, {n: j}), j, ONE, n - 1)
            if n in factor.free
            else power(factor, n - 1)
        )
        self.reach = ONE if whole is ONE else book.define("reach", whole, n)
        self.repaired = times(self.reach, self.to_failure, self.repairable)

    def intact(self, wear: Wear) -> tuple[Expr, Expr]:
        """The chances that the first n - 1 damages, and the first n, add up to no more than the threshold."""
        book, n, law = self.book, self.n, wear.damage
        if law.phases and not self.system.by_age:
            j = book.variable("earlier")
            early = t.Sum(poisson(j, over(wear.threshold, scale(law))), j, ZERO, tidy(n * law.phases - 1))
            chance = book.define("intact", complement(early), n)
        elif built_in := _built_in_law(Scaled("renewal", law, law)):
            chance = book.define("intact", t.Call(f"cdf_{built_in[0]}", (n, wear.threshold, *built_in[1])), n)
        else:
            return (reach := book.unknown("reach", _LIKELY, n)), at_index(reach, n + 1)
        return at_index(chance, n - 1), chance

    def working_mean(self) -> tuple[Expr, Expr]:
        """The n-th mean working time, given that the period is reached, and given it with weights."""
        system, n, define = self.system, self.n, self.book.define
        own = mean = self.own_mean
        working, failing = system.states_with("ratio"), system.states_with("working_ratio")
        shrinking = [_inverse_mean(working, "ratio")] if working else []
        ratio: Expr = ONE
        if working or failing:
            factors = [*shrinking, _inverse_mean(failing, "working_ratio")] if failing else shrinking
            ratio = define("working_ratio", t.Div(ONE, t.product(factors)))
            mean = over(own, power(ratio, n - 1))
        if not failing:
            define("working_mean", times(mean, self.reach), n)
            return mean, mean
        define("working_mean", mean, n)
        mean = weighted = over(own, power(times(ratio, self.repairable), n - 1))
        if system.policy == "T" and failing.has("repair_ratio"):
            both = failing.mean(lambda row: over(ONE, times(row["working_ratio"], row["repair_ratio"])))
            ratio = t.Div(_inverse_mean(failing, "repair_ratio"), t.product([*shrinking, both]))
            weighted = over(own, power(define("weighted_ratio", ratio), n - 1))
        return mean, weighted

    def repairs(self, working: Expr, weighted: Expr) -> tuple[RepairTerm, ...]:
        system, n, define = self.system, self.n, self.book.define
        if not system.has_repairs and system.failure_cost is not ZERO:
            return (RepairTerm(ZERO, system.repair_cost, False, working),)
        if system.discount is not ZERO:
            mean = times(over(complement(self.over_repair), system.discount), self.repaired)
            define("repair_mean", mean, n)
            return (RepairTerm(mean, system.repair_cost, False, working),)
        mean = times(complement(system.negligible), stage_mean(self.book, system.repair, "repair_lethality"))
        if scaled := system.states_with("repair_ratio"):
            ratio = define("repair_ratio", t.Div(ONE, _inverse_mean(scaled, "repair_ratio")))
            mean = over(mean, power(ratio, n))
        else:
            mean = times(mean, self.repaired)
        brief = times(system.negligible, system.negligible_time, self.repaired)
        rate = brief_rate = system.repair_cost
        if costed := system.states_with("repair_cost"):
            rate = brief_rate = define("repair_rate", _weighted(costed, "repair_cost", "repair_ratio"))
            if scaled and brief is not ZERO:
                brief_rate = define("negligible_rate", _weighted(costed, "repair_cost"))
        define("repair_mean", plus(mean, brief), n)
        terms = RepairTerm(mean, rate, bool(scaled), weighted), RepairTerm(brief, brief_rate, False, working)
        return terms[: 1 if brief is ZERO else 2]

    def laws(self) -> tuple[Expr, Expr]:
        """The chance that period n ends before the age T, and its mean working time before then."""
        book, system, n, age = self.book, self.system, self.n, self.book.T
        if isinstance(system.working, Minimal):
            j, total = book.variable("earlier"), self.heads["cumulative_hazard"]
            chance, work = (
                complement(t.Sum(poisson(j, total), j, ZERO, n - 1)),
                book.up_to(age, poisson(n - 1, total)),
            )
        elif not _has_ratios(system) and (built_in := _built_in_law(system.working)):
            name, params = built_in
            upto, before = (t.Call(f"uptime_{name}", (at, age, *params)) for at in (n, n - 1))
            chance, work = t.Call(f"cdf_{name}", (n, age, *params)), upto - before
        else:
            return book.unknown("law", _CHANCE, age, n), book.unknown("period_uptime", NONNEGATIVE, age, n)
        return book.define("law", chance, age, n), book.define("period_uptime", work, age, n)

    def by_age(self, repairs: tuple[RepairTerm, ...]) -> tuple[Expr, list[Expr], Expr | None]:
        """A period's working time, each kind's repair time and, with states, the reward, before age T."""
        book, system, n, age = self.book, self.system, self.n, self.book.T
        law, work = self.laws()
        weighted, earned = law, None
        if system.states_with("working_ratio") and repairs[0].scaled:
            weighted = book.unknown("weighted_law", _CHANCE, age, n)
        if self.reach is not ONE:
            work = book.define("period_work", times(self.reach, work), age, n)
        if system.states_with("reward"):
            earned = book.unknown("period_earnings", Domain(), age, n)
            earned = book.define("period_reward", times(self.reach, earned), age, n)
        return work, [times(term.mean, weighted if term.scaled else law) for term in repairs], earned

    def total(self, role: str, term: Expr, last: Expr) -> Expr:
        whole = t.Sum(term, self.n, ONE, last if self.system.by_count else OO)
        return self.book.define(role, whole, *self.book.policy)

    def failures(self) -> Expr:
        """The mean cost of the failure that ends period n."""
        book, system = self.book, self.system
        if system.failure_cost is ZERO:
            return ZERO
        chance = self.reach - self.repaired if system.wear else self.reach
        cost = times(book.own(system.failure_cost), chance, self.to_failure, self.heads.get("law", ONE))
        self.total("failure_bill", cost := book.define("period_failure", cost, *book.period), book.N)
        return cost

    def totals(self) -> Totals:
        book, system, N = self.book, self.system, self.book.N
        working, weighted = self.working_mean()
        repairs = self.repairs(working, weighted)
        work: Expr = self.heads["working_mean"]
        repair: Expr = self.heads.get("repair_mean", ZERO)
        shares, earned = [term.mean for term in repairs], None
        reward, fixed = system.reward, system.replacement_cost
        if rewarded := system.states_with("reward"):
            reward = book.define("reward_rate", _weighted(rewarded, "reward", "ratio"))
            if not system.by_age:
                fixed = minus(fixed, times(minus(rewarded.first("reward"), reward), at_index(work, ONE)))
        if system.by_age:
            work, shares, earned = self.by_age(repairs)
            repair = ZERO if repair is ZERO else book.define("period_repair", plus(*shares), *book.period)

        if system.policy == "T" and not system.is_risky:
            working_time = book.define("working_time", book.T, book.T)
        else:
            working_time = self.total("working_time", work, N)
        repair_time = ZERO if repair is ZERO else self.total("repair_time", repair, N - 1)
        rate = repairs[0].rate if repairs[0].rate is repairs[-1].rate else None
        if rate is None:
            parts = (times(term.rate, share) for term, share in zip(repairs, shares, strict=True))
            spent = book.define("period_cost", plus(*parts), *book.period)
            bill = self.total("repair_bill", spent, N - 1)
        else:
            spent, bill = times(rate, repair), times(rate, repair_time)
        earnings = self.total("earnings", earned, N) if earned else times(reward, working_time)
        then, failing = self.n + 1, self.failures()
        shortfall = minus(times(reward, at_index(work, then)), at_index(earned, then)) if earned else ZERO
        loss = plus(
            spent, times(reward, repair), shortfall, failing if failing is ZERO else at_index(failing, then)
        )
        return Totals(bill, earnings, reward, rate, fixed, working, repairs, loss)


def _has_ratios(system: System) -> bool:
    return bool(system.states_with("ratio") or system.states_with("working_ratio"))


def _inverse_mean(states: States, column: str) -> Expr:
    return states.mean(lambda row: over(ONE, row.get(column, ONE)))


def _weighted(states: States, column: str, ratio: str = "") -> Expr:
    """The mean of a rate over the states, each weighted by the time that is spent in it."""

    def share(row: Row) -> Expr:
        return over(row[column], row.get(ratio, ONE))

    return t.Div(states.mean(share), _inverse_mean(states, ratio))


def _built_in_law(stage: Scaled | Shocks) -> tuple[str, tuple[Expr, ...]] | None:
    """The name and the parameters of the built-in law of summed times, if there is one."""
    if not isinstance(stage, Scaled):
        return None
    process = {"renewal": "geometric", "geometric": "geometric", "alpha-series": "alpha"}.get(stage.process)
    if process is None or (law := stage.first).family not in LIFETIMES:
        return None
    params = (law.mean,) if law.shape is None else (law.shape, scale(law))
    return f"{process}_{law.family}", (stage.trend or ONE, *params[:: -1 if law.family == "lognormal" else 1])
