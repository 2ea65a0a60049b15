"""The allowed points at which a claim's edited copies are tried."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np

from symrep.formula import tree as t
from symrep.formula.linear import linear
from symrep.formula.theory import Problem
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.evaluate import Undefined, truth
from symrep.kernel.meaning import Meaning, plain
from symrep.prover.sampling import SAMPLE_TERMS, Space, allowed_points, quick_truth
from symrep.repair.batches import Array
from symrep.repair.solving import roots
from symrep.repair.variants import FALSE, OPEN, TRUE, Budget, Point, Probe

#: Larger values of an index make a point slow and tell little more.
_LARGEST_INDEX = 12
#: Floating-point quadrature and differences lose digits at values above this, or below its inverse.
_MODERATE = 8
_NEARBY_WORK = 15_000


def holds(claim: Prop, probe: Probe, exactly: bool = False) -> bool | None:
    """Whether `claim` is true at a point, in exact arithmetic if floats leave it open or if asked."""
    rough = probe.value(claim)
    if rough != OPEN and not exactly:
        return bool(rough)
    try:
        exact = truth(
            plain(claim, probe.theory, (*probe.assumptions,)), probe.theory, probe.point, SAMPLE_TERMS
        )
    except Undefined:
        return None
    return bool(rough) if exact is None and rough != OPEN else exact


def sampled(problem: Problem, budget: Budget, count: int, generic: bool) -> list[Probe]:
    """Up to `count` points that meet the assumptions, and the premises too where there are such points."""
    given, claim = list(problem.assumptions), problem.statement
    while isinstance(claim, t.Implies):
        given.append(claim.premise)
        claim = claim.conclusion
    narrowed = Problem(problem.theory, tuple(given), problem.statement)
    probes: list[Probe] = []
    for source in (narrowed, problem)[: 1 + (claim is not problem.statement)]:
        price = sum(plain(x, problem.theory).size for x in source.assumptions) + 30
        tries = int(max(count, min(8 * count, budget.draws / price / 4)))
        points = (_generic_points if generic else allowed_points)(source, tries)
        wanted = count // 2 if probes else count
        found = list(islice(filter(_is_quick, (probe_at(problem, x, budget) for x in points)), wanted))
        budget.draws -= price * (count if len(found) == wanted else 2 * tries)
        probes += found
    return probes


class _Irregular(Space):
    """Moderate numbers, and functions warped so that no value or slope is round or equal to another's."""

    @cached_property
    def choices(self) -> dict[Expr, list[Expr]]:
        found = dict(super().choices)
        for symbol in self.symbols:
            moderate = [x for x in found[symbol] if 1 <= _MODERATE * abs(linear(x).constant) <= _MODERATE**2]
            found[symbol] = found[symbol] if symbol.integer else moderate or found[symbol]
        for place, head in enumerate(self.heads):
            warp = {x: x + t.Call("exp", (x / (5 + place),)) / (3 + place) for x in head.args}
            smooth = (x for x in found[head] if x.free and "Max" not in str(x))
            if not self.theory.functions[head.name].values.integer:
                found[head] = [t.substitute(x, warp) for x in smooth] or found[head]
        return found


def _generic_points(problem: Problem, tries: int) -> Iterator[Point]:
    yield from _Irregular.of(Meaning(problem)).points(tries, True)
    if problem.theory.used_by(problem.statement).functions:
        yield from allowed_points(problem, tries, generic=True, seed=1)


def probe_at(problem: Problem, point: Point, budget: Budget) -> Probe:
    return Probe(problem.theory, point, budget, problem.assumptions)


def _is_quick(probe: Probe) -> bool:
    return all(abs(value) <= _LARGEST_INDEX for name, value in probe.frame.values.items() if name.integer)


def unlike(probes: Sequence[Probe]) -> list[Probe]:
    """Two of `probes`, with different indices if possible, so that no index is mistaken for a number."""

    def indices(probe: Probe) -> list[float]:
        return [value for symbol, value in probe.frame.values.items() if symbol.integer]

    ranked = sorted(probes, key=lambda probe: sum(abs(value - 3.4) for value in indices(probe)))
    others = sorted(ranked[1:], key=lambda probe: sum(np.equal(indices(probe), indices(ranked[0]))))
    return [*ranked[:1], *others[:1]]


def failure_nearby(problem: Problem, probes: Sequence[Probe]) -> Point | None:
    """An allowed point where a claim fails: one of `probes`, with a symbol made far larger or smaller."""
    claim, meaning = problem.statement, Meaning(problem)
    reserve = probes[0].budget.work - _NEARBY_WORK if probes else 0
    rules = _bounds(meaning)
    for probe in probes:
        if probe.budget.work < reserve:
            break
        for symbol in (x for x in meaning.symbols if not x.integer and x in probe.point):
            for scale in (Fraction(30), Fraction(1, 30)):
                frame = probe.frame.moving(symbol, probe.value(symbol) * float(scale))
                if all(probe.value(x, frame) != FALSE for x in rules):
                    point = {**probe.point, symbol: probe.point[symbol] * scale}
                    if (
                        probe.value(claim, frame) == FALSE
                        and quick_truth(meaning.hypotheses, problem.theory, point) is not False
                    ):
                        return point
    return None


def _bounds(meaning: Meaning) -> list[t.Compare]:
    return [x for x in meaning.hypotheses if isinstance(x, t.Compare)]


def boundary(problem: Problem, claim: t.Compare, probes: Sequence[Probe]) -> Iterator[list[Probe]]:
    """Allowed points at which the sides of `claim` meet, each followed by one on either side of it."""
    hypotheses = _bounds(Meaning(problem))
    gap = claim.lhs - claim.rhs
    symbols = [x for x in Meaning(problem).symbols if not x.integer and x in problem.theory.expand(gap).free]

    def crossing(probe: Probe, symbol: Sym) -> list[Probe]:
        def at(value: Array) -> Array:
            return probe.value(gap, probe.frame.moving(symbol, np.float64(value)))  # type: ignore[no-any-return]

        root = float(roots(at, probe.frame.values[symbol], steps=6))
        if not 1e-4 < abs(root) < 1e4:
            return []
        values = (t.number(Fraction(f"{root * shift:.15g}")) for shift in (1, 1 - 1e-5, 1 + 1e-5))
        found = [probe_at(problem, {**probe.point, symbol: value}, probe.budget) for value in values]
        allowed = all(x.value(rule) != FALSE for rule in hypotheses for x in found)
        return found if allowed and TRUE in (x.value(t.Compare(">", gap, t.ZERO)) for x in found) else []

    for probe in probes:
        for symbol in symbols[::-1]:
            if found := crossing(probe, symbol):
                symbols.append(symbols.pop(symbols.index(symbol)))  # tried first at the next point
                yield found
                break
