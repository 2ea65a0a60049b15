"""The number that the derived cost gives at a point."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.formula.tree import ONE, OO, Expr, Node
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.point import Point
from symrep.models.parts.system import PERIOD
from symrep.models.simulation.ages import PeriodLaws, period_laws
from symrep.models.simulation.process import Process
from symrep.numeric.balls.printed import Printed

_CELLS, _MOST_PERIODS, _TABULATION_ERROR = 160, 5000, 1e-5


@dataclass(frozen=True)
class Prediction:
    """A formula's `value`, nan if it has none. Only a `certified` one's `text` is right to the last digit."""

    formula: Expr
    value: float
    text: str
    certified: bool = False
    error: float = 0.0
    note: str = ""


def evaluated(formula: Expr, point: Point) -> Prediction:
    value = point.evaluator(formula).value({}, 10)
    if value.kind not in ("certified", "estimate"):
        return Prediction(formula, math.nan, value.text, note=value.note or value.kind)
    error = float(Printed.read(value.text).unit) if float(value) else 0.0
    return Prediction(formula, float(value), value.text, value.kind == "certified", error, value.note)


def require_finite_cycle(cycle: Cycle, point: Point) -> None:
    """Under the policy T, refuse working times that add up to a finite life with endless repairs."""
    if cycle.system.by_count or cycle.is_a_flow or cycle.system.wear or "between" in cycle.heads:
        return

    def series(term: Expr) -> str:
        return point.evaluator(t.Sum(term, cycle.n, ONE, OO)).value({}, 3).kind

    life = "the mean working times have a finite sum, so the working age may never reach T"
    for repair in cycle.repairs:
        if series(repair.working) == "certified" and series(repair.mean) == "infinite":
            raise InputError(
                f"a cycle's expected length is infinite: {life}, and the repair times' sum diverges"
            )
    if (
        PERIOD not in (fatal := cycle.system.catastrophic).free
        and not point.number(fatal)
        and series(cycle.working) == "certified"
    ):
        raise InputError(f"a cycle can hold infinitely many failures: {life}")


def predict(cycle: Cycle, point: Point, process: Process, cost: Expr, on_a_grid: bool = False) -> Prediction:
    """The value of the cost, or of another formula in the cycle's means."""
    if point.missing(cost) and "law" not in cycle.heads:
        return Prediction(cost, math.nan, "", note=f"there is no formula for {point.missing(cost)[0]}")
    if not cycle.system.by_age or cycle.is_a_flow:
        return evaluated(cost, point)
    if cycle.heads["law"].name in cycle.theory.definitions and cycle.system.by_count and not on_a_grid:
        known = evaluated(cost, point)
        if known.text:
            return known
    fine = _laws(cycle, point, process)
    if fine is None:
        return Prediction(cost, math.nan, "", note=f"its series has not converged in {_MOST_PERIODS:,} terms")
    coarse = list(islice(period_laws(process, _CELLS), len(fine)))
    rough, better = (evaluated(_with_laws(cycle, cost, laws), point) for laws in (coarse, fine))
    if math.isnan(better.value):
        return replace(better, formula=cost)
    rates = map(abs, (*process.working_states.rate, *process.failure_states.rate, better.value))
    error = abs(better.value - rough.value) + _TABULATION_ERROR * max(rates)
    value = better.value + (better.value - rough.value) / 3
    places = max(0, math.floor(-math.log10(error))) if error else 0
    return Prediction(cost, value, f"{value:.{places}f}", False, error, f"on a grid, error about {error:.1g}")


def _laws(cycle: Cycle, point: Point, process: Process) -> list[PeriodLaws] | None:
    """Up to N, or until the periods add next to nothing to the cycle, and less and less."""
    found: list[PeriodLaws] = []
    length, last, reached = 0.0, math.inf, 1.0
    for period, laws in enumerate(islice(period_laws(process, 2 * _CELLS), _MOST_PERIODS), 1):
        found.append(laws)
        chance = max(laws.law, laws.weighted_law)
        if period == process.failures or not chance:
            return found
        reached *= 1 - process.catastrophic(period)
        added = reached * (laws.period_uptime + chance * process.age) + chance * point.number(
            cycle("repair_mean"), cycle.n, period
        )
        length += added
        if added < 1e-9 * length and added < last:
            return found
        last = added
    return None


def _with_laws(cycle: Cycle, formula: Expr, laws: list[PeriodLaws]) -> Expr:
    """`formula` with its sums over the periods written out, and numbers in place of the laws."""
    roles = {cycle.heads[role].name: role for role in PeriodLaws._fields if role in cycle.heads}
    rest = {name: entry for name, entry in cycle.theory.definitions.items() if name not in roles}

    def written_out(node: Node) -> Node:
        if not isinstance(node, t.Sum):
            return node
        used = [part for part in t.walk(node.body) if isinstance(part, t.Apply) and part.name in roles]
        if not used:
            return node
        periods = laws if node.hi is OO or node.hi is cycle.N else laws[:-1]
        terms = []
        for n, row in enumerate(periods, 1):
            numbers = {part: t.number(Fraction(getattr(row, roles[part.name]))) for part in used}
            terms.append(t.substitute(node.body, {**numbers, node.var: t.number(n)}))
        return t.total(terms)

    return t.transform(
        Theory(cycle.theory.symbols, cycle.theory.functions, rest).expand(formula), written_out
    )
