"""Proofs and certificates: plain data, which means nothing until the kernel has replayed it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from symrep.formula.theory import Problem
from symrep.formula.tree import Expr, Node

Status = Literal["proved", "conditional", "refuted", "vacuous", "undecided"]
#: Raised when a proof that was accepted may no longer be. Revision 1 had unsound laws and meanings.
REVISION = 2


@dataclass(frozen=True)
class Step:
    """One use of a rule, and a proof of each goal that it leaves."""

    rule: str
    args: tuple[Node, ...] = ()
    then: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Certificate:
    """The evidence for a verdict.

    A refutation's `point` gives symbols their values, as (a, 1/2), and unknown functions a formula in
    their own parameters, as (x(k), 1/k). Its `proof` shows the assumptions and the contrary there.
    """

    problem: Problem
    status: Status
    proof: Step
    point: tuple[tuple[Expr, Expr], ...] = ()
    #: The revision of the kernel that it was made for.
    kernel: int = REVISION


class Refused(Exception):
    """The kernel does not accept a step. In a replay, `rule` is that step's."""

    def __init__(self, complaint: str, rule: str = "") -> None:
        super().__init__(complaint)
        self.rule = rule
