"""A paper's report: its parts, in their order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from symrep.files.derivation import Figure, TableEntry
from symrep.reporting import claims
from symrep.reporting.document import Block, Document, Heading, Paragraph, Styled
from symrep.reporting.examples import examples
from symrep.reporting.figures import figure
from symrep.reporting.ledger import ledger
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.summary import opening
from symrep.reporting.tabulation import table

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


def document(words: Phrasing, name: str) -> Document:
    derivation = words.survey.derivation
    definitions = claims.Definitions(derivation.theory, derivation.entries)
    tables = (table(words, label, x, definitions) for label, x in words.labelled if isinstance(x, TableEntry))
    figures = (figure(words, label, x, name) for label, x in words.labelled if isinstance(x, Figure))
    blocks = (
        *opening(words),
        *examples(words),
        *_part("Conventions", [claims.notation(words), [Paragraph(_GUIDE)]]),
        *_part("Derivations", [claims.derivations(words, definitions)]),
        *_part("Tables", tables, Paragraph(_KEY, leads=True)),
        *_part("Figures", figures),
        *_part("Ledger", [ledger(words)] if derivation.entries else []),
    )
    byline = tuple(filter(None, (derivation.authors, derivation.citation)))
    return Document(
        derivation.title or derivation.name,
        blocks,
        derivation.theory,
        "A check of the mathematics in",
        byline,
    )


def _part(heading: str, contents: Iterable[Iterable[Block]], *preface: Block) -> Iterator[Block]:
    """A part of the report, unless it is empty."""
    if blocks := [block for content in contents for block in content]:
        yield from (Heading((heading,), anchor=heading.lower()), *preface, *blocks)
