"""The conditions under which a formula or a statement, as written, is defined."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.linear import constant, is_integer
from symrep.formula.theory import Theory
from symrep.formula.tree import ZERO, Compare, Expr, Node, Prop, Sym
from symrep.kernel.logic import (
    FALSE,
    between,
    conjunction,
    conjuncts,
    eventually,
    for_all,
    from_some_point,
    negation,
    provided,
    unbound,
)
from symrep.kernel.singular import Weighted


def conditions(
    node: Node,
    theory: Theory,
    *,
    continuous: frozenset[Sym] = frozenset(),
    smooth: frozenset[Sym] = frozenset(),
    singular: bool = True,
) -> tuple[Prop, ...]:
    """What must hold for `node` to be defined, and `continuous` or `smooth` in some variables.

    Each condition is defined once those before it hold. Statements are read left to right, so
    `x != 0 => 1/x != 0` is always defined. An integrand must be continuous over the closed range,
    or if it may be `singular`, as in singular.py; and every part of a differentiated formula smooth.
    """
    return _Demand(theory, continuous | smooth, smooth, singular).all(node)


def are_exact(node: Node) -> bool:
    """Whether the `conditions` of `node` are necessary too. Integrals and derivatives can exist without."""
    return not any(isinstance(part, t.Integral | t.Diff) for part in t.walk(node))


def has_kinks(node: Node) -> bool:
    """Whether `node` may fail to be smooth inside the range where it is defined."""
    names = {x.name for x in t.walk(node) if isinstance(x, t.Call)}
    return bool(names & {"Abs", "Min", "Max", "floor"}) or any(
        isinstance(x, t.Piecewise) for x in t.walk(node)
    )


def tail(node: Node, moving: frozenset[Sym]) -> t.Integral | None:
    """The integral, if `node` is one up to infinity of which only the lower limit moves."""
    match node:
        case t.Limit(t.Integral(body, var, lo, hi) as inner, end, t.OO) if hi is end and not end.integer:
            still = body.free - {var}
            return inner if moving.isdisjoint(still) and end not in still | lo.free else None
    return None


def holds_a_series(node: t.Binder) -> bool:
    """Whether a limit in the body varies, so that only a theorem shows a derivative or integral to exist."""
    limits = (x for x in t.walk(node.body) if isinstance(x, t.Limit) and node.var in x.free)
    return any(not tail(x, node.var.free) for x in limits)


def whole(value: Expr) -> tuple[Prop, ...]:
    """That `value` is an integer, unless its shape shows it."""
    return () if is_integer(value) else (Compare("=", t.Call("floor", (value,)), value),)


def _throughout(node: t.Integral, claims: Iterable[Prop]) -> list[Prop]:
    inside = Compare("<=", (node.var - node.lo) * (node.var - node.hi), ZERO)
    return [t.All(t.Implies(inside, claim), node.var) for claim in claims]


@dataclass(frozen=True)
class _Demand:
    theory: Theory = field(hash=False)
    continuous: frozenset[Sym]
    smooth: frozenset[Sym]
    singular: bool

    @lru_cache(maxsize=1 << 12)  # noqa: B019  (equal demands share it)
    def all(self, node: Node) -> tuple[Prop, ...]:
        return tuple(dict.fromkeys(self.of(node, set())))

    def of(self, node: Node, seen: set[Node]) -> Iterator[Prop]:
        if node in seen:
            return
        seen.add(node)
        if (late := from_some_point(node)) is not None:
            yield from self.fixed(node)
            yield from (eventually(late[0], x) for x in self.all(late[1]))
        elif isinstance(node, t.Binder):
            for limit in node.children[1:]:
                if not (limit is t.OO and isinstance(node, t.Limit | t.Tends)):
                    yield from self.of(limit, seen)
            own = node.var.free if isinstance(node, t.Sum | t.Product | t.Integral) else frozenset()
            yield from self.bound(unbound(node, self.continuous | own))
        elif isinstance(node, t.And | t.Or | t.Implies):
            guards: list[Prop] = []
            for part in node.children:
                assert isinstance(part, Prop)
                known = {x for guard in guards for x in conjuncts(guard)}
                yield from (provided(guards, x) for x in self.all(part) if x not in known)
                guards.append(negation(part) if isinstance(node, t.Or) else part)
        elif isinstance(node, t.Piecewise):
            holds, fails = node.condition, negation(node.condition)
            yield from self.of(holds, seen)
            yield from (t.Implies(holds, x) for x in self.all(node.value))
            yield from (t.Implies(fails, x) for x in self.all(*node.rest)) if node.rest else (holds,)
        elif isinstance(node, t.Defined) and isinstance(node.arg, t.Limit):
            yield from (x for x in self.all(node.arg) if not isinstance(x, t.Defined))
        else:
            for child in node.children:
                yield from self.all(child) if isinstance(child, t.Binder) else self.of(child, seen)
            yield from self.own(node)

    def bound(self, node: t.Binder) -> Iterator[Prop]:
        var = node.var
        match node:
            case t.Sum(body, _, lo, hi) | t.Product(body, _, lo, hi):
                yield from (*whole(lo), *whole(hi), *self.fixed(lo, hi))
                inner = self.all(body)
                if isinstance(node, t.Product) and self.smooth & body.free:
                    inner += (Compare("!=", body, ZERO),)
                yield from (for_all(var, between(var, lo, hi), x) for x in inner)
            case t.Integral(body, _, lo, hi) if holds_a_series(node):
                yield from (*self.fixed(node), *_throughout(node, self.all(body)), t.Defined(node))
            case t.Diff(body, _, at) if holds_a_series(node):
                defined = replace(self, continuous=frozenset(), smooth=frozenset()).all(t.instance(node, at))
                yield from (*self.fixed(node), *defined, t.Defined(node))
            case t.Integral(body, _, lo, hi):
                yield from self.integrable(node)
                for end in (lo, hi):
                    if self.smooth & end.free:
                        yield from self.all(t.instance(node, end))
            case t.Diff(body, _, at):
                inner = replace(self, continuous=self.continuous | {var}, smooth=self.smooth | {var}).all(
                    body
                )
                yield from (t.substitute(x, {var: at}) for x in inner)
            case t.Root():
                yield from self.fixed(node)
            case t.Limit(body, _, to) | t.Tends(body, _, to):
                yield from () if tail(node, self.continuous) else self.fixed(node)
                if to is t.OO or isinstance(node, t.Tends):
                    yield from (eventually(var, x) for x in self.all(body))
                if isinstance(node, t.Limit):
                    yield t.Defined(node)
            case _:
                yield from self.fixed(node)
                for x in self.all(node.body):
                    yield t.All(x, var)

    def integrable(self, node: t.Integral) -> Iterator[Prop]:
        inner = replace(self, continuous=self.continuous | {node.var})
        closed = _throughout(node, inner.all(node.body))
        weighted = Weighted(node, self.theory, self.continuous)
        if not (self.singular and weighted.is_found()):
            yield from closed
        else:
            regular = _throughout(node, (x for part in weighted.regular for x in inner.all(part)))
            yield t.Or((conjunction((*regular, *weighted.claims)), conjunction(closed)))

    def fixed(self, *parts: Node) -> Iterator[Prop]:
        """Parts in which no rule lets a formula be continuous or smooth."""
        if any(self.continuous & part.free for part in parts):
            yield FALSE

    def own(self, node: Node) -> Iterator[Prop]:
        match node:
            case t.Const("oo"):
                yield FALSE
            case Compare(_, lhs, rhs) if (
                self.continuous & node.free
            ):  # a case's condition must not change nearby
                yield Compare("!=", lhs, rhs)
            case t.Div(_, den) if not constant(den):
                yield Compare("!=", den, ZERO)
            case t.Pow(base, exp):
                yield from self.power(base, exp)
            case t.Call("Min" | "Max", args):
                if self.smooth & node.free:
                    yield from (Compare("!=", x, y) for i, x in enumerate(args) for y in args[:i])
            case t.Call(name) if name not in TABLE:
                yield from (*self.fixed(node), t.Defined(node))
            case t.Call():
                yield from self.fixed(*functions.fixed(node))
                if self.smooth & node.free:
                    yield from functions.domain(node, "smooth", "defined")
                elif self.continuous & node.free:
                    yield from functions.domain(node, "continuous", "smooth", "defined")
                else:
                    yield from functions.domain(node, "defined")
            case t.Apply(name, args):
                for param, arg in zip(self.theory.functions[name].params, args, strict=True):
                    if param.integer:
                        yield from (*whole(arg), *self.fixed(arg))
                    yield from self.theory.symbols[param.name].conditions(arg)

    def power(self, base: Expr, exp: Expr) -> Iterator[Prop]:
        """0^0 is 1, and a negative base needs an integer exponent."""
        value, positive = constant(exp), Compare(">", base, ZERO)
        integral = t.Or((Compare("!=", base, ZERO), Compare(">=", exp, ZERO)))
        at_zero = t.And((Compare(">=", base, ZERO), Compare(">", exp, ZERO)))
        if is_integer(exp) and not self.continuous & exp.free:
            if value is None or value < 0:
                yield integral if value is None else integral.parts[0]
        elif self.smooth & (base.free | exp.free):
            yield positive
        elif value is not None:
            yield at_zero.parts[0] if value > 0 else positive
        elif self.continuous & (base.free | exp.free):
            yield t.Or((positive, at_zero))
        else:
            yield t.Or((positive, at_zero, conjunction((*whole(exp), integral))))
