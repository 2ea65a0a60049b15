"""When the auxiliary function is monotone: the factor that decides it, and conditions on the parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.phrases import listed
from symrep.formula.terms import negated
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop
from symrep.kernel.logic import conjunction
from symrep.models.derivation.account import Item, Remark, Step, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.means import Settings, scaled_ratio
from symrep.models.derivation.setting import Setting, against_zero
from symrep.models.parts.system import PERIOD, Minimal, Scaled, Stage


@dataclass(frozen=True)
class Trend:
    """A direction in which the auxiliary function can be monotone."""

    rising: bool
    #: The condition for it in terms of any means, and what this model must add to its assumptions to meet it.
    general: Prop
    conditions: tuple[Prop, ...]
    #: Conditions on the parameters that are enough for those, or None if no such values are known.
    enough: tuple[Prop, ...] | None

    @property
    def attained(self) -> bool:
        return self.enough is not None


def crux(cycle: Cycle) -> Expr:
    """It has the sign of the change, from one step to the next, in the loss per unit of added time."""
    now, then = cycle.next_failure(), cycle.next_failure(1)
    if cycle.loss_rate is None:
        return then.loss * now.length - now.loss * then.length
    return then.repair * now.work - now.repair * then.work


def trends(cycle: Cycle, settings: Settings) -> tuple[list[Item], list[Trend]]:
    """The steps on the sign of the crux, and the trends that they leave possible."""
    model, N, value = settings.model, cycle.N, crux(cycle)
    ops = {True: ">=", False: "<="}
    general = {rising: t.Quantified(against_zero(op, value), N, "forall") for rising, op in ops.items()}
    if cycle.system.by_age:
        return [], [Trend(True, general[True], (general[True],), None)]
    then = cycle.next_failure(1)
    signs = (Compare(">", then.work, ZERO), Compare(">=", then.repair, ZERO))
    near = tuple(x for x in signs if x.lhs is not ZERO and not settings.positive)
    product = model.factored(value)
    signed = {rising: Compare(op, product, ZERO) for rising, op in ops.items()}
    words = ("With the model's means, the factor that decides whether the function rises is",)
    items: list[Item] = [Step("factor", words, model.problem(Compare("=", value, product)))]
    for rising in ops:
        if model.proves(signed[rising], *near):
            items.append(
                Step("condition", provided(near, "by the assumptions"), model.problem(signed[rising], *near))
            )
            return items, [Trend(rising, general[rising], (), ())]

    sign = model.sign_part(product)
    exact = t.Iff(signed[True], against_zero(">=", sign))
    others = model.problem(conjunction((Compare(">", ONE, ZERO), *model.known_signs(product))))
    items.append(Step("condition", ("Leaving out the factors of known sign,",), model.problem(exact), others))
    if N not in sign.free:
        conditions = {rising: (against_zero(op, sign),) for rising, op in ops.items()}
        return items, [Trend(rising, general[rising], own, own) for rising, own in conditions.items()]
    found = []
    for rising, name in ((True, "deteriorating"), (False, "improving")):
        always = (t.Quantified(against_zero(ops[rising], sign), N, "forall"),)
        enough = model.unproved(*ageing(cycle, model, rising))
        if model.allows(*enough) and model.proves(signed[rising], *enough, *near):
            lead = (f"The system is {name} if ", *listed((*enough, *near)), ", and then")
            items.append(Step(name, lead, model.problem(signed[rising], *enough, *near)))
            found.append(Trend(rising, general[rising], always, enough))
        elif rising:
            found.append(Trend(rising, general[rising], always, None))
    if not found[0].attained:
        items.append(
            Remark(("No values of the parameters were found for which this holds at every ", N, "."))
        )
    return items, found


def ageing(cycle: Cycle, model: Setting, rising: bool) -> Iterator[Prop]:
    """Conditions for working times to shrink and repair times to grow or, if not `rising`, the reverse."""
    for stage, role, shrinks in (
        (cycle.system.working, "working_ratio", rising),
        (cycle.system.repair, "repair_ratio", not rising),
    ):
        yield from _monotone(cycle, model, stage, shrinks)
        if role in cycle.heads:
            yield Compare(">=" if shrinks else "<=", scaled_ratio(cycle, role), ONE)
    if (price := t.substitute(cycle.system.failure_cost, {PERIOD: cycle.N})) is not ZERO:
        yield Compare(">=", price, ZERO)
        if cycle.N in price.free:
            yield t.Monotone(price, cycle.N, "nondecreasing" if rising else "nonincreasing")


def _monotone(cycle: Cycle, model: Setting, stage: Stage, shrinks: bool) -> Iterator[Prop]:
    if isinstance(stage, Minimal):
        if stage.law.family == "weibull" and stage.law.shape and cycle.system.discount is ZERO:
            yield Compare(">=" if shrinks else "<=", stage.law.shape, ONE)
        else:
            yield t.Monotone(
                cycle("between", cycle.N), cycle.N, "nonincreasing" if shrinks else "nondecreasing"
            )
        return
    if isinstance(stage, Scaled) and stage.process == "alpha-series" and stage.trend:
        yield Compare(">=" if shrinks else "<=", stage.trend, ZERO)
        return
    if isinstance(stage, Scaled):
        drivers = [(stage.law.mean, shrinks)]
    else:
        drivers = [(stage.gap.mean, shrinks), (stage.threshold.mean, shrinks == bool(stage.damage))]
        drivers += [(stage.damage.mean, not shrinks)] if stage.damage else []
    for mean, falls in drivers:
        if PERIOD in mean.free:
            now, then = (t.substitute(mean, {PERIOD: at}) for at in (cycle.N, cycle.N + 1))
            sign = model.sign_part(model.factored(now - then))
            if cycle.N in sign.free:
                yield t.Monotone(now, cycle.N, "nonincreasing" if falls else "nondecreasing")
            else:
                yield against_zero(">=", sign if falls else negated(sign))
