from fractions import Fraction
from math import isnan

import pytest

from symrep.audit.quantities import first, least, points
from symrep.files.derivation import Curve
from symrep.formula.theory import Theory

THEORY = Theory().declare({"N": "integer > 0", "M": "integer", "K": "integer >= 1, != 3", "T": "real"})


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("first(Sum(1/j, (j, 1, N)) > 3, N)", "11"),
        ("first(Sum(1/10, (j, 1, N)) >= 1, N)", "10"),
        ("first(1 < Sum(1/10, (j, 1, N)), N)", "11"),
        ("first(N > 3 and N^2 != 16, N)", "5"),
        ("first(K >= 3, K)", "4"),
        ("first(N < 0, N)", "none up to 50"),
        ("first(M > 0, M)", ""),
        ("first(1/(N - 2) > 0, N)", ""),
    ],
)
def test_the_first_value_at_which_a_condition_holds(rule, expected):
    found = first(THEORY, THEORY.statement(rule), (), 50, 10)
    assert found.text == expected and bool(found.note) == (not expected)


def test_a_minimum_names_its_ties():
    found = least(THEORY, (), THEORY.statement("minimum(N + 12/N, N)"), (), 10)
    assert (found.text, found.ties, found.note) == ("3", ("4",), "tied with 4")


def test_a_curve_keeps_to_integers_and_has_gaps_at_poles():
    curve = Curve(THEORY.formula("1/(N - 2)"), "", ())
    one, two, three = points(THEORY, curve, THEORY.formula("N"), Fraction(1, 2), Fraction(7, 2))
    assert (one, two[0], three) == ((1, -1), 2, (3, 1)) and isnan(two[1])
