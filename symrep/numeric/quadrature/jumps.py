"""Where `floor`, `Abs`, `Min` and `Max` change from one formula to another."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from flint import arb, ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import FUNCTIONS, ZERO, Number, ball, between, exact, fraction
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.frames import Frame
from symrep.numeric.derivative import derivative


@lru_cache(maxsize=1024)
def switch(body: Expr, x: Sym) -> t.Call | None:
    """An innermost of these functions that depends on `x`, and on no variable that `body` binds."""

    def search(node: t.Node, bound: frozenset[Sym]) -> t.Call | None:
        if x not in node.free or x in bound:
            return None
        for i, child in enumerate(node.children):
            if found := search(child, bound | {node.var} if isinstance(node, t.Binder) and not i else bound):
                return found
        named = isinstance(node, t.Call) and node.name in ("floor", "Abs", "Min", "Max", "_sign")
        return node if named and isinstance(node, t.Call) and not node.free & bound else None

    return search(body, frozenset())


def resolve(node: t.Call, x: Sym, frame: Frame, a: fmpq, b: fmpq) -> Expr | tuple[fmpq, fmpq] | None:
    """A simpler formula that equals `node` strictly between `a` and `b`; or else the ends of a short
    interval, which may be a point, to cut out; or None if the range is too long to tell."""
    if node.name in ("Min", "Max") and len(node.args) == 1:
        return node.args[0]
    g = node.args[0] if len(node.args) == 1 else node.args[0] - node.args[1]

    def at(formula: Expr, place: Number) -> Number:
        return frame.bind(x, place).get(formula)

    try:
        values = ball(at(g, between(a, b)))
    except NoValue:
        return None
    try:
        slope = at(derivative(g, x), between(a, b))
        monotone = slope > 0 or slope < 0 or slope == 0
    except NoValue:
        monotone = False
    low, high = (at(g, a), at(g, b))[:: -1 if slope < 0 else 1] if monotone else (values, values)
    if node.name == "floor":
        level = _floor(low if type(low) is fmpq else low.lower())
        if high < level + 1 or (monotone and high <= level + 1 and low < high):
            return t.number(fraction(level))
        level = max(level + 1, _floor(ball((low + high) / 2).mid()))
    elif node.name == "_sign" and low == 0 and high == 0:
        return t.Call("_sign", (t.ZERO,))
    elif low >= 0 or high <= 0:
        return _branch(node, bool(low >= 0))
    else:
        level = ZERO
    if not monotone or slope == 0:
        return None
    return _root(lambda place: at(g, place) - level, lambda place: at(derivative(g, x), place), a, b)


def _floor(x: Number) -> fmpq:
    found: fmpq = FUNCTIONS["floor"](exact(x), budget=0)
    return found


def _branch(node: t.Call, above: bool) -> Expr:
    if len(node.args) == 1:
        size = node.args[0] if node.name == "Abs" else t.ONE
        return size if above else -size
    kept = node.args[above != (node.name == "Max")]
    return t.Call(node.name, (kept, *node.args[2:])) if node.args[2:] else kept


def _root(
    g: Callable[[Number], Number], slope: Callable[[Number], Number], a: fmpq, b: fmpq
) -> tuple[fmpq, fmpq] | None:
    """By Newton's method on intervals. The cut is a little wider, so that g has a sign at its ends."""
    around, middle = between(a, b), (a + b) / 2
    for _ in range(ctx.prec):
        step = middle - g(middle) / (rate := slope(around))
        if type(step) is fmpq and type(rate) is fmpq and a < step < b:
            return step, step
        if not (ball(step).is_finite() and ball(step).overlaps(around)):
            return None
        before, around = around, around.intersection(ball(step))
        middle = exact(around)
        if not around.rad() < before.rad() * 0.75:
            break
    margin = exact(16 * around.rad() + abs(around) * arb(2) ** (4 - ctx.prec))
    return (max(a, middle - margin), min(b, middle + margin)) if 1024 * margin < b - a else None
