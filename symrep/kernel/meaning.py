"""What a problem means: its statements in the few shapes that the rules know. See docs/semantics.md."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from symrep.formula import tree as t
from symrep.formula.builtins import CURVED, MONOTONE
from symrep.formula.laws import draws
from symrep.formula.linear import linear
from symrep.formula.theory import Domain, Problem, Theory
from symrep.formula.tree import MINUS_OO, Compare, Expr, Node, Prop, Sym
from symrep.kernel import limits
from symrep.kernel.defined import are_exact, conditions, has_kinks, holds_a_series, whole
from symrep.kernel.implicit import implicit
from symrep.kernel.logic import (
    MIRRORED,
    as_written,
    between,
    conjunction,
    conjuncts,
    for_all,
    negation,
    stand_ins,
    unbound,
)


@dataclass(frozen=True)
class Meaning:
    """A problem with its definitions written out and its shorthand spelt out."""

    problem: Problem

    @property
    def theory(self) -> Theory:
        return self.problem.theory

    @cached_property
    def _stated(self) -> dict[Prop, tuple[Prop, ...]]:
        """Each assumption as it was written, with its parts spelt out."""
        return {claim: tuple(conjuncts(plain(claim, self.theory))) for claim in self.problem.assumptions}

    @cached_property
    def assumptions(self) -> tuple[Prop, ...]:
        return (*(x for claim in self.problem.assumptions for x in self._stated[claim]), *self.implicit)

    @cached_property
    def implicit(self) -> tuple[Prop, ...]:
        spelling = _Spelling(self.theory, self.problem.assumptions, self.problem.statement)

        def bounds(var: Sym, ways: str) -> list[Compare]:
            return [x for x in spelling.bounds(var) if _facing(x, var)[0] in ways]

        return tuple(dict.fromkeys(plain(claim, self.theory) for claim in implicit(self.problem, bounds)))

    @cached_property
    def statement(self) -> Prop:
        return plain(self.problem.statement, self.theory, self.problem.assumptions)

    @cached_property
    def ranges(self) -> dict[Sym, tuple[Compare, ...]]:
        """For each variable in which the statement speaks of monotonicity, the bounds of its range."""
        statement = self.theory.expand(self.problem.statement)
        spelling = _Spelling(self.theory, self.problem.assumptions, statement)
        return {x.var: spelling.bounds(x.var) for x in t.walk(statement) if isinstance(x, t.Monotone)}

    @property
    def over(self) -> tuple[str, ...]:
        """The `ranges` as text."""
        return tuple(
            f"{Domain(var.integer)} {var}" + (f" with {conjunction(bounds)}" if bounds else "")
            for var, bounds in self.ranges.items()
        )

    @cached_property
    def symbols(self) -> tuple[Sym, ...]:
        """The declared symbols that are free in the problem, in the order of their declaration."""
        free = self.statement.free.union(*(claim.free for claim in self.assumptions))
        return tuple(symbol for symbol in self.theory.scope.symbols.values() if symbol in free)

    @property
    def bounds(self) -> list[Prop]:
        return [x for symbol in self.symbols for x in self.theory.symbols[symbol.name].conditions(symbol)]

    @cached_property
    def hypotheses(self) -> tuple[Prop, ...]:
        """What holds at an allowed point: the declared bounds, and each assumption, which is defined."""
        found, theory = self.bounds, self.theory
        # Written out, an expectation may need a part in a case that has probability 0.
        stated = (x for x in self.problem.assumptions if theory.random and draws(theory.with_laws(x)))
        inexact = {x for claim in stated for x in self._stated[claim]}
        for claim in self.assumptions:
            found += (
                *(conditions(claim, theory) if are_exact(claim) and claim not in inexact else ()),
                claim,
            )
        return tuple(found)


def plain(node: t.N, theory: Theory, assumptions: tuple[Prop, ...] = ()) -> t.N:
    """`node` with no definitions, chains, infinite ranges or named kinds of statement.

    The `assumptions`, as they were written, may narrow the range of a claim of monotonicity.
    """
    spelling = _Spelling(theory, assumptions, node := theory.expand(node))
    return t.substitute(t.transform(node, spelling.spelt_out), spelling.outer)


@dataclass(frozen=True)
class _Spelling:
    theory: Theory
    assumptions: tuple[Prop, ...]
    root: Node
    halved: set[Expr] = field(default_factory=set)  # sums and integrals over the whole line
    #: Stand-ins for the symbols of assumed bounds, which no quantifier around them may capture.
    outer: dict[Sym, Sym] = field(default_factory=dict)

    def spelt_out(self, node: Any) -> Node:
        """One node, whose parts are spelt out already. So a binder still has the name that was declared."""
        match node:
            case t.Sum() | t.Product() | t.Integral() if node.hi is t.OO or node.lo is MINUS_OO:
                if isinstance(value := limits.improper(node), t.Add):
                    self.halved.add(value)
                return value
            case t.Limit():
                return limits.at_infinity(node)
            case Compare():
                return limits.comparison(node, self.halved, self.theory)
            case t.Chain():
                return t.And(tuple(limits.comparison(link, self.halved, self.theory) for link in node.links))
            case t.Defined(t.Limit() as limit):
                return node if limit.var.integer else limits.converges(limit)
            case t.Defined(arg) if arg in self.halved:
                return t.And(tuple(t.Defined(half) for half in arg.children if isinstance(half, Expr)))
            case t.Defined(arg) if are_exact(arg):
                return conjunction(conditions(arg, self.theory))
            case t.Monotone():
                return self.monotone(node)
            case t.Quantified(_, var, kind, ends, everywhere):
                node = unbound(node, var.free) if ends else node
                domain = Domain() if everywhere else self.declared(var)
                inside = between(node.var, *ends) if ends else domain.conditions(var)
                if kind == "forall":
                    return for_all(node.var, inside, node.body)
                return t.Not(for_all(node.var, inside, negation(node.body)))
            case t.First() | t.Minimum():
                return self.least(node)
        assert isinstance(node, Node)
        return node

    def declared(self, var: Sym) -> Domain:
        return self.theory.symbols.get(var.name, Domain(var.integer))

    @cached_property
    def assumed(self) -> list[Prop]:
        parts = (x for claim in self.assumptions for x in as_written(self.theory.expand(claim)))
        return [_positively(part, self.theory) for part in parts]

    def bounds(self, var: Sym) -> tuple[Compare, ...]:
        """The declared bounds on `var`, and those that are assumed explicitly."""
        explicit = (x for x in self.assumed if isinstance(x, Compare) and _facing(x, var) not in ("", "="))
        return (*self.declared(var).conditions(var), *explicit)

    def monotone(self, node: t.Monotone) -> Prop:
        """Any two points within the bounds. In an unbroken range of integers, neighbours are enough."""
        var, op, bounds = node.var, MONOTONE[CURVED.get(node.kind, node.kind)], self.bounds(node.var)
        if any(var in x.free and x not in bounds for x in self.assumed):
            var = t.fresh(var.integer, node, *self.assumed)  # those are about one particular value
        others = stand_ins(bounds, node.var)
        self.outer.update({stand_in: symbol for symbol, stand_in in others.items()})

        def within(value: Expr, ops: str = "<>!") -> list[Prop]:
            chosen = (plain(x, self.theory) for x in bounds if _facing(x, node.var)[0] in ops)
            return [t.substitute(x, {**others, node.var: value}) for x in chosen]

        if node.kind in CURVED:
            return _curved(node, var, op, within)
        later, ordered = var + 1, Compare(op, t.instance(node, var), t.instance(node, var + 1))
        if var.integer and not within(var, "!"):
            return for_all(var, (*within(var), *within(later, "<")), ordered)
        later = t.fresh(var.integer, node.body, var, *bounds)
        guards = (Compare(">" if len(op) == 1 else ">=", later, var), *within(later))
        return for_all(
            var, within(var), for_all(later, guards, Compare(op, ordered.lhs, t.instance(node, later)))
        )

    def least(self, node: t.First | t.Minimum) -> Prop:
        var, at, other = node.var, node.at, t.fresh(node.var.integer, node)
        allowed = self.declared(var).conditions(other)
        here, there = t.instance(node, at), t.instance(node, other)
        ranged = (
            x.var for x in t.walk(self.root) if isinstance(x, t.Quantified) and (x.limits or x.everywhere)
        )
        is_inside = at is var and var not in ranged  # only those take a symbol out of its declared range
        inside = (
            () if is_inside else (*(whole(at) if var.integer else ()), *self.declared(var).conditions(at))
        )
        if isinstance(node, t.First):
            return t.And(
                (*inside, here, for_all(other, (*allowed, Compare("<", other, at)), negation(there)))
            )
        others = (*allowed, Compare("!=", other, at)) if node.unique else allowed
        return conjunction((*inside, for_all(other, others, Compare(node.op, here, there))))


def _curved(node: t.Monotone, var: Sym, op: str, within: Callable[..., list[Prop]]) -> Prop:
    """No point is above, or below, the chord between two others. In an unbroken range less is enough."""

    def at(place: Expr) -> Expr:
        value: Expr = t.instance(node, place)
        return value

    if var.integer and not within(var, "!"):
        steps = Compare(op, at(var + 1) - at(var), at(var + 2) - at(var + 1))
        return for_all(var, (*within(var), *within(var + 2, "<")), steps)
    is_smooth = not (has_kinks(node.body) or holds_a_series(node))
    if is_smooth and not within(var, "!") and all(isinstance(x, Compare) for x in within(var)):
        inside = [Compare(x.op[0], x.lhs, x.rhs) for x in within(var) if isinstance(x, Compare)]
        bend = Compare(MIRRORED[op], t.Diff(t.Diff(at(var), var, var), var, var), t.ZERO)
        return t.And((for_all(var, within(var), Compare("=", at(var), at(var))), for_all(var, inside, bend)))
    middle = t.fresh(var.integer, node.body, var, *within(var))
    last = t.fresh(var.integer, node.body, var, middle, *within(var))
    claim: Prop = Compare(
        op, (last - var) * at(middle), (last - middle) * at(var) + (middle - var) * at(last)
    )
    for place, earlier in ((last, middle), (middle, var)):
        claim = for_all(place, (Compare(">", place, earlier), *within(place)), claim)
    return for_all(var, within(var), claim)


def _positively(claim: Prop, theory: Theory) -> Prop:
    """x >= y for "not x < y", unless a side is a limit: where that does not exist, the two differ."""
    match claim:
        case t.Not(Compare() as inner) if isinstance(plain(inner, theory), Compare):
            return negation(inner)
    return claim


def _facing(claim: Compare, var: Sym) -> str:
    """How `claim` compares `var` with a formula that is free of it, or "" if it is no such comparison."""
    terms = linear(claim.lhs - claim.rhs).terms
    if [term for term in terms if var in term.free] != [var]:
        return ""
    return claim.op if terms[var] > 0 else MIRRORED[claim.op]
