"""A proof tree read as runs of steps, each with the goals before and after it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.kernel.proof import Refused, Step
from symrep.kernel.rules import Goal, apply
from symrep.kernel.verify import SOLVER

PRIMITIVES = ("antiderivative", "telescope")


@dataclass(frozen=True, eq=False)
class Link:
    goal: Goal
    step: Step
    after: list[Goal]

    @property
    def rule(self) -> str:
        return self.step.rule

    @property
    def new(self) -> tuple[t.Prop, ...]:
        """The hypotheses that it adds."""
        return self.after[-1].hypotheses[len(self.goal.hypotheses) :] if self.after else ()


def link(goal: Goal, step: Step) -> Link:
    """The kernel has accepted the step, so its dearest checks are not made again."""
    match step.rule, step.args, goal.conclusion:
        case "rewrite", (t.Expr() as new,), t.Compare(op):
            return Link(goal, step, [goal.showing(t.Compare(op, new, t.ZERO))])
        case rule, args, _:
            return Link(
                goal, step, [] if rule in (SOLVER, "obvious", "evaluate") else apply(goal, rule, args)
            )


def chain(goal: Goal, step: Step) -> Iterator[Link]:
    """A step, and while each leaves the main goal last, those that follow it."""
    while True:
        yield (own := link(goal, step))
        branches = step.rule in ("contradiction", "induction", "split", "cases") or (
            step.rule == "use" and not isinstance(step.args[0], t.Implies)
        )
        if not own.after or (branches and len(own.after) > 1):
            return
        goal, step = own.after[-1], step.then[-1]


def rules_in(step: Step) -> set[str]:
    return {step.rule}.union(*map(rules_in, step.then))


def primitives(goal: Goal, step: Step) -> Iterator[Link]:
    """The steps within a proof that evaluate an integral or a telescoping sum."""
    if not rules_in(step).isdisjoint(PRIMITIVES):
        own = link(goal, step)
        yield from [own] * (step.rule in PRIMITIVES)
        for inner, part in zip(own.after, step.then, strict=True):
            yield from primitives(inner, part)


def is_a_restatement(step: Step) -> bool:
    return step.rule == "have" and step.then[0].rule == "obvious"


def is_a_detour(own: Link) -> bool:
    """Whether the rest of the proof stands without this step, and without what merely restates it."""
    todo = [(own.goal, own.step.then[-1])]
    while todo:
        goal, step = todo.pop()
        while is_a_restatement(step) and not goal.facts.holds(link(goal, step).after[0].conclusion):
            step = step.then[-1]
        try:
            goals = apply(goal, step.rule, step.args)
        except Refused:
            return False
        if len(goals) != len(step.then):
            return False
        todo += zip(goals, step.then, strict=True)
    return True
