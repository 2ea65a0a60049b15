"""Jensen's inequality: each term of a mean is compared with the tangent at the mean."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.logic import between, for_all
from symrep.kernel.proof import Step
from symrep.prover.search import Stuck, Tactic, Work, contains, outermost

_PLACE = Sym("#")


def _curves(node: t.Node) -> Iterator[tuple[Expr, Expr]]:
    """Each function of one argument in `node`, at `_PLACE`, with that argument."""
    for part in outermost(node, t.Apply, t.Call, t.Pow):
        if isinstance(part, t.Pow) or len(part.children) == 1:
            arg, *others = part.children
            if isinstance(arg, Expr) and not is_integer(arg):
                yield part.rebuild((_PLACE, *others)), arg


def tactics(work: Work) -> Iterator[Tactic]:
    claim = work.comparison
    means = [pair for pair in _curves(claim) if contains(pair[1], t.Sum, t.Integral)]
    nodes: list[t.Sum | t.Integral] = [*outermost(claim, t.Sum), *outermost(claim, t.Integral)]
    for (curve, mean), node in product(means if claim.op in ("<=", ">=") else (), nodes):
        index = t.fresh(node.var.integer, claim, *work.goal.free)
        for other, place in _curves(t.instance(node, index)):
            if other is curve and index in place.free:
                for op in (">=", "<="):
                    yield partial(_jensen, node=node, index=index, curve=curve, places=(mean, place), op=op)


def _jensen(
    work: Work, node: t.Sum | t.Integral, index: Sym, curve: Expr, places: tuple[Expr, Expr], op: str
) -> Step:
    var, (mean, place) = t.fresh(False, index, work.comparison, *work.goal.free), places
    function, here, there = (t.substitute(curve, {_PLACE: x}) for x in (var, *places))
    weight = Algebra(work.goal.facts).tidied(t.instance(node, index) / there)
    if curve in dict(_curves(weight)):
        raise Stuck
    work.search.tried["Jensen's inequality"] = None
    work.sign(mean)
    inside = between(index, node.lo, node.hi)
    above = t.Compare(op, t.Add((there, -here, -t.Diff(function, var, mean) * (place - mean))), t.ZERO)
    each = work.aside(claim := for_all(index, inside, above))
    each.step("fix", index)
    each.step("split")
    each.step(f"tangent {op}", var, function, mean, place, depth=0)
    work.have(claim, proof=each.finish(0))
    rule = f"{'sum' if index.integer else 'integral'}-of-signs {op}"
    term = work.aside(signs := for_all(index, inside, t.Compare(op, weight * above.lhs, t.ZERO)))
    term.step("fix", index)
    term.step("split")
    term.step("use at", claim, index)
    term.step("use", t.instance(claim, index))
    work.have(signs, proof=term.finish(0))
    work.step(rule, index, weight * above.lhs, node.lo, node.hi, depth=0)
    return work.finish(0)
