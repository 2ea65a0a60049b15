"""Which tactics are tried on which goal, and in what order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from symrep.formula import tree as t
from symrep.formula.tree import Sym
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.kernel.ratio import TooLarge
from symrep.prover.sampling import functions_in
from symrep.prover.search import PLAIN, Stuck, Tactic, Work, by, gap, outermost
from symrep.prover.tactics import calculus, hypotheses, integers, solver, splits, sums
from symrep.prover.tactics.comparison import Comparison, by_instance
from symrep.prover.tactics.limits import existence, goals
from symrep.prover.tactics.signs import as_written

_MOST_LEFT = 12
_LONG = 30  # the size from which a comparison of f(m) with f(n) goes step by step before it is multiplied out


def strategy(work: Work) -> Step:
    claim = work.goal.conclusion
    if _is_numeric(work):
        with suppress(Stuck):
            return work.first([by("evaluate")])
    if (
        isinstance(claim, t.And | t.Iff)
        and work.depth > PLAIN
        and claim.size > _LONG
        and _is_constrained(work)
    ):
        with suppress(Stuck):
            return work.first([hypotheses.eliminate])
    match claim:
        case t.And(parts):
            for part in parts:
                work.have(part)
            return work.by("obvious")
        case t.Implies() | t.Iff():
            return work.by("split")
        case t.All(_, var):
            usable = var.name.startswith("_") or work.goal.theory.scope.symbols.get(var.name) is var
            work.step(
                "fix", var if usable and var not in work.goal.free else t.fresh(var.integer, *work.goal.free)
            )
            return work.finish()
        case t.Not(arg) if not isinstance(negation(arg), t.Not):
            work.have(negation(arg))
            return work.by("obvious")
    before = work.goal
    hypotheses.prepare(work)
    if work.goal is not before:
        return work.finish()
    try:
        return work.first(_tactics(work))
    except Stuck:
        if work.depth > 0 and not work.search.doubting and len(work.search.left) < _MOST_LEFT:
            work.search.left.append(work.goal)
        raise


def _is_numeric(work: Work) -> bool:
    """Whether equations among the hypotheses give a value to every symbol of the conclusion."""
    goal = work.goal
    given = {x.lhs: x.rhs for x in goal.hypotheses if isinstance(x, t.Compare) and x.op == "="}
    known: set[Sym] = set()
    while more := [
        x for x, value in given.items() if isinstance(x, Sym) and x not in known and value.free <= known
    ]:
        known.update(more)
    return goal.conclusion.free <= known and not functions_in(goal.conclusion)


def _tactics(work: Work) -> Iterator[Tactic]:
    claim = work.goal.conclusion
    if any(work.goal.facts.holds(negation(x)) for x in work.goal.hypotheses[-3:]) or claim is FALSE:
        yield hypotheses.absurd
    about_limits = any(isinstance(x, t.Or) and isinstance(x.parts[0], t.Tends) for x in work.goal.hypotheses)
    if work.depth > PLAIN and (about_limits or not isinstance(claim, t.Compare | t.Or)):
        yield from splits.on_hypotheses(work)
    match claim:
        case t.Or():
            yield from _alternatives(work, claim)
        case t.Not(t.All()):
            yield from existence.tactics(work)
        case t.Tends() | t.Defined() | t.Not():
            yield from goals.tactics(work)
        case t.Compare() if claim is not FALSE:
            yield from _comparing(work)
    if work.depth > PLAIN and (claim is FALSE or work.plausible()):
        yield from splits.on_hypotheses(work)
        if not isinstance(claim, t.Compare):
            yield hypotheses.unsampled
        if claim is FALSE:
            yield hypotheses.eliminate
            yield integers.each_value
        if work.search.solver and not work.search.doubting:
            yield solver.by_solver


def _is_constrained(work: Work) -> bool:
    """Whether an equation ties several symbols of the conclusion together."""
    equations = (x for x in work.goal.hypotheses if isinstance(x, t.Compare) and x.op == "=")
    return any(
        not isinstance(x.lhs, Sym) and x.free <= work.goal.conclusion.free and not functions_in(x)
        for x in equations
    )


def _orders_two_integers(claim: t.Compare) -> bool:
    return all(isinstance(side, Sym) and side.integer for side in claim.children)


def _is_half_settled(work: Work, claim: t.Prop) -> bool:
    return isinstance(claim, t.Or) and any(work.goal.facts.holds(negation(part)) for part in claim.parts)


def _alternatives(work: Work, claim: t.Or) -> Iterator[Tactic]:
    def one(branch: Work, part: t.Prop) -> Step:
        branch.have(part)
        return branch.by("obvious")

    def unless_the_others(branch: Work, part: t.Prop) -> Step:
        others = t.Or((*(x for x in claim.parts if x is not part), part))
        inner = branch.aside(others)
        branch.step("have", others, proof=inner.by("split"))
        return branch.by("obvious") if others is claim else branch.by("use", others, depth=PLAIN)

    if outermost(claim, t.Limit):
        yield splits.by_cases(goals.with_known_limits)
    for part in claim.parts:
        if not work.goal.facts.holds(negation(part)) and work.plausible(part):
            yield partial(one, part=part)
    for part in reversed(claim.parts) if work.depth > PLAIN and work.plausible() else ():
        yield partial(unless_the_others, part=part)


def _comparing(work: Work) -> Iterator[Tactic]:
    claim = work.comparison
    if work.goal.facts.holds(negation(claim)) and not work.search.doubting:
        yield hypotheses.unsampled
        return
    if work.goal.facts.sign(gap(claim)) in (POSITIVE | NIL, NEGATIVE | NIL):
        yield from splits.at_an_end(work)
    yield as_written
    yield by_instance
    if not work.search.within and work.depth > PLAIN and _orders_two_integers(claim):
        yield partial(hypotheses.by_contraposition, free=True)
    work.search.spend(min(claim.size, 500))
    try:
        comparison = Comparison(work)
    except (ZeroDivisionError, TooLarge):
        return
    yield comparison.identity
    if work.depth > PLAIN and outermost(claim, t.Limit):
        yield splits.by_cases(goals.with_known_limits)
    if work.depth > PLAIN and outermost(claim, t.Integral):
        yield splits.by_cases(calculus.integrated)
    if comparison.value.constant is not None:
        yield comparison.factors
        yield hypotheses.unsampled
        return
    if work.depth > PLAIN and (claim.op == "=" or (claim.size > _LONG and _is_constrained(work))):
        yield hypotheses.eliminate
    yield comparison.multiple
    if work.depth > PLAIN and not work.plausible():
        return
    if claim.op == "=":
        yield from splits.on_what_is_wanted(work, comparison)
    early = claim.size > _LONG or bool(functions_in(claim))
    if work.depth > PLAIN:
        yield from (sums.unfold, hypotheses.instantiate) if functions_in(claim) else ()
        if any(isinstance(x, t.Iff) or _is_half_settled(work, x) for x in work.goal.hypotheses):
            yield from splits.on_hypotheses(work)
        yield from integers.stepwise(work) if early else ()
        yield from goals.bounded_by_limits(work)
        yield from goals.passing_to_the_limit(work)
        yield calculus.by_logarithms
    yield comparison.factors
    yield comparison.combination
    yield splits.strictly
    if work.depth == PLAIN:
        return
    yield from splits.on_what_is_wanted(work, comparison)
    yield from splits.at_an_end(work)
    yield hypotheses.eliminate
    yield integers.each_value
    yield hypotheses.unsampled
    yield from integers.stepwise(work) if not early else ()
    if work.depth < 1:
        return
    recurrent = claim.op == "=" and bool(outermost(claim, t.Apply))
    yield from integers.inductions(work) if recurrent else ()
    yield from sums.termwise(work)
    yield from integers.inductions(work) if not recurrent else ()
    yield comparison.with_sum_bounds
    yield from sums.closed_forms(work)
    yield from calculus.tactics(work)
    yield hypotheses.by_contraposition
    yield from splits.on_signs(work, comparison)
    yield comparison.products
    yield from integers.later_starts(work)
