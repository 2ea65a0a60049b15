"""Printed decimals as intervals."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from symrep.documents.judging.samples import Values
from symrep.documents.judging.worlds import World, agreement
from symrep.formula import tree as t
from symrep.formula.tree import Expr


def printed(side: Expr) -> t.Num | None:
    """The number that a side is, but for its sign, a percent sign or a power of ten."""
    match side:
        case t.Neg(inner) | t.Div(inner, t.Num("100")) | t.Mul((inner, t.Pow(t.Num("10")))):
            return printed(inner)
    return side if isinstance(side, t.Num) else None


def slack(world: World, is_generous: bool = False) -> Values:
    """How far the sides may differ if each rounded number is off by half a unit in its last place.

    A number is taken as rounded if it is a whole side, or a decimal of three places that is new on the right.
    If `is_generous` so is any like 0.37, and each may be off by a whole unit.
    """
    total = np.zeros_like(world.values[0])
    for place, side in enumerate(world.sides):
        others = set(t.walk(world.sides[1 - place]))
        for number in (x for x in t.walk(side) if isinstance(x, t.Num)):
            whole, _, places = number.text.partition(".")
            figures = len((whole + places).lstrip("0")) * bool(places)
            is_result = number is printed(side) and bool(places or not _is_whole(world))
            is_odd = figures > 3 or (figures > 1 and not places.endswith(("0", "5")))
            is_new = place and len(places) > 2 and figures > 1 and number not in others
            if (
                halves := 2 * (is_result or is_odd)
                if is_generous
                else bool((is_result and number.text[1:]) or is_new)
            ):
                moved = t.number(number.value + Fraction(halves, 2 * 10 ** len(places)))
                change = world.of(t.substitute(side, {number: moved})) - world.values[place]
                total = total + np.nan_to_num(np.abs(change))
    return total


def tolerance(world: World) -> Fraction | None:
    """The slack of two numbers, a little enlarged so that it is short."""
    own = float(slack(world)[0])
    return Fraction(f"{own * 1.006:.3g}") if 0 < own < np.inf else None


def agrees_as_printed(world: World) -> bool:
    has_decimals = any(isinstance(x, t.Num) and "." in x.text for x in t.walk(*world.sides))
    if np.isnan(world.agreement) or not (has_decimals or any(map(printed, world.sides))):
        return False
    return agreement(*world.values, slack(world)) == 1


def is_rounded(world: World) -> bool:
    """Whether its numbers may be anything but exact integers."""
    results = (x.text for side in world.sides if (x := printed(side)))
    has_decimals = any(isinstance(x, t.Num) and "." in x.text for x in t.walk(*world.sides))
    return has_decimals or any(x.endswith("0") or not _is_whole(world) for x in results)


def _is_whole(world: World) -> bool:
    values = np.concatenate(world.values)
    return bool(np.all(np.isnan(values) | (np.abs(values - np.rint(values)) < 1e-7 + 1e-12 * np.abs(values))))
