"""The words that introduce each derived quantity."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula.tree import ZERO, Compare
from symrep.models.derivation.account import Equation, Item, Remark, Step
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.setting import Setting

_WORDS = {
    "repairable": "A failure can be repaired with the probability",
    "working_ratio": "In each period, the states divide the mean working time by",
    "repair_ratio": "At each failure, the states divide the mean repair time by",
    "weighted_ratio": "With each failure state weighted by its repair time, the working times are divided by",
    "reward_rate": "Weighted by the time spent in each state, the reward rate after a repair is",
    "repair_rate": "Weighted by the time spent in each state, the repair cost rate is",
    "negligible_rate": "The mean cost rate of a negligible repair is",
    "working_lethality": "The chance that a shock ends the {n}-th working time is",
    "repair_lethality": "The chance that a shock ends the {n}-th repair is",
    "working_mean": "The {n}-th working time{reached} has the {mean}",
    "repair_mean": "The {n}-th repair time{reached} has the {mean}",
    "law": "The chance that the first {n} working times add up to at most {T}{given} is",
    "weighted_law": (
        "The same chance, with each failure state's probability divided by its repair ratio and then scaled "
        "to sum to 1, is"
    ),
    "period_uptime": "The mean part of the {n}-th working time that lies before age {T}{given} is",
    "period_earnings": "The mean reward for that part is",
    "period_work": "With the chance of getting there, the {n}-th period's mean working time is",
    "period_reward": "The {n}-th period's mean reward is",
    "period_repair": "The {n}-th repair takes place only before age {T}, so the mean time spent on it is",
    "period_cost": "The {n}-th repair's mean cost is",
    "working_time": "A cycle's {mean} working time is",
    "repair_time": "Its {mean} repair time is",
    "repair_bill": "Its mean repair cost is",
    "earnings": "Its mean reward is",
    "length": "Its mean length is",
    "cost": "By the renewal reward theorem, the long-run cost per unit time is",
    "constant": "Counting all time without reward as a loss, a replacement loses",
    "loss": "The rest of the cycle loses",
    "period_loss": "Going on after the {n}-th failure adds to that loss",
    "margin": "Without dividing by a constant that need not be positive, define",
    "auxiliary": "Define the auxiliary function",
    "first_mean": "The first working time, whose mean is taken to be finite, has the mean",
    "hazard": "The hazard at the age {T} is",
    "cumulative_hazard": "The cumulative hazard is",
    "between": (
        "The {mean} working time between the {n}-th failure and the one before it, which is taken to be "
        "finite, is"
    ),
    "working_transform": "The mean discount factor over the {n}-th working time is",
    "repair_transform": "The mean discount factor over the {n}-th repair is",
    "replacement_transform": "The mean discount factor over a replacement is",
    "reach": "The chance of reaching the {n}-th period{discounted} is",
    "survival": "The chance that no failure has ended the cycle by the age {T}{discounted} is",
    "failure_count": "The {mean} number of failures up to the age {T} is",
    "failure_price": (
        "Where the cumulative hazard is {T}, a failure, counted as 0 if the cycle does not get there, has "
        "the {mean} cost"
    ),
    "repair_length": (
        "Where the cumulative hazard is {T}, a repair, counted as 0 if the cycle does not get there, takes "
        "the {mean} time"
    ),
    "overshoot": "The chance that one damage exceeds {T} is",
    "period_failure": "The {n}-th failure, counted as 0 if the cycle has none, adds the {mean} cost",
    "failure_bill": "Its failures have the {mean} cost",
    "growth": "As {T} grows, the {mean} length grows at the rate",
    "marginal": "Each unit of that length adds to the loss the marginal cost",
}
_UNDER_WEAR = {
    "intact": "The chance that the first {n} shocks cause no failure is",
    "reach": "The chance that no shock before the {n}-th causes a failure is",
    "working_mean": "The wait for the {n}-th shock{reached} has the mean",
    "law": "The chance that the {n}-th shock comes by the age {T} is",
    "period_uptime": "The mean part of the wait for it that lies before that age is",
    "period_failure": "The chance that the {n}-th shock is fatal adds the mean cost",
    "period_loss": "Going on after the {n}-th shock adds to that loss",
    "failure_count": "The mean number of shocks whose total damage is at most {T} is",
}
_DISCOUNTED = {
    "cost": "Each cycle's cost counts with the discount over the cycles before it, so the total is",
    "constant": "The part of the outlay that does not grow with the cycle is",
    "length": "With its replacement, its discounted length counts as",
    "loss": "Counting all time without reward as a loss, the rest of the cycle loses",
}
_CHECKS = {
    "survival": ("mean-life", "By parts,"),
    "between": ("mean-between", "That is the value of Euler's integral:"),
    "failure_count": ("failures", "That is the integral of the rate at which failures come:"),
    "failure_price": ("poisson-cost", "That is the mean over the Poisson number of earlier failures:"),
    "repair_length": ("poisson-repair", "That is the mean over the Poisson number of earlier failures:"),
}
_LETHALITY = ("lethality", "That is the value of the integral over the density:")
_RENEWAL = ("renewal", "It solves the renewal equation, which for an Erlang law comes to")


def defined(cycle: Cycle, *roles: str) -> Iterator[Item]:
    """The definitions of those `roles` that this model has."""
    system, is_discounted = cycle.system, cycle.system.discount is not ZERO
    first = "a failure" if system.wear else "a catastrophic failure"
    phrases = {
        "reached": f", counted as 0 if {first} comes first," * system.is_risky,
        "given": ", given that no catastrophic failure comes first," * system.is_risky,
        "mean": "mean discounted" if is_discounted else "mean",
        "discounted": ", times the mean discount factor up to then," * is_discounted,
    }
    glossary = _WORDS | (_UNDER_WEAR if system.wear else _DISCOUNTED if is_discounted else {})
    if is_discounted and "between" in cycle.heads:
        glossary["working_transform"] = "The mean discount factor over the first {n} working times is"
        glossary["reach"] = "The chance of reaching the {n}-th period, times the discount over repairs, is"
    for role in roles:
        if role in cycle.heads:
            text = glossary[role].format(n="|n|", T="|T|", **phrases).split("|")
            words = tuple(getattr(cycle, part) if index % 2 else part for index, part in enumerate(text))
            if cycle.heads[role].name in cycle.theory.definitions:
                yield Equation(role.replace("_", "-"), words, Compare("=", cycle(role), cycle.body(role)))
            else:
                yield Remark((*words, " written ", cycle(role), "."))


def confirmed(cycle: Cycle, setting: Setting, *roles: str) -> Iterator[Item]:
    """The definitions, each with the step that a closed form is right."""
    for role in roles:
        yield from defined(cycle, role)
        for claim in (x.claim for x in cycle.checks if x.role == role):
            id, words = _CHECKS.get(role, _LETHALITY) if isinstance(claim, Compare) else _RENEWAL
            yield Step(id, (words,), setting.problem(claim), optional=True)
