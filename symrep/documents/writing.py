"""A draft as the text of a derivation file."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from symrep.documents.declarations import Declarations
from symrep.documents.survey import Survey
from symrep.files.schema import ColumnSpec, TableSpec
from symrep.formula.theory import Domain
from symrep.formula.tree import Prop, Sym

_PREFACE = """\
A draft of {name}, by `symrep draft`. It runs under `symrep check` as it is, but a verdict is only as good \
as the declarations: correct the guesses, and add the paper's assumptions, before you rely on one."""


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    latex: str
    statement: Prop
    assume: tuple[Prop, ...]
    #: The ranges of its symbols under which the review judged it.
    domains: Mapping[Sym, Domain]
    expect: str


@dataclass(frozen=True)
class Remark:
    where: str
    reason: str
    latex: str = ""
    rows: tuple[str, ...] = ()


Entry = Claim | Remark | TableSpec


def comment(text: str) -> list[str]:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(" ".join(printable.split()), 110, initial_indent="# ", subsequent_indent="# ")


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _key(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else _string(name)


def _inline(values: Mapping[str, str]) -> str:
    return "{ " + ", ".join(f"{_key(name)} = {_string(value)}" for name, value in values.items()) + " }"


def document(found: Survey, declared: Declarations, entries: Iterable[Entry]) -> str:
    lines = comment(_PREFACE.format(name=found.paper.source.path.name))
    lines += (line for what in found.skipped for line in comment(f"Not read: {what}."))
    lines += ["format = 1", f"title = {_string(found.paper.title)}"]
    lines += ['assume = []  # what the paper assumes throughout, such as "a >= 1"']
    for section, own in declared.tables().items():
        lines += ["", f"[{section}]"] if own else []
        for key, value in own.items():
            line = declared.lines.get(key.partition("(")[0])
            note = "  # guess" if section != "define" else f"  # line {line}" if line else ""
            lines.append(f"{_key(key)} = {_string(value)}{note}")
    for entry in entries:
        lines += ["", *_entry(entry)]
    return "\n".join(lines) + "\n"


def _entry(entry: Entry) -> Iterator[str]:
    if isinstance(entry, Remark):
        yield from comment(f"Not checked, {entry.where}: {entry.reason}")
        yield from (
            line for text in entry.rows or (f"${entry.latex}$",) * bool(entry.latex) for line in comment(text)
        )
    elif isinstance(entry, Claim):
        yield from comment(f"${entry.latex}$")
        yield from ("[[claim]]", f"id = {_string(entry.id)}", f"where = {_string(entry.where)}")
        if entry.assume:
            yield f"assume = [{', '.join(_string(str(x)) for x in entry.assume)}]  # guess"
        yield f"statement = {_string(str(entry.statement))}"
        if entry.expect:
            yield f"expect = {_string(entry.expect)}  # it holds wherever it is defined"
    else:
        yield from ("[[table]]", f"id = {_string(entry.id)}")
        if entry.values:
            yield f"values = {_inline(entry.values)}  # guess, from the text"
        yield f"columns = [{', '.join(map(_column, entry.columns))}]"
        yield from ("rows = [", *(f"  [{', '.join(map(_string, row))}]," for row in entry.rows or ()), "]")


def _column(column: ColumnSpec) -> str:
    formula = _string(column.formula)
    return f"{{ formula = {formula}, values = {_inline(column.values)} }}" if column.values else formula
