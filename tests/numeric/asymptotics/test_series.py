import pytest

SERIES = [
    ("Sum(1/k^1.01, (k, 1, oo))", lambda mp: mp.zeta(mp.mpf("1.01"))),
    ("Sum(1/k^pi, (k, 1, oo))", lambda mp: mp.zeta(mp.pi)),
    ("Sum(log(k)/k^2, (k, 1, oo))", lambda mp: -mp.zeta(2, derivative=1)),
    ("Sum(1/(k^2 + 1), (k, -oo, oo))", lambda mp: mp.pi * mp.coth(mp.pi)),
    ("Sum(1/k - log(1 + 1/k), (k, 1, oo))", lambda mp: mp.euler),
    ("Sum((-1)^(k+1)/k, (k, 1, oo))", lambda mp: mp.log(2)),
    ("Sum((-1)^k/sqrt(k), (k, 1, oo))", lambda mp: -mp.altzeta(0.5)),
    ("Sum(pi*(-1)^k/sqrt(2*k + 1), (k, 0, oo))", lambda mp: mp.pi * mp.dirichlet(0.5, [0, 1, 0, -1])),
    ("Sum((-1)^(3*k + 1)/k^0.01 + 1/k^2, (k, 1, oo))", lambda mp: mp.altzeta("0.01") + mp.zeta(2)),
    ("Sum((-1)^k*log(k)/k, (k, 1, oo))", lambda mp: mp.log(2) * (mp.euler - mp.log(2) / 2)),
    ("Sum(binomial(2*k, k)/(-4)^k, (k, 0, oo))", lambda mp: 1 / mp.sqrt(2)),
    ("Sum(1/(k + 2 + (-1)^k)^2, (k, 0, oo))", lambda mp: mp.zeta(2) - 1),
    ('Limit(floor(x), x, 1, "+")', lambda mp: 1),
    ('Limit(floor(x), x, 1, "-")', lambda mp: 0),
    ('Limit(Abs(x)/x, x, 0, "-")', lambda mp: -1),
    ("Limit(Abs(T)/T, T, 0)", lambda mp: 1),
    ("Limit(binomial(N, -1), N, oo)", lambda mp: 0),
    ("Sum((-30)^k/factorial(k), (k, 0, oo))", lambda mp: mp.exp(-30)),
    ("Sum(0.999^k/k, (k, 1, oo))", lambda mp: mp.log(1000)),
    ("Sum(k*(1 - 1e-30)^k, (k, 1, oo))", lambda mp: mp.mpf(10) ** 60 - mp.mpf(10) ** 30),
    ("Sum(binomial(2*k, k)/5^k, (k, 0, oo))", lambda mp: mp.sqrt(5)),
    ("Sum(Sum(1/j, (j, 1, k))/k^2, (k, 1, oo))", lambda mp: 2 * mp.zeta(3)),
    ("Sum(harmonic(k)/2^k, (k, 1, oo))", lambda mp: 2 * mp.log(2)),
    ("Sum(exp(-k^2), (k, -oo, oo))", lambda mp: mp.jtheta(3, 0, mp.exp(-1))),
    ("Sum(exp(-(k - 300)^2), (k, 1, oo))", lambda mp: mp.jtheta(3, 0, mp.exp(-1))),
    ("Product(1 + 1/k^2, (k, 1, oo))", lambda mp: mp.sinh(mp.pi) / mp.pi),
    ("Limit((1 + 1/N)^N, N, oo)", lambda mp: mp.e),
    ("Limit(Sum(1/k, (k, 1, N)) - log(N), N, oo)", lambda mp: mp.euler),
    ("Limit(Sum(1/k, (k, N, N + 3))*N + Sum(1/k^2, (k, N, oo))*N, N, oo)", lambda mp: mp.mpf(5)),
    ("Limit(Sum(k^0.98, (k, 1, N - 1))/N^1.98, N, oo)", lambda mp: 1 / mp.mpf("1.98")),
    ("Limit(Sum(0.9^(N - k), (k, 1, N)), N, oo)", lambda mp: mp.mpf(10)),
    ("Limit(factorial(N)*exp(N)/N^(N + 1/2), N, oo)", lambda mp: mp.sqrt(2 * mp.pi)),
    ("Limit((1 + 1e-30)^N/(1 + (1 + 1e-30)^N), N, oo)", lambda mp: mp.mpf(1)),
    ("Limit((exp(x) - 1 - x)/x^2, x, 0)", lambda mp: mp.mpf(0.5)),
    ("Limit(x^x, x, 0)", lambda mp: mp.mpf(1)),
    ("Limit(Integral(exp(-t^2), (t, 0, x))/x, x, 0)", lambda mp: mp.mpf(1)),
    ("Limit(x*exp(x^2)*(1 - erf(x)), x, oo)", lambda mp: 1 / mp.sqrt(mp.pi)),
]


@pytest.mark.parametrize(("formula", "expected"), SERIES)
def test_known_values(value, encloses, mp, formula, expected):
    assert encloses(value(formula, 25), expected(mp))


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("Sum(1/k, (k, 1, oo))", "oo"),
        ("Sum(-1/(k*log(k)), (k, 2, oo))", "-oo"),
        ("Sum(1/2^k + 1e-200/k, (k, 1, oo))", "oo"),
        ("Sum((1 + 1e-30)^k, (k, 1, oo))", "oo"),
        ("Limit(N - Sum(sqrt(k), (k, 1, N)), N, oo)", "-oo"),
        ("Limit(1/x^2, x, 0)", "oo"),
        ('Limit(1/x, x, 0, "-")', "-oo"),
        ("Sum((-1)^k/sqrt(k) + 1/k, (k, 1, oo))", "oo"),
    ],
)
def test_infinite_values(value, formula, text):
    assert (value(formula).kind, value(formula).text) == ("infinite", text)


@pytest.mark.parametrize(
    "formula",
    [
        "Sum((-1)^k, (k, 1, oo))",
        "Sum((-2)^k, (k, 1, oo))",
        "Sum(1/(k - 5000)^2, (k, 1, oo))",
        "1/Sum(1/k, (k, 1, oo))",
        "Limit((-1)^N, N, oo)",
        "Limit(1/x, x, 0)",
        "Limit(Abs(x)/x, x, 0)",
        'Limit(Abs(T)/T, T, 0, "+-")',
        'Limit(sqrt(x), x, 0, "-")',
        "Limit(floor(x), x, 1)",
        "Limit(x - Sum(1/k, (k, 1, oo)), x, 0)",
        "Sum((-1)^k*k/(k + 1), (k, 1, oo))",
    ],
)
def test_what_has_no_value(value, formula):
    assert value(formula).kind == "undefined"


@pytest.mark.parametrize(("point", "shown"), [(1, "1.0"), (3, "undefined"), (5, "-1.0")])
def test_a_limit_is_taken_from_within_its_range(value, point, shown):
    assert str(value('Limit(Abs(x - a)/(x - a), x, a, "1..5")', 2, a=point)) == shown


def test_what_cannot_be_settled_gets_no_digits(value):
    assert value("Limit(x - floor(x), x, oo)").kind == "unknown"


def test_a_series_without_a_tail_bound_is_an_estimate(value, mp):
    found = value("Sum(Integral(x^k, (x, 0, 1))/factorial(k), (k, 0, oo))", 12)
    assert (found.kind, found.text) == ("estimate", mp.nstr(mp.e - 1, 12))
    assert "not proved" in found.note
