"""What the search for repairs answers."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula.tree import Expr, Node, Prop
from symrep.prover.verdict import Verdict

#: Indices into `Node.children`, from the root.
Path = tuple[int, ...]
#: Words and short formulas. Joined as they are, they read as a phrase.
Parts = tuple[str | Node, ...]

NOTHING_FOUND = "The search found no small repair."
#: How many repairs are offered, and how much more than the best another may cost.
MOST_OFFERED, NEARLY_AS_GOOD = 3, 0.25


@dataclass(frozen=True)
class Change:
    """One edit: its `kind`, such as "sign" or "factor", and a phrase that says what to do."""

    kind: str
    parts: Parts


@dataclass(frozen=True)
class Display:
    """An edited statement, formula or definition, and where in it the changes lie."""

    node: Node
    marks: tuple[Path, ...]


@dataclass(frozen=True)
class _Described:
    changes: tuple[Change, ...]
    #: One sentence on the whole repair.
    parts: Parts
    displays: tuple[Display, ...]

    @property
    def description(self) -> str:
        return "".join(map(str, self.parts))


@dataclass(frozen=True)
class Repair(_Described):
    """A proved statement near a refuted one, under the same declarations and assumptions.

    An edited definition is written out in `statement`, and an added assumption is its premise.
    """

    statement: Prop
    verdict: Verdict


@dataclass(frozen=True)
class TableRepair(_Described):
    """A formula near a column's own, and the rows whose printed numbers it does and does not give."""

    formula: Expr
    explained: tuple[int, ...]
    unexplained: tuple[int, ...]
