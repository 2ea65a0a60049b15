"""Which two edits are worth trying together. There are too many pairs to try all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from symrep.formula import tree as t
from symrep.repair.batches import Array, Catalogue
from symrep.repair.rewriting import Action, Edit, Op
from symrep.repair.sites import GIVEN, Document, Site
from symrep.repair.variants import Probe

#: The pairs that are evaluated, times the nodes that are visited to evaluate them.
PAIR_WORK = 40_000_000
_CHUNK = 40_000


def affordable(probe: Probe, document: Document, sides: Sequence[Site]) -> int:
    """How many pairs may be evaluated at `probe`."""
    before = probe.budget.work
    probe.frames(document, sides)
    return PAIR_WORK // int(before - probe.budget.work + 200)


def complementary(rows: Array, sides: Array, unedited: Array) -> Iterator[Array]:
    """The pairs that would close the gap if their effects added, or multiplied, or their reciprocals added.

    `sides` holds the values of both sides after each edit. One of these laws holds for most edits in
    different terms or factors, and each is a search of a sorted table.
    """
    with np.errstate(all="ignore"):
        for scale in (np.positive, np.reciprocal, lambda x: np.log(np.abs(x))):
            gap = np.subtract(*scale(unedited))
            effects = np.subtract(*scale(sides)) - gap
            keys, first = np.unique(np.round(effects / (abs(gap) or 1), 11), return_index=True)
            wanted = -np.sign(gap) - keys
            places = np.minimum(keys.searchsorted(wanted - 1e-7), len(keys) - 1)
            hits = (np.abs(keys[places] - wanted) <= 1e-7) & (keys <= wanted + 1e-7)
            yield np.concatenate((rows[first[hits]], rows[first[places[hits]]]), axis=1)


def likeliest(catalogue: Catalogue, rows: Array, sides: Array, most: int) -> Iterator[Array]:
    """About `most` pairs, in chunks: the cheapest within each side or definition, and the cheapest of all."""
    groups: dict[Site, list[int]] = defaultdict(list)
    for place, number in enumerate(rows[:, 0].tolist()):
        groups[catalogue.edits[number].actions[0].site.side].append(place)
    with np.errstate(all="ignore"):
        effects = np.round(np.arcsinh(sides[0]) + 0.37 * np.arcsinh(sides[1]), 11)
    ranked = [*sorted(groups.values(), key=len), list(range(len(rows)))]
    for done, group in enumerate(ranked):
        distinct = np.sort(np.unique(effects[group], return_index=True)[1])
        pairs = _cheapest_pairs(catalogue, rows[group][distinct], most // (len(ranked) - done))
        most -= len(pairs)
        yield from (pairs[start : start + _CHUNK] for start in range(0, len(pairs), _CHUNK))


def _cheapest_pairs(catalogue: Catalogue, rows: Array, most: int) -> Array:
    """`rows` are in order of cost. The bound on a pair's cost is found by bisection."""
    costs, places = catalogue.cost(rows), np.arange(len(rows))
    low, high = 0.0, 8.0
    counts = 0 * places
    for _ in range(16):
        middle = (low + high) / 2
        trial = np.maximum(0, costs.searchsorted(middle - costs) - places - 1)
        low, high, counts = (middle, high, trial) if trial.sum() <= most else (low, middle, counts)
    first = np.repeat(places, counts)
    second = first + 1 + np.arange(len(first)) - (np.cumsum(counts) - counts)[first]
    return np.concatenate((rows[first], rows[second]), axis=1)


def compatible(document: Document, edits: tuple[Edit, ...]) -> bool:
    """Whether no edit removes the place of another, and they don't move two sides to meet halfway."""
    places = [edit.actions[0].site for edit in edits]
    if len({site.side for site in places}) > 1 and any(document.toll(site) >= GIVEN for site in places):
        return False
    return not any(
        one.site is other.site or (one.op in (Op.BECOME, Op.DROP) and _overtakes(one.site, other))
        for first in edits
        for second in edits
        if first is not second
        for one in first.actions
        for other in second.actions
    )


def _overtakes(removed: Site, other: Action) -> bool:
    """Whether `other` acts within what is removed, or brings it back as a factor."""
    back = (
        other.op in (Op.TIMES, Op.OVER) and other.operand.children and removed.node in t.walk(other.operand)
    )
    return bool(back) or removed in other.site.ancestry()
