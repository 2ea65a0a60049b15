"""Tactics for sums: comparing term by term, telescoping, summing by parts, and Zeilberger's recurrences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.tree import Expr, Sym, alike
from symrep.kernel.algebra import Algebra
from symrep.kernel.derivative import NoDerivative, carried_out, spelt_out
from symrep.kernel.facts import MASKS, NEGATIVE, NIL, POSITIVE, times
from symrep.kernel.logic import between
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.kernel.singular import Weighted
from symrep.prover.algebra.factoring import as_product
from symrep.prover.algebra.gosper import antidifference
from symrep.prover.search import OPS, Stuck, Tactic, Work, by_name, gap, outermost
from symrep.prover.tactics import shapes
from symrep.prover.tactics.comparison import Comparison
from symrep.prover.tactics.integers import both_ways, induct
from symrep.prover.tactics.lemmas import Lemma, instances, least

Ranged = t.Sum | t.Integral


def _sums(node: t.Node) -> list[t.Sum]:
    return [x for x in outermost(node, t.Sum) if is_integer(x.lo) and is_integer(x.hi)]


def _range(node: Ranged) -> tuple[type, Expr, Expr]:
    return type(node), tidy(node.lo), tidy(node.hi)


def is_singular(work: Work, node: t.Integral) -> bool:
    """Whether the integrand may be unbounded, or have no value, at an end."""
    return Weighted(node, work.goal.theory, frozenset()).is_found()


def unfold(work: Work) -> Step:
    """Where a hypothesis gives a function's value, as in "for all k, x(k) = ...", put that value in."""
    claim, before = work.comparison, work.goal.conclusion
    stated = [Lemma(x) for x in work.goal.hypotheses if isinstance(x, t.Compare)]
    for lemma in (*stated, *instances(work, [claim])):
        if _is_a_value(lemma.claim) and lemma.claim.lhs in outermost(work.goal.conclusion, t.Apply):
            lemma.establish(work)
            work.step("substitute", lemma.claim)
    for node in _sums(claim):
        index = t.fresh(True, *work.goal.free, node)
        term = t.instance(node, index)
        inside = work.aside(t.Compare("=", term, t.ZERO), *between(index, node.lo, node.hi))
        values = {x.claim.lhs: x.claim.rhs for x in instances(inside, [term]) if _is_a_value(x.claim)}
        if (new := t.substitute(term, values)) is not term:
            replace_terms(work, node, t.Sum(new, index, node.lo, node.hi))
    if work.goal.conclusion is before:
        raise Stuck
    return work.finish()


def replace_terms(work: Work, node: t.Sum, new: t.Sum) -> None:
    """Put `new` in place of a sum over the same range, whose terms are equal to its own."""
    equation, index = t.Compare("=", node, new), new.var
    proof = work.aside(equation)
    proof.step("sum-of-signs =", index, t.Add((t.instance(node, index), -new.body)), node.lo, node.hi)
    work.step("have", equation, proof=proof.first([Comparison(proof).multiple]))
    work.step("substitute", equation)


def _is_a_value(claim: t.Compare) -> bool:
    return claim.op == "=" and isinstance(claim.lhs, t.Apply) and claim.lhs.name not in claim.rhs.applied


def termwise(work: Work) -> Iterator[Tactic]:
    """Put the sums, or integrals, over one range under one sign, and look at a single term."""
    claim = work.comparison
    nodes: list[Ranged] = [*_sums(claim), *outermost(claim, t.Integral)]
    if claim.op == "!=":
        yield from _means(work)
        return
    for own in dict.fromkeys(map(_range, nodes)):
        group = [node for node in nodes if _range(node) == own]
        spreads: list[tuple[Expr, Ranged] | None] = [None]
        spreads.append(
            (group[0].hi - group[0].lo + isinstance(group[0], t.Sum), group[0].rebuild((t.ONE, *own[1:])))
        )
        for given in work.goal.hypotheses:
            if isinstance(given, t.Compare) and isinstance(given.lhs, Ranged) and _range(given.lhs) == own:
                spreads.insert(0, (given.rhs, given.lhs))
        for spread in spreads:
            yield partial(_by_terms, group=group, spread=spread)
    if claim.op == "=":
        return
    yield from _means(work)
    for left, right in combinations(_sums(claim), 2):
        if _range(left) == _range(right):
            yield partial(_cauchy_schwarz, left=left, right=right)
    for node in _sums(claim):
        yield partial(_cauchy_schwarz, left=node, right=node.rebuild((t.ONE, node.lo, node.hi)))


def _by_terms(work: Work, group: list[Ranged], spread: tuple[Expr, Ranged] | None) -> Step:
    """The rest of the goal is left aside, or `spread` over the terms of a sum whose value is known."""
    depth, claim = work.bold("comparing term by term"), work.comparison
    places: list[Sym] = []
    for _ in group:
        places.append(t.fresh(False, *work.goal.free, *places))
    algebra = Algebra(work.goal.facts, strict=True)
    value, *marks = algebra.forms([t.substitute(gap(claim), dict(zip(group, places, strict=True))), *places])
    marked = frozenset[int]().union(*(mark.variables for mark in marks))
    weights = {monomial: algebra.written(x) for monomial, x in value.split(marked)}
    rest = weights.pop((), t.ZERO)
    if (
        not weights
        or any(len(m) > 1 or m[0][1] > 1 for m in weights)
        or (spread is not None and rest is t.ZERO)
    ):
        raise Stuck
    below = t.substitute(as_product(algebra, value.below), dict(zip(places, group, strict=True)))
    if (way := work.sign(below)) not in (POSITIVE, NEGATIVE):
        raise Stuck
    index = t.fresh(group[0].var.integer, *work.goal.free, *places)
    terms = {mark.terms[0][0]: t.instance(node, index) for mark, node in zip(marks, group, strict=True)}
    term = t.total(
        terms[m] if weight is t.ONE else t.Mul((weight, terms[m])) for m, weight in weights.items()
    )
    if spread is not None:
        way = times(way, work.sign(spread[0]))
        term = t.Add((t.Mul((spread[0], term)), t.Mul((rest, t.instance(spread[1], index)))))
    if any(place in term.free for place in places) or way not in (POSITIVE, NEGATIVE):
        raise Stuck
    mask, ends = times(way, MASKS[claim.op]), (index, term, group[0].lo, group[0].hi)
    for wanted in dict.fromkeys((mask, mask | NIL)):
        name = "sum-of-signs" if wanted & NIL else "sum-of-strict-signs"
        if isinstance(group[0], t.Integral):
            name = (
                "signs-inside"
                if is_singular(work, t.Integral(term, index, *ends[2:]))
                else "integral-of-signs"
            )
        if work.succeeds(Work.step, f"{name} {OPS[wanted]}", *ends, depth=depth):
            if wanted != mask and index.integer:  # perhaps the first or the last term is the strict one
                for lo, hi in ((ends[2] + 1, ends[3]), (ends[2], ends[3] - 1)):
                    work.succeeds(Work.step, f"{name} {OPS[wanted]}", index, term, lo, hi, depth=depth)
            return work.finish(0)
    raise Stuck


def _means(work: Work) -> Iterator[Tactic]:
    """A sum of w(k) f(k), where the sum of the weights w is known, lies between the bounds of f."""
    index = t.fresh(True, *work.goal.free)
    known = [x.lhs for x in work.goal.hypotheses if isinstance(x, t.Compare) and isinstance(x.lhs, t.Sum)]
    for weights, node in product(known, _sums(work.comparison)):
        if _range(node) == _range(weights) and alike(node) is not alike(weights):
            weight, term = t.instance(weights, index), t.instance(node, index)
            value = Algebra(work.goal.facts).tidied(term / weight)
            levels = [t.substitute(value, {index: end}) for end in (node.lo, node.hi)]
            for bound in (x for x in t.walk(*work.goal.hypotheses) if isinstance(x, t.Compare)):
                for own, level, _ in both_ways(bound):
                    if isinstance(own, t.Apply) and level.free <= work.goal.free - own.free:
                        like = (x for x in t.walk(value) if isinstance(x, t.Apply) and x.name == own.name)
                        levels.insert(0, t.substitute(value, dict.fromkeys(like, level)))
            gaps = [t.Add((term, -t.Mul((x, weight)))) for x in dict.fromkeys(levels) if index not in x.free]
            yield partial(_between_bounds, index=index, gaps=gaps[:4], node=node)


def _between_bounds(work: Work, index: Sym, gaps: Sequence[Expr], node: t.Sum) -> Step:
    depth, before = work.bold("bounding a weighted mean"), work.goal
    for term in gaps:
        for op in (">=", "<="):
            if work.succeeds(Work.step, f"sum-of-signs {op}", index, term, node.lo, node.hi, depth=0):
                break
    if work.goal.hypotheses == before.hypotheses:
        raise Stuck
    return work.finish(depth)


def _cauchy_schwarz(work: Work, left: t.Sum, right: t.Sum) -> Step:
    index, algebra = t.fresh(True, *work.goal.free), Algebra(work.goal.facts, strict=True)
    f, g = t.instance(left, index), t.instance(right, index)
    unit, factors = algebra.form(t.Mul((f, g))).factors
    if unit != 1 or any(n % 2 for _, n in factors):
        raise Stuck
    depth = work.bold("the Cauchy-Schwarz inequality")
    root = t.product(algebra.written(factor ** (n // 2)) for factor, n in factors)
    work.step("cauchy-schwarz", index, f, g, root, left.lo, left.hi, depth=depth)
    return work.finish(0)


def _stays_a_sum(algebra: Algebra, formula: Expr) -> bool:
    return any(isinstance(algebra.atoms.formulas[i], t.Sum) for i in algebra.form(formula).variables)


def telescoped(work: Work, node: t.Sum) -> tuple[Sym, Expr] | None:
    """An index and h with h(k + 1) - h(k) the term of a sum that the normal form cannot close."""
    index = t.fresh(True, node, *work.goal.free)
    algebra = Algebra(work.goal.facts.assuming(between(index, node.lo, node.hi)))
    term = t.instance(node, index)
    if not _stays_a_sum(algebra, node):
        return None
    multiple = antidifference(algebra, term, term, index)
    if multiple is None:
        return None
    afresh = Algebra(algebra.facts)  # the other has shortened each factorial to that of the next term
    return index, as_product(afresh, afresh.form(algebra.written(multiple) * term))


def closed_forms(work: Work) -> Iterator[Tactic]:
    claim = work.comparison
    for node in _sums(claim):
        yield partial(_telescope, node=node)
        if any(isinstance(x, t.Sum | t.Call) and node.var in x.free for x in t.walk(node.body)):
            yield partial(_by_parts, node=node)
    for side, total, op in both_ways(claim):
        if op == "=" and isinstance(side, t.Sum):
            for var in by_name(side.hi.free & side.body.free - {side.var}):
                if (start := least(work, var)) is not None:
                    step = partial(_zeilberger, var=var, node=side, total=total)
                    yield partial(induct, var=var, start=t.number(start), step=step)


def binomial_sums(work: Work) -> Iterator[Tactic]:
    for node in _sums(work.comparison):
        calls = (x for x in outermost(node.body, t.Call) if x.name in ("binomial", "factorial"))
        rows = (_row(x, node) for x in calls if node.var in x.free and constant(node.lo) in (0, 1, 2))
        if top := next(filter(None, rows), None):
            yield partial(_by_the_binomial_theorem, node=node, n=top)


def _row(call: t.Call, node: t.Sum) -> Expr | None:
    """The n of binomial(n, k) or of factorial(n - k), if the sum goes about as far."""
    n = tidy(call.args[0] + (node.var if call.name == "factorial" else 0))
    return n if node.var not in n.free and constant(n - node.hi) in (0, 1) else None


def _by_the_binomial_theorem(work: Work, node: t.Sum, n: Expr) -> Step:
    """Terms that are a polynomial in k times binomial(n, k) x^k y^(n - k)."""
    k = t.fresh(True, node, *work.goal.free)
    algebra = Algebra(work.goal.facts.assuming(between(k, t.ZERO, n)), strict=True)
    body, row = t.instance(node, k), t.Call("binomial", (n, k))
    falling = [
        x.base for x in outermost(body, t.Pow) if linear(x.exp).terms.get(k) == -1 and n.free <= x.exp.free
    ]
    y, value = t.product(falling), t.Sum(body, k, t.ZERO, n) - node
    parts: list[Expr] = []
    for weight, growth in shapes.by_growth(algebra, algebra.form(body / (row * y ** (n - k))), k):
        first, second = (
            algebra.value(t.substitute(algebra.written(growth), {k: i})) for i in (t.ZERO, t.ONE)
        )
        x = as_product(algebra, second / first)
        for j, scale in shapes.in_binomials(algebra, weight * first, k):
            term = t.Call("binomial", (k, j)) * row * x**k * y ** (n - k)
            found = work.cite("binomial-moment", k, term, x, y, j, n, depth=0)
            assert isinstance(found, t.Compare)
            parts.append(scale * found.rhs)
    work.search.tried["the binomial theorem"] = None
    outer = Algebra(work.goal.facts, strict=True)
    work.put(node, as_product(outer, outer.form(t.total(parts) - value)), 0)
    return work.finish()


def derivatives(work: Work) -> Iterator[Tactic]:
    return (partial(_differentiated, node=x) for x in outermost(work.comparison, t.Diff) if _sums(x.body))


def _differentiated(work: Work, node: t.Diff) -> Step:
    """Differentiate term by term. The new sum often telescopes, as that of a binomial tail does."""
    try:
        slope = spelt_out(carried_out(node))
    except NoDerivative:
        raise Stuck from None
    work.put(node, slope, 0)
    work.depth = max(work.depth, 1)
    return work.first(partial(way, node=x) for x in _sums(slope) for way in (_telescope, _all_but_the_last))


def _telescope(work: Work, node: t.Sum) -> Step:
    if (found := telescoped(work, node)) is None:
        raise Stuck
    depth, (index, h) = work.bold("Gosper's algorithm"), found
    work.step("telescope", index, t.instance(node, index), h, node.lo, node.hi, depth=depth)
    work.step("substitute", work.goal.hypotheses[-1])
    return work.finish(work.depth)


def _all_but_the_last(work: Work, node: t.Sum) -> Step:
    """Telescope a sum whose factorials have no next term at the top, as in binomial(n, k) at k = n."""
    index, top = t.fresh(True, node, *work.goal.free), tidy(node.hi - 1)
    work.step("sum-split", index, term := t.instance(node, index), node.lo, top, node.hi)
    work.step("substitute", work.goal.hypotheses[-1])
    return _telescope(work, t.Sum(term, index, node.lo, top))


def _by_parts(work: Work, node: t.Sum) -> Step:
    """A sum of w(k) times an inner sum, where w has a closed-form sum, loses its nesting."""
    index = t.fresh(True, node, *work.goal.free)
    other, term = t.fresh(True, node, index, *work.goal.free), t.instance(node, index)
    algebra = Algebra(work.goal.facts.assuming(between(index, node.lo, node.hi)))
    inner: list[Expr] = [x for x in outermost(term, t.Sum, t.Call) if index in x.free]
    inner = [x for x in inner if isinstance(x, t.Sum) or (isinstance(x, t.Call) and x.name == "harmonic")]
    parts = []
    for part in inner:
        weight = t.substitute(term, {x: t.ONE if x is part else t.ZERO for x in inner})
        weight = t.Add((weight, -t.substitute(term, dict.fromkeys(inner, t.ZERO))))
        running = t.Sum(t.substitute(weight, {index: other}), other, node.lo, index - 1)
        if _stays_a_sum(algebra, running):
            raise Stuck
        parts.append(t.Mul((running, part)))
    if not parts or not _stays_a_sum(algebra, term):
        raise Stuck
    depth, h = work.bold("summation by parts"), t.total(parts)
    rest = t.Add((term, -t.substitute(h, {index: index + 1}), h))
    work.step("creative-telescope", index, term, rest, h, t.ONE, node.lo, node.hi, depth=0)
    return work.finish(depth)


def _zeilberger(work: Work, var: Sym, node: t.Sum, total: Expr) -> Step:
    """The step from n to n + 1: the sums obey the recurrence that the claimed `total` does."""
    work.search.tried["Zeilberger's creative telescoping"] = None
    (n,) = work.goal.conclusion.free - (node.free | total.free)
    now, later = (t.substitute(node, {var: place}) for place in (n, n + 1))
    index, top = t.fresh(True, *work.goal.free, now), tidy(now.hi - 1)
    outer = Algebra(work.goal.facts)
    before, after = outer.forms([t.substitute(total, {var: place}) for place in (n, n + 1)])
    ratio = as_product(outer, after / before) if before != 0 else t.ONE
    algebra = Algebra(work.goal.facts.assuming(between(index, now.lo, top)))
    f, g = t.instance(later, index), t.instance(now, index)
    options: list[tuple[Ratio, Expr]] = []
    for base in (f, g):
        if (multiple := antidifference(algebra, f - t.Mul((ratio, g)), base, index)) is not None:
            options.append((multiple, base))
    if not options:
        raise Stuck
    multiple, base = min(options, key=lambda option: len(option[0].den))
    h = t.Mul((as_product(algebra, multiple), base))
    work.step("creative-telescope", index, f, g, h, ratio, now.lo, top)
    work.step("sum-split", index, f, later.lo, top, later.hi)
    work.step("sum-split", index, g, now.lo, top, now.hi)
    return work.finish()
