"""A near miss shows intent: if one small edit makes a false link true, it was meant as an identity."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from symrep.documents.judging import edits
from symrep.documents.judging.links import Link, Reading
from symrep.documents.judging.samples import work
from symrep.documents.judging.worlds import World, agreement, leanest
from symrep.documents.reading.parsing import Parser
from symrep.documents.reading.tokens import nested, tokens
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Node

_WORK = 500_000
_LIKELIEST = (
    "sign",
    "number",
    "power",
    "order",
    "repeated",
    "name",
    "term",
    "factor",
    "zero",
    "brackets",
    "insertion",
)


@dataclass(frozen=True)
class Slip:
    side: int
    edit: edits.Edit
    #: The link as printed, and as mended, with the same facts.
    printed: World
    mended: World


def slips(link: Link, reading: Reading, worlds: Sequence[World]) -> Iterator[Slip]:
    written = (link.left, link.right)
    seen = (x for own in written[::-1] for x in edits.names(own.side.row, own.math.latex))
    letters = [x for x in dict.fromkeys(seen) if x not in (link.left.latex, link.right.latex)]
    letters.sort(key=lambda name: name.endswith(")") * len(name))
    found = [(i, x) for i in (1, 0) for x in edits.edits(written[i].side.row, written[i].math.latex, letters)]
    found.sort(key=lambda pair: _LIKELIEST.index("insertion" if _adds(pair[1]) else pair[1].kind))
    most = _WORK // sum(work(side) for world in worlds for side in world.sides)
    tried, parser = set(enumerate(reading.sides)), replace(link.reader.parser(*reading.flips), known={})
    is_near_a_copy = False
    for place, edit in chain(found[:most], _missing(link, parser, worlds)):
        tree = link.tree(parser, edit.applied(written[place].side.row))
        if tree is None or (place, tree) in tried:
            continue
        tried.add((place, tree))
        sides = (reading.sides[0], tree) if place else (tree, reading.sides[1])
        for world in (x for x in worlds if x.matches(tree, 1 - place)):
            mended = leanest(World(sides, world.facts, world.space))
            printed = World(reading.sides, mended.facts, world.space)
            is_inserted = is_near_a_copy and _adds(edit)  # and only undoes what is there
            is_near_a_copy |= is_a_copy(*sides) or is_a_copy(*mended.sides)
            is_a_copy_too = is_a_copy(*sides) or is_inserted
            if mended.agreement == 1 and not mended.unmatched and not is_a_copy_too:
                yield Slip(place, edit, printed if printed.agreement < 1 else world, mended)
                break


def _adds(edit: edits.Edit) -> bool:
    return edit.kind == "insertion" or (edit.kind == "number" and edit.start == edit.end)


def _missing(link: Link, parser: Parser, worlds: Sequence[World]) -> Iterator[tuple[int, edits.Edit]]:
    """A factor or term that the right side lacks, if it stands somewhere in the link."""
    row, latex = link.right.side.row, link.right.math.latex
    pieces = dict.fromkeys(
        x for own in (link.right, link.left) for x in edits.pieces(own.side.row, own.math.latex)
    )
    for piece in pieces:
        if (tree := link.tree(parser, nested(tokens(piece)))) is None or tree in worlds[0].written:
            continue
        for world in worlds:
            (left, right), own = world.values, world.of(world.rewriting(tree))
            with np.errstate(all="ignore"):
                options = {
                    (f"{piece} ", ""): right * own,
                    (rf"\frac{{1}}{{{piece}}} ", ""): right / own,
                    ("", f" + {piece}"): right + own,
                    ("", f" - {piece}"): right - own,
                }
            yield from (
                (1, edits.wrapped(row, latex, *x)) for x, y in options.items() if agreement(left, y) == 1
            )


def is_a_copy(one: Expr, other: Expr) -> bool:
    """Whether they differ only in order. Any two like formulas are an edit away from a copy."""
    return _bag(one) == _bag(other)


def _bag(node: Node) -> Hashable:
    return frozenset(Counter(_terms(node, 1)).items())


def _terms(node: Node, sign: int) -> Iterator[Hashable]:
    if isinstance(node, t.Add | t.Neg):
        yield from (
            x for part in node.children for x in _terms(part, -sign if isinstance(node, t.Neg) else sign)
        )
    elif node is not t.ZERO:
        yield sign, frozenset(Counter(_factors(node, 1)).items())


def _factors(node: Node, power: int) -> Iterator[Hashable]:
    match node:
        case t.Mul(parts):
            yield from (x for part in parts for x in _factors(part, power))
        case t.Div(top, bottom):
            yield from (*_factors(top, power), *_factors(bottom, -power))
        case t.Pow(base, t.ONE):
            yield from _factors(base, power)
        case t.Add() | t.Neg():
            yield power, _bag(node)
        case _ if node is not t.ONE:
            yield power, node.rebuild(t.ONE for _ in node.children), *map(_bag, node.children)
