"""The best number of failures: the cost's difference, the auxiliary function, and the rule for N*."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from symrep.formula import tree as t
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop
from symrep.models.account import Item, Section, Step, Words, provided
from symrep.models.cycle import Cycle
from symrep.models.inference import following
from symrep.models.long_run import Rule, at_infinity
from symrep.models.means import Settings, defined
from symrep.models.terms import over, times
from symrep.models.trends import Trend, crux, trends


def count_policy(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    N, cost, constant = cycle.N, cycle("cost"), cycle("constant")
    yield Section("The best number of failures" + " at a fixed working age" * cycle.system.by_age)
    yield from defined(cycle, "period_loss")
    now, then = cycle.next_failure(), cycle.next_failure(1)
    top, bottom = cycle.gain(now) - constant * now.length, cycle("length") * cycle("length", N + 1)
    difference = Compare("=", cycle("cost", N + 1) - cost, t.Div(top, bottom))
    yield settings.step("difference", ("One more repair changes the cost by",), difference)

    # The auxiliary function divides by the constant, and serves only where that is positive.
    signs, paying = None, settings.model.unproved(Compare(">", constant, ZERO))
    if not paying or not settings.model.proves(Compare("<=", constant, ZERO)):
        yield from defined(cycle, "auxiliary")
        rules = t.And(
            tuple(t.Iff(Compare(op, cycle("cost", N + 1), cost), _level(cycle, op)) for op in (">", ">="))
        )
        signs = settings.step(
            "sign-rule", provided(paying, "it gives the sign of that change:"), rules, *paying
        )
        yield signs
        top = times(cycle.loss_rate or ONE, cycle("length", N + 1), crux(cycle))
        rise = cycle("auxiliary", N + 1) - cycle("auxiliary")
        claim = Compare("=", rise, over(top, times(constant, now.length, then.length)))
        yield settings.step("auxiliary-difference", provided(paying, "its own difference is"), claim, *paying)

    items, found = trends(cycle, settings)
    yield from items
    rate = cycle.loss_rate
    standing = settings.model.unproved(Compare(">", rate, ZERO)) if rate and rate is not ZERO else ()
    grounds = tuple(item for item in items if isinstance(item, Step) and item.id in ("factor", "condition"))
    rule = None
    for trend in found if signs else ():
        assert signs is not None
        case = _Case(
            cycle, settings, grounds, trend, (*standing, *paying), "-improving" * (trend is not found[0])
        )
        monotone = case.monotone()
        yield from (monotone, *case.optimum([signs, monotone]))
        if trend.rising and trend.enough is not None:
            rule = Rule(signs, monotone, trend.enough)
    if signs and not any(trend.attained for trend in found):
        yield _local_minima(cycle, signs, paying)
    if paying:
        yield from _Case(cycle, settings, grounds, found[0], standing, "").free_replacement(
            alone=signs is None
        )
    if not cycle.system.by_age:
        yield from at_infinity(cycle, settings, (*standing, *paying), rule)


def _level(cycle: Cycle, op: str) -> Compare:
    return Compare(op, cycle("auxiliary"), ONE)


def _local_minima(cycle: Cycle, signs: Step, paying: tuple[Prop, ...]) -> Step:
    before, at, after = cycle("cost"), cycle("cost", cycle.N + 1), cycle("cost", cycle.N + 2)
    crossing = t.And((_level(cycle, "<"), Compare(">=", cycle("auxiliary", cycle.N + 1), ONE)))
    dip = t.And((Compare("<", at, before), Compare("<=", at, after)))
    words = provided(paying, "with or without that condition, the local minima lie where it crosses 1:")
    return following(cycle, "local-optimum", words, t.Iff(crossing, dip), [signs])


@dataclass(frozen=True)
class _Case:
    """What follows from one trend, if the `given` conditions hold too."""

    cycle: Cycle
    settings: Settings
    #: The steps that tie the trend's conditions to its general one.
    grounds: tuple[Step, ...]
    trend: Trend
    given: tuple[Prop, ...]
    suffix: str

    def _step(self, id: str, words: Words, claim: Prop) -> Step:
        settings, trend = self.settings, self.trend
        general = settings.general.problem(claim, *self.given, trend.general)
        step = Step(
            id + self.suffix,
            provided((*self.given, *trend.conditions), *words),
            general,
            rests_on=self.grounds,
        )
        if settings.positive and trend.attained:
            own = settings.model.problem(claim, *self.given, *trend.conditions)
            return replace(step, problem=own, general=general)
        return step

    def _monotone(self, role: str) -> Prop:
        return t.Monotone(
            self.cycle(role), self.cycle.N, "nondecreasing" if self.trend.rising else "nonincreasing"
        )

    def monotone(self) -> Step:
        return self._step("monotone", ("the auxiliary function is monotone:",), self._monotone("auxiliary"))

    def optimum(self, premises: list[Step]) -> Iterator[Step]:
        cycle, N, cost = self.cycle, self.cycle.N, self.cycle("cost")
        if not self.trend.rising:
            yield self._keeps_falling("optimum" + self.suffix, premises, "auxiliary", ONE)
            return
        reached = _level(cycle, ">=")
        rule = t.First(reached, N, N)
        best = ("The optimal policy is then the least ", N, " with ", reached, ":")
        yield following(cycle, "optimum", best, t.Implies(rule, t.Minimum(cost, N, N)), premises)
        strict = t.Implies(t.And((rule, _level(cycle, ">"))), t.Minimum(cost, N, N, True))
        only = ("It is the only one unless ", _level(cycle, "="), " there:")
        yield following(cycle, "unique", only, strict, premises)

    def _keeps_falling(self, id: str, premises: list[Step], role: str, level: Expr) -> Step:
        cycle, N = self.cycle, self.cycle.N
        first = Compare("=", N, ONE)
        words = (
            "Once the cost falls it then goes on falling, so it is least at ",
            first,
            " or in the limit:",
        )
        falls = t.And(
            (Compare("<", cycle("cost", N + 1), cycle("cost")), Compare("<", cycle(role, N + 1), level))
        )
        return following(cycle, id, words, t.Implies(Compare("<", cycle(role), level), falls), premises)

    def free_replacement(self, alone: bool) -> Iterator[Item]:
        """Where the constant is not positive. `alone` says that it never is, so this is the whole rule."""
        cycle, cost, margin = self.cycle, self.cycle("cost"), self.cycle("margin")
        constant = cycle("constant")
        yield from defined(cycle, "margin")
        rule = t.Iff(Compare(">=", cycle("cost", cycle.N + 1), cost), Compare(">=", margin, ZERO))
        signs = self.settings.step(
            "margin-rule",
            (
                "Whatever the sign of ",
                constant,
                ",",
            ),
            rule,
        )
        monotone = self._step(
            "monotone" if alone else "margin-monotone", ("it is monotone:",), self._monotone("margin")
        )
        yield from (signs, monotone)
        id = "optimum" if alone else "first-failure"
        if not self.trend.rising:
            yield self._keeps_falling(id if alone else "margin-optimum", [signs, monotone], "margin", ZERO)
            return
        start = Compare(">=", cycle("margin", 1), ZERO)
        certain: Words = (", as it is if ", Compare("<=", constant, ZERO)) if cycle.loss_rate else ()
        words = ("If also ", start, *certain, ", then it is best to replace at the first failure:")
        claim = t.Monotone(cost, cycle.N, "nondecreasing")
        yield following(cycle, id, words, claim, [signs, monotone], start)
