"""Splitting a goal into cases."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.facts import ANY, DEFINITE, NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.prover.search import OPS, PLAIN, Stuck, Tactic, Undetermined, Work, by, by_name, gap
from symrep.prover.tactics.comparison import Comparison
from symrep.prover.tactics.hypotheses import solve_one

_MOST_SPLITS = 4


def one_alternative(work: Work) -> Iterator[Tactic]:
    for part in _alternatives(work):
        if not work.goal.facts.holds(negation(part)) and work.plausible(part):
            yield partial(_by_part, part=part)


def _by_part(work: Work, part: Prop) -> Step:
    work.have(part)
    return work.by("obvious")


def last_alternative(work: Work) -> Iterator[Tactic]:
    """Each alternative in turn, supposing that the others are false."""
    parts = _alternatives(work)
    for part in reversed(parts):
        yield partial(_reordered, claim=t.Or((*(x for x in parts if x is not part), part)))


def _reordered(work: Work, claim: t.Or) -> Step:
    work.step("have", claim, proof=work.aside(claim).by("split"))
    return work.by("obvious") if claim is work.goal.conclusion else work.by("use", claim, depth=PLAIN)


def _alternatives(work: Work) -> tuple[Prop, ...]:
    return work.goal.conclusion.parts if isinstance(work.goal.conclusion, t.Or) else ()


def come_first(work: Work) -> bool:
    """Whether there is no algebra to try before the cases, or they are those of a limit."""
    claim, offers = work.goal.conclusion, (x for x in work.goal.hypotheses if isinstance(x, t.Or))
    about_limits = any(isinstance(x.parts[0], t.Tends) for x in offers)
    return about_limits or claim is FALSE or not isinstance(claim, t.Compare | t.Or)


def are_half_settled(work: Work) -> bool:
    """Whether a hypothesis is an equivalence, or has an alternative that is obviously false."""
    stated, holds = work.goal.hypotheses, work.goal.facts.holds
    offered = (part for x in stated if isinstance(x, t.Or) for part in x.parts)
    return any(isinstance(x, t.Iff) for x in stated) or any(holds(negation(part)) for part in offered)


def on_hypotheses(work: Work) -> Iterator[Tactic]:
    """Split a hypothesis that offers alternatives."""
    facts = work.goal.facts
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Or) and not any(map(facts.holds, claim.parts)):
            yield by("use", claim)
            return
    for claim in work.goal.hypotheses:
        match claim:
            case t.Iff(left, right) if work.is_open(left) or work.is_open(right):
                yield by("use", claim)
            case t.Implies(premise, conclusion) if not isinstance(conclusion, t.Not):
                if work.is_open(premise) and not facts.holds(conclusion):
                    yield partial(on, claim=premise)


def on(work: Work, claim: Prop, free: bool = False) -> Step:
    """Either `claim` holds or not. A `free` split only finishes the normal form, and costs no depth."""
    if not work.is_open(claim):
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
        if not work.is_open(claim):
            raise Stuck
        case = work.aside(work.goal.conclusion, claim)
        if isinstance(claim, t.Compare) and claim.op == "=":
            case.succeeds(solve_one)
        work.step("cases", claim, proof=case.finish())
        return work.finish()

    return split


def on_what_is_wanted(work: Work) -> Iterator[Tactic]:
    """Facts that the normal form lacked: that a range is not reversed, or the sign inside an Abs."""
    for claim in dict.fromkeys(work.once(Comparison).algebra.atoms.wanted):
        if claim.free <= work.goal.free and isinstance(claim, t.Compare):
            if work.can_show(claim, 0):
                yield partial(_having, claim=claim)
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
            own = (x for x in work.goal.hypotheses if x.free == {symbol})
            bounds = (linear(gap(x)) for x in own if isinstance(x, t.Compare))
            ends = {-x.constant / x.terms[symbol] for x in bounds if x.terms.keys() == {symbol}}
            closed = sorted(
                end for end in ends if facts.sign(symbol - end) in (POSITIVE | NIL, NEGATIVE | NIL)
            )
            if len(closed) == 2:
                yield partial(on, claim=t.Compare("=", symbol, t.number(closed[0])), free=True)
                return


def on_signs(work: Work) -> Iterator[Tactic]:
    """Split on the sign of a small factor, of a ratio against 1, or of a symbol."""
    comparison = work.once(Comparison)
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
    found = [x for x in dict.fromkeys(candidates) if x.free and facts.sign(x) not in DEFINITE]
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
            work.have(t.Compare(op, claim.lhs, claim.rhs), PLAIN if work.depth < 2 else 0)
        return work.by("obvious")
    if claim.op != "!=":
        raise Stuck
    seen = work.observed(gap(claim))
    for mask in (POSITIVE, NEGATIVE):
        if not seen & ANY & ~mask and work.can_show(t.Compare(OPS[mask], claim.lhs, claim.rhs)):
            work.have(t.Compare(OPS[mask], claim.lhs, claim.rhs))
            return work.by("obvious")
    raise Stuck
