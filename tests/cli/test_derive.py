"""`symrep derive` and `symrep simulate`."""

import pytest

import symrep
from symrep.files.paths import bundled

OWN_NAMES = """
[symbols]
N = "integer >= 2"
K = "real > 0"
x = "real > 0"

[define]
"C(N)" = "(K - x*N)/(x*N + N - 1)"
"B(N)" = "(K - x*N)/(x*N + N)"

[model]
working = { mean = "x" }
repair = { mean = 1 }
reward = 1
replacement_cost = "K"

[[claim]]
id = "cost"
statement = "C(N) = C_model(N)"

[[claim]]
id = "one-repair-too-many"
statement = "B(N) = C_model(N)"
"""


def test_a_files_cost_is_compared_with_the_derived_one(cli, write):
    run = cli("derive", write("own.toml", OWN_NAMES), "--json")
    verdicts = {result["id"]: result["verdict"] for result in run.json["results"]}
    assert verdicts.pop("one-repair-too-many") == "refuted"
    assert set(verdicts.values()) == {"proved"}
    assert {"cost", "printed-cost", "difference", "monotone", "optimum"} <= set(verdicts)
    assert run.code == 1


@pytest.mark.parametrize("name", bundled())
def test_each_papers_process_agrees_with_its_derived_cost(cli, name):
    run = cli("simulate", name, "--cycles", 100_000, "--json")
    assert (run.code, run.json["derived"]["agrees"]) == (0, True)


def test_the_process_tells_zhang_and_wangs_printed_cost_from_its_own(cli):
    found = cli("simulate", "zhang-wang", "--json").json
    low, high = found["interval"]
    assert -41.3786 < low < -41.0869 < high
    assert found["derived"]["value"].startswith("-41.0868")
    assert [x["agrees"] for x in found["compared"] if x["value"].startswith("-41.3786")] == [False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["derive", "lam", "-o", "out.docx"], "must end in .tex, .pdf or .html"),
        (["derive", "lam", "--policy", "X"], "expected 'N', 'extended N', 'T', '(T, N)', 'age' or 'Z'"),
        (["derive", "lam", "--timeout", "0"], "time limit"),
        (["derive", "lam", "--assume", "zz > 0"], "'zz' is not declared"),
        (["simulate", "lam", "--set", "N"], "expected NAME=VALUE"),
        (["simulate", "lam", "--cycles", "1"], "at least 100"),
        (["simulate", "lam", "--confidence", "95"], "between 0 and 1"),
    ],
)
def test_bad_input_gets_a_message(cli, arguments, message):
    run = cli(*arguments)
    assert run.code == 2
    assert message in run.err


def test_a_file_without_a_model(cli, write):
    run = cli("derive", write("empty.toml", "format = 1"))
    assert (run.code, "has no [model] section" in run.err) == (2, True)


@pytest.mark.long
def test_every_step_for_any_number_of_states_is_proved():
    assert {result.status for result in symrep.derive("lam").results} == {"proved"}
