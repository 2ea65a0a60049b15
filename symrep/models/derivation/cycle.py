"""The means of one replacement cycle, and from them the cost and the auxiliary function, as definitions.

The renewal reward theorem gives C = (mean cost)/W, where W is the cycle's mean length. With r the reward
rate, C + r = (U + K)/W: the loss U grows with the cycle and the constant K does not. If one more step (a
failure, or an instant of age) adds dU and dW, the cost rises exactly when B = (W dU/dW - U)/K exceeds 1.

With a discount, every mean is of discounted time or cost, and the total cost is ((U + K)/W - shift)/scale.
So the same rule holds.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from symrep.formula import tree as t
from symrep.formula.terms import complement, minus, plus, times
from symrep.formula.theory import Domain, Theory
from symrep.formula.tree import ONE, ZERO, Expr, Sym
from symrep.models.parts.system import System

POSITIVE, NONNEGATIVE = Domain.read("real > 0"), Domain.read("real >= 0")
COUNT = Domain.read("integer >= 1")
#: A model that pays for failures, and repairs them at once, has none of these.
_OF_REPAIRS = ("repair_mean", "period_repair", "repair_time")


class RepairTerm(NamedTuple):
    """One kind of repair, negligible or not."""

    #: Its share of the n-th mean repair time.
    mean: Expr
    rate: Expr
    #: Whether the failure states scale it.
    scaled: bool
    #: The n-th mean working time when each history of states is weighted by this kind's repair time.
    working: Expr


class Increment(NamedTuple):
    """What a longer cycle adds to the mean working time, repair time and loss."""

    work: Expr
    repair: Expr
    loss: Expr

    @property
    def length(self) -> Expr:
        return self.work if self.repair is ZERO else self.work + self.repair


class Check(NamedTuple):
    """That a closed form is the sum or the integral, or meets the equation, that it comes from."""

    role: str
    claim: t.Prop


@dataclass(frozen=True)
class Cycle:
    system: System
    #: The file's theory with the derived definitions.
    theory: Theory
    #: Each derived quantity by its role, applied to its own parameters, in order of definition.
    heads: Mapping[str, t.Apply]
    n: Sym
    N: Sym
    #: The policy's age, or its level of damage.
    T: Sym
    #: The reward rate and the repair cost rate of the equivalent two-state system; the second may not exist.
    reward: Expr
    repair_rate: Expr | None
    #: The loss for each unit of repair time, if the loss is proportional to it.
    loss_rate: Expr | None
    #: The replacement cost of the equivalent two-state system.
    replacement_cost: Expr
    #: The n-th mean working time, given that the period is reached.
    working: Expr
    repairs: tuple[RepairTerm, ...]
    checks: tuple[Check, ...]
    #: Whether its means are integrals over the age, and not sums over the periods.
    is_a_flow: bool
    #: What W counts for the replacement time, and the two constants of the cost's formula.
    pause: Expr
    shift: Expr
    scale: Expr

    def __call__(self, role: str, at: t.Operand | None = None) -> Expr:
        """A derived quantity, with its integer parameter set to `at`."""
        if role in _OF_REPAIRS and role not in self.heads:
            return ZERO
        head = self.heads[role]
        return head if at is None else at_index(head, t.expression(at))

    def body(self, role: str) -> Expr:
        return self.theory.definitions[self.heads[role].name].body

    def mentioned_in(self, *nodes: t.Node) -> bool:
        names = {head.name for head in self.heads.values()}
        return any(isinstance(node, t.Apply) and node.name in names for node in t.walk(*nodes))

    def assumptions_for(self, *nodes: t.Node) -> tuple[t.Prop, ...]:
        """What the model needs of its parameters, if `nodes` speak of it."""
        return self.system.needs(self.theory) if self.mentioned_in(*nodes) else ()

    def work(self, at: t.Operand) -> Expr:
        """The mean time that the cycle spends working in period `at`."""
        return self(next(r for r in ("period_work", "period_uptime", "working_mean") if r in self.heads), at)

    def repair(self, at: t.Operand) -> Expr:
        return self("period_repair" if self.system.by_age else "repair_mean", at)

    def next_failure(self, shift: int = 0) -> Increment:
        """What going on after failure N + `shift` adds to the cycle."""
        now = self.N + shift if shift else self.N
        work, repair = self.work(self.N + (shift + 1)), self.repair(now)
        loss = self("period_loss", now) if self.loss_rate is None else times(self.loss_rate, repair)
        return Increment(work, repair, loss)

    def next_instant(self) -> Increment:
        """The same for the working age: derivatives in T."""
        work = ONE if self.body("working_time") is self.T else self.slope(self("working_time"))
        repair = self.slope(self("repair_time")) if "repair_time" in self.heads else ZERO
        loss = self.slope(self("loss")) if self.loss_rate is None else times(self.loss_rate, repair)
        return Increment(work, repair, loss)

    def gain(self, step: Increment) -> Expr:
        """W dU - U dW. Where U is proportional to the repair time, the terms in its square cancel."""
        if self.loss_rate is None:
            return step.loss * self("length") - self("loss") * step.length
        uptime = plus(self("working_time"), self.pause)
        return times(self.loss_rate, times(step.repair, uptime) - times(step.work, self("repair_time")))

    def cost_of(self, ratio: Expr) -> Expr:
        """The cost at which (U + K)/W has this value."""
        net = minus(ratio, self.shift)
        return net if self.scale is ONE else t.Div(net, self.scale)

    def slope(self, value: Expr) -> Expr:
        return t.Diff(value, self.T, self.T)

    @property
    def repairable(self) -> Expr:
        """The probability that a failure can be repaired."""
        return self.heads.get("repairable") or complement(self.system.catastrophic)

    @property
    def loss(self) -> Expr:
        return self("loss") if self.loss_rate is None else times(self.loss_rate, self("repair_time"))


def at_index(value: Expr, index: Expr) -> Expr:
    """`value`, which has at most one integer argument, at another."""
    assert isinstance(value, t.Apply)
    return value.rebuild(index if isinstance(arg, Sym) and arg.integer else arg for arg in value.args)
