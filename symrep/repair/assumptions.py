"""The assumption that a refuted claim lacks: one that excludes each failure, and as little else as may be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from symrep.formula import tree as t
from symrep.formula.builtins import MONOTONE
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.logic import conjunction, conjuncts
from symrep.kernel.meaning import Meaning
from symrep.repair.edits import COSTS
from symrep.repair.points import failure_nearby, holds, probe_at, sampled
from symrep.repair.results import MOST_OFFERED
from symrep.repair.screening import Candidate, Screen
from symrep.repair.triviality import is_empty
from symrep.repair.variants import FALSE, TRUE, Probe
from symrep.repair.vocabulary import TWO, is_integer

#: The most conditions that are tried at points of their own.
MAX_TRIALS = 8
_DOUBLE = 1.4  # the cost of two conditions
_MOVED = 5
_ORDER = (">=", "<=", ">", "<", "!=")


def assuming(conditions: Sequence[Prop], claim: Prop) -> Prop:
    """`claim` under more premises. Monotonicity on part of a range is said of each step."""
    if isinstance(claim, t.Implies):
        return assuming((*conjuncts(claim.premise), *conditions), claim.conclusion)
    stepwise = isinstance(claim, t.Monotone) and claim.kind in MONOTONE and claim.var.integer
    if stepwise and isinstance(claim, t.Monotone) and any(claim.var in x.free for x in conditions):
        claim = t.Compare(MONOTONE[claim.kind], claim.body, t.instance(claim, claim.var + 1))
    return t.Implies(conjunction(conditions), claim) if conditions else claim


def _simple(screen: Screen, hints: Sequence[Prop]) -> list[Candidate]:
    """Bounds on a symbol, comparisons of two, monotonicity of a function, and a stricter assumption."""
    problem, words = screen.problem, screen.words
    used = words.document.uses(problem.statement)
    present = [x for x in words.symbols if x in problem.theory.expand(problem.statement).free]
    steps = [x.var for x in t.walk(problem.statement) if isinstance(x, t.Monotone) and x.var.integer]
    present += (x for x in dict.fromkeys(steps) if x not in present)
    constants = [t.Apply(name, ()) for name, params in words.functions.items() if name in used and not params]
    found: dict[Prop, float] = {}
    special = 2.5 if screen.is_sharp else 1  # a claim that holds only in a special case is barely repaired
    for name, function in problem.theory.functions.items():
        for param in function.params if name in used else ():
            for kind in sorted(MONOTONE, key=len, reverse=True):
                found[t.Monotone(t.Apply(name, function.params), param, kind)] = 0
    for value in (*present, *constants):
        if isinstance(value, Sym) and value.integer:
            found |= {t.Compare(">=", value, t.number(bound)): 0 for bound in range(11)}
        else:
            for bound, extra in ((t.ZERO, 0.0), (t.ONE, 0.0), (-t.ONE, 0.05), (TWO, 0.3), (t.ONE / 2, 0.3)):
                found |= {t.Compare(op, value, bound): extra for op in _ORDER}
            found |= {t.Compare("=", value, bound): special for bound in (t.ONE, t.ZERO)}
    for one, other in combinations(present, 2):
        if one.integer == other.integer:
            found |= {t.Compare(op, one, other): 0 for op in _ORDER} | {t.Compare("=", one, other): special}
    for symbol, value in screen.counterexample.items():
        if symbol in present and not is_integer(symbol) and value.size <= 4:
            for op in _ORDER:
                found.setdefault(
                    t.Compare(op, symbol, value), 0 if value in t.walk(problem.statement) else 0.3
                )
    for given in problem.assumptions:
        for link in given.links if isinstance(given, t.Chain) else conjuncts(given):
            if isinstance(link, t.Compare) and link.op in ("<=", ">="):
                found.setdefault(t.Compare(link.op[0], link.lhs, link.rhs), 0)
                found.setdefault(t.Compare("=", link.lhs, link.rhs), special - 0.9)
    for hint in hints:
        if hint.free.isdisjoint(steps):  # one that names the step only says that each step goes the right way
            found.setdefault(hint, 0.02 * hint.size)
    return [Candidate(COSTS["assumption"] + extra, conditions=(prop,)) for prop, extra in found.items()]


class Conditions:
    """The search for a missing assumption. Each failure that it meets is added to the screen's."""

    def __init__(self, screen: Screen, hints: Sequence[Prop]) -> None:
        self.screen = screen
        self.simple = _simple(screen, hints)
        self.given = [x for x in Meaning(screen.problem).hypotheses if isinstance(x, t.Compare)]
        self._truths: dict[tuple[Prop, Probe], bool | None] = {}

    def stages(self) -> Iterator[tuple[float, Callable[[], list[Candidate]]]]:
        """Searches, each with the least that its conditions cost: one part, two parts, a special case."""
        special = [x for x in self.simple if x.cost > 1.8]
        yield 0, lambda: self.sufficient([x for x in self.simple if x.cost <= 1.8])
        if not self.screen.is_testable:
            return
        if not self.screen.is_sharp:
            yield _DOUBLE, lambda: self.sufficient(self.pairs())
        yield min((x.cost for x in special), default=_DOUBLE), lambda: self.sufficient(special)

    def admitted(self, condition: Candidate, probes: Iterable[Probe]) -> Iterator[Probe]:
        for probe in probes:
            for part in condition.conditions:
                if (part, probe) not in self._truths:
                    self._truths[part, probe] = holds(part, probe)
            if all(self._truths[part, probe] is not False for part in condition.conditions):
                yield probe

    def excludes_failures(self, condition: Candidate) -> bool:
        return not any(self.admitted(condition, self.screen.failing))

    def pairs(self) -> list[Candidate]:
        failing, probes = self.screen.failing, self.screen.probes
        plain = (x for x in self.simple if x.cost < COSTS["assumption"] + 0.1)
        left = {x: set(self.admitted(x, failing)) for x in plain}
        useful = [x for x in left if 0 < len(left[x]) < len(failing)]
        kept = {x: set(self.admitted(x, probes)) for x in useful}
        return [
            Candidate(_DOUBLE + 0.1 * sum(len(x.free) > 1 for x in parts), conditions=parts)
            for one, other in combinations(useful, 2)
            for parts in [one.conditions + other.conditions]
            if left[one].isdisjoint(left[other]) and 8 * len(kept[one] & kept[other]) >= len(probes)
        ]

    def is_plausible(self, condition: Candidate, admitted: set[Probe]) -> bool:
        """A test with the points in hand. Where a <= 1 is assumed it refuses a >= 1, a disguised equation."""
        bounds = [x for x in condition.conditions if isinstance(x, t.Compare)]
        if any(x.op != "=" and all(probe.value(x.lhs - x.rhs) == 0 for probe in admitted) for x in bounds):
            return False
        return not any(self.still_fails(probe, bounds) for probe in self.screen.failing[:_MOVED])

    def still_fails(self, probe: Probe, bounds: list[t.Compare]) -> bool:
        """Whether the claim fails also at an allowed point nearby, moved just far enough to meet `bounds`."""
        problem, frame = self.screen.problem, probe.frame
        for bound in bounds:
            if isinstance(bound.lhs, Sym) and probe.value(bound, frame) != TRUE:
                step = {">": 1, "<": -1, "!=": 1}.get(bound.op, 0) * (1 if bound.lhs.integer else 1e-3)
                frame = frame.moving(bound.lhs, probe.value(bound.rhs, frame) + step)
        if frame is probe.frame or any(probe.value(x, frame) == FALSE for x in (*bounds, *self.given)):
            return False
        return bool(probe.value(problem.statement, frame) == FALSE)

    def sufficient(self, conditions: list[Candidate]) -> list[Candidate]:
        """Those under which no failure is found at points of their own. The weakest come first."""
        screen, problem = self.screen, self.screen.problem
        kept = {x: set(self.admitted(x, screen.probes)) for x in conditions if self.excludes_failures(x)}
        found: list[Candidate] = []
        trials = 0.0
        for condition in sorted(kept, key=lambda x: (round(x.cost, 1), -len(kept[x]))):
            if any(kept[condition] <= kept[weaker] for weaker in found):
                continue
            if not self.excludes_failures(condition) or _restates(
                condition, problem.statement, screen.generic
            ):
                continue
            if not self.is_plausible(condition, kept[condition]):
                continue
            if screen.budget.draws < 0:
                break
            narrowed = replace(problem, assumptions=(*problem.assumptions, *condition.conditions))
            own = sampled(narrowed, screen.budget, 6, generic=True)
            own += sampled(narrowed, screen.budget, 16, generic=False) if own else ()
            answers = [holds(problem.statement, probe) for probe in own]
            screen.failing += (probe for probe, answer in zip(own, answers, strict=True) if answer is False)
            if True in answers and False not in answers and not is_empty(problem.statement, own):
                if point := failure_nearby(narrowed, own):
                    screen.failing.append(probe_at(problem, point, screen.budget))
                else:
                    found.append(condition)
            trials += 1 if own else 0.25
            if trials >= MAX_TRIALS or len(found) == MOST_OFFERED:
                break
        return found


def _gaps(claim: Prop) -> list[Expr]:
    return [part.lhs - part.rhs for part in t.walk(claim) if isinstance(part, t.Compare)]


def _restates(condition: Candidate, claim: Prop, probes: Sequence[Probe]) -> bool:
    """Whether a part of `condition` is about the very thing that the claim is, up to scale and shift."""
    while isinstance(claim, t.Implies):
        claim = claim.conclusion
    links = t.And(claim.links) if isinstance(claim, t.Chain) else claim
    monotone = [x for x in t.walk(links) if isinstance(x, t.Monotone)]
    for part in condition.conditions:
        if isinstance(part, t.Monotone) and any(t.instance(x, part.var) is part.body for x in monotone):
            return True
        for own, other in ((x, y) for x in _gaps(part) for y in _gaps(links)):
            xs, ys = (np.array([probe.value(gap) for probe in probes]) for gap in (own, other))
            if len(set(xs)) > 2 and np.ptp(ys) > 1e-9 and abs(np.corrcoef(xs, ys)[0, 1]) > 1 - 1e-12:
                return True
    return False
