"""A paper's displays as claims, and as remarks where they cannot be."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from symrep.documents.passages import Passage, Side, is_bare
from symrep.documents.reading import Formula, Reading, is_average, is_condition
from symrep.documents.screening import head
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.tex.atoms import RELATIONS, Atom, Kind, Row, commas

_ASSUMPTION = "this looks like an assumption or a value; if it is, add it to `assume`"
_SUPPOSES = re.compile(
    r"\b(if|for|when|whenever|(?:suppose|assume|provided)(?: that)?)[\s*_]*$", re.IGNORECASE
)
_ENDS_SENTENCE = re.compile(r"[a-z)$]\.\s|\n\s*\n\s*\S")


@dataclass(frozen=True)
class Claim:
    id: str
    passage: Passage
    label: str
    statement: str  # LaTeX
    nodes: tuple[t.Node, ...]
    assume: tuple[str, ...]
    remark: str = ""


@dataclass(frozen=True)
class Remark:
    passage: Passage
    label: str
    reason: str
    latex: str


def entries(reading: Reading) -> Iterator[Claim | Remark]:
    """In the paper's order. A display of which nothing is used makes one remark."""
    chosen: set[str] = set()  # the names that stand for an optimum, and so not for any value
    defining = {entry.passage for entry in reading.definitions.values()}
    for _, group in groupby(reading.displays, lambda passage: passage.math.start):
        display = list(group)
        found = [entry for passage in display for entry in _entries(reading, passage, chosen)]
        remarks = [entry for entry in found if isinstance(entry, Remark)]
        if remarks and remarks == found and defining.isdisjoint(display):
            yield replace(remarks[0], latex=display[-1].math.latex.strip())
        else:
            yield from found


def _entries(reading: Reading, passage: Passage, chosen: set[str]) -> Iterator[Claim | Remark]:
    if reason := _why_not_claimed(reading, passage, chosen):
        yield Remark(passage, passage.label, reason, _as_printed(passage.sides))
        return
    for side in passage.sides:
        if side.reason:
            yield Remark(passage, side.label or passage.label, side.reason, side.latex)
    for run in _runs(reading, passage):
        if all(is_bare(side.atoms) for side, _ in run):
            yield Remark(passage, passage.label, _ASSUMPTION, _as_printed([side for side, _ in run]))
        else:
            yield from _claims(reading, passage, run)


def _as_printed(sides: list[Side]) -> str:
    return " ".join([sides[0].latex, *(f"{RELATIONS[side.relation]} {side.latex}" for side in sides[1:])])


def _why_not_claimed(reading: Reading, passage: Passage, chosen: set[str]) -> str:
    formulas = [reading.side(side) for side in passage.sides]
    names = {symbol.name for formula in formulas if formula for symbol in formula.node.free}
    found = head(passage)
    if any(side.atoms and side.atoms[0].text in ("min", "max") and side.reason for side in passage.sides):
        chosen.update(names if found and not found[1] else ())
        return "an optimum is claimed with first(...) or minimum(...), or checked in a [[table]]"
    if optimal := sorted(name for name in names if name in chosen or "star" in name):
        return f"it is about {optimal[0]}, which stands for one particular value"
    if is_condition(passage):
        return _ASSUMPTION
    if (
        is_average(passage)
        and formulas[0]
        and isinstance(formulas[0].node, t.Sym)
        and formulas[0].node.name not in reading.definitions
    ):
        return f"{formulas[0].node} is kept as a parameter; to use this formula for it, put it under [define]"
    if any(side.reason for side in passage.sides):
        return ""
    parts = t.walk(*(formula.node for formula in formulas if formula))
    unknown = any(
        isinstance(x, t.Diff) and isinstance(x.body, t.Apply) and x.body.name not in reading.definitions
        for x in parts
    )
    if unknown and passage.sides[-1].latex == "0":
        return "this looks like a condition for an optimum, not like an identity"
    if len(formulas) == 1 and formulas[0] and isinstance(formulas[0].node, t.Expr):
        return "it states nothing by itself"
    left = (
        formulas[0].node if formulas[0] and passage.sides[1:] and passage.sides[1].relation == "=" else None
    )
    if isinstance(left, t.Sym | t.Apply) and left.name not in reading.definitions:
        return f"{left.name} is left unknown; to use this formula for it, put it under [define]"
    return ""


Run = list[tuple[Side, Formula]]


def _runs(reading: Reading, passage: Passage) -> list[Run]:
    """The readable stretches of a chain. Between two equals signs, an unread side is stepped over."""
    runs: list[Run] = [[]]
    for side, after in zip(passage.sides, (*passage.sides[1:], None), strict=True):
        if formula := reading.side(side):
            runs[-1].append((side, formula))
        elif after and not side.relation == after.relation == "=":
            runs.append([])
    return [run for run in runs if len(run) > 1 or (run and isinstance(run[0][1].node, t.Prop))]


def _claims(reading: Reading, passage: Passage, run: Run) -> Iterator[Claim]:
    """A chain step by step, and what each of its numbered lines says."""
    conditions = [*_supposed(reading, passage), *_side_conditions(reading, passage)]
    own = next((entry for entry in reading.definitions.values() if entry.passage is passage), None)
    left = run[0][1].node
    remark = ""
    if not own and head(passage) and isinstance(left, t.Sym | t.Apply) and left.name in reading.definitions:
        first = reading.definitions[left.name].passage
        origin = f"({first.label})" if first.label else f"the one on {reading.place(first)}"
        remark = (
            f"A second formula for {left.name}, compared with {origin}. If it is a new quantity, define it."
        )

    def claim(id: str, label: str, sides: Run) -> Claim:
        latex = " ".join(
            f"{RELATIONS[side.relation]} {f.latex}" if i else f.latex for i, (side, f) in enumerate(sides)
        )
        nodes = tuple(formula.node for formula in (*(f for _, f in sides), *conditions))
        return Claim(id, passage, label, latex, nodes, tuple(f.latex for f in conditions), remark)

    stem = _id(reading, passage, passage.label)
    if own:
        run = run[1:]
    results = [(side, formula) for side, formula in run[1:] if side.label]
    if own or len(run) <= 2 or any(side.relation != "=" for side, _ in run[1:]):
        if len(run) > 1 or not own:
            whole = not own and any(side.label for side in passage.sides)
            part = "steps" if own or len(run) > 2 else "part"
            yield claim(stem if whole or not passage.label else f"{stem}-{part}", passage.label, run)
        return
    yield claim(f"{stem}-steps" if passage.label else stem, passage.label, run)
    for side, formula in results:
        yield claim(_id(reading, passage, side.label), side.label, [run[0], (side, formula)])


def _id(reading: Reading, passage: Passage, label: str) -> str:
    text = f"eq-{label}" if label else reading.place(passage)
    return re.sub(r"[^A-Za-z0-9.']+", "-", text).strip("-")


def _supposed(reading: Reading, passage: Passage) -> Iterator[Formula]:
    """The condition in the sentence that leads to a display, as in "If $K > 0$ then"."""
    start, text = passage.math.start, reading.paper.text
    first, last = (
        bisect(reading.asides, at, key=lambda aside: aside.math.end) for at in (start - 120, start)
    )
    for aside in reading.asides[first:last]:
        if not aside.conditions and _SUPPOSES.search(reading.before(aside)):
            between = text[aside.math.end - 1 : start].rstrip()
            if not _ENDS_SENTENCE.search(between) and "$$" not in between and r"\end{" not in between:
                yield from _statement(reading, _joined(aside))


def _joined(passage: Passage) -> Row:
    relations = [(Atom(Kind.RELATION, side.relation, 0, 0),) * bool(side.relation) for side in passage.sides]
    return tuple(
        atom
        for relation, side in zip(relations, passage.sides, strict=True)
        for atom in (*relation, *side.atoms)
    )


def _side_conditions(reading: Reading, passage: Passage) -> Iterator[Formula]:
    r"""The conditions printed beside a formula. n = 1, 2, \dots, k gives n >= 1 and n <= k."""
    items = [part for row in passage.conditions for part in commas(row) if part]
    variable: Row = ()
    for index, item in enumerate(items):
        rest = items[index + 1 : index + 4]
        if item[1:2] and item[1].text == "=" and any(later[0].is_mark("dots") for later in rest):
            variable = item[:1]
            item = (item[0], Atom(Kind.RELATION, ">=", 0, 0), *item[2:])
        elif index and items[index - 1][0].is_mark("dots") and not any(x.kind is Kind.RELATION for x in item):
            item = (*variable, Atom(Kind.RELATION, "<=", 0, 0), *item)
        yield from _statement(reading, item)


def _statement(reading: Reading, atoms: Row) -> Iterator[Formula]:
    try:
        formula = reading.formula(atoms)
    except InputError:
        return
    if isinstance(formula.node, t.Prop):
        yield formula
