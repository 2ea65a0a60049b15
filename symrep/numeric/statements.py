"""The truth of comparisons joined by connectives, from the signs of differences. None is not known."""

from __future__ import annotations

from collections.abc import Callable

from symrep.formula import tree as t
from symrep.formula.tree import INFINITE, Expr, Prop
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


def chosen(node: t.Piecewise, sign: Callable[[Expr], int]) -> Expr:
    """The case that holds, given the sign of each difference that is asked about, from left to right."""

    def test(condition: t.Compare) -> bool:
        ends = [INFINITE.get(side, 0) for side in (condition.lhs, condition.rhs)]
        way = max(-1, min(1, ends[0] - ends[1])) if any(ends) else sign(gap(condition.lhs, condition.rhs))
        return way in SIGNS[condition.op]

    for value, condition in node.pieces:
        if condition is None or truth(joined(condition), test):
            return value
    raise Undefined("none of the cases holds")


def borders(node: t.Piecewise) -> list[Expr]:
    """The differences whose signs decide the first condition."""
    compared = (part for part in t.walk(joined(node.condition)) if isinstance(part, t.Compare))
    return [gap(x.lhs, x.rhs) for x in compared if INFINITE.keys().isdisjoint(x.children)]
