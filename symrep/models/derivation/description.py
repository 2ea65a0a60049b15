"""The opening of a derivation: the model in words, and the probability that its means rest on."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.phrases import joined
from symrep.formula.tree import ZERO, Expr
from symrep.models.derivation.account import Fact, Item, Remark, Words
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.system import PERIOD, Law, Shocks, Stage, States

_COLUMNS = {
    "probability": "probability",
    "ratio": "ratio",
    "reward": "reward rate",
    "repair_ratio": "repair ratio",
    "working_ratio": "working ratio",
    "repair_cost": "repair cost rate",
}


def parts(cycle: Cycle) -> Iterator[Item]:
    system = cycle.system
    opening = (
        "A new system works until it fails, is repaired, works again, and so on. It is replaced by a new one"
    )
    ends: list[Words] = []
    if system.by_count:
        ends.append((" at its ", cycle.N, "-th failure"))
    if system.by_age:
        ends.append((" when its working age, the sum of its working times, reaches ", cycle.T))
    if system.catastrophic is not ZERO:
        ends.append(
            (" at a catastrophic failure, which each failure is with probability ", system.catastrophic)
        )
    when = joined(ends, ", or")
    yield Remark((opening, *when, ", whichever comes first." if ends[1:] else "."))
    times = [*_stage(cycle, system.working, "working"), " ", *_stage(cycle, system.repair, "repair")]
    if system.negligible is not ZERO:
        times += " With probability ", system.negligible, " a repair is negligible, and takes the time "
        times += system.negligible_time, " in place of its own."
    if system.replacement.mean is not ZERO:
        times += " The replacement time is ", *_law(cycle, system.replacement), "."
    scaled = any(map(system.states_with, ("ratio", "working_ratio", "repair_ratio")))
    yield Remark((*times, " The states then scale these working and repair times." * scaled))
    if states := system.working_states:
        effect = " Its ratio divides all later working times." * states.has("ratio")
        start = "A new system is in working state 1, and each repair ends in a working state drawn afresh."
        yield Remark((start, effect, *_states(states)))
    if states := system.failure_states:
        repairs = " Its repair ratio divides its own repair time and all later ones." * states.has(
            "repair_ratio"
        )
        works = " Its working ratio divides all later working times." * states.has("working_ratio")
        yield Remark(("Each repairable failure has a state drawn afresh.", repairs, works, *_states(states)))
    costs: list[Words] = [
        ("Work earns a reward at the rate ", system.reward),
        ("Repairs cost at the rate ", system.repair_cost),
        ("A replacement costs ", system.replacement_cost),
        ("Replacement time costs at the rate ", system.replacement_rate),
    ]
    if words := joined((cost for cost in costs if cost[1] is not ZERO), ". "):
        yield Remark((*words, "."))


def _law(cycle: Cycle, law: Law) -> Words:
    mean = t.substitute(law.mean, {PERIOD: cycle.n})
    if law.family == "constant":
        return (mean,)
    shape: Words = (" and shape ", law.shape) if law.shape else ()
    family = "Weibull" if law.family == "weibull" else law.family or "random"
    return (f"{family} with mean ", mean, *shape)


def _stage(cycle: Cycle, stage: Stage, kind: str) -> Words:
    nth = ("the ", cycle.n, f"-th {kind} time")
    if isinstance(stage, Shocks):
        gaps = ("During ", *nth, ", the gaps between shocks are ", *_law(cycle, stage.gap))
        cause: Words = ("that comes within a threshold of the one before",)
        if stage.damage:
            cause = ("whose damage, ", *_law(cycle, stage.damage), ", exceeds a threshold")
        afresh = "" if stage.threshold.family == "constant" else ", drawn afresh for each shock"
        threshold = (" The threshold is ", *_law(cycle, stage.threshold), afresh, ".")
        return (*gaps, ". It ends at the first shock ", *cause, ".", *threshold)
    if stage.law.mean is ZERO:
        return ("Repairs take no time.",)
    article = {"renewal": "a renewal", "geometric": "a geometric", "alpha-series": "an alpha-series"}
    process = {**article, "arithmetic": "an arithmetic"}.get(stage.process)
    opening = f"The {kind} times form {process} process: the " if process else "The "
    return (opening, cycle.n, f"-th{'' if process else f' {kind} time'} is ", *_law(cycle, stage.law), ".")


def _states(states: States) -> Words:
    def row(number: Expr, cells: dict[str, Expr]) -> Words:
        named: list[Words] = [(f"{_COLUMNS[name]} ", value) for name, value in cells.items()]
        return (" State ", number, " has ", *joined(named, last=" and "), ".")

    if states.count:
        return (" There are ", states.count, " states.", *row(states.index, dict(states.rows[0])))
    return tuple(word for i, cells in enumerate(states.rows, 1) for word in row(t.number(i), dict(cells)))


def facts(cycle: Cycle) -> Iterator[Item]:
    system = cycle.system
    yield Fact(
        "Renewal reward theorem",
        (
            "The cycles between replacements are independent and alike. If a cycle's length has a finite "
            "positive mean and its cost has a finite mean, then with probability 1 the long-run cost per "
            "unit time is the mean cost of a cycle over its mean length.",
        ),
    )
    yield Fact(
        "Independence",
        (
            "The model takes all times before scaling, and all shocks, states and kinds of failure and of "
            "repair, to be drawn independently. The mean of a product of independent factors with finite "
            "means is the product of their means.",
        ),
    )
    if isinstance(system.working, Shocks) or isinstance(system.repair, Shocks):
        yield Fact(
            "Wald's equation",
            (
                "The number of the first lethal shock is a stopping time for the shocks of one period, "
                "which are independent and alike. It is geometric, with a finite mean if a shock can be "
                "lethal. If the gaps have a finite mean too, the mean time to that shock is the mean gap "
                "over the chance that a shock is lethal.",
            ),
        )
    if system.by_age:
        yield Fact(
            "Sums up to a working age",
            (
                "Wald's equation needs terms with one mean, so it is not used for the periods. Each period "
                "is counted with the indicator that the cycle gets there. The terms are not negative, so "
                "the mean of their sum is the sum of their means, finite or not (Tonelli's theorem).",
            ),
        )
