"""Goals "there is a real x" whose witness has no formula: a root, by the intermediate value theorem."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NEGATIVE, POSITIVE, flipped
from symrep.kernel.logic import conjuncts, for_all, negation
from symrep.kernel.proof import Step
from symrep.prover.search import OPS, Stuck, Tactic, Work, contains, gap
from symrep.prover.tactics.calculus import levelled
from symrep.prover.tactics.limits.approach import limit
from symrep.prover.tactics.limits.existence import by_witness


def tactics(work: Work) -> Iterator[Tactic]:
    """The root of the equation that is asked for, or of the derivative of what is to be least or greatest."""
    if not isinstance(never := negation(work.goal.conclusion), t.All) or never.var.integer:
        return
    var = t.fresh(False, never, *work.goal.free)
    wanted = list(conjuncts(negation(t.instance(never, var))))
    bounds = [x for x in wanted if isinstance(x, t.Compare) and x.lhs is var and var not in x.rhs.free]
    low, high = ([x.rhs for x in bounds if x.op[0] == side][-1:] for side in "><")
    inside = work.where(*bounds)
    for claim in wanted if low else ():
        match claim:
            case t.Compare("=") if claim not in bounds:
                yield partial(_by_root, never=never, function=gap(claim), var=var, ends=low + high)
            case t.All(t.Implies(_, t.Compare(_, here, there)), other) if (
                t.substitute(there, {other: var}) is here
            ):
                for function in _turning(inside, here, var):
                    yield partial(_by_root, never=never, function=function, var=var, ends=low + high)


def _turning(work: Work, formula: Expr, var: Sym) -> Iterator[Expr]:
    """The factors of the derivative that may vanish."""
    algebra = Algebra(work.goal.facts, strict=True)
    slope = algebra.form(t.Diff(formula, var, var))
    for factor, times in slope.factors[1] if slope != 0 else ():
        if times > 0 and algebra.involving(var, factor) and algebra.sign(factor) not in (POSITIVE, NEGATIVE):
            yield levelled(work, algebra.written(factor), var)


def _by_root(work: Work, never: t.All, function: Expr, var: Sym, ends: list[Expr]) -> Step:
    """`ends` are the lower end of the range, and the upper one if it has any."""
    work.search.tried["the intermediate value theorem"] = None
    low = ends[0]
    if not work.succeeds(Work.define, t.substitute(function, {var: low})):
        low = _just_above(work, function, var, low)
    first = t.substitute(function, {var: low})
    if (sign := work.sign(first)) not in (POSITIVE, NEGATIVE):
        raise Stuck
    turned = t.Compare(OPS[flipped(sign)], function, t.ZERO)
    if ends[1:]:
        work.have(t.substitute(turned, {var: (high := ends[1])}))
    else:
        work.state(somewhere := t.Not(for_all(var, [t.Compare(">", var, low)], negation(turned))))
        high = _named(work, somewhere, var)
    root = work.cite("intermediate-value", var, function, low, high, depth=0)
    return by_witness(work, never, _named(work, root, var))


def _just_above(work: Work, function: Expr, var: Sym, end: Expr) -> Expr:
    """A place where `function`, which has no value at `end`, has the sign of its limit there."""
    near = t.substitute(function, {var: end + 1 / var})
    value = limit(work, near, var)
    rising = value is t.OO or (value not in t.INFINITE and work.definite_sign(value) == POSITIVE)
    near = near if rising else -near
    if (value := limit(work, near, var)) is t.OO:
        onward = work.cite("eventually-large", var, near, t.ZERO, t.ONE)
    else:
        onward = work.cite("eventually-above", var, near, value, t.ZERO, t.ONE)
    far = _named(work, onward, var)
    assert isinstance(beyond := work.goal.hypotheses[-1], t.All)
    work.step("use at", beyond, far)
    work.step("use", t.instance(beyond, far))
    return end + 1 / far


def enclosed(work: Work) -> list[t.Root]:
    """The roots in a counterexample that are not yet known to be roots."""
    found = (
        (x for x in t.walk(work.goal.conclusion) if isinstance(x, t.Root))
        if contains(work.goal.conclusion, t.Root)
        else ()
    )
    return [x for x in found if not work.goal.facts.holds(t.Compare("<", x, x.hi))]


def confirmed(work: Work) -> Step:
    for root in enclosed(work):
        work.step("root", root.var, root.body, root.lo, root.hi)
    return work.finish()


def _named(work: Work, existence: Prop, taken: Sym) -> Sym:
    witness = t.fresh(False, taken, *work.goal.free)
    work.step("use at", existence, witness)
    return witness
