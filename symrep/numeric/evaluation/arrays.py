"""Evaluation on NumPy arrays.

Elementary operations run in floats, with a running estimate of the rounding error. Sums, integrals and
special functions are computed in balls, once for each distinct argument, and so is an entry that lost digits.
The floats are here only for speed: on a long array they are about a hundred times as fast as balls.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, reduce
from itertools import groupby
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import ZERO, Number, ball
from symrep.numeric.balls.errors import Infinite, NoValue
from symrep.numeric.evaluation.certified import Evaluator, accurate
from symrep.numeric.evaluation.grids import innermost

Array = NDArray[np.float64]
#: Values, and the size of their errors.
Rounded = tuple[Any, Any]
_EPSILON, _TINY, _TOLERANCE = 2.0**-52, 1e-290, 5e-14
#: The first precision. Doubled three times, it tells a difference of ordinary numbers from the least float.
_BITS = 144


def evaluate(f: Evaluator, args: Mapping[Sym, Any]) -> Any:
    arrays = {symbol: _floats(value) for symbol, value in args.items()}
    shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))

    @cache
    def rounded(node: Expr) -> Rounded:
        if isinstance(node, Sym):
            x = arrays[node]  # it stands for the decimal that it prints as
            return x, np.where((x == np.rint(x)) & (np.abs(x) < 2.0**53), 0.0, np.spacing(np.abs(x)) / 2)
        found = _elementary(node, rounded) if node.free else None
        if found is None:
            own = f if node is f.formula else Evaluator(node)
            value = _in_balls(own, {x: array for x, array in arrays.items() if x in node.free})
            return value, np.where(np.abs(value) > _TINY, _EPSILON * np.abs(value), _TINY)
        return found[0], found[1] + _EPSILON * np.abs(found[0]) + _TINY

    with np.errstate(all="ignore"):
        value, error = rounded(f.formula)
        result = np.array(np.broadcast_to(value, shape), dtype=float)
        lost = ~(np.isfinite(result) & (error <= _TOLERANCE * np.abs(result)))
    if lost.any():
        result[lost] = _in_balls(f, {x: np.broadcast_to(array, shape)[lost] for x, array in arrays.items()})
    return result[()]


def _floats(value: Any) -> Array:
    """Shorter floats keep the decimals that they print as."""
    array = np.asarray(value)
    return np.asarray(array.astype(str) if array.dtype in (np.float16, np.float32) else value, dtype=float)


def _decimal(x: float) -> Fraction:
    return Fraction(int(x)) if x.is_integer() and abs(x) < 2.0**53 else Fraction(repr(x))


def _as_a_float(x: Number, estimates: set[str]) -> Number | None:
    """A judge. What is certainly too small for a float is zero, although none of its digits is known."""
    found = accurate(56)(x, estimates)
    return ZERO if found is None and x.abs_upper() < arb(2) ** -1075 else found


def _times(x: Rounded, y: Rounded) -> Rounded:
    value = x[0] * y[0]
    return value, np.abs(x[0]) * y[1] + np.abs(y[0]) * x[1] + x[1] * y[1] + _EPSILON / 2 * np.abs(value)


def _relative(x: Rounded) -> Any:
    """The relative error; nan where it is too large for a first-order estimate."""
    share = x[1] / np.abs(x[0])
    return np.where(share < 1e-6, share, np.nan)


def _elementary(node: Expr, rounded: Callable[[Expr], Rounded]) -> Rounded | None:
    match node:
        case t.Neg(arg):
            return -rounded(arg)[0], rounded(arg)[1]
        case t.Add(terms):
            parts = list(map(rounded, terms))
            return sum(x for x, _ in parts), sum(e + _EPSILON / 2 * len(parts) * np.abs(x) for x, e in parts)
        case t.Mul(factors):
            return reduce(_times, map(rounded, factors))
        case t.Div(num, den):
            inverse = 1 / rounded(den)[0]
            return _times(rounded(num), (inverse, np.abs(inverse) * _relative(rounded(den))))
        case t.Pow(base, exponent):
            x, y = rounded(base), rounded(exponent)
            value, sure = np.power(x[0], y[0]), isinstance(exponent, t.Num | Sym)
            logs = np.abs(np.log(np.abs(x[0]) if sure else x[0]))
            return value, np.abs(value) * (np.abs(y[0]) * _relative(x) + logs * y[1])
        case t.Call("exp", (arg,)):
            value = np.exp(rounded(arg)[0])
            return value, value * np.expm1(rounded(arg)[1])
        case t.Call("log", (arg,)):
            return np.log(rounded(arg)[0]), _relative(rounded(arg))
        case t.Call("sqrt", (arg,)):
            value = np.sqrt(rounded(arg)[0])
            return value, value * _relative(rounded(arg))
        case t.Call("Abs", (arg,)):
            return np.abs(rounded(arg)[0]), rounded(arg)[1]
        case t.Call("Min" | "Max" as name, args):
            values, errors = zip(*map(rounded, args), strict=True)
            return reduce(np.minimum if name == "Min" else np.maximum, values), reduce(np.maximum, errors)
    return None


def _in_balls(f: Evaluator, arrays: Mapping[Sym, Array]) -> Any:
    """Once for each distinct point, in the order in which sums are carried."""
    if not arrays:
        return np.float64(_float(f.settle({}, _as_a_float, _BITS)))
    inner = innermost(f.formula, {symbol: array.size for symbol, array in arrays.items()})
    outer = [symbol for symbol in arrays if symbol is not inner]
    columns = np.broadcast_arrays(*(arrays[symbol] for symbol in (*outer, inner)))
    points, places = np.unique(np.stack([c.ravel() for c in columns], axis=1), axis=0, return_inverse=True)
    found: list[float] = []
    for (finite, *start), run in groupby(points.tolist(), lambda p: (all(map(math.isfinite, p)), *p[:-1])):
        if finite:
            at, line = dict(zip(outer, map(_decimal, start), strict=True)), [_decimal(p[-1]) for p in run]
            found += map(_float, f.settle_each(at, inner, line, _as_a_float, _BITS))
        else:
            found += (_at_infinity(f, dict(zip((*outer, inner), point, strict=True))) for point in run)
    return np.array(found)[places].reshape(columns[0].shape)


def _at_infinity(f: Evaluator, at: Mapping[Sym, float]) -> float:
    if any(map(math.isnan, at.values())):
        return math.nan
    ends = {math.inf: t.OO, -math.inf: -t.OO}
    values = {symbol: ends.get(x) or _decimal(x) for symbol, x in at.items()}
    return _float(f.settle(values, _as_a_float, _BITS))


def _float(x: Any) -> float:
    if isinstance(x, NoValue):
        return x.sign * math.inf if isinstance(x, Infinite) else math.nan
    near = float(ball(x))  # rounded down
    if not math.isfinite(near):
        return near
    return near + float(ball(x - (fmpq(*near.as_integer_ratio()) if type(x) is fmpq else near)))
