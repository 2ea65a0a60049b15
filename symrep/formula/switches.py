"""How a formula depends on one variable: as a polynomial, and through comparisons that switch its form."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.terms import negated, over, plus, times
from symrep.formula.tree import ONE, ZERO, Expr, Node, Prop, Sym

_NEVER = t.Compare("!=", ZERO, ZERO)


def coefficients(node: Expr, x: Sym, degree: int) -> list[Expr] | None:
    """From the constant term up, if `node` is a polynomial in `x` of at most this degree, as written."""
    if x not in node.free:
        return [node]
    match node:
        case Sym():
            return [ZERO, ONE]
        case t.Pow(base, exp) if constant(exp) in range(1, degree + 1):
            return coefficients(t.Mul((base,) * int(constant(exp) or 0)), x, degree)
        case t.Div(num, den) if x not in den.free:
            return (own := coefficients(num, x, degree)) and [over(part, den) for part in own]
        case t.Neg(arg):
            return (own := coefficients(arg, x, degree)) and [negated(part) for part in own]
        case t.Add(parts) | t.Mul(parts):
            result: list[Expr] = [ZERO if isinstance(node, t.Add) else ONE]
            for part in parts:
                if (own := coefficients(part, x, degree)) is None:
                    return None
                rows = [result, own]
                if isinstance(node, t.Mul):
                    rows = [[ZERO] * i + [times(a, b) for b in own] for i, a in enumerate(result)]
                result = [plus(*column) for column in zip_longest(*rows, fillvalue=ZERO)]
            return result if len(result) <= degree + 1 else None
    return None


def in_cases(node: Any, x: Sym) -> Any:
    """`node` with each Min, Max and Abs that holds `x` as a Piecewise, and only < and <= compared with it."""

    def spelt(part: Node) -> Node:
        if isinstance(part, t.Chain):
            return t.And(tuple(in_cases(link, x) for link in part.links))
        match part if x in part.free else None:
            case t.Call("Min" | "Max" as name, (value, *others)):
                for other in others:
                    ways = (value, other) if name == "Min" else (other, value)
                    value = t.Piecewise(t.Compare("<=", *ways), value, (other,))
                return value
            case t.Call("Abs", (arg,)):
                return t.Piecewise(t.Compare("<=", arg, ZERO), -arg, (arg,))
            case t.Compare(">" | ">=" as op, lhs, rhs):
                return t.Compare(op.replace(">", "<"), rhs, lhs)
            case t.Compare("=" | "!=" as op, lhs, rhs):
                both = t.And((t.Compare("<=", lhs, rhs), t.Compare("<=", rhs, lhs)))
                return both if op == "=" else t.Not(both)
        return part

    return t.transform(t.transform(node, _without_extremes), spelt)


def _without_extremes(claim: Any) -> Any:
    """Min(a, b) > c as a > c and b > c, and so on, which keeps independent variables apart."""
    if isinstance(claim, t.Compare) and claim.op[0] in "<>":
        for side, part in enumerate(claim.children):
            if isinstance(part, t.Call) and part.name in ("Min", "Max"):
                each = (claim.rebuild((claim.lhs, x) if side else (x, claim.rhs)) for x in part.args)
                every = (part.name == "Min") == (claim.op[0] == "><"[side])
                return (t.And if every else t.Or)(tuple(map(_without_extremes, each)))
    return claim


def switches(node: Node, x: Sym) -> Iterator[tuple[t.Compare, Expr, Expr]]:
    """Each comparison that is linear in `x`, with the coefficients of its left side less its right."""
    bound = {part.var for part in t.walk(node) if isinstance(part, t.Binder)}
    for part in t.walk(node):
        reached = x in part.free and bound.isdisjoint(part.free)
        if reached and isinstance(part, t.Compare) and (line := coefficients(part.lhs - part.rhs, x, 1)):
            yield part, line[0], line[1]


def decided(node: Expr, switch: t.Compare, answer: bool) -> Expr:
    """`node` where `switch` is true, or where it is false."""

    def left(claim: Any) -> Prop | bool:
        if claim is switch or not isinstance(claim, t.And | t.Or | t.Not | t.Implies | t.Iff):
            return answer if claim is switch else claim
        match claim:
            case t.Implies(premise, conclusion):
                return left(t.Or((t.Not(premise), conclusion)))
            case t.Iff(one, other):
                return left(t.And((t.Implies(one, other), t.Implies(other, one))))
            case t.Not(arg):
                return not inner if isinstance(inner := left(arg), bool) else t.Not(inner)
        parts, decisive = [left(part) for part in claim.children], isinstance(claim, t.Or)
        if any(part is decisive for part in parts):
            return decisive
        rest = tuple(part for part in parts if not isinstance(part, bool))
        return type(claim)(rest) if len(rest) > 1 else rest[0] if rest else not decisive

    def chosen(part: Node) -> Node:
        if not isinstance(part, t.Piecewise):
            return part
        if not isinstance(condition := left(part.condition), bool):
            return t.Piecewise(condition, part.value, part.rest)
        return part.value if condition else part.rest[0] if part.rest else t.Piecewise(_NEVER, ZERO)

    return t.transform(node, chosen)
