"""What the parts of the parser share: its state, and its choices.

Where notation can be read in two ways the parser takes the likelier, and notes the choice. It takes the other
way at each choice that is among its `flips`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from symrep.documents.reading.notation import Notation, Word, plain_name, word_at
from symrep.documents.reading.tokens import Row, spelt, within
from symrep.formula.tree import Expr, Sym


class Choice(NamedTuple):
    """`other` says the less likely reading. If it `is_plain`, a link that is true under it was meant so."""

    other: str
    is_plain: bool = True


@dataclass
class Grammar(ABC):
    notation: Notation
    #: The heads that stand without brackets in this chain, and the variable of its last integral.
    bare: frozenset[str] = frozenset()
    variable: str = ""
    flips: frozenset[Choice] = frozenset()
    choices: dict[Choice, None] = field(default_factory=dict)
    bound: dict[str, Sym] = field(default_factory=dict)
    #: What the notation itself says of a quantity, such as a variance or f'.
    meanings: dict[Expr, Expr] = field(default_factory=dict)
    #: The rows read so far, if many that are alike will be read.
    known: dict[tuple[object, ...], tuple[Expr, Row]] | None = None

    def flipped(self, other: str, is_plain: bool = True) -> bool:
        self.choices[choice := Choice(other, is_plain)] = None
        return choice in self.flips

    @contextmanager
    def binding(self, symbol: Sym) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, symbol.name: symbol}
        try:
            yield
        finally:
            self.bound = outer

    def mentions(self, row: Row, name: str) -> bool:
        return any(x.is_letter and spelt([x]) == name for x in within(row))

    def letter(self, row: Row) -> str | None:
        """The name that `row` is, if it is one."""
        found = word_at(row, 0) if row else None
        return (
            plain_name(found[0])
            if found and found[1] == len(row) and not spelt(found[0].sup or ()).isdigit()
            else None
        )

    @abstractmethod
    def formula(self, row: Row) -> Expr: ...

    @abstractmethod
    def term(self, row: Row, index: int) -> tuple[Expr, int]: ...

    @abstractmethod
    def factors(self, row: Row, index: int) -> tuple[list[Expr], int]: ...

    @abstractmethod
    def factor(self, row: Row, index: int) -> tuple[list[Expr], int]: ...

    @abstractmethod
    def scripted(self, value: Expr, marks: Word) -> Expr: ...
