"""What the names in a formula mean, for both grammars."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from symrep.formula.tree import Node, Sym


@dataclass(frozen=True)
class Signature:
    """What LaTeX needs to know of a function, to read x_{N+1} and u'(T)."""

    params: tuple[Sym, ...]
    unknown: bool


@dataclass(frozen=True)
class Scope:
    """What names mean: `functions` gives the number of arguments of unknown functions and definitions."""

    symbols: Mapping[str, Sym] = field(default_factory=dict)
    functions: Mapping[str, int] = field(default_factory=dict)
    in_proof: bool = False  # the forms that begin with an underscore are allowed, and the limits are wider
    signatures: Mapping[str, Signature] = field(default_factory=dict)
    reals: frozenset[Sym] = frozenset()  # declared so, unlike a definition's undeclared parameters
    ends: Mapping[str, tuple[Fraction | None, Fraction | None]] = field(default_factory=dict)  # of ranges
    random: bool = False  # whether there are random variables, so that E, P and Var can be written

    def binding(self, *symbols: Sym) -> Scope:
        return replace(self, symbols={**self.symbols, **{symbol.name: symbol for symbol in symbols}})

    def __contains__(self, name: str) -> bool:
        return name in self.symbols or name in self.functions


def mentions(node: Node, name: str) -> bool:
    """Whether a symbol of this name, of either kind, is free in `node`."""
    return any(symbol.name == name for symbol in node.free)
