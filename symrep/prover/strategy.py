"""The table of tactics: which goals each is for, and what it costs. The cheapest is tried first."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

from symrep.formula import tree as t
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.prover.search import PLAIN, Stuck, Tactic, Work, by, gap, outermost
from symrep.prover.tactics import (
    calculus,
    convexity,
    hypotheses,
    integers,
    integrals,
    roots,
    solver,
    splits,
    sums,
)
from symrep.prover.tactics.comparison import Comparison, by_instance, has_normal_form
from symrep.prover.tactics.limits import exchange, existence, goals
from symrep.prover.tactics.signs import as_written

_MOST_LEFT = 12
_LONG = 30  # the size from which a goal is made smaller before it is multiplied out

Test = Callable[[Work], object]
Tactics = Callable[[Work], Iterable[Tactic]]


class Cost(IntEnum):
    """What a tactic spends before it fails. From `GUIDED` on, a sample that refutes the goal rules it out."""

    WHOLE = 0  # one step, before the goal is taken apart
    SHAPE = 1  # what the goal and the hypotheses call for as they are written
    ALGEBRA = 2  # a normal form
    GUIDED = 3  # smaller goals, to which something in the goal points
    SEARCH = 4  # factoring, lemmas and linear programming
    CASES = 5  # the whole search again, in each of a few cases
    BOLD = 6  # the same after a guess, which uses up one level of depth
    LAST = 7  # cases that nothing points to, and Z3


@dataclass(frozen=True)
class Entry:
    name: str
    cost: Cost
    goals: Test  # the kind of goal
    tactics: Tactics  # the attempts, such as one for each variable of an induction
    when: Test = lambda _: True  # what else must hold, if it is to cost so little
    plain: bool = False  # whether it is used even at the depth `PLAIN`

    def applies(self, work: Work) -> bool:
        if work.depth < (PLAIN if self.plain else 1 if self.cost is Cost.BOLD else 0) or not self.goals(work):
            return False
        sampled = self.cost >= Cost.GUIDED and work.depth > PLAIN and work.goal.conclusion is not FALSE
        return bool(self.when(work)) and (not sampled or work.once(Work.plausible))


def strategy(work: Work) -> Step:
    """Take the goal apart by its connectives, which loses nothing, and try the table on what is left."""
    with suppress(Stuck):
        return work.first(_tactics(work, Cost.WHOLE))
    match work.goal.conclusion:
        case t.And(parts):
            for part in parts:
                work.succeeds(goals.with_its_value, part)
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
        return work.first(_tactics(work, *list(Cost)[1:]))
    except Stuck:
        if work.depth > 0 and not work.search.doubting and len(work.search.left) < _MOST_LEFT:
            work.search.left.append(work.goal)
        raise


def _tactics(work: Work, *costs: Cost) -> Iterator[Tactic]:
    """The attempts in order of cost, and at one cost in the order of the table."""
    for entry in (entry for cost in costs for entry in TABLE if entry.cost is cost):
        if entry.applies(work):
            yield from entry.tactics(work)


def _one(tactic: Tactic) -> Tactics:
    return lambda _: [tactic]


def _normal(method: Callable[[Comparison, Work], Step]) -> Tactics:
    return lambda work: [partial(method, work.once(Comparison))]


def _is(*kinds: type) -> Test:
    return lambda work: isinstance(work.goal.conclusion, kinds)


def _has(kind: type) -> Test:
    return lambda work: outermost(work.goal.conclusion, kind)


def _comparison(work: Work) -> bool:
    return isinstance(work.goal.conclusion, t.Compare) and work.goal.conclusion is not FALSE


def _open(work: Work) -> bool:
    """A comparison that is not obviously false, unless the hypotheses are being refuted."""
    return _comparison(work) and (
        work.search.doubting or not work.goal.facts.holds(negation(work.comparison))
    )


def _algebraic(work: Work) -> bool:
    return work.once(_open) and work.once(has_normal_form)


def _varying(work: Work) -> bool:
    """A comparison whose normal form is not a constant. Most tactics are for these."""
    return work.once(_algebraic) and work.once(Comparison).value.constant is None


def _solvable(work: Work) -> bool:
    return work.goal.conclusion is FALSE or _varying(work)


def _equation(work: Work) -> bool:
    return _varying(work) and work.comparison.op == "="


def _about_functions(work: Work) -> bool:
    return _varying(work) and bool(work.comparison.applied)


def _intricate(work: Work) -> bool:
    return work.goal.conclusion.size > _LONG or _about_functions(work)


def _recurrence(work: Work) -> bool:
    return _equation(work) and bool(outermost(work.comparison, t.Apply))


def _constrained(work: Work) -> bool:
    """Whether the goal is long, and an equation ties several of its symbols together."""
    claim = work.goal.conclusion
    return claim.size > _LONG and any(
        not isinstance(x.lhs, t.Sym) and x.free <= claim.free and not x.applied for x in work.equations
    )


def _nearly_strict(work: Work) -> bool:
    return work.goal.facts.sign(gap(work.comparison)) in (POSITIVE | NIL, NEGATIVE | NIL)


def _sloping(work: Work) -> bool:
    return calculus.compares_two_values(work) or calculus.is_beside_a_root(work)


def _of_two_tails(work: Work) -> bool:
    limits = outermost(work.goal.conclusion, t.Limit)
    return any(x.applied for x in limits) and calculus.compares_two_values(work)


def _at_a_root(work: Work) -> bool:
    """Whether an equation is assumed that no sample could be expected to meet."""
    return any(map(calculus.is_transcendental, work.equations))


def _not_yet_doubted(work: Work) -> bool:
    return not _is(t.Compare)(work) or (work.depth > 0 and _at_a_root(work))


def _unless(test: Test) -> Test:
    return lambda work: not test(work)


_ANY, _ALTERNATIVES = _is(t.Prop), _is(t.Or)
_ELIMINATE, _UNSAMPLED = _one(hypotheses.eliminate), _one(hypotheses.unsampled)
_LIMITS = _one(splits.by_cases(goals.with_known_limits))
_INTEGRALS = _one(splits.by_cases(integrals.integrated))
_TIGHT = calculus.from_a_tight_place
_FACTORS = _normal(Comparison.factors)

#: A tactic that is cheap for some goals and dear for others has an entry for each.
TABLE = (
    Entry("evaluation", Cost.WHOLE, hypotheses.give_every_value, _one(by("evaluate")), plain=True),
    Entry("an enclosed root", Cost.WHOLE, roots.enclosed, _one(roots.confirmed)),
    Entry("calculus on a series", Cost.WHOLE, exchange.pending, _one(splits.by_cases(exchange.exchanged))),
    Entry("a constraint on all the parts", Cost.WHOLE, _is(t.And, t.Iff), _ELIMINATE, _constrained),
    Entry("a contradiction", Cost.SHAPE, hypotheses.may_clash, _one(hypotheses.absurd), plain=True),
    Entry("the cases of a hypothesis, first", Cost.SHAPE, splits.come_first, splits.on_hypotheses),
    Entry("limits in alternatives", Cost.SHAPE, _ALTERNATIVES, _LIMITS, _has(t.Limit), plain=True),
    Entry("one alternative", Cost.SHAPE, _ALTERNATIVES, splits.one_alternative, plain=True),
    Entry("a root", Cost.SHAPE, _is(t.Not), roots.tactics),
    Entry("a witness", Cost.SHAPE, _is(t.Not), existence.tactics),
    Entry("a limit", Cost.SHAPE, _is(t.Tends, t.Defined, t.Not), goals.tactics),
    Entry("an integral exists", Cost.SHAPE, _is(t.Defined), _one(integrals.exists)),
    Entry("the end where it is tight", Cost.SHAPE, _open, splits.at_an_end, _nearly_strict),
    Entry("the factors as written", Cost.SHAPE, _open, _one(as_written), plain=True),
    Entry("an instance of a hypothesis", Cost.SHAPE, _open, _one(by_instance), plain=True),
    Entry("the order of two integers", Cost.SHAPE, _open, _one(hypotheses.two_integers)),
    Entry("a logarithm's sign", Cost.SHAPE, _open, _one(calculus.of_a_logarithm)),
    Entry("an identity", Cost.ALGEBRA, _algebraic, _normal(Comparison.identity), plain=True),
    Entry("the slope of a tail", Cost.ALGEBRA, _algebraic, _TIGHT, _of_two_tails),
    Entry("before the limit", Cost.ALGEBRA, _algebraic, goals.before_the_limit),
    Entry("the values of limits", Cost.ALGEBRA, _algebraic, _LIMITS, _has(t.Limit)),
    Entry("antiderivatives", Cost.ALGEBRA, _algebraic, _INTEGRALS, integrals.stated),
    Entry("integration by parts", Cost.ALGEBRA, _varying, _one(integrals.related), integrals.stated),
    Entry("a constant difference", Cost.ALGEBRA, _algebraic, _FACTORS, _unless(_varying), plain=True),
    Entry("a false goal in no case", Cost.ALGEBRA, _comparison, _UNSAMPLED, _unless(_varying), plain=True),
    Entry("solving for an equation", Cost.ALGEBRA, _equation, _ELIMINATE),
    Entry("solving a constraint", Cost.ALGEBRA, _varying, _ELIMINATE, _constrained),
    Entry("a multiple of a hypothesis", Cost.ALGEBRA, _varying, _normal(Comparison.multiple), plain=True),
    Entry("an alternative, if the others fail", Cost.GUIDED, _ALTERNATIVES, splits.last_alternative),
    Entry("what an identity lacks", Cost.GUIDED, _equation, splits.on_what_is_wanted),
    Entry("the values of functions", Cost.GUIDED, _about_functions, _one(sums.unfold)),
    Entry("rules about functions", Cost.GUIDED, _about_functions, _one(hypotheses.instantiate)),
    Entry("a half-settled hypothesis", Cost.GUIDED, _varying, splits.on_hypotheses, splits.are_half_settled),
    Entry("neighbouring terms, first", Cost.GUIDED, _varying, integers.stepwise, _intricate),
    Entry("a function's slope", Cost.GUIDED, _varying, _TIGHT, calculus.compares_two_values),
    Entry("a limit as a bound", Cost.GUIDED, _varying, goals.bounded_by_limits),
    Entry("passing to the limit", Cost.GUIDED, _varying, goals.passing_to_the_limit),
    Entry("the binomial theorem", Cost.GUIDED, _varying, sums.binomial_sums),
    Entry("Jensen's inequality", Cost.GUIDED, _varying, convexity.tactics),
    Entry("a frozen factor", Cost.GUIDED, _about_functions, integrals.frozen_factors),
    Entry("logarithms", Cost.GUIDED, _varying, _one(calculus.by_logarithms)),
    Entry("the derivative of a sum", Cost.GUIDED, _equation, sums.derivatives),
    Entry("squares", Cost.GUIDED, _varying, calculus.by_squares),
    Entry("the signs of factors", Cost.SEARCH, _varying, _FACTORS, plain=True),
    Entry("a slope from a root", Cost.SEARCH, _varying, _TIGHT, calculus.is_beside_a_root),
    Entry("a combination of facts", Cost.SEARCH, _varying, _normal(Comparison.combination), plain=True),
    Entry("= and != by inequalities", Cost.SEARCH, _varying, _one(splits.strictly), plain=True),
    Entry("what the normal form lacks", Cost.CASES, _varying, splits.on_what_is_wanted),
    Entry("a slope from a tight place", Cost.CASES, _varying, _TIGHT, _unless(_sloping)),
    Entry("an end of a range", Cost.CASES, _varying, splits.at_an_end),
    Entry("solving a hypothesis", Cost.CASES, _solvable, _ELIMINATE),
    Entry("solving by logarithms", Cost.CASES, _varying, _one(hypotheses.by_taking_logarithms), _at_a_root),
    Entry("each value of an integer", Cost.CASES, _solvable, _one(integers.each_value)),
    Entry("a case that cannot occur", Cost.CASES, _varying, _UNSAMPLED, _unless(_at_a_root)),
    Entry("neighbouring terms", Cost.CASES, _varying, integers.stepwise, _unless(_intricate)),
    Entry("induction along a recurrence", Cost.BOLD, _recurrence, integers.inductions),
    Entry("term by term", Cost.BOLD, _varying, sums.termwise),
    Entry("induction", Cost.BOLD, _varying, integers.inductions, _unless(_recurrence)),
    Entry("bounds on sums", Cost.BOLD, _varying, _normal(Comparison.with_sum_bounds)),
    Entry("closed forms of sums", Cost.BOLD, _varying, sums.closed_forms),
    Entry("the sign of a derivative", Cost.BOLD, _varying, calculus.guessed),
    Entry("contraposition", Cost.BOLD, _varying, _one(hypotheses.by_contraposition)),
    Entry("cases on a sign", Cost.BOLD, _varying, splits.on_signs),
    Entry("products of facts", Cost.BOLD, _varying, _normal(Comparison.products)),
    Entry("the first cases apart", Cost.BOLD, _varying, integers.later_starts),
    Entry("the cases of a hypothesis", Cost.LAST, _ANY, splits.on_hypotheses),
    Entry("any other goal in no case", Cost.LAST, _ANY, _UNSAMPLED, _not_yet_doubted),
    Entry("Z3", Cost.LAST, _is(t.Compare), _one(solver.by_solver), solver.is_allowed),
)
