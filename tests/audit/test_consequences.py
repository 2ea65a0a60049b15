import pytest

from symrep.audit.consequences import standing, theorems, uncited, unmet, weight
from symrep.audit.results import Result
from symrep.files.derivation import About, Claim, Finding
from symrep.formula.theory import Theory
from symrep.prover.verdict import Verdict

PROBLEM = Theory().problem("1 = 1")


def results(**entries):
    """Results from id=(status, the keys of About)."""
    return {
        id: Result("", Claim(id, PROBLEM, about=About(**about)), Verdict(status), 0)
        for id, (status, about) in entries.items()
    }


@pytest.mark.parametrize(
    ("step", "theorem", "correction", "outcome"),
    [
        ("proved", "proved", "proved", "stands as printed"),
        ("undecided", "conditional", "proved", "stands as printed"),
        ("refuted", "proved", "refuted", "stands after repair"),
        ("proved", "refuted", "proved", "stands after repair"),
        ("proved", "refuted", "refuted", "fails"),
        ("proved", "refuted", "vacuous", "fails"),
        ("proved", "refuted", "undecided", "is not settled"),
        ("refuted", "undecided", "proved", "is not settled"),
        ("proved", "vacuous", "proved", "is vacuous"),
    ],
)
def test_standing_looks_through_lemmas(step, theorem, correction, outcome):
    run = results(
        step=(step, {}),
        lemma=("proved", {"rests_on": ("step",)}),
        theorem=(theorem, {"rests_on": ("lemma",)}),
        fixed=(correction, {"corrects": "theorem"}),
    )
    assert standing("theorem", run).outcome == outcome
    assert standing("theorem", run).broken == (("step",) if step == "refuted" else ())


def test_a_divergence_weighs_what_rests_on_it():
    run = results(
        harmless=("refuted", {}),
        harmful=("refuted", {}),
        alone=("refuted", {}),
        standing=("proved", {"rests_on": ("harmless", "harmful")}),
        failing=("refuted", {"rests_on": ("harmful",)}),
    )
    weights = {id: weight(id, theorems(run)) for id in ("harmless", "harmful", "alone", "failing")}
    assert weights == {"harmless": "slip", "harmful": "result", "alone": None, "failing": "result"}


def test_only_an_established_finding_accounts_for_a_divergence():
    run = results(
        a=("refuted", {}), b=("refuted", {}), c=("undecided", {}), ours=("refuted", {"kind": "aside"})
    )
    shown = Finding("slip", (), (("a", "refuted"),), ())
    unshown = Finding("slip", (), (("b", "refuted"), ("c", "proved")), ())
    assert unmet(shown, run) == () and unmet(unshown, run) == ("c",)
    assert [result.id for result in uncited((shown, unshown), run)] == ["b"]
