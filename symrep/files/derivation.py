"""A derivation file once it is read: a theory, and the paper's entries in order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from symrep.files.prose import Prose, Values
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr, First, Minimum, Prop, Sym
from symrep.kernel.proof import Status

if TYPE_CHECKING:
    from symrep.files.schema import FindingClass, Kind
    from symrep.files.tables import Table
    from symrep.models.parts.spec import Model


@dataclass(frozen=True)
class About:
    """Where an entry stands in the paper, and how it is tied to others."""

    where: str = ""
    title: Prose = ()
    section: str = ""
    note: Prose = ()
    reading: Prose = ()
    kind: Kind = "step"
    corrects: str = ""
    rests_on: tuple[str, ...] = ()
    #: The entry whose fault it has too.
    repeats: str = ""
    #: Those of its assumptions that the paper does not make.
    added: tuple[Prop, ...] = ()

    @property
    def printed(self) -> bool:
        """Whether the entry is the paper's own, and not a correction or an aside."""
        return self.kind != "aside" and not self.corrects


@dataclass(frozen=True)
class Claim:
    id: str
    problem: Problem
    expect: Status = "proved"
    about: About = About()
    #: Values at which to look for a counterexample first.
    hints: tuple[Values, ...] = ()


@dataclass(frozen=True)
class TableEntry:
    id: str
    table: Table
    expect: Status = "proved"
    about: About = About()


def formulas(table: Table) -> tuple[Expr, ...]:
    """A table's columns, its goal, and the values that they are taken at."""
    values = (*table.values, *(pair for column in table.columns for pair in column.values))
    return (*(part.formula for part in (*table.columns, table.goal) if part), *(x for _, x in values))


@dataclass(frozen=True)
class DefinitionEntry:
    id: str
    names: tuple[str, ...]
    about: About


@dataclass(frozen=True)
class Unchecked:
    id: str
    reason: Prose
    about: About


@dataclass(frozen=True)
class Example:
    """A printed optimum, with the paper's rule for it and the right one."""

    id: str
    values: Values
    printed: str
    as_printed: First | Minimum
    corrected: First | Minimum
    up_to: int
    about: About


@dataclass(frozen=True)
class Curve:
    formula: Expr
    label: str
    values: Values


@dataclass(frozen=True)
class Figure:
    """The `columns` (by position) of a `table` (by id), and `curves` over a `span` of `x`."""

    id: str
    x: Sym
    y: str
    table: str
    columns: tuple[int, ...]
    #: The value of `x` in each row of the table.
    places: Mapping[int, Fraction]
    curves: tuple[Curve, ...]
    span: tuple[Fraction, Fraction]
    about: About


@dataclass(frozen=True)
class Finding:
    """A sentence that holds if each id in `evidence` gets the verdict beside it."""

    class_: FindingClass
    text: Prose
    evidence: tuple[tuple[str, Status], ...]
    see: tuple[str, ...]


Checked = Claim | TableEntry
Entry = Claim | TableEntry | DefinitionEntry | Unchecked | Example | Figure


@dataclass(frozen=True)
class Derivation:
    path: Path
    theory: Theory
    assumptions: tuple[Prop, ...] = ()
    entries: tuple[Entry, ...] = ()
    title: str = ""
    authors: str = ""
    citation: str = ""
    note: Prose = ()
    findings: tuple[Finding, ...] = ()
    features: Mapping[str, Prose] = field(default_factory=dict)
    #: The named sets of values, as written.
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    model: Model | None = None
    #: The file's own declarations: `theory` without the names that the model adds.
    declared: Theory = field(default_factory=Theory)
    #: The verdict on the paper, what the check was made from, and what each name stands for.
    summary: Prose = ()
    source: Prose = ()
    meanings: Mapping[str, Prose] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def checked(self) -> tuple[Checked, ...]:
        """The claims and tables, in the order of the file."""
        return tuple(entry for entry in self.entries if isinstance(entry, Claim | TableEntry))

    @property
    def claims(self) -> tuple[Claim, ...]:
        return tuple(entry for entry in self.entries if isinstance(entry, Claim))

    @property
    def tables(self) -> tuple[Table, ...]:
        return tuple(entry.table for entry in self.entries if isinstance(entry, TableEntry))
