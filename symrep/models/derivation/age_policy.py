"""The best working age: whether a cycle ends, and the stationarity condition."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.tree import ONE, OO, ZERO, Compare, Expr, Prop
from symrep.models.derivation.account import Fact, Item, Remark, Section, Step, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.means import Settings, defined, unknown_totals
from symrep.models.derivation.regimes import Regime, regimes
from symrep.models.derivation.setting import Setting, against_zero
from symrep.models.parts.system import Scaled, parameters_in

_LIFE = (
    "If the mean working times have a finite sum, then so have the times themselves. With positive "
    "probability that sum is at most T: for every T if the times can be as short as one likes, and else at "
    "least for every T above the sum of the means. Every repair then has at least that probability of "
    "falling within the cycle, unless a catastrophic failure comes first."
)


def finiteness(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    """Under the policy T, when the renewal reward theorem does not apply."""
    yield Section("Whether a cycle ends")
    yield Fact("A finite working life", (_LIFE,))
    model, found = settings.model, False
    if not model.unproved(Compare(">", cycle.working, ZERO)):
        for repair in cycle.repairs:
            short = _series(cycle, model, repair.working, True)
            endless = None if short is None else _series(cycle, model, repair.mean, False)
            if short is not None and endless is not None and model.allows(*short, *endless):
                claim = t.And((_converges(cycle, repair.working), t.Not(_converges(cycle, repair.mean))))
                words = "a cycle's expected length is infinite, and there is no renewal reward ratio, since"
                yield Step(
                    "infinite-cycle",
                    provided((*short, *endless), words),
                    model.problem(claim, *short, *endless),
                )
                found = True
                break
        short = _series(cycle, model, cycle.working, True)
        if cycle.system.catastrophic is ZERO and short is not None and model.allows(*short):
            words = (
                "with positive probability the working age never reaches T and the policy never acts, since"
            )
            yield Step(
                "finite-life", provided(short, words), model.problem(_converges(cycle, cycle.working), *short)
            )
            found = True
    scope = (
        "in the other cases, " * found + "what follows holds where the cycle ends and its series converge. "
    )
    yield Remark(provided((), scope, "A truncated sum can look convergent when the series is not."))


def _converges(cycle: Cycle, term: Expr) -> Prop:
    return t.Defined(t.Sum(term, cycle.n, ONE, OO))


def _series(cycle: Cycle, model: Setting, term: Expr, converges: bool) -> tuple[Prop, ...] | None:
    """Conditions under which the sum of `term` is proved to converge or, if not `converges`, to diverge."""
    claim = _converges(cycle, term) if converges else t.Not(_converges(cycle, term))
    if term is ZERO:
        return () if converges else None
    if model.proves(claim):
        return ()
    timed = (
        ()
        if converges or model.proves(Compare(">", term, ZERO))
        else (Compare("<", cycle.system.negligible, ONE),)
    )
    now, then = (t.substitute(term, {cycle.n: at}) for at in (cycle.N, cycle.N + 1))
    fall = model.assuming(*timed).sign_part(model.factored(now - then))
    guesses: list[Regime] = (
        [] if cycle.N in fall.free else [(against_zero(">" if converges else "<=", fall),)]
    )
    own = parameters_in(model.theory, model.own(term))
    for regime in regimes(cycle, model, worsening=True)[:1]:
        guesses.append(tuple(x for x in regime if parameters_in(model.theory, model.own(x)) & own))
    for stage in (cycle.system.working, cycle.system.repair):
        if isinstance(stage, Scaled) and stage.process == "alpha-series" and stage.trend in {*t.walk(term)}:
            guesses.append((Compare(">" if converges else "<=", stage.trend or ONE, ONE),))
    found = ((*guess, *timed) for guess in guesses if guess)
    return next((x for x in found if model.proves(claim, *x) and model.allows(*x)), None)


def age_policy(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    """Under (T, N) these are partial derivatives, and the auxiliary function is that of the failures."""
    counted, slope = cycle.system.by_count, cycle.slope
    yield Section("The best working age" + " at a fixed number of failures" * counted)
    general = settings.general.forgetting(unknown_totals(cycle))
    cost, constant, step = cycle("cost"), cycle("constant"), cycle.next_instant()
    gain, price = cycle.gain(step), constant * step.length
    derivative = Compare("=", slope(cost), t.Div(gain - price, cycle("length") ** 2))
    smooth = ("Where the means are differentiable in ", cycle.T, ",")
    yield Step("derivative" if counted else "difference", smooth, general.problem(derivative))
    stationary = Compare("=", slope(cost), ZERO)
    condition = t.Iff(stationary, Compare("=", gain, price))
    yield Step("stationarity", ("The stationarity condition is therefore",), general.problem(condition))
    growing = Compare(">", step.length, ZERO)
    bend = slope(step.loss) * step.length - step.loss * slope(step.length)
    drift = t.Div(slope(step.length), step.length) - t.Div(2 * step.length, cycle("length"))
    second = Compare(
        "=", slope(slope(cost)), t.Div(bend, cycle("length") * step.length) + slope(cost) * drift
    )
    words = provided(
        [growing], "a stationary point is a strict local minimum where the first term here is positive:"
    )
    yield Step("second-order", words, general.problem(second, growing))
    if counted or settings.model.proves(Compare("<=", constant, ZERO)):
        return
    yield from defined(cycle, "auxiliary")
    auxiliary = cycle("auxiliary")
    given = (growing, *settings.model.unproved(Compare(">", constant, ZERO)))
    rising = t.Iff(Compare(">", slope(auxiliary), ZERO), against_zero(">", bend))
    words = provided(given, "it rises exactly where the loss grows as a share of the added time:")
    yield Step("monotone", words, general.problem(rising, *given))
    rules = t.And(tuple(t.Iff(Compare(op, slope(cost), ZERO), Compare(op, auxiliary, ONE)) for op in "<="))
    words = provided(
        given, "the cost falls while it is below 1; if it increases, it is 1 at the optimal age:"
    )
    yield Step("optimum", words, general.problem(rules, *given))
