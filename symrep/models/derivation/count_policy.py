"""The best number of failures: the cost's difference, the auxiliary function, and the rule for N*."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from symrep.formula import tree as t
from symrep.formula.terms import minus, over, times
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop
from symrep.models.derivation.account import Item, Section, Step, Words, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.glossary import defined
from symrep.models.derivation.inference import Rule
from symrep.models.derivation.long_run import any_existence, existence, never_replacing
from symrep.models.derivation.means import Settings
from symrep.models.derivation.shortening import shortening
from symrep.models.derivation.trends import Trend, crux, trends

_DIFFERENCE = (
    "By [cost], this is the difference of two fractions. The second has the first's numerator and "
    "denominator, each with one more term. Over their common denominator, the product of the old parts "
    "cancels."
)
_SIGN = (
    "By [def-{0}], the numerator of [difference] is a positive multiple of this, and the denominator is "
    "positive."
)
_MONOTONE = (
    "Its difference at {N} is the difference of the losses per unit of added length, times a positive "
    "factor. Under these conditions that keeps one sign{0}."
)
_OPTIMUM = (
    "By [sign-rule], the cost falls at each step before the first {N} at which {auxiliary} is at least 1. "
    "By [monotone], the function is at least 1 from there on, so the cost never falls again."
)
_UNIQUE = "If it exceeds 1 there, it does so at every later {N}, and each further step raises the cost."


def count_policy(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    N, constant, model = cycle.N, cycle("constant"), settings.model
    yield Section(
        f"The best number of {'shocks' if cycle.system.wear else 'failures'}"
        + " at a fixed working age" * cycle.system.by_age
    )
    yield from defined(cycle, "period_loss")
    now, then = cycle.next_failure(), cycle.next_failure(1)
    top, bottom = (
        cycle.gain(now) - constant * now.length,
        times(cycle.scale, cycle("length"), cycle("length", N + 1)),
    )
    difference = Compare("=", cycle("cost", N + 1) - cycle("cost"), t.Div(top, bottom))
    lead = f"One more {'shock' if cycle.system.wear else 'repair'} changes the cost by"
    yield settings.step("difference", (lead,), difference).stated("Lemma", _DIFFERENCE)

    # The auxiliary function divides by the constant, and serves only where that is positive.
    rule, paying = None, model.unproved(Compare(">", constant, ZERO))
    if not paying or not model.proves(Compare("<=", constant, ZERO)):
        yield from defined(cycle, "auxiliary")
        rule = _sign_rule(cycle, settings, "sign-rule", cycle("auxiliary"), ONE, paying)
        yield rule.signs
        if not cycle.system.by_age:
            yield _stationarity(cycle, settings, paying)
        top = times(cycle.loss_rate or ONE, cycle("length", N + 1), crux(cycle))
        rise = cycle("auxiliary", N + 1) - cycle("auxiliary")
        claim = Compare("=", rise, over(top, times(constant, now.length, then.length)))
        yield settings.step(
            "auxiliary-difference",
            provided(paying, "the difference of ", cycle("auxiliary"), " itself is"),
            claim,
            *paying,
        )

    yield from shortening(cycle, settings)
    items, found = trends(cycle, settings)
    yield from items
    grounds = tuple(item for item in items if isinstance(item, Step) and item.id in ("factor", "condition"))
    rate = cycle.loss_rate
    standing = model.unproved(Compare(">", rate, ZERO)) if rate and rate is not ZERO else ()
    cases = [_Case(settings, grounds, trend, standing) for trend in found]
    if rule is not None:
        for case, suffix in zip(cases, ("", "-improving"), strict=False):
            monotone = case.monotone("monotone" + suffix, rule, paying)
            ruled = replace(rule, monotone=monotone)
            yield monotone
            yield from _optimum(ruled) if case.trend.rising else [_falling("optimum" + suffix, ruled)]
        if not any(trend.attained for trend in found):
            yield _local_minima(rule, paying)
    if paying:
        yield from _free_replacement(cycle, cases[0], alone=rule is None)
    has_limits = not cycle.system.by_age and cycle.heads.keys().isdisjoint(("reach", "intact", "between"))
    if has_limits:
        yield from never_replacing(cycle, settings, (*standing, *paying) if rule else standing)
    if rule and found[0].rising:
        if has_limits and settings.positive and found[0].enough is not None:
            yield from existence(cycle, model, (*standing, *paying), found[0].enough)
        else:
            yield any_existence(cycle)


def _stationarity(cycle: Cycle, settings: Settings, paying: tuple[Prop, ...]) -> Step:
    step, reached = cycle.next_failure(), Compare(">=", cycle("auxiliary"), ONE)
    claim = t.Iff(reached, Compare("<=", cycle("cost"), cycle.cost_of(t.Div(step.loss, step.length))))
    return settings.step("stationarity", provided(paying, "in terms of the cost itself,"), claim, *paying)


def _sign_rule(
    cycle: Cycle, settings: Settings, id: str, sequence: Expr, level: Expr, given: tuple[Prop, ...]
) -> Rule:
    then, now = cycle("cost", cycle.N + 1), cycle("cost")
    claim = t.And(tuple(t.Iff(Compare(op, then, now), Compare(op, sequence, level)) for op in ">="))
    words = provided(given, "the change ", then - now, " has the sign of ", minus(sequence, level), ":")
    proof = _SIGN.format("auxiliary" if level is ONE else "margin")
    return Rule(cycle, sequence, level, settings.step(id, words, claim, *given).stated("Lemma", proof))


@dataclass(frozen=True)
class _Case:
    """A trend, the steps that tie its conditions to its general one, and what else it is `given`."""

    settings: Settings
    grounds: tuple[Step, ...]
    trend: Trend
    given: tuple[Prop, ...]

    def monotone(self, id: str, rule: Rule, more: tuple[Prop, ...] = ()) -> Step:
        settings, trend, given = self.settings, self.trend, (*self.given, *more)
        claim = t.Monotone(rule.sequence, rule.cycle.N, "nondecreasing" if trend.rising else "nonincreasing")
        said = ("the function ", rule.sequence, f" is {claim.kind} in ", claim.var, ":")
        words = provided((*given, *trend.conditions), *said)
        general = settings.general.problem(claim, *given, trend.general)
        own = settings.model.problem(claim, *given, *trend.conditions)
        own, other = (own, general) if settings.positive and trend.attained else (general, None)
        proof = _MONOTONE.replace("{0}", ", by [factor]" * bool(self.grounds))
        return Step(id, words, own, other, rests_on=self.grounds, kind="Lemma", proof=proof)


def _optimum(rule: Rule) -> Iterator[Step]:
    N, cost = rule.cycle.N, rule.cycle("cost")
    reached, passed, tied = (Compare(op, rule.sequence, rule.level) for op in (">=", ">", "="))
    first = t.First(reached, N, N)
    best = ("The optimal policy is then the least ", N, " with ", reached, ":")
    yield rule.gives("optimum", best, t.Implies(first, t.Minimum(cost, N, N))).stated("Theorem", _OPTIMUM)
    strict = t.Implies(t.And((first, passed)), t.Minimum(cost, N, N, True))
    yield rule.gives("unique", ("It is the only one unless ", tied, " there:"), strict).stated(
        "Theorem", _UNIQUE
    )


def _next(rule: Rule, statement: Prop) -> Prop:
    return t.substitute(statement, {rule.cycle.N: rule.cycle.N + 1})


def _falling(id: str, rule: Rule) -> Step:
    cycle, below = rule.cycle, Compare("<", rule.sequence, rule.level)
    first = Compare("=", cycle.N, ONE)
    words = ("Once the cost falls it then goes on falling, so it is least at ", first, " or in the limit:")
    falls = Compare("<", cycle("cost", cycle.N + 1), cycle("cost"))
    return rule.gives(id, words, t.Implies(below, t.And((falls, _next(rule, below)))))


def _local_minima(rule: Rule, paying: tuple[Prop, ...]) -> Step:
    cycle = rule.cycle
    before, at, after = cycle("cost"), cycle("cost", cycle.N + 1), cycle("cost", cycle.N + 2)
    crossing = t.And((Compare("<", rule.sequence, ONE), _next(rule, Compare(">=", rule.sequence, ONE))))
    dip = t.And((Compare("<", at, before), Compare("<=", at, after)))
    words = provided(
        paying,
        "monotone or not, ",
        rule.sequence,
        " marks a local minimum of the cost wherever it rises from below 1 to 1 or more:",
    )
    return rule.gives("local-optimum", words, t.Implies(crossing, dip))


def _free_replacement(cycle: Cycle, case: _Case, alone: bool) -> Iterator[Item]:
    """Where the constant is not positive. `alone` says that it never is, so this is the whole rule."""
    yield from defined(cycle, "margin")
    rule = _sign_rule(cycle, case.settings, "margin-rule", cycle("margin"), ZERO, ())
    monotone = case.monotone("monotone" if alone else "margin-monotone", rule)
    yield from (rule.signs, monotone)
    rule = replace(rule, monotone=monotone)
    if not case.trend.rising:
        yield _falling("optimum" if alone else "margin-optimum", rule)
        return
    start = Compare(">=", cycle("margin", 1), ZERO)
    certain: Words = (", as it is if ", Compare("<=", cycle("constant"), ZERO)) if cycle.loss_rate else ()
    words = ("If also ", start, *certain, ", then it is best to replace at the first failure:")
    claim = t.Monotone(cycle("cost"), cycle.N, "nondecreasing")
    yield rule.gives("optimum" if alone else "first-failure", words, claim, start)
