"""Integrals, by Gauss-Legendre quadrature with proven error bounds.

An infinite end, or one at which the integrand is not analytic, is sent to u = oo. The integrand's expansion
bounds the tail there, and the rest is integrated in log(u), in which a power of the distance is analytic.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from symrep.formula import tree as t
from symrep.formula.tree import OO, Expr, Sym
from symrep.numeric import arithmetic
from symrep.numeric.arithmetic import ZERO, Number, ball, between, finite, fraction
from symrep.numeric.asymptotics import Asymptotics, remainder
from symrep.numeric.errors import Imprecise, Infinite, NoValue, OutOfReach, Undefined
from symrep.numeric.frames import Frame
from symrep.numeric.series import approaching

QUADRATURE = "quadrature without a proven error bound"
_ENDS = {OO: 1, t.Neg(OO): -1}
_UNBOUNDED = "the integrand could not be bounded"


def integrate(node: t.Integral, frame: Frame) -> Number:
    ends = [frame.get(end) for end in (node.lo, node.hi) if end not in _ENDS]
    bits = frame.accuracy(node.body.free - {node.var})
    if len(ends) == 2 and ends[0] == ends[1] or node.lo is node.hi:
        return ZERO
    if any(type(x) is acb for x in (*ends, *map(frame.get, node.free))):
        return _complex(node, frame, list(map(acb, ends)))
    if len(ends) == 2 and bits < 12:
        return _coarsely(node.body, node.var, frame, ball(ends[0]), ball(ends[1]), 32)
    try:
        return _certified(node, frame, bits)
    except (Imprecise, OutOfReach):
        if min(bits, *(ball(end).rel_accuracy_bits() for end in ends), 64) < 40:
            raise
        return _estimated(node, frame)


def _complex(node: t.Integral, frame: Frame, ends: list[acb]) -> Number:
    """A rough enclosure where the ends or the parameters are complex, as an outer integral needs."""
    body, x = node.body, node.var
    if any(type(frame.get(symbol)) is acb for symbol in body.free - {x}):
        if len(ends) < 2:
            raise Imprecise(_UNBOUNDED)
        return _coarsely(body, x, frame, ends[0], ends[1], 2)
    total, limits = acb(0), []
    for end, side in ((node.lo, -1), (node.hi, 1)):
        if end not in _ENDS and type(z := frame.get(end)) is acb:  # by way of the real axis
            total += side * _coarsely(body, x, frame, acb(z.real.mid()), z, 2)
            end = t.number(fraction(z.real))
        limits.append(end)
    return total + frame.get(node.rebuild((body, *limits)))


def _coarsely(body: Expr, x: Sym, frame: Frame, a: Number, b: Number, pieces: int) -> Number:
    """The length times the range, piece by piece: all that wide balls allow."""
    shares = (arb(2 * i + 1, 1) / (2 * pieces) for i in range(pieces))
    return (b - a) * sum(frame.bind(x, a + (b - a) * share).get(body) for share in shares) / pieces


def _certified(node: t.Integral, frame: Frame, bits: int) -> Number:
    body, x = node.body, node.var
    regular = [end not in _ENDS and _is_analytic(body, x, frame, end) for end in (node.lo, node.hi)]
    if regular[1] and node.hi.free:  # carried on from the nearest smaller upper limit
        hi = ball(frame.get(node.hi))
        done = frame.owner(node.body.free - {x} | node.lo.free).kept.setdefault((body, x, node.lo), [])
        place = bisect_right(done, hi.mid(), key=lambda entry: entry[0])
        if place:
            start, before = done[place - 1]
        else:
            start = hi.mid()
            before = _between(node, node.lo, t.number(fraction(start)), regular, frame, bits)
        value = before + _plainly(body, x, frame, start, hi.mid(), bits, ball(before).abs_lower())
        if value.rel_accuracy_bits() > bits - 32 or not place:
            done.insert(place, (hi.mid(), value))
            return value + _plainly(body, x, frame, hi.mid(), hi, bits)
    return _between(node, node.lo, node.hi, regular, frame, bits)


def _is_analytic(body: Expr, x: Sym, frame: Frame, end: Expr) -> bool:
    centre = ball(frame.get(end))
    radius = (abs(centre) if centre != 0 else arb(1)).upper() * 2.0**-30
    try:
        frame.bind(x, acb(centre + arb(0, radius), arb(0, radius))).get(body)
    except NoValue:
        return False
    return True


def _between(node: t.Integral, lo: Expr, hi: Expr, regular: list[bool], frame: Frame, bits: int) -> Number:
    """The integral from a point inside the range to its upper end, less that to its lower end."""
    body, x = node.body, node.var
    if all(regular):
        return _plainly(body, x, frame, ball(frame.get(lo)), ball(frame.get(hi)), bits)
    ends = [end for end in (lo, hi) if end not in _ENDS]
    centre = sum((fraction(frame.get(end)) for end in ends), Fraction(0)) / max(1, len(ends))
    if len(ends) == 1:
        centre += (1 + abs(centre)) * _ENDS[hi if hi in _ENDS else lo]
    middle, u = t.number(centre), t.fresh(False, node, body)
    total, signs = ZERO, set()
    for end, plain, side in zip((lo, hi), regular, (-1, 1), strict=True):
        try:
            if plain:
                part = _plainly(body, x, frame, ball(frame.get(middle)), ball(frame.get(end)), bits)
            elif end in _ENDS:
                way = _ENDS[end]
                if centre * way >= 1:
                    outward, near = t.instance(node, u if way > 0 else -u), centre * way
                else:
                    outward, near = t.instance(node, middle + way * (u - 1)), Fraction(1)
                part = _to_infinity(node, way * outward, u, frame, arb(arithmetic.rational(near)), bits)
            else:
                if not (way := arithmetic.sign(frame.get(end - middle))):
                    raise Imprecise("the ends of an integral cannot be told apart")
                outward = way * approaching(body, x, end, -way, u) / u**2
                part = _to_infinity(node, outward, u, frame, ball(way / frame.get(end - middle)), bits)
            total += side * part
        except Infinite as endless:
            if endless.node is not node:
                raise
            signs.add(side * endless.sign)
    if signs:
        raise Infinite(node, signs.pop()) if len(signs) == 1 else Undefined("the integral diverges")
    return total


def _to_infinity(node: t.Integral, body: Expr, u: Sym, frame: Frame, near: arb, bits: int) -> Number:
    """The integral of `body` from `near`, which is positive, to oo."""
    v = t.fresh(False, body, u)
    stretched = t.substitute(body, {u: t.Call("exp", (v,))}) * t.Call("exp", (v,))
    total, reached, best = ZERO, near.log(), None
    least = max(0, int(float(reached.upper()) * 1.45) + 1)
    for doublings in (4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512, 1024, 4096):
        start = 1 << (least + doublings)
        try:
            far = Asymptotics(frame, u, start, 8)
            beyond, sign = remainder(far.tail, far.of(body), False)
        except Imprecise:
            continue
        end = arb(start).log()
        total += _plainly(stretched, v, frame, reached, end, bits, ball(total).abs_lower())
        if sign:
            raise Infinite(node, sign)
        reached, best = end, total + beyond
        if ball(beyond).rad() <= max(total.rad(), best.abs_upper().mid() * arb(2) ** (8 - bits)).upper():
            break
    if best is None:
        raise OutOfReach("the integral could be shown neither to converge nor to diverge")
    return best


def _plainly(body: Expr, x: Sym, frame: Frame, a: arb, b: arb, bits: int, beside: arb | None = None) -> arb:
    """Over a finite range, to `bits` bits of the result or of the number that it is to be put `beside`."""
    failures: list[BaseException] = []

    def integrand(z: acb, analytic: bool) -> acb:
        if failures:
            return acb(0)
        try:
            return acb(frame.bind(x, z if analytic else z.real).get(body))
        except NoValue as reason:
            if not analytic and not isinstance(reason, Imprecise) and not z.is_exact():
                failures.append(reason)
        except BaseException as error:  # Ctrl-C, say, which cannot pass through FLINT
            failures.append(error)
        return acb(arb.nan())

    total = arb(0)
    for end in (a, b):  # the slivers between the ends and their midpoints
        if not end.is_exact():
            total += arb(0, end.rad()) * frame.bind(x, end).get(body)
    a, b = a.mid(), b.mid()
    if a == b:
        return total
    places = [(a + (b - a) * i / 16).mid() for i in range(1, 16, 2)]
    samples = [integrand(acb(place), False) for place in places]
    blur = arb(0, abs(b - a) * 2.0**-50)
    if not any(integrand(acb(place + blur, blur), True).is_finite() for place in places):
        raise OutOfReach("the integrand is not known to be analytic")
    size = max([(abs(y) * abs(b - a)).mid() for y in samples if y.is_finite()] + [beside or arb(0)])
    tolerance = arb(2) ** (8 - bits)
    floor = size * tolerance if size > 0 else tolerance**4
    try:
        found = acb.integral(integrand, a, b, rel_tol=tolerance, abs_tol=floor, eval_limit=200 * bits + 2000)
    except SystemError as error:
        failures.insert(0, error)
    if failures:
        failure = failures[0]
        while isinstance(failure, SystemError) and failure.__cause__:  # an interruption between two calls
            failure = failure.__cause__
        raise failure
    result: arb = total + finite(found, _UNBOUNDED).real
    return result


def _estimated(node: t.Integral, frame: Frame) -> Number:
    """Tanh-sinh quadrature, twice with different nodes. Results that disagree are no estimate at all."""
    from mpmath import MPContext

    mp = MPContext()
    mp.prec = 60
    noise = [arb(0)]

    def integrand(x: Any) -> Any:
        try:
            y = ball(frame.bind(node.var, arb(x)).get(node.body))
        except Imprecise:
            raise OutOfReach(_UNBOUNDED) from None
        if y.rad() > noise[0]:
            noise[0] = y.rad()
        return mp.make_mpf(y.mid()._mpf_)

    with ctx.workprec(max(ctx.prec, 128)):
        ends = [ball(frame.get(end)).mid() if end not in _ENDS else None for end in (node.lo, node.hi)]
    a, b = (
        mp.inf * _ENDS[end] if x is None else mp.make_mpf(x._mpf_)
        for end, x in zip((node.lo, node.hi), ends, strict=True)
    )
    one, two = (arb(_tanh_sinh(mp, integrand, a, b, share)) for share in (0.5, 0.37))
    length = arb(abs(b - a)) if mp.isfinite(b - a) else abs(one)
    if not abs(one - two) < abs(one) * 1e-5:
        raise OutOfReach("the integral could be neither bounded nor estimated; it may diverge")
    frame.run.estimates.add(QUADRATURE)
    return between(one, two) + arb(0, (4 * abs(one - two) + noise[0] * length + abs(one) * 2.0**-50).upper())


def _tanh_sinh(mp: Any, integrand: Callable[[Any], Any], a: Any, b: Any, share: float) -> Any:
    if mp.isfinite(b - a):
        inside = a + (b - a) * share
    else:
        start = a if mp.isfinite(a) else b if mp.isfinite(b) else 0
        inside = start + (1 + abs(start)) * 8 * share * (mp.sign(b) if mp.isinf(b) else mp.sign(a))
    return mp.quad(integrand, [a, inside, b], maxdegree=6)
