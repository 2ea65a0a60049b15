"""Every chain of a document, displayed or not, with its sides read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from symrep.documents.reading.calculus import differential
from symrep.documents.reading.chains import Chain, Side, chains
from symrep.documents.reading.grammar import Choice
from symrep.documents.reading.notation import Notation, head, words
from symrep.documents.reading.parsing import Parser
from symrep.documents.reading.quantities import Unreadable
from symrep.documents.reading.tokens import BRACKETS, Row, spelt, split, within
from symrep.documents.text.paper import Math, Paper
from symrep.formula import limits
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

ORDERS = ("<", "<=", ">", ">=", "!=")
_LONGEST_GAP = 200


@dataclass(frozen=True)
class Written:
    """A side, and the formula that it stands in. Without a `tree` it has the `reason`."""

    side: Side
    math: Math
    tree: Expr | None = None
    reason: str = ""

    @property
    def latex(self) -> str:
        row = self.side.row
        return self.math.latex[row[0].start : row[-1].end] if row else ""

    @property
    def offset(self) -> int:
        """How many lines below the start of its formula it begins."""
        return self.math.latex.count("\n", 0, self.side.row[0].start) if self.side.row else 0


@dataclass(frozen=True)
class Reader:
    """What it takes to read the sides of one chain."""

    notation: Notation
    bare: frozenset[str] = frozenset()
    variable: str = ""

    def parser(self, *flips: Choice) -> Parser:
        return Parser(self.notation, self.bare, self.variable, frozenset(flips))


@dataclass(frozen=True)
class Statement:
    number: int
    math: Math
    sides: tuple[Written, ...]
    part: str  # as in Chain
    conditions: tuple[t.Compare, ...]
    reader: Reader
    meanings: tuple[tuple[Expr, Expr], ...]

    @property
    def comparisons(self) -> Iterator[t.Compare]:
        for left, right in zip(self.sides, self.sides[1:], strict=False):
            if left.tree and right.tree and right.side.relation in (*ORDERS, "="):
                yield t.Compare(right.side.relation, left.tree, right.tree)
            elif isinstance(left.tree, Sym) and right.side.relation == r"\in":
                yield from _membership(left.tree, right, self.reader)


def _membership(symbol: Sym, range: Written, reader: Reader) -> Iterator[t.Compare]:
    """The bounds of an interval, or of the real line."""
    row = range.side.row
    if spelt(row) == "mathbbR":
        yield t.Compare(">", symbol, t.MINUS_OO)
    elif len(row) == 1 and row[0].text in ("(", "[", "interval"):
        ends = split(row[0].inner or (), lambda token: token.text == ",")[0]
        ops = ">" + "=" * ("(" not in range.latex[:6]), "<" + "=" * range.latex.endswith("]")
        with suppress(Unreadable, ValueError):
            yield from [
                t.Compare(op, symbol, reader.parser().formula(x)) for op, x in zip(ops, ends, strict=True)
            ]


def statements(paper: Paper) -> tuple[list[Statement], Notation]:
    readable = (x for x in paper.formulas if not x.fault and len(x.latex) <= limits.FORMULA_CHARACTERS)
    cut = [(math, chain) for math in readable for chain in chains(math.latex)]
    notation = Notation.of([side.row for _, chain in cut for side in chain.sides], paper.source.text)
    found: list[Statement] = []
    last: Statement | None = None  # that a display may carry on
    for math, chain in cut:
        if math.displayed or chain.sides[1:]:
            own = read(chain, math, notation, len(found))
            if not chain.sides[0].row and math.displayed and last and _is_next(paper, last.math, math):
                first = replace(last.sides[-1], side=replace(last.sides[-1].side, relation=""))
                own = replace(own, sides=(first, *own.sides[1:]), number=last.number)
            found.append(own)
            last = own if math.displayed and own.part in ("", "follows") else last
    return found, notation


def _is_next(paper: Paper, before: Math, math: Math) -> bool:
    gap = paper.source.text[before.end : math.start] if math.start - before.end < _LONGEST_GAP else "$"
    return before is not math and not re.search(r"\$|\\\(", gap)


def read(chain: Chain, math: Math, notation: Notation, number: int = -1) -> Statement:
    rows = [side.row for side in chain.sides]
    seen = (pair for row in rows for pair in words(row))
    bare = frozenset(head(word) for word, after in seen if not (after and after.text in BRACKETS))
    reader = Reader(notation, bare, _variable(rows))
    parser = reader.parser()
    sides = tuple(_written(parser, side, math) for side in chain.sides)
    conditions = (
        x for own in chain.conditions for x in read(own, math, notation).comparisons if x.rhs is not t.OO
    )
    return Statement(
        number, math, sides, chain.part, tuple(conditions), reader, tuple(parser.meanings.items())
    )


def _variable(rows: list[Row]) -> str:
    flat = tuple(x for row in rows for x in within(row))
    if any(x.text == r"\int" for x in flat):
        for index in range(len(flat)):
            if found := differential(flat, index):
                return found[0].stem + "_" * bool(found[0].sub) + spelt(found[0].sub or ())
    return ""


def _written(parser: Parser, side: Side, math: Math) -> Written:
    if not side.row:
        return Written(side, math, reason="a side is missing")
    try:
        return Written(side, math, parser.side(side.row))
    except Unreadable as why:
        return Written(side, math, reason=str(why))
    except RecursionError:
        return Written(side, math, reason="it is nested too deeply")
