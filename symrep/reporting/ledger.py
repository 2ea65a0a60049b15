"""The ledger that ends a report: every entry in the paper's order, with what was done about it."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.files import derivation as d
from symrep.formula.phrases import counted
from symrep.reporting.document import Block, Column, Grid, Paragraph, Styled, Text
from symrep.reporting.evidence import verdict_text
from symrep.reporting.phrasing import Phrasing

_KINDS = {d.DefinitionEntry: "definition", d.Example: "example", d.Figure: "figure"}


def ledger(words: Phrasing) -> Iterator[Block]:
    unchecked = sum(isinstance(entry, d.Unchecked) for _, entry in words.labelled)
    text = "Every entry of the derivation file, in its order"
    text += f", with the reason for each of those not checked ({unchecked})." if unchecked else "."
    yield Paragraph((text, " What is not listed here was not examined."), leads=True)
    rows: list[tuple[Text, ...]] = []
    for label, entry in words.labelled:
        if entry.about.section:
            rows.append(((Styled("strong", (entry.about.section,)),),))
        rows.append((words.link(label, entry), (words.place(entry),), *_account(words, entry)))
    columns = (
        Column((), 2.3),
        Column(("In the paper",), 10.1),
        Column(("What",), 24),
        Column(("Outcome",), 5.5),
    )
    yield Grid(columns, tuple(rows))


def _account(words: Phrasing, entry: d.Entry) -> tuple[Text, Text]:
    title = words.prose(entry.about.title)
    if isinstance(entry, d.Unchecked):
        prose = filter(None, (entry.reason, entry.about.reading, entry.about.note))
        reason = Styled("quiet", tuple(part for text in prose for part in (*words.prose(text), " ")))
        return (*title, ". " if title else "", reason), (Styled("open", ("not checked",)),)
    if not isinstance(entry, d.Claim | d.TableEntry):
        return title, (Styled("quiet", (_KINDS[type(entry)],)),)
    result = words.survey.results[entry.id]
    extras = [counted(len(result.table.cells), "number")] if result.table else []
    extras += ["added here"] * (entry.about.kind == "aside")
    suffix = (" " if title else "", Styled("quiet", (f"({'; '.join(extras)})",))) if extras else ()
    return (*title, *suffix), verdict_text(result.status)
