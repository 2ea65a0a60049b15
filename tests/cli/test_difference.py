import pytest
import sympy as sp

import symrep

LET = ["--let", "N: integer >= 1", "--let", "T, t, c, c_p, c_f: real > 0", "--let", "a: real"]


def signs(run):
    return {x["formula"]: x["sign"] for x in run.json["factors"]}


def test_lams_auxiliary_function_rises_as_the_paper_says(cli):
    run = cli("difference", "lam", "g(N)", "N", "--json")
    assert (run.code, run.json["verdict"], run.json["conditions"]) == (0, "conditional", ["K != 0"])
    assert {name for name, sign in signs(run).items() if sign != "positive"} == {"a - b", "K"}
    run = cli("difference", "lam", "g(N)", "N", "--assume", "K > 0")
    assert run.out.startswith("proved") and "checked by the kernel" in run.out
    assert "g(N + 1) > g(N) exactly when\n    a > b\n" in run.out


def test_a_costs_step_is_decided_by_the_papers_auxiliary_function_and_told_in_its_names(cli):
    run = cli("difference", "rizwan-mathan", "C(N)", "N", "--json")
    assert run.json["auxiliary"] == "A(N) > 1" and "model" not in run.out
    run = cli("difference", "rizwan-mathan", "A(N)", "N", "--json")
    assert run.json["sign"] == "nonnegative" and run.json["assume"] == ["a <= 1", "b <= 1"]


def test_a_real_variable_gets_the_derivative(cli):
    cost = ["-", "(c_p + c*Integral(h(t), (t, 1, T)))/T", "T", *LET, "--let", "h(t): real > 0"]
    assert (
        cli("difference", *cost, "--json").json["condition"] == "T*c*h(T) > c*Integral(h(t), (t, 1, T)) + c_p"
    )
    latex = cli("difference", *cost, "--latex").out
    assert r"\begin{equation}\label{difference:def-condition}" in latex and r"\int" in latex


@pytest.mark.parametrize(
    ("formula", "variable", "expected"),
    [
        ("-N^2", "N", {"sign": "negative"}),
        ("c", "N", {"sign": "zero"}),
        ("(T - 1)^3", "T", {"sign": "nonnegative", "zeros": ["T - 1"]}),
        ("-a^2*(N - 3)^2", "N", {"condition": "2*N < 5", "zeros": ["a"]}),
        ("log(T - 1)", "T", {"sign": "positive", "conditions": ["T - 1 > 0"]}),
        ("f", "N", {"factored": "2*N + 1"}),
    ],
)
def test_the_rule_of_signs(cli, formula, variable, expected):
    found = cli("difference", "-", formula, variable, *LET, "--define", "f = N^2", "--json").json
    assert {key: found.get(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [(["floor(T)", "T"], "undecided"), (["N^2", "N", "--assume", "c < 0"], "vacuous")],
)
def test_an_identity_that_is_not_checked_is_not_shown(cli, arguments, verdict):
    run = cli("difference", "-", *arguments, *LET, "--json")
    assert (run.code, run.json["verdict"]) == (1, verdict) and "factored" not in run.json


@pytest.mark.parametrize(
    "arguments",
    [
        ["N > 1", "N"],
        ["N", "N + 1"],
        ["N", "M"],
        ["N", "N", "--latex", "--json"],
        ["N", "N", "--assume", "N"],
    ],
)
def test_bad_input_is_refused(cli, arguments):
    assert cli("difference", "-", *arguments, *LET).code == 2


def test_from_python_it_agrees_with_sympys_own_derivative():
    T, c, R = sp.symbols("T c R", positive=True)
    cost = (R + c * (1 - sp.exp(-(T**2)))) / T
    found = symrep.signs(cost, T)
    assert found.status == "proved" and sp.simplify(found.product - cost.diff(T)) == 0
    for point in ({T: 1, c: 9, R: 1}, {T: sp.S.Half, c: 9, R: 1}):
        assert bool(found.condition.subs(point).doit()) == bool(cost.diff(T).subs(point) > 0)
    assert (T, -2, "positive") in found.factors and "<math" in found._repr_html_()
