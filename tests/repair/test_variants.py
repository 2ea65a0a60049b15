"""The screen's arrays must agree with evaluating each edited formula on its own, in exact arithmetic."""

import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from symrep.formula.theory import Theory
from symrep.formula.tree import number
from symrep.numeric.evaluation.certified import Evaluator
from symrep.repair.batches import Catalogue
from symrep.repair.edits import insertions, slips
from symrep.repair.rewriting import revised, written_out
from symrep.repair.sites import Document
from symrep.repair.solving import roots, simplest
from symrep.repair.variants import Budget, Exhausted, Probe
from symrep.repair.vocabulary import Vocabulary

THEORY = Theory().declare(
    {"N": "integer >= 1", "n": "integer >= 1", "a": "real > 0", "b": "real > 0", "T": "real > 0"},
    define={
        "K": "a - 2*b/T",
        "x(n)": "-(a + n)/b^(n-1)*T",
        "X(N)": "Sum(x(n)*a^(N-n), (n, 1, N))",
    },
)
VALUES = {"N": 3, "a": Fraction(7, 5), "b": Fraction(5, 7), "T": Fraction(9, 4)}
POINT = {THEORY.scope.symbols[name]: number(value) for name, value in VALUES.items()}


@pytest.mark.parametrize(
    "text",
    [
        "(K - X(N+1))/(Sum(X(l), (l, 1, N)) - b) - exp(-a*T)/N",
        "diff(K*T^N/(a + T), T) + Product(1 + b/n, (n, 1, N))",
    ],
)
def test_each_variant_has_the_value_of_its_written_formula(text):
    document = Document(THEORY, THEORY.formula(text))
    words, catalogue = Vocabulary(document, POINT), Catalogue(document)
    rearranged = slips(words)
    edits = [
        *Random(0).sample(rearranged, min(250, len(rearranged))),
        *Random(0).sample(insertions(words, 6), 100),
    ]
    batch = catalogue.batch(catalogue.add(edits))
    (values,) = Probe(THEORY, POINT, Budget(math.inf)).values(document, [document.roots[""]], batch)
    compared = 0
    for edit, value in zip(edits, values, strict=True):
        revision = revised(document, [edit])
        formula = THEORY.formula(str(written_out(document, revision, revision.root)))
        true = float(Evaluator(formula, THEORY, POINT).value())
        if math.isfinite(true):
            compared += 1
            assert value == pytest.approx(true, rel=1e-7), str(formula)
    assert compared > 0.85 * len(edits)


@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("Integral(T*exp(-a*T), (T, 0, oo))", 25 / 49),
        ("Integral(1/sqrt(T), (T, 0, 4))", 4),
        ("Sum(b^n, (n, 1, oo))", 2.5),
        ("Sum(n, (n, 5, N))", 0),
        ("diff(T^3, T, 2)", 13.5),
        ("binomial(N + 2, 2)", 10),
        ("Limit((a*N + 1)/N, N, oo)", 1.4),
    ],
)
def test_values(text, true):
    assert Probe(THEORY, POINT, Budget(math.inf)).value(THEORY.formula(text)) == pytest.approx(true, rel=1e-8)


def test_a_range_past_the_limit_has_no_value():
    assert math.isnan(Probe(THEORY, POINT, Budget(math.inf)).value(THEORY.formula("X(N^N^N)")))


def test_work_is_bounded_by_a_count():
    nested = THEORY.formula("Sum(Sum(Sum(a^(i*j - l), (l, 1, 300)), (j, 1, 300)), (i, 1, 300))")
    with pytest.raises(Exhausted):
        Probe(THEORY, POINT, Budget(math.inf, work=20_000)).value(nested)


def test_roots():
    found = roots(
        lambda x: np.array([3 * x[0] - 600, (x[1] + 1) / (x[1] - 2) - 4, x[2] ** 2 + 1]), np.ones(3)
    )
    assert found[:2] == pytest.approx([200, 3])
    assert math.isnan(found[2])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(1.10000002, 1e-6, "1.1"), (-0.33333334, 1e-7, "-1/3"), (1999.7, 0.5, "2000"), (math.pi, 1e-13, "None")],
)
def test_simplest(value, error, text):
    assert str(simplest(value, error)) == text


@pytest.mark.parametrize(
    ("claim", "assumption", "holds"),
    [
        ("increasing((n - 5)^2, n)", "n >= 5", 1),
        ("increasing((n - 5)^2, n)", "n^2 >= 25", 0),  # no bound, so it does not narrow the range
        ("decreasing((n - 5)^2, n)", "20 <= n <= 30", 0),
        ("decreasing((n - 5)^2, n)", "1 <= n <= 5", 1),
    ],
)
def test_monotonicity_is_tried_over_the_range_that_the_kernel_gives_it(claim, assumption, holds):
    probe = Probe(THEORY, POINT, Budget(math.inf), [THEORY.statement(assumption)])
    assert probe.value(THEORY.statement(claim)) == holds
