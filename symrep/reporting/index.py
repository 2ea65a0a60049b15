"""The index of several reports: their main findings, and a comparison of their models."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from symrep.formula.phrases import joined
from symrep.formula.theory import Theory
from symrep.formula.tree import Node
from symrep.reporting.document import (
    PAGE,
    Block,
    Column,
    Document,
    Grid,
    Heading,
    Inline,
    Items,
    Math,
    Paragraph,
    Ref,
    Styled,
    Text,
)
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.publishing import Published
from symrep.reporting.summary import CLASSES, findings, tally

Reports = Sequence[tuple[Phrasing, Published]]


def index(reports: Reports) -> Document:
    blocks = [block for words, files in reports for block in _paper(words, files)]
    return Document(f"Checks of {len(reports)} papers", (*_comparison(reports), *blocks))


def _name(words: Phrasing, files: Published) -> Text:
    derivation = words.survey.derivation
    return (Ref((derivation.authors or derivation.name,), file=files.html.name),)


def _comparison(reports: Reports) -> Iterator[Block]:
    papers = [(words, files) for words, files in reports if words.survey.derivation.features]
    labels = dict.fromkeys(label for words, _ in papers for label in words.survey.derivation.features)

    def feature(words: Phrasing, files: Published, label: str) -> Text:
        derivation = words.survey.derivation
        return _carried(words.prose(derivation.features.get(label, ("–",))), derivation.theory, files)

    if papers:
        yield Heading(("The models compared",))
        width = PAGE / (len(papers) + 1)
        columns = (Column((), width), *(Column(_name(*paper), width) for paper in papers))
        yield Grid(
            columns,
            tuple(((Styled("strong", (x,)),), *(feature(*paper, x) for paper in papers)) for x in labels),
        )


def _paper(words: Phrasing, files: Published) -> Iterator[Block]:
    derivation = words.survey.derivation
    yield Heading((Ref((derivation.title or derivation.name,), file=files.html.name),))
    formats = {"HTML": files.html, "PDF": files.pdf, "its proofs as PDF": files.proofs, "LaTeX": files.tex}
    links = joined((Ref((name,), file=path.name),) for name, path in formats.items() if path)
    byline = ((line.rstrip("."),) for line in (derivation.authors, derivation.citation) if line)
    yield Paragraph((*joined((*byline, ("The report as ", *links)), ". "), "."))
    yield Paragraph((tally(words.survey),), small=True)
    if derivation.summary:
        yield Paragraph(_carried(words.prose(derivation.summary), derivation.theory, files))
    for name, found in list(findings(words).items())[:1]:
        yield Paragraph((Styled("strong", (CLASSES[name],)),))
        yield Items(tuple(_carried(x.text, derivation.theory, files) for x in found))


def _carried(text: Text, theory: Theory, files: Published) -> Text:
    """A report's text for use outside it: its formulas keep their theory, and its links lead into it."""

    def carried(part: Inline) -> Inline:
        if isinstance(part, Styled):
            return replace(part, text=_carried(part.text, theory, files))
        if isinstance(part, Ref):
            return replace(part, file=files.html.name)
        return Math(part, theory=theory) if isinstance(part, Node) else part

    return tuple(map(carried, text))
