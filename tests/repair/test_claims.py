"""Repairs of refuted claims. The expected ones were worked out by hand, or are in the acceptance files."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from pathlib import Path

import pytest

from symrep.files.loader import load
from symrep.formula.theory import Theory
from symrep.kernel.verify import verify
from symrep.prover.decide import decide
from symrep.repair.claims import repair_claim

ACCEPTANCE = Path(__file__).parents[1] / "acceptance"
SECONDS = 60
THEORY = Theory().declare(
    {
        **dict.fromkeys(("N", "k"), "integer >= 1"),
        **dict.fromkeys(("a", "b", "c", "d", "R", "T"), "real > 0"),
        "z": "real",
    },
    {"w(k)": "real > 0", "M(T)": "real > 0"},
    {
        "S(N)": "Sum(w(k), (k, 1, N))",
        "G(N)": "Sum(a^k, (k, 1, N))",
        "cost(N)": "(c*N + R)/S(N)",
    },
)


def repairs(statement, *assume, theory=THEORY):
    problem = theory.problem(statement, assume)
    found = repair_claim(problem, SECONDS)
    for repair in found:
        assert decide(theory.problem(str(repair.statement), assume), SECONDS).status == "proved"
    return found


def marked(repair):
    return [
        str(reduce(lambda node, index: node.children[index], path, shown.node))
        for shown in repair.displays
        for path in shown.marks
    ]


def accepted(paper, id):
    return next(claim.problem for claim in load(ACCEPTANCE / f"{paper}.toml").claims if claim.id == id)


def without(problem, name):
    """So that the search cannot borrow a corrected definition from the file."""
    kept = {key: entry for key, entry in problem.theory.definitions.items() if key != name}
    return replace(problem, theory=replace(problem.theory, definitions=kept))


@pytest.mark.parametrize(
    ("paper", "id", "description"),
    [
        ("rizwan-mathan", "eq-13", "Multiply the right side by b^(N - 1)."),
        ("sutha-sridhar", "eq-10", "Divide the right side by N^alpha."),
        ("sutha-sridhar", "eq-18", "Replace x(N) by x(N + 1) at both places in the definition of B18(N)."),
        ("sutha-sridhar", "eq-20-first-failure", "Replace lambda by x(1) at both places on the right side."),
        ("sutha-sridhar", "lemma-4.1-without-monotone-means", "Assume nonincreasing(L(k), k)."),
        ("govindaraju-rizwan-thangaraj", "eq-2.8", "Subtract R_1*diff(u(T), T) from the right side."),
        ("zhang-wang", "auxiliary-difference", "Divide the right side by K."),
        ("zhang-wang", "eq-13", "Assume p_1 + p_2 = 1."),
        ("lam", "lemma-3.1-without-its-strictness-condition", "Replace 'decreasing' by 'nonincreasing'."),
        ("traps", "a-reversed-range-is-empty", "Assume N >= 2."),
        ("traps", "false-by-a-hair", "Remove the term 10^(-60) on the right side."),
    ],
)
def test_the_papers_slips_are_found(paper, id, description):
    problem = accepted(paper, id)
    best = repair_claim(problem, SECONDS)[0]
    assert best.description == description
    assert verify(best.verdict.certificate).status == "proved"
    assert best.verdict.certificate.problem.statement is problem.theory.statement(str(best.statement))


def test_an_exponent_is_corrected_wherever_it_is_printed():
    theory = Theory().declare(
        {"N": "integer >= 1", "a": "real > 0", "M": "real > 0", "mu": "real > 0"},
        define={"x(N)": "exp(a^(N-1)*M)"},
    )
    wrong = "(1 - N*x(N+1))/(mu + x(N+1)) = (1 - N*exp(a^(N-1)*M))/(mu + exp(a^(N-1)*M))"
    best = repairs(wrong, theory=theory)[0]
    assert best.description == "Replace a^(N - 1) by a^N at both places on the right side."
    assert marked(best) == ["N", "N"]


def test_two_slips_in_one_definition():
    problem = accepted("rizwan-mathan", "eq-11")
    theory = problem.theory
    written_out = {
        name: replace(entry, body=Theory(definitions={"W": theory.definitions["W"]}).expand(entry.body))
        for name, entry in theory.definitions.items()
    }
    best = repair_claim(
        without(replace(problem, theory=replace(theory, definitions=written_out)), "W"), SECONDS
    )[0]
    assert [change.kind for change in best.changes] == ["sign", "term"]
    assert [str(shown.node) for shown in best.displays] == ["f(N) = X(N) + Y(N) + t"]
    assert marked(best) == ["Y(N)", "t"]


@pytest.mark.parametrize(
    ("wrong", "kind", "right"),
    [
        ("(a - b)^2 = a^2 + 2*a*b + b^2", "sign", "(a - b)^2 = a^2 - 2*a*b + b^2"),
        ("G(N) = a*Sum(a^k, (k, 0, N))", "index", "G(N) = a*Sum(a^k, (k, 0, N - 1))"),
        ("G(N+1) - G(N) = a^N", "index", "G(N + 1) - G(N) = a^(N + 1)"),
        ("(a + b)*(a - b) = a^2 - c^2", "symbol", "(a + b)*(a - b) = a^2 - b^2"),
        ("1/a + 1/b = a*b/(a + b)", "ratio", "1/a + 1/b = (a + b)/(a*b)"),
        ("Sum(k, (k, 1, N)) = N*(N + 1)/7", "number", "Sum(k, (k, 1, N)) = N*(N + 1)/2"),
        ("Sum(c*w(k), (k, 1, N)) = c*d*S(N)", "factor", "Sum(c*w(k), (k, 1, N)) = c*S(N)"),
        ("S(N+1) = S(N) + w(N+1) + R", "term", "S(N + 1) = S(N) + w(N + 1)"),
        ("a*c + b*c + d*c = c*a + b + d", "brackets", "a*c + b*c + d*c = c*(a + b + d)"),
        ("diff(M(T)*T, T) = diff(M(T), T)*T", "term", "diff(M(T)*T, T) = diff(M(T), T)*T + M(T)"),
        (
            "Integral(exp(-a*z), (z, 0, T)) = a/(1 - exp(-a*T))",
            "ratio",
            "Integral(exp(-a*z), (z, 0, T)) = (1 - exp(-a*T))/a",
        ),
        ("Integral(exp(-a*T), (T, 0, oo)) = a", "ratio", "Integral(exp(-a*T), (T, 0, oo)) = 1/a"),
    ],
)
def test_each_kind_of_slip(wrong, kind, right):
    best = repairs(wrong)[0]
    assert ([change.kind for change in best.changes], str(best.statement)) == ([kind], right)


def test_a_missing_term_with_a_bracket_that_is_written_nowhere():
    problem = accepted("lam", "eq-19")
    wrong = problem.theory.statement(str(problem.statement).replace(" + lambda*mu*a^N*(a - b^N)", ""))
    best = repair_claim(replace(problem, statement=wrong), SECONDS)[0]
    (term,) = marked(best)
    assert set(map(str, problem.theory.formula(term).factors)) == {"lambda", "mu", "a^N", "a - b^N"}


def test_a_missing_term_that_depends_on_the_index():
    theory = THEORY.declare(define={"Y(N)": "Sum(w(k)^2 + c^2*a^(2*k), (k, 1, N))"})
    best = repairs("Sum((w(k) + c*a^k)^2, (k, 1, N)) = Y(N)", theory=theory)[0]
    assert sorted(marked(best)[0].split("*")) == ["2", "a^k", "c", "w(k)"]


def test_an_edited_definition_is_written_out_without_capturing_an_index():
    theory = THEORY.declare(define={"H(N)": "Sum(a^(N+k), (k, 1, N))"})
    best = repairs("Sum(Sum(a^j, (j, 0, k-1)), (k, 1, N)) = Sum(H(k), (k, 1, N))", theory=theory)[0]
    assert best.description == "Change the sign of the term k in the definition of H(N)."
    assert "H" not in str(best.statement)


def test_a_repair_says_where_it_is_defined():
    best = repairs("G(N) = a*(a^N - 1)/(a + 1)")[0]
    assert [change.kind for change in best.changes] == ["sign", "assumption"]


def test_one_link_of_a_chain():
    best = repairs("(a + b)^2 = (a + b)*a + (a + b)*b = a^2 + a*b + b^2")[0]
    assert str(best.statement) == "(a + b)^2 = (a + b)*a + (a + b)*b = a^2 + 2*a*b + b^2"


def test_the_auxiliary_function_of_an_equivalence():
    theory = THEORY.declare(define={"B(N)": "c*(S(N) - w(N+1))/(R*w(N+1))"})
    best = repairs("cost(N+1) >= cost(N) <=> B(N) >= 1", theory=theory)[0]
    assert str(best.displays[0].node) == "B(N) = c*(S(N) - N*w(N + 1))/(R*w(N + 1))"


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("a^2 + b^2 > 2*a*b", "a^2 + b^2 >= 2*a*b"),
        ("a/(a + b) > 1", "a/(a + b) < 1"),
        ("decreasing(G(N), N)", "increasing(G(N), N)"),
        ("G(N) >= N", "a >= 1 => G(N) >= N"),
        ("sqrt(z^2) = z", "z >= 0 => sqrt(z^2) = z"),
        ("nondecreasing((a/b)^N, N)", "a >= b => nondecreasing((a/b)^N, N)"),
        ("b >= 1 => b*a^N >= 1", "b >= 1 and a >= 1 => b*a^N >= 1"),
    ],
)
def test_a_relation_or_the_weakest_assumption(wrong, right):
    assert str(repairs(wrong)[0].statement) == right


def test_two_assumptions():
    found = repairs("nondecreasing(c*a^N + d/b^N, N)")
    assert "Assume a >= 1 and b <= 1." in [repair.description for repair in found]


@pytest.mark.parametrize("wrong", ["a > b", "2*a - 2*b > 0", "nondecreasing(w(k), k)", "z >= 0"])
def test_an_assumption_never_restates_the_claim(wrong):
    assert not [x for x in repairs(wrong) if x.changes[0].kind == "assumption"]


def test_an_assumption_never_contradicts_the_others():
    for repair in repairs("a^N > 1", "a < 1"):
        assert repair.changes[0].kind != "assumption"


def test_an_identity_is_not_narrowed_to_one_value_in_disguise():
    assert repairs("G(N+1) = G(N) + a^N", "a <= 1")[0].changes[0].kind == "index"


@pytest.mark.parametrize("wrong", ["cost(N) = exp(a*T)*log(b + 2)", "a + b = a + c", "S(N)*c = c*S(N) + 1"])
def test_one_side_is_never_copied_to_the_other(wrong):
    assert [x.description for x in repairs(wrong) if x.changes[0].kind != "assumption"] == []


@pytest.mark.parametrize(
    "wrong",
    [
        "Integral(exp(-k*a*T)*b*exp(-b*T), (T, 0, oo)) = (1 - a/(a + b))^k",  # not by losing k
        "a*T = 1 => diff((c*M(T) + R)/T, T) = 0",  # not by differentiating a constant
    ],
)
def test_a_claim_is_not_edited_until_nothing_is_left(wrong):
    assert [x.description for x in repairs(wrong) if x.changes[0].kind != "assumption"] == []


def test_a_definition_is_not_edited_until_it_is_zero():
    symbols, functions = dict.fromkeys("TacR", "real > 0"), dict.fromkeys(("u(T)", "v(T)"), "real > 0")
    theory = Theory().declare(symbols, functions, {"C(T)": "(c*u(T) + R + a)/v(T)"})
    problem = theory.problem("c*diff(u(T), T)*v(T) = R*diff(v(T), T) => diff(C(T), T) = 0")
    assert decide(problem).status == "refuted"
    assert [x.description for x in repair_claim(problem) if "c*u(T) + R + a" in x.description] == []


def test_a_term_is_not_made_to_cancel_itself():
    found = repairs("Integral(z*exp(-(T - z)/a)/a, (z, 0, T)) = T^2/(2*a)")
    assert marked(found[0]) == ["z"] and not any("z - z" in str(x.statement) for x in found)


def test_a_true_claim_has_no_repair():
    assert repairs("S(N+1) = S(N) + w(N+1)") == ()


def test_no_time_gives_no_repair_and_no_error():
    problem = THEORY.problem("G(N+1) - G(N) = a^N")
    assert repair_claim(problem, 0, decide(problem)) == ()


def test_a_repair_pickles():
    (best, *_) = repairs("G(N+1) - G(N) = a^N")
    assert pickle.loads(pickle.dumps(best)) == best


def test_the_answer_does_not_depend_on_hashing():
    script = (
        "import sys; from symrep.files.loader import load; from symrep.repair.claims import repair_claim\n"
        "for claim in load(sys.argv[1]).claims:\n"
        "    print([(x.description, str(x.statement)) for x in repair_claim(claim.problem, 60)]"
        " if claim.id in ('eq-11', 'eq-13') else '')"
    )
    command = [sys.executable, "-c", script, str(ACCEPTANCE / "rizwan-mathan.toml")]
    outputs = {
        subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed}) for seed in ("1", "2")
    }
    assert len(outputs) == 1 and b"Multiply" in outputs.pop()


def test_emptying_a_sum_is_no_repair():
    term = "(N - 1)/(factorial(k)*factorial(N - 1 - k))*a^k*(1 - a)^(N-1-k)"
    found = repairs(f"Sum({term}, (k, 0, N-1)) = 1", "a < 1")
    assert not any(str(repair.statement).endswith("= 0") for repair in found)
