"""A derivation file started from a paper in LaTeX or Markdown."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from symrep.documents.claims import Claim, Remark, entries
from symrep.documents.paper import read_paper
from symrep.documents.reading import Reading, read_passages
from symrep.documents.tables import Table, tables
from symrep.documents.writing import document
from symrep.files.paths import File, write_atomically
from symrep.files.schema import ColumnSpec, TableSpec
from symrep.files.tables import load_table
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory
from symrep.numeric.balls.exclusive import exclusive

__all__ = ["Draft", "draft"]
Entry = Claim | Remark | Table


@dataclass(frozen=True)
class Draft:
    """The `text` of a derivation file, and how many of each thing it holds."""

    text: str = field(repr=False)
    definitions: int
    claims: int
    tables: int
    comments: int  # formulas and tables that are not checked, each with its reason


@exclusive
def draft(paper: File, output: File | None = None, *, force: bool = False) -> Draft:
    """Start a derivation file from a paper in LaTeX or Markdown, and write it to `output` if one is given.

    The declarations are guesses. Raises `InputError` if the paper cannot be read or has no displayed
    formula, and if `output` exists, unless `force` is set.
    """
    if output is not None and os.path.lexists(output):
        if os.path.exists(output) and os.path.exists(paper) and os.path.samefile(paper, output):
            raise InputError(
                "this is the paper itself; name another file for the draft", where=(str(output),)
            )
        if not force and (os.path.isfile(output) or os.path.islink(output)):
            raise InputError("the file exists; use --force to replace it", where=(str(output),))
    with located(str(paper)):
        result = _drafted(read_passages(read_paper(Path(paper))))
    if output is not None:
        write_atomically(output, result.text)
    return result


def _drafted(reading: Reading) -> Draft:
    if not reading.displays:
        raise InputError(r"no displayed formula was found: none between $$ signs, in \[ \] or in an equation")
    _drop_unusable_definitions(reading)
    found: list[Entry] = [*entries(reading), *tables(reading)]
    found.sort(key=lambda entry: entry.start if isinstance(entry, Table) else entry.passage.math.start)
    theory = Theory().declare(**_declarations(reading, found))
    found = _with_distinct_ids([_confirmed(entry, theory) for entry in found])
    declared = _declarations(reading, found)
    checked = [entry for entry in found if _is_checked(entry)]
    claims = sum(isinstance(entry, Claim) for entry in checked)
    text = document(reading, declared, found)
    return Draft(text, len(declared["define"]), claims, len(checked) - claims, len(found) - len(checked))


def _is_checked(entry: Entry) -> bool:
    return isinstance(entry, Claim) or (isinstance(entry, Table) and not entry.reason)


def _declarations(reading: Reading, found: Iterable[Entry]) -> dict[str, Any]:
    """The three tables of declarations that the definitions, claims and tables need."""
    nodes = [node for entry in found if not isinstance(entry, Remark) for node in entry.nodes]
    names = reading.names(*nodes, *(t.Apply(name, ()) for name in reading.definitions))
    values = (value for entry in found if isinstance(entry, Table) for value in entry.values.items())
    signed = reading.words.exponents | {name for name, value in values if float(value) <= 0}
    symbols, functions = {}, {}
    for name in sorted(set(names) - set(reading.definitions), key=lambda name: (name.lower(), name)):
        if name in reading.scope.signatures:
            functions[str(t.Apply(name, reading.scope.signatures[name].params))] = "real > 0"
        elif name in reading.words.integers:
            symbols[name] = "integer >= 1"
        else:
            symbols[name] = "real" if name in signed else "real > 0"
    ordered = sorted(reading.definitions.items(), key=lambda pair: pair[1].passage.math.start)
    define = {str(t.Apply(name, entry.params)): f"${entry.body.latex}$" for name, entry in ordered}
    return {"symbols": symbols, "functions": functions, "define": define}


def _drop_unusable_definitions(reading: Reading) -> None:
    """Leave unknown a name whose definition does not stand under the final declarations."""
    while True:
        try:
            Theory().declare(**_declarations(reading, ()))
            return
        except InputError as error:
            name = error.where[0].split("'", 1)[1][:-1].partition("(")[0]
            if name not in reading.definitions:
                raise
            reading.definitions.pop(name).side.reason = error.message


def _confirmed(entry: Entry, theory: Theory) -> Entry:
    """The entry if `check` will read it, and else a comment with the reason."""
    try:
        if isinstance(entry, Claim):
            for latex in (entry.statement, *entry.assume):
                theory.expand(theory.statement(f"${latex}$"))
        elif isinstance(entry, Table) and not entry.reason:
            columns = [ColumnSpec(formula=f"${x.latex}$", values=x.values) for x in entry.columns]
            spec = TableSpec(
                id=entry.id, values=entry.values, columns=columns, rows=list(map(list, entry.rows))
            )
            load_table(spec, theory, (), Path())
    except InputError as error:
        if isinstance(entry, Claim):
            return Remark(entry.passage, entry.label, error.message, entry.statement)
        return replace(entry, reason=": ".join((*error.where, error.message)))
    return entry


def _with_distinct_ids(found: list[Entry]) -> list[Entry]:
    taken: set[str] = set()
    for index, entry in enumerate(found):
        if not isinstance(entry, Remark):
            ids = (entry.id if number == 1 else f"{entry.id}-{number}" for number in count(1))
            found[index] = entry = replace(entry, id=next(id for id in ids if id not in taken))
            taken.add(entry.id)
    return found
