"""What the prover answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from symrep.formula.tree import Expr, Node, Prop
from symrep.kernel.proof import Certificate, Status


@dataclass(frozen=True)
class Lemma:
    """What `length` lines prove: a `claim` on the way, or else the whole statement."""

    claim: Prop | None
    length: int
    #: The formulas of those lines, but for the names of indices. Two that agree in it are proved alike.
    argument: tuple[Node, ...]
    #: The claim in the same form, if its indices are at least 1.
    general: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Line:
    """A line of a derivation: words and short formulas, then perhaps a displayed formula."""

    parts: tuple[str | Node, ...]
    display: Node | None = None
    depth: int = 0
    #: Those whose proofs start here, the longest first.
    opens: tuple[Lemma, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Verdict:
    """A status with its evidence. All but `undecided` carry a certificate that the kernel has replayed."""

    status: Status
    certificate: Certificate | None = None
    #: "kernel", followed by "z3" if a step rests on the solver's word.
    trusts: tuple[str, ...] = ()
    #: For `conditional`: what must hold for the statement to be defined.
    conditions: tuple[Prop, ...] = ()
    #: For `refuted`: the values, such as (N, 2), (a, 1/2), (x(1), 3) and, for a function, (u(T), T + 1).
    counterexample: tuple[tuple[Expr, Expr], ...] = ()
    #: For `refuted`: the compared formulas with their values there, as "7/2" or rounded, as "~3.14159".
    sides: tuple[tuple[Expr, str], ...] = ()
    #: For a monotonicity claim: the condition that is necessary and sufficient for each step.
    weakest: Prop | None = None
    #: For `undecided`: why, what was tried, and the goal that was left.
    reason: str = ""
    derivation: tuple[Line, ...] = field(default=(), repr=False)

    #: For monotonicity: the range of each variable, such as "integer N with N >= 1 and N <= 5".
    over: tuple[str, ...] = ()

    @property
    def values(self) -> Mapping[str, str]:
        """The counterexample as text."""
        return {str(name): str(value) for name, value in self.counterexample}

    def __bool__(self) -> bool:
        raise TypeError("a verdict is not true or false: compare its `status` with 'proved' or 'refuted'")
