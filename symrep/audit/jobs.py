"""What workers are asked to do. Each function imports its engine, so that the caller need not."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr
from symrep.prover.verdict import Verdict

if TYPE_CHECKING:
    from symrep.audit.repair import Repair, TableRepair
    from symrep.audit.tables import Table
    from symrep.audit.tables_check import Cell, TableResult


def decide_claim(problem: Problem, seconds: float) -> Verdict:
    from symrep.prover.decide import decide

    return decide(problem, seconds)


def factor(formula: Expr, theory: Theory) -> Expr:
    from symrep.prover.factored import factored

    return factored(formula, theory)


def decide_table(table: Table, seconds: float) -> TableResult:
    from symrep.audit.tables_check import check_table

    return check_table(table, seconds)


def repair_claim(problem: Problem, seconds: float, verdict: Verdict) -> tuple[Repair, ...]:
    from symrep.audit import repair

    return repair.repair_claim(problem, seconds, verdict)


def repair_column(table: Table, cells: list[Cell], seconds: float) -> tuple[TableRepair, ...]:
    from symrep.audit.repair import repair_table

    printed = [(table.point(cell.row, cell.column), cell.printed) for cell in cells]
    return repair_table(table.theory, table.columns[cells[0].column].formula, printed, seconds)
