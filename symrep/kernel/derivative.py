"""Differentiation. The result is right wherever `defined.conditions` calls the formula smooth."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.tree import ONE, ZERO, Expr, Sym
from symrep.kernel.defined import holds_a_series, tail
from symrep.kernel.logic import unbound

#: A rule that is tried before those here, and gives None to leave a node to them. The kernel passes none.
Rule = Callable[[Expr, Sym], Expr | None]


class NoDerivative(Exception):
    """No rule differentiates this formula."""


class Partial(Expr):
    """An unknown function, differentiated `orders[i]` times in its i-th argument, at `args`."""

    name: str
    orders: tuple[int, ...]
    args: tuple[Expr, ...]

    def written(self) -> Expr:
        """The same in the formula language."""
        places: list[Expr] = []
        for order, arg in zip(self.orders, self.args, strict=True):
            own = isinstance(arg, Sym) and not arg.integer and sum(arg in x.free for x in self.args) == 1
            places.append(t.fresh(False, self, *places) if order and not own else arg)
        result: Expr = t.Apply(self.name, tuple(places))
        for order, place, arg in zip(self.orders, places, self.args, strict=True):
            for step in range(order):
                assert isinstance(place, Sym)
                result = t.Diff(result, place, arg if step == order - 1 else place)
        return result


def spelt_out(node: Expr) -> Expr:
    """`node` with each `Partial` in the formula language."""
    return t.transform(node, lambda part: part.written() if isinstance(part, Partial) else part)


def carried_out(node: t.Diff, first: Rule | None = None) -> Expr:
    if holds_a_series(node):
        raise NoDerivative("Limit")
    return t.substitute(derivative(node.body, node.var, first), {node.var: node.at})


def by_absolute_value(name: str, args: tuple[Expr, ...]) -> Expr:
    """Max(x, y) is (x + y + |x - y|)/2, and Min(x, y) is (x + y - |x - y|)/2."""
    result = args[0]
    for arg in args[1:]:
        gap = t.Call("Abs", (result - arg,))
        result = (result + arg + (gap if name == "Max" else -gap)) / 2
    return result


@lru_cache(maxsize=1 << 12)
def derivative(node: Expr, var: Sym, first: Rule | None = None) -> Expr:
    if var not in node.free:
        return ZERO
    if isinstance(node, t.Binder):
        node = unbound(node, var.free)
    if first and (found := first(node, var)):
        return found

    def d(part: Expr) -> Expr:
        return derivative(part, var, first)

    def chained(*pairs: tuple[Expr, Expr]) -> Expr:
        return t.total(
            outer if inner is var else outer * d(inner) for outer, inner in pairs if var in inner.free
        )

    match node:
        case Sym():
            return ONE
        case t.Neg(arg):
            return -d(arg)
        case t.Add(terms):
            return t.total(d(term) for term in terms if var in term.free)
        case t.Mul(factors):
            return chained(*((t.product(factors[:i] + factors[i + 1 :]), x) for i, x in enumerate(factors)))
        case t.Div(num, den):
            return chained((ONE, num), (-node, den)) / den
        case t.Pow(base, exp):
            slope = ZERO if constant(exp) == 0 else exp * base ** (exp - 1)
            return chained((slope, base), (node * t.Call("log", (base,)), exp))
        case t.Call("Min" | "Max" as name, args):
            return d(by_absolute_value(name, args))
        case t.Call(_, args):
            slopes = [(functions.slope(node, i), arg) for i, arg in enumerate(args) if var in arg.free]
            if all(slope for slope, _ in slopes):
                return chained(*((slope, arg) for slope, arg in slopes if slope))
        case t.Apply(name, args) | Partial(name, _, args):
            orders = node.orders if isinstance(node, Partial) else (0,) * len(args)
            raised = [tuple(n + (i == j) for j, n in enumerate(orders)) for i in range(len(args))]
            return chained(
                *((Partial(name, higher, args), x) for higher, x in zip(raised, args, strict=True))
            )
        case t.Sum(body, index, lo, hi) if var not in lo.free | hi.free:
            return t.Sum(d(body), index, lo, hi)
        case t.Product(body, index, lo, hi) if var not in lo.free | hi.free:
            return node * t.Sum(d(body) / body, index, lo, hi)
        case t.Integral(body, index, lo, hi):  # Leibniz's rule: smooth parts make d(body) continuous
            ends = chained((t.instance(node, hi), hi), (-t.instance(node, lo), lo))
            return ends + t.Integral(d(body), index, lo, hi) if var in body.free else ends
        case t.Limit() if whole := tail(node, var.free):
            return chained((-t.instance(whole, whole.lo), whole.lo))
        case t.Piecewise(condition, value, rest):
            return t.Piecewise(condition, d(value), tuple(map(d, rest)))
        case t.Diff():
            return d(carried_out(node, first))
    raise NoDerivative(type(node).__name__)
