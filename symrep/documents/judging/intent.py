"""Whether a link that is false as read was meant as an identity. docs/review.md has these rules in words."""

from __future__ import annotations

from itertools import islice, permutations

import numpy as np

from symrep.documents.judging.links import Link
from symrep.documents.judging.rounding import printed
from symrep.documents.judging.slips import Slip, is_a_copy
from symrep.documents.judging.worlds import SOMETIMES, Space, World, agreement, worlds
from symrep.documents.reading.calculus import UNSTATED
from symrep.documents.reading.facts import Fact, atoms
from symrep.documents.reading.quantities import is_atom, is_opaque, name_of, shown, stem
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

#: Numbers of nodes. Short formulas are near one another by chance, and long ones are seldom conditions.
_SHORT, _FAIR, _LONG = 5, 12, 25


def role(link: Link) -> str:
    """ "defines" or "condition" if its shape and the words before it say so."""
    left, right = link.readings[0].sides
    is_asked = link.cue == "condition" and link.length == 1
    if is_atom(left) or is_atom(right):
        return "condition" if is_asked or (link.length == 1 and left in atoms(right)) else "defines"
    return "condition" if is_asked or printed(left) or printed(right) else ""


def is_new(link: Link) -> bool:
    """Whether it begins with a name of which nothing else is known."""
    name, body = link.readings[0].sides
    if link.place or not is_atom(name) or name_of(name) in link.facts:
        return False
    bodies = (body, *(x.body for facts in link.facts.values() for x in facts if x.body))
    return not any(name_of(x) == name_of(name) for own in bodies for x in atoms(own))


def may_be_worked_out(link: Link) -> bool:
    """Whether a link that has a role may yet be a calculation, as C(2) = ... is."""
    left, right = link.readings[0].sides
    if printed(left) or printed(right) or (link.cue in ("defines", "condition") and not link.place):
        return False
    name, other = (left, right) if is_atom(left) else (right, left)
    return name_of(name) in link.facts or name in atoms(other)


def is_absurd(link: Link, world: World) -> bool:
    """Whether the sides differ by a constant, so that nothing meets it as a condition."""
    if all(isinstance(x, t.Add) and isinstance(x.terms[-1], Sym) for x in world.written):
        return False  # the last letter may be an arbitrary constant
    gap = world.values[0] - world.values[1]
    is_constant = agreement(gap, np.full_like(gap, np.nanmax(gap, initial=-np.inf))) == 1
    return is_constant and not (
        world.unmatched or any(map(is_atom, world.written)) or link.cue == "condition"
    )


def may_accuse(link: Link, world: World) -> bool:
    """A lone equation may be a variant of one before it, so it is not judged by that one's solution."""
    return sum(x.is_solved for x in world.facts) <= (link.length > 1)


def is_telling(link: Link, slip: Slip) -> bool:
    """Whether a near miss is too unlikely to be chance."""
    mended, written = slip.mended, slip.printed.written
    has_cases = any(isinstance(x, t.Piecewise) for x in t.walk(*written))
    if (slip.printed.agreement > SOMETIMES and not has_cases) or _zeros(mended) > _zeros(slip.printed):
        return False
    if (
        len(mended.facts) == 1
        and is_a_copy(*mended.sides)
        and mended.sides[0].size < _FAIR
        and not _is_instance(mended)
    ):
        return False  # and so may a short definition
    if slip.printed.unmatched and not slip.printed.facts and not all(x.free or x.applied for x in written):
        return False  # a letter after a number may be a unit
    is_a_mix_up = slip.edit.kind == "name" and not all(slip.printed.one_sided) and not t.Add(written).applied
    is_lopsided = (has_a_lone_opaque(slip.printed) and not is_a_mix_up) or slip.printed.unmatched[2:]
    if (is_lopsided and slip.edit.kind != "sign") or _may_drop_out(slip):
        return False
    if mended.is_closed and min(x.size for x in (*mended.sides, written[slip.side])) < _SHORT:
        return False
    name = next(filter(is_atom, written), None)
    return _is_worked_out(link, slip, name) if name else not any(map(is_atom, mended.written))


def _zeros(world: World) -> int:
    """How many of its parts vanish. An edit that wipes something out shows nothing."""
    free = world.sides[0].free | world.sides[1].free
    parts = (x for x in t.walk(*world.sides) if isinstance(x, t.Mul | t.Div | t.Add | t.Binder))
    return sum(not world.samples.of(x).any() for x in parts if x.free <= free)


def has_a_lone_opaque(world: World) -> bool:
    """An expectation or a probability on one side only may have just the value that is needed."""
    left, right = (set(atoms(side)) for side in world.sides)
    return any(is_opaque(x) and (x.children or x in world.unmatched) for x in left ^ right)


def _may_drop_out(slip: Slip) -> bool:
    """So may a function's value, unless the other side has that function and the slip is in an argument."""
    left, right = (side.applied for side in slip.printed.sides)
    shared = left & right if slip.edit.kind in ("sign", "number", "zero") else ()
    return any(x.children and name_of(x) not in shared for x in slip.printed.unmatched)


def _is_worked_out(link: Link, slip: Slip, name: Expr) -> bool:
    """Whether `name` = formula follows from what is known of the name, and is not a variant of that."""
    facts, written = slip.mended.facts, slip.printed.written
    is_on_both_sides = name in atoms(written[written[0] is name])
    if not facts:
        return is_on_both_sides
    if is_on_both_sides or written[slip.side] is name or slip.printed.unmatched:
        return False
    if any(x.is_solved or (x.head is name and x.is_a_value) for x in facts):
        return False
    if _is_instance(slip.mended):
        return True
    if link.length > 1 and not link.place:  # a slip on its right would show in the next link
        return False
    is_a_sequel = link.cue == "follows" or link.place > 0
    if facts[1:]:
        return is_a_sequel or written[slip.side].size > _LONG
    is_large = all(side.size >= _FAIR for side in slip.mended.sides)
    forms = (x.body for x in link.facts.get(name_of(name), ()) if x.body)
    is_new_form = not any(is_a_copy(x, slip.mended.written[slip.side]) for x in forms)
    return is_a_sequel and is_large and facts[0].is_local and is_new_form


def _is_instance(world: World) -> bool:
    """Whether it takes a known function at some argument, or a derivative or variance of one."""
    calls = (x for side in world.written for x in atoms(side) if x.children)
    special = {
        name_of(x) for x in calls if not all(isinstance(y, Sym) and "*" not in y.name for y in x.children)
    }
    return any(x.place is None or (x.params and name_of(x.head) in special) for x in world.facts)


def is_an_example(link: Link, world: World) -> bool:
    """Whether a formula is worked out to a number, from values that were all given just before."""
    formula, result = world.written
    is_worked = link.place > 0 and printed(result) and not is_atom(formula) and link.cue != "condition"
    return bool(is_worked) and world.is_closed and all(x.is_a_value and x.is_near for x in world.facts)


def usual_assumption(world: World) -> str:
    """One that authors leave unsaid, if it makes the link true: x_1 = x_2, q = 1 - p or rho = lambda/mu."""
    small = list(dict.fromkeys(x for side in world.sides for x in atoms(side) if x.size < _SHORT))
    alike = (
        [Fact(x, (), y)] for x in world.unmatched for y in small if x is not y and name_of(x) == name_of(y)
    )
    pairs = ((x, y) for x, y in permutations(small, 2) if (name_of(x), name_of(y)) == ("q", "p"))
    loads = [
        Fact(x, (), Sym("lambda") / Sym(x.name.replace("rho", "mu")))
        for x in small
        if isinstance(x, Sym) and stem(x) == "rho"
    ]
    for facts in filter(None, (*alike, *([Fact(x, (), 1 - y)] for x, y in pairs), loads)):
        if World(world.sides, tuple(facts), world.space).agreement == 1:
            return " and ".join(shown(t.Compare("=", x.head, x.body or t.ZERO)) for x in facts)
    return ""


def is_balanced(link: Link, world: World) -> bool:
    """Whether both sides are in the same quantities, and none may be defined piece by piece."""
    used = {name_of(x.head) for x in world.facts}.union(*(side.applied for side in world.sides))
    has_pieces = any(x.params and x.is_partial for name in used for x in link.facts.get(name, ()))
    for integral in (x for x in t.walk(*world.written) if isinstance(x, t.Integral)):
        has_pieces |= integral.lo is t.MINUS_OO or any("'" in name for name in integral.applied)
    return not (has_pieces or world.unmatched or has_a_lone_opaque(world))


def is_asserted(link: Link, world: World) -> bool:
    """Whether the words before it say that it holds for all values."""
    is_plain = not world.facts and not any(side.applied for side in world.sides)
    return link.cue == "universal" and link.length == 1 and is_plain


def is_algebra(link: Link, world: World) -> bool:
    """Whether it is a long step of a calculation, in quantities of which nothing more is said."""

    def is_free(atom: Expr) -> bool:
        name = name_of(atom)
        has_values = any(x.is_a_value and x.head.children for x in link.facts.get(name, ()))
        return not (is_opaque(atom) or name.startswith(UNSTATED) or name in link.constrained or has_values)

    if link.cue in ("condition", "proportional") or any(map(is_atom, world.written)):
        return False
    if any(isinstance(x, t.Integral) and x.applied for x in t.walk(*world.sides)):  # of a density, perhaps
        return False
    if any(x.params[2:] for x in world.facts):  # authors list many arguments in any order
        return False
    if any(
        x.applied and isinstance(x, t.Add) and t.ONE in x.terms for x in world.written
    ):  # a total, perhaps
        return False
    is_worked = link.length > 1 or any(x.params for x in world.facts)
    return is_worked and all(side.size >= _LONG and all(map(is_free, atoms(side))) for side in world.sides)


def is_bypassed(link: Link, space: Space) -> bool:
    """Whether the right side equals the one before the left, which is then the wrong one."""
    sides = link.readings[0].sides
    if not link.earlier or any(map(is_atom, sides)):
        return False
    own = islice(worlds((link.earlier, sides[1]), link.facts, space), 12)
    return any(x.agreement == 1 for x in own if all(y.in_force and not y.is_special for y in x.facts))
