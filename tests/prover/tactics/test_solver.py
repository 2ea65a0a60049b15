import pytest

from symrep.kernel.meaning import Meaning
from symrep.kernel.rules import Goal
from symrep.prover.tactics.solver import confirms


@pytest.mark.parametrize(("degree", "searched"), [(5, True), (300, False)])
def test_a_search_cuts_z3_short_at_a_high_degree_but_a_replay_does_not(theory, degree, searched):
    meaning = Meaning(theory.problem(f"(1 + a)^{degree} >= 1 + {degree}*a + b*(1 - b)*a^2"))
    goal = Goal.of(meaning.theory, meaning.hypotheses, meaning.statement)
    assert (confirms(goal, lambda _: None), confirms(goal)) == (searched, True)
