"""`--plot`: curves, or a surface where two symbols each have many values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from symrep.api.numbers import Best, Evaluation, label
from symrep.files.paths import write_atomically
from symrep.formula.errors import InputError
from symrep.formula.tree import Expr
from symrep.numeric.balls.arithmetic import ball, rational
from symrep.numeric.evaluation import grids
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.evaluation.settings import Range
from symrep.reporting import plots
from symrep.reporting.document import Series

_MOST_CURVES = 8


def _format(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def check(path: str) -> None:
    if _format(path) not in plots.FORMATS:
        raise InputError(f"a plot is written to a file that ends in .pdf, .svg or .png, not to '{path}'")


def _save(figure: Figure, path: str) -> None:
    write_atomically(Path(path), plots.render(figure, _format(path)))


def _places(points: Sequence[grids.Coordinate]) -> list[float]:
    return [float(Evaluator(x).value() if isinstance(x, Expr) else ball(rational(x))) for x in points]


def evaluation(result: Evaluation, path: str) -> None:
    axes = {symbol: points for symbol, points in result.axes.items() if len(points) > 1}
    if not axes:
        raise InputError("a plot needs a symbol with a range of values, as in --set N=1..40")
    heights = np.array(list(map(float, result.values))).reshape([len(points) for points in axes.values()])
    x = max(axes, key=lambda symbol: len(axes[symbol]))
    others = {symbol: points for symbol, points in axes.items() if symbol is not x}
    if len(axes) == 2 and grids.size(others) > _MOST_CURVES:
        one, two = map(_places, axes.values())
        first, second = axes
        _save(plots.surface(one, two, heights.tolist(), first.name, second.name, str(result.formula)), path)
        return
    if grids.size(others) > 100:
        raise InputError("that would be more than 100 curves: give fewer symbols a range")
    lines = np.moveaxis(heights, list(axes).index(x), -1).reshape(-1, len(axes[x]))
    names = product(*([f"{symbol} = {label(point)}" for point in others[symbol]] for symbol in others))
    places, dotted = _places(axes[x]), x.integer and len(axes[x]) <= 100
    series = [
        Series(", ".join(name), places, line.tolist(), "both" if dotted else "line")
        for name, line in zip(names, lines, strict=True)
    ]
    _save(plots.curves(series, x.name, str(result.formula)), path)


def _around(span: Range, best: float, count: int) -> list[Fraction]:
    """Points of a range: all of it, unless it is endless or holds many integers; then about the optimum."""
    whole, centre = span.symbol.integer, Fraction(best) if math.isfinite(best) else None
    lo = span.lo if span.lo is not None else 3 * min(centre or Fraction(0), span.hi or Fraction(0)) - 20
    hi = lo + (100 if centre is None else max(3 * (centre - lo), Fraction(20 * whole)) or 1)
    if span.hi is not None:
        hi = min(hi, span.hi) if whole and span.hi - lo > count else span.hi
    points = [lo + (hi - lo) * i / count for i in range(count + 1)]
    return sorted({Fraction(round(x)) for x in points}) if whole else points


def optima(found: Sequence[Best], path: str) -> None:
    """The formula about each optimum, with the optimum marked."""
    first = found[0]
    spans, name = first.optimum.searched, str(first.formula)
    if len(spans) == 2 and len(found) == 1 and not first._curve:
        x, y = (float(value) for value in first.at.values())
        axes = {span.symbol: _around(span, best, 60) for span, best in zip(spans, (x, y), strict=True)}
        one, two = map(_places, axes.values())
        heights = list(map(float, grids.on_grid(Evaluator(first.closed), axes, 6)))
        rows = [heights[i : i + len(two)] for i in range(0, len(heights), len(two))]
        mark = (x, y) if math.isfinite(x + y) else None
        _save(
            plots.surface(one, two, rows, spans[0].symbol.name, spans[1].symbol.name, name, mark=mark), path
        )
        return
    if len(spans) != 1 and not first._curve:
        raise InputError("optima can be drawn over one symbol, or a single optimum over two")
    symbol, series = spans[0].symbol, []
    furthest = max(float(best.at[symbol.name]) for best in found)
    points = _around(spans[0], furthest, 200)
    for best in found:
        curve = best._curve or zip(
            _places(points),
            map(float, grids.on_grid(Evaluator(best.closed), {symbol: points}, 6)),
            strict=True,
        )
        across, heights = map(list, zip(*curve, strict=True))
        given = ", ".join(f"{other} = {value}" for other, value in best.given.items())
        places = [float(at[symbol.name]) for at in (best.at, *best.ties)]
        series.append(Series(given, across, heights))
        series.append(Series("", places, [float(best.value)] * len(places), "points"))
    _save(plots.curves(series, symbol.name, name), path)
