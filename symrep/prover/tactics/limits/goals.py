"""Goals about limits: their values, their existence, and the contrary."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from symrep.formula import tree as t
from symrep.formula.tree import INFINITE, OO, Expr, Sym, alike
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import holds_a_series
from symrep.kernel.logic import MIRRORED, for_all
from symrep.kernel.proof import Step
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import (
    ASIDE,
    OBVIOUS,
    PLAIN,
    Stuck,
    Tactic,
    Undetermined,
    Work,
    by_name,
    contains,
    gap,
    outermost,
)
from symrep.prover.tactics.hypotheses import absurd
from symrep.prover.tactics.integers import matched
from symrep.prover.tactics.limits.approach import limit
from symrep.prover.tactics.splits import by_cases


def tactics(work: Work) -> Iterator[Tactic]:
    match work.goal.conclusion:
        case t.Tends() | t.Defined():
            yield by_cases(_by_value)
        case t.Not(t.Tends() | t.Defined()) as claim:
            yield from [_never_above_its_start] if claim.applied else ()
            yield from map(by_cases, (_by_value, _by_subsequences))


def _subject(claim: t.Node) -> tuple[Expr, Sym]:
    match claim:
        case t.Not(arg):
            return _subject(arg)
        case t.Tends(body, var) | t.Defined(t.Limit(body, var, t.Const("oo"))):
            return body, var
    raise Stuck


def _record(work: Work, body: Expr, var: Sym, value: Expr) -> None:
    """From "body tends to value", what follows about Limit(body)."""
    if value in INFINITE:
        work.step("limit-infinite" if value is OO else "limit-minus-infinite", var, body)
    else:
        work.step("limit-value", var, body, value)


def _clash(work: Work, body: Expr, var: Sym, *values: Expr) -> None:
    """What follows from `body` having two limits."""
    if INFINITE.keys() & values:
        for value in values:
            _record(work, body, var, value)
    else:
        work.step("limit-unique", var, body, *values)


def with_its_value(work: Work, claim: t.Prop) -> None:
    """Where a limit must exist, keep its value too, which the rest of the goal is likely to need."""
    if not isinstance(claim, t.Defined) or work.goal.facts.holds(claim) or claim.applied:
        raise Stuck
    (body, var), aside = _subject(claim), work.aside(claim)
    try:
        found = t.Tends(body, var, value := limit(aside, body, var))
    except Undetermined:
        raise Stuck from None
    if value in INFINITE or contains(value, t.Limit) or not aside.goal.facts.holds(found):
        raise Stuck
    work.have(found, proof=aside.closed(OBVIOUS))
    _record(work, body, var, value)


def _by_value(work: Work) -> Step:
    claim = work.goal.conclusion
    body, var = _subject(claim)
    value = limit(work, body, var, afresh=isinstance(claim, t.Not))
    if isinstance(claim, t.Tends) and value not in INFINITE and claim.value not in INFINITE:
        if not work.goal.facts.holds(claim):
            work.step("limit-restated", var, body, value, claim.value)
        return work.by("obvious")
    if not work.goal.facts.holds(claim):
        _record(work, body, var, value)
    if isinstance(claim, t.Not) and isinstance(claim.arg, t.Tends) and not work.goal.facts.holds(claim):
        if not (value in INFINITE or claim.arg.value in INFINITE):
            work.have(t.Compare("!=", value, claim.arg.value))
        work.step("split")
        _clash(work, body, var, value, claim.arg.value)
        return absurd(work)
    return work.by("obvious")


def _by_subsequences(work: Work) -> Step:
    """There is no limit, because the even and the odd terms have different ones."""
    body, var = _subject(work.goal.conclusion)
    if not var.integer:
        raise Stuck
    halves = [t.substitute(body, {var: t.Add((t.Mul((t.number(2), var)), odd))}) for odd in (t.ZERO, t.ONE)]
    values = [limit(work, half, var) for half in halves]
    work.step("split")
    supposed = limit(work, body, var)
    for odd, half, value in zip((t.ZERO, t.ONE), halves, values, strict=True):
        if supposed is OO:
            work.step("subsequence-infinite", var, body, t.number(2), odd)
        else:
            work.step("subsequence", var, body, supposed, t.number(2), odd)
        _clash(work, half, var, supposed, value)
    return absurd(work)


def _never_above_its_start(work: Work) -> Step:
    body, var = _subject(work.goal.conclusion)
    index = t.fresh(var.integer, body, *work.goal.free)
    term, start = t.substitute(body, {var: index}), t.number(2)
    work.step("bounded-above", index, term, t.substitute(body, {var: start}), start)
    return work.by("obvious")


def bounded_by_limits(work: Work) -> Iterator[Tactic]:
    """A monotone function whose limit is assumed stays on one side of it."""
    parts = (x for x in t.walk(work.goal.conclusion) if isinstance(x, t.Apply | t.Integral | t.Call))
    arguments = frozenset[Sym]().union(*(part.free for part in parts))
    for claim in work.goal.hypotheses if "bounding" not in work.search.within else ():
        if isinstance(claim, t.Tends) and claim.value is not OO:
            assumed = t.Defined(claim.value) if isinstance(claim.value, t.Limit) else claim
            for place in by_name(work.goal.conclusion.free) if assumed not in work.search.derived else ():
                if (
                    place.integer == claim.var.integer
                    and place not in claim.free
                    and (place.integer or place in arguments)
                ):
                    yield from (partial(_bounded, claim=claim, place=place, op=op) for op in ("<=", ">="))


def _bounded(work: Work, claim: t.Tends, place: Sym, op: str) -> Step:
    index, here = t.fresh(place.integer, *work.goal.free), t.instance(claim, place)
    if work.goal.facts.holds(t.Compare(op, here, claim.value)):
        raise Stuck
    with work.search.inside("bounding"):
        turned = ">=" if op == "<=" else "<="
        work.step(f"limit-bound {turned}", index, t.instance(claim, index), claim.value, here, place)
        for known in work.goal.hypotheses:
            if isinstance(known, t.Compare) and alike(known.lhs) is alike(claim.value):
                weaker = t.Compare(known.op, here, known.rhs)
                if known.rhs is not here and work.goal.facts.holds(weaker):
                    work.state(weaker)
        return work.finish()


def passing_to_the_limit(work: Work) -> Iterator[Tactic]:
    """A bound on every term of a sequence is a bound on its limit."""
    for claim in work.goal.hypotheses if "bounding" not in work.search.within else ():
        match claim:
            case t.All(t.Implies(t.Compare(">=" | ">", _, start), t.Compare(op, lhs, rhs)), var) if (
                op[0] in "<>"
            ):
                if var in lhs.free:
                    op, lhs, rhs = MIRRORED[op], rhs, lhs
                if var not in lhs.free and not rhs.applied:
                    rule = f"limit-bound {MIRRORED[op][0]}="
                    yield by_cases(
                        partial(_in_the_limit, rule=rule, var=var, terms=rhs, bound=lhs, start=start + 1)
                    )


def _in_the_limit(work: Work, rule: str, var: Sym, terms: Expr, bound: Expr, start: Expr) -> Step:
    depth, index = work.bold("passing to the limit"), t.fresh(var.integer, *work.goal.free)
    terms = t.substitute(terms, {var: index})
    with work.search.inside("bounding"):
        if (value := limit(work, terms, index)) in INFINITE:
            raise Stuck
        work.step(rule, index, terms, value, bound, start, depth=0)
        return work.finish(depth)


def before_the_limit(work: Work) -> Iterator[Tactic]:
    """An inequality between improper integrals or series, from the same between finite ones."""
    claim, ranges = work.comparison, outermost(work.comparison, t.Limit)
    yield from (partial(_carried_out, node=x) for x in outermost(claim, t.Diff) if contains(x, t.Limit))
    if (
        claim.op[0] not in "<>"
        or "bounding" in work.search.within
        or len({x.var.integer for x in ranges}) != 1
    ):
        return
    end = t.fresh(ranges[0].var.integer, claim, *work.goal.free)
    finite = [t.instance(x, end) for x in ranges]
    if all(isinstance(x, t.Sum | t.Integral) and x.hi is end and x.applied for x in finite):
        size = t.substitute(
            gap(claim) if claim.op[0] == ">" else -gap(claim), dict(zip(ranges, finite, strict=True))
        )
        start = next((x.lo for x in finite if x.lo.free), finite[0].lo)
        for x in outermost(t.instance(finite[0], end), t.Call) if not end.integer else ():
            if x.name == "exp" and x.applied and len(claim.op) > 1:
                yield partial(_finitely, size=size, end=end, start=start, survival=x)
        yield partial(_finitely, size=size, end=end, start=start + 1, survival=None)


def _carried_out(work: Work, node: t.Diff) -> Step:
    algebra = Algebra(work.goal.facts, strict=True)
    if holds_a_series(node) or node in t.walk(slope := as_product(algebra, algebra.form(node))):
        raise Stuck
    work.put(node, slope, PLAIN)
    return work.finish()


def _finitely(work: Work, size: Expr, end: Sym, start: Expr, survival: Expr | None) -> Step:
    """`size` never falls below its first value, or below that times the chance of `survival` since then."""
    work.search.tried["passing to the limit"] = None
    depth, first = work.depth, t.substitute(size, {end: start})
    bound = first if survival is None and len(work.comparison.op) == 1 else t.ZERO
    value = limit(work, size, end)
    with work.search.inside("bounding"), work.search.briefly(3 * ASIDE):
        later = work.aside(claim := for_all(end, [t.Compare(">=", end, start)], t.Compare(">=", size, bound)))
        later.step("fix", end)
        later.step("split")
        if survival is not None:
            left = first * survival / t.substitute(survival, {end: start})
            point = t.fresh(False, *later.goal.free)
            later.step("mean-value >=", point, t.substitute(size - left, {end: point}), start, end, depth=0)
        work.have(claim, proof=later.finish(depth))
        work.step("limit-bound >=", end, size, value, bound, start)
        if bound is first:
            work.have(t.Compare(">", first, t.ZERO), depth)
        return work.finish(0)


def with_known_limits(work: Work) -> Step:
    """Put in the value of each limit in the conclusion."""
    before = work.goal
    found: dict[t.Limit, Expr] = {}
    for node in sorted(outermost(before.conclusion, t.Limit), key=lambda x: x.size):
        if node.to is OO and not work.goal.facts.holds(t.Not(t.Defined(node))):
            value = found[node] = _like(work, node, _value(work, node), found)
            if not work.goal.facts.holds(t.Compare("=", node, value)):
                _record(work, node.body, node.var, value)
            if (
                value not in INFINITE
                and alike(value) is not alike(node)
                and _is_used(node, work.goal.conclusion)
            ):
                work.step("substitute", t.Compare("=", node, value))
    if (work.goal.hypotheses, work.goal.conclusion) == (before.hypotheses, before.conclusion):
        raise Stuck
    return work.finish()


def _like(work: Work, node: t.Limit, value: Expr, found: dict[t.Limit, Expr]) -> Expr:
    """`value` in the shape of that of an earlier limit, of which `node` is an instance at a long formula."""
    for other, own in found.items() if value not in INFINITE else ():
        for var in by_name(other.free - node.free):
            place = matched(other, var, node)
            if place and place.children and alike(t.substitute(other, {var: place})) is alike(node):
                work.step(
                    "limit-restated", node.var, node.body, value, shaped := t.substitute(own, {var: place})
                )
                return shaped
    return value


def _value(work: Work, node: t.Limit) -> Expr:
    """The limit, worked out even if it is known to exist, unless that was only assumed."""
    stated = (t.Limit(x.body, x.var, OO) for x in work.goal.hypotheses if isinstance(x, t.Tends))
    afresh = t.Defined(node) in work.search.derived and alike(node) not in map(alike, stated)
    found = work.attempt(limit, node.body, node.var, afresh=True) if afresh else []
    return found[0] if found else limit(work, node.body, node.var)


def _is_used(node: t.Limit, claim: t.Prop) -> bool:
    """Whether `claim` needs the value of a limit, and not only that it exists."""
    return any(node in part.children and not isinstance(part, t.Defined) for part in t.walk(claim))
