"""One link's status: first the search for a way in which it is true, then for what its author meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice
from pathlib import Path

import numpy as np

from symrep.documents.judging import intent
from symrep.documents.judging.arithmetic import miscalculated
from symrep.documents.judging.derived import derived
from symrep.documents.judging.evidence import Finding, Kernel
from symrep.documents.judging.links import Link, Reading
from symrep.documents.judging.rounding import agrees_as_printed, printed, tolerance
from symrep.documents.judging.slips import slips
from symrep.documents.judging.worlds import SOMETIMES, Space, World, agreement, leanest, worlds
from symrep.documents.reading.calculus import UNSTATED
from symrep.documents.reading.quantities import is_atom, is_opaque, name_of, shown
from symrep.documents.reading.statements import ORDERS
from symrep.formula import tree as t
from symrep.formula.phrases import listed

_MOST_WORLDS, _SUSPECTS = 90, 4
_QUESTIONS = 6  # that the kernel may be asked about one link


def at_sight(link: Link) -> Finding | None:
    """The status, if it takes no calculation."""
    if link.relation == ":=":
        return Finding("defines")
    if not link.readings:
        is_named = link.relation == "=" and not link.place and is_atom(link.left.tree)
        return Finding("defines") if is_named else Finding("unchecked", link.left.reason or link.right.reason)
    if link.relation not in ("=", r"\approx", *ORDERS):
        sign = link.relation.replace("~rel", "a marked =")
        return Finding("unchecked", f"its relation is {sign}, which is not judged")
    return Finding(intent.role(link)) if link.relation == "=" and intent.is_new(link) else None


def judged(link: Link, seconds: float, folder: Path | None = None) -> Finding:
    if found := at_sight(link):
        return found
    judge = _Judge(link, Kernel(seconds / _QUESTIONS, folder))
    found = judge.inequality() if link.relation in ORDERS else judge.equation()
    if found.status == "error" and link.caveat:
        found = replace(found, status="query", reason=f"the sides differ, but {link.caveat}")
    is_bypassed = found.status == "error" and intent.is_bypassed(link, judge.space)
    bare = found.world and replace(found.world, space=Space(link.assumptions))  # its samples are large
    return replace(found, world=bare, is_bypassed=is_bypassed)


class _Judge:
    def __init__(self, link: Link, kernel: Kernel) -> None:
        self.link, self.kernel, self.space = link, kernel, Space(link.assumptions)
        self.reading = link.readings[0]
        self.plain = World(self.reading.sides, (), self.space)
        self.role = Finding(role) if (role := intent.role(link)) else None
        #: The worlds in which it is false, of those whose facts are in force.
        self.tried: dict[Reading, list[World]] = {reading: [] for reading in link.readings}

    def inequality(self) -> Finding:
        """It holds, or is taken as a condition."""
        is_a_bound = any(map(is_atom, self.reading.sides))
        for world in islice(worlds(self.reading.sides, self.link.facts, self.space), 6):
            known = ~np.isnan(world.values[0] + world.values[1])
            is_true = (
                known.sum() > 3 and world.samples.of(t.Compare(self.link.relation, *world.sides))[known].all()
            )
            if (
                is_true
                and world.is_likely
                and (world.facts or not is_a_bound)
                and self.link.cue != "condition"
            ):
                return self.kernel.holds(world, self.link.relation)
        return Finding("condition")

    def equation(self) -> Finding:
        excuse = ""
        for reading, world in self.worlds():
            if world.agreement != 1 and not agrees_as_printed(world):
                self.tried[reading] += [world] * world.in_force
                continue
            world = leanest(world) if world.agreement == 1 else world
            is_narrowed = any(
                x.is_special or x.is_solved or is_opaque(x.head) and x.place for x in world.facts
            )
            if (
                is_narrowed
                and not np.nan_to_num(world.values[0]).any()
                and not any(map(printed, world.written))
            ):
                continue  # a special case in which both sides vanish explains nothing
            if not world.in_force:
                lines = _listed(f"line {x.place.line}" for x in world.facts if x.place and not x.in_force)
                excuse = excuse or f"it agrees with {lines}, which may not be in force here"
            elif not all(x.is_plain for x in reading.flips):
                excuse = excuse or f"it is true if {_listed(x.other for x in reading.flips)}"
            else:
                return self.true(world)
        if excuse:
            return (
                derived(self.link, self.space, self.kernel, accuses=False)
                or self.role
                or Finding("unchecked", excuse)
            )
        return miscalculated(self.link, self.plain, self.kernel) if self.plain.is_closed else self.false()

    def worlds(self) -> Iterator[tuple[Reading, World]]:
        """Every reading as it stands comes before any with facts put in."""
        searches = {x: worlds(x.sides, self.link.facts, self.space) for x in self.link.readings}
        for reading, search in searches.items():
            yield from ((reading, x) for x in islice(search, 1))
        for reading, search in searches.items():
            most = _MOST_WORLDS // (8 if reading.flips else 3 if self.role else 1)
            yield from ((reading, x) for x in islice(search, most))

    def true(self, world: World) -> Finding:
        if not world.is_closed:
            rounded = Finding("unchecked", "it has rounded numbers, and agrees to their digits")
            return self.kernel.holds(world) if world.agreement == 1 else self.role or rounded
        is_exact = np.allclose(*world.values, rtol=1e-13, atol=0)
        found = self.kernel.holds(world, "=", None if is_exact else tolerance(world))
        if found.verdict.status != "refuted":
            return found
        return (
            self.role or Finding("condition") if world.facts else miscalculated(self.link, world, self.kernel)
        )

    def false(self) -> Finding:
        link, role = self.link, self.role
        if link.relation != "=":
            return Finding("unchecked", "it is an approximation")
        if doubt := link.left.side.doubt or link.right.side.doubt:
            return role or Finding("unchecked", doubt)
        likely = [x for x in self.tried[self.reading] if x.is_likely]
        if uneven := next((x for x in likely if x.agreement > SOMETIMES and not x.unmatched), None):
            return role or self.near_miss() or self.sometimes(uneven)
        if intent.is_absurd(link, self.plain):
            return self.kernel.error(self.plain)
        if found := derived(link, self.space, self.kernel):
            return found
        if example := next((x for x in self.tried[self.reading] if intent.is_an_example(link, x)), None):
            return miscalculated(link, example, self.kernel)
        if role and not intent.may_be_worked_out(link):
            return role
        return self.near_miss() or role or self.unexplained(likely)

    def sometimes(self, world: World) -> Finding:
        left, right = world.values
        if agreement(left, right, 1e-3 * np.abs(left)) == 1:
            return self.kernel.holds(world)
        symbols = sorted(world.sides[0].free | world.sides[1].free, key=str)[:8]
        pairs = (*((x, y) for y in (t.ZERO, t.ONE) for x in symbols), *combinations(symbols, 2))
        for claim in (t.Compare(op, *pair) for pair in pairs for op in ("<", ">")):
            if agreement(np.where(world.samples.of(claim), left, np.nan), right) == 1:
                return Finding("query", f"it is true if {shown(claim)}", world)
        return Finding("unchecked", "it is true at some values and not at others")

    def near_miss(self) -> Finding | None:
        query = None
        for reading in (x for x in self.link.readings[:3] if all(y.is_plain for y in x.flips)):
            suspects = self.suspects(reading)
            for slip in slips(self.link, reading, suspects) if suspects else ():
                if not intent.is_telling(self.link, slip):
                    continue
                if not (assumption := intent.usual_assumption(slip.printed)):
                    return self.kernel.error(slip.printed, slip)
                repair = slip.side, slip.edit
                query = query or Finding("query", f"it is true if {assumption}", slip.printed, repair=repair)
        return query

    def suspects(self, reading: Reading) -> list[World]:
        """The worlds whose sides are so nearly in the same quantities that one edit could make them equal."""
        own = [
            x for x in self.tried[reading] if intent.may_accuse(self.link, x) and not np.isnan(x.agreement)
        ]
        own.sort(key=lambda x: sum(map(len, x.one_sided)) + sum(fact.cost for fact in x.facts) / 4)
        found: dict[bytes, World] = {}
        for world in (*(x for x in own if not x.facts), *own[:16]):
            if len(world.unmatched) <= 1 + all(world.one_sided):
                found.setdefault(np.log1p(np.abs(world.values)).round(8).tobytes(), world)
        nearest = sorted(found.values(), key=lambda x: len(x.unmatched))[:_SUSPECTS]
        # A wrong sign may leave much on one side that should have cancelled.
        return nearest or [x for x in own if x.is_likely and not all(x.one_sided)][:_SUSPECTS]

    def unexplained(self, likely: list[World]) -> Finding:
        """It is false as it stands, and near no identity."""
        link = self.link
        likely = sorted([x for x in likely if x.agreement < 1][:12], key=lambda x: len(x.facts))
        if not likely:
            return Finding("unchecked", "its sides have no values that could be computed")
        world = next((x for x in likely if intent.is_balanced(link, x)), None)
        if world is None:
            return self.unrelated(min(likely, key=lambda x: len(x.unmatched)))
        if (
            intent.is_asserted(link, world)
            or intent.is_algebra(link, world)
            or intent.is_bypassed(link, self.space)
        ):
            assumption = intent.usual_assumption(world)
            return (
                Finding("query", f"it is true if {assumption}", world)
                if assumption
                else self.kernel.error(world)
            )
        if link.length == 1 and not world.facts and not self.is_calculus():
            return Finding("condition")
        reason = "the sides differ, and no small edit mends it; it is true only as a condition on its names"
        return Finding("query", reason, world)

    def is_calculus(self) -> bool:
        """Whether it stands alone and seems to work out one sum or integral."""
        has_one = [
            any(isinstance(x, t.Sum | t.Integral) for x in t.walk(side)) for side in self.reading.sides
        ]
        return self.link.length == 1 and has_one == [True, False] and self.link.cue != "defines"

    def unrelated(self, world: World) -> Finding:
        lone = world.unmatched
        if lone and self.link.length == 1 and not any(x.children or is_opaque(x) for x in lone):
            return Finding("condition")
        if names := _listed(shown(x) for x in lone[:3] if not name_of(x).startswith(UNSTATED)):
            return Finding("unchecked", f"no formula in force relates {names} to the other side")
        return Finding("unchecked", "it rests on a range, or on values, that no formula in force gives")


def _listed(words: Iterable[str]) -> str:
    return "".join(listed(dict.fromkeys(words)))
