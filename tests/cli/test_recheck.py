import json
import os
import subprocess
import sys

import pytest


@pytest.fixture
def saved(cli, tmp_path):
    run = cli(
        "prove", "Sum(2*k, (k, 1, N)) = N*(N + 1)", "--let", "N: integer >= 1", "--certificates", tmp_path
    )
    assert run.code == 0
    return tmp_path / "claim.json"


def test_a_replay_imports_no_prover_and_no_solver_in_any_process(saved, write):
    barred = "import sys\nsys.modules.update(dict.fromkeys(['z3', 'sympy', 'symrep.prover']))"
    path = [str(write("site/sitecustomize.py", barred).parent), *sys.path]
    command = [sys.executable, "-c", "from symrep.cli import main; main()"]
    settings = {"env": os.environ | {"PYTHONPATH": os.pathsep.join(path)}, "capture_output": True}
    run = subprocess.run([*command, "recheck", saved.parent, "--json"], check=True, **settings)
    (result,) = json.loads(run.stdout)["results"]
    assert (result["verdict"], result["trusts"]) == ("proved", ["kernel"])
    assert b"symrep.prover" in subprocess.run([*command, "prove", "1 = 1"], **settings).stderr


def test_a_proof_of_another_statement_is_refused(cli, saved):
    saved.write_text(
        json.dumps(json.loads(saved.read_text()) | {"statement": "Sum(2*k, (k, 1, N)) = N*(N + 2)"})
    )
    run = cli("recheck", saved)
    assert run.code == 1 and run.out.startswith("refused")


def test_a_solvers_word_is_not_confirmed(cli, saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"steps": [["solver", [], 0]]}))
    run = cli("recheck", saved)
    assert run.code == 1 and run.out.startswith("undecided") and "solver" in run.out


def test_a_damaged_file_is_bad_input(cli, saved):
    saved.write_text(saved.read_text()[:100])
    run = cli("recheck", saved)
    assert run.code == 2 and str(saved) in run.err


def test_all_that_a_certificate_assumes_is_printed(cli, tmp_path):
    names = ["--let", "a: real > 1", "--let", "u(a): real > 0", "--define", "b = a - 1"]
    cli("prove", "b*u(a) > 0", *names, "--certificates", tmp_path)
    lines = [line.strip() for line in cli("recheck", tmp_path).out.splitlines()]
    assert {"let: a: real > 1", "let: u(a): real > 0", "define: b = a - 1"} <= set(lines)
