"""The symbols and short formulas that an edit may bring in. They all come from the document itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, combinations, islice
from typing import Any

from symrep.formula import tree as t
from symrep.formula.terms import terms_of, unsigned
from symrep.formula.tree import Expr, Node, Sym
from symrep.repair.sites import Document, Site

#: The most formulas that one scope offers, and the most nodes in one of them.
MAX_ATOMS, MAX_ATOM_SIZE = 140, 24
TWO = t.Num("2")


def is_integer(node: Node) -> bool:
    """Whether `node` is an index: a polynomial in integer symbols with whole coefficients."""
    if isinstance(node, t.Add | t.Mul | t.Neg):
        return all(map(is_integer, node.children))
    return node.integer if isinstance(node, Sym) else isinstance(node, t.Num) and node.value.denominator == 1


def shifted(node: Expr, step: int) -> Expr:
    """`node + step`, with its whole-number terms gathered into one."""
    terms: list[Expr] = []
    constant = step
    for term in terms_of(node):
        size = unsigned(term)
        if isinstance(size, t.Num) and is_integer(size):
            constant += int(size.value) * (1 if size is term else -1)
        else:
            terms += terms_of(term)
    if constant > 0 and terms and isinstance(terms[0], t.Neg):
        return t.total((t.number(constant), *terms))
    return t.total((*terms, t.number(constant)) if constant else terms)


def _tidied(node: Any) -> Node:
    return shifted(shifted(node, 0), 0) if isinstance(node, t.Add) and is_integer(node) else node


class Vocabulary:
    """What can be named at each site of a document, when `symbols` have values."""

    def __init__(self, document: Document, symbols: Iterable[Sym]) -> None:
        self.document = document
        self.symbols = tuple(symbols)
        self._atoms: dict[tuple[Any, ...], tuple[Expr, ...]] = {}
        self._names: dict[Site, tuple[Sym | t.Apply, ...]] = {}

    @cached_property
    def functions(self) -> dict[str, tuple[Sym, ...]]:
        """The parameters of each function in use, and of each definition that needs nothing new."""
        theory = self.document.theory
        known = self.document.uses(self.document.root)
        found = {name: entry.params for name, entry in theory.functions.items() if name in known}
        for name, entry in theory.definitions.items():
            needs = theory.expand(t.Apply(name, (t.ONE,) * len(entry.params))).free
            if needs <= {*self.symbols} and self.document.uses(entry.body) & theory.functions.keys() <= known:
                found[name] = entry.params
        return found

    def allows(self, node: Node, site: Site) -> bool:
        """Whether `node` has a meaning at `site`, and makes no definition circular."""
        return node.free <= {*self.variables(site)} and site.owner not in self.document.uses(node)

    def variables(self, site: Site) -> tuple[Sym, ...]:
        hidden = {symbol.name for symbol in site.bound}
        return (*site.bound, *(symbol for symbol in self.symbols if symbol.name not in hidden))

    def names(self, site: Site) -> tuple[Sym | t.Apply, ...]:
        """The symbols, and the definitions without parameters."""
        if site.scope not in self._names:
            constants = [t.Apply(name, ()) for name, params in self.functions.items() if not params]
            allowed = (x for x in constants if self.allows(x, site))
            self._names[site.scope] = (*self.variables(site), *allowed)
        return self._names[site.scope]

    def atoms(self, site: Site) -> tuple[Expr, ...]:
        """The names, then the document's subformulas at each index in force and at its neighbours."""
        key = (site.owner, site.bound)
        if key not in self._atoms:
            indices = [symbol for symbol in self.variables(site) if symbol.integer]
            names = self.names(site)
            formulas = (x for x in self._subformulas if x.free <= {*self.variables(site)})
            moved = (x for index in indices for x in self._at_index(index))
            found = dict.fromkeys((*names, TWO, *formulas, *moved))
            ranked = sorted(found, key=lambda x: x.size - 4 * (x in self._subformulas))
            offered = dict.fromkeys(chain(ranked, self._sums(site)))
            self._atoms[key] = tuple(islice((x for x in offered if self.allows(x, site)), MAX_ATOMS))
        return self._atoms[key]

    def _sums(self, site: Site) -> Iterator[Expr]:
        """Brackets that are written nowhere: part of one that is, a complement, a sum of two symbols."""
        for node in self._subformulas:
            if isinstance(node, t.Add) and len(node.terms) > 2 and not is_integer(node):
                yield from map(t.total, combinations(node.terms, len(node.terms) - 1))
        reals = [symbol for symbol in self.variables(site) if not symbol.integer]
        powers = [x for x in self._subformulas if isinstance(x, t.Pow)]
        yield from (1 - x for x in (*reals, *powers))
        yield from (x + 1 for x in reals)
        for one, other in combinations(self.variables(site), 2):
            yield from (one + other, one - other)

    @cached_property
    def _subformulas(self) -> dict[Expr, None]:
        found: dict[Expr, None] = {}
        for site in self.document.sites:
            node = site.node
            if isinstance(node, Expr) and not isinstance(node, t.Neg | t.Mul) and node.size <= MAX_ATOM_SIZE:
                found[node] = None
                if isinstance(node, t.Sum | t.Product) and not isinstance(node.body, t.Neg):
                    found[node.body] = None
        for name, params in self.functions.items():
            found[t.Apply(name, params)] = None
            found[t.Apply(name, tuple(t.ONE if x.integer else x for x in params))] = None
        for node in list(found):
            if isinstance(node, t.Diff):
                found |= {t.Diff(call, node.var, node.at): None for call in found if _takes(call, node.var)}
        return {x: None for x in found if x not in (t.ZERO, t.ONE, t.OO)}

    def _at_index(self, index: Sym) -> Iterator[Expr]:
        for pattern, own in self._patterns:
            for step in (0, 1, -1, 2) if isinstance(pattern, t.Apply | t.Pow) else (0, 1):
                yield t.transform(t.substitute(pattern, {own: shifted(index, step)}), _tidied)

    @cached_property
    def _patterns(self) -> list[tuple[Expr, Sym]]:
        """The subformulas in one index, each once. A lone index or exponent is taken without its offset."""
        own = Sym("_n0", integer=True)
        found: dict[Expr, None] = {own: None}
        for node in self._subformulas:
            indices = [symbol for symbol in node.free if symbol.integer]
            if isinstance(node, t.Pow) and is_integer(node.exp) and node.exp.free:
                if not any(symbol.integer for symbol in node.base.free):
                    found[t.Pow(node.base, own)] = None
            elif len(indices) == 1 and not is_integer(node):
                bare = {x: own for x in node.children if is_integer(x) and x.free}
                plain = isinstance(node, t.Apply | t.Pow) and len(bare) == 1
                found[t.substitute(node, {**(bare if plain else {}), indices[0]: own})] = None
        return [(pattern, own) for pattern in found]


def _takes(node: Node, variable: Sym) -> bool:
    return isinstance(node, t.Apply) and variable in node.args
