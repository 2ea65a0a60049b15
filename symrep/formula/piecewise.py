"""Building a formula in cases, for each reader of one."""

from __future__ import annotations

from collections.abc import Sequence

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.tree import Expr, Prop


def piecewise(pieces: Sequence[tuple[Expr, Prop | None]], in_proof: bool = False) -> Expr:
    """The value of the first piece whose condition holds. The last may have None, which always does."""
    rest: tuple[Expr, ...] = ()
    for value, condition in reversed(pieces):
        if condition is None and rest:
            raise InputError("only the last case can hold otherwise")
        if (
            not in_proof
            and condition is not None
            and any(isinstance(x, Prop) and isinstance(x, t.Binder | t.Defined) for x in t.walk(condition))
        ):
            raise InputError(f"the condition of a case is made of comparisons, and {condition} is not")
        rest = (value if condition is None else t.Piecewise(condition, value, rest),)
    return rest[0]
