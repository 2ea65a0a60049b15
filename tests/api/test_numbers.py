"""The Python functions, and the papers' reference values, which were computed independently of symrep."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from symrep.api.numbers import evaluate, lambdify, optimize
from symrep.formula.errors import InputError

ACCEPTANCE = Path(__file__).parents[1] / "acceptance"
ZHANG_WANG, SUTHA = ACCEPTANCE / "zhang-wang.toml", ACCEPTANCE / "sutha-sridhar.toml"
GOVINDARAJU = ACCEPTANCE / "govindaraju-rizwan-thangaraj.toml"
RATIOS = {"a": "1/(0.495/1.005 + 0.505/1.1)", "b": "1/(0.495/0.95 + 0.505/0.85)"}
BIVARIATE = {
    "H(n, T)": "cdf_geometric_exponential(n, T, a, lambda)",
    "U(T, N)": "uptime_geometric_exponential(N, T, a, lambda)",
    "D(T, N)": "Sum((mu/b^(n-1)*(1 - p) + p)*H(n, T), (n, 1, N-1))",
    "G(T, N)": "(c*D(T, N) + R + c_p*tau - r*U(T, N))/(U(T, N) + D(T, N) + tau)",
}


def check(formula, expected, values, file, **options):
    digits = len(Decimal(expected).as_tuple().digits)
    found = evaluate(formula, values, file=file, digits=digits, **options).value
    assert (found.kind, found.text) == ("certified", expected)


def test_zhang_and_wang():
    check("cost(7)", "-41.3786444754962352955783769669391399750927767", "table-1", ZHANG_WANG)
    check("cost(N)", "15.0000000000000000000", ["table-1", "N=oo"], ZHANG_WANG)
    check("cost(7)", "-40.7281561", ["table-1", "mu=20/B"], ZHANG_WANG)
    check("A", "1.0865", "table-1", ZHANG_WANG)


def test_sutha_and_sridhar():
    check("B18(14)", "0.9975053316", "table-cost", SUTHA)
    check("B11(14)", "1.026318269", "table-cost", SUTHA)
    check("C17(14)", "3.2307535593", "table-cost", SUTHA)
    for auxiliary, first in (("B18(N)", "15"), ("B11(N)", "14")):
        rows = evaluate(auxiliary, ["table-cost", "N=1..20"], file=SUTHA)
        assert next(at["N"] for at, value in rows if value.lower >= 1) == first
    best = optimize("C17(N)", "N", "table-cost", file=SUTHA)
    assert best.at["N"].text == "14" and best.is_global
    improving = optimize("C17(N)", "N", ["table-cost", "a=1.05", "alpha=0.5"], file=SUTHA, digits=3)
    assert (improving.at["N"].text, improving.value.text, improving.is_global) == ("oo", "-10.0", True)


def test_govindarajus_ratios():
    check("a", "1.0508305", RATIOS, GOVINDARAJU)
    check("b", "0.8967240", RATIOS, GOVINDARAJU)


@pytest.mark.parametrize(
    ("p", "count", "cost"),
    [
        ("0", "5", "-531.210956"),
        ("0.3", "6", "-542.536992"),
        ("0.5", "7", "-551.205910"),
        ("0.7", "9", "-561.298414"),
        ("0.9", "12", "-574.630913"),
        ("1", "41", "-588.732692"),
    ],
)
def test_govindarajus_n_policy(p, count, cost):
    best = optimize("C(N)", "N", ["table-1", RATIOS, {"p": p}], file=GOVINDARAJU, digits=9)
    assert (best.at["N"].text, best.value.text, best.is_global) == (count, cost, True)


def test_govindarajus_bivariate_cost():
    values = ["table-1", RATIOS]
    check("G(301, 31)", "-403.93263748303047790857", [*values, "p=0.5"], GOVINDARAJU, define=BIVARIATE)
    check("G(41, 11)", "458.81418254426866411", values, GOVINDARAJU, define=BIVARIATE)
    grid = evaluate("G(T, N)", [*values, "T=1..400:57", "N=1..50"], file=GOVINDARAJU, define=BIVARIATE)
    assert len(grid) == 400 and all(value.lower > -600 for _, value in grid)


@pytest.mark.parametrize(("p", "count", "cost"), [("0", "6", "-534.9358"), ("0.5", "7", "-553.6489")])
def test_no_finite_age_is_best(p, count, cost):
    values = ["table-1", RATIOS, {"p": p}]
    best = optimize("G(T, N)", ["T", "N"], values, file=GOVINDARAJU, define=BIVARIATE, digits=7)
    assert (best.at["T"].text, best.at["N"].text, best.value.text) == ("oo", count, cost)
    assert "searched range" in best.scope and not best.is_global


def test_a_series_that_only_looks_convergent():
    given = {"values": ["table-1", RATIOS, "T=2000"], "file": GOVINDARAJU, "define": BIVARIATE}
    near, far = (float(evaluate(f"mu*H({n}, T)/b^{n}", **given).value) for n in (100, 200))
    assert 1e-11 < near < 1e-9 and 1e-7 < far < 1e-5
    total = evaluate("Sum(mu*H(n, T)/b^n, (n, 1, oo))", **given).value
    assert (total.kind, total.note) == ("infinite", "the series diverges to oo")


def test_sympy_in_and_out():
    n, k = sp.symbols("n k", integer=True, positive=True)
    a, x = sp.symbols("a x", positive=True)
    assert evaluate(n / a, {a: 0.3, n: sp.Integer(2)}).value.expr == sp.Rational(20, 3)
    rows = list(evaluate(sp.Sum(a**k, (k, 1, n)), {a: sp.sqrt(2), n: [2, sp.oo]}, digits=30))
    assert abs(rows[0].value.expr - 2 - sp.sqrt(2)) < 1e-29 and rows[1].value.expr is sp.oo
    assert [row.at for row in rows] == [{"n": "2"}, {"n": "oo"}]
    best = optimize(x + a / x, (x, sp.Rational(1, 2), sp.oo), {a: Fraction(9, 4)})
    assert (best.at["x"].expr, best.value.expr) == (sp.Rational(3, 2), 3)
    assert lambdify((x, n), sp.Sum(x**k, (k, 1, n)))(2, np.arange(1, 4)).tolist() == [2, 6, 14]
    assert lambdify(x, a * x, "mpmath", values={a: 3})(2) == 6


def test_the_first_range_changes_slowest():
    rows = evaluate("10*N + x", {"N": range(1, 3), "x": np.array([0.5, 0.25])}, let=["N: integer", "x: real"])
    assert [(*at.values(), float(value)) for at, value in rows] == [
        ("1", "0.5", 10.5),
        ("1", "0.25", 10.25),
        ("2", "0.5", 20.5),
        ("2", "0.25", 20.25),
    ]


@pytest.mark.parametrize("values", [{"x": None}, {"x": []}, {"x": float("nan")}, {"x": 1j}, {"y": 1}, [3], 3])
def test_bad_values(values):
    with pytest.raises(InputError):
        evaluate("x", values, let="x: real")
