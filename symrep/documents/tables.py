"""The numeric tables of a paper, and the parameter values that its text gives for them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from symrep.documents.numbering import lines_of
from symrep.documents.paper import Math
from symrep.documents.passages import Passage, cut
from symrep.documents.reading import Formula, Reading
from symrep.formula import tree as t
from symrep.formula.pasted import plain
from symrep.formula.tex.atoms import Kind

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


@dataclass(frozen=True)
class Column:
    latex: str
    values: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    id: str
    start: int
    columns: tuple[Column, ...]
    rows: tuple[tuple[str, ...], ...]
    values: dict[str, str]
    nodes: tuple[t.Node, ...]
    reason: str  # why it cannot be checked as it stands, if it cannot


Grid = list[list[str]]


def tables(reading: Reading) -> Iterator[Table]:
    count = 0
    for start, end, grid in sorted(_grids(reading.paper.text)):
        if all(len(row) == len(grid[0]) and _is_numeric(row[1:]) and not _is_numeric(row) for row in grid):
            grid = [list(column) for column in zip(*grid, strict=True)]  # its headings are at the left
        numeric = [_is_numeric(row) for row in grid]
        if sum(numeric) >= 2:
            count += 1
            caption = _caption(reading.paper.text, start, end)
            number = re.match(r"\W*Table\s*([0-9]+)", caption)
            id = f"table-{number[1] if number else count}"
            yield _table(
                reading, id, start, caption, grid[: numeric.index(True)], grid[numeric.index(True) :]
            )


def _grids(text: str) -> Iterator[tuple[int, int, Grid]]:
    """Each tabular, and each run of lines with tabs or bars, as rows of cells."""
    for found in _TABULAR.finditer(text):
        body = re.sub(
            r"\\multicolumn\{(\d)\}\{[^{}]*\}(\{[^{}]*\})", lambda m: m[2] + "&" * (int(m[1]) - 1), found[2]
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
    opening = text.rfind(r"\begin{table", 0, start)
    if opening >= 0 and r"\end{table" not in text[opening:start]:
        return text[opening : text.find(r"\end{table", end)].partition(r"\caption")[2].partition(r"\begin")[0]
    lines = text[max(0, start - 600) : start].strip().split("\n")
    first = max((i for i, line in enumerate(lines) if re.match(r"\W*Table\b", line)), default=len(lines))
    return " ".join(lines[first:])


def _table(reading: Reading, id: str, start: int, caption: str, header: Grid, body: Grid) -> Table:
    width = max(map(len, (*header, *body)))
    headings, *rows = ([*row, *[""] * (width - len(row))] for row in (header[-1] if header else [], *body))
    period = next(n for n in range(1, width + 1) if n == width or (n > 1 and _repeats(headings, n)))
    rows = [
        row[at : at + period] for at in range(0, width, period) for row in rows if any(row[at : at + period])
    ]
    parsed = [_column(reading, heading, caption) for heading in headings[:period]]
    columns = tuple(column for column, _ in parsed)
    nodes = [formula.node for _, formula in parsed if formula]
    inputs = {node.name for node in nodes if isinstance(node, t.Sym) and node.name not in reading.definitions}
    given = inputs.union(*(column.values for column in columns))
    needed = [name for name in _parameters(reading, nodes) if name not in given]
    values = _values(reading, needed, start)
    reason = ""
    if len(header) != 1 or len(nodes) < period:
        reason = "its headings are not one row of formulas"
    elif not all(_is_numeric(row) or sum(map(bool, row)) == 1 for row in body):
        reason = "some of its cells are not numbers"
    elif not inputs or len(inputs) == period or any("star" in name for name in inputs):
        reason = "it needs a column that is a symbol, and one that is a formula which the paper defines"
    elif missing := [name for name in needed if name not in values]:
        reason = f"the text gives no value for {', '.join(missing)}"
    nodes += (reading.scope.symbols[name] for name in given if name in reading.scope.symbols)
    return Table(id, start, columns, tuple(map(tuple, rows)), values, tuple(nodes), reason)


def _repeats(headings: list[str], period: int) -> bool:
    """Whether the table is folded: blocks side by side, under the same headings or under none."""
    fits = all(heading in ("", headings[index % period]) for index, heading in enumerate(headings))
    return len(headings) % period == 0 and all(headings[:period]) and fits


def _passages(latex: str) -> list[Passage]:
    return cut(Math(latex, 0, 0, displayed=False))


def _column(reading: Reading, heading: str, caption: str) -> tuple[Column, Formula | None]:
    """A heading is a formula, or a value such as p = 0.3 for the function that the caption names."""
    found = _passages(heading)
    values = dict(filter(None, (_assignment(reading, passage) for passage in found)))
    if values:
        found = [passage for latex in caption.split("$")[1::2] for passage in _passages(latex)]
    formulas = [reading.side(passage.sides[0]) for passage in found if len(passage.sides) == 1]
    formulas = [f for f in formulas if f and isinstance(f.node, t.Apply if values else t.Expr)]
    formula = formulas[0] if len(formulas) == 1 else None
    return Column(formula.latex if formula else heading, values), formula


def _assignment(reading: Reading, passage: Passage) -> tuple[str, str] | None:
    """The name and the number in `a = 0.95`, or in `q = p_3 = 0.02`."""
    left, right = passage.sides[0], passage.sides[-1]
    number = "".join(
        atom.text if atom.kind is not Kind.NAME and not atom.scripted else "?" for atom in right.atoms
    )
    if not _NUMBER.fullmatch(number) or {side.relation for side in passage.sides[1:]} != {"="}:
        return None
    symbol = reading.side(left)
    return (symbol.node.name, number) if symbol and isinstance(symbol.node, t.Sym) else None


def _parameters(reading: Reading, nodes: list[t.Node]) -> list[str]:
    """The symbols and unknown functions that the values of `nodes` depend on."""
    names: dict[str, None] = {}
    seen: set[str] = set()
    todo: list[tuple[t.Node, tuple[t.Sym, ...]]] = [(node, ()) for node in nodes]
    while todo:
        root, params = todo.pop()
        for node in t.walk(root):
            if isinstance(node, t.Apply) or (
                isinstance(node, t.Sym) and node in root.free and node not in params
            ):
                if node.name not in reading.definitions:
                    names[node.name] = None
                elif node.name not in seen:
                    seen.add(node.name)
                    todo.append(
                        (reading.definitions[node.name].body.node, reading.definitions[node.name].params)
                    )
    return list(names)


def _values(reading: Reading, names: list[str], position: int) -> dict[str, str]:
    """For each name the value in the paragraph that gives most of them, or else the nearest one."""
    found = []
    for passage in (*reading.asides, *reading.displays):
        pair = _assignment(reading, passage)
        if pair and pair[0] in names:
            found.append((reading.paper.text.rfind("\n\n", 0, passage.math.start), pair))
    paragraphs = [
        (start, dict(pair for _, pair in group)) for start, group in groupby(sorted(found), lambda x: x[0])
    ]
    values: dict[str, str] = {}
    for _, given in sorted(paragraphs, key=lambda entry: (len(entry[1]), -abs(entry[0] - position))):
        values |= given
    return {name: values[name] for name in names if name in values}
