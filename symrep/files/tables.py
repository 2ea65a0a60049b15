"""Printed tables, optima and single numbers: what a `[[table]]` says, read and checked for form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from symrep.files.prose import Values
from symrep.files.schema import ColumnSpec, TableSpec
from symrep.files.spreadsheets import read_rows
from symrep.formula.errors import InputError, located
from symrep.formula.pasted import plain
from symrep.formula.phrases import counted
from symrep.formula.theory import Theory
from symrep.formula.tree import Compare, Expr, Prop, Sym
from symrep.kernel.proof import Status
from symrep.numeric.balls.printed import Printed
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.evaluation.settings import Span, allowed, read_span, symbol_named, within
from symrep.numeric.optima.search import check_symbols

_BLANK = ("", "-", "--", "---", "–", "—")
_INFINITE = {"oo": "oo", "inf": "oo", "∞": "oo", "+oo": "oo", "-oo": "-oo", "-inf": "-oo", "-∞": "-oo"}


@dataclass(frozen=True)
class Column:
    formula: Expr
    values: Values = ()
    is_input: bool = False

    @property
    def heading(self) -> str:
        return ", ".join([str(self.formula), *(f"{symbol} = {value}" for symbol, value in self.values)])


@dataclass(frozen=True)
class Goal:
    """What a table of optima makes least or greatest."""

    formula: Expr
    over: tuple[Span, ...]
    maximize: bool = False


@dataclass(frozen=True)
class Table:
    """`rows` has the cells as they were written, with "" for a blank one. `inputs` has each row's values."""

    id: str
    theory: Theory
    assumptions: tuple[Prop, ...]
    values: Values
    columns: tuple[Column, ...]
    rows: tuple[tuple[str, ...], ...]
    inputs: tuple[Values, ...]
    goal: Goal | None = None
    expect: Status = "proved"

    def point(self, row: int, column: int) -> dict[Sym, Expr]:
        """The values at which a cell is computed. Those that an optimum is taken over are not among them."""
        point = dict((*self.values, *self.inputs[row], *self.columns[column].values))
        for span in self.goal.over if self.goal else ():
            point.pop(span.symbol, None)
        return point


def read_settings(values: Mapping[str, str], theory: Theory) -> Values:
    settings: dict[Sym, Expr] = {}
    for name, text in values.items():
        with located(f"value of '{name}'"):
            if (symbol := symbol_named(name, theory)) in settings:
                raise InputError("it is given twice")
            settings[symbol] = theory.formula(text)
    return tuple(settings.items())


def infinity(text: str) -> str | None:
    """ "oo" or "-oo" if that is what a cell says."""
    return _INFINITE.get(text.lower())


def load_table(spec: TableSpec, theory: Theory, assumptions: Sequence[Prop], folder: Path) -> Table:
    """Read every formula and cell, so that bad input is refused before anything is computed."""
    goal = _goal(spec, theory)
    if goal and spec.solve is not None:
        with located("solve"):
            assumptions = (
                *assumptions,
                require_equation(theory.statement(spec.solve), goal.over[0].symbol, theory),
            )
    results = {span.symbol for span in goal.over} if goal else set()
    columns = []
    for number, entry in enumerate(spec.columns or [ColumnSpec(formula=text) for text in spec.printed], 1):
        with located(f"column {number}" if spec.columns else f"printed '{entry.formula}'"):
            formula = theory.formula(entry.formula)
            given = isinstance(formula, Sym) and formula not in results and not (entry.values or spec.printed)
            if given and Column(formula, (), True) in columns:
                raise InputError(f"'{formula}' is an input twice")
            columns.append(Column(formula, read_settings(entry.values, theory), given))
    written = _rows(spec, columns, folder)
    rows, inputs = [], []
    for number, row in enumerate(written, 1):
        with located(f"row {number}" if spec.columns else "printed"):
            cells, settings = _row(row, columns, theory)
        rows.append(cells)
        inputs.append(settings)
    values = read_settings(spec.values, theory)
    parts = tuple(columns), tuple(rows), tuple(inputs)
    table = Table(spec.id, theory, tuple(assumptions), values, *parts, goal, spec.expect)
    _check_values(table)
    return table


def require_equation(claim: Prop, unknown: Sym, theory: Theory) -> Prop:
    if not isinstance(claim, Compare) or claim.op != "=":
        raise InputError(f"expected one equation, such as B({unknown}) = 1")
    if unknown not in theory.expand(claim).free:
        raise InputError(f"the equation does not depend on {unknown}")
    return claim


def _goal(spec: TableSpec, theory: Theory) -> Goal | None:
    if spec.solve is not None:
        if len(spec.over) != 1 or spec.minimize is not None or spec.maximize is not None:
            raise InputError("'solve' needs one unknown in 'over', and no 'minimize' or 'maximize'")
        with located("over"):
            span = read_span(spec.over[0], theory)
        return Goal(span.symbol, (span,))
    if spec.minimize is not None and spec.maximize is not None:
        raise InputError("a table has 'minimize' or 'maximize', not both")
    text = spec.maximize if spec.minimize is None else spec.minimize
    if (text is None) != (not spec.over):
        raise InputError("printed optima need both 'minimize' (or 'maximize') and 'over'")
    if text is None:
        return None
    with located("maximize" if spec.minimize is None else "minimize"):
        formula = theory.formula(text)
    with located("over"):
        return Goal(formula, tuple(read_span(span, theory) for span in spec.over), spec.minimize is None)


def _rows(spec: TableSpec, columns: list[Column], folder: Path) -> list[list[str]]:
    sources = (spec.rows is not None) + (spec.file is not None)
    if (sources, bool(spec.columns)) != ((0, False) if spec.printed else (1, True)):
        raise InputError("a table has 'columns' with either 'rows' or 'file', or else only 'printed'")
    if spec.file is not None:
        with located(spec.file):
            return read_rows(folder / spec.file, [column.heading for column in columns])
    return [list(spec.printed.values())] if spec.rows is None else spec.rows


def _row(row: Sequence[str], columns: list[Column], theory: Theory) -> tuple[tuple[str, ...], Values]:
    if len(row) != len(columns):
        raise InputError(f"it has {counted(len(row), 'cell')}, and there are {len(columns)} columns")
    cells, settings = [], []
    for column, written in zip(columns, row, strict=True):
        with located(column.heading):
            text = (
                written.strip()
                if column.is_input or written.strip() in _BLANK
                else plain(written).text.strip()
            )
            text = "" if text in _BLANK else infinity(text) or text
            if isinstance(column.formula, Sym) and column.is_input:
                if not text:
                    raise InputError("an input cannot be blank")
                settings.append((column.formula, theory.formula(text)))
            elif text and not infinity(text):
                Printed.read(text)
        cells.append(text)
    return tuple(cells), tuple(settings)


def _check_values(table: Table) -> None:
    """Every result must have all the values that it needs, and there must be a result."""
    results = [index for index, column in enumerate(table.columns) if not column.is_input]
    if not any(row[index] for row in table.rows for index in results):
        raise InputError("there is no printed result to check; a column that is a bare symbol is an input")
    over = [span.symbol for span in table.goal.over] if table.goal else []
    rows = [row for row, inputs in enumerate(table.inputs) if row == 0 or any(x.free for _, x in inputs)]
    for index in results:
        with located(table.columns[index].heading):
            for point in (table.point(row, index) for row in rows):
                evaluator = Evaluator(table.columns[index].formula, table.theory, point)
                evaluator.require(over)
                if table.goal:
                    check_symbols(Evaluator(table.goal.formula, table.theory, point), over)
                    for span in table.goal.over:
                        within(span, allowed(span.symbol, table.theory, (), point), table.theory, point)
