"""Writing documents to a folder, as LaTeX, HTML and PDF."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from symrep.audit.workers.pool import cores
from symrep.files.paths import File, write_atomically
from symrep.reporting.document import Document
from symrep.reporting.pdf import Compiled, compile_pdf
from symrep.reporting.rendering import to_html, to_tex


@dataclass(frozen=True)
class Published:
    """The files of one document. Where a PDF was wanted and `pdf` is None, `no_pdf` says why."""

    tex: Path
    html: Path
    pdf: Path | None
    no_pdf: str = ""


def publish(documents: Mapping[str, Document], folder: File, pdf: bool = True) -> list[Published]:
    """Write NAME.tex with its figures, NAME.html and, where pdflatex can make it, NAME.pdf."""
    sources = {name: to_tex(document) for name, document in documents.items()}
    for name, document in documents.items():
        files: dict[str, str | bytes] = {**document.attachments}
        files |= {f"{name}.tex": sources[name], f"{name}.html": to_html(document)}
        for file, content in files.items():
            write_atomically(Path(folder, file), content)

    def compiled(name: str) -> Compiled:
        return compile_pdf(sources[name], documents[name].attachments) if pdf else Compiled(None)

    published = []
    with ThreadPoolExecutor(cores()) as pool:
        for name, outcome in zip(documents, pool.map(compiled, documents), strict=True):
            tex, html, target = (Path(folder, f"{name}.{suffix}") for suffix in ("tex", "html", "pdf"))
            if outcome.pdf:
                write_atomically(target, outcome.pdf)
            stale = "; the PDF that is there is from an earlier run" * target.exists()
            failure = outcome.failure and outcome.failure + stale
            published.append(Published(tex, html, target if outcome.pdf else None, failure))
    return published
