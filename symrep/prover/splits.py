"""Splitting a goal into cases, and drawing on its equations."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TypeGuard

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import ANY, NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.lemmas import all_instances
from symrep.prover.search import (
    ASIDE,
    DOUBTING,
    OPS,
    PLAIN,
    Stuck,
    Tactic,
    Undetermined,
    Work,
    by_name,
    functions_in,
    gap,
)
from symrep.prover.signs import Comparison, leading

_MOST_SPLITS = 4


def prepare(work: Work) -> None:
    """Name what exists, sharpen what two hypotheses say together, and put in the known constants."""
    for claim in work.goal.hypotheses:
        facts = work.goal.facts
        match claim:
            case t.Not(t.All(_, var) as never) if not _is_opened(work, never):
                work.step("use at", claim, t.fresh(var.integer, *work.goal.free))
            case t.Defined(t.Limit(body, var, t.Const("oo")) as node) if claim not in work.search.derived:
                if not facts.holds(t.Tends(body, var, node)):
                    work.step("limit-exists", var, body)
            case t.Implies(premise, conclusion) if facts.holds(premise) and not facts.holds(conclusion):
                work.step("use", claim)
            case t.Compare(op, lhs, rhs) if op in ("!=", "<=", ">=") and claim.free:
                mask = facts.sign(gap(claim))
                if (mask == NIL) or (op == "!=" and mask in (POSITIVE, NEGATIVE) and is_integer(gap(claim))):
                    if mask != NIL or t.Compare("=", lhs, rhs) not in work.goal.hypotheses:
                        work.state(t.Compare(OPS[mask], lhs, rhs))
    while (equation := next((x for x in work.goal.hypotheses if _sets_constant(work, x)), None)) is not None:
        if not isinstance(equation.lhs, Sym):
            form = linear(gap(equation))
            ((symbol, weight),) = form.terms.items()
            equation = t.Compare("=", symbol, t.number(-form.constant / weight))
        work.step("substitute", equation)


def _is_opened(work: Work, never: t.All) -> bool:
    """Whether an existence hypothesis needs no witness: it has one, or it only says "from some point on"."""
    if isinstance(never.body, t.Not) and isinstance(never.body.arg, t.All):
        return True
    symbols = (x for x in work.goal.facts.free if x.integer == never.var.integer)
    return any(work.goal.facts.holds(negation(t.instance(never, symbol))) for symbol in symbols)


def _sets_constant(work: Work, claim: Prop) -> TypeGuard[t.Compare]:
    if not isinstance(claim, t.Compare) or claim.op != "=":
        return False
    terms = list(linear(gap(claim)).terms)
    if len(terms) != 1 or not isinstance(terms[0], Sym) or (isinstance(claim.lhs, Sym) and claim.rhs.free):
        return False
    return _is_elsewhere(work, terms[0], claim)


def _is_elsewhere(work: Work, symbol: Expr, equation: Prop) -> bool:
    return any(symbol in x.free for x in (*work.goal.hypotheses, work.goal.conclusion) if x is not equation)


def eliminate(work: Work) -> Step:
    solve_one(work)
    return work.finish()


def solve_one(work: Work) -> None:
    """Solve an equation for a symbol, and put the solution everywhere."""
    algebra = Algebra(work.goal.facts, strict=True)
    equations = [x for x in reversed(work.goal.hypotheses) if isinstance(x, t.Compare) and x.op == "="]
    solved = [x for x in equations if isinstance(x.lhs, Sym) and x.lhs not in x.rhs.free]
    for claim in solved:
        if _is_elsewhere(work, claim.lhs, claim) and (is_integer(claim.rhs) or not is_integer(claim.lhs)):
            return work.step("substitute", claim)
    for claim in (x for x in equations if x not in solved):
        value = algebra.form(gap(claim))
        options = []
        for index in sorted(value.above.variables):
            symbol = algebra.atoms.formulas[index]
            if isinstance(symbol, Sym) and algebra.involving(symbol, value.above) == {index}:
                degree, top = leading(value, index)
                if degree == 1 and not algebra.sign(top) & NIL and _is_elsewhere(work, symbol, claim):
                    solution = algebra.written(Ratio.variable(index) - value.above / top)
                    if is_integer(solution) or not symbol.integer:
                        options.append(
                            (_is_a_base(work, symbol), solution.size, symbol.name, symbol, solution)
                        )
        for *_, symbol, solution in sorted(options, key=lambda option: option[:3]):
            equation = t.Compare("=", symbol, solution)
            proof = work.aside(equation, depth=0)
            if work.succeeds(lambda x, e=equation, p=proof: x.step("have", e, proof=_solved(p))):  # type: ignore[misc]
                return work.step("substitute", equation)
    raise Stuck


def _solved(work: Work) -> Step:
    if work.goal.facts.holds(work.goal.conclusion):
        return work.by("obvious")
    comparison = Comparison(work)
    return work.first([comparison.multiple, comparison.combination])


def _is_a_base(work: Work, symbol: Sym) -> bool:
    powers = (x for x in t.walk(work.goal.conclusion) if isinstance(x, t.Pow) and constant(x.exp) is None)
    return any(symbol in power.base.free for power in powers)


def absurd(work: Work) -> Step:
    """The hypotheses contradict each other."""
    facts = work.goal.facts
    claims = [x for x in reversed(work.goal.hypotheses) if not isinstance(x, t.Or | t.Implies | t.Iff)]
    for claim in claims:
        if facts.holds(negation(claim)):
            return work.by("contradiction", claim)
    if work.depth == PLAIN:
        raise Stuck
    wholly = work.goal.conclusion is FALSE
    claims = [x for x in claims if wholly or not isinstance(x, t.All)]
    claims.sort(
        key=lambda x: (
            isinstance(x, t.All)
            + 2 * (isinstance(x, t.Compare) and isinstance(x.lhs, Sym) and x.rhs is t.ZERO)
        )
    )
    with work.search.inside(DOUBTING):
        for depth in range(work.depth + 1 if wholly else 1):
            for claim in claims[: 8 if depth == 0 and wholly else 3]:
                if work.can_show(negation(claim), depth):
                    return work.by("contradiction", claim, depth=depth)
    raise Stuck


def unsampled(work: Work) -> Step:
    """No sample meets the hypotheses, so this may be a case that cannot occur."""
    search = work.search
    if search.doubting or (work.goal.hypotheses, work.depth) in search.doubted or search.samples(work.goal):
        raise Stuck
    try:
        with search.briefly(ASIDE * (1 + max(work.depth, 0))):
            return absurd(work)
    except Stuck:
        search.doubted.add((work.goal.hypotheses, work.depth))
        raise


def by_contraposition(work: Work) -> Step:
    """Suppose the contrary, and refute a hypothesis that is more intricate than the goal."""
    claim = work.comparison
    harder = [
        x for x in work.goal.hypotheses if x.size > claim.size and not isinstance(x, t.All | t.Or | t.Implies)
    ]
    if work.search.doubting or not any(x.free & claim.free for x in harder):
        raise Stuck
    depth = work.bold("contraposition")
    work.step("cases", claim)
    with work.search.inside(DOUBTING):
        return work.first(partial(_against, claim=x, depth=depth) for x in harder[::-1][:3])


def _against(work: Work, claim: Prop, depth: int) -> Step:
    return work.by("contradiction", claim, depth=depth)


def instantiate(work: Work) -> Step:
    """Put in the instances of rules such as "for all N, P(N) <=> Q(N)" that speak of the goal's own terms."""
    claim = work.goal.conclusion
    own = {_tidied(x) for x in t.walk(claim) if isinstance(x, t.Apply)}
    found = [pair for pair in (all_instances(work, [claim]) if own else ()) if _is_a_rule(pair[0])]
    found = [pair for pair in found if own <= {_tidied(x) for x in t.walk(pair[0]) if isinstance(x, t.Apply)}]
    found = [pair for pair in found if not work.goal.facts.holds(pair[0])]
    if not found or any(isinstance(x, t.Iff) for x in work.goal.hypotheses):
        raise Stuck
    for _, establish in found[:_MOST_SPLITS]:
        establish(work)
    return work.finish()


def _is_a_rule(claim: Prop) -> bool:
    return isinstance(claim, t.Iff | t.Or) or (
        isinstance(claim, t.Implies) and bool(functions_in(claim.premise))
    )


def _tidied(node: t.Apply) -> t.Apply:
    return node.rebuild(map(tidy, node.args))


def on_hypotheses(work: Work) -> Iterator[Tactic]:
    """Split a hypothesis that offers alternatives."""
    facts = work.goal.facts
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Or) and not any(map(facts.holds, claim.parts)):
            yield lambda branch, claim=claim: branch.by("use", claim)  # type: ignore[misc]
            return
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Iff) and not (facts.holds(claim.lhs) or facts.holds(negation(claim.lhs))):
            yield lambda branch, claim=claim: branch.by("use", claim)  # type: ignore[misc]
        elif isinstance(claim, t.Iff) and not (facts.holds(claim.rhs) or facts.holds(negation(claim.rhs))):
            yield lambda branch, claim=claim: branch.by("use", claim)  # type: ignore[misc]
        elif isinstance(claim, t.Implies) and not facts.holds(claim.conclusion):
            if not facts.holds(negation(claim.premise)) and claim.free & (
                work.goal.conclusion.free or claim.free
            ):
                yield partial(on, claim=claim.premise)


def on(work: Work, claim: Prop, free: bool = False) -> Step:
    """Either `claim` holds or not. A `free` split only finishes the normal form, and costs no depth."""
    if work.depth == PLAIN or work.goal.facts.holds(claim) or work.goal.facts.holds(negation(claim)):
        raise Stuck
    depth = work.depth if free else work.bold("splitting into cases")
    return work.by("cases", claim, depth=depth)


def by_cases(tactic: Tactic) -> Tactic:
    """`tactic`, with a split into cases each time that it raises `Undetermined`."""

    def split(work: Work) -> Step:
        try:
            return tactic(work.branch())
        except Undetermined as question:
            claim = question.claim
        if work.goal.facts.holds(claim) or work.goal.facts.holds(negation(claim)):
            raise Stuck
        case = work.aside(work.goal.conclusion, claim)
        if isinstance(claim, t.Compare) and claim.op == "=":
            case.succeeds(solve_one)
        work.step("cases", claim, proof=case.finish())
        return work.finish()

    return split


def on_what_is_wanted(work: Work, comparison: Comparison) -> Iterator[Tactic]:
    """Facts that the normal form lacked: that a range is not reversed, or the sign inside an Abs."""
    for claim in dict.fromkeys(comparison.algebra.atoms.wanted):
        if claim.free <= work.goal.free and isinstance(claim, t.Compare):
            if work.depth > PLAIN and work.can_show(claim, 0):
                yield lambda branch, claim=claim: _having(branch, claim)  # type: ignore[misc]
            elif claim.op != "!=" and not work.goal.facts.holds(negation(claim)):
                yield partial(on, claim=claim, free=True)
            else:
                continue
            return


def _having(work: Work, claim: Prop) -> Step:
    if work.goal.facts.holds(claim):
        raise Stuck
    work.have(claim, 0)
    return work.finish()


def at_an_end(work: Work) -> Iterator[Tactic]:
    """A strict inequality in a symbol between two bounds, such as a probability: one end is taken apart."""
    facts = work.goal.facts
    if work.comparison.op in ("<", ">", "!="):
        for symbol in (x for x in by_name(work.goal.conclusion.free) if not x.integer):
            bounds = (
                linear(gap(x))
                for x in work.goal.hypotheses
                if isinstance(x, t.Compare) and x.free == {symbol}
            )
            ends = {-x.constant / x.terms[symbol] for x in bounds if x.terms.keys() == {symbol}}
            closed = sorted(
                end for end in ends if facts.sign(symbol - end) in (POSITIVE | NIL, NEGATIVE | NIL)
            )
            if len(closed) == 2:
                yield partial(on, claim=t.Compare("=", symbol, t.number(closed[0])), free=True)
                return


def on_signs(work: Work, comparison: Comparison) -> Iterator[Tactic]:
    """Split on the sign of a small factor, of a ratio against 1, or of a symbol."""
    algebra, facts = comparison.algebra, work.goal.facts
    value = comparison.factoring.restored(comparison.value)
    candidates: list[Expr] = [algebra.written(x) for x, n in value.factors[1] if n < 0] if value != 0 else []
    above = [x for x, n in value.factors[1] if n > 0] if value != 0 else []
    candidates += sorted(map(algebra.written, above), key=lambda x: x.size)[: len(above) - 1]
    candidates += (gap(x) for x in comparison.hypotheses if x.op == "!=" and x.size < 12)
    candidates += (
        gap(x) for x in algebra.atoms.wanted if isinstance(x, t.Compare) and x.free <= work.goal.free
    )
    atoms = [algebra.atoms.formulas[index] for index in sorted(value.variables)]
    for atom in atoms:
        match atom:
            case t.Pow(base, exp) if constant(exp) is None:
                candidates += (base, base - 1, exp)
            case t.Call("log", (arg,)):
                candidates.append(arg - 1)
            case t.Call("exp", (arg,)):
                candidates.append(arg)
    candidates += (x for x in atoms if isinstance(x, Sym))
    if len(atoms) == 1:
        candidates += (atoms[0] - 1, atoms[0] + 1)
    found = [
        x for x in dict.fromkeys(candidates) if x.free and facts.sign(x) not in (POSITIVE, NEGATIVE, NIL)
    ]
    for formula in found[:_MOST_SPLITS]:
        yield partial(_three_ways, formula=formula)
    for atom in atoms:
        if isinstance(atom, t.Pow) and constant(atom.base) == -1 and is_integer(atom.exp):
            yield partial(_by_parity, exp=atom.exp)


def _three_ways(work: Work, formula: Expr) -> Step:
    depth = work.bold("splitting into cases")
    for op, mask in (("=", NIL), (">", POSITIVE)):
        known = work.goal.facts.sign(formula)
        if known & mask and known & ~mask:
            work.step("cases", t.Compare(op, formula, t.ZERO), depth=depth)
    return work.finish(depth)


def _by_parity(work: Work, exp: Expr) -> Step:
    depth, before = work.bold("odd and even"), work.goal
    work.step("parity", exp)
    if work.goal is before:
        raise Stuck
    return work.by("use", work.goal.hypotheses[-1], depth=depth)


def strictly(work: Work) -> Step:
    """l != r because l < r or l > r; l = r because both l <= r and l >= r."""
    claim = work.comparison
    if claim.op == "=":
        for op in (">=", "<="):
            work.have(t.Compare(op, claim.lhs, claim.rhs), min(work.depth, 0))
        return work.by("obvious")
    if claim.op != "!=" or claim is FALSE:
        raise Stuck
    seen = work.observed(gap(claim))
    for mask in (POSITIVE, NEGATIVE):
        if not seen & ANY & ~mask and work.can_show(t.Compare(OPS[mask], claim.lhs, claim.rhs)):
            work.have(t.Compare(OPS[mask], claim.lhs, claim.rhs))
            return work.by("obvious")
    raise Stuck
