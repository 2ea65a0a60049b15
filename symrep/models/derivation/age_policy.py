"""The best working age, or level of damage: the cost's derivative, and where it vanishes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symrep.formula import tree as t
from symrep.formula.terms import times
from symrep.formula.theory import Definition
from symrep.formula.tree import ONE, ZERO, Compare, Prop
from symrep.kernel.logic import conjunction
from symrep.models.derivation.account import Item, Section, Step, Words, provided
from symrep.models.derivation.best_age import AnyFlow, theorem
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.glossary import defined
from symrep.models.derivation.means import Settings, unknown_totals
from symrep.models.derivation.setting import Setting
from symrep.models.parts.laws import hazard
from symrep.models.parts.system import Minimal, Scaled
from symrep.numeric.contents import calls

_DIFFERENCE = (
    "Differentiate the quotient in [cost]. Its denominator grows at the rate {growth}, and its numerator at "
    "{marginal} times that rate. Then collect the terms by [def-auxiliary]."
)
_STATIONARY = "The other factors of [difference] are positive."
_LEAST = "By [def-auxiliary], the quotient in [cost] then equals {marginal}."
_MONOTONE = (
    "As {T} grows, the loss gains {marginal} times what the length gains. So in [def-auxiliary] only the "
    "change of {marginal} is left, times the length, which is positive."
)


def partial_derivatives(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    """Under (T, N), where the auxiliary function is that of the failures."""
    yield Section("The best working age at a fixed number of failures")
    general, slope = settings.general.forgetting(unknown_totals(cycle)), cycle.slope
    cost, step = cycle("cost"), cycle.next_instant()
    gain, price = cycle.gain(step), cycle("constant") * step.length
    derivative = Compare("=", slope(cost), t.Div(gain - price, cycle("length") ** 2))
    yield Step(
        "derivative", ("Where the means are differentiable in ", cycle.T, ","), general.problem(derivative)
    )
    condition = t.Iff(Compare("=", slope(cost), ZERO), Compare("=", gain, price))
    yield Step("stationarity", ("Therefore",), general.problem(condition))
    yield _second_order(cycle, general)


def _second_order(cycle: Cycle, general: Setting) -> Step:
    slope, cost, step = cycle.slope, cycle("cost"), cycle.next_instant()
    growing = Compare(">", step.length, ZERO)
    bend = slope(step.loss) * step.length - step.loss * slope(step.length)
    drift = t.Div(slope(step.length), step.length) - t.Div(2 * step.length, cycle("length"))
    second = Compare(
        "=", slope(slope(cost)), t.Div(bend, cycle("length") * step.length) + slope(cost) * drift
    )
    words = provided(
        [growing], "a stationary point is a strict local minimum where the first term here is positive:"
    )
    return Step("second-order", words, general.problem(second, growing))


def age_policy(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    model, slope, T = settings.model, cycle.slope, cycle.T
    cost, constant, auxiliary, growth = map(cycle, ("cost", "constant", "auxiliary", "growth"))
    yield Section("The best level of damage" if cycle.system.policy == "Z" else "The best working age")
    yield from defined(cycle, "growth", "marginal")
    grounds: tuple[Step, ...] = ()
    if cycle.is_a_flow:
        rates = ((cycle("length"), growth), (cycle("loss"), cycle("marginal") * growth))
        claim = conjunction(Compare("=", slope(whole), rate) for whole, rate in rates)
        grounds = (Step("rates", ("Indeed",), model.problem(claim)),)
    yield from grounds
    general = _by_derivatives(cycle, settings)
    growing = Compare(">", growth, ZERO)
    given = model.unproved(growing) if cycle.is_a_flow else (growing,)
    is_own = cycle.is_a_flow and not calls(model.plain(cost)) & {"lowergamma", "erf"}  # those are slow

    def step(id: str, words: Words, claim: Prop, *conditions: Prop) -> Step:
        """Posed for the model's own means, if it has them, and else for any."""
        for_any = general.problem(claim, *dict.fromkeys((growing, *conditions)))
        problems = (model.problem(claim, *conditions), for_any) if is_own else (for_any, None)
        return Step(id, provided(conditions, *words), problems[0], problems[1], rests_on=grounds)

    paying = model.unproved(Compare(">", constant, ZERO))
    if paying and model.proves(Compare("<=", constant, ZERO)):
        yield from defined(cycle, "margin")
        below = times(cycle.scale, cycle("length") ** 2)
        claim = Compare("=", slope(cost), t.Div(growth * cycle("margin"), below))
        yield step("difference", ("the cost has the derivative",), claim, *given)
        claim = t.Iff(Compare("=", slope(cost), ZERO), Compare("=", cycle("margin"), ZERO))
        yield step("stationarity", ("it follows that",), claim, *given)
        yield from [] if cycle.is_a_flow else [_second_order(cycle, settings.general)]
        return
    yield from defined(cycle, "auxiliary")
    given, met = (*paying, *given), Compare("=", auxiliary, ONE)
    above = times(constant, growth, auxiliary - 1)
    claim = Compare("=", slope(cost), t.Div(above, times(cycle.scale, cycle("length") ** 2)))
    difference = step("difference", ("the cost has the derivative",), claim, *given).stated(
        "Lemma", _DIFFERENCE
    )
    yield difference
    claim = t.Iff(Compare("=", slope(cost), ZERO), met)
    yield step("stationarity", ("the cost is stationary exactly where ", met, ":"), claim, *given).stated(
        "Lemma", _STATIONARY
    )
    there = Compare("=", cost, cycle.cost_of(cycle("marginal")))
    least = step("optimal-cost", ("where ", met, ", the cost is ", there, ":"), t.Implies(met, there), *given)
    yield least.stated("Lemma", _LEAST)
    yield from [] if cycle.is_a_flow else [_second_order(cycle, settings.general)]

    rises = t.Monotone(cycle("marginal"), T, "increasing")
    enough = _enough(cycle, model, rises) if cycle.is_a_flow else None
    if enough is not None:
        lead = provided(enough, "the marginal cost ", cycle("marginal"), " increases:")
        grounds += (Step("condition", lead, model.problem(rises, *enough)),)
        yield grounds[-1]
    elif cycle.is_a_flow and model.proves(falls := t.Monotone(cycle("marginal"), T, "nonincreasing")):
        lead = (
            "Here the marginal cost never increases, so what follows on an increasing one does not apply:",
        )
        yield Step("condition", lead, model.problem(falls))
    flow, claim = AnyFlow(cycle, model), t.Monotone(auxiliary, T, "increasing")
    conditions = (*given, *(enough if enough is not None else [rises]))
    words = provided(conditions, "the function ", auxiliary, " increases:")
    problems = (
        (model.problem(claim, *conditions), flow.monotone())
        if enough is not None and is_own
        else (flow.monotone(), None)
    )
    monotone = Step(
        "monotone", words, problems[0], problems[1], rests_on=grounds, kind="Lemma", proof=_MONOTONE
    )
    yield monotone
    yield from theorem(flow, difference, monotone, given)


def _by_derivatives(cycle: Cycle, settings: Settings) -> Setting:
    """The means are unknown, and the growth and the marginal cost are defined by their derivatives."""
    general, T = settings.general, cycle.T
    bodies = {
        "growth": cycle.slope(cycle("length")),
        "marginal": cycle.slope(cycle("loss")) / cycle("growth"),
    }
    own = {cycle.heads[role].name: Definition((T,), body) for role, body in bodies.items()}
    return replace(general, theory=replace(general.theory, definitions={**general.theory.definitions, **own}))


def _enough(cycle: Cycle, model: Setting, rises: Prop) -> tuple[Prop, ...] | None:
    """The weakest of the usual conditions under which the marginal cost is proved to increase."""
    system, stage = cycle.system, cycle.system.working
    assert isinstance(stage, Scaled | Minimal)
    prices = [x for x in (system.failure_cost,) if x is not ZERO and cycle.n not in x.free]
    signs = model.unproved(*(Compare(">", x, ZERO) for x in prices))
    guesses: list[tuple[Prop, ...]] = [signs]
    if stage.law.family == "weibull" and stage.law.shape and stage.law.shape.free:
        guesses.append((*signs, Compare(">", stage.law.shape, ONE)))
    if system.wear:
        guesses.append((*signs, t.Monotone(cycle("overshoot"), cycle.T, "decreasing")))
    elif (isinstance(stage, Minimal) or system.policy == "age") and stage.law.family != "exponential":
        rate = cycle.heads.get("hazard") or hazard(stage.law, cycle.T, cycle.T)
        guesses.append((*signs, t.Monotone(rate, cycle.T, "increasing")))
    return next(
        (
            x
            for x in guesses
            if model.proves(rises, *x) and (x is signs or not model.proves(t.Not(conjunction(x))))
        ),
        None,
    )
