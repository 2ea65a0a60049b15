"""Plain text to a tree, by a grammar. Nothing that the user wrote is ever executed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, FUNCTIONS, MONOTONE
from symrep.formula.errors import InputError, suggestion
from symrep.formula.tree import Expr, Node, Prop, Sym

_RANGED = {"Sum": t.Sum, "Product": t.Product, "Integral": t.Integral}
_OF_A_VARIABLE = (*MONOTONE, "forall", "exists", "first", "minimum", "unique_minimum")
_OF_A_VALUE = ("defined", "converges", "diverges")
_FORMS = (*_RANGED, "Limit", "diff", *_OF_A_VARIABLE, *_OF_A_VALUE)
_GENERATED = re.compile(r"_[nx][0-9]+")
Syntax = Tree[Token]


@dataclass(frozen=True)
class Scope:
    """What names mean: `functions` gives the number of arguments of unknown functions and definitions."""

    symbols: Mapping[str, Sym] = field(default_factory=dict)
    functions: Mapping[str, int] = field(default_factory=dict)
    in_proof: bool = False  # generated names, `_all`, `_tends` and `_diff` are allowed

    def binding(self, *symbols: Sym) -> Scope:
        return replace(self, symbols={**self.symbols, **{symbol.name: symbol for symbol in symbols}})


def parse(text: str, scope: Scope) -> Node:
    """Read a formula or a statement whole, or raise `InputError` with the place."""
    try:
        return _Reader(text).node(_grammar().parse(text), scope)
    except UnexpectedInput as error:
        raise _syntax_error(text, error) from None
    except RecursionError:
        raise InputError("the formula is nested too deeply") from None


@cache
def _grammar() -> Lark:
    source = files(__package__).joinpath("text.lark").read_text(encoding="utf-8")
    return Lark(source, parser="lalr", lexer="basic", propagate_positions=True)


def _syntax_error(text: str, error: UnexpectedInput) -> InputError:
    position = error.pos_in_stream or 0
    if not isinstance(error, UnexpectedToken):
        hint = "; put LaTeX between $ signs" if text[position] in "\\{}" else ""
        return InputError(f"unexpected character {text[position]!r}{hint}", text, position)
    if error.token.type == "$END":
        unclosed = text.count("(") > text.count(")")
        message = "a bracket is never closed" if unclosed else "the formula ends too soon"
        return InputError(message, text, len(text.rstrip()))
    hint = "; a product needs '*'" if error.token.type in ("NAME", "NUMBER", "LPAR") else ""
    return InputError(f"unexpected '{error.token}'{hint}", text, position)


@dataclass(frozen=True)
class _Reader:
    text: str

    def error(self, syntax: Syntax, message: str) -> InputError:
        return InputError(message, self.text, syntax.meta.start_pos)

    def formula(self, syntax: Syntax, scope: Scope) -> Expr:
        node = self.node(syntax, scope)
        if not isinstance(node, Expr):
            raise self.error(syntax, "expected a formula here, not a statement")
        return node

    def statement(self, syntax: Syntax, scope: Scope) -> Prop:
        node = self.node(syntax, scope)
        if not isinstance(node, Prop):
            raise self.error(syntax, "expected a statement here, such as 'x > 0', not a formula")
        return node

    def node(self, syntax: Syntax, scope: Scope) -> Node:
        parts: list[Any] = syntax.children
        match syntax.data:
            case "number":
                return t.Num(str(parts[0]))
            case "name":
                return self.name(syntax, str(parts[0]), scope)
            case "call":
                return self.call(syntax, str(parts[0]), parts[1:], scope)
            case "brackets":
                if len(parts) > 1:
                    raise self.error(syntax, "a list in brackets is only for a range, such as (k, 1, N)")
                return self.node(parts[0], scope)
            case "sign":
                operand = self.formula(parts[1], scope)
                return t.Neg(operand) if parts[0] == "-" else operand
            case "power":
                return t.Pow(self.formula(parts[0], scope), self.formula(parts[1], scope))
            case "sum" | "term" | "chain":
                operands = [self.formula(part, scope) for part in parts[::2]]
                return _joined(str(syntax.data), operands, [str(op) for op in parts[1::2]])
        inner = tuple(self.statement(part, scope) for part in parts)
        match syntax.data:
            case "negated":
                return t.Not(*inner)
            case "both":
                return t.And(inner)
            case "either":
                return t.Or(inner)
            case "implies":
                return t.Implies(*inner)
        return t.Iff(*inner)

    def name(self, syntax: Syntax, name: str, scope: Scope) -> Expr:
        if name in scope.symbols:
            return scope.symbols[name]
        if scope.functions.get(name) == 0:
            return t.Apply(name, ())
        if name in scope.functions:
            raise self.error(syntax, f"'{name}' is a function and needs its arguments")
        if name in ("pi", "oo"):
            return t.Const(name)
        if scope.in_proof and _GENERATED.fullmatch(name):
            return Sym(name, name[1] == "n")
        near = suggestion(name, [*scope.symbols, *scope.functions])
        raise self.error(syntax, f"'{name}' is not declared{near}")

    def call(self, syntax: Syntax, name: str, args: list[Syntax], scope: Scope) -> Node:
        declared = scope.functions.get(name, 0) > 0
        if not declared and (name in scope.symbols or name in scope.functions):
            raise self.error(syntax, f"'{name}' is not a function here; for a product write {name}*(...)")
        if not declared and (name in _FORMS or (scope.in_proof and name in ("_all", "_tends", "_diff"))):
            return self.form(syntax, name, args, scope)
        if not declared and name not in FUNCTIONS:
            near = suggestion(name, [*scope.functions, *FUNCTIONS, *_FORMS])
            raise self.error(syntax, f"the function '{name}' is not declared{near}")
        wanted = scope.functions[name] if declared else FUNCTIONS[name]
        if wanted not in (len(args), ANY_NUMBER):
            raise self.error(syntax, f"'{name}' takes {wanted} argument{'s' * (wanted > 1)}, not {len(args)}")
        values = tuple(self.formula(arg, scope) for arg in args)
        return t.Apply(name, values) if declared else t.Call(name, values)

    def variable(self, syntax: Syntax, scope: Scope) -> Sym:
        symbol = self.node(syntax, scope)
        if not isinstance(symbol, Sym):
            raise self.error(syntax, "expected a declared symbol here")
        return symbol

    def range(self, syntax: Syntax, scope: Scope, integer: bool) -> tuple[Sym, Expr, Expr]:
        parts: list[Any] = syntax.children
        if syntax.data != "brackets" or len(parts) != 3 or parts[0].data != "name":
            raise self.error(syntax, "expected a range here, such as (k, 1, N)")
        name = str(parts[0].children[0])
        if name.startswith("_") and not (scope.in_proof and name.startswith("_n" if integer else "_x")):
            raise self.error(parts[0], "a name begins with a letter")
        return Sym(name, integer), self.formula(parts[1], scope), self.formula(parts[2], scope)

    def form(self, syntax: Syntax, name: str, args: list[Syntax], scope: Scope) -> Node:
        """A call that binds a variable or makes a statement."""
        if name in _RANGED and len(args) >= 2:
            ranges = []
            for arg in reversed(args[1:]):  # as in SymPy, the last range is the outermost
                ranges.append(self.range(arg, scope, name != "Integral"))
                scope = scope.binding(ranges[-1][0])
            body = self.formula(args[0], scope)
            for limits in reversed(ranges):
                body = _RANGED[name](body, *limits)
            return body
        if name == "diff" and len(args) >= 2:
            return self.derivative(args, scope)
        if name in _OF_A_VALUE and len(args) == 1:
            defined = t.Defined(self.formula(args[0], scope))
            return t.Not(defined) if name == "diverges" else defined
        if name in ("Limit", "_tends", "_diff") and len(args) == 3:
            kind = {"Limit": t.Limit, "_tends": t.Tends, "_diff": t.Diff}[name]
            var = self.variable(args[1], scope)
            node: Node = kind(self.formula(args[0], scope), var, self.formula(args[2], scope))
            return node
        if name in (*_OF_A_VARIABLE, "_all") and len(args) == 2:
            return self.over_a_variable(name, args[0], args[1], scope)
        usage = {"Limit": "f, N, oo", "diff": "f, x"} | dict.fromkeys(_RANGED, "f, (k, 1, N)")
        shape = usage.get(name, "formula" if name in _OF_A_VALUE else "..., variable")
        raise self.error(syntax, f"'{name}' is written {name}({shape})")

    def over_a_variable(self, name: str, body: Syntax, variable: Syntax, scope: Scope) -> Prop:
        if name in ("forall", "exists") and variable.data == "brackets":
            var, lo, hi = self.range(variable, scope, integer=True)
            if var.name in scope.symbols:
                var = scope.symbols[var.name]
            return t.Quantified(self.statement(body, scope.binding(var)), var, name, (lo, hi))
        var = self.variable(variable, scope)
        if name in MONOTONE:
            return t.Monotone(self.formula(body, scope), var, name)
        if name.endswith("minimum"):
            return t.Minimum(self.formula(body, scope), var, var, name != "minimum")
        inner = self.statement(body, scope)
        if name == "first":
            if not var.integer:
                raise self.error(variable, f"'first' needs an integer, and '{var.name}' is real")
            return t.First(inner, var, var)
        return t.All(inner, var) if name == "_all" else t.Quantified(inner, var, name)

    def derivative(self, args: list[Syntax], scope: Scope) -> Expr:
        body, var = self.formula(args[0], scope), None
        for arg in args[1:]:
            order = self.node(arg, scope)
            if var is not None and isinstance(order, t.Num):
                if order.value not in range(1, 10):
                    raise self.error(arg, "the order of a derivative is a whole number from 1 to 9")
                for _ in range(int(order.value) - 1):
                    body = t.Diff(body, var, var)
                var = None
                continue
            var = self.variable(arg, scope)
            if var.integer:
                raise self.error(arg, f"'{var.name}' is an integer, so there is no derivative in it")
            body = t.Diff(body, var, var)
        return body


def _joined(kind: str, operands: list[Expr], ops: list[str]) -> Node:
    if kind == "chain":
        signs = tuple("=" if op == "==" else op for op in ops)
        return t.Chain(tuple(operands), signs) if len(ops) > 1 else t.Compare(signs[0], *operands)
    pairs = list(zip(ops, operands[1:], strict=True))
    if kind == "sum":
        return t.Add((operands[0], *(t.Neg(term) if op == "-" else term for op, term in pairs)))
    factors = operands[:1]
    for op, factor in pairs:
        factors = [*factors, factor] if op == "*" else [t.Div(t.product(factors), factor)]
    return t.product(factors)
