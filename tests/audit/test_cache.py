import os
from dataclasses import replace

import pytest

import symrep
from symrep.audit.cache import decided, repairs
from symrep.audit.store import Slot
from symrep.formula.theory import Theory

THEORY = Theory().declare({"a": "real > 0"})
TRUE, FALSE = (THEORY.problem(f"(a + 1)^2 = a^2 + {n}*a + 1") for n in (2, 3))


@pytest.mark.parametrize("problem", [TRUE, FALSE])
def test_a_kept_proof_is_replayed_with_no_search(tmp_path, monkeypatch, problem):
    first = decided(problem, 10, tmp_path)
    monkeypatch.setattr("symrep.prover.decide.decide", None)
    again = decided(problem, 10, tmp_path)
    assert (again.status, again.values, again.derivation) == (first.status, first.values, first.derivation)


def test_a_proof_outlasts_a_new_definition(tmp_path, monkeypatch):
    decided(TRUE, 10, tmp_path)
    monkeypatch.setattr("symrep.prover.decide.decide", None)
    wider = replace(TRUE, theory=THEORY.declare(define={"D": "a + 7"}))
    assert decided(wider, 10, tmp_path).certificate.problem == wider


def test_a_changed_declaration_is_a_new_problem(tmp_path):
    problems = (Theory().declare({"a": text}).problem("a^3 > 0") for text in ("real > 0", "real"))
    assert [decided(x, 10, tmp_path).status for x in problems] == ["proved", "refuted"]


def slot_in(folder):
    slot = Slot(None)
    (slot.path,) = folder.iterdir()
    return slot


@pytest.mark.parametrize("damage", ["cut", "empty", "swapped", "one letter"])
def test_a_damaged_cache_costs_only_time(tmp_path, damage):
    decided(TRUE, 10, tmp_path / "true")
    first = decided(FALSE, 10, tmp_path / "false")
    true, false = (slot_in(tmp_path / name).path for name in ("true", "false"))
    whole = false.read_bytes()
    spoilt = {"cut": whole[:80], "empty": b"", "swapped": true.read_bytes()}
    false.write_bytes(spoilt.get(damage, whole.replace(b"kernel", b"kennel")))
    assert decided(FALSE, 10, tmp_path / "false") == first
    assert slot_in(tmp_path / "false").read() is not None


@pytest.mark.parametrize("forgery", ["another's proof", "relabelled", "relabelled throughout", "no proof"])
def test_a_sound_file_with_a_wrong_verdict_is_not_believed(tmp_path, forgery):
    decided(TRUE, 10, tmp_path / "true")
    decided(FALSE, 10, tmp_path / "false")
    slot = slot_in(tmp_path / "false")
    (_, true), (setting, false) = slot_in(tmp_path / "true").read(), slot.read()
    certificate = {
        "another's proof": true.certificate,
        "relabelled": false.certificate,
        "relabelled throughout": replace(false.certificate, status="proved"),
        "no proof": None,
    }[forgery]
    slot.write((setting, replace(false, status="proved", certificate=certificate)))
    assert decided(FALSE, 10, tmp_path / "false").status == "refuted"


def test_a_kept_repair_is_replayed_and_a_wrong_one_is_dropped(tmp_path, monkeypatch):
    refuted = [(FALSE, decided(FALSE, 10, None))]
    found, _ = repairs(refuted, tmp_path, 10)
    with monkeypatch.context() as patch:
        patch.setattr("symrep.repair.searches.of_a_claim", None)
        assert repairs(refuted, tmp_path, 10) == (found, False)
    slot = slot_in(tmp_path)
    slot.write([replace(slot.read()[0], statement=FALSE.statement)])
    assert repairs(refuted, tmp_path, 10)[0][0].statement is TRUE.statement


def test_a_kept_file_is_data_and_runs_nothing(tmp_path):
    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    slot = Slot(tmp_path, "key")
    slot.write(Call())
    assert slot.read() is None and not (tmp_path / "made").exists()


def test_a_report_is_the_same_from_kept_results_and_follows_an_edit(cli, write, tmp_path):
    text = '[symbols]\na = "real"\n[[claim]]\nid = "square"\ntitle = "{}"\nstatement = "2*a = a^2"'
    outputs = []
    for title, *flags in (("Before", "--no-cache"), ("Before",), ("Before",), ("After",)):
        folder = tmp_path / str(len(outputs))
        assert (
            cli("report", write("one.toml", text.format(title)), "--no-pdf", "-o", folder, *flags).code == 0
        )
        outputs.append({path.name: path.read_text() for path in folder.iterdir()})
    assert outputs[0] == outputs[1] == outputs[2]
    assert outputs[3] == {name: x.replace("Before", "After") for name, x in outputs[0].items()} != outputs[0]


def test_a_cache_that_cannot_be_written_is_done_without(write):
    assert decided(TRUE, 10, write("file", "") / "below").status == "proved"


def test_only_the_commands_keep_proofs_and_only_unless_told_not_to(cli, write, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = write("one.toml", '[[claim]]\nid = "one"\nstatement = "1 + 1 = 2"')
    folder = tmp_path / "symrep"
    symrep.check(path)
    assert cli("check", path, "--no-cache").code == 0 and not folder.exists()
    assert cli("check", path).code == 0 and len(list(folder.iterdir())) == 1
