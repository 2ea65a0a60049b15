"""A paper's report: its parts, in their order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from symrep.files.derivation import Figure, TableEntry
from symrep.reporting import claims
from symrep.reporting.document import Block, Document, Heading, Paragraph, Styled
from symrep.reporting.figures import figure
from symrep.reporting.ledger import ledger
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.short import short
from symrep.reporting.tabulation import table

_KICKER = "A check of the mathematics in"
_GUIDE = (
    "Each claim is about all values that the symbols and its assumptions allow. ",
    Styled("emphasis", ("Proved",)),
    ": it is defined and true at all of them, by a proof that was checked step by step. ",
    Styled("emphasis", ("Conditional",)),
    ": it is true wherever it is defined. ",
    Styled("emphasis", ("Refuted",)),
    ": it is false at the values shown, which meet its assumptions. ",
    Styled("emphasis", ("Vacuous",)),
    ": its assumptions contradict each other. ",
    Styled("emphasis", ("Undecided",)),
    ": nothing was shown either way. A sum over an empty range is 0. The verdicts are on the formulas as "
    "they are set here, so a reader should compare them with the paper.",
)
_KEY = (
    "Each number is recomputed from its formula and rounded to the places printed. Digits are marked ",
    Styled("near", ("so",)),
    " where the printed number is less than one unit off in its last place, as truncation gives, and ",
    Styled("wrong", ("so",)),
    " where it is further off. A question mark is on a number that was neither confirmed nor refuted.",
)


class Documents(NamedTuple):
    """The short report, its supplement, and the two together for the page of HTML."""

    short: Document
    proofs: Document
    whole: Document


def documents(words: Phrasing, name: str) -> Documents:
    derivation = words.survey.derivation
    definitions = claims.Definitions(derivation.theory, derivation.entries)
    tables = (table(words, label, x, definitions) for label, x in words.labelled if isinstance(x, TableEntry))
    figures = [
        (x, list(figure(words, label, x, name))) for label, x in words.labelled if isinstance(x, Figure)
    ]
    proofs = (
        *_part("Conventions", [claims.notation(words), [Paragraph(_GUIDE)]]),
        *_part("Derivations", [claims.derivations(words, definitions)]),
        *_part("Tables", tables, Paragraph(_KEY, leads=True)),
        *_part("Figures", (blocks for _, blocks in figures)),
        *_part("Ledger", [ledger(words)] if derivation.entries else []),
    )
    opening, cited = tuple(short(words)), {id for x in derivation.findings for id in x.see}
    telling = (blocks for x, blocks in figures if x.id in cited)
    byline = tuple(filter(None, (derivation.authors, derivation.citation)))
    whole = Document(
        derivation.title or derivation.name, (*opening, *proofs), derivation.theory, _KICKER, byline
    )
    return Documents(
        replace(whole, blocks=(*opening, *_part("Figures", telling))),
        replace(whole, blocks=proofs, kicker="Supplement to a check of the mathematics in"),
        whole,
    )


def _part(heading: str, contents: Iterable[Iterable[Block]], *preface: Block) -> Iterator[Block]:
    """A part of the report, unless it is empty."""
    if blocks := [block for content in contents for block in content]:
        yield from (Heading((heading,), anchor=heading.lower()), *preface, *blocks)
