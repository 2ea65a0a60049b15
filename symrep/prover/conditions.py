"""The conditions of a `conditional` verdict: that they can hold, and how they are stated."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, islice

from symrep.formula import tree as t
from symrep.formula.display import stated
from symrep.formula.tree import Node, Prop
from symrep.kernel.logic import FALSE, TRUE, conjunction
from symrep.kernel.meaning import Meaning
from symrep.numeric.evaluation.certified import Evaluator
from symrep.prover.sampling import Point, Space, at_point, quick_truth
from symrep.prover.search import ASIDE, OutOfTime, Search

_TRIES, _MOST_PROVED = 100, 8


def can_hold(needed: Sequence[Prop], meaning: Meaning, search: Search) -> bool:
    """Whether the conditions are shown to hold at some point where no assumption is seen to fail."""
    theory = meaning.theory
    space = Space(theory, (*meaning.hypotheses, *needed), [meaning.statement])
    points = []
    for point in chain(space.points(_TRIES), space.points(_TRIES // 10, generic=True)):
        search.spend()
        if quick_truth(needed, theory, point, surely=True):
            return True
        points.append(point)
    work = search.work(theory, (), depth=1)
    return any(
        work.can_show(_at(conjunction(needed), point), effort=4 * ASIDE)
        for point in islice(points, _MOST_PROVED)
    )


def _at(claim: Prop, point: Point) -> Prop:
    """`claim` at a point. Whether a process law is defined there, only its evaluation can tell."""

    def settled(part: Node) -> Node:
        match part:
            case t.Defined(t.Call() as law):
                value = Evaluator(law, values=dict.fromkeys(law.free, 1)).value(digits=3)
                return TRUE if value.kind in ("certified", "estimate") else FALSE
        return part

    return t.transform(at_point(claim, point), settled)


def unsettled(needed: Sequence[Prop], meaning: Meaning, search: Search) -> tuple[Prop, ...]:
    """The conditions that a quick search cannot prove, in the user's terms."""
    work = search.work(meaning.theory, meaning.hypotheses)
    left = []
    for claim in needed:
        with suppress(OutOfTime):
            if work.can_show(claim):
                continue
        left.append(stated(claim, meaning.theory, meaning.statement))
        work = work.where(claim)
    return tuple(left)
