"""`review`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from symrep.audit.workers.pool import Progress
from symrep.documents.findings import Display, Review
from symrep.documents.survey import TIMEOUT, survey
from symrep.files.paths import File, write_atomically
from symrep.formula.errors import InputError
from symrep.numeric.balls.exclusive import exclusive

__all__ = ["Review", "review"]


@exclusive
def review(
    *papers: File,
    macros: Iterable[File] = (),
    output: File | None = None,
    timeout: float = TIMEOUT,
    progress: Progress | None = None,
) -> Review:
    """Judge every display and numeric table of papers in LaTeX or Markdown, as they stand.

    Only definitions are taken from the files in `macros`. `output` is an HTML page to write, and `timeout`
    the seconds of processor time for each link. Raises `InputError` if a file cannot be read.
    """
    files = [Path(macros)] if isinstance(macros, str | os.PathLike) else list(map(Path, macros))
    if not papers:
        raise InputError("name a paper to review")
    if output is not None and Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            "the review is written as a page, so its name must end in .html", where=(str(output),)
        )
    displays, tables, skipped = list[Display](), list[Display](), list[str]()
    for paper in papers:
        own = survey(Path(paper), files, timeout, progress)
        displays += own.displays()
        tables += own.recomputed(timeout, progress)
        skipped += own.skipped
    result = Review(tuple(displays), tuple(tables), tuple(skipped))
    if output is not None:
        from symrep.reporting.review import page

        write_atomically(output, page(result))
    return result
