"""Moving a symbol out of a summand, as in Sum(b^(N-n)) = b^N*Sum(b^(-n)), so that the sum can be carried."""

from __future__ import annotations

from functools import lru_cache, reduce

from symrep.formula import tree as t
from symrep.formula.tree import ONE, Expr, Sym
from symrep.numeric.balls.errors import OutOfReach

_MOST_TERMS = 32
_ENTANGLED = "the terms of the series could not be taken apart"
#: A sum of products, each of a factor without the index and a factor without the outer symbol.
Pairs = list[tuple[Expr, Expr]]


@lru_cache(maxsize=256)
def separated(node: t.Sum | t.Integral, outer: Sym) -> Expr | None:
    """`node` through sums or integrals whose bodies lack `outer`. Where it is defined, it equals `node`."""
    try:
        pairs = products(node.body, node.var, outer)
    except OutOfReach:
        return None
    return t.total(_times(out, type(node)(inner, node.var, node.lo, node.hi)) for out, inner in pairs)


def _times(x: Expr, y: Expr) -> Expr:
    """Unlike `terms.times`, it is undefined wherever a factor is."""
    return y if x is ONE else x if y is ONE else t.Mul((x, y))


def _cross(left: Pairs, right: Pairs) -> Pairs:
    if len(left) * len(right) > _MOST_TERMS:
        raise OutOfReach(_ENTANGLED)
    return [(_times(a, c), _times(b, d)) for a, b in left for c, d in right]


def products(node: Expr, index: Sym, outer: Sym) -> Pairs:
    def split(part: Expr) -> Pairs:
        return products(part, index, outer)

    def single(part: Expr) -> tuple[Expr, Expr]:
        pairs = split(part)
        if len(pairs) > 1:
            raise OutOfReach(_ENTANGLED)
        return pairs[0]

    def summands(part: Expr) -> tuple[Expr, Expr]:
        terms = [_times(*pair) for pair in split(part)]
        if any({index, outer} <= term.free for term in terms):
            raise OutOfReach(_ENTANGLED)
        inside = [term for term in terms if index in term.free]
        return t.total(term for term in terms if index not in term.free), t.total(inside)

    if outer not in node.free:
        return [(ONE, node)]
    if index not in node.free:
        return [(node, ONE)]
    match node:
        case t.Neg(arg):
            return [(t.Neg(out), inner) for out, inner in split(arg)]
        case t.Add(terms):
            return _cross([pair for term in terms for pair in split(term)], [(ONE, ONE)])
        case t.Mul(factors):
            return reduce(_cross, map(split, factors))
        case t.Div(num, den):
            out, inner = single(den)
            return _cross(split(num), [(t.Div(ONE, out), t.Div(ONE, inner))])
        case t.Pow(base, t.Num() as n) if n.value in range(1, 6):
            return reduce(_cross, [split(base)] * int(n.value))
        case t.Pow(base, exponent) if not {index, outer} & base.free:
            out, inner = summands(exponent)
            return [(t.Pow(base, out), t.Pow(base, inner))]
        case t.Call("exp", (arg,)):
            out, inner = summands(arg)
            return [(t.Call("exp", (out,)), t.Call("exp", (inner,)))]
        case t.Sum(_, _, lo, hi) if outer not in lo.free | hi.free and (apart := separated(node, outer)):
            return split(apart)
    raise OutOfReach(_ENTANGLED)
