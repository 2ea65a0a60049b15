"""Statements about limits, spelt out in limits at +oo. See "Limits" in docs/semantics.md."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass

from symrep.formula import approach
from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import INFINITE, MINUS_OO, Compare, Expr, Prop
from symrep.kernel.defined import conditions
from symrep.kernel.logic import FALSE, MIRRORED, SIGNS, TRUE, conjunction, conjuncts, disjunction, provided


@dataclass(frozen=True)
class _Extended:
    """A side of a comparison: when it is +oo, when -oo, and when it is the real `value`. It may be none."""

    up: Prop = FALSE
    down: Prop = FALSE
    finite: Prop = FALSE
    value: Expr = t.ZERO


def improper(node: t.Sum | t.Product | t.Integral) -> Expr:
    """A range with an infinite end is a limit of finite ones. One with two is cut at 0."""
    end = t.fresh(node.var.integer, node, node.var)
    if node.lo is not MINUS_OO:
        return t.Limit(node.rebuild((node.body, node.lo, end)), end, t.OO)
    if node.hi is not t.OO:
        return t.Limit(node.rebuild((node.body, -end, node.hi)), end, t.OO)
    left = improper(node.rebuild((node.body, node.lo, t.ZERO)))
    right = improper(node.rebuild((node.body, t.ONE if node.var.integer else t.ZERO, node.hi)))
    return left * right if isinstance(node, t.Product) else left + right


def at_infinity(node: t.Limit) -> t.Limit:
    """The same limit, taken at +oo unless it may have two sides."""
    if node.to is t.OO or node.to is MINUS_OO:
        return t.Limit(node.body if node.to is t.OO else t.instance(node, -node.var), node.var, t.OO)
    ways = approach.sides(node)
    return _from(node, *ways) if len(ways) == 1 and not node.var.integer else node


def converges(node: t.Limit) -> Prop:
    return _by_sides(node, lambda side: side.finite)


def comparison(claim: Compare, halved: Collection[Expr], theory: Theory) -> Prop:
    """Both sides exist, perhaps as +oo or -oo, and compare so. `halved` are the ranges that were cut at 0."""

    def is_limit(side: Expr) -> bool:
        return side in halved or (isinstance(side, t.Limit) and (side.to is t.OO or not side.var.integer))

    op, lhs, rhs = claim.op, claim.lhs, claim.rhs
    if not is_limit(lhs):
        op, lhs, rhs = MIRRORED[op], rhs, lhs
    if not is_limit(lhs):
        return _of_numbers(claim)
    if op == "=" and isinstance(lhs, t.Limit) and not is_limit(rhs):
        return conjunction(provided(guards, _tends(side, rhs)) for guards, side in _sides(lhs))

    def compared(left: _Extended, right: _Extended) -> Prop:
        cases = [
            _both(first, second)
            for height, first in ((1, left.up), (-1, left.down), (0, left.finite))
            for other, second in ((1, right.up), (-1, right.down), (0, right.finite))
            if (height or other) and (height > other) - (height < other) in SIGNS[op]
        ]
        values = (left.value, right.value) if lhs is claim.lhs else (right.value, left.value)
        finite: tuple[Prop, ...] = (left.finite, right.finite, Compare(claim.op, *values))
        if op in ("=", "!=") and isinstance(left.value, t.Limit):
            equal = _tends(left.value, right.value)  # which says that it is finite
            implied = op == "=" and isinstance(left.finite, t.Defined)
            finite = (*finite[implied:2], equal if op == "=" else t.Not(equal))
        spelt = disjunction([*cases, _both(*finite)])
        return t.And((left.up, FALSE)) if spelt is FALSE else spelt  # false, but only where it is defined

    if is_limit(rhs):
        return _by_sides(lhs, lambda left: _by_sides(rhs, lambda right: compared(left, right)))
    if rhs is t.OO or rhs is MINUS_OO:
        end = _Extended(up=TRUE) if rhs is t.OO else _Extended(down=TRUE)
        return _by_sides(lhs, lambda left: compared(left, end))
    spelt = _by_sides(lhs, lambda left: compared(left, _Extended(finite=TRUE, value=rhs)))
    return (
        t.And((Compare("=", rhs, rhs), spelt)) if conditions(rhs, theory) else spelt
    )  # defined, even below oo


def _of_numbers(claim: Compare) -> Prop:
    """x < oo holds, and x = oo fails, wherever x is defined."""
    left, right = INFINITE.get(claim.lhs, 0), INFINITE.get(claim.rhs, 0)
    value = t.ZERO if left and right else claim.rhs if left else claim.lhs
    holds = (left > right) - (left < right) in SIGNS[claim.op]
    return Compare("=" if holds else "!=", value, value) if left or right else claim


def _by_sides(node: Expr, say: Callable[[_Extended], Prop]) -> Prop:
    """`say` of a limit, in each case of which sides count. Those that do must agree."""
    if not isinstance(node, t.Limit):
        left, right = (_one(half) for half in node.children if isinstance(half, t.Limit))
        up, down = (
            disjunction([_both(x, y), _both(x, right.finite), _both(left.finite, y)])
            for x, y in ((left.up, right.up), (left.down, right.down))
        )
        return say(_Extended(up, down, _both(left.finite, right.finite), node))
    sides = _sides(node)
    if len(sides) == 1:
        return say(_one(sides[0][1]))
    (has_right, from_right), (has_left, from_left) = sides
    right, left = _one(from_right), _one(from_left)
    agreed = _both(right.finite, _tends(from_left, from_right))
    both = _Extended(_both(right.up, left.up), _both(right.down, left.down), agreed, from_right)
    alone = [(guard, side) for guards, side in ((has_right, left), (has_left, right)) for guard in guards]
    at_an_end = (t.Implies(Compare("=", guard.lhs, guard.rhs), say(side)) for guard, side in alone)
    return conjunction((*at_an_end, provided((*has_right, *has_left), say(both))))


def _sides(node: t.Limit) -> list[tuple[tuple[Compare, ...], t.Limit]]:
    """The limit from each side, the right first, with the conditions on which that side counts."""
    if node.to is t.OO:
        return [((), node)]
    return [
        (() if end is None else (Compare("!=", node.to, t.number(end)),), _from(node, way))
        for way, end in approach.sides(node).items()
    ]


def _from(node: t.Limit, way: int) -> t.Limit:
    far = t.fresh(False, node)
    if node.var not in node.body.free:  # the point must be defined all the same
        node = node.rebuild((node.body + 0 * node.var, node.to))
    return t.Limit(t.instance(node, node.to + (1 / far if way > 0 else -(1 / far))), far, t.OO)


def _one(node: t.Limit) -> _Extended:
    return _Extended(_tends(node, t.OO), _tends(node, MINUS_OO), t.Defined(node), node)


def _tends(node: t.Limit, value: Expr) -> Prop:
    return t.Tends(-node.body, node.var, t.OO) if value is MINUS_OO else t.Tends(node.body, node.var, value)


def _both(*parts: Prop) -> Prop:
    return FALSE if FALSE in parts else conjunction(x for part in parts for x in conjuncts(part))
