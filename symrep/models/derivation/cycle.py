"""The means of one replacement cycle, and from them the cost and the auxiliary function, as definitions.

The renewal reward theorem gives C = (mean cost)/W, where W is the cycle's mean length. With r the reward
rate, C + r = (U + K)/W: the loss U grows with the cycle and the constant K does not. If one more step (a
failure, or an instant of age) adds dU and dW, the cost rises exactly when B = (W dU/dW - U)/K exceeds 1.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.terms import complement, minus, over, plus, power, times
from symrep.formula.theory import Definition, Domain, Function, Theory
from symrep.formula.tree import ONE, OO, ZERO, Expr, Sym
from symrep.models.parts.lethality import lethality, scale
from symrep.models.parts.names import INTEGERS, Names
from symrep.models.parts.point import Point, require_sense
from symrep.models.parts.spec import Model
from symrep.models.parts.system import PERIOD, Row, Scaled, Stage, States, System, parameters_in, read_system

POSITIVE, NONNEGATIVE = Domain.read("real > 0"), Domain.read("real >= 0")
COUNT, _CHANCE = Domain.read("integer >= 1"), Domain.read("real >= 0, <= 1")


class RepairTerm(NamedTuple):
    """One kind of repair, negligible or not."""

    #: Its share of the n-th mean repair time.
    mean: Expr
    rate: Expr
    #: Whether the failure states scale it.
    scaled: bool
    #: The n-th mean working time when each history of states is weighted by this kind's repair time.
    working: Expr


class Increment(NamedTuple):
    """What a longer cycle adds to the mean working time, repair time and loss."""

    work: Expr
    repair: Expr
    loss: Expr

    @property
    def length(self) -> Expr:
        return self.work + self.repair


@dataclass(frozen=True)
class Cycle:
    system: System
    #: The file's theory with the derived definitions.
    theory: Theory
    #: Each derived quantity by its role, applied to its own parameters, in order of definition.
    heads: Mapping[str, t.Apply]
    n: Sym
    N: Sym
    T: Sym
    #: The reward rate and the repair cost rate of the equivalent two-state system; the second may not exist.
    reward: Expr
    repair_rate: Expr | None
    #: The loss for each unit of repair time, if the loss is proportional to it.
    loss_rate: Expr | None
    #: The replacement cost of the equivalent two-state system.
    replacement_cost: Expr
    #: The n-th mean working time, given that the period is reached.
    working: Expr
    repairs: tuple[RepairTerm, ...]
    #: For a lethality in closed form, by role: the integral that it is the value of.
    integrals: Mapping[str, Expr]

    def __call__(self, role: str, at: t.Operand | None = None) -> Expr:
        """A derived quantity, with its integer parameter set to `at`."""
        head = self.heads[role]
        return head if at is None else _at(head, t.expression(at))

    def body(self, role: str) -> Expr:
        return self.theory.definitions[self.heads[role].name].body

    def mentioned_in(self, *nodes: t.Node) -> bool:
        names = {head.name for head in self.heads.values()}
        return any(isinstance(node, t.Apply) and node.name in names for node in t.walk(*nodes))

    def assumptions_for(self, *nodes: t.Node) -> tuple[t.Prop, ...]:
        """What the model needs of its parameters, if `nodes` speak of it."""
        return self.system.needs(self.theory) if self.mentioned_in(*nodes) else ()

    def work(self, at: t.Operand) -> Expr:
        """The mean time that the cycle spends working in period `at`."""
        return self(next(r for r in ("period_work", "period_uptime", "working_mean") if r in self.heads), at)

    def repair(self, at: t.Operand) -> Expr:
        return self("period_repair" if self.system.by_age else "repair_mean", at)

    def next_failure(self, shift: int = 0) -> Increment:
        """What going on after failure N + `shift` adds to the cycle."""
        now = self.N + shift if shift else self.N
        work, repair = self.work(self.N + (shift + 1)), self.repair(now)
        loss = self("period_loss", now) if self.loss_rate is None else times(self.loss_rate, repair)
        return Increment(work, repair, loss)

    def next_instant(self) -> Increment:
        """The same for the working age: derivatives in T."""
        work = ONE if self.body("working_time") is self.T else self.slope(self("working_time"))
        repair = self.slope(self("repair_time"))
        loss = self.slope(self("loss")) if self.loss_rate is None else times(self.loss_rate, repair)
        return Increment(work, repair, loss)

    def gain(self, step: Increment) -> Expr:
        """W dU - U dW. Where U is proportional to the repair time, the terms in its square cancel."""
        if self.loss_rate is None:
            return step.loss * self("length") - self("loss") * step.length
        uptime = plus(self("working_time"), self.system.replacement.mean)
        return times(self.loss_rate, times(step.repair, uptime) - times(step.work, self("repair_time")))

    def slope(self, value: Expr) -> Expr:
        return t.Diff(value, self.T, self.T)

    @property
    def repairable(self) -> Expr:
        """The probability that a failure can be repaired."""
        return self.heads.get("repairable") or complement(self.system.catastrophic)

    @property
    def loss(self) -> Expr:
        return self("loss") if self.loss_rate is None else times(self.loss_rate, self("repair_time"))


def _at(value: Expr, index: Expr) -> Expr:
    """`value`, which has at most one integer argument, at another."""
    assert isinstance(value, t.Apply)
    return value.rebuild(index if isinstance(arg, Sym) and arg.integer else arg for arg in value.args)


def build_cycle(model: Model, theory: Theory, short: bool = False) -> Cycle:
    """The quantities have `short` names, or else those by which a file's own claims know them."""
    system = read_system(model, theory)
    require_sense(system, Point(theory, {}))
    names = Names(theory, theory.used_by(*system.formulas), model.names, short)
    return _Builder(system, theory, names).cycle()


class _Builder:
    def __init__(self, system: System, theory: Theory, names: Names) -> None:
        self.system, self.names = system, names
        self.symbols, self.functions = dict(theory.symbols), dict(theory.functions)
        self.definitions, self.random = dict(theory.definitions), theory.random
        self.heads: dict[str, t.Apply] = {}
        self.integrals: dict[str, Expr] = {}
        self.n, self.N, self.T = map(self.variable, ("period", "failures", "age"))
        self.policy = (*[self.T] * system.by_age, *[self.N] * system.by_count)
        self.period = (*[self.T] * system.by_age, self.n)
        given = frozenset().union(*(theory.expand(formula).free for formula in system.formulas))
        for role, symbol in (("age", self.T), ("failures", self.N)):
            if symbol in given and symbol in self.policy:
                hint = f"if it means something else, give the policy another letter: names.{role} = '...'"
                raise InputError(f"the parts cannot depend on the policy's {symbol}; {hint}")
        for symbol in (self.n, *self.policy):
            self.symbols.setdefault(symbol.name, COUNT if symbol.integer else POSITIVE)
        self.repairable = complement(system.catastrophic)
        if isinstance(self.repairable, t.Add) and parameters_in(theory, self.repairable):
            self.repairable = self.define("repairable", self.repairable)

    def variable(self, role: str) -> Sym:
        return Sym(self.names[role], role in INTEGERS)

    def define(self, role: str, body: Expr, *params: Sym) -> Expr:
        self.heads[role] = t.Apply(self.names[role], params)
        self.functions.pop(self.names[role], None)
        self.symbols.pop(self.names[role], None)
        self.definitions[self.names[role]] = Definition(params, body)
        return self.heads[role]

    def unknown(self, role: str, values: Domain, *params: Sym) -> Expr:
        self.define(role, ZERO, *params)
        del self.definitions[self.names[role]]
        self.functions[self.names[role]] = Function(params, values)
        return self.heads[role]

    def own(self, formula: Expr) -> Expr:
        return t.substitute(formula, {PERIOD: self.n})

    def stage_mean(self, stage: Stage, role: str) -> Expr:
        """By Wald's equation, a time to a lethal shock has the mean gap over the lethality."""
        if isinstance(stage, Scaled):
            return self.own(stage.law.mean)
        found = lethality(stage, self.variable("inner"), self.variable("outer"))
        if found is None:
            chance = self.unknown(role, Domain.read("real > 0, <= 1"), self.n)
        else:
            if found.integral:
                self.integrals[role] = self.own(found.integral)
            chance = self.define(role, self.own(found.formula), self.n)
        return over(self.own(stage.gap.mean), chance)

    def working_mean(self) -> tuple[Expr, Expr]:
        """The n-th mean working time, given that the period is reached, and given it with weights."""
        system, n = self.system, self.n
        own = mean = self.stage_mean(system.working, "working_lethality")
        working, failing = system.states_with("ratio"), system.states_with("working_ratio")
        shrinking = [_inverse_mean(working, "ratio")] if working else []
        ratio: Expr = ONE
        if working or failing:
            factors = [*shrinking, _inverse_mean(failing, "working_ratio")] if failing else shrinking
            ratio = self.define("working_ratio", t.Div(ONE, t.product(factors)))
            mean = over(own, power(ratio, n - 1))
        if not failing:
            self.define("working_mean", times(mean, power(self.repairable, n - 1)), n)
            return mean, mean
        self.define("working_mean", mean, n)
        mean = weighted = over(own, power(times(ratio, self.repairable), n - 1))
        if system.policy == "T" and failing.has("repair_ratio"):
            both = failing.mean(lambda row: over(ONE, times(row["working_ratio"], row["repair_ratio"])))
            ratio = t.Div(_inverse_mean(failing, "repair_ratio"), t.product([*shrinking, both]))
            weighted = over(own, power(self.define("weighted_ratio", ratio), n - 1))
        return mean, weighted

    def repairs(self, working: Expr, weighted: Expr) -> tuple[RepairTerm, ...]:
        system, n = self.system, self.n
        mean = times(complement(system.negligible), self.stage_mean(system.repair, "repair_lethality"))
        reached = power(self.repairable, n)
        if scaled := system.states_with("repair_ratio"):
            ratio = self.define("repair_ratio", t.Div(ONE, _inverse_mean(scaled, "repair_ratio")))
            mean = over(mean, power(ratio, n))
        else:
            mean = times(mean, reached)
        brief = times(system.negligible, system.negligible_time, reached)
        rate = brief_rate = system.repair_cost
        if costed := system.states_with("repair_cost"):
            rate = brief_rate = self.define("repair_rate", _weighted(costed, "repair_cost", "repair_ratio"))
            if scaled and brief is not ZERO:
                brief_rate = self.define("negligible_rate", _weighted(costed, "repair_cost"))
        self.define("repair_mean", plus(mean, brief), n)
        terms = RepairTerm(mean, rate, bool(scaled), weighted), RepairTerm(brief, brief_rate, False, working)
        return terms[: 1 if brief is ZERO else 2]

    def by_age(self, repairs: tuple[RepairTerm, ...]) -> tuple[Expr, list[Expr], Expr | None]:
        """A period's working time, each kind's repair time and, with states, the reward, before age T."""
        system, n, age = self.system, self.n, self.T
        if built_in := _built_in_law(system):
            name, params = built_in
            law = self.define("law", t.Call(f"cdf_{name}", (n, age, *params)), age, n)
            upto, before = (t.Call(f"uptime_{name}", (at, age, *params)) for at in (n, n - 1))
            work = self.define("period_uptime", upto - before, age, n)
        else:
            law = self.unknown("law", _CHANCE, age, n)
            work = self.unknown("period_uptime", NONNEGATIVE, age, n)
        weighted = law
        if system.states_with("working_ratio") and repairs[0].scaled:
            weighted = self.unknown("weighted_law", _CHANCE, age, n)
        reached, earned = power(self.repairable, n - 1), None
        if reached is not ONE:
            work = self.define("period_work", times(reached, work), age, n)
        if system.states_with("reward"):
            earned = self.unknown("period_earnings", Domain(), age, n)
            earned = self.define("period_reward", times(reached, earned), age, n)
        return work, [times(term.mean, weighted if term.scaled else law) for term in repairs], earned

    def total(self, role: str, term: Expr, last: Expr) -> Expr:
        return self.define(role, t.Sum(term, self.n, ONE, last if self.system.by_count else OO), *self.policy)

    def cycle(self) -> Cycle:
        system, N = self.system, self.N
        working, weighted = self.working_mean()
        repairs = self.repairs(working, weighted)
        work: Expr = self.heads["working_mean"]
        repair: Expr = self.heads["repair_mean"]
        shares, earned = [term.mean for term in repairs], None
        reward, fixed = system.reward, system.replacement_cost
        if rewarded := system.states_with("reward"):
            reward = self.define("reward_rate", _weighted(rewarded, "reward", "ratio"))
            if not system.by_age:
                fixed = minus(fixed, times(minus(rewarded.first("reward"), reward), _at(work, ONE)))
        if system.by_age:
            work, shares, earned = self.by_age(repairs)
            repair = self.define("period_repair", plus(*shares), *self.period)

        if system.policy == "T" and system.catastrophic is ZERO:
            working_time = self.define("working_time", self.T, self.T)
        else:
            working_time = self.total("working_time", work, N)
        repair_time = self.total("repair_time", repair, N - 1)
        rate = repairs[0].rate if repairs[0].rate is repairs[-1].rate else None
        if rate is None:
            parts = (times(term.rate, share) for term, share in zip(repairs, shares, strict=True))
            spent = self.define("period_cost", plus(*parts), *self.period)
            bill = self.total("repair_bill", spent, N - 1)
        else:
            spent, bill = times(rate, repair), times(rate, repair_time)
        earnings = self.total("earnings", earned, N) if earned else times(reward, working_time)

        pause = system.replacement.mean
        length = self.define("length", plus(working_time, repair_time, pause), *self.policy)
        outlay = plus(minus(bill, earnings), fixed, times(system.replacement_rate, pause))
        self.define("cost", t.Div(outlay, length), *self.policy)
        self.define("constant", plus(fixed, times(plus(system.replacement_rate, reward), pause)))

        loss_rate = None if rate is None or earned else plus(rate, reward)
        if loss_rate is None:
            shortfall = minus(times(reward, working_time), earnings)
            self.define("loss", plus(bill, times(reward, repair_time), shortfall), *self.policy)
        if loss_rate is None and system.by_count:
            then = self.n + 1
            shortfall = minus(times(reward, _at(work, then)), _at(earned, then)) if earned else ZERO
            self.define("period_loss", plus(spent, times(reward, repair), shortfall), *self.period)
        theory = Theory(self.symbols, self.functions, self.definitions, self.random)
        cycle = Cycle(
            system,
            theory,
            self.heads,
            self.n,
            N,
            self.T,
            reward,
            rate,
            loss_rate,
            fixed,
            working,
            repairs,
            self.integrals,
        )
        step = cycle.next_failure() if system.by_count else cycle.next_instant()
        self.define("margin", t.Div(cycle.gain(step), step.length) - cycle("constant"), *self.policy)
        self.define("auxiliary", t.Div(cycle.gain(step), cycle("constant") * step.length), *self.policy)
        return replace(cycle, theory=Theory(self.symbols, self.functions, self.definitions, self.random))


def _inverse_mean(states: States, column: str) -> Expr:
    return states.mean(lambda row: over(ONE, row.get(column, ONE)))


def _weighted(states: States, column: str, ratio: str = "") -> Expr:
    """The mean of a rate over the states, each weighted by the time that is spent in it."""

    def share(row: Row) -> Expr:
        return over(row[column], row.get(ratio, ONE))

    return t.Div(states.mean(share), _inverse_mean(states, ratio))


def _built_in_law(system: System) -> tuple[str, tuple[Expr, ...]] | None:
    """The name and the parameters of the built-in law of summed working times, if there is one."""
    stage = system.working
    if not isinstance(stage, Scaled) or system.states_with("ratio") or system.states_with("working_ratio"):
        return None
    process = {"renewal": "geometric", "geometric": "geometric", "alpha-series": "alpha"}.get(stage.process)
    law = replace(stage.law, mean=stage.first)
    if process is None or law.family in (None, "uniform", "constant"):
        return None
    params = (law.mean,) if law.shape is None else (law.shape, scale(law))
    return f"{process}_{law.family}", (stage.trend or ONE, *params[:: -1 if law.family == "lognormal" else 1])
