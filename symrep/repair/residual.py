"""A missing term or factor that is no product of known atoms, found by factoring what is left over."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem
from symrep.formula.tree import Expr
from symrep.prover.algebra.factored import factored
from symrep.repair.edits import COSTS
from symrep.repair.rewriting import Action, Edit, Op
from symrep.repair.sites import Site
from symrep.repair.solving import filled

#: The most sums in a side that are solved for, largest first.
MAX_SUMS = 2
#: The largest residual that is offered: in nodes, and as a share of the side that lacks it.
MAX_SIZE, MAX_SHARE = 40, 0.6


def residuals(problem: Problem, side: Site, other: Expr) -> Iterator[Edit]:
    """What `side`, or one of the sums in it, lacks for it to equal `other`."""
    sums = sorted(_required(side, other), key=lambda pair: -pair[0].node.size)[:MAX_SUMS]
    whole = [] if isinstance(side.node, t.Add) else [(side, other, Op.TIMES)]
    for site, wanted, op in (*whole, *((*pair, Op.PLUS) for pair in sums)):
        assert isinstance(site.node, Expr)
        gap = t.Div(wanted, site.node) if op is Op.TIMES else t.Add((wanted, t.Neg(site.node)))
        try:
            missing = factored(gap, problem.theory, problem.assumptions)
        except InputError:
            continue
        if missing.size <= min(MAX_SIZE, MAX_SHARE * side.node.size):
            kind = "factor" if op is Op.TIMES else "term"
            if edit := filled(
                Edit(kind, COSTS[kind], (Action(site, op),)), missing, 0.3 + 0.045 * missing.size
            ):
                yield edit


def _required(site: Site, wanted: Expr) -> Iterator[tuple[Site, Expr]]:
    """Each sum within `site`, with the value that it must have for `site` to have the value `wanted`."""
    node = site.node
    if isinstance(node, t.Add):
        yield site, wanted
    for place, child in enumerate(site.children):
        match node:
            case t.Add(parts):
                yield from _required(child, wanted - t.total(parts[:place] + parts[place + 1 :]))
            case t.Mul(parts):
                yield from _required(child, wanted / t.product(parts[:place] + parts[place + 1 :]))
            case t.Div(num, den):
                yield from _required(child, num / wanted if place else wanted * den)
            case t.Neg():
                yield from _required(child, -wanted)
