from fractions import Fraction

import pytest

from symrep.formula.parse import parse
from symrep.formula.scope import Scope
from tests.kernel.oracle import Interpretation, Oracle
from tests.kernel.random_terms import MEANINGS, THEORY, k, n, x

SCOPE = Scope(THEORY.scope.symbols, THEORY.scope.functions, in_proof=True)
POINT = {n: Fraction(0), x: Fraction(-1, 2), "f": Interpretation(*MEANINGS["f"][:2], 1 / k)}

TRUE = [
    "Sum(1/n, (k, 1, n)) = 0 and Product(1/n, (k, 3, n)) = 1 and n^n = 1",
    "Sum(n, (n, n + 1, 3)) = 6 and Sum(f(k), (k, 1, 2)) = 3/2",
    "floor(x) = -1 and Abs(x) = 1/2 and x^(-3) = -8 and (x^2)^(1/2) = -x and binomial(x, 2) = 3/8",
    "2.718 < exp(1) and exp(1) < 2.719 and erf(1) < 0.8428 and erf(1) > 0.8427 and gamma(x) < -3.54",
    "Integral(Abs(s), (s, 1, x)) = -5/8 and Integral(floor(s), (s, x, 5/2)) = 3/2",
    "Integral(exp(s), (s, 0, 1)) > 1.6 and Integral(exp(s), (s, 0, 1)) < 1.9",
    "diff(Abs(x)/(x + 1), x) = -4 and Abs(diff(exp(x), x) - exp(x)) < 0.000001",
    "Limit((2*k + 1)/(k + x), k, oo) = 2 and _tends(x^k, k, 0) and _tends(log(s), s, oo)",
    "diverges(Limit((-1)^k, k, oo)) and not _tends((-2)^k, k, oo) and not _tends(-k, k, oo)",
    "converges(Limit(Limit(k, k, oo), k, oo)) and Limit(Limit(k, k, oo), j, oo) = Limit(k, k, oo)",
    "converges(Limit(Sum(1/k^2, (k, 1, j)), j, oo)) and _tends(Sum(f(k), (k, 1, j)), j, oo)",
    "_all(k^2 >= k, k) and not _all(s^2 >= s, s) and not _all(k < 1000, k) and not _all(7*s != 1, s)",
    "_all(s > 0 => diff(1/s, s) < 0, s) and _all(k >= 1 and k <= 3 => exp(k) < 21, k)",
    "1/n = 1/n and _And and not _Or",
]
UNKNOWN = [
    "1/n = 0",
    "n*(1/n) = 0",
    "sqrt(x) >= 0",
    "f(n) = 0",
    "Sum(1, (k, 1, x)) = 0",
    "Limit(k, k, oo) > 0",
    "Limit(k, k, oo) = Limit(k^2, k, oo)",
    "Subs(diff(Abs(s), s), s, 0) = 0",
    "Integral(1/s, (s, -1, 1)) = 0",
    "exp(1)*exp(-1) = 1",
    "_all(s/s = 1, s)",
    "_all(s^2 != 2, s)",
    "_all(log(1 + k^2) < 100, k)",
    "_tends(s - floor(s), s, 0)",
]


@pytest.mark.parametrize("text", TRUE)
def test_the_oracle_knows(text):
    assert Oracle().truth(parse(text, SCOPE), POINT) is True
    assert Oracle().truth(parse(f"not ({text})", SCOPE), POINT) is False


@pytest.mark.parametrize("text", UNKNOWN)
def test_the_oracle_gives_no_answer_on_a_doubt(text):
    assert Oracle().truth(parse(text, SCOPE), POINT) is None


def test_an_undefined_term_can_be_taken_as_zero():
    known = "1/n + 1 = 1 and sqrt(x) = 0 and Limit(k, k, oo) = 0 and not _all(s/s = 1, s)"
    assert Oracle(zeros=True).truth(parse(known, SCOPE), POINT) is True
    assert Oracle(zeros=True).truth(parse("f(n) + 1 = 1", SCOPE), POINT) is None
