"""Closed forms for what is counted: Poisson means, and the renewal function of an Erlang law.

They are conjectures, which the derivation puts to the prover.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from typing import NamedTuple

from symrep.formula import tree as t
from symrep.formula.linear import constant, tidy
from symrep.formula.switches import coefficients
from symrep.formula.terms import complement, exp, negated, over, plus, power, times
from symrep.formula.tree import ONE, PI, ZERO, Expr, Sym

_HIGHEST = 8


class _Term(NamedTuple):
    """weight * n^degree * ratio^(n - 1)"""

    weight: Expr
    degree: int = 0
    ratio: Expr = ONE

    def by(self, other: _Term) -> _Term:
        return _Term(
            times(self.weight, other.weight), self.degree + other.degree, times(self.ratio, other.ratio)
        )


def _terms(formula: Expr, n: Sym) -> list[_Term]:
    """Raises `LookupError` unless it is a sum of such terms."""
    match formula:
        case _ if n not in formula.free:
            return [_Term(formula)]
        case Sym():
            return [_Term(ONE, 1)]
        case t.Neg(arg):
            return [x._replace(weight=negated(x.weight)) for x in _terms(arg, n)]
        case t.Add(parts):
            return [x for part in parts for x in _terms(part, n)]
        case t.Mul((first, *rest)):
            return [x.by(y) for x, y in product(_terms(first, n), _terms(t.product(rest), n))]
        case t.Div(top, bottom) if len(below := _terms(bottom, n)) == 1 and not below[0].degree:
            return [
                x.by(_Term(over(ONE, below[0].weight), 0, over(ONE, below[0].ratio))) for x in _terms(top, n)
            ]
        case t.Pow(base, high) if n not in base.free and (line := coefficients(high, n, 1)):
            return [_Term(power(base, tidy(t.total(line))), 0, power(base, tidy(line[-1])))]
        case t.Pow(base, high) if constant(high) in range(1, _HIGHEST):
            return _terms(t.product([base] * int(constant(high) or 1)), n)
    raise LookupError


def poisson_mean(formula: Expr, n: Sym, kept: Expr, mean: Expr) -> Expr | None:
    """The mean of formula * kept^(n - 1), where n - 1 is a Poisson count with this `mean`."""
    try:
        terms = _terms(formula, n)
    except LookupError:
        return None
    sums: dict[Expr, list[Expr]] = {}
    for weight, degree, ratio in terms:
        stirling = [1]  # the coefficients of n^degree in the falling powers of n - 1
        for _ in range(degree):
            stirling = [
                (k + 1) * x + y for k, (x, y) in enumerate(zip([*stirling, 0], [0, *stirling], strict=True))
            ]
        size = times(ratio, kept, mean)
        own = sums.setdefault(times(ratio, kept), [])
        own += (times(weight, t.number(x), power(size, t.number(k))) for k, x in enumerate(stirling))
    return plus(*(times(tidy(t.total(own)), fading(times(complement(z), mean))) for z, own in sums.items()))


def fading(exponent: Expr) -> Expr:
    return ONE if exponent is ZERO else exp(negated(exponent))


def erlang_renewals(phases: int, x: Expr) -> tuple[Expr, Expr]:
    """The renewal function and its derivative, where each phase has the mean 1.

    Each root of unity but 1 gives a damped wave, and its conjugate the same one.
    """
    counts: list[Expr] = [x, t.number(Fraction(1 - phases, 2))]
    rates: list[Expr] = [ONE]
    for j in range(1, phases // 2 + 1):
        cos, sin = _on_the_circle(Fraction(j, phases))
        damped, turn = exp(negated(times(tidy(1 - cos), x))), times(sin, x)
        if sin is ZERO:
            counts.append(damped / 2)
            rates.append(-damped)
        else:
            across, along = t.Call("cos", (turn,)), t.Call("sin", (turn,))
            counts.append(times(damped, across + times(over(sin, tidy(1 - cos)), along)))
            rates.append(times(t.number(2), damped, plus(times(cos, across), -times(sin, along))))
    return over(plus(*counts), t.number(phases)), over(plus(*rates), t.number(phases))


def _on_the_circle(turns: Fraction) -> tuple[Expr, Expr]:
    """The cosine and the sine, with a square root where the cosine is rational."""
    if twice := {2: "-2", 3: "-1", 4: "0", 6: "1"}.get(turns.denominator):
        cos = Fraction(int(twice), 2)
        sin = t.number(1 - cos**2) if cos.denominator == 1 else t.Call("sqrt", (t.number(3),)) / 2
        return t.number(cos), sin
    angle = times(t.number(2 * turns), PI)
    return t.Call("cos", (angle,)), t.Call("sin", (angle,))
