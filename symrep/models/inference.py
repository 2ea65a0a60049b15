"""Steps that follow from earlier ones, whatever the cost and the auxiliary function are."""

from __future__ import annotations

from collections.abc import Sequence

from symrep.formula import tree as t
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.models.account import Step, Words
from symrep.models.cycle import COUNT, POSITIVE, Cycle


def following(
    cycle: Cycle,
    id: str,
    words: Words,
    claim: Prop,
    premises: Sequence[Step],
    *conditions: Prop,
    constant: Expr | None = None,
) -> Step:
    """The problem assumes only the `premises` and `conditions`, with a symbol in place of `constant`."""
    policy = tuple(arg for arg in cycle.heads["cost"].args if isinstance(arg, Sym))
    functions = {
        cycle.heads[role].name: Function(policy, Domain()) for role in ("cost", "auxiliary", "margin")
    }
    symbols = {symbol.name: COUNT if symbol.integer else POSITIVE for symbol in policy}
    level = Sym(cycle.heads["constant"].name)
    known = [_for_all(step.problem.statement, cycle.N) for step in premises]
    hidden = {constant: level} if constant and not _is_literal(constant) else {}
    known = [t.substitute(statement, hidden) for statement in (*known, *conditions)]
    theory = Theory({**symbols, level.name: Domain()}, functions).used_by(claim, *known)
    optional = any(step.optional for step in premises)
    return Step(id, words, Problem(theory, tuple(known), claim), optional=optional, rests_on=tuple(premises))


def _for_all(statement: Prop, N: Sym) -> Prop:
    if isinstance(statement, t.And):
        return t.And(tuple(_for_all(part, N) for part in statement.parts))
    return t.Quantified(statement, N, "forall") if N in statement.free else statement


def _is_literal(value: Expr) -> bool:
    return not any(isinstance(part, Sym | t.Apply) for part in t.walk(value))
