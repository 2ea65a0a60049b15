import pytest

from symrep.numeric.certified import Evaluator

INTEGRALS = [
    ("Integral(exp(-(t/400)^2.5), (t, 0, oo))", lambda mp: 400 * mp.gamma(mp.mpf("1.4"))),
    ("Integral(exp(-t^2.5), (t, 0, 1))", lambda mp: mp.gammainc(mp.mpf("0.4"), 0, 1) * 2 / 5),
    ("Integral(t^(-0.9)*exp(-t), (t, 0, oo))", lambda mp: mp.gamma(mp.mpf("0.1"))),
    ("Integral(exp(-log(t)^2/2)/t, (t, 0, oo))", lambda mp: mp.sqrt(2 * mp.pi)),
    ("Integral(exp(t - exp(t)), (t, -oo, oo))", lambda mp: mp.mpf(1)),
    ("Integral(1/t^1.001, (t, 1, oo))", lambda mp: mp.mpf(1000)),
    ("Integral(1/(1 + t^2), (t, oo, -1))", lambda mp: -3 * mp.pi / 4),
    ("Integral(exp(-(t - 1000)^2), (t, 0, oo))", lambda mp: mp.sqrt(mp.pi)),
    ("Integral(sqrt(1 - t^2), (t, -1, 1))", lambda mp: mp.pi / 2),
    ("Integral(1/sqrt(pi - t), (t, 0, pi))", lambda mp: 2 * mp.sqrt(mp.pi)),
    ("Integral(log(t), (t, 1, 0))", lambda mp: mp.mpf(1)),
    ("Integral((1 - exp(-t))/t, (t, 0, 1))", lambda mp: mp.euler + mp.e1(1)),
    ("Integral(Abs(t - 1/3) + floor(2*t), (t, 0, 1))", lambda mp: mp.mpf(7) / 9),
    ("Integral(exp(-t), (t, 500, 501))", lambda mp: mp.exp(-500) - mp.exp(-501)),
    ("Integral(Integral(t*s, (s, 0, t)), (t, 0, 2))", lambda mp: mp.mpf(2)),
    ("Integral(Integral(exp(-s), (s, t, oo)), (t, 0, 1))", lambda mp: 1 - mp.exp(-1)),
]


@pytest.mark.parametrize(("formula", "expected"), INTEGRALS)
def test_known_values(value, encloses, mp, formula, expected):
    assert encloses(value(formula, 25), expected(mp))


@pytest.mark.parametrize(
    ("formula", "kind"),
    [
        ("Integral(1/t, (t, 0, 1))", "infinite"),
        ("Integral(exp(-t) + 1e-50/t, (t, 1, oo))", "infinite"),
        ("Integral(t/(1 + t^2), (t, -oo, oo))", "undefined"),
        ("Integral(log(t), (t, -2, 1))", "undefined"),
        ("Integral(1/t, (t, -1, 2))", "unknown"),
        ("Integral(1/(t - 0.3)^2, (t, 0, 1))", "unknown"),
    ],
)
def test_no_number_for_a_divergent_integral(value, formula, kind):
    assert value(formula).kind == kind


def test_an_upper_limit_that_moves(theory, encloses, mp):
    f = Evaluator(theory.formula("Integral(exp(-(t/5)^2.5), (t, 0, T))"))
    points = [3, 1, 4, 20, 2]
    for end, found in zip(points, f.column({}, theory.formula("T"), points), strict=True):
        assert encloses(found, 2 * mp.gammainc(mp.mpf("0.4"), 0, (mp.mpf(end) / 5) ** 2.5))


def test_leibniz_rule(value, encloses, mp):
    assert encloses(value("diff(Integral(exp(x*t), (t, 0, x)), x)", x=1), mp.e + 1)
