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
from symrep.models.derivation.account import Item, Remark, Section, Step, Words
from symrep.models.derivation.cycle import NONNEGATIVE, POSITIVE, Cycle
from symrep.models.derivation.glossary import confirmed, defined
from symrep.models.derivation.setting import Setting
from symrep.models.parts.system import Scaled, parameters_in

_RATIOS = ("working_ratio", "repair_ratio", "weighted_ratio")
_RATES = ("reward_rate", "repair_rate", "negligible_rate")
_LETHALITIES = ("working_lethality", "repair_lethality")
_TOTALS = ("working_time", "repair_time", "repair_bill", "earnings", "failure_bill")
#: What is known of each of these where its formula is of no use to the prover.
_VAGUE = {
    **dict.fromkeys(
        (*_LETHALITIES, "repair_transform", "replacement_transform"), Domain.read("real > 0, <= 1")
    ),
    "working_transform": Domain.read("real > 0, < 1"),
    "first_mean": POSITIVE,
    "between": POSITIVE,
}
_COST = (
    "In [def-cost], use [def-length] to write the working time in terms of {length}. The multiple of "
    "{length} gives the constant term. What remains above the line is the loss, and the {constant} of "
    "[def-constant]."
)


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
    vague = {cycle(role): values for role, values in _VAGUE.items() if role in heads}
    if "intact" in heads:  # it is also taken at 0
        counted = {**full.theory.symbols, "_shocks": Domain.read("integer >= 0")}
        full = replace(full, theory=replace(full.theory, symbols=counted))
        vague[t.Apply(heads["intact"].name, (t.Sym("_shocks", True),))] = Domain.read("real > 0, <= 1")
    is_closed = not any(isinstance(node, t.Integral) for node in t.walk(*map(full.theory.expand, vague)))
    if cycle.is_a_flow:
        model = full if is_closed else full.forgetting(vague)
        return Settings(full, model, model.forgetting(unknown_totals(cycle)), False, ())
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
    positive = is_closed and not model.unproved(*positivity(cycle))
    if vague and not positive:
        vaguer = model.forgetting(vague)
        if not vaguer.unproved(*positivity(cycle)):
            model, positive = vaguer, True
    unknown = unknown_totals(cycle)
    if system.by_count:
        unknown = {cycle.work(cycle.n): POSITIVE, cycle.repair(cycle.n): NONNEGATIVE}
        unknown |= {
            cycle(role): Domain()
            for role in ("period_cost", "period_reward", "period_failure")
            if role in heads
        }
    return Settings(full, model, model.forgetting(unknown), positive and not system.by_age, tuple(bounds))


def _means_and_costs(cycle: Cycle) -> tuple[Expr, ...]:
    return cycle("cost"), cycle("working_mean"), cycle("repair_mean"), cycle.repairable


def unknown_totals(cycle: Cycle) -> dict[Expr, Domain]:
    """All that the conditions on the age need to know of a cycle's means."""
    domains = zip(_TOTALS, (POSITIVE, NONNEGATIVE, *[Domain()] * 3), strict=True)
    return {
        cycle(role): domain
        for role, domain in domains
        if role in cycle.heads and cycle.body(role) is not cycle.T
    }


def scaled_ratio(cycle: Cycle, role: str) -> Expr:
    """A ratio of the states, without the chance of a repairable failure that it may hold."""
    holds_chance = role == "repair_ratio" or (role == "working_ratio" and cycle.system.states_with(role))
    return times(cycle(role), cycle.repairable) if holds_chance else cycle(role)


def positivity(cycle: Cycle) -> tuple[Prop, ...]:
    signs = Compare(">", cycle("working_mean"), ZERO), Compare(">=", cycle("repair_mean"), ZERO)
    return tuple(x for x in signs if x.lhs is not ZERO)


def mean_times(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    yield Section("Mean times")
    factors = ("working_transform", "repair_transform", "replacement_transform")
    yield from confirmed(
        cycle, settings.full, "first_mean", "hazard", "cumulative_hazard", "between", *factors
    )
    if cycle.is_a_flow:
        roles = ("survival", "failure_count", "failure_price", "repair_length", "overshoot")
        yield from confirmed(cycle, settings.full, *roles)
        return
    yield from defined(cycle, "repairable", "reach", "intact", *_RATIOS, *_RATES)
    for index, bound in enumerate(settings.bounds):
        words = ("and" if index else "The assumptions on the states give",)
        yield Step("bounds", words, settings.full.problem(bound))
    yield from confirmed(cycle, settings.full, *_LETHALITIES, "working_mean", "repair_mean")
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
    yield from defined(cycle, "period_cost", "period_failure")


def cost(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    yield Section("The long-run cost" if cycle.system.discount is ZERO else "The total discounted cost")
    yield from defined(cycle, *_TOTALS, "length", "cost", "constant", "loss")
    shifted = cycle.cost_of(t.Div(plus(cycle.loss, cycle("constant")), cycle("length")))
    general = settings.general.problem(Compare("=", cycle("cost"), shifted))
    means = ["working_mean", "repair_mean"] * settings.positive
    roles = ("constant", "length", "loss", "period_failure", *_TOTALS, *means)
    written = Compare("=", cycle("cost"), written_out(cycle, shifted, *roles))
    own = settings.model.problem(written) if cycle.is_a_flow else settings.step("", (), written).problem
    own, other = (general, None) if cycle.system.by_age and not cycle.is_a_flow else (own, general)
    yield Step("cost", ("The cost is",), own, other, kind="Lemma", proof=_COST)
    if cycle.system.has_states and not cycle.system.by_age:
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
    replacement = plus(cycle.heads.get("failure_bill", ZERO), replacement)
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
        if plain and f"{kind}_ratio" in cycle.heads and not system.is_risky:
            words += f". Its {kind} times can be a geometric process with the ratio ", cycle(f"{kind}_ratio")
    words.append(
        ". The multistate system has the same cost, and so the same optimal policy, since state by state"
    )
    means = {cycle("working_mean"): POSITIVE, cycle("repair_mean"): NONNEGATIVE}
    # As in `settings.model`, the states' ratios are positive: each is a harmonic mean of positive numbers.
    ratios = (Compare(">", cycle(role), ZERO) for role in _RATIOS if role in cycle.heads)
    by_state = settings.full.forgetting(means).problem(t.substitute(claim, spelt_out), *ratios)
    yield Step("equivalent", tuple(words), by_state, settings.general.problem(claim))
