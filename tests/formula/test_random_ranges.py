"""Where an expectation is defined, and where a law is assumed. Each answer was worked out on paper."""

import pytest

import symrep
from symrep.formula.errors import InputError

X = "X: exponential, mean = 1"


def status(statement, let=(), random=X, **options):
    return symrep.prove(statement, let=let, random=random, timeout=3, **options).status


@pytest.mark.parametrize(
    ("statement", "let", "assumed"),
    [
        ("k != 0", "k: integer", "P(X <= Sum(1/k, (k, 1, 3))) > 0"),
        ("a != 0", "a: real", "P(X <= Piecewise((1/a, a > 0), (1, True))) > 0"),
        ("a > 0", "a: real >= 0", "P(a = 0 or X <= 1/a) > 0"),
        ("a > 0", "a: real >= 0", "E(Piecewise((Min(X, 1/a), a > 0), (1, True))^2) >= 0"),
    ],
)
def test_an_assumption_that_is_defined_at_0_does_not_exclude_0(statement, let, assumed):
    assert status(statement, let, assume=assumed) == "refuted"


def test_the_index_of_a_sum_stays_inside_it():
    assert status("defined(P(X <= Sum(1/k, (k, 1, 2))))") == "proved"
    assert status("P(X <= Sum(1/k, (k, 1, N))) > 0", "N: integer >= 1") == "proved"


@pytest.mark.parametrize(
    ("statement", "more"),
    [
        ("P(X > -exp(sqrt(-1))) = 1", []),
        ("E(Max(X, -exp(log(a)))) = 1", []),
        ("P(X > -exp(a^(-1))) = 1", []),
        ("P(X > -exp(1/a)) = 1", []),
        ("P(X > 1/a - 1/a) = 1", []),
        ("E(X*(X/(1/a))) = 2*a", []),
        ("P(X > -exp(1/Y)) = 1", ["Y: constant, mean = 0"]),
        ("E(1/(1/Y)) = 0", ["Y: finite, values = [0], probabilities = [1]"]),
    ],
)
def test_a_part_that_may_be_undefined_is_not_lost(statement, more):
    assert status(statement, "a: real", [X, *more]) in ("conditional", "undecided")


def test_a_generated_index_is_not_that_of_a_sum_around_it():
    laws = ["R(n): exponential, mean = 1", "K(j): binomial, trials = 2, probability = 1/2"]
    with pytest.raises(InputError, match="may be the same one"):
        status("E(Sum((K(1)*R(K(1)) + n)*R(n+1), (n, 1, 1))) = 2", "n, j: integer", laws)


@pytest.mark.parametrize("assumed", ["a > 1", "not a <= 1", "g > 0"])
def test_a_law_is_assumed_over_the_range_of_a_monotonicity_claim_however_that_is_written(assumed):
    options = {"assume": assumed, "define": "g = a - 1"}
    assert status("increasing(P(X <= 1), a)", "a: real > 0", "X: hazard = a - 1", **options) == "proved"


def test_a_law_is_assumed_no_further():
    claim = "increasing(P(X <= 1), a) and forall(a >= b, a)"
    assert status(claim, ["a: real > 0", "b: real"], "X: hazard = a - b", assume="not a <= 5") != "proved"


@pytest.mark.parametrize(
    ("statement", "let", "random", "assume"),
    [
        ("Integral(P(X(s) > 1), (s, 1, 0)) >= -1", "s, b: real", "X(s): hazard = b + 0*s", []),
        (
            "nonincreasing(Max(1, P(X > 1)), a)",
            ["a: integer >= 0, <= 1", "b: real"],
            "X: hazard = 1 + b*a",
            "a = 0",
        ),
        (
            "P(R(I, J) > 1) <= 1",
            ["n, k: integer >= 1, <= 2", "b: real"],
            [
                "R(n, k): hazard = 1 + b*(n - k)^2",
                "I: finite, values = [1], probabilities = [1]",
                "J: finite, values = [2], probabilities = [1]",
            ],
            [],
        ),
    ],
)
def test_a_counterexample_must_be_a_law_wherever_the_claim_uses_it(statement, let, random, assume):
    assert status(statement, let, random, assume=assume) in ("proved", "undecided")


Z, N = "Z: normal, mean = 0, sd = 1", "n: integer >= 1"
R = "R(n): hazard = n - 1/2"  # a law for each declared n, and none for n = 0


@pytest.mark.parametrize(
    ("statement", "let", "random", "assume"),
    [
        ("Piecewise((P(R(n-1) > 1), n > 1), (5, True)) <= 1", N, R, []),
        ("n > 1", N, R, "n = 1 or P(R(n-1) > 1) < 1"),
        ("m = 0", [N, "m: integer >= 0"], R, "Limit(P(R(n-m) > 1), n, oo) = 0"),
        ("n > 1", N, "R(n): exponential, mean = 1", "E(Piecewise((R(n-1), n > 1), (0, True))) >= 0"),
        ("a > 0", "a: real >= 0", X, "E(Piecewise((1/a, X < a), (0, True))) >= 0"),
        ("a != 0", "a: real", X, "E(Piecewise((1/a, X < 0), (1, True))) = 1"),
        ("a != 0", "a: real", X, "P(0 < a < X/a) >= 0"),
        ("n > 1", N, [X, "R(n): exponential, mean = 1"], "P(X > n - 1 or R(n-1) > 1) > 0"),
        (
            "a != 0",
            ["a: real", "p: real >= 0, <= 1"],
            "W: finite, values = [a, 1], probabilities = [p, 1 - p]",
            "E(1/W) = 1",
        ),
        (
            "1 = 2",
            N,
            ["K: binomial, trials = 2, probability = 1/2", "R(n): exponential, mean = 3 - n"],
            "E(Sum(R(k), (k, 1, K))) > 0",
        ),
    ],
)
def test_a_case_that_does_not_arise_assumes_nothing(statement, let, random, assume):
    assert status(statement, let, random, assume=assume) in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("statement", "let", "random", "assume"),
    [
        (
            "P(X(Y) > 1) <= 1",
            ["s: real >= 0, <= 1", "b: real"],
            ["X(s): hazard = 1 + b*s*(1-s)", "Y: constant, mean = 1/2"],
            [],
        ),
        (
            "forall(nondecreasing(Max(1, P(X > 1)), a), (b, 5, 5))",
            ["a, b: real > 0", "c: real"],
            "X: hazard = 1 + c*Max(3 - a, 0)",
            "a > b",
        ),
        (
            "forall(Integral(P(X(s) > 1), (s, 0, T)) >= -1, (T, -1, -1))",
            ["s, b: real", "T: real > 0"],
            "X(s): hazard = b + 0*s",
            [],
        ),
        ("Limit(P(X > 1), a, -1) <= 1", ["a: real > 0", "b: real"], "X: hazard = 1 + b*a", []),
    ],
)
def test_a_law_is_assumed_where_a_binder_leaves_the_declared_range(statement, let, random, assume):
    assert status(statement, let, random, assume=assume) in ("proved", "undecided")


@pytest.mark.parametrize(
    ("statement", "random"),
    [
        ("P(X > -Y) = 1", [X, "Y: exponential, mean = a"]),
        ("Var(Z) = 1", "Z: normal, mean = log(a), sd = 1"),
        ("P(X > 0) = 1", "X: exponential, mean = exp(1/a)"),
        ("E(R(3/2)) = 1", "R(n): exponential, mean = 1"),
        ("P(Max(1, X/a) > 0) = 1", X),
        ("P(X > 1/a and n < 0) = 0", X),
        ("E(Product(Piecewise((1, X > -exp(1/a)), (0, True)), (k, 1, n))) = 1", X),
        ("P(X > -exp(1/a) and X <= Piecewise((1/a, a > 0), (1, True))) > 0", X),
        ("E(Z*(Z + Sum(1/k, (k, 1, oo)))) = 1", Z),
        ("P(X > -exp(1/Piecewise((0, X < 1), (1, True)))) = 1", X),
        ("E(1/(1/K)) = 1", "K: binomial, trials = 2, probability = 1/2"),
        ("P(Max(1, log(Z)) > 0) = 1", Z),
        ("E(Z*(0*Integral(1/t, (t, Z, 2))) + Sum(Z*Integral(1/t, (t, k, 2)), (k, 1, n))) = 0", Z),
        ("P(X > -exp(Integral(1/t, (t, Z, 2))) and X > Integral(1/t, (t, n, 2))) <= 1", [X, Z]),
        ("E(Z*(Z + Integral(X/a, (t, 0, 1)))) = 1", [Z, X]),
        ("E(Piecewise((Z, 0 < a < 1/a), (0, True)) + Z*(Z + 1/a)) = 1", Z),
        ("P(Max(X, sqrt(-X)) > 0) = 1", X),
        ("P(X > -exp(Integral(1/t, (t, 0, Y)))) = 1", [X, "Y: exponential, mean = 1"]),
    ],
)
def test_what_drops_out_must_be_defined_all_the_same(statement, random):
    assert status(statement, [N, "a: real"], random) in ("conditional", "undecided")


def test_a_part_may_be_undefined_in_a_case_that_is_left_out():
    law = "K: binomial, trials = 2, probability = 1/2"
    assert status("E(Piecewise((1/K, K > 0), (0, True))) = 1/2 + 1/8", random=law) == "proved"
    with pytest.raises(InputError, match="with cases"):
        status("defined(E(Piecewise((1/a, X < a), (0, True))))", "a: real >= 0")


@pytest.mark.parametrize(
    ("certain", "law"),
    [
        ("P(X > 0 or R(3) > 1)", "finite, values = [0, 2], probabilities = [1/2, n/2]"),
        ("P(1 > 0 or R(3) > 1)", "finite, values = [0, 2], probabilities = [1/2, n/2]"),
        ("P(X > 0 or R(0) = 1)", "finite, count = n, values = i, probabilities = 1/n"),
        ("E(exp(-Piecewise((R(0), X < 0), (0, True))))", "hazard = n"),
    ],
)
def test_a_term_with_no_law_weighs_nothing_where_it_is_not_reached(certain, law):
    assert status(f"{certain} = 1", N, [X, f"R(n): {law}"]) in ("proved", "undecided")
    assert status(f"{certain} != 1", N, [X, f"R(n): {law}"]) in ("refuted", "undecided")


def test_an_integral_inside_an_expectation_need_have_no_mean_of_its_own():
    assert status("E(exp(-X)*Integral(exp(t), (t, 0, X))) = 1/2") == "proved"  # E(1 - exp(-X))
