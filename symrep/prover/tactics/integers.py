"""Tactics that use the integers: induction, small cases, and comparing a sequence step by step."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from symrep.formula import tree as t
from symrep.formula.display import Display
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.tree import Expr, Prop, Sym, alike
from symrep.kernel.facts import MASKS, NIL, flipped
from symrep.kernel.logic import MIRRORED, conjunction, provided
from symrep.kernel.proof import Step
from symrep.kernel.rules import apply
from symrep.prover.search import OPS, Stuck, Tactic, Work, by_name, gap
from symrep.prover.tactics.lemmas import least

_LATER_STARTS = (1, 2, 4, 9, 30)
_MOST_CASES = 120
_NAMED = 22  # the size from which a hypothesis may be about a defined sequence


def _counters(work: Work) -> list[Sym]:
    """The integer symbols of the conclusion, those in sequences, upper limits and exponents first."""
    parts = list(t.walk(work.goal.conclusion))
    tops = [x.hi for x in parts if isinstance(x, t.Sum | t.Product)]
    tops += [x.exp for x in parts if isinstance(x, t.Pow)]
    tops += 3 * [x for x in parts if isinstance(x, t.Apply)]
    symbols = [symbol for symbol in by_name(work.goal.conclusion.free) if symbol.integer]
    return sorted(symbols, key=lambda symbol: -sum(symbol in top.free for top in tops))


def _starts(work: Work, var: Sym) -> list[Expr]:
    """Lower bounds of `var` that the hypotheses give, symbolic ones first."""
    found: list[Expr] = []
    for claim in reversed(work.goal.hypotheses):
        if isinstance(claim, t.Compare) and claim.op not in ("=", "!=") and is_integer(gap(claim)):
            form = linear(gap(claim)).times(1 if claim.op[0] == ">" else -1)
            rest = linear(var).plus(form, -1)
            if form.terms.get(var) == 1 and rest.terms and all(var not in term.free for term in rest.terms):
                found.append(tidy(rest.written() + (len(claim.op) == 1)))
    start = least(work, var)
    return list(dict.fromkeys((*found[:2], *([] if start is None else [t.number(start)]))))


def inductions(work: Work) -> Iterator[Tactic]:
    for var in _counters(work)[:2]:
        if not any(var in x.free for x in t.walk(work.goal.conclusion) if _is_transcendental(x)):
            continue
        for start in _starts(work, var):
            yield partial(induct, var=var, start=start)
            if _reaches_back(work, var):
                yield partial(induct, var=var, start=start, width=2)


def _is_transcendental(node: t.Node) -> bool:
    if isinstance(node, t.Pow):
        return constant(node.exp) is None
    return isinstance(node, t.Sum | t.Product | t.Call | t.Apply | t.Integral)


def _reaches_back(work: Work, var: Sym) -> bool:
    """Whether a hypothesis is a recurrence of the second order."""
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.All):
            places = {linear(x.args[0]).constant for x in t.walk(claim) if isinstance(x, t.Apply) and x.free}
            if len(places) > 2:
                return True
    return False


def induct(work: Work, var: Sym, start: Expr, width: int = 1, step: Tactic | None = None) -> Step:
    """Induction from `start`, on `width` cases at once. Hypotheses about `var` go along if needed."""
    depth = work.bold("induction")
    goal, index = work.goal, t.fresh(True, *work.goal.free)
    guard = t.Compare(">=", var, start)
    kept = [x for x in goal.hypotheses if var not in x.free]
    general = work.search.work(goal.theory, (*kept, guard), goal.conclusion)
    about = [x for x in goal.hypotheses if var in x.free and not general.goal.facts.holds(x)]
    needed = [] if general.plausible() else about
    claim = provided(needed, goal.conclusion)
    each = conjunction(t.substitute(claim, {var: tidy(index + i)}) for i in range(width))
    always = t.All(t.Implies(t.Compare(">=", index, start), each), index)
    base, onward = apply(goal.showing(always), "induction")
    later = Work(work.search, onward, depth)
    if step is not None:
        later.step("fix", index)
        later.step("split")
    onward_proof = later.finish() if step is None else step(later)
    work.have(always, proof=Step("induction", (), (work.search.prove(base, depth), onward_proof)))
    work.step("use at", always, var)
    work.step("use", t.instance(always, var), depth=0)
    return work.finish(0)


def later_starts(work: Work) -> Iterator[Tactic]:
    """Prove the goal from some N on, and check the values below it one by one."""
    for var in _counters(work)[:2]:
        start = least(work, var)
        if start is None or any(_is_threshold(x, var) for x in work.goal.hypotheses):
            continue
        for count in _LATER_STARTS:
            yield partial(_from_later, var=var, first=start + count)


def _is_threshold(claim: Prop, var: Sym) -> bool:
    match claim:
        case t.Compare(_, lhs, t.Add() as bound):
            return lhs is var and not bound.free
    return False


def _from_later(work: Work, var: Sym, first: int) -> Step:
    depth = work.bold("the first cases apart")
    threshold = t.Compare(">=", var, t.Add((t.number(first - 1), t.ONE)))
    work.step("cases", threshold, depth=depth)
    return each_value(work)


def each_value(work: Work) -> Step:
    """An integer with few possible values: try them all."""
    for var in _counters(work) or [x for x in by_name(work.goal.free) if x.integer]:
        low, high = least(work, var), least(work, -var)
        if low is not None and high is not None and 0 <= -high - low <= _MOST_CASES and work.depth >= 0:
            work.search.tried["each value of an integer"] = None
            for value in range(low, -high + 1):
                equation = t.Compare("=", var, t.number(value))
                if value == -high:
                    work.step("substitute", equation)
                    return work.finish()
                small = t.Compare("<=", var, t.number(value))
                case = work.aside(work.goal.conclusion, small)
                case.step("substitute", equation)
                work.step("cases", small, proof=case.finish())
    raise Stuck


def stepwise(work: Work) -> Iterator[Tactic]:
    """Goals f(m) op f(n), or about f(m) given a hypothesis about f(n)."""
    claim = work.comparison
    integers = [x for x in by_name(work.goal.free) if x.integer]
    for side, other, op in both_ways(claim):
        for var in (x for x in reversed(integers) if x in side.free and x not in other.free):
            place = matched(side, var, other)
            if (
                place is not None
                and is_integer(place)
                and op != "!="
                and side is not var
                and alike(t.substitute(side, {var: place})) is alike(other)
            ):
                yield partial(_along, sequence=side, var=var, place=place, op=op)
    index = t.fresh(True, *work.goal.free)
    for given in reversed(work.goal.hypotheses) if "carrying" not in work.search.within else ():
        if isinstance(given, t.Compare) and given.op not in ("=", "!=") and _is_sequence(gap(given)):
            for bound, origin in _as_instance(work, given, index):
                for place in (x for x in integers if x in claim.free and x not in given.free):
                    yield partial(_carried, bound=bound, index=index, origin=origin, place=place)


def _as_instance(work: Work, given: t.Compare, index: Sym) -> Iterator[tuple[t.Compare, Expr]]:
    """A statement about `index`, and the place at which it is `given`."""
    for var in by_name(given.free - work.goal.conclusion.free):
        if var.integer:
            origin = var - 1 if var not in t.substitute(given, {var - 1: index}).free else var
            yield t.substitute(given, {origin: index}), origin
    if not any(symbol.integer for symbol in given.free) and (given.size > _NAMED or given.applied):
        match Display(work.goal.theory).named(given.lhs):
            case t.Apply(name, (origin,)) if is_integer(origin):
                yield t.Compare(given.op, work.goal.theory.expand(t.Apply(name, (index,))), given.rhs), origin


def _is_sequence(formula: Expr) -> bool:
    return any(not isinstance(term, Sym) for term in linear(formula).terms)


def both_ways(claim: t.Compare) -> tuple[tuple[Expr, Expr, str], ...]:
    return (claim.lhs, claim.rhs, claim.op), (claim.rhs, claim.lhs, MIRRORED[claim.op])


def matched(pattern: t.Node, var: Sym, actual: t.Node) -> Expr | None:
    """The value of `var` that turns `pattern` into `actual`."""
    while pattern is not var:
        if type(pattern) is not type(actual) or len(pattern.children) != len(actual.children):
            return None
        pairs = zip(pattern.children, actual.children, strict=True)
        pattern, actual = next(((x, y) for x, y in pairs if var in x.free), (var, actual))
    return actual if isinstance(actual, Expr) else None


def _along(work: Work, sequence: Expr, var: Sym, place: Expr, op: str) -> Step:
    """f(var) op f(place), on each side of `place`, by comparing neighbours."""
    depth, work.search.tried["comparing neighbouring terms"] = work.depth, None
    index = t.fresh(True, *work.goal.free)
    term, mask = t.substitute(sequence, {var: index}), MASKS[op]
    rule = "steps" if mask & NIL else "strict-steps"

    def side(case: Work, way: int, low: Expr, high: Expr) -> Step:
        case.step(f"{rule} {OPS[mask if way > 0 else flipped(mask)]}", index, term, low, high, depth=depth)
        return case.finish(0)

    return on_each_side(work, var, place, side)


def _carried(work: Work, bound: t.Compare, index: Sym, origin: Expr, place: Sym) -> Step:
    """A `bound` that holds at `origin` holds at `place` too, because the sequence is monotone."""
    facts, moved = work.goal.facts, t.substitute(bound, {index: place})
    forward = facts.holds(t.Compare("<=", origin, place))
    if facts.holds(moved) or not (forward or facts.holds(t.Compare(">=", origin, place))):
        raise Stuck
    op = ">=" if (bound.op[0] == ">") == forward else "<="
    sequence = bound.lhs if index not in bound.rhs.free else gap(bound)
    general = [x for x in work.goal.hypotheses if (origin.free | place.free).isdisjoint(x.free)]
    onward = t.Compare(op, t.substitute(sequence, {index: index + 1}), sequence)
    if not work.search.work(work.goal.theory, (*general, t.Compare(">=", index, t.ONE)), onward).plausible():
        raise Stuck
    with work.search.inside("carrying"):
        work.step(f"steps {op}", index, sequence, *((origin, place) if forward else (place, origin)))
    work.have(moved, 0)
    work.state(moved)
    return work.finish()


def on_each_side(work: Work, var: Expr, place: Expr, side: Callable[[Work, int, Expr, Expr], Step]) -> Step:
    """Cases on which of `var` and `place` is less. `side` gets 1 or -1, and the two in rising order."""
    above = t.Compare(">=", var, place)
    if work.goal.facts.holds(above):
        return side(work, 1, place, var)
    if not work.goal.facts.holds(t.Compare("<=", var, place)):
        work.step("cases", above, proof=side(work.aside(work.goal.conclusion, above), 1, place, var))
    return side(work, -1, var, place)
