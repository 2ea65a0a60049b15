"""What a report says of the paper as a whole: the counts, the findings, and each theorem's standing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from string import ascii_lowercase
from typing import NamedTuple

from symrep.audit import consequences
from symrep.audit.consequences import Standing
from symrep.audit.results import Result
from symrep.audit.survey import Survey
from symrep.files.derivation import Claim, Finding, Unchecked
from symrep.formula.phrases import counted, joined, listed
from symrep.reporting.document import Block, Column, Grid, Heading, Styled, Text
from symrep.reporting.evidence import cell_counts, point, tallied, verdict_text
from symrep.reporting.phrasing import Phrasing, best_repair

#: The classes of findings in order of consequence, with their headings.
CLASSES = {
    "result": "Findings that change a result",
    "slip": "Slips that leave the conclusions unchanged",
    "modelling": "Remarks",
    "other": "Other divergences",
    "copy": "Possibly from the copy, and not counted as faults",
    "unmet": "Not established in this run",
}
_VERDICTS = {
    "proved": "proved",
    "conditional": "true where defined",
    "refuted": "false as read here",
    "doubtful": "false but possibly garbled in the copy",
    "vacuous": "about cases that never arise",
    "undecided": "undecided",
}


class Found(NamedTuple):
    """A finding's words, and the entries that it is about."""

    text: Text
    ids: tuple[str, ...]


def tally(survey: Survey) -> str:
    """What was checked of the paper's own. Corrections and asides do not count."""
    printed = [x for x in survey.results.values() if x.entry.about.printed]
    claims = [
        "doubtful" if x.id in survey.doubtful else x.status for x in printed if isinstance(x.entry, Claim)
    ]
    cells = [cell for x in printed if x.table for cell in x.table.cells]
    sentences = []
    if claims:
        sentences.append(f"Statements of the paper checked: {len(claims)} ({tallied(claims, _VERDICTS)}).")
    if empty := [x.entry.about.where or x.id for x in printed if x.status == "vacuous"]:
        sentences.append(f"The cases that never arise: {'; '.join(empty)}.")
    if cells:
        sentences.append(
            f"Printed numbers recomputed, with any repeats: {len(cells)} ({cell_counts(cells)})."
        )
    if survey.faults:
        again = any(survey.faults.values()) * " What repeats a fault, or follows from it, is counted with it."
        sentences.append(f"Distinct faults: {len(survey.faults)}.{again}")
    return " ".join(sentences) or "No claim was checked and no number recomputed."


def findings(words: Phrasing) -> dict[str, list[Found]]:
    """The file's findings, and a sentence for each fault that they leave out, by class."""
    results, written = words.survey.results, words.survey.derivation.findings
    classes: dict[str, list[Found]] = {name: [] for name in CLASSES}
    for finding in written:
        unmet = consequences.unmet(finding, results)
        ids = () if unmet else (*dict(finding.evidence), *finding.see)
        classes["unmet" if unmet else finding.class_].append(Found(_finding(words, finding, unmet), ids))
    standings = consequences.theorems(results, words.survey.doubtful)
    for result in consequences.uncited(written, results):
        name = consequences.weight(result.id, standings) or "other"
        classes[name].append(Found(_divergence(words, result), (result.id,)))
    return {name: found for name, found in classes.items() if found}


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


def numbered(words: Phrasing) -> dict[str, str]:
    """The label of each refuted entry's fault: its finding's number, with a letter if that has several."""
    faults = dict(words.survey.faults)
    labels: dict[str, str] = {}
    for number, finding in enumerate((x for found in findings(words).values() for x in found), 1):
        own = {id: faults.pop(id) for id in finding.ids if id in faults}
        for place, (first, others) in enumerate(own.items()):
            letter = ascii_lowercase[place % 26] * (place // 26 + 1) * (len(own) > 1)
            labels |= dict.fromkeys((first, *others), f"{number}{letter}")
    return labels


def standings(words: Phrasing) -> Iterator[Block]:
    rows: list[tuple[Text, ...]] = []
    numbers = numbered(words)
    for _, entry in words.labelled:
        if entry.about.kind == "theorem" and entry.about.printed:
            if isinstance(entry, Unchecked):
                rows.append((words.title(entry), verdict_text("not settled"), words.prose(entry.reason)))
            else:
                own = words.survey.standing(entry.id)
                reading = (" ", *words.prose(entry.about.reading)) if entry.about.added else ()
                why = (*grounds(words, entry.id, own, numbers), *reading)
                rows.append((words.title(entry), verdict_text(own.outcome), why))
    if rows:
        yield Heading(("The main statements",), anchor="theorems")
        yield Grid(
            (Column(("Statement",), 17.6), Column(("Standing",), 8.3), Column(("Grounds",), 17)), tuple(rows)
        )


def grounds(words: Phrasing, id: str, standing: Standing, numbers: Mapping[str, str]) -> Text:
    """Why a theorem stands as it does."""
    results, is_doubtful = words.survey.results, id in words.survey.doubtful
    own = {"conditional": "Proved where it is defined", "vacuous": "Its assumptions contradict each other"}
    status = "False in the copy, but perhaps not in print" if is_doubtful else own.get(results[id].status)
    parts: list[Text] = [(status or results[id].status.capitalize(), " [", *words.ref(id), "]")]
    fixed = consequences.corrections(id, results)
    if standing.needs:
        parts = [("Proved if ", *listed(standing.needs), " [", *words.refs((id, *fixed)), "]")]
    elif results[id].status == "refuted" and fixed:
        parts.append(("A corrected form is proved [", *words.refs(fixed), "]"))
    if (
        met := list(dict.fromkeys(y for x, y in numbers.items() if x in standing.broken))
    ) and not is_doubtful:
        named = ("fault " if len(met) == 1 else "faults ", *listed(met))
        parts.append(("The paper’s argument passes through ", *named))
    return (*joined(parts, ". "), ".")
