"""A formula's values at a few dozen points at once, in floats. They sort links, and decide nothing.

A name's values come from its text alone. An unknown function is a smooth positive one that dies away, so that
its series and integrals converge. What has no value, or none that can be trusted, is nan.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from functools import cache, lru_cache, reduce
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from symrep.formula import tree as t
from symrep.formula.functions import written_out
from symrep.formula.tree import Expr, Node, Sym

Values = NDArray[Any]
Bound = Mapping[Sym, Values]
POINTS = 32
_TERMS, _MOST_ENTRIES, _TOLERANCE = 110, 13_000, 2e-6
_COMPARE = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "!=": np.not_equal,
}


def _gamma(x: Values) -> Values:
    """Stirling's series, eight steps up. It is nan where x is not positive."""
    z = np.where(x > 0, x, np.nan) + 8
    rest = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * z * z)) / (z * z)) / (z * z)) / z
    steps = reduce(np.multiply, (x + k for k in range(8)))
    value: Values = np.exp((z - 0.5) * np.log(z) - z + rest) * math.sqrt(2 * math.pi) / steps
    return np.where((x == np.rint(x)) & (x < 15), np.rint(value), value)


def _binomial(n: Values, k: Values) -> Values:
    is_outside = (n == np.rint(n)) & (n >= 0) & ((k < 0) | (k > n))
    return np.where(is_outside, 0.0, _gamma(n + 1) / _gamma(k + 1) / _gamma(n - k + 1))


_FUNCTIONS: dict[str, Callable[..., Values]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "floor", "sin", "cos", "tan")},
    "atan": np.arctan,
    "Abs": np.abs,
    "Min": lambda *args: reduce(np.minimum, args),
    "Max": lambda *args: reduce(np.maximum, args),
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x + 1),
    "binomial": _binomial,
    "erf": np.vectorize(math.erf, otypes=[float]),
}


@lru_cache(maxsize=1 << 12)
def _draws(name: str) -> Values:
    return np.random.default_rng(crc32(name.encode())).random((2, POINTS))


@cache
def _rule(is_infinite: bool) -> tuple[Values, Values]:
    """Nodes and weights of the double exponential rule, on (0, 1) or (0, oo)."""
    step, pace = (1 / 10, 0.8) if is_infinite else (1 / 7, math.pi)
    u = np.arange(-46, 43) * step if is_infinite else np.arange(-26, 23) * step
    x, slope = np.exp(pace * np.sinh(u)), step * pace * np.cosh(u)
    return (2 * x, 2 * x * slope) if is_infinite else (x / (1 + x), slope * x / (1 + x) ** 2)


@dataclass
class Samples:
    integers: Set[str] = frozenset()
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    points: tuple[int, ...] = tuple(range(POINTS))
    known: dict[Node, Values] = field(default_factory=dict)

    def of(self, node: Node) -> Values:
        with np.errstate(all="ignore"):
            value = np.broadcast_to(self._value(node, {}), (len(self.points),))
        return value if isinstance(node, t.Prop) else np.where(np.isfinite(value), value, np.nan)

    def _value(self, node: Node, bound: Bound) -> Values:
        if bound and not node.free.isdisjoint(bound):
            return bound[node] if isinstance(node, Sym) else self._computed(node, bound)
        if (value := self.known.get(node)) is None:
            value = self.known[node] = self._computed(node, {})
        return value

    def _symbol(self, name: str) -> Values:
        """A third of the points have every real below 1, and a sixth every real above."""
        share, other = _draws(name)
        lo, hi = self.ranges.get(name, (0.0, math.inf))
        if name in self.integers:
            first = max(lo, 2) if hi > 3 else hi - 6 if lo < hi - 6 else lo
            return np.asarray(np.minimum(np.floor(first + 7 * share), hi))
        if hi - lo < math.inf:
            return np.asarray(lo + (hi - lo) * (0.1 + 0.7 * share))
        size = np.where(
            other < np.resize((0, 0.5, 0.5, 0, 0.5, 1), POINTS), 1.2 + 1.8 * share, 0.15 + 0.65 * share
        )
        if lo == -hi:
            return np.asarray(size * np.where(_draws(name + "-")[0] < 0.4, -1, 1))
        return np.asarray(lo + size if lo > -math.inf else hi - size)

    def _computed(self, node: Node, bound: Bound) -> Values:
        match node:
            case Sym(name):
                return self._symbol(name)[list(self.points)]
            case t.Num(text):
                return np.array(float(text))
            case t.Const(name):
                return np.array(math.pi if name == "pi" else math.inf)
            case t.Binder():
                return self._bound(node, bound)
            case t.Call(name) if name not in _FUNCTIONS:
                meant = written_out(node)
                return np.array(np.nan) if meant is node else self._value(meant, bound)
        parts = [self._value(child, bound) for child in node.children]
        match node:
            case t.Neg():
                return -parts[0]
            case t.Add():
                total, size = reduce(np.add, parts), reduce(np.maximum, map(np.abs, parts))
                return np.where(np.abs(total) < 1e-12 * size, 0.0, total)
            case t.Mul() | t.And():
                return np.asarray(reduce(np.multiply, parts))
            case t.Div():
                return np.asarray(parts[0] / parts[1])
            case t.Pow():
                return np.asarray(parts[0] ** parts[1])
            case t.Call(name):
                return _FUNCTIONS[name](*parts)
            case t.Compare(op):
                return np.asarray(_COMPARE[op](*parts))
            case t.Piecewise():
                return np.where(parts[0], parts[1], parts[2] if parts[2:] else np.nan)
            case t.Apply(name) if name in self.integers:
                return np.asarray(
                    np.floor(2 + 7 * ((_draws(name)[0, self.points] + 0.618 * reduce(np.add, parts)) % 1))
                )
            case t.Apply(name):
                draws = (_draws(f"{name}{place}")[:, self.points] for place in range(len(parts)))
                shapes = (
                    (0.5 + a + 1 / (1 + (x - 2 * b) ** 2))
                    * np.exp(-(0.15 + 0.15 * b) * np.hypot(x, 1) - x * x / 80)
                    for x, (a, b) in zip(parts, draws, strict=True)
                )
                return np.asarray(reduce(np.multiply, shapes))
        return np.array(np.nan)

    def _bound(self, node: t.Binder, bound: Bound) -> Values:
        """The variable runs along a new first axis."""
        ends = [self._value(child, bound) for child in node.children[1:]]
        shape = np.broadcast_shapes(
            (len(self.points) if node.free or node.applied else 1,), *(x.shape for x in bound.values())
        )

        def along(steps: Any) -> Values:
            return np.reshape(np.asarray(steps, dtype=float), (-1, *(1,) * len(shape)))

        def body(places: Values) -> Values:
            if len(places) * math.prod(shape[:-1]) > _MOST_ENTRIES:
                return np.full((len(places), *(1,) * len(shape)), np.nan)
            value = self._value(node.body, {**bound, node.var: places})
            return np.broadcast_to(value, np.broadcast_shapes(value.shape, places.shape))

        match node:
            case t.Sum() | t.Product():
                count = np.where((ends[0] == 0) & (ends[1] < 0), np.nan, ends[1] - ends[0] + 1)
                return _accumulated(isinstance(node, t.Sum), count, lambda k: body(ends[0] + along(k)), along)
            case t.Integral(_, _, lo, hi) if lo is t.MINUS_OO:
                x, weights = map(along, _rule(True))
                top = 0 if hi is t.OO else ends[1]
                return _integral(weights * (body(top - x) + (body(x) if hi is t.OO else 0)))
            case t.Integral(_, _, _, hi):
                x, weights = map(along, _rule(hi is t.OO))
                length = 1 if hi is t.OO else ends[1] - ends[0]
                return _integral(weights * length * body(ends[0] + length * x))
            case t.Diff():
                step = 4e-4 * np.where(ends[0] == 0, 1, np.minimum(np.abs(ends[0]), 1))
                near = body(ends[0] + step * along([-2, -1, 1, 2]))
                slope = (8 * (near[2] - near[1]) - near[3] + near[0]) / (12 * step)
                return np.where(np.abs(slope) < 1e-9 * np.abs(near[0]), 0.0, slope)
            case t.Limit(_, _, to, side):
                steps = np.array([1e-4, 1e-7 / (1 + 2 * (to in t.INFINITE))])
                far = to in t.INFINITE
                near = body(
                    along(t.INFINITE[to] / steps / 10)
                    if far
                    else ends[0] + along(steps * (-1 if side == "-" else 1))
                )
                is_settled = np.abs(near[0] - near[1]) < 2e-2 * np.maximum(np.abs(near[1]), 1)
                return np.where(is_settled, np.where(np.abs(near[1]) < 1e-5, 0.0, near[1]), np.nan)
        return np.array(np.nan)


def _accumulated(
    is_a_sum: bool, count: Values, terms: Callable[[Values], Values], along: Callable[[Any], Values]
) -> Values:
    is_endless = bool(np.isinf(count).any())
    count = np.where((count >= 0) & (count == np.rint(count)) & (is_endless | (count <= 5000)), count, np.nan)
    steps = np.arange(_TERMS if is_endless else max(1, int(np.nan_to_num(count).max())))
    values = np.where(along(steps) < count, terms(steps), float(not is_a_sum))
    total = values.sum(axis=0) if is_a_sum else values.prod(axis=0)
    if is_a_sum:
        total = np.where(np.abs(total) < 1e-12 * np.abs(values).max(axis=0), 0.0, total)
    is_settled = not is_endless or np.abs(values[-2:] - (not is_a_sum)).sum(axis=0) <= 1e-8 * np.abs(total)
    return np.where(is_settled & ~np.isnan(count), total, np.nan)


def _integral(terms: Values) -> Values:
    """Overflow far out is no value lost. Half the nodes must give nearly the same, and the ends nothing."""
    is_lost = ~np.isfinite(terms)
    terms = np.where(is_lost, 0.0, terms)
    at_an_end = np.ones_like(is_lost)
    at_an_end[1:-1] = is_lost[:-2] | is_lost[2:]
    total, size = terms.sum(axis=0), np.abs(terms).sum(axis=0)
    is_settled = np.abs(total - 2 * terms[::2].sum(axis=0)) <= 1e-3 * size
    is_settled &= ((np.abs(terms) * at_an_end).sum(axis=0) <= 3e-7 * size) & ~is_lost[len(terms) // 2]
    return np.where(is_settled, np.where(np.abs(total) < 1e-8 * size, 0.0, total), np.nan)


def equal(one: Values, other: Values, slack: Values | float = 0.0) -> Values:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(one - other) <= _TOLERANCE * np.maximum(np.abs(one), np.abs(other)) + slack)


def integers(*nodes: Expr) -> frozenset[str]:
    """The names that count or index something."""
    counts: list[Node] = []
    places: list[Node] = []
    varied: set[Node] = set()
    for node in t.walk(*nodes):
        match node:
            case t.Sum() | t.Product():
                counts += node.children[1:]
            case t.Diff() | t.Integral():
                varied.add(node.var)
            case t.Call("factorial" | "binomial", args):
                places += args
            case t.Pow(t.Neg(), exponent):
                places.append(exponent)
            case t.Apply(name, args):
                places += args[: name.partition("(")[0].count("#") * ("[" not in name)]
    found = (
        *(x for own in counts for x in _addends(own)),
        *(x for own in places for x in _addends(own) if not x.children),
    )
    return frozenset(x.name for x in found if x not in varied and not (isinstance(x, Sym) and x.integer))


def _addends(node: Node) -> list[Sym | t.Apply]:
    if isinstance(node, t.Add | t.Neg) or (isinstance(node, t.Mul) and len(node.free) == 1):
        return [x for child in node.children for x in _addends(child)]
    return [node] if isinstance(node, Sym | t.Apply) else []


@lru_cache(maxsize=1 << 14)
def work(node: Node) -> int:
    """A measure of how long its values take."""
    is_long = isinstance(node, t.Integral) or (isinstance(node, t.Sum) and node.hi is t.OO)
    return 1 + (1 + is_long) * sum(map(work, node.children))
