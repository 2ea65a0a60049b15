"""One result as a notebook shows it: the statement, its verdict, and the evidence."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.audit.model_steps import told
from symrep.audit.results import Result
from symrep.files.derivation import Claim
from symrep.formula.phrases import listed
from symrep.formula.theory import Problem
from symrep.reporting.claims import Definitions, chain
from symrep.reporting.document import Block, Display, Math, Paragraph
from symrep.reporting.evidence import cell_counts, evidence, lead, repairs, verdict_text
from symrep.reporting.rendering import render

_CELLS_SHOWN = 20


def result_html(result: Result) -> str:
    trusts = " and ".join(result.verdict.trusts)
    head = Paragraph((f"{result.id}: ", *verdict_text(result.status), f" (trusts {trusts})" * bool(trusts)))
    body = _claim(result, result.entry.problem) if isinstance(result.entry, Claim) else _table(result)
    return render("model.html.j2", blocks=[head, *body], theory=result.theory)


def _claim(result: Result, problem: Problem) -> Iterator[Block]:
    if problem.assumptions:
        yield Paragraph(("Assuming ", *listed(problem.assumptions, "; ", None), ":"))
    broken = result.links[result.first_break - 1] if result.first_break else None
    yield from chain(result, problem.statement) if broken else [Display(Math(problem.statement))]
    yield from Definitions(problem.theory, ()).needed_by(problem.statement, *problem.assumptions)
    if broken:
        yield Paragraph((f"The first step that breaks is step {result.first_break}.",))
        yield from evidence(broken.verdict, broken.statement)
    else:
        yield from evidence(told(result).verdict, problem.statement)
    yield from repairs(result.repairs or ())


def _table(result: Result) -> Iterator[Block]:
    if result.table is None:
        yield Paragraph(lead("Not decided", result.verdict.reason))
        return
    yield Paragraph(lead("Cells", f"Of {len(result.table.cells)}: {cell_counts(result.table.cells)}."))
    wrong = [cell for cell in result.table.cells if cell.status == "differs"]
    for cell in wrong[:_CELLS_SHOWN]:
        place = " at " * bool(cell.at) + ", ".join(map(" = ".join, cell.at))
        yield Paragraph((f"{cell.heading}{place}: printed {cell.printed}, recomputed {cell.value}",), 1)
    if wrong[_CELLS_SHOWN:]:
        yield Paragraph((f"and {len(wrong) - _CELLS_SHOWN} more",), 1)
    for found in result.column_repairs.values():
        yield from repairs(found)
