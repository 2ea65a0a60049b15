"""A report's opening: the findings, and what becomes of each theorem."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from symrep.audit import consequences
from symrep.audit.consequences import Standing
from symrep.audit.results import Result
from symrep.files.derivation import Claim, Finding
from symrep.formula.phrases import counted, joined
from symrep.reporting.document import Block, Column, Grid, Heading, Items, Paragraph, Ref, Styled, Text
from symrep.reporting.evidence import cell_counts, point, tallied, verdict_text
from symrep.reporting.phrasing import Phrasing, best_repair

#: The classes of findings in order of consequence, with their headings.
CLASSES = {
    "result": "Changes a result",
    "slip": "Slips that leave the conclusion",
    "modelling": "Modelling inconsistencies",
    "copy": "Possibly an artefact of our copy",
    "other": "Other divergences",
    "unmet": "Not established in this run",
}
_STATUSES = ("proved", "conditional", "refuted", "vacuous", "undecided")


def opening(words: Phrasing) -> Iterator[Block]:
    derivation = words.survey.derivation
    yield Paragraph((tally(words.survey.results),))
    if derivation.note:
        yield Paragraph(words.prose(derivation.note))
    yield Heading(("Findings",), anchor="findings")
    number = 1
    for name, texts in findings(words).items():
        if name != "other" or number > 1:
            yield Paragraph((Styled("strong", (CLASSES[name],)),), leads=True)
        yield Items(tuple(texts), number)
        number += len(texts)
    if number == 1:
        yield Paragraph(("No claim or table of the paper was shown to be wrong.",))
    open_ = [x.id for x in words.survey.results.values() if x.status == "undecided"]
    if open_:
        yield Paragraph(("Neither proved nor refuted: ", *words.refs(open_), "."))
    yield from _theorems(words)


def tally(results: Mapping[str, Result]) -> str:
    """How many claims and cells were checked, and with what verdicts."""

    def verdicts(group: list[Result]) -> str:
        return tallied((result.status for result in group), {status: status for status in _STATUSES})

    printed = [x for x in results.values() if x.entry.about.printed]
    claims = [x for x in printed if isinstance(x.entry, Claim)]
    cells = [cell for x in printed if x.table for cell in x.table.cells]
    ours = [x for x in results.values() if not x.entry.about.printed]
    sentences = []
    if claims:
        sentences.append(f"Claims of the paper checked: {len(claims)} ({verdicts(claims)}).")
    if cells:
        sentences.append(f"Printed numbers recomputed: {len(cells)} ({cell_counts(cells)}).")
    if ours:
        sentences.append(f"Corrected forms and other statements added here: {len(ours)} ({verdicts(ours)}).")
    return " ".join(sentences) or "No claim was checked and no number recomputed."


def findings(words: Phrasing) -> dict[str, list[Text]]:
    """The file's findings, and a sentence for each divergence that they leave out, by class."""
    results, written = words.survey.results, words.survey.derivation.findings
    classes: dict[str, list[Text]] = {name: [] for name in CLASSES}
    for finding in written:
        unmet = consequences.unmet(finding, results)
        classes["unmet" if unmet else finding.class_].append(_finding(words, finding, unmet))
    standings = consequences.theorems(results)
    for result in consequences.uncited(written, results):
        classes[consequences.weight(result.id, standings) or "other"].append(_divergence(words, result))
    return {name: texts for name, texts in classes.items() if texts}


def _finding(words: Phrasing, finding: Finding, unmet: tuple[str, ...]) -> Text:
    text = words.prose(finding.text)
    if unmet:
        got = (
            (*words.ref(id), f" is {words.survey.results[id].status}, not {dict(finding.evidence)[id]}")
            for id in unmet
        )
        return (Styled("quiet", text), " This was not shown: ", *joined(got, "; "), ".")
    refs = words.refs((*dict(finding.evidence), *finding.see))
    source = (
        refs if finding.evidence else joined(filter(None, (("from the text; not computed",), refs)), "; see ")
    )
    return (*text, " ", Styled("quiet", ("[", *source, "]")))


def _divergence(words: Phrasing, result: Result) -> Text:
    text: Text = (Styled("strong", (words.place(result.entry) or result.id,)),)
    if result.status == "vacuous":
        text += (" has assumptions that contradict each other",)
    elif result.table:
        wrong = sum(cell.status == "differs" for cell in result.table.cells)
        text += (f" does not reproduce in {wrong} of its {counted(len(result.table.cells), 'cell')}",)
    else:
        text += (" does not hold as printed",)
        if result.first_break:
            text += (f", from step {result.first_break} of {len(result.links)}",)
    if repair := best_repair(result):
        text += (
            "; this edit comes closest to the printed numbers: "
            if result.table
            else f"; {'that step' if result.repaired_link else 'it'} is proved after this edit: ",
            *repair,
        )
    elif not result.table and 0 < len(result.verdict.counterexample) <= 4:
        text += (": it fails at ", *point(result.verdict.counterexample))
    refs = words.refs((result.id, *consequences.corrections(result.id, words.survey.results)))
    return (*text, ". ", Styled("quiet", ("[", *refs, "]")))


def _theorems(words: Phrasing) -> Iterator[Block]:
    results = words.survey.results
    standings = {
        id: x for id, x in consequences.theorems(results).items() if results[id].entry.about.kind == "theorem"
    }
    if standings:
        yield Heading(("Lemmas and theorems",), anchor="theorems")
        columns = (
            Column((), 2.3),
            Column(("Statement",), 16.4),
            Column(("Standing",), 8.2),
            Column(("Grounds",), 15),
        )
        rows = tuple(
            (words.ref(id), words.title(results[id].entry), verdict_text(x.outcome), grounds(words, id, x))
            for id, x in standings.items()
        )
        yield Grid(columns, rows)


def grounds(words: Phrasing, id: str, standing: Standing) -> Text:
    """Why a theorem stands as it does."""
    results = words.survey.results
    own = {"conditional": "Proved where it is defined", "vacuous": "Its assumptions contradict each other"}
    parts: list[Text] = [(own.get(results[id].status, results[id].status.capitalize()),)]
    if results[id].status == "refuted" and (fixed := consequences.corrections(id, results)):
        parts.append(("it holds as corrected in ", *words.refs(fixed)))
    if standing.broken:
        fixed = tuple(x for other in standing.broken for x in consequences.corrections(other, results))
        steps = joined(
            ((Ref((words.place(results[x].entry) or x,), words.label(x)),) for x in standing.broken),
            last=" and ",
        )
        some = "refuted steps" if standing.broken[1:] else "a refuted step"
        mended = (" (corrected in ", *words.refs(fixed), ")") if fixed else ()
        parts.append((f"the paper’s argument has {some}: ", *steps, *mended))
    return (*joined(parts, "; "), ".")
