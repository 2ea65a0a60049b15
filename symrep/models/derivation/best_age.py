"""The theorem on the best age, which holds whatever the length and the marginal cost are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.terms import plus
from symrep.formula.theory import Definition, Domain, Function, Problem, Theory
from symrep.formula.tree import ONE, OO, ZERO, Compare, Expr, Prop, Sym
from symrep.kernel.logic import conjunction
from symrep.models.derivation.account import Item, Step, Words, provided
from symrep.models.derivation.cycle import NONNEGATIVE, POSITIVE, Cycle
from symrep.models.derivation.setting import Setting

_OPTIMUM = (
    "By [monotone], {auxiliary} is below 1 before such a point and above 1 after it. By [difference], the "
    "cost therefore falls up to it, and rises strictly from there."
)
_NEVER = "If {auxiliary} stays below 1, the derivative is negative throughout."
_EXISTENCE = "A function that is continuous, starts below 1 and ends above 1 takes the value 1."


@dataclass(frozen=True)
class AnyFlow:
    """Problems in which the cycle's quantities are unknown functions, tied together as they are for any."""

    cycle: Cycle
    model: Setting

    def name(self, role: str, mark: str = "") -> Sym:
        return Sym(self.cycle.heads[role].name + mark)

    def problem(self, claim: Prop, *known: Prop, bodies: Mapping[str, Expr] = {}) -> Problem:
        cycle, T = self.cycle, self.cycle.T
        roles = ("cost", "auxiliary", "marginal", "loss", "length", "growth")
        functions = {
            cycle.heads[role].name: Function((T,), POSITIVE if role in roles[-2:] else Domain())
            for role in roles
            if role not in bodies
        }
        constants = {cycle("constant"): self.name("constant")}
        claim, *given = (t.substitute(x, constants) for x in (claim, *known))
        own = {
            cycle.heads[role].name: Definition((T,), t.substitute(x, constants)) for role, x in bodies.items()
        }
        free = frozenset[Sym]().union(*(x.free for x in (claim, *given, *(x.body for x in own.values()))))
        positive = (T, self.best, self.end, self.name("constant"), self.name("length", "_lim"))
        symbols = {x.name: POSITIVE if x in positive else Domain() for x in (T, *sorted(free, key=str))}
        symbols[T.name] = NONNEGATIVE if cycle.system.policy == "Z" else POSITIVE
        return Problem(Theory(symbols, functions, own).used_by(claim, *given), tuple(given), claim)

    @property
    def best(self) -> Sym:
        return Sym(self.cycle.T.name + "_star")

    @property
    def end(self) -> Sym:
        return Sym(self.cycle.T.name + "_max")

    def at(self, formula: Expr, place: Expr) -> Expr:
        return t.substitute(formula, {self.cycle.T: place})

    def since(self, start: Expr, rate: Expr) -> Expr:
        age = t.fresh(False, rate)
        return t.Integral(self.at(rate, age), age, start, self.cycle.T)

    @property
    def by_rates(self) -> dict[str, Expr]:
        """The loss is its value at 1 and the integral of its derivative."""
        cycle = self.cycle
        loss = self.name("loss", "_1") + self.since(ONE, cycle("marginal") * cycle.slope(cycle("length")))
        return {"loss": loss, "auxiliary": cycle.body("auxiliary")}

    def rising(self, role: str) -> Prop:
        return t.Monotone(self.cycle(role), self.cycle.T, "increasing")

    def limit(self, role: str, place: Expr = OO) -> Expr:
        return t.Limit(self.cycle(role), self.cycle.T, place, "+" * (place is ZERO))

    def monotone(self) -> Problem:
        return self.problem(self.rising("auxiliary"), self.rising("marginal"), bodies=self.by_rates)


def theorem(flow: AnyFlow, difference: Step, monotone: Step, given: tuple[Prop, ...]) -> Iterator[Item]:
    """The cost's derivative is put to the prover as: B - 1 times something positive.

    That is so under the conditions `given`.
    """
    cycle, best, T = flow.cycle, flow.best, flow.cycle.T
    auxiliary, cost, premises = cycle("auxiliary"), cycle("cost"), (difference, monotone)
    yield from _start(flow)
    if cycle.system.policy == "age" and cycle.system.discount is ZERO:
        yield _never_planning(flow)
    met = Compare("=", flow.at(auxiliary, best), ONE)
    from_best = flow.name("cost", "_star") + flow.since(best, cycle("growth") * (auxiliary - met.lhs))
    said: dict[str, Words] = {
        "optimum": ("The cost is then least at any ", best, " with ", met, ":"),
        "unique": ("The cost is least nowhere else:",),
    }
    for id, words in said.items():
        claim = t.Implies(met, t.Minimum(cost, T, best, id == "unique"))
        problem = flow.problem(claim, flow.rising("auxiliary"), bodies={"cost": from_best})
        yield Step(
            id,
            words,
            problem,
            rests_on=premises,
            kind="Theorem",
            proof=_OPTIMUM if id == "optimum" else "Both the fall and the rise are strict.",
        )
    yield from _existence(flow, premises)
    from_one = flow.name("cost", "_1") + flow.since(ONE, cycle("growth") * (auxiliary - 1))
    below = Compare("<", auxiliary, ONE)
    claim = t.Implies(t.Quantified(below, T, "forall"), t.Monotone(cost, T, "decreasing"))
    words = provided(
        given,
        "if ",
        below,
        " throughout, the cost only falls, and it is best to wait for as long as one can:",
    )
    yield Step(
        "no-optimum",
        words,
        flow.problem(claim, bodies={"cost": from_one}),
        rests_on=premises[:1],
        kind="Theorem",
        proof=_NEVER,
    )


def _start(flow: AnyFlow) -> Iterator[Step]:
    """Conjectures that B starts at 0, as it does where a replacement takes no time."""
    cycle, model, words = flow.cycle, flow.model, ("The function starts at 0:",)
    claim = Compare("=", flow.limit("auxiliary", ZERO), ZERO)
    if cycle.system.policy == "Z":
        at_once = Compare("=", flow.at(cycle("auxiliary"), ZERO), ZERO)
        yield Step(
            "start", words, model.problem(at_once, Compare(">", cycle("constant"), ZERO)), optional=True
        )
    elif cycle.is_a_flow and cycle.pause is ZERO:
        vanishing = [Compare("=", flow.limit(role, ZERO), ZERO) for role in ("length", "loss")]
        parts = conjunction((*vanishing, t.Defined(flow.limit("marginal", ZERO))))
        yield (origin := Step("origin", ("At the start,",), model.problem(parts), optional=True))
        known = (*vanishing, Compare("=", flow.limit("marginal", ZERO), flow.name("marginal", "_0")))
        problem = flow.problem(claim, *known, bodies={"auxiliary": cycle.body("auxiliary")})
        yield Step("start", words, problem, optional=True, rests_on=(origin,))


def _never_planning(flow: AnyFlow) -> Step:
    cycle, model = flow.cycle, flow.model
    life = t.Integral(cycle("survival"), cycle.T, ZERO, OO)
    values = {"length": plus(life, cycle.pause), "loss": cycle.system.failure_cost}
    claim = conjunction(Compare("=", flow.limit(role), value) for role, value in values.items())
    is_general = bool(model.plain(life).applied)
    given = (Compare("=", flow.limit("survival"), ZERO), t.Defined(life)) * is_general
    return Step("limit", provided(given, "as the age grows,"), model.problem(claim, *given), optional=True)


def _existence(flow: AnyFlow, premises: tuple[Step, ...]) -> Iterator[Step]:
    cycle, T = flow.cycle, flow.cycle.T
    auxiliary = cycle("auxiliary")
    begins, root = Compare("<", flow.limit("auxiliary", ZERO), ONE), Compare("=", auxiliary, ONE)

    def step(id: str, words: Words, problem: Problem, proof: str, *more: Step) -> Step:
        return Step(id, words, problem, rests_on=premises + more, kind="Theorem", proof=proof)

    if cycle.system.policy == "Z" and cycle.system.wear:
        level, begins = cycle.system.wear.threshold, Compare("<", flow.at(auxiliary, ZERO), ONE)
        inside = t.Quantified(t.And((Compare("<", T, flow.end), root)), T, "exists")
        problem = flow.problem(t.Implies(Compare(">", flow.at(auxiliary, flow.end), ONE), inside), begins)
        high = Compare(">", flow.at(auxiliary, level), ONE)
        yield step(
            "existence",
            provided((begins, high), "there is such a level below ", level, ":"),
            problem,
            _EXISTENCE,
        )
        return
    exists, ends = t.Quantified(root, T, "exists"), Compare(">", flow.limit("auxiliary"), ONE)
    endless = Compare("=", flow.limit("marginal"), OO)
    claim = t.Implies(endless, Compare("=", flow.limit("auxiliary"), OO))
    known = (flow.rising("marginal"), t.Monotone(cycle("length"), T, "nondecreasing"))
    proof = (
        "The function gains at least a fixed multiple of what {marginal} gains, so it is unbounded if that "
        "is."
    )
    words: Words = (
        "Under the same conditions, if the marginal cost grows without bound, so does ",
        auxiliary,
        ":",
    )
    yield (unbounded := step("unbounded", words, flow.problem(claim, *known, bodies=flow.by_rates), proof))
    if "survival" not in cycle.heads:
        words = provided((begins, ends), "there is a finite ", flow.best, ":")
        yield step("existence", words, flow.problem(t.Implies(ends, exists), begins), _EXISTENCE)
        return
    length, loss, last = (flow.name(role, "_lim") for role in ("length", "loss", "marginal"))
    limits = [Compare("=", flow.limit(role), x) for role, x in (("length", length), ("loss", loss))]
    bound = (loss + cycle("constant")) / length
    claim = t.Implies(t.And((Compare("=", flow.limit("marginal"), last), Compare(">", last, bound))), ends)
    words = (
        "Also let ",
        length,
        " and ",
        loss,
        " be the finite limits of the length and of the loss. If the marginal cost has a finite limit above ",
        bound,
        ", that of ",
        auxiliary,
        " exceeds 1:",
    )
    problem = flow.problem(claim, *limits, bodies={"auxiliary": cycle.body("auxiliary")})
    yield (
        bounded := step(
            "auxiliary-limit", words, problem, "With finite limits, pass to the limit in [def-auxiliary]."
        )
    )
    either = t.Or((endless, claim.premise))
    problem = flow.problem(t.Implies(either, exists), begins, t.Implies(either, ends))
    words = provided([begins], "in either case there is a finite ", flow.best, ":")
    yield step("existence", words, problem, _EXISTENCE, unbounded, bounded)
