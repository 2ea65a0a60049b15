"""Drawing on the hypotheses: their equations, their instances, and their contradictions."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.elimination import leading
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import ASIDE, ASIDE_LINE, DOUBTING, OPS, PLAIN, Stuck, Work, by, by_name, gap
from symrep.prover.tactics.comparison import Comparison
from symrep.prover.tactics.lemmas import all_instances

_MOST_INSTANCES = 4


def give_every_value(work: Work) -> bool:
    """Whether equations among the hypotheses give a value to every symbol of the conclusion."""
    given = {x.lhs: x.rhs for x in work.equations if isinstance(x.lhs, Sym)}
    known: set[Sym] = set()
    while more := [x for x, value in given.items() if x not in known and value.free <= known]:
        known.update(more)
    return work.goal.conclusion.free <= known and not work.goal.conclusion.applied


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
            case t.Compare(">", Sym(name, False) as point, Sym(_, False)) if name.startswith("_"):
                if facts.sign(point) == POSITIVE:  # a long chain of points would hide it
                    work.state(t.Compare(">", point, t.ZERO))
            case t.Compare(op, lhs, rhs) if op in ("!=", "<=", ">=") and claim.free:
                mask = facts.sign(gap(claim))
                if mask == NIL or (op == "!=" and mask in (POSITIVE, NEGATIVE) and is_integer(gap(claim))):
                    work.state(t.Compare(OPS[mask], lhs, rhs))
    for equation in work.equations:  # such as F(0) = 0
        is_a_value = isinstance(equation.lhs, t.Apply) and not equation.free and not equation.rhs.applied
        if is_a_value and equation.lhs in t.walk(work.goal.conclusion):
            work.step("substitute", equation)
    while equations := [x for x in work.equations if _sets_constant(work, x)]:
        equation = equations[0]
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


def _sets_constant(work: Work, claim: t.Compare) -> bool:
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
    equations = work.equations[::-1]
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
            if work.succeeds(_have_solved, equation):
                return work.step("substitute", equation)
    raise Stuck


def by_taking_logarithms(work: Work) -> Step:
    """Solve an equation that is linear in exp(c x) for x, which is nowhere else in it."""
    algebra = Algebra(work.goal.facts, strict=True)
    for claim in work.equations[::-1]:
        value = algebra.form(gap(claim)).above
        for index in sorted(value.variables):
            atom, (degree, top) = algebra.atoms.formulas[index], leading(value, index)
            if isinstance(atom, t.Call) and atom.name == "exp" and degree == 1:
                for symbol in by_name(x for x in atom.free & work.goal.conclusion.free if not x.integer):
                    rate = algebra.tidied(atom.args[0] / symbol)
                    if algebra.involving(symbol, value) == {index} and symbol not in rate.free:
                        return _unexponentiated(
                            work, atom, symbol, rate, Ratio.variable(index) - value / top, algebra
                        )
    raise Stuck


def _unexponentiated(work: Work, call: Expr, symbol: Sym, rate: Expr, value: Ratio, algebra: Algebra) -> Step:
    equation = t.Compare("=", call, size := as_product(algebra, value))
    _have_solved(work, equation)
    work.state(t.Compare(">", size, t.ZERO), 0)
    for factor, _ in value.factors[1]:
        work.sign(algebra.written(factor))
    work.state(t.Compare("=", symbol, t.Call("log", (call,)) / rate), 0)
    work.step("substitute", equation)
    work.step("substitute", t.Compare("=", symbol, t.Call("log", (size,)) / rate))
    return work.finish()


def _have_solved(work: Work, equation: t.Compare) -> None:
    """Prove the solved form from the equation itself, with no attempt to solve that again."""
    if not work.goal.facts.holds(equation):
        aside = work.aside(equation, depth=0)
        comparison = Comparison(aside)
        work.step("have", equation, proof=aside.first([comparison.multiple, comparison.combination]))


def _is_a_base(work: Work, symbol: Sym) -> bool:
    powers = (x for x in t.walk(work.goal.conclusion) if isinstance(x, t.Pow) and constant(x.exp) is None)
    return any(symbol in power.base.free for power in powers)


def instantiate(work: Work) -> Step:
    """Put in the instances of rules such as "for all N, P(N) <=> Q(N)" that speak of the goal's own terms."""
    own = _applied(claim := work.goal.conclusion)
    found = [
        establish
        for rule, establish in (all_instances(work, [claim]) if own else ())
        if _is_a_rule(rule) and own <= _applied(rule) and not work.goal.facts.holds(rule)
    ]
    if not found or any(isinstance(x, t.Iff) for x in work.goal.hypotheses):
        raise Stuck
    for establish in found[:_MOST_INSTANCES]:
        establish(work)
    return work.finish()


def _is_a_rule(claim: Prop) -> bool:
    return isinstance(claim, t.Iff | t.Or) or (isinstance(claim, t.Implies) and bool(claim.premise.applied))


def _applied(claim: Prop) -> set[t.Apply]:
    return {x.rebuild(map(tidy, x.args)) for x in t.walk(claim) if isinstance(x, t.Apply)}


def may_clash(work: Work) -> bool:
    """Whether a contradiction is the goal, or is obvious among the latest hypotheses."""
    goal = work.goal
    return goal.conclusion is FALSE or any(goal.facts.holds(negation(x)) for x in goal.hypotheses[-3:])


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
    signs = [x for x in claims if isinstance(x, t.Compare) and isinstance(x.lhs, Sym) and x.rhs is t.ZERO]
    claims.sort(key=lambda x: (x in signs, isinstance(x, t.All)))
    with work.search.inside(DOUBTING):
        for depth in range(work.depth + 1 if wholly else 1):
            for claim in claims[: 8 if depth == 0 and wholly else 3]:
                if work.can_show(negation(claim), depth):
                    return work.by("contradiction", claim, depth=depth)
    raise Stuck


def unsampled(work: Work) -> Step:
    """No sample meets the hypotheses, so this may be a case that cannot occur."""
    search = work.search
    if search.doubting or ASIDE_LINE in search.within:
        raise Stuck
    if (work.goal.hypotheses, work.depth) in search.doubted or search.samples(work.goal):
        raise Stuck
    try:
        with search.briefly(ASIDE * (1 + max(work.depth, 0))):
            return absurd(work)
    except Stuck:
        search.doubted.add((work.goal.hypotheses, work.depth))
        raise


def two_integers(work: Work) -> Step:
    """To order two integer symbols there is nothing else to try, so contraposition costs no depth."""
    if work.search.within or not all(isinstance(x, Sym) and x.integer for x in work.comparison.children):
        raise Stuck
    return by_contraposition(work, free=True)


def by_contraposition(work: Work, free: bool = False) -> Step:
    """Suppose the contrary, and refute a hypothesis that is more intricate than the goal."""
    claim = work.comparison
    harder = [
        x for x in work.goal.hypotheses if x.size > claim.size and not isinstance(x, t.All | t.Or | t.Implies)
    ]
    if work.search.doubting or not any(x.free & claim.free for x in harder):
        raise Stuck
    depth = work.depth if free else work.bold("contraposition")
    work.step("cases", claim)
    with work.search.inside(DOUBTING):
        return work.first(by("contradiction", x, depth=depth) for x in harder[::-1][:3])
