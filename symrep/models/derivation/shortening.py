"""Under minimal repair with an increasing hazard, the mean times between failures do not grow."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.theory import Function, Problem, Theory
from symrep.formula.tree import OO, ZERO, Compare, Sym
from symrep.models.derivation.account import Item, Step, Words
from symrep.models.derivation.cycle import NONNEGATIVE, POSITIVE, Cycle
from symrep.models.derivation.means import Settings
from symrep.models.derivation.periods import poisson
from symrep.models.parts.system import Minimal

_PROOF = (
    "By [periods], the difference of two successive means is the integral of the derivative of a chance over "
    "the hazard. That chance is 0 at the age 0. By [by-parts], the integral is not negative up to any age."
)


def shortening(cycle: Cycle, settings: Settings) -> Iterator[Item]:
    stage, n, T = cycle.system.working, cycle.n, cycle.T
    if not isinstance(stage, Minimal) or cycle.system.by_age or cycle.system.discount is not ZERO:
        return
    if stage.law.family in ("weibull", "exponential"):  # their means are known
        return
    total = cycle("cumulative_hazard")
    now, before = poisson(n, total), poisson(n - 1, total)
    identity = Compare("=", cycle.slope(now), cycle.slope(total) * (before - now))
    words: Words = ("The chance of just ", n, " failures by the age ", T, " changes at the rate")
    yield (periods := Step("periods", words, settings.full.problem(identity)))

    age, end = Sym("t"), Sym("T")
    chance, hazard = t.Apply("p", (age,)), t.Apply("h", (age,))
    functions = {"p": Function((age,), NONNEGATIVE), "h": Function((age,), POSITIVE)}
    theory = Theory({"t": NONNEGATIVE, "T": POSITIVE}, functions)
    part, whole = (t.Integral(t.Diff(chance, age, age) / hazard, age, ZERO, x) for x in (end, OO))
    bound = Compare(">=", part, t.substitute(chance / hazard, {age: end}))
    given = (t.Monotone(hazard, age, "nondecreasing"), Compare("=", t.Apply("p", (ZERO,)), ZERO))
    words = (
        "For any chance ",
        chance,
        " that starts at 0, and any positive hazard ",
        hazard,
        " that does not fall,",
    )
    yield (by_parts := Step("by-parts", words, Problem(theory, given, bound)))
    known = (t.Defined(whole), t.Quantified(bound, end, "forall"))
    problem = Problem(theory, known, t.Implies(t.Defined(whole), Compare(">=", whole, ZERO)))
    falls = Compare("<=", cycle("between", n + 1), cycle("between"))
    said = ("If the hazard is positive and does not fall, then ", falls, ":")
    yield Step("shortening", said, problem, rests_on=(periods, by_parts), kind="Lemma", proof=_PROOF)
