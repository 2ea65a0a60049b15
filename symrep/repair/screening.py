"""The edits that make a claim true at every point tried, in stages from the likeliest to the least."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from symrep.formula import tree as t
from symrep.formula.theory import Problem
from symrep.formula.tree import Prop
from symrep.kernel.meaning import Meaning
from symrep.repair import pairs
from symrep.repair.batches import Array, Catalogue
from symrep.repair.edits import insertions, relations, slips
from symrep.repair.points import boundary, holds, probe_at, sampled, unlike
from symrep.repair.residual import residuals
from symrep.repair.rewriting import Edit
from symrep.repair.sites import Document, Site
from symrep.repair.solving import Equation
from symrep.repair.variants import FALSE, OPEN, TRUE, Budget, Point, Probe
from symrep.repair.vocabulary import Vocabulary

#: The most survivors of one stage that are looked at.
MAX_SURVIVORS = 25
#: The most that is offered as small: an edit of an inequality, one edit of an identity, and two.
MAX_COSTS = (1.9, 2.8, 3.3)
_KEPT = 600
#: With fewer nodes than this, two edits can turn a statement into almost any other.
_SMALLEST_FOR_PAIRS = 18
_LOOSE = {"relation": 0, "sign": 0.1, "index": 0.1, "symbol": 0.3, "ratio": 0.3}


@dataclass(frozen=True, eq=False)
class Candidate:
    """Edits, or conditions to assume, that may repair a claim."""

    cost: float
    edits: tuple[Edit, ...] = ()
    conditions: tuple[Prop, ...] = ()


class Screen:
    """A refuted problem, with allowed points and numbered edits."""

    def __init__(self, problem: Problem, counterexample: Point, deadline: float) -> None:
        self.problem, self.counterexample, self.budget = problem, counterexample, Budget(deadline)
        self.document = Document(problem.theory, problem.statement)
        self.words = Vocabulary(self.document, Meaning(problem).symbols)
        self.catalogue = Catalogue(self.document)
        self.claim = self.document.roots[""]
        while isinstance(self.claim.node, t.Implies):
            self.claim = self.claim.children[1]
        self.is_identity = all(op == "=" for op in _relations(self.claim.node) or ["no"])
        #: Whether a wrong edit is unlikely to make the claim true.
        self.is_sharp = self.is_identity or isinstance(self.claim.node, t.Iff)
        parts = t.walk(self.claim.node)
        #: No point can show that something doesn't exist, or doesn't converge.
        self.is_testable = not any(
            isinstance(x, t.Defined) or getattr(x, "kind", "") == "exists" for x in parts
        )
        self.generic = sampled(problem, self.budget, 5 if self.is_identity else 14, generic=True)
        self.probes = [*self.generic, *sampled(problem, self.budget, 3 if self.is_identity else 18, False)]
        #: Points at which the claim is false. More are added as the prover finds them.
        self.failing = [probe for probe in self.probes if holds(problem.statement, probe) is False]
        if counterexample:
            self.probes.append(probe_at(problem, counterexample, self.budget))
            self.failing.append(self.probes[-1])

    def stages(self) -> Iterator[tuple[float, Callable[[], list[Candidate]]]]:
        """Searches for edits that survive, each with about the least that its edits cost."""
        if not self.is_testable:
            return
        yield 0, lambda: self.surviving(self.catalogue.add(relations(self.document)))
        yield 1, lambda: self.surviving(self._singles)
        if self.is_sharp:
            yield 1.5, lambda: self._solved(indexed=False)
            yield 1.9, lambda: self._solved(indexed=True)
            yield 2.1, self._residuals
            if len(self.document.sites) >= _SMALLEST_FOR_PAIRS:
                yield 2.3, self._pairs

    def surviving(self, rows: Array) -> list[Candidate]:
        """The `rows` that fail at no point and clearly hold at some, cheapest first."""
        sharp = [probe for crossings in self._boundaries.values() for near in crossings for probe in near[1:]]
        failing = self.failing[: 2 if self.is_identity else 16]
        clear, tight = np.zeros((2, len(rows)), dtype=bool)
        batch, generic = None, 0
        for done, probe in enumerate(dict.fromkeys((*failing[:4], *sharp, *failing, *self.probes))):
            if not len(rows):
                break
            if batch is None or batch.size > len(rows):
                batch = self.catalogue.batch(rows)
            (truths,) = probe.values(self.document, [self.document.roots[""]], batch)
            clear, tight = clear | (truths == TRUE), tight | (truths == OPEN)
            generic += probe in self.generic and probe in self.failing
            keep = np.flatnonzero((truths != FALSE) & (clear | (generic < 2)))
            if done >= 2:
                keep = np.sort(keep[np.argsort(self.catalogue.cost(rows[keep]), kind="stable")[:_KEPT]])
            rows, clear, tight = rows[keep], clear[keep], tight[keep]
        found = map(self._candidate, map(self.catalogue.of, rows[clear].tolist()), tight[clear])
        return sorted(filter(None, found), key=lambda x: x.cost)[:MAX_SURVIVORS]

    def _candidate(self, edits: tuple[Edit, ...], tight: bool) -> Candidate | None:
        """Many edits that undo no slip make an inequality true, but few leave it `tight`: equal somewhere."""
        cost = sum(edit.cost for edit in edits)
        if not self.is_sharp:
            cost += min(0.3, _LOOSE.get(edits[0].kind, 1)) if tight else _LOOSE.get(edits[0].kind, 1)
        small = cost <= (MAX_COSTS[len(edits)] if self.is_sharp else MAX_COSTS[0])
        return Candidate(round(cost, 6), edits) if small and pairs.compatible(self.document, edits) else None

    @cached_property
    def _singles(self) -> Array:
        largest = 6 if self.is_identity else 1
        rows = self.catalogue.add([*slips(self.words), *insertions(self.words, largest)])
        return self.catalogue.cheapest(rows, len(rows))

    @cached_property
    def _boundaries(self) -> dict[Site, list[list[Probe]]]:
        """For each half of an equivalence of comparisons, points at which the other half changes."""
        halves = self.claim.children
        if not isinstance(self.claim.node, t.Iff) or not all(isinstance(x.node, t.Compare) for x in halves):
            return {}
        probes = list(dict.fromkeys((*unlike(self.generic), *self.generic[:6])))
        return {
            half: list(islice(boundary(self.problem, other.node, probes), 3))  # type: ignore[arg-type]
            for half, other in (halves[::-1], halves)
        }

    @cached_property
    def _equation(self) -> Equation | None:
        """Two sides to be made equal. In an equivalence, one half's must meet wherever the other's do."""
        for half, crossings in self._boundaries.items():
            if len(crossings) > 1:
                return Equation(self.words, self.catalogue, half.children, [x[0] for x in crossings[:2]])
        sides = self.claim.children if self.is_identity else []
        for link in zip(sides, sides[1:], strict=False):
            equal = t.Compare("=", *(side.node for side in link))  # type: ignore[arg-type]
            probes = unlike([x for x in self.generic if x in self.failing and x.value(equal) == FALSE])
            if len(probes) == 2:
                return Equation(self.words, self.catalogue, link, probes)
        return None

    def _solved(self, indexed: bool) -> list[Candidate]:
        if self._equation is None:
            return []
        holes = self.catalogue.add(self._equation.holes(indexed))
        return self.surviving(self._equation.solved(holes, most=2 if indexed else 4))

    def _residuals(self) -> list[Candidate]:
        if self._equation is None or not self.is_identity:
            return []
        other, side = sorted(self._equation.sides, key=lambda site: site.node.size)
        assert isinstance(other.node, t.Expr)
        return self.surviving(self.catalogue.add(list(residuals(self.problem, side, other.node))))

    def _pairs(self) -> list[Candidate]:
        equation, catalogue = self._equation, self.catalogue
        if equation is None:
            return []
        probe = equation.probes[0]
        most = pairs.affordable(probe, self.document, equation.sides)
        unedited = np.array([probe.value(side.node) for side in equation.sides])
        sides = np.array(probe.values(self.document, equation.sides, catalogue.batch(self._singles)))
        useful = np.isfinite(sides).all(axis=0) & (unedited != sides.T).any(axis=1)
        rows, sides = self._singles[useful], sides[:, useful]
        found = [*pairs.complementary(rows, sides, unedited)]
        for chunk in pairs.likeliest(catalogue, rows, sides, most):
            left, right = probe.values(self.document, equation.sides, catalogue.batch(chunk))
            found.append(chunk[np.abs(left - right) <= 1e-7 * (np.abs(left) + np.abs(unedited).sum())])
        holes = catalogue.add(equation.holes(indexed=False))
        holes = catalogue.cheapest(holes, 6)
        firsts = rows[: most // 100]
        both = np.concatenate((np.repeat(firsts, len(holes), 0), np.tile(holes, (len(firsts), 1))), axis=1)
        found.append(equation.solved(both, most=2))
        return self.surviving(catalogue.cheapest(np.concatenate(found), 5000))


def _relations(claim: t.Node) -> tuple[str, ...]:
    return (claim.op,) if isinstance(claim, t.Compare) else claim.ops if isinstance(claim, t.Chain) else ()
