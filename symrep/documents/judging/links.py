"""The links of a document's displays, each with all that it takes to judge it apart from the rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

from symrep.documents.reading.calculus import UNSTATED
from symrep.documents.reading.facts import Context, Fact
from symrep.documents.reading.grammar import Choice
from symrep.documents.reading.parsing import Parser
from symrep.documents.reading.quantities import Unreadable, is_atom
from symrep.documents.reading.statements import Reader, Statement, Written
from symrep.documents.reading.tokens import Row, split
from symrep.documents.text import cues
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

_MOST_READINGS, _LARGE = 8, 20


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
    #: For antiderivatives, and sides that are only proportional: the variable in which they are compared.
    variable: Sym | None = None
    #: The side before the left one, if they are said to be equal.
    earlier: Expr | None = None
    constrained: frozenset[str] = frozenset()
    #: Why it may be meant loosely, and so cannot be an error.
    caveat: str = ""

    def tree(self, parser: Parser, row: Row) -> Expr | None:
        try:
            own = parser.formula(row)
        except (Unreadable, RecursionError):
            return None
        if self.variable is None:
            return own
        is_proportional = self.right.side.relation == r"\propto"
        compared = t.Call("log", (own,)) if is_proportional else t.transform(own, _as_an_antiderivative)
        return t.Diff(compared, self.variable, self.variable)


def _is_indefinite(node: t.Node) -> TypeGuard[t.Integral]:
    return isinstance(node, t.Integral) and node.lo is Sym(UNSTATED[0] + node.var.name)


def _as_an_antiderivative(node: t.Node) -> t.Node:
    return t.Integral(node.body, node.var, t.ONE, node.var) if _is_indefinite(node) else node


def links(statement: Statement, before: Statement | None, context: Context) -> Iterator[Link]:
    """A side that cannot be read is stepped over."""
    sides = statement.sides
    said = cues.cue(context.paper.words_before(statement.math.start))
    is_first = before is None or before.math is not statement.math
    cue = "follows" if statement.part == "follows" else "condition" if statement.part == "condition" else ""
    cue = cue or "proportional" * any(x.side.relation == r"\propto" for x in sides)
    cue = cue or said * (is_first or said != "universal")
    for place, right in enumerate(sides[1:]):
        back = place
        while back and sides[back].tree is None and sides[back].side.relation == right.side.relation == "=":
            back -= 1
        left = sides[back if sides[back].tree else place]
        variables = {r"\propto": _argument, "=": _integrated}
        variable = variables[right.side.relation](statement) if right.side.relation in variables else None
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
            caveat=_caveat(statement, trees, context),
        )


def _caveat(statement: Statement, trees: Sequence[Expr], context: Context) -> str:
    if words := cues.looseness(context.paper.words_before(statement.math.start)):
        return f"it may be meant loosely, since the text says '{words}'"
    parts = list(t.walk(*trees))
    is_polynomial = not any(isinstance(x, t.Div | t.Call | t.Binder) for x in parts)
    if (
        is_polynomial
        and any(map(is_atom, parts))
        and context.paper.mentions(cues.BINARY, statement.math.start)
    ):
        return "it may be meant for symbols that are only 0 or 1"
    is_in_degrees = any(
        isinstance(x, t.Call) and x.name in ("sin", "cos", "tan") and isinstance(x.args[0], t.Num)
        for x in parts
    )
    return "it may be meant in degrees" * is_in_degrees


def _integrated(statement: Statement) -> Sym | None:
    """The x of a chain with an integral in x that has no limits, and an x outside it."""
    trees = [x.tree for x in statement.sides if x.tree]
    found = (x.var for x in t.walk(*trees) if _is_indefinite(x))
    return next((x for x in found if any(x in tree.free and not is_atom(tree) for tree in trees)), None)


def _argument(statement: Statement) -> Sym | None:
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
