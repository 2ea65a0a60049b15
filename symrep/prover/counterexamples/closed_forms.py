"""A formula or statement at a point, with its limits and integrals worked out so that it can be evaluated."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise, product

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import INFINITE, Expr, N, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.logic import FALSE, TRUE
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.elimination import leading
from symrep.prover.counterexamples.hunt import Hunt
from symrep.prover.sampling import Point, Space, at_point, quick_truth
from symrep.prover.search import FAILURES, Search, Stuck, Undetermined, Work, contains, gap
from symrep.prover.tactics.antiderivatives import without_integrals
from symrep.prover.tactics.limits.approach import limit

_GRID = [way * Fraction(2) ** n for way in (-1, 1) for n in range(-5, 8)[::way]]
_FINE, _MOST_BASES = 10**6, 6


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


def on_limits(hunt: Hunt, point: Point, search: Search) -> Point:
    """`point`, where each symbol that is assumed to be a limit, as a mean life is, has that limit's value."""
    for claim in hunt.space.constraints:
        if isinstance(claim, t.Tends) and isinstance(claim.value, Sym) and claim.value not in claim.body.free:
            value: Expr = worked_out(t.Limit(claim.body, claim.var, t.OO), hunt.theory, point, search)
            if value not in INFINITE and not contains(value, t.Limit) and not claim.value.integer:
                point = {**point, claim.value: value}
    return point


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


def at_roots(hunt: Hunt, search: Search) -> Iterator[Point]:
    """Points where the statement fails at a root, with no formula, of an equation in the problem."""
    constraints, theory = hunt.space.constraints, hunt.theory
    for equation in (
        x for x in (*constraints, *hunt.comparisons) if isinstance(x, t.Compare) and x.op == "="
    ):
        others = [x for x in constraints if x is not equation]
        rest = t.transform(hunt.statement, partial(_granted, equation))
        space = Space(theory, others, [hunt.statement, equation])
        for base, symbol in product(islice(space.varied(), _MOST_BASES), space.symbols):
            if symbol in equation.free and not symbol.integer and equation is not hunt.statement:
                fixed = {x: value for x, value in base.items() if x is not symbol}
                formula = at_point(gap(equation), fixed)
                for lo, hi in _enclosures(formula, symbol, theory, search):
                    point = {**base, symbol: t.Root(formula, symbol, t.number(lo), t.number(hi))}
                    if (
                        quick_truth(others, theory, point) is not False
                        and quick_truth([rest], theory, point) is False
                    ):
                        yield point


def _enclosures(
    formula: Expr, symbol: Sym, theory: Theory, search: Search
) -> Iterator[tuple[Fraction, Fraction]]:
    """Short decimal ranges over which `formula` changes its sign."""

    def is_positive(place: Fraction) -> bool | None:
        search.spend(3)
        point: Point = {symbol: t.number(place)}
        answers = [quick_truth([t.Compare(op, formula, t.ZERO)], theory, point) for op in "><"]
        return bool(answers[0]) if True in answers else None

    for (lo, first), (hi, last) in pairwise((x, is_positive(x)) for x in _GRID):
        if None not in (first, last) and first != last:
            steps = range(int(lo * _FINE), int(hi * _FINE) + 1)
            above = steps[bisect_left(steps, True, key=lambda n: is_positive(Fraction(n, _FINE)) is last)]  # noqa: B023
            yield Fraction(above - 1, _FINE), Fraction(above, _FINE)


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
