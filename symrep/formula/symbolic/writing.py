"""Trees as SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from symrep.formula import approach, functions
from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.errors import InputError
from symrep.formula.symbolic.assumptions import assumptions_of
from symrep.formula.symbolic.ranges import Range, anywhere, never_reversed, whole
from symrep.formula.theory import Domain, Theory
from symrep.formula.tree import Node, Sym


def to_sympy(node: Node, theory: Theory | None = None, known: Mapping[str, Any] | None = None) -> Any:
    """The SymPy form, with the theory's definitions written out and its signs as assumptions.

    `known` supplies the symbols and functions to use, by name. SymPy simplifies as it builds, so verdicts
    never rest on the result.
    """
    theory = theory or Theory()
    return _Writer(theory, known or {}).write(theory.unfolded(node))


@dataclass(frozen=True)
class _Writer:
    theory: Theory
    known: Mapping[str, Any]
    bound: Mapping[Sym, Any] = field(default_factory=dict)
    around: tuple[Range, ...] = ()

    def write(self, node: Node) -> Any:
        if (first := whole(node)) is not None:
            return self.binder(first, reversible=True)
        if isinstance(node, t.Sum | t.Product | t.Integral | t.Limit | t.Diff):
            return self.binder(node)
        inner = [self.write(child) for child in node.children]
        match node:
            case t.Num():
                return sp.Rational(node.value.numerator, node.value.denominator)
            case Sym():
                return self.bound[node] if node in self.bound else self.symbol(node)
            case t.Const(name):
                return sp.pi if name == "pi" else sp.oo
            case t.Neg():
                return -inner[0]
            case t.Div():
                return inner[0] / inner[1]
            case t.Add() | t.Mul() | t.Pow() | t.And() | t.Or() | t.Not() | t.Implies():
                return getattr(sp, type(node).__name__)(*inner)
            case t.Piecewise():
                return sp.Piecewise(
                    (inner[1], inner[0] if node.condition.free else inner[0].doit()),
                    *((rest, True) for rest in inner[2:]),
                )
            case t.Iff():
                return sp.Equivalent(*inner)
            case t.Call(name) if not TABLE.get(name, {}).get("sympy", True):
                return self.write(functions.formula(node, TABLE[name]["means"]))
            case t.Call(name):
                return (getattr(sp, name, None) or sp.Function(name))(*inner)
            case t.Apply(name):
                return self.function(name, inner)
            case t.Compare(op):
                return sp.Rel(*inner, "==" if op == "=" else op, evaluate=False)
            case t.Chain():
                return sp.And(*map(self.write, node.links))
        raise InputError(f"SymPy has no form for {node}")

    def symbol(self, sym: Sym) -> Any:
        if sym.name in self.known:
            return self.known[sym.name]
        domain = self.theory.symbols.get(sym.name)
        fits = domain is not None and domain.integer == sym.integer
        return sp.Symbol(sym.name, **assumptions_of(domain if domain and fits else Domain(sym.integer)))

    def function(self, name: str, args: list[Any]) -> Any:
        if (own := self.known.get(name)) is not None:
            return own[tuple(args)] if isinstance(own, sp.IndexedBase) else own(*args)
        entry = self.theory.functions.get(name)
        made = sp.Function(name, **assumptions_of(entry.values)) if entry else sp.Function(name)
        return made(*args) if args else sp.Symbol(name)

    def binder(
        self, node: t.Sum | t.Product | t.Integral | t.Limit | t.Diff, reversible: bool = False
    ) -> Any:
        ends = [self.write(end) for end in node.children[1:]]
        if isinstance(node, t.Diff) and node.at is node.var:
            return sp.Derivative(self.write(node.body), *ends)
        body, var = self.inside(node, reversible)
        if isinstance(node, t.Diff):
            return sp.Subs(sp.Derivative(body, var), var, *ends)
        if isinstance(node, t.Limit):
            return _limit(node, body, var, *ends)
        lo, hi = ends
        reversible = reversible or isinstance(node, t.Integral)
        if not (reversible or never_reversed(node.lo, node.hi, self.around, self.theory)):
            hi = sp.Max(hi, lo - 1)
        return getattr(sp, type(node).__name__)(body, (var, lo, hi))

    def inside(self, node: t.Binder, reversible: bool) -> tuple[Any, Any]:
        """The body and its variable: the caller's own, unless its assumptions would change the body."""
        sym, kind = node.var, assumptions_of(Domain(node.var.integer))
        span = anywhere(sym)
        if isinstance(node, t.Sum | t.Product) and not reversible:
            span = (sym, node.lo, node.hi)
        if isinstance(node, t.Limit) and node.to is t.OO:
            span = (sym, t.OO, t.OO)
        dummy = sp.Dummy(sym.name, **kind)
        body = replace(self, bound={**self.bound, sym: dummy}, around=(*self.around, span)).write(node.body)
        index = None if isinstance(node, t.Limit | t.Diff) else self.known.get(f"index {sym.name}")
        for var in (self.symbol(sym) if index is None else index, sp.Symbol(sym.name, **kind)):
            if (renamed := body.xreplace({dummy: var})).xreplace({var: dummy}) == body:
                return renamed, var
        return body, dummy


def _limit(node: t.Limit, body: Any, var: Any, to: Any) -> Any:
    if to.is_infinite or node.var.integer:
        return sp.Limit(body, var, to)
    sides = approach.sides(node)
    if len(sides) == 1:
        return sp.Limit(body, var, to, "+" if 1 in sides else "-")
    at_ends = (
        (sp.Limit(body, var, to, "-" if way > 0 else "+"), sp.Eq(to, sp.Rational(end)))
        for way, end in sides.items()
        if end is not None
    )
    return sp.Piecewise(*at_ends, (sp.Limit(body, var, to, "+-"), True))
