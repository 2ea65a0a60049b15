"""Derivations against formulas worked out by hand, and their typeset forms."""

import re
import subprocess
from xml.etree import ElementTree

import pytest
import sympy as sp

from symrep.api.derivation import derive
from symrep.formula.errors import InputError
from symrep.models.parts.spec import Model

lam, mu, a, b, c, r, R, tau = sp.symbols("lambda mu a b c r R tau", positive=True)
GEOMETRIC = Model(
    working={"process": "geometric", "mean": lam, "ratio": a},
    repair={"process": "geometric", "mean": mu, "ratio": b},
    replacement=tau,
    reward=r,
    repair_cost=c,
    replacement_cost=R,
)


@pytest.fixture(scope="module")
def derived():
    return derive(GEOMETRIC)


def statuses(derived):
    return {result.id: result.status for result in derived}


def assumed(result):
    return [str(assumption) for assumption in result.entry.problem.assumptions]


def at(formula, count):
    (variable,) = (symbol for symbol in formula.free_symbols if symbol.name == "N")
    return formula.subs(variable, count).doit()


def test_every_step_is_proved(derived):
    found = statuses(derived)
    assert {"cost", "difference", "monotone", "optimum", "limit", "existence", "never-replace"} <= set(found)
    assert set(found.values()) == {"proved"}


def test_the_formulas_are_lams(derived):
    work, repair = lam + lam / a + lam / a**2, mu + mu / b
    cost = (c * repair - r * work + R) / (work + repair + tau)
    top = (c + r) * mu * (lam * (a + a**2 + a**3 - b - b**2) + tau * a**3)
    assert sp.cancel(at(derived.formula("cost"), 3) - cost) == 0
    assert (
        sp.cancel(at(derived.formula("auxiliary"), 3) - top / ((R + r * tau) * (lam * b**2 + mu * a**3))) == 0
    )


def test_the_condition_is_the_weakest(derived):
    assert assumed(derived["monotone"]) == ["a >= b"]
    assert assumed(derived["monotone-improving"]) == ["a <= b"]


def test_an_unknown_role_gets_the_nearest(derived):
    with pytest.raises(InputError, match="did you mean 'auxiliary'"):
        derived.formula("auxilary")


def test_an_infinite_cycle_is_reported():
    found = derive(GEOMETRIC, policy="T")
    assert assumed(found["infinite-cycle"]) == ["a > 1", "b <= 1"]
    assert set(statuses(found).values()) == {"proved"}
    assert "stationarity" in statuses(found)


def test_a_finite_cycle_is_not_called_infinite():
    assert not {"infinite-cycle", "finite-life"} & set(
        statuses(derive(GEOMETRIC, policy="T", assume="a <= 1"))
    )


def test_means_that_turn_negative_get_no_limit():
    model = GEOMETRIC.model_copy(update={"working": {"process": "arithmetic", "mean": lam, "step": -a}})
    found = derive(Model(**dict(model)), assume="b <= 1")
    assert set(statuses(found).values()) == {"proved"}
    assert "limit" not in statuses(found)
    assert "not shown to stay positive" in str(found)


def test_impossible_probabilities_are_refused():
    model = {"working": {"mean": 1}, "failure_states": {"probability": ["p", "q"]}}
    with pytest.raises(InputError, match="must sum to 1"):
        derive(model, let="p, q: real > 1")


def test_the_notebook_form_is_self_contained_mathml(derived):
    page = ElementTree.fromstring(derived._repr_html_())
    assert len(list(page.iter("math"))) > 30
    assert not list(page.iter("style"))


def test_a_fragment_goes_into_a_manuscript(derived, tmp_path, tex):
    derived.save(tmp_path / "section.tex", fragment=True, prefix="gp")
    labels = re.findall(r"\\label\{(.*?)\}", (tmp_path / "section.tex").read_text())
    assert {"gp:cost", "gp:optimum", "gp:def-auxiliary"} <= set(labels)
    assert len(labels) == len(set(labels))
    preamble = r"\documentclass{article}\usepackage{amsmath}"
    (tmp_path / "paper.tex").write_text(preamble + r"\begin{document}\input{section}\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


def test_the_document_compiles_with_its_proofs(derived, tmp_path, tex):
    derived.save(tmp_path / "model.pdf", proofs=True)
    assert (tmp_path / "model.pdf").read_bytes().startswith(b"%PDF")
