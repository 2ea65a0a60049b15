"""Writing documents to a folder, as LaTeX, HTML and PDF."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from symrep.audit.store import FOLDER, Slot
from symrep.audit.workers.pool import Job, cores, run_jobs
from symrep.files.paths import File, write_atomically
from symrep.formula.errors import InputError
from symrep.reporting.pdf import Compiled, compile_pdf
from symrep.reporting.rendering import drawn, to_html, to_tex
from symrep.reporting.report import Documents

PROOFS = "-proofs"
_SECONDS = 3600.0  # for typesetting, which is no search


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
    files = _typeset(reports)
    for file, content in files.items():
        write_atomically(Path(folder, file), content)

    def compiled(name: str) -> Compiled:
        included = {x.file: files[x.file] for x in printed[name].pictures}
        return compile_pdf(files[f"{name}.tex"].decode(), included) if pdf else Compiled(None)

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


def _typeset(reports: Mapping[str, Documents]) -> dict[str, bytes]:
    """All the files but TeX's. A report that says what an earlier one said is not set again."""
    slots = {name: Slot(FOLDER.get(), "files", name, x.whole, x.short.blocks) for name, x in reports.items()}
    found = {name: slot.read() for name, slot in slots.items()}
    jobs = {name: Job(_files, (name, x), _SECONDS) for name, x in reports.items() if not found[name]}
    for name, outcome in zip(jobs, run_jobs(list(jobs.values())), strict=True):
        if outcome.value is None:
            raise InputError(f"its report could not be typeset: {outcome.failure}", where=(name,))
        found[name] = outcome.value
        slots[name].write(outcome.value)
    return {file: content for own in found.values() for file, content in own.items()}


def _files(name: str, report: Documents) -> dict[str, bytes]:
    texts = {
        ".html": to_html(report.whole),
        ".tex": to_tex(report.short),
        f"{PROOFS}.tex": to_tex(report.proofs),
    }
    pictures = {x.file: drawn(x, "pdf") for x in report.whole.pictures}
    return pictures | {name + suffix: text.encode() for suffix, text in texts.items()}
