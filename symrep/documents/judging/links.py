"""The links of a document's displays, each with all that it takes to judge it apart from the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from symrep.documents.reading.facts import Context, Fact
from symrep.documents.reading.grammar import Choice
from symrep.documents.reading.parsing import Parser
from symrep.documents.reading.quantities import Unreadable
from symrep.documents.reading.statements import Reader, Statement, Written
from symrep.documents.reading.tokens import Row, split
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

_MOST_READINGS, _LARGE = 8, 20
#: What the words before a display say of its first link. The last cue in the sentence counts.
_CUES = {
    "defines": r"let|defin\w+|denot\w+|put|introduc\w+|write|consider|call\w*|known as",
    "condition": r"if|iff|suppos\w+|assum\w+|solv\w+|roots?|satisf\w+|such that|so that|"
    r"set(?:ting)?|equating|requir\w+|conditions?|when(?:ever)?|subject to|constraints?|must|whether|unless|"
    r"equations?(?!\W*(?:\\\w*ref|\(|\d))|"
    r"wrong\w*|incorrect\w*|false|not (?:true|the case|hold)|mistake\w*",
    "universal": r"for (?:every|all|any|each)|identity|always",
    "follows": r"thus|hence|therefore|so|then|get|gets|obtain\w*|gives?|giving|yields?|find|becomes?|follows|"
    r"simplif\w+|re-?writ\w+|factori[sz]\w+|we have",
}
_CUE = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _CUES.items()), re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    sides: tuple[Expr, Expr]
    flips: tuple[Choice, ...] = ()


@dataclass(frozen=True)
class Link:
    left: Written
    right: Written
    relation: str
    reader: Reader
    #: The likeliest first. There are none if a side cannot be read.
    readings: tuple[Reading, ...]
    facts: Mapping[str, Sequence[Fact]]
    assumptions: tuple[t.Compare, ...]
    cue: str
    #: Its number in its chain, from 0, and how many the chain has.
    place: int
    length: int
    #: The equation just before, if this one may have been derived from it.
    premise: tuple[Written, Written] | None = None
    #: For sides that are only proportional: the variable, in which their logarithms have the same slope.
    variable: Sym | None = None
    #: The side before the left one, if they are said to be equal.
    earlier: Expr | None = None
    constrained: frozenset[str] = frozenset()

    def tree(self, parser: Parser, row: Row) -> Expr | None:
        try:
            own = parser.formula(row)
        except (Unreadable, RecursionError):
            return None
        return t.Diff(t.Call("log", (own,)), self.variable, self.variable) if self.variable else own


def links(statement: Statement, before: Statement | None, context: Context) -> Iterator[Link]:
    """A side that cannot be read is stepped over."""
    sides = statement.sides
    cues = [x.lastgroup or "" for x in _CUE.finditer(context.paper.words_before(statement.math.start))]
    is_first = before is None or before.math is not statement.math
    cue = "follows" if statement.part == "follows" else "condition" if statement.part == "condition" else ""
    cue = cue or "proportional" * any(x.side.relation == r"\propto" for x in sides)
    cue = cue or (cues[-1] if cues and (is_first or cues[-1] != "universal") else "")
    for place, right in enumerate(sides[1:]):
        back = place
        while back and sides[back].tree is None and sides[back].side.relation == right.side.relation == "=":
            back -= 1
        left = sides[back if sides[back].tree else place]
        variable = _variable(statement) if right.side.relation == r"\propto" else None
        relation = "=" if variable else right.side.relation
        premise = None if place else _premise(statement, before, cue)
        own = Link(
            left, right, relation, statement.reader, (), {}, (), cue, place, len(sides) - 1, premise, variable
        )
        readings = tuple(_readings(own))
        earlier = sides[back - 1].tree if back and left.side.relation == "=" and not variable else None
        trees = [*(x for reading in readings for x in reading.sides), *filter(None, [earlier])]
        yield replace(
            own,
            readings=readings,
            facts=context.offered(trees, statement, back),
            assumptions=tuple(context.assumptions(statement)),
            earlier=earlier,
            constrained=frozenset(x for tree in trees for x in tree.applied if x in context.constrained),
        )


def _variable(statement: Statement) -> Sym | None:
    """The x of a chain that begins p(x | y)."""
    first = statement.sides[0]
    inner = first.side.row[-1].inner if isinstance(first.tree, t.Apply) else None
    name = statement.reader.parser().letter(split(inner, lambda x: x.text in "|;")[0][0]) if inner else None
    return Sym(name) if name and first.tree and Sym(name) in first.tree.children else None


def _premise(statement: Statement, before: Statement | None, cue: str) -> tuple[Written, Written] | None:
    if before is None or statement.math.start - before.math.end > 200 or len(statement.sides) != 2:
        return None
    first, last = before.sides[0], before.sides[-1]
    if not first.tree or not last.tree or {x.side.relation for x in before.sides[1:]} != {"="}:
        return None
    is_a_next_line = before.math is statement.math and first.tree.size + last.tree.size > _LARGE
    return (
        (first, last)
        if is_a_next_line or (cue == "follows" and (statement.part or before.math is not statement.math))
        else None
    )


def _readings(link: Link) -> Iterator[Reading]:
    def read(parser: Parser) -> tuple[Expr | None, ...]:
        return tuple(link.tree(parser, x.side.row) for x in (link.left, link.right))

    if link.left.tree is None or link.right.tree is None:
        return
    found = {read(parser := link.reader.parser()): tuple[Choice, ...]()}
    choices = list(parser.choices)[:_MOST_READINGS]
    plain = tuple(x for x in choices if x.is_plain)
    for flips in (*((x,) for x in choices), *([plain] if plain[1:] else [])):
        found.setdefault(read(link.reader.parser(*flips)), flips)
    yield from (Reading((one, other), flips) for (one, other), flips in found.items() if one and other)
