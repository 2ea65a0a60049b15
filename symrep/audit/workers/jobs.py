"""What workers are asked to do. Each function imports its engine, so that the caller need not."""

from __future__ import annotations

from time import process_time
from typing import TYPE_CHECKING

from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr
from symrep.prover.verdict import Verdict

if TYPE_CHECKING:
    from symrep.audit.tables.cells import Cell
    from symrep.audit.tables.verdict import TableResult
    from symrep.files.tables import Table
    from symrep.repair import Repair, TableRepair


def decide_claim(problem: Problem, seconds: float, narrate: bool, effort: float) -> Verdict:
    from symrep.prover.decide import decide

    return decide(problem, seconds, narrate=narrate, effort=effort)


def factor(formula: Expr, theory: Theory) -> Expr:
    from symrep.prover.algebra.factored import factored

    return factored(formula, theory)


def decide_table(table: Table, seconds: float) -> TableResult:
    from symrep.audit.tables.verdict import check_table

    return check_table(table, seconds)


def repair_claim(refuted: list[tuple[Problem, Verdict]], seconds: float) -> tuple[tuple[Repair, ...], bool]:
    """The repairs of the first of these problems that has any, and whether the time ran out."""
    from symrep import repair

    end = process_time() + seconds
    searches = (repair.repair_claim(problem, end - process_time(), verdict) for problem, verdict in refuted)
    return next(filter(None, searches), ()), process_time() > end


def repair_column(
    table: Table, theory: Theory, cells: list[Cell], seconds: float
) -> tuple[tuple[TableRepair, ...], bool]:
    from symrep.repair import repair_table

    printed = [(table.point(cell.row, cell.column), cell.printed) for cell in cells]
    end = process_time() + seconds
    found = repair_table(theory, table.columns[cells[0].column].formula, printed, seconds)
    return found, process_time() > end
