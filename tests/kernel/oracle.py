"""The value of a term and the truth of a statement at a point, with no code of the kernel's.

The nodes of formula/tree.py are read as data. Every term denotes a real number, but an unspecified one where
it is undefined. A statement is True or False only if it is so whatever those numbers are, and else None.
A point maps each symbol to a Fraction, and the name of each unknown function to an `Interpretation`.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from math import ceil, floor, inf

from symrep.formula import tree as t
from tests.kernel import reals as r
from tests.kernel.reals import ONE, ZERO, Doubt, Undefined, require

SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
OSCILLATES = "oscillates"
MOST_TERMS, MOST_PIECES, STRIPS = 40, 12, 8
literal = lru_cache(Fraction)


@dataclass(frozen=True)
class Interpretation:
    """An unknown function: `body`, for the values of `param` that satisfy `domain`."""

    param: t.Sym
    domain: t.Prop
    body: t.Expr


@dataclass(frozen=True)
class Unspecified:
    """A real number of which nothing is known but that it equals itself."""

    node: t.Expr
    point: frozenset
    undefined: bool = field(compare=False)


@lru_cache(maxsize=1 << 12)
def free(node):
    """The symbols that occur outside any binder of theirs."""
    if isinstance(node, t.Sym):
        return frozenset({node})
    found = [free(child) for child in node.children]
    if isinstance(node, t.Binder):
        found[0] -= {node.var}
    return frozenset().union(*found)


def every(answers):
    result = True
    for answer in answers:
        if answer is False:
            return False
        result = result and answer
    return result


def opposite(answer):
    return None if answer is None else not answer


def compared(op, left, right):
    if r.exact(left) and r.exact(right):
        return (left > right) - (left < right) in SIGNS[op]
    if isinstance(left, Unspecified) or isinstance(right, Unspecified):
        return 0 in SIGNS[op] if type(left) is type(right) and left == right else None
    with suppress(Doubt):
        return r.sign(r.sub(left, right)) in SIGNS[op]
    return None


class Oracle:
    """Answers within a budget of steps. `met` names the edge cases that it came across.

    With `zeros`, arithmetic, a built-in function or a limit that has no value is 0, as in docs/semantics.md.
    """

    def __init__(self, zeros=False):
        self.zeros, self.steps, self.met = zeros, 3000, set()

    def truth(self, claim, point):
        match claim:
            case t.Compare():
                return compared(claim.op, self.value(claim.lhs, point), self.value(claim.rhs, point))
            case t.Not():
                return opposite(self.truth(claim.arg, point))
            case t.And():
                return every(self.truth(part, point) for part in claim.parts)
            case t.Or():
                return opposite(every(opposite(self.truth(part, point)) for part in claim.parts))
            case t.Implies():
                return self.truth(t.Or((t.Not(claim.premise), claim.conclusion)), point)
            case t.Iff():
                sides = self.truth(claim.lhs, point), self.truth(claim.rhs, point)
                return None if None in sides else sides[0] == sides[1]
            case t.All() if self.steps > 0:
                return every(self._instances(claim, point))
        with suppress(Doubt):
            if isinstance(claim, t.Tends):
                end = self.limit(claim.body, claim.var, point)
                if end is OSCILLATES or r.infinite(end) or claim.value is t.OO:
                    return claim.value is t.OO and r.infinite(end) and end > 0
                return compared("=", end, self.value(claim.value, point))
            if isinstance(claim, t.Defined) and isinstance(claim.arg, t.Limit) and claim.arg.to is t.OO:
                end = self.limit(claim.arg.body, claim.arg.var, point)
                return not (end is OSCILLATES or r.infinite(end))
        return None

    def value(self, node, point):
        """A value of reals.py, or `Unspecified`."""
        try:
            return self._value(node, point)
        except Doubt as doubt:
            values = frozenset((x, point[x] if r.exact(point[x]) else object()) for x in free(node))
            return Unspecified(node, values, isinstance(doubt, Undefined))

    def number(self, node, point):
        value = self._value(node, point)
        if isinstance(value, Unspecified):
            raise Undefined if value.undefined else Doubt
        return value

    def limit(self, body, var, point):
        """What `body` does as `var` grows: a value, inf, -inf or OSCILLATES."""
        require(not any(r.moving(point[x]) for x in free(body) - {var}))
        if var not in free(body):
            return self.value(body, point)
        far = r.Place(inf, var.integer).variable
        ways = [r.add(r.add(far, far), odd) for odd in (ZERO, ONE)] if var.integer else [far]
        try:
            ends = [r.limit(self.number(body, {**point, var: way})) for way in ways]
        except Undefined:
            raise Doubt from None
        first, last = ends[0], ends[-1]
        if r.infinite(first) or r.infinite(last):
            return first if type(first) is type(last) and first == last else OSCILLATES
        return first if first is last or not r.sign(r.sub(first, last)) else OSCILLATES

    def _value(self, node, point):
        self.steps -= 1
        require(self.steps > 0)
        try:
            return self._computed(node, point)
        except Undefined:
            if not self.zeros:
                raise
            require(isinstance(node, t.Div | t.Pow | t.Call | t.Limit))
            return ZERO

    def _computed(self, node, point):
        match node:
            case t.Sym():
                return point[node]
            case t.Num():
                return literal(node.text)
            case t.Const():
                require(node.name == "pi")
                return +r.iv.pi
            case t.Sum() | t.Product():
                return self._accumulated(node, point)
            case t.Integral():
                return self._integral(node, point)
            case t.Diff():
                return self._derivative(node, point)
            case t.Root():
                raise Doubt
            case t.Limit():
                require(node.to is t.OO)
                end = self.limit(node.body, node.var, point)
                require(not (end is OSCILLATES or r.infinite(end)), Undefined)
                return end
        args = [self.number(child, point) for child in node.children]
        at_zero = bool(args) and r.exact(args[0]) and not args[0]
        match node:
            case t.Neg():
                return r.neg(*args)
            case t.Add():
                return reduce(r.add, args) if args else ZERO
            case t.Mul():
                return reduce(r.mul, args) if args else ONE
            case t.Div():
                return r.mul(args[0], r.inverse(args[1]))
            case t.Pow():
                self.met |= {"zero base"} if at_zero else set()
                return r.power(*args)
            case t.Call(name) if name not in r.FUNCTIONS:  # such as the derivative of gamma
                raise Doubt
            case t.Call():
                self.met |= {node.name} & {"floor", "Abs"}
                return r.FUNCTIONS[node.name](*args)
        meaning, (arg,) = point[node.name], args
        if meaning.param.integer:
            require(arg.whole_coefficients if isinstance(arg, r.Germ) else r.whole(arg) is not None)
        inside = self.truth(meaning.domain, {meaning.param: arg})
        require(inside, Doubt if inside is None else Undefined)
        return self.number(meaning.body, {meaning.param: arg})

    def _accumulated(self, node, point):
        adding = isinstance(node, t.Sum)
        lo, hi = r.whole(self.number(node.lo, point)), self.number(node.hi, point)
        if adding and isinstance(hi, r.Germ) and hi.place.at == inf:
            require(hi.whole_coefficients[-1] > 0)
            return self._series(node, point)
        require(r.whole(hi) - lo < MOST_TERMS)
        self.met |= {"empty range"} if hi < lo else set()
        terms = (self.number(node.body, {**point, node.var: Fraction(i)}) for i in range(lo, int(hi) + 1))
        return reduce(r.add, terms, ZERO) if adding else reduce(r.mul, terms, ONE)

    def _series(self, node, point):
        """The partial sums, if the terms are rational or do not tend to 0."""
        require(not any(r.moving(point[x]) for x in free(node.body) - {node.var}))
        term = self.number(node.body, {**point, node.var: r.Place(inf, True).variable})
        if isinstance(term, r.Germ) and term.leading[0] < -1:
            return r.Trend(r.SOME_REAL, None)
        require(way := r.sign(term if isinstance(term, r.Germ) else r.limit(term)))
        return r.Trend(way * inf, way)

    def _pieces(self, node, point, lo, hi, ask, integer=False):
        """Open intervals that fill (lo, hi) but for their ends, each with the answer of `ask` on it."""
        require(all(r.exact(point[x]) for x in free(node.body) - {node.var}))
        for _ in range(MOST_PIECES):
            place = r.Place(lo, integer)
            answer = ask(node.body, {**point, node.var: place.variable})
            end = min(place.end(), hi)
            yield lo, end, answer
            if (lo := end) == hi:
                return
        raise Doubt

    def _instances(self, claim, point):
        """The truth of the body, at single values and on intervals that together cover the whole line."""
        var = claim.var

        def at(values):
            allowed = (x for x in map(Fraction, values) if x.denominator == 1 or not var.integer)
            return (self.truth(claim.body, {**point, var: x}) for x in allowed)

        try:
            for lo, hi, answer in self._pieces(claim, point, -inf, inf, self.truth, var.integer):
                yield from at([hi] if hi < inf else [])
                if var.integer and hi - lo < MOST_TERMS:
                    yield from at(range(floor(lo) + 1, ceil(hi)))
                    continue
                yield answer
                if answer is None:
                    yield from at(x for x in (-3, -1, 0, ONE / 2, 1, 2, 3, 5) if lo < x < hi)
        except Doubt:
            yield None
            yield from at((-1, 0, ONE / 2, 1, 2))

    def _integral(self, node, point):
        """Exact for a piecewise polynomial, and else enclosed strip by strip."""
        lo, hi = self.number(node.lo, point), self.number(node.hi, point)
        require(r.exact(lo) and r.exact(hi))
        self.met |= {"empty range"} if hi <= lo else set()
        if lo == hi:
            return ZERO
        way, (lo, hi) = Fraction(1 if lo < hi else -1), sorted((lo, hi))
        with suppress(Doubt):
            area = ZERO
            for start, end, height in self._pieces(node, point, lo, hi, self.number):
                require(r.exact(height) or isinstance(height, r.Germ) and len(height.den) == 1)
                weights = (height,) if r.exact(height) else [a / height.den[0] for a in height.num]
                primitive = (ZERO, *(a / (i + 1) for i, a in enumerate(weights)))
                area += r.poly_at(primitive, end) - r.poly_at(primitive, start)
            return way * area
        require(not any(r.moving(point[x]) for x in free(node)))
        width = (hi - lo) / STRIPS
        strips = (r.interval(lo + i * width) + r.iv.mpf([0, 1]) * r.interval(width) for i in range(STRIPS))
        heights = [self.number(node.body, {**point, node.var: strip}) for strip in strips]
        return r.mul(way * width, reduce(r.add, heights))

    def _derivative(self, node, point):
        """Exact for a piecewise rational function, and else where four difference quotients agree."""
        at = self.number(node.at, point)
        require(all(r.exact(point[x]) for x in free(node.body) - {node.var}))

        def body(x):
            return self.number(node.body, {**point, node.var: x})

        if isinstance(at, r.Germ):
            return r.mul(r.slope(body(at)), r.inverse(r.slope(at)))
        require(r.exact(at))
        here = body(at)

        def quotient(step):
            return r.mul(r.sub(body(r.add(at, step)), here), r.inverse(step))

        with suppress(Doubt):
            small = r.Place(ZERO).variable
            right, left = (r.limit(quotient(step)) for step in (small, r.neg(small)))
            if r.exact(right) and r.exact(left) and right == left:
                return right
        first, *others = (r.interval(quotient(Fraction(way, 2**n))) for n in (50, 70) for way in (1, -1))
        require(all(abs(other - first).b < 1e-12 for other in others))
        return first + r.iv.mpf([-1e-9, 1e-9])
