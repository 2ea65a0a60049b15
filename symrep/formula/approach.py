"""The side from which a limit is taken. It is settled when the formula is read, so no renaming changes it."""

from __future__ import annotations

import re
from fractions import Fraction

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.scope import Scope
from symrep.formula.tree import Expr, Sym

_NUMBER = r"-?[0-9]{1,400}(?:/[1-9][0-9]{0,400})?"
SIDE = re.compile(rf"\+|-|\+-|(?:-oo|(?P<lo>{_NUMBER}))\.\.(?:oo|(?P<hi>{_NUMBER}))")


def limit(body: Expr, var: Sym, to: Expr, scope: Scope, side: str = "") -> t.Limit:
    """With no `side`, the limit is taken from within the declared range of `var`."""
    if var.integer or to in (t.OO, -t.OO):
        return t.Limit(body, var, to)
    lo, hi = scope.ends.get(var.name, (None, None))
    if side or lo == hi:
        return t.Limit(body, var, to, side)
    if (point := constant(to)) is not None:
        return t.Limit(body, var, to, "+" if point == lo else "-" if point == hi else "")
    return t.Limit(body, var, to, f"{'-oo' if lo is None else lo}..{'oo' if hi is None else hi}")


def sides(node: t.Limit) -> dict[int, Fraction | None]:
    """The sides of a finite point, 1 for the right and -1 for the left.

    Each counts unless the point is the end of the range that goes with it. At least one always counts.
    """
    if node.side in ("+", "-"):
        return {int(node.side + "1"): None}
    span = SIDE.fullmatch(node.side)
    lo, hi = (Fraction(span[end]) if span and span[end] else None for end in ("lo", "hi"))
    ends = {1: hi, -1: lo} if lo != hi else dict.fromkeys((1, -1))
    if (point := constant(node.to)) is None:
        return ends
    return dict.fromkeys(way for way, end in ends.items() if end != point)
