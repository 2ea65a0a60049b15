import math
import random
from fractions import Fraction as F

import pytest

from symrep.numeric.balls.bindings import Run
from symrep.numeric.evaluation.certified import Evaluator


def upto(lo, hi):
    return range(lo, hi + 1)


CARRIED = {
    "Sum(Sum(0.9^j, (j, 1, k - 1))/k, (k, 1, N))": lambda n: sum(
        sum(F(9, 10) ** j for j in upto(1, k - 1)) / F(k) for k in upto(1, n)
    ),
    "Sum(0.9^(N - k)/k, (k, 1, N - 1))": lambda n: sum(F(9, 10) ** (n - k) / k for k in upto(1, n - 1)),
    "Sum((N - k)^2/(k + 1) - N, (k, 0, N))": lambda n: sum(F((n - k) ** 2, k + 1) - n for k in upto(0, n)),
    "Sum(1/k, (k, N, 2*N))": lambda n: sum(F(1, k) for k in upto(n, 2 * n)),
    "Product(1 + 1/k^2, (k, 3, N))": lambda n: math.prod(1 + F(1, k * k) for k in upto(3, n)),
    "Sum(Sum(1/k, (k, 1, k)), (k, 1, N))": lambda n: sum(F(1, j) for k in upto(1, n) for j in upto(1, k)),
}
OTHERS = {
    "Sum(1/(N + k), (k, 1, N))": lambda n: sum(F(1, n + k) for k in upto(1, n)),
    "Sum(0^(N - k), (k, 1, N))": lambda n: 1,
    "Sum((-2)^(N - k), (k, 1, N))": lambda n: sum((-2) ** (n - k) for k in upto(1, n)),
    "Sum(1/8^k, (k, N, 3*N))": lambda n: sum(F(1, 8**k) for k in upto(n, 3 * n)),
    "Sum(k/(N - 1), (k, 2, N))": lambda n: sum(F(k, n - 1) for k in upto(2, n)),
    "Product(k - 5, (k, N, 2*N))": lambda n: math.prod(k - 5 for k in upto(n, 2 * n)),
    "Sum(Sum(j, (j, 1, N - k)), (k, 1, 20))": lambda n: sum(j for k in upto(1, 20) for j in upto(1, n - k)),
}


@pytest.mark.parametrize(("formula", "brute"), [*CARRIED.items(), *OTHERS.items()])
def test_sums_agree_with_brute_force_in_any_order(theory, formula, brute):
    n = theory.formula("N")
    column = list(Evaluator(theory.formula(formula)).column({}, n, upto(1, 40), 30))
    singly = Evaluator(theory.formula(formula))
    for point in random.Random(1).sample(upto(1, 40), 40):
        assert column[point - 1].lower <= brute(point) <= column[point - 1].upper
        assert singly.value({n: point}, 30).text == column[point - 1].text


@pytest.mark.parametrize("formula", CARRIED)
def test_a_table_adds_up_a_linear_number_of_terms(theory, monkeypatch, formula):
    spent = []
    monkeypatch.setattr(Run, "spend", lambda self, terms: spent.append(terms))
    values = list(Evaluator(theory.formula(formula)).column({}, theory.formula("N"), upto(1, 6000), 12))
    assert all(x.kind == "certified" for x in values)
    assert 5000 < sum(spent) < 12 * 6000


def test_going_back_past_what_was_kept(theory):
    f, n = Evaluator(theory.formula("Sum(k, (k, 1, N))")), theory.formula("N")
    assert [f.value({n: x}, 9).lower.__ceil__() for x in (20_000, 10, 20_001)] == [
        200_010_000,
        55,
        200_030_001,
    ]


def test_too_long_a_sum_is_refused_at_once(value):
    assert "limit" in value("Sum(1/k, (k, 1, N))", N="10^12").note
    assert "limit" in value("Sum(Sum(1/(j + k), (j, 1, N)), (k, 1, N))", N="450000").note
