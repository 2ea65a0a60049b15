"""The definitions of a cycle while they are being made."""

from __future__ import annotations

from typing import NamedTuple

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Definition, Domain, Function, Theory
from symrep.formula.tree import ZERO, Expr, Sym
from symrep.models.derivation.cycle import COUNT, POSITIVE, Check, RepairTerm
from symrep.models.parts.laws import Law, cumulative_hazard, hazard, transform
from symrep.models.parts.names import INTEGERS, Names
from symrep.models.parts.system import PERIOD, System


class Totals(NamedTuple):
    """What a cycle's means come to. Those of its times are in the book."""

    bill: Expr
    earnings: Expr
    #: As in `Cycle`.
    reward: Expr
    repair_rate: Expr | None
    replacement_cost: Expr
    working: Expr = ZERO
    repairs: tuple[RepairTerm, ...] = ()
    #: The loss that comes with the n-th repair, where the periods are counted.
    period_loss: Expr = ZERO


class Book:
    def __init__(self, system: System, theory: Theory, names: Names) -> None:
        self.system, self.names = system, names
        self.symbols, self.functions = dict(theory.symbols), dict(theory.functions)
        self.definitions, self.random = dict(theory.definitions), theory.random
        self.heads: dict[str, t.Apply] = {}
        self.checks: list[Check] = []
        real = "level" if system.policy == "Z" else "age"
        self.n, self.N, self.T = map(self.variable, ("period", "failures", real))
        self.policy = (*[self.T] * system.by_age, *[self.N] * system.by_count)
        self.period = (*[self.T] * system.by_age, self.n)
        given = frozenset().union(*(theory.expand(formula).free for formula in system.formulas))
        for role, symbol in ((real, self.T), ("failures", self.N)):
            if symbol in given and symbol in self.policy:
                hint = f"if it means something else, give the policy another letter: names.{role} = '...'"
                raise InputError(f"the parts cannot depend on the policy's {symbol}; {hint}")
        for symbol in (self.n, *self.policy):
            self.symbols.setdefault(symbol.name, COUNT if symbol.integer else POSITIVE)

    @property
    def theory(self) -> Theory:
        return Theory(dict(self.symbols), dict(self.functions), dict(self.definitions), self.random)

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

    def check(self, role: str, source: Expr) -> None:
        self.checks.append(Check(role, t.Compare("=", source, self.heads[role])))

    def own(self, formula: Expr) -> Expr:
        return t.substitute(formula, {PERIOD: self.n})

    def at(self, formula: Expr, age: Expr) -> Expr:
        return t.substitute(formula, {self.T: age})

    def up_to(self, end: Expr, formula: Expr) -> Expr:
        """The integral of a formula in T, from 0."""
        time = self.variable("time")
        return t.Integral(self.at(formula, time), time, ZERO, end)

    def hazard(self, law: Law) -> Expr:
        """At the age T. It gets no second name if it has one."""
        rate = hazard(law, self.T, self.variable("inner"))
        return rate if isinstance(rate, t.Apply | t.Sym | t.Num) else self.define("hazard", rate, self.T)

    def cumulative_hazard(self, law: Law) -> Expr:
        return self.define(
            "cumulative_hazard", cumulative_hazard(law, self.T, self.variable("inner")), self.T
        )

    def transform(self, law: Law) -> Expr:
        """The mean discount factor over a time."""
        return self.own(transform(law, self.system.discount, self.variable("inner"), self.variable("time")))
