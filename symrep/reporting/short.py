"""The short report: the verdict, each distinct fault once, the theorems' standings, and the numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from symrep.audit import consequences
from symrep.audit.results import Result
from symrep.files.derivation import Claim, TableEntry, Unchecked
from symrep.formula import tree as t
from symrep.formula.phrases import counted, joined, listed
from symrep.reporting.changes import changed
from symrep.reporting.claims import Definitions
from symrep.reporting.document import (
    Block,
    Column,
    Display,
    Grid,
    Heading,
    Items,
    Math,
    Paragraph,
    Styled,
    Text,
)
from symrep.reporting.evidence import cell_counts, is_plausible, lead, numeral, point, sentence, witness
from symrep.reporting.examples import examples
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.summary import CLASSES, findings, numbered, standings, tally

_GUIDE = (
    "Each formula was checked as it is set here, with some abbreviations of ours, so compare it with the "
    "paper. Where a correction changes part of a formula, that part is in colour. Labels in square brackets "
    "refer to any figures (F) and examples (E) below, and otherwise to a separate supplement, which has "
    "every statement checked, with its proof or counterexample."
)
_RELATIVE = re.compile(r"(before|after|in|at)\b")
_SOUND = "No claim or table of the paper was shown to be wrong."


def short(words: Phrasing) -> Iterator[Block]:
    derivation = words.survey.derivation
    body = [*_findings(words), *standings(words), *_tables(words), *examples(words)]
    yield Heading(("Verdict",), anchor="verdict")
    yield Paragraph(words.prose(derivation.summary) or (_verdict(words),))
    yield Paragraph((tally(words.survey),))
    yield Paragraph(lead("Made from", *words.prose(derivation.source), " " * bool(derivation.source), _GUIDE))
    unchecked = [x for _, x in words.labelled if isinstance(x, Unchecked) and x.about.kind != "theorem"]
    named = [(*words.prose(x.about.title or x.reason), _located(x.about.where, ", ")) for x in unchecked]
    open_ = [x.id for x in words.survey.results.values() if x.status == "undecided"]
    named += [("Neither proved nor refuted: ", *words.refs(open_))] * bool(open_)
    yield Paragraph(
        lead("Not checked", *joined((*named, ("Anything that the supplement does not list",)), ". "), ".")
    )
    if explained := list(_meanings(words, [*body, Paragraph(words.prose(derivation.summary))])):
        yield Paragraph(lead("Symbols", *joined(explained, "; "), "."))
    if derivation.note:
        yield Paragraph(words.prose(derivation.note))
    yield from body


def _located(where: str, before: str) -> str:
    return where and before + (where if _RELATIVE.match(where) else f"in {where}")


def _verdict(words: Phrasing) -> str:
    if not (number := len(words.survey.faults)):
        return _SOUND
    results = words.survey.results.values()
    outcomes = [words.survey.standing(x.id).outcome for x in results if x.entry.about.kind == "theorem"]
    false = (
        f" Lemmas and theorems that are false as printed: {outcomes.count('false as printed')} of "
        f"{len(outcomes)}."
    )
    return f"The check found {counted(number, 'distinct fault')}." + false * bool(outcomes)


def _names_in(value: Any) -> Iterator[str]:
    """Those of the symbols and functions in any blocks."""
    if isinstance(value, t.Node):
        yield from (*value.applied, *(x.name for x in value.free))
    elif isinstance(value, Math):
        yield from _names_in(value.node)
    elif is_dataclass(value):
        yield from (name for field in fields(value) for name in _names_in(getattr(value, field.name)))
    elif isinstance(value, tuple | list):
        yield from (name for part in value for name in _names_in(part))


def _meanings(words: Phrasing, body: Iterable[Block]) -> Iterator[Text]:
    derivation, used = words.survey.derivation, set(_names_in(list(body)))
    theory = derivation.theory
    for name, meaning in derivation.meanings.items():
        if name in used:
            known = theory.functions.get(name) or theory.named.get(name)
            yield (
                t.Apply(name, known.params) if known else theory.scope.symbols[name],
                ", ",
                *words.prose(meaning),
            )


def _findings(words: Phrasing) -> Iterator[Block]:
    yield Heading(("Findings",), anchor="findings")
    derivation, numbers = words.survey.derivation, numbered(words)
    definitions, waiting, number = Definitions(derivation.theory, ()), dict(words.survey.faults), 0
    definitions.placed.update(derivation.theory.random.keys() & derivation.meanings.keys())
    for name, found in findings(words).items():
        if name != "other" or number:
            yield Heading((CLASSES[name],), 2)
        for text, ids in found:
            yield Items((text,), number := number + 1)
            for id in (x for x in ids if x in waiting):
                yield from _fault(words, words.survey.results[id], numbers[id], waiting.pop(id), definitions)
    if not number:
        yield Paragraph((_SOUND,))


def _fault(
    words: Phrasing, result: Result, number: str, others: tuple[str, ...], definitions: Definitions
) -> Iterator[Block]:
    entry, results = result.entry, words.survey.results
    own, title = words.place(entry), words.prose(entry.about.title)
    named = Styled("strong", (f"Fault {number}{_located(own, ', ')}.",))
    claimed = ("What the paper claims: ", *title, ". ") if entry.about.kind == "theorem" else (*title, ". ")
    heading = (named, " ", *(claimed if title else ()))
    if isinstance(entry, Claim):
        yield from _wrong_claim(words, result, entry, heading, definitions)
    else:
        yield Paragraph((*heading, *_wrong_cell(result, entry)), 1)
    places = dict.fromkeys(words.place(results[id].entry) for id in others)
    if apart := [
        f"the passage {x}" if _RELATIVE.match(x) else x
        for x in places
        if x and not (own and x.startswith(own))
    ]:
        yield Paragraph(("Counted with this fault: ", *listed(apart, "; ", None), "."), 1, trails=True)


def _wrong_claim(
    words: Phrasing, result: Result, claim: Claim, heading: Text, definitions: Definitions
) -> Iterator[Block]:
    results, problem = words.survey.results, claim.problem
    link = result.links[result.first_break - 1] if result.first_break else None
    printed, verdict = (link.statement, link.verdict) if link else (problem.statement, result.verdict)
    own = problem.assumptions[len(words.survey.derivation.assumptions) :]
    given: Text = (", assuming that ", *listed(own)) if own else ()
    yield Paragraph((*heading, "We checked it in this form", *given, ":"), 1, leads=True)
    yield Display(Math(printed), 1)
    needs = consequences.further_hypotheses(claim.id, results)
    fixed = next((results[id].entry for id in consequences.corrections(claim.id, results) if not needs), None)
    mended = [_first_step(fixed.problem.statement)] if isinstance(fixed, Claim) else []
    yield from definitions.needed_by(printed, *own, *needs, *mended, depth=1)
    if claim.about.reading:
        yield Paragraph(lead("Reading", *words.prose(claim.about.reading)), 1)
    used = problem.theory.used_by(printed, *own)
    values = witness(verdict, printed, {*used.symbols, *used.functions})
    yield Paragraph(tuple(Math(x, theory=used) if isinstance(x, t.Node) else x for x in values), 1)
    if needs:
        yield Paragraph(lead("Correction", "It is true if ", *listed(needs), "."), 1)
    elif isinstance(fixed, Claim):
        more = [x for x in fixed.problem.assumptions if x not in problem.assumptions]
        title = words.prose(fixed.about.title) or ("This is proved",)
        yield Paragraph(
            lead("Correction", *title, *((", assuming that ", *listed(more)) if more else ()), ":"),
            1,
            leads=True,
        )
        yield Display(
            Math(mended[0], changed(mended[0], _replaced_by(mended[0], printed, problem.statement))), 1
        )
    elif (repair := next(filter(is_plausible, result.repairs or ()), None)) and not _is_a_choice(
        words, claim
    ):
        yield Paragraph(lead("Possible correction", *sentence(repair.parts)), 1)


def _is_a_choice(words: Phrasing, claim: Claim) -> bool:
    """Where a paper is inconsistent, only its author knows which side to change."""
    return any(
        x.class_ == "modelling" and claim.id in dict(x.evidence) for x in words.survey.derivation.findings
    )


def _replaced_by(mended: t.Prop, link: t.Prop, whole: t.Prop) -> t.Prop:
    """What a correction stands in for: the false step, or the chain from its start to that step's end."""
    if isinstance(whole, t.Chain) and isinstance(link, t.Compare) and mended.children[0] is whole.terms[0]:
        return t.Compare(link.op, whole.terms[0], link.rhs)
    return link


def _first_step(statement: t.Prop) -> t.Prop:
    """A corrected chain may go on to further forms, which belong to the supplement."""
    return statement.links[0] if isinstance(statement, t.Chain) and statement.ops[0] == "=" else statement


def _wrong_cell(result: Result, entry: TableEntry) -> Text:
    cell = next(x for x in (result.table.cells if result.table else ()) if x.status == "differs")
    column = entry.table.columns[cell.column]
    at = (*entry.table.inputs[cell.row], *column.values)
    place: Text = ("At ", *point(at), ", ") if at else ()
    return (
        *place,
        column.formula,
        " is ",
        *numeral(cell.rounded),
        ", and the paper has ",
        *numeral(cell.printed),
        ".",
    )


def _tables(words: Phrasing) -> Iterator[Block]:
    rows = tuple(
        (
            (*words.title(x.entry), " [", *words.ref(x.id), "]"),
            (f"{len(x.table.cells)}: {cell_counts(x.table.cells)}",),
        )
        for x in words.survey.results.values()
        if x.table and x.entry.about.printed
    )
    if rows:
        yield Heading(("Printed numbers",), anchor="numbers")
        yield Grid((Column(("Table",), 25), Column(("Numbers recomputed",), 18.9)), rows)
