"""`report`, the main job: from derivation files to their reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from symrep.api.notebook import displayed
from symrep.audit.checking import TIMEOUT
from symrep.audit.results import Result
from symrep.audit.survey import survey
from symrep.audit.workers.pool import Progress, get_ready
from symrep.files.loader import load
from symrep.files.paths import File, require_folder, resolve, unused_name, write_atomically
from symrep.numeric.balls.exclusive import exclusive
from symrep.reporting.index import index
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.publishing import PROOFS, Published, publish
from symrep.reporting.rendering import to_html
from symrep.reporting.report import documents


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

    Each gets NAME.html, and a short report and its supplement: NAME.tex and NAME-proofs.tex with, where
    pdflatex exists, their PDFs. Several also get an index.html.
    """
    get_ready("symrep.audit.tables.verdict", "symrep.audit.quantities")
    require_folder(output)
    surveys = survey(map(load, resolve(files)), timeout, progress)
    taken = {"index"} if len(surveys) > 1 else set()
    taken |= {x.derivation.name + PROOFS for x in surveys}
    papers = {unused_name(x.derivation.name, taken): Phrasing(x) for x in surveys}
    published = publish({name: documents(words, name) for name, words in papers.items()}, output, pdf)
    pairs = list(zip(papers.values(), published, strict=True))
    listing = Path(output, "index.html") if len(pairs) > 1 else None
    if listing:
        write_atomically(listing, to_html(index(pairs)))
    return [
        Report(**vars(x), results=tuple(displayed(words.survey.results.values())), index=listing)
        for words, x in pairs
    ]
