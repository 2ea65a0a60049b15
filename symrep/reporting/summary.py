"""A report's opening: the findings, what becomes of each theorem, and the numerical examples."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby

from symrep.audit import consequences
from symrep.audit.consequences import Standing
from symrep.audit.derivation import Claim, Example, Finding
from symrep.audit.results import Result
from symrep.formula.tree import First, Minimum
from symrep.reporting.document import (
    Block,
    Column,
    Grid,
    Heading,
    Items,
    Paragraph,
    Ref,
    Styled,
    Text,
    counted,
    joined,
)
from symrep.reporting.evidence import cell_counts, numeral, point, sentence, verdict_text
from symrep.reporting.phrasing import Phrasing, best_repair, missing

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
        yield Paragraph(("Nothing that was checked was shown to be wrong.",))
    open_ = [x.id for x in words.survey.results.values() if x.status == "undecided"]
    if open_:
        yield Paragraph(("Neither proved nor refuted: ", *words.refs(open_), "."))
    yield from _theorems(words)
    yield from _examples(words)


def tally(results: Mapping[str, Result]) -> str:
    """How many claims and cells were checked, and with what verdicts."""

    def verdicts(group: list[Result]) -> str:
        counts = Counter[str](result.status for result in group)
        if len(counts) == 1:
            return "all " * (len(group) > 1) + group[0].status
        return ", ".join(f"{counts[status]} {status}" for status in _STATUSES if counts[status])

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
    return " ".join(sentences) or "The file has no claims and no tables."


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
        parts.append(
            (
                f"the paper’s argument has {'refuted steps' if standing.broken[1:] else 'a refuted step'}: ",
                *steps,
                *((" (corrected in ", *words.refs(fixed), ")") if fixed else ()),
            )
        )
    return (*joined(parts, "; "), ".")


def _examples(words: Phrasing) -> Iterator[Block]:
    examples = [(label, entry) for label, entry in words.labelled if isinstance(entry, Example)]
    if not examples:
        return
    yield Heading(("Numerical examples",), anchor="examples")
    optima = (
        Column((heading,), 6.6, True)
        for heading in ("printed", "by the printed formula", "by the right formula")
    )
    columns = (Column((), 2.3), Column(("Example",), 18.8), *optima)
    remarks: dict[str, int] = {}
    rows = tuple(((label,), words.title(x), *_optima(words, x, remarks)) for label, x in examples)
    yield Grid(columns, rows, (((), 2), (("The optimum",), 3)))
    for rules, group in groupby(examples, lambda pair: (pair[1].as_printed, pair[1].corrected)):
        first, *later = (label for label, _ in group)
        right = ("; the right one takes ", *_rule(rules[1])) if rules[1] is not rules[0] else ()
        span = f"{first}–{later[-1]}" if later else first
        yield Paragraph((f"{span}: the printed rule takes ", *_rule(rules[0]), *right, "."), small=True)
    for remark, number in remarks.items():
        yield Paragraph((f"({chr(ord('a') + number % 26)})\xa0", *sentence((remark,))), small=True)
    for label, x in examples:
        for prose in filter(None, (x.about.reading, x.about.note)):
            yield Paragraph((f"{label}: ", *words.prose(prose)), small=True)


def _rule(rule: First | Minimum) -> Text:
    if isinstance(rule, First):
        return ("the first ", rule.var, " with ", rule.body)
    return ("the ", rule.var, " at which ", rule.body, " is least")


def _optima(words: Phrasing, example: Example, remarks: dict[str, int]) -> Iterator[Text]:
    """The three optima of an example. Those that are not the right one are marked."""
    right = words.survey.optimum(example, example.corrected)

    def shown(text: str) -> Text:
        return (Styled("bad", numeral(text)),) if right.text not in ("", text) else numeral(text)

    yield shown(example.printed) if example.printed else ("–",)
    for found in (words.survey.optimum(example, example.as_printed), right):
        text = shown(found.text) if found.text else missing("unknown")
        if found.note:
            text += (f"\xa0({chr(ord('a') + remarks.setdefault(found.note, len(remarks)) % 26)})",)
        yield text
