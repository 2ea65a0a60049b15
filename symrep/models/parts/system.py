"""A model once its formulas are read: the parts, and what they need of their parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.terms import times
from symrep.formula.theory import Theory
from symrep.formula.tree import ONE, ZERO, Expr, Prop, Sym
from symrep.kernel.facts import Facts
from symrep.models.parts import spec
from symrep.models.parts.laws import Law

#: The number of the period and of the state, as a model's formulas spell them.
PERIOD, STATE = Sym("n", True), Sym("i", True)


@dataclass(frozen=True)
class Scaled:
    """Independent times that differ only in scale. `trend` is the process's ratio, exponent or step."""

    process: spec.Process
    law: Law
    first: Law
    trend: Expr | None = None


@dataclass(frozen=True)
class Shocks:
    """The time to the first shock with `damage` above `threshold` or, with no damage, a `gap` within it."""

    gap: Law
    threshold: Law
    damage: Law | None


@dataclass(frozen=True)
class Minimal:
    """Failures come at the hazard of `law`, at the working age."""

    law: Law


@dataclass(frozen=True)
class Wear:
    """Each shock adds its `damage`, and the system fails when the total exceeds the `threshold`."""

    damage: Law
    threshold: Expr


Stage = Scaled | Shocks | Minimal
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
    #: With `wear`, these are the gaps between shocks, and a period ends at each shock.
    working: Stage
    wear: Wear | None
    repair: Scaled | Shocks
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
    failure_cost: Expr
    discount: Expr
    requirements: tuple[Requirement, ...]
    #: Every formula that the model gives.
    formulas: tuple[Expr, ...]

    @property
    def by_age(self) -> bool:
        """Whether the policy has a real variable: an age, or a level of damage."""
        return self.policy not in ("N", "extended N")

    @property
    def is_risky(self) -> bool:
        """Whether a cycle can end by chance, before its policy ends it."""
        return self.catastrophic is not ZERO or self.wear is not None

    @property
    def laws(self) -> tuple[Law, ...]:
        stages = (self.working, self.repair)
        own = ((x.gap, x.threshold, x.damage) if isinstance(x, Shocks) else (x.law,) for x in stages)
        others = (self.replacement, self.wear and self.wear.damage)
        return tuple(law for group in (*own, others) for law in group if law)

    @property
    def has_states(self) -> bool:
        return bool(self.working_states or self.failure_states)

    @property
    def has_repairs(self) -> bool:
        """Whether any repair takes time."""
        is_instant = isinstance(self.repair, Scaled) and self.repair.law.mean is ZERO
        return not is_instant or times(self.negligible, self.negligible_time) is not ZERO

    @property
    def by_count(self) -> bool:
        return "N" in self.policy

    def needs(self, theory: Theory) -> tuple[Prop, ...]:
        """The requirements, but for those on numbers alone and those that the declarations give."""
        needed = dict.fromkeys(requirement.holds for requirement in self.requirements)
        return tuple(x for x in needed if parameters_in(theory, x) and not is_declared(x, theory))

    def states_with(self, column: str) -> States | None:
        """The working or the failure states, if they give this `column`."""
        tables = (self.working_states, self.failure_states)
        return next((states for states in tables if states and states.has(column)), None)


def is_declared(bound: Prop, theory: Theory) -> bool:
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
