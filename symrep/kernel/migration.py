"""Proofs for revision 1 of the kernel that the present rules would not follow, rewritten so that they do.

Nothing here is trusted: the result is replayed like any other proof.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from symrep.formula import tree as t
from symrep.formula.tree import Node

#: A step of a proof that is listed parents first: its rule, its arguments and the number of goals it leaves.
Listed = tuple[str, tuple[Node, ...], int]


def migrated(steps: Iterable[Listed]) -> Iterator[Listed]:
    """`substitute` used to turn "the limit converges" into "its value is defined". Turn that back."""
    waiting: list[dict[Node, Node]] = [{}]  # for each open goal, what to turn back there
    for rule, args, count in steps:
        limits = waiting.pop()
        args = tuple(_replaced(arg, limits) for arg in args)
        match rule, args:
            case "substitute", (t.Compare("=", t.Limit() as limit, value),) if not isinstance(value, t.Limit):
                limits = {**limits, t.Defined(value): t.Defined(limit)}
        waiting += [limits] * min(count, 10**5)
        yield rule, args, count


def _replaced(node: Node, parts: dict[Node, Node]) -> Node:
    return t.transform(node, lambda part: parts.get(part, part)) if parts else node
