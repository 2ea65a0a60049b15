"""Evaluation that raises its precision until the answer is certain, or says that it cannot be."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from flint import ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.limits import PRECISION
from symrep.formula.theory import Theory
from symrep.formula.tree import INFINITE, OO, Expr, N, Operand, Prop, Sym
from symrep.numeric.balls import arithmetic
from symrep.numeric.balls.arithmetic import Number
from symrep.numeric.balls.bindings import BLOCK, Frame
from symrep.numeric.balls.clock import meter
from symrep.numeric.balls.errors import Imprecise, Infinite, NoValue, OutOfReach, Undefined
from symrep.numeric.balls.value import Rounding, Value, failed, significant
from symrep.numeric.contents import is_costly, laws
from symrep.numeric.evaluation.interpreter import outermost
from symrep.numeric.statements import joined, meets, truth

Answer = TypeVar("Answer")
Values = Mapping[Sym, Operand]
#: Takes a number and the estimating methods behind it. It gives None to ask for a narrower ball.
Judge = Callable[[Number, set[str]], Answer | None]
_NONE = Sym("_")
_MOST_BITS = 1 << 16
#: The precision is not raised again after an attempt with this much counted work for each point.
_PATIENCE = 12_000_000


class MissingValues(InputError):
    """A formula has symbols that were given no value."""


class EstimateWarning(UserWarning):
    """A result is an estimate, whose error is not proved."""


def accurate(bits: int) -> Callable[[Number, set[str]], Number | None]:
    """A judge that accepts a number good to so many bits, or an estimate with a warning."""

    def judge(x: Number, estimates: set[str]) -> Number | None:
        if estimates:
            warnings.warn(f"an estimate by {' and '.join(sorted(estimates))}", EstimateWarning, stacklevel=2)
        return x if estimates or type(x) is fmpq or x.rel_accuracy_bits() >= bits else None

    return judge


def bits_for(digits: int) -> int:
    if not 1 <= digits <= PRECISION:
        raise InputError(f"the number of digits must be from 1 to {PRECISION:,}, which is the limit")
    return 64 * math.ceil((digits * math.log2(10) + 40) / 64)


def resolved(theory: Theory, values: Values) -> dict[Sym, Expr]:
    """Values that may mention definitions and one another, written out."""
    given = {symbol: theory.expand(t.expression(value)) for symbol, value in values.items()}
    uses = {symbol: used for symbol, value in given.items() if (used := value.free & given.keys())}
    try:
        for symbol in TopologicalSorter(uses).static_order() if uses else ():
            if symbol in uses:
                given[symbol] = t.substitute(given[symbol], {used: given[used] for used in uses[symbol]})
    except CycleError as error:
        raise InputError(f"circular values: {' -> '.join(map(str, error.args[1][::-1]))}") from None
    return given


def closed(node: N, theory: Theory, values: Values) -> N:
    """`node` with its definitions written out and the values put in. A value of oo means the limit."""
    given = resolved(theory, values)
    endless = {symbol: given.pop(symbol) for symbol in list(given) if given[symbol] in INFINITE}
    result: Any = t.substitute(theory.expand(node), given)
    for symbol in sorted(endless, key=lambda symbol: (symbol.integer, symbol.name)):
        if symbol in result.free and isinstance(result, Expr):
            result = in_the_limit(result, symbol, endless[symbol])
    return result  # type: ignore[no-any-return]


def in_the_limit(formula: Expr, symbol: Sym, end: Expr = OO) -> Expr:
    """The limit of `formula`. Laws, which have a value at oo, take that where nothing else is needed."""
    uses = sum(child is symbol for node in t.walk(formula) for child in node.children)
    if end is OO and (found := laws(formula)) and uses == sum(law.args[1] is symbol for law in found):
        return t.substitute(formula, {symbol: end})
    return t.Limit(formula, symbol, end)


class Evaluator:
    """One formula, for any number of points. It keeps its partial sums, so keep it for all of them."""

    def __init__(self, formula: Expr, theory: Theory | None = None, values: Values | None = None) -> None:
        self.formula = closed(formula, theory or Theory(), values or {})
        for part in t.walk(self.formula):
            if isinstance(part, t.Apply):
                raise InputError(f"'{part.name}' is an unknown function, so it has no values; define it")
        self.costly = is_costly(self.formula)
        self._frames: dict[tuple[int, bool], list[Frame]] = {}

    def require(self, given: Sequence[Sym] | Mapping[Sym, Any]) -> None:
        """Refuse to go on unless these symbols are all that the formula needs."""
        missing = sorted(symbol.name for symbol in self.formula.free if symbol not in given)
        if missing:
            raise MissingValues(f"no value is given for {', '.join(missing)}")

    def value(self, at: Values | None = None, digits: int = 15) -> Value:
        """The value at one point, to so many significant digits."""
        return next(self.column(at or {}, _NONE, [0], digits))

    def column(self, at: Values, symbol: Sym, points: Sequence[Any], digits: int = 15) -> Iterator[Value]:
        """The values as `symbol` runs through rational `points`."""
        answers = self.settle_each(at, symbol, points, Rounding(digits), bits_for(digits))
        return (failed(x) if isinstance(x, NoValue) else x for x in answers)

    def frame(self, at: Mapping[Sym, Any], exact: bool = False) -> Frame:
        """A frame for the current precision, which keeps all that does not depend on a changed value."""
        chain = self._frames.setdefault((ctx.prec, exact), [])
        if not chain:
            chain.append(outermost(exact))
        for depth, (symbol, given) in enumerate(at.items(), 1):
            value = arithmetic.rational(given) if isinstance(given, int | Fraction) else given
            old = chain[depth].memo[symbol] if depth < len(chain) and chain[depth].var is symbol else None
            if not (old is value or (type(old) is type(value) and old == value)):
                chain[depth:] = [chain[depth - 1].bind(symbol, value)]
        chain[0].run.allow(1)
        return chain[len(at)]

    def settle(self, at: Mapping[Sym, Any], judge: Judge[Answer], bits: int = 64) -> Answer | NoValue:
        """What `judge` makes of the value, as soon as the ball is narrow enough for it."""
        return next(self.settle_each(at, _NONE, [0], judge, bits))

    def settle_each(
        self, at: Mapping[Sym, Any], symbol: Sym, points: Sequence[Any], judge: Judge[Answer], bits: int = 64
    ) -> Iterator[Answer | NoValue]:
        """`points` are rational. A value in `at` may also be a formula, where oo means the limit."""
        formulas = {x: value for x, value in at.items() if isinstance(value, Expr)}
        f = Evaluator(self.formula, values=formulas) if formulas else self
        at = {x: value for x, value in at.items() if x not in formulas}
        f.require([*at, symbol])
        step = 8 if f.costly else BLOCK
        for start in range(0, len(points), step):
            yield from f._settle_block(at, symbol, points[start : start + step], judge, bits)

    def _settle_block(
        self, at: Mapping[Sym, Any], symbol: Sym, points: Sequence[Any], judge: Judge[Answer], bits: int
    ) -> list[Answer | NoValue]:
        answers: list[Any] = [None] * len(points)
        pending: Sequence[int] = range(len(points))
        for precision, exact in self.attempts(bits):
            unsettled = []
            with ctx.workprec(precision):
                frame = self.frame(at, exact)
                chosen = points if len(pending) == len(points) else [points[i] for i in pending]
                estimates, began = frame.run.estimates, meter.work
                for i, x in zip(pending, self.numbers(frame, symbol, chosen), strict=True):
                    answer = x if isinstance(x, NoValue) else judge(x, estimates)
                    if answer is None or isinstance(answer, Imprecise):
                        answer = answer or _too_wide(x, bits)
                        unsettled.append(i)
                    answers[i] = answer
            slow = (meter.work - began) * (1 + (precision / 1024) ** 1.6) > _PATIENCE * len(pending)
            if not (pending := unsettled) or estimates or frame.run.exhausted or slow:
                break
        return answers

    def attempts(self, bits: int) -> Iterator[tuple[int, bool]]:
        """Precisions to try in turn, and whether to keep rationals exact."""
        yield from ((bits, False), (2 * bits, False), (4 * bits, False), (4 * bits, True))
        bits *= 8
        while bits <= (1200 if self.costly else _MOST_BITS):
            yield bits, False
            bits *= 2

    def numbers(self, frame: Frame, symbol: Sym, points: Sequence[Any]) -> list[Number | NoValue]:
        """One attempt at a column. A point that fails does not take the others with it."""
        frame.run.allow(len(points))
        is_range = type(points) is range and len(points) > 1
        column = points if is_range else list(map(arithmetic.rational, points))
        try:
            found = frame.bind(symbol, column if len(points) > 1 else column[0]).get(self.formula)
        except RecursionError:
            found = OutOfReach("the formula is nested too deeply")
        except NoValue as reason:
            if len(points) > 1 and symbol in self.formula.free:
                half = len(points) // 2
                return self.numbers(frame, symbol, points[:half]) + self.numbers(frame, symbol, points[half:])
            found = reason.with_traceback(None)
            if isinstance(reason, Infinite) and reason.node is not self.formula:
                found = Undefined(str(reason))
            if isinstance(reason, Undefined) and frame.run.estimates:
                found = OutOfReach(f"by an estimate, and so without proof: {reason}")
        return found if type(found) is list else [found] * len(points)


def _too_wide(x: Number, bits: int) -> Imprecise:
    x = arithmetic.ball(x)
    if x.contains(0):
        bound = significant(x.abs_upper() * 1.1, 2)
        return Imprecise(f"it is smaller in size than {bound}, but cannot be shown to be exactly zero")
    if x.rel_accuracy_bits() > bits:
        return Imprecise("it cannot be told from a point at which the rounding changes")
    return Imprecise(f"only about {max(0, int(0.3 * x.rel_accuracy_bits()))} digits could be made certain")


def holds(statement: Prop, theory: Theory, values: Values) -> bool | None:
    """Whether comparisons joined by connectives hold at `values`; None if that cannot be decided."""

    def judge(x: Number, estimates: set[str]) -> int | None:
        return None if estimates else arithmetic.certain_sign(x)

    def test(part: t.Compare) -> bool | None:
        if part.free or part.applied:
            return None
        same = part.lhs is part.rhs  # their balls would not cancel, so one only has to have a value
        sign = Evaluator(part.lhs if same else part.lhs - part.rhs).settle({}, judge)
        return None if isinstance(sign, NoValue) else meets(part, 0 if same else sign)

    return truth(joined(closed(statement, theory, values)), test)
