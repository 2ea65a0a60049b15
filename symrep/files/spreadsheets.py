"""Tables of numbers as spreadsheets save them, and text that is safe to hand back to one."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from symrep.files.decoding import read_text
from symrep.formula.errors import InputError
from symrep.formula.pasted import plain
from symrep.formula.phrases import counted

_NUMERIC = re.compile(r"[-+]?(?:[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?|oo|inf|∞)|-*")
_PARTS = re.compile(r"([-+]?)([.,]?[0-9][0-9.,' ]*)([eE][-+]?[0-9]+)?")
_MARK_NAMES = {".": "point", ",": "comma"}


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path, headings: Sequence[str]) -> list[list[str]]:
    """The data rows of a CSV file, one cell for each of `headings`, with decimal points.

    Titles, a header, comments and empty rows are left out. If the header names every heading, the columns
    are found by name, and any others are ignored.
    """
    return parse_rows(read_text(path), headings)


def parse_rows(text: str, headings: Sequence[str]) -> list[list[str]]:
    width = len(headings)
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text, width)
    header, rows = _header_and_data(_split(text, separator), headings)
    if not rows:
        raise InputError("the file has no rows of numbers")
    order, full = _columns(header, rows, headings)
    for line, cells in rows:
        if len(cells) <= max(order) or any(cells[full:]):
            doubt = separator == "," and len(cells) > full
            hint = "; with decimal commas, separate the cells by semicolons" if doubt else ""
            raise InputError(f"line {line} has {counted(len(cells), 'cell')}, not {full}{hint}")
    rows = [_Row(line, [cells[index] for index in order]) for line, cells in rows]
    mark = _decimal_mark(rows, separator)
    return [[_number(cell, mark, line) for cell in cells] for line, cells in rows]


def spreadsheet_safe(cell: str) -> str:
    """A cell for CSV output that no spreadsheet takes for a formula. Numbers stay as they are."""
    number = re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?", cell)
    return "'" + cell if not number and re.match(r"[\t\r]|\s*[-+=@＝＋－＠]", cell) else cell


def _separator(text: str, width: int) -> str:
    """The first of tab, semicolon, bar and comma that most lines of numbers hold, and else a space."""
    lines = [line.strip(" ") for line in text.split("\n") if re.match(r"\W*[0-9]", line)] or text.split("\n")
    for separator in "\t;|,"[: 4 if width > 1 else 3]:
        if 2 * sum(separator in line for line in lines) >= len(lines):
            spaced = all(len(line.split()) == width and not re.search(r",\s|\s,", line) for line in lines)
            return " " if separator == "," and spaced else separator
    return " " if width > 1 else "\t"


def _split(text: str, separator: str) -> list[_Row]:
    text = re.sub(r"(?m)^ *(#|```).*", "", text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [_Row(reader.line_num, [_trimmed(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [row for row in rows if any(cell.strip("-:") for cell in row.cells)]


def _trimmed(cell: str) -> str:
    cell = re.sub(r"[^\S\n]", " ", re.sub("[\u2212\u2013\u2014]", "-", cell.replace("\u200b", ""))).strip()
    cell = re.sub("[\uff0b-\uff19]", lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)
    as_text = re.fullmatch(r"'(.*)|=\"(.*)\"", cell)  # how a spreadsheet is told to keep the digits
    return (as_text[1] or as_text[2] or "") if as_text else cell


def _blanks_before(cells: list[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _key(heading: str) -> str:
    return re.sub(r"[\s${}\\]", "", plain(heading).text)


def _header_and_data(rows: list[_Row], headings: Sequence[str]) -> tuple[_Row | None, list[_Row]]:
    """The header is the last row of words before the numbers begin; anything above it is a title."""
    start = 0
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        numeric = [bool(_NUMERIC.fullmatch(cell)) for cell in filled]
        if numeric[0] and len(filled) >= min(2, len(headings)) and any(numeric[1:] or numeric):
            break
        worded = not any(numeric) and any(char.isalpha() for char in filled[-1])
        if worded or _key(filled[0]) in map(_key, headings):
            start = index + 1
    header = rows[start - 1] if start else None
    return header, [row for row in rows[start:] if not header or row.cells != header.cells]


def _columns(header: _Row | None, rows: list[_Row], headings: Sequence[str]) -> tuple[list[int], int]:
    """Where each heading's cells are, and how many cells a full row has."""
    wanted = [_key(heading) for heading in headings]
    found = [_key(cell) for cell in header.cells] if header else []
    if all(found.count(key) == wanted.count(key) == 1 for key in wanted):
        return [found.index(key) for key in wanted], max(i + 1 for i, key in enumerate(found) if key)
    margin = min(_blanks_before(row.cells) for row in rows) if len(rows[0].cells) > len(wanted) else 0
    for index, key in enumerate(found[margin : margin + len(wanted)]):
        if header and key in wanted and key != wanted[index]:
            place = f"column {index + 1} here and column {wanted.index(key) + 1} in the table's columns"
            raise InputError(f"line {header.line}: '{header.cells[margin + index]}' is {place}")
    return list(range(margin, margin + len(wanted))), margin + len(wanted)


def _fits(digits: str, mark: str) -> bool:
    """Whether `digits` is a number with this decimal mark, and perhaps another between its thousands."""
    other = "," if mark == "." else "."
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return bool(re.fullmatch(rf"(?:{whole})(?:[{mark}][0-9]*)?", digits))


def _decimal_mark(rows: list[_Row], separator: str) -> str:
    """The mark that the file's numbers show. 1,234 shows none, and is refused unless another number does."""
    shown: dict[str, str] = {}
    doubtful = None
    for line, cells in rows:
        for cell in cells:
            parts = _PARTS.fullmatch(cell)
            marks = [mark for mark in ".," if parts and _fits(parts[2], mark)]
            if len(marks) == 1:
                shown.setdefault(marks[0], f"line {line} has '{cell}' with a decimal {_MARK_NAMES[marks[0]]}")
            elif marks and ("," in cell or ("." in cell and separator == ";")):
                doubtful = doubtful or (line, cell)
    if len(shown) > 1:
        raise InputError(f"{shown['.']}, but {shown[',']}; use one of them throughout")
    if doubtful and not shown:
        line, cell = doubtful
        readings = f"{cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}"
        advice = "save the table with decimal points, commas or tabs between cells, and no thousands marks"
        raise InputError(f"line {line}: '{cell}' is ambiguous, as it may be {readings}; {advice}")
    return next(iter(shown), ".")


def _number(cell: str, mark: str, line: int) -> str:
    parts = _PARTS.fullmatch(cell)
    if not parts:
        return re.sub(r"^([-+]?)(?:inf|∞)$", r"\1oo", cell)
    if not _fits(parts[2], mark):
        raise InputError(f"line {line}: '{cell}' is not a number")
    digits = re.sub(f"[^0-9{mark}]", "", parts[2]).replace(",", ".")
    return parts[1].replace("+", "") + digits + (parts[3] or "")
