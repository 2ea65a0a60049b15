"""The ranges of the parameters in which limits are taken.

They are those of a strictly deteriorating and a strictly improving system. The cases between are many,
and an assumption selects any one of them.
"""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.tree import ONE, Compare, Prop
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.setting import Setting, against_zero
from symrep.models.derivation.trends import ageing
from symrep.models.parts.system import parameters_in

Regime = tuple[Prop, ...]


def regimes(cycle: Cycle, model: Setting, worsening: bool) -> list[Regime]:
    """There are none if the assumptions keep the system from moving that way."""
    trend = tuple(ageing(cycle, model, worsening))
    if not model.allows(*trend):
        return []
    if not cycle.system.is_risky:
        strict = _strict(model, trend)
        return [] if strict is None else [model.unproved(*strict)]
    if not worsening:
        return []
    # The chance of reaching a period shrinks both means, so the repairs' share may grow or die away.
    ratios = [cycle(role) for role in ("working_ratio", "repair_ratio") if role in cycle.heads]
    trend = tuple(x for x in trend if not set(t.walk(x)) & set(ratios))
    if "working_ratio" in cycle.heads:
        trend += tuple(Compare(">=", ratios[0], other) for other in (ONE, *ratios[1:]))
    strict = tuple(x for x in _strict(model, trend) or trend if parameters_in(model.theory, model.own(x)))
    now, then = (t.substitute(cycle.repairs[0].mean, {cycle.n: at}) for at in (cycle.N, cycle.N + 1))
    growth = model.sign_part(model.factored(then - now))
    if cycle.N in growth.free or not growth.free:
        return [strict]
    cases = ((*strict, against_zero(op, growth)) for op in ">=<")
    return [case for case in cases if model.allows(*case)]


def _strict(model: Setting, trend: Regime) -> Regime | None:
    """With each inequality strict that can be. None if there are some, and none can."""
    chosen: list[Prop] = []
    for condition in trend:
        strict = (
            Compare(condition.op[0], condition.lhs, condition.rhs)
            if isinstance(condition, Compare)
            else condition
        )
        chosen.append(strict if model.allows(*chosen, strict) else condition)
    stuck = trend and all(isinstance(x, Compare) and x in chosen for x in trend)
    return None if stuck else tuple(chosen)
