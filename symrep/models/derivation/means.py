"""The steps from the parts to the cost: constants of the states, mean times, and the renewal reward ratio."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from symrep.formula import tree as t
from symrep.formula.linear import tidy
from symrep.formula.terms import minus, plus, power, times
from symrep.formula.theory import Domain, Theory
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop
from symrep.kernel.logic import conjunction
from symrep.models.derivation.account import Equation, Item, Remark, Section, Step, Words
from symrep.models.derivation.cycle import NONNEGATIVE, POSITIVE, Cycle
from symrep.models.derivation.setting import Setting
from symrep.models.parts.system import Scaled, parameters_in

_RATIOS = ("working_ratio", "repair_ratio", "weighted_ratio")
_RATES = ("reward_rate", "repair_rate", "negligible_rate")
_LETHALITIES = ("working_lethality", "repair_lethality")
_TOTALS = ("working_time", "repair_time", "repair_bill", "earnings")
_WORDS = {
    "repairable": "A failure can be repaired with the probability",
    "working_ratio": "The states shrink the mean working time in each period by",
    "repair_ratio": "The states shrink the mean repair time at each failure by",
    "weighted_ratio": "With each failure state weighted by its repair time, the working times shrink by",
    "reward_rate": "Weighted by the time spent in each state, the reward rate after a repair is",
    "repair_rate": "Weighted by the time spent in each state, the repair cost rate is",
    "negligible_rate": "The mean cost rate of a negligible repair is",
    "working_lethality": "The chance that a shock ends the {n}-th working time is",
    "repair_lethality": "The chance that a shock ends the {n}-th repair is",
    "working_mean": "The {n}-th working time{reached} has the mean",
    "repair_mean": "The {n}-th repair time{reached} has the mean",
    "law": "The chance that the first {n} working times add up to at most {T}{given} is",
    "weighted_law": "The same chance, with each failure state's probability divided by its repair ratio "
    "and then scaled to sum to 1, is",
    "period_uptime": "The mean part of the {n}-th working time that lies before age {T}{given} is",
    "period_earnings": "The mean reward for that part is",
    "period_work": "With the chance of getting there, the {n}-th period's mean working time is",
    "period_reward": "The {n}-th period's mean reward is",
    "period_repair": "The {n}-th repair takes place only before age {T}, so the mean time spent on it is",
    "period_cost": "The {n}-th repair's mean cost is",
    "working_time": "A cycle's mean working time is",
    "repair_time": "Its mean repair time is",
    "repair_bill": "Its mean repair cost is",
    "earnings": "Its mean reward is",
    "length": "Its mean length is",
    "cost": "By the renewal reward theorem, the long-run cost per unit time is",
    "constant": "Counting all time without reward as a loss, a replacement loses",
    "loss": "The rest of the cycle loses",
    "period_loss": "Going on after the {n}-th failure adds to that loss",
    "margin": "Without dividing by a constant that need not be positive, define",
    "auxiliary": "Define the auxiliary function",
}


@dataclass(frozen=True)
class Settings:
    """Three levels of detail. What is proved at a later one holds at the earlier ones."""

    #: Every definition as it stands.
    full: Setting
    #: The constants of the states are symbols, within their proved bounds.
    model: Setting
    #: The mean times are unknown sequences, or functions of the age.
    general: Setting
    #: Whether the model's means are shown to be positive in every period.
    positive: bool
    bounds: tuple[Prop, ...]

    def step(self, id: str, words: Words, statement: Prop, *conditions: Prop) -> Step:
        """A claim that holds for any positive means, posed for the model's own if they are such."""
        general = self.general.problem(statement, *conditions)
        if not self.positive:
            return Step(id, words, general)
        return Step(id, words, self.model.problem(statement, *conditions), general)


def settings_for(cycle: Cycle, full: Setting) -> Settings:
    heads, system = cycle.heads, cycle.system
    constants = [r for r in (*_RATIOS, *_RATES) if r in heads and parameters_in(full.theory, heads[r])]
    model = full.forgetting({cycle(role): POSITIVE if role in _RATIOS else Domain() for role in constants})
    bounds: list[Prop] = []
    for role in constants:
        value, level = (scaled_ratio(cycle, role), ONE) if role in _RATIOS else (cycle(role), ZERO)
        candidates = (Compare(op, value, level) for op in (">", "<", ">=", "<="))
        bounds += islice(filter(full.proves, candidates), 1)
    if "repairable" in heads:
        sure = full.proves(Compare("<", cycle.repairable, ONE))
        model = model.forgetting(
            {cycle.repairable: Domain.read("real > 0, < 1" if sure else "real > 0, <= 1")}
        )
        constants.append("repairable")
    # What is assumed of the states themselves has now done its work.
    gone = parameters_in(full.theory, *map(cycle, constants)) - parameters_in(
        model.theory, *_means_and_costs(cycle)
    )
    kept = tuple(x for x in model.assumptions if not parameters_in(model.theory, x) & gone)
    model = replace(model, assumptions=kept).assuming(*bounds)
    # A chance that is left as an integral, or is not shown positive, is taken as any probability.
    chances = [cycle(role) for role in _LETHALITIES if role in heads]
    closed = not any(isinstance(node, t.Integral) for node in t.walk(*map(full.theory.expand, chances)))
    positive = closed and not model.unproved(*positivity(cycle))
    if chances and not positive:
        vaguer = model.forgetting(dict.fromkeys(chances, Domain.read("real > 0, <= 1")))
        if not vaguer.unproved(*positivity(cycle)):
            model, positive = vaguer, True
    unknown = unknown_totals(cycle)
    if system.by_count:
        unknown = {cycle.work(cycle.n): POSITIVE, cycle.repair(cycle.n): NONNEGATIVE}
        unknown |= {cycle(role): Domain() for role in ("period_cost", "period_reward") if role in heads}
    return Settings(full, model, model.forgetting(unknown), positive and not system.by_age, tuple(bounds))


def _means_and_costs(cycle: Cycle) -> tuple[Expr, ...]:
    return cycle("cost"), cycle("working_mean"), cycle("repair_mean"), cycle.repairable


def unknown_totals(cycle: Cycle) -> dict[Expr, Domain]:
    """All that the conditions on the age need to know of a cycle's means."""
    domains = zip(_TOTALS, (POSITIVE, NONNEGATIVE, Domain(), Domain()), strict=True)
    return {
        cycle(role): domain
        for role, domain in domains
        if role in cycle.heads and cycle.body(role) is not cycle.T
    }


def scaled_ratio(cycle: Cycle, role: str) -> Expr:
    """A ratio of the states, without the chance of a repairable failure that it may hold."""
    holds_chance = role == "repair_ratio" or (role == "working_ratio" and cycle.system.states_with(role))
    return times(cycle(role), cycle.repairable) if holds_chance else cycle(role)


def positivity(cycle: Cycle) -> tuple[Prop, Prop]:
    return Compare(">", cycle("working_mean"), ZERO), Compare(">=", cycle("repair_mean"), ZERO)


def defined(cycle: Cycle, *roles: str) -> Iterator[Item]:
    """The definitions of those `roles` that this model has."""
    risky = cycle.system.catastrophic is not ZERO
    phrases = {
        "reached": ", counted as 0 if a catastrophic failure comes first," * risky,
        "given": ", given that no catastrophic failure comes first," * risky,
    }
    for role in roles:
        if role in cycle.heads:
            text = _WORDS[role].format(n="|n|", T="|T|", **phrases).split("|")
            words = tuple(getattr(cycle, part) if index % 2 else part for index, part in enumerate(text))
            if cycle.heads[role].name in cycle.theory.definitions:
                yield Equation(role.replace("_", "-"), words, Compare("=", cycle(role), cycle.body(role)))
            else:
                yield Remark((*words, " written ", cycle(role), "."))


def mean_times(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    yield Section("Mean times")
    yield from defined(cycle, "repairable", *_RATIOS, *_RATES)
    for index, bound in enumerate(settings.bounds):
        words = ("and" if index else "The assumptions on the states give",)
        yield Step("bounds", words, settings.full.problem(bound))
    for role in _LETHALITIES:
        yield from defined(cycle, role)
        if role in cycle.integrals:
            integral = Compare("=", cycle.integrals[role], cycle(role))
            words = ("That is the value of the integral over the density:",)
            yield Step("lethality", words, settings.full.problem(integral), optional=True)
    yield from defined(cycle, "working_mean", "repair_mean")
    signs = conjunction(positivity(cycle))
    if settings.model.proves(signs):
        yield Step("means", ("These are means of times, as they must be:",), settings.model.problem(signs))
    else:
        caution = "The assumptions are not shown to give "
        scope = (
            " in every period. What follows is proved for any such means, so it holds as far as these are."
        )
        yield Remark((caution, signs, scope))
    if cycle.system.by_age:
        yield from defined(cycle, "law", "weighted_law", "period_uptime", "period_earnings")
        yield from defined(cycle, "period_work", "period_reward", "period_repair")
    yield from defined(cycle, "period_cost")


def cost(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    yield Section("The long-run cost")
    yield from defined(cycle, *_TOTALS, "length", "cost", "constant", "loss")
    shifted = minus(t.Div(plus(cycle.loss, cycle("constant")), cycle("length")), cycle.reward)
    claim = Compare("=", cycle("cost"), shifted)
    if cycle.system.by_age:
        yield Step("cost", ("Therefore",), settings.general.problem(claim))
        return
    means = [] if not settings.positive else ["working_mean", "repair_mean"]
    written = Compare("=", cycle("cost"), written_out(cycle, shifted, "constant", "length", *_TOTALS, *means))
    yield Step(
        "cost", ("Therefore",), settings.step("", (), written).problem, settings.general.problem(claim)
    )
    if cycle.system.working_states or cycle.system.failure_states:
        yield from _equivalent(cycle, settings)


def written_out(cycle: Cycle, formula: Expr, *roles: str) -> Expr:
    """`formula` with the definitions of these `roles` in place of their names."""
    names = [cycle.heads[role].name for role in roles if role in cycle.heads]
    some = Theory(cycle.theory.symbols, {}, {name: cycle.theory.definitions[name] for name in names})
    return t.transform(some.expand(formula), _tidied)


def _tidied(node: t.Node) -> t.Node:
    """N for (N + 1) - 1, and no factor 1."""
    if isinstance(node, t.Add) and all(symbol.integer for symbol in node.free):
        if all(isinstance(part, t.Add | t.Neg | t.Num | t.Sym) for part in t.walk(node)):
            return tidy(node)
    elif isinstance(node, t.Pow):
        return power(node.base, node.exp)
    elif isinstance(node, t.Div) and node.den is ONE:
        return node.num
    return node


def _equivalent(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    """The cost, state by state, is that of a system with one working state and one failure state."""
    system, n, N = cycle.system, cycle.n, cycle.N
    if cycle.repair_rate is None:
        yield Remark(
            ("Negligible repairs and others cost at different rates, so no two-state system has this cost.",)
        )
        return
    bill, earnings = (
        times(cycle.repair_rate, cycle("repair_time")),
        times(cycle.reward, cycle("working_time")),
    )
    spelt_out: dict[Expr, Expr] = {}
    if system.states_with("repair_cost"):
        bill = t.Sum(cycle.repair_rate * cycle("repair_mean"), n, ONE, N - 1)
        spelt_out[bill] = t.Sum(cycle.body("repair_rate") * cycle("repair_mean"), n, ONE, N - 1)
    if rewarded := system.states_with("reward"):
        later = t.Sum(cycle.reward * cycle("working_mean"), n, t.number(2), N)
        spelt_out[later] = t.Sum(cycle.body("reward_rate") * cycle("working_mean"), n, t.number(2), N)
        earnings = times(rewarded.first("reward"), cycle("working_mean", 1)) + later
    replacement = plus(system.replacement_cost, times(system.replacement_rate, system.replacement.mean))
    claim = Compare("=", t.Div(plus(minus(bill, earnings), replacement), cycle("length")), cycle("cost"))
    rates = {
        "mean working times": cycle("working_mean"),
        "mean repair times": cycle("repair_mean"),
        "reward rate": cycle.reward,
        "repair cost rate": cycle.repair_rate,
        "replacement cost": cycle.replacement_cost,
    }
    words: list[str | t.Node] = ["Take a system with one working state and one failure state"]
    words += (word for name, value in rates.items() for word in (f", the {name} ", value))
    for stage, kind in ((system.working, "working"), (system.repair, "repair")):
        plain = isinstance(stage, Scaled) and stage.process == "renewal" and system.negligible is ZERO
        if plain and f"{kind}_ratio" in cycle.heads and system.catastrophic is ZERO:
            words += f". Its {kind} times can be a geometric process with the ratio ", cycle(f"{kind}_ratio")
    words.append(
        ". The multistate system has the same cost, and so the same optimal policy, since state by state"
    )
    means = {cycle("working_mean"): POSITIVE, cycle("repair_mean"): NONNEGATIVE}
    # As in `settings.model`, the states' ratios are positive: each is a harmonic mean of positive numbers.
    ratios = (Compare(">", cycle(role), ZERO) for role in _RATIOS if role in cycle.heads)
    by_state = settings.full.forgetting(means).problem(t.substitute(claim, spelt_out), *ratios)
    yield Step("equivalent", tuple(words), by_state, settings.general.problem(claim))
