"""The few shapes of statement that goals are made of, and how they are built and negated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from symrep.formula import tree as t
from symrep.formula.tree import Expr, N, Prop, Sym

TRUE, FALSE = t.Compare("=", t.ZERO, t.ZERO), t.Compare("!=", t.ZERO, t.ZERO)
OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}  # of lhs - rhs
MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}


def conjunction(parts: Iterable[Prop]) -> Prop:
    found = tuple(dict.fromkeys(part for part in parts if part is not TRUE))
    return t.And(found) if len(found) > 1 else found[0] if found else TRUE


def disjunction(parts: Iterable[Prop]) -> Prop:
    found = tuple(dict.fromkeys(part for part in parts if part is not FALSE))
    return t.Or(found) if len(found) > 1 else found[0] if found else FALSE


def conjuncts(claim: Prop) -> Iterator[Prop]:
    if isinstance(claim, t.And):
        for part in claim.parts:
            yield from conjuncts(part)
    elif isinstance(claim, t.Not) and not isinstance(claim.arg, t.All | t.Defined | t.Tends):
        yield from conjuncts(negation(claim.arg))
    elif claim is not TRUE:
        yield claim


def as_written(claim: Prop) -> Iterator[Prop]:
    """The parts of any statement, cut at each "and" and into the links of chains, and otherwise unchanged."""
    if isinstance(claim, t.And | t.Chain):
        for part in claim.parts if isinstance(claim, t.And) else claim.links:
            yield from as_written(part)
    else:
        yield claim


def negation(claim: Prop) -> Prop:
    match claim:
        case t.Compare(op, lhs, rhs):
            return t.Compare(OPPOSITE[op], lhs, rhs)
        case t.Not(arg):
            return arg
        case t.And(parts):
            return t.Or(tuple(map(negation, parts)))
        case t.Or(parts):
            return t.And(tuple(map(negation, parts)))
        case t.Implies(premise, conclusion):
            return t.And((premise, negation(conclusion)))
        case t.Iff(left, right):
            return t.Iff(left, negation(right))
    return t.Not(claim)


def provided(guards: Iterable[Prop], claim: Prop) -> Prop:
    premise = conjunction(guards)
    return claim if premise is TRUE else t.Implies(premise, claim)


def for_all(var: Sym, guards: Iterable[Prop], claim: Prop) -> Prop:
    return t.All(provided(guards, claim), var)


def between(var: Expr, lo: Expr, hi: Expr) -> tuple[Prop, Prop]:
    return t.Compare(">=", var, lo), t.Compare("<=", var, hi)


def stand_ins(bounds: Iterable[Prop], var: Sym) -> dict[Sym, Sym]:
    """For the other symbols in the bounds on `var`, names that no binder can capture."""
    return {x: Sym(f"#{x.name}", x.integer) for bound in bounds for x in bound.free - {var}}


def eventually(var: Sym, claim: Prop) -> Prop:
    """There is a start from which `claim` holds at every `var`."""
    start = t.fresh(var.integer, claim, var)
    return t.Not(t.All(t.Not(for_all(var, [t.Compare(">=", var, start)], claim)), start))


def from_some_point(claim: t.Node) -> tuple[Sym, Prop] | None:
    """The variable and the statement, if `claim` was made by `eventually`."""
    match claim:
        case t.Not(t.All(t.Not(t.All(t.Implies(_, inner), var)))) if claim is eventually(var, inner):
            return var, inner
    return None


def unbound(node: N, taken: frozenset[Sym]) -> N:
    """The binder `node` with a variable whose name neither `taken` nor its own limits use."""
    assert isinstance(node, t.Binder)
    if all(symbol.name != node.var.name for symbol in taken | node.free):
        return node
    var = t.fresh(node.var.integer, node, *taken)
    return node.rebuild((t.instance(node, var), *node.children[1:]), var)
