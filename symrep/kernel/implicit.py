"""What a problem assumes without saying so. See "Implicit assumptions" in docs/semantics.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

from symrep.formula import approach
from symrep.formula import tree as t
from symrep.formula.laws import Law, draws
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import INFINITE, MINUS_OO, ONE, OO, ZERO, Compare, Expr, Prop, Sym
from symrep.kernel.defined import conditions, has_kinks, whole
from symrep.kernel.facts import NEGATIVE, Facts
from symrep.kernel.logic import between, eventually, for_all, provided, stand_ins
from symrep.kernel.singular import integrable_at_zero, is_open_at_zero

#: The bounds on a variable, declared and assumed, that face in one of some ways: "<", ">" and "!".
Bounds = Callable[[Sym, str], Iterable[Compare]]


def implicit(problem: Problem, bounds: Bounds) -> Iterator[Prop]:
    theory, claims = problem.theory, (problem.statement, *problem.assumptions)
    for place, claim in enumerate(claims if theory.random else ()):
        laws = _Laws(theory, bounds, not place)
        yield from (t.substitute(x, laws.outer) for x in laws.of(theory.with_laws(claim)))
    yield from _of_integrals(theory, *map(theory.expand, claims))


@dataclass(frozen=True)
class _Laws:
    theory: Theory
    bounds: Bounds
    is_stated: bool
    #: The symbols that a binder around the part at hand may take out of their declared ranges.
    loose: frozenset[Sym] = frozenset()
    #: Stand-ins for the symbols of assumed bounds, which no binder around them may capture.
    outer: dict[Sym, Sym] = field(default_factory=dict)

    def of(self, node: t.Node) -> Iterator[Prop]:
        """For each variable, wherever the binders around it take its law."""
        for place, child in enumerate(node.children):
            if place or not isinstance(node, t.Binder):
                yield from self.of(child)
                continue
            inner = self if _stays_in_range(node) else replace(self, loose=self.loose | {node.var})
            for claim in inner.of(child):
                yield from self.throughout(node, claim) if node.var in claim.free else (claim,)
        if isinstance(node, t.Draw):
            yield from self.of_a_variable(node)

    def of_a_variable(self, draw: t.Draw) -> Iterator[Prop]:
        """A family has laws only within the range of its index. A random index may be any."""
        terms: list[Sym] = []
        index, params = list(draw.index), self.theory.random[draw.name].params
        for place, param in enumerate(params):
            if draws(index[place]):
                terms.append(t.fresh(param.integer, *t.walk(draw), *terms))
                index[place] = terms[-1]
        own = self.theory.with_laws(t.Apply(draw.name, tuple(index))) if terms else draw
        assert isinstance(own, t.Draw)
        wholes = (x for param, i in zip(params, index, strict=True) if param.integer for x in whole(i))
        facts = self.declared(own)
        inside = [x for x in (*wholes, *own.inside) if not facts.holds(self.theory.expand(x))]
        for claim in _of_a_law(Law(own), self.theory, facts.assuming(map(self.theory.expand, inside))):
            yield reduce(t.All, (x for x in terms if x in claim.free), provided(inside, claim))

    def throughout(self, node: t.Binder, claim: Prop) -> Iterator[Prop]:
        var, theory = node.var, self.theory
        declared = theory.symbols[var.name].conditions(var) if var.name in theory.symbols else ()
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
                if not (is_forward or draws(lo + hi)) and INFINITE.keys().isdisjoint((lo, hi)):
                    is_forward = self.declared(node).holds(theory.expand(Compare("<=", lo, hi)))
                for ends in ((lo, hi), (hi, lo))[: 2 - is_forward]:
                    yield for_all(
                        own, (x for x in between(own, *ends) if not draws(x)), t.substitute(claim, {var: own})
                    )
            case t.Quantified(everywhere=True):
                yield t.All(claim, var)
            case t.Monotone() if self.is_stated:
                yield for_all(var, self.assumed(var, "<>!"), claim)
            case t.Limit(_, _, t.Const("oo")):
                yield for_all(var, self.assumed(var, ">"), claim)
            case t.Limit(_, _, to):
                far = t.fresh(var.integer, claim, to)
                places = [-far] if to is MINUS_OO else [to + way / far for way in approach.sides(node)]
                yield for_all(var, declared, claim)
                yield from (eventually(far, t.substitute(claim, {var: x})) for x in places)
            case _:
                yield for_all(var, declared, claim)

    def assumed(self, var: Sym, ways: str) -> list[Prop]:
        found = list(self.bounds(var, ways))
        others = stand_ins(found, var)
        self.outer.update({stand_in: symbol for symbol, stand_in in others.items()})
        return [t.substitute(x, others) for x in found]

    def declared(self, node: t.Node) -> Facts:
        symbols = self.theory.symbols
        own = (x for x in node.free - self.loose if x.name in symbols)
        return Facts(self.theory).assuming(bound for x in own for bound in symbols[x.name].conditions(x))


def _stays_in_range(node: t.Binder) -> bool:
    if isinstance(node, t.Quantified):
        return not (node.limits or node.everywhere)
    return isinstance(node, t.Monotone | t.First | t.Minimum)


def _of_a_law(law: Law, theory: Theory, facts: Facts) -> Iterator[Prop]:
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
        is_defined = all(map(facts.holds, conditions(theory.expand(start), theory)))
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
