"""A document as plain data, which the templates set in LaTeX or in HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from symrep.formula.theory import Theory
from symrep.formula.tree import Node


@dataclass(frozen=True)
class Math:
    """A formula with the parts at `marks` in colour. `lead` is a relation to set before it, as in a chain."""

    node: Node
    marks: tuple[tuple[int, ...], ...] = ()
    theory: Theory | None = None
    lead: str = ""


@dataclass(frozen=True)
class Styled:
    """`good`, `bad` and `open` are the colours of verdicts; `wrong` and `near` mark digits."""

    style: Literal["strong", "emphasis", "code", "quiet", "good", "bad", "open", "wrong", "near"]
    text: Text


@dataclass(frozen=True)
class Ref:
    """A link to the block with this `anchor`, or to the `file` beside the document."""

    text: Text
    anchor: str = ""
    file: str = ""


#: A string is always shown as it is, and a node is typeset in the document's theory.
Inline = str | Node | Math | Styled | Ref
Text = tuple[Inline, ...]


@dataclass(frozen=True)
class Heading:
    text: Text
    level: int = 1
    anchor: str = ""


@dataclass(frozen=True)
class Head:
    """The line that opens an entry: its `label` (also its anchor), its title, and a verdict on the right."""

    label: str
    text: Text
    verdict: Text = ()


@dataclass(frozen=True)
class Paragraph:
    """One that `leads` stays on the page of what follows it; one that `trails`, of what precedes it."""

    text: Text
    depth: int = 0
    small: bool = False
    leads: bool = False
    trails: bool = False


@dataclass(frozen=True)
class Display:
    """A displayed formula, broken into rows if it is long, with a `tag` on the right."""

    math: Math
    depth: int = 0
    tag: Text = ()


@dataclass(frozen=True)
class Items:
    """A numbered list."""

    items: tuple[Text, ...]
    start: int = 1


@dataclass(frozen=True)
class Column:
    """`width` is in ems, of which the page has `PAGE`, less `GUTTER` between each two columns."""

    heading: Text
    width: float
    numeric: bool = False


@dataclass(frozen=True)
class Grid:
    """A table. `spans` is a row of headings above the columns', each over that many columns.

    A row with a single cell runs across the table.
    """

    columns: tuple[Column, ...]
    rows: tuple[tuple[Text, ...], ...]
    spans: tuple[tuple[Text, int], ...] = ()


@dataclass(frozen=True)
class Series:
    """A curve; nan leaves a gap. Points that follow a line take its colour, as printed values beside it."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "points", "both"] = "line"


@dataclass(frozen=True)
class Picture:
    """Curves on the axes `x` and `y`. `file` is the name of its PDF, beside the LaTeX source."""

    file: str
    series: tuple[Series, ...] = field(repr=False)
    x: str
    y: str

    @property
    def description(self) -> str:
        return f"{', '.join(curve.label for curve in self.series)} against {self.x}"


@dataclass(frozen=True)
class Fold:
    """On a page of HTML, the blocks from one with a `title` up to one with none are folded away."""

    title: str = ""


Block = Heading | Head | Paragraph | Display | Items | Grid | Picture | Fold
PAGE, GUTTER = 44.9, 1.0


@dataclass(frozen=True)
class Document:
    """`kicker` is a line above the title, and `byline` the lines below it."""

    title: str
    blocks: tuple[Block, ...]
    theory: Theory = field(default_factory=Theory)
    kicker: str = ""
    byline: tuple[str, ...] = ()

    @property
    def anchors(self) -> set[str]:
        return {block.label for block in self.blocks if isinstance(block, Head)}

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.blocks if isinstance(block, Picture)]
