"""What a problem assumes without saying so. See "Implicit assumptions" in docs/semantics.md."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.laws import Law
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import INFINITE, ONE, OO, ZERO, Compare, Expr, Prop, Sym
from symrep.kernel.defined import conditions, has_kinks
from symrep.kernel.facts import NEGATIVE, Facts
from symrep.kernel.logic import between, for_all, negation
from symrep.kernel.singular import integrable_at_zero, is_open_at_zero


def implicit(problem: Problem) -> Iterator[Prop]:
    theory, claims = problem.theory, (problem.statement, *problem.assumptions)
    written = list(t.walk(*map(theory.with_laws, claims))) if theory.random else []
    own = t.Sum | t.Product | t.Integral | t.Lambda
    varied = {x.var for x in written if isinstance(x, t.Binder) and not isinstance(x, own)}
    for name, entry in theory.used_by(*claims).random.items() if written else ():
        if isinstance(draw := theory.with_laws(t.Apply(name, entry.params)), t.Draw):
            for claim in _of_a_law(Law(draw), theory):
                for symbol in sorted(claim.free & {*entry.params, *varied}, key=str):
                    declared = theory.symbols.get(symbol.name)
                    claim = for_all(symbol, declared.conditions(symbol) if declared else (), claim)
                yield claim
    yield from _of_integrals(theory, *map(theory.expand, claims))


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
        is_undefined = any(Facts(theory).holds(negation(x)) for x in conditions(theory.expand(start), theory))
        yield t.Tends(near, age, ZERO) if is_undefined else Compare("=", start, ZERO)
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
