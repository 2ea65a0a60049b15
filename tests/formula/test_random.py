"""E, P and Var against a simulation in NumPy, and each law of the table against mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import symrep
from symrep.formula.errors import InputError
from symrep.formula.latex import to_latex
from symrep.formula.laws import NAMED, Law
from symrep.formula.symbolic import to_sympy
from symrep.formula.theory import Theory
from symrep.formula.tree import Apply, Sym

SYMBOLS = {"t": "real >= 0", "T": "real > 0", "c": "real", "n": "integer >= 1", "N": "integer >= 1"}
RANDOM = {
    "X": {"hazard": "2*t"},
    "Y": {"distribution": "gamma", "mean": "2", "shape": "3"},
    "U": {"distribution": "uniform", "mean": "1"},
    "V": {"distribution": "normal", "mean": "1", "sd": "2"},
    "K": {"distribution": "poisson", "mean": "3"},
    "J": {"distribution": "binomial", "trials": "5", "probability": "0.4"},
    "M": {"distribution": "geometric", "probability": "0.3"},
    "D": {"distribution": "finite", "values": ["-1", "2"], "probabilities": ["0.25", "0.75"]},
    "R(n)": {"distribution": "exponential", "mean": "1/n"},
    "Z": {"mean": "4"},
}
THEORY = Theory().declare(SYMBOLS, random=RANDOM)
DRAWS, GENERATOR = 400_000, np.random.default_rng(1)
X, Y, U = GENERATOR.weibull(2, DRAWS), GENERATOR.gamma(3, 2 / 3, DRAWS), GENERATOR.uniform(0, 2, DRAWS)
V, K, J = GENERATOR.normal(1, 2, DRAWS), GENERATOR.poisson(3, DRAWS), GENERATOR.binomial(5, 0.4, DRAWS)
M, D = GENERATOR.geometric(0.3, DRAWS), GENERATOR.choice([-1, 2], DRAWS, p=[0.25, 0.75])
R = {n: GENERATOR.exponential(1 / n, DRAWS) for n in (1, 2, 3)}


@pytest.mark.parametrize(
    ("formula", "sample"),
    [
        ("E(Min(X, T))", np.minimum(X, 1.5)),
        ("E(X, X <= T)", X[X <= 1.5]),
        ("E(X^2, 1 < X < T)", X[(X > 1) & (X < 1.5)] ** 2),
        ("P(T < X < 1 or X > 2)", X > 2),
        ("P(c*Y <= -1)", -0.5 * Y <= -1),
        ("P((c + 0.5)*Y <= 0)", 0 * Y + 1),
        ("P(Y > T, Y > 1)", Y[Y > 1] > 1.5),
        ("E(Abs(V - T))", abs(V - 1.5)),
        ("E(Max(U, T))", np.maximum(U, 1.5)),
        ("P(U > 3*T or U < c)", 0 * U),
        ("P(K < 3)", K < 3),
        ("P(K <= T)", K <= 1.5),
        ("P(K != 2)", K != 2),
        ("P(K = T)", 0 * K),
        ("P(3 - K > 1)", K < 2),
        ("E(K, K >= 2)", K[K >= 2]),
        ("P(J > K)", J > K),
        ("E(Min(M, N))", np.minimum(M, 3)),
        ("P(D*X <= 1)", D * X <= 1),
        ("Var(D*Y + Y)", (D * Y + Y - 4.5) ** 2),
        ("Var(J, J > 0)", (J[J > 0] - J[J > 0].mean()) ** 2),
        ("Var(Sum(R(n), (n, 1, N)))", (R[1] + R[2] + R[3] - 11 / 6) ** 2),
        ("E(Product(1 + R(n), (n, 1, N)))", (1 + R[1]) * (1 + R[2]) * (1 + R[3])),
        ("E(R(2)*Sum(R(n), (n, 1, 3)))", R[2] * (R[1] + R[2] + R[3])),
        ("Integral(P(X > T), (T, -1, 1))", 1 + np.minimum(X, 1)),
        ("Var(Sum(Sum(R(n), (n, 1, n)), (n, 1, 2)))", (2 * R[1] + R[2] - 2.5) ** 2),
        ("Var(R(J + 1))", ((own := R[1] / (J + 1)) - own.mean()) ** 2),
        ("E(2*Z + 1)", 0 * X + 9),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_an_expectation_is_the_mean_of_a_simulation(formula, sample):
    values = {"T": "1.5", "c": "-0.5", "N": 3}
    found = symrep.evaluate(formula, values, let=SYMBOLS, random=RANDOM, digits=6).value
    assert abs(float(found) - sample.mean()) <= 5 * sample.std() / math.sqrt(len(sample)) + 1e-9


@pytest.mark.parametrize(("family", "form"), [(name, x) for name in NAMED for x in NAMED[name]["keys"]])
def test_a_named_law_has_the_keys_and_functions_that_its_density_gives(family, form):
    sample = {"trials": "4", "probability": "0.3", "shape": "1.5", "rate": "0.8"}
    keys = {key: sample.get(key, "1.7") for key, follows in form.items() if not follows}
    law = Law(Theory().declare(random={"X": {"distribution": family, **keys}}).with_laws(Apply("X", ())))
    whole = law.entry["values"] == "whole"
    density = sp.lambdify(to_sympy(x := Sym("x", whole)), to_sympy(law.density(x)), "mpmath")
    top = float(to_sympy(law.get("most"))) if law.get("most") else mp.inf

    def mean(weight, above=None):
        if whole:
            values = range(int(law.entry["least"]) if above is None else above + 1, int(min(top, 300)) + 1)
            return sum(weight(k) * density(k) for k in values)
        bottom = -mp.inf if law.entry["values"] == "real" else 0
        return mp.quad(lambda y: weight(y) * density(y), [bottom if above is None else above, 3, top])

    first = mean(lambda y: y)
    found = {"mean": first, "variance": mean(lambda y: (y - first) ** 2)}
    assert mean(lambda y: 1) == pytest.approx(1)
    assert all(float(to_sympy(law.get(key))) == pytest.approx(float(value)) for key, value in found.items())
    if survival := law.survival(THEORY.formula("2")):
        assert float(to_sympy(survival)) == pytest.approx(float(mean(lambda y: 1, 2)))


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"E[X \mid X \le T]", "E(X, X <= T)"),
        (r"\mathbb{E}\left(\min(X, T)\right)^2", "E(Min(X, T))^2"),
        (r"\Pr(X > T, Y > T | X > 1)", "P(X > T and Y > T, X > 1)"),
        (r"P\{R_n \le T\}", "P(R(n) <= T)"),
        (r"2 Var(Y) + \operatorname{Var}[|V|]", "2*Var(Y) + Var(Abs(V))"),
    ],
)
def test_latex_is_read_and_written(latex, text):
    node = THEORY.formula(text)
    assert THEORY.formula(f"${latex}$") is node is THEORY.formula(f"${to_latex(node, THEORY)}$")
    assert str(node) == text


def test_a_declared_e_or_p_is_kept():
    theory = Theory().declare({"E": "real", "x": "real"}, define={"P(x)": "x^2"}, random={"Y": RANDOM["Y"]})
    assert (
        to_sympy(theory.formula(r"$E(1 + x) - E x + P(3) + \mathbb{E}[Y]$"), theory).expand()
        == to_sympy(Sym("E")) + 11
    )


def test_the_tables_give_the_theory_back():
    theory = THEORY.declare(define={"cycle": "Min(X, T)", "length": "E(cycle)"})
    assert Theory().declare(**theory.tables()) == theory
    assert "cycle" in theory.random and "length" in theory.definitions


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("X + 1", "'X' is random"),
        ("E(X <= T)", "'E' is written"),
        ("E(X, Y)", "'E' is written"),
        ("P(X)", "'P' is written"),
        ("E(Z^2)", "only the mean of 'Z'"),
        ("E(Sum(R(n), (n, 1, n + 1))*R(n + 1))", "cannot pass through"),
        ("Var(Sum(R(n), (n, 1, n + 1)) - R(n + 1))", "cannot pass through"),
        ("E(R(n)*Sum(R(n + 1), (n, 0, N)))", "cannot pass through"),
        ("E(R(n)*R(N))", "may be the same one"),
        ("P(Sum(R(n), (n, 1, N)) <= T)", "cannot pass through"),
    ],
)
def test_what_has_no_meaning_as_an_integral_is_refused_by_name(formula, message):
    with pytest.raises(InputError, match=message):
        THEORY.expand(THEORY.formula(formula))


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"distribution": "gama", "mean": "1"}, "did you mean 'gamma'"),
        ({"distribution": "gamma", "mean": "1"}, "takes 'mean' and 'shape'"),
        ({"hazard": "t", "cdf": "t"}, "takes 'hazard'"),
        ({"distribution": "finite", "values": ["1"], "probabilities": ["0.5", "0.5"]}, "as many"),
        ({"distribution": "exponential", "mean": "Y"}, "its law is random"),
        ({"distribution": "exponential", "mean": ["1"]}, "one formula"),
    ],
)
def test_a_bad_law_is_refused(law, message):
    with pytest.raises(InputError, match=message):
        THEORY.declare(random={"W": law})


def test_a_law_whose_keys_are_impossible_gives_no_value():
    law = "W: geometric, probability = c"
    assert symrep.evaluate("E(W)", {"c": 2}, let="c: real", random=law).value.kind == "undefined"


@pytest.mark.parametrize(
    "law", ["W: gamma, mean = Max(2, 1), shape = 3", 'W = { distribution = "gamma", mean = 2, shape = 3 }']
)
def test_prove_takes_a_law_on_one_line(law):
    assert symrep.prove("Var(W) = 4/3", random=law).status == "proved"


def test_a_refuted_expectation_is_repaired():
    result = symrep.prove(
        "E(Min(W, T)) = m*(1 + exp(-T/m))",
        let="m, T: real > 0",
        random="W: exponential, mean = m",
        explain=True,
    )
    assert "1 - exp(-T/m)" in str(result.repairs[0].statement)
