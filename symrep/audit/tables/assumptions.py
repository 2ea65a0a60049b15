"""Parameter values that break a file's own assumptions or declarations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.evaluation.certified import closed, holds, resolved


@dataclass(frozen=True)
class Broken:
    """An assumption that fails `at` the values of its symbols, in these `rows` of a table (from 0)."""

    assumption: Prop
    at: tuple[tuple[str, str], ...]
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        place = ", ".join(f"{name} = {value}" for name, value in self.at)
        return f"the assumption {self.assumption} fails" + f" at {place}" * bool(place)

    def as_json(self) -> dict[str, object]:
        return {"assumption": str(self.assumption), "at": dict(self.at), "rows": list(self.rows)}


def broken_assumptions(
    theory: Theory, assumptions: Sequence[Prop], points: Iterable[tuple[int, Mapping[Sym, Expr]]]
) -> tuple[Broken, ...]:
    """Each assumption that fails at some of the numbered `points`, with the first values at which it does."""
    truths: dict[Prop, bool | None] = {}
    found: dict[Prop, tuple[tuple[tuple[str, str], ...], dict[int, None]]] = {}
    for row, point in points:
        finite = {s: value for s, value in resolved(theory, point).items() if value not in (t.OO, -t.OO)}
        for assumption in (*(x for symbol in finite for x in _declared(symbol, theory)), *assumptions):
            needed = theory.expand(assumption).free & finite.keys()
            ground = closed(assumption, theory, {symbol: finite[symbol] for symbol in needed})
            if ground not in truths:
                truths[ground] = holds(ground, theory, {})
            if truths[ground] is False:
                at = tuple((symbol.name, str(point[symbol])) for symbol in point if symbol in needed)
                found.setdefault(assumption, (at, {}))[1][row] = None
    return tuple(Broken(assumption, at, tuple(rows)) for assumption, (at, rows) in found.items())


def _declared(symbol: Sym, theory: Theory) -> tuple[Prop, ...]:
    whole = (t.Compare("=", symbol, t.Call("floor", (symbol,))),) if symbol.integer else ()
    return (*whole, *theory.symbols[symbol.name].conditions(symbol))
