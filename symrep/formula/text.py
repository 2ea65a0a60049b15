"""A tree as plain text. Reading the text back gives the very same tree."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.scope import Scope

#: The names that proofs make up: `_n1` is an integer and `_x1` a real.
GENERATED = re.compile(r"_[nx][0-9]+")
_IFF, _IMPLIES, _OR, _AND, _NOT, _CHAIN, _SUM, _SIGNED, _TERM, _POWER, _ATOM = range(11)


def to_text(node: t.Node, scope: Scope | None = None) -> str:
    """With a `scope`, the text is for a proof: whatever would be read otherwise there is spelt out."""
    return _Writer(scope).written(node)[0]


@dataclass(frozen=True)
class _Writer:
    scope: Scope | None

    def at(self, level: int, node: t.Node) -> str:
        text, own = self.written(node)
        return text if own >= level else f"({text})"

    def built_in(self, name: str) -> str:
        return "_" + name if self.scope and name in self.scope else name

    def call(self, name: str, *args: t.Node | str) -> tuple[str, int]:
        texts = [arg if isinstance(arg, str) else self.written(arg)[0] for arg in args]
        return f"{name}({', '.join(texts)})" if args else name, _ATOM

    def form(self, name: str, *args: t.Node | str) -> tuple[str, int]:
        return self.call(self.built_in(name), *args)

    def symbol(self, symbol: t.Sym, read_as: t.Sym | None) -> str:
        """A symbol in a place where its bare name would be `read_as` some symbol, or as none."""
        if GENERATED.fullmatch(symbol.name):
            read_as = read_as or t.Sym(symbol.name, symbol.name[1] == "n")
        if self.scope is None or read_as is symbol:
            return symbol.name
        return f"_{'integer' if symbol.integer else 'real'}({symbol.name})"

    def within(self, node: t.Binder) -> _Writer:
        return _Writer(self.scope and self.scope.binding(node.var))

    def ranged(self, name: str, node: t.Binder, read_as: t.Sym) -> tuple[str, int]:
        body, lo, hi = node.children
        var = self.symbol(node.var, None if read_as.name[0] == "_" else read_as)
        if var[0] == "_" and read_as is not node.var:
            var = f"_{'integer' if node.var.integer else 'real'}({node.var.name})"
        return self.form(name, self.within(node).written(body)[0], self.call("", var, lo, hi)[0])

    def written(self, node: t.Node) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        match node:
            case t.Num(text):
                return text, _ATOM
            case t.Sym(name):
                return self.symbol(node, self.scope.symbols.get(name) if self.scope else None), _ATOM
            case t.Const(name):
                return self.form(name)
            case t.Call(name, args):
                return self.form(name, *args)
            case t.Apply(name, args):
                return self.call(name, *args)
            case t.Add() | t.Mul() | t.And() | t.Or() if len(node.children) < (2 if self.scope else 1):
                return self.call(f"_{type(node).__name__}", *node.children)
            case t.Neg(arg):
                return "-" + self.at(_TERM, arg), _SIGNED
            case t.Add((first, *rest)):
                later = [
                    f" - {self.at(_TERM, x.arg)}" if isinstance(x, t.Neg) else f" + {self.at(_TERM, x)}"
                    for x in rest
                ]
                return self.at(_SIGNED, first) + "".join(later), _SUM
            case t.Mul((first, *rest)):
                head = self.at(_TERM if isinstance(first, t.Div) else _POWER, first)
                return "*".join([head, *[self.at(_POWER, factor) for factor in rest]]), _TERM
            case t.Div(num, den):
                return f"{self.at(_TERM, num)}/{self.at(_POWER, den)}", _TERM
            case t.Pow(base, exp):
                return f"{self.at(_ATOM, base)}^{self.at(_ATOM, exp)}", _POWER
            case t.Sum(_, var) | t.Product(_, var) | t.Integral(_, var) | t.Root(_, var):
                return self.ranged(
                    type(node).__name__, node, t.Sym(var.name, isinstance(node, t.Sum | t.Product))
                )
            case t.Limit(body, var, to, side):
                return self.form("Limit", body, var, to, *([f'"{side}"'] if side else []))
            case t.Piecewise():
                pieces = (
                    self.call("", value, "True" if when is None else when)[0] for value, when in node.pieces
                )
                return self.form("Piecewise", *pieces)
            case t.Moment(kind, body, given):
                return self.form(kind, body, *given)
            case t.Draw(name, index):
                return self.call(name, *index)
            case t.Diff(body, var, at) if at is var:
                return self.form("diff", body, var)
            case t.Diff(body, var, at):
                return self.form("Subs", self.within(node).form("diff", body, var)[0], var.name, at)
        return self.statement(node)

    def statement(self, node: t.Node) -> tuple[str, int]:
        match node:
            case t.Compare(op, lhs, rhs):
                return f"{self.at(_SUM, lhs)} {op} {self.at(_SUM, rhs)}", _CHAIN
            case t.Chain((first, *rest), ops):
                later = [f" {op} {self.at(_SUM, x)}" for op, x in zip(ops, rest, strict=True)]
                return self.at(_SUM, first) + "".join(later), _CHAIN
            case t.And(parts):
                return " and ".join([self.at(_NOT, part) for part in parts]), _AND
            case t.Or(parts):
                return " or ".join([self.at(_AND, part) for part in parts]), _OR
            case t.Not(t.Defined(t.Sum() | t.Integral() | t.Limit() as arg)):
                return self.form("diverges", arg)
            case t.Not(arg):
                return "not " + self.at(_SUM, arg), _NOT
            case t.Implies(premise, conclusion):
                return f"{self.at(_OR, premise)} => {self.at(_IMPLIES, conclusion)}", _IMPLIES
            case t.Iff(left, right):
                return f"{self.at(_IMPLIES, left)} <=> {self.at(_IMPLIES, right)}", _IFF
            case t.Quantified(_, var, kind, (_, _)):
                declared = self.scope.symbols.get(var.name) if self.scope else var
                return self.ranged(kind, node, declared or t.Sym(var.name, True))
            case t.Quantified(body, var, kind, _, True):
                new = f"{'integer' if var.integer else 'real'}({var.name})"
                return self.form(kind, self.within(node).written(body)[0], new)
            case t.Monotone(_, var, kind) | t.Quantified(_, var, kind):
                return self.form(kind, node.body, var)
            case t.First(_, var, at) | t.Minimum(_, var, at):
                point = () if at is var else (at,)
                return self.form("first" if isinstance(node, t.First) else node.kind, node.body, var, *point)
            case t.Defined(value):
                return self.form(
                    "converges" if isinstance(value, t.Sum | t.Integral | t.Limit) else "defined", value
                )
            case t.All(body, var):
                return self.call("_all", body, var)
            case t.Tends(sequence, var, value):
                return self.call("_tends", sequence, var, value)
        raise TypeError(f"not a formula: {type(node).__name__}")
