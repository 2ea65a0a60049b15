"""That the discount rate times the total discounted cost tends to the long-run cost per unit time."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import ZERO, Compare, Expr, Sym
from symrep.models.derivation.account import Fact, Item, Section, Step
from symrep.models.derivation.cycle import POSITIVE, Cycle
from symrep.models.derivation.setting import Setting

_LIMITS = (
    "As the discount rate falls to 0, each mean discounted time or cost tends to the plain mean, if that is "
    "finite, and each mean discount factor to 1."
)
_PROOF = (
    "By [def-cost], the rate times the cost is a quotient of a cycle's discounted cost and discounted "
    "length. Each tends to its plain mean, and the mean length is positive."
)


def vanishing_discount(cycle: Cycle, plain: Cycle, full: Setting) -> Iterator[Item]:
    """`plain` is the same system with no discount."""
    yield Section("As the discount vanishes")
    yield Fact("Monotone convergence", (_LIMITS,))
    rate, general = cycle.system.discount, _for_any_means()
    words = (
        "As the discount rate falls to 0, its product with the cost tends to the long-run cost per unit "
        "time:",
    )
    problems: tuple[Problem, Problem | None] = (general, None)
    if isinstance(rate, Sym):
        claim = Compare(
            "=", t.Limit(rate * cycle("cost"), rate, ZERO, "+"), plain.theory.expand(plain("cost"))
        )
        problems = (full.problem(claim), general)
    yield Step("discount-limit", words, problems[0], problems[1], kind="Lemma", proof=_PROOF)


def _for_any_means() -> Problem:
    """Q is the cost of running, R that of a replacement, V the time before it, and tau its own time."""
    delta = Sym("delta")
    domains = {"Q": Domain(), "R": Domain(), "V": POSITIVE, "tau": Domain.read("real >= 0")}
    means: list[Expr] = [t.Apply(name, (delta,)) for name in domains]
    limits: list[Expr] = [Sym(f"{name}_0") for name in domains]
    (running, fixed, active, pause), (a, b, c, d) = means, limits
    cost = (running + fixed * (1 - delta * active)) / (delta * (active + pause * (1 - delta * active)))
    symbols = {"delta": POSITIVE} | {f"{name}_0": values for name, values in domains.items()}
    theory = Theory(symbols, {name: Function((delta,), values) for name, values in domains.items()})
    known = tuple(Compare("=", t.Limit(x, delta, ZERO, "+"), y) for x, y in zip(means, limits, strict=True))
    factor = t.Quantified(Compare("<", delta * active, t.ONE), delta, "forall")
    return Problem(
        theory, (*known, factor), Compare("=", t.Limit(delta * cost, delta, ZERO, "+"), (a + b) / (c + d))
    )
