"""What `optimize` is asked when it is given a model and no formula."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from symrep.api.requests import Request, request_in
from symrep.audit.best_age import by_the_rule
from symrep.files.declarations import Declarations
from symrep.files.model_source import read_source
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.point import Point, require_values
from symrep.models.parts.spec import Model
from symrep.models.parts.system import PERIOD
from symrep.models.simulation.best_policy import Curve, Policy, estimated_optimum
from symrep.models.simulation.hazards import clock
from symrep.numeric.evaluation.certified import Values, resolved
from symrep.numeric.evaluation.settings import within
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.search import Optimum

_PERIODS = 200


def policy_request(
    model: File | Model | Mapping[str, Any],
    values: Any,
    over: Any,
    let: Declarations = (),
    define: Declarations = (),
    availability: Any = None,
    policy: str | None = None,
) -> Request:
    """`values` add to the model's own, and `over` may narrow the ranges of the policy."""
    source = read_source(model, let, define, (), policy=policy)
    with located(source.where):
        cycle = source.cycle(short=False)
    system, variables = cycle.system, [x for x in cycle.heads["cost"].args if isinstance(x, t.Sym)]
    theory, assumptions = cycle.theory, (*source.assumptions, *system.needs(cycle.theory))
    assumptions += tuple(
        t.Compare(">=", x, t.ONE) if x.integer else t.Compare(">", x, t.ZERO) for x in variables
    )
    if system.policy == "Z" and system.wear:
        assumptions += (t.Compare("<=", cycle.T, system.wear.threshold),)
    constraint = None
    if availability is not None:
        with located("availability"):
            plain = source.undiscounted(short=False)
            share = (
                plain("availability")
                if system.discount is t.ZERO
                else plain.theory.expand(plain("availability"))
            )
            constraint = t.Compare(">=", share, theory.formula(str(availability)))
        assumptions += (constraint,)
    unused = {cycle.N.name, cycle.T.name}
    own = {name: value for name, value in source.model.values.items() if name not in unused}
    given = [own, *([values] if isinstance(values, str | Mapping) else values)]
    file = None if isinstance(model, Model | Mapping) else model
    asked = request_in(theory, assumptions, str(cycle("cost")), given, over or (), file)
    if strange := [x.symbol for x in asked.over if x.symbol not in variables]:
        raise InputError(
            f"the policy {system.policy} has no {strange[0]}; to vary it, give a formula as well"
        )
    narrowed = {x.symbol: x for x in asked.over}
    whole = request_in(theory, assumptions, str(cycle("cost")), given, [x.name for x in variables], file)
    spans = tuple(narrowed.get(x.symbol, x) for x in whole.over)
    return replace(whole, over=spans, shortcut=partial(_shortcut, Policy(cycle, constraint)))


def _shortcut(
    policy: Policy, asked: Request, values: Values, digits: int, maximize: bool, seconds: float
) -> tuple[Optimum, Curve] | None:
    """Refuse values at which the model makes no sense. None leaves the optimum to the general search."""
    cycle, theory, symbols = policy.cycle, asked.theory, [x.symbol for x in asked.over]
    point = Point(theory, resolved(theory, values))
    require_values(cycle.system, point, ())
    is_estimated = policy.is_estimated
    if is_estimated and maximize:
        raise InputError("this model's cost is only estimated, and can only be made least")
    stated = [x for x in asked.assumptions if x is not policy.constraint or not is_estimated]
    limits = Constraints(symbols, theory, stated, values)
    ranges = [within(x, whole, theory, values) for x, whole in zip(asked.over, limits.ranges, strict=True)]
    _require_sense_throughout(cycle, point, ranges[-1].hi if cycle.system.by_count else None)
    if maximize or not (is_estimated or cycle.is_a_flow):
        return None
    if is_estimated and limits.gaps:
        raise InputError(
            "this model's cost is only estimated, so its only constraints are ranges and availability"
        )
    if is_estimated:
        return estimated_optimum(policy, point, ranges, seconds)
    found = None if limits.gaps else by_the_rule(cycle, theory, values, ranges[0], digits)
    return (found, ()) if found else None


def _require_sense_throughout(cycle: Cycle, point: Point, last: Fraction | None) -> None:
    """Refuse a negative hazard, and a mean or a chance that is out of bounds in one of the first periods."""
    system = cycle.system
    for law in (x for x in system.laws if x.curve):
        clock(law, point, 50)
    varying = [(x.where, x.mean, inf) for x in system.laws if PERIOD in x.mean.free and not x.curve]
    varying += [("catastrophic", system.catastrophic, 1)] * (PERIOD in system.catastrophic.free)
    for n in range(1, int(min(last or _PERIODS, _PERIODS)) + 1):
        for where, formula, most in varying:
            is_reached = n != last or where.startswith("working")
            if is_reached and not 0 <= (value := point.number(formula, PERIOD, n)) <= most:
                advice = f"; give a shorter range for {cycle.N}" * system.by_count
                raise InputError(
                    f"{formula} is {value:g} at n = {n}, which a cycle can reach{advice}", where=(where,)
                )
        if varying and point.number(system.catastrophic, PERIOD, n) == 1:
            return
