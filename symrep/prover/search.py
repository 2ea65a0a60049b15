"""The frame of the proof search: a budget, a memory, and a goal that is being worked on.

A tactic takes a `Work`, adds steps to it and returns the finished proof, or raises `Stuck`. Its `depth` is
how many bold moves (an induction, a split into cases) it may still nest. At `PLAIN` it may not even
look for lemmas. The search is bounded by these counts, so its result does not depend on the clock,
which only stops it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from copy import copy
from functools import lru_cache
from itertools import islice
from math import inf
from time import process_time
from typing import Any, TypeVar

from flint import ctx

from symrep.formula import tree as t
from symrep.formula.linear import Linear, linear
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Node, Prop
from symrep.kernel import rules, theorems
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.evaluate import PRECISIONS, Evaluation, Undefined, Unknown, sign
from symrep.kernel.facts import DEFINITE, MASKS, NEGATIVE, NIL, POSITIVE, Facts
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Refused, Step
from symrep.kernel.ratio import TooLarge
from symrep.kernel.rules import Goal
from symrep.prover.estimates import Estimate
from symrep.prover.sampling import SAMPLE_TERMS, Point, Space, quick_truth

PLAIN = -1
ASIDE = 2500  # the effort for a lemma's premise and other side lines
DOUBTING, ASIDE_LINE = "doubting", "aside"
OBVIOUS = Step("obvious")
OPS = {mask: op for op, mask in MASKS.items()}
_ASSUMING = ("cases", "split", "use", "use at", "substitute")
_MOST_NESTED, _A_BOUND = 70, 12
_SAMPLES, _TRIES = 6, 30

Tactic = Callable[["Work"], Step]
Move = Callable[["Work"], None]  # adds steps, and leaves the goal open
T = TypeVar("T")
E = TypeVar("E", bound=Expr)


class Stuck(Exception):
    """This line of attack has failed. That says nothing about the truth of the goal."""


FAILURES = (Stuck, Refused, TooLarge, ZeroDivisionError)


class Undetermined(Exception):
    """The answer depends on whether `claim` holds."""

    def __init__(self, claim: Prop) -> None:
        self.claim = claim


class OutOfTime(Exception):
    """The whole search is over: it has reached its deadline, or spent its allowance."""


class OutOfEffort(Exception):
    """This stage of the search has had its share. What it found is remembered for the next."""


class Search:
    def __init__(self, strategy: Tactic, seconds: float, allowance: float = inf) -> None:
        self.strategy, self.deadline = strategy, process_time() + seconds
        self.allowance = allowance  # the effort that all stages together may still spend
        self.tried: dict[str, None] = {}  # the methods, in order
        self.left: list[Goal] = []  # goals that had to be proved, and were not
        self.unfinished: Goal | None = None  # the outermost comparison on which a stage last ran out
        self.effort = inf  # what the present stage may still spend
        self.solver = False  # whether a step may rest on the solver's word
        self.within: list[str] = []  # the tactics under way that must not be nested
        self.derived: set[Prop] = set()  # hypotheses that were proved, and so restrict nothing
        self.implicit: frozenset[Prop] = frozenset()  # hypotheses that say little at any sample
        self.doubted: set[tuple[tuple[Prop, ...], int]] = set()  # hypotheses that were not found absurd
        self.unintegrable: set[Node] = set()  # integrals for which no antiderivative was found
        self._proofs: dict[object, Step] = {}
        self._failed: dict[object, int] = {}
        self._active: set[object] = set()
        self._evaluations: dict[int, Evaluation] = {}
        self._samples: dict[object, dict[tuple[Prop, ...], list[Point]]] = {}

    def work(self, theory: Theory, hypotheses: Iterable[Prop], claim: Prop = FALSE, depth: int = 0) -> Work:
        """A new goal. Without a `claim` it is for finding things out."""
        return Work(self, Goal.of(theory, hypotheses, claim), depth)

    def extend(self, seconds: float) -> None:
        """Lift the limits on effort, and leave at least `seconds`."""
        self.effort = self.allowance = inf
        self.deadline = max(self.deadline, process_time() + seconds)

    def spend(self, effort: int = 1) -> None:
        """Count work, in units of very roughly 0.1 ms."""
        self.effort -= effort
        self.allowance -= effort
        if self.allowance < 0 or process_time() > self.deadline:
            raise OutOfTime
        if self.effort < 0:
            raise OutOfEffort

    @contextmanager
    def inside(self, tactic: str) -> Iterator[None]:
        self.within.append(tactic)
        try:
            yield
        finally:
            self.within.pop()

    @contextmanager
    def briefly(self, effort: int) -> Iterator[None]:
        """A side line of attack, which is `Stuck` once it has spent `effort`."""
        spare = max(0, self.effort - effort)
        self.effort = min(self.effort, effort)
        try:
            with self.inside(ASIDE_LINE):
                yield
        except OutOfEffort:
            if not spare:
                raise
            raise Stuck from None
        finally:
            self.effort += spare

    @property
    def doubting(self) -> bool:
        """Whether the goal is part of an attempt to refute the hypotheses, and so probably false."""
        return DOUBTING in self.within

    def allow_solver(self) -> None:
        self.solver, self._failed = True, {}

    def prove(self, goal: Goal, depth: int) -> Step:
        if goal.facts.holds(goal.conclusion):
            return OBVIOUS
        key = (goal.hypotheses, goal.conclusion)
        if key not in self._proofs:
            if self._failed.get(key, PLAIN - 1) >= depth or key in self._active:
                raise Stuck
            if len(self._active) > _MOST_NESTED:
                raise Stuck
            self.spend(30)
            self._active.add(key)
            try:
                self._proofs[key] = Work(self, goal, depth).first([self.strategy])
            except Stuck:
                self._failed[key] = depth
                raise
            except (OutOfTime, OutOfEffort):
                if isinstance(goal.conclusion, t.Compare) and not self.within:
                    self.unfinished = goal
                raise
            finally:
                self._active.remove(key)
        return self._proofs[key]

    def evaluation(self, theory: Theory, point: Point) -> Evaluation:
        """The evaluation at a sample, which remembers the values that earlier goals needed."""
        if id(point) not in self._evaluations:
            self._evaluations[id(point)] = Estimate(theory, point)
        self._evaluations[id(point)].terms = SAMPLE_TERMS
        return self._evaluations[id(point)]

    def samples(self, goal: Goal, *others: Node) -> list[Point]:
        """A few points that seem to meet the hypotheses."""
        nodes = (*goal.hypotheses, goal.conclusion, *others)
        unknowns = (
            goal.free.union(*(x.free for x in others)),
            frozenset().union(*(node.applied for node in nodes)),
        )
        known = self._samples.setdefault(unknowns, {})
        claims = tuple(x for x in goal.hypotheses if not contains(x, t.Tends, t.Limit))
        if claims not in known:
            count = next((n for n in range(len(claims), 0, -1) if claims[:n] in known), 0)
            earlier = known[claims[:count]] if count else []
            kept = [x for x in earlier if quick_truth(claims[count:], goal.theory, x) is not False]
            if 3 * len(kept) <= 2 * len(earlier):
                self.spend(50 + 2 * sum(min(x.size, 150) for x in claims))
                space = Space(goal.theory, claims, nodes)
                kept = [
                    *islice(space.points(_TRIES), _SAMPLES),
                    *islice(space.points(_TRIES // 2, True), _SAMPLES),
                ]
                kept += space.vanishing(kept[:1])
            known[claims] = kept
        return known[claims]


class Work:
    """A goal, and the steps that led to it from the goal that was set."""

    def __init__(self, search: Search, goal: Goal, depth: int) -> None:
        self.search, self.goal, self.depth = search, goal, depth
        self._steps: tuple[Step, ...] = ()
        self._found: dict[object, Any] = {}

    def once(self, find: Callable[[Work], T]) -> T:
        """What `find` says of this goal, shared by all the tactics that are tried on it."""
        if (key := (find, self.goal.facts, self.goal.conclusion)) not in self._found:
            self._found[key] = find(self)
        found: T = self._found[key]
        return found

    def branch(self) -> Work:
        """A copy to try something on."""
        return copy(self)

    def aside(self, conclusion: Prop, *assumed: Prop, depth: int | None = None) -> Work:
        goal = self.goal.assuming(*assumed).showing(conclusion)
        return Work(self.search, goal, self.depth if depth is None else depth)

    def first(self, tactics: Iterable[Tactic]) -> Step:
        """The proof by the first of `tactics` that finds one."""
        for tactic in tactics:
            try:
                return tactic(self.branch())
            except FAILURES:
                self.search.spend()
        raise Stuck

    def succeeds(self, move: Callable[..., object], *args: object, **options: object) -> bool:
        return bool(self.attempt(move, *args, **options))

    def attempt(self, move: Callable[..., T], *args: object, **options: object) -> list[T]:
        """Make a move, such as `Work.have` with these arguments. Its result, or none if it cannot be made."""
        branch = self.branch()
        try:
            result = move(branch, *args, **options)
        except FAILURES:
            return []
        self.goal, self._steps = branch.goal, branch._steps
        return [result]

    def step(self, rule: str, *args: Node, depth: int | None = None, proof: Step | None = None) -> None:
        """Use a rule, prove all the goals that it leaves but the last, and go on with that one."""
        *others, last = rules.apply(self.goal, rule, args)
        depth = self.depth if depth is None else depth
        proofs = (proof,) if proof else tuple(self.search.prove(goal, depth) for goal in others)
        if rule not in _ASSUMING:
            self.search.derived.update(last.hypotheses[len(self.goal.hypotheses) :])
        self.goal, self._steps = last, (*self._steps, Step(rule, args, proofs))

    def cite(self, rule: str, *args: Node, depth: int | None = None) -> Prop:
        """Use a theorem, and give its conclusion."""
        self.step(rule, *args, depth=depth)
        claim = theorems.instance(rule, args, self.goal.theory)
        return claim.conclusion if isinstance(claim, t.Implies) else claim

    def have(self, claim: Prop, depth: int | None = None, proof: Step | None = None) -> None:
        if not self.goal.facts.holds(claim):
            self.step("have", claim, depth=depth, proof=proof)

    def state(self, claim: Prop, depth: int | None = None) -> None:
        """Make `claim` a hypothesis in these very words, even if it is obvious."""
        if claim not in self.goal.hypotheses:
            self.step("have", claim, depth=depth)

    def put(self, node: Expr, value: Expr, depth: int) -> None:
        """Prove `node` equal to `value`, and put that in its place everywhere."""
        self.state(t.Compare("=", node, value), depth)
        self.step("substitute", t.Compare("=", node, value))

    def can_show(self, claim: Prop, depth: int | None = None, effort: int = 0) -> bool:
        try:
            with self.search.briefly(effort) if effort else nullcontext():
                self.search.prove(self.goal.showing(claim), self.depth if depth is None else depth)
        except Stuck:
            return False
        return True

    def where(self, *claims: Prop) -> Work:
        """A scratch goal with more hypotheses, for finding things out."""
        return self.aside(FALSE, *claims)

    def define(self, *formulas: Expr) -> None:
        for formula in formulas:
            for condition in conditions(formula, self.goal.theory):
                self.have(condition)

    def rewrite(self, new: Expr, checked: bool = True) -> None:
        """Compare `new` with 0 instead. If not `checked`, the caller has just computed the normal form."""
        claim = self.comparison
        self.define(claim.lhs, claim.rhs, new)
        if checked:
            self.step("rewrite", new)
        else:
            self.goal = self.goal.showing(t.Compare(claim.op, new, t.ZERO))
            self._steps += (Step("rewrite", (new,)),)

    def finish(self, depth: int | None = None) -> Step:
        return self.closed(self.search.prove(self.goal, self.depth if depth is None else depth))

    def by(self, rule: str, *args: Node, depth: int | None = None) -> Step:
        """Finish with a rule, proving all the goals that it leaves."""
        depth = self.depth if depth is None else depth
        goals = rules.apply(self.goal, rule, args)
        return self.closed(Step(rule, args, tuple(self.search.prove(goal, depth) for goal in goals)))

    def closed(self, proof: Step) -> Step:
        for step in reversed(self._steps):
            proof = Step(step.rule, step.args, (*step.then, proof))
        return proof

    def bold(self, method: str) -> int:
        """Note that a bold move is being tried, and give the depth that remains after it."""
        if self.depth < 1:
            raise Stuck
        self.search.tried[method] = None
        return self.depth - 1

    @property
    def comparison(self) -> t.Compare:
        if not isinstance(self.goal.conclusion, t.Compare):
            raise Stuck
        return self.goal.conclusion

    @property
    def equations(self) -> list[t.Compare]:
        return [x for x in self.goal.hypotheses if isinstance(x, t.Compare) and x.op == "="]

    def is_open(self, claim: Prop) -> bool:
        """Whether neither `claim` nor its negation is obvious."""
        return not self.goal.facts.holds(claim) and not self.goal.facts.holds(negation(claim))

    def plausible(self, claim: Prop | None = None) -> bool:
        """False if a sample shows that trying to prove `claim` is a waste of time."""
        claim = self.goal.conclusion if claim is None else claim
        return not any(self._at_samples(claim, lambda at: at.holds(claim) is False))

    def observed(self, formula: Expr) -> int:
        """The signs that `formula` takes at the samples."""
        masks = (NIL, POSITIVE, NEGATIVE)
        return sum(set(self._at_samples(formula, lambda at: masks[sign(at.value(formula))])))

    def _at_samples(self, about: Node, ask: Callable[[Evaluation], int]) -> list[int]:
        for claim in self.goal.hypotheses:
            doubtful = contains(claim, t.Tends, t.Limit) or (self.search.solver and isinstance(claim, t.All))
            if doubtful and claim not in self.search.derived and claim not in self.search.implicit:
                return []  # no sample can be fully tested against such a hypothesis
        found = []
        with ctx.workprec(PRECISIONS[0]):
            for point in self.search.samples(self.goal, about):
                try:
                    found.append(ask(self.search.evaluation(self.goal.theory, point)))
                except (Undefined, Unknown):
                    continue
        return found

    def definite_sign(self, formula: Expr) -> int:
        """Negative, zero or positive. Raises `Undetermined` with a factor on which that depends."""
        if (mask := self.sign(formula, 0)) in DEFINITE:
            return mask
        algebra = Algebra(self.goal.facts, strict=True)
        if (value := algebra.form(formula)) == 0:
            self.have(t.Compare("=", formula, t.ZERO), 0)
            return NIL
        for factor in sorted((algebra.written(x) for x, _ in value.factors[1]), key=lambda x: x.size):
            if (mask := self.sign(factor, 0)) not in DEFINITE:
                form = linear(factor)
                form = form.times(-1) if all(weight < 0 for weight in form.terms.values()) else form
                left = Linear({x: weight for x, weight in form.terms.items() if weight > 0})
                sides = left.written(), left.plus(form, -1).written()
                raise Undetermined(t.Compare("=" if mask & NIL else "<", *sides))
        raise Stuck

    def sign(self, formula: Expr, depth: int | None = None) -> int:
        """The sharpest sign of `formula` that can be proved at `depth`, which becomes a hypothesis."""
        depth = min(self.depth, 0) if depth is None else depth
        known = self.goal.facts.sign(formula)
        if known in DEFINITE:
            return known
        own = (x for x in self.goal.hypotheses if isinstance(x, t.Compare) and x.free <= formula.free)
        simple = {x for x in own if not x.applied and not contains(x, t.Binder)}
        bounds = (x for x in self.goal.hypotheses if x.size <= _A_BOUND or x in simple)
        seen = self.observed(formula) or self.search.work(self.goal.theory, bounds).observed(formula)
        for mask in (POSITIVE, NEGATIVE, NIL, POSITIVE | NIL, NEGATIVE | NIL):
            if not seen & ~mask and known & ~mask and known & mask:
                claim = t.Compare(OPS[mask], formula, t.ZERO)
                if self.can_show(claim, depth, ASIDE * (1 + 4 * max(depth, 0))):
                    self.have(claim, depth)
                    break
        return self.goal.facts.sign(formula)


@lru_cache(maxsize=1 << 12)
def contains(node: Node, *kinds: type) -> bool:
    return any(isinstance(part, kinds) for part in t.walk(node))


def is_explicit(node: Node, var: t.Sym) -> bool:
    """Whether no unknown function varies with `var`."""
    return not any(
        x.applied and var in x.free for x in outermost(node, t.Apply, t.Integral, t.Diff, t.Sum, t.Limit)
    )


def by(rule: str, *args: Node, depth: int | None = None) -> Tactic:
    """The tactic of finishing with one rule."""
    return lambda work: work.by(rule, *args, depth=depth)


def gap(claim: t.Compare) -> Expr:
    """The left side less the right, in the shape under which the kernel knows its sign."""
    if claim.lhs is t.ZERO and claim.rhs is not t.ZERO:
        return -claim.rhs
    return claim.lhs if claim.rhs is t.ZERO else t.Add((claim.lhs, -claim.rhs))


def sharpened(claim: t.Compare, facts: Facts) -> t.Compare:
    """`claim` with the strongest comparison that is obvious between its sides."""
    return t.Compare(OPS.get(facts.sign(gap(claim)), claim.op), claim.lhs, claim.rhs)


def by_name(symbols: Iterable[t.Sym]) -> list[t.Sym]:
    return sorted(symbols, key=lambda symbol: symbol.name)


def outermost(node: Node, *kinds: type[E]) -> list[E]:
    """The parts of `node` of the given kinds that are inside no binder."""
    found: dict[E, None] = {}
    seen, todo = set(), [node]
    while todo:
        part = todo.pop()
        if part not in seen:
            seen.add(part)
            if isinstance(part, kinds):
                found[part] = None
            todo += reversed(part.children[1:] if isinstance(part, t.Binder) else part.children)
    return list(found)
