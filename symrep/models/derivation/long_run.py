"""The policy of never replacing: the limits as N grows, and whether a finite optimum exists."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.tree import ONE, OO, Compare, Expr, Prop
from symrep.kernel.logic import conjunction
from symrep.models.derivation.account import Item, Remark, Section, Step, Words, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.inference import for_any_model
from symrep.models.derivation.means import Settings
from symrep.models.derivation.regimes import Regime, regimes
from symrep.models.derivation.setting import Setting
from symrep.models.parts.system import parameters_in
from symrep.prover.limit_cases import Case


def never_replacing(cycle: Cycle, settings: Settings, given: tuple[Prop, ...]) -> Iterator[Item]:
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


def existence(
    cycle: Cycle, model: Setting, given: tuple[Prop, ...], enough: tuple[Prop, ...]
) -> Iterator[Item]:
    """Whether the rule gives a finite N. Conditions that are `enough` make the auxiliary function rise."""
    auxiliary, N = cycle("auxiliary"), cycle.N
    worse = regimes(cycle, model, worsening=True) or [()]
    ranges = [(*given, *regime, *model.assuming(*regime).unproved(*enough)) for regime in worse]
    cases = _cases(model, auxiliary, N, ranges)
    for conditions, value in cases:
        words = ("the auxiliary function has the limit",)
        yield _conjecture(model, "auxiliary-limit", words, _limit(auxiliary, N, value), conditions)
    yield Remark(("No limit of the auxiliary function was found.",), unless="auxiliary-limit")
    limit, exists = t.Limit(auxiliary, N, OO), t.Quantified(Compare(">=", auxiliary, ONE), N, "exists")
    if any(value is OO for _, value in cases):
        words = ("Where the limit is infinite, a finite optimal policy exists:",)
        yield Step("existence", words, for_any_model(cycle, t.Implies(Compare("=", limit, OO), exists)))
    if not cases or any(value is not OO for _, value in cases):
        words = ("Where the limit is finite, a finite optimal policy exists if it exceeds 1:",)
        yield Step("existence", words, for_any_model(cycle, t.Implies(Compare(">", limit, ONE), exists)))
        for conditions, value in (case for case in cases if case[1] is not OO):
            words = (
                "it stays below its limit, so where that is at most 1 the cost falls for ever, and no finite "
                "policy is optimal:",
            )
            yield _conjecture(model, "no-optimum", words, Compare("<", auxiliary, value), conditions)


def any_existence(cycle: Cycle) -> Step:
    auxiliary, N = cycle("auxiliary"), cycle.N
    bound = Compare(">", t.Limit(auxiliary, N, OO), ONE)
    claim = t.Implies(bound, t.Quantified(Compare(">=", auxiliary, ONE), N, "exists"))
    words = provided(
        [bound], "some ", N, " has ", Compare(">=", auxiliary, ONE), ", so that the rule gives one:"
    )
    return Step("existence", words, for_any_model(cycle, claim))


def _conjecture(model: Setting, id: str, words: Words, claim: Prop, conditions: tuple[Prop, ...]) -> Step:
    conditions = model.leanest(conditions)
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
        enough = not all(rests) or model.proves(t.Or(tuple(map(conjunction, rests))), *shared)
        joined += [(conditions, limit) for conditions in ([shared] if enough else alike)]
    return joined
