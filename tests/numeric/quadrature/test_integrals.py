from itertools import count
from types import SimpleNamespace

import pytest
from flint import arb, ctx

from symrep.numeric.balls import clock
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.quadrature.chebyshev import estimate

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


UNITS = ["1e-9", "0.1", "365", "1e9"]
#: Integrals in a unit of time `a`, and their values for a = 1.
IN_A_UNIT = [
    ("Integral(exp(-(t/a)^8), (t, 0, oo))", lambda mp: mp.gamma(mp.mpf(9) / 8)),
    ("Integral(exp(-(t/a)^0.5), (t, 0, oo))", lambda mp: mp.mpf(2)),
    ("Integral(exp(-(t/a)^50), (t, 0, 1e12))", lambda mp: mp.gamma(mp.mpf(51) / 50)),
    ("Integral(exp(-t/a), (t, 0, oo))", lambda mp: mp.mpf(1)),
    ("Integral(1/(1 + (t/a)^2), (t, -oo, oo))", lambda mp: mp.pi),
    ("Integral((t/a)^(-0.5)*exp(-t/a), (t, 0, a))", lambda mp: mp.gammainc(0.5, 0, 1)),
    ("Integral(floor(t/a)*exp(-t/a), (t, 0, oo))", lambda mp: 1 / (mp.e - 1)),
    ("Integral(exp(-(Max(t - 3*a, 0)/a)^2.5), (t, 0, oo))", lambda mp: 3 + mp.gamma(mp.mpf("1.4"))),
    ("Integral(1 - cdf_geometric_lognormal(1, t, 1, log(a), 0.1), (t, 0, oo))", lambda mp: mp.exp("0.005")),
]


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("formula", "expected"), IN_A_UNIT)
def test_the_unit_of_time_does_not_matter(value, encloses, mp, formula, expected, unit):
    assert encloses(value(formula, 15, a=unit), expected(mp) * mp.mpf(unit))


CUT = [
    ("Integral(floor(t), (t, 0, 30))", lambda mp: mp.mpf(435)),
    ("Integral(floor(-t), (t, 2.5, -1))", lambda mp: mp.mpf(4.5)),
    (
        "Integral(floor(t^2), (t, -2, 5))",
        lambda mp: mp.fsum(b - mp.sqrt(k) for b in (2, 5) for k in range(1, b * b)),
    ),
    ("Integral(floor(sqrt(t)), (t, 0, 10))", lambda mp: mp.mpf(16)),
    ("Integral(floor(t/pi), (t, 0, 3*pi))", lambda mp: 3 * mp.pi),
    ("Integral(1/sqrt(t - floor(t)), (t, 0, 3))", lambda mp: mp.mpf(6)),
    ("Integral(1/sqrt(Abs(t - 1)), (t, 0, 2))", lambda mp: mp.mpf(4)),
    ("Integral(Abs(log(t)), (t, 0, 2))", lambda mp: 2 * mp.log(2)),
    ("Integral(Min(exp(-t), 1/2, 1 - t/4), (t, 0, 1))", lambda mp: (mp.log(2) + 1) / 2 - 1 / mp.e),
    ("Integral(Abs(Abs(t) - 1), (t, -3, 3))", lambda mp: mp.mpf(5)),
    ("Integral(Sum(1/2^k, (k, 1, floor(t))), (t, 0, 4))", lambda mp: mp.mpf(17) / 8),
    ("Integral(Sum(Abs(t - k), (k, 1, 2)), (t, 0, 3))", lambda mp: mp.mpf(5)),
    (
        "Integral(1 - cdf_geometric_weibull(1, t, 1, 5, 100000), (t, 0, oo))",
        lambda mp: 10**5 * mp.gamma("1.2"),
    ),
    ("Integral(1 - cdf_geometric_lognormal(1, t, 1, 12, 0.1), (t, 0, oo))", lambda mp: mp.exp("12.005")),
    ("Integral(1e7*exp(-1e7*t), (t, 0, oo))", lambda mp: mp.mpf(1)),
]


@pytest.mark.parametrize(("formula", "expected"), CUT)
def test_jumps_corners_and_laws(value, encloses, mp, formula, expected):
    assert encloses(value(formula, 15), expected(mp))


def test_an_end_with_too_many_digits_to_write_out(value, encloses, mp):
    assert encloses(value("Integral(t, (t, 0, exp(20000)))", 10), mp.exp(40000) / 2)


def test_a_pole_at_a_corner_has_the_sign_of_the_range(value):
    assert value("Integral(1/Abs(t - 0.3), (t, 1, 0))").text == "-oo"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("Integral((exp(t) - 1)/t, (t, -1, 1))", lambda mp: 2 * mp.shi(1)),
        (
            "Integral(1 - cdf_geometric_weibull(2, t, 2, 5, 1e5), (t, 0, oo))",
            lambda mp: 150000 * mp.gamma("1.2"),
        ),
        ("Integral(1 - cdf_geometric_gamma(2, t, 2, 3, 1e-6), (t, 0, 1))", lambda mp: mp.mpf("4.5e-6")),
        ("Integral(Integral(exp(-s*t - s), (s, 0, oo)), (t, 0, 0.25))", lambda mp: mp.log(1.25)),
    ],
)
def test_the_stated_error_of_an_estimate_holds(theory, mp, formula, expected):
    f = Evaluator(theory.formula(formula))
    found, methods = f.settle({}, lambda x, estimates: (x, set(estimates)), 128)
    middle, error = mp.mpf(found.mid()), mp.mpf(found.rad())
    assert methods and abs(middle - expected(mp)) <= error < 1e-6 * middle


def test_an_estimate_finds_a_peak_between_its_points():
    with ctx.workprec(128):
        found = estimate(
            lambda x: (
                1
                + (-(((x - 0.31) * 1e4).abs_lower() ** 2))
                .exp()
                .union((-(((x - 0.31) * 1e4).abs_upper() ** 2)).exp())
            ),
            arb(0),
            arb(1),
            arb(0),
            True,
        )
        assert found.overlaps(1 + arb.pi().sqrt() / 1e4) and found.rad() < 1e-10


@pytest.mark.parametrize(
    "formula", ["Integral(exp(-t^2.5), (t, 0, oo))", "Sum(1/k, (k, 1, 1000))", "Limit((1 + 1/N)^N, N, oo)"]
)
def test_running_out_of_time_leaves_nothing_behind(theory, formula):
    f = Evaluator(theory.formula(formula))
    with clock.until(0), pytest.raises(clock.OutOfTime):
        f.value()
    assert f.value() == Evaluator(theory.formula(formula)).value()


def test_a_time_limit_is_kept_inside_flint(theory, monkeypatch):
    ticks = count()
    monkeypatch.setattr(clock, "time", SimpleNamespace(process_time=lambda: next(ticks)))
    with clock.until(500), pytest.raises(clock.OutOfTime):
        Evaluator(theory.formula("Integral(1/(t^2 + 1e-30), (t, -1, 2))")).value()
    assert next(ticks) == 502


def test_a_corner_at_zero_that_is_not_linear(value, encloses, mp):
    assert encloses(value("Integral(Abs(exp(t) - 1), (t, -1, 2))"), mp.exp(-1) + mp.exp(2) - 3)


def test_an_upper_limit_that_moves(theory, encloses, mp):
    f = Evaluator(theory.formula("Integral(exp(-(t/5)^2.5), (t, 0, T))"))
    points = [3, 1, 4, 20, 2]
    for end, found in zip(points, f.column({}, theory.formula("T"), points), strict=True):
        assert encloses(found, 2 * mp.gammainc(mp.mpf("0.4"), 0, (mp.mpf(end) / 5) ** 2.5))


def test_leibniz_rule(value, encloses, mp):
    assert encloses(value("diff(Integral(exp(x*t), (t, 0, x)), x)", x=1), mp.e + 1)
