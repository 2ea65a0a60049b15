"""Lines of a proof put together: under a heading, and with an argument that recurs given once."""

from __future__ import annotations

from collections.abc import Iterable, MutableMapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import linear
from symrep.formula.tree import Node, Prop, alike
from symrep.prover.verdict import Lemma, Line

INLINE, _LARGEST = 22, 260  # nodes
_MOST_DIGITS = 12
_LISTED = {"Put ": ", then ", "By squeezing,": " and "}
_WORTH_CITING = 30  # nodes in all the formulas of an argument


def saying(words: Sequence[str | Node], formula: Node) -> Line:
    """A sentence that ends with a formula, which is displayed if it is long."""
    if formula.size > INLINE:
        return Line(tuple(words), formula)
    return Line((*words, " ", formula, "."))


def is_printable(formula: Node) -> bool:
    return formula.size <= _LARGEST and not any(
        isinstance(x, t.Num) and len(x.text) > _MOST_DIGITS for x in t.walk(formula)
    )


def formulas(line: Line) -> list[Node]:
    return [x for x in (*line.parts, line.display) if isinstance(x, Node)]


def indented(lines: Iterable[Line]) -> list[Line]:
    return [replace(line, depth=line.depth + 1) for line in lines]


def under(heading: Sequence[str | Node], lines: Sequence[Line]) -> list[Line]:
    """Lines that hold in the setting that `heading` gives."""
    return [Line((*heading, ":")), *indented(lines)]


def says(line: Line, claim: Prop) -> bool:
    """Whether the line ends with `claim`, perhaps with its terms on other sides."""
    last = (None, *formulas(line))[-1]
    if isinstance(last, t.Chain):
        last = t.Compare(last.ops[-1], last.terms[0], last.terms[-1])
    if isinstance(last, t.Compare) and isinstance(claim, t.Compare):
        own, other = (linear(_sorted(x.lhs) - _sorted(x.rhs)) for x in (last, claim))
        return own in (other, other.times(-1))
    return last is not None and alike(last) is alike(claim)


def joined_up(lines: Sequence[Line]) -> list[Line]:
    """A run of substitutions, or of limits that are squeezed, as one sentence."""

    def kind(line: Line) -> object:
        is_listed = line.parts[0] in _LISTED and line.display is None and not (line.opens or line.depth)
        return line.parts[0] if is_listed else object()

    found = []
    for words, run in groupby(lines, kind):
        first, *rest = run
        more: list[str | Node] = []
        for line in rest:
            more += (_LISTED[str(words)], *formulas(line))
        found.append(replace(first, parts=(*first.parts[:-1], *more, ".")) if rest else first)
    return found


def proving(claim: Prop | None, lines: Sequence[Line], general: bool = False) -> list[Line]:
    """The lines, marked as a whole argument for `claim` if it is long enough to be worth citing."""
    used = [x for line in lines for x in formulas(line)]
    is_long = sum(x.size for x in used) >= max(_WORTH_CITING, 0 if claim is None else 2 * claim.size)
    if not is_long or not isinstance(used[-1], Prop):
        return list(lines)
    lemma = Lemma(claim, len(lines), pattern(*used), pattern(claim) if claim is not None and general else ())
    return [replace(lines[0], opens=(lemma, *lines[0].opens)), *lines[1:]]


def pattern(*nodes: Node) -> tuple[Node, ...]:
    """The formulas with their indices numbered in the order in which they come."""
    free = frozenset[t.Sym]().union(*(x.free for x in nodes))
    indices = (x for x in t.walk(*nodes) if isinstance(x, t.Sym) and x.integer and x in free)
    names = {x: t.Sym(f"#i{place}", True) for place, x in enumerate(indices)}
    return tuple(_sorted(t.substitute(x, names)) for x in nodes)


def _sorted(node: Any) -> Any:
    """The same for formulas that differ in the order of terms and factors, or in their bound variables."""

    def ordered(part: Node) -> Node:
        return part.rebuild(sorted(part.children, key=hash)) if isinstance(part, t.Add | t.Mul) else part

    return t.transform(alike(node), ordered)


def _key(lemma: Lemma) -> object:
    """A whole proof is never replaced by a reference to a part of another."""
    return ("whole", lemma.argument) if lemma.claim is None else lemma.argument


def citing(lines: Sequence[Line], known: MutableMapping[object, Any], here: Any) -> list[Line]:
    """`lines`, with a reference for each argument that is `known`, word for word but for its indices.

    The others become known, as told `here`. That is a phrase such as ("in ", "C7").
    """
    kept: list[Line] = []
    ends: list[tuple[int, int, int]] = []  # of an argument: its first line in `kept`, which it is, its end
    references, place = set(), 0
    while place < len(lines):
        line = lines[place]
        cited = next((x for x in line.opens if _key(x) in known or x.general in known), None)
        outer = line.opens[: line.opens.index(cited)] if cited else line.opens
        ends += ((len(kept), index, place + x.length) for index, x in enumerate(outer))
        if cited:
            source = known[cited.general if cited.general in known else _key(cited)]
            words = ("As ", *(("above",) if source is here else source))
            if cited.claim is None:
                said = Line(("The proof is the same as ", *words[1:], "."))
            else:
                said = saying((*words, ","), cited.claim)
            references.add(len(kept))
            line = replace(said, depth=line.depth, opens=outer)
        kept.append(line)
        place += cited.length if cited else 1
        while ends and ends[-1][2] <= place:
            first, index, _ = ends.pop()
            opens = list(kept[first].opens)
            only_cites = len(kept) - first <= 2 and any(x in references for x in range(first, len(kept)))
            opens[index] = replace(opens[index], length=len(kept) - first)
            kept[first] = replace(kept[first], opens=tuple(opens))
            if not only_cites:
                known.setdefault(opens[index].argument, here)
                known.setdefault(_key(opens[index]), here)
    return kept
