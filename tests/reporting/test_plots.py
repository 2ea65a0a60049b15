import math

import pytest

from symrep.reporting.document import Series
from symrep.reporting.plots import curves, render, surface


def figure():
    return curves([Series("_a $x$", [1, 2, 3], [1, math.nan, 2]), Series("b", [1], [1], "points")], "N", "$")


@pytest.mark.parametrize(("format", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_the_same_figure_gives_the_same_bytes(format, start):
    assert render(figure(), format) == render(figure(), format)
    assert render(figure(), format).startswith(start)


def test_points_take_the_colour_of_their_line():
    line, points = figure().axes[0].lines
    assert line.get_color() == points.get_color() and points.get_linestyle() == "None"


@pytest.mark.parametrize("z", [[[1, 1], [1, 1]], [[math.nan] * 2] * 2, [[1, math.inf], [2, 3]]])
def test_degenerate_surfaces(z):
    assert render(surface([0, 1], [0, 1], z, "T", "N", "C"), "png")
