"""Under the policy T, whether a cycle ends."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.tree import ONE, OO, ZERO, Compare, Expr, Prop
from symrep.models.derivation.account import Fact, Item, Remark, Section, Step, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.means import Settings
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
    """When the renewal reward theorem does not apply."""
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
        if not cycle.system.is_risky and short is not None and model.allows(*short):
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
