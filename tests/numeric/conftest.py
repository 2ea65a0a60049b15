import mpmath
import pytest

from symrep.formula.theory import Theory
from symrep.numeric.evaluation.certified import Evaluator

SYMBOLS = {
    "N": "integer >= 1",
    "M": "integer >= 1",
    "k": "integer",
    "x": "real",
    "T": "real > 0",
    "a": "real",
}


@pytest.fixture(scope="session")
def theory():
    return Theory().declare(SYMBOLS)


@pytest.fixture
def value(theory):
    """The value of a formula, with symbols given as keywords."""

    def evaluate(text, digits=20, **given):
        values = {theory.formula(name): theory.formula(str(x)) for name, x in given.items()}
        return Evaluator(theory.formula(text), theory, values).value({}, digits)

    return evaluate


@pytest.fixture
def mp():
    """A private mpmath context with 60 digits, for expected values."""
    context = mpmath.MPContext()
    context.dps = 60
    return context


@pytest.fixture
def encloses(mp):
    """Whether a value is certified, and is the rounding of an mpmath number."""

    def check(found, expected):
        assert found.kind == "certified", found
        low, high = (mp.mpf(end.numerator) / end.denominator for end in (found.lower, found.upper))
        slack = abs(expected) * mp.mpf(10) ** -45
        return low - slack <= expected <= high + slack

    return check
