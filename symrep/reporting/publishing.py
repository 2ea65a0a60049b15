"""Writing documents to a folder, as LaTeX, HTML and PDF."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from symrep.audit.workers.pool import cores
from symrep.files.paths import File, write_atomically
from symrep.reporting.pdf import Compiled, compile_pdf
from symrep.reporting.rendering import to_html, to_tex
from symrep.reporting.report import Documents

PROOFS = "-proofs"


@dataclass(frozen=True)
class Published:
    """The files of one document. Where a PDF was wanted and `pdf` is None, `no_pdf` says why."""

    tex: Path
    html: Path
    pdf: Path | None
    no_pdf: str = ""
    #: The supplement's PDF.
    proofs: Path | None = field(default=None, kw_only=True)


def publish(reports: Mapping[str, Documents], folder: File, pdf: bool = True) -> list[Published]:
    """Write NAME.html, NAME.tex and NAME-proofs.tex with their figures, and their PDFs if pdflatex can."""
    printed = {name: x.short for name, x in reports.items()} | {
        name + PROOFS: x.proofs for name, x in reports.items()
    }
    sources = {name: to_tex(document) for name, document in printed.items()}
    for name, report in reports.items():
        files: dict[str, str | bytes] = {**report.whole.attachments, f"{name}.html": to_html(report.whole)}
        files |= {f"{stem}.tex": sources[stem] for stem in (name, name + PROOFS)}
        for file, content in files.items():
            write_atomically(Path(folder, file), content)

    def compiled(name: str) -> Compiled:
        return compile_pdf(sources[name], printed[name].attachments) if pdf else Compiled(None)

    with ThreadPoolExecutor(cores()) as pool:
        outcomes = dict(zip(printed, pool.map(compiled, printed), strict=True))
    made = {name: Path(folder, f"{name}.pdf") for name, outcome in outcomes.items() if outcome.pdf}
    for name, path in made.items():
        write_atomically(path, outcomes[name].pdf or b"")

    def published(name: str) -> Published:
        failed = next((x for x in (name, name + PROOFS) if outcomes[x].failure), None)
        stale = "; the PDF that is there is from an earlier run" * Path(folder, f"{failed}.pdf").exists()
        tex, html = (Path(folder, f"{name}.{suffix}") for suffix in ("tex", "html"))
        failure = outcomes[failed].failure + stale if failed else ""
        return Published(tex, html, made.get(name), failure, proofs=made.get(name + PROOFS))

    return list(map(published, reports))
