"""An estimate that is confidently wrong sends the search after a counterexample that is none."""

import math

import pytest

from symrep.formula.theory import Theory
from symrep.kernel.evaluate import Unknown
from symrep.prover.estimates import Estimate


def estimate(text):
    return Estimate(Theory(), {}).value(Theory().formula(text))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(exp(-t), (t, 0, 2))", 1 - math.exp(-2)),
        ("Integral(t^2, (t, 3, 0))", -9),
        ("Integral(exp(-Integral(2*u, (u, 0, t))), (t, 0, 1))", math.sqrt(math.pi) / 2 * math.erf(1)),
    ],
)
def test_a_smooth_integral_is_enclosed_closely(text, value):
    assert estimate(text).contains(value) and estimate(text).rad() < 1e-4


@pytest.mark.parametrize("body", ["exp(-10000*t)", "1 + 10000*exp(-10000*t)", "1/sqrt(t)", "1/(t - 1/3)^2"])
def test_a_peak_or_a_pole_gives_no_estimate(body):
    with pytest.raises(Unknown):
        estimate(f"Integral({body}, (t, 0, 1))")
