"""A sum or product with dots in it, where the terms beside them differ only in numbers that run evenly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from symrep.documents.reading.quantities import Unreadable, tidy
from symrep.formula import tree as t
from symrep.formula.linear import Linear, linear
from symrep.formula.tree import Expr, Node, Sym

DOTS = Sym("...")
Path = tuple[int, ...]
_UNCLEAR = "the pattern of its dots is not plain"


def filled(parts: Sequence[Expr], kind: type[t.Sum | t.Product]) -> list[Expr]:
    """`parts` with a `kind` in place of each DOTS and the terms that it continues."""
    if DOTS not in parts:
        return list(parts)
    place = parts.index(DOTS)
    before, after = list(parts[:place]), list(parts[place + 1 :])
    if not before or DOTS in after[:1]:
        raise Unreadable(_UNCLEAR)
    last = before.pop()
    steps = _steps(before[-1], last) if before else None
    gaps = _gaps(last, after[0]) if after else None
    if gaps and not steps:
        steps = {path: Fraction(_direction(gap)) for path, gap in gaps.items()}
    if not steps or (after and (not gaps or gaps.keys() != steps.keys())):
        raise Unreadable(_UNCLEAR)
    counts = {gap.times(1 / steps[path]) for path, gap in (gaps or {}).items()}
    if len(counts) > 1 or any(x.denominator != 1 for c in counts for x in (c.constant, *c.terms.values())):
        raise Unreadable(_UNCLEAR)
    first, term = 0, last
    while before and (own := _steps(before[-1], term)):
        if own != steps:
            raise Unreadable(_UNCLEAR)
        first, term = first - 1, before.pop()
    is_data = (
        not any(x.free or x.applied for x in parts if x is not DOTS) and kind is t.Sum and term is not t.ONE
    )
    if is_data and first > -2:
        raise Unreadable(_UNCLEAR)
    index = Sym(
        next(x for x in ("j", "k", "l", "j1", "j2", "j3") if all(x != y.name for y in last.free)), True
    )
    body = _running(last, (), {path: (index + (first - 1)) * step for path, step in steps.items()})
    assert isinstance(body, Expr)
    end = counts.pop().plus(Linear({}, Fraction(1 - first))).written() if after else t.OO
    return filled([*before, kind(body, index, t.ONE, end), *after[1:]], kind)


def _direction(gap: Linear) -> int:
    ways = {weight > 0 for weight in gap.terms.values()} or {gap.constant > 0}
    return 1 if True in ways else -1


def _steps(one: Expr, other: Expr) -> dict[Path, Fraction] | None:
    gaps = _gaps(one, other)
    return (
        {x: gap.constant for x, gap in gaps.items()}
        if gaps and not any(x.terms for x in gaps.values())
        else None
    )


def _gaps(one: Expr, other: Expr) -> dict[Path, Linear] | None:
    try:
        return dict(_differences(one, other, ()))
    except Unreadable:
        return None


def _differences(one: Node, other: Node, path: Path) -> Iterator[tuple[Path, Linear]]:
    if one is other:
        return
    if isinstance(one, Expr) and isinstance(other, Expr):
        if isinstance(other, t.Pow) and other.base is one:
            one = one**1
        gap = linear(other).plus(linear(one), -1)
        if not isinstance(one, t.Div | t.Mul) and all(isinstance(x, Sym) for x in gap.terms):
            if any(x.denominator != 1 for x in (gap.constant, *gap.terms.values())):
                raise Unreadable(_UNCLEAR)
            yield from [(path, gap)] * bool(gap.terms or gap.constant)
            return
    if (
        not one.children
        or len(one.children) != len(other.children)
        or one.rebuild(other.children) is not other
    ):
        raise Unreadable(_UNCLEAR)
    for place, pair in enumerate(zip(one.children, other.children, strict=True)):
        yield from _differences(*pair, (*path, place))


def _running(node: Node, path: Path, moves: dict[Path, Expr]) -> Node:
    if path in moves and isinstance(node, Expr):
        return tidy(node + moves[path])
    if isinstance(node, Sym) and (*path, 1) in moves:
        node = node**1
    children = [_running(child, (*path, place), moves) for place, child in enumerate(node.children)]
    return node.rebuild(children) if children else node
