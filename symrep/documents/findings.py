"""What a review says of each link, display and table, in words and as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from difflib import SequenceMatcher
from typing import Any

from symrep.documents.judging import edits
from symrep.documents.judging.evidence import Finding
from symrep.documents.judging.links import Link
from symrep.documents.reading.facts import Fact
from symrep.documents.reading.quantities import shown
from symrep.documents.reading.statements import Written
from symrep.documents.text.sources import Source
from symrep.formula import tree as t
from symrep.formula.phrases import counted

STATUSES = ("error", "query", "holds", "partly", "defines", "condition", "unchecked")


@dataclass(frozen=True)
class Step:
    """A link: two neighbouring sides of a chain, in LaTeX."""

    status: str
    line: int
    left: str
    relation: str
    right: str
    reason: str = ""
    #: The link as it was read, the document's equations that were put into it, and what was assumed.
    reading: str = ""
    uses: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    #: For an error: the point that the kernel checked, and the two sides there.
    counterexample: dict[str, str] = field(default_factory=dict)
    values: tuple[str, ...] = ()
    repair: str = ""


@dataclass(frozen=True)
class Display:
    """A displayed formula, or a table. `links` is empty for a table."""

    file: str
    line: int
    end_line: int
    status: str
    reason: str = ""
    latex: str = ""
    links: tuple[Step, ...] = ()

    @property
    def flagged(self) -> tuple[Step, ...]:
        """Its errors and queries. A wrong side that breaks both its links is given once."""
        own = {(x.line, x.repair or id(x)): x for x in reversed(self.links) if x.status in ("error", "query")}
        return tuple(reversed(own.values()))


@dataclass(frozen=True)
class Review:
    """Every display and numeric table of the papers, in order, and what was `skipped`."""

    displays: tuple[Display, ...]
    tables: tuple[Display, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """How many displays have each status."""
        found = Counter(display.status for display in self.displays)
        return {status: found[status] for status in STATUSES}

    @property
    def errors(self) -> tuple[Display, ...]:
        return tuple(x for x in (*self.displays, *self.tables) if x.status == "error")

    def as_json(self) -> dict[str, Any]:
        return {**asdict(self), "counts": self.counts}


def overall(steps: Sequence[Step]) -> tuple[str, str]:
    """A display's status and reason, from those of its links."""
    first = {step.status: step.reason for step in reversed(steps)}
    if "holds" in first and first.keys().isdisjoint(("error", "query")):
        return ("partly", first.get("unchecked", "")) if len(first) > 1 else ("holds", "")
    ranked = (x for x in ("error", "query", "unchecked", "defines", "condition") if x in first)
    return next(((x, first[x]) for x in ranked), ("unchecked", "it has no relation between two sides"))


def step(link: Link, finding: Finding, source: Source) -> Step:
    world, verdict = finding.world, finding.verdict
    blamed = (link.left, link.right)[finding.repair[0] if finding.repair else 1]
    blamed = blamed if blamed.math is link.right.math else link.right
    at = (
        finding.repair[1].start
        if finding.repair and blamed is (link.left, link.right)[finding.repair[0]]
        else None
    )
    offset = blamed.offset if at is None else blamed.math.latex.count("\n", 0, at)
    index = min(source.index(blamed.math.start) + offset, source.index(blamed.math.end))
    facts = [x for x in world.facts if x.body] if world else []
    assumed = finding.problem.assumptions if finding.problem else ()
    return Step(
        finding.status,
        source.places[index].line,
        " ".join(link.left.latex.split()),
        link.relation,
        " ".join(link.right.latex.split()),
        finding.reason,
        shown(t.Compare(link.relation.replace(r"\approx", "="), *world.written)) if world else "",
        tuple(map(_used, facts)),
        tuple(map(shown, (*assumed, *verdict.conditions))),
        {shown(name): shown(value) for name, value in verdict.counterexample},
        finding.values,
        _repair((link.left, link.right)[finding.repair[0]], finding.repair[1], source)
        if finding.repair
        else "",
    )


def _used(fact: Fact) -> str:
    line = f" (line {fact.place.line})" if fact.place else ""
    return fact.says or shown(t.Compare("=", fact.head, fact.body or t.ZERO)) + line


def _repair(written: Written, edit: edits.Edit, source: Source) -> str:
    """The line as it was typed, mended. If the edit lies in a macro, the side with that written out."""
    latex = written.math.latex
    start = latex.rfind("\n", 0, edit.start) + 1
    line = latex[start:].partition("\n")[0]
    typed = source.typed[
        min(source.index(written.math.start) + latex.count("\n", 0, start), len(source.typed) - 1)
    ]
    if max(len(line), len(typed)) < 400:
        for ours, theirs, size in SequenceMatcher(None, line, typed, autojunk=False).get_matching_blocks():
            begin, end = edit.start - start - ours, edit.end - start - ours
            if begin >= 0 and end <= size and size > end - begin + 2:
                return " ".join((typed[: theirs + begin] + edit.text + typed[theirs + end :]).split())
    return edits.mended(latex, written.side.row, edit)


def details(own: Step) -> Iterator[tuple[str, str]]:
    """The evidence, as short headings with their texts."""
    point = ", ".join(f"{name} = {value}" for name, value in own.counterexample.items())
    sides = f"the left side is {own.values[0]} and the right {own.values[1]}" if len(own.values) == 2 else ""
    found = (
        ("read as", own.reading),
        *(("using", x) for x in own.uses),
        ("assuming", ", ".join(own.assumes)),
        ("at" if point else "values", ", ".join(filter(None, (point, sides)))),
        ("repair", own.repair),
    )
    return (pair for pair in found if pair[1])


def summary(review: Review) -> str:
    def tally(noun: str, own: Sequence[Display]) -> str:
        found = Counter(x.status for x in own)
        listed = ", ".join(f"{found[x]} {x}" for x in STATUSES if found[x] or x == "error")
        return f"{counted(len(own), noun)}: {listed}"

    displays = tally("display", review.displays) if review.displays else "No displayed formula was found"
    return displays + (f"; {tally('table', review.tables)}" if review.tables else "")
