"""For a claim that was left undecided: one more hypothesis under which it is proved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import process_time

from symrep.formula import tree as t
from symrep.formula.theory import Problem
from symrep.formula.tree import ONE, OO, ZERO, Prop
from symrep.kernel.facts import Facts
from symrep.kernel.logic import negation
from symrep.kernel.meaning import Meaning, plain
from symrep.prover.decide import decide
from symrep.prover.sampling import allowed_points

_EFFORT, _MOST_TRIED = 6000, 24


def missing_hypothesis(problem: Problem, seconds: float) -> Prop | None:
    """The first of the usual hypotheses that some point meets, and that gives a proof."""
    deadline, meaning = process_time() + seconds, Meaning(problem)
    facts = Facts(problem.theory).assuming(meaning.hypotheses)
    spelt = ((x, plain(x, problem.theory)) for x in dict.fromkeys(_usual(meaning)))
    candidates = [x for x, own in spelt if not (facts.holds(own) or facts.holds(negation(own)))]
    for candidate in [x for x in candidates if x is not problem.statement][:_MOST_TRIED]:
        if (left := deadline - process_time()) <= 0:
            break
        narrowed = replace(problem, assumptions=(*problem.assumptions, candidate))
        if next(allowed_points(narrowed, 40), None) is None:
            continue
        if decide(narrowed, left, narrate=False, quick=True, effort=_EFFORT).status == "proved":
            return candidate
    return None


def _usual(meaning: Meaning) -> Iterator[Prop]:
    theory, statement = meaning.theory, meaning.problem.statement
    for part in t.walk(statement, *(x.body for x in theory.used_by(statement).definitions.values())):
        if isinstance(part, t.Sum | t.Integral) and part.hi is OO and part.free <= {*meaning.symbols}:
            yield t.Defined(part)
    for name in sorted(meaning.statement.applied):
        call = t.Apply(name, params := theory.functions[name].params)
        yield from (
            t.Monotone(call, params[-1], x)
            for x in ("nondecreasing", "nonincreasing", "increasing", "decreasing")
        )
        if len(params) == 1:
            yield t.Quantified(t.Compare(">", call, ZERO), params[0], "forall")
    for bound, ops in ((ZERO, (">",)), (ONE, (">=", "<=", ">", "<"))):
        yield from (
            t.Compare(op, x, bound) for x in meaning.symbols for op in ops if not x.integer or op[0] == ">"
        )
