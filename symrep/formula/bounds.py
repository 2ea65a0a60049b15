"""Comparisons that the declarations alone settle. An expectation is written more briefly where they do."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear
from symrep.formula.tree import INFINITE, ZERO, Expr, Prop, Sym

#: Comparisons with constants, such as (">=", 1).
Range = tuple[tuple[str, Expr], ...]
POSITIVE: Range = ((">", ZERO),)


@dataclass(frozen=True)
class Bounds:
    symbols: Mapping[Expr, Range]
    functions: Mapping[str, Range]
    declared: Mapping[Expr, Range]
    #: Those of each unknown function and random variable.
    params: Mapping[str, tuple[Sym, ...]]

    def given(self, var: Sym, own: Range) -> Bounds:
        return replace(self, symbols={**self.symbols, var: own})

    def inside(self, node: t.Binder) -> Bounds:
        """Under a binder, which may take its variable out of the declared range."""
        match node:
            case t.Sum(_, _, lo, _) | t.Product(_, _, lo, _) | t.Quantified(_, _, _, (lo, _)):
                places = [lo]
            case t.Integral(_, _, lo, hi):
                places = [lo, hi]
            case t.Limit(_, _, to, side) if to is t.OO or side == "+":
                places = [to]
            case t.Diff(_, var, at) if at is not var:
                return self.given(var, POSITIVE if self.exceeds(at, ZERO, True) else ())
            case t.Limit() | t.Lambda() | t.Quantified(everywhere=True):
                return self.given(node.var, ())
            case t.Diff():
                return self
            case _:
                return self.given(node.var, self.declared.get(node.var, ()))
        least = [x for x in (t.ONE, ZERO) if all(self.exceeds(place, x) for place in places)]
        return self.given(node.var, tuple((">=", x) for x in least))

    def holds(self, claim: Prop) -> bool:
        match claim:
            case t.And(parts) | t.Or(parts):
                return (all if isinstance(claim, t.And) else any)(map(self.holds, parts))
            case t.Compare("=", t.Call("floor", (inner,)), rhs) if inner is rhs:
                return is_integer(rhs)
            case t.Compare("=", lhs, rhs):
                return constant(lhs - rhs) == 0
            case t.Compare("!=", lhs, rhs):
                return self.exceeds(lhs, rhs, True) or self.exceeds(rhs, lhs, True)
            case t.Compare("<" | "<=" | ">" | ">=" as op, lhs, rhs):
                return self.exceeds(*((lhs, rhs) if op[0] == ">" else (rhs, lhs)), strictly=len(op) == 1)
        return False

    def exceeds(self, larger: Expr, smaller: Expr, strictly: bool = False) -> bool:
        if larger in INFINITE or smaller in INFINITE:
            return INFINITE.get(larger, 0) - INFINITE.get(smaller, 0) >= strictly
        match larger, smaller:
            case t.Call("Max", args), _ if any(self.exceeds(x, smaller, strictly) for x in args):
                return True
            case _, t.Call("Min", args) if any(self.exceeds(larger, x, strictly) for x in args):
                return True
        form = linear(larger - smaller)
        least, above = form.constant, False
        for term, weight in form.terms.items():
            way = 1 if weight > 0 else -1
            own = [(op, linear(x).constant) for op, x in self._range(term) if op[0] == "<>"[weight > 0]]
            if not own:
                return False
            edge, is_open = max((way * x, len(op) == 1) for op, x in own)
            least, above = least + abs(weight) * edge, above or is_open
        return least > 0 or (least == 0 and (above or not strictly))

    def _range(self, term: Expr) -> Range:
        match term:
            case Sym() | t.Draw():
                return self.symbols.get(term, ())
            case t.Apply(name):
                return self.functions.get(name, ())
            case t.Call("exp", _) | t.Const("pi"):
                return POSITIVE
            case t.Call("gamma", (base,)) | t.Pow(base, _) if self.exceeds(base, ZERO, True):
                return POSITIVE
            case t.Mul() | t.Div() | t.Call("Min" | "Max" | "sqrt", _):
                for op in (">", ">="):
                    if all(self.holds(t.Compare(op, x, ZERO)) for x in term.children if isinstance(x, Expr)):
                        return ((op, ZERO),)
            case t.Call("floor", (inner,)) if self.exceeds(inner, ZERO):
                return ((">=", ZERO),)
        return ()

    def larger(self, one: Expr, other: Expr) -> Expr:
        return (
            one
            if self.exceeds(one, other)
            else other
            if self.exceeds(other, one)
            else _call("Max", one, other)
        )

    def smaller(self, one: Expr, other: Expr) -> Expr:
        return (
            one
            if self.exceeds(other, one)
            else other
            if self.exceeds(one, other)
            else _call("Min", one, other)
        )


def _call(name: str, *args: Expr) -> Expr:
    return t.Call(name, args)
