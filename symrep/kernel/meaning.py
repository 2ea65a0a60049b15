"""What a problem means: its statements in the few shapes that the rules know."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symrep.formula import tree as t
from symrep.formula.builtins import MONOTONE
from symrep.formula.linear import constant
from symrep.formula.theory import Domain, Problem, Theory
from symrep.formula.tree import Expr, Node, Prop, Sym
from symrep.kernel.defined import conditions, whole
from symrep.kernel.logic import FALSE, between, conjunction, conjuncts, for_all, negation, unbound

MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_MINUS_OO = t.Neg(t.OO)


@dataclass(frozen=True)
class Meaning:
    """A problem with its definitions written out and its shorthand spelt out."""

    problem: Problem

    @property
    def theory(self) -> Theory:
        return self.problem.theory

    @cached_property
    def assumptions(self) -> tuple[Prop, ...]:
        return tuple(x for claim in self.problem.assumptions for x in conjuncts(plain(claim, self.theory)))

    @cached_property
    def statement(self) -> Prop:
        return plain(self.problem.statement, self.theory, self.assumptions)

    @cached_property
    def symbols(self) -> tuple[Sym, ...]:
        """The declared symbols that are free in the problem, in the order of their declaration."""
        free = self.statement.free.union(*(claim.free for claim in self.assumptions))
        return tuple(symbol for symbol in self.theory.scope.symbols.values() if symbol in free)

    @cached_property
    def hypotheses(self) -> tuple[Prop, ...]:
        """What holds at an allowed point: the declared bounds, and each assumption, which is defined."""
        found: list[Prop] = [x for sym in self.symbols for x in self.theory.symbols[sym.name].conditions(sym)]
        for claim in self.assumptions:
            if _exactly_defined(claim):
                found += (x for x in conditions(claim, self.theory) if x is not FALSE)
            found.append(claim)
        return tuple(found)


def plain(node: t.N, theory: Theory, assumptions: tuple[Prop, ...] = ()) -> t.N:
    """`node` with no definitions, chains, infinite ranges or named kinds of statement."""
    return t.transform(theory.expand(node), lambda part: _spelt_out(part, theory, assumptions))


def _exactly_defined(node: Node) -> bool:
    """Integrals and derivatives can exist where their `conditions` fail."""
    return not any(isinstance(part, t.Integral | t.Diff) for part in t.walk(node))


def _spelt_out(node: Any, theory: Theory, assumptions: tuple[Prop, ...]) -> Node:
    match node:
        case t.Sum() | t.Product() | t.Integral() if node.hi is t.OO or node.lo is _MINUS_OO:
            return _improper(node)
        case t.Limit(body, var, to) if to is _MINUS_OO:
            return t.Limit(t.substitute(body, {var: -var}), var, t.OO)
        case t.Compare():
            return _comparison(node, theory)
        case t.Chain():
            return t.And(tuple(_comparison(link, theory) for link in node.links))
        case t.Defined(arg) if not isinstance(arg, t.Limit) and _exactly_defined(arg):
            return conjunction(conditions(arg, theory))
        case t.Monotone():
            return _monotone(node, _range(node.var, theory), assumptions)
        case t.Quantified(_, _, kind, limits):
            node = unbound(node, node.var.free) if limits else node
            inside: tuple[Prop, ...] = (
                between(node.var, *limits) if limits else _range(node.var, theory).conditions(node.var)
            )
            if kind == "forall":
                return for_all(node.var, inside, node.body)
            return t.Not(for_all(node.var, inside, negation(node.body)))
        case t.First(_, var, at) | t.Minimum(_, var, at):
            other = t.fresh(var.integer, node)
            allowed = _range(var, theory).conditions(other)
            here, there = t.instance(node, at), t.instance(node, other)
            inside = (
                ()
                if at is var
                else (*(whole(at) if var.integer else ()), *_range(var, theory).conditions(at))
            )
            if isinstance(node, t.First):
                return t.And(
                    (*inside, here, for_all(other, (*allowed, t.Compare("<", other, at)), negation(there)))
                )
            others = (*allowed, t.Compare("!=", other, at)) if node.unique else allowed
            return conjunction(
                (*inside, for_all(other, others, t.Compare("<" if node.unique else "<=", here, there)))
            )
    assert isinstance(node, Node)
    return node


def _range(var: Sym, theory: Theory) -> Domain:
    return theory.symbols.get(var.name, Domain(var.integer))


def _monotone(node: t.Monotone, domain: Domain, assumptions: tuple[Prop, ...]) -> Prop:
    """Over the declared range, narrowed by the assumptions about the variable that are not equations."""
    var, op = node.var, MONOTONE[node.kind]
    narrowing = [x for x in assumptions if var in x.free and not (isinstance(x, t.Compare) and x.op == "=")]
    allowed = (*domain.conditions(var), *narrowing)
    if var.integer:
        following = [bound for bound in domain.conditions(var + 1) if bound.op[0] != ">"]
        return for_all(var, (*allowed, *following), t.Compare(op, node.body, t.instance(node, var + 1)))
    later = t.fresh(False, node.body, *allowed)
    guards = (
        t.Compare(">" if len(op) == 1 else ">=", later, var),
        *(t.substitute(claim, {var: later}) for claim in allowed),
    )
    return for_all(var, allowed, for_all(later, guards, t.Compare(op, node.body, t.instance(node, later))))


def _improper(node: t.Sum | t.Product | t.Integral) -> Expr:
    """A range with an infinite end is a limit of finite ones."""
    end = t.fresh(node.var.integer, node, node.var)
    if node.lo is not _MINUS_OO:
        return t.Limit(node.rebuild((node.body, node.lo, end)), end, t.OO)
    if node.hi is not t.OO:
        return t.Limit(node.rebuild((node.body, -end, node.hi)), end, t.OO)
    left = _improper(node.rebuild((node.body, node.lo, t.ZERO)))
    right = _improper(node.rebuild((node.body, t.ONE if node.var.integer else t.ZERO, node.hi)))
    return left * right if isinstance(node, t.Product) else left + right


def _comparison(claim: t.Compare, theory: Theory) -> Prop:
    """A comparison with a limit on one side is false, not undefined, where there is no such limit."""
    op, limit, other = claim.op, claim.lhs, claim.rhs
    if not isinstance(limit, t.Limit):
        op, limit, other = MIRRORED[op], other, limit
    if not isinstance(limit, t.Limit):
        return _finite(claim)
    if limit.to is not t.OO:
        sides = [_comparison(t.Compare(op, side, other), theory) for side in _approaches(limit, theory)]
        return conjunction(sides) if op == "=" and sides else claim
    up, down = t.Tends(limit.body, limit.var, t.OO), t.Tends(-limit.body, limit.var, t.OO)
    if op in ("=", "!="):
        equal = down if other is _MINUS_OO else t.Tends(limit.body, limit.var, other)
        return equal if op == "=" else t.Not(equal)
    if other is t.OO or other is _MINUS_OO:
        if op != ("<" if other is t.OO else ">"):
            return claim
        return t.Or((down if other is t.OO else up, t.Defined(limit)))
    if isinstance(other, t.Limit):
        return claim
    infinite = up if op[0] == ">" else down
    return t.Or((infinite, t.And((t.Defined(limit), claim))))


def _finite(claim: t.Compare) -> Prop:
    """x < oo holds, and x = oo fails, wherever x is defined."""
    for op, value, end in ((claim.op, claim.lhs, claim.rhs), (MIRRORED[claim.op], claim.rhs, claim.lhs)):
        if end is t.OO or end is _MINUS_OO:
            return t.Compare(
                "=" if op == "!=" or op[0] == ("<" if end is t.OO else ">") else "!=", value, value
            )
    return claim


def _approaches(limit: t.Limit, theory: Theory) -> list[Expr]:
    """A limit at a finite point, from each side of it that the declared range has."""
    if limit.var.integer:
        return []
    far, point = t.fresh(False, limit), constant(limit.to)
    ends = {op[0] for op, bound in _range(limit.var, theory).bounds if constant(bound) == point}
    steps = [step for end, step in (("<", 1 / far), (">", -(1 / far))) if end not in ends]
    return [t.Limit(t.instance(limit, limit.to + step), far, t.OO) for step in steps]
