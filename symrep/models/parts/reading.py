"""From the keys of `[model]` to a `System`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.laws import of_the_age, require_no_jumps
from symrep.formula.scope import Scope
from symrep.formula.terms import minus, plus, power, times, unsigned
from symrep.formula.theory import Theory, read
from symrep.formula.tree import ONE, ZERO, Expr, Prop, Sym
from symrep.models.parts import spec
from symrep.models.parts.laws import Law, by_curve, by_scale
from symrep.models.parts.support import require_support
from symrep.models.parts.system import (
    PERIOD,
    STATE,
    Minimal,
    Requirement,
    Scaled,
    Shocks,
    Stage,
    States,
    System,
    Wear,
)

_SHAPED = ("gamma", "weibull", "lognormal")
_KEYS = {
    "renewal": ("mean",),
    "geometric": ("mean", "ratio"),
    "alpha-series": ("mean", "exponent"),
    "arithmetic": ("mean", "step"),
    "sequence": ("mean",),
    "delta-shock": ("gap", "threshold"),
    "extreme-shock": ("gap", "damage", "threshold"),
    "minimal-repair": ("mean",),
    "cumulative-damage": ("gap", "damage", "threshold"),
}
#: The keys that can each give the size of a law.
_SIZES = ("mean", "scale", "hazard", "cdf")


def read_system(model: spec.Model, theory: Theory) -> System:
    """Read the formulas of `model`, which are text, in `theory`."""
    reader = _Reader(theory)
    catastrophic = reader.optional(model, "catastrophic", (">=", ZERO), ("<", ONE), varies=True)
    working = reader.stage("working", model.working)
    instant = Scaled("renewal", none := Law("repair", ZERO, "constant"), none)
    repair = reader.stage("repair", model.repair) if model.repair else instant
    if isinstance(repair, Minimal) or (model.repair and model.repair.process == "cumulative-damage"):
        raise InputError("that process describes failures; give it as 'working'", where=("repair",))
    replacement = Law("replacement", ZERO, "constant")
    if model.replacement:
        replacement = reader.law("replacement", model.replacement, ">=")
    negligible: Expr = ZERO
    time: Expr = ZERO
    if model.negligible:
        with reader.inside("negligible"):
            negligible = reader.optional(model.negligible, "probability", (">=", ZERO), ("<=", ONE))
            time = reader.optional(model.negligible, "time", (">=", ZERO))
    working_states = reader.states("working_states", model.working_states, ZERO)
    failure_states = reader.states("failure_states", model.failure_states, catastrophic)
    for states, key in ((working_states, "reward"), (failure_states, "repair_cost")):
        if states and states.has(key) and getattr(model, key) is not None:
            raise InputError(f"'{key}' is given here and in [model.{states.where}]; keep one")
    keys = ("reward", "repair_cost", "replacement_cost", "replacement_rate")
    reward, repair_cost, replacement_cost, replacement_rate = (reader.optional(model, key) for key in keys)
    failure_cost = reader.optional(model, "failure_cost", varies=True)
    discount = reader.optional(model, "discount", (">", ZERO))
    system = System(
        model.policy,
        working,
        reader.wear,
        repair,
        replacement,
        working_states,
        failure_states,
        catastrophic,
        negligible,
        time,
        reward,
        repair_cost,
        replacement_cost,
        replacement_rate,
        failure_cost,
        discount,
        tuple(reader.requirements),
        tuple(reader.formulas),
    )
    require_support(system)
    return system


Bound = tuple[str, Expr]
_WORDS = {">": "above", ">=": "at least", "<": "below", "<=": "at most"}


@dataclass
class _Reader:
    theory: Theory
    place: tuple[str, ...] = ()
    requirements: list[Requirement] = field(default_factory=list)
    formulas: list[Expr] = field(default_factory=list)
    wear: Wear | None = None

    @contextmanager
    def inside(self, key: str) -> Iterator[None]:
        self.place += (key,)
        with located(key):
            yield
        self.place = self.place[:-1]

    def formula(self, text: Any, *bound: Sym) -> Expr:
        self.formulas.append(node := _formula(text, self.theory.scope.binding(PERIOD, *bound)))
        return node if PERIOD in bound else _constant_in_n(node, text)

    def require(self, holds: Prop, complaint: str) -> None:
        self.requirements.append(Requirement(holds, f"{'.'.join(self.place)}: {complaint}"))

    def optional(self, part: spec.Part, key: str, *bounds: Bound, varies: bool = False) -> Expr:
        """The formula under `key`, or 0. Its `bounds` are required unless it depends on the period."""
        if getattr(part, key) is None:
            return ZERO
        with self.inside(key):
            value = self.formula(getattr(part, key), *[PERIOD] * varies)
            for op, limit in bounds if PERIOD not in value.free else ():
                self.require(t.Compare(op, value, limit), f"it must be {_WORDS[op]} {limit}")
            return value

    def law(self, key: str, part: spec.Law, op: Literal[">", ">="] = ">", varies: bool = False) -> Law:
        with self.inside(key):
            return self.distributed(part, op, varies)

    def distributed(self, part: spec.Law | spec.Times, op: str, varies: bool) -> Law:
        given, where = [key for key in _SIZES if getattr(part, key) is not None], ".".join(self.place)
        if len(given) != 1:
            either = f"give '{given[0]}' or '{given[1]}', not both" if given else ""
            raise InputError(either or "it needs a 'mean', or else a 'scale', 'hazard' or 'cdf'")
        if given[0] in ("hazard", "cdf"):
            return self.curve(part, given[0], where)
        size = self.optional(part, given[0], (op if part.scale is None else ">", ZERO), varies=varies)
        if part.distribution in _SHAPED and part.shape is None:
            raise InputError(f"a {part.distribution} distribution needs a 'shape'")
        if part.distribution not in _SHAPED and part.shape is not None:
            raise InputError(f"'shape' goes only with these distributions: {', '.join(_SHAPED)}")
        shape = None if part.shape is None else self.optional(part, "shape", (">", ZERO))
        if part.scale is None:
            return Law(where, size, part.distribution, shape)
        if shape is None or part.distribution not in ("gamma", "weibull"):
            raise InputError("'scale' goes only with a gamma or weibull distribution")
        return by_scale(Law(where, size, part.distribution, shape))

    def curve(self, part: spec.Law | spec.Times, key: str, where: str) -> Law:
        if part.distribution or part.shape is not None:
            raise InputError(f"a '{key}' gives the whole law, so it takes no 'distribution' or 'shape'")
        with self.inside(key):
            text = getattr(part, key)
            curve = of_the_age(text, self.theory.scope.binding(PERIOD), _formula, ())
            self.formulas.append(_constant_in_n(curve, text))
            if key == "cdf":
                require_no_jumps(self.theory.expand(curve), "it")
                self.require(t.Compare("=", t.instance(curve, ZERO), ZERO), "it must start at 0")
        return by_curve(where, "hazard" if key == "hazard" else "cdf", curve)

    def stage(self, key: str, part: spec.Times) -> Stage:
        with self.inside(key):
            _check_keys(part)
            if part.gap and part.threshold:
                return self.shocks(part, part.gap, part.threshold)
            first = self.distributed(part, ">=" if key == "repair" else ">", part.process == "sequence")
            law, trend = first, None
            if part.process == "minimal-repair":
                return Minimal(first)
            if part.process == "geometric":
                trend = self.optional(part, "ratio", (">", ZERO))
                law = first.divided(power(trend, PERIOD - 1))
            elif part.process == "alpha-series":
                trend = self.optional(part, "exponent")
                law = first.divided(power(PERIOD, trend))
            elif part.process == "arithmetic":
                trend = self.optional(part, "step")
                change = times(PERIOD - 1, unsigned(trend))
                law = replace(first, mean=(minus if isinstance(trend, t.Neg) else plus)(first.mean, change))
            return Scaled(part.process, law, first, trend)

    def shocks(self, part: spec.Times, gaps: spec.Law, level: spec.Law) -> Stage:
        is_fixed = not (level.distribution or level.hazard or level.cdf)
        level = level.model_copy(update={"distribution": "constant"}) if is_fixed else level
        is_cumulative = part.process == "cumulative-damage"
        gap = self.law("gap", gaps, varies=True)
        threshold = self.law("threshold", level, varies=not is_cumulative)
        damage = self.law("damage", part.damage, varies=not is_cumulative) if part.damage else None
        if is_cumulative and damage:
            if threshold.family != "constant":
                raise InputError("under cumulative damage it must be a constant", where=("threshold",))
            self.wear = Wear(damage, threshold.mean)
            return Scaled("sequence" if PERIOD in gap.mean.free else "renewal", gap, gap)
        if threshold.family == (damage or gap).family == "constant":
            raise InputError("a constant is compared with a constant, so every shock or none is lethal")
        return Shocks(gap, threshold, damage)

    def states(
        self, key: str, part: spec.WorkingStates | spec.FailureStates | None, rest: Expr
    ) -> States | None:
        """`rest` is the probability that is not spread over these states."""
        if part is None:
            return None
        with self.inside(key):
            columns = {name: value for name, value in part if value is not None and name != "count"}
            count = None if part.count is None else self.optional(part, "count", (">=", ONE))
            listed = next((value for value in columns.values() if isinstance(value, list)), None)
            if listed is None and count is None:
                raise InputError("give a list with an entry for each state, or a 'count' and formulas in i")
            if listed is not None and count is not None:
                raise InputError("give either lists or a 'count' and formulas in i, not both")
            if listed == []:
                raise InputError("there must be at least one state")
            if count and any(STATE.name == s.name or not s.integer for s in count.free):
                raise InputError("the count must be an integer, and cannot be called i")
            size = len(listed or [count])
            cells = {name: self.column(name, value, size, count) for name, value in columns.items()}
            rows = tuple({name: cells[name][row] for name in cells} for row in range(size))
            states = States(key, rows, count)
            for name in columns:
                self.bound_states(states, name)
            whole = t.Compare("=", plus(states.mean(lambda _: ONE), rest), ONE)
            others = "" if rest is ZERO else ", with that of a catastrophic failure,"
            self.require(whole, f"the probabilities{others} must sum to 1")
            return states

    def column(self, name: str, value: Any, size: int, count: Expr | None) -> list[Expr]:
        with located(name):
            texts = value if isinstance(value, list) else [value] * size
            if len(texts) != size:
                raise InputError(f"expected {size} entries, one for each state, not {len(texts)}")
            return [self.formula(text, *[STATE] * bool(count)) for text in texts]

    def bound_states(self, states: States, name: str) -> None:
        op = ">=" if name == "probability" else ">" if name.endswith("ratio") else None
        if op:
            with self.inside(name):
                for holds in states.each(lambda row: t.Compare(op, row[name], ZERO)):
                    self.require(holds, f"each must be {_WORDS[op]} 0")


def _formula(text: Any, scope: Scope) -> Expr:
    if not isinstance(text, str):
        raise InputError("expected one formula, not a list")
    if not isinstance(node := read(text, scope), Expr):
        raise InputError("expected a formula, not a statement", text, 0)
    return node


def _constant_in_n(node: Expr, text: str) -> Expr:
    if PERIOD.name in {symbol.name for symbol in node.free}:
        may = "the mean of a sequence or of a shock, 'failure_cost' and 'catastrophic'"
        raise InputError(f"n is the number of the period, and only {may} may depend on it", text, 0)
    return node


def _check_keys(part: spec.Times) -> None:
    needed = _KEYS[part.process]
    sizes = _SIZES[1:] if "mean" in needed and part.process not in ("arithmetic", "sequence") else ()
    allowed = ("process", *needed, *(("distribution", "shape") if "mean" in needed else ()), *sizes)
    for key, value in part:
        if value is not None and key not in allowed:
            owners = [process for process, keys in _KEYS.items() if key in keys]
            hint = f"; it goes with process = '{owners[0]}'" if len(owners) == 1 else ""
            raise InputError(f"a {part.process} process takes {', '.join(allowed[1:])}, not '{key}'{hint}")
    is_sized = any(getattr(part, key) is not None for key in sizes)
    if missing := [key for key in needed if getattr(part, key) is None and not (key == "mean" and is_sized)]:
        raise InputError(f"a {part.process} process needs '{missing[0]}'")
