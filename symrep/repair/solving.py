"""A missing factor or term, solved for from the gap between two sides and then recognised.

At each site an unknown number is put in, and found at two points by rational interpolation, which is exact
when the site occurs once. The two numbers are looked up among the products of atoms: their logarithms are
sums, so products of up to four atoms are found by meeting in the middle of two sorted tables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.terms import fraction, negated, quotient, unsigned
from symrep.formula.tree import Expr
from symrep.repair.batches import Array, Catalogue
from symrep.repair.edits import COSTS, openings, weight
from symrep.repair.rewriting import Action, Edit, Op
from symrep.repair.sites import Site
from symrep.repair.variants import Probe
from symrep.repair.vocabulary import Vocabulary

_TOLERANCE = 2e-7
_BLEND = np.array([1, 0.37])  # makes one key of the logarithms at two points
_NUMBERS = tuple(map(t.number, (3, 4, 5, 6)))
_PAIRED = 24  # how many varying atoms a missing summand may have two of
_SHORT = 28  # how many atoms a product of four may draw its third and fourth from


def roots(gap: Callable[[Array], Array], start: Array, steps: int = 4) -> Array:
    """A zero of each entry of `gap`, sought from `start`, or nan where none is reached."""
    with np.errstate(all="ignore"):
        xs = [start, 0.61 * start, 1.37 * start]
        ys = [gap(x) for x in xs]
        best, least, scale = xs[0], np.abs(ys[0]), np.fmin(np.abs(ys[1] - ys[0]), np.abs(ys[2] - ys[0]))
        for _ in range(steps):
            (x1, x2, x3), (y1, y2, y3) = xs[-3:], ys[-3:]
            ratio = y1 * (y2 - y3) / (y3 * (y2 - y1))
            xs.append((x1 * (x2 - x3) - ratio * x3 * (x2 - x1)) / (x2 - x3 - ratio * (x2 - x1)))
            ys.append(gap(xs[-1]))
            better = np.abs(ys[-1]) < np.nan_to_num(least, nan=np.inf)
            best, least = np.where(better, xs[-1], best), np.where(better, np.abs(ys[-1]), least)
            if not np.any(np.isfinite(ys[-1]) & (least > 1e-11 * scale)):
                break
        return np.where(least <= 1e-6 * scale, best, np.nan)


def simplest(value: float, error: float) -> Expr | None:
    """The decimal or fraction with the fewest digits within `error` of `value`, if it has at most nine."""
    if not 1e-9 < abs(value) < 1e12:
        return None
    for count in range(1, 10):
        ratio = Fraction(value).limit_denominator(12)
        if ratio and len(str(abs(ratio.numerator))) < count and abs(ratio - value) <= error:
            return t.number(ratio)
        text = np.format_float_positional(abs(value), count, fractional=False, trim="-")
        if abs(float(text) - abs(value)) <= error:
            return t.Neg(t.Num(text)) if value < 0 else t.Num(text)
    return None


def digits(number: t.Node) -> int:
    """How many significant figures are written in `number`."""
    return sum(len(x.text.replace(".", "").strip("0")) for x in t.walk(number) if isinstance(x, t.Num))


class _Products:
    """The products and quotients of up to two atoms, by their values at two points."""

    def __init__(self, atoms: Sequence[Expr], values: Array) -> None:
        self.atoms = [t.ONE, *atoms, *atoms]
        self.signs = np.sign([1, *values[:, 0], *values[:, 0]])
        logs = np.log(np.abs(values))
        self.logs = np.concatenate(([[0, 0]], logs, -logs))
        weights = [weight(atom) + 0.05 for atom in atoms]
        self.weights = np.array([0, *weights, *(x + 0.05 for x in weights)])
        pairs = np.transpose(np.triu_indices(len(self.atoms)))
        short = (pairs > 0) & ((pairs - 1) % max(1, len(atoms)) < _SHORT)
        self.pairs, self.keys = self._distinct(pairs)
        self.starts = [pairs[:1], pairs[: len(self.atoms)], self._distinct(pairs[short.all(axis=1)])[0]]

    def _distinct(self, pairs: Array) -> tuple[Array, Array]:
        single = self.logs @ _BLEND
        pairs = pairs[np.argsort(self.weights[pairs[:, 0]] + self.weights[pairs[:, 1]], kind="stable")]
        keys, first = np.unique(np.round(single[pairs[:, 0]] + single[pairs[:, 1]], 9), return_index=True)
        return pairs[first], keys

    def matches(self, numbers: Array, most: int) -> Iterator[tuple[int, Expr, float]]:
        """For the `numbers` that are products of at most `most` atoms: the row, the product and its cost."""
        wanted = np.log(np.abs(numbers))
        todo = np.flatnonzero(np.isfinite(wanted).all(axis=1))
        for starts in self.starts[: most - 1]:
            rest = (wanted[todo] @ _BLEND)[:, None] - self.logs[starts].sum(axis=1) @ _BLEND
            places = np.minimum(self.keys.searchsorted(rest - _TOLERANCE), len(self.keys) - 1)
            row, start = np.nonzero(np.abs(self.keys[places] - rest) <= _TOLERANCE)
            chosen = np.concatenate((starts[start], self.pairs[places[row, start]]), axis=1)
            fits = (np.abs(self.logs[chosen].sum(axis=1) - wanted[todo[row]]) <= _TOLERANCE).all(axis=1)
            row, chosen = todo[row[fits]], chosen[fits]
            costs = self.weights[chosen].sum(axis=1)
            order = np.argsort(np.round(costs, 6), kind="stable")
            for hit in order[np.unique(row[order], return_index=True)[1]]:
                yield int(row[hit]), self._product(chosen[hit], numbers[row[hit], 0]), float(costs[hit])
            todo = np.setdiff1d(todo, row)

    def _product(self, chosen: Array, value: float) -> Expr:
        half = len(self.atoms) // 2
        atoms = sorted((i for i in chosen.tolist() if i), key=lambda i: not isinstance(self.atoms[i], t.Num))
        up, down = ([self.atoms[i] for i in atoms if (i > half) == below] for below in (False, True))
        found = quotient(up, down)
        return t.Neg(found) if value * np.prod(self.signs[chosen]) < 0 else found


@dataclass
class Equation:
    """Two `sides` that should be equal at two `probes`."""

    words: Vocabulary
    catalogue: Catalogue
    sides: Sequence[Site]
    probes: Sequence[Probe]

    def __post_init__(self) -> None:
        self._frames = [probe.frames(self.words.document, self.sides) for probe in self.probes]
        self._sorted: dict[Site, tuple[_Products, list[Expr]]] = {}
        self._tables: dict[tuple[tuple[Expr, ...], bytes], _Products] = {}

    def holes(self, indexed: bool) -> list[Edit]:
        """An unknown number at each opening: alone, or if `indexed`, times each atom that varies there."""
        found = []
        for site in self.words.document.sites:
            if all(site.scope in frames for frames in self._frames):
                for kind, op, extra in openings(site):
                    cost = COSTS[kind] + extra + self.words.document.toll(site)
                    atoms: list[Expr] = self._atoms(site)[1] if indexed else [t.ONE]
                    if indexed and op is Op.PLUS and site.scope is site:
                        atoms = atoms + [t.Mul(pair) for pair in combinations(atoms[:_PAIRED], 2)]
                    for atom in atoms:
                        found.append(Edit(kind, cost + indexed * weight(atom), (Action(site, op, atom),)))
        return found

    def solved(self, rows: Array, most: int) -> Array:
        """Those `rows` whose last edit, a hole, is filled by a product of at most `most` atoms."""
        batch = self.catalogue.batch(rows, scaled=True)

        def solution(probe: Probe) -> Array:
            def gap(coefficients: Array) -> Array:
                batch.coefficients[:] = coefficients
                return np.subtract(*probe.values(self.words.document, self.sides, batch))  # type: ignore[no-any-return]

            return roots(gap, np.ones(len(rows)))

        numbers = np.transpose([solution(probe) for probe in self.probes])
        holes = [self.catalogue.edits[number] for number in rows[:, -1].tolist()]
        by_table: dict[_Products, list[int]] = defaultdict(list)
        for row in np.flatnonzero((np.abs(numbers) > 1e-9).all(axis=1)).tolist():
            by_table[self._atoms(holes[row].actions[0].site)[0]].append(row)
        found = {}
        for table, group in by_table.items():
            for place, product, cost in table.matches(numbers[group], most):
                found[group[place]] = product, cost
        for row in np.flatnonzero(np.abs(numbers[:, 0] / numbers[:, 1] - 1) < _TOLERANCE).tolist():
            number = simplest(numbers[row, 0], _TOLERANCE * abs(numbers[row, 0]))
            if number and digits(number) <= 5:
                found[row] = number, 0.06 + 0.04 * digits(number)
        edits = {row: edit for row in sorted(found) if (edit := filled(holes[row], *found[row]))}
        return np.concatenate((rows[list(edits), :-1], self.catalogue.add(list(edits.values()))), axis=1)

    def _atoms(self, site: Site) -> tuple[_Products, list[Expr]]:
        """The atoms that keep one value wherever `site` is evaluated, as a table, and those that vary."""
        if site.scope not in self._sorted:
            steady, values, varying = [], [], []
            for atom in (*self.words.atoms(site), *_NUMBERS):
                seen = [
                    {probe.value(atom, frame) for frame in dict.fromkeys(frames[site.scope])}
                    for probe, frames in zip(self.probes, self._frames, strict=True)
                ]
                if max(map(len, seen)) > 1:
                    varying += [atom] + [t.Div(t.ONE, atom)] * (not isinstance(atom, t.Div))
                elif all(0 < abs(value) < np.inf for (value,) in seen):
                    steady.append(atom)
                    values.append([value for (value,) in seen])
            key = tuple(steady), np.array(values).tobytes()
            if key not in self._tables:
                self._tables[key] = _Products(steady, np.array(values))
            self._sorted[site.scope] = self._tables[key], varying
        return self._sorted[site.scope]


def filled(hole: Edit, product: Expr, cost: float) -> Edit | None:
    """The edit that `hole` stands for. None if it would only cancel what is there."""
    site, op, own = hole.actions[0]
    assert isinstance(own, Expr) and isinstance(site.node, Expr)
    up, down = fraction(t.Mul((unsigned(product), own)))
    operand = negated(quotient(up, down)) if isinstance(product, t.Neg) else quotient(up, down)
    if (
        op is Op.PLUS
        and not isinstance(site.node, t.Add)
        and site.scope is not site
        and site.side is not site
    ):
        cost += 0.25 * max(0, len(up) + len(down) - 1)
    if op is not Op.PLUS:
        whole: Any = site.product.node
        above, below = fraction(unsigned(whole))[:: -1 if site.is_below else 1]
        if (
            {*down} & {*above}
            or {*up} & {*below}
            or (op is Op.BECOME and site.node in up)
            or operand is t.ONE
        ):
            return None
        cost += 0.1 * max(0, len(up) + len(down) - 2) + 0.6 * isinstance(product, t.Neg)
    if op is Op.BECOME and isinstance(site.node, t.Num) and constant(operand) is not None:
        return Edit("number", hole.cost + cost - 0.35, (Action(site, op, operand),))
    return Edit(hole.kind, hole.cost + cost, (Action(site, op, operand),))
