"""Finite sums and products, carried from one upper limit to the next so that a table costs O(N)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate, islice
from operator import add, mul, sub
from typing import Any

from flint import arb, ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.limits import RANGE_LENGTH
from symrep.numeric.asymptotics.separation import separated
from symrep.numeric.balls.arithmetic import ONE, ZERO, Number, divide, size, whole
from symrep.numeric.balls.bindings import BLOCK, Frame, each
from symrep.numeric.balls.errors import NoValue, OutOfReach, TooManyTerms


class Partials:
    """The partial sums or products of one summand from one lower limit. Only the latest are kept."""

    def __init__(self, node: t.Sum | t.Product, first: int) -> None:
        self.body, self.var, self.first = node.body, node.var, first
        self.operation: Callable[[Number, Number], Number] = add if isinstance(node, t.Sum) else mul
        self.window = 4 * BLOCK
        self.dropped = 0
        self.values: list[Number] = [ZERO if self.operation is add else ONE]
        self.empty = self.values[0]
        self.failure: NoValue | None = None  # why there is no next term

    def upto(self, limits: Sequence[int], frame: Frame) -> list[Number]:
        """The value for each upper limit. `frame` binds the summand's other symbols."""
        before = self.first - 1
        most = max(limits) - before
        if most > RANGE_LENGTH:
            raise OutOfReach(f"a range has more than {RANGE_LENGTH:,} terms, which is the limit")
        if isinstance(limits, range) and limits.step == 1 and limits[0] > before and len(limits) <= BLOCK:
            self._reach(limits[0] - before, most, frame)
            self._reach(most, most, frame)
            return self.values[most - len(limits) + 1 - self.dropped : most + 1 - self.dropped]
        found = []
        for limit in limits:
            count = limit - before
            if count <= 0:
                found.append(self.empty)
                continue
            if not 0 <= count - self.dropped < len(self.values):
                self._reach(count, most, frame)
            found.append(self.values[count - self.dropped])
        return found

    def _reach(self, count: int, most: int, frame: Frame) -> None:
        if count < self.dropped:
            self.window *= 4
            self.dropped, self.values, self.failure = 0, [self.empty], None
        while (done := self.dropped + len(self.values) - 1) < count:
            if self.failure:
                raise self.failure.with_traceback(None)
            if len(self.values) > 2 * self.window:
                del self.values[: self.window]
                self.dropped += self.window
            indices = range(self.first + done, self.first + min(most, done + BLOCK))
            frame.run.spend(len(indices))
            before = frame.run.terms_left
            if self._failure(indices, frame):
                singly = (self._failure(range(index, index + 1), frame) for index in indices)
                self.failure = next(filter(None, singly), None)
            elif done:
                frame.run.expect((before - frame.run.terms_left) * ((count - done) // BLOCK - 1) // 2)

    def _failure(self, indices: range, frame: Frame) -> NoValue | None:
        """Append terms, or say why one of them has no value."""
        try:
            self._append(indices, frame)
        except TooManyTerms:
            raise
        except NoValue as reason:
            return reason
        return None

    def _append(self, indices: range, frame: Frame) -> None:
        terms = frame.bind(self.var, indices).get(self.body)
        if type(terms) is not list:
            terms = [terms] * len(indices)
        last = self.values[-1]
        if type(last) is fmpq and not frame.run.exact:
            last = arb(last)
        if type(last) is not fmpq:
            self.values += islice(accumulate(terms, self.operation, initial=last), 1, None)
            return
        for term in terms:
            last = self.operation(last, term)
            if type(last) is fmpq and size(last) > frame.run.budget:
                last = arb(last)
            self.values.append(last)


def finite(node: t.Sum | t.Product, frame: Frame) -> Any:
    """A sum or product between finite limits."""
    owner = frame.owner(node.body.free - {node.var})
    if isinstance(node, t.Sum) and owner.var in node.lo.free | node.hi.free:
        apart = separated(node, owner.var)
        if apart is not None:
            with suppress(NoValue):  # the parts may be undefined where the sum is not
                return frame.get(apart)
    if owner.is_column:
        return frame.singly(node)
    if frame.owner(node.lo.free | {owner.var} if owner.var else node.lo.free) is not owner:
        return each(partial(_moving, node, owner), frame.get(node.lo), frame.get(node.hi))
    first, last = _limit(frame.get(node.lo)), frame.progression(node.hi) or each(_limit, frame.get(node.hi))
    partials = _kept(node, owner, first, first)
    return partials.upto([last], owner)[0] if type(last) is int else partials.upto(last, owner)


def _limit(value: Number) -> int:
    return whole(value, "a limit of a sum or product")


def _kept(node: t.Sum | t.Product, owner: Frame, first: int, label: object) -> Partials:
    key = (type(node), node.body, node.var, label)
    if key not in owner.kept or owner.kept[key].first > first:
        owner.kept[key] = Partials(node, first)
    partials: Partials = owner.kept[key]
    return partials


def _moving(node: t.Sum | t.Product, owner: Frame, lo: Number, hi: Number) -> Number:
    """With a lower limit that moves too: the difference of two partial sums, unless that loses digits."""
    first, last = _limit(lo), _limit(hi)
    if last - first > 16:
        with suppress(NoValue):
            before, through = _kept(node, owner, first, "moving").upto([first - 1, last], owner)
            value = (sub if isinstance(node, t.Sum) else divide)(through, before)
            if type(value) is fmpq or value.rel_accuracy_bits() > ctx.prec - 30:
                return value
    return Partials(node, first).upto([last], owner)[0]
