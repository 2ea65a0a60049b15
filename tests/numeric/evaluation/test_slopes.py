import pytest

#: A formula, a point, and the derivative there, worked out by hand.
DERIVATIVES = [
    ("Sum(x^k, (k, 0, 5))", 0, lambda mp: 1),
    ("diff(Sum(x^k, (k, 0, 500)), x)", 0, lambda mp: 2),
    ("Product(x - k, (k, 1, 4))", 2, lambda mp: 2),
    ("x*Abs(x)", 0, lambda mp: 0),
    ("diff(Abs(x)^3, x)", 0, lambda mp: 0),
    ("Max(x - 1, 0)^2", 1, lambda mp: 0),
    ("Max(x - 1, 0)^2 + x^3", 1, lambda mp: 3),
    ("Max(x, x)", 1, lambda mp: 1),
    ("sqrt(x^4)", 0, lambda mp: 0),
    ("floor(x^2)", 0, lambda mp: 0),
    ("x^2*floor(x)", 0, lambda mp: 0),
    ("cdf_geometric_exponential(2, x, 2, 1)", -1, lambda mp: 0),
    ("Integral((x - t)^(-1/2), (t, 0, x))", 4, lambda mp: 0.5),
    ("Integral(x/sqrt(t)/sqrt(x - t), (t, 0, x))", 4, lambda mp: mp.pi),
    ("Integral((t - x)^(-1/2)*exp(-t), (t, x, oo))", 1, lambda mp: -mp.sqrt(mp.pi) / mp.e),
    ("Integral(exp(-x*t), (t, 0, oo))", 2, lambda mp: -0.25),
    ("Integral(floor(t), (t, 0, x))", 1.5, lambda mp: 1),
    ("Integral(Min(x, t)*exp(-t), (t, 0, oo))", 1, lambda mp: 1 / mp.e),
    ("Integral(Abs(x - t), (t, 0, 3))", 1, lambda mp: -1),
    ("Integral((exp(t) - 1)/t, (t, 0, x))", 0, lambda mp: 1),
]


@pytest.mark.parametrize(("formula", "x", "expected"), DERIVATIVES)
def test_a_derivative_that_the_plain_rules_miss(value, encloses, mp, formula, x, expected):
    assert encloses(value(f"diff({formula}, x)", 15, x=x), expected(mp))


@pytest.mark.parametrize(
    ("formula", "x"),
    [
        ("diff(x*Abs(x), x)", 0),
        ("Abs(x - 1) + exp(x)", 1),
        ("sqrt(x)", 0),
        ("floor(x)", 1),
        ("floor(x) + exp(x)", 1),
        ("Integral(floor(t), (t, 0, x))", 1),
    ],
)
def test_a_derivative_that_does_not_exist(value, formula, x):
    assert value(f"diff({formula}, x)", x=x).kind == "undefined"


@pytest.mark.parametrize(
    ("formula", "x", "derivative"),
    [
        ("Integral(x^3*exp(-x^2*t), (t, 0, oo))", 0, 1),
        ("Integral(x^3/(x^2 + t)^2, (t, 0, 1))", 0, 1),
        ("Integral(Abs(x - t)/(x - t), (t, 0, 3))", 1, 2),
        ("Integral(floor(x - t), (t, 0, 1))", 0.5, 1),
        ("uptime_geometric_exponential(2, x, 2, 1)", 0, 1),
    ],
)
def test_a_rule_that_does_not_apply_gives_no_wrong_answer(value, formula, x, derivative):
    found = value(f"diff({formula}, x)", x=x)
    assert found.kind == "unknown" or float(found) == derivative
