"""The policy of never replacing: the limits as N grows, and whether a finite optimum exists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.tree import ONE, OO, ZERO, Compare, Expr, Prop
from symrep.models.account import Item, Remark, Section, Step, Words, provided
from symrep.models.cycle import Cycle
from symrep.models.inference import following
from symrep.models.means import Settings
from symrep.models.setting import PATIENCE, Setting
from symrep.models.system import parameters_in
from symrep.models.trends import ageing
from symrep.prover.limit_cases import Case, limit_cases

_RATIOS = ("working_ratio", "repair_ratio")


@dataclass(frozen=True)
class Rule:
    """The steps behind the rule for N*, and conditions on the parameters that are `enough` for them."""

    signs: Step
    monotone: Step
    enough: tuple[Prop, ...]


def at_infinity(
    cycle: Cycle, settings: Settings, given: tuple[Prop, ...], rule: Rule | None
) -> Iterator[Item]:
    """`given` is what the sign rule needs."""
    yield Section("Never replacing")
    model, N, cost = settings.model, cycle.N, cycle("cost")
    if not settings.positive:
        yield Remark(("No limit is taken, since the means are not shown to stay positive as ", N, " grows."))
        return
    worse, better = _regime(cycle, model, True), _regime(cycle, model, False)
    for regime in dict.fromkeys(x for x in (worse, better) if x is not None) or [()]:
        for conditions, value in _cases(model, cost, N, regime):
            yield _conjecture(model, "limit", ("the cost has the limit",), _limit(cost, N, value), conditions)
            if model.proves(Compare("=", value, -cycle.reward), *conditions):
                words = ("every finite ", N, " costs more than that, so it is best never to replace:")
                yield _conjecture(
                    model, "never-replace", words, Compare(">", cost, value), (*given, *conditions)
                )
    yield Remark(("No limit of the cost was found for these means.",), unless="limit")
    if rule is not None:
        regime = worse or ()
        yield from _existence(
            cycle, model, rule, (*given, *regime, *model.assuming(*regime).unproved(*rule.enough))
        )


def _existence(cycle: Cycle, model: Setting, rule: Rule, known: tuple[Prop, ...]) -> Iterator[Item]:
    N, auxiliary = cycle.N, cycle("auxiliary")
    reached = Compare(">=", auxiliary, ONE)
    exists, falls = t.Quantified(reached, N, "exists"), t.Monotone(cycle("cost"), N, "nonincreasing")
    for conditions, value in _cases(model, auxiliary, N, known):
        words = ("the auxiliary function has the limit",)
        limit = _conjecture(model, "auxiliary-limit", words, _limit(auxiliary, N, value), conditions)
        yield limit
        above, below = Compare(">", value, ONE), Compare("<=", value, ONE)
        if value is OO:
            yield following(cycle, "existence", ("A finite optimal policy then exists:",), exists, [limit])
            continue
        numeric = not parameters_in(model.theory, value)
        if not numeric or model.proves(above):
            words = ("If that limit exceeds 1, a finite optimal policy exists:",)
            yield following(cycle, "existence", words, exists, [limit], above, constant=value)
        if not numeric or model.proves(below):
            words = ("If it is at most 1, one more repair is never worse:",)
            yield following(
                cycle, "no-optimum", words, falls, [rule.signs, rule.monotone, limit], below, constant=value
            )
    yield Remark(
        ("The rule needs an ", N, " with ", reached, ", and none is shown to exist."), unless="existence"
    )


def _conjecture(model: Setting, id: str, words: Words, claim: Prop, conditions: tuple[Prop, ...]) -> Step:
    return Step(id, provided(conditions, *words), model.problem(claim, *conditions), optional=True)


def _limit(sequence: Expr, N: t.Sym, value: Expr) -> Prop:
    return Compare("=", t.Limit(sequence, N, OO), value)


def _regime(cycle: Cycle, model: Setting, worsening: bool) -> tuple[Prop, ...] | None:
    """What makes the system strictly deteriorate or improve, as far as it can; None if it cannot at all.

    Limits are taken in these two regimes: the cases between them are many, and an assumption selects any one.
    """
    trend = tuple(ageing(cycle, model, worsening))
    if not model.allows(*trend):
        return None
    if cycle.system.catastrophic is not ZERO:  # growth is set by the ratios with the chance in them
        trend = tuple(x for x in trend if not {*t.walk(x)} & {cycle.heads.get(role) for role in _RATIOS})
        ratios = [cycle(role) for role in _RATIOS if role in cycle.heads]
        if not worsening and ratios:
            return None
        trend += tuple(
            Compare(">=", cycle("working_ratio"), x)
            for x in (ONE, *ratios[1:])
            if "working_ratio" in cycle.heads
        )
    chosen: tuple[Prop, ...] = ()
    for condition in trend:
        strict = (
            Compare(condition.op[0], *condition.fields[1:]) if isinstance(condition, Compare) else condition
        )
        chosen += (strict if model.allows(*chosen, strict) else condition,)
    return model.unproved(*chosen)


def _cases(model: Setting, value: Expr, N: t.Sym, regime: tuple[Prop, ...]) -> list[Case]:
    """The limit by cases, with those that give one value joined where the conditions they share suffice."""
    setting = model.assuming(*regime)
    problem = setting.problem(Compare("=", value, value))
    cases = limit_cases(setting.own(value), N, problem.theory, problem.assumptions, 4 * PATIENCE)
    joined: list[Case] = []
    for limit in dict.fromkeys(limit for _, limit in cases):
        alike = [conditions for conditions, other in cases if other is limit]
        shared = tuple(condition for condition in alike[0] if all(condition in other for other in alike))
        enough = alike[1:] and setting.proves(t.Or(tuple(t.And(conditions) for conditions in alike)), *shared)
        joined += [((*regime, *conditions), limit) for conditions in ([shared] if enough else alike)]
    return joined
