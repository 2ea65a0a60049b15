"""The numeric tables of a paper, as cells of text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symrep.documents.text.numbering import lines_of
from symrep.formula.pasted import plain

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|oo")
_TABULAR = re.compile(
    r"\\begin\{(tabular[x*]?|longtable)\}(?:\[\w\])?(?:\{(?:[^{}]|\{[^{}]*\})*\}){1,2}"
    r"((?:(?!\\begin\{tabular).)*?)\\end\{\1\}",
    re.DOTALL,
)
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|c(?:midrule(?:\(\w+\))?|line)\{[^{}]*\})"
)
_EMPHASIS = re.compile(
    r"\\(?:textbf|textit|emph|mathbf|underline|bm|bf|bfseries)\b|</?(?:i|b|em|strong)>|\*\*|\$"
)
_ROW = re.compile(r"^.*[\t|].*$", re.MULTILINE)


Grid = list[list[str]]


@dataclass(frozen=True)
class Printed:
    start: int
    end: int
    number: str
    caption: str
    #: For each column its headings, from the top.
    headings: tuple[tuple[str, ...], ...]
    rows: tuple[tuple[str, ...], ...]

    @property
    def is_numeric(self) -> bool:
        return all(_NUMBER.fullmatch(cell) for row in self.rows for cell in row if cell)


def numeric_tables(text: str) -> Iterator[Printed]:
    count = 0
    for start, end, grid in sorted(_grids(text)):
        if all(len(row) == len(grid[0]) and _is_numeric(row[1:]) and not _is_numeric(row) for row in grid):
            grid = [list(column) for column in zip(*grid, strict=True)]  # its headings are at the left
        numeric = [_is_numeric(row) and bool(row[0]) for row in grid]
        if sum(numeric) >= 2:
            count += 1
            caption = _caption(text, start, end)
            number = re.match(r"\W*Table\s*([0-9]+)", caption)
            top = numeric.index(True)
            yield Printed(
                start, end, number[1] if number else str(count), caption, *_unfolded(grid[:top], grid[top:])
            )


def _unfolded(header: Grid, body: Grid) -> tuple[tuple[tuple[str, ...], ...], tuple[tuple[str, ...], ...]]:
    """A heading in an upper row spans the blank cells after it. Blocks side by side go one below another."""
    width = max(map(len, (*header, *body)))
    header, body = ([[*row, *[""] * (width - len(row))] for row in own] for own in (header, body))
    for row in header[:-1]:
        for index in range(1, width):
            row[index] = row[index] or row[index - 1]
    headings = [tuple(filter(None, (row[index] for row in header))) for index in range(width)]
    period = next(n for n in range(1, width + 1) if n == width or (n > 1 and _repeats(headings, n)))
    rows = (tuple(row[at : at + period]) for at in range(0, width, period) for row in body)
    return tuple(headings[:period]), tuple(filter(any, rows))


def _repeats(headings: list[tuple[str, ...]], period: int) -> bool:
    """Whether the table is folded: blocks side by side, under the same headings or under none."""
    fits = all(heading in ((), headings[index % period]) for index, heading in enumerate(headings))
    return len(headings) % period == 0 and all(headings[:period]) and fits


def _grids(text: str) -> Iterator[tuple[int, int, Grid]]:
    """Each tabular, and each run of lines with tabs or bars, as rows of cells."""
    for found in _TABULAR.finditer(text):
        body = re.sub(r"\\multirow\{[^{}]*\}\{[^{}]*\}", "", found[2])
        body = re.sub(
            r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}(\{(?:[^{}]|\{[^{}]*\})*\})",
            lambda m: m[2] + "&" * (int(m[1]) - 1),
            body,
        )
        yield *found.span(), _tidied([row.split("&") for row in lines_of(_RULES.sub("", body))])
    runs: list[list[re.Match[str]]] = []
    for line in _ROW.finditer(text):
        gap = text[runs[-1][-1].end() : line.start()] if runs else "start"
        if gap != "\n" and (gap.strip() or not _is_numeric([_clean(cell) for cell in _cells(line[0])])):
            runs.append([])
        runs[-1].append(line)
    for run in runs:
        yield run[0].start(), run[-1].end(), _tidied([_cells(line[0]) for line in run])


def _cells(line: str) -> list[str]:
    return line.split("\t") if "\t" in line else line.strip().removeprefix("|").removesuffix("|").split("|")


def _clean(cell: str) -> str:
    cell = re.sub(r"<su([bp])>(.*?)</su\1>", lambda m: f"{'_' if m[1] == 'b' else '^'}{{{m[2]}}}", cell)
    cell = plain(re.sub(r"(?<![\w^{)>])\*(\w+)\*", r"\1", cell), in_latex=True).text
    cell = _EMPHASIS.sub("", re.sub(r"(?<=</i>)\\?\*", "^*", cell)).strip()
    bare = re.sub(r"[{}\s]", "", cell).replace(r"\infty", "oo")
    return bare if _NUMBER.fullmatch(bare) else "" if not bare.strip("-:") else cell


def _tidied(grid: Grid) -> Grid:
    return [row for row in ([_clean(cell) for cell in row] for row in grid) if any(row)]


def _is_numeric(row: list[str]) -> bool:
    return sum(map(bool, row)) > 1 and all(_NUMBER.fullmatch(cell) for cell in row if cell)


def _caption(text: str, start: int, end: int) -> str:
    opening = text.rfind(r"\begin{table", max(0, start - 2000), start)
    if opening >= 0 and r"\end{table" not in text[opening:start]:
        return (
            text[opening : end + 2000]
            .partition(r"\end{table")[0]
            .partition(r"\caption")[2]
            .partition(r"\begin")[0]
        )
    lines = text[max(0, start - 600) : start].strip().split("\n")
    first = max((i for i, line in enumerate(lines) if re.match(r"\W*Table\b", line)), default=len(lines))
    return " ".join(lines[first:])
