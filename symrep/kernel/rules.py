"""The rules of proof. Each turns a goal into the goals that remain, or raises `Refused`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import is_integer, linear
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Node, Prop, Sym, alike
from symrep.kernel import theorems, wellformed
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.evaluate import Undefined, truth
from symrep.kernel.facts import Facts
from symrep.kernel.logic import FALSE, conjuncts, negation
from symrep.kernel.proof import Refused
from symrep.kernel.ratio import TooLarge


@dataclass(frozen=True)
class Goal:
    """The hypotheses imply the conclusion, for all values of the free symbols and unknown functions."""

    hypotheses: tuple[Prop, ...]
    conclusion: Prop
    facts: Facts

    @staticmethod
    def of(theory: Theory, hypotheses: Iterable[Prop], conclusion: Prop) -> Goal:
        """The goal, without hypotheses that are obvious from the comparisons among them."""
        parts = [x for claim in hypotheses for x in conjuncts(claim)]
        bounds = [x for x in parts if isinstance(x, t.Compare) and linear(x.lhs - x.rhs).terms]
        facts = Facts(theory).assuming(bounds)
        kept = (x for x in parts if x in bounds or not facts.holds(x))
        return Goal((), conclusion, Facts(theory)).assuming(*kept)

    @property
    def theory(self) -> Theory:
        return self.facts.theory

    @property
    def free(self) -> frozenset[Sym]:
        return self.facts.free | self.conclusion.free

    def assuming(self, *claims: Prop) -> Goal:
        new = tuple(
            dict.fromkeys(x for claim in claims for x in conjuncts(claim) if x not in self.hypotheses)
        )
        return Goal(self.hypotheses + new, self.conclusion, self.facts.assuming(new)) if new else self

    def showing(self, conclusion: Prop) -> Goal:
        return replace(self, conclusion=conclusion)


def obvious(goal: Goal) -> list[Goal]:
    """The conclusion is a hypothesis, or follows from the signs of its parts (see facts.py)."""
    _require(goal.facts.holds(goal.conclusion), "the conclusion is not obvious")
    return []


def evaluate(goal: Goal) -> list[Goal]:
    """Exact or ball arithmetic shows the conclusion, with values from the hypotheses `symbol = formula`."""
    equations = (x for x in reversed(goal.hypotheses) if isinstance(x, t.Compare) and x.op == "=")
    point: dict[Expr, Expr] = {x.lhs: x.rhs for x in equations if isinstance(x.lhs, Sym)}
    try:
        _require(truth(goal.conclusion, goal.theory, point) is True, "evaluation does not confirm it")
    except Undefined:
        raise Refused("the conclusion is undefined") from None
    return []


def rewrite(goal: Goal, new: Expr) -> list[Goal]:
    """To compare l with r, compare `new` with 0, if l - r - new is obviously defined and normalises to 0."""
    claim = goal.conclusion
    if not isinstance(claim, t.Compare):
        raise Refused("only a comparison can be rewritten")
    gap = t.Add((claim.lhs, -claim.rhs, -new))
    for condition in conditions(gap, goal.theory):
        _require(goal.facts.holds(condition), "a formula may be undefined")
    try:
        _require(Algebra(goal.facts).form(gap) == 0, "the two formulas are not identical")
    except (ZeroDivisionError, TooLarge):
        raise Refused("the formulas have no normal form") from None
    return [goal.showing(t.Compare(claim.op, new, t.ZERO))]


def split(goal: Goal) -> list[Goal]:
    """Prove a compound conclusion by its parts. A later part of an "and" may use the earlier ones."""
    match goal.conclusion:
        case t.And(parts):
            goals = [goal.showing(parts[0])]
            for done, part in zip(parts, parts[1:], strict=False):
                goals.append(goals[-1].assuming(done).showing(part))
            return goals
        case t.Or((*others, last)):
            return [goal.assuming(*map(negation, others)).showing(last)]
        case t.Implies(premise, conclusion):
            return [goal.assuming(premise).showing(conclusion)]
        case t.Iff(left, right):
            return [goal.assuming(left).showing(right), goal.assuming(right).showing(left)]
        case t.Not(arg):
            return [goal.assuming(arg).showing(FALSE)]
    raise Refused("the conclusion has no parts")


def fix(goal: Goal, symbol: Sym) -> list[Goal]:
    """To prove "for all", prove it of a `symbol` about which nothing is assumed."""
    claim = goal.conclusion
    if not isinstance(claim, t.All):
        raise Refused("the conclusion is not a 'for all'")
    _require(_is_new(symbol, claim.var, goal, claim), "the symbol is not new")
    return [goal.showing(t.instance(claim, symbol))]


def have(goal: Goal, claim: Prop) -> list[Goal]:
    """Prove `claim`, then use it."""
    return [goal.showing(claim), goal.assuming(claim)]


def cases(goal: Goal, claim: Prop) -> list[Goal]:
    """Either `claim` holds or it does not."""
    return [goal.assuming(claim), goal.assuming(negation(claim))]


def contradiction(goal: Goal, claim: Prop) -> list[Goal]:
    """Anything follows if `claim` and its negation both do."""
    return [goal.showing(claim), goal.showing(negation(claim))]


def use(goal: Goal, hypothesis: Prop, term: Expr | None = None) -> list[Goal]:
    """Draw on a hypothesis: "for all" at a `term`, "there is" with a new symbol, "or" by cases, and so on."""
    _require(goal.facts.holds(hypothesis), "that is not a hypothesis")
    match hypothesis, term:
        case t.All(_, var), Expr() if is_integer(term) or not var.integer:
            return [goal.assuming(t.instance(hypothesis, term))]
        case t.Not(t.All(_, var) as never), Sym() if _is_new(term, var, goal, never):
            return [goal.assuming(negation(t.instance(never, term)))]
        case t.Or(parts), None:
            return [goal.assuming(part) for part in parts]
        case t.Implies(premise, conclusion), None:
            return [goal.showing(premise), goal.assuming(conclusion)]
        case t.Iff(left, right), None:
            return [goal.assuming(left, right), goal.assuming(negation(left), negation(right))]
    raise Refused("the hypothesis cannot be used in that way")


def substitute(goal: Goal, equation: Prop) -> list[Goal]:
    """Replace the left side of a hypothesis l = r by its right side, wherever only its value counts.

    That is everywhere but as the subject of "is defined". No variable is captured (see `tree.substitute`).
    """
    if not isinstance(equation, t.Compare) or equation.op != "=":
        raise Refused("that is not an equation")
    _require(goal.facts.holds(equation), "that is not a hypothesis")
    old, new = equation.lhs, equation.rhs
    parts = list(t.walk(goal.conclusion, *goal.hypotheses))
    change: dict[Node, Any] = {x: new for x in parts if type(x) is type(old) and alike(x) is alike(old)}
    for part in parts:
        if isinstance(part, t.Defined) and (part.arg in change or wellformed.is_textual(part)):
            change[part] = part
    hypotheses = (t.substitute(x, change) for x in goal.hypotheses if alike(x) is not alike(equation))
    return [Goal.of(goal.theory, (*hypotheses, equation), t.substitute(goal.conclusion, change))]


def induction(goal: Goal) -> list[Goal]:
    """P holds of every integer n >= m if it holds of m, and of n + 1 whenever it holds of n >= m."""
    match goal.conclusion:
        case t.All(t.Implies(t.Compare(">=", index, start) as guard, claim), var):
            if index is var and var.integer and is_integer(start) and var not in start.free:
                step = t.Implies(t.And((guard, claim)), t.substitute(claim, {var: var + 1}))
                return [goal.showing(t.substitute(claim, {var: start})), goal.showing(t.All(step, var))]
    raise Refused("the conclusion is not about every integer from some start on")


def continuity(goal: Goal, var: Sym, outer: Expr, *triples: Expr) -> list[Goal]:
    """F(f, g, ...) tends to F(u, v, ...) if f tends to u, g to v, ..., and F is smooth there.

    `outer` is F, free of `var`. Each triple is one of its real placeholders, the function and the limit.
    """
    places, inner, limits = triples[::3], triples[1::3], triples[2::3]
    moving = frozenset(place for place in places if isinstance(place, Sym) and not place.integer)
    _require(len(moving) * 3 == len(triples), "the placeholders are not distinct real symbols")
    _require(all(var not in x.free for x in (outer, *limits)), "the variable is not where it may be")
    at_limit = dict(zip(places, limits, strict=True))
    needed = [t.substitute(x, at_limit) for x in conditions(outer, goal.theory, smooth=moving)]
    needed += (t.Tends(function, var, limit) for function, limit in zip(inner, limits, strict=True))
    _require(all(map(goal.facts.holds, needed)), "an inner limit, or smoothness at it, is not known")
    composed = t.substitute(outer, dict(zip(places, inner, strict=True)))
    return [goal.assuming(t.Tends(composed, var, t.substitute(outer, at_limit)))]


def theorem(goal: Goal, rule: str, args: tuple[Node, ...]) -> list[Goal]:
    """Use an instance of a theorem in theorems.toml: prove its premise, then assume its conclusion."""
    claim = theorems.instance(rule, args, goal.theory)
    if isinstance(claim, t.Implies):
        return [goal.showing(claim.premise), goal.assuming(claim.conclusion)]
    return [goal.assuming(claim)]


#: Each rule, with the kinds of its arguments. A last `...` lets the kind before it repeat or be left out.
RULES: dict[str, tuple[Callable[..., list[Goal]], tuple[Any, ...]]] = {
    "obvious": (obvious, ()),
    "evaluate": (evaluate, ()),
    "rewrite": (rewrite, (Expr,)),
    "split": (split, ()),
    "fix": (fix, (Sym,)),
    "have": (have, (Prop,)),
    "cases": (cases, (Prop,)),
    "contradiction": (contradiction, (Prop,)),
    "use": (use, (Prop,)),
    "use at": (use, (Prop, Expr)),
    "substitute": (substitute, (Prop,)),
    "induction": (induction, ()),
    "continuity": (continuity, (Sym, Expr, Expr, ...)),
}


def apply(goal: Goal, rule: str, args: tuple[Node, ...] = ()) -> list[Goal]:
    """The goals that `rule` leaves."""
    wellformed.check(goal.theory, *args)
    if rule not in RULES:
        return theorem(goal, rule, args)
    function, kinds = RULES[rule]
    if ... in kinds:
        kinds = kinds[:-2] + kinds[-2:-1] * (len(args) - len(kinds) + 2)
    _require(len(args) == len(kinds) and all(map(isinstance, args, kinds)), "the arguments do not fit")
    return function(goal, *args)


def _is_new(symbol: Sym, var: Sym, goal: Goal, claim: Prop) -> bool:
    return symbol not in goal.free | claim.free and symbol.integer == var.integer


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)
