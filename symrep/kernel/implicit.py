"""What a problem assumes without saying so. See "Implicit assumptions" in docs/semantics.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce

from symrep.formula import tree as t
from symrep.formula.laws import Law
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import INFINITE, MINUS_OO, ONE, OO, ZERO, Compare, Expr, Prop, Sym
from symrep.kernel.defined import conditions, has_kinks
from symrep.kernel.facts import NEGATIVE, Facts
from symrep.kernel.logic import between, for_all, provided
from symrep.kernel.singular import integrable_at_zero, is_open_at_zero

#: The bounds on a variable, declared and assumed, that face in one of some ways: "<", ">" and "!".
Bounds = Callable[[Sym, str], Iterable[Compare]]


def implicit(problem: Problem, bounds: Bounds) -> Iterator[Prop]:
    theory, claims = problem.theory, (problem.statement, *problem.assumptions)
    for place, claim in enumerate(claims if theory.random else ()):
        yield from _of_laws(theory.with_laws(claim), theory, bounds, not place)
    yield from _of_integrals(theory, *map(theory.expand, claims))


def _of_laws(node: t.Node, theory: Theory, bounds: Bounds, is_stated: bool) -> Iterator[Prop]:
    """For each variable, wherever the binders around it take its law."""
    for place, child in enumerate(node.children):
        for claim in _of_laws(child, theory, bounds, is_stated):
            if isinstance(node, t.Binder) and not place and node.var in claim.free:
                yield from _throughout(node, claim, theory, bounds, is_stated)
            else:
                yield claim
    if isinstance(node, t.Draw):
        terms: dict[Expr, Sym] = {}  # any term, where an index is random
        for index in (x for x in node.index if any(isinstance(y, t.Draw) for y in t.walk(x))):
            terms[index] = t.fresh(True, *t.walk(node), *terms.values())
        own = t.substitute(node, terms)
        for claim in _of_a_law(Law(own), theory):
            if not claim.free.isdisjoint(terms.values()):
                claim = reduce(t.All, terms.values(), provided(own.inside, claim))
            yield claim


def _throughout(
    node: t.Binder, claim: Prop, theory: Theory, bounds: Bounds, is_stated: bool
) -> Iterator[Prop]:
    var = node.var
    match node:
        case t.Diff(_, _, at):
            yield t.substitute(claim, {var: at})
        case (
            t.Sum(_, _, lo, hi)
            | t.Product(_, _, lo, hi)
            | t.Integral(_, _, lo, hi)
            | t.Quantified(limits=(lo, hi))
        ):
            own = t.fresh(var.integer, claim, lo, hi)
            is_forward = hi is OO or lo is MINUS_OO or not isinstance(node, t.Integral)
            if not is_forward and INFINITE.keys().isdisjoint((lo, hi)):
                is_forward = _declared(theory, node).holds(theory.expand(Compare("<=", lo, hi)))
            for ends in ((lo, hi), (hi, lo))[: 2 - is_forward]:
                yield for_all(own, between(own, *ends), t.substitute(claim, {var: own}))
        case t.Quantified(everywhere=True):
            yield t.All(claim, var)
        case t.Monotone() if is_stated:
            yield for_all(var, tuple(bounds(var, "<>!")), claim)
        case t.Limit(_, _, t.Const("oo")):
            yield for_all(var, tuple(bounds(var, ">")), claim)
        case _:
            declared = theory.symbols[var.name].conditions(var) if var.name in theory.symbols else ()
            yield for_all(var, declared, claim)


def _declared(theory: Theory, node: t.Node) -> Facts:
    symbols = (x for x in node.free if x.name in theory.symbols)
    return Facts(theory).assuming(bound for x in symbols for bound in theory.symbols[x.name].conditions(x))


def _of_a_law(law: Law, theory: Theory) -> Iterator[Prop]:
    """That a hazard, a distribution function or some probabilities are those of a law."""
    age = t.fresh(False, law.draw)
    later, positive = t.fresh(False, law.draw, age), [Compare(">", age, ZERO)]
    if "count" in law.keys:
        chance = t.instance(law.keys["probabilities"], state := t.fresh(True, law.draw))
        yield for_all(state, between(state, ONE, law.keys["count"]), Compare(">=", chance, ZERO))
    elif "hazard" in law.keys:
        hazard = t.instance(law.keys["hazard"], age)
        yield for_all(age, positive, Compare(">=", hazard, ZERO))
        yield from _integrable(hazard, age, theory)
        yield t.Tends(t.Integral(hazard, age, ZERO, later), later, OO)
    elif "cdf" in law.keys:
        start, now, then, near = (t.instance(law.keys["cdf"], x) for x in (ZERO, age, later, 1 / age))
        is_defined = all(map(_declared(theory, law.draw).holds, conditions(theory.expand(start), theory)))
        yield Compare("=", start, ZERO) if is_defined else t.Tends(near, age, ZERO)
        yield from (for_all(age, positive, bound) for bound in between(now, ZERO, ONE))
        ordered = for_all(later, [Compare(">=", later, age)], Compare("<=", now, then))
        yield for_all(
            age, positive, ordered if has_kinks(now) else Compare(">=", t.Diff(now, age, age), ZERO)
        )
        yield t.Tends(now, age, ONE)
        yield from _integrable(now, age, theory)


def _of_integrals(theory: Theory, statement: Prop, *assumptions: Prop) -> Iterator[Prop]:
    """A positive function that is itself integrated from 0 can be, unless that is what is in question."""
    for part in t.walk(statement):
        if isinstance(part, t.Defined) or (
            isinstance(part, Compare | t.Chain) and INFINITE.keys() & part.children
        ):
            return
    for node in t.walk(statement, *assumptions):
        if isinstance(node, t.Integral) and node.lo is ZERO and not Facts(theory).sign(node.body) & NEGATIVE:
            yield from _integrable(node.body, node.var, theory)


def _integrable(body: Expr, var: Sym, theory: Theory) -> tuple[Prop, ...]:
    """That `body` can be integrated from 0, if it is an unknown function that is declared only beyond 0."""
    match body:
        case t.Apply(_, (arg,)) if arg is var and is_open_at_zero(body, theory):
            return integrable_at_zero(body, theory)
    return ()
