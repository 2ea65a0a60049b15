"""How a report names a file's entries, and its prose with the placeholders filled in from the run."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from symrep.audit.quantities import Computed
from symrep.audit.results import Result
from symrep.audit.survey import Survey
from symrep.files import derivation as d
from symrep.files.prose import Mention, Number, Prose
from symrep.formula.phrases import joined
from symrep.reporting.document import Inline, Ref, Styled, Text
from symrep.reporting.evidence import is_plausible, numeral, point

_LETTERS = {
    d.Claim: "C",
    d.TableEntry: "T",
    d.DefinitionEntry: "D",
    d.Example: "E",
    d.Figure: "F",
    d.Unchecked: "U",
}


@dataclass(frozen=True)
class Phrasing:
    survey: Survey

    @cached_property
    def labelled(self) -> tuple[tuple[str, d.Entry], ...]:
        """Each entry with its label in the report: C1, C2, ... for claims, T1 for a table, and so on."""
        counts: Counter[str] = Counter()
        labels = []
        for entry in self.survey.derivation.entries:
            letter = _LETTERS[type(entry)]
            counts[letter] += 1
            labels.append((f"{letter}{counts[letter]}", entry))
        return tuple(labels)

    @cached_property
    def _by_id(self) -> dict[str, tuple[str, d.Entry]]:
        return {entry.id: (label, entry) for label, entry in self.labelled}

    def label(self, id: str) -> str:
        return self._by_id[id][0]

    def ref(self, id: str) -> Text:
        return self.link(*self._by_id[id])

    def link(self, label: str, entry: d.Entry) -> Text:
        """The label, as a link if the entry has a block of its own."""
        return (label,) if isinstance(entry, d.Unchecked | d.Example) else (Ref((label,), label),)

    def refs(self, ids: Iterable[str]) -> Text:
        """Links to entries, each once and in the order of the file."""
        wanted = set(ids)
        return joined(self.ref(id) for id in self._by_id if id in wanted)

    def place(self, entry: d.Entry) -> str:
        """What the paper calls an entry; a correction says that it is one."""
        if entry.about.corrects:
            original = self._by_id[entry.about.corrects][1]
            place = entry.about.where or self.place(original) or original.id
            return place.removesuffix(" corrected") + " corrected"
        return entry.about.where or ("" if entry.about.title else entry.id)

    def name(self, id: str) -> Text:
        """An entry in a sentence, as in "(10) [C7]"."""
        return (self.place(self._by_id[id][1]) or id, "\xa0[", *self.ref(id), "]")

    def title(self, entry: d.Entry) -> Text:
        aside = (Styled("quiet", ("(added\xa0here)",)),) if entry.about.kind == "aside" else ()
        place = self.place(entry)
        if entry.about.where and re.match(r"[a-z]{3,}\b", place):
            place = place[0].upper() + place[1:]
        return joined(
            filter(
                None, ((Styled("strong", (place,)),) if place else (), self.prose(entry.about.title), aside)
            ),
            "\u2003",
        )

    def prose(self, prose: Prose) -> Text:
        text: list[Inline] = []
        for part in prose:
            if isinstance(part, Number):
                text += computed(self.survey.number(part))
            else:
                text += self._mention(part) or missing("none found") if isinstance(part, Mention) else (part,)
        return tuple(text)

    def _mention(self, mention: Mention) -> Text:
        entry = self._by_id[mention.id][1]
        if isinstance(entry, d.Example):
            if mention.option == "printed":
                return numeral(entry.printed) if entry.printed else ()
            rule = entry.as_printed if mention.option == "as_printed" else entry.corrected
            found = self.survey.optimum(entry, rule)
            return computed(Computed(found.text) if found.text else found)
        result = self.survey.results[mention.id]
        match mention.what:
            case "verdict":
                return (result.status,)
            case "standing":
                return (f"is {self.survey.standing(mention.id).outcome}",)
            case "counterexample":
                return point(result.verdict.counterexample)
            case "weakest":
                return () if result.verdict.weakest is None else (result.verdict.weakest,)
            case "repair":
                return best_repair(result)
        return _of_cells(result, mention)


def best_repair(result: Result) -> Text:
    """The first repair found, as a phrase inside a sentence."""
    own = list(filter(is_plausible, result.repairs or ()))
    edits = (edit for found in (own, *result.column_repairs.values()) for edit in found)
    return next((joined((change.parts for change in edit.changes), last=" and ") for edit in edits), ())


def _of_cells(result: Result, mention: Mention) -> Text:
    if result.table is None:
        return missing("not computed")
    cells = result.table.cells
    if mention.what == "cells":
        if mention.option == "explained":
            return (str(sum(len(found[0].explained) for found in result.column_repairs.values() if found)),)
        wanted = ("match", "last-digit") if mention.option == "agree" else (mention.option,)
        return (str(sum(not mention.option or cell.status in wanted for cell in cells)),)
    differing = tuple(cell for cell in cells if cell.status == "differs")
    for cell in cells[int(mention.option) - 1 :] if mention.option else differing or cells:
        return (
            numeral(cell.printed)
            if mention.what == "printed"
            else computed(Computed(cell.rounded, "" if cell.rounded else cell.note))
        )
    return missing("no such cell")


def computed(found: Computed) -> Text:
    if not found.text:
        return missing(f"not computed: {found.note}")
    return (*numeral(found.text), *([f" ({found.note})"] if found.note else []))


def missing(why: str) -> Text:
    return (Styled("open", (f"[{why}]",)),)
