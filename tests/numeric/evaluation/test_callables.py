import math

import mpmath
import numpy as np
import pytest

from symrep.numeric.evaluation.callables import to_mpmath, to_numpy
from symrep.numeric.evaluation.certified import EstimateWarning


@pytest.fixture
def compiled(theory):
    def make(kind, formula, names, **options):
        return kind(theory.formula(formula), theory, [theory.formula(x) for x in names], **options)

    return make


def test_mpmath_values_keep_their_digits_and_the_global_precision(compiled, mp):
    f = compiled(to_mpmath, "Sum(x^k/k, (k, 1, N))", "xN", digits=55)
    expected = mp.fsum(mp.mpf("0.3") ** k / k for k in range(1, 21))
    assert isinstance(f(0.3, 20), mpmath.mpf) and abs(mp.mpf(f(0.3, 20)) / expected - 1) < 1e-55
    assert abs(mp.mpf(f(mp.mpf(1) / 3, math.inf)) - mp.log(1.5)) < 1e-55
    assert f(1, mpmath.inf) == mpmath.inf and mpmath.mp.dps == 15


def test_mpmath_gets_an_error_for_no_value(compiled):
    f = compiled(to_mpmath, "1/x", "x")
    with pytest.raises(ArithmeticError, match="division by zero"):
        f(0)
    for bad in (math.nan, mpmath.nan, 1j, "x"):
        with pytest.raises(ValueError, match="real number"):
            f(bad)


def test_arrays_broadcast(compiled):
    x, n = np.array([[0.5], [2.0], [1.0]]), np.array([7, 1, 3, 7])
    found = compiled(to_numpy, "Sum(x^k, (k, 1, N))/exp(x)", "xN")(x, n)
    expected = [[sum(a**k for k in range(1, m + 1)) / math.exp(a) for m in n] for (a,) in x]
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_arrays_survive_cancellation_and_overflow(compiled):
    x = np.array([1e-300, 1e-9, 1.0, 700.0])
    np.testing.assert_allclose(compiled(to_numpy, "(exp(x) - 1)/x", "x")(x), np.expm1(x) / x, rtol=1e-13)
    assert compiled(to_numpy, "exp(x)/(1 + exp(x))", "x")([1e4, np.inf, -np.inf]).tolist() == [1, 1, 0]
    law = compiled(to_numpy, "cdf_geometric_exponential(N, T, 1.048, 400)", "TN")
    assert law(301, 31) == pytest.approx(1.0735709776482611642e-29, rel=1e-13, abs=0)


@pytest.mark.parametrize("formula", ["1/(1/x)", "log(x)^0", "Max(1, 1/(-x))", "exp(-1/x^2)", "(x - 8)^(1/3)"])
def test_arrays_have_nan_where_there_is_no_value(compiled, formula):
    assert np.isnan(compiled(to_numpy, formula, "x")([0.0, np.nan])).all()


def test_shapes(compiled):
    assert compiled(to_numpy, "pi", "x")(np.zeros((2, 3))).shape == (2, 3)
    assert compiled(to_numpy, "gamma(x)", "x")([]).shape == (0,)


def test_an_estimate_warns(compiled):
    with pytest.warns(EstimateWarning, match="convolution"):
        compiled(to_numpy, "cdf_geometric_weibull(2, T, 1.1, 2, 2)", "T")([3.0])


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_float_is_the_decimal_that_it_prints_as(compiled, dtype):
    tenths = (np.arange(-30, 31) / 10).astype(dtype)
    assert compiled(to_numpy, "floor(10*x)", "x")(tenths).tolist() == list(range(-30, 31))
    assert compiled(to_numpy, "Sum(1, (k, 1, 10*x))", "x")(dtype(0.3)) == 3
    assert np.isnan(compiled(to_numpy, "1/(10*x - 3)", "x")(dtype(0.3)))


def test_a_difference_is_that_of_the_decimals(compiled):
    assert compiled(to_numpy, "x - 1", "x")(1.000000001) == 1e-9


@pytest.mark.parametrize(
    "formula",
    [
        "1 - cdf_geometric_weibull(1, T, 1, 2.5, 1000)",
        "1 - cdf_geometric_exponential(3, T, 1.1, 1)",
        "cdf_alpha_gamma(1, T, 1, 2.5, 1) - 1",
        "1 - erf(T)",
        "1 - Integral(exp(-t), (t, 0, T))",
        "log(1 + exp(-T))",
    ],
)
def test_a_tail_too_small_for_a_float_is_zero(compiled, formula):
    assert compiled(to_numpy, formula, "T")([1e5, 1e9]).tolist() == [0, 0]


def test_the_tail_of_a_law_keeps_its_digits(compiled):
    hazard = compiled(to_numpy, "-log(1 - cdf_geometric_weibull(1, T, 1, 2.5, 1000))", "T")
    np.testing.assert_allclose(hazard([10, 1e5, 1e9]), [1e-5, 1e5, 1e15], rtol=1e-13)


def test_mpmath_may_raise_its_precision(compiled, mp):
    f = compiled(to_mpmath, "exp(x)", "x")
    assert mpmath.diff(f, 1) == pytest.approx(math.e, rel=1e-14)
    assert mpmath.diff(f, 1, 4) == pytest.approx(math.e, rel=1e-14)
    with mpmath.workdps(50):
        assert abs(mp.mpf(f(1)) - mp.e) < 1e-50
