"""Values and optima as a terminal table, CSV, JSON or LaTeX."""

from __future__ import annotations

import csv
import io
import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symrep.api.numbers import Best, Evaluation
from symrep.audit.tables.assumptions import Broken
from symrep.cli.options import Format
from symrep.files.paths import write_atomically
from symrep.files.spreadsheets import spreadsheet_safe
from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr
from symrep.numeric.balls.value import Value

_NUMBER = re.compile(r"(-?[0-9.]+)(?:e\+?(-?[0-9]+))?")


@dataclass(frozen=True)
class _Line:
    """A row: the values given, the values found, and a remark."""

    given: Iterable[str]
    found: Sequence[Value]
    remark: str


def evaluation(result: Evaluation, form: Format, path: str | None) -> None:
    if form is Format.json:
        rows = ",\n".join(f"    {json.dumps(_row(row.at, row.value))}" for row in result)
        broken = f',\n  "broken_assumptions": {json.dumps(_broken(result.broken))}' * bool(result.broken)
        _write(f'{{\n  "rows": [\n{rows}\n  ]{broken}\n}}\n', path)
        return
    lines = (_Line(at.values(), [x], x.note) for at, x in result)
    _write(_TABLES[form]([*result.axes, result.formula], lines, result.theory, "note"), path)
    _warn(result.broken)


def _row(at: dict[str, str], value: Value) -> dict[str, Any]:
    row = {"at": at, "value": value.text or None}
    return row if value.kind == "certified" else {**row, "status": value.kind, "reason": value.note}


def _broken(broken: Iterable[Broken]) -> list[dict[str, Any]]:
    return [{"assumption": str(x.assumption), "at": dict(x.at)} for x in broken]


def optima(found: Sequence[Best], form: Format, path: str | None) -> None:
    first = found[0]
    if form is Format.json:
        rows = [
            ({"given": best.given} if best.given else {})
            | best.optimum.as_json()
            | ({"broken_assumptions": _broken(best.broken)} if best.broken else {})
            for best in found
        ]
        _write(json.dumps({"rows": rows} if first.given else rows[0], indent=2) + "\n", path)
        return
    if form is Format.table and not first.given:
        _write("".join(f"{line}\n" for line in _in_words(first)), path)
    else:
        symbols = first.theory.scope.symbols
        headings = [*(symbols[name] for name in (*first.given, *first.at)), first.formula]
        lines = (
            _Line(best.given.values(), [*at.values(), best.value], _scope(best, form))
            for best in found
            for at in (best.at, *best.ties)
        )
        _write(_TABLES[form](headings, lines, first.theory, "scope"), path)
    _warn(x for best in found for x in best.broken)


def roots(found: Sequence[Best], form: Format, path: str | None) -> None:
    first = found[0]
    if form is Format.json:
        optima(found, form, path)
        return
    symbols = first.theory.scope.symbols
    lines = [_Line(x.given.values(), [x.value], _how_far(x)) for x in found]
    _write(
        _TABLES[form]([*(symbols[name] for name in first.given), first.formula], lines, first.theory, "note"),
        path,
    )
    _warn(x for best in found for x in best.broken)


def is_a_root(best: Best) -> bool:
    return best.value.kind in ("certified", "estimate") and best.optimum.reached


def _how_far(best: Best) -> str:
    if not is_a_root(best):
        return "there is no root" if best.value.kind == "undefined" else "no root was found"
    return "the least root" if best.optimum.certain else "a root; a smaller one is not excluded"


def _scope(best: Best, form: Format) -> str:
    scope = "proved global" if best.is_global and form is not Format.csv else best.scope
    return "; ".join((scope, *["tied"] * bool(best.ties), *best.optimum.notes))


def _in_words(best: Best) -> Iterator[str]:
    def place(at: dict[str, Value]) -> str:
        return ", ".join(f"{name} = {value}" for name, value in at.items())

    yield f"{best.formula} = {best.value} at {place(best.at)}"
    yield from (f"tied with {place(tie)}" for tie in best.ties)
    yield f"scope: {best.scope}"
    yield from (f"note: {note}" for note in best.optimum.notes)


def _warn(broken: Iterable[Broken]) -> None:
    for text in dict.fromkeys(map(str, broken)):
        print(f"warning: {text}", file=sys.stderr)


def _write(text: str, path: str | None) -> None:
    if path is None:
        sys.stdout.write(text)
    else:
        write_atomically(Path(path), text)


def _terminal(headings: list[Expr], lines: Iterable[_Line], theory: Theory, last: str) -> str:
    rows = [(*line.given, *map(str, line.found), line.remark) for line in lines]
    rows.insert(0, (*map(str, headings), last if any(row[-1] for row in rows) else ""))
    widths = [min(max(len(row[i]) for row in rows), 80) for i in range(len(headings))]
    return "".join("  ".join((*map(str.rjust, row, widths), row[-1])).rstrip() + "\n" for row in rows)


def _csv(headings: list[Expr], lines: Iterable[_Line], theory: Theory, last: str) -> str:
    """The status and the remark have columns only if some row needs them."""
    rows = [(*line.given, *(x.text for x in line.found), line.found[-1].kind, line.remark) for line in lines]
    width = len(headings) + 2 * any(row[-1] for row in rows)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(spreadsheet_safe, row[:width]) for row in ((*map(str, headings), "status", last), *rows)
    )
    return text.getvalue()


def _latex(headings: list[Expr], lines: Iterable[_Line], theory: Theory, last: str) -> str:
    from symrep.reporting.rendering import render

    def cell(text: str, kind: str = "certified") -> dict[str, Any]:
        number = _NUMBER.fullmatch(text)
        latex = number[1] if number else text and to_latex(theory.formula(text), theory)
        return {
            "latex": latex,
            "exponent": number and number[2],
            "estimate": kind == "estimate",
            "words": kind,
        }

    rows, notes = [], {}
    for line in lines:
        rows.append([*map(cell, line.given), *(cell(x.text, x.kind) for x in line.found)])
        notes[line.remark] = f"{last.capitalize()}: {line.remark}."
    shown = [note for remark, note in notes.items() if remark][:10]
    return render("numbers.tex.j2", headings=[to_latex(x, theory) for x in headings], rows=rows, notes=shown)


_TABLES = {Format.table: _terminal, Format.csv: _csv, Format.latex: _latex}
