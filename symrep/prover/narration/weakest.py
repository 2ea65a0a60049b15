"""The condition on which a monotonicity claim really depends."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.builtins import MONOTONE
from symrep.formula.display import Display
from symrep.formula.linear import Linear, linear
from symrep.formula.tree import Expr, Prop
from symrep.kernel.facts import MASKS, NEGATIVE, POSITIVE, flipped, times
from symrep.kernel.logic import FALSE
from symrep.kernel.meaning import Meaning
from symrep.kernel.ratio import TooLarge
from symrep.kernel.rules import Goal
from symrep.prover.algebra.factoring import Factors
from symrep.prover.search import OPS, Search, Work
from symrep.prover.tactics.comparison import Comparison


def weakest_condition(meaning: Meaning, search: Search) -> Prop | None:
    """A condition that is equivalent to the step from N to N + 1, if the difference factors.

    It is the product of the numerator's factors whose signs the declarations leave open. The signs of the
    denominator's factors may rest on the assumptions.
    """
    claim, theory = meaning.problem.statement, meaning.theory
    if not isinstance(claim, t.Monotone) or claim.kind not in MONOTONE or not claim.var.integer:
        return None
    body, var = theory.expand(claim.body), claim.var
    step = t.Compare(OPS[flipped(MASKS[MONOTONE[claim.kind]])], t.substitute(body, {var: var + 1}), body)
    symbols = [x for x in theory.scope.symbols.values() if x in step.free or x in meaning.symbols]
    declared = [bound for x in symbols for bound in theory.symbols[x.name].conditions(x)]
    bare = Work(search, Goal.of(theory, declared, step), 0)
    assumed = Work(search, Goal.of(theory, (*declared, *meaning.hypotheses), FALSE), 0)
    try:
        comparison = Comparison(bare)
        factors = comparison.factoring.factors(comparison.value, avoid=[comparison.gap])
    except (TooLarge, ZeroDivisionError):
        return None
    way = POSITIVE if factors.unit > 0 else NEGATIVE
    open_parts: list[tuple[Expr, int]] = []
    largest = max((part.size for part, n in factors.parts if n > 0), default=0)
    for part, n in factors.parts:
        mask = bare.sign(part)
        if mask not in (POSITIVE, NEGATIVE) and (n < 0 or (part.size == largest and open_parts)):
            mask = assumed.sign(part)
        if mask in (POSITIVE, NEGATIVE):
            way = times(way, mask) if n % 2 else way
        elif n < 0:
            return None
        else:
            open_parts.append((part, n))
    if not open_parts:
        return None
    value = Factors(factors.unit**0, tuple(open_parts)).written()
    return Display(theory, claim)(balanced(value if way == POSITIVE else -value, step.op))


def balanced(value: Expr, op: str) -> t.Compare:
    """The comparison of `value` with 0, with its negative terms on the other side."""
    form = linear(value)
    left = Linear(
        {x: weight for x, weight in form.terms.items() if weight > 0}, max(form.constant, form.constant * 0)
    )
    lhs, rhs = left.written(), left.plus(form, -1).written()
    return (
        t.Compare(OPS[flipped(MASKS[op])], rhs, lhs) if rhs.free and not lhs.free else t.Compare(op, lhs, rhs)
    )
