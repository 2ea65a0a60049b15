"""What a problem assumes without saying so. See "Implicit assumptions" in docs/semantics.md."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.laws import Law
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import INFINITE, ONE, OO, ZERO, Compare, Expr, Prop, Sym
from symrep.kernel.defined import conditions, has_kinks
from symrep.kernel.facts import NEGATIVE, Facts
from symrep.kernel.logic import as_written, between, for_all, provided
from symrep.kernel.singular import integrable_at_zero, is_open_at_zero


def implicit(problem: Problem) -> Iterator[Prop]:
    theory, claims = problem.theory, (problem.statement, *problem.assumptions)
    bounds = [x for claim in problem.assumptions for x in as_written(claim) if isinstance(x, Compare)]
    for claim in claims if theory.random else ():
        yield from _of_laws(theory.with_laws(claim), theory, bounds)
    yield from _of_integrals(theory, *map(theory.expand, claims))


def _of_laws(node: t.Node, theory: Theory, bounds: list[Compare]) -> Iterator[Prop]:
    """For each variable, wherever the binders around it take its law."""
    for place, child in enumerate(node.children):
        for claim in _of_laws(child, theory, bounds):
            if isinstance(node, t.Binder) and not place and node.var in claim.free:
                claim = _throughout(node, claim, theory, bounds)
            yield claim
    if isinstance(node, t.Draw):
        term = t.fresh(True, *t.walk(node))  # any term, where the index is random
        own = t.substitute(
            node, {x: term for x in node.index if any(isinstance(y, t.Draw) for y in t.walk(x))}
        )
        for claim in _of_a_law(Law(own), theory):
            claim = provided(own.inside, claim) if term in claim.free else claim
            yield t.All(claim, term) if term in claim.free else claim


def _throughout(node: t.Binder, claim: Prop, theory: Theory, bounds: list[Compare]) -> Prop:
    var = node.var
    match node:
        case t.Diff(_, _, at):
            return t.substitute(claim, {var: at})
        case (
            t.Sum(_, _, lo, hi)
            | t.Product(_, _, lo, hi)
            | t.Integral(_, _, lo, hi)
            | t.Quantified(limits=(lo, hi))
        ):
            own = t.fresh(var.integer, claim, lo, hi)
            return for_all(own, between(own, lo, hi), t.substitute(claim, {var: own}))
    declared = theory.symbols[var.name].conditions(var) if var.name in theory.symbols else ()
    return for_all(var, (*declared, *(x for x in bounds if var in x.free)), claim)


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
