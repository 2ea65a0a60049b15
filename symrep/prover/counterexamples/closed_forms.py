"""A formula or statement at a point, with its limits and integrals worked out so that it can be evaluated."""

from __future__ import annotations

from contextlib import suppress

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import INFINITE, Expr, N
from symrep.kernel.logic import FALSE, TRUE
from symrep.prover.sampling import Point, at_point
from symrep.prover.search import FAILURES, Search, Undetermined, contains
from symrep.prover.tactics import calculus
from symrep.prover.tactics.limits.approach import limit


def worked_out(node: N, theory: Theory, point: Point, search: Search) -> N:
    """Each part that is replaced is proved equal to its replacement. The others stay."""
    if not contains(node, t.Limit, t.Tends, t.Integral):
        return node
    work = search.work(theory, ())

    def replaced(part: t.Node) -> t.Node:
        with suppress(*FAILURES, Undetermined):
            match part:
                case t.Limit(body, var, t.Const("oo")) if not part.free:
                    return limit(work, body, var)
                case t.Tends(body, var, value) if not part.free:
                    found = limit(work, body, var)
                    if found in INFINITE or value in INFINITE:
                        return TRUE if found is value else FALSE
                    return t.Compare("=", found, value)
                case t.Defined(Expr() as arg) if not part.free and not isinstance(arg, t.Limit | t.Call):
                    return FALSE if arg in INFINITE else TRUE
                case t.Integral() if not part.free:
                    value = calculus.without_integrals(work, part)
                    return value if work.can_show(t.Compare("=", part, value)) else part
        return part

    return t.transform(at_point(node, point), replaced)
