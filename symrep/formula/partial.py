"""The parts of an expectation that may be undefined. Working it out must neither lose nor expose one."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.bounds import Bounds
from symrep.formula.errors import InputError
from symrep.formula.linear import constant
from symrep.formula.terms import factors_of
from symrep.formula.tree import ZERO, Expr, Node, Sym

_TOTAL = ("exp", "Min", "Max", "Abs", "floor")


def as_defined(result: Expr, source: Expr, x: Sym, bounds: Bounds) -> Expr:
    """`result`, but undefined where one of the parts of `source` without `x` is."""
    kept = set(t.walk(result))
    divisors = {y for part in kept if isinstance(part, t.Div) for y in (part.den, *factors_of(part.den))}
    lost = [
        need
        for need in dict.fromkeys(_needs(source, x, bounds))
        if not (need.lhs in kept if need.op == "=" else divisors.issuperset(factors_of(need.lhs)))
    ]
    return t.Piecewise(t.And(tuple(lost)) if lost[1:] else lost[0], result) if lost else result


def first_guard(node: Node, x: Sym, bounds: Bounds) -> t.Compare | None:
    """The first comparison without `x` on which it may depend whether a part of `node` is reached."""
    if not any(True for _ in _needs(node, x, bounds)):
        return None
    guard = next(_guards(node, x), None)
    for part in t.walk(node):
        if guard is not None and isinstance(part, t.Binder) and part.var in guard.free:
            raise InputError(
                f"inside this expectation '{part.var}' is both an index and a symbol; rename one"
            )
    return guard


def _guards(node: Node, x: Sym) -> Iterator[t.Compare]:
    if isinstance(node, t.Compare) and x not in node.free:
        yield node
    elif (x in node.free or isinstance(node, t.Prop)) and not isinstance(node, t.Binder | t.Draw):
        for child in node.children:
            yield from _guards(child, x)


def _needs(node: Node, x: Sym, bounds: Bounds) -> Iterator[t.Compare]:
    """That a divisor is not 0, or that a part equals itself, which is so just where it is defined."""
    match node:
        case t.Num() | Sym() | t.Const() | t.Draw():
            return
        case t.Binder() if x in node.free:
            return  # it is no polynomial in x, and is kept whole
        case t.Div(_, den) if x not in den.free:
            yield from (need for part in node.children for need in _needs(part, x, bounds))
            if not bounds.holds(need := t.Compare("!=", den, ZERO)):
                yield need
        case Expr() if x not in node.free and not _is_total(node, bounds):
            yield t.Compare("=", node, node)
        case _:
            yield from (need for part in node.children for need in _needs(part, x, bounds))


def _is_total(node: Expr, bounds: Bounds) -> bool:
    """Whether it is defined wherever its parts are."""
    if isinstance(node, t.Pow):
        power = constant(node.exp)
        is_whole = power is not None and power.denominator == 1 and power >= 0
        return is_whole or bounds.exceeds(node.base, ZERO, strictly=True)
    return isinstance(node, t.Add | t.Mul | t.Neg) or (isinstance(node, t.Call) and node.name in _TOTAL)
