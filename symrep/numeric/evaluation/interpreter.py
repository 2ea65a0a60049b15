"""The value of each kind of node, from the values of its parts.

The kernel has an evaluator of its own because it is trusted: it stays small, and so has no columns, complex
balls, integrals, series or estimates. Both take a tabulated function from the kernel's one routine.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import accumulate, repeat
from operator import add, mul, neg, sub, truediv
from types import MappingProxyType
from typing import Any

from flint import acb, arb, fmpq

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS, TABLE
from symrep.formula.linear import Linear, linear
from symrep.numeric.asymptotics import series
from symrep.numeric.balls import arithmetic, clock
from symrep.numeric.balls.arithmetic import Number
from symrep.numeric.balls.bindings import Frame, Run, combine, each
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined, proving_nothing
from symrep.numeric.evaluation import slopes, sums
from symrep.numeric.laws import totals
from symrep.numeric.quadrature import integrals
from symrep.numeric.statements import chosen

#: Functions of which one value is as much work as hundreds of additions.
_SLOW = {"gamma", "factorial", "harmonic", *(name for name, entry in TABLE.items() if "arb" in entry)}
_MOST_UNSURE = 4  # comparisons in a formula in cases


def outermost(exact: bool = False) -> Frame:
    """A frame that binds nothing. Use it at one precision only."""
    run = Run(_RULES, exact)
    run.allow(1)
    return Frame(run)


def _constant(node: t.Const, frame: Frame) -> Number:
    if node is t.OO:
        raise Undefined("oo is not a number")
    return arb.pi()


def _unbound(node: t.Sym | t.Apply, frame: Frame) -> Number:
    raise OutOfReach(f"'{node.name}' has no value")


def _symbol(node: t.Sym, frame: Frame) -> Any:
    return _unbound(node, frame) if frame.steps is None else list(map(fmpq, frame.steps))


def _add(node: t.Add, frame: Frame) -> Any:
    first, second = node.terms[:2]
    if first is t.ONE and type(second) is t.Neg and type(second.arg) is t.Call:
        total, rest = _complement(second.arg, frame), node.terms[2:]
    else:
        total, rest = frame.get(first), node.terms[1:]
    for term in rest:
        if type(term) is t.Neg:
            total = combine(sub, total, frame.get(term.arg))
        else:
            total = combine(add, total, frame.get(term))
    return total


def _complement(node: t.Call, frame: Frame) -> Any:
    """One less a function. Far in the tail of a law every digit would cancel, so it is taken directly."""
    plain = combine(sub, arithmetic.ONE, frame.get(node))
    if method := TABLE.get(node.name, {}).get("complement"):
        direct: Callable[..., Number] = getattr(arb, method)
    elif node.name.startswith("cdf_") and t.OO not in node.args:
        direct = partial(totals.survival, node.name)
    else:
        return plain

    def closer(value: Number, *args: Number) -> Number:
        if (
            type(value) is not arb
            or not value < 2.0**-16
            or (other := direct(*map(arithmetic.ball, args))) is None
        ):
            return value
        return other if other.rad() < value.rad() else value

    return each(closer, plain, *map(frame.get, node.args))


def _multiply(node: t.Mul, frame: Frame) -> Any:
    total = frame.get(node.factors[0])
    for factor in node.factors[1:]:
        total = combine(mul, total, frame.get(factor))
    return total


def _divide(node: t.Div, frame: Frame) -> Any:
    top, bottom = frame.get(node.num), frame.get(node.den)
    if type(bottom) is list and type(bottom[-1]) is arb:
        try:
            column = combine(truediv, top, bottom)
            if all(map(arb.is_finite, column)):
                return column
        except (TypeError, ZeroDivisionError):  # not every value is a ball
            pass
    return each(arithmetic.divide, top, bottom)


def _is_a_size(node: t.Expr) -> bool:
    match node:
        case t.Call("Abs" | "sqrt" | "exp"):
            return True
        case t.Pow(_, t.Num() as exponent):
            return exponent.value % 2 == 0
        case t.Call("Max", args):
            return any(map(_is_a_size, args))
        case t.Mul() | t.Div():
            return all(_is_a_size(part) for part in node.children if isinstance(part, t.Expr))
        case t.Num():
            return True
    return False


def _power(node: t.Pow, frame: Frame) -> Any:
    rule = arithmetic.power_of_size if _is_a_size(node.base) else arithmetic.power
    base, power = frame.get(node.base), partial(rule, budget=frame.run.budget)
    steps = None if frame.run.exact or type(base) not in (fmpq, arb) else frame.progression(node.exp)
    if steps is not None and len(steps) > 8 and base > 0:  # each power is the one before times a constant
        first, ratio = (arithmetic.ball(power(base, fmpq(y))) for y in (steps.start, steps.step))
        return list(accumulate(repeat(ratio, len(steps) - 1), mul, initial=first))
    return each(power, base, frame.get(node.exp))


def _call(node: t.Call, frame: Frame) -> Any:
    if node.name in PROCESS_LAWS:
        args = [None if i == 1 and arg is t.OO else frame.get(arg) for i, arg in enumerate(node.args)]
        return totals.evaluate(node.name, frame.run.estimates, *args)
    if node.name == "sqrt" and _is_a_size(node.args[0]):
        return frame.get(node.args[0] ** Fraction(1, 2))
    if (special := _special_value(node)) is not None:
        return each(lambda _, value: value, frame.get(node.args[0]), frame.get(special))  # if that is defined
    function = partial(arithmetic.function(node.name), budget=frame.run.budget)

    def counted(*args: Number) -> Number:
        clock.check(256)
        return function(*args)

    return each(counted if node.name.split("'")[0] in _SLOW else function, *map(frame.get, node.args))


@lru_cache(maxsize=1 << 12)
def _special_value(node: t.Call) -> t.Expr | None:
    """The table's value at an argument such as pi, which no ball could be shown to be."""
    known = functions.values(node) if len(node.args) == 1 else ()
    return next((value for place, value in known if linear(place) == linear(node.args[0])), None)


def _in_cases(
    node: t.Piecewise, frame: Frame, supposed: Mapping[Linear, int] = MappingProxyType({})
) -> Number:
    """Where a ball cannot tell the case, the value lies among those of all the cases that it allows."""
    unsure: list[Linear] = []

    def sign(difference: t.Expr) -> int:
        value, form = frame.get(difference), linear(difference)
        if type(value) is acb:
            return arithmetic.sign(value.real)
        if (found := supposed.get(form, arithmetic.certain_sign(value))) is None:
            unsure.append(form)
            raise Imprecise("it cannot be told which case holds")
        return found

    try:
        return frame.get(chosen(node, sign))
    except Imprecise:
        if not unsure or len(supposed) >= 2 * _MOST_UNSURE:
            raise
    with proving_nothing():
        form = unsure[0]
        values = [_in_cases(node, frame, {**supposed, form: way, form.times(-1): -way}) for way in (-1, 0, 1)]
    if any(type(value) is acb for value in values):
        raise Imprecise("it cannot be told which case holds")
    return reduce(arithmetic.between, values)


def _sum_or_product(node: t.Sum | t.Product, frame: Frame) -> Any:
    if node.hi is t.OO or node.lo is -t.OO:
        return _singly(series.infinite)(node, frame)
    return sums.finite(node, frame)


def _singly(rule: Callable[[Any, Frame], Number]) -> Callable[[Any, Frame], Any]:
    return lambda node, frame: frame.singly(node) if frame.is_column else rule(node, frame)


_RULES: dict[type, Callable[[Any, Frame], Any]] = {
    t.Num: lambda node, frame: arithmetic.rational(node.value),
    t.Const: _constant,
    t.Sym: _symbol,
    t.Apply: _unbound,
    t.Neg: lambda node, frame: each(neg, frame.get(node.arg)),
    t.Add: _add,
    t.Mul: _multiply,
    t.Div: _divide,
    t.Pow: _power,
    t.Call: _call,
    t.Piecewise: _singly(_in_cases),
    t.Sum: _sum_or_product,
    t.Product: _sum_or_product,
    t.Integral: _singly(integrals.integrate),
    t.Limit: _singly(series.limit),
    t.Diff: _singly(slopes.at_a_point),
}
