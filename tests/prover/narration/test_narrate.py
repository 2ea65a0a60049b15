import pytest

from symrep.formula.theory import Theory
from symrep.prover.decide import decide


def told(problem):
    lines = decide(problem).derivation
    return [
        "".join(map(str, (*line.parts, *([] if line.display is None else [" ", line.display]))))
        for line in lines
    ]


def test_a_monotonicity_lemma_is_one_factorisation(theory):
    (first,) = told(theory.problem("nondecreasing(B(N), N)", ["a >= 1", "b <= 1"]))
    assert "B(N + 1) - B(N) = " in first and "(a - b)" in first and "W(N + 1)" in first
    assert first.startswith("Since a - b >= 0,") and first.endswith(">= 0")


@pytest.mark.parametrize(
    "statement, assume, name",
    [
        ("Sum(binomial(N, k)*a^k, (k, 0, N)) = (a + 1)^N", [], "By the binomial theorem,"),
        ("Sum(b^k, (k, 1, oo)) = b/(1 - b)", ["b < 1"], "By the geometric series,"),
        ("Sum(k*b^k, (k, 1, oo)) = b/(1 - b)^2", ["b < 1"], "By the geometric series and its derivatives,"),
        ("Integral(x*exp(-a*x), (x, 0, oo)) = 1/a^2", [], "By the fundamental theorem of calculus,"),
    ],
)
def test_a_textbook_fact_is_cited_and_not_proved(theory, statement, assume, name):
    (line,) = told(theory.problem(statement, assume))
    assert line.startswith(name)


def test_an_argument_that_recurs_is_given_once(theory):
    claim = "first(B(N) >= 1, N) => minimum(C(N), N) and (unique_minimum(C(N), N) <=> B(N) > 1)"
    lines = told(theory.problem(claim, ["a >= 1", "b <= 1"]))
    assert len([x for x in lines if "(a - b)" in x]) == 1 and any(x.startswith("As above,") for x in lines)


def test_a_contradiction_shows_the_sign_that_matters():
    theory = Theory().declare({"p": "real > 0", "q": "real > 0"}, define={"K": "p*(p - q) + q + 1"})
    lines = told(theory.problem("p = 7", ["q <= p", "K < 0"]))
    assert "Since p - q >= 0, K = p*(p - q) + q + 1 > 0." in lines


def test_a_sign_rule_is_one_identity(theory):
    first, _ = told(theory.problem("C(N+1) > C(N) <=> B(N) > 1"))
    assert "C(N + 1) - C(N) = " in first and "(B(N) - 1)" in first


def test_an_induction_names_its_first_case_and_shows_no_generated_symbol(theory):
    text = "\n".join(told(theory.problem("(1 + x)^N >= 1 + N*x", ["x >= -1"])))
    assert "By induction on n >= 1" in text and "The first case, n = 1," in text
    assert "_" not in text


def test_substitutions_in_a_row_are_one_sentence(theory):
    lines = told(theory.problem("a*b*N > 5*N", ["a = 2", "b = 3"]))
    assert len([line for line in lines if line.startswith("Put")]) <= 1


def test_the_part_of_a_hypothesis_that_is_cited_is_the_one_used(theory):
    lines = told(theory.problem("Sum(u(k), (k, 1, N)) >= a*N", ["forall(a <= u(k) <= b, k)"]))
    cited = [line for line in lines if line.startswith("By hypothesis")]
    assert cited and not any("<= b" in line for line in cited)


def test_a_side_that_cancels_to_nothing_still_has_a_value(theory):
    verdict = decide(theory.problem("exp(a) = exp(a + b) - exp(a)*exp(b)"))
    assert [text for _, text in verdict.sides] == ["~2.718281828", "~0"]
