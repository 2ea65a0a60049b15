"""Recomputing a printed table, cell by cell."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from flint import ctx

from symrep.audit.optimum import find_optimum
from symrep.files.prose import Values
from symrep.files.tables import Goal, Table, infinity
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.linear import constant
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import Number, between, rational
from symrep.numeric.balls.errors import Infinite, NoValue, Undefined
from symrep.numeric.balls.printed import Printed
from symrep.numeric.balls.value import Value, estimated, significant
from symrep.numeric.evaluation.certified import Evaluator, bits_for
from symrep.numeric.optima.best_points import Point
from symrep.numeric.optima.search import Optimum

_MORE_PLACES = 4
_RANK = {"match": 0, "last-digit": 1, "undecided": 2, "differs": 3}


@dataclass(frozen=True)
class Cell:
    """A printed number beside the true one. `value` has more places than were printed, `rounded` as many."""

    row: int
    column: int
    heading: str
    at: tuple[tuple[str, str], ...]
    printed: str
    value: str = ""
    rounded: str = ""
    status: Literal["match", "last-digit", "differs", "undecided"] = "undecided"
    note: str = ""

    def as_json(self) -> dict[str, object]:
        place = {"row": self.row + 1, "column": self.heading, "at": dict(self.at)}
        found = {"printed": self.printed, "value": self.value or None, "status": self.status}
        return {**place, **found, **({"note": self.note} if self.note else {})}


def recomputed(table: Table, deadline: float) -> tuple[list[Cell], tuple[str, ...]]:
    """The printed cells, undecided after the processor time `deadline`; and the scopes of any optima."""
    checker, blanks = _Checker(table, deadline), list(_printed_cells(table))
    cells = checker.optima(blanks, table.goal) if table.goal else list(map(checker.plain, blanks))
    return cells, tuple(checker.scopes)


def _printed_cells(table: Table) -> Iterator[Cell]:
    for row, texts in enumerate(table.rows):
        inputs = [(c.heading, text) for c, text in zip(table.columns, texts, strict=True) if c.is_input]
        for index, (column, text) in enumerate(zip(table.columns, texts, strict=True)):
            if text and not column.is_input:
                at = (*inputs, *((symbol.name, str(value)) for symbol, value in column.values))
                yield Cell(row, index, column.heading, at, text)


class _Checker:
    def __init__(self, table: Table, deadline: float) -> None:
        self.table, self.deadline = table, deadline
        self.scopes: dict[str, None] = {}
        self._evaluators: dict[tuple[Expr, Values], Evaluator] = {}

    @property
    def left(self) -> float:
        return self.deadline - time.process_time()

    def plain(self, cell: Cell, more: Mapping[Sym, Any] | None = None) -> Cell:
        """A cell at its own point, and at `more`: formulas, rationals or balls."""
        if self.left < 0:
            return replace(cell, note="there was no time left for this cell")
        point: dict[Sym, Any] = self.table.point(cell.row, cell.column)
        for symbol, _ in self.table.inputs[cell.row]:  # rationals can vary without a new evaluator
            if (value := constant(point[symbol])) is not None:
                point[symbol] = value
        point |= more or {}
        fixed = tuple((symbol, value) for symbol, value in point.items() if isinstance(value, Expr))
        key = self.table.columns[cell.column].formula, fixed
        if key not in self._evaluators:
            self._evaluators[key] = Evaluator(key[0], self.table.theory, dict(fixed))
        varying = sorted(point.keys() - dict(fixed).keys(), key=lambda symbol: (symbol.integer, symbol.name))
        at = {symbol: point[symbol] for symbol in varying}
        settle = partial(self._evaluators[key].settle, at, bits=bits_for(len(cell.printed) + _MORE_PLACES))
        found = settle(partial(_compared, cell, True))
        if isinstance(found, NoValue) and not isinstance(found, Undefined):
            found = settle(partial(_compared, cell, False))  # the status may be certain though a digit is not
        if isinstance(found, Infinite):
            return _infinite(cell, "oo" if found.sign > 0 else "-oo")
        if isinstance(found, Undefined):
            return replace(cell, status="differs", note=f"the formula has no value here: {found}")
        return replace(cell, note=f"no value: {found}") if isinstance(found, NoValue) else found

    def optima(self, cells: list[Cell], goal: Goal) -> list[Cell]:
        groups: dict[tuple[int, Values], list[Cell]] = {}
        for cell in cells:
            groups.setdefault((cell.row, self.table.columns[cell.column].values), []).append(cell)
        checked: list[Cell] = []
        for done, group in enumerate(groups.values()):
            if self.left < 0:
                checked += map(self.plain, group)
                continue
            table, share = self.table, self.left / min(len(groups) - done, 3)
            point = table.point(group[0].row, group[0].column)
            digits = max(len(cell.printed) for cell in group) + 20
            known = goal.formula, table.theory, table.assumptions, point, goal.over
            try:
                found = find_optimum(*known, digits, goal.maximize, share)
            except InputError as error:
                checked += (replace(cell, note=error.message) for cell in group)
                continue
            self.scopes["proved global" if found.proved else found.scope] = None
            # Of several tied optima, the printed one is compared with whichever suits it best.
            readings = ([self._at(cell, at, found, goal) for cell in group] for at in (found.at, *found.ties))
            checked += min(readings, key=lambda reading: sum(_RANK[cell.status] for cell in reading))
        return sorted(checked, key=lambda cell: (cell.row, cell.column))

    def _at(self, cell: Cell, at: Point, found: Optimum, goal: Goal) -> Cell:
        formula = self.table.columns[cell.column].formula
        known: dict[Expr, Value] = {goal.formula: found.value, **dict(at)}
        anew = formula is goal.formula and found.reached and all(x.exact is not None for _, x in at)
        at_a_border = not found.reached and any(not x.integer and end.kind != "infinite" for x, end in at)
        if formula in known and not anew:
            checked = _from_value(cell, known[formula], isinstance(formula, Sym) and formula.integer)
        elif at_a_border:
            return replace(cell, note="the optimum is a limit, so it gives this formula no value")
        elif all(value.kind in ("certified", "infinite") for _, value in at):
            with ctx.workprec(bits_for(len(cell.printed) + 20)):
                more = {symbol: _place(value) for symbol, value in at}
            checked = self.plain(cell, more)
        else:
            return replace(cell, note="the place of the optimum is not known well enough")
        if at_a_border and not checked.note:
            checked = replace(checked, note="the optimum is a limit, which is approached and not reached")
        if found.ties and not checked.note:
            checked = replace(checked, note="the optimum is not unique")
        if checked.status == "undecided" or self._is_beaten(checked, found, goal):
            return checked
        if found.certain:
            if found.settled or formula is goal.formula:
                return checked
            return replace(checked, status="undecided", note="the best points could not all be told apart")
        note = f"{checked.status} against the {found.scope}, which is not proved to be the optimum"
        return replace(checked, status="undecided", note=note)

    def _is_beaten(self, cell: Cell, found: Optimum, goal: Goal) -> bool:
        """A printed optimal value is wrong if any point at all does better."""
        if cell.status != "differs" or self.table.columns[cell.column].formula is not goal.formula:
            return False
        if found.value.kind != "certified" or infinity(cell.printed):
            return False
        printed = Printed.read(cell.printed).value
        return printed < found.value.lower if goal.maximize else printed > found.value.upper


def _place(value: Value) -> Expr | Fraction | Number:
    if value.kind == "infinite":
        return t.OO if value.text == "oo" else -t.OO
    return value.exact if value.exact is not None else between(rational(value.lower), rational(value.upper))


def _from_value(cell: Cell, value: Value, whole: bool) -> Cell:
    if value.kind == "infinite":
        return _infinite(cell, value.text)
    if value.kind != "certified":
        return replace(cell, value=value.text, note=value.note)
    with ctx.workprec(bits_for(len(value.text))):
        place = _place(value)
        number = rational(place) if isinstance(place, Fraction) else place
        checked = _compared(cell, True, number, set()) or _compared(cell, False, number, set()) or cell
    if whole:  # a count is right or wrong
        right = not infinity(cell.printed) and Printed.read(cell.printed).value == value.exact
        return replace(checked, value=value.text, rounded=value.text, status="match" if right else "differs")
    return checked


def _infinite(cell: Cell, text: str) -> Cell:
    return replace(cell, value=text, rounded=text, status="match" if cell.printed == text else "differs")


def _compared(cell: Cell, in_full: bool, true: Number, estimates: set[str]) -> Cell | None:
    """The cell with its status, once that is certain and, if wanted `in_full`, the digits to show too."""
    if estimates:
        estimate = estimated(true, len(cell.printed) + _MORE_PLACES, estimates)
        seems = None if infinity(cell.printed) else Printed.read(cell.printed).status(true)
        verdict = f"{seems} against an" if seems and estimate.text else "only an" if estimate.text else ""
        return replace(cell, value=estimate.text, note=f"{verdict} {estimate.note}".strip())
    if infinity(cell.printed):
        text = significant(true, 6)
        return replace(cell, value=text, rounded=text, status="differs") if text else None
    printed = Printed.read(cell.printed)
    status = printed.status(true)
    if status == "differs" and abs(true) > rational(printed.unit) * 10 ** (len(cell.printed) + 30):
        value = rounded = significant(true, len(cell.printed) + _MORE_PLACES)
    else:
        value, rounded = printed.like(true, _MORE_PLACES), printed.like(true)
    if status is None or (in_full and not (value and rounded)):
        return None
    return replace(cell, value=value or rounded or "", rounded=rounded or value or "", status=status)
