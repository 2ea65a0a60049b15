from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import flint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrep.formula.errors import InputError
from symrep.numeric.balls.value import Rounding, significant
from symrep.numeric.evaluation.certified import Evaluator, holds


@pytest.mark.parametrize(
    ("formula", "digits", "text"),
    [
        ("2/3", 5, "0.66667"),
        ("Sum(1/24, (k, 1, 3))", 2, "0.13"),
        ("-Sum(1/24, (k, 1, 3))", 2, "-0.13"),
        ("0.125 - exp(-1000)", 2, "0.12"),
        ("10 - exp(-100)", 5, "10.000"),
        ("sqrt(2)*10^400", 4, "1.414e+400"),
        ("exp(-1e9)", 5, "1.2495e-434294482"),
        ("123456", 6, "123456"),
        ("Sum(1/3, (k, 1, 3)) - 1", 9, "0"),
        ("(exp(1e-300) - 1)*1e300", 9, "1.00000000"),
        ("0^0", 2, "1.0"),
        ("(-2)^3 + (4/9)^(1/2)", 3, "-7.33"),
        ("Sum(1/0, (k, 3, 1)) + Product(0, (k, 3, 1))", 2, "1.0"),
        ("binomial(-3, 2) + binomial(5, -1) + binomial(2, 5) + binomial(1/2, 2)", 4, "5.875"),
        ("harmonic(4) - 25/12 + floor(-1/2) + factorial(4) + Min(2, pi, 3)", 3, "25.0"),
        ("floor(Sum(1/3, (k, 1, 6)))", 1, "2"),
    ],
)
def test_digits(value, formula, digits, text):
    found = value(formula, digits)
    assert (found.kind, found.text) == ("certified", text)


@pytest.mark.parametrize(
    ("formula", "kind", "words"),
    [
        ("1/(Sum(1/3, (k, 1, 3)) - 1)", "undefined", "division by zero"),
        ("0*(1/0)", "undefined", "division by zero"),
        ("(1/0)^0", "undefined", "division by zero"),
        ("(-8)^(1/3)", "undefined", "negative"),
        ("log(1 - pi)", "undefined", "logarithm"),
        ("gamma(-2)", "undefined", "pole"),
        ("Sum(k, (k, 1, 5/2))", "undefined", "not an integer"),
        ("exp(1)^2 - exp(2)", "unknown", "exactly zero"),
        ("1/(sqrt(2)^2 - 2)", "unknown", "denominator"),
        ("0*(1/(sqrt(2)^2 - 2))", "unknown", "denominator"),
        ("sqrt(2)^2/16", "unknown", "rounding"),
    ],
)
def test_no_guess_is_printed(value, formula, kind, words):
    found = value(formula, 2)
    assert (found.kind, found.text) == (kind, "")
    assert words in found.note


@pytest.mark.parametrize("ratio", ["1", "1 + 1e-30", "1 - 1e-30"])
def test_ratios_at_and_near_one(value, ratio):
    a = 1 + Fraction(ratio[1:].replace(" ", "") or 0)
    found = value("Sum(1/a^(k-1), (k, 1, N))", 70, a=ratio, N=40)
    assert found.lower <= sum(1 / a**k for k in range(40)) <= found.upper
    closed = value("(1 - a^(-N))/(1 - 1/a)", 70, a=ratio, N=40)
    assert closed.kind == "undefined" if a == 1 else closed.text == found.text


def test_an_estimate_proves_nothing_undefined(value):
    assert value("log(cdf_geometric_weibull(2, 1, 1.1, 2, 2) - 0.5)").kind == "unknown"


def test_a_thousand_digits(value, mp):
    mp.dps = 1010
    assert value("erf(1)*log(3)", 1000).text == mp.nstr(mp.erf(1) * mp.log(3), 1000, strip_zeros=False)


@pytest.mark.parametrize(
    "formula",
    [
        "x^x",
        "gamma(x)/harmonic(x)",
        "erf(x)*Max(x, 1)",
        "Product(x - k/2, (k, 1, 4))",
        "binomial(x, 3)",
        "Abs(1 - x)^2.5",
    ],
)
def test_second_derivatives(value, encloses, mp, formula):
    functions = {
        "x^x": lambda x: x**x,
        "gamma(x)/harmonic(x)": lambda x: mp.gamma(x) / mp.harmonic(x),
        "erf(x)*Max(x, 1)": lambda x: mp.erf(x) * x,
        "Product(x - k/2, (k, 1, 4))": lambda x: mp.fprod(x - mp.mpf(k) / 2 for k in range(1, 5)),
        "binomial(x, 3)": lambda x: mp.binomial(x, 3),
        "Abs(1 - x)^2.5": lambda x: (x - 1) ** 2.5,
    }
    assert encloses(value(f"diff({formula}, x, 2)", x="3/2"), mp.diff(functions[formula], 1.5, 2))


def test_a_derivative_needs_the_function_and_no_corner(value):
    assert value("diff(log(x), x)", x=-1).kind == "undefined"
    assert value("diff(Abs(x), x)", x=0).kind == "undefined"


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.fractions(max_denominator=2000), min_size=1, max_size=4), st.integers(1, 8))
def test_rounding_is_that_of_the_decimal_module(numbers, digits):
    rounding, context = Rounding(digits), Context(digits, ROUND_HALF_UP)
    for x in numbers:
        expected = context.divide(Decimal(x.numerator), Decimal(x.denominator))
        exact = flint.fmpq(x.numerator, x.denominator)
        assert Decimal(significant(exact, digits)) == expected
        with flint.ctx.workprec(200):
            found = rounding(flint.arb(exact), set())
        assert found is None or Decimal(found.text) == expected


def test_a_pole_in_a_column_spares_its_neighbours(theory):
    f = Evaluator(theory.formula("1/(N - 3) + Sum(1/(k - 6), (k, 1, N))"))
    kinds = [x.kind for x in f.column({}, theory.formula("N"), range(1, 9))]
    assert [n for n, kind in enumerate(kinds, 1) if kind == "undefined"] == [3, 6, 7, 8]


def test_flints_precision_is_left_alone(value):
    before = flint.ctx.prec
    value("exp(1)^2 - exp(2)")
    assert flint.ctx.prec == before


def test_bad_values_are_refused(theory):
    x, a = theory.formula("x"), theory.formula("a")
    with pytest.raises(InputError, match="no value is given for a"):
        Evaluator(x + a).value({x: 1})
    with pytest.raises(InputError, match="circular"):
        Evaluator(x, theory, {x: a + 1, a: x})
    unknown = theory.declare(functions={"u(T)": "real"})
    with pytest.raises(InputError, match="unknown function"):
        Evaluator(unknown.formula("u(1)"), unknown)


@pytest.mark.parametrize(
    ("statement", "truth"),
    [
        ("1 <= a < pi and not a = 3", True),
        ("a > 2 or a^2 != 4", False),
        ("a > 3 => x > 0", True),
        ("a < 3 => x > 0", None),
        ("sqrt(a)^2 = a", None),
        ("a > 1 <=> 1/(a - 2) > 0", None),
    ],
)
def test_statements(theory, statement, truth):
    assert holds(theory.statement(statement), theory, {theory.formula("a"): 2}) is truth
