"""Where `floor`, `Abs`, `Min`, `Max` and cases change from one formula to another."""

from __future__ import annotations

from functools import lru_cache

from flint import arb, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import ZERO, Number, between, certain_sign, exact, fraction
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.errors import Imprecise, NoValue
from symrep.numeric.balls.roots import Bracket
from symrep.numeric.contents import SWITCHES, calls
from symrep.numeric.derivative import derivative
from symrep.numeric.statements import chosen


@lru_cache(maxsize=1024)
def switch(body: Expr, x: Sym) -> t.Call | t.Piecewise | None:
    """An innermost of these functions that depends on `x`, and on no variable that `body` binds."""

    def search(node: t.Node, bound: frozenset[Sym]) -> t.Call | t.Piecewise | None:
        if x not in node.free or x in bound:
            return None
        if isinstance(node, t.Piecewise) and bound.isdisjoint(node.condition.free):
            return search(node.condition, bound) or node  # a case that does not hold need have no value
        for i, child in enumerate(node.children):
            if found := search(child, bound | {node.var} if isinstance(node, t.Binder) and not i else bound):
                return found
        if isinstance(node, t.Call) and (node.name in SWITCHES or node.name == "_sign"):
            return None if node.free & bound else node
        return None

    return search(body, frozenset())


def resolve(
    node: t.Call | t.Piecewise, x: Sym, frame: Frame, a: fmpq, b: fmpq
) -> Expr | tuple[fmpq, fmpq] | None:
    """A simpler formula that equals `node` strictly between `a` and `b`; or else the ends of a short
    interval, which may be a point, to cut out; or None if the range is too long to tell."""
    if isinstance(node, t.Piecewise):
        return _case(node, x, frame, a, b)
    if node.name in ("Min", "Max") and len(node.args) == 1:
        return node.args[0]
    g = node.args[0] if len(node.args) == 1 else node.args[0] - node.args[1]

    def at(formula: Expr, place: Number) -> Number:
        return frame.bind(x, place).get(formula)

    values = frame.attempt(g, x, between(a, b))
    if not values.is_finite():
        return None
    try:
        slope = at(derivative(g, x), between(a, b))
    except NoValue:
        slope = arb.nan()
    monotone, way = certain_sign(slope) is not None, -1 if slope < 0 else 1
    low, high = (at(g, a), at(g, b))[::way] if monotone else (values, values)
    if node.name == "floor":
        level = fmpq(exact(low if type(low) is fmpq else low.lower()).floor())
        if high < level + 1 or (monotone and high <= level + 1 and low < high):
            return t.number(fraction(level))
        level = max(level + 1, fmpq(exact((low + high) / 2).floor()))
    elif node.name == "_sign" and low == 0 and high == 0:
        return t.Call("_sign", (t.ZERO,))
    elif low >= 0 or high <= 0:
        return _branch(node, bool(low >= 0))
    else:
        level = ZERO
    if not monotone or slope == 0:
        return None
    if type(low) is fmpq and type(high) is fmpq:  # a straight line has its root exactly here
        guess = (a if way > 0 else b) + way * (b - a) * (level - low) / (high - low)
        if a < guess < b and at(g, guess) == level:
            return guess, guess
    root = Bracket(a, b)
    root.close_in(lambda place: way * (frame.attempt(g, x, place) - level))
    margin = root.hi - root.lo  # so that g has a clear sign at the ends of the cut
    return (max(a, root.lo - margin), min(b, root.hi + margin)) if 1024 * margin < b - a else None


def _case(node: t.Piecewise, x: Sym, frame: Frame, a: fmpq, b: fmpq) -> Expr | tuple[fmpq, fmpq] | None:
    cuts: list[tuple[fmpq, fmpq]] = []

    def sign(g: Expr) -> int:
        """An analytic g that keeps to one side, and is not 0 in the middle, has too few zeros to count."""
        side = resolve(t.Call("_sign", (g,)), x, frame, a, b) if x in g.free else t.ONE
        middle = certain_sign(frame.attempt(g, x, (a + b) / 2))
        cuts.extend([side] if isinstance(side, tuple) else [])
        is_nil = x not in g.free or side is t.Call("_sign", (t.ZERO,))
        if (
            not isinstance(side, Expr)
            or middle is None
            or not (middle or is_nil)
            or (x in g.free and calls(g) & SWITCHES)
        ):
            raise Imprecise("it cannot be told which case holds")
        return middle

    try:
        found = chosen(t.Piecewise(node.condition, t.ONE, (t.ZERO,)), sign)
    except Imprecise:
        return cuts[0] if cuts else None
    return node.value if found is t.ONE else node.rest[0] if node.rest else t.ONE / t.ZERO


def _branch(node: t.Call, above: bool) -> Expr:
    if len(node.args) == 1:
        size = node.args[0] if node.name == "Abs" else t.ONE
        return size if above else -size
    kept = node.args[above != (node.name == "Max")]
    return t.Call(node.name, (kept, *node.args[2:])) if node.args[2:] else kept
