"""A `conditional` verdict's conditions can hold, and mean what they print."""

import pytest

import symrep
from symrep.formula.theory import Theory
from symrep.formula.tree import All
from symrep.kernel.meaning import Meaning
from symrep.prover.decide import decide

THEORY = Theory().declare(
    {
        "s": "real > 0",
        "t": "real > 0",
        "n": "real",
        "x": "real",
        "y": "real",
        "N": "integer >= 1",
        "k": "integer >= 1",
    },
    {"u(k)": "real"},
    {"K": "k*k*k - 8*x"},
)


@pytest.mark.parametrize(
    "statement",
    [
        "Integral(1/x^2, (x, -1, 1)) = -2",
        "1/(x - x) = 1/(x - x)",
        "sqrt(-1 - x^2) >= 0",
        "oo + 1 > 0",
        "Limit(1, x, 1/0) = 1",
    ],
)
def test_what_is_never_defined_is_undecided(statement):
    assert decide(THEORY.problem(statement), 60, quick=True).status == "undecided"


@pytest.mark.parametrize(
    ("formula", "where_it_holds", "where_it_fails"),
    [
        ("Integral(1/x^2, (x, y, 1))", ["y = 1/2"], ["y = -2"]),
        ("Sum(1/(k - x), (k, 1, N))", ["N = 3", "x = 3/2"], ["N = 3", "x = 2"]),
        ("Sum(1/(k*k*k - 8*x), (k, 1, N))", ["N = 3", "x = 2", "k = 1"], ["N = 3", "x = 1", "k = 1"]),
        ("2*Sum(x^k, (k, 1, oo))", ["x = 1/2"], ["x = 2"]),
    ],
)
def test_a_condition_reads_back_as_itself(formula, where_it_holds, where_it_fails):
    verdict = decide(THEORY.problem(f"{formula} >= {formula}"), 60)
    assert verdict.status == "conditional"
    printed = " and ".join(f"({condition})" for condition in verdict.conditions)
    assert decide(THEORY.problem(printed, where_it_holds), 60).status == "proved"
    assert decide(THEORY.problem(printed, where_it_fails), 60, quick=True).status != "proved"


def test_a_chain_with_a_refuted_link_is_refuted():
    result = symrep.prove("1/(x - x) = 1 + x = x", let="x: real")
    assert (result.status, result.first_break) == ("refuted", 2)


def test_a_verdict_names_the_range_of_monotonicity():
    problem = THEORY.problem("increasing(N*(10 - N), N)", ["N <= 5", "u(N) > 0"])
    assert decide(problem, 60).over == ("integer N with N >= 1 and N <= 5",)


def test_what_is_defined_from_some_point_on_need_not_be_defined_before():
    meaning = Meaning(THEORY.problem("x > 0", ["defined(2*Limit(1/(1 + 1/(k - 3)), k, oo))"]))
    assert [x for x in meaning.hypotheses if isinstance(x, All)] == []


def test_a_denied_comparison_with_a_limit_is_no_bound():
    problem = THEORY.problem(
        "increasing(-x, x)", ["not x > Limit(u(k), k, oo)", "not x <= Limit(u(k), k, oo)"]
    )
    assert Meaning(problem).over == ("real x",)
