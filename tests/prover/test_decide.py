"""Verdicts on whole files of statements. Their `expect` values are model-labelled."""

import re
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from symrep.formula.theory import Theory
from symrep.kernel.certificate import dumps, loads
from symrep.kernel.verify import verify
from symrep.prover.decide import decide
from symrep.prover.suggestions import missing_hypothesis

HERE = Path(__file__).parent
AMPLE = 120.0  # seconds; the search is bounded by counts, so this only stops a runaway

#: The results of the field that are not decided.
OPEN = {"imperfect-o3", "shock-o2", "shock-o3", "ageing-o4"}


def claims(*paths):
    for path in paths:
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        theory = Theory().declare(
            data["symbols"], data.get("functions"), data.get("define"), data.get("random")
        )
        for claim in data["claim"]:
            problem = theory.problem(claim["statement"], data.get("assume", []) + claim.get("assume", []))
            yield pytest.param(problem, claim.get("expect", "proved"), id=f"{path.stem}:{claim['id']}")


def thinned(cases):
    """Of the true statements, two in three are left to --all. A false one is never left out."""
    for index, x in enumerate(cases):
        is_long = index % 3 and x.values[1] == "proved"
        yield pytest.param(*x.values, id=x.id, marks=[pytest.mark.long] * bool(is_long))


def field(decided):
    found = claims(*sorted(HERE.glob("../field/**/*.toml")))
    return [x for x in found if (x.id.partition(":")[2] not in OPEN) == decided]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        *claims(*sorted(HERE.glob("../acceptance/*.toml"))),
        *thinned([*claims(*sorted(HERE.glob("statements/*.toml"))), *field(True)]),
    ],
)
def test_the_verdict_is_right_and_its_saved_certificate_replays_in_the_kernel_alone(problem, expected):
    verdict = decide(problem, AMPLE)
    assert verdict.status == expected, verdict.reason
    assert verify(loads(dumps(verdict.certificate))[0]).status == expected
    assert verdict.derivation or expected == "refuted"
    told = " ".join(str(x) for line in verdict.derivation for x in (*line.parts, line.display))
    assert not re.search(r"certificate|(,|that|So|have) 0 = 0|\b_[nx]\d|#", told)


@pytest.mark.parametrize(("problem", "truth"), [*claims(HERE / "beyond_reach.toml"), *field(False)])
def test_a_statement_beyond_the_methods_gets_no_wrong_verdict(problem, truth):
    verdict = decide(problem, 5.0, quick=True)
    assert verdict.status in (truth, "undecided")
    assert verdict.status == truth or ("tried:" in verdict.reason and "left to show:" in verdict.reason)


TRUE = "C(N+1) - C(N) = K*Q(N)*(B(N) - 1)/(a^N*b^(N-1)*W(N)*W(N+1))"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("B(N) - 1", "B(N) + 1"),
        ("C(N+1) - C(N)", "C(N) - C(N+1)"),
        ("b^(N-1)", "b^N"),
        ("W(N+1)", "W(N+2)"),
        ("Q(N)", "Q(N+1)"),
        ("K*", ""),
        ("a^N*", ""),
        ("W(N)*", ""),
    ],
)
def test_a_corrupted_identity_is_refuted_with_small_values(theory, right, wrong):
    assert decide(theory.problem(TRUE), narrate=False).status == "proved"
    verdict = decide(theory.problem(TRUE.replace(right, wrong)))
    assert verdict.status == "refuted"
    assert all(len(value) <= 3 for value in verdict.values.values())
    assert len({value for _, value in verdict.sides}) == 2


def test_a_counterexample_meets_the_assumptions_and_lists_the_terms_of_a_sequence(theory):
    verdict = decide(theory.problem("Sum(u(k), (k, 1, N)) <= N*u(1)", ["N >= 3", "a + b = 5", "a > 2*b"]))
    values = {name: Fraction(value) for name, value in verdict.values.items()}
    assert values["N"] >= 3 and values["a"] + values["b"] == 5 and values["a"] > 2 * values["b"] > 0
    assert sum(values[f"u({k})"] for k in range(1, int(values["N"]) + 1)) > values["N"] * values["u(1)"]


def test_a_far_counterexample_is_the_first_one(theory):
    n = int(decide(theory.problem("(1001/1000)^N < 1000*N"), AMPLE).values["N"])
    assert 1001**n >= 1000 ** (n + 1) * n and 1001 ** (n - 1) < 1000**n * (n - 1)


def test_sides_that_differ_by_a_hair_are_shown_apart(theory):
    verdict = decide(theory.problem("exp(a) >= exp(a) + 10^(-60)"), AMPLE)
    (_, left), (_, right) = verdict.sides
    assert Fraction(left.lstrip("~")) < Fraction(right.lstrip("~"))


def test_a_conditional_verdict_names_only_the_open_condition(theory):
    verdict = decide(theory.problem("Sum(a^k, (k, 0, N-1))/W(N) = (a^N - 1)/(a - 1)/W(N)"))
    assert (verdict.status, [str(x) for x in verdict.conditions]) == ("conditional", ["a - 1 != 0"])


def test_the_weakest_condition_of_a_monotonicity_lemma(theory):
    for assumed, status in ((["a >= 1", "b <= 1"], "proved"), ([], "refuted")):
        verdict = decide(theory.problem("nondecreasing(B(N), N)", assumed))
        assert (verdict.status, str(verdict.weakest)) == (status, "a >= b")


def test_a_step_that_only_the_solver_closes_says_so(theory):
    verdict = decide(theory.problem("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2"), AMPLE)
    assert (verdict.status, verdict.trusts) == ("proved", ("kernel", "z3"))


def test_running_out_of_time_is_undecided(theory):
    verdict = decide(theory.problem("nondecreasing(B(N), N)", ["a >= b"]), 0.0)
    assert verdict.status == "undecided" and "time limit" in verdict.reason


def test_a_statement_that_is_nowhere_defined_is_undecided_and_says_why(theory):
    verdict = decide(theory.problem("1/(a - a) > 0"), quick=True)
    assert verdict.status == "undecided" and "undefined at every point" in verdict.reason


def test_a_verdict_has_no_truth_value(theory):
    with pytest.raises(TypeError):
        bool(decide(theory.problem("a > 0")))


def test_an_undecided_claim_is_offered_the_hypothesis_that_settles_it():
    theory = Theory().declare({"t": "real >= 0", "T": "real > 0"}, {"g(t)": "real > 0"})
    tail = "Integral(g(t), (t, 0, oo))"
    problem = theory.problem(f"Integral(g(t), (t, 0, T)) + Integral(g(t), (t, T, oo)) - {tail} = 0")
    assert str(missing_hypothesis(problem, AMPLE)).startswith("converges(Integral(g(t)")
    assert missing_hypothesis(theory.problem("g(T) < 0"), AMPLE) is None
