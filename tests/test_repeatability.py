"""Nothing but the time limit may make two runs differ. benchmarks/repeatability.py compares whole papers."""

import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import symrep
from symrep.files.model_source import read_source
from symrep.formula.theory import Theory
from symrep.models.derivation import setting
from symrep.models.derivation.account import Step
from symrep.models.derivation.outline import outline
from symrep.prover import search
from symrep.prover.decide import decide
from symrep.repair.searches import of_a_claim

SCRIPT = """
import sys, symrep
from symrep.formula.tree import walk
from symrep.kernel.certificate import dumps
from symrep.prover.decide import decide

for claim in symrep.load(sys.argv[1]).claims[:6][:: int(sys.argv[2])]:
    print(claim.id, *set(walk(claim.problem.statement)))
    print(claim.id, repr(dumps(decide(claim.problem, 60).certificate, {})))
"""


def test_sets_and_certificates_do_not_depend_on_the_seed_or_on_earlier_claims():
    def lines(seed, order):
        command = [
            sys.executable,
            "-c",
            SCRIPT,
            Path(__file__).parent / "acceptance/rizwan-mathan.toml",
            order,
        ]
        return sorted(
            subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}).splitlines()
        )

    assert lines("1", "1") == lines("2", "-1") != []


def test_a_derivation_is_the_same_on_a_slow_machine(monkeypatch):
    def steps():
        setting._status.cache_clear()
        source = read_source("rizwan-mathan", (), (), ())
        items = outline(source.cycle(short=True), None, source.assumptions, 1e9)
        return [item.problem.statement for item in items if isinstance(item, Step)]

    usual = steps()
    monkeypatch.setattr(search, "process_time", count().__next__)  # a second for each move
    assert steps() == usual != []


def test_an_allowance_of_effort_ends_the_search():
    problem = Theory().declare({"N": "integer >= 1"}).problem("Sum(k^2, (k, 1, N)) = N*(N+1)*(2*N+1)/6")
    assert [decide(problem, effort=effort).status for effort in (1, 10**6)] == ["undecided", "proved"]


def test_a_search_for_repairs_says_when_the_time_limit_stopped_it():
    result = symrep.prove("(x + 1)^2 = x^2 + x + 1", let="x: real")
    refuted = [(result.entry.problem, result.verdict)]
    assert of_a_claim(refuted, 1e-9) == ((), True)
    repairs, cut_short = of_a_claim(refuted, 60)
    assert repairs and not cut_short
