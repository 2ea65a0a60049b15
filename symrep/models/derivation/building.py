"""From a model to its cycle: the means, and from them the cost and the auxiliary function."""

from __future__ import annotations

from dataclasses import replace

from symrep.formula import tree as t
from symrep.formula.terms import complement, minus, over, plus, times
from symrep.formula.theory import Theory
from symrep.formula.tree import ONE, ZERO, Expr
from symrep.models.derivation.book import Book, Totals
from symrep.models.derivation.cycle import Cycle
from symrep.models.derivation.flows import flow_totals
from symrep.models.derivation.periods import period_totals
from symrep.models.parts.names import Names
from symrep.models.parts.point import Point, require_sense
from symrep.models.parts.reading import read_system
from symrep.models.parts.spec import Model


def build_cycle(model: Model, theory: Theory, short: bool = False) -> Cycle:
    """The quantities have `short` names, or else those by which a file's own claims know them."""
    system = read_system(model, theory)
    require_sense(system, Point(theory, {}))
    book = Book(system, theory, Names(theory, system.formulas, model.names, short))
    flow = flow_totals(book)
    totals = flow or period_totals(book)
    pause, shift, scale = _cost(book, totals)
    cycle = Cycle(
        system,
        book.theory,
        book.heads,
        book.n,
        book.N,
        book.T,
        totals.reward,
        totals.repair_rate,
        _loss(book, totals),
        totals.replacement_cost,
        totals.working,
        totals.repairs,
        tuple(book.checks),
        flow is not None,
        pause,
        shift,
        scale,
    )
    _auxiliary(book, replace(cycle, theory=book.theory))
    if system.discount is ZERO:
        book.define("availability", t.Div(cycle("working_time"), cycle("length")), *book.policy)
    return replace(cycle, theory=book.theory)


def _cost(book: Book, totals: Totals) -> tuple[Expr, Expr, Expr]:
    """Define the length, the cost and the constant. Returns the cycle's pause, shift and scale."""
    system, heads, rate = book.system, book.heads, book.system.discount
    active = plus(heads["working_time"], heads.get("repair_time", ZERO))
    running = plus(minus(totals.bill, totals.earnings), heads.get("failure_bill", ZERO))
    fixed = totals.replacement_cost
    if rate is ZERO:
        pause = system.replacement.mean
        length = book.define("length", plus(active, pause), *book.policy)
        book.define(
            "cost", t.Div(plus(running, fixed, times(system.replacement_rate, pause)), length), *book.policy
        )
        book.define("constant", plus(fixed, times(plus(system.replacement_rate, totals.reward), pause)))
        return pause, totals.reward, ONE
    factor = book.transform(system.replacement)
    factor = ONE if factor is ONE else book.define("replacement_transform", factor)
    fixed = plus(fixed, over(times(system.replacement_rate, complement(factor)), rate))
    pause, shift = over(complement(factor), times(rate, factor)), plus(totals.reward, times(rate, fixed))
    length = book.define("length", plus(active, pause), *book.policy)
    outlay = plus(running, times(fixed, complement(times(rate, active))))
    book.define("cost", t.Div(outlay, times(rate, factor, length)), *book.policy)
    book.define("constant", plus(fixed, times(shift, pause)))
    return pause, shift, times(rate, factor)


def _loss(book: Book, totals: Totals) -> Expr | None:
    """Define the loss or, where it is proportional to the repair time, return the factor."""
    heads, by_count = book.heads, book.system.by_count
    if by_count and totals.repair_rate is not None and heads.keys().isdisjoint(("earnings", "failure_bill")):
        return plus(totals.repair_rate, totals.reward)
    idle = times(totals.reward, heads.get("repair_time", ZERO))
    shortfall = minus(times(totals.reward, heads["working_time"]), totals.earnings)
    book.define("loss", plus(totals.bill, idle, shortfall, heads.get("failure_bill", ZERO)), *book.policy)
    if by_count:
        book.define("period_loss", totals.period_loss, *book.period)
    return None


def _auxiliary(book: Book, cycle: Cycle) -> None:
    constant = cycle("constant")
    if cycle.system.by_count:
        step = cycle.next_failure()
        book.define("margin", t.Div(cycle.gain(step), step.length) - constant, *book.policy)
        book.define("auxiliary", t.Div(cycle.gain(step), constant * step.length), *book.policy)
        return
    if not cycle.is_a_flow:
        step = cycle.next_instant()
        book.define("marginal", t.Div(step.loss, book.define("growth", step.length, book.T)), book.T)
    gain = cycle("length") * cycle("marginal") - cycle("loss")
    book.define("margin", gain - constant, book.T)
    book.define("auxiliary", t.Div(gain, constant), book.T)
