"""An optimum, with the prover's help where the numeric search cannot show that it is global."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symrep.formula import tree as t
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.contents import is_costly, laws
from symrep.numeric.evaluation.certified import Evaluator, Values, holds, resolved
from symrep.numeric.evaluation.grids import Progress
from symrep.numeric.evaluation.settings import Span, allowed, within
from symrep.numeric.optima.constraints import Constraints
from symrep.numeric.optima.search import Optimum, search

#: From a later start, the sums at the prover's first sample would outlast any time limit.
_FURTHEST = 1024


def find_optimum(
    formula: Expr,
    theory: Theory,
    assumptions: Sequence[Prop],
    values: Values,
    over: Sequence[Span],
    digits: int = 15,
    maximize: bool = False,
    seconds: float = 10.0,
    progress: Progress | None = None,
) -> Optimum:
    """The minimum, or the maximum. It is the best that is found in `seconds` of processor time."""
    deadline = time.process_time() + seconds
    found = search(formula, theory, values, over, digits, assumptions, maximize, seconds, progress)
    x = over[0].symbol
    values = {symbol: value for symbol, value in values.items() if symbol is not x}
    if found.certain or not found.compared or len(over) > 1 or not x.integer:
        return found
    constraints, (window,) = Constraints([x], theory, assumptions, values), found.searched
    (domain,) = constraints.ranges
    if domain.lo is None or domain.hi is not None or within(over[0], domain, theory, values) != domain:
        return found
    endless = found.at[0][1].kind == "infinite"
    if not endless and not constraints.allow({x: window.hi}):
        return (
            found  # the later values are to be compared with the last, which must then have been a candidate
        )
    if (window.hi or 0) > _FURTHEST or not is_for_the_prover(Evaluator(formula, theory, values).formula):
        return found
    from symrep.prover.decide import decide

    last = t.number(window.hi or 0)
    given = (*equations(resolved(theory, values)), t.Compare(">=", x, last))
    for reason, claims in _arguments(formula, x, last, theory, values, endless, maximize):
        if all(
            (left := deadline - time.process_time()) > 0
            and decide(Problem(theory, given, claim), left / 2, narrate=False).status == "proved"
            for claim in claims
        ):
            return replace(found, scope=f"proved global: {reason}", proved=True, certain=True)
    return found


def equations(values: Values) -> tuple[Prop, ...]:
    return tuple(t.Compare("=", symbol, t.expression(value)) for symbol, value in values.items())


def is_for_the_prover(node: t.Node) -> bool:
    """Whether a formula, with its definitions written out, is finite and uses no law."""
    return not (is_costly(node) or laws(node))


def _arguments(
    formula: Expr, n: Sym, last: Expr, theory: Theory, values: Values, endless: bool, maximize: bool
) -> Iterator[tuple[str, tuple[Prop, ...]]]:
    """Ways to show that nothing after `last` beats the best so far: the claims, for n >= last, and in words.

    Past a finite optimum the formula must not improve. Where the limit is best, it must improve for ever.
    """
    rises = endless == maximize
    kind, op = ("nondecreasing", ">=") if rises else ("nonincreasing", "<=")
    step = t.Compare(op, t.substitute(formula, {n: n + 1}), formula)
    compared = f"{n} up to {last} compared one by one"
    for name, definition in theory.definitions.items():
        auxiliary = t.Apply(name, (n,))
        if len(definition.params) == 1 and definition.params[0].integer and auxiliary is not formula:
            side = t.Compare(op, auxiliary, t.ONE)
            if _may_be_auxiliary(side, step, theory, values, n, last):
                reason = f"{compared}, and then the auxiliary function {auxiliary} is proved {kind}"
                yield reason, (t.Monotone(auxiliary, n, kind), t.Implies(side, step))
    yield f"{compared}, and from there on the formula is proved {kind}", (step,)


def _may_be_auxiliary(side: Prop, step: Prop, theory: Theory, values: Values, n: Sym, last: Expr) -> bool:
    """The comparison with 1 holds at `last`, and agrees with the formula's step at the first few values."""
    first = int(allowed(n, theory, (), values).lo or 1)
    agrees = (holds(t.Iff(side, step), theory, {**values, n: first + i}) for i in (0, 1, 3, 7))
    return all(agrees) and holds(side, theory, {**values, n: last}) is True
