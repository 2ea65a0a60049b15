"""What can be proved of formulas on one piece of a real range: an open interval, or a single point.

Jumps, kinks, poles, the borders of a domain, constraints and minima are all places where some formula changes
its sign. Asked for a sign, a piece proves it, or raises `Cut` at the one place where it changes, or raises
`NoValue` if it is too wide to tell.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, reduce
from operator import add, mul

from flint import ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import (
    HALF,
    ZERO,
    Number,
    ball,
    between,
    certain_sign,
    fraction,
    integer,
    whole,
)
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.clock import meter
from symrep.numeric.balls.errors import Imprecise, NoValue, Undefined, proving_nothing
from symrep.numeric.contents import SWITCHES, calls
from symrep.numeric.derivative import derivative
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.optima.common_factors import without_an_exponential
from symrep.numeric.optima.intervals import NOT_NEGATIVE, OO, Interval
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.optima.real_points import Place, Root
from symrep.numeric.statements import chosen, gap, meets

_ON_INTERVALS = {"exp": Interval.exp, "log": Interval.log, "floor": Interval.floor, "Abs": Interval.__abs__}
_MOST_TERMS = 64
_TOO_WIDE = "a sign could not be decided"


class Cut(Exception):
    """`formula` is zero at `place`, has the sign `after` above it, and the opposite sign below."""

    def __init__(self, formula: Expr, place: Place, after: int) -> None:
        self.formula, self.place, self.after = formula, place, after


class Line:
    """The real symbol `x`, with the other symbols fixed by `at`. It keeps what its pieces have in common."""

    def __init__(self, f: Evaluator, x: Sym, at: Mapping[Sym, int]) -> None:
        self.f, self.x, self.at, self.frame = f, x, at, f.frame(at)
        self._frames: dict[Place, Frame] = {}
        self._constants: dict[Expr, Interval] = {}
        self._edges: dict[tuple[Place | None, int], Edge] = {}

    def place(self, x: fmpq) -> Place:
        return Place(x, x, self.f, self.at, self.x)

    def value(self, formula: Expr, place: Place) -> Number:
        if place not in self._frames:
            self._frames[place] = self.frame.bind(self.x, place.number)
        self.frame.run.allow(1)
        try:
            return self._frames[place].get(t.substitute(formula, place.equal) if place.equal else formula)
        except Imprecise:
            return self._exactly(formula, place)

    def _exactly(self, formula: Expr, place: Place) -> Number:
        value = place.value(formula, exact=True)
        if self.f.frame({}, exact=True).run.estimates:
            raise Imprecise("there is only an estimate")
        return value

    def constant(self, formula: Expr) -> Interval:
        """Of a formula without `x`, which need have no value: then it is all numbers."""
        if formula not in self._constants:
            self._constants[formula] = Interval()
            with suppress(NoValue):
                apart = Evaluator(formula).frame(self.at)
                value = apart.get(formula)
                if not apart.run.estimates:
                    self._constants[formula] = Interval.holding(value)
        return self._constants[formula]

    def sign(self, formula: Expr, place: Place) -> int:
        sign = certain_sign(self.value(formula, place))
        if sign is None:
            with ctx.workprec(2 * ctx.prec):
                sign = certain_sign(self._exactly(formula, place))
        if sign is None:
            raise Imprecise(_TOO_WIDE)
        return sign

    def edge(self, formula: Expr, end: Place | None, side: int) -> Edge:
        if end and end.lo != end.hi:
            raise Imprecise("a limit at an irrational point is not known")
        if (end, side) not in self._edges:
            self._edges[end, side] = Edge(formula, self.x, side, fraction(end.lo) if end else None)
        return self._edges[end, side].of(formula)


class Piece:
    """All that is strictly between `lo` and `hi`, where None is infinite; or one point, if they are the same.

    `known` has the signs that are proved for the whole piece, and `order` is how many derivatives to try.
    """

    def __init__(
        self, line: Line, lo: Place | None, hi: Place | None, known: Mapping[Expr, int], order: int = 1
    ) -> None:
        self.line, self.x, self.lo, self.hi, self.order = line, line.x, lo, hi, order
        self.point = lo if lo is hi else None
        self.known = dict(known)
        #: Whether something that decides a formula's form, or a condition's truth, was found to be zero.
        self.is_on_a_border = False
        self._ranges: dict[Expr, Interval] = {}
        self._smooth: dict[Expr, Expr] = {}
        self._failed: set[tuple[Expr, int]] = set()

    @cached_property
    def extent(self) -> Interval:
        return Interval.holding(self.lo.lo if self.lo else -OO, self.hi.hi if self.hi else OO)

    @cached_property
    def _frame(self) -> Frame:
        if not (self.lo and self.hi):
            raise Imprecise(_TOO_WIDE)
        return self.line.frame.bind(self.x, between(self.lo.lo, self.hi.hi))

    @cached_property
    def inner(self) -> Place:
        return self.line.place(_inside(self.lo.hi if self.lo else None, self.hi.lo if self.hi else None))

    def range(self, node: Expr) -> Interval:
        """All the values that a formula has here. It need not have one at every point."""
        if node not in self._ranges:
            meter.work += 40
            self._ranges[node] = self._range(node)
        found, sign = self._ranges[node], self.known.get(node)
        return found & (NOT_NEGATIVE if sign > 0 else -NOT_NEGATIVE) if sign else found

    def _range(self, node: Expr) -> Interval:
        if self.x not in node.free:
            return Interval.holding(self.line.frame.get(node))
        match node:
            case t.Sym():
                return self.extent
            case t.Neg(arg):
                return -self.range(arg)
            case t.Add(terms):
                return reduce(add, map(self.range, terms))
            case t.Mul(factors):
                return reduce(mul, map(self.range, factors))
            case t.Div(num, den):
                return self.range(num) * self.range(den).reciprocal()
            case t.Pow(base, exponent):
                n, values = self._integer(exponent), self.range(base)
                return values.power(self.range(exponent)) if n is None else values.to_the(n)
            case t.Call("sqrt", (arg,)):
                return self.range(arg).power(Interval.holding(HALF))
            case t.Call(name, (arg,)) if name in _ON_INTERVALS:
                return _ON_INTERVALS[name](self.range(arg))
            case t.Call("_flat"):
                return Interval.holding(ZERO)
            case t.Call("Max", args):
                return reduce(Interval.greater, map(self.range, args))
            case t.Call("Min", args):
                return -reduce(Interval.greater, (-self.range(arg) for arg in args))
            case t.Integral() if self._is_running(node):
                return self._running(node)
        self.line.frame.run.allow(1)
        with proving_nothing():  # only a part of the ball may be undefined
            return Interval.holding(self._frame.get(node))

    def _integer(self, node: Expr) -> int | None:
        return None if self.x in node.free else integer(self.line.frame.get(node))

    def _is_running(self, node: t.Integral) -> bool:
        """Whether only the ends of an integral move, and steadily."""
        if self.point or self.x in node.body.free - {node.var}:
            return False
        return all(self.x not in derivative(end, self.x).free for end in (node.lo, node.hi))

    def _running(self, node: t.Integral) -> Interval:
        """From its value at each end of the piece, and the range of its derivative."""
        found, rate = Interval(), self.range(derivative(node, self.x))
        with proving_nothing():  # it may diverge at the end alone
            for end, way in ((self.lo, NOT_NEGATIVE), (self.hi, -NOT_NEGATIVE)):
                if end:
                    moved = (self.extent + -Interval.holding(end.number)) & way
                    found &= Interval.holding(self.line.value(node, end)) + rate * moved
        if not (self.lo or self.hi):
            raise Imprecise(_TOO_WIDE)
        is_monotone = rate.lo >= 0 or rate.hi <= 0
        if is_monotone and not self.hi and node.hi is self.x and self.x not in node.lo.free:
            whole_way = self.line.constant(node.rebuild((node.body, node.lo, t.OO)))
            found &= whole_way + (-NOT_NEGATIVE if rate.lo >= 0 else NOT_NEGATIVE)
        return found

    def centred(self, smooth: Expr, order: int) -> Interval:
        """The range of a smooth formula, made tighter by the mean value theorem, `order` times over."""
        found = self.range(smooth)
        if order and self.lo and self.hi and not self.point and self.x in smooth.free:
            with suppress(NoValue):
                moved = self.extent + -Interval.holding(self.inner.number)
                rate = self.centred(self.slope(smooth), order - 1)
                found &= Interval.holding(self.line.value(smooth, self.inner)) + rate * moved
        return found

    def smooth(self, node: Expr) -> Expr:
        """A formula that is equal to `node` here, has a value throughout, and has no `floor`, `Abs`, `Min` or
        `Max` outside its sums and integrals. `Undefined` means that `node` has no value anywhere here."""
        if node not in self._smooth:
            self._smooth[node] = self._smoothed(node)
        return self._smooth[node]

    def _smoothed(self, node: Expr) -> Expr:
        if self.x not in node.free or node is self.x:
            self.range(node)
            return node
        if isinstance(node, t.Sum | t.Product | t.Integral):
            return self._ranged(node)
        if isinstance(node, t.Piecewise):
            return self.smooth(chosen(node, lambda difference: self._decisive(self.smooth(difference))))
        if not isinstance(node, t.Binder):
            node = node.rebuild(
                tuple(self.smooth(x) if isinstance(x, Expr) and x is not t.OO else x for x in node.children)
            )
        match node:
            case t.Neg() | t.Add() | t.Mul() | t.Call("exp"):
                pass
            case t.Div(_, den):
                if not self._decisive(den):
                    raise Undefined("division by zero")
            case t.Pow(base, exponent):
                return self._power(node, base, exponent)
            case t.Call("sqrt", (arg,)):
                if self._decisive(arg) < 0:
                    raise Undefined("the square root of a negative number")
                return self.smooth(t.Pow(arg, t.number(fraction(HALF))))  # whose slope has a sign up to 0
            case t.Call("log", (arg,)):
                if self._decisive(arg) <= 0:
                    raise Undefined("the logarithm of a number that is not positive")
            case t.Call("Abs", (arg,)):
                return {1: arg, 0: t.ZERO, -1: t.Neg(arg)}[self._decisive(arg)]
            case t.Call("Min" | "Max" as name, args):
                way = 1 if name == "Max" else -1
                return reduce(lambda u, v: u if u is v or way * self._decisive(gap(u, v)) >= 0 else v, args)
            case t.Call("floor", (arg,)):
                return self._floor(arg)
            case t.Call("_flat", (arg,)):  # the derivative of `floor`
                self._floor(arg)
                return t.ZERO
            case _:
                self._evaluate(node)
        return node

    def _evaluate(self, node: Expr) -> None:
        """Make sure of a value throughout, for what is not looked into."""
        if self.point and self.point.lo == self.point.hi:
            self.line.value(node, self.point)
        else:
            self.range(node)

    def _ranged(self, node: t.Sum | t.Product | t.Integral) -> Expr:
        ends = [self.smooth(end) if self.x in end.free else end for end in (node.lo, node.hi)]
        node = node.rebuild((node.body, *ends))
        if isinstance(node, t.Integral):
            if self._is_running(node):
                self.slope(node)
        elif self.x in node.body.free and calls(node.body) & SWITCHES and t.OO not in t.walk(*ends):
            first, last = map(self._integer, ends)
            if first is not None and last is not None and last - first < _MOST_TERMS:
                parts = [t.instance(node, k) for k in range(first, last + 1)]
                return self.smooth(t.total(parts) if isinstance(node, t.Sum) else t.product(parts))
        self._evaluate(node)
        return node

    def _power(self, node: Expr, base: Expr, exponent: Expr) -> Expr:
        n = self._integer(exponent)
        if (n is not None and n >= 0) or (sign := self._decisive(base)) > 0:
            return node
        if sign == 0:
            if (way := self._decisive(exponent)) < 0:
                raise Undefined("division by zero")
            return t.ZERO if way else t.ONE
        if n is None:
            if self.x not in exponent.free:
                whole(self.line.frame.get(exponent), "the exponent of a negative number")
            raise Imprecise(_TOO_WIDE)
        return node

    def _floor(self, arg: Expr) -> Expr:
        values = self.range(arg)
        if not values.hi - values.lo < 3 or not abs(values.lo) < 2.0**100:
            raise Imprecise(_TOO_WIDE)
        k = int(values.lo.ceil().fmpz()) - 1
        while self._decisive(gap(arg, t.number(k + 1))) >= 0:
            k += 1
        return t.number(k)

    def _decisive(self, smooth: Expr) -> int:
        sign = self.sign(smooth)
        self.is_on_a_border |= sign == 0 and self.x in smooth.free
        return sign

    def slope(self, smooth: Expr) -> Expr:
        with proving_nothing():
            return self.smooth(derivative(smooth, self.x))

    def rules_out(self, condition: t.Compare) -> bool:
        """Whether interval arithmetic alone shows that a condition holds nowhere."""
        with suppress(NoValue):
            return meets(condition, self.range(gap(condition.lhs, condition.rhs)).sign) is False
        return False

    def satisfies(self, condition: t.Compare) -> bool | None:
        """Whether a condition holds at every point, or at none."""
        if self.rules_out(condition):
            return False
        difference = gap(condition.lhs, condition.rhs)
        try:
            return meets(condition, self._decisive(self.smooth(difference)))
        except Undefined:
            return False
        except NoValue:
            return meets(condition, self._sign_toward_an_end(difference))

    def sign(self, smooth: Expr, order: int | None = None) -> int:
        """The sign that a smooth formula has throughout."""
        order = self.order if order is None else order
        if smooth not in self.known:
            if (smooth, order) in self._failed:
                raise Imprecise(_TOO_WIDE)
            self._failed.add((smooth, order))
            with proving_nothing():
                self.known[smooth] = self._sign(smooth, order)
        return self.known[smooth]

    def _sign(self, node: Expr, order: int) -> int:
        if (sign := self.range(node).sign) is not None:
            return sign
        match node:
            case t.Neg(arg):
                return -self.sign(arg, order)
            case t.Mul(factors):
                return reduce(mul, (self.sign(factor, order) for factor in factors), 1)
            case t.Div(num, den):
                return self.sign(num, order) * self.sign(den, order)
            case t.Call("exp"):
                return 1
            case t.Pow(base, exponent):
                n = self._integer(exponent)
                return 1 if n == 0 else self.sign(base, order) ** (1 if n is None else 2 - n % 2)
        if (rest := without_an_exponential(node)) is not None:
            return self.sign(rest, order)
        if self.point or self.x not in node.free:
            return self.line.sign(node, self.point or self.inner)
        if isinstance(node, t.Add) and (sign := self._by_terms(node, order)):
            return sign
        if order:
            with suppress(NoValue):
                return self.centred(node, 1).sign or self._by_slope(node, order)
            sign = self._sign_toward_an_end(node)
        if sign is None:
            raise Imprecise(_TOO_WIDE)
        return sign

    def _by_terms(self, node: t.Add, order: int) -> int | None:
        """Where no two terms have opposite signs, one that is never zero decides."""
        ranges = list(map(self.range, node.terms))
        if all(x.lo >= 0 for x in ranges) or all(x.hi <= 0 for x in ranges):
            for term in node.terms:
                with suppress(NoValue):
                    if sign := self.sign(term, order):
                        return sign
        return None

    def _by_slope(self, node: Expr, order: int) -> int:
        """A strictly monotone formula has the sign of its ends, or else one root."""
        way = self.sign(self.slope(node), order - 1)
        if way == 0:
            return self.line.sign(node, self.inner)
        for end, side in ((self.lo, way), (self.hi, -way)):
            with suppress(NoValue):
                if end and side * self.line.sign(node, end) >= 0:
                    return side
        if self.lo and self.hi and self.lo.hi < self.hi.lo:
            line = self.line
            root = Root(self.lo.hi, self.hi.lo, line.f, line.at, self.x, node if way > 0 else t.Neg(node))
            if root.brackets(root.rising):
                if type(root.number) is not fmpq:
                    root.equal = _equal_at_a_root(node, self.x)
                raise Cut(node, root, way)
        raise Imprecise(_TOO_WIDE)

    def tails(self, formula: Expr) -> Iterator[tuple[Edge, int]]:
        """Each end that is infinite, or at which a formula has no value, with a start from which the way to
        that end takes in the whole piece."""
        for end, other, side in ((self.lo, self.hi, -1), (self.hi, self.lo, 1)):
            if other is None or self.point or self.x.integer or (end and end.lo != end.hi):
                continue
            far = other.lo if side > 0 else other.hi
            start = int((1 / abs(far - end.lo) if end else far * side).floor())
            if start >= 16 and not (end and self._is_finite_around(formula)):
                yield self.line.edge(formula, end, side), start

    def _is_finite_around(self, formula: Expr) -> bool:
        try:
            return bool(ball(self._frame.get(formula)).is_finite())
        except NoValue:
            return False

    def _sign_toward_an_end(self, formula: Expr) -> int | None:
        signs = (edge.sign(self.line.at, start) for edge, start in self.tails(formula))
        return next((sign for sign in signs if sign is not None), None)


def _equal_at_a_root(node: Expr, x: Sym) -> dict[Expr, Expr]:
    match node:
        case t.Add((lhs, t.Neg(rhs))) if lhs is not x and x not in rhs.free:
            return {node: t.ZERO, lhs: rhs}
    return {node: t.ZERO}


def _inside(lo: Number | None, hi: Number | None) -> Number:
    """A rational between two, off centre so as to miss the round numbers at which things happen."""
    if lo is not None and lo == hi:
        return lo
    if hi is not None and hi <= 0:
        return -_inside(-hi, None if lo is None else -lo)
    if lo is None or lo < 0:
        return fmpq(0)
    if hi is not None and hi <= 8 * lo:
        return lo + (hi - lo) * fmpq(499, 1024)
    low, high = (x.p.bit_length() - x.q.bit_length() if x else 0 for x in (lo, hi))
    if hi is None:  # in ratio, with longer strides far from 1
        octave = low + 2 + abs(low) // 4 if lo else 0
    else:
        octave = (low + high) // 2 if lo else high - 2 - abs(high) // 4
    x = fmpq(2) ** int(octave) * fmpq(1051, 1024)
    return x if hi is None or lo < x < hi else (lo + hi) / 2
