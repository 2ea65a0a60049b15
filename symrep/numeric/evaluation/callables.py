"""A formula as a Python function, of mpmath numbers or of NumPy arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.formula.tree import OO, Expr, Sym
from symrep.numeric.balls.arithmetic import ball, fraction
from symrep.numeric.balls.errors import Infinite, NoValue
from symrep.numeric.evaluation.certified import Evaluator, Values, accurate, bits_for


def _prepared(formula: Expr, theory: Theory, variables: Sequence[Sym], values: Values | None) -> Evaluator:
    if len(set(variables)) < len(variables):
        raise InputError("a variable is named twice")
    f = Evaluator(formula, theory, {x: value for x, value in (values or {}).items() if x not in variables})
    f.require(variables)
    return f


def _paired(variables: Sequence[Sym], args: Sequence[Any]) -> dict[Sym, Any]:
    if len(args) != len(variables):
        raise TypeError(f"expected values for ({', '.join(map(str, variables))}), and got {len(args)}")
    return dict(zip(variables, args, strict=True))


def _argument(x: Any) -> Fraction | Expr:
    """A float or a string is the decimal that it prints as; anything else is taken exactly."""
    if not isinstance(x, int | str | Fraction) and x in (math.inf, -math.inf):
        return OO if x > 0 else -OO
    try:
        if hasattr(x, "_mpf_") and not hasattr(x, "denominator"):
            return fraction(arb(x) if x == x else Fraction("nan"))
        return Fraction(x) if isinstance(x, int | Fraction) else Fraction(str(x))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"expected a real number, not {x!r}") from None


def to_mpmath(
    formula: Expr, theory: Theory, variables: Sequence[Sym], values: Values | None = None, digits: int = 15
) -> Callable[..., Any]:
    """The result is an `mpf` that is right to `digits` digits, or to mpmath's precision if that is more.

    Where there is no value, the function raises an `ArithmeticError` that says why.
    """
    from mpmath import mp

    f = _prepared(formula, theory, variables, values)
    bits_for(digits)

    def function(*args: Any) -> Any:
        wanted = max(digits, mp.dps)
        start, bits = bits_for(wanted), math.ceil(wanted * math.log2(10)) + 8
        given = {symbol: _argument(x) for symbol, x in _paired(variables, args).items()}
        at = {x: given[x] for x in sorted(given, key=lambda symbol: symbol.integer)}
        found = f.settle(at, accurate(bits), start)
        if isinstance(found, Infinite):
            return found.sign * mp.inf
        if isinstance(found, NoValue):
            raise found
        with ctx.workprec(bits):
            return mp.make_mpf((+ball(found)).mid()._mpf_)

    return function


def to_numpy(
    formula: Expr, theory: Theory, variables: Sequence[Sym], values: Values | None = None
) -> Callable[..., Any]:
    """The function broadcasts its arguments. Results have 13 right digits or more, and nan for no value."""
    from symrep.numeric.evaluation.arrays import evaluate  # it imports NumPy

    f = _prepared(formula, theory, variables, values)
    return lambda *args: evaluate(f, _paired(variables, args))
