"""Where symrep and SymPy agree on a sum or a product: wherever its range is not reversed.

From `lo` to `hi < lo - 1`, symrep's sum is empty, and SymPy's is minus the sum from `hi + 1` to `lo - 1`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from symrep.formula import tree as t
from symrep.formula.linear import constant, linear
from symrep.formula.theory import Domain, Theory
from symrep.formula.tree import Expr, Sym

#: A bound variable, with its least and greatest values.
Range = tuple[Sym, Expr, Expr]


def anywhere(var: Sym) -> Range:
    return var, -t.OO, t.OO


def never_reversed(lo: Expr, hi: Expr, around: Sequence[Range], theory: Theory) -> bool:
    """Whether the declarations and the ranges `around` it, outermost first, show that `hi >= lo - 1`."""
    if hi is t.OO or lo is -t.OO:
        return True
    least = _least(hi - lo + 1, around, theory)
    return least is not None and least >= 0


def whole(node: t.Node) -> t.Sum | t.Product | None:
    """The first of two parts, if they are SymPy's one sum or product over the range of the first."""
    match node:
        case t.Add((t.Sum() as first, t.Neg(t.Sum() as other))) | t.Div(
            t.Product() as first, t.Product() as other
        ):
            fits = constant(other.lo - first.hi) == constant(first.lo - other.hi) == 1
            return first if fits and (first.body, first.var) == (other.body, other.var) else None
    return None


def _least(value: Expr, around: Sequence[Range], theory: Theory) -> Fraction | None:
    """A lower bound, if the shape of `value` shows one."""
    form = linear(value)
    if around:
        *outer, (var, lo, hi) = around
        if any(var in term.free for term in form.terms if term is not var):
            return None
        weight = form.terms.get(var, Fraction(0))
        end = lo if weight > 0 else hi
        if weight and t.OO in linear(end).terms:
            return Fraction(0) if weight * linear(end).terms[t.OO] > 0 else None
        return _least(form.plus(linear(end - var), weight).written(), outer, theory)
    total = form.constant
    for term, weight in form.terms.items():
        if (least := _least_of_term(term, 1 if weight > 0 else -1, theory)) is None:
            return None
        total += abs(weight) * least
    return total


def _least_of_term(term: Expr, sign: int, theory: Theory) -> Fraction | None:
    """A lower bound of `sign * term`."""
    parts = [_least(x, (), theory) for x in term.children if isinstance(x, Expr)]
    known = [x for x in parts if x is not None]
    match term:
        case Sym(name, integer):
            ends = []
            for op, bound in theory.symbols.get(name, Domain()).bounds:
                if op[0] == (">" if sign > 0 else "<"):
                    end = sign * linear(bound).constant
                    ends.append(Fraction(floor(end) + 1) if integer and len(op) == 1 else end)
            return max(ends, default=None)
        case t.Call("Max", _) if sign > 0:
            return max(known, default=None)
        case t.Call("floor" | "Min", _) if sign > 0 and known == parts:
            return Fraction(floor(min(known)))
        case t.Mul() | t.Div() | t.Pow() if sign > 0 and known == parts and min(known) >= 0:
            return Fraction(0)
    return None
