"""The policy of never replacing: the limits as N grows, and whether a finite optimum exists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from symrep.formula import tree as t
from symrep.formula.tree import ONE, OO, Compare, Expr, Prop
from symrep.models.account import Item, Remark, Section, Step, Words, provided
from symrep.models.cycle import Cycle
from symrep.models.inference import following
from symrep.models.means import Settings, conjunction
from symrep.models.regimes import Regime, regimes
from symrep.models.setting import Setting
from symrep.models.system import parameters_in
from symrep.prover.limit_cases import Case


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
    worse = regimes(cycle, model, worsening=True)
    for conditions, value in _cases(
        model, cost, N, [*worse, *regimes(cycle, model, worsening=False)] or [()]
    ):
        yield _conjecture(model, "limit", ("the cost has the limit",), _limit(cost, N, value), conditions)
        if parameters_in(model.theory, value) <= parameters_in(model.theory, model.own(cycle.reward)):
            words = ("every finite ", N, " costs more than that, so it is best never to replace:")
            yield _conjecture(model, "never-replace", words, Compare(">", cost, value), (*given, *conditions))
    yield Remark(("No limit of the cost was found for these means.",), unless="limit")
    if rule is not None:
        known = [
            (*given, *regime, *model.assuming(*regime).unproved(*rule.enough)) for regime in worse or [()]
        ]
        yield from _existence(cycle, model, rule, known)


def _existence(cycle: Cycle, model: Setting, rule: Rule, ranges: list[tuple[Prop, ...]]) -> Iterator[Item]:
    N, auxiliary = cycle.N, cycle("auxiliary")
    cases = _cases(model, auxiliary, N, ranges)
    for conditions, value in cases:
        words = ("the auxiliary function has the limit",)
        yield _conjecture(model, "auxiliary-limit", words, _limit(auxiliary, N, value), conditions)
    yield Remark(("No limit of the auxiliary function was found.",), unless="auxiliary-limit")
    limit, exists = t.Limit(auxiliary, N, OO), t.Quantified(Compare(">=", auxiliary, ONE), N, "exists")
    if any(value is OO for _, value in cases):
        words = ("Where that limit is infinite, a finite optimal policy exists:",)
        yield following(cycle, "existence", words, t.Implies(Compare("=", limit, OO), exists), [])
    if not cases or any(value is not OO for _, value in cases):
        words = ("Where it is finite, a finite optimal policy exists if it exceeds 1:",)
        yield following(cycle, "existence", words, t.Implies(Compare(">", limit, ONE), exists), [])
        words = ("If it is at most 1, one more repair is never worse:",)
        falls = t.Monotone(cycle("cost"), N, "nonincreasing")
        step = following(
            cycle, "no-optimum", words, falls, [rule.signs, rule.monotone], Compare("<=", limit, ONE)
        )
        yield replace(step, optional=True)


def _conjecture(model: Setting, id: str, words: Words, claim: Prop, conditions: tuple[Prop, ...]) -> Step:
    return Step(id, provided(conditions, *words), model.problem(claim, *conditions), optional=True)


def _limit(sequence: Expr, N: t.Sym, value: Expr) -> Prop:
    return Compare("=", t.Limit(sequence, N, OO), value)


def _cases(model: Setting, sequence: Expr, N: t.Sym, ranges: list[Regime]) -> list[Case]:
    """The limit by cases, with those that give one value joined where the conditions they share suffice."""
    cases = [
        ((*known, *conditions), limit)
        for known in dict.fromkeys(ranges)
        for conditions, limit in model.assuming(*known).limits(sequence, N)
    ]
    joined: list[Case] = []
    for limit in dict.fromkeys(limit for _, limit in cases):
        alike = [conditions for conditions, other in cases if other is limit]
        shared = tuple(condition for condition in alike[0] if all(condition in other for other in alike))
        rests = [[condition for condition in conditions if condition not in shared] for conditions in alike]
        enough = not all(rests) or model.proves(t.Or(tuple(conjunction(*rest) for rest in rests)), *shared)
        joined += [(conditions, limit) for conditions in ([shared] if enough else alike)]
    return joined
