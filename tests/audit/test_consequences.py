import pytest

from symrep.audit.consequences import faults, standing, theorems, uncited, unmet, weight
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
        ("proved", "proved", "proved", "true"),
        ("undecided", "conditional", "proved", "true"),
        ("refuted", "proved", "refuted", "true, with a slip in the proof"),
        ("proved", "refuted", "proved", "false as printed"),
        ("proved", "refuted", "undecided", "false as printed"),
        ("refuted", "undecided", "proved", "not settled"),
        ("proved", "vacuous", "proved", "vacuous"),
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


def test_a_fault_is_counted_once_and_an_artefact_not_at_all():
    run = results(
        again=("refuted", {"repeats": "slip"}),
        slip=("refuted", {}),
        sequel=("refuted", {"rests_on": ("again",)}),
        garbled=("refuted", {}),
        ours=("refuted", {"kind": "aside"}),
        lemma=("proved", {"rests_on": ("garbled", "ours")}),
    )
    assert faults(run, {"garbled"}) == {"slip": ("again", "sequel")}
    assert standing("lemma", run, {"garbled"}).outcome == "true"


def test_a_hypothesis_that_the_audit_added_is_named():
    added = (Theory().statement("2 > 1"),)
    own = standing("lemma", results(lemma=("proved", {"added": added})))
    assert (own.outcome, own.needs) == ("true with a further hypothesis", added)
