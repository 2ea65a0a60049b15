"""Thousands of edited copies of a formula, evaluated at a point in one walk of its tree.

Each node's value is an array with one entry for each copy, and an edit changes its own entry on the way up.
This is floating point, so it only chooses what the prover is asked. A statement's value is 1 if it holds,
0 if it fails, and 1/2 if it is undefined, or if rounding or a quantifier leaves the matter open.

It is an evaluator of its own for speed alone: the 24,000 single edits of Zhang and Wang's cost take about a
thousandth of the processor time each that they take one by one in numeric/.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from operator import add, mul
from time import process_time
from typing import Any

import numpy as np

from symrep.formula import tree as t
from symrep.formula.builtins import MONOTONE
from symrep.formula.errors import InputError
from symrep.formula.theory import Definition, Domain, Problem, Theory
from symrep.formula.tree import INFINITE, Expr, Node, Prop, Sym
from symrep.kernel.evaluate import interpreted
from symrep.kernel.meaning import Meaning
from symrep.numeric.evaluation.certified import Evaluator
from symrep.repair.batches import Batch, Touch
from symrep.repair.sites import ELEMENTARY, Document, Site

Values = Any  # a numpy float, or an array of them
Point = Mapping[Expr, Expr]

TRUE, OPEN, FALSE, NAN = map(np.float64, (1, 0.5, 0, np.nan))
#: Relative differences below these count as equality, and as too close to call.
EQUAL, CLOSE = 1e-8, 1e-11
MAX_TERMS = 400
#: How many values of a quantified variable are tried.
WINDOW = 7

_STENCIL = ((-2, 1 / 12), (-1, -8 / 12), (1, 8 / 12), (2, -1 / 12))
_NODES = np.arange(-36, 37) / 10  # of double-exponential quadrature
_SINH, _SLOPE = np.pi / 2 * np.sinh(_NODES), np.pi / 20 * np.cosh(_NODES)


class Exhausted(Exception):
    """The search has done all the work that it may."""


@dataclass
class Budget:
    """What one search may still do. Counting, not timing, keeps its answer the same on every machine."""

    #: The processor time at which the search stops, however much work is left.
    deadline: float
    #: Nodes visited, where a node of many copies counts for more.
    work: float = 500_000
    #: Special functions, limits and long sums handed to the certified evaluator.
    certified: int = 1500
    #: Points drawn, times the nodes of the assumptions that each is tested against.
    draws: float = 60_000
    known: dict[tuple[Any, ...], Values] = field(default_factory=dict)

    def check(self) -> None:
        if self.work < 0 or process_time() > self.deadline:
            raise Exhausted


class Frame:
    """Values of the variables, with what is known of unedited formulas there."""

    def __init__(self, values: dict[Sym, Values], parent: Frame | None = None, own: Iterable[Sym] = ()):
        self.values, self.parent, self.own = values, parent, frozenset(own)
        self.top: Frame = parent.top if parent else self
        self.local: frozenset[Sym] = self.own | parent.local if parent else self.own
        self.known: dict[Node, Values] = {}
        self._inner: dict[tuple[Any, ...], Frame] = {}

    def binding(self, symbols: tuple[Sym, ...], values: tuple[Values, ...]) -> Frame:
        """With indices or parameters, which the definitions used within do not see."""
        if (frame := self._inner.get((symbols, values))) is None:
            merged = self.values | dict(zip(symbols, values, strict=True))
            frame = self._inner[symbols, values] = Frame(merged, self, symbols)
        return frame

    def moving(self, symbol: Sym, value: Values) -> Frame:
        """With another value of a variable, which definitions do see if it is a declared symbol."""
        if symbol in self.local:
            return self.binding((symbol,), (value,))
        if self.parent:
            own = tuple(self.own)
            return self.parent.moving(symbol, value).binding(own, tuple(self.values[x] for x in own))
        if (symbol, value) not in self._inner:
            self._inner[symbol, value] = Frame(self.values | {symbol: value})
        return self._inner[symbol, value]


class Probe:
    """One point, at which formulas and batches of their variants are evaluated."""

    def __init__(self, theory: Theory, point: Point, budget: Budget, assumptions: Sequence[Prop] = ()):
        self.theory, self.point, self.budget, self.assumptions = theory, point, budget, assumptions
        self.functions = dict(theory.definitions)
        for head, body in point.items():
            if isinstance(head, t.Apply):
                self.functions[head.name] = Definition(head.args, body)  # type: ignore[arg-type]
        self.frame = Frame({})
        self.plain = _Walk(self, {}, {}, set(), 1)
        todo = [(x, theory.expand(value)) for x, value in point.items() if isinstance(x, Sym)]
        for _ in todo:  # a value may be a formula in the others
            for symbol, value in todo:
                if symbol not in self.frame.values and value.free <= self.frame.values.keys():
                    self.frame.values[symbol] = self.value(value)

    def under(self, theory: Theory) -> Probe:
        """The same point, with edited definitions."""
        functions: Point = {head: body for head, body in self.point.items() if isinstance(head, t.Apply)}
        probe = Probe(theory, functions, self.budget, self.assumptions)
        probe.point, probe.frame = self.point, Frame(self.frame.values)
        return probe

    def value(self, node: Node, frame: Frame | None = None) -> Values:
        with np.errstate(all="ignore"):
            return self.plain.value(node, frame or self.frame, None)

    def work(self, node: Node) -> float:
        """The nodes that are visited in evaluating `node` here, if that has not been done before."""
        before = self.budget.work
        self.value(node)
        return before - self.budget.work

    def values(self, document: Document, sites: Sequence[Site], batch: Batch) -> list[Values]:
        """For each of `sites`, which no binder encloses, its value in each variant of `batch`."""
        walk = _Walk(self, document.roots, batch.touches, batch.live, 1 + batch.size / 1500, batch.brought)
        with np.errstate(all="ignore"):
            return [np.broadcast_to(walk.value(x.node, self.frame, x), batch.size) for x in sites]

    def frames(self, document: Document, sites: Sequence[Site]) -> dict[Site, list[Frame]]:
        """The frames in which each scope is evaluated on the way to the values of `sites`."""
        walk = _Walk(self, document.roots, {}, set(document.sites), 1)
        walk.visits = defaultdict(list)
        with np.errstate(all="ignore"):
            for site in sites:
                walk.visits[site.scope].append(self.frame)
                walk.value(site.node, self.frame, site)
        return walk.visits

    def bounds(self, node: t.Binder) -> tuple[t.Compare, ...]:
        """The range of the variable that `node` binds."""
        if isinstance(node, t.Monotone):
            return Meaning(Problem(self.theory, tuple(self.assumptions), node)).ranges[node.var]
        return self.theory.symbols.get(node.var.name, Domain()).conditions(node.var)

    def magnitude(self, node: Node, frame: Frame | None = None) -> Values:
        """How large `node` would be if none of its terms cancelled. Rounding errors are relative to this."""
        parts = (self.magnitude(child, frame) for child in node.children)
        if isinstance(node, t.Add | t.Neg | t.Mul):
            return reduce(mul if isinstance(node, t.Mul) else add, parts)
        if isinstance(node, t.Div):
            return next(parts) / (abs(self.value(node.den, frame)) or 1)
        size = abs(self.value(node, frame)) + (10 * next(parts) if isinstance(node, t.Diff) else 0)
        return size if np.isfinite(size) else FALSE

    def certified(self, node: Expr, frame: Frame) -> Values:
        """The value of a node that is not computed here."""
        if isinstance(node, t.Call):
            args = [self.value(arg, frame) for arg in node.args]
            node = t.Call(node.name, tuple(Sym(f"_x{i}") for i in range(len(args))))
            at = dict(zip(node.args, args, strict=True))
        else:
            try:
                node = self.theory.expand(t.substitute(node, _exact(frame, frame.local)))
            except InputError:  # with these values it is past a limit on size
                return NAN
            node = interpreted(node, self.point)
            at = {symbol: frame.top.values.get(symbol, NAN) for symbol in sorted(node.free, key=str)}
        key = (node, *at.values())
        if key not in self.budget.known:
            self.budget.check()
            self.budget.certified -= 1 if isinstance(node, t.Call) else 25
            if self.budget.certified < 0 or np.isnan(list(at.values())).any():
                return NAN
            try:
                ground = t.substitute(node, {symbol: _rational(value) for symbol, value in at.items()})
                self.budget.known[key] = np.float64(float(Evaluator(ground, self.theory).value(digits=14)))
            except InputError:
                self.budget.known[key] = NAN
        return self.budget.known[key]


def _rational(value: Values) -> Expr:
    if np.isfinite(value):
        return t.number(Fraction(f"{value:.15g}"))
    return t.Neg(t.OO) if value < 0 else t.OO


def _exact(frame: Frame, symbols: Iterable[Sym]) -> dict[Sym, Expr]:
    return {symbol: _rational(frame.values[symbol]) for symbol in symbols}


@dataclass
class _Walk:
    probe: Probe
    roots: Mapping[str, Site]
    touches: Mapping[Site, list[Touch]]
    live: set[Site]
    price: float
    brought: Mapping[str, set[Sym]] = field(default_factory=dict)
    visits: dict[Site, list[Frame]] | None = None
    calls: dict[tuple[Site, Frame], Values] = field(default_factory=dict)
    partial: dict[tuple[Any, ...], list[Values]] = field(default_factory=dict)

    def value(self, node: Node, frame: Frame, site: Site | None) -> Values:
        if site not in self.live:
            if (known := frame.known.get(node)) is None:
                outer = frame
                while outer.parent and outer.own.isdisjoint(node.free):
                    outer = outer.parent
                if (known := outer.known.get(node)) is None:
                    self.probe.budget.work -= 1
                    known = outer.known[node] = self.probe.plain.computed(node, outer, None)
                frame.known[node] = known
            return known
        assert site is not None
        self.probe.budget.work -= self.price
        if self.visits is not None and site.scope is site:
            self.visits[site].append(frame)
        result = self.computed(node, frame, site)
        if touches := self.touches.get(site):
            result = np.full(touches[0].size, result)
            for touch in touches:
                touch.apply(result, [self.value(x, frame, None) for x in touch.operands])
        return result

    def computed(self, node: Any, frame: Frame, site: Site | None) -> Values:
        kind = type(node)
        if kind is Sym:
            return frame.values.get(node, NAN)
        if kind is t.Num:
            return np.float64(node.text)
        if kind is t.Apply:
            return self.applied(node, frame, site)
        if isinstance(node, t.Binder):
            self.probe.budget.check()
            return self.bound(node, frame, site.children[0] if site else None)
        if kind is t.Const:
            return np.float64(np.pi if node is t.PI else np.inf)
        if kind is t.Defined:
            return OPEN
        if kind is t.Moment or (kind is t.Call and node.name not in ELEMENTARY):
            return self.probe.certified(node, frame)
        if site:
            parts = [self.value(child.node, frame, child) for child in site.children]
        else:
            parts = [self.value(child, frame, None) for child in node.children]
        if kind is t.Compare or kind is t.Chain:
            sizes = [self.probe.magnitude(child, frame) for child in node.children]
            if not INFINITE.keys().isdisjoint(node.children):
                parts, sizes = [np.arctan(part) for part in parts], [FALSE] * len(parts)
            links = enumerate(node.ops if kind is t.Chain else (node.op,))
            return _all(compared(op, parts[i], parts[i + 1], sizes[i] + sizes[i + 1]) for i, op in links)
        return ELEMENTARY[node.name](*parts) if kind is t.Call else _COMBINED[kind](parts)

    def applied(self, node: t.Apply, frame: Frame, site: Site | None) -> Values:
        entry = self.probe.functions.get(node.name)
        if entry is None:
            return NAN
        inner = frame.top.binding(entry.params, tuple([self.value(arg, frame, None) for arg in node.args]))
        root = self.roots.get(node.name) if site else None
        if root is None:
            return self.value(entry.body, inner, None)
        if (root, inner) not in self.calls:
            self.calls[root, inner] = self.value(entry.body, inner, root)
        return self.calls[root, inner]

    def bound(self, node: Any, frame: Frame, site: Site | None) -> Values:
        ends = [self.value(child, frame, None) for child in node.children[1:]]

        def at(value: Values) -> Values:
            if isinstance(node, t.Sum | t.Product | t.Integral):
                return self.value(node.body, frame.binding((node.var,), (np.float64(value),)), site)
            return self.value(node.body, frame.moving(node.var, np.float64(value)), site)

        if isinstance(node, t.Sum | t.Product):
            key = (type(node), node.var, site or node.body, ends[0], frame.top)
            brought = self.brought.get(site.owner, ()) if site else ()
            others = ((x, frame.values[x]) for x in frame.local if x in node.body.free or x in brought)
            terms = self.partial.setdefault((*key, *others), [FALSE if isinstance(node, t.Sum) else TRUE])
            total = self.series(node, at, terms, *ends)
            return self.probe.certified(node, frame) if total is None else total
        if isinstance(node, t.Diff):
            step = 1e-3 * min(1, abs(ends[0]) or 1)
            return sum(weight * at(ends[0] + i * step) for i, weight in _STENCIL) / step
        if isinstance(node, t.Integral):
            return _integral(at, *ends)
        if isinstance(node, t.Limit):
            return self.probe.certified(node, frame)
        return _quantified(node, at, ends, self.window(node, frame))

    def window(self, node: t.Binder, frame: Frame) -> list[float]:
        """Some values of a variable's range, in order: the first few, and those next to its present one."""
        var, own = node.var, frame.values.get(node.var)
        rules = self.probe.bounds(node)
        lows = [x.rhs for x in rules if x.lhs is var and x.op[0] == ">"]
        lows += (x.lhs for x in rules if x.rhs is var and x.op[0] == "<")
        start = max((self.value(low, frame, None) for low in lows), default=-2.0)
        steps = range(WINDOW) if var.integer else [2.0**i for i in range(-3, WINDOW - 3)]
        values = {np.float64(np.ceil(start) if var.integer else start) + step for step in steps}
        values |= set() if own is None else {own, own + (1 if var.integer else 1e-2)}

        def allows(rule: t.Compare, value: Values) -> bool:
            strict = rule.op in ("<", ">", "!=")
            return bool(self.value(rule, frame.moving(var, value), None) >= (TRUE if strict else OPEN))

        return [value for value in sorted(values) if all(allows(rule, value) for rule in rules)]

    def series(self, node: Node, at: Callable[..., Values], terms: list[Values], lo: Any, hi: Any) -> Values:
        """A sum or product, carried on from its partial results `terms`. None if it is too long."""
        if not (lo.is_integer() and (hi.is_integer() or hi == np.inf)):
            return NAN
        if MAX_TERMS <= hi - lo < np.inf:
            return None
        join = add if isinstance(node, t.Sum) else mul
        while len(terms) <= hi - lo + 1:
            if hi == np.inf and len(terms) > 8:
                settled = np.abs(terms[-1] - terms[-4]) <= 1e-14 * np.abs(terms[-1])
                if np.mean(settled) > 0.5:
                    return terms[-1]
                if len(terms) > MAX_TERMS:
                    return None
            terms.append(join(terms[-1], at(lo + len(terms) - 1)))
        return terms[max(0, int(hi - lo + 1))]


def _all(truths: Iterable[Values]) -> Values:
    return reduce(np.minimum, truths, TRUE)


_COMBINED: dict[type, Callable[[list[Values]], Values]] = {
    t.Piecewise: lambda x: np.where(x[0] == TRUE, x[1], np.where(x[0] == FALSE, x[2] if x[2:] else NAN, NAN)),
    t.Add: lambda parts: reduce(add, parts),
    t.Mul: lambda parts: reduce(mul, parts),
    t.Neg: lambda parts: -parts[0],
    t.Div: lambda parts: parts[0] / parts[1],
    t.Pow: lambda parts: parts[0] ** parts[1],
    t.And: _all,
    t.Or: lambda parts: reduce(np.maximum, parts, FALSE),
    t.Not: lambda parts: 1 - parts[0],
    t.Implies: lambda parts: np.maximum(1 - parts[0], parts[1]),
    t.Iff: lambda parts: parts[0] * parts[1] + (1 - parts[0]) * (1 - parts[1]),
}


def compared(op: str, left: Values, right: Values, magnitude: Values = 0) -> Values:
    gap, size = left - right, np.abs(left) + np.abs(right)
    if op in ("=", "!="):
        equal = np.abs(gap) <= EQUAL * (size + magnitude / 10)
        close = equal | (np.abs(gap) <= CLOSE)
        truth = (np.float64(equal) + close) / 2 if op == "=" else 1 - close / 2
    else:
        margin, doubt = gap if op[0] == ">" else -gap, CLOSE * (size + magnitude + 0.01)
        truth = (np.float64(margin > doubt) + (margin >= -doubt)) / 2
    return np.where(np.isfinite(gap), truth, OPEN)[()]


def _integral(at: Callable[[Values], Values], lo: Values, hi: Values) -> Values:
    if np.isfinite(lo) and np.isfinite(hi):
        places, weights = lo + (hi - lo) / (1 + np.exp(-2 * _SINH)), (hi - lo) / 2 / np.cosh(_SINH) ** 2
    elif np.isfinite(lo) or np.isfinite(hi):
        weights = np.exp(_SINH)
        places = lo + weights if np.isfinite(lo) else hi - weights
    else:
        places, weights = np.sinh(_SINH), np.cosh(_SINH)
    terms = (weight * at(place) for place, weight in zip(places, weights * _SLOPE, strict=True))
    return sum(np.nan_to_num(x, nan=0.0) if abs(s) > 4 else x for x, s in zip(terms, _SINH, strict=True))


def _quantified(
    node: Node, at: Callable[[Values], Values], ends: list[Values], window: list[float]
) -> Values:
    match node:
        case t.Monotone(_, _, kind) if kind in MONOTONE:
            values = [at(x) for x in window]
            return _all(compared(MONOTONE[kind], *pair) for pair in zip(values, values[1:], strict=False))
        case t.Minimum():
            least = at(ends[0])
            return _all(compared(node.op, least, at(x)) for x in window if x != ends[0])
        case t.First():
            return _all((at(ends[0]), *(1 - at(x) for x in window if x < ends[0])))
        case t.Quantified(_, var, kind, limits):
            if limits and var.integer and ends[1] - ends[0] < MAX_TERMS:
                window = list(np.arange(np.ceil(ends[0]), ends[1] + 1))
            elif limits:
                window = [x for x in (*window, *ends) if ends[0] <= x <= ends[1] and np.isfinite(x)]
            if kind == "forall":
                return _all(map(at, window))
            return reduce(np.maximum, map(at, window), OPEN)
    return OPEN
