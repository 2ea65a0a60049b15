"""Where values are remembered during an evaluation.

A frame binds one variable, to a number or to a column (a list) of numbers. A formula is evaluated in the
innermost frame that binds one of its symbols, and remembered there. So a constant is computed once, a part
that depends only on T once for each T, and a part that depends on N for a whole column of N at a time.
Only an innermost frame holds a column.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import repeat
from typing import Any

from flint import acb, arb, ctx, fmpq

from symrep.formula.limits import RANGE_LENGTH
from symrep.formula.linear import constant
from symrep.formula.tree import Add, Expr, Node, Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number, ball
from symrep.numeric.balls.clock import meter
from symrep.numeric.balls.errors import NoValue, TooManyTerms

#: How many values of a variable are evaluated together.
BLOCK = 512


@dataclass
class Run:
    """What the frames of one evaluation, at one precision, have in common."""

    rules: Mapping[type, Callable[[Any, Frame], Any]]
    #: Whether sums and powers are kept rational, which is slower but can show a zero or a tie.
    exact: bool = False
    #: The methods used so far whose error is estimated and not bounded.
    estimates: set[str] = field(default_factory=set)
    #: Whether a tail was taken as far as it can be, so that more precision is of no use.
    exhausted: bool = False
    terms_left: int = 0

    @property
    def budget(self) -> int:
        return 1 << 18 if self.exact else 256

    def allow(self, points: int) -> None:
        self.terms_left = 10 * RANGE_LENGTH * points

    def spend(self, terms: int) -> None:
        self.terms_left -= terms
        self.expect(0)

    def expect(self, terms: int) -> None:
        if terms > self.terms_left:
            raise TooManyTerms(
                f"the sums have more than {10 * RANGE_LENGTH:,} terms in all, which is the limit"
            )


class Frame:
    __slots__ = ("kept", "memo", "parent", "run", "steps", "var")

    def __init__(self, run: Run, parent: Frame | None = None, var: Sym | None = None) -> None:
        self.run, self.parent, self.var = run, parent, var
        self.memo: dict[Node, Any] = {}
        #: Work that later values build on, such as partial sums.
        self.kept: dict[Any, Any] = {}
        #: The column, if it was given as a range. It is written out only if it is needed.
        self.steps: range | None = None

    def bind(self, var: Sym, value: Any) -> Frame:
        clock.check()
        inner = Frame(self.run, self, var)
        if type(value) is range:
            inner.steps = value
        else:
            inner.memo[var] = value
        return inner

    def get(self, node: Node) -> Any:
        """The value of `node`: a column if it depends on this frame's column, and else a number."""
        value = self.memo.get(node)
        if value is None:
            if self.parent is not None and self.var not in node.free:
                return self.parent.get(node)
            value = self.memo[node] = self.run.rules[type(node)](node, self)
            meter.work += len(value) if type(value) is list else 8
        return value

    def attempt(self, node: Expr, var: Sym, value: Number) -> Number:
        """A ball for `node` at one value of `var`. With no value it is nan, which fails every comparison."""
        try:
            return ball(self.bind(var, value).get(node))
        except NoValue:
            return arb.nan()

    def owner(self, symbols: frozenset[Sym]) -> Frame:
        """The innermost frame that binds one of `symbols`, or else the outermost of all."""
        frame = self
        while frame.parent is not None and frame.var not in symbols:
            frame = frame.parent
        return frame

    @property
    def is_column(self) -> bool:
        return self.var is not None and (self.steps is not None or type(self.memo[self.var]) is list)

    def progression(self, node: Expr) -> range | None:
        """The column of `node` if it is this frame's range moved by an integer, as N - 1 is."""
        steps = self.steps
        if steps is None or self.var is None or (shift := _shift(node, self.var)) is None:
            return None
        return range(steps.start + shift, steps.stop + shift, steps.step)

    def singly(self, node: Node) -> list[Number]:
        """The column of `node`, computed one value at a time."""
        assert self.parent is not None and self.var is not None
        points, found = self.get(self.var), []
        for value in points:
            before = self.run.terms_left
            found.append(self.parent.bind(self.var, value).get(node))
            if len(found) == 2:  # the first may have done work that the others share
                self.run.expect((before - self.run.terms_left) * (len(points) - 2) // 2)
        return found

    def accuracy(self, symbols: frozenset[Sym]) -> int:
        """How many bits it is worth asking of a function of `symbols`: few, if they are wide balls."""
        balls = [value for value in map(self.get, symbols) if type(value) is not fmpq]
        if any(type(value) is acb for value in balls):
            return 0
        return max(0, min([ctx.prec, *(value.rel_accuracy_bits() for value in balls)]))


@lru_cache(maxsize=1024)
def _shift(node: Expr, var: Sym) -> int | None:
    terms = node.terms if isinstance(node, Add) else (node,)
    moving = [term for term in terms if term.free]
    constants = [constant(term) for term in terms if not term.free]
    if len(moving) != 1 or not all(c is not None and c.denominator == 1 for c in constants):
        return None
    inner = 0 if moving[0] is var else _shift(moving[0], var) if isinstance(moving[0], Add) else None
    return None if inner is None else inner + sum(int(c or 0) for c in constants)


def spread(*values: Any) -> list[Iterator[Number] | list[Number]]:
    """Arguments for `map`: a number is repeated, as a ball if it is to meet a column of balls."""
    inexact = any(type(value) is list and type(value[-1]) is arb for value in values)
    return [
        value if type(value) is list else repeat(arb(value) if inexact and type(value) is fmpq else value)
        for value in values
    ]


def combine(operation: Callable[[Number, Number], Number], x: Any, y: Any) -> Any:
    """An arithmetic operation on numbers or columns."""
    if type(x) is list or type(y) is list:
        return list(map(operation, *spread(x, y)))
    return operation(x, y)


def each(function: Callable[..., Number], *args: Any) -> Any:
    """Any function of numbers or columns. Exact arguments stay exact."""
    if any(type(arg) is list for arg in args):
        return list(map(function, *(arg if type(arg) is list else repeat(arg) for arg in args)))
    return function(*args)
