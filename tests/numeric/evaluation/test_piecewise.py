"""Formulas in cases. The expected values are worked by hand."""

import math

import pytest

import symrep

LET = ["x: real", "T: real > 0", "N: integer >= 1"]
HAZARD = "Piecewise((1, t < 2), (t - 1, t >= 2))"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("Piecewise((1/0, 1 > 2), (5, True))", 5),
        ("Sum(Piecewise((1/(k - 3), k != 3), (7, True)), (k, 1, 5))", 7),
        ("Sum(Piecewise((k, k <= 3), (1/2^k, True)), (k, 1, oo))", 6.125),
        (f"Integral({HAZARD}, (t, 0, 4))", 6),
        ("Integral(Piecewise((1, t^2 < 2), (0, True)), (t, -3, 3))", 2 * math.sqrt(2)),
        ("Integral(Piecewise((sqrt(Abs(t - 1) - 1), 2 <= t < oo), (0, True)), (t, 0, 3))", 2 / 3),
        ("Integral(Piecewise((1, t <= 1), (exp(1 - t), True)), (t, 0, oo))", 2),
        ("Integral(sign(t - 1)*t, (t, 0, 3))", 3.5),
        ("Integral(Piecewise((100, t = 1), (1, True)), (t, 0, 2))", 2),
        ("Subs(diff(Piecewise((x^2, x > 1), (0, True)), x), x, 3)", 6),
        ("Subs(diff(Piecewise((x^2, x > 0), (0, True)), x), x, 0)", 0),
        ("Subs(diff(Piecewise((0, x = 0), (x, True)), x), x, 0)", 1),
        ('Limit(sign(x), x, 0, "-")', -1),
        ("Limit(Piecewise((7, x = 0), (x + 1, True)), x, 0)", 1),
        ("Limit(Piecewise((N, N < 10), (1/N + 2, True)), N, oo)", 2),
    ],
)
def test_a_value(formula, expected):
    assert float(symrep.evaluate(formula, let=LET).value) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    "formula",
    [
        "Piecewise((1, 1 > 2))",
        "Limit(sign(x), x, 0)",
        "Subs(diff(sign(x), x), x, 0)",
        "Integral(Piecewise((1, t < 1)), (t, 0, 2))",
        "Piecewise((1, sqrt(2)^2 > 2), (2, True))",
    ],
)
def test_no_value_is_made_up(formula):
    assert symrep.evaluate(formula, let=LET).value.kind in ("undefined", "unknown")


def test_an_optimum_beside_a_jump():
    found = symrep.optimize("Piecewise((100/T + T, T <= 5), (100/T + T + 9, True))", "T", let=LET)
    assert "= 25" in repr(found) and "at T = 5" in repr(found) and "proved global" in repr(found)


def test_arrays():
    assert symrep.lambdify("x", "x*sign(x)", let=LET)([-2, 0, 3]).tolist() == [2, 0, 3]
