"""Trees to SymPy expressions and back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.formula import tree as t
from symrep.formula.builtins import FUNCTIONS
from symrep.formula.errors import InputError
from symrep.formula.linear import is_integer
from symrep.formula.theory import Domain, Function, Theory
from symrep.formula.tree import Expr, Node, Prop, Sym

_SIGNS = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive", "!=": "nonzero"}
_RANGED = {t.Sum: sp.Sum, t.Product: sp.Product, t.Integral: sp.Integral}


def to_sympy(node: Node, theory: Theory | None = None, known: Mapping[str, Any] | None = None) -> Any:
    """The SymPy form, with the theory's definitions written out and its signs as assumptions.

    `known` supplies the symbols and functions to use, by name. SymPy simplifies as it builds, and gives
    a reversed range another value than symrep does, so verdicts never rest on the result.
    """
    theory = theory or Theory()
    names = known or {}

    def symbol(sym: Sym) -> Any:
        if sym.name in names:
            return names[sym.name]
        domain = theory.symbols.get(sym.name)
        fits = domain is not None and domain.integer == sym.integer
        return sp.Symbol(sym.name, **_assumptions(domain if domain and fits else Domain(sym.integer)))

    def function(name: str, args: list[Any]) -> Any:
        if name in names:
            return names[name][tuple(args)] if isinstance(names[name], sp.IndexedBase) else names[name](*args)
        entry = theory.functions.get(name)
        made = sp.Function(name, **_assumptions(entry.values)) if entry else sp.Function(name)
        return made(*args) if args else sp.Symbol(name)

    def visit(part: Node) -> Any:
        inner = [visit(child) for child in part.children]
        match part:
            case t.Num():
                return sp.Rational(part.value.numerator, part.value.denominator)
            case Sym():
                return symbol(part)
            case t.Const(name):
                return sp.pi if name == "pi" else sp.oo
            case t.Neg():
                return -inner[0]
            case t.Div():
                return inner[0] / inner[1]
            case t.Add() | t.Mul() | t.Pow() | t.And() | t.Or() | t.Not() | t.Implies():
                return getattr(sp, type(part).__name__)(*inner)
            case t.Iff():
                return sp.Equivalent(*inner)
            case t.Call(name):
                return (getattr(sp, name, None) or sp.Function(name))(*inner)
            case t.Apply(name):
                return function(name, inner)
            case t.Sum() | t.Product() | t.Integral():
                return _RANGED[type(part)](inner[0], (symbol(part.var), *inner[1:]))
            case t.Limit():
                return sp.Limit(inner[0], symbol(part.var), inner[1])
            case t.Diff():
                slope = sp.Derivative(inner[0], symbol(part.var))
                return slope if part.at is part.var else sp.Subs(slope, symbol(part.var), inner[1])
            case t.Compare(op):
                return sp.Rel(*inner, "==" if op == "=" else op, evaluate=False)
            case t.Chain():
                return sp.And(*map(visit, part.links))
        raise InputError(f"SymPy has no form for {part}")

    return visit(theory.expand(node))


class SympyReader:
    """Reads several SymPy objects into one theory, and remembers the user's own symbols in `known`.

    A new symbol is declared from its assumptions. One that has none is real, or an integer if it is the
    limit of a sum. A float is read as the decimal that it prints.
    """

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.known: dict[str, Any] = {}
        self._counters: set[Any] = set()

    def read(self, expr: Any) -> Node:
        if isinstance(expr, bool) or expr is sp.true or expr is sp.false:
            raise InputError(f"SymPy has already reduced this to {expr}; use Eq, with evaluate=False")
        if isinstance(expr, int | Fraction):
            return t.number(expr)
        if isinstance(expr, float):
            return self._decimal(repr(expr))
        if not isinstance(expr, sp.Basic):
            raise InputError(f"expected a SymPy expression, not {type(expr).__name__}")
        for ranged in expr.atoms(sp.Sum, sp.Product):
            self._counters.update(*(end.free_symbols for limits in ranged.limits for end in limits[1:]))
        node: Node = self._node(expr, {})
        return node

    def _decimal(self, text: str) -> Expr:
        if not re.fullmatch(r"-?[0-9.]+(e[+-]?[0-9]+)?", text):
            raise InputError(f"{text} is not a number")
        return t.Neg(t.Num(text[1:])) if text[0] == "-" else t.Num(text)

    def _name(self, thing: Any, text: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_']", "", text).lstrip("_0123456789'")
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*'*", name) or name in ("and", "or", "not", "oo", "pi"):
            name = next((old for old, other in self.known.items() if other == thing), self._unused("v"))
        if self.known.setdefault(name, thing) != thing and name not in self.theory.symbols:
            raise InputError(f"two different SymPy objects are both named '{name}'")
        return name

    def _unused(self, stem: str) -> str:
        taken = {*self.known, *self.theory.scope.symbols, *self.theory.scope.functions}
        return next(name for index in count(1) if (name := f"{stem}_{index}") not in taken)

    def _symbol(self, symbol: Any) -> Expr:
        if symbol.name in self.known and self.known[symbol.name] != symbol:
            raise InputError(f"two SymPy symbols named '{symbol.name}' have different assumptions")
        name = self._name(symbol, symbol.name)
        if self.theory.scope.functions.get(name) == 0:
            return t.Apply(name, ())
        if name not in self.theory.symbols:
            self.theory = self.theory.declare({name: str(_domain(symbol, symbol in self._counters))})
        return self.theory.scope.symbols[name]

    def _function(self, expr: Any, head: Any, args: tuple[Expr, ...]) -> Expr:
        if (
            head.name in FUNCTIONS
            and head.name not in self.theory.scope.functions
            and not hasattr(sp, head.name)
        ):
            return t.Call(head.name, args)
        name = self._name(head, head.name)
        if name not in self.theory.scope.functions:
            params = []
            for arg in args:
                params.append(Sym(self._unused("j" if is_integer(arg) else "s"), is_integer(arg)))
                self.theory = self.theory.declare({params[-1].name: str(Domain(is_integer(arg)))})
            functions = {**self.theory.functions, name: Function(tuple(params), _domain(expr, False))}
            self.theory = Theory(self.theory.symbols, functions, self.theory.definitions)
        if self.theory.scope.functions[name] != len(args):
            raise InputError(f"'{name}' is used with different numbers of arguments")
        return t.Apply(name, args)

    def _node(self, expr: Any, bound: dict[Any, Sym]) -> Any:
        def each(parts: Any) -> tuple[Any, ...]:
            return tuple(self._node(part, bound) for part in parts)

        if expr.is_Symbol and not isinstance(expr, sp.Indexed):
            return bound[expr] if expr in bound else self._symbol(expr)
        if expr.is_Rational:
            return t.number(Fraction(int(expr.p), int(expr.q)))
        if expr.is_Float:
            return self._decimal(sp.sstr(expr, full_prec=False))
        constants = {sp.pi: t.PI, sp.oo: t.OO, -sp.oo: t.Neg(t.OO), sp.E: t.Call("exp", (t.ONE,))}
        if expr in constants:
            return constants[expr]
        if expr.is_Add:
            return t.Add(each(expr.as_ordered_terms()))
        if expr.is_Mul or expr.is_Pow:
            return self._quotient(expr, bound)
        if isinstance(expr, AppliedUndef):
            return self._function(expr, expr.func, each(expr.args))
        if isinstance(expr, sp.Indexed):
            return self._function(expr, expr.base, each(expr.indices))
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
            return self._ranged(expr, list(expr.limits), bound)
        if isinstance(expr, sp.Limit):
            return t.Limit(*each(expr.args[:3]))
        if isinstance(expr, sp.Derivative):
            body, *variables = each((expr.expr, *expr.variables))
            for var in variables:
                if not isinstance(var, Sym) or var.integer:
                    raise InputError(f"there is no derivative in {var}, which is not a real symbol")
                body = t.Diff(body, var, var)
            return body
        if expr.is_Relational:
            return t.Compare("=" if expr.rel_op == "==" else expr.rel_op, *each(expr.args))
        name = type(expr).__name__
        if name in ("And", "Or"):
            return getattr(t, name)(each(expr.args))
        if name in ("Not", "Implies") or (name == "Equivalent" and len(expr.args) == 2):
            parts: tuple[Prop, ...] = each(expr.args)
            return getattr(t, name.replace("Equivalent", "Iff"))(*parts)
        if name in FUNCTIONS and FUNCTIONS[name] in (len(expr.args), -1):
            return t.Call(name, each(expr.args))
        raise InputError(f"symrep's formula language has no {name}: {expr}")

    def _quotient(self, expr: Any, bound: dict[Any, Sym]) -> Expr:
        above: list[Expr] = []
        below: list[Expr] = []
        negative = False
        for factor in sp.Mul.make_args(expr):
            if factor.is_Rational:
                negative ^= bool(factor < 0)
                above += [t.number(abs(int(factor.p)))] * (abs(factor.p) != 1)
                below += [t.number(int(factor.q))] * (factor.q != 1)
            elif factor.is_Pow:
                inverse = factor.exp.is_Rational and factor.exp < 0
                base, size = self._node(factor.base, bound), -factor.exp if inverse else factor.exp
                power = base if size == 1 else t.Pow(base, self._node(size, bound))
                (below if inverse else above).append(t.Call("sqrt", (base,)) if size == sp.S.Half else power)
            else:
                above.append(self._node(factor, bound))
        whole = t.Div(t.product(above), t.product(below)) if below else t.product(above)
        return t.Neg(whole) if negative else whole

    def _ranged(self, expr: Any, limits: list[Any], bound: dict[Any, Sym]) -> Any:
        if not limits:
            return self._node(expr.function, bound)
        if len(limits[-1]) != 3:
            raise InputError(f"an integral needs both limits: {expr}")
        index, lo, hi = limits[-1]
        plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", index.name) and not index.is_Dummy
        clash = any(other != index and other.name == index.name for other in expr.function.free_symbols)
        name = index.name if plain and not clash else self._unused("i")
        self.known.setdefault(f"index {name}" if plain and not clash else name, index)
        var = Sym(name, not isinstance(expr, sp.Integral))
        body = self._ranged(expr, limits[:-1], {**bound, index: var})
        kind = next(ours for ours, theirs in _RANGED.items() if isinstance(expr, theirs))
        return kind(body, var, self._node(lo, bound), self._node(hi, bound))

    def back(self, node: Node) -> Any:
        """`node` in the SymPy symbols that were read."""
        indices = {name.removeprefix("index "): thing for name, thing in self.known.items()}
        return to_sympy(node, self.theory, {**indices, **self.known})


def _assumptions(domain: Domain) -> dict[str, bool]:
    found = {"integer" if domain.integer else "real": True}
    for op, bound in domain.bounds:
        value = Fraction(str(bound))
        if value == 0:
            found[_SIGNS[op]] = True
        elif op != "!=" and (value > 0) == (op[0] == ">"):
            found[_SIGNS[op[0]]] = True
    return found


def _domain(expr: Any, counts: bool) -> Domain:
    integer = bool(expr.is_integer) or (counts and expr.is_integer is None)
    op = next((op for op in (">", "<", ">=", "<=", "!=") if getattr(expr, f"is_{_SIGNS[op]}")), None)
    if integer and op == ">":
        return Domain(True, ((">=", t.ONE),))
    return Domain(integer, ((op, t.ZERO),) if op else ())
