"""Proofs for revision 1 of the kernel that the present rules would not follow, rewritten so that they do.

Nothing here is trusted: the result is replayed like any other proof.
"""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType

from symrep.formula import tree as t
from symrep.formula.tree import Node
from symrep.kernel.proof import Step


def migrated(step: Step, limits: Mapping[Node, Node] = MappingProxyType({})) -> Step:
    """`substitute` used to turn "the limit converges" into "its value is defined". Turn that back."""
    args = (
        tuple(t.transform(arg, lambda part: limits.get(part, part)) for arg in step.args)
        if limits
        else step.args
    )
    match step.rule, args:
        case "substitute", (t.Compare("=", t.Limit() as limit, value),) if not isinstance(value, t.Limit):
            limits = {**limits, t.Defined(value): t.Defined(limit)}
    return Step(step.rule, args, tuple(migrated(part, limits) for part in step.then))
