"""A model's best age by its own theorem: if the marginal cost increases, it is the one root of B = 1."""

from __future__ import annotations

from fractions import Fraction
from functools import cache

from flint import arb, ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import ZERO, Compare, Expr
from symrep.models.derivation.cycle import POSITIVE, Cycle
from symrep.models.derivation.setting import status
from symrep.models.parts.laws import limited_mean
from symrep.models.parts.system import Scaled
from symrep.numeric.balls.arithmetic import ball, fraction
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.roots import Bracket
from symrep.numeric.balls.value import Value
from symrep.numeric.evaluation.certified import Evaluator, Values, bits_for, closed, holds
from symrep.numeric.evaluation.settings import Range
from symrep.numeric.optima.search import Optimum

_SECONDS, _MOST_STEPS = 2.0, 30


def by_the_rule(cycle: Cycle, theory: Theory, values: Values, ages: Range, digits: int) -> Optimum | None:
    """None if the theorem is not shown to apply, or its root is not found within `ages`."""
    T = cycle.T
    bits_for(digits)
    marginal = closed(cycle("marginal"), theory, values)
    rising = Problem(Theory({T.name: POSITIVE}), (), Compare(">", t.Diff(marginal, T, T), ZERO))
    if (
        not holds(Compare(">", cycle("constant"), ZERO), theory, values)
        or status(rising, _SECONDS, True) != "proved"
    ):
        return None
    excess, stage = Evaluator(cycle("margin"), theory, values), cycle.system.working
    is_plain = cycle.system.policy == "age" and cycle.system.discount is ZERO
    if is_plain and isinstance(stage, Scaled) and (lived := limited_mean(stage.law, T)):  # it is faster
        integral = closed(cycle("working_time"), theory, values)
        excess = Evaluator(t.substitute(excess.formula, {integral: closed(lived, theory, values)}))

    @cache
    def sign(age: fmpq) -> arb:
        frame = excess.frame({})
        (found,) = excess.numbers(frame, T, [fraction(age)])
        return arb.nan() if isinstance(found, NoValue) or frame.run.estimates else ball(found)

    with ctx.workprec(round(3.33 * digits) + 30):
        low = high = fmpq(1)
        for _ in range(_MOST_STEPS):
            if (there := sign(high)) < 0:
                low, high = high, 4 * high
            elif there > 0 and not sign(low) < 0:
                low, high = low / 4, low
            else:
                break
        if not (sign(low) < 0 and sign(high) > 0):
            return None
        bracket = Bracket(low, high)
        bracket.close_in(sign)
    ends = [fraction(bracket.lo), fraction(bracket.hi)]
    if not (ages.lo or 0) < ends[0] or (ages.hi is not None and ends[1] >= ages.hi) or ages.excluded:
        return None
    # At the root the cost is that of the marginal cost, which is monotone.
    place, cost = (
        _between(closed(x, theory, values), T, ends, digits) for x in (T, cycle.cost_of(cycle("marginal")))
    )
    if place is None or cost is None:
        return None
    scope = f"proved global: {cycle('auxiliary')} = 1 there, and the marginal cost is proved to increase"
    return Optimum(((T, place),), cost, scope, True, True, searched=(ages,), compared=True, settled=True)


def _between(monotone: Expr, age: t.Sym, ends: list[Fraction], digits: int) -> Value | None:
    one, other = Evaluator(monotone).column({}, age, ends, digits)
    return (
        Value("certified", one.text)
        if one.kind == other.kind == "certified" and one.text == other.text
        else None
    )
