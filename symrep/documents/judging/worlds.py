"""A link with some of the document's facts put in. Which ones its author used is found by trying."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

import numpy as np

from symrep.documents.judging.samples import POINTS, Samples, Values, equal, integers, work
from symrep.documents.reading.facts import Fact, atoms
from symrep.documents.reading.quantities import name_of, named, shown, tidied
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.tree import Expr, Node, Sym
from symrep.kernel.logic import MIRRORED

_LARGEST, _WORK = 2500, 15_000
#: A link that is true at a smaller share of the samples is so by chance.
SOMETIMES = 0.3
_VARIES = "d/d"  # stands among the names for a derivative or a limit


@lru_cache(maxsize=1 << 16)
def _names(node: Node) -> frozenset[str]:
    own = [node.name] if isinstance(node, Sym | t.Apply) else [_VARIES] * isinstance(node, t.Diff | t.Limit)
    return frozenset(own).union(*map(_names, node.children))


def values_for(fact: Fact, atom: Expr) -> dict[Expr, Expr] | None:
    """What the parameters must be for the fact to be about `atom`."""
    if type(fact.head) is not type(atom) or name_of(atom) != name_of(fact.head):
        return None
    if not isinstance(fact.head, t.Apply) or not isinstance(atom, t.Apply):
        return {}
    pairs = list(zip(fact.head.args, atom.args, strict=False))
    values: dict[Expr, Expr] = {pattern: arg for pattern, arg in pairs if pattern in fact.params}
    return (
        values
        if all(x is arg or (values and tidied(t.substitute(x, values)) is arg) for x, arg in pairs)
        else None
    )


class Rewriting:
    """Facts put into formulas. A body is written out before its parameters get values, so that a name
    which stands for a formula in N varies with the N of C(N)."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        self.facts: dict[str, list[Fact]] = {}
        for fact in sorted(facts, key=lambda x: len(x.params)):
            self.facts.setdefault(name_of(fact.head), []).append(fact)
        self.names = frozenset((*self.facts, _VARIES))
        self.ground = {x.head: x for x in facts if not x.params and x.head.children}
        self.done: dict[tuple[Node, frozenset[Node]], Node] = {}

    def __call__(self, node: Expr) -> Expr:
        own = self._visit(node, frozenset())
        if self.ground and (
            late := {x: self._visit(x, frozenset()) for x in t.walk(own) if x in self.ground}
        ):
            own = t.transform(own, lambda part: late.get(part, part))
        assert isinstance(own, Expr)
        return own

    def _visit(self, node: Node, hidden: frozenset[Node]) -> Any:
        """Bound symbols are `hidden`, and so are the heads that are being written out."""
        if self.names.isdisjoint(_names(node)):
            return node
        if (known := self.done.get((node, hidden))) is None:
            known = self.done[node, hidden] = self._rewritten(node, hidden)
        return known

    def _rewritten(self, node: Node, hidden: frozenset[Node]) -> Node:
        if isinstance(node, t.Binder):
            body = self._visit(node.body, hidden | {node.var})
            bound = node.rebuild((body, *(self._visit(x, hidden) for x in node.children[1:])))
            is_unrelated = (
                isinstance(node, t.Diff | t.Limit)
                and node.var not in body.free
                and (body.free or body.applied)
            )
            return Sym(f"[{shown(node)}]") if is_unrelated else bound
        if not isinstance(node, Sym | t.Apply):
            return node.rebuild([self._visit(x, hidden) for x in node.children]) if node.children else node
        own = (
            named(node.name, (self._visit(x, hidden) for x in node.args))
            if isinstance(node, t.Apply)
            else node
        )
        if (fact := self.about(own, hidden) or self.about(node, hidden, is_exact=True)) and fact.body:
            values = values_for(fact, own) or {}
            meant: Expr = t.substitute(self._visit(fact.body, hidden | {fact.head, *fact.params}), values)
            return tidied(meant) if values and meant.applied else meant
        return own

    def about(self, atom: Expr, hidden: Set[Node], is_exact: bool = False) -> Fact | None:
        own = () if isinstance(atom, Sym) and atom.integer else self.facts.get(name_of(atom), ())
        fitting = (x for x in own if x.head not in hidden and not (is_exact and x.params))
        return next((x for x in fitting if values_for(x, atom) is not None), None)


@dataclass
class Space:
    """Samples that meet the assumptions."""

    assumptions: Sequence[t.Compare]
    made: dict[frozenset[str], Samples] = field(default_factory=dict)

    @cached_property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """A symbol is positive, unless it is said not to be."""
        lows, highs = dict[str, list[float]](), dict[str, list[float]]()
        for claim in self.assumptions:
            for op, one, other in (
                (claim.op, claim.lhs, claim.rhs),
                (MIRRORED[claim.op], claim.rhs, claim.lhs),
            ):
                end: Any = -math.inf if other is t.MINUS_OO else constant(other)
                if isinstance(one, Sym) and end is not None and op != "!=" and not 1e9 < abs(end) < math.inf:
                    (lows if op[0] == ">" else highs).setdefault(one.name, []).append(float(end))
        found = {}
        for name in {*lows, *highs}:
            hi = min(highs.get(name, [math.inf]))
            found[name] = max(lows.get(name, [0 if hi > 0 else -math.inf])), hi
        return {name: (lo, hi) for name, (lo, hi) in found.items() if lo < hi}

    def samples(self, whole: frozenset[str]) -> Samples:
        return self.made.get(whole) or self.made.setdefault(whole, Samples(whole, self.ranges))


@dataclass(frozen=True, eq=False)
class World:
    written: tuple[Expr, Expr]
    facts: tuple[Fact, ...]
    space: Space

    @cached_property
    def rewriting(self) -> Rewriting:
        return Rewriting(self.facts)

    @cached_property
    def sides(self) -> tuple[Expr, Expr]:
        return self.rewriting(self.written[0]), self.rewriting(self.written[1])

    @cached_property
    def samples(self) -> Samples:
        return self.space.samples(integers(*self.sides))

    @cached_property
    def assumptions(self) -> tuple[t.Compare, ...]:
        """Those about its own symbols, as long as some samples meet them."""
        names, kept = self.sides[0].free | self.sides[1].free, list[t.Compare]()
        for claim in self.space.assumptions:
            if claim.free <= names and not claim.applied and self.samples.of(t.And((*kept, claim))).sum() > 3:
                kept.append(claim)
        return tuple(kept)

    def of(self, node: Expr) -> Values:
        value = self.samples.of(node)
        return (
            np.where(self.samples.of(t.And(self.assumptions)), value, np.nan) if self.assumptions else value
        )

    @cached_property
    def values(self) -> tuple[Values, Values]:
        return self.of(self.sides[0]), self.of(self.sides[1])

    @cached_property
    def few(self) -> Samples:
        """Two of its points, at which to try a great many formulas."""
        telling = np.argsort(
            np.isnan(self.values[0] + self.values[1]) * 2 + (self.values[0] == 0), kind="stable"
        )
        return replace(self.samples, points=tuple(map(int, telling[:2])), known={})

    def matches(self, node: Expr, side: int) -> bool:
        """Whether a formula, with the facts put in, has the values of one side."""
        own = self.rewriting(node)
        is_close = equal(self.few.of(own), self.values[side][list(self.few.points)]).any()
        return bool(is_close) and agreement(self.of(own), self.values[side]) == 1

    @cached_property
    def agreement(self) -> float:
        return agreement(*self.values)

    @property
    def in_force(self) -> bool:
        return all(fact.in_force for fact in self.facts)

    @property
    def is_likely(self) -> bool:
        return all(fact.is_nearest and not fact.is_special for fact in self.facts)

    @property
    def is_closed(self) -> bool:
        return not any(side.free or side.applied for side in self.sides)

    @cached_property
    def one_sided(self) -> tuple[set[Expr], set[Expr]]:
        """The quantities that each side has and the other lacks. A name under a sum covers all its terms."""
        own = [set(atoms(side)) for side in self.sides]
        bound = {x.var for x in t.walk(*self.sides) if isinstance(x, t.Binder)}
        running = {name_of(x) for x in own[0] | own[1] if x.children and not bound.isdisjoint(x.free)}
        names = [{name_of(x) for x in side} for side in own]
        left, right = (
            {x for x in own[i] - own[1 - i] if name_of(x) not in running & names[1 - i]} for i in (0, 1)
        )
        return left, right

    @cached_property
    def unmatched(self) -> list[Expr]:
        """Those of them that do not cancel."""
        found = []
        for side, value, own in zip(self.sides, self.values, self.one_sided, strict=True):
            for atom in sorted(own, key=str):
                other = atom + 1 if atom.children or name_of(atom) in self.samples.integers else atom / 2
                moved = t.transform(side, lambda part: other if part is atom else part)  # noqa: B023
                if agreement(self.of(moved), value) != 1:
                    found.append(atom)
        return list({name_of(x): x for x in found}.values())


def agreement(one: Values, other: Values, slack: Values | float = 0.0) -> float:
    """The share of the points at which they are equal, or nan if too few tell. Zeros tell little."""
    known = ~(np.isnan(one) | np.isnan(other))
    telling = known & ((one != 0) | (other != 0))
    if known.sum() < 3 or 0 < telling.sum() < 2:
        return math.nan
    same = equal(one, other, slack)
    if not telling.any():
        return 1.0 if known.sum() > POINTS / 4 else math.nan
    return float(same[telling].mean())


def worlds(written: tuple[Expr, Expr], facts: Mapping[str, Sequence[Fact]], space: Space) -> Iterator[World]:
    """The plainest first, and those that leave the two sides with the same quantities."""
    order, seen, start = count(), set[tuple[Expr, Expr]](), World(written, (), space)
    queue: list[tuple[float, int, World | None]] = [(0.0, next(order), x) for x in (start, None, None)]
    closures = (_closure(start, facts, with_values) for with_values in (False, True))
    met, left = set[frozenset[Fact]](), _WORK
    while queue and len(met) < 2000 and left > 0:
        world = heapq.heappop(queue)[2] or next(closures)
        if world.sides in seen or sum(side.size for side in world.sides) > _LARGEST:
            continue
        seen.add(world.sides)
        left -= sum(map(work, world.sides))
        yield world
        lone = {name_of(x) for side in world.one_sided for x in side}
        cost = sum(fact.cost for fact in world.facts) + len(lone)
        known = _names(world.sides[0]) | _names(world.sides[1])
        for fact in _next_facts(world, facts):
            if (key := frozenset((*world.facts, fact))) not in met and fact.body:
                met.add(key)
                brought = _names(fact.body) - {x.name for x in fact.params}
                change = len(brought - known) - len(brought & lone) - (name_of(fact.head) in lone)
                heapq.heappush(
                    queue,
                    (
                        max(0.6, cost + fact.cost + change),
                        next(order),
                        World(written, (*world.facts, fact), space),
                    ),
                )


def _next_facts(world: World, facts: Mapping[str, Sequence[Fact]]) -> Iterator[Fact]:
    taken, lone = {fact.key for fact in world.facts}, world.one_sided[0] | world.one_sided[1]
    varied = (x.body for x in t.walk(*world.written) if isinstance(x, t.Diff | t.Limit))  # opaque so far
    for atom in dict.fromkeys((*sorted(lone, key=str), *atoms(t.Add((*world.sides, *varied))))):
        for fact in facts.get(name_of(atom), ()):
            is_wanted = atom in lone or fact.is_given or not (fact.is_special or fact.cost > 2.5)
            is_wanted &= not (
                fact.is_special and any(x.body is atom and isinstance(x.head, Sym) for x in world.facts)
            )
            if is_wanted and fact.key not in taken and values_for(fact, atom) is not None:
                yield fact


def _closure(world: World, facts: Mapping[str, Sequence[Fact]], with_values: bool) -> World:
    """With the nearest definition of everything."""
    for _ in range(6):
        used = {name_of(fact.head) for fact in world.facts if not fact.head.children}
        new: dict[Node, Fact] = {}
        for fact in _next_facts(world, facts):
            is_new = fact.body and used.isdisjoint(x.name for x in fact.body.free)
            if fact.is_nearest and is_new and (with_values or not fact.is_special):
                new.setdefault(fact.key, fact)
        if not new or sum(side.size for side in world.sides) > _LARGEST:
            break
        world = World(world.written, (*world.facts, *new.values()), world.space)
    return world


def leanest(world: World) -> World:
    """Without each fact that the agreement does not need."""
    for fact in reversed(world.facts):
        less = World(world.written, tuple(x for x in world.facts if x is not fact), world.space)
        world = less if less.agreement == 1 else world
    return world
