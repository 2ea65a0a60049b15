"""A formula's values on a grid, computed in the order in which its sums are carried."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, product

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.value import Value
from symrep.numeric.contents import laws
from symrep.numeric.evaluation.certified import Evaluator

Coordinate = Fraction | int | Expr
Axes = Mapping[Sym, Sequence[Coordinate]]
#: Told how many of how many steps are done.
Progress = Callable[[int, int], None]


def innermost(formula: Expr, lengths: Mapping[Sym, int]) -> Sym:
    """The symbol to vary fastest: one that counts terms, or else the one with most values."""
    ends = [part.hi for part in t.walk(formula) if isinstance(part, t.Sum | t.Product | t.Integral)]
    counts = t.total([*ends, *(law.args[0] for law in laws(formula))]).free
    return max(lengths, key=lambda x: (lengths[x] > 1, x in counts and x.integer, x in counts, lengths[x]))


def on_grid(f: Evaluator, axes: Axes, digits: int, progress: Progress | None = None) -> list[Value]:
    """The values at every combination of coordinates, with the last axis changing fastest."""
    f.require(axes)
    if not axes:
        return [f.value({}, digits)]
    inner = innermost(f.formula, {symbol: len(points) for symbol, points in axes.items()})
    strides, total = {}, 1
    for symbol in reversed(list(axes)):
        strides[symbol], total = total, total * len(axes[symbol])
    outer = [symbol for symbol in axes if symbol is not inner]
    found, done = [Value("unknown")] * total, 0
    for places in product(*(range(len(axes[symbol])) for symbol in outer)):
        at = {symbol: axes[symbol][i] for symbol, i in zip(outer, places, strict=True)}
        place = sum(strides[symbol] * i for symbol, i in zip(outer, places, strict=True))
        for value in _line(f, at, inner, axes[inner], digits):
            found[place] = value
            place, done = place + strides[inner], done + 1
            if progress and (f.costly or done % 64 == 0):
                progress(done, total)
    return found


def _line(
    f: Evaluator, at: Mapping[Sym, Coordinate], inner: Sym, points: Sequence[Coordinate], digits: int
) -> Iterator[Value]:
    if not isinstance(points, list):
        yield from f.column(at, inner, points, digits)
        return
    for irrational, run in groupby(points, lambda point: isinstance(point, Expr)):
        if irrational:
            yield from (f.value({**at, inner: point}, digits) for point in run)
        else:
            yield from f.column(at, inner, list(run), digits)


def size(axes: Axes) -> int:
    return math.prod(map(len, axes.values()))
