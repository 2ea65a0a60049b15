"""Breaking a long formula into rows, where a mathematician would.

Relations are the best places, then sums, then products, and any place costs more inside brackets.
Brackets that cannot fit on one row are opened; a wide fraction is stacked, or written with an inverse.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from symrep.reporting.measure import DISPLAY, MARK, Item, items, width

_COSTS = {"logic": 0, "words": 2, "relation": 4, "comma": 10, "sum": 14, "product": 40, "digits": 60}
_ROW, _NESTED, _AWKWARD = 16, 14, 200
_BURIED = 25  # for a relation in the middle of a row that continues a side
_TALL = (r"\frac", r"\sum", r"\prod", r"\int", r"\binom")
_TIMES = r"{} \times"
_MOST_STACKED = 3


@dataclass(frozen=True)
class Row:
    latex: str
    indent: float
    width: float


@dataclass(frozen=True)
class _Piece:
    """Something unbroken, the `cost` of starting a row with it, and the `sign` that it then needs."""

    latex: str
    width: float
    cost: float
    sign: str = ""
    indent: float = 3.0


@lru_cache(maxsize=1 << 12)
def rows(latex: str, room: float, style: int = DISPLAY) -> Sequence[Row]:
    """`latex` as rows of at most `room` ems, as far as it can be broken."""
    parts = items(latex, style)
    return [Row(latex, 0, width(parts))] if width(parts) <= room else _broken(parts, room)


def _broken(parts: tuple[Item, ...], room: float) -> list[Row]:
    """The cheapest breaks, by dynamic programming over the place where the last row starts."""
    pieces = list(_pieces(parts, room - 4.5, 0))
    pieces[0] = replace(pieces[0], cost=0, sign="", indent=0)
    best: list[tuple[float, int, float]] = [(0, 0, 0)]
    for end in range(1, len(pieces) + 1):
        options, used, buried = [], 0.0, 0.0
        for start in reversed(range(end)):
            first = pieces[start]
            used += first.width
            size = used + (1.2 if first.sign == _TIMES else 0)
            over = size + first.indent - room
            fit = 5 * _AWKWARD + 20 * over if over > 0 else 6 * (over / room) ** 2
            options.append(
                (best[start][0] + _ROW + first.cost + fit + buried * (first.indent > 2), start, size)
            )
            buried = max(buried, _BURIED * (first.cost <= _COSTS["relation"]))
            if over > room / 4:
                break
        best.append(min(options))
    found, end = [], len(pieces)
    while end:
        _, start, size = best[end]
        words = (pieces[start].sign, *(piece.latex for piece in pieces[start:end]))
        found.append(Row(" ".join(filter(None, words)), pieces[start].indent, size))
        end = start
    return found[::-1]


def _pieces(parts: tuple[Item, ...], room: float, depth: int) -> Iterator[_Piece]:
    for before, item in zip((None, *parts), parts, strict=False):
        first, *rest = _opened(item, room, depth) if item.width > room else [_whole(item)]
        cost, sign = _break_between(before, item)
        indent = (
            3.0 + min(depth, 1) if depth or cost > _COSTS["relation"] else 1.5 * (item.kind == "relation")
        )
        yield replace(first, cost=cost + _NESTED * depth, sign=sign, indent=indent)
        yield from rest


def _whole(item: Item) -> _Piece:
    return _Piece(item.latex, item.width, _AWKWARD)


def _break_between(before: Item | None, item: Item) -> tuple[float, str]:
    if before is None or item.kind in ("comma", "space") or before.kind in ("space", "operator"):
        return _AWKWARD, ""
    if before.kind == "comma" or before.kind == item.kind == "digits":
        return _COSTS[before.kind], ""
    if before.kind not in ("term", "digits") and not before.rows:
        return _AWKWARD, ""
    if item.kind in ("term", "digits", "operator"):  # a blank tells a product from a function's argument
        return (_COSTS["product"], _TIMES) if item.spaced else (_AWKWARD, "")
    return _COSTS[item.kind], "{}"


def _opened(item: Item, room: float, depth: int) -> list[_Piece]:
    if item.brackets == (MARK, ""):
        inside = [replace(x, latex=f"{MARK}{{{x.latex}}}") for x in _pieces(item.rows[0], room, depth)]
        return [*inside[:-1], replace(inside[-1], latex=inside[-1].latex + item.scripts)]
    if item.brackets:
        return _bracketed(item.rows[0], *item.brackets, item.scripts, room, depth)
    if not item.rows or item.scripts:
        return [_whole(item)]
    top, bottom = (_broken(row, room - 1) for row in item.rows)
    if max(len(top), len(bottom)) <= _MOST_STACKED and max(x.width for x in (*top, *bottom)) <= room:
        latex = rf"\frac{{{_stacked(top)}}}{{{_stacked(bottom)}}}"
        return [_Piece(latex, max(row.width for row in (*top, *bottom)) + 1, _AWKWARD)]
    above, below = (items(_source(row)) for row in item.rows)
    first, *rest = _bracketed(below, "[", "]", "^{-1}", room, depth)
    inverse = replace(first, cost=_COSTS["sum"] + _NESTED * depth, sign=_TIMES, indent=3.0)
    return [*_bracketed(above, "[", "]", "", room, depth), inverse, *rest]


def _bracketed(
    row: tuple[Item, ...], left: str, right: str, scripts: str, room: float, depth: int
) -> list[_Piece]:
    """The pieces of `row`, between brackets of a fixed size, which may stand on different rows."""
    size = r"\bigg" if any(command in _source(row) for command in _TALL) else r"\big"
    pieces = list(_pieces(row, room - 1.5, depth + 1))
    pieces[0] = replace(pieces[0], latex=f"{size}l{left} {pieces[0].latex}", width=pieces[0].width + 0.75)
    closer = f"{{{size}r{right}}}{scripts}" if scripts else f"{size}r{right}"
    closing = 0.75 + width(items("{}" + scripts))
    last = replace(pieces[-1], latex=f"{pieces[-1].latex} {closer}", width=pieces[-1].width + closing)
    return [*pieces[:-1], last]


def _source(row: tuple[Item, ...]) -> str:
    return "".join(" " * item.spaced + item.latex for item in row).strip()


def _stacked(lines: list[Row]) -> str:
    body = r" \\ ".join(row.latex for row in lines)
    return rf"\begin{{matrix}} {body} \end{{matrix}}" if len(lines) > 1 else body
