"""A model once its formulas are read: the parts, and what they need of their parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.terms import minus, over, plus, power, times, unsigned
from symrep.formula.theory import Theory, read
from symrep.formula.tree import ONE, ZERO, Expr, Prop, Sym
from symrep.kernel.facts import Facts
from symrep.models.parts import spec

#: The number of the period and of the state, as a model's formulas spell them.
PERIOD, STATE = Sym("n", True), Sym("i", True)

_SHAPED = ("gamma", "weibull", "lognormal")
_KEYS = {
    "renewal": ("mean",),
    "geometric": ("mean", "ratio"),
    "alpha-series": ("mean", "exponent"),
    "arithmetic": ("mean", "step"),
    "sequence": ("mean",),
    "delta-shock": ("gap", "threshold"),
    "extreme-shock": ("gap", "damage", "threshold"),
}


@dataclass(frozen=True)
class Law:
    """A random quantity of a `family` of distributions, scaled to its `mean`, which may depend on PERIOD."""

    where: str
    mean: Expr
    family: spec.Family | None = None
    shape: Expr | None = None


@dataclass(frozen=True)
class Scaled:
    """Independent times that differ only in scale. `trend` is the process's ratio, exponent or step."""

    process: spec.Process
    law: Law
    first: Expr
    trend: Expr | None = None


@dataclass(frozen=True)
class Shocks:
    """The time to the first shock with `damage` above `threshold` or, with no damage, a `gap` within it."""

    gap: Law
    threshold: Law
    damage: Law | None


Stage = Scaled | Shocks
Row = Mapping[str, Expr]


@dataclass(frozen=True)
class States:
    """A row for each state or, with a `count`, one row in terms of `index`."""

    where: str
    rows: tuple[Row, ...]
    count: Expr | None = None
    index: Sym = STATE

    def has(self, column: str) -> bool:
        return column in self.rows[0]

    def first(self, column: str) -> Expr:
        return t.substitute(self.rows[0][column], {self.index: ONE} if self.count else {})

    def mean(self, value: Callable[[Row], Expr]) -> Expr:
        """The sum over the states of probability times `value`."""
        terms = [times(row["probability"], value(row)) for row in self.rows]
        return t.Sum(terms[0], self.index, ONE, self.count) if self.count else t.total(terms)

    def each(self, holds: Callable[[Row], Prop]) -> tuple[Prop, ...]:
        if self.count:
            return (t.Quantified(holds(self.rows[0]), self.index, "forall", (ONE, self.count)),)
        return tuple(map(holds, self.rows))


@dataclass(frozen=True)
class Requirement:
    """What a part needs in order to make sense, and the complaint if it is not so."""

    holds: Prop
    complaint: str


@dataclass(frozen=True)
class System:
    policy: spec.Policy
    working: Stage
    repair: Stage
    replacement: Law
    working_states: States | None
    failure_states: States | None
    catastrophic: Expr
    negligible: Expr
    negligible_time: Expr
    reward: Expr
    repair_cost: Expr
    replacement_cost: Expr
    replacement_rate: Expr
    requirements: tuple[Requirement, ...]
    #: Every formula that the model gives.
    formulas: tuple[Expr, ...]

    @property
    def by_age(self) -> bool:
        return "T" in self.policy

    @property
    def by_count(self) -> bool:
        return "N" in self.policy

    def needs(self, theory: Theory) -> tuple[Prop, ...]:
        """The requirements, but for those on numbers alone and those that the declarations give."""
        needed = dict.fromkeys(requirement.holds for requirement in self.requirements)
        return tuple(x for x in needed if parameters_in(theory, x) and not _is_declared(x, theory))

    def states_with(self, column: str) -> States | None:
        """The working or the failure states, if they give this `column`."""
        tables = (self.working_states, self.failure_states)
        return next((states for states in tables if states and states.has(column)), None)


def _is_declared(bound: Prop, theory: Theory) -> bool:
    """Whether the declarations make it obvious."""
    known = [
        c for symbol in theory.scope.symbols.values() for c in theory.symbols[symbol.name].conditions(symbol)
    ]
    if isinstance(bound, t.Quantified):
        known, bound = [*known, t.Compare(">=", bound.var, ONE)], bound.body
    return Facts(theory).assuming(known).holds(theory.expand(bound))


def parameters_in(theory: Theory, *nodes: t.Node) -> set[str]:
    """The names of the free symbols and the unknown functions, with definitions written out."""
    plain = [theory.expand(node) for node in nodes]
    unknown = {part.name for part in t.walk(*plain) if isinstance(part, t.Apply)}
    return unknown | {symbol.name for node in plain for symbol in node.free}


def read_system(model: spec.Model, theory: Theory) -> System:
    """Read the formulas of `model`, which are text, in `theory`."""
    reader = _Reader(theory)
    catastrophic = reader.optional(model, "catastrophic", (">=", ZERO), ("<", ONE))
    working = reader.stage("working", model.working)
    instant = Scaled("renewal", Law("repair", ZERO, "constant"), ZERO)
    repair = reader.stage("repair", model.repair) if model.repair else instant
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
    return System(
        model.policy,
        working,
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
        tuple(reader.requirements),
        tuple(reader.formulas),
    )


Bound = tuple[str, Expr]
_WORDS = {">": "above", ">=": "at least", "<": "below", "<=": "at most"}


@dataclass
class _Reader:
    theory: Theory
    place: tuple[str, ...] = ()
    requirements: list[Requirement] = field(default_factory=list)
    formulas: list[Expr] = field(default_factory=list)

    @contextmanager
    def inside(self, key: str) -> Iterator[None]:
        self.place += (key,)
        with located(key):
            yield
        self.place = self.place[:-1]

    def formula(self, text: Any, *bound: Sym) -> Expr:
        if not isinstance(text, str):
            raise InputError("expected one formula, not a list")
        node = read(text, self.theory.scope.binding(PERIOD, *bound))
        if not isinstance(node, Expr):
            raise InputError("expected a formula, not a statement", text, 0)
        if PERIOD not in bound and PERIOD.name in {symbol.name for symbol in node.free}:
            raise InputError("n is the number of the period, and only the mean of a sequence or of a shock "
                             "may depend on it", text, 0)  # fmt: skip
        self.formulas.append(node)
        return node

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
            return self.distributed(part, self.optional(part, "mean", (op, ZERO), varies=varies))

    def distributed(self, part: spec.Law | spec.Times, mean: Expr) -> Law:
        if part.distribution in _SHAPED and part.shape is None:
            raise InputError(f"a {part.distribution} distribution needs a 'shape'")
        if part.distribution not in _SHAPED and part.shape is not None:
            raise InputError(f"'shape' goes only with these distributions: {', '.join(_SHAPED)}")
        shape = None if part.shape is None else self.optional(part, "shape", (">", ZERO))
        return Law(".".join(self.place), mean, part.distribution, shape)

    def stage(self, key: str, part: spec.Times) -> Stage:
        with self.inside(key):
            _check_keys(part)
            if part.gap and part.threshold:
                fixed = {"distribution": part.threshold.distribution or "constant"}
                gap = self.law("gap", part.gap, varies=True)
                threshold = self.law("threshold", part.threshold.model_copy(update=fixed), varies=True)
                damage = self.law("damage", part.damage, varies=True) if part.damage else None
                if threshold.family == (damage or gap).family == "constant":
                    raise InputError(
                        "a constant is compared with a constant, so every shock or none is lethal"
                    )
                return Shocks(gap, threshold, damage)
            least = ">=" if key == "repair" else ">"
            first = mean = self.optional(part, "mean", (least, ZERO), varies=part.process == "sequence")
            trend = None
            if part.process == "geometric":
                trend = self.optional(part, "ratio", (">", ZERO))
                mean = over(first, power(trend, PERIOD - 1))
            elif part.process == "alpha-series":
                trend = self.optional(part, "exponent")
                mean = over(first, power(PERIOD, trend))
            elif part.process == "arithmetic":
                trend = self.optional(part, "step")
                change = times(PERIOD - 1, unsigned(trend))
                mean = (minus if isinstance(trend, t.Neg) else plus)(first, change)
            return Scaled(part.process, self.distributed(part, mean), first, trend)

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


def _check_keys(part: spec.Times) -> None:
    needed = _KEYS[part.process]
    allowed = ("process", *needed, *(("distribution", "shape") if "mean" in needed else ()))
    for key, value in part:
        if value is not None and key not in allowed:
            owners = [process for process, keys in _KEYS.items() if key in keys]
            hint = f"; it goes with process = '{owners[0]}'" if len(owners) == 1 else ""
            raise InputError(f"a {part.process} process takes {', '.join(allowed[1:])}, not '{key}'{hint}")
    if missing := [key for key in needed if getattr(part, key) is None]:
        raise InputError(f"a {part.process} process needs '{missing[0]}'")
