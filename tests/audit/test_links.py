from symrep.audit.checking import _links
from symrep.files.derivation import Claim
from symrep.formula.theory import Theory
from symrep.prover.decide import decide


def test_a_link_keeps_the_law_of_a_variable_that_it_does_not_name():
    """The last link is false for F = exp, which is no distribution function."""
    theory = Theory().declare({"t": "real", "T": "real > 0"}, {"F(t)": "real"}, random={"X": {"cdf": "F(t)"}})
    chain = theory.problem("P(X <= T) = Integral(diff(F(t), t), (t, 0, T)) = F(T)")
    assert [decide(link).status for link in _links(Claim("chain", chain))] == ["proved", "proved"]
