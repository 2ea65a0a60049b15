"""Getting rid of integrals: by an antiderivative, or by a relation between several, as parts give."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from symrep.formula import tree as t
from symrep.formula.terms import factors_of
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import MASKS, NEGATIVE, NIL, POSITIVE
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import (
    ASIDE,
    PLAIN,
    Stuck,
    Tactic,
    Undetermined,
    Work,
    contains,
    is_explicit,
    outermost,
)
from symrep.prover.tactics import shapes
from symrep.prover.tactics.antiderivatives import antiderivative, guesses, without_integrals
from symrep.prover.tactics.sums import is_singular, replace_terms

_RELATING = "relating integrals"


def stated(work: Work) -> list[Prop]:
    """The conclusion and the assumed comparisons that have an integral in them."""
    solved = {x.lhs for x in work.equations if isinstance(x.lhs, t.Integral | t.Diff | t.Sum)}
    given = [x for x in work.goal.hypotheses if isinstance(x, t.Compare)]
    claims = (work.goal.conclusion, *(x for x in given if x.lhs not in solved))
    return [x for x in claims if contains(x, t.Integral)]


def _parts(work: Work, *kinds: type[Expr]) -> list[Expr]:
    found = (x for claim in stated(work) for x in outermost(claim, *kinds))
    return [x for x in dict.fromkeys(found) if contains(x, t.Integral)]


def integrated(work: Work) -> Step:
    """Put in the value of each integral that has an antiderivative, also under a sum or a derivative."""
    work.search.tried["an antiderivative"] = None
    before = work.goal
    for node in _parts(work, t.Diff):
        work.succeeds(_differentiate, node)
    for node in _parts(work, t.Integral):
        _ = work.succeeds(_evaluate, node) or work.succeeds(_beta, node) or work.succeeds(_substitute, node)
    for node in outermost(work.goal.conclusion, t.Sum):
        if isinstance(done := without_integrals(work, node), t.Sum) and done is not node:
            work.succeeds(replace_terms, node, done)
    if work.goal is before:
        raise Stuck
    return work.finish()


def _differentiate(work: Work, node: Expr) -> None:
    """Carry out a derivative, if that lays bare an integral that can be done."""
    slope = Algebra(work.goal.facts, strict=True).tidied(node)
    if slope is node or without_integrals(work, slope) is slope:
        raise Stuck
    work.put(node, slope, PLAIN)


def _evaluate(work: Work, node: t.Integral) -> None:
    var, primitive = antiderivative(work, node)
    body = t.instance(node, var)
    if (way := work.sign(node.hi - node.lo)) & NEGATIVE and way & POSITIVE:
        raise Undetermined(t.Compare("<=", node.lo, node.hi))
    if way & NEGATIVE:
        work.step("integral-reversed", var, body, node.lo, node.hi)
    else:
        work.step(
            f"antiderivative{'-inside' * is_singular(work, node)}", var, body, primitive, node.lo, node.hi
        )
    work.step("substitute", work.goal.hypotheses[-1])


def _beta(work: Work, node: t.Integral) -> None:
    """Powers of the distances to both ends, as in a convolution of gamma laws."""
    if not is_explicit(node.body, node.var) or not any(
        node.var in x.base.free for x in outermost(node.body, t.Pow)
    ):
        raise Stuck
    var = t.fresh(False, node, *work.goal.free)
    inside = work.goal.facts.assuming([t.Compare(">", var, node.lo), t.Compare("<", var, node.hi)])
    shape = shapes.beta_shape(
        Algebra(inside, strict=True), body := t.instance(node, var), var, node.lo, node.hi
    )
    if not work.can_show(ordered := t.Compare("<", node.lo, node.hi), 0):
        raise Undetermined(
            t.Compare("=", node.lo, node.hi)
            if work.can_show(t.Compare("<=", node.lo, node.hi), 0)
            else ordered
        )
    work.step("substitute", work.cite("beta-integral", var, body, node.lo, node.hi, *shape, depth=0))


def _substitute(work: Work, node: t.Integral) -> None:
    """A function of a cumulative hazard, or of a distribution function, times the derivative of that."""
    var, algebra = t.fresh(False, node, *work.goal.free), Algebra(work.goal.facts, strict=True)
    body, place = t.instance(node, var), t.fresh(False, node, var, *work.goal.free)
    for inner in (x for x in outermost(body, t.Integral, t.Apply) if x.applied and var in x.free):
        slope = algebra.tidied(t.Diff(inner, var, var))
        outer = algebra.tidied(t.substitute(body, {inner: place}) / slope) if slope is not t.ZERO else var
        if var not in outer.free and is_explicit(outer, place):
            found = work.cite(
                "substitution", var, body, t.substitute(outer, {place: var}), inner, node.lo, node.hi
            )
            assert isinstance(found, t.Compare) and isinstance(new := found.rhs, t.Integral)
            work.step("substitute", found)
            return (
                work.put(new, new.rebuild((new.body, algebra.tidied(new.lo), new.hi)), PLAIN)
                if algebra.tidied(new.lo) is t.ZERO
                else None
            )
    raise Stuck


def frozen_factors(work: Work) -> Iterator[Tactic]:
    """Compare a convolution with what it would be if one monotone factor kept its value at an end."""
    nodes = outermost(work.comparison, t.Integral) if work.comparison.op[0] in "<>" else ()
    for node in (x for x in nodes if not x.hi.free.isdisjoint(x.body.free)):
        body = t.instance(node, var := t.fresh(False, node, *work.goal.free))
        for factor, end in product(factors_of(body), (node.lo, node.hi)):
            frozen = t.Integral(
                t.substitute(body, {factor: t.substitute(factor, {var: end})}), var, node.lo, node.hi
            )
            if not is_explicit(factor, var) and without_integrals(work, frozen) is not frozen:
                yield from (partial(_frozen, node=node, frozen=frozen, op=op) for op in (">=", "<="))


def _frozen(work: Work, node: t.Integral, frozen: t.Integral, op: str) -> Step:
    simpler = t.substitute(work.comparison, {node: frozen})
    if work.observed(node - frozen) & ~MASKS[op] or not work.plausible(simpler):
        raise Stuck
    work.search.tried["bounding a factor"] = None
    with work.search.briefly(2 * ASIDE):
        excess = t.instance(node, frozen.var) - frozen.body
        work.step(f"integral-of-signs {op}", frozen.var, excess, node.lo, node.hi, depth=0)
        work.have(simpler, 0)
        return work.finish(PLAIN)


def exists(work: Work) -> Step:
    """That an integral converges, since its integrand is continuous or has a mild singularity."""
    match work.goal.conclusion:
        case t.Defined(t.Integral() as node):
            body = t.instance(node, var := t.fresh(False, node, *work.goal.free))
            work.step("same-integral", var, body, body, node.lo, node.hi)
            return work.by("obvious")
    raise Stuck


def related(work: Work) -> Step:
    """Write one integral in terms of the others, since a sum of their integrands is a derivative."""
    if _RELATING in work.search.within:
        raise Stuck
    algebra, nodes = Algebra(work.goal.facts, strict=True), _parts(work, t.Diff, t.Integral)
    values = dict(zip(nodes, algebra.forms(nodes), strict=True))
    present = frozenset[int]().union(*(value.variables for value in values.values()))
    var = t.fresh(False, *work.goal.free)
    for index, primitive, whole in _relations(algebra, present, var):
        zero = algebra.value(whole - (t.substitute(primitive, {var: whole.hi})))
        zero += algebra.value(t.substitute(primitive, {var: whole.lo}))
        weight = zero.above.by_power(index).get(1)
        if weight is None or algebra.sign(weight) & NIL or index in zero.below.variables:
            continue
        solution = algebra.written(Ratio.variable(index) - zero.above / weight)
        work.search.tried["integration by parts"] = None
        with work.search.inside(_RELATING):
            work.sign(whole.hi - whole.lo)
            rule = "antiderivative" + "-inside" * is_singular(work, whole)
            work.step(rule, var, whole.body, primitive, whole.lo, whole.hi, depth=0)
            for node, value in values.items():
                if index in value.variables:
                    new = t.substitute(algebra.written(value), {algebra.atoms.formulas[index]: solution})
                    work.put(node, as_product(algebra, algebra.value(new)), PLAIN)
            return work.finish()
    raise Stuck


def _relations(algebra: Algebra, present: frozenset[int], var: Sym) -> Iterator[tuple[int, Expr, t.Integral]]:
    """An atom, a function, and the integral of its derivative, which is a sum of atoms that are `present`."""
    atoms = {i: x for i in sorted(present) if isinstance(x := algebra.atoms.formulas[i], t.Integral)}
    for index, atom in sorted(atoms.items(), key=lambda pair: -pair[1].size) if len(atoms) > 1 else ():
        candidates = [algebra.value(t.instance(x, var)) for x in atoms.values()]
        candidates += guesses(algebra, algebra.value(t.instance(atom, var)), var)
        for primitive in map(algebra.written, candidates):
            whole = t.Integral(algebra.tidied(t.Diff(primitive, var, var)), var, atom.lo, atom.hi)
            value = algebra.value(whole).variables
            own = {i for i in value if isinstance(algebra.atoms.formulas[i], t.Integral)}
            if index in own and len(own) > 1 and own <= atoms.keys():
                yield index, primitive, whole
        # Adjacent ranges: an integral from another's lower limit is an antiderivative.
        for other in (x for x in atoms.values() if t.instance(x, var) is t.instance(atom, var)):
            if other.lo is not atom.lo and not algebra.facts.sign(atom.lo - other.lo) & NEGATIVE:
                primitive = other.rebuild((other.body, other.lo, var))
                yield index, primitive, t.Integral(t.instance(atom, var), var, atom.lo, atom.hi)
