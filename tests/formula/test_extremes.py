"""A maximum must never come back as a minimum, nor lose its uniqueness."""

import pytest

from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory
from symrep.kernel.certificate import dumps, loads
from symrep.kernel.verify import verify
from symrep.prover.decide import decide

KINDS = ["minimum", "unique_minimum", "maximum", "unique_maximum"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_reads_back_from_text_and_from_latex(kind):
    theory = Theory().declare({"x": "real"})
    claim = theory.statement(text := f"{kind}(x^2, x, 0)")
    assert str(claim) == text
    assert theory.statement(f"${to_latex(claim)}$") is claim


@pytest.mark.parametrize("kind", KINDS)
def test_a_certificate_replays_when_the_kind_is_also_a_declared_name(kind):
    problem = Theory().declare({"x": "real", kind: "real"}).problem(f"_{kind}(x^2 + {kind}, x, 0)")
    saved = dumps(decide(problem, 60).certificate)
    assert verify(loads(saved)[0]).status == ("proved" if "minimum" in kind else "refuted")
