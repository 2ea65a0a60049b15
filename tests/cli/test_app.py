import subprocess
import sys

import pytest

COMMANDS = [
    "review",
    "report",
    "check",
    "prove",
    "difference",
    "eval",
    "optimize",
    "solve",
    "derive",
    "simulate",
    "draft",
    "recheck",
]


def test_help_lists_every_command_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-c", "from symrep.cli import main; main()", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert [line.split()[0] for line in run.stdout.split("Commands:\n")[1].splitlines()] == COMMANDS
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported and not imported & {"sympy", "z3", "flint", "numpy", "matplotlib", "pydantic"}


@pytest.mark.parametrize("command", ["check", "report", "recheck"])
def test_bad_input_is_a_message_and_exit_2(cli, command):
    run = cli(command, "no-such-file")
    assert (run.code, run.out) == (2, "") and run.err.startswith("error: no-such-file: no such file")
