"""Repairs of printed columns. The printed numbers are a paper's, or are computed here with plain floats."""

import math
import pickle
from pathlib import Path
from random import Random

import pytest

from symrep.files.loader import load
from symrep.formula.theory import Theory
from symrep.repair.columns import repair_table

SECONDS = 60
#: The column B(N) of Sutha and Sridhar, Univariate extreme shock maintenance model, for N = 1 to 18.
AUXILIARY = """
0.02862918 0.07507138 0.13569171 0.20654302 0.28411102 0.36552940 0.44859551 0.53169253 0.61368059
0.69378903 0.77152329 0.84659007 0.91883968 1.00012229 1.05475939 1.11851447 1.17958295 1.23807733
"""
VALUES = {"a": 1.05, "b": 0.9, "c": 7, "r": 40, "R": 900, "mu": 3, "lambda": 25, "tau": 2}
THEORY = Theory().declare(
    {"N": "integer >= 1", **dict.fromkeys(VALUES, "real > 0")},
    define={
        "X(N)": "Sum(lambda/a^(n-1), (n, 1, N))",
        "Y(N)": "Sum(mu/b^n, (n, 1, N-1))",
        "C(N)": "(c*Y(N) + R - r*X(N))/(X(N) + Y(N) + tau)",
    },
)


def cells(theory, values, printed):
    symbols = theory.scope.symbols
    fixed = {symbols[name]: theory.formula(str(value)) for name, value in values.items()}
    return [(fixed | {symbols["N"]: theory.formula(str(n))}, text) for n, text in enumerate(printed, 1)]


def cost(n, shift=0, scale=1, sign=-1, **changed):
    v = VALUES | changed
    up = sum(v["lambda"] / v["a"] ** k for k in range(n))
    down = sum(v["mu"] / v["b"] ** (k + shift) for k in range(1, n))
    return (scale * v["c"] * down + v["R"] + sign * v["r"] * up) / (up + down + v["tau"])


def repairs(printed):
    return repair_table(THEORY, THEORY.formula("C(N)"), cells(THEORY, VALUES, printed), SECONDS)


def test_the_constant_behind_a_published_column():
    theory = load(Path(__file__).parents[1] / "acceptance" / "sutha-sridhar.toml").theory
    values = {"c": 6, "mu": 10, "r": 10, "tau": 10, "a": 0.95, "R": 6000, "lambda": 10, "beta": 10, "M": 20}
    column = cells(theory, values | {"alpha": -0.98}, AUXILIARY.split())
    (best,) = repair_table(theory, theory.formula("B11(N)"), column, SECONDS)
    assert best.description == (
        "Multiply N^alpha*x(N + 1)*H(N - 1) by 1.1 in the definition of B11(N); "
        "the formula then gives 17 of the 18 printed values, all but that at N = 14."
    )
    assert (len(best.explained), best.unexplained) == (17, (13,))
    assert repair_table(theory, best.formula, column, SECONDS) == ()
    assert pickle.loads(pickle.dumps(best)) == best


@pytest.mark.parametrize(
    ("slip", "start"),
    [
        ({"shift": -1}, "Replace b^n by b^(n - 1) in the definition of Y(N)"),
        ({"sign": 1}, "Change the sign of the term r*X(N) in the definition of C(N)"),
        ({"a": 1.048}, "Take a = 1.048"),
        ({"R": 9000}, "Take R = 9000"),
        ({"c": 40, "r": 7}, "Exchange c and r in the definition of C(N)"),
        (
            {"shift": -1, "sign": 1},
            "Change the sign of the term r*X(N) in the definition of C(N), and replace b^n",
        ),
    ],
)
def test_what_the_numbers_were_computed_from(slip, start):
    best = repairs([f"{cost(n, **slip):.4f}" for n in range(1, 13)])[0]
    assert best.description.startswith(start)
    assert best.description.endswith("the formula then gives all 12 printed values.")


def test_truncated_cells_count_and_misprints_are_named():
    printed = [f"{math.trunc(cost(n, shift=-1) * 1e4) / 1e4:.4f}" for n in range(1, 11)]
    printed[2], printed[6] = "1.2345", "oo"
    best = repairs(printed)[0]
    assert best.unexplained == (2, 6)
    assert best.description.endswith("8 of the 10 printed values, all but those at N = 3 and at N = 7.")


@pytest.mark.parametrize(("count", "places"), [(1, 2), (2, 1), (3, 2), (12, 4)])
def test_noise_is_not_explained(count, places):
    random = Random(count)
    assert repairs([f"{cost(n) + random.uniform(1, 3):.{places}f}" for n in range(1, count + 1)]) == ()


def test_one_misprint_is_not_a_reason_to_change_the_formula():
    printed = [f"{cost(n):.4f}" for n in range(1, 9)]
    assert repairs(printed) == ()
    printed[4] = f"{cost(5, shift=-1):.4f}"
    assert repairs(printed) == ()


def test_no_cells():
    assert repairs([]) == ()
