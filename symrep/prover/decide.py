"""From a problem to its verdict: the search proposes certificates, and the kernel accepts one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from math import inf

from symrep.formula import tree as t
from symrep.formula.theory import Problem
from symrep.formula.tree import Prop
from symrep.kernel import wellformed
from symrep.kernel.defined import conditions
from symrep.kernel.logic import FALSE
from symrep.kernel.meaning import Meaning
from symrep.kernel.proof import Certificate, Refused, Status, Step
from symrep.kernel.verify import obligation, verify
from symrep.prover.conditions import can_hold, unsettled
from symrep.prover.counterexamples import evidence
from symrep.prover.counterexamples.closed_forms import at_roots, on_equations, on_limits, worked_out
from symrep.prover.counterexamples.hunt import Hint, Hunt
from symrep.prover.narration.narrate import narrated
from symrep.prover.narration.weakest import weakest_condition
from symrep.prover.sampling import Point, quick_truth
from symrep.prover.search import DOUBTING, OutOfEffort, OutOfTime, Search, Stuck, Work, contains
from symrep.prover.strategy import strategy
from symrep.prover.tactics import solver
from symrep.prover.verdict import Verdict

_FIRST_TRIES, _MOST_CANDIDATES = 30, 4
_BRIEF, _SHORT, _LONG = 1500, 8000, 25_000  # the effort that a stage may spend
_HASTE = 2.5  # how much less when a quick answer is wanted


def decide(
    problem: Problem,
    seconds: float = 10.0,
    *,
    narrate: bool = True,
    quick: bool = False,
    effort: float = inf,
    hints: Iterable[Hint] = (),
) -> Verdict:
    """Prove or refute `problem`, giving up after about `seconds` of processor time.

    Without `narrate` the verdict has no `derivation` and no `weakest` condition, which saves time.
    If `quick`, only the cheap methods are tried, for a fixed amount of work. `effort` limits the work of all.
    A counterexample is first looked for at the values of the `hints`.
    """
    meaning = Meaning(problem)
    try:
        wellformed.check(problem.theory, meaning.statement, *meaning.assumptions)
    except Refused as refusal:
        return Verdict("undecided", reason=str(refusal))
    attempt = _Attempt(meaning, Search(strategy, seconds, effort), quick, hints)
    return replace(_decided(attempt, seconds, narrate), over=meaning.over)


def replayed(certificate: Certificate, seconds: float, narrate: bool) -> Verdict:
    """The verdict that a certificate earns. Raises `Refused` if it earns none."""
    meaning = Meaning(certificate.problem)
    verdict = _Attempt(meaning, Search(strategy, seconds), False).verdict(certificate, narrate)
    return replace(verdict, over=meaning.over)


def _decided(attempt: _Attempt, seconds: float, narrate: bool) -> Verdict:
    reason = "no method applied"
    try:
        for certificate in attempt.certificates():
            with suppress(Refused):
                return attempt.verdict(certificate, narrate)
    except OutOfTime:
        reason = f"the time limit of {seconds:g} s was reached"
    except RecursionError:
        reason = "the formulas are nested too deeply"
    if attempt.fallback is not None:
        with suppress(Refused):
            return attempt.verdict(attempt.fallback, narrate)
    return Verdict("undecided", reason=evidence.why_undecided(reason, attempt.hunt, attempt.search))


def _is_a_rule(claim: Prop) -> bool:
    """A "for all" about an unknown function: if a simple formula passes its first cases, it can be met."""
    return isinstance(claim, t.All) and bool(claim.applied)


class _Attempt:
    def __init__(self, meaning: Meaning, search: Search, quick: bool, hints: Iterable[Hint] = ()) -> None:
        self.hints = hints
        self.problem, self.meaning, self.search, self.quick = meaning.problem, meaning, search, quick
        search.implicit = frozenset(meaning.implicit)
        self.hunt = Hunt(self.meaning, self.search.spend)
        self.fallback: Certificate | None = None  # `conditional`, while `proved` is still being tried
        self._sometimes_defined: bool | None = None
        self._tried: set[tuple[t.Expr, ...]] = set()

    def certificates(self) -> Iterator[Certificate]:
        """Cheap attempts at each verdict come before dear attempts at any."""
        hunt, space = self.hunt, self.hunt.space
        inhabited = next(space.points(300), None) is not None
        estimable = self._is_testable([self.meaning.statement])
        testable = estimable and not contains(self.meaning.statement, t.Integral)
        if not inhabited:
            yield from self._within(_SHORT // 2, self._proofs("vacuous", 0, 1))
        yield from self._within(_LONG, self._refutations(hunt.simple(_FIRST_TRIES)))
        stated = obligation(self.meaning, "vacuous", {}).hypotheses  # without the obvious ones
        if inhabited and not self._is_testable(
            x for x in stated if not _is_a_rule(x) and x not in self.search.implicit
        ):
            # No sample can warn off a hopeless proof, so the simplest point is looked at first.
            yield from self._within(_BRIEF, self._proofs("vacuous", 0))
            yield from self._within(_SHORT, self._contraries(self._suspects(space.points(40), 1, 0)))
        yield from self._within(_LONG // 2, self._truths(0))
        if not estimable:
            yield from self._within(_SHORT, self._contraries(self._suspects(space.points(40), 6, 1)))
        if not self.quick:
            yield from self._within(_LONG, self._refutations(hunt.sharp()))
            if not testable:
                yield from self._within(
                    _LONG, self._contraries(self._suspects(space.varied(), 4, 0), seen=True)
                )
            solved = islice(on_equations(hunt, self.search), _MOST_CANDIDATES)
            yield from self._within(_LONG, self._contraries(solved, seen=True))
        yield from self._within(_LONG, self._truths(0))
        yield from self._within(_LONG // 2, self._truths(1))
        yield from self._within(_LONG, self._refutations(hunt.simple(3 * _FIRST_TRIES, seed=2)))
        if self.quick:
            return
        if self.fallback is None:
            yield from self._within(_LONG, self._refutations(hunt.thorough(self.search.left)))
            yield from self._within(_LONG, self._refutations(hunt.far_out()))
            enclosed = islice(at_roots(hunt, self.search), _MOST_CANDIDATES)
            yield from self._within(_LONG, self._contraries(enclosed, seen=True))
            yield from self._within(_SHORT, self._contraries(islice(hunt.irrational(), _MOST_CANDIDATES)))
        if self.fallback is None and not testable:
            candidates = chain(hunt.from_goals(self.search.left), space.points(200), space.points(9, True))
            yield from self._within(_LONG, self._contraries(self._suspects(candidates, 80, 24)))
        for effort, depths in ((_LONG, (0, 1, 2)), (_SHORT, (0, 1)), (inf, (0, 1, 2, 3))):
            if not inhabited:
                yield from self._within(effort, self._proofs("vacuous", 0, 1))
            for depth in depths:
                yield from self._within(effort, self._truths(depth))
            if self.search.solver and self.fallback is not None:
                return
            if not self.search.solver:
                self.search.allow_solver()

    def _within(self, effort: float, stage: Iterator[Certificate]) -> Iterator[Certificate]:
        self.search.effort = effort / _HASTE if self.quick else effort
        with suppress(OutOfEffort):
            yield from stage

    def verdict(self, certificate: Certificate, narrate: bool) -> Verdict:
        verified = verify(certificate, solver.confirms)
        verdict = Verdict(verified.status, certificate, verified.trusts)
        self.search.extend(evidence.SECONDS)
        if verified.status == "conditional":
            verdict = replace(verdict, conditions=unsettled(verified.conditions, self.meaning, self.search))
        elif verified.status == "refuted":
            values, sides = evidence.counterexample(self.hunt, dict(certificate.point), self.search)
            verdict = replace(verdict, counterexample=values, sides=sides)
        if narrate:
            verdict = replace(verdict, derivation=narrated(certificate))
            with suppress(OutOfTime):
                verdict = replace(verdict, weakest=weakest_condition(self.meaning, self.search))
        return verdict

    def _is_testable(self, claims: Iterable[Prop]) -> bool:
        """Whether evaluation at a point can show each claim false."""
        return not any(
            isinstance(x, t.Tends | t.Limit | t.Defined)
            or (isinstance(x, t.All) and x.var not in self.hunt.witnesses)
            for x in t.walk(*claims)
        )

    def _proof(self, status: Status, depth: int, point: Point | None = None) -> Step | None:
        with suppress(Stuck, Refused):
            return self.search.prove(obligation(self.meaning, status, point or {}), depth)
        return None

    def _proofs(self, status: Status, *depths: int) -> Iterator[Certificate]:
        for depth in depths:
            if (proof := self._proof(status, depth)) is not None:
                yield Certificate(self.problem, status, proof)

    def _truths(self, depth: int) -> Iterator[Certificate]:
        """`proved`, or else `conditional`: at once if some allowed point makes the statement undefined."""
        yield from self._proofs("proved", depth)
        meaning = self.meaning
        needed = conditions(meaning.statement, meaning.theory)
        work = Work(self.search, obligation(meaning, "vacuous", {}), depth)
        if FALSE in needed or all(work.succeeds(Work.have, claim) for claim in needed):
            return
        points = list(self.hunt.space.points(100))
        if self.fallback is None and self._sometimes_defined is not False:
            found = next(self._proofs("conditional", depth), None)
            if found is not None:
                self._sometimes_defined = can_hold(needed, meaning, self.search)
                self.fallback = found if self._sometimes_defined else None
        for point in points if self.fallback else ():
            self.search.spend()
            if quick_truth(needed, meaning.theory, point) is False and self.fallback:
                yield self.fallback
                return

    def _refutations(self, points: Iterator[Point]) -> Iterator[Certificate]:
        for point in islice(points, _MOST_CANDIDATES):
            yield from self._contraries(islice(self.hunt.near(point, self.hints), 1))
            yield from self._contraries([self.hunt.shrunk(point), point])

    def _suspects(self, points: Iterable[Point], most: int, most_unknown: int) -> Iterator[Point]:
        """Among `most` points, those where the statement is false once its limits are worked out."""
        theory, statement = self.meaning.theory, self.hunt.statement
        for point in (on_limits(self.hunt, x, self.search) for x in islice(points, most)):
            answer = quick_truth([worked_out(statement, theory, point, self.search)], theory, point)
            most_unknown -= answer is None
            if answer is False or (answer is None and most_unknown >= 0):
                yield point

    def _contraries(self, points: Iterable[Point], seen: bool = False) -> Iterator[Certificate]:
        """Show the point allowed and the statement false there. It may have been `seen` to be so already."""
        for point in points:
            answer = quick_truth([self.hunt.statement], self.meaning.theory, point)
            if answer or (key := tuple(point.values())) in self._tried:
                continue
            self._tried.add(key)
            proof, effort = None, _LONG if seen or answer is False or not point else _SHORT // 2
            with suppress(Stuck), self.search.inside(DOUBTING), self.search.briefly(effort):
                proof = self._proof("refuted", 0, point) or self._proof("refuted", 1, point)
            if proof is not None:
                yield from self._at_hints(point) if answer is None else ()
                yield Certificate(self.problem, "refuted", proof, tuple(point.items()))

    def _at_hints(self, found: Point) -> Iterator[Certificate]:
        """A counterexample that takes a proof, moved to the values of a hint."""
        for point in islice(self.hunt.moved(found, self.hints), 1):
            proof, theory = None, self.meaning.theory
            if point != found and quick_truth(self.hunt.space.constraints, theory, point) is not False:
                with suppress(Stuck, OutOfEffort), self.search.inside(DOUBTING), self.search.briefly(_SHORT):
                    proof = self._proof("refuted", 0, point)
            if proof is not None:
                yield Certificate(self.problem, "refuted", proof, tuple(point.items()))
