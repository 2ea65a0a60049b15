"""What the kernel says of a link. Nothing holds, and nothing is an error, without its word."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

from symrep.audit.cache import decided
from symrep.documents.judging.edits import Edit
from symrep.documents.judging.problems import instances, problem
from symrep.documents.judging.slips import Slip
from symrep.documents.judging.worlds import World
from symrep.documents.reading.quantities import shown
from symrep.formula import tree as t
from symrep.formula.theory import Problem
from symrep.prover.verdict import Verdict

_PROVING, _REFUTING = 6_000, 20_000
_UNASKED = Verdict("undecided")


@dataclass(frozen=True)
class Finding:
    status: str
    reason: str = ""
    world: World | None = None
    problem: Problem | None = None
    verdict: Verdict = _UNASKED
    #: The side to change, 0 or 1, and how.
    repair: tuple[int, Edit] | None = None
    #: The two sides at the counterexample.
    values: tuple[str, ...] = ()
    #: For an error: whether the right side equals the side before the left.
    is_bypassed: bool = False


@dataclass(frozen=True)
class Kernel:
    seconds: float  # for each question
    #: Where proofs are kept between runs.
    folder: Path | None = None

    def holds(self, world: World, relation: str = "=", within: Fraction | None = None) -> Finding:
        """For a link that is true at the samples."""
        own = problem(world, relation, within)
        verdict = self._decided(own, _PROVING)
        if verdict.status in ("proved", "conditional"):
            return Finding("holds", "", world, own, verdict)
        if verdict.status == "refuted":
            point = ", ".join(f"{shown(name)} = {shown(value)}" for name, value in verdict.counterexample)
            return Finding("unchecked", f"it is true at most values, but not at {point}", verdict=verdict)
        return Finding("unchecked", "it is true at every value that was tried, but no proof was found")

    def error(self, world: World, slip: Slip | None = None, within: Fraction | None = None) -> Finding:
        """For a link that is false at the samples, and was meant as an identity."""
        own = problem(world, "=", within)
        repair = (slip.side, slip.edit) if slip else None
        verdict = self._decided(own, _REFUTING) if within else self._refutation(own)
        if verdict.status == "undecided" and slip and not within:
            verdict = self._through(slip)
        if verdict.status == "refuted":
            values = [f"{x[0]:.10g}" for x in world.values] if world.is_closed else _values(own, verdict)
            return Finding("error", "the sides differ", world, own, verdict, repair, tuple(values))
        if verdict.status != "undecided":
            return Finding("unchecked", "the values that were tried and the prover disagree")
        reason = "the sides differ in floating point, but the kernel could not confirm it"
        return Finding("query", reason, world, repair=repair)

    def _decided(self, own: Problem, effort: float) -> Verdict:
        return decided(own, self.seconds, self.folder, narrate=False, effort=effort)

    def _refutation(self, own: Problem) -> Verdict:
        """Integrals are hard for the search, so there it is given a point first."""
        is_hard = any(isinstance(x, t.Integral) for x in t.walk(own.statement))
        verdict = _UNASKED if is_hard else self._decided(own, _REFUTING)
        for instance, at in islice(instances(own), verdict.status == "undecided"):
            if (found := self._decided(instance, _REFUTING)).status == "refuted":
                return replace(found, counterexample=at)
        return self._decided(own, _REFUTING) if is_hard else verdict

    def _through(self, slip: Slip) -> Verdict:
        """It is false where the edit changes its side, if the mended link is true at all the same points."""
        sides = slip.mended.written[slip.side], slip.printed.written[slip.side]
        mended, changed = problem(slip.mended), problem(replace(slip.printed, written=sides))
        ranges = mended.theory.symbols
        is_alike = all(ranges.get(name, own) == own for name, own in changed.theory.symbols.items())
        is_covered = is_alike and set(mended.assumptions) <= set(changed.assumptions)
        if not is_covered or self._decided(mended, _PROVING).status != "proved":
            return _UNASKED
        found = self._refutation(changed)
        return replace(found, sides=found.sides[:: 1 if slip.side else -1])


def _values(own: Problem, verdict: Verdict) -> list[str]:
    """The verdict leaves out a side that is a number already."""
    found = [text for _, text in verdict.sides]
    if len(found) == 1:
        left, right = own.statement.children
        return [*found, shown(right)] if left.free or left.applied else [shown(left), *found]
    return found
