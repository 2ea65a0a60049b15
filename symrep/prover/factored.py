"""A formula such as B(N + 1) - B(N), factored in the user's own sums and definitions."""

from __future__ import annotations

from collections.abc import Iterable

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr, Prop
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import Facts
from symrep.kernel.meaning import Meaning, plain
from symrep.kernel.ratio import TooLarge
from symrep.prover.display import Display
from symrep.prover.factoring import Factoring


def factored(formula: Expr, theory: Theory, assumptions: Iterable[Prop] = ()) -> Expr:
    """An equal formula, wherever both are defined, as a product of irreducible factors."""
    meaning = Meaning(Problem(theory, tuple(assumptions), t.Compare("=", formula, formula)))
    return Display(theory, formula)(
        product_form(plain(formula, theory), Facts(theory).assuming(meaning.hypotheses))
    )


def product_form(formula: Expr, facts: Facts) -> Expr:
    """The same for a formula that is written out, with the result written out too."""
    algebra = Algebra(facts)
    try:
        value = algebra.form(formula)
        return Factoring(algebra, [formula], hinted=True).factors(value, avoid=[formula]).written()
    except ZeroDivisionError:
        raise InputError("the formula divides by zero") from None
    except TooLarge:
        raise InputError("the formula is too large to factor") from None
