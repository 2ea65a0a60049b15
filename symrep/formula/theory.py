"""Declarations: what the names in a formula stand for, and the problems that are posed with them."""

from __future__ import annotations

import io
import pickle
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeGuard

from symrep.formula import expectations, limits
from symrep.formula import tree as t
from symrep.formula.bounds import Bounds, Range
from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.functions import written_out
from symrep.formula.heads import read_head
from symrep.formula.laws import Keys, keys_of, read_law
from symrep.formula.linear import linear
from symrep.formula.parse import parse
from symrep.formula.pasted import plain
from symrep.formula.scope import Scope, Signature
from symrep.formula.tree import Expr, N, Node, Prop, Sym

_INDEXED = "{} needs declared symbols as arguments, as in 'x(k)'"
_BOUND = re.compile(
    r"\s*+(?:,|and\b)?\s*+(<=|>=|!=|<|>)\s*+([-+]?\s*+[0-9.]+(?:[eE][+-]?[0-9]+)?(?:/[1-9][0-9]*)?)\s*+"
)


@dataclass(frozen=True)
class Domain:
    """The integers or the reals, within constant `bounds` such as (">=", 1)."""

    integer: bool = False
    bounds: tuple[tuple[str, Expr], ...] = ()

    @staticmethod
    def read(text: str) -> Domain:
        """From "real", "integer >= 1" or "real > 0, <= 1"."""
        given = plain(text)
        text = given.text
        kind = re.match(r"\s*+(real|integer)\b\s*", text)
        position, bounds = kind.end() if kind else 0, []
        while kind and (bound := _BOUND.match(text, position)):
            value = parse(bound[2], Scope())
            assert isinstance(value, Expr)
            bounds.append((bound[1], value))
            position = bound.end()
        if not kind or position < len(text):
            usage = "expected 'real' or 'integer', then any numeric bounds, as in 'real > 0, <= 1'"
            near = "" if kind else suggestion(re.split(r"\W", text.strip())[0], ("real", "integer"), 0.5)
            raise given.traced(InputError(usage + near, text, position))
        return Domain(kind[1] == "integer", tuple(bounds))

    def conditions(self, value: Expr) -> tuple[t.Compare, ...]:
        """The bounds, as statements about `value`."""
        return tuple(t.Compare(op, value, bound) for op, bound in self.bounds)

    @property
    def ends(self) -> tuple[Fraction | None, Fraction | None]:
        """The greatest lower bound and the least upper one, whether or not they belong to the range."""
        lower, upper = ([linear(x).constant for op, x in self.bounds if op[0] == way] for way in "><")
        return max(lower, default=None), min(upper, default=None)

    def __str__(self) -> str:
        bounds = ", ".join(f"{op} {bound}" for op, bound in self.bounds)
        return f"{'integer' if self.integer else 'real'} {bounds}".strip()


@dataclass(frozen=True)
class Function:
    """An unknown function on the declared range of its `params`: a sequence, or smooth in real ones."""

    params: tuple[Sym, ...]
    values: Domain


@dataclass(frozen=True)
class Definition:
    params: tuple[Sym, ...]
    body: Expr


@dataclass(frozen=True)
class Theory:
    """Symbols, unknown functions and definitions, each by name."""

    symbols: Mapping[str, Domain] = field(default_factory=dict)
    functions: Mapping[str, Function] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    #: Random variables, whose bodies are a `Draw`, and the definitions that depend on them.
    random: Mapping[str, Definition] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies that reach one process are one theory there, and so share what it has worked out."""
        return _shared, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return canonical(self.symbols, self.functions, self.definitions, self.random)

    def declare(
        self,
        symbols: Mapping[str, str] | None = None,
        functions: Mapping[str, str] | None = None,
        define: Mapping[str, str] | None = None,
        random: Mapping[str, Keys] | None = None,
    ) -> Theory:
        """This theory with more declarations, given as the tables of a derivation file."""
        taken = {*self.symbols, *self.functions, *self.named}
        domains, unknown, defined = dict(self.symbols), dict(self.functions), dict(self.named)
        for head, text in (symbols or {}).items():
            with located(f"symbol '{head}'"):
                name, params = _head(head, taken)
                if params:
                    raise InputError("a symbol has no arguments; unknown functions go under [functions]")
                domains[name] = Domain.read(text)
        scope = Theory(domains).scope
        for head, text in (functions or {}).items():
            with located(f"function '{head}'"):
                name, params = _head(head, taken, indexed=True)
                if not params:
                    raise InputError(_INDEXED.format("an unknown function"))
                unknown[name] = Function(_declared(params, scope, "an unknown function"), Domain.read(text))
        names = {}
        for head in random or {}:
            with located(f"random variable '{head}'"):
                names[head], params = _head(head, taken, indexed=True)
                defined[names[head]] = Definition(_declared(params, scope, "a family of variables"), t.ZERO)
        for head in define or {}:
            with located(f"definition '{head}'"):
                names[head], params = _head(head, taken)
            defined[names[head]] = Definition(tuple(scope.symbols.get(x, Sym(x)) for x in params), t.ZERO)
        scope = replace(Theory(domains, unknown, defined).scope, random=bool(self.random or random))
        for head, keys in (random or {}).items():
            with located(f"random variable '{head}'"):
                call = t.Apply(names[head], places := defined[names[head]].params)
                inside = tuple(x for place in places for x in domains[place.name].conditions(place))
                defined[call.name] = Definition(places, read_law(call, inside, keys, scope, _formula))
        for head, text in (define or {}).items():
            with located(f"definition '{head}'"):
                places = defined[names[head]].params
                defined[names[head]] = Definition(places, _formula(text, scope.binding(*places)))
        return Theory(domains, unknown, *_apart(defined))

    @cached_property
    def named(self) -> Mapping[str, Definition]:
        """All that `unfolded` writes out."""
        return {**self.random, **self.definitions}

    def tables(self) -> dict[str, dict[str, Any]]:
        """The declarations as text: `Theory().declare(**theory.tables())` equals `theory`."""
        bodies = {str(t.Apply(name, entry.params)): entry.body for name, entry in self.named.items()}
        random = {head: keys_of(x) for head, x in bodies.items() if isinstance(x, t.Draw)}
        return {
            "symbols": {name: str(domain) for name, domain in self.symbols.items()},
            "functions": {str(t.Apply(n, f.params)): str(f.values) for n, f in self.functions.items()},
            "define": {head: str(body) for head, body in bodies.items() if head not in random},
            **({"random": random} if random else {}),
        }

    @cached_property
    def scope(self) -> Scope:
        symbols = {name: Sym(name, domain.integer) for name, domain in self.symbols.items()}
        callables: dict[str, Function | Definition] = {**self.functions, **self.named}
        return Scope(
            symbols,
            {name: len(entry.params) for name, entry in callables.items()},
            signatures={
                name: Signature(entry.params, name in self.functions or name in self.random)
                for name, entry in callables.items()
            },
            reals=frozenset(symbol for symbol in symbols.values() if not symbol.integer),
            ends={name: domain.ends for name, domain in self.symbols.items()},
            random=bool(self.random),
        )

    def formula(self, text: str) -> Expr:
        """Read a formula. Definitions stay as they are named; `expand` writes them out."""
        return _formula(text, self.scope)

    def statement(self, text: str) -> Prop:
        node = read(text, self.scope)
        if not isinstance(node, Prop):
            raise InputError("expected a statement, such as 'x > 0' or 'f = g', not a formula", text, 0)
        return node

    def problem(self, statement: str, assume: Iterable[str] = ()) -> Problem:
        return Problem(self, tuple(map(self.statement, assume)), self.statement(statement))

    def expand(self, node: N) -> N:
        """Write out every definition, and every function that is an abbreviation."""
        if node not in self._expansions:
            self._expansions[node] = written_out(self.unfolded(node))
        result: N = self._expansions[node]
        return result

    def unfolded(self, node: N) -> N:
        """Write out every definition and expectation. No index captures a symbol of a definition."""
        if not self.random:
            return self.with_laws(node)
        result = expectations.written_out(self.with_laws(node), self._bounds)
        limits.check_formula(result, expanded=True)
        return result

    @cached_property
    def _bounds(self) -> Bounds:
        symbols: dict[Expr, Range] = {
            self.scope.symbols[name]: domain.bounds for name, domain in self.symbols.items()
        }
        params = {name: x.params for table in (self.functions, self.random) for name, x in table.items()}
        return Bounds(symbols, {name: x.values.bounds for name, x in self.functions.items()}, symbols, params)

    def with_laws(self, node: N) -> N:
        """Write out every definition, and put a `Draw` for each random variable."""
        self._write_out(node)
        return _expand(node, self._expanded)

    @cached_property
    def _expansions(self) -> dict[Node, Any]:
        return {}

    def used_by(self, *nodes: Node) -> Theory:
        """The part of this theory that `nodes` need, directly or through definitions."""
        names: set[str] = set()
        todo = list(nodes)
        while todo:
            for node in t.walk(todo.pop()):
                named = node.var if isinstance(node, t.Binder) else node
                if isinstance(named, Sym | t.Apply) and named.name not in names:
                    names.add(named.name)
                    if named.name in self.named:
                        todo += (self.named[named.name].body, *self.named[named.name].params)
                    elif named.name in self.functions:
                        todo += self.functions[named.name].params
        tables: tuple[Mapping[str, Any], ...] = (self.symbols, self.functions, self.definitions, self.random)
        return Theory(*({n: entry for n, entry in table.items() if n in names} for table in tables))

    @cached_property
    def _expanded(self) -> dict[str, Definition]:
        """The definitions that have been written out so far, over parameters that no text can mention."""
        return {}

    def _write_out(self, node: Node) -> None:
        """Put the definitions that `node` needs into `_expanded`."""
        done = self._expanded
        if node.applied & self.named.keys() <= done.keys():
            return
        size = 0
        for name in _in_order_of_use(self.used_by(node).named):
            if name not in done:
                entry = self.named[name]
                places = tuple(Sym(f"_p{i}", param.integer) for i, param in enumerate(entry.params))
                body = t.substitute(entry.body, dict(zip(entry.params, places, strict=True)))
                with located(f"definition '{name}'"):
                    done[name] = Definition(places, _expand(body, done))
                size += done[name].body.size
                if size > 4 * limits.EXPANDED_SIZE:
                    raise limits.too_large(limits.EXPANDED)


@lru_cache(maxsize=16)
def _shared(pickled: bytes) -> Theory:
    return Theory(*pickle.loads(pickled))


def canonical(*values: Any) -> bytes:
    """A pickle in which equal parts are written alike, whether or not they are one object."""
    pickler = pickle.Pickler(text := io.BytesIO(), 5)
    pickler.fast = True
    pickler.dump(values)
    return text.getvalue()


@dataclass(frozen=True)
class Problem:
    """A statement about all values that the declarations and the assumptions allow."""

    theory: Theory
    assumptions: tuple[Prop, ...]
    statement: Prop


def read(text: str, scope: Scope) -> Node:
    """A formula or statement as a user gives it: plain text, LaTeX between dollars, pasted Unicode."""
    limits.check_text(text)
    given = plain(text)
    try:
        return parse(given.text, scope)
    except InputError as error:
        raise given.traced(error) from None


def _formula(text: str, scope: Scope) -> Expr:
    node = read(text, scope)
    if not isinstance(node, Expr):
        raise InputError("expected a formula, not a statement", text, 0)
    return node


def _head(text: str, taken: set[str], indexed: bool = False) -> tuple[str, tuple[str, ...]]:
    """The name and parameters in "f(N, T)". The name is added to `taken`."""
    name, params = read_head(text, indexed)
    if name in taken:
        advice = f"; a sequence beside a symbol of its name is declared as '{name}_({', '.join(params)})'"
        raise InputError(f"'{name}' is declared twice{advice if params and indexed else ''}")
    taken.add(name)
    return name, params


def _declared(params: tuple[str, ...], scope: Scope, what: str) -> tuple[Sym, ...]:
    for param in params:
        if param not in scope.symbols:
            raise InputError(f"'{param}' is not declared: {_INDEXED.format(what)}")
    return tuple(scope.symbols[param] for param in params)


def _in_order_of_use(definitions: Mapping[str, Definition]) -> list[str]:
    uses = {
        name: [x.name for x in t.walk(entry.body) if isinstance(x, t.Apply) and x.name in definitions]
        for name, entry in definitions.items()
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"circular definition: {' -> '.join(cycle)}"
        raise InputError(message, where=(f"definition '{cycle[0]}'",)) from None


def _apart(named: Mapping[str, Definition]) -> tuple[dict[str, Definition], dict[str, Definition]]:
    """The definitions that have a value, and those that are random."""
    random: set[str] = set()

    def is_random(node: Node) -> bool:
        own = isinstance(node, t.Apply) and node.name in random
        return own or (not isinstance(node, t.Moment) and any(map(is_random, node.children)))

    for name in _in_order_of_use(named):
        if isinstance(body := named[name].body, t.Draw):
            if any(map(is_random, body.children)):
                advice = "variables are independent; write a mixture as a formula in two of them"
                raise InputError(f"its law is random, but {advice}", where=(f"random variable '{name}'",))
            random.add(name)
        elif not random.isdisjoint(body.applied) and is_random(body):
            random.add(name)
    return {n: x for n, x in named.items() if n not in random}, {
        n: x for n, x in named.items() if n in random
    }


def _binds_a_new_name(node: Node) -> TypeGuard[t.Binder]:
    """Other binders vary a declared symbol, and so also where a definition mentions it."""
    return isinstance(node, t.Sum | t.Product | t.Integral) or (
        isinstance(node, t.Quantified) and node.everywhere
    )


def _expand(root: N, definitions: Mapping[str, Definition]) -> N:
    done: dict[Node, Any] = {}
    written = 0

    def mentions(body: Node, name: str) -> bool:
        used = (definitions[used] for used in body.applied & definitions.keys())
        return any(symbol.name == name for entry in used for symbol in entry.body.free)

    def visit(node: Node) -> Any:
        nonlocal written
        if node not in done:
            own = node
            if _binds_a_new_name(node) and mentions(node.body, node.var.name):
                index = t.fresh(node.var.integer, node.body)
                own = node.rebuild((t.instance(node, index), *node.children[1:]), index)
            parts = [visit(child) for child in own.children]
            if isinstance(node, t.Apply) and node.name in definitions:
                entry = definitions[node.name]
                written += entry.body.size
                if written > limits.EXPANDED_SIZE:
                    raise limits.too_large(limits.EXPANDED)
                done[node] = t.substitute(entry.body, dict(zip(entry.params, parts, strict=True)))
            else:
                done[node] = own.rebuild(parts)
        return done[node]

    try:
        result: N = visit(root)
    except RecursionError:
        raise limits.too_deep(limits.EXPANDED, limits.EXPANDED_NESTING) from None
    if result is not root:
        limits.check_formula(result, expanded=True)
    return result
