"""Building a formula in cases, or an expectation, for each reader of one."""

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
        if not in_proof and condition is not None:
            _require_comparisons(condition, "the condition of a case")
        rest = (value if condition is None else t.Piecewise(condition, value, rest),)
    return rest[0]


def moment(kind: str, body: t.Node, *given: t.Node) -> Expr:
    """E or Var of a formula, or P of a statement, perhaps given a condition."""
    if isinstance(body, Prop) != (kind == "P") or given[1:] or any(isinstance(x, Expr) for x in given):
        example = "X <= T" if kind == "P" else "X"
        raise InputError(
            f"'{kind}' is written {kind}({example}), or with a condition {kind}({example}, X > a)"
        )
    events = tuple(x for x in (body, *given) if isinstance(x, Prop))
    for event in events:
        _require_comparisons(event, "an event")
    return t.Moment(kind, body, events[kind == "P" :])


def _require_comparisons(claim: Prop, what: str) -> None:
    if any(isinstance(x, Prop) and isinstance(x, t.Binder | t.Defined) for x in t.walk(claim)):
        raise InputError(f"{what} is made of comparisons, and {claim} is not")
