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
    is_cut_off = is_a_result and abs(right) < abs(left) and gap < 2 * float(slack(world)[0])
    if is_cut_off or (share < _ROUNDING and is_rounded(world)):
        return Finding("unchecked", "it is true only if digits were cut off, or rounded earlier")
    values = (f"~{left:.8g}", f"~{right:.8g}")
    if gap < room and share < _ROUGH:
        return Finding("query", "it is true if its decimals are themselves rounded", world, values=values)
    if any(math.isclose(left * 10.0**n, right, rel_tol=0.01) for n in (-6, -3, -2, 2, 3, 6)):
        return Finding("query", "it is true if its sides are in different units", world, values=values)
    slip = None if is_a_result else next(slips(link, link.readings[0], [world]), None)
    return kernel.error(world, slip, tolerance(world))
