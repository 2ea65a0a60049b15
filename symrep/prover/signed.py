"""What is known of the sign of a difference or a derivative. differences.py finds it out."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import Compare, Expr, Prop, Sym, alike
from symrep.kernel.proof import Status

EITHER, UNKNOWN = "either", "unknown"


@dataclass(frozen=True)
class Factor:
    formula: Expr
    #: Negative below the line.
    power: int
    #: How `formula` compares with 0, as ">" or "<=". Else `EITHER` if it takes both signs, or `UNKNOWN`.
    sign: str


@dataclass(frozen=True)
class Signed:
    """`change` equals `product` wherever the `conditions` hold, if `status` is proved or conditional."""

    change: Expr
    status: Status = "undecided"
    product: Expr | None = None
    conditions: tuple[Prop, ...] = ()
    factors: tuple[Factor, ...] = ()
    #: How the change compares with 0 at all allowed values, if that is known.
    sign: str = ""
    #: Otherwise: where none of `zeros` is 0, the change is positive, 0 or negative as this holds, is an
    #: equality, or holds in reverse. `auxiliary` is the same in terms of a function that is compared with 1.
    condition: Compare | None = None
    auxiliary: Compare | None = None
    #: Factors that may be 0, and never change the sign in another way.
    zeros: tuple[Expr, ...] = ()
    trusts: tuple[str, ...] = ()
    #: Why there is no product.
    reason: str = ""

    @property
    def rises(self) -> Compare:
        """That the change is positive: f(N + 1) > f(N), or the derivative > 0."""
        match self.change:
            case t.Add((after, t.Neg(before))):
                return Compare(">", after, before)
        return Compare(">", self.change, t.ZERO)


def change_in(formula: Expr, var: Sym, theory: Theory) -> Expr:
    """f(N + 1) - f(N) in an integer, and the derivative in a real."""
    if not var.integer:
        return t.Diff(formula, var, var)
    after, meant = (t.substitute(x, {var: var + 1}) for x in (formula, theory.unfolded(formula)))
    # A definition may mention the variable without taking it as an argument.
    return t.Add((after if alike(theory.unfolded(after)) is alike(meant) else meant, -formula))
