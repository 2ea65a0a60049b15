"""Integrals, by Gauss-Legendre quadrature with proven error bounds.

The range is cut at jumps and corners. An infinite end, or one at which the integrand is not analytic, is sent
to u = oo. The integrand's expansion bounds the tail there, and the rest is integrated in log(u), in which a
power of the distance is analytic. Every part is taken to an accuracy that is relative to the whole.
"""

from __future__ import annotations

from bisect import bisect_right
from contextlib import suppress
from fractions import Fraction
from itertools import count, pairwise

from flint import acb, arb, fmpq

from symrep.formula import tree as t
from symrep.formula.tree import INFINITE, Expr, Sym
from symrep.numeric.asymptotics.formulas import Asymptotics, remainder
from symrep.numeric.asymptotics.series import approaching
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, ball, between, exact, finite, fraction
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.errors import Imprecise, Infinite, NoValue, OutOfReach, Undefined
from symrep.numeric.contents import is_costly
from symrep.numeric.quadrature import chebyshev, jumps

QUADRATURE = "quadrature without a proven error bound"
_UNBOUNDED = "the integrand could not be bounded"
_DOUBLINGS = (4, 6, 8, 10, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, 1024, 4096)
#: The most cuts at jumps and corners in one integral, and the most halvings in the search for one.
_MOST_CUTS, _MOST_HALVINGS = 5_000, 48
_NAMES = count()


def integrate(node: t.Integral, frame: Frame) -> Number:
    ends = [frame.get(end) for end in (node.lo, node.hi) if end not in INFINITE]
    bits = frame.accuracy(node.body.free - {node.var})
    if len(ends) == 2 and ends[0] == ends[1] or node.lo is node.hi:
        return ZERO
    if any(type(x) is acb for x in (*ends, *map(frame.get, node.free))):
        return _complex(node, frame, list(map(acb, ends)))
    if len(ends) == 2 and bits < 12:
        return _coarsely(node.body, node.var, frame, ball(ends[0]), ball(ends[1]), 32)
    may_estimate = min([bits, *(ball(x).rel_accuracy_bits() for x in ends)]) >= 40
    return _Quadrature(node, frame, bits, may_estimate).run()


def _complex(node: t.Integral, frame: Frame, ends: list[acb]) -> Number:
    """A rough enclosure where the ends or the parameters are complex, as an outer integral needs."""
    body, x = node.body, node.var
    if any(type(frame.get(symbol)) is acb for symbol in body.free - {x}):
        if len(ends) < 2:
            raise Imprecise(_UNBOUNDED)
        return _coarsely(body, x, frame, ends[0], ends[1], 2)
    total, limits = acb(0), []
    for end, side in ((node.lo, -1), (node.hi, 1)):
        if end not in INFINITE and type(z := frame.get(end)) is acb:  # by way of the real axis
            total += side * _coarsely(body, x, frame, acb(z.real.mid()), z, 2)
            end = t.number(fraction(z.real))
        limits.append(end)
    return total + frame.get(node.rebuild((body, *limits)))


def _coarsely(body: Expr, x: Sym, frame: Frame, a: Number, b: Number, pieces: int) -> Number:
    """The length times the range, piece by piece: all that wide balls allow."""
    shares = (arb(2 * i + 1, 1) / (2 * pieces) for i in range(pieces))
    return (b - a) * sum(frame.bind(x, a + (b - a) * share).get(body) for share in shares) / pieces


def _is_analytic(body: Expr, x: Sym, frame: Frame, end: Expr) -> bool:
    if end in INFINITE:
        return False
    centre = ball(frame.get(end))
    radius = (abs(centre) if centre != 0 else arb(1)).upper() * 2.0**-30
    return bool(frame.attempt(body, x, acb(centre + arb(0, radius), arb(0, radius))).is_finite())


class _TooManyJumps(OutOfReach):
    pass


class _Quadrature:
    """The work on one integral. `may_estimate` is false where its inputs are wide balls."""

    def __init__(self, node: t.Integral, frame: Frame, bits: int, may_estimate: bool) -> None:
        self.node, self.frame, self.bits, self.may_estimate = node, frame, bits, may_estimate
        #: Roughly the size of the whole. It sets the accuracy that is aimed at, and no bound rests on it.
        self.size = arb(0)
        #: The signs of the parts that diverge.
        self.signs: set[int] = set()
        self.cuts_left = _MOST_CUTS

    @property
    def negligible(self) -> arb:
        return self.size * arb(2) ** (8 - self.bits)

    def _written(self, number: fmpq) -> Expr:
        """As a formula. One with too many digits for a literal is given a name."""
        if arithmetic.size(number) < 4096:
            return t.number(fraction(number))
        name = Sym(f"_end{next(_NAMES)}")
        self.frame = self.frame.bind(name, number)
        return name

    def run(self) -> Number:
        """Carried on from the nearest smaller upper limit, if there was one."""
        node, frame = self.node, self.frame
        body, x = node.body, node.var
        if not _is_analytic(body, x, frame, node.hi):
            return self._whole(node.lo, node.hi)
        hi = frame.get(node.hi)
        end = exact(hi)
        done = frame.owner(body.free - {x} | node.lo.free).kept.setdefault((body, x, node.lo), [])
        place = bisect_right(done, end, key=lambda entry: entry[0])
        value, before = None, ZERO
        if place:
            start, before = done[place - 1]
            self.size = ball(before).abs_lower()
            with suppress(NoValue):
                value = before + self._whole(self._written(start), self._written(end))
        if value is None or not abs(value) * 2**24 > abs(before):  # or digits were lost by cancellation
            self.size, self.signs = arb(0), set()
            value = self._whole(node.lo, self._written(end))
        if not place or done[place - 1][0] != end:
            done.insert(place, (end, value))
        return value + self._sliver(body, x, hi)

    def _whole(self, lo: Expr, hi: Expr) -> Number:
        body, x = self.node.body, self.node.var
        if lo is hi:
            return ZERO
        if not self.size > 0:
            self.size = self._rough_size(lo, hi)
        total = self._between(body, x, lo, hi, 1)
        if len(self.signs) > 1:
            raise Undefined("the integral diverges")
        if self.signs:
            raise Infinite(self.node, self.signs.pop())
        return total

    def _weight(self, body: Expr, x: Sym, place: Number, distance: fmpq) -> arb:
        product: arb = self.frame.attempt(body, x, place) * distance
        return product.abs_lower() if product.is_finite() else arb(0)

    def _rough_size(self, lo: Expr, hi: Expr) -> arb:
        """The largest product of the integrand and the distance from an end, among distances of every order
        of magnitude. There is none if it is still rising at the last, as it is for a divergent integral."""
        ends = [exact(self.frame.get(end)) for end in (lo, hi) if end not in INFINITE]
        reach = 40 if is_costly(self.node.body) else 200
        if len(ends) == 2:
            rays = [(a, (b - a) / 2, range(-reach // 2, 1, 4)) for a, b in (ends, ends[::-1])]
        else:
            ways = [INFINITE[end] for end in (lo, hi) if end in INFINITE]
            rays = [(sum(ends, ZERO), ONE * way, range(-reach, reach + 1, 8)) for way in ways]

        def weight(origin: fmpq, unit: fmpq, octave: float) -> arb:
            distance = unit * exact(arb(2) ** octave)
            return self._weight(self.node.body, self.node.var, arb(origin + distance).mid(), distance)

        size = arb(0)
        for origin, unit, octaves in rays:
            best, peak = max((weight(origin, unit, k), float(k)) for k in octaves)
            if peak == octaves[0] or (len(ends) < 2 and peak == octaves[-1]):
                continue
            for step in (4, 2, 1, 1 / 2, 1 / 4) if peak else ():
                best, peak = max(
                    (best, peak), *((weight(origin, unit, k), k) for k in (peak - step, peak + step))
                )
            size = max(size, best)
        return size

    def _between(self, body: Expr, x: Sym, lo: Expr, hi: Expr, side: int) -> Number:
        """The parts that converge. `side` is the sign with which this range counts in the whole."""
        if lo in INFINITE or hi in INFINITE or not jumps.switch(body, x):
            return self._by_ends(body, x, lo, hi, side)
        a, b = self.frame.get(lo), self.frame.get(hi)
        try:
            slivers = self._sliver(body, x, a) + self._sliver(body, x, b)
        except Imprecise:
            return self._by_ends(body, x, lo, hi, side)
        a, b = exact(a), exact(b)
        return slivers + (self._cut(body, x, a, b, side) if a <= b else -self._cut(body, x, b, a, -side))

    def _sliver(self, body: Expr, x: Sym, end: Number) -> Number:
        """The integral between a number and the midpoint of its ball."""
        if type(end) is fmpq or end.is_exact():
            return ZERO
        return arb(0, end.rad()) * self.frame.bind(x, end).get(body)

    def _enclosure(self, body: Expr, x: Sym, a: fmpq, b: fmpq) -> Number:
        """The length times the range, or not a number."""
        return self.frame.attempt(body, x, between(a, b)) * (b - a)

    def _cut(self, whole: Expr, x: Sym, first: fmpq, last: fmpq, side: int) -> Number:
        """From `first` up to `last`, in pieces on which the integrand is one formula, or negligible."""
        total, todo = ZERO, [(whole, first, last, 0)]
        while todo:
            body, a, b, halvings = todo.pop()
            if a == b:
                continue
            if (rough := self._enclosure(body, x, a, b)).rad() <= self.negligible:
                total += rough
            elif (node := jumps.switch(body, x)) is None or halvings > _MOST_HALVINGS:
                total += self._by_ends(body, x, self._written(a), self._written(b), side)
            elif isinstance(found := jumps.resolve(node, x, self.frame, a, b), Expr):
                todo.append((t.substitute(body, {node: found}), a, b, halvings))
            else:
                self.cuts_left -= 1
                if self.cuts_left < 0:
                    raise _TooManyJumps(f"an integrand has more than {_MOST_CUTS:,} jumps or corners")
                middle = exact(arb(a * b).sqrt()) if 0 < 16 * a < b else (a + b) / 2
                left, right = found or (middle, middle)
                if left < right:
                    total += finite(self._enclosure(body, x, left, right), _UNBOUNDED)
                todo += [(body, *ends, 0 if found else halvings + 1) for ends in ((right, b), (a, left))]
        return total

    def _by_ends(self, body: Expr, x: Sym, lo: Expr, hi: Expr, side: int) -> Number:
        """The integral from a point inside the range to its upper end, less that to its lower end."""
        regular = [_is_analytic(body, x, self.frame, end) for end in (lo, hi)]
        if all(regular) or self._needs_no_expansion(body, x, lo, hi):
            return self._plainly(body, x, self.frame.get(lo), self.frame.get(hi))
        ends = [end for end in (lo, hi) if end not in INFINITE]
        centre = sum((exact(self.frame.get(end)) for end in ends), ZERO) / max(1, len(ends))
        if len(ends) == 1:
            centre += (1 + abs(centre)) * INFINITE[hi if hi in INFINITE else lo]
        middle, u, total = self._written(centre), t.fresh(False, self.node, body, x), ZERO
        frame = self.frame
        for end, plain, own in zip((lo, hi), regular, (-1, 1), strict=True):
            if end in INFINITE:
                way = INFINITE[end]
                if centre * way >= 1:
                    place, near = u if way > 0 else -u, centre * way
                else:
                    place, near = middle + way * (u - 1), ONE
                part = self._to_infinity(way * t.substitute(body, {x: place}), u, near, side * own)
            elif len(ends) == 1:
                part = self._between(body, x, middle, end, side * own)
            elif plain:
                part = self._plainly(body, x, centre, frame.get(end))
            else:
                if not (way := arithmetic.sign(frame.get(end - middle))):
                    raise Imprecise("the ends of an integral cannot be told apart")
                outward = way * approaching(body, x, end, -way, u) / u**2
                part = self._to_infinity(outward, u, way / frame.get(end - middle), side * own)
            total += own * part
        return total

    def _needs_no_expansion(self, body: Expr, x: Sym, lo: Expr, hi: Expr) -> bool:
        """Whether the integrand has values at the ends, and can only be estimated between them anyway."""
        if lo in INFINITE or hi in INFINITE or not self.may_estimate or jumps.switch(body, x):
            return False
        if not all(self.frame.attempt(body, x, self.frame.get(end)).is_finite() for end in (lo, hi)):
            return False
        return not _is_analytic(body, x, self.frame, lo + (hi - lo) * Fraction(37, 97))

    def _finitely(self, body: Expr, u: Sym, a: Number, b: fmpq, side: int) -> Number:
        if not jumps.switch(body, u):
            return self._plainly(body, u, a, b)
        return self._sliver(body, u, a) + self._cut(body, u, exact(a), b, side)

    def _to_infinity(self, body: Expr, u: Sym, near: Number, side: int) -> Number:
        """The integral of `body` from `near`, which is positive, to oo."""
        total, reached, best = ZERO, near, None
        starts = [1 << (int(exact(ball(near).upper()).ceil()).bit_length() + n) for n in _DOUBLINGS]
        for start in starts:
            try:
                far = Asymptotics(self.frame, u, start, 8)
                beyond, sign = remainder(far.tail, far.of(body), False)
            except Imprecise:
                continue
            except OutOfReach:
                break
            try:
                total += self._finitely(body, u, reached, fmpq(start), side)
            except _TooManyJumps:
                if best is None:
                    raise
                self.frame.run.exhausted = True
                break
            if sign:
                self.signs.add(side * sign)
                return ZERO
            reached, best = fmpq(start), ball(total + beyond)
            self.size = max(self.size, best.abs_lower())
            if ball(beyond).rad() <= max(ball(total).rad(), self.negligible.upper()):
                break
        return self._truncated(body, u, [near, *map(fmpq, starts)], side) if best is None else best

    def _truncated(self, body: Expr, u: Sym, places: list[Number], side: int) -> Number:
        """An estimate for a tail without an expansion, once two stretches in a row have been negligible."""
        total, before = ZERO, None
        for a, b in pairwise(places if self.may_estimate and self.size > 0 else []):
            self.bits = min(self.bits, 56)
            total += (part := ball(self._finitely(body, u, a, b, side)))
            self.size = max(self.size, ball(total).abs_lower())
            small = part.abs_lower() < self.size * 1e-13
            later = (self._weight(body, u, b * 2**k, b * 2**k) for k in range(0, 65, 4))
            past = small and not max(later) > self.size * 1e-13
            if past and before is not None:
                self.frame.run.estimates.add(QUADRATURE)
                return total + arb(0, part.abs_upper() + before)
            before = part.abs_upper() if past else None
        raise OutOfReach("the integral could be shown neither to converge nor to diverge")

    def _plainly(self, body: Expr, x: Sym, a: Number, b: Number) -> Number:
        """Over a finite range with no singular end. One over many orders of magnitude is taken in log(x)."""
        if b < a:
            return -self._plainly(body, x, b, a)
        a, b = ball(a), ball(b)
        if a > 0 and b > 16 * a:
            v = t.fresh(False, body, x)
            stretched = t.substitute(body, {x: t.Call("exp", (v,))}) * t.Call("exp", (v,))
            body, x, a, b = stretched, v, a.log(), b.log()
        total = self._sliver(body, x, a) + self._sliver(body, x, b)
        a, b = a.mid(), b.mid()
        if a == b:
            return total
        try:
            return total + self._bounded(body, x, a, b)
        except (Imprecise, OutOfReach):
            if not (self.may_estimate and a < b):
                raise
        found = chebyshev.estimate(
            lambda place: ball(self.frame.bind(x, place).get(body)), a, b, self.size, not is_costly(body)
        )
        self.frame.run.estimates.add(QUADRATURE)
        self.bits = min(self.bits, 56)
        return total + found

    def _bounded(self, body: Expr, x: Sym, a: arb, b: arb) -> Number:
        """FLINT's quadrature, between exact ends."""
        failures: list[BaseException] = []
        most = 200 * self.bits + 2000

        def integrand(z: acb, analytic: bool) -> acb:
            if failures:
                return acb(0)
            try:
                return acb(self.frame.bind(x, z if analytic else z.real).get(body))
            except NoValue as reason:
                if not analytic and not isinstance(reason, Imprecise) and not z.is_exact():
                    failures.append(reason)
            except BaseException as error:  # Ctrl-C, say, which cannot pass through FLINT
                failures.append(error)
            return acb(arb.nan())

        places = [(a + (b - a) * i / 16).mid() for i in range(1, 16, 2)]
        blur = arb(0, abs(b - a) * 2.0**-50)
        if not any(integrand(acb(place + blur, blur), True).is_finite() for place in places):
            if (rough := self._enclosure(body, x, exact(a), exact(b))).rad() <= self.negligible:
                return rough
            integrand(acb(places[3] + blur), False)  # it may have no value at all
            raise failures[0] if failures else OutOfReach("the integrand is not known to be analytic")
        if not self.size > 0:
            samples = (integrand(acb(place), False) for place in places)
            self.size = max([self.size, *((abs(y) * abs(b - a)).mid() for y in samples if y.is_finite())])
        tolerance = arb(2) ** (8 - self.bits)
        floor = self.negligible if self.size > 0 else tolerance**4
        try:
            found = acb.integral(
                integrand,
                a,
                b,
                rel_tol=tolerance,
                abs_tol=floor,
                eval_limit=most,
                depth_limit=most,
                use_heap=True,
            )
        except SystemError as error:
            failures.insert(0, error)
        if failures:
            failure = failures[0]
            while isinstance(failure, SystemError) and failure.__cause__:  # an interruption between two calls
                failure = failure.__cause__
            raise failure
        result = finite(found, _UNBOUNDED).real
        self.size = max(self.size, result.abs_lower())
        return result
