"""A derivation as an author would set it: lemmas and a theorem with proofs, in sentences.

In a step's proof, {role} stands for a derived quantity, and [id] for a reference to a step or a definition.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from symrep.formula import tree as t
from symrep.formula.phrases import joined, listed
from symrep.formula.tree import OO, Node
from symrep.models.derivation.account import Equation, Fact, Item, Remark, Section, Step, Words
from symrep.models.derivation.cycle import Cycle

#: The most nodes of a formula that stays in the line.
_INLINE = 16


@dataclass(frozen=True)
class Reference:
    label: str
    #: "Lemma" or "Theorem", or "" for an equation.
    kind: str


@dataclass(frozen=True)
class Display:
    formula: Node
    #: It is numbered only if it has a label.
    label: str = ""
    ending: str = ""


Prose = tuple[str | Node | Reference | Display, ...]


@dataclass(frozen=True)
class Passage:
    """A paragraph, which may have a `title` or, with a `kind`, be a result and its proof."""

    text: Prose
    title: str = ""
    kind: str = ""
    labels: tuple[str, ...] = ()
    proof: Prose = ()


def manuscript(
    cycle: Cycle, items: Sequence[Item], statuses: Mapping[str, str]
) -> Iterator[Section | Passage]:
    writer = _Writer(cycle, [x for x in items if isinstance(x, Step)], statuses)
    for kind, group in groupby(items, _kind):
        own = list(group)
        steps = [x for x in own if isinstance(x, Step)]
        if kind == "Theorem":
            yield writer.result(steps)
        elif kind == "Lemma":
            yield from (writer.result([step]) for step in steps)
        elif kind == "running":
            yield Passage(_in_a_row([writer.sentence(x) for x in own if isinstance(x, Step | Equation)]))
        elif kind == "Remark":
            yield Passage(joined((_spoken(x.words) for x in own if isinstance(x, Remark)), " "))
        else:
            for item in own:
                if isinstance(item, Section | Fact):
                    yield item if isinstance(item, Section) else Passage(_spoken(item.words), item.name)


def _kind(item: Item) -> str:
    if isinstance(item, Step | Equation):
        return getattr(item, "kind", "") or "running"
    return type(item).__name__


class _Writer:
    def __init__(self, cycle: Cycle, steps: Sequence[Step], statuses: Mapping[str, str]) -> None:
        self.cycle, self.statuses = cycle, statuses
        self.kinds = {step.id: step.kind for step in steps}
        self.cited = {label for step in steps for label in re.findall(r"\[(.*?)\]", step.proof)}

    def sentence(self, item: Step | Equation) -> Prose:
        """With no full stop."""
        if isinstance(item, Equation):
            label = f"def-{item.label}"
            return (*_spoken(item.words), " ", self.shown(item.formula, label))
        claim, last, status = item.problem.statement, item.words[-1], self.statuses[item.id]
        warning = f" [this step is {status}]" * (status != "proved")
        if isinstance(last, str) and last.endswith(":") and not _is_a_formula(claim):
            return (*_spoken((*item.words[:-1], last[:-1])), warning)
        if isinstance(claim, t.Compare):
            return (*_spoken(item.words), warning, " ", self.shown(claim, item.id * (not item.kind)))
        return (*_spoken(item.words), warning, " ", *(_set(x) for x in _said(claim)))

    def shown(self, formula: Node, label: str) -> str | Node | Display:
        return Display(formula, label) if label in self.cited else _set(formula)

    def result(self, steps: Sequence[Step]) -> Passage:
        premises = dict.fromkeys(x.id for step in steps for x in step.rests_on if x.kind == "Lemma")
        marks = [f"({chr(ord('a') + index)}) " * bool(steps[1:]) for index in range(len(steps))]
        sentences: list[Prose] = [(mark, *self.sentence(x)) for mark, x in zip(marks, steps, strict=True)]
        if steps[0].kind == "Theorem" and premises:
            cited = listed(Reference(id, "Lemma") for id in premises)
            sentences.insert(0, ("Let the conditions of ", *cited, " hold"))
        proofs = ((mark, *self.filled(x.proof)) for mark, x in zip(marks, steps, strict=True))
        labels = tuple(step.id for step in steps)
        return Passage(_in_a_row(sentences), "", steps[0].kind, labels, joined(proofs, " "))

    def filled(self, template: str) -> Iterator[str | Node | Reference]:
        for piece in re.split(r"(\[.*?\]|\{.*?\})", template):
            name = piece[1:-1]
            if piece.startswith("["):
                yield Reference(name, self.kinds.get(name, ""))
            elif piece.startswith("{"):
                yield getattr(self.cycle, name) if name in ("N", "T") else self.cycle(name)
            else:
                yield piece


def _is_a_formula(claim: Node) -> bool:
    return isinstance(claim, t.Compare) or (isinstance(claim, t.And) and all(map(_is_a_formula, claim.parts)))


def _set(part: str | Node) -> str | Node | Display:
    """In the line, if it is short and flat."""
    if isinstance(part, str):
        return part
    is_tall = any(isinstance(x, t.Sum | t.Product | t.Integral) for x in t.walk(part))
    is_tall |= any(isinstance(x, t.Div) and x.size > 9 for x in t.walk(part))
    return Display(part) if part.size > _INLINE or is_tall else part


def _in_a_row(sentences: Sequence[Prose]) -> Prose:
    """Each ends in a full stop, unless the next carries it on. A display holds its own punctuation."""
    row: list[str | Node | Reference | Display] = []
    for sentence, following in zip(sentences, (*sentences[1:], ("",)), strict=True):
        goes_on = isinstance(following[0], str) and following[0].startswith("and")
        for part in (*sentence, " " if goes_on else ". "):
            if isinstance(part, str) and part[:1] in (",", ".") and isinstance(row[-1], Display):
                row[-1], part = replace(row[-1], ending=part[0]), part[1:]
            row += [part] if part != "" else []
    return tuple(row)


def _spoken(words: Words) -> Words:
    return tuple(x for word in words for x in ((word,) if isinstance(word, str) else _said(word)))


def _said(claim: Node) -> Words:
    """A statement in words, with only its comparisons left as formulas."""
    match claim:
        case t.And(parts) | t.Or(parts):
            return joined(map(_said, parts), last=" and " if isinstance(claim, t.And) else " or ")
        case t.Implies(premise, conclusion):
            return ("if ", *_said(premise), ", then ", *_said(conclusion))
        case t.Iff(left, right):
            return (*_said(left), " if and only if ", *_said(right))
        case t.Monotone(body, var, kind):
            return (body, f" is {kind} in ", var)
        case t.Quantified(body, var, kind, limits):
            within: Words = (" from ", limits[0], " to ", limits[1]) if limits else ()
            return (*_said(body), " for every " if kind == "forall" else " for some ", var, *within)
        case t.Defined(value):
            return (value, " converges" if isinstance(value, t.Sum) and value.hi is OO else " exists")
        case t.Not(t.Defined(t.Sum() as series)):
            return (series, " diverges")
    return (claim,)
