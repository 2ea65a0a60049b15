"""A draft as the text of a derivation file."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping

from symrep.documents.claims import Claim, Remark
from symrep.documents.reading import Reading
from symrep.documents.tables import Column, Table

_PREFACE = """\
A draft of {name}, by `symrep draft`. It runs under `symrep check` as it is, but a verdict is only as good \
as the declarations: correct the guesses, and add the paper's assumptions, before you rely on one."""


def comment(text: str) -> list[str]:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(" ".join(printable.split()), 110, initial_indent="# ", subsequent_indent="# ")


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _latex(latex: str) -> str:
    if "'''" in latex or not latex.isprintable():
        return _string(f"${latex}$")
    return f"'''${latex}$'''" if "'" in latex else f"'${latex}$'"


def _key(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else _string(name)


def _inline(values: Mapping[str, str]) -> str:
    return "{ " + ", ".join(f"{_key(name)} = {_string(value)}" for name, value in values.items()) + " }"


def document(
    reading: Reading, declared: Mapping[str, Mapping[str, str]], entries: Iterable[Claim | Remark | Table]
) -> str:
    paper = reading.paper
    lines = comment(_PREFACE.format(name=paper.name))
    for name in paper.missing:
        lines += comment(f"Not read: the included file {name}, which is not in the paper's folder.")
    lines += ["format = 1", f"title = {_string(paper.title)}"]
    lines += ['assume = []  # what the paper assumes throughout, such as "a >= 1"']
    for section in ("symbols", "functions"):
        rows = [f"{_key(key)} = {_string(domain)}  # guess" for key, domain in declared[section].items()]
        lines += ["", f"[{section}]", *rows] if rows else []
    lines += ["", "[define]"] if declared["define"] else []
    for key in declared["define"]:
        entry = reading.definitions[key.partition("(")[0]]
        lines += comment(reading.place(entry.passage, entry.side.label))
        lines.append(f"{_key(key)} = {_latex(entry.body.latex)}")
    for item in entries:
        lines += ["", *_entry(reading, item)]
    return "\n".join(lines) + "\n"


def _entry(reading: Reading, entry: Claim | Remark | Table) -> Iterator[str]:
    if isinstance(entry, Remark):
        yield from comment(f"Not checked, {reading.place(entry.passage, entry.label)}: {entry.reason}")
        yield from comment(f"${entry.latex}$")
    elif isinstance(entry, Claim):
        yield from comment(entry.remark)
        yield from ("[[claim]]", f"id = {_string(entry.id)}")
        yield f"where = {_string(reading.place(entry.passage, entry.label))}"
        if entry.assume:
            yield f"assume = [{', '.join(map(_latex, entry.assume))}]  # guess, from the words beside it"
        yield f"statement = {_latex(entry.statement)}"
    elif entry.reason:
        yield from comment(f"Not checked, the table on {reading.paper.place(entry.start)}: {entry.reason}")
        yield from (f"# {line}" for line in _table(reading, entry))
    else:
        yield from _table(reading, entry)


def _table(reading: Reading, table: Table) -> Iterator[str]:
    yield from (
        "[[table]]",
        f"id = {_string(table.id)}",
        f"where = {_string(reading.paper.place(table.start))}",
    )
    if table.values:
        yield f"values = {_inline(table.values)}  # guess, from the text"
    yield f"columns = [{', '.join(map(_column, table.columns))}]"
    yield "rows = ["
    yield from (f"  [{', '.join(map(_string, row))}]," for row in table.rows)
    yield "]"


def _column(column: Column) -> str:
    formula = _string(column.latex) if re.fullmatch(r"[A-Za-z]?", column.latex) else _latex(column.latex)
    return f"{{ formula = {formula}, values = {_inline(column.values)} }}" if column.values else formula
