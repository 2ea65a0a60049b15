"""Exact linear feasibility. It is written out, and not left to Z3, so that proofs come out short and the
same on every run, and need no solver."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

Vector = Mapping[Hashable, Fraction]
_TARGET = -1
_MOST_PIVOTS = 400


def combination(
    columns: Sequence[Vector], target: Vector, tick: Callable[[int], None]
) -> dict[int, Fraction] | None:
    """Weights >= 0, by column, that add the columns up to `target`. Earlier columns are preferred."""
    table: dict[Hashable, dict[int, Any]] = {}
    for place, vector in (*enumerate(columns), (_TARGET, target)):
        for key, value in vector.items():
            way = -1 if target.get(key, 0) < 0 else 1
            table.setdefault(key, {})[place] = fmpq(way * value.numerator, value.denominator)
    rows = list(table.values())
    basis: list[int | None] = [None] * len(rows)  # None is a row's own artificial variable
    cost: dict[int, Any] = {}
    for row in rows:
        _subtract(cost, row, fmpq(-1))
    for _ in range(_MOST_PIVOTS):
        tick(1 + len(cost) // 20)
        if not cost.get(_TARGET):
            weights = ((place, row.get(_TARGET)) for place, row in zip(basis, rows, strict=True))
            return {i: Fraction(int(x.p), int(x.q)) for i, x in weights if i is not None and x}
        entering = min((place for place, gain in cost.items() if gain > 0 and place != _TARGET), default=None)
        if entering is None:
            break
        leaving = min(
            (i for i, row in enumerate(rows) if row.get(entering, 0) > 0),
            key=lambda i: (rows[i].get(_TARGET, 0) / rows[i][entering], basis[i] is not None, basis[i] or 0),
        )
        scale = rows[leaving][entering]
        pivot = rows[leaving] = {place: value / scale for place, value in rows[leaving].items()}
        basis[leaving] = entering
        for row in (*rows, cost):
            if row is not pivot and entering in row:
                _subtract(row, pivot, row[entering])
    return None


def _subtract(row: dict[int, Any], other: dict[int, Any], times: Any) -> None:
    for place, value in other.items():
        if left := row.get(place, 0) - times * value:
            row[place] = left
        else:
            del row[place]
