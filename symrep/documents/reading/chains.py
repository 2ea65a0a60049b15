"""A formula cut into its statements, and each of those into the sides of a chain of relations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from symrep.documents.reading.tokens import (
    BRACKETS,
    BREAKS,
    IMPLICATIONS,
    OPERATORS,
    OTHER_RELATIONS,
    RELATIONS,
    Row,
    Token,
    nested,
    split,
    tokens,
    within,
)

_UNIT = "words follow it, which may be a unit"
_CONNECTIVE = re.compile(
    r"\W*(and|or|if|iff|for|where|when(ever)?|with|so|since|as|by|thus|hence|then|otherwise|else|because|but|i\.e|s\.t|"
    r"such|subject|given|provided|implies|gives|note|using|from)\b",
    re.IGNORECASE,
)
_QUALIFIES = re.compile(r"\W*(if|for|when|whenever|provided|given|at)\b", re.IGNORECASE)
_FOLLOWS = re.compile(r"\W*(implies|so|thus|hence|iff|if and only if|gives)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Side:
    row: Row
    relation: str = ""  # between the side before and this one
    label: str = ""  # the number of the line that it ends
    doubt: str = ""  # why it may be more, or less, than its tokens


@dataclass
class Chain:
    sides: list[Side]
    #: "aside" for a remark or what follows "where"; "condition" after "if" or "for"; "follows" after =>.
    part: str = ""
    conditions: list[Chain] = field(default_factory=list)


def is_relation(token: Token) -> bool:
    return token.text in RELATIONS or token.text in OTHER_RELATIONS


def chains(latex: str) -> list[Chain]:
    """In order of their columns. The first side of the first is empty if the formula carries on another."""
    row, found = tokens(latex), list[Chain]()
    while len(row) == 1 and row[0].text in ("{", "array", "matrix") and _is_a_wrapper(row[0].inner or ()):
        row = row[0].inner or ()
    tags = [token for token in row if token.text == "tag"]
    for column, lines in enumerate(_columns(tuple(x for x in row if x.text != "tag"))):
        for statement in _joined(lines):
            new = list(_parts(statement))
            is_remark = column > 0 and statement[0].text == "&"
            found += (replace(x, part="aside") if is_remark else x for x in new)
    places = [
        (side.row[0].start, chain, i) for chain in found for i, side in enumerate(chain.sides) if side.row
    ]
    for tag in tags:
        if before := [x for x in places if x[0] < tag.start and x[1].part != "aside"] or places[-1:]:
            _, chain, index = max(before, key=lambda place: place[0])
            chain.sides[index] = replace(chain.sides[index], label=tag.says.strip("()$ "))
    return found


def _is_a_wrapper(inner: Row) -> bool:
    is_ruled = any(x.text == r"\hline" for x in inner)
    return len(inner) == 1 or (any(map(is_relation, inner)) and not is_ruled)


def _columns(row: Row) -> list[list[Row]]:
    """The lines of each pair of columns. A break inside brackets is none, unless a relation follows it."""
    cuts = [i for i, x in enumerate(row) if x.text == r"\\" and _begins_with_a_relation(row[i + 1 : i + 4])]
    row = tuple(x for i, j in zip((0, *cuts), (*cuts, len(row)), strict=True) for x in nested(row[i:j]))
    columns: list[list[Row]] = [[]]
    for line in split(row, lambda token: token.text == r"\\")[0]:
        marks = [i for i, token in enumerate(line) if token.text == "&"]
        is_one = marks[:2] == [0, 1] or (
            marks[1:] and marks[1] == marks[0] + 2 and is_relation(line[marks[0] + 1])
        )
        cuts = marks[2 if is_one else 1 :: 2]
        for column, (start, end) in enumerate(zip((-1, *cuts), (*cuts, len(line)), strict=True)):
            columns += [[]] * (column == len(columns))
            part = line[start + 1 : end]
            if (
                column
                and _plain(part)
                and (_plain(part)[0].text in OPERATORS or _is_open(_plain(columns[0][-1])))
            ):
                columns[0][-1] += part
            else:
                columns[column].append(part)
    return columns


def _plain(row: Row) -> Row:
    return tuple(token for token in row if token.text not in BREAKS and token.inner != ())


def _begins_with_a_relation(row: Row) -> bool:
    return any(map(is_relation, _plain(row)[:1]))


def _is_open(row: Row) -> bool:
    return bool(row) and (row[-1].text in OPERATORS or is_relation(row[-1]))


def _joined(lines: list[Row]) -> list[Row]:
    """Lines that carry on a statement are joined to it. A doubtful joint is marked by a token "?"."""
    lines = [line for line in lines if _plain(line)]
    found: list[Row] = []
    for line, later in zip(lines, (*lines[1:], ()), strict=False):
        last, own = _plain(found[-1]) if found else (), _plain(line)
        if last and last[-1].text in ",." and _begins_with_a_relation(own):
            found[-1] = found[-1][: found[-1].index(last[-1])] + line
        elif last and _is_open(last):
            repeated = last[-1].text == own[0].text != "-"
            found[-1] += line[line.index(own[0]) + 1 :] if repeated else line
        elif last and last[-1].text not in ",.;" and (joint := _joint(last, line, later)) is not None:
            found[-1] += (*joint, *line)
        else:
            found.append(line)
    return found


def _joint(last: Row, line: Row, later: Row) -> Row | None:
    """What stands between a whole statement and a line that carries it on. None if it is a new one."""
    own = _plain(line)
    if is_relation(own[0]) or own[0].text in ("+", "*", "/"):
        return ()
    if own[0].text in IMPLICATIONS or own[0].text == "words" or last[-1].text == "words":
        return None
    if not any(map(is_relation, last)):
        return ()
    aligned = any(x.text == "&" and is_relation(y) for x, y in zip(line, line[1:], strict=False))
    if own[0].text == "-":
        return None if aligned or (line[0].text == "-" and any(map(is_relation, own))) else ()
    if any(map(is_relation, own)) or (_begins_with_a_relation(later) and line[0].text not in BREAKS):
        return None
    return () if own[0].inner or own[0].text in (r"\int", r"\sum", r"\prod") else (Token("?", 0, 0),)


def _parts(row: Row) -> Iterator[Chain]:
    """The statements between commas, wide spaces, words and arrows."""
    row = tuple(token for token in row if token.text != "&" and token.inner != ())
    cuts = [i for i in range(len(row)) if _separates(row, i)]
    main: Chain | None = None
    part = ""
    for start, end in zip((-1, *cuts), (*cuts, len(row)), strict=True):
        if start >= 0:
            part = _part_after(row[start], part)
        if not (own := _plain(row[start + 1 : end])):
            continue
        if len(own) == 1 and own[0].text == "(" and any(map(is_relation, own[0].inner or ())) and main:
            own, part = split(own[0].inner or (), lambda token: token.text == ",")[0][0], "condition"
        chain = Chain(_sides(own), part)
        following = _plain(row[end : end + 4])
        if doubt := _doubt(own, following):
            chain.sides[-1] = replace(chain.sides[-1], doubt=doubt)
        if len(following) > 1 and following[0].text == "," and len(own) < 5 and _is_an_item(row[end + 1 :]):
            chain = Chain(
                [chain.sides[0], *(replace(x, relation=">=") for x in chain.sides[1:2])], "condition"
            )
        if main and chain.sides[1:] and (chain.part == "condition" or _is_a_bound(chain)):
            main.conditions.append(chain)
        elif chain.sides[1:] or not main:
            yield (main := chain)
            part = "" if part == "follows" else part


def _is_an_item(row: Row) -> bool:
    """Whether a list goes on, as in n = 1, 2, ...."""
    return not any(is_relation(x) or x.text == "words" for x in split(row, lambda x: x.text == ",")[0][0])


def _is_a_bound(chain: Chain) -> bool:
    short = all(len(side.row) < 4 for side in chain.sides)
    return short and chain.part != "follows" and all(side.relation not in ("=", ":=") for side in chain.sides)


def _doubt(own: Row, following: Row) -> str:
    if following[1:] and following[0].text == "," and own[-1].is_number and following[1].is_number:
        return "a comma between digits may be a decimal point" * (following[1].start == own[-1].end + 1)
    is_a_unit = following and following[0].text == "words" and not _CONNECTIVE.match(following[0].says)
    return _UNIT * bool(is_a_unit)


def _part_after(mark: Token, part: str) -> str:
    if mark.text in IMPLICATIONS or _FOLLOWS.match(mark.says):
        return part if part in ("aside", "condition") else "follows"
    if mark.text == r"\forall" or _QUALIFIES.match(mark.says):
        return "condition"
    return "aside" if mark.text == "words" and mark.says.strip(",. ") not in ("and", "or") else part


def _separates(row: Row, index: int) -> bool:
    token, before, after = (
        row[index],
        _plain(row[max(0, index - 3) : index]),
        _plain(row[index + 1 : index + 4]),
    )
    if before and before[-1].text in ("_", "^"):
        return False
    joined = _is_open(before) or bool(after and (after[0].text in OPERATORS - {"-"} or is_relation(after[0])))
    if token.text == "words":
        is_a_name = joined or bool(after and after[0].text in ("(", "[", "_", "^"))
        is_last = before and not _is_open(before) and not (after and after[0].text in ("(", "[", "_", "^"))
        return (
            bool(_CONNECTIVE.match(token.says))
            or not is_a_name
            or bool(is_last and before[-1].is_number and not after)
        )
    if token.text == r"\quad":
        return not joined and not (after and after[0].text == "-" and not any(map(is_relation, row[index:])))
    if token.text == ".":  # between operands it is a product
        return not after or after[0].text == "words" or row[index + 1].text == r"\quad"
    return token.text in (",", ";", r"\forall") or token.text in IMPLICATIONS


def _sides(row: Row) -> list[Side]:
    rows, relations = split(row, is_relation)
    found = []
    for own, relation in zip(rows, ("", *(token.text for token in relations)), strict=True):
        doubt = "a line may carry it on, or begin a new statement" * any(x.text == "?" for x in own)
        own = tuple(x for x in own if x.text != "?")
        if (end := _end_of_number(own)) < len(own):
            own, doubt = own[:end], _UNIT
        found.append(Side(own, relation, doubt=doubt))
    return found


def _end_of_number(row: Row) -> int:
    """Where a unit begins, as in 12/hour. That is upright text after a side with no other letters."""
    first = next((i for i, x in enumerate(row) if x.says), 0)
    has_letters = any(x.is_letter and not x.says for x in within(row)) or any(
        x.text in BRACKETS for x in row[first:]
    )
    if not first or has_letters or not any(x.is_number for x in within(row[:first])):
        return len(row)
    if row[first].text == "e" or row[first - 1].text in ("+", "-", "*", "_", "^", r"\frac"):
        return len(row)
    return first - (row[first - 1].text == "/")
