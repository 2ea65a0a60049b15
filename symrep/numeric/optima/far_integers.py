"""Branch and bound over the integers beyond a window, for a formula that has values between them too."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from symrep.formula.tree import Sym
from symrep.numeric.balls import clock
from symrep.numeric.balls.arithmetic import Number
from symrep.numeric.balls.errors import NoValue, Undefined
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.optima.candidates import Candidate, Field
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.range_pieces import Cut, Line, Piece
from symrep.numeric.statements import truth

_MOST_PIECES, _FURTHEST = 1500, 2**100


def exclude_beyond(
    f: Evaluator,
    n: Sym,
    side: int,
    start: int,
    constraints: Constraints,
    field: Field,
    is_closed: Callable[[int], bool],
) -> bool:
    """Whether each integer with `side` * n > `start` is made a candidate, or shown to be worse than one.

    `is_closed` says that of all those from some size on, if it can.
    """
    line = Line(f, n, {})
    close: list[tuple[Candidate, Number]] = []

    def between(low: int, high: int | None) -> Piece:
        ends = [None if size is None else line.place(fmpq(side * size)) for size in (low, high)][::side]
        return Piece(line, ends[0], ends[1], {})

    def compare(size: int) -> bool:
        candidate = Candidate(f, {n: side * size})
        if not (allowed := constraints.allow(candidate.at)):
            return allowed is not None
        try:
            value = candidate.value()
        except NoValue as reason:
            return isinstance(reason, Undefined)
        if value < field.bound and all(value < other for _, other in field.contenders):
            field.enter(candidate, value)
        else:  # it matters only to a proof
            close.append((candidate, value))
        return True

    try:
        between(start, start + 2).range(f.formula)
    except NoValue:
        return False
    todo: deque[tuple[int, int | None]] = deque([(start, None)])
    for _ in range(_MOST_PIECES):
        clock.check()
        low, high = todo.popleft()
        empty = high == low + 1 or (high is None and is_closed(low))
        if not empty and not _is_excluded(between(low, high), constraints, field):
            middle = 4 * low if high is None else (low + high) // 2
            if middle > _FURTHEST or not compare(middle):
                return False
            todo += ((low, middle), (middle, high))
        if not todo:
            for candidate, value in close:
                field.enter(candidate, value)
            return not line.frame.run.estimates
    return False


def _is_excluded(piece: Piece, constraints: Constraints, field: Field) -> bool:
    formula = piece.line.f.formula
    if truth(constraints.rule, lambda part: False if piece.rules_out(part) else None) is False:
        return True
    with suppress(NoValue, Cut):
        if piece.range(formula).lo > field.bound:
            return True
        return bool(piece.centred(piece.smooth(formula), 2).lo > field.bound)
    return False
