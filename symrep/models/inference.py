"""Steps that follow from earlier ones, whatever the cost and the auxiliary function are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symrep.formula import tree as t
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import Prop, Sym
from symrep.kernel.logic import negation
from symrep.models.account import Step, Words
from symrep.models.cycle import COUNT, POSITIVE, Cycle


def following(
    cycle: Cycle, id: str, words: Words, claim: Prop, premises: Sequence[Step], *conditions: Prop
) -> Step:
    """A step whose problem knows nothing of the model but the `premises` and the `conditions`."""
    policy = tuple(arg for arg in cycle.heads["cost"].args if isinstance(arg, Sym))
    functions = {
        cycle.heads[role].name: Function(policy, Domain()) for role in ("cost", "auxiliary", "margin")
    }
    symbols = {symbol.name: COUNT if symbol.integer else POSITIVE for symbol in policy}
    known = (*(fact for step in premises for fact in _facts(step.problem.statement, cycle.N)), *conditions)
    theory = Theory(symbols, functions).used_by(claim, *known)
    return Step(id, words, Problem(theory, known, claim), rests_on=tuple(premises))


def _facts(statement: Prop, N: Sym) -> Iterator[Prop]:
    """What a proved statement says, for all N. An equivalence gives its left side in either case."""
    match statement:
        case t.And(parts):
            yield from (fact for part in parts for fact in _facts(part, N))
        case t.Iff(left, right):
            yield from _facts(t.Implies(right, left), N)
            yield from _facts(t.Implies(negation(right), negation(left)), N)
        case _:
            yield t.Quantified(statement, N, "forall") if N in statement.free else statement
