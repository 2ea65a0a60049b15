import json
import os
from pathlib import Path

import pytest

import symrep
from symrep.audit.cache import decided
from symrep.formula.theory import Theory

THEORY = Theory().declare({"a": "real > 0"})
TRUE, FALSE = (THEORY.problem(f"(a + 1)^2 = a^2 + {n}*a + 1") for n in (2, 3))


@pytest.mark.parametrize("problem", [TRUE, FALSE])
def test_a_kept_proof_is_replayed_with_no_search(tmp_path, monkeypatch, problem):
    first = decided(problem, 10, tmp_path)
    monkeypatch.setattr("symrep.prover.decide.decide", None)
    again = decided(problem, 10, tmp_path)
    assert (again.status, again.values, again.derivation) == (first.status, first.values, first.derivation)


@pytest.mark.parametrize("damage", ["cut", "empty", "swapped", "relabelled"])
def test_a_damaged_cache_costs_only_time(tmp_path, damage):
    decided(TRUE, 10, tmp_path / "true")
    decided(FALSE, 10, tmp_path / "false")
    (true,), (false,) = ((tmp_path / name).iterdir() for name in ("true", "false"))
    texts = {"cut": false.read_text()[:80], "empty": "", "swapped": true.read_text()}
    texts["relabelled"] = json.dumps(json.loads(false.read_text()) | {"verdict": "proved"})
    false.write_text(texts[damage])
    assert decided(FALSE, 10, tmp_path / "false").status == "refuted"


def test_a_cache_that_cannot_be_written_is_done_without(write):
    assert decided(TRUE, 10, write("file", "") / "below").status == "proved"


def test_only_the_commands_keep_proofs_and_only_unless_told_not_to(cli, write):
    path = write("one.toml", '[[claim]]\nid = "one"\nstatement = "1 + 1 = 2"')
    folder = Path(os.environ["XDG_CACHE_HOME"], "symrep")
    symrep.check(path)
    assert cli("check", path, "--no-cache").code == 0 and not folder.exists()
    assert cli("check", path).code == 0 and len(list(folder.iterdir())) == 1
