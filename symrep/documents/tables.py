"""A printed table as one to recompute: its headings as formulas, and the values that the text gives."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from symrep.audit.tables.verdict import check_table
from symrep.documents.declarations import Declarations
from symrep.documents.judging.worlds import Rewriting, values_for
from symrep.documents.reading.chains import chains
from symrep.documents.reading.facts import Context, Fact, atoms
from symrep.documents.reading.notation import Notation
from symrep.documents.reading.quantities import Unreadable, name_of, shown
from symrep.documents.reading.statements import Statement, read
from symrep.documents.text.grids import Printed
from symrep.documents.text.paper import Math
from symrep.files.schema import ColumnSpec, TableSpec
from symrep.files.tables import load_table
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.tree import Expr, Sym

_CAPTION, _DEEPEST = 400, 8


@dataclass(frozen=True)
class Column:
    formula: Expr
    values: dict[Sym, Expr]


@dataclass(frozen=True)
class Table:
    printed: Printed
    columns: tuple[Column, ...] = ()
    facts: tuple[Fact, ...] = ()
    values: tuple[Fact, ...] = ()
    reason: str = ""  # why it cannot be recomputed, if it cannot

    def spec(self, declared: Declarations) -> TableSpec:
        def settings(values: dict[Sym, Expr]) -> dict[str, str]:
            declared.signed |= {
                declared.symbol(x.name).name for x, y in values.items() if (constant(y) or 0) <= 0
            }
            return {declared.symbol(x.name).name: str(y) for x, y in values.items()}

        rewriting, columns = Rewriting(self.facts), []
        for index, column in enumerate(self.columns):
            formula = declared.named(column.formula, rewriting)
            if isinstance(formula, Sym) and any(
                x[index] and not x[index].strip("0.") or x[index][:1] == "-" for x in self.printed.rows
            ):
                declared.signed.add(formula.name)
            columns.append(ColumnSpec(formula=str(formula), values=settings(column.values)))
        values = settings({x.head: x.body for x in self.values if isinstance(x.head, Sym) and x.body})
        return TableSpec(
            id=f"table-{self.printed.number}",
            values=values,
            columns=columns,
            rows=list(map(list, self.printed.rows)),
        )


def table(printed: Printed, statements: Sequence[Statement], context: Context, notation: Notation) -> Table:
    try:
        if not printed.is_numeric:
            raise Unreadable("some of its cells are not numbers")
        columns = tuple(_column(own, printed.caption, notation) for own in printed.headings)
        end = printed.end + min(
            _CAPTION,
            len(printed.caption)
            * (printed.caption in context.paper.source.text[printed.end : printed.end + 2000]),
        )
        number = bisect(statements, end, key=lambda x: x.math.start)
        here = replace(read(chains("x")[0], Math("x", printed.start, end, True), notation), number=number)
        return _with_facts(Table(printed, columns), context, here)
    except Unreadable as why:
        return Table(printed, reason=str(why))


def _column(headings: Sequence[str], caption: str, notation: Notation) -> Column:
    """A heading is a formula, a value such as p = 0.3, or a number under a symbol. The caption may help."""

    def sides(latex: str) -> list[list[Expr | None]]:
        return [
            [x.tree for x in read(own, Math(latex, 0, 0, False), notation).sides] for own in chains(latex)
        ]

    formulas, values = list[Expr](), dict[Sym, Expr]()
    for own in (x for heading in headings for x in sides(heading)):
        if formulas and isinstance(formulas[-1], Sym) and own[0] and constant(own[0]) is not None:
            own = [formulas.pop(), own[0]]
        if isinstance(own[0], Sym) and own[-1] and constant(own[-1]) is not None:
            values[own[0]] = own[-1]
        elif own[0] and not own[1:]:
            formulas.append(own[0])
    if values and not formulas:
        formulas = [
            x[0]
            for latex in caption.split("$")[1::2]
            for x in sides(latex)
            if isinstance(x[0], t.Apply) and not x[1:]
        ]
    if len(formulas) != 1:
        raise Unreadable("a column is not headed by one formula")
    return Column(formulas[0], values)


def _with_facts(own: Table, context: Context, here: Statement) -> Table:
    """The first column is an input, and so is any other that is a symbol with no definition."""
    offered = context.offered((x.formula for x in own.columns), here)
    is_defined = {
        name for name, facts in offered.items() if any(not x.is_special and x.is_nearest for x in facts)
    }
    inputs = {
        x.formula
        for i, x in enumerate(own.columns)
        if isinstance(x.formula, Sym) and not (i and x.formula.name in is_defined)
    }
    if not inputs or len(inputs) == len(own.columns) or any("*" in name_of(x) for x in inputs):
        raise Unreadable(
            "it needs a column that is a symbol, and one that is a formula which the paper defines"
        )
    given = inputs.union(*(x.values for x in own.columns))
    chosen: dict[Fact, None] = {}
    for _ in range(_DEEPEST):
        rewriting = Rewriting(list(chosen))
        left = [x for column in own.columns for x in atoms(rewriting(column.formula)) if x not in given]
        options = (
            [
                x
                for x in offered.get(name_of(atom), ())
                if values_for(x, atom) is not None and x not in chosen and not x.is_solved
            ]
            for atom in left
        )
        new = [min(x, key=lambda fact: fact.cost - fact.is_a_value) for x in options if x]
        if not left:
            values = tuple(x for x in chosen if x.is_a_value and isinstance(x.head, Sym))
            return replace(own, facts=tuple(x for x in chosen if x not in values), values=values)
        chosen |= dict.fromkeys(new)
    raise Unreadable(f"the text gives no value for {', '.join(list(dict.fromkeys(map(shown, left)))[:4])}")


def checked(own: Table, seconds: float) -> tuple[str, str]:
    """Its status and reason. Only if most cells match were surely the right formula and values found."""
    spec = own.spec(declared := Declarations())
    cells = check_table(load_table(spec, declared.theory(), (), Path()), seconds).cells
    wrong = [x for x in cells if x.status == "differs"]
    right = sum(x.status in ("match", "last-digit") for x in cells)
    if not wrong:
        is_all = right == len(cells)
        return (
            "holds" if is_all else "partly" if right else "unchecked",
            "some cells could not be computed" * (not is_all),
        )
    first, lines = wrong[0], sorted({x.place.line for x in (*own.facts, *own.values) if x.place})
    at = ", ".join(f"{name} = {value}" for name, value in first.at)
    reason = (
        f"{len(wrong)} of the table's {len(cells)} cells differ from the formulas and values on lines "
        f"{', '.join(map(str, lines))}; at {at}, {first.heading} is {first.value or first.note}, "
        f"not {first.printed}"
    )
    return (
        ("error", reason)
        if right > 2 * len(wrong)
        else ("query", f"{reason}; it may have been made from others")
    )
