"""Goals "there is an N" and "from some N on": by a witness, or because of a limit."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from symrep.formula import tree as t
from symrep.formula.linear import is_integer, tidy
from symrep.formula.tree import INFINITE, MINUS_OO, OO, Expr, Prop
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import conjuncts, negation
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.elimination import leading
from symrep.prover.search import PLAIN, Stuck, Tactic, Work, by_name, gap
from symrep.prover.tactics.limits.approach import limit
from symrep.prover.tactics.splits import by_cases

_STEPS = (0, 1, 2, 3, 10)
_FAR_STEPS = (*range(4, 40), *(2**n for n in range(6, 12)))


def tactics(work: Work) -> Iterator[Tactic]:
    if not isinstance(never := negation(work.goal.conclusion), t.All):
        return
    wanted = list(conjuncts(negation(never.body)))
    bounds = [x.rhs for x in wanted if isinstance(x, t.Compare) and x.lhs is never.var and x.op[0] == ">"]
    start = next((x for x in bounds if never.var not in x.free), t.ONE)
    witnesses = [
        tidy(start + step) for step in _STEPS + (_FAR_STEPS if not (never.free or never.applied) else ())
    ]
    witnesses += (x for x in by_name(work.goal.free) if x.integer == never.var.integer)
    witnesses += _solutions(work, never.var, wanted)
    by_limit = by_cases(partial(_by_limit, never=never, claim=wanted[-1], start=start))
    for place, witness in enumerate(dict.fromkeys(witnesses)):
        if place == 2 and never.free:
            yield by_limit
        if (is_integer(witness) or not never.var.integer) and work.plausible(
            negation(t.instance(never, witness))
        ):
            yield partial(by_witness, never=never, witness=witness)
    if not never.free:
        yield by_limit


def _solutions(work: Work, var: t.Sym, wanted: list[Prop]) -> Iterator[Expr]:
    """Where a comparison that is linear in `var` is tight, and places beside it."""
    algebra = Algebra(work.goal.facts, strict=True)
    for claim in wanted:
        if isinstance(claim, t.Compare) and var in claim.free and claim.size < 200:
            value, (index,) = algebra.form(gap(claim)), algebra.value(var).variables
            if algebra.involving(var, value.above) == {index} and (top := leading(value, index))[0] == 1:
                root = algebra.written(Ratio.variable(index) - value.above / top[1])
                yield from (root, root + 1, root - 1, root / 2)


def by_witness(work: Work, never: t.All, witness: Expr) -> Step:
    claim = t.instance(never, witness)
    work.have(negation(claim))
    work.step("split")
    work.step("use at", never, witness)
    return work.by("contradiction", claim, depth=PLAIN)


def _by_limit(work: Work, never: t.All, claim: Prop, start: Expr) -> Step:
    """`claim` holds from some point on, since its two sides end up apart."""
    var = never.var
    if isinstance(claim, t.All) and isinstance(claim.body, t.Implies):
        var, claim = claim.var, claim.body.conclusion
    if not isinstance(claim, t.Compare) or claim.op == "=":
        raise Stuck
    formula, level = (claim.lhs, claim.rhs) if var not in claim.rhs.free else (gap(claim), t.ZERO)
    before, value = work.branch(), limit(work, formula, var)
    if value not in INFINITE and work.definite_sign(value - level) == NIL:  # then look closer
        work, formula, level = before, t.Mul((var, gap(claim))), t.ZERO
        value = limit(work, formula, var)
    side = (POSITIVE if value is OO else NEGATIVE) if value in INFINITE else work.definite_sign(value - level)
    if side != POSITIVE:
        formula, level = -formula, -level
        value = OO if value is MINUS_OO else limit(work, formula, var)
    if value is OO:
        work.step("eventually-large", var, formula, level, start + 1)
    else:
        work.step("eventually-above", var, formula, value, level, start + 1)
    witness = t.fresh(var.integer, *work.goal.free)
    work.step("use at", work.goal.hypotheses[-1], witness)
    if var is never.var:
        onward = work.goal.hypotheses[-1]
        assert isinstance(onward, t.All)
        work.step("use at", onward, witness)
        work.step("use", t.instance(onward, witness))
    return by_witness(work, never, witness)
