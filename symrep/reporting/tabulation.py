"""Printed tables beside the recomputed numbers, with the digits that differ marked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil
from os.path import commonprefix

from symrep.audit.tables.cells import Cell
from symrep.files.derivation import TableEntry, formulas
from symrep.files.tables import Table
from symrep.formula.errors import InputError
from symrep.formula.phrases import counted, joined, listed
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr
from symrep.reporting.claims import Definitions, closing, no_repair, remarks
from symrep.reporting.document import (
    GUTTER,
    PAGE,
    Block,
    Column,
    Display,
    Grid,
    Head,
    Inline,
    Math,
    Paragraph,
    Styled,
    Text,
)
from symrep.reporting.evidence import cell_counts, lead, numeral, point, repairs, sentence, verdict_text
from symrep.reporting.phrasing import Phrasing, missing

_WIDEST = 16.0
_HEADING = 10  # nodes in a formula that can head a column
_FOLD_AFTER = 12  # rows


def table(words: Phrasing, label: str, entry: TableEntry, definitions: Definitions) -> Iterator[Block]:
    result, source = words.survey.results[entry.id], entry.table
    yield Head(label, words.title(entry), verdict_text(result.status))
    if parameters := _parameters(words, entry):
        yield Paragraph(lead("Parameters", *parameters, "."), leads=True)
    if goal := source.goal:
        over = listed(span.symbol for span in goal.over)
        aim = "maximum" if goal.maximize else "minimum"
        yield Paragraph(
            (f"The numbers are taken at the {aim} of ", goal.formula, " over ", *over, "."), leads=True
        )
    yield from definitions.needed_by(*formulas(source))
    yield from remarks(words, entry)
    if result.table is None:
        yield Paragraph(lead("Not decided", *sentence((result.verdict.reason,))))
    else:
        cells = result.table.cells
        numbers = counted(len(cells), "printed number" if entry.about.printed else "number")
        yield Paragraph(
            (f"{numbers}: {cell_counts(cells)}.",),
            leads=True,
        )
        yield from _listing(source, cells) if len(source.rows) == 1 else _panels(source, cells)
        for note in dict.fromkeys(cell.note for cell in cells if cell.note):
            yield Paragraph(sentence((note,)), small=True)
        if scopes := result.table.scopes:
            heading = "Scope, by row" if scopes[1:] else "Scope"
            yield Paragraph(lead(heading, *sentence(("; or ".join(scopes),))), small=True)
        for broken in result.table.broken:
            rows = (
                "" if len(broken.rows) in (0, len(source.rows)) else f" in {counted(len(broken.rows), 'row')}"
            )
            yield Paragraph(
                lead("Outside the assumptions", "The parameters do not meet ", broken.assumption, rows, ".")
            )
    for column, found in result.column_repairs.items():
        if found and len(result.column_repairs) > 1:
            yield Paragraph(("For the column ", *_heading(source, column), ":"), leads=True)
        yield from repairs(found, "edit that gives the printed numbers")
    if result.column_repairs and not any(result.column_repairs.values()) and entry.about.printed:
        yield no_repair(result, "gives the printed numbers")
    yield from closing(words, result)


def _parameters(words: Phrasing, entry: TableEntry) -> Text:
    """The values that no input column overrides, or the first table that shows them all."""

    def fixed(table: Table) -> dict[Expr, Expr]:
        inputs = {column.formula for column in table.columns if column.is_input}
        return {symbol: value for symbol, value in table.values if symbol not in inputs}

    own = fixed(entry.table)
    tables = (x for _, x in words.labelled if isinstance(x, TableEntry))
    first = next(x for x in tables if own.items() <= fixed(x.table).items())
    if first is entry or len(own) < 4:
        return point(own.items())
    others = ", where no column gives a value" * (own != fixed(first.table))
    return ("As in ", *words.ref(first.id), others)


def _heading(source: Table, index: int) -> Text:
    column = source.columns[index]
    return (column.formula, *((" at ", *point(column.values)) if column.values else ()))


def _digits(text: str) -> str:
    return text.replace("-", "−").replace("oo", "∞")


def _printed(cell: Cell) -> Text:
    """The printed number, marked from the first digit that is not the recomputed one."""
    if cell.status == "match":
        return (_digits(cell.printed),)
    if cell.status == "undecided":
        return (Styled("open", ("?\xa0",)), _digits(cell.printed))
    same = len(commonprefix([cell.printed, cell.rounded]))
    if same == len(cell.printed) or len(cell.printed) != len(cell.rounded):
        same = 0
    marked = Styled("wrong" if cell.status == "differs" else "near", (_digits(cell.printed[same:]),))
    return (_digits(cell.printed[:same]), marked)


def _recomputed(cell: Cell) -> Text:
    return (_digits(cell.rounded),) if cell.rounded else missing("none")


def _width(texts: Sequence[str], least: float) -> float:
    return min(max([least, *(0.5 * len(text) + 0.3 * text.count("-") + 0.3 for text in texts)]), _WIDEST)


def _listing(source: Table, cells: Sequence[Cell]) -> Iterator[Block]:
    """A table of one row, turned on its side."""
    given = [
        (column.formula, " = ", *_input(source.theory, text))
        for column, text in zip(source.columns, source.rows[0], strict=True)
        if column.is_input
    ]
    if given:
        yield Paragraph(("At ", *joined(given), ":"), leads=True)
    width = min(_width([x for cell in cells for x in (cell.printed, cell.rounded)], 5.6) + 1, 12)
    columns = (
        Column(("Quantity",), min(20, PAGE - 3 * GUTTER - 5 - 2 * width)),
        Column(("Printed",), width, True),
        Column(("Recomputed",), width, True),
        Column((), 5),
    )
    yield Grid(
        columns,
        tuple(
            (_heading(source, x.column), _printed(x), _recomputed(x), verdict_text(x.status)) for x in cells
        ),
    )


def _input(theory: Theory, text: str) -> Text:
    try:
        return numeral(text) if numeral(text) != (text,) else (theory.formula(text),)
    except InputError:
        return (text,)


def _panels(source: Table, cells: Sequence[Cell]) -> Iterator[Block]:
    """The inputs, then each result as printed and recomputed, in as many grids as the page's width needs."""
    found = {(cell.row, cell.column): cell for cell in cells}
    rows = range(len(source.rows))
    inputs, results = [], []
    long = [x for x in dict.fromkeys(column.formula for column in source.columns) if x.size > _HEADING]
    names: dict[Inline, str] = {formula: f"formula {number}" for number, formula in enumerate(long, 1)}
    yield from (Display(Math(formula), tag=(names[formula],)) for formula in long)
    for index, column in enumerate(source.columns):
        texts = [row[index] for row in source.rows]
        if column.is_input:
            body = tuple((_input(source.theory, text),) for text in texts)
            inputs.append(
                Grid(
                    (Column((column.formula,), _width(texts, 0.7 * len(str(column.formula)) + 0.6), True),),
                    body,
                    (((), 1),),
                )
            )
            continue
        width = _width([*texts, *(cell.rounded for cell in cells if cell.column == index)], 0)
        width += any(cell.status == "undecided" for cell in cells)  # room for its question mark
        pair = (Column(("printed",), max(width, 3.4), True), Column(("recomputed",), max(width, 5.3), True))
        mine = [found.get((row, index)) for row in rows]
        results.append(
            Grid(
                pair,
                tuple((_printed(x), _recomputed(x)) if x else ((), ()) for x in mine),
                ((tuple(names.get(x, x) for x in _heading(source, index)), 2),),
            )
        )
    groups: list[list[Grid]] = []
    for part in (*inputs, *results):
        if not groups or _across([*groups[-1], part]) > PAGE:
            repeated = inputs if groups and _across([*inputs, part]) <= PAGE and part not in inputs else []
            groups.append([*repeated])
        groups[-1].append(part)
    for group in groups:
        yield _folded(_beside(group))


def _across(grids: Sequence[Grid]) -> float:
    return sum(column.width + GUTTER for grid in grids for column in grid.columns) - GUTTER


def _beside(grids: Sequence[Grid]) -> Grid:
    rows = tuple(sum(parts, ()) for parts in zip(*(grid.rows for grid in grids), strict=True))
    return Grid(sum((grid.columns for grid in grids), ()), rows, sum((grid.spans for grid in grids), ()))


def _folded(grid: Grid) -> Grid:
    """A long narrow grid as two halves side by side."""
    if not _FOLD_AFTER < len(grid.rows) <= 100 or _across([grid, grid]) + 2 * GUTTER > PAGE:
        return grid
    half, blank = ceil(len(grid.rows) / 2), (((),) * len(grid.columns),)
    gap = Grid((Column((), GUTTER, True),), (((),),) * half, (((), 1),))
    return _beside(
        [
            Grid(grid.columns, grid.rows[:half], grid.spans),
            gap,
            Grid(grid.columns, (grid.rows[half:] + blank)[:half], grid.spans),
        ]
    )
