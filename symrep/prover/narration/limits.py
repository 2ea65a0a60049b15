"""Which of a proof's limits are worth telling, and in what words."""

from __future__ import annotations

from collections.abc import Sequence

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Node
from symrep.prover.narration.chains import PRIMITIVES, Link, rules_in


def found(*links: Link) -> list[t.Tends]:
    """The limits that these steps arrive at."""
    return [x for link in links for x in link.new[-1:] if isinstance(x, t.Tends)]


def is_routine(link: Link, links: Sequence[Link]) -> bool:
    """A limit of an elementary formula on the way to another, or one that only changes an earlier sign."""
    if not found(link):
        return False
    (own,), place = found(link), links.index(link)
    earlier, later = found(*links[:place]), found(*links[place + 1 :])
    is_a_means = _is_elementary(own) and any(x.body is not -own.body for x in later)
    return is_a_means or any(own.body is -x.body for x in earlier)


def _is_elementary(limit: t.Tends) -> bool:
    return not any(isinstance(x, t.Binder | t.Apply) and limit.var in x.free for x in t.walk(limit.body))


def vanishing(link: Link, links: Sequence[Link]) -> list[t.Tends]:
    """The small terms that its limit rests on, but for the powers of the variable."""
    small = found(*(x for x in links[: links.index(link)] if x.rule == "orders-of-growth"))
    used = set(t.walk(*link.step.args))
    return [x for x in small if x.body in used and not _is_a_power(x.body, x.var)]


def _is_a_power(term: Expr, var: t.Sym) -> bool:
    scales = (x.exp if isinstance(x, t.Pow) else x for x in t.walk(term) if isinstance(x, t.Pow | t.Call))
    return not any(var in x.free for x in scales)


def to_infinity(node: Node) -> Node:
    """The limit of a partial sum or integral, as the whole one."""
    match node:
        case t.Limit(t.Sum() | t.Product() | t.Integral() as whole, var, t.Const("oo")) if (
            whole.hi is var and var not in whole.body.free | whole.lo.free
        ):
            return whole.rebuild((whole.body, whole.lo, t.OO))
    return node


def by_name(link: Link, links: Sequence[Link]) -> str:
    """The textbook fact that gives the value of a whole series or integral, if one does."""
    if not found(link) or not link.rule.startswith("limit-of"):
        return ""
    (own,) = found(link)
    whole, used = to_infinity(t.Limit(own.body, own.var, t.OO)), rules_in(link.step.then[0])
    if isinstance(whole, t.Integral):
        return "By the fundamental theorem of calculus" if "antiderivative" in used else "In the limit"
    if isinstance(whole, t.Sum) and used.isdisjoint(PRIMITIVES) and own.value not in t.INFINITE:
        small = vanishing(link, links)
        if small and all(map(_is_elementary, small)):
            bases = t.transform(whole.body, lambda x: x.base if isinstance(x, t.Pow) else x)
            return "By the geometric series" + " and its derivatives" * (whole.var in bases.free)
    return ""
