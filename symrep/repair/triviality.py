"""Edits that make a claim true by taking its content away."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import tidy
from symrep.formula.terms import factors_of, fraction
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Node, Prop, alike
from symrep.repair.rewriting import Edit, Op, Revision
from symrep.repair.variants import FALSE, TRUE, Probe


def copies_a_side(claim: Prop, edits: Sequence[Edit]) -> bool:
    """Whether an edit brings in every factor of a side of the claim, other than a lone symbol."""
    compared = (x for x in t.walk(claim) if isinstance(x, t.Compare | t.Chain))
    sides = [side for part in compared for side in part.children if side.children]
    operands = (x.operand for edit in edits for x in edit.actions if isinstance(x.operand, t.Expr))
    brought = set(t.walk(*operands))
    pieces = ({x for half in fraction(side) for x in half if x.free or x.children} for side in sides)  # type: ignore[arg-type]
    rearranged = all(edit.kind in ("brackets", "ratio") for edit in edits)
    return not rearranged and any(x and x <= brought for x in pieces)


def loses_a_parameter(theory: Theory, revision: Revision) -> bool:
    """Whether an edited definition no longer depends on one of its parameters."""
    pairs = ((theory.definitions[name], revision.theory.definitions[name]) for name in revision.redefined)
    return any({*old.params} & old.body.free - new.body.free for old, new in pairs)


def empties_a_definition(revision: Revision, probes: Sequence[Probe]) -> bool:
    """Whether an edited definition, as the claim uses it, is zero at every one of `probes`."""
    uses = (x for x in t.walk(revision.root) if isinstance(x, t.Apply) and x.name in revision.redefined)
    return bool(probes) and any(
        all(_vanishes(x, probe) for probe in probes) for x in map(revision.theory.expand, uses)
    )


def empty_sums(claim: Prop, probes: Sequence[Probe]) -> int:
    """How many of the claim's sums have no term at any of `probes`."""
    lengths = (x.hi - x.lo + 1 for x in t.walk(claim) if isinstance(x, t.Sum))
    return sum(all(probe.value(x) <= 0 for probe in probes) for x in lengths) if probes else 0


def is_idle(problem: Problem, revision: Revision) -> bool:
    """Whether the edits leave x - x, x/x, or a derivative or limit of something that doesn't vary."""

    def count(theory: Theory, claim: Prop) -> int:
        bodies = (theory.definitions[name].body for name in revision.redefined)
        return sum(map(_cancels, t.walk(claim, *bodies))) + sum(
            isinstance(x, t.Diff | t.Limit | t.Monotone | t.Minimum) and x.var not in x.body.free
            for x in t.walk(theory.expand(claim))
        )

    return count(revision.theory, revision.root) > count(problem.theory, problem.statement)


def _cancels(node: Node) -> bool:
    if isinstance(node, t.Add):
        return any(isinstance(x, t.Neg) and x.arg in node.terms and x.arg.free for x in node.terms)
    return isinstance(node, t.Div) and node.num is node.den


def loses_a_symbol(problem: Problem, revision: Revision) -> bool:
    """Whether the claim is no longer about one of its symbols."""
    return not problem.theory.expand(problem.statement).free <= revision.theory.expand(revision.root).free


def brings_in_zero(edits: Sequence[Edit], probes: Sequence[Probe]) -> bool:
    """As a factor Y(1) does, where Y(N) is a sum of N - 1 terms."""
    brought = t.walk(*(action.operand for edit in edits for action in edit.actions if action.op != Op.BECOME))
    named = [x.operand for edit in edits for x in edit.actions if isinstance(x.operand, t.Apply)]
    parts = [x for x in (*brought, *named) if isinstance(x, t.Apply | t.Sum)]
    return bool(probes) and any(all(probe.value(part) == 0 for probe in probes) for part in parts)


def is_empty(claim: Node, probes: Sequence[Probe]) -> bool:
    """Whether `claim` says nothing at `probes`, or says it of one formula twice."""
    match claim:
        case t.Implies(premise, conclusion):
            within = [probe for probe in probes if probe.value(premise) == TRUE]
            vanishing = (
                isinstance(conclusion, t.Compare) and conclusion.op == "=" and conclusion.rhs is t.ZERO
            )
            if vanishing and len(within) < len(probes) and all(x.value(conclusion) != FALSE for x in probes):
                return True
            return not within or _shape(premise) is _shape(conclusion) or is_empty(conclusion, within)
        case t.Iff(left, right):
            both = {TRUE, FALSE} <= {probe.value(left) for probe in probes}
            return not both or _shape(left) is _shape(right)
        case t.And(parts) | t.Or(parts):
            return any(is_empty(part, probes) for part in parts)
        case t.Chain():
            return any(is_empty(link, probes) for link in claim.links)
        case t.Compare(op, lhs, rhs):
            if _shape(lhs) is _shape(rhs) or (op != "=" and not (lhs.free or rhs.free or claim.applied)):
                return True
            return t.ZERO not in (lhs, rhs) and all(_vanishes(lhs, x) and _vanishes(rhs, x) for x in probes)
    return False


def _vanishes(node: Node, probe: Probe) -> bool:
    return bool(abs(probe.value(node)) <= 1e-12 * probe.magnitude(node))


def _shape(node: Node) -> Node:
    """The same for formulas that differ only in the order of terms and factors, and in like terms."""

    def ordered(part: Any) -> Node:
        if isinstance(part, t.Mul):
            part = t.product(sorted((y for x in part.factors for y in factors_of(x)), key=str))
        return tidy(part) if isinstance(part, t.Add | t.Neg) else part

    return t.transform(alike(node), ordered)
