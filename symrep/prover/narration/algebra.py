"""The words for a step of algebra: an identity, or a difference whose sign is plain."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from symrep.formula import tree as t
from symrep.formula.display import Display
from symrep.formula.errors import InputError
from symrep.formula.linear import is_integer
from symrep.formula.phrases import capitalised, listed
from symrep.formula.tree import Expr, Node
from symrep.kernel.algebra import Algebra
from symrep.kernel.rules import Goal
from symrep.prover.algebra.factored import longer_by, product_form, with_opaque_sums
from symrep.prover.narration.lines import is_printable, pattern, says
from symrep.prover.search import OPS, contains, gap, outermost
from symrep.prover.verdict import Line

_LARGEST_COMMON, _LARGEST_REASON, _MOST_REASONS = 86, 12, 3


def identity(goal: Goal, claim: t.Compare, display: Display) -> Line:
    """Why the two sides are equal. The sum of a geometric series is named, and not worked out."""
    moves = _moves(goal, claim)
    common = None
    with suppress(InputError):
        common = display(product_form(min(claim.lhs, claim.rhs, key=lambda x: x.size), goal.facts))
    if (
        common is None
        or common.size > _LARGEST_COMMON
        or not is_printable(common)
        or pattern(common) in map(pattern, display(claim).children)
    ):
        how = "over a common denominator" if contains(claim, t.Div) else "when multiplied out"
        return Line(capitalised((*moves, f"the two sides agree {how}.")))
    words = capitalised((*moves, "both sides reduce to"))
    return Line(words, common) if common.children else Line((*words, " ", common, "."))


def _moves(goal: Goal, claim: t.Compare) -> tuple[str, ...]:
    sums = [x for x in outermost(claim, t.Sum, t.Product) if isinstance(x, t.Sum | t.Product)]
    moves = ["splitting off the last terms"] * any(True for _ in longer_by(sums))
    if any(isinstance(x, t.Call) and x.name in ("Min", "Max", "Abs") for x in t.walk(claim)):
        moves.append("resolving each minimum, maximum or absolute value by the known signs")
    if contains(claim, t.Sum) and not _holds_with_sums_unknown(goal, claim):
        algebra = Algebra(goal.facts)
        algebra.form(gap(claim))
        if any(node.free <= goal.free for _, node in algebra.atoms.geometric):
            moves.append("summing the geometric series (a ratio of 1 follows by continuity)")
    return (f"after {' and '.join(moves)}, ",) if moves else ()


def _holds_with_sums_unknown(goal: Goal, claim: t.Compare) -> bool:
    with suppress(ZeroDivisionError):
        return Algebra(goal.facts).form(with_opaque_sums(gap(claim))[0]) == 0
    return False


def since(
    goal: Goal, formula: Expr, display: Display, told: Sequence[Line] = (), word: str = "Since "
) -> tuple[str | Node, ...]:
    """The signs that matter in `formula`: those of its short differences, which its look does not show."""
    sums = (
        x for x in t.walk(formula) if isinstance(x, t.Add) and x is not formula and x.size <= _LARGEST_REASON
    )
    differences = (x for x in sums if any(isinstance(term, t.Neg) for term in x.terms) and not is_integer(x))
    signs = {x: OPS.get(goal.facts.sign(x), "!=") for x in differences if x.free <= goal.free}
    reasons = (display(t.Compare(op, x, t.ZERO)) for x, op in signs.items() if op != "!=")
    shown = [x for x in dict.fromkeys(reasons) if x.free and not any(says(y, x) for y in told)]
    shown = shown[:_MOST_REASONS]
    return (word, *listed(shown), ",") if shown else ()
