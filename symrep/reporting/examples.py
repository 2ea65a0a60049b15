"""The numerical examples: each optimum as printed, by the printed formula, and by the right one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, islice

from symrep.files.derivation import Example
from symrep.formula.tree import First, Minimum
from symrep.reporting.document import Block, Column, Grid, Heading, Paragraph, Styled, Text
from symrep.reporting.evidence import numeral, sentence
from symrep.reporting.phrasing import Phrasing, missing


def examples(words: Phrasing) -> Iterator[Block]:
    listed = [(label, entry) for label, entry in words.labelled if isinstance(entry, Example)]
    if not listed:
        return
    yield Heading(("Numerical examples",), anchor="examples")
    count = 3 if any(x.corrected is not x.as_printed for _, x in listed) else 2
    optima = (Column((x,), 6.6, True) for x in ("printed", "recomputed", "corrected")[:count])
    columns = (Column((), 2.3), Column(("Example",), 41.6 - 7.6 * count), *optima)
    remarks: dict[str, str] = {}
    rows = tuple(
        ((label,), words.title(x), *islice(_optima(words, x, remarks), count)) for label, x in listed
    )
    for rules, group in groupby(listed, lambda pair: (pair[1].as_printed, pair[1].corrected)):
        first, *later = (label for label, _ in group)
        right = ("; corrected, it is ", *_rule(rules[1])) if rules[1] is not rules[0] else ()
        span = f"{first}–{later[-1]}" if later else first
        yield Paragraph(
            (f"{span}: recomputed from the paper’s formula, the optimum is ", *_rule(rules[0]), *right, "."),
            small=True,
            leads=True,
        )
    yield Grid(columns, rows, (((), 2), (("The optimum",), count)))
    if any(isinstance(x, Styled) and x.style == "bad" for row in rows for cell in row[2:] for x in cell):
        yield Paragraph(("A value in colour differs from that in the last column.",), small=True, trails=True)
    for remark, mark in remarks.items():
        yield Paragraph((mark, "\xa0", *sentence((remark,))), small=True)
    for label, x in listed:
        for prose in filter(None, (x.about.reading, x.about.note)):
            yield Paragraph((f"{label}: ", *words.prose(prose)), small=True)


def _rule(rule: First | Minimum) -> Text:
    if isinstance(rule, First):
        return ("the first ", rule.var, " with ", rule.body)
    return ("the ", rule.var, " at which ", rule.body, " is least")


def _optima(words: Phrasing, example: Example, remarks: dict[str, str]) -> Iterator[Text]:
    """The three optima of an example. Those that are not the right one are marked."""
    right = words.survey.optimum(example, example.corrected)

    def shown(text: str) -> Text:
        return (
            (Styled("bad", numeral(text)),)
            if right.text and text not in (right.text, *right.ties)
            else numeral(text)
        )

    yield shown(example.printed) if example.printed else ("–",)
    for found in (words.survey.optimum(example, example.as_printed), right):
        text = shown(found.text) if found.text else missing("unknown")
        if found.note:
            text += ("\xa0", remarks.setdefault(found.note, f"(note\xa0{len(remarks) + 1})"))
        yield text
