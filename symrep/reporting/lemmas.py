"""A report proves each thing once: a later proof that would repeat it refers to the earlier claim."""

from __future__ import annotations

from collections import ChainMap
from dataclasses import replace
from typing import Any

from symrep.files.derivation import Claim
from symrep.formula import tree as t
from symrep.formula.display import neat
from symrep.formula.theory import Problem
from symrep.prover.narration.lines import citing, pattern
from symrep.prover.verdict import Verdict
from symrep.reporting.document import Text

_STEPS = {
    "increasing": (">", ">="),
    "nondecreasing": (">=",),
    "decreasing": ("<", "<="),
    "nonincreasing": ("<=",),
}


class Lemmas:
    def __init__(self) -> None:
        self._arguments: dict[object, Any] = {}
        self._trends: list[tuple[Problem, Text]] = []

    def told(self, claim: Claim, verdict: Verdict, reference: Text) -> Verdict:
        """A proved claim's verdict, with what has been proved already left out of its derivation."""
        here, assumed = ("in ", *reference), set(claim.problem.assumptions)
        weaker = (pair for pair in reversed(self._trends) if assumed.issuperset(pair[0].assumptions))
        steps: dict[object, Any] = {step: source for problem, source in weaker for step in _steps(problem)}
        lines = citing(verdict.derivation, ChainMap(self._arguments, steps), here)
        if _steps(claim.problem):
            self._trends.append((claim.problem, here))
        return replace(verdict, derivation=tuple(lines))


def _steps(problem: Problem) -> list[tuple[t.Node, ...]]:
    """What a claim that a sequence is monotone from 1 on says of each step."""
    claim = problem.statement
    if not isinstance(claim, t.Monotone) or not claim.var.integer:
        return []
    is_free = not any(claim.var in problem.theory.expand(x).free for x in problem.assumptions)
    if not is_free or problem.theory.symbols[claim.var.name].bounds not in (
        ((">=", t.ONE),),
        ((">=", t.ZERO),),
    ):
        return []
    later = t.transform(t.instance(claim, claim.var + 1), neat)
    return [pattern(t.Compare(op, later, claim.body)) for op in _STEPS.get(claim.kind, ())]
