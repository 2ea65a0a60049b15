"""The places at which a statement, or a definition that it uses, can be edited."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import Node, Sym
from symrep.repair.results import Path

#: The built-in functions that are computed for many variants of their arguments at once.
ELEMENTARY: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "Abs": np.abs,
    "Min": lambda *args: reduce(np.minimum, args),
    "Max": lambda *args: reduce(np.maximum, args),
}
#: The extra cost of editing what a claim starts from.
GIVEN = 0.4


@dataclass(eq=False)
class Site:
    """One occurrence of a node. `owner` is the definition that it lies in, or "" for the statement."""

    node: Node
    owner: str
    path: Path
    parent: Site | None
    #: The parameters and indices that are in force here.
    bound: tuple[Sym, ...]
    children: list[Site] = field(default_factory=list, repr=False)

    @cached_property
    def host(self) -> Site:
        """The site whose value is recomputed for an edit here: for a limit of a sum, the sum."""
        parent = self.parent
        if parent is None or (parent.host is parent and _passes_through(parent.node, self.path[-1])):
            return self
        return parent.host

    @cached_property
    def scope(self) -> Site:
        """The outermost site that sees the same variables."""
        if self.parent is None or (isinstance(self.parent.node, t.Binder) and self.path[-1] == 0):
            return self
        return self.parent.scope

    @cached_property
    def side(self) -> Site:
        """The whole formula that this is part of: a side of a comparison, or a definition's body."""
        return self.parent.side if self.parent and isinstance(self.parent.node, t.Expr) else self

    @cached_property
    def product(self) -> Site:
        """The largest product, quotient or negation of which this is a factor."""
        inside = self.parent and isinstance(self.parent.node, t.Mul | t.Div | t.Neg)
        return self.parent.product if self.parent and inside else self

    @cached_property
    def is_below(self) -> bool:
        """Whether this lies in the denominator of its `product`."""
        if self.parent is None or self.product is self:
            return False
        return self.parent.is_below != (isinstance(self.above, t.Div) and self.path[-1] == 1)

    @property
    def above(self) -> Node | None:
        return self.parent.node if self.parent else None

    def ancestry(self) -> Iterator[Site]:
        """This site, then each that holds it."""
        site: Site | None = self
        while site is not None:
            yield site
            site = site.parent


def _passes_through(node: Node, child: int) -> bool:
    if isinstance(node, t.Call):
        return node.name in ELEMENTARY
    if isinstance(node, t.Binder):
        return child == 0 and not isinstance(node, t.Limit)
    return not isinstance(node, t.Apply | t.Defined)


class Document:
    """A statement or a formula, with the definitions that it uses."""

    def __init__(self, theory: Theory, root: Node) -> None:
        self.theory = theory
        self.root = root
        self.sites: list[Site] = []
        self._uses: dict[str, frozenset[str]] = {}
        self.roots = {"": self._lay_out(root, "", (), None, ())}
        for name, entry in theory.used_by(root).definitions.items():
            self.roots[name] = self._lay_out(entry.body, name, (), None, entry.params)

    def _lay_out(self, node: Node, owner: str, path: Path, up: Site | None, bound: tuple[Sym, ...]) -> Site:
        site = Site(node, owner, path, up, bound)
        self.sites.append(site)
        for index, child in enumerate(() if isinstance(node, t.Moment) else node.children):
            inner = bound
            if isinstance(node, t.Binder) and index == 0:
                inner = (*(symbol for symbol in bound if symbol.name != node.var.name), node.var)
            site.children.append(self._lay_out(child, owner, (*path, index), site, inner))
        return site

    def uses(self, node: Node) -> frozenset[str]:
        """The definitions and unknown functions that `node` needs, directly or through others."""
        names = {part.name for part in t.walk(node) if isinstance(part, t.Apply)}
        for name in names & self.theory.definitions.keys() - self._uses.keys():
            self._uses[name] = self.uses(self.theory.definitions[name].body)
        return frozenset(names).union(*(self._uses.get(name, ()) for name in names))

    def head(self, owner: str) -> t.Apply:
        return t.Apply(owner, self.theory.definitions[owner].params)

    @cached_property
    def suspicion(self) -> dict[str, float]:
        """The extra cost of an edit in each definition: more for one that much rests on, or an early one."""
        bodies = [entry.body for entry in self.theory.definitions.values()]
        order = list(self.theory.definitions)
        given: set[str] = set()
        for site in filter(_is_given, self.sites):
            assert site.parent is not None
            other = site.parent.children[-1].node
            given |= self.uses(site.node) & (self.uses(other) if isinstance(other, t.Apply) else set(order))
        return {
            name: 0.15
            + 0.25 * (name in given)
            + 0.05 * min(4, sum(name in self.uses(body) for body in bodies))
            + 0.02 * (1 - order.index(name) / len(order))
            for name in self.roots
            if name
        }

    def toll(self, site: Site) -> float:
        """What the place adds to an edit's cost. A left side or a premise is given; the rest is derived."""
        if site.owner:
            return self.suspicion[site.owner]
        return GIVEN * any(map(_is_given, site.ancestry()))


def _is_given(site: Site) -> bool:
    """Whether `site` is a premise, or the left side of anything but a bound such as f > 0."""
    if site.path[-1:] != (0,) or site.above is None:
        return False
    if isinstance(site.above, t.Compare):
        whole = site.parent is not None and not isinstance(site.parent.above, t.Iff)
        return whole and not isinstance(site.above.rhs, t.Num)
    return isinstance(site.above, t.Implies | t.Iff | t.Chain)
