"""Repairs of a refuted claim: the screened edits go to the prover, cheapest first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import process_time
from typing import Any

import numpy as np

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.phrases import listed
from symrep.formula.theory import Problem
from symrep.formula.tree import Prop
from symrep.prover.decide import decide
from symrep.prover.verdict import Verdict
from symrep.repair import wording
from symrep.repair.assumptions import Conditions, assuming
from symrep.repair.points import failure_nearby, holds, probe_at
from symrep.repair.results import MOST_OFFERED, NEARLY_AS_GOOD, Change, Display, Path, Repair
from symrep.repair.rewriting import Edit, Revision, revised, written_out
from symrep.repair.screening import Candidate, Screen
from symrep.repair.triviality import (
    brings_in_zero,
    copies_a_side,
    empties_a_definition,
    empty_sums,
    is_empty,
    is_idle,
    loses_a_parameter,
    loses_a_symbol,
)
from symrep.repair.variants import Exhausted, Point, Probe

#: The most questions that are put to the prover, of which an unanswered one counts as three.
MAX_PROOFS = 7
#: The prover's work on one question. One that goes unanswered leaves a quarter, as the next is much alike.
EFFORT = 8000


def repair_claim(problem: Problem, seconds: float = 10, verdict: Verdict | None = None) -> tuple[Repair, ...]:
    """Proved statements a small edit away from a refuted one, best first. Empty if none is found.

    `verdict` is the prover's on `problem`, if it is known. A claim that is not refuted has no repairs.
    """
    deadline = process_time() + seconds
    verdict = decide(problem, seconds) if verdict is None else verdict
    if verdict.status != "refuted":
        return ()
    found: list[Repair] = []
    with suppress(Exhausted), np.errstate(all="ignore"):
        screen = Screen(problem, _counterexample(verdict), deadline)
        hints = () if verdict.weakest is None else (verdict.weakest,)
        found += _Search(screen, Conditions(screen, hints)).repairs()
    return tuple(found)


def _counterexample(verdict: Verdict) -> Point:
    return dict(verdict.certificate.point) if verdict.certificate else {}


@dataclass
class _Search:
    screen: Screen
    conditions: Conditions
    #: What a candidate may cost: little more than the first repair, once there is one.
    ceiling: float = np.inf
    proofs: int = 0
    effort: float = EFFORT
    seen: set[tuple[Any, ...]] = field(default_factory=set)
    #: The counterexamples to candidates that passed the screen.
    traps: list[Probe] = field(default_factory=list)

    def repairs(self) -> Iterator[Repair]:
        offered, related = 0, False
        for candidate in self.candidates():
            is_relation = any(edit.kind == "relation" for edit in candidate.edits)
            if related and is_relation:  # it would only be weaker than the one offered
                continue
            try:
                repair = self.tried(candidate)
            except InputError:  # the edited claim is past a limit on size, or is no statement
                continue
            if repair:
                yield repair
                offered, related = offered + 1, related or is_relation
                self.ceiling = min(self.ceiling, candidate.cost + NEARLY_AS_GOOD)
            if offered == MOST_OFFERED or self.proofs >= MAX_PROOFS:
                return

    def candidates(self) -> Iterator[Candidate]:
        """In order of cost. A later stage is searched only if nothing cheaper has been proved."""
        stages = sorted((*self.conditions.stages(), *self.screen.stages()), key=lambda stage: stage[0])
        waiting: list[Candidate] = []
        for floor, stage in (*stages, (np.inf, list[Candidate])):
            while waiting and waiting[0].cost <= (floor if self.ceiling == np.inf else self.ceiling):
                candidate = waiting.pop(0)
                if candidate.edits or self.conditions.excludes_failures(candidate):
                    yield candidate
            if self.ceiling < np.inf:
                return
            waiting = sorted((*waiting, *stage()), key=lambda candidate: candidate.cost)

    def tried(self, candidate: Candidate) -> Repair | None:
        """The candidate as a repair, if it is new, says something, and is proved."""
        screen, problem = self.screen, self.screen.problem
        revision = revised(screen.document, candidate.edits)
        signature = self.signature(revision)
        if candidate.edits and (signature in self.seen or not self.is_promising(candidate.edits, revision)):
            return None
        conditions = candidate.conditions
        for _ in range(2):
            written = written_out(screen.document, revision, assuming(conditions, revision.root))
            statement = problem.theory.statement(str(written))
            posed = replace(problem, statement=statement)
            if candidate.edits and not screen.is_sharp and (point := failure_nearby(posed, screen.probes)):
                self.learn(candidate, point)
                return None
            verdict = self.decided(posed)
            if verdict.status != "conditional" or not _are_mild(verdict.conditions, screen):
                break
            conditions += verdict.conditions
        if candidate.edits and verdict.status != "conditional":
            self.seen.add(signature)
        if verdict.status == "refuted" and (point := _counterexample(verdict)):
            self.learn(candidate, point)
        if verdict.status != "proved" or not self.holds_when_redefined(revision, conditions):
            return None
        changes = [wording.change(screen.document, edit) for edit in candidate.edits]
        displays = revision.displays
        if conditions:
            changes.append(Change("assumption", ("assume ", *listed(conditions))))
            shown = assuming(conditions, revision.root)
            displays += (Display(shown, _places(conditions, shown)),)
        return Repair(tuple(changes), wording.sentence(changes), displays, statement, verdict)

    def learn(self, candidate: Candidate, point: Point) -> None:
        """Keep a point at which a candidate fails, to try the later ones there."""
        probe = probe_at(self.screen.problem, point, self.screen.budget)
        (self.traps if candidate.edits else self.screen.failing).append(probe)

    def signature(self, revision: Revision) -> tuple[Any, ...]:
        return tuple(_signature(revision.root, probe) for probe in _moved(self.screen.probes[:3], revision))

    def is_promising(self, edits: tuple[Edit, ...], revision: Revision) -> bool:
        """Whether the edited claim says something, and holds exactly at the prover's counterexamples."""
        screen, problem = self.screen, self.screen.problem
        if copies_a_side(problem.statement, edits) or loses_a_parameter(problem.theory, revision):
            return False
        generic = _moved(screen.generic, revision)
        if is_idle(problem, revision) or empties_a_definition(revision, generic):
            return False
        if empty_sums(revision.root, generic) > empty_sums(problem.statement, screen.generic):
            return False
        is_bold = len(edits) > 1 or not screen.is_sharp
        if (is_bold and loses_a_symbol(problem, revision)) or brings_in_zero(edits, screen.generic):
            return False
        if is_empty(revision.root, _moved(screen.probes, revision)):
            self.seen.add(self.signature(revision))
            return False
        traps = _moved((*screen.probes[-1:], *self.traps), revision)
        return not any(holds(revision.root, probe, exactly=True) is False for probe in traps)

    def holds_when_redefined(self, revision: Revision, conditions: tuple[Prop, ...]) -> bool:
        """An edited definition also changes the assumptions that use it, and the claim must survive that."""
        problem = self.screen.problem
        if not any(self.screen.document.uses(x) & revision.redefined for x in problem.assumptions):
            return True
        edited = Problem(revision.theory, problem.assumptions, assuming(conditions, revision.root))
        return self.decided(edited).status == "proved"

    def decided(self, problem: Problem) -> Verdict:
        self.proofs += 1
        left = self.screen.budget.deadline - process_time()
        if left <= 0:
            raise Exhausted
        verdict = decide(problem, left, narrate=False, quick=True, effort=self.effort)
        if verdict.status == "undecided":
            self.proofs, self.effort = self.proofs + 2, self.effort / 4
        return verdict


def _moved(probes: Iterable[Probe], revision: Revision) -> list[Probe]:
    return [probe.under(revision.theory) if revision.redefined else probe for probe in probes]


def _are_mild(conditions: tuple[Prop, ...], screen: Screen) -> bool:
    """Whether the conditions for an identity to be defined exclude only coincidences, such as a = 1."""
    few = screen.is_identity and 0 < sum(x.size for x in conditions) <= 14
    return few and all(holds(x, probe) for x in conditions for probe in screen.generic)


def _places(conditions: tuple[Prop, ...], statement: Prop) -> tuple[Path, ...]:
    premise = statement.children[0]
    if not isinstance(premise, t.And):
        return ((0,),)
    return tuple((0, place) for place, part in enumerate(premise.parts) if part in conditions)


def _signature(node: t.Node, probe: Probe) -> Any:
    """The same for two statements whose formulas have the same values."""
    if isinstance(node, t.Expr):
        return f"{probe.value(node) + 0:.7g}" if abs(probe.value(node)) > 1e-11 else "0"
    words = [x for x in node.fields if isinstance(x, str | bool) or x == getattr(node, "ops", None)]
    return (type(node), *words, *(_signature(child, probe) for child in node.children))
