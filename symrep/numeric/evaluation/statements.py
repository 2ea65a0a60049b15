"""The truth of comparisons joined by connectives, from the signs of differences. None is not known."""

from __future__ import annotations

from collections.abc import Callable

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Prop
from symrep.kernel.logic import SIGNS, negation
from symrep.numeric.balls.arithmetic import Number, certain_sign
from symrep.numeric.balls.errors import NoValue, Undefined


def gap(lhs: Expr, rhs: Expr) -> Expr:
    """Their difference, with both sides left whole."""
    return t.Add((lhs, t.Neg(rhs)))


def meets(condition: t.Compare, difference: Number | NoValue | None) -> bool | None:
    """Whether its two sides differ as it says. They do not where one is undefined."""
    if difference is None or isinstance(difference, NoValue):
        return False if isinstance(difference, Undefined) else None
    return None if (sign := certain_sign(difference)) is None else sign in SIGNS[condition.op]


def joined(statement: Prop) -> Prop:
    """With no connectives but `and` and `or` above its comparisons."""
    match statement:
        case t.And(parts) | t.Or(parts):
            return statement.rebuild(map(joined, parts))
        case t.Chain():
            return t.And(statement.links)
        case t.Not(arg):
            return negation(joined(arg))
        case t.Implies(premise, conclusion):
            return joined(t.Or((t.Not(premise), conclusion)))
        case t.Iff(left, right):
            return joined(t.And((t.Implies(left, right), t.Implies(right, left))))
    return statement


def truth(statement: Prop, test: Callable[[t.Compare], bool | None]) -> bool | None:
    """Of a statement that is `joined`."""
    if not isinstance(statement, t.And | t.Or):
        return test(statement) if isinstance(statement, t.Compare) else None
    decisive, is_open = isinstance(statement, t.Or), False
    for part in statement.parts:
        if (found := truth(part, test)) is decisive:
            return decisive
        is_open |= found is None
    return None if is_open else not decisive
