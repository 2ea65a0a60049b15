"""Curves and surfaces. Figures are plain objects: nothing here touches pyplot or any global setting."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from symrep.reporting.document import Series

FORMATS = ("pdf", "svg", "png")
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_MARKERS = "os^Dv<>"
_MOST_LABELS = 14
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def _whole_ticks(axis: Any, values: Sequence[float]) -> None:
    if all(float(value).is_integer() for value in values):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def curves(series: Sequence[Series], xlabel: str, ylabel: str) -> Figure:
    labels = [_plain(curve.label) for curve in series if curve.label]
    crowded = len(labels) > 4
    figure = _figure(6.4, 3.8 + 0.2 * crowded * (min(len(labels), _MOST_LABELS) // 3))
    axes = figure.add_subplot(xlabel=_plain(xlabel), ylabel=_plain(ylabel))
    lines, index = [], -1
    for before, curve in zip((None, *series), series, strict=False):
        index += not (before and before.style == "line" and curve.style == "points")
        lines += axes.plot(
            curve.x,
            curve.y,
            color=_COLOURS[index % len(_COLOURS)],
            linestyle="none" if curve.style == "points" else "-",
            linewidth=1.3,
            marker="" if curve.style == "line" and len(curve.x) > 1 else _MARKERS[index % len(_MARKERS)],
            markersize=4.5 if curve.style == "points" else 2.5,
            markerfacecolor="none" if curve.style == "points" else None,
        )
    _whole_ticks(axes.xaxis, [x for curve in series for x in curve.x])
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92", linewidth=0.6)
    lines = [line for line, curve in zip(lines, series, strict=True) if curve.label]
    if 0 < len(labels) <= _MOST_LABELS:
        if crowded:
            figure.legend(lines, labels, frameon=False, fontsize="small", loc="outside lower center", ncols=2)
        else:
            axes.legend(lines, labels, frameon=False, fontsize="small")
    return figure


def surface(
    x: Sequence[float],
    y: Sequence[float],
    z: Sequence[Sequence[float]],
    xlabel: str,
    ylabel: str,
    zlabel: str,
    mark: tuple[float, float] | None = None,
) -> Figure:
    """`z[i][j]` is the height at `x[i]`, `y[j]`. Beside the surface is its map, with a star at `mark`."""
    figure = _figure(10, 4.2)
    heights = np.ma.masked_invalid(np.array(z, dtype=float))
    across, along = np.meshgrid(x, y, indexing="ij")
    labels = {"xlabel": _plain(xlabel), "ylabel": _plain(ylabel)}
    solid: Any = figure.add_subplot(1, 2, 1, projection="3d", zlabel=_plain(zlabel), **labels)
    solid.plot_surface(across, along, heights, cmap="viridis", linewidth=0, rcount=60, ccount=60)
    solid.view_init(22, -50)
    solid.set_box_aspect(None, zoom=0.85)
    flat = figure.add_subplot(1, 2, 2, **labels)
    if heights.count():
        # Bands of equal area, so that a steep wall does not leave the valley all one colour.
        levels = np.unique(np.quantile(heights.compressed(), np.linspace(0, 1, 13)))
        banding = {"levels": levels, "norm": BoundaryNorm(levels, 256)} if len(levels) > 1 else {"levels": 1}
        bands = flat.contourf(across, along, heights, **banding)
        figure.colorbar(bands, ax=flat, label=_plain(zlabel), format="%.5g")
    if mark:
        flat.plot(*mark, marker="*", markersize=13, color="white", markeredgecolor="black", clip_on=False)
    for axes in (solid, flat):
        _whole_ticks(axes.xaxis, x)
        _whole_ticks(axes.yaxis, y)
    return figure


def render(figure: Figure, format: str) -> bytes:
    """The same figure always gives the same bytes."""
    output = io.BytesIO()
    with rc_context({"svg.hashsalt": "symrep", "pdf.fonttype": 42}):
        figure.savefig(output, format=format, dpi=150, metadata=_UNDATED[format])
    return output.getvalue()
