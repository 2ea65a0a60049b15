"""SymPy expressions as trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath.libmp import from_str, prec_to_dps, to_str
from sympy.core.function import AppliedUndef

from symrep.formula import limits
from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, FUNCTIONS, PROCESS_LAWS
from symrep.formula.errors import InputError
from symrep.formula.linear import constant, is_integer
from symrep.formula.parse import parse
from symrep.formula.piecewise import piecewise
from symrep.formula.scope import Scope
from symrep.formula.symbolic.assumptions import beyond, domain_of, parity_of, real_number
from symrep.formula.symbolic.names import Names
from symrep.formula.symbolic.ranges import Range, anywhere, never_reversed
from symrep.formula.symbolic.writing import to_sympy
from symrep.formula.theory import Domain, Function, Theory
from symrep.formula.tree import Expr, Node, Prop, Sym

_CONSTANTS = {sp.pi: t.PI, sp.oo: t.OO, -sp.oo: t.Neg(t.OO), sp.E: t.Call("exp", (t.ONE,))}
#: What SymPy makes of some values of the built-in functions, spelt in those functions again.
_SPELT = {
    "EulerGamma": "-digamma(1)",
    "Catalan": "(polygamma(1, 1/4) - pi^2)/8",
    "cot": "cos(x)/sin(x)",
    "expint": "x^(n - 1)*uppergamma(1 - n, x)",
}
_PLACES = Scope({name: Sym(name) for name in "xn"})


class SympyReader:
    """Reads several SymPy objects into one theory, and remembers the user's own symbols in `known`.

    A new symbol is declared from its assumptions. One that has none is real, or an integer if it is the
    limit of a sum. What a declaration does not say is added to `assumptions`, which the caller must assume.
    """

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.assumptions: list[Prop] = []
        self._names = Names(theory.scope)
        self.known = self._names.known
        self._symbols: dict[Any, Expr] = {}
        self._counters: set[Any] = set()
        self._bound: dict[Any, Sym] = {}
        self._around: tuple[Range, ...] = ()

    def read(self, expr: Any) -> Node:
        if isinstance(expr, bool) or expr is sp.true or expr is sp.false:
            raise InputError(f"SymPy has already reduced this to {expr}; use Eq, with evaluate=False")
        if isinstance(expr, int | Fraction):
            return t.number(expr)
        if isinstance(expr, float):
            return _decimal(repr(float(expr)))
        if not isinstance(expr, sp.Basic):
            raise InputError(f"expected a SymPy expression, not {type(expr).__name__}")
        self._names.expect(expr)
        for ranged in expr.atoms(sp.Sum, sp.Product):
            self._counters.update(x for span in ranged.limits for end in span[1:] for x in _counted(end))
        return self._node(expr)

    def text(self, expr: Any) -> str:
        """`expr` as text that means the same when it is read in `theory`."""
        node = self.read(expr)
        for part in t.walk(node):
            if isinstance(part, t.Const | t.Call) and part.name in self.theory.scope:
                raise InputError(f"'{part.name}' is a declared name, so SymPy's own cannot be used here")
        return str(node)

    def back(self, node: Node) -> Any:
        """`node` in the SymPy symbols that were read."""
        return to_sympy(node, self.theory, self.known)

    def _formula(self, expr: Any) -> Expr:
        if not isinstance(node := self._node(expr), Expr):
            raise InputError(f"expected a formula, not the statement {expr}")
        return node

    def _statement(self, expr: Any) -> Prop:
        if not isinstance(node := self._node(expr), Prop):
            raise InputError(f"expected a statement, not the formula {expr}")
        return node

    def _node(self, expr: Any) -> Node:
        if isinstance(expr, sp.Symbol | sp.Idx):
            return self._bound[expr] if expr in self._bound else self._symbol(expr)
        if expr.is_Rational:
            return t.number(Fraction(int(expr.p), int(expr.q)))
        if expr.is_Float:
            return _decimal(_digits(expr))
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]
        if expr.is_Add:
            return t.Add(tuple(map(self._formula, expr.as_ordered_terms())))
        if expr.is_Mul or expr.is_Pow:
            return self._quotient(expr)
        if isinstance(expr, AppliedUndef):
            return self._function(expr.func, expr.func.default_assumptions, expr.args)
        if isinstance(expr, sp.Indexed) and isinstance(expr.base, sp.IndexedBase):
            return self._function(expr.base, expr.base.assumptions0, expr.indices)
        match name := _class_name(expr):
            case "Sum" | "Product" | "Integral":
                return self._ranged(getattr(t, name), expr.function, expr.limits)
            case "Limit":
                return self._limit(expr)
            case "Derivative":
                return self._derivative(expr)
            case "Piecewise":
                return piecewise(
                    [
                        (self._formula(x), None if when is sp.true else self._statement(when))
                        for x, when in expr.args
                    ]
                )
            case "Subs":
                return self._substituted(expr)
            case "And" | "Or":
                return (t.And if name == "And" else t.Or)(tuple(map(self._statement, expr.args)))
            case "Not" | "Implies":
                return (t.Not if name == "Not" else t.Implies)(*map(self._statement, expr.args))
            case "Equivalent":
                first, *others = map(self._statement, expr.args)
                pairs = tuple(t.Iff(first, other) for other in others)
                return t.And(pairs) if len(pairs) > 1 else pairs[0]
            case "polygamma" if expr.args[0] == 0:
                return self._call("digamma", expr.args[1:])
            case "log" if len(expr.args) == 2:
                return t.Div(*(t.Call("log", (self._formula(arg),)) for arg in expr.args))
        if expr.is_Relational:
            return t.Compare("=" if expr.rel_op == "==" else expr.rel_op, *map(self._formula, expr.args))
        # At 0, expint(n, x) has a value if n > 1, and its spelling has none.
        if name in _SPELT and (name != "expint" or expr.args[1].is_positive or expr.args[0] == 1):
            places = zip(map(Sym, "xn"), map(self._formula, reversed(expr.args)), strict=False)
            return t.substitute(parse(_SPELT[name], _PLACES), dict(places))
        if name in FUNCTIONS:
            return self._call(name, expr.args)
        raise InputError(f"symrep's formula language has no {name}: {expr}")

    def _call(self, name: str, args: tuple[Any, ...]) -> Expr:
        if FUNCTIONS[name] not in (len(args), ANY_NUMBER):
            raise InputError(f"symrep's formula language has no {name} of {len(args)} arguments")
        return t.Call(name, tuple(map(self._formula, args)))

    def _symbol(self, symbol: Any) -> Expr:
        if symbol not in self._symbols:
            with self._inside({}, ()):
                self._symbols[symbol] = self._introduced(symbol)
        return self._symbols[symbol]

    def _introduced(self, symbol: Any) -> Expr:
        """Declare a symbol, or match it with its declaration, and assume all that SymPy does of it."""
        label = symbol.label if isinstance(symbol, sp.Idx) else symbol
        if not isinstance(label, sp.Symbol):
            raise InputError(f"the label of an Idx must be a symbol, not {label}")
        name = self._names.of(symbol)
        is_new = name not in self.theory.scope
        number = real_number(symbol.name, label.assumptions0, is_new and symbol in self._counters, True)
        own = domain_of(number)
        ends = ((">=", symbol.lower), ("<=", symbol.upper)) if isinstance(symbol, sp.Idx) else ()
        bounds = [(op, self._formula(end)) for op, end in ends if end is not None and not end.is_infinite]
        own = replace(own, bounds=(*own.bounds, *(x for x in bounds if constant(x[1]) is not None)))
        if is_new:
            self.theory = replace(self.theory, symbols={**self.theory.symbols, name: own})
        if self.theory.scope.functions.get(name):
            raise InputError(f"'{name}' is declared as a function, and SymPy's is a symbol")
        value = self.theory.scope.symbols.get(name) or t.Apply(name, ())
        if own.integer and not is_integer(self.theory.expand(value)):
            raise InputError(
                f"SymPy assumes that '{symbol.name}' is an integer, and it is not declared as one"
            )
        bounds = [x for x in bounds if x not in own.bounds]
        bounds += beyond(self.theory.symbols.get(name, Domain()), own)
        self.assumptions += (*(t.Compare(op, value, end) for op, end in bounds), *parity_of(number, value))
        return value

    def _function(self, head: Any, stated: Any, given: tuple[Any, ...]) -> Expr:
        values = domain_of(real_number(head.name, stated, False, False))
        is_law = head.name in PROCESS_LAWS and not isinstance(head, sp.IndexedBase)
        if is_law and head.name not in self.theory.scope and values == Domain():
            return self._call(head.name, given)
        if is_law and head.name not in self.theory.scope:
            raise InputError(f"'{head.name}' is built in, so it takes no assumptions")
        args, name = tuple(map(self._formula, given)), self._names.of(head)
        theory = self.theory
        if not args or name in theory.symbols or theory.scope.functions.get(name, len(args)) != len(args):
            raise InputError(f"'{name}' is used with different numbers of arguments")
        entry = theory.functions.get(name)
        if name not in self._names.declared:
            old = entry.params if entry else (None,) * len(args)
            entry = Function(tuple(map(self._parameter, old, args)), values)
        elif entry and entry.values.integer >= values.integer:
            bounds = (*entry.values.bounds, *beyond(entry.values, values))
            entry = replace(entry, values=replace(entry.values, bounds=bounds))
        elif values != Domain():
            raise InputError(
                f"SymPy assumes that '{head.name}' is {values}, which its declaration does not say"
            )
        if entry != theory.functions.get(name) and entry:
            self.theory = replace(self.theory, functions={**theory.functions, name: entry})
        return t.Apply(name, args)

    def _parameter(self, old: Sym | None, arg: Expr) -> Sym:
        """A function is one of an integer for as long as it has been given only integers."""
        if old is not None and (is_integer(arg) or not old.integer):
            return old
        new = Sym(self._names.unused("j" if is_integer(arg) else "s"), is_integer(arg))
        self.theory = self.theory.declare({new.name: str(Domain(new.integer))})
        return new

    def _quotient(self, expr: Any) -> Expr:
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
                base, size = self._formula(factor.base), -factor.exp if inverse else factor.exp
                power = base if size == 1 else t.Pow(base, self._formula(size))
                (below if inverse else above).append(t.Call("sqrt", (base,)) if size == sp.S.Half else power)
            else:
                above.append(self._formula(factor))
        whole = t.Div(t.product(above), t.product(below)) if below else t.product(above)
        return t.Neg(whole) if negative else whole

    @contextmanager
    def _inside(self, bound: dict[Any, Sym], around: tuple[Range, ...]) -> Iterator[None]:
        before, (self._bound, self._around) = (self._bound, self._around), (bound, around)
        try:
            yield
        finally:
            self._bound, self._around = before

    def _ranged(self, kind: Any, body: Any, spans: tuple[Any, ...]) -> Expr:
        """A range that may be reversed has two parts, of which at most one is not empty."""
        if not spans:
            return self._formula(body)
        if len(spans[-1]) != 3:
            raise InputError(f"an integral needs both limits, and that over {spans[-1][0]} lacks one")
        index, lo, hi = spans[-1]

        def over(low: Expr, high: Expr) -> Expr:
            var = Sym(
                f"_index{len(self._around)}", kind is not t.Integral
            )  # until the body's names are known
            span = (var, low, high) if var.integer else anywhere(var)
            with self._inside({**self._bound, index: var}, (*self._around, span)):
                inner = self._ranged(kind, body, spans[:-1])
            named = Sym(self._names.of_index(index, _names_in(inner)), var.integer)
            made: Expr = kind(_renamed(inner, var, named), named, low, high)
            return made

        ends = self._formula(lo), self._formula(hi)
        if kind is t.Integral or never_reversed(*ends, self._around, self.theory):
            return over(*ends)
        between = self._formula(hi + 1), self._formula(lo - 1)
        if never_reversed(*between, self._around, self.theory):
            return -over(*between) if kind is t.Sum else 1 / over(*between)
        return over(*ends) - over(*between) if kind is t.Sum else over(*ends) / over(*between)

    def _variable(self, symbol: Any, of: str) -> Sym:
        if not isinstance(var := self._node(symbol), Sym):
            raise InputError(f"there is no {of} in {symbol}, which is not a symbol")
        return var

    def _limit(self, expr: Any) -> Expr:
        body, symbol, point, direction = expr.args
        var, to = self._variable(symbol, "limit"), self._formula(point)
        if var.integer and not point.is_infinite:
            raise InputError(f"'{symbol}' is an integer, so there is no limit in it at {point}")
        span = (var, to, to) if point.is_infinite else anywhere(var)
        with self._inside(self._bound, (*self._around, span)):
            return t.Limit(self._formula(body), var, to, "" if point.is_infinite else str(direction))

    def _derivative(self, expr: Any) -> Expr:
        body = self._formula(expr.expr)
        for symbol, order in expr.variable_count:
            if (var := self._variable(symbol, "derivative")).integer:
                raise InputError(f"there is no derivative in {symbol}, which is not a real symbol")
            if not order.is_Integer or order > limits.NESTING:
                raise InputError(f"the order of a derivative is a number up to {limits.NESTING}, not {order}")
            for _ in range(order):
                body = t.Diff(body, var, var)
        return body

    def _substituted(self, expr: Any) -> Expr:
        variables = [self._variable(symbol, "substitution") for symbol in expr.variables]
        with self._inside(self._bound, (*self._around, *map(anywhere, variables))):
            body = self._formula(expr.expr)
        points = dict(zip(variables, map(self._formula, expr.point), strict=True))
        return t.substitute(self.theory.expand(body), points)


def _class_name(expr: Any) -> str:
    """The name of one of SymPy's own classes. Another class of that name may mean anything."""
    kind = type(expr)
    return str(
        kind.__name__ if kind.__module__.startswith("sympy.") else f"{kind.__module__}.{kind.__name__}"
    )


def _counted(end: Any) -> Iterator[Any]:
    """The symbols that make the limit of a sum an integer by being integers: not the x of floor(x)."""
    if isinstance(end, sp.Symbol):
        yield end
    elif end.is_Add or (end.is_Mul and end.is_polynomial()) or (end.is_Pow and end.base.is_Integer):
        yield from (symbol for arg in end.args for symbol in _counted(arg))
    elif end.is_Pow and end.is_polynomial():
        yield from _counted(end.base)


def _names_in(node: Node) -> set[str]:
    parts = (part.var if isinstance(part, t.Binder) else part for part in t.walk(node))
    return {part.name for part in parts if isinstance(part, Sym | t.Apply)}


def _renamed(node: Expr, old: Sym, new: Sym) -> Expr:
    def change(part: Node) -> Node:
        if isinstance(part, t.Binder) and part.var is old:
            return part.rebuild(part.children, new)
        return new if part is old else part

    return t.transform(node, change)


def _digits(number: Any) -> str:
    """The decimal that a float prints as, with more digits if they are needed to tell it from the next."""
    shown = prec_to_dps(number._prec)
    texts = (to_str(number._mpf_, digits) for digits in range(shown, shown + 5))
    return str(next(text for text in texts if from_str(text, number._prec, "n") == number._mpf_))


def _decimal(text: str) -> Expr:
    if not re.fullmatch(r"-?[0-9.]+(e[+-]?[0-9]+)?", text):
        raise InputError(f"{text} is not a number")
    limits.check_number(text)
    return t.Neg(t.Num(text[1:])) if text[0] == "-" else t.Num(text)
