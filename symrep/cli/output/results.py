"""Results on the terminal."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import typer

from symrep.audit.results import Result
from symrep.cli.output.terminal import headline, printable, totals
from symrep.files.derivation import Claim
from symrep.formula.laws import described
from symrep.formula.phrases import counted
from symrep.kernel.logic import conjunction
from symrep.prover.verdict import Verdict

if TYPE_CHECKING:
    from symrep.audit.tables.verdict import TableResult

_CELLS_SHOWN = 20


def show(results: Sequence[Result], as_json: bool, reading: bool = False, steps: bool = False) -> int:
    """Print `results`, and return the exit code: 0 if each is what its `expect` says, else 1."""
    surprises = sum(not result.as_expected for result in results)
    if as_json:
        entries = [x.as_json() | ({"reading": _reading(x)} if reading else {}) for x in results]
        print(json.dumps({"results": entries}, indent=2))
        return int(surprises > 0)
    for file, group in groupby(results, lambda result: result.file):
        indent, defined = "  " if file else "", set[str]()
        if file:
            typer.secho(printable(file), bold=True)
        for result in group:
            typer.echo(indent + _headline(result))
            lines = [*(_reading_lines(result, defined) if reading else ()), *_details(result, steps)]
            for line in lines:
                typer.echo(f"{indent}    {printable(line)}")
    if len(results) != 1:
        outcome = f"{surprises} not as expected" if surprises else "all as expected"
        typer.echo(f"{totals(x.status for x in results)}; {outcome}" if results else totals(()))
    return int(surprises > 0)


def _headline(result: Result) -> str:
    line = headline(result.status, result.id, result.seconds, result.verdict.trusts)
    surprise = result.file and not result.as_expected
    return line + (typer.style(f"  expected {result.entry.expect}", fg="red") if surprise else "")


def _reading(result: Result) -> dict[str, Any]:
    """An entry's formulas and the definitions that they use, as they were understood."""
    entry = result.entry
    if isinstance(entry, Claim):
        nodes: list[Any] = [*entry.problem.assumptions, entry.problem.statement]
        read: dict[str, Any] = {"assume": [str(x) for x in nodes[:-1]], "statement": str(nodes[-1])}
    else:
        nodes = [column.formula for column in entry.table.columns]
        read = {"values": {str(k): str(v) for k, v in entry.table.values}, "columns": list(map(str, nodes))}
    tables = result.theory.used_by(*nodes).tables()
    laws = (
        {"random": {x: described(keys) for x, keys in tables["random"].items()}} if "random" in tables else {}
    )
    return {**laws, "define": tables["define"], **read}


def _reading_lines(result: Result, defined: set[str]) -> Iterator[str]:
    for key, read in _reading(result).items():
        if isinstance(read, dict):
            yield from (f"{key}: {name} = {text}" for name, text in read.items() if name not in defined)
            defined.update(read if key == "define" else ())
        else:
            yield from (f"{key}: {text}" for text in ([read] if isinstance(read, str) else read))


def _details(result: Result, steps: bool) -> Iterator[str]:
    yield from _cells(result.table) if result.table else _evidence(result.verdict)
    if result.status not in ("proved", "vacuous"):
        for number, link in enumerate(result.links, 1):
            mark = "  <- the first step that breaks" if number == result.first_break else ""
            yield f"step {number} {link.verdict.status}: {link.statement}{mark}"
    if steps:
        for line in result.verdict.derivation:
            if line.parts:
                yield "  " * line.depth + "".join(map(str, line.parts))
            if line.display is not None:
                yield "  " * line.depth + f"    {line.display}"
    if result.repairs is not None:
        yield from _repairs(result)


def _evidence(verdict: Verdict) -> Iterator[str]:
    if verdict.counterexample:
        yield "at " + ", ".join(f"{name} = {value}" for name, value in verdict.values.items())
    for side, value in verdict.sides:
        if str(side) != value:
            yield f"{side} is {value.replace('~', 'about ')}"
    if verdict.conditions:
        yield "wherever " + str(conjunction(verdict.conditions))
    yield from (f"over every {text}" for text in verdict.over)
    if verdict.weakest is not None:
        yield f"weakest condition: {verdict.weakest}"
    if verdict.status == "vacuous":
        yield "the assumptions contradict each other"
    yield from verdict.reason.splitlines()


def _cells(table: TableResult) -> Iterator[str]:
    counts = Counter(cell.status for cell in table.cells)
    yield f"{counted(len(table.cells), 'cell')}: " + ", ".join(f"{n} {x}" for x, n in counts.items())
    wrong = [cell for cell in table.cells if cell.status in ("differs", "undecided")]
    for cell in wrong[:_CELLS_SHOWN]:
        inputs = [x for x in map(" = ".join, cell.at) if x not in cell.heading.split(", ")]
        place = " at " * bool(inputs) + ", ".join(inputs)
        found = f"recomputed {cell.value}" if cell.value else cell.note
        yield f"{cell.heading}{place}: printed {cell.printed}, {found}"
    if len(wrong) > _CELLS_SHOWN:
        yield f"and {len(wrong) - _CELLS_SHOWN} more, which --json lists"
    yield from (f"scope: {scope}" for scope in table.scopes)
    yield from map(str, table.broken)


def _repairs(result: Result) -> Iterator[str]:
    for repair in result.repairs or ():
        step = f" of step {result.repaired_link}" if result.repaired_link else ""
        yield f"repair{step}: {repair.description}"
        yield f"  proved: {repair.statement}"
    for edits in result.column_repairs.values():
        for edit in edits:
            yield f"repair: {edit.description}"
            yield f"  column: {edit.formula}"
    if result.interrupted:
        yield f"the search for a repair did not finish: {result.interrupted}"
    elif not result.repairs and not any(result.column_repairs.values()):
        yield "no repair was found"
