"""The main job: from derivation files to their reports."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symrep.audit.checking import TIMEOUT
from symrep.audit.results import Result
from symrep.audit.survey import survey
from symrep.audit.workers.pool import Progress
from symrep.files.derivation import Figure, TableEntry
from symrep.files.loader import load
from symrep.files.paths import File, require_folder, resolve, unused_name, write_atomically
from symrep.numeric.balls.exclusive import exclusive
from symrep.reporting import claims
from symrep.reporting.document import Block, Document, Heading, Paragraph, Styled
from symrep.reporting.examples import examples
from symrep.reporting.figures import figure
from symrep.reporting.index import index
from symrep.reporting.ledger import ledger
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.publishing import Published, publish
from symrep.reporting.rendering import to_html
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


@dataclass(frozen=True)
class Report(Published):
    """A report's files, and the `results` in it. `index` lists all the reports of a run, if several."""

    results: tuple[Result, ...] = field(default=(), repr=False)
    index: Path | None = None


@exclusive
def report(
    *files: File,
    output: File = "reports",
    timeout: float = TIMEOUT,
    pdf: bool = True,
    progress: Progress | None = None,
) -> list[Report]:
    """Check derivation files (by default the bundled papers), and write their reports to the folder `output`.

    Each gets NAME.tex, NAME.html and, where pdflatex exists, NAME.pdf; several also get an index.html.
    """
    derivations = [load(path) for path in resolve(files)]
    require_folder(output)
    taken = {"index"} if len(derivations) > 1 else set()
    papers = {
        unused_name(x.derivation.name, taken): Phrasing(x) for x in survey(derivations, timeout, progress)
    }
    published = publish({name: document(words, name) for name, words in papers.items()}, output, pdf)
    pairs = list(zip(papers.values(), published, strict=True))
    listing = Path(output, "index.html") if len(pairs) > 1 else None
    if listing:
        write_atomically(listing, to_html(index(pairs)))
    return [
        Report(**vars(x), results=tuple(words.survey.results.values()), index=listing) for words, x in pairs
    ]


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
