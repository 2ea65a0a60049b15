"""The two searches as a worker runs them. Each gives its repairs, and whether the time ran out."""

from __future__ import annotations

from time import process_time

from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr
from symrep.prover.verdict import Verdict
from symrep.repair.claims import repair_claim
from symrep.repair.columns import Cell, repair_table
from symrep.repair.results import Repair, TableRepair


def of_a_claim(refuted: list[tuple[Problem, Verdict]], seconds: float) -> tuple[tuple[Repair, ...], bool]:
    """The repairs are those of the first of these problems that has any."""
    end = process_time() + seconds
    searches = (repair_claim(problem, end - process_time(), verdict) for problem, verdict in refuted)
    return next(filter(None, searches), ()), process_time() > end


def of_a_column(
    theory: Theory, formula: Expr, cells: list[Cell], seconds: float
) -> tuple[tuple[TableRepair, ...], bool]:
    end = process_time() + seconds
    return repair_table(theory, formula, cells, seconds), process_time() > end
