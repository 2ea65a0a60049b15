"""Sets of edits, arranged for evaluation as arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.formula import tree as t
from symrep.formula.tree import Node, Sym
from symrep.repair.rewriting import Action, Edit, Op, rewritten
from symrep.repair.sites import Document, Site

Array = np.ndarray[Any, Any]

_EFFECTS = {
    Op.TIMES: np.multiply,
    Op.OVER: np.divide,
    Op.PLUS: np.add,
    Op.MINUS: np.subtract,
    Op.BECOME: lambda _, operand: operand,
    Op.NEGATE: lambda value, _: -value,
    Op.INVERT: lambda value, _: 1 / value,
    Op.SQUARE: lambda value, _: value * value,
}


@dataclass
class Touch:
    """The `rows` of a batch that do one thing at one site, each with its `choice` of the `operands`."""

    size: int
    op: Op
    rows: Array
    operands: list[Node]
    choice: Array
    #: If these edits come last in their rows: the batch's coefficients, which multiply the operands.
    coefficients: Array | None

    def apply(self, values: Array, operands: list[Any]) -> None:
        chosen = np.array(operands, dtype=float)[self.choice]
        if self.coefficients is not None:
            chosen *= self.coefficients[self.rows]
        values[self.rows] = _EFFECTS[self.op](values[self.rows], chosen)  # type: ignore[operator]


@dataclass
class Batch:
    """Variants of a document. `live` are the sites whose value is not the same in all of them."""

    size: int
    touches: dict[Site, list[Touch]]
    live: set[Site]
    coefficients: Array
    #: For each definition, and "" for the statement, the symbols that edits bring into it.
    brought: dict[str, set[Sym]]


class Catalogue:
    """Numbered edits. A variant is a row of their numbers."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.edits: list[Edit] = []
        self.costs: Array = np.zeros(0)
        self._numbers = {site: number for number, site in enumerate(document.sites)}
        self._operands: dict[Node, int] = {}
        self._effects: Array = np.zeros((0, 3), dtype=np.int64)  # the edit, its site and operation, operand
        self._callers: dict[str, list[Site]] = defaultdict(list)
        for site in document.sites:
            if isinstance(site.node, t.Apply) and site.host is site:
                self._callers[site.node.name].append(site)

    def add(self, edits: Sequence[Edit]) -> Array:
        """Take in more edits, and return a row for each."""
        first, operands = len(self.edits), self._operands
        effects = [
            (number, self._numbers[site] * len(Op) + op, operands.setdefault(operand, len(operands)))
            for number, edit in enumerate(edits, first)
            for site, op, operand in _at_hosts(edit.actions)
        ]
        self.edits += edits
        self.costs = np.append(self.costs, [edit.cost for edit in edits])
        self._effects = np.concatenate((self._effects, np.array(effects, dtype=np.int64).reshape(-1, 3)))
        return np.arange(first, len(self.edits)).reshape(-1, 1)

    def of(self, row: Iterable[int]) -> tuple[Edit, ...]:
        return tuple(self.edits[number] for number in row)

    def cost(self, rows: Array) -> Array:
        return np.round(self.costs[rows].sum(axis=1), 6)  # type: ignore[no-any-return]

    def cheapest(self, rows: Array, most: int) -> Array:
        return rows[np.argsort(self.cost(rows), kind="stable")[:most]]

    def batch(self, rows: Array, scaled: bool = False) -> Batch:
        """If `scaled`, the operand of each row's last edit is multiplied by the row's coefficient."""
        batch = Batch(len(rows), defaultdict(list), set(), np.ones(len(rows)), defaultdict(set))
        starts = np.searchsorted(self._effects[:, 0], np.arange(len(self.edits) + 1))
        operands = list(self._operands)
        for column, numbers in enumerate(rows.T, 1):
            counts = starts[numbers + 1] - starts[numbers]
            row = np.repeat(np.arange(len(rows)), counts)
            effect = np.arange(len(row)) + (starts[numbers + 1] - np.cumsum(counts))[row]
            places = self._effects[effect, 1]
            order = np.argsort(places.astype(np.min_scalar_type(places.max(initial=0))), kind="stable")
            coefficients = batch.coefficients if scaled and column == rows.shape[1] else None
            for group in np.split(order, np.flatnonzero(np.diff(places[order])) + 1) if len(row) else ():
                site, op = divmod(int(places[group[0]]), len(Op))
                used = self._effects[effect[group], 2]
                distinct = np.flatnonzero(np.bincount(used))
                chosen = [operands[number] for number in distinct.tolist()]
                touch = Touch(
                    len(rows), Op(op), row[group], chosen, distinct.searchsorted(used), coefficients
                )
                batch.touches[self.document.sites[site]].append(touch)
                batch.brought[self.document.sites[site].owner].update(*(x.free for x in chosen))
        todo = list(batch.touches)
        while todo:
            if (holder := todo.pop()) not in batch.live:
                batch.live.add(holder)
                todo += [holder.parent] if holder.parent else self._callers[holder.owner]
        return batch


def _at_hosts(actions: Sequence[Action]) -> Iterator[Action]:
    """The same change of value, by operations on values alone."""
    hosts: dict[Site, None] = {}
    for action in actions:
        if action.site.host is not action.site:
            hosts[action.site.host] = None
        else:
            yield action._replace(op=Op.BECOME) if action.op is Op.DROP else action
    for host in hosts:
        yield Action(host, Op.BECOME, rewritten(host, actions).node)
