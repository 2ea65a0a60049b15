"""Where the bound on the tail fails, the prover is asked."""

import pytest

from symrep.audit.optimum import find_optimum
from symrep.formula.theory import Theory
from symrep.numeric.evaluation.settings import Span
from symrep.numeric.optima import search
from symrep.numeric.optima.range_ends import Edge

THEORY = Theory().declare(
    {"N": "integer >= 1", "c": "real > 0"},
    define={"C(N)": "(c + Sum(k, (k, 1, N)))/N", "B(N)": "N*(N + 1)/(2*c)"},
)


@pytest.fixture
def best(monkeypatch):
    monkeypatch.setattr(Edge, "is_above", lambda *_: False)
    monkeypatch.setattr(search, "_WIDEST_WINDOW", 64)
    n, c = map(THEORY.formula, "Nc")
    return lambda text, **options: find_optimum(
        THEORY.formula(text), THEORY, (), {c: 50}, [Span(n)], **options
    )


def test_a_monotone_auxiliary_function(best):
    found = best("C(N)")
    assert found.at[0][1].text == "10" and found.proved
    assert "the auxiliary function B(N) is proved nondecreasing" in found.scope


def test_a_formula_that_improves_for_ever(best):
    found = best("c - 1/N", maximize=True)
    assert (found.at[0][1].text, found.proved) == ("oo", True)


def test_a_last_point_that_is_not_allowed_vouches_for_nothing(monkeypatch):
    """From 64 on the formula rises, but 65 is better than any allowed point before it."""
    monkeypatch.setattr(Edge, "is_above", lambda *_: False)
    monkeypatch.setattr(search, "_WIDEST_WINDOW", 64)
    monkeypatch.setattr(search, "_is_far_out", lambda *_: False)
    formula, assumed = (
        THEORY.formula("(N - 64)^2"),
        [THEORY.statement("N != 63"), THEORY.statement("N != 64")],
    )
    assert not find_optimum(formula, THEORY, assumed, {}, [Span(THEORY.formula("N"))]).proved


def test_a_constant_too_long_to_write_out_does_not_stop_the_prover(best):
    assert not best("1/N - exp(-(N - 20000)^2/1000)", seconds=2).proved


def test_a_later_dip_is_not_proved_away(best):
    found = best("Min(C(N), 5 + (N - 1000)^2)", seconds=1)
    assert found.at[0][1].text == "10" and not found.proved
