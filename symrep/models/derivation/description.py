"""The opening of a derivation: the model in words, and the probability that its means rest on."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.phrases import joined
from symrep.formula.tree import ZERO, Expr
from symrep.models.derivation.account import Fact, Item, Remark, Words
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.laws import Law
from symrep.models.parts.system import PERIOD, Minimal, Shocks, Stage, States

_COLUMNS = {
    "probability": "probability",
    "ratio": "ratio",
    "reward": "reward rate",
    "repair_ratio": "repair ratio",
    "working_ratio": "working ratio",
    "repair_cost": "repair cost rate",
}
_RENEWAL = (
    "The cycles between replacements are independent and alike. If a cycle's length has a finite positive "
    "mean and its cost has a finite mean, then with probability 1 the long-run cost per unit time is the "
    "mean cost of a cycle over its mean length."
)
_TOTAL = (
    "The cycles between replacements are independent and alike. So the expected total discounted cost is "
    "that of one cycle, over 1 less the mean discount factor over a cycle. A replacement is paid for when "
    "it begins. The discount factor over any time is 1 less the rate times the discounted length of that "
    "time."
)
_POISSON = (
    "In working time, the failures form a Poisson process whose mean is the cumulative hazard. Those that "
    "are picked from it independently, each with one probability, form another."
)
_COUNT = (
    "The mean number of partial sums of independent, identically distributed positive terms that are at "
    "most a level is the one locally bounded solution of the renewal equation."
)
_LEVEL = (
    " By Wald's equation, the mean time to the shock that passes a level is the mean wait times 1 more than "
    "that."
)


def parts(cycle: Cycle) -> Iterator[Item]:
    system = cycle.system
    opening = (
        "A new system works until it fails, is repaired, works again, and so on. It is replaced by a new one"
    )
    ends: list[Words] = []
    if system.wear or system.policy == "age":
        opening = "A system is replaced by a new one"
        ends.append((" when it fails",))
    if system.by_count:
        ends.append((" at its ", cycle.N, "-th shock" if system.wear else "-th failure"))
    if system.policy == "Z":
        ends.append((" when its total damage exceeds ", cycle.T))
    elif system.by_age:
        age = "age" if system.wear or system.policy == "age" else "working age, the sum of its working times,"
        ends.append((f" when its {age} reaches ", cycle.T))
    if system.catastrophic is not ZERO:
        which: Words = ("the ", cycle.n, "-th") if PERIOD in system.catastrophic.free else ("each",)
        chance = _own(cycle, system.catastrophic)
        ends.append((" at a catastrophic failure, which ", *which, " failure is with probability ", chance))
    when = joined(ends, ", or")
    yield Remark((opening, *when, ", whichever comes first." if ends[1:] else "."))
    times = list(_stage(cycle, system.working, "working"))
    if not (system.wear or system.policy == "age"):
        times += " ", *_stage(cycle, system.repair, "repair")
    if system.negligible is not ZERO:
        times += " With probability ", system.negligible, " a repair is negligible, and takes the time "
        times += system.negligible_time, " in place of its own."
    if system.replacement.mean is not ZERO:
        times += (
            " The replacement time is ",
            *_law(cycle, system.replacement, system.discount is not ZERO),
            ".",
        )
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
        (
            "Each failure costs "
            if PERIOD not in system.failure_cost.free
            else f"Failure number {cycle.n} costs ",
            _own(cycle, system.failure_cost),
        ),
        ("A replacement costs ", system.replacement_cost),
        ("Replacement time costs at the rate ", system.replacement_rate),
        ("The first system is not paid for, and costs are discounted at the rate ", system.discount),
    ]
    if words := joined((cost for cost in costs if cost[1] is not ZERO), ". "):
        yield Remark((*words, "."))


def _own(cycle: Cycle, formula: Expr) -> Expr:
    return t.substitute(formula, {PERIOD: cycle.n})


def _law(cycle: Cycle, law: Law, matters: bool = True) -> Words:
    """Where only its mean `matters`, no distribution is named, since the results hold for any."""
    mean = _own(cycle, law.mean)
    if law.family == "constant":
        return (mean,)
    if law.curve:
        kind = "hazard" if law.family == "hazard" else "distribution function"
        divided: Words = (", times ", _own(cycle, law.scale)) if law.scale and law.scale is not t.ONE else ()
        return (f"a time with the {kind} ", law.curve.body, *divided)
    if not matters or law.family is None:
        return ("random with mean ", mean)
    size: Words = (" with scale ", _own(cycle, law.scale)) if law.scale else (" with mean ", mean)
    shape: Words = (" and shape ", law.shape) if law.shape else ()
    return ("Weibull" if law.family == "weibull" else law.family, *size, *shape)


def _stage(cycle: Cycle, stage: Stage, kind: str) -> Words:
    system, nth = cycle.system, ("the ", cycle.n, f"-th {kind} time")
    if isinstance(stage, Minimal) or system.policy == "age" and not isinstance(stage, Shocks):
        minimal = " A repair is minimal: it leaves the hazard as it was." * (system.policy != "age")
        return ("A new system's time to failure is ", *_law(cycle, stage.law), ".", minimal)
    if system.wear and not isinstance(stage, Shocks):
        gap = ("The wait for each shock is ", *_law(cycle, stage.law, system.policy not in ("N", "Z")))
        damage = (". Its damage is ", *_law(cycle, system.wear.damage))
        return (*gap, *damage, ", and the system fails when the total exceeds ", system.wear.threshold, ".")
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
    matters = system.discount is not ZERO or (system.by_age and kind == "working")
    opening = f"The {kind} times form {process} process: the " if process else "The "
    return (
        opening,
        cycle.n,
        f"-th{'' if process else f' {kind} time'} is ",
        *_law(cycle, stage.law, matters),
        ".",
    )


def _states(states: States) -> Words:
    def row(number: Expr, cells: dict[str, Expr]) -> Words:
        named: list[Words] = [(f"{_COLUMNS[name]} ", value) for name, value in cells.items()]
        return (" State ", number, " has ", *joined(named, last=" and "), ".")

    if states.count:
        return (" There are ", states.count, " states.", *row(states.index, dict(states.rows[0])))
    return tuple(word for i, cells in enumerate(states.rows, 1) for word in row(t.number(i), dict(cells)))


def facts(cycle: Cycle) -> Iterator[Item]:
    system = cycle.system
    yield (
        Fact("Renewal reward theorem", (_RENEWAL,)) if system.discount is ZERO else Fact("Renewal", (_TOTAL,))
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
    if isinstance(system.working, Minimal):
        yield Fact("Minimal repair", (_POISSON,))
    elif cycle.is_a_flow and system.policy != "age":
        yield Fact("The renewal function", (_COUNT, _LEVEL * (system.policy == "Z")))
    if system.by_age and not cycle.is_a_flow:
        yield Fact(
            "Sums up to a working age",
            (
                "Wald's equation needs terms with one mean, so it is not used for the periods. Each period "
                "is counted with the indicator that the cycle gets there. The terms are not negative, so "
                "the mean of their sum is the sum of their means, finite or not (Tonelli's theorem).",
            ),
        )
