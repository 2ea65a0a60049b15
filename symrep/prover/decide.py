"""From a problem to its verdict."""

from __future__ import annotations

from symrep.formula.theory import Problem
from symrep.prover.verdict import Verdict


def decide(problem: Problem, seconds: float = 10.0) -> Verdict:
    """Prove or refute `problem`, giving up after about `seconds` of processor time."""
    return Verdict("undecided", reason="no proof method applies")
