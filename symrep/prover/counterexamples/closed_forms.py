"""A formula or statement at a point, with its limits and integrals worked out so that it can be evaluated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import INFINITE, Expr, N, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.logic import FALSE, TRUE
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.elimination import leading
from symrep.prover.counterexamples.hunt import Hunt
from symrep.prover.sampling import Point, at_point, quick_truth
from symrep.prover.search import FAILURES, Search, Stuck, Undetermined, Work, contains, gap
from symrep.prover.tactics.antiderivatives import without_integrals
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
                    value = without_integrals(work, part)
                    return value if work.can_show(t.Compare("=", part, value)) else part
        return part

    return t.transform(at_point(node, point), replaced)


def on_equations(hunt: Hunt, search: Search) -> Iterator[Point]:
    """Points where the statement fails, exactly on one of its equations, such as a first-order condition.

    It is solved for a parameter, so the root itself can stay a simple number.
    """
    equations = [x for x in hunt.comparisons if x.op == "=" and x is not hunt.statement]
    for base in hunt.space.varied() if equations else ():
        for equation, symbol in product(equations, hunt.space.symbols):
            if symbol in equation.free and not symbol.integer:
                others = {x: value for x, value in base.items() if x is not symbol}
                with suppress(*FAILURES, Undetermined):
                    point = {
                        **base,
                        symbol: _root(search.work(hunt.theory, ()), gap(equation), symbol, others),
                    }
                    rest = t.transform(hunt.statement, partial(_granted, equation))
                    if hunt.is_allowed(point) and quick_truth([rest], hunt.theory, point) is False:
                        yield point


def _granted(equation: t.Compare, part: t.Node) -> t.Node:
    return TRUE if part is equation else part


def _root(work: Work, formula: Expr, symbol: Sym, others: Point) -> Expr:
    """Where `formula` vanishes, if its numerator is linear in `symbol` or in one exponential of it."""
    if any(symbol in x.free for x in t.walk(formula) if isinstance(x, t.Integral | t.Apply)):
        raise Stuck
    work.search.spend(20)
    algebra = Algebra(work.goal.facts, strict=True)
    value = algebra.form(
        without_integrals(work, algebra.tidied(without_integrals(work, at_point(formula, others))))
    ).above
    factors = (
        [x for x, _ in value.factors[1] if len(x.num) > 1 and algebra.involving(symbol, x)]
        if value != 0
        else []
    )
    if len(factors) != 1 or len(varying := algebra.involving(symbol, factors[0])) != 1:
        raise Stuck
    degree, top = leading(factors[0], index := min(varying))
    root, atom = algebra.written(Ratio.variable(index) - factors[0] / top), algebra.atoms.formulas[index]
    if isinstance(atom, t.Call) and atom.name == "exp":
        root, atom = t.Call("log", (root,)) / algebra.tidied(atom.args[0] / symbol), symbol
    if degree != 1 or atom is not symbol or root.free or contains(root, t.Integral):
        raise Stuck
    return root
