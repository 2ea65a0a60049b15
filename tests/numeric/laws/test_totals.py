import math

import pytest

from symrep.formula import tree as t
from symrep.numeric.evaluation.certified import Evaluator


def phases(mp, rates, time):
    """The cdf and the uptime, from the exponential of the generator with a column that integrates."""
    n = len(rates)
    generator = mp.zeros(n + 2)
    for i, rate in enumerate(rates):
        generator[i, i], generator[i, i + 1], generator[i, n + 1] = -rate, rate, 1
    row = mp.expm(generator * time)
    return row[0, n], row[0, n + 1]


@pytest.mark.parametrize(
    ("n", "time", "text"),
    [
        (31, 301, "1.0735709776482611642e-29"),
        (50, 400, "6.5252629759002572259e-42"),
        (50, 1, "2.2506964823764613895e-170"),
    ],
)
def test_through_the_cancellation(value, n, time, text):
    assert value(f"cdf_geometric_exponential({n}, {time}, 1.048, 400)").text == text


@pytest.mark.parametrize(
    ("process", "a"),
    [("geometric", x) for x in ("1.2", "0.7", "1", "1.000000000000000000000000000001", "0.9999999999")]
    + [("alpha", x) for x in ("0.98", "-0.5", "0", "1e-30")],
)
def test_exponential_times(value, encloses, mp, process, a):
    rates = [(mp.mpf(a) ** (k - 1) if process == "geometric" else k ** mp.mpf(a)) / 3 for k in range(1, 7)]
    for quantity, expected in zip(("cdf", "uptime"), phases(mp, rates, 11), strict=True):
        assert encloses(value(f"{quantity}_{process}_exponential(6, 11, {a}, 3)", 40), expected)


def test_irrational_arguments(value, encloses, mp):
    rates = [mp.sqrt(2) ** k / mp.e for k in range(4)]
    assert encloses(
        value("uptime_geometric_exponential(4, pi, sqrt(2), exp(1))"), phases(mp, rates, mp.pi)[1]
    )


def distinct_exponentials(mean, index, n, time):
    """The cdf and the uptime, as plain formulas, for exponential times whose means are all different."""
    i = t.fresh(True, mean, n, time)
    j = t.fresh(True, mean, n, time, i)
    own, other = (t.substitute(mean, {index: k}) for k in (i, j))
    ratio = own / (own - other)
    weight = t.Product(ratio, j, t.ONE, i - 1) * t.Product(ratio, j, i + 1, n)
    survives = t.Call("exp", (-(time / own),))
    return 1 - t.Sum(weight * survives, i, t.ONE, n), t.Sum(weight * own * (1 - survives), i, t.ONE, n)


def test_any_distinct_means(theory, encloses, mp):
    parts = map(theory.formula, ("10 - k", "k", "5", "20"))
    expected = phases(mp, [1 / mp.mpf(10 - k) for k in range(1, 6)], 20)
    for formula, number in zip(distinct_exponentials(*parts), expected, strict=True):
        assert encloses(Evaluator(formula).value(), number)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("cdf_geometric_weibull(0, 5, 2, 2, 1)", "1.0000"),
        ("cdf_geometric_weibull(3, 0, 2, 2, 1)", "0"),
        ("uptime_geometric_exponential(3, oo, 2, 4)", "7.0000"),
        ("Limit(uptime_alpha_gamma(2, T, 1, 3, 2), T, oo)", "9.0000"),
        ("Integral(1 - cdf_geometric_exponential(3, t, 2, 4), (t, 0, oo))", "7.0000"),
        ("Sum(cdf_geometric_exponential(k, 2000, 1, 400), (k, 1, oo))", "5.0000"),
        ("Sum(400/1.2^(k-1)*cdf_geometric_exponential(k, 100, 1.2, 400), (k, 1, oo))", "100.00"),
        ("cdf_geometric_exponential(400, 900, 1, 3)", "2.2067e-8"),
        ("Limit(Sum(2^k*cdf_geometric_exponential(k, 9, 2, 1), (k, 1, N))/2^N, N, oo)", "1.9991"),
        ("Sum(cdf_alpha_exponential(k, 10, 0.5, 2)*2/sqrt(k), (k, 1, oo))", "10.000"),
    ],
)
def test_identities(value, formula, text):
    assert (value(formula, 5).kind, value(formula, 5).text) == ("certified", text)


@pytest.mark.parametrize("call", ["(-1, 1, 2, 1)", "(3/2, 1, 2, 1)", "(2, 1, 0, 1)", "(2, 1, 2, -1)"])
def test_outside_the_domain(value, call):
    assert value(f"cdf_geometric_exponential{call}").kind == "undefined"


def test_the_density(value, encloses, mp):
    expected = 2 * (mp.exp(-3) - mp.exp(-6))
    assert encloses(value("diff(cdf_geometric_exponential(2, T, 2, 1), T)", T=3), expected)


def within_its_error(found, expected):
    error = float(found.note.split("error about ")[1].split()[0])
    assert found.kind == "estimate" and error < 1e-4 * expected
    return float(found.lower) - error <= expected <= float(found.upper) + error


@pytest.mark.parametrize("shape", ["0.5", "2.5"])
@pytest.mark.parametrize(("n", "time"), [(2, 1), (10, 30), (3, 300)])
def test_convolved_gamma_times_against_a_gamma_law(value, mp, shape, n, time):
    total, x = n * mp.mpf(shape), mp.mpf(time) / 2
    cdf, lost = (mp.gammainc(total + i, 0, x, regularized=True) for i in (0, 1))
    for quantity, expected in (("cdf", cdf), ("uptime", 2 * total * lost + time * (1 - cdf))):
        found = value(f"{quantity}_geometric_gamma({n}, {time}, 1 + 1e-20, {shape}, 2)")
        assert within_its_error(found, expected)


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_two_times_against_quadrature(value, mp, law):
    mp.dps = 20
    cdf = {
        "weibull": lambda t: 1 - mp.exp(-((t / 2) ** 1.5)),
        "lognormal": lambda t: mp.ncdf(mp.log(t), 1.5, 2),
    }[law]
    pdf = {
        "weibull": lambda t: 0.75 * mp.sqrt(t / 2) * (1 - cdf(t)),
        "lognormal": lambda t: mp.npdf(mp.log(t), 1.5, 2) / t,
    }[law]
    expected = mp.quad(lambda t: pdf(t) * cdf(mp.sqrt(2) * (3 - t)) if 0 < t < 3 else 0, [0, 1, 3])
    assert within_its_error(value(f"cdf_alpha_{law}(2, 3, 0.5, 1.5, 2)"), expected)
    assert value(f"cdf_alpha_{law}(1, 3, 0.5, 1.5, 2)", 12).text == mp.nstr(
        cdf(mp.mpf(3)), 12, strip_zeros=False
    )


def test_an_estimate_stays_one(value):
    assert value("floor(10*cdf_geometric_weibull(2, 3, 1.1, 2, 2))").kind == "estimate"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("uptime_geometric_lognormal(2, 2.5, 1, 0, 1e-6)", 2 + 1e-12),
        ("cdf_geometric_lognormal(2, 2.5, 1, 0, 1e-6)", 1),
        ("cdf_geometric_lognormal(2, 1.5, 1, 0, 1e-4)", 0),
        ("cdf_geometric_lognormal(2, 2.0001, 1, 0, 1e-6)", 1),
        ("cdf_geometric_weibull(2, 1.1, 100, 2000, 1)", 1),
        ("uptime_geometric_weibull(2, 1.1, 100, 500, 1)", 1.01 * math.gamma(1.002)),
        ("cdf_geometric_weibull(2, 1e200, 1.1, 2, 1)", 1),
        ("cdf_geometric_weibull(2, 1e-200, 1.1, 2, 1)", 0),
    ],
)
def test_the_stated_error_holds_for_a_law_too_narrow_for_the_lattice(theory, formula, expected):
    found = Evaluator(theory.formula(formula)).settle({}, lambda ball, _: ball, 128)
    assert abs(float(found) - expected) <= float(found.rad()) + 1e-15 < 1e-3
