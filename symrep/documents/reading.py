"""A paper's passages read with guessed declarations: its definitions, and every side that is algebra."""

from __future__ import annotations

import re
from bisect import bisect
from dataclasses import dataclass, field

from symrep.documents.paper import Paper
from symrep.documents.passages import Passage, Side, is_bare, passages
from symrep.documents.screening import head, screen
from symrep.documents.vocabulary import Head, Vocabulary, guess
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.scope import Scope
from symrep.formula.tex.atoms import Kind, Row, atoms_within, written
from symrep.formula.theory import read

_INTRODUCES = re.compile(r"\b(where|with|let|put|set|denote|define|write|and)\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class Formula:
    """Some atoms as LaTeX for a derivation file, and as they are read."""

    latex: str
    node: t.Node


@dataclass(frozen=True)
class Defined:
    passage: Passage
    side: Side  # the one that is the definition's body
    params: tuple[t.Sym, ...]
    body: Formula


@dataclass
class Reading:
    paper: Paper
    displays: list[Passage]
    asides: list[Passage]  # the inline formulas
    words: Vocabulary
    scope: Scope
    definitions: dict[str, Defined] = field(default_factory=dict)
    _sides: dict[Side, Formula] = field(default_factory=dict)

    def formula(self, atoms: Row) -> Formula:
        latex = written(self.words.disambiguated(atoms))
        return Formula(latex, read(f"${latex or ' '}$", self.scope))

    def side(self, side: Side) -> Formula | None:
        """What a side says, or None after giving it the reason why it is not read."""
        if not side.reason and side not in self._sides:
            try:
                self._sides[side] = self.formula(side.atoms)
            except InputError as error:
                side.reason = error.message
        return None if side.reason else self._sides[side]

    def names(self, *nodes: t.Node) -> list[str]:
        """The names that need a declaration if `nodes` are used, directly or through definitions."""
        found: dict[str, None] = {}
        todo = list(nodes)
        while todo:
            for name in _names(todo.pop()):
                if name not in found:
                    found[name] = None
                    if name in self.definitions:
                        todo += (self.definitions[name].body.node, *self.definitions[name].params)
                    elif name in self.scope.signatures:
                        todo += self.scope.signatures[name].params
        return list(found)

    def place(self, passage: Passage, label: str = "") -> str:
        line = self.paper.place(passage.math.start, passage.lines_down)
        return f"({label}), {line}" if label else line

    def before(self, passage: Passage) -> str:
        return self.paper.text[max(0, passage.math.start - 40) : passage.math.start]


def _names(root: t.Node) -> list[str]:
    """The free symbols, the functions, and the variables of the forms that take a declared one."""
    names = []
    for node in t.walk(root):
        if isinstance(node, t.Apply) or node in root.free:
            names.append(node.fields[0])
        elif isinstance(node, t.Binder) and not isinstance(node, t.Sum | t.Product | t.Integral):
            names.append(node.var.name)
    return names


def is_condition(passage: Passage) -> bool:
    """Whether a passage only compares names and numbers, as an assumption or a parameter's value does."""
    return len(passage.sides) > 1 and all(is_bare(side.atoms) and side.atoms for side in passage.sides)


def is_average(passage: Passage) -> bool:
    """Whether it gives a constant by a sum over other parameters, as r = sum of r_i p_i does."""
    found = head(passage)
    atoms = list(atoms_within(passage.sides[-1].atoms))
    indices = {x.sub[0].text for x in atoms if x.kind is Kind.OPERATOR and x.sub}
    indexed = any(x.kind is Kind.NAME and x.sub and x.sub[0].text in indices for x in atoms)
    return bool(found and not found[1] and indexed and len(passage.sides) == 2)


def read_passages(paper: Paper) -> Reading:
    """Guess a paper's declarations, and find its definitions.

    The guesses rest on the displayed algebra, and then also on each definition that it turns out to need.
    """
    everything = passages(paper)
    screen(everything)
    displays = [passage for passage in everything if passage.math.displayed]
    asides = [passage for passage in everything if not passage.math.displayed]
    inline = [passage for passage in asides if not is_condition(passage)]
    reasons = [(side, side.reason) for passage in everything for side in passage.sides]
    known = [side.atoms for side, reason in reasons if not reason]
    averages = [passage for passage in displays if is_average(passage)]
    evidence = [passage for passage in displays if not is_condition(passage) and passage not in averages]
    implicit: dict[str, Row] = {}
    while True:
        for side, reason in reasons:
            side.reason = reason
        rows = [side.atoms for passage in evidence for side in passage.sides if not side.reason]
        letters = {atom.text for row in rows for atom in atoms_within(row)}
        words = guess(
            rows, heads_of(evidence), [x for x in heads_of(inline + averages) if x[0][0].text in letters]
        )
        words.implicit = implicit
        reading = Reading(paper, displays, asides, words, words.scope(known))
        for passage in _candidates(reading, evidence, inline):
            _define(reading, passage)
        needed = [entry.passage for entry in reading.definitions.values()]
        needed += (passage for passage in averages if _is_in_use(reading, passage))
        varying = _varying(reading, evidence)
        if set(needed) <= set(evidence) and not varying:
            return reading
        implicit = implicit | varying
        evidence = sorted(dict.fromkeys((*evidence, *needed)), key=lambda passage: passage.math.start)


def _varying(reading: Reading, evidence: list[Passage]) -> dict[str, Row]:
    """The abbreviations that mention a function's variable. F(N + 1) must change those in F too."""
    variables = {param.text: param for (_, params), _ in heads_of(evidence) for param in params}
    found = {}
    for name, entry in reading.definitions.items():
        hidden = sorted(symbol.name for symbol in entry.body.node.free if symbol.name in variables)
        if hidden and not entry.params and name not in reading.words.implicit:
            found[name] = tuple(variables[variable] for variable in hidden)
    return found


def _is_in_use(reading: Reading, passage: Passage) -> bool:
    """Whether a passage is about a sequence, or about a name that has a definition."""
    name, params = _defined_name(reading, passage) or ("", ())
    return bool(params) or name in reading.definitions


def heads_of(candidates: list[Passage]) -> list[tuple[Head, Row]]:
    """The left sides that look like a definition's, each with the last formula that it equals."""
    heads = []
    for passage in candidates:
        found, bodies = head(passage), [side.atoms for side in passage.sides[1:] if not side.reason]
        if found and not passage.sides[0].reason and (bodies or found[1]):
            heads.append((found, bodies[-1] if bodies else ()))
    return heads


def _defined_name(reading: Reading, passage: Passage) -> tuple[str, tuple[t.Sym, ...]] | None:
    """The name and parameters that a passage would define."""
    left = reading.side(passage.sides[0]) if head(passage) else None
    if not left or not isinstance(left.node, t.Sym | t.Apply):
        return None
    params = tuple(child for child in left.node.children if isinstance(child, t.Sym))
    variables = {param for entry in reading.scope.signatures.values() for param in entry.params}
    if len(set(params)) < len(left.node.children) or left.node in variables:
        return None
    return None if isinstance(left.node, t.Sym) and left.node.integer else (left.node.name, params)


def _define(reading: Reading, passage: Passage) -> None:
    """Take the last formula in `F(N) = ... = ...` for the definition of F, unless F has one."""
    found = _defined_name(reading, passage)
    if not found or found[0] in reading.definitions:
        return
    name, params = found
    equal = next(
        (i for i, side in enumerate(passage.sides) if i and side.relation != "="), len(passage.sides)
    )
    for side in reversed(passage.sides[1:equal]):
        body = reading.side(side)
        if body and isinstance(body.node, t.Expr) and name not in reading.names(body.node):
            if body.node.free.issuperset(params):
                reading.definitions[name] = Defined(passage, side, params, body)
            return


def _candidates(reading: Reading, evidence: list[Passage], inline: list[Passage]) -> list[Passage]:
    """What may be a definition, displayed or as in "where $h(N) = ...$": the nearest to a first use first."""
    uses: dict[str, list[int]] = {}
    for passage in evidence:
        for formula in filter(None, map(reading.side, passage.sides[not passage.math.displayed :])):
            for name in _names(formula.node):
                uses.setdefault(name, []).append(passage.math.start)
    displays = [passage for passage in evidence if passage.math.displayed]
    starts = [passage.math.start for passage in displays]
    found = []
    for passage in (*displays, *inline):
        name, params = _defined_name(reading, passage) or ("", ())
        if name in uses and (params or passage.math.displayed or not is_average(passage)):
            following = bisect(starts, passage.math.start)
            first, last = starts[max(0, following - 1)], starts[min(following, len(starts) - 1)]
            beside = any(
                min(first, passage.math.start) <= use <= max(last, passage.math.start + 300)
                for use in uses[name]
            )
            if passage.math.displayed or params or (beside and _INTRODUCES.search(reading.before(passage))):
                far = not (passage.math.displayed or beside)
                found.append(((far, abs(passage.math.start - uses[name][0])), passage))
    return [passage for _, passage in sorted(found, key=lambda candidate: candidate[0])]
