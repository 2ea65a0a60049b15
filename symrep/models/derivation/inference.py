"""Steps that follow from earlier ones, whatever the cost and the auxiliary function are."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.terms import minus
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import Compare, Expr, Prop, Sym
from symrep.models.derivation.account import Step, Words
from symrep.models.derivation.cycle import COUNT, POSITIVE, Cycle


@dataclass(frozen=True)
class Rule:
    """The step `signs` shows that the cost's difference has the sign of `sequence` less `level`."""

    cycle: Cycle
    sequence: Expr
    level: Expr
    signs: Step
    monotone: Step | None = None

    def gives(self, id: str, words: Words, claim: Prop, *conditions: Prop) -> Step:
        """The rule is put to the prover as: the difference is that excess times something positive."""
        cycle = self.cycle
        change = cycle("cost", cycle.N + 1) - cycle("cost")
        rule = Compare("=", change, _weight(cycle) * minus(self.sequence, self.level))
        known: list[Prop] = [t.Quantified(rule, cycle.N, "forall")]
        known += [self.monotone.problem.statement] if self.monotone else []
        premises = (self.signs, self.monotone) if self.monotone else (self.signs,)
        return Step(id, words, for_any_model(cycle, claim, *known, *conditions), rests_on=premises)


def _weight(cycle: Cycle) -> t.Apply:
    return t.Apply(cycle.heads["cost"].name + "_weight", cycle.heads["cost"].args)


def for_any_model(cycle: Cycle, claim: Prop, *known: Prop) -> Problem:
    """A problem in which the cost and the auxiliary functions are unknown sequences."""
    policy = tuple(arg for arg in cycle.heads["cost"].args if isinstance(arg, Sym))
    symbols = {symbol.name: COUNT if symbol.integer else POSITIVE for symbol in policy}
    functions = {
        cycle.heads[role].name: Function(policy, Domain()) for role in ("cost", "auxiliary", "margin")
    }
    functions[_weight(cycle).name] = Function(policy, POSITIVE)
    return Problem(Theory(symbols, functions).used_by(claim, *known), known, claim)
