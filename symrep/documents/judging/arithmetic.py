"""A link between two numbers that differ: an error, unless rounding or units account for it."""

from __future__ import annotations

import math

from symrep.documents.judging.evidence import Finding, Kernel
from symrep.documents.judging.links import Link
from symrep.documents.judging.rounding import is_rounded, printed, slack, tolerance
from symrep.documents.judging.slips import slips
from symrep.documents.judging.worlds import World

#: Shares of the value: what hidden rounding may cost, and what an approximation may.
_ROUNDING, _ROUGH = 0.002, 0.05
_FEW = 3  # nodes of a calculation that has no steps to round
_UNITS = (12, 24, 60, 100, 365, 1000, 3600, 8760, 1e6, 1e9)


def miscalculated(link: Link, world: World, kernel: Kernel) -> Finding:
    left, right = (float(x[0]) for x in world.values)
    if math.isnan(left + right):
        return Finding("unchecked", "a side has no value that could be computed")
    gap, room = abs(left - right), float(slack(world, is_generous=True)[0])
    share = gap / (max(abs(left), abs(right)) or 1)
    is_a_result = bool(printed(world.sides[1]))
    if link.relation != "=" and (share < _ROUGH or gap < 2 * room or not is_a_result):
        return Finding("unchecked", "it is an approximation")
    if all(map(printed, world.sides)) or (link.cue == "condition" and link.length == 1):
        return Finding("condition")
    doubt = link.left.side.doubt or link.right.side.doubt
    if doubt and not ("unit" in doubt and share < 0.3):  # no two units are so close
        return Finding("unchecked", doubt)
    result, values = printed(world.sides[1]), (f"~{left:.8g}", f"~{right:.8g}")
    is_whole = bool(result and result.text.isdigit()) and gap < 1 and right > 0 and left % 1 > 0
    is_rounded_off = is_whole or (is_a_result and gap < 1.998 * float(slack(world)[0]))
    if is_rounded_off or (gap <= room and share < _ROUNDING):
        return Finding("unchecked", "it is true only if digits were cut off, or rounded earlier")
    if (gap < room and share < _ROUGH) or (
        share < _ROUNDING and is_rounded(world) and world.sides[0].size > _FEW
    ):
        return Finding("query", "it is true only if numbers were rounded on the way", world, values=values)
    if any(math.isclose(left * x**way, right, rel_tol=0.005) for x in _UNITS for way in (1, -1)):
        return Finding("query", "it is true if its sides are in different units", world, values=values)
    slip = None if is_a_result or world.facts else next(slips(link, link.readings[0], [world]), None)
    return kernel.error(world, slip, tolerance(world))
