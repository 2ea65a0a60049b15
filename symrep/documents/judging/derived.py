"""An equation that follows from the one before it holds. One that is an edit away from following is wrong."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symrep.documents.judging.evidence import Finding, Kernel
from symrep.documents.judging.links import Link, Reading
from symrep.documents.judging.slips import is_a_copy, slips
from symrep.documents.judging.worlds import SOMETIMES, Space, World
from symrep.documents.reading.facts import Fact, atoms
from symrep.documents.reading.quantities import is_atom, name_of
from symrep.formula import tree as t


def derived(link: Link, space: Space, kernel: Kernel, accuses: bool = True) -> Finding | None:
    if not link.premise or not (first := link.premise[0].tree) or not (last := link.premise[1].tree):
        return None
    before, reading = World((first, last), (), space), link.readings[0]
    if is_atom(first) or {*map(name_of, atoms(first + last))} != {*map(name_of, atoms(t.Add(reading.sides)))}:
        return None
    if fact := _solution(before):
        world = World(reading.sides, (fact,), space)
        if world.agreement == 1:
            return kernel.holds(world)
        found = list(slips(link, reading, [world])) if accuses and world.agreement < SOMETIMES else []
        is_a_variant = any(
            is_a_copy(t.Add((x.mended.written[0], -x.mended.written[1])), first - last) for x in found
        )
        if slip := next((x for x in found if x.mended.facts and not is_a_variant), None):
            return kernel.error(slip.printed, slip)
    elif accuses and last is reading.sides[1] and link.cue == "follows":
        return _rewritten(replace(link, left=link.premise[0], right=link.left), space, kernel)
    return None


def _solution(equation: World) -> Fact | None:
    """The equation solved for a symbol in which it is linear, and which it makes positive at some points."""
    gap = t.Add((equation.sides[0], -equation.sides[1]))
    reals = sorted((x for x in gap.free if x.name not in equation.samples.integers), key=str)
    for symbol in reals if equation.agreement < SOMETIMES else ():
        one, two = (t.substitute(gap, {symbol: t.number(x)}) for x in (1, 2))
        root = t.Add((t.ONE, t.Div(one, t.Add((one, -two)))))
        fact = Fact(symbol, (), root, is_given=True, says="the equation before it")
        if (equation.of(root) > 0).sum() > 3 and replace(equation, facts=(fact,)).agreement == 1:
            return fact
    return None


def _rewritten(lefts: Link, space: Space, kernel: Kernel) -> Finding | None:
    """With the right side kept, a new left side that is no multiple of the old was meant to equal it."""
    assert lefts.left.tree and lefts.right.tree
    reading = Reading((lefts.left.tree, lefts.right.tree))
    world = World(reading.sides, (), space)
    if not world.agreement < SOMETIMES or world.unmatched:
        return None
    ratios = world.of(t.Div(*reading.sides))
    if np.isnan(ratios).all() or np.nanstd(ratios) < 1e-6:
        return None
    slip = next(
        (x for x in slips(lefts, reading, [world]) if x.side and x.edit.kind in ("sign", "number")), None
    )
    if slip is None:
        return None
    found = kernel.error(world, slip)
    reason = "its left side differs from that of the equation before" if found.status == "error" else ""
    return replace(found, reason=reason or found.reason, repair=(0, slip.edit))
