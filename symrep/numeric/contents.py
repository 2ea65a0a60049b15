"""What a formula contains, which decides how it is treated."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.tree import OO, Node, Sym

#: The functions that change from one formula to another where some sign changes.
SWITCHES = {"floor", "Abs", "Min", "Max"}


def calls(*nodes: Node) -> set[str]:
    """The names of the built-in functions. A formula in cases may jump, and so counts as a `floor`."""
    parts = (part for part in t.walk(*nodes) if isinstance(part, t.Call | t.Piecewise))
    return {part.name if isinstance(part, t.Call) else "floor" for part in parts}


def laws(*nodes: Node) -> list[t.Call]:
    return [part for part in t.walk(*nodes) if isinstance(part, t.Call) and part.name in PROCESS_LAWS]


def is_costly(*nodes: Node) -> bool:
    """Whether one value takes long: there is a series, an integral or a limit."""
    return any(part is OO or isinstance(part, t.Integral | t.Limit) for part in t.walk(*nodes))


def in_an_integrand(x: Sym, node: Node) -> bool:
    return any(isinstance(part, t.Integral) and x in part.body.free for part in t.walk(node))
