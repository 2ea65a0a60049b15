"""Infinite series, infinite products and limits: a finite part, and a proven bound on the tail."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from flint import acb, arb, ctx, fmpq

from symrep.formula import approach
from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS, TABLE
from symrep.formula.tree import INFINITE, OO, Expr, Sym
from symrep.numeric.asymptotics.accumulation import alternating
from symrep.numeric.asymptotics.expansion import Alternating
from symrep.numeric.asymptotics.formulas import LONGEST_HEAD, Asymptotics, limit_of, remainder
from symrep.numeric.asymptotics.orders import UNIT
from symrep.numeric.asymptotics.separation import products
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import ZERO, Number, ball, whole
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.errors import Imprecise, Infinite, NoValue, OutOfReach, Undefined, noun
from symrep.numeric.contents import calls

TRUNCATION = "truncating a series whose convergence is not proved"
#: The functions that can keep a bounded formula from settling.
_WAVERING = {"floor"} | {name for name, entry in TABLE.items() if "tails" in entry and "limits" not in entry}


def stages(most: int, first: int = 16) -> Iterator[tuple[int, int]]:
    """Later and later starts, each with the number of terms to keep."""
    start, order = first, 3
    while start <= most:
        enough = ctx.prec // start.bit_length() if start >= 4096 else 0  # for terms that fall as a power
        yield start, min(max(order, enough), 64)
        start, order = 2 * start, order + 2


def far_stages() -> Iterator[tuple[int, int]]:
    """For what needs no terms to be added up, starts that are astronomically late."""
    return ((1 << bits, 4) for bits in (24, 48, 96, 192, 384, 768, 1536) if bits < 2 * ctx.prec)


def _closer(
    node: Expr,
    frame: Frame,
    attempt: Callable[[int, int], tuple[Number, bool]],
    starts: Iterable[tuple[int, int]],
) -> Number:
    """The first result that is accurate enough, or that rounding keeps a later start from improving.
    An attempt gives a ball, and whether it knows that."""
    best, bits = None, frame.accuracy(node.free)
    for start, order in starts:
        try:
            value, last = attempt(start, order)
        except Imprecise:
            if bits < 24 and start > 256:
                raise
            continue
        except OutOfReach:
            if best is None:
                raise
            break
        if last or type(value) is fmpq or value.rel_accuracy_bits() >= bits - 24:
            return value
        stalled = best is not None and not value.rad() < best.rad() * 0.9
        best = value if best is None or value.rad() < best.rad() else best
        rounding = best.rel_accuracy_bits() > bits // 2 or best.rad() < arb(2) ** (32 - bits)
        if stalled and (rounding or frame.run.estimates):
            return best
    if best is None:
        raise OutOfReach(f"the {noun(node)} could be shown neither to converge nor to diverge")
    frame.run.exhausted = True
    return best


def infinite(node: t.Sum | t.Product, frame: Frame) -> Number:
    """A series or product with an infinite range."""
    if node.lo is t.Neg(OO):
        turn = t.ZERO if node.hi is OO else node.hi
        left = frame.get(node.rebuild((t.instance(node, -node.var), -turn, OO)))
        if node.hi is not OO:
            return left
        right = frame.get(node.rebuild((node.body, t.ONE, OO)))
        return left + right if isinstance(node, t.Sum) else left * right
    if any(type(frame.get(symbol)) is acb for symbol in node.free):
        raise Imprecise("a series is not known to be analytic in its parameters")
    first = whole(frame.get(node.lo), "a limit of a sum or product")
    if isinstance(node, t.Product):
        n = t.fresh(True, node)
        return _limit(node, node.rebuild((node.body, node.lo, n)), n, frame)
    try:
        try:
            return _series(node, node.body, first, frame)
        except Alternating:
            try:
                return _alternating(node, first, frame)
            except Infinite:
                raise
            except (OutOfReach, Undefined):  # perhaps only as it was rewritten
                return _paired(node, first, frame)
    except OutOfReach as reason:
        return _truncated(node, first, frame, reason)


def _series(
    node: t.Sum, body: Expr, first: int, frame: Frame, parts: tuple[Expr, Expr] | None = None
) -> Number:
    """`parts` are A and B, if the body is A + (-1)^k B."""
    steady, swinging = parts or (body, t.ZERO)

    def attempt(start: int, order: int) -> tuple[Number, bool]:
        far = Asymptotics(frame, node.var, start, order)
        swing = alternating(far.tail, far.of(swinging))
        beyond, sign = remainder(far.tail, far.of(steady), True)
        beyond += swing
        head = frame.get(t.Sum(body, node.var, t.number(first), t.number(start)))
        if sign:
            raise Infinite(node, sign)
        return head + beyond, ball(beyond).rad() < ball(head).rad()

    begin = max(16, first)
    try:
        return _closer(node, frame, attempt, stages(begin + 8 * LONGEST_HEAD, begin))
    except Alternating:
        raise
    except OutOfReach:
        # Terms may turn, and rise for ever, only very far out.
        for start, order in far_stages() if parts is None else ():
            try:
                far = Asymptotics(frame, node.var, start, order)
                sign = remainder(far.tail, far.of(body), True)[1]
            except Imprecise:
                continue
            if sign:
                raise Undefined("the series diverges") from None
        raise


def _alternating(node: t.Sum, first: int, frame: Frame) -> Number:
    """With the body written as A + (-1)^k B, so that no two balls have to cancel."""
    k, sigma = node.var, t.fresh(False, node, node.body)
    far, signs = Asymptotics(frame, k, 16, 3), {}
    for part in t.walk(node.body):
        if not (isinstance(part, t.Pow) and k in part.exp.free and part.free - {k} <= node.free):
            continue
        if k not in part.base.free and frame.get(part.base) < 0:
            slope, shift = far.linear(far.of(part.exp))
            size = t.Neg(part.base) ** part.exp * (-1) ** (shift % 2)
            signs[part] = sigma * size if slope % 2 else size
    steady, swinging = [], []
    for outer, inner in products(t.substitute(node.body, signs), k, sigma):
        even, odd = (t.substitute(outer, {sigma: t.number(sign)}) for sign in (1, -1))
        steady.append((even + odd) / 2 * inner)
        swinging.append((even - odd) / 2 * inner)
    return _series(node, node.body, first, frame, (t.total(steady), t.total(swinging)))


def _paired(node: t.Sum, first: int, frame: Frame) -> Number:
    """An alternating series converges if its terms tend to zero and their sums in pairs converge."""
    k = node.var
    even, odd = (t.instance(node, 2 * k + (first + i)) for i in (0, 1))
    size, endless = tending(node, even, k, frame)
    size = ball(size + endless)
    if not size.contains(0):
        raise Undefined("the series diverges: its terms do not tend to zero")
    if not size.is_zero():
        raise OutOfReach("the terms of the series could not be shown to tend to zero")
    return _series(node, even + odd, 0, frame)


def _truncated(node: t.Sum, first: int, frame: Frame, reason: OutOfReach) -> Number:
    """An estimate, where the terms have become negligible and stay so. Laws have terms that rise again."""
    if calls(node.body) & PROCESS_LAWS.keys():
        raise reason
    size = t.Call("Abs", (node.body,))
    for count in (32, 64, 128, 256, 512):
        middle, last = t.number(first + count // 2), t.number(first + count)
        total = ball(frame.get(t.Sum(node.body, node.var, t.number(first), last)))
        late = ball(frame.get(t.Sum(size, node.var, middle, last)))
        if late < abs(total) * 2.0 ** -min(ctx.prec - 40, 100):
            frame.run.estimates.add(TRUNCATION)
            return total + arb(0, late.upper())
    raise reason


def limit(node: t.Limit, frame: Frame) -> Number:
    x = node.var
    if x not in node.body.free:
        return frame.get(node.body)
    if node.to in INFINITE:
        return _limit(node, node.body if node.to is OO else t.instance(node, -x), x, frame)
    if x.integer:
        return frame.bind(x, frame.get(node.to)).get(node.body)
    if (value := by_continuity(node.body, x, frame.get(node.to), frame)) is not None:
        return value
    u, found = t.fresh(False, node, node.body), []
    for side, end in approach.sides(node).items():
        if end is None or arithmetic.sign(frame.get(node.to) - arithmetic.rational(end)):
            try:
                found.append(tending(node, approaching(node.body, x, node.to, side, u), u, frame))
            except Undefined as reason:  # this side lies outside the formula's domain
                outside = reason
    if not found:
        raise outside
    return agreed(node, found, frame)


def by_continuity(body: Expr, x: Sym, end: Number, frame: Frame) -> Number | None:
    """The value at `end`, if the formula is defined around it and has no jump there."""
    used = calls(body)
    try:
        around = ball(frame.bind(x, ball(end) + arb(0, 2.0**-60)).get(body))
        if "floor" in used or (used & PROCESS_LAWS.keys() and around.rel_one_accuracy_bits() < 30):
            return None
        return frame.bind(x, end).get(body)
    except NoValue:
        return None


def approaching(body: Expr, x: Sym, end: Expr, side: int, u: Sym) -> Expr:
    """`body` at x = end + side/u. Its distance from the end is written 1/u, so that nothing has to cancel."""
    gap = 1 / u if side > 0 else -(1 / u)
    distances: dict[Expr, Expr] = {} if x in end.free else {x - end: gap, t.Add((end, -x)): -gap}
    return t.substitute(body, {**distances, x: gap if end is t.ZERO else end + gap})


def _limit(node: Expr, body: Expr, x: Sym, frame: Frame, split: bool = True) -> Number:
    """The limit of `body` as x tends to oo."""

    def attempt(start: int, order: int) -> tuple[Number, bool]:
        far = Asymptotics(frame, x, start, order)
        f = far.of(body)
        value, sign = limit_of(far.tail, f)
        if sign:
            raise Infinite(node, sign)
        if f.error and f.error[0] == UNIT and calls(body) & _WAVERING and not f.error[1].is_exact():
            raise Imprecise("the limit may not exist")
        return value, False

    with suppress(Imprecise, OutOfReach):  # the leading terms often give it exactly
        if type(value := attempt(16, 1)[0]) is fmpq:
            return value
    try:
        return _closer(node, frame, attempt, chain(stages(1 << 14), far_stages()))
    except Alternating:
        if not split:
            raise
        halves = [tending(node, t.substitute(body, {x: 2 * x + i}), x, frame) for i in (0, 1)]
        return agreed(node, halves, frame)


def tending(node: Expr, body: Expr, x: Sym, frame: Frame) -> tuple[Number, int]:
    """The limit of `body` as x tends to oo, and 0; or else 0, and the sign of an infinite limit."""
    try:
        return _limit(node, body, x, frame, False), 0
    except Infinite as endless:
        if endless.node is not node:
            raise
        return ZERO, endless.sign


def agreed(node: Expr, found: list[tuple[Number, int]], frame: Frame) -> Number:
    """The common limit along one or two ways to the end."""
    (one, sign), (two, other) = found[0], found[-1]
    if sign != other or not ball(one).overlaps(ball(two)):
        raise Undefined(f"the {noun(node)} does not exist")
    if sign:
        raise Infinite(node, sign)
    if len(found) > 1 and not one == two:  # noqa: SIM201
        frame.run.estimates.add("taking two limits that agree to every digit as equal")
        return arithmetic.between(one, two)
    return one
