from fractions import Fraction

import pytest

FILE = """
[symbols]
N = "integer >= 1"
a = "real > 0"
[define]
"G(N)" = "Sum(a^k, (k, 0, N-1))"
[[claim]]
id = "true"
statement = "G(N+1) = 1 + a*G(N)"
[[claim]]
id = "pole"
statement = "G(N) = (a^N - 1)/(a - 1)"
expect = "conditional"
[[claim]]
id = "false"
statement = "G(N+1) = G(N) - a^N"
expect = "refuted"
[[table]]
id = "table"
values = { a = "1/3" }
columns = ["N", "G(N)"]
rows = [[2, 1.333], [4, 1.481]]
"""


@pytest.fixture
def file(write):
    return write("sums.toml", FILE)


def test_json_has_the_keys_that_apply(cli, file):
    run = cli("check", file, "--json", "--explain")
    true, pole, false, table = run.json["results"]
    assert run.code == 0
    assert set(true) == {"file", "id", "verdict", "expect", "seconds", "trusts"}
    assert (true["file"], true["verdict"], true["trusts"]) == (str(file), "proved", ["kernel"])
    assert pole["verdict"] == "conditional" and pole["conditions"]
    a, n = Fraction(false["counterexample"]["a"]), int(false["counterexample"]["N"])
    assert Fraction(false["sides"][0]["value"]) == sum(a**k for k in range(n + 1))
    assert false["repairs"][0]["statement"] == "G(N + 1) = G(N) + a^N"
    assert [cell["status"] for cell in table["cells"]] == ["match", "match"]


def test_expect_sets_the_exit_code_and_nothing_else(cli, write):
    run = cli("check", write("f.toml", FILE.replace('expect = "refuted"', "")))
    assert run.code == 1 and "1 not as expected" in run.out
    (line,) = (line for line in run.out.splitlines() if "expected proved" in line)
    assert line.split()[:2] == ["refuted", "false"]


def test_the_reading_is_shown_on_request(cli, write):
    file = write("f.toml", FILE.replace('"G(N+1) = 1 + a*G(N)"', "'$G(N+1) = 1 + aG(N)$'"))
    out = cli("check", file, "--show-reading").out
    assert "statement: G(N + 1) = 1 + a*G(N)" in out
    assert out.count("define: G(N) = Sum(a^k, (k, 0, N - 1))") == 1


def test_a_claim_out_of_time_is_undecided_and_the_others_finish(cli, write):
    slow = (
        '[[claim]]\nid = "slow"\nstatement = "Sum(Sum(log(i + j^2), (i, 1, j)), (j, 1, 90000)) > exp(26)"\n'
    )
    run = cli("check", write("f.toml", FILE + slow), "--timeout", "1", "--json")
    assert [x["verdict"] for x in run.json["results"]] == [
        "proved",
        "conditional",
        "refuted",
        "proved",
        "undecided",
    ]
    assert run.code == 1 and run.json["results"][-1]["reason"]


def test_an_id_cannot_steer_the_terminal_or_leave_the_folder(cli, write, tmp_path):
    file = write("f.toml", '[[claim]]\nid = "../\\u001b[2J"\nstatement = "1 < 2"')
    assert "\x1b" not in cli("check", file, "--certificates", tmp_path / "proofs").out
    assert [path.parent.name for path in tmp_path.rglob("*.json")] == ["proofs"]


def test_the_weakest_condition_is_always_shown_and_the_steps_on_request(cli, write):
    file = write(
        "f.toml", FILE + '[[claim]]\nid = "rises"\nassume = "a > 2"\nstatement = "nondecreasing(a^N, N)"'
    )
    plain, steps = cli("check", file).out, cli("check", file, "--steps").out
    assert "weakest condition: a >= 1" in plain
    assert len(steps.splitlines()) > len(plain.splitlines())
