"""One paper, read and judged: what `review` and `draft` both start from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from symrep.audit import store
from symrep.audit.workers.pool import Job, Progress, run_jobs
from symrep.documents.findings import Display, overall, step
from symrep.documents.judging.evidence import Finding
from symrep.documents.judging.links import Link, links
from symrep.documents.judging.verdicts import at_sight, judged
from symrep.documents.reading.facts import Context
from symrep.documents.reading.statements import statements
from symrep.documents.tables import Table, checked, table
from symrep.documents.text.grids import numeric_tables
from symrep.documents.text.paper import Math, Paper
from symrep.documents.text.sources import read_source
from symrep.formula import limits

#: Seconds of processor time for each link or table.
TIMEOUT = 10.0


@dataclass(frozen=True)
class Survey:
    paper: Paper
    context: Context
    tables: Sequence[Table]
    #: For each display, by its start.
    judged: dict[int, list[tuple[Link, Finding]]]

    @cached_property
    def skipped(self) -> tuple[str, ...]:
        return (*self.paper.source.skipped, *self.context.refused)

    def displays(self) -> Iterator[Display]:
        source = self.paper.source
        for math in (x for x in self.paper.formulas if x.displayed):
            steps = tuple(step(*pair, source) for pair in self.judged.get(math.start, ()))
            excuse = _excuse(math, self.paper)
            status, reason = ("unchecked", excuse) if excuse else overall(steps)
            if not steps and not excuse and re.search(r"\\begin\{(\w?matrix|array)", math.latex):
                reason = "it is a matrix, or a table"
            first, last = source.place(math.start), source.place(math.end - 1)
            end = last.line if last.file == first.file else first.line
            yield Display(first.file, first.line, end, status, reason, math.latex.strip(), steps)

    def recomputed(self, timeout: float, progress: Progress | None) -> Iterator[Display]:
        jobs = [Job(checked, (own, timeout), timeout) for own in self.tables if not own.reason]
        finished = iter(run_jobs(jobs, progress))
        for own in self.tables:
            outcome = None if own.reason else next(finished)
            status, reason = (
                (outcome.value or ("unchecked", outcome.failure)) if outcome else ("unchecked", own.reason)
            )
            first, last = (self.paper.source.place(x) for x in (own.printed.start, own.printed.end - 1))
            yield Display(first.file, first.line, last.line, status, reason)


def _excuse(math: Math, paper: Paper) -> str:
    if len(math.latex) > limits.FORMULA_CHARACTERS:
        return f"it is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters"
    return math.fault or "a comment says to ignore it" * (math.start in paper.ignored)


def survey(
    path: Path, macros: Iterable[Path] = (), timeout: float = TIMEOUT, progress: Progress | None = None
) -> Survey:
    paper = Paper(read_source(path, macros))
    found, notation = statements(paper)
    context = Context(paper, found, notation)
    shown = [x for x in found if x.math.displayed and x.part != "aside"]
    pairs = zip((None, *shown), shown, strict=False)
    own = [
        link for before, x in pairs if x.math.start not in paper.ignored for link in links(x, before, context)
    ]
    plain = [at_sight(link) for link in own]
    jobs = [
        Job(judged, (link, timeout, store.FOLDER.get()), timeout)
        for link, known in zip(own, plain, strict=True)
        if not known
    ]
    finished = iter(run_jobs(jobs, progress))
    by_display: dict[int, list[tuple[Link, Finding]]] = {}
    last = Finding("unchecked")
    for link, finding in zip(own, plain, strict=True):
        if finding is None:
            outcome = next(finished)
            finding = outcome.value or Finding("unchecked", outcome.failure)
        if finding.is_bypassed and last.status == "error":
            finding = Finding(
                "unchecked", "the side before it is wrong, and it agrees with the one before that"
            )
        last = finding
        by_display.setdefault(link.right.math.start, []).append((link, finding))
    tables = [table(x, found, context, notation) for x in numeric_tables(paper.source.text)]
    return Survey(paper, context, tables, by_display)
