"""The operations of the formula language on exact rationals and on balls.

A number is an `fmpq`, which is exact; an `arb`, a real ball; or an `acb`, a complex ball on which the
function must be analytic, as quadrature needs. Every result is finite and contains the true value: anything
else raises. A `budget` is the size in bits up to which a result is kept rational.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq

from symrep.formula.builtins import TABLE
from symrep.kernel import evaluate as kernel
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined

Number: TypeAlias = Any  # fmpq | arb | acb, which the operators mix freely
ZERO: Number = fmpq(0)
ONE: Number = fmpq(1)
HALF: Number = fmpq(1, 2)
_HUGE_BITS = 1 << 26


def rational(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(x: Number) -> Fraction:
    """A rational, or the midpoint of a ball."""
    if type(x) is not fmpq:
        mantissa, exponent = x.mid().man_exp()
        if abs(exponent) > _HUGE_BITS:
            raise OutOfReach("a number is too large or too small to write out")
        return int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(int(x.p), int(x.q))


def exact(x: Number) -> fmpq:
    """A rational, or the midpoint of a ball."""
    return x if type(x) is fmpq else rational(fraction(x))


def ball(x: Number) -> Number:
    return arb(x) if type(x) is fmpq else x


def between(low: Number, high: Number) -> arb:
    """A ball that contains two real numbers, and so all between them."""
    hull: arb = ball(low).union(ball(high))
    return hull


def size(x: fmpq) -> int:
    return int(x.height_bits())


def finite(x: Number, trouble: str = "a value is too large to bound") -> Number:
    if type(x) is fmpq or x.is_finite():
        return x
    raise Imprecise(trouble)


def integer(x: Number) -> int | None:
    """The value of `x` if it is certainly an integer."""
    if type(x) is fmpq:
        return int(x.p) if x.q == 1 else None
    if type(x) is arb and x.is_integer() and abs(x) < 1e300:
        return int(x.fmpz())
    return None


def whole(x: Number, subject: str) -> int:
    """`x`, which has to be an integer."""
    found = integer(x)
    if found is not None:
        return found
    if type(x) is fmpq or not x.contains_integer():
        raise Undefined(f"{subject} is not an integer")
    raise Imprecise(f"{subject} cannot be shown to be an integer")


def certain_sign(x: Number) -> int | None:
    return 1 if x > 0 else -1 if x < 0 else 0 if x == 0 else None


def sign(x: Number) -> int:
    if (found := certain_sign(x)) is None:
        raise Imprecise("a value cannot be told from zero")
    return found


def divide(x: Number, y: Number) -> Number:
    if y == 0:
        raise Undefined("division by zero")
    return finite(x / y, "a denominator cannot be told from zero")


def power(x: Number, y: Number, budget: int) -> Number:
    """0^0 is 1, and a negative base needs an integer exponent."""
    n = integer(y)
    if n is not None:
        return _integer_power(x, n, budget)
    if type(x) is acb or type(y) is acb:
        return finite((_analytic_log(acb(x)) * y).exp())
    if x > 0:
        if type(x) is fmpq and type(y) is fmpq and y.q < 1 << 16:
            root = fmpq(x.p.root(int(y.q)), x.q.root(int(y.q)))
            if root ** int(y.q) == x:
                return _integer_power(root, int(y.p), budget)
        return ONE if x == 1 else _raised(ball(x), ball(y))
    if x == 0:
        return ZERO if sign(y) > 0 else divide(ONE, ZERO)
    if x < 0:
        whole(y, "the exponent of a negative number")
    raise Imprecise("the base of a power cannot be told from zero")


def power_of_size(x: Number, y: Number, budget: int) -> Number:
    """For a base that is known not to be negative, although its ball may reach below zero."""
    if type(x) is arb and type(y) is not acb and y > 0 and x.contains(0) and not x.is_zero():
        return between(ZERO, power(x.abs_upper(), y, budget))
    return power(x, y, budget)


def _integer_power(x: Number, n: int, budget: int) -> Number:
    if n == 0 or x == 1:
        return ONE
    if x == 0:
        return ZERO if n > 0 else divide(ONE, ZERO)
    if type(x) is fmpq:
        if x == -1:
            return x if n % 2 else ONE
        if size(x) * abs(n) <= budget:
            return x**n
        x = arb(x)
    if not x.contains(0):
        return _raised(x, n)
    if n < 0:
        return divide(ONE, x)
    if n == 1:
        return x
    radius = x.abs_upper() ** n
    if type(x) is acb:
        return acb(arb(0, radius), arb(0, radius))
    return finite(arb(0, radius) if n % 2 else between(ZERO, radius))


def _raised(x: Number, y: Number) -> Number:
    """For a base without zero. A power is monotone there, and a wide ball's ends give a far closer bound."""
    if type(x) is arb and x.rel_accuracy_bits() < 10:
        return finite(between(x.lower() ** y, x.upper() ** y))
    return finite(x**y)


def _analytic_log(z: acb) -> Number:
    return finite(z.log(analytic=True))


def exp(x: Number, budget: int = 0) -> Number:
    return ONE if x == 0 else finite(ball(x).exp())


def log(x: Number, budget: int = 0) -> Number:
    if type(x) is acb:
        return _analytic_log(x)
    if x <= 0:
        raise Undefined("the logarithm of a number that is not positive")
    return ZERO if x == 1 else finite(ball(x).log(), "the argument of a logarithm cannot be told from zero")


def _sqrt(x: Number, budget: int) -> Number:
    if type(x) is not acb and x < 0:
        raise Undefined("the square root of a negative number")
    return power(x, HALF, budget)


def _abs(x: Number, budget: int) -> Number:
    return x * sign(x.real) if type(x) is acb else abs(x)


def _least(*args: Number, budget: int) -> Number:
    def lesser(x: Number, y: Number) -> Number:
        if x is y:
            return x
        if type(x) is acb or type(y) is acb:
            return x if sign((x - y).real) < 0 else y
        return x if x <= y else y if y <= x else ball(x).min(ball(y))

    return reduce(lesser, args)


def _greatest(*args: Number, budget: int) -> Number:
    return -_least(*(-x for x in args), budget=budget)


def _floor(x: Number, budget: int) -> Number:
    if type(x) is fmpq:
        return fmpq(x.floor())
    if type(x) is acb:
        return _flat(x, budget) + x.real.floor()
    return x.floor()


def _flat(x: Number, budget: int) -> Number:
    """The derivative of `floor`."""
    if x.q == 1 if type(x) is fmpq else x.real.contains_integer():
        raise (Imprecise if integer(x) is None else Undefined)("floor jumps here")
    return ZERO


def _sign(x: Number, budget: int) -> Number:
    """The slope of `Abs`, and at the corner all slopes between those of its sides."""
    if type(x) is acb:
        return fmpq(sign(x.real))
    return ONE if x > 0 else -ONE if x < 0 else arb(0, 1)


def _off_poles(x: Number, subject: str) -> int | None:
    n = integer(x)
    if n is not None and n <= 0:
        raise Undefined(f"a pole of {subject}")
    return n


def gamma(x: Number, budget: int) -> Number:
    n = _off_poles(x, "gamma or factorial")
    if n is not None and n * n.bit_length() <= budget:
        return fmpq(math.factorial(n - 1))
    return finite(ball(x).gamma(), "the argument of gamma cannot be told from a pole")


def gamma_law(shape: arb, x: Number) -> Number:
    """The regularised incomplete gamma function, for positive arguments, or a bound on it where Re x > 0.

    FLINT's own loses every digit for a large shape. Unless x is far beyond the shape, this sums a series of
    positive terms instead.
    """
    if type(x) is acb:  # along the ray to x, the density is at most this multiple of that at Re x
        if not x.real > 0:
            raise Imprecise("a law is not known to be analytic here")
        bound = finite((x.abs_upper() / x.real.lower()) ** shape).upper()
        return acb(arb(0, bound), arb(0, bound))
    with ctx.extraprec(32):
        if x > 2 * shape + 50:
            value = 1 - x.gamma_upper(shape, regularized=1)
        else:
            terms = int(float((3 * x.abs_upper()).min(arb(1 << 22)))) + ctx.prec
            series = acb(x).hypgeom([1], [acb(shape + 1)], n=terms).real
            value = series * (shape * x.log() - x - (shape + 1).lgamma()).exp()
    return finite(value)


def _harmonic(x: Number, budget: int) -> Number:
    n = _off_poles(x + 1, "harmonic")
    if n is not None and 2 * n <= budget:
        return fmpq.harmonic(n - 1)
    return finite(ball(x + 1).digamma() + arb.const_euler())


def _binomial(n: Number, k: Number, budget: int) -> Number:
    """The falling factorial over k! for an integer k >= 0, and 0 for an integer k < 0."""
    count, top = integer(k), integer(n)
    if count is None:
        return finite(gamma(n + 1, budget) * ball(k + 1).rgamma() * ball(n - k + 1).rgamma())
    if count < 0 or (top is not None and 0 <= top < count):
        return ZERO
    if top is not None and top >= 0:
        count = min(count, top - count)
    if type(n) is fmpq and count * (size(n) + count.bit_length()) <= budget:
        return reduce(lambda value, i: value * (n - i) / (i + 1), range(count), ONE)
    return finite(ball(n - count + 1).rising(count) / arb(count).fac())


def _tabulated(name: str, *args: Number, budget: int) -> Number:
    try:
        return kernel.tabulated(name, *args)
    except kernel.Undefined:
        raise Undefined(f"{name} has no real value there") from None
    except kernel.Unknown:
        raise Imprecise(f"an argument of {name} cannot be told from the edge of its domain") from None


def _slope(name: str, place: int, *args: Number, budget: int) -> Number:
    """An analytic function's derivative in one argument, by a difference quotient and Cauchy's bound."""

    def at(z: Number) -> Number:
        return ball(function(name)(*args[:place], z, *args[place + 1 :], budget=0))

    x = ball(args[place])
    at(x)
    for halvings in range(2, ctx.prec // 4, 4):
        reach = arb(2) ** -halvings
        with suppress(Imprecise):
            bound = at(x + acb(arb(0, 2 * reach), arb(0, 2 * reach))).abs_upper()
            step = reach * arb(2) ** (-ctx.prec // 2)
            error = arb(0, (2 * (step + x.rad()) * bound / reach**2).upper())
            quotient = (at(x.mid() + step) - at(x.mid())) / step
            return quotient + (acb(error, error) if any(type(z) is acb for z in args) else error)
    raise Imprecise(f"{name} is not known to be analytic here")


def function(name: str) -> Callable[..., Number]:
    """One of `FUNCTIONS`, or with a name such as "zeta'0" the derivative of one in its argument 0."""
    stem, _, place = name.rpartition("'")
    if not (stem or name in FUNCTIONS):
        raise OutOfReach(f"'{name}' cannot be evaluated")
    return partial(_slope, stem, int(place)) if stem else FUNCTIONS[name]


#: The built-in functions but for the laws, and two that derivatives bring in. `budget` is passed by name.
FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: partial(_tabulated, name) for name, entry in TABLE.items() if "arb" in entry},
    "exp": exp,
    "log": log,
    "sqrt": _sqrt,
    "Abs": _abs,
    "Min": _least,
    "Max": _greatest,
    "floor": _floor,
    "binomial": _binomial,
    "factorial": lambda x, budget: gamma(x + 1, budget),
    "harmonic": _harmonic,
    "gamma": gamma,
    "_flat": _flat,
    "_sign": _sign,
}
