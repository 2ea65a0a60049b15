"""The declarations of a derivation file, gathered from formulas as a paper has them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

from symrep.documents.judging.samples import integers
from symrep.documents.judging.worlds import Rewriting, values_for
from symrep.documents.reading.quantities import name_of, shown
from symrep.documents.reading.tokens import listing
from symrep.formula import tree as t
from symrep.formula.builtins import FUNCTIONS, MOMENTS
from symrep.formula.linear import is_integer
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, N, Node, Sym

_KEYWORDS = listing("and or not oo pi diff Sum Product Integral Limit Subs Piecewise True")


@dataclass
class Declarations:
    """Formulas go in by `named`. What they need is known only when all are in."""

    names: dict[Hashable, str] = field(default_factory=dict)
    taken: set[str] = field(default_factory=set)
    definitions: dict[t.Apply, Expr] = field(default_factory=dict)
    #: Where each definition stands in the paper.
    lines: dict[str, int] = field(default_factory=dict)
    formulas: list[Node] = field(default_factory=list)
    whole: set[str] = field(default_factory=set)
    signed: set[str] = field(default_factory=set)

    def identifier(self, key: Hashable, text: str, is_called: bool = False) -> str:
        if key not in self.names:
            marked = (
                re.sub(r"\([#, ]*\)$", "", text)
                .replace("*", "_star")
                .replace("'", "_prime")
                .replace("^2", "2")
            )
            base = "_".join(re.findall("[A-Za-z0-9]+", marked)) + "_" * bool(
                re.search(r"_\{[#,]*\}(\(|$)", text)
            )
            base = base[:40] if base[:1].isalpha() else f"q_{base[:40]}"
            options = (base if n == 1 else f"{base}_v{n}" for n in count(1))
            is_barred = _KEYWORDS | {*FUNCTIONS, *MOMENTS} if is_called else _KEYWORDS
            self.names[key] = next(x for x in options if x not in self.taken and x not in is_barred)
            self.taken.add(self.names[key])
        return self.names[key]

    def symbol(self, name: str) -> Sym:
        return Sym(self.identifier(name, name))

    def named(self, node: N, rewriting: Rewriting) -> N:
        """`node` in plain names, with a definition for each fact that is put into it."""
        own = self._converted(node, rewriting, frozenset(), frozenset())
        written_out = rewriting(node) if isinstance(node, Expr) else None
        self.whole |= {
            self.symbol(x.name).name
            for x in (written_out or node).free
            if written_out and x.name in integers(written_out)
        }
        self.formulas.append(own)
        return own

    def _converted(self, node: N, rewriting: Rewriting, bound: frozenset[Sym], hidden: frozenset[Node]) -> N:
        if isinstance(node, t.Binder):
            body = self._converted(node.body, rewriting, bound | {node.var}, hidden | {node.var})
            limits = (self._converted(x, rewriting, bound, hidden) for x in node.children[1:])
            return node.rebuild((body, *limits), Sym(self.symbol(node.var.name).name, node.var.integer))
        if isinstance(node, Sym | t.Apply):
            own: N = self._atom(node, rewriting, bound, hidden)  # type: ignore[assignment]
            return own
        return node.rebuild(self._converted(x, rewriting, bound, hidden) for x in node.children)

    def _atom(
        self, atom: Sym | t.Apply, rewriting: Rewriting, bound: frozenset[Sym], hidden: frozenset[Node]
    ) -> Expr:
        def converted(args: Iterable[Expr]) -> tuple[Expr, ...]:
            return tuple(self._converted(x, rewriting, bound, hidden) for x in args)

        fact = rewriting.about(atom, hidden)
        if fact is None or fact.body is None:
            if isinstance(atom, Sym):
                return Sym(self.symbol(atom.name).name, atom.integer)
            return t.Apply(self.identifier(atom.name, atom.name, True), converted(atom.args))
        # A name that stands for a formula in N gets N as a parameter where N varies.
        more = sorted((rewriting(fact.head).free & bound) - set(fact.params), key=str)
        params = (*fact.params, *more)
        body = self._converted(fact.body, rewriting, frozenset(params), hidden | {fact.head, *params})
        places = tuple(self.symbol(x.name) for x in params)
        text = name_of(fact.head) if fact.params else shown(fact.head)
        name = self.identifier((text, places, body), text, True)
        self.definitions[t.Apply(name, places)] = body
        self.lines |= {name: fact.place.line} if fact.place else {}
        self.whole |= {x.name for x in places if x.name in integers(body)}
        values = values_for(fact, atom) or {}
        return t.Apply(name, converted(values.get(x, x) for x in params))

    def tables(self) -> dict[str, dict[str, str]]:
        """Each symbol is positive and real, unless its use shows otherwise."""
        nodes = list(t.walk(*self.formulas, *self.definitions, *self.definitions.values()))
        varied = {x.var.name for x in nodes if isinstance(x, t.Diff | t.Limit) and not x.var.integer}
        free = {
            x.name
            for root in (*self.formulas, *self.definitions, *self.definitions.values())
            for x in root.free
        }
        free |= {x.var.name for x in nodes if isinstance(x, t.Diff | t.Limit)}
        whole = (
            self.whole | {x.var.name for x in nodes if isinstance(x, t.Limit) and x.var.integer}
        ) - varied
        symbols = {}
        for name in sorted(free, key=lambda name: (name.lower(), name)):
            kind, bound = ("integer", " >= 1") if name in whole else ("real", " > 0")
            symbols[name] = kind + bound * (name not in self.signed)
        typed: Mapping[Expr, Expr] = {Sym(x): Sym(x, True) for x in whole}
        calls: dict[str, list[tuple[Expr, ...]]] = {}
        for call in (
            x for x in nodes if isinstance(x, t.Apply) and x.name not in {y.name for y in self.definitions}
        ):
            calls.setdefault(call.name, []).append(t.substitute(call, typed).args)
        functions = {}
        for name, uses in sorted(calls.items()):
            kinds = (all(map(is_integer, args)) for args in zip(*uses, strict=False))
            params = {self.identifier((i, x), f"{'m' if x else 'u'}{i}"): x for i, x in enumerate(kinds, 1)}
            symbols |= {x: "integer" if is_whole else "real" for x, is_whole in params.items()}
            functions[f"{name}({', '.join(params)})"] = "real > 0"
        return {
            "symbols": symbols,
            "functions": functions,
            "define": {str(x): str(y) for x, y in self.definitions.items()},
        }

    def theory(self) -> Theory:
        return Theory().declare(**self.tables())  # type: ignore[arg-type]
