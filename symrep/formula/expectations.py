"""`E`, `P` and `Var`, written out as sums and integrals. This is their meaning, so it is trusted.

The variables are independent, so they are averaged out one after another, each with the others held fixed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symrep.formula import tree as t
from symrep.formula.bounds import Bounds
from symrep.formula.errors import InputError
from symrep.formula.laws import Law, draws, with_laws
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.partial import (
    Needs,
    all_of,
    always_reached,
    as_a_value,
    first_guard,
    has_cases,
    is_plain,
    only_if,
    unsettled,
)
from symrep.formula.switches import coefficients, decided, in_cases, switches
from symrep.formula.terms import minus, negated, over, plus, reciprocal, times
from symrep.formula.tree import MINUS_OO, ONE, OO, ZERO, Draw, Expr, N, Node, Prop, Sym

_MOST_CASES, _MOST_TERMS = 400, 12


def written_out(node: N, bounds: Bounds) -> N:
    """`node`, whose definitions are written out already, without its expectations."""
    if not any(isinstance(part, t.Moment | Draw) for part in t.walk(node)):
        return node
    result: N = _without_moments(node, bounds)
    for draw in draws(result):
        raise InputError(f"'{draw.name}' is random, so it can only stand inside E, P or Var")
    return result


def _without_moments(node: Node, bounds: Bounds) -> Any:
    if isinstance(node, t.Defined) and has_cases(node):
        raise InputError("'defined' cannot be asked of an expectation with cases; state its value or a bound")
    scopes = [bounds.inside(node)] if isinstance(node, t.Binder) else []
    node = node.rebuild(map(_without_moments, node.children, (*scopes, *[bounds] * len(node.children))))
    if not isinstance(node, t.Moment):
        return node
    node = _with_own_indices(node, [*t.walk(node)])
    value = _Averager(bounds).moment(node.kind, node.body, node.given)
    source = only_if(node.given, as_a_value(node.body))
    integrand, kept = tuple(t.walk(value)) if is_plain(source) else (), frozenset(always_reached(value))
    needs = Needs(bounds, lambda own, x: _Averager(own).moment("E", x), integrand, kept)
    needed = tuple(dict.fromkeys(needs.of(source)))
    return t.Piecewise(all_of(needed), value) if needed else value


def _with_own_indices(node: Any, taken: list[Node]) -> Any:
    """`node` with a name of its own for each bound variable, so that a symbol is either free or bound."""
    if isinstance(node, t.Sum | t.Product | t.Integral) and draws(node.body):
        taken.append(var := t.fresh(node.var.integer, *taken))
        node = node.rebuild((t.instance(node, var), node.lo, node.hi), var)
    return node.rebuild(_with_own_indices(child, taken) for child in node.children)


def _independent(*parts: Node, name: str = "") -> bool:
    """Whether no two parts can share a variable."""
    each = [draws(part, name) for part in parts]
    if len(each) > 1 and any(not x.free <= part.free for part in parts for x in draws(part, name)):
        names = [x for own in each for x in {draw.name for draw in own}]
        return len(names) == len(set(names))
    pairs = ((x, y) for i, own in enumerate(each) for other in each[:i] for x in own for y in other)
    return all(x.name != y.name or any(constant(i - j) for i, j in _indices(x, y)) for x, y in pairs)


def _indices(one: Draw, other: Draw) -> zip[tuple[Expr, Expr]]:
    return zip(one.index, other.index, strict=True)


def _is_termwise(node: t.Sum | t.Product, name: str = "") -> bool:
    """Whether each term has variables of its own."""
    own = draws(node.body, name)
    alone = len(own) == len({x.name for x in own}) and all(x.free <= node.body.free for x in own)
    moving = (any(_moves_with(i, node.var) for i in x.index) for x in own)
    return alone and all(moving) and not any(draws(end, name) for end in (node.lo, node.hi))


def _moves_with(index: Expr, var: Sym) -> bool:
    return [term for term in linear(index).terms if var in term.free] == [var]


@dataclass(frozen=True)
class _Averager:
    bounds: Bounds

    def moment(self, kind: str, body: Any, given: tuple[Prop, ...] = ()) -> Expr:
        if kind == "Var" and not given and (found := self.variance(body)):
            return found
        if kind == "Var":
            return self.moment("E", body**2, given) - self.moment("E", body, given) ** 2
        value = as_a_value(body)
        for event in given:
            return t.Div(self.moment("E", only_if(given, value)), self.moment("P", event))
        while left := draws(value):
            value = self.average(value, max(left, key=lambda x: bool(x.index)).name)
        return value

    def variance(self, body: Expr) -> Expr | None:
        """By the variances of independent parts, if `body` is a sum of such."""
        match body:
            case Draw() if body.family and len(draws(body)) == 1 and (own := Law(body).get("variance")):
                return own
            case t.Add(terms) if _independent(*terms):
                return plus(*(self.moment("Var", term) for term in terms))
            case t.Neg(arg):
                return self.moment("Var", arg)
            case t.Mul(factors) if len(random := [x for x in factors if draws(x)]) == 1:
                return times(*(self.moment("Var", x) if x in random else x**2 for x in factors))
            case t.Div(num, den) if not draws(den):
                return self.moment("Var", num) / den**2
            case t.Sum(term, _, lo, hi) if hi is not OO and lo is not MINUS_OO and _is_termwise(body):
                inner = _Averager(self.bounds.inside(body))
                return body.rebuild((inner.moment("Var", term), lo, hi))
        return None if draws(body) else 0 * body

    def average(self, node: Expr, name: str) -> Expr:
        """The mean over the variables of one name."""
        parts: Any = node.children
        match node:
            case _ if not draws(node, name):
                return node
            case t.Add() | t.Neg():
                return node.rebuild(self.average(part, name) for part in parts)
            case t.Mul() if _independent(*parts, name=name):
                return node.rebuild(self.average(part, name) for part in parts)
            case t.Div(num, den) if not draws(den, name):
                return t.Div(self.average(num, name), den)
            case t.Div(num, t.Mul() | t.Product() as den) if _independent(num, den, name=name):
                return self.average(num * reciprocal(den), name)
            case t.Piecewise(condition) if not draws(condition, name):
                return node.rebuild((condition, *(self.average(part, name) for part in parts[1:])))
            case t.Sum(body, _, lo, hi) | t.Product(body, _, lo, hi) if not draws(lo + hi, name):
                finite = hi is not OO and lo is not MINUS_OO
                if finite and (isinstance(node, t.Sum) or _is_termwise(node, name)):
                    inner = _Averager(self.bounds.inside(node))
                    return node.rebuild((inner.average(body, name), lo, hi))
        return self.one_by_one(t.transform(node, _short_sums_written_out), name)

    def one_by_one(self, node: Expr, name: str) -> Expr:
        for draw in draws(node, name)[:1]:
            same = [x for x in draws(node, name) if all(constant(i - j) == 0 for i, j in _indices(x, draw))]
            binders = (x for x in t.walk(node) if isinstance(x, t.Binder))
            if any(x.var in inner.free for x in binders for inner in draws(x.body, name)):
                raise InputError(
                    f"'{name}' stands under a sum or another operator that E cannot pass through"
                )
            if not all(_independent(x, draw) for x in draws(node, name) if x not in same):
                raise InputError(
                    f"two terms of '{name}' may be the same one: their indices must differ by a number"
                )
            law, bounds = Law(draw), with_laws(self.bounds, node)
            x = t.fresh(law.entry["values"] == "whole", *t.walk(node), *self.bounds.symbols)
            mean = _Variable(law, x, bounds).mean(t.substitute(node, dict.fromkeys(same, x)))
            if set(same).isdisjoint(always_reached(node)) and (has_a_law := unsettled(draw, bounds)):
                # Without one it must not be reached, and any value will do.
                mean = t.Piecewise(all_of(has_a_law), mean, (t.substitute(node, dict.fromkeys(same, ONE)),))
            node = self.average(mean, name)
        return node


def _short_sums_written_out(node: Node) -> Node:
    if not isinstance(node, t.Sum | t.Product) or not draws(node.body) or not is_integer(node.lo):
        return node
    if (steps := constant(node.hi - node.lo)) in range(_MOST_TERMS):
        terms = (t.instance(node, tidy(node.lo + step)) for step in range(int(steps or 0) + 1))
        joined = (t.total if isinstance(node, t.Sum) else t.product)(terms)
        return t.transform(joined, _short_sums_written_out)
    return node


@dataclass
class _Variable:
    """A variable that is being averaged out, and for which the symbol `x` stands."""

    law: Law
    x: Sym
    bounds: Bounds
    cases: int = 0

    @property
    def ends(self) -> tuple[Expr, Expr]:
        """Its values lie above the first, and up to the second."""
        least = self.law.get("least")
        low = tidy(least - 1) if least else MINUS_OO if self.law.entry["values"] == "real" else ZERO
        return low, self.law.get("most") or OO

    def mean(self, value: Expr) -> Expr:
        keys = self.law.keys
        if listed := self.law.listed:
            return plus(*(times(chance, self.at(value, place)) for place, chance in listed))
        if "count" in keys and not self.x.integer:
            i = t.fresh(True, *t.walk(value, self.law.draw), *self.bounds.symbols)
            place, chance = (t.instance(keys[key], i) for key in ("values", "probabilities"))
            return t.Sum(times(chance, self.at(value, place)), i, ONE, keys["count"])
        return self.by_cases(in_cases(value, self.x))

    def by_cases(self, value: Expr) -> Expr:
        """A condition without the variable may guard a part that is undefined, so it is settled first."""
        if (guard := first_guard(value, self.x, self.bounds)) is not None:
            self.count()
            true, false = (self.by_cases(decided(value, guard, answer)) for answer in (True, False))
            return t.Piecewise(guard, true, (false,))
        return tidy(self.between(value, *self.ends))

    def count(self) -> None:
        self.cases += 1
        if self.cases > _MOST_CASES:
            raise InputError(
                f"this expectation over '{self.law.draw.name}' has more than {_MOST_CASES} cases"
            )

    def at(self, value: Expr, place: Expr) -> Expr:
        return t.substitute(value, {self.x: place})

    def between(self, value: Expr, lo: Expr, hi: Expr) -> Expr:
        """The mean of what is `value` for lo < x <= hi, and 0 elsewhere."""
        self.count()
        if lo is hi or value is ZERO:
            return ZERO
        if (found := next(switches(value, self.x), None)) is None:
            return self.smoothly(value, lo, hi)
        switch, rest, slope = found

        def cut(rising: bool) -> Expr:
            root = _root(rest, slope)
            if self.x.integer:  # the last whole number on the lower side
                closed = (switch.op == "<=") == rising
                root = _floor(root) if closed else tidy(-_floor(negated(root)) - 1)
            middle = self.bounds.smaller(self.bounds.larger(root, lo), hi)
            below = self.between(decided(value, switch, rising), lo, middle)
            return plus(below, self.between(decided(value, switch, not rising), middle, hi))

        for rising, size in ((True, slope), (False, -slope)):
            if self.bounds.exceeds(size, ZERO, strictly=True):
                return cut(rising)
        level = [self.between(decided(value, switch, answer), lo, hi) for answer in (True, False)]
        flat = t.Piecewise(t.Compare(switch.op, rest, ZERO), level[0], (level[1],))
        if constant(slope) == 0:
            return flat
        falling = t.Piecewise(t.Compare("<", slope, ZERO), cut(False), (flat,))
        return t.Piecewise(t.Compare(">", slope, ZERO), cut(True), (falling,))

    def smoothly(self, value: Expr, lo: Expr, hi: Expr) -> Expr:
        x, law, (first, last) = self.x, self.law, self.ends
        terms = coefficients(value, x, 2) or []
        if (lo, hi) == (first, last) and terms and (whole := self.by_moments(terms)):
            return whole
        if x.integer and constant(hi - lo) == 1:
            return self.at(times(value, law.density(x)), hi)
        if len(terms) == 1 and law.survival(x):
            return times(value, minus(self.above(lo), self.above(hi)))
        if hi is OO and first is not MINUS_OO and terms and (whole := self.by_moments(terms)):
            return minus(whole, self.between(value, first, lo))
        if x.integer:
            return t.Sum(times(value, law.density(x)), x, tidy(lo + 1), hi)
        if len(terms) == 2 and law.entry.get("by_parts"):
            start, end = (times(tidy(self.at(value, place)), self.above(place)) for place in (lo, hi))
            return plus(start, negated(end), times(terms[1], t.Integral(self.above(x), x, lo, hi)))
        return t.Integral(times(value, law.density(x)), x, lo, hi)

    def above(self, place: Expr) -> Expr:
        first, last = self.ends
        return ONE if place is first else ZERO if place is last else self.law.survival(place) or ZERO

    def by_moments(self, terms: list[Expr]) -> Expr | None:
        mean, variance = self.law.get("mean"), self.law.get("variance")
        moments = [ONE, *([mean] if mean else []), *([variance + mean**2] if mean and variance else [])]
        return plus(*map(times, terms, moments)) if len(terms) <= len(moments) else None


def _root(rest: Expr, slope: Expr) -> Expr:
    """Where `rest` plus `slope` times the variable is 0."""
    if scale := constant(slope):
        return linear(rest).times(-1 / scale).written()
    if isinstance(slope, t.Neg):
        return over(rest, slope.arg)
    return over(tidy(-rest), slope)


def _floor(value: Expr) -> Expr:
    return value if is_integer(value) else t.Call("floor", (value,))
