"""Plain text to a tree, by a grammar. Nothing that the user wrote is ever executed."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from symrep.formula import approach, limits
from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, CURVED, FUNCTIONS, MOMENTS, MONOTONE
from symrep.formula.errors import InputError, suggestion
from symrep.formula.pasted import RAISED_DOT
from symrep.formula.piecewise import moment, piecewise
from symrep.formula.scope import Scope
from symrep.formula.text import GENERATED
from symrep.formula.tree import Expr, Node, Prop, Sym

__all__ = ["Scope", "parse"]

_RANGED = {"Sum": t.Sum, "Product": t.Product, "Integral": t.Integral}
_EXTREMES = ("minimum", "unique_minimum", "maximum", "unique_maximum")
_OF_A_VARIABLE = (*MONOTONE, *CURVED, "forall", "exists", "first", *_EXTREMES)
_OF_A_VALUE = ("defined", "converges", "diverges")
FORMS = (*_RANGED, "Limit", "Piecewise", "diff", "Subs", *_OF_A_VARIABLE, *_OF_A_VALUE)
_FOR_PROOFS = ("Root", "_all", "_tends", "_integer", "_real")
_LISTS: dict[str, Callable[[Any], Node]] = {"_Add": t.Add, "_Mul": t.Mul, "_And": t.And, "_Or": t.Or}
_USAGE = {"Limit": "f, N, oo", "diff": "f, x", "Subs": "diff(f, x), x, point"}
_USAGE["Piecewise"] = "(f, x > 0), (g, True)"
_USAGE |= dict.fromkeys(_RANGED, "f, (k, 1, N)") | dict.fromkeys(_OF_A_VALUE, "formula")
_ELSEWHERE = {
    "ln": "log",
    "abs": "Abs",
    "int": "Integral",
    "lim": "Limit",
    "prod": "Product",
    "choose": "binomial",
    "ceil": "ceiling",
    "arctan": "atan",
    "Phi": "normal_cdf",
}
_HINTS = dict.fromkeys("\\{}", "put LaTeX between $ signs") | dict.fromkeys("[]", "use round brackets")
_HINTS["·"] = RAISED_DOT
_HINTS |= {
    "$": "LaTeX needs a $ on each side",
    "|": "write Abs(x)",
    "!": "write factorial(n)",
    "&": "write 'and'",
}
Syntax = Tree[Token]


def parse(text: str, scope: Scope) -> Node:
    """Read a formula or a statement whole, or raise `InputError` with the place."""
    if not scope.in_proof:
        limits.check_text(text)
    try:
        node = _Reader(text).node(_syntax(text), scope)
    except UnexpectedInput as error:
        raise _syntax_error(text, error) from None
    except RecursionError:
        raise limits.too_deep() from None
    limits.check_formula(node, in_proof=scope.in_proof)
    return node


@lru_cache(maxsize=256)
def _syntax(text: str) -> Syntax:
    return _grammar().parse(text)


@cache
def _grammar() -> Lark:
    source = files(__package__).joinpath("text.lark").read_text(encoding="utf-8")
    return Lark(source, parser="lalr", lexer="basic", propagate_positions=True)


def _syntax_error(text: str, error: UnexpectedInput) -> InputError:
    position = error.pos_in_stream or 0
    if not isinstance(error, UnexpectedToken):
        hint = f"; {_HINTS[text[position]]}" if text[position] in _HINTS else ""
        return InputError(f"unexpected character {text[position]!r}{hint}", text, position)
    if error.token.type == "$END":
        unclosed = text.count("(") > text.count(")")
        if not text.strip():
            return InputError("the formula is empty")
        message = "a bracket is never closed" if unclosed else "the formula ends too soon"
        return InputError(message, text, len(text.rstrip()))
    hint = "; a product needs '*'" if error.token.type in ("NAME", "NUMBER", "LPAR", "LATEX") else ""
    if re.fullmatch("[0-9],[0-9]", text[position - 1 : position + 2]):
        hint = "; write a decimal point, not a comma"
    return InputError(f"unexpected '{error.token[:40]}'{hint}", text, position)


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
                return limits.literal(str(parts[0]), self.text, syntax.meta.start_pos)
            case "latex" if not scope.in_proof:
                from symrep.formula.tex.statements import read_latex

                margin = 2 if parts[0].startswith(("$$", "\\")) else 1
                return read_latex(self.text, scope, parts[0].start_pos + margin, parts[0].end_pos - margin)
            case "latex":
                raise self.error(syntax, "a proof holds no LaTeX")
            case "side":
                raise self.error(syntax, 'quotes are only for the side of a limit: Limit(f, t, 0, "+")')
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

    def name(self, syntax: Syntax, name: str, scope: Scope) -> Node:
        if name in scope.symbols:
            return scope.symbols[name]
        if scope.functions.get(name) == 0:
            return t.Apply(name, ())
        if name in scope.functions:
            raise self.error(syntax, f"'{name}' is a function and needs its arguments")
        if name in ("pi", "oo") or name == "_pi" or (scope.in_proof and name == "_oo"):
            return t.Const(name.lstrip("_"))
        if scope.in_proof and name in _LISTS:
            return _LISTS[name](())
        if scope.in_proof and GENERATED.fullmatch(name):
            return Sym(name, name[1] == "n")
        near = suggestion(name, [*scope.symbols, *scope.functions])
        if name in ("e", "inf", "infinity"):
            near = "; write exp(1) for Euler's number" if name == "e" else "; infinity is written oo"
        raise self.error(syntax, f"'{name}' is not declared{near}")

    def call(self, syntax: Syntax, name: str, args: list[Syntax], scope: Scope) -> Node:
        declared = scope.functions.get(name, 0) > 0
        if not declared and (name in scope.symbols or name in scope.functions):
            raise self.error(syntax, f"'{name}' is not a function here; for a product write {name}*(...)")
        if not declared and scope.random and (kind := name.removeprefix("_")) in MOMENTS:
            try:
                return moment(kind, *(self.node(arg, scope) for arg in args))
            except InputError as error:
                raise error if error.text else self.error(syntax, error.message) from None
        if scope.in_proof and name in _LISTS:
            read = self.formula if name in ("_Add", "_Mul") else self.statement
            return _LISTS[name](tuple(read(arg, scope) for arg in args))
        if name[0] == "_" and (name[1:] in FUNCTIONS or name[1:] in (*FORMS, "Root")):
            name = name[1:]  # a built-in that a declared name hides
        if not declared and (name in FORMS or (scope.in_proof and name in _FOR_PROOFS)):
            return self.form(syntax, name, args, scope)
        if not declared and name not in FUNCTIONS:
            near = suggestion(name, [*scope.functions, *FUNCTIONS, *FORMS])
            near = f"; it is written '{_ELSEWHERE[name]}'" if name in _ELSEWHERE else near
            near = ", and there is no random variable" if name in MOMENTS else near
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
        if syntax.data != "brackets" or len(parts) != 3:
            raise self.error(syntax, "expected a range here, such as (k, 1, N)")
        if parts[0].data != "name":
            var = self.variable(parts[0], scope)
            var = var if scope.in_proof else Sym(var.name, integer)
        else:
            var = Sym(str(parts[0].children[0]), integer)
            if var.name[0] == "_" and not (scope.in_proof and var.name.startswith("_n" if integer else "_x")):
                raise self.error(parts[0], "a name begins with a letter")
        return var, self.formula(parts[1], scope), self.formula(parts[2], scope)

    def form(self, syntax: Syntax, name: str, args: list[Syntax], scope: Scope) -> Node:
        """A call that binds a variable or makes a statement."""
        if name in _RANGED and len(args) >= 2:
            ranges = []
            for arg in reversed(args[1:]):  # as in SymPy, the last range is the outermost
                ranges.append(self.range(arg, scope, name != "Integral"))
                scope = scope.binding(ranges[-1][0])
            body = self.formula(args[0], scope)
            for bounds in reversed(ranges):
                body = _RANGED[name](body, *bounds)
            return body
        if name == "Root" and len(args) == 2:
            var, lo, hi = self.range(args[1], scope, integer=False)
            return t.Root(self.formula(args[0], scope.binding(var)), var, lo, hi)
        if name == "Piecewise" and all(x.data == "brackets" and len(x.children) == 2 for x in args):
            return piecewise([self.piece(scope, *arg.children) for arg in args], scope.in_proof)
        if name == "diff" and len(args) >= 2:
            return self.derivative(args, scope)
        if name in _OF_A_VALUE and len(args) == 1:
            defined = t.Defined(self.formula(args[0], scope))
            return t.Not(defined) if name == "diverges" else defined
        if (name, len(args)) in (("Limit", 3), ("Limit", 4), ("_tends", 3)):
            body, var = self.formula(args[0], scope), self.variable(args[1], scope)
            to, side = self.formula(args[2], scope), self.side(args[3], var) if args[3:] else ""
            return approach.limit(body, var, to, scope, side) if name == "Limit" else t.Tends(body, var, to)
        if name == "Subs" and len(args) == 3 and args[1].data == "name":
            var = Sym(str(args[1].children[0]))
            return self.at_a_point(args[0], var, scope.binding(var), self.formula(args[2], scope))
        if name in ("_integer", "_real") and len(args) == 1 and args[0].data == "name":
            return Sym(str(args[0].children[0]), name == "_integer")
        if name in (*_OF_A_VARIABLE, "_all") and len(args) == 2:
            return self.over_a_variable(name, args[0], args[1], scope)
        if name in ("first", *_EXTREMES) and len(args) == 3:
            node = self.over_a_variable(name, args[0], args[1], scope)
            return node.rebuild((node.children[0], self.formula(args[2], scope)))
        raise self.error(syntax, f"'{name}' is written {name}({_USAGE.get(name, '..., variable')})")

    def piece(self, scope: Scope, value: Any, condition: Any) -> tuple[Expr, Prop | None]:
        otherwise = _is_name(condition) and condition.children[0] == "True"
        return self.formula(value, scope), None if otherwise else self.statement(condition, scope)

    def side(self, syntax: Syntax, var: Sym) -> str:
        side = str(syntax.children[0])[1:-1] if syntax.data == "side" else ""
        if not approach.SIDE.fullmatch(side):
            raise self.error(syntax, 'the side of a limit is "+", "-", "+-", or a range such as "0..1"')
        if var.integer:
            raise self.error(syntax, f"'{var.name}' is an integer, so a limit in it has no side")
        return side

    def at_a_point(self, syntax: Syntax, var: Sym, scope: Scope, point: Expr) -> Expr:
        derivative = self.formula(syntax, scope)
        if not isinstance(derivative, t.Diff) or derivative.var is not var or derivative.at is not var:
            raise self.error(syntax, f"expected a derivative in {var} here; 'Subs' takes one at a point")
        return t.Diff(derivative.body, var, point)

    def over_a_variable(self, name: str, body: Syntax, variable: Syntax, scope: Scope) -> Prop:
        if name in ("forall", "exists") and variable.data == "brackets":
            var, lo, hi = self.range(variable, scope, integer=True)
            if var.name in scope.symbols and _is_name(variable.children[0]):
                var = scope.symbols[var.name]
            return t.Quantified(self.statement(body, scope.binding(var)), var, name, (lo, hi))
        if name in ("forall", "exists") and (new := _new_variable(variable)):
            return t.Quantified(self.statement(body, scope.binding(new)), new, name, (), True)
        var = self.variable(variable, scope)
        if name in MONOTONE or name in CURVED:
            return t.Monotone(self.formula(body, scope), var, name)
        if name in _EXTREMES:
            return t.Minimum(self.formula(body, scope), var, var, "unique" in name, "maximum" in name)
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


def _is_name(syntax: Syntax | Token) -> bool:
    return isinstance(syntax, Tree) and syntax.data == "name"


def _new_variable(syntax: Syntax) -> Sym | None:
    """The s of `real(s)` or `integer(s)`."""
    match syntax.data, syntax.children:
        case "call", ["real" | "integer" as kind, Tree(data="name", children=[Token() as name])]:
            return None if name.startswith("_") else Sym(str(name), kind == "integer")
    return None


def _joined(kind: str, operands: list[Expr], ops: list[str]) -> Node:
    if kind == "chain":
        signs = tuple("=" if op == "==" else op for op in ops)
        return t.Chain(tuple(operands), signs) if len(ops) > 1 else t.Compare(signs[0], *operands)
    pairs = list(zip(ops, operands[1:], strict=True))
    if kind == "sum":
        return t.Add((operands[0], *(t.Neg(term) if op == "-" else term for op, term in pairs)))
    factors = operands[:1]
    for op, factor in pairs:
        if op == "*":
            factors.append(factor)
        else:
            factors = [t.Div(t.product(factors), factor)]
    return t.product(factors)
