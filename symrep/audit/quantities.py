"""Jobs for the numbers that a report needs besides verdicts: quoted values, optima and curves."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from time import process_time

from symrep.audit.optimum import find_optimum
from symrep.files.derivation import Curve
from symrep.files.prose import Number, Values
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.numeric.evaluation.certified import Evaluator, holds
from symrep.numeric.evaluation.settings import Span, allowed

_POINTS = 120


@dataclass(frozen=True)
class Computed:
    """A value as text, or none; and a `note` on how far it can be relied on, or why there is none.

    An optimum's `ties` are other values that are as good.
    """

    text: str
    note: str = ""
    ties: tuple[str, ...] = ()


def value(theory: Theory, number: Number) -> Computed:
    found = Evaluator(number.formula, theory, dict(number.values)).value({}, digits=number.digits)
    return Computed(
        found.text, "an estimate" if found.kind == "estimate" else "" if found.text else found.note
    )


def least(
    theory: Theory, assumptions: tuple[t.Prop, ...], rule: t.Minimum, values: Values, seconds: float
) -> Computed:
    fixed = {symbol: x for symbol, x in values if symbol is not rule.var}
    try:
        found = find_optimum(rule.body, theory, assumptions, fixed, [Span(rule.var)], 6, seconds=seconds)
    except InputError as error:
        return Computed("", error.message)
    best, *ties = (point[0][1].text for point in (found.at, *found.ties))
    notes = [f"tied with {', '.join(ties)}"] * bool(ties) + [found.scope] * (not found.certain)
    return Computed(best, "; ".join(notes), tuple(ties))


def first(theory: Theory, rule: t.First, values: Values, up_to: int, seconds: float) -> Computed:
    """The least value at which a condition holds, by certified comparisons from the start of its range."""
    var, condition, deadline = rule.var, rule.body, process_time() + seconds
    fixed = {symbol: x for symbol, x in values if symbol is not var}
    domain = allowed(var, theory, (), fixed)
    if domain.lo is None:
        return Computed("", f"{var} has no least value")
    gap = None
    if isinstance(condition, t.Compare) and condition.op[0] in "<>":
        excess = condition.lhs - condition.rhs if condition.op[0] == ">" else condition.rhs - condition.lhs
        gap = Evaluator(excess, theory, fixed)  # carries its sums from one value to the next

    def true_at(n: int) -> bool | None:
        found = gap.value({var: n}, digits=2) if gap else None
        if found and found.kind == "certified" and (found.lower > 0 or found.upper < 0):
            return bool(found.lower > 0)
        return holds(condition, theory, {**fixed, var: n})

    last = up_to if domain.hi is None else min(up_to, int(domain.hi))
    for n in range(int(domain.lo), last + 1):
        answer = None if process_time() > deadline else n not in domain.excluded and true_at(n)
        if answer is None:
            return Computed("", f"the condition could not be decided at {var} = {n}, and fails before that")
        if answer:
            return Computed(str(n))
    return Computed(f"none up to {last}")


def points(
    theory: Theory, curve: Curve, x: t.Sym, lo: Fraction, hi: Fraction
) -> tuple[tuple[float, float], ...]:
    """A curve between `lo` and `hi`, with nan where it has no value."""
    grid = [lo + (hi - lo) * Fraction(step, _POINTS) for step in range(_POINTS + 1)]
    places = (
        sorted({Fraction(min(max(round(at), ceil(lo)), floor(hi))) for at in grid}) if x.integer else grid
    )
    evaluator = Evaluator(curve.formula, theory, dict(curve.values))
    return tuple((float(at), float(evaluator.value({x: at}, digits=6))) for at in places)
