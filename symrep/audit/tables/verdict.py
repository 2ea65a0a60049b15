"""A table's verdict. Where the table can be put as a statement, the kernel has the last word."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from time import process_time

from symrep.audit.cache import decided
from symrep.audit.optimum import equations, is_for_the_prover
from symrep.audit.tables.assumptions import Broken, broken_assumptions
from symrep.audit.tables.cells import Cell, recomputed
from symrep.files.tables import Table, infinity
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.theory import Problem
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.logic import conjunction
from symrep.numeric.balls.printed import Printed
from symrep.numeric.evaluation.certified import closed, resolved
from symrep.numeric.evaluation.settings import written
from symrep.prover.verdict import Verdict

#: A limit on the kernel's work, unlike one on its time, is the same on every machine.
_MOST_CELLS, _MOST_TERMS, _EFFORT = 200, 100_000, 15_000


@dataclass(frozen=True)
class TableResult:
    cells: tuple[Cell, ...]
    broken: tuple[Broken, ...]
    verdict: Verdict
    #: For printed optima: how far the true ones are known to be the best.
    scopes: tuple[str, ...] = ()


def check_table(table: Table, seconds: float = 10.0, folder: Path | None = None) -> TableResult:
    """Every printed cell that there is time for. The others are undecided. Proofs are kept in `folder`."""
    deadline = process_time() + 0.9 * seconds
    cells, scopes = recomputed(table, deadline)
    points = {(x.row, table.columns[x.column].values): (x.row, table.point(x.row, x.column)) for x in cells}
    in_time = (point for row, point in enumerate(points.values()) if row == 0 or process_time() < deadline)
    broken = broken_assumptions(table.theory, table.assumptions, in_time)
    verdict = _verdict(table, cells, deadline - process_time(), folder)
    return TableResult(tuple(cells), broken, verdict, scopes)


def _verdict(table: Table, cells: Sequence[Cell], seconds: float, folder: Path | None) -> Verdict:
    wrong = next((cell for cell in cells if cell.status == "differs"), None)
    unsure = [cell for cell in cells if cell.status == "undecided"]
    if wrong is None and unsure:
        reason = f"{len(unsure)} of {len(cells)} cells are undecided; the first: {unsure[0].note}"
        return Verdict("undecided", reason=reason)
    verdict = Verdict("proved", trusts=("ball arithmetic",))
    if wrong is not None:
        sides = ((table.columns[wrong.column].formula, f"~{wrong.value}"),) if wrong.value else ()
        point = tuple(_needed(table, wrong).items())
        verdict = replace(verdict, status="refuted", counterexample=point, sides=sides)
    problem = as_problem(table, [wrong] if wrong else cells)
    if problem is None or seconds < 0.5:
        return verdict

    replayed = decided(problem, seconds, folder, narrate=False, quick=True, effort=_EFFORT)
    if {replayed.status, verdict.status} == {"proved", "refuted"}:
        return Verdict(
            "undecided", reason="the kernel and the evaluator disagree, which is a fault in symrep"
        )
    if replayed.status != verdict.status:
        return verdict
    return replace(verdict, certificate=replayed.certificate, trusts=replayed.trusts)


def _needed(table: Table, cell: Cell) -> dict[Sym, Expr]:
    """The values that a cell depends on."""
    point = table.point(cell.row, cell.column)
    todo = [table.columns[cell.column].formula, *([table.goal.formula] if table.goal else [])]
    used: set[Sym] = set()
    for formula in todo:
        new = table.theory.expand(formula).free & point.keys() - used
        used |= new
        todo += (point[symbol] for symbol in new)
    return {symbol: value for symbol, value in point.items() if symbol in used}


def as_problem(table: Table, cells: Sequence[Cell]) -> Problem | None:
    """The claim that each cell is less than one unit off, or None if the kernel cannot be asked that."""
    if table.goal or len(cells) > _MOST_CELLS or any(infinity(cell.printed) for cell in cells):
        return None
    points = [resolved(table.theory, _needed(table, cell)) for cell in cells]
    terms = 0.0
    for cell, point in zip(cells, points, strict=True):
        ground = closed(table.columns[cell.column].formula, table.theory, point)
        if not is_for_the_prover(ground) or (terms := terms + _terms(ground)) > _MOST_TERMS:
            return None
    values: dict[Sym, list[Expr]] = {}
    for point in points:
        for symbol, value in point.items():
            values.setdefault(symbol, []).append(value)
    shared = {symbol: seen[0] for symbol, seen in values.items() if len(set(seen)) == 1}
    claims: list[Prop] = []
    for cell, point in zip(cells, points, strict=True):
        printed = Printed.read(cell.printed)
        off = t.Call("Abs", (t.Add((table.columns[cell.column].formula, -_literal(printed.value))),))
        close = t.Compare("<", off, _literal(printed.unit))
        own = equations({symbol: value for symbol, value in point.items() if symbol not in shared})
        claims.append(t.Implies(conjunction(own), close) if own else close)
    return Problem(table.theory, equations(shared), conjunction(claims))


def _terms(formula: t.Node) -> float:
    """About how many terms a formula without symbols has, with no sum carried."""
    outermost, todo = set(), [formula]
    for node in todo:
        if isinstance(node, t.Sum | t.Product):
            outermost.add(node)
        else:
            todo += (child for child in node.children if child not in todo)
    total = 0.0
    for node in outermost:
        length = constant(node.hi - node.lo + 1)
        if length is None or length > _MOST_TERMS:
            return math.inf
        if length > 0:
            total += int(length) * (1 + _terms(t.instance(node, node.hi)))
    return total


def _literal(value: Fraction) -> Expr:
    text = written(abs(value))
    return t.number(value) if "/" in text else -t.Num(text) if value < 0 else t.Num(text)
