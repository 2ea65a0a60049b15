"""What the laws of the normal form share: its atoms, and what may be asked about them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

from symrep.formula import tree as t
from symrep.formula.linear import is_integer, scaled
from symrep.formula.tree import Expr, Prop, Sym, alike
from symrep.kernel import generic
from symrep.kernel.defined import conditions
from symrep.kernel.facts import NIL, Facts
from symrep.kernel.ratio import Ratio, TooLarge

_PASSES = 4


@dataclass
class Atoms:
    """The variables of the normal form, and the choices that make related atoms come out the same."""

    formulas: list[Expr] = field(default_factory=list)
    numbers: dict[t.Node, int] = field(default_factory=dict)
    anchors: dict[object, tuple[int, int]] = field(default_factory=dict)  # the range that like sums share
    roots: dict[object, int] = field(default_factory=dict)  # the root of a power that like powers share
    written: dict[int, tuple[Ratio, Expr]] = field(default_factory=dict)  # by the identity of the form
    revisions: int = 0
    nudged: set[generic.Handle] = field(default_factory=set)  # for the sake of a divisor
    pinned: set[generic.Handle] = field(default_factory=set)
    retractions: int = 0  # how often a nudged handle turned out to be pinned
    #: For the search: each geometric ratio with its sum, and facts that would have helped.
    geometric: list[tuple[Ratio, t.Sum]] = field(default_factory=list)
    wanted: list[Prop] = field(default_factory=list)


class Normaliser(ABC):
    """Normal forms under some facts. `algebra.Algebra` supplies the laws."""

    def __init__(self, facts: Facts, atoms: Atoms | None = None, strict: bool = False) -> None:
        self.facts, self.atoms, self.strict = facts, atoms or Atoms(), strict
        self.strictly = self if strict else type(self)(facts, self.atoms, strict=True)
        self._values: dict[Expr, Ratio] = {}
        self._defined: dict[Expr, bool] = {}
        self._scopes: dict[Facts, Self] = {}
        self.pieces: dict[t.Node, Ratio] = {}  # the closed forms found so far
        self._revision = self.atoms.revisions

    def forms(self, nodes: Iterable[Expr]) -> list[Ratio]:
        """Normal forms that share their atoms.

        A pass that revises a choice is right, but is done again. One that retracts a divisor is never used.
        """
        nodes = list(nodes)
        for _ in range(_PASSES):
            if self._revision != self.atoms.revisions:
                for algebra in (self, self.strictly):
                    algebra._values, algebra._scopes, algebra.pieces = {}, {}, {}
                self._revision = self.atoms.revisions
            retractions = self.atoms.retractions
            found = [self._lowered(self.value(node)) for node in nodes]
            if self._revision == self.atoms.revisions:
                break
        if retractions != self.atoms.retractions:
            raise TooLarge
        return found

    def form(self, node: Expr) -> Ratio:
        return self.forms([node])[0]

    def value(self, node: Expr) -> Ratio:
        if node not in self._values:
            self._values[node] = self._computed(node)
        return self._values[node]

    def under(self, facts: Facts) -> Self:
        """The same atoms with more facts, as inside a sum."""
        if facts not in self._scopes:
            self._scopes[facts] = type(self)(facts, self.atoms, self.strict)
        return self._scopes[facts]

    def atom(self, node: Expr) -> Ratio:
        index = self.atoms.numbers.setdefault(alike(node), len(self.atoms.formulas))
        if index == len(self.atoms.formulas):
            self.atoms.formulas.append(node)
        return Ratio.variable(index)

    def written(self, value: Ratio) -> Expr:
        """A formula with this normal form."""
        if (known := self.atoms.written.get(id(value))) is None:
            known = self.atoms.written[id(value)] = value, self._written(value)
        return known[1]

    def _written(self, value: Ratio) -> Expr:
        terms = []
        for monomial, weight in value.terms:
            parts = sorted(
                ((self.atoms.formulas[i], n) for i, n in monomial), key=lambda pair: _order(pair[0])
            )
            terms.append((t.product(atom if n == 1 else atom**n for atom, n in parts), weight))
        terms.sort(key=lambda pair: (pair[1] < 0, pair[0] is t.ONE, _order(pair[0])))
        above = t.total(scaled(*pair) for pair in terms)
        return above if value.den.is_one() else above / self.written(value.below)

    def tidied(self, node: Expr) -> Expr:
        return self.written(self.strictly.value(node))

    def involving(self, var: Sym, value: Ratio) -> frozenset[int]:
        """The atoms of `value` that depend on `var`."""
        return frozenset(index for index in value.variables if var in self.atoms.formulas[index].free)

    def knows(self, claim: Prop) -> bool:
        """Whether `claim` is obvious. If neither it nor its contrary is, the search may split on it."""
        if self.facts.holds(claim):
            return True
        if not self.facts.holds(t.Not(claim)):
            self.atoms.wanted.append(claim)
        return False

    def sign(self, value: Ratio) -> int:
        """The sign of a strict normal form."""
        return self.facts.sign(self.written(value))

    def is_defined(self, node: Expr) -> bool:
        """Whether `node` is obviously defined."""
        if node not in self._defined:
            self._defined[node] = all(map(self.facts.holds, conditions(node, self.facts.theory)))
        return self._defined[node]

    def may_divide_by(self, value: Ratio) -> bool:
        """Whether each factor is obviously defined, and is not 0, generic or a power of such."""

        def safe(factor: Ratio) -> bool:
            written = self.written(factor)
            if not self.facts.sign(written) & NIL and self.is_defined(written):
                return True
            if isinstance(written, t.Pow) and is_integer(written.exp):
                defined = self.is_defined(written.base) and self.is_defined(written.exp)
                return defined and self.may_divide_by(self.strictly.value(written.base))
            return not self.strict and self.is_defined(written) and self._nudges(factor)

        return value != 0 and all(safe(factor) for factor, _ in value.factors[1])

    def _nudges(self, divisor: Ratio) -> bool:
        """Whether the polynomial `divisor` is generic. If so, its handles must stay free from now on."""
        atoms, moved = [self.atoms.formulas[index] for index in divisor.variables], self._handles(divisor)
        if not moved.isdisjoint(self.atoms.pinned) or not generic.independent(atoms, self.facts):
            return False
        self.atoms.nudged |= moved
        return True

    def _opened(self, value: Ratio) -> Ratio:
        """`value`, which came out of a frozen part, with its handles pinned."""
        atoms, held = self.atoms, self._handles(value)
        atoms.pinned |= held
        if not held.isdisjoint(atoms.nudged):
            atoms.nudged -= held
            atoms.revisions, atoms.retractions = atoms.revisions + 1, atoms.retractions + 1
        return value

    def _handles(self, value: Ratio) -> frozenset[generic.Handle]:
        return frozenset().union(*(generic.handles(self.atoms.formulas[i]) for i in value.variables))

    @abstractmethod
    def _computed(self, node: Expr) -> Ratio:
        """The normal form of a defined formula, from those of its parts."""

    @abstractmethod
    def _lowered(self, value: Ratio) -> Ratio:
        """`value` with no power of an atom that is known to be something simpler."""


@lru_cache(maxsize=1 << 16)
def _order(node: Expr) -> tuple[bool, str]:
    return any(isinstance(part, t.Binder) for part in t.walk(node)), str(node)
