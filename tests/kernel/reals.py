"""The arithmetic of the oracle. Each operation is right, or raises `Doubt`.

A value is a Fraction, an mpmath interval, or a function of one moving variable near a `Place`: a `Germ` if it
is rational there, and else a `Trend`, of which only the limit and the sign are known.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import zip_longest
from math import factorial, floor, inf, isqrt

from mpmath import MPContext, MPIntervalContext

iv, mp = MPIntervalContext(), MPContext()
iv.prec, mp.prec = 140, 160
ZERO, ONE = Fraction(0), Fraction(1)
SOME_REAL = iv.mpf([-inf, inf])
LIKELY_ROOTS = sorted({Fraction(top, bottom) for top in range(-12, 13) for bottom in (1, 2, 3, 4)})


class Doubt(Exception):
    """The oracle cannot tell."""


class Undefined(Doubt):
    """The term is certainly undefined, so its value is unspecified."""


def require(condition, otherwise=Doubt):
    if not condition:
        raise otherwise


# A polynomial is a tuple of Fractions, constant term first, with no zero at its end.


def poly_add(p, q):
    terms = [a + b for a, b in zip_longest(p, q, fillvalue=0)]
    while terms and not terms[-1]:
        terms.pop()
    return tuple(terms)


def poly_mul(p, q):
    require(len(p) + len(q) < 20)
    return reduce(poly_add, ((ZERO,) * i + tuple(a * b for b in q) for i, a in enumerate(p) if a), ())


def poly_at(p, x):
    return reduce(lambda value, a: value * x + a, reversed(p), ZERO)


def without_root(p, x):
    """How often `x` is a root of `p`, and what is left of `p`."""
    times = 0
    while len(p) > 1 and not poly_at(p, x):
        p, times = tuple(poly_at(p[i:], x) for i in range(1, len(p))), times + 1
    return times, p


def roots(p):
    """All the real roots, if they are rational."""
    found = []
    for x in LIKELY_ROOTS:
        if len(p) <= 3:
            break
        times, p = without_root(p, x)
        found += [x] * times
    require(len(p) <= 3)
    if len(p) == 2:
        found.append(-p[0] / p[1])
    elif len(p) == 3 and (discriminant := p[1] ** 2 - 4 * p[0] * p[2]) >= 0:
        require((root := exact_root(discriminant, 2)) is not None)
        found += [(way * root - p[1]) / (2 * p[2]) for way in (1, -1)]
    return found


def exact_root(x, degree):
    parts = (isqrt(n) if degree == 2 else int(mp.nint(mp.root(n, degree))) for n in x.as_integer_ratio())
    root = Fraction(*parts)
    return root if root**degree == x else None


@dataclass
class Place:
    """Just above `at`, which is a Fraction or -inf; or, for a limit, towards inf."""

    at: Fraction | float
    integer: bool = False
    asked: set = field(default_factory=set)  # the polynomials whose signs were relied on

    @property
    def variable(self):
        return Germ((ZERO, ONE), (ONE,), self)

    def leading(self, p):
        """The order of growth of a polynomial here, and its coefficient."""
        if abs(self.at) == inf:
            return len(p) - 1, p[-1] * (1 if self.at > 0 else -1) ** (len(p) - 1)
        times, rest = without_root(p, self.at)
        return -times, poly_at(rest, self.at)

    def end(self):
        """All that was found here holds up to this point."""
        return min((x for p in self.asked for x in roots(p) if x > self.at), default=inf)


@dataclass(eq=False)
class Germ:
    """A rational function that is not constant."""

    num: tuple
    den: tuple
    place: Place

    @property
    def leading(self):
        (above, a), (below, b) = self.place.leading(self.num), self.place.leading(self.den)
        return above - below, a / b

    @property
    def whole_coefficients(self):
        """Its coefficients, which show that its values are integers."""
        found = [a / self.den[0] for a in self.num] if self.place.integer and len(self.den) == 1 else None
        require(found and all(a.denominator == 1 for a in found))
        return found


@dataclass(eq=False)
class Trend:
    limit: object  # a Fraction, an interval, inf or -inf
    sign: int | None


def germ(num, den, place):
    if not num:
        return ZERO
    ratio = num[-1] / den[-1]
    return ratio if num == tuple(ratio * a for a in den) else Germ(num, den, place)


def exact(x):
    return type(x) is Fraction


def moving(x):
    return isinstance(x, Germ | Trend)


def infinite(x):
    return type(x) is float


def interval(x):
    return iv.mpf(x.numerator) / x.denominator if exact(x) else x


def limit(x):
    if isinstance(x, Germ):
        order, weight = x.leading
        return ZERO if order < 0 else weight if order == 0 else inf if weight > 0 else -inf
    return x.limit if isinstance(x, Trend) else x


def sign(x):
    if exact(x) or infinite(x):
        return (x > 0) - (x < 0)
    if isinstance(x, Germ):
        x.place.asked |= {x.num, x.den}
        return sign(x.leading[1])
    if isinstance(x, Trend):
        return x.sign or sign(x.limit) or require(False)
    return 1 if x.a > 0 else -1 if x.b < 0 else require(False)


def trend(x):
    require(not isinstance(x, Germ) or x.place.at == inf)
    try:
        return Trend(limit(x), sign(x))
    except Doubt:
        return Trend(limit(x), None)


def _rational(x, y):
    """The numerators and denominators of two values, and their place, if both are rational."""
    if all(exact(z) or isinstance(z, Germ) for z in (x, y)):
        parts = [((z,) if z else (), (ONE,)) if exact(z) else (z.num, z.den) for z in (x, y)]
        return *parts[0], *parts[1], (y if exact(x) else x).place
    return None


def _short(x):
    require(x.numerator.bit_length() + x.denominator.bit_length() < 4000)
    return x


def add(x, y):
    if exact(x) and exact(y):
        return _short(x + y)
    if not (moving(x) or moving(y)):
        return interval(x) + interval(y)
    if parts := _rational(x, y):
        a, b, c, d, place = parts
        if b == d:
            return germ(poly_add(a, c), b, place)
        return germ(poly_add(poly_mul(a, d), poly_mul(c, b)), poly_mul(b, d), place)
    x, y = trend(x), trend(y)
    ends = {z.limit for z in (x, y) if infinite(z.limit)}
    require(len(ends) < 2)
    return Trend(ends.pop() if ends else add(x.limit, y.limit), x.sign if x.sign == y.sign else None)


def mul(x, y):
    if exact(x) and exact(y):
        return _short(x * y)
    if any(exact(z) and not z for z in (x, y)):
        return ZERO
    if not (moving(x) or moving(y)):
        return interval(x) * interval(y)
    if parts := _rational(x, y):
        a, b, c, d, place = parts
        return germ(poly_mul(a, c), poly_mul(b, d), place)
    x, y = trend(x), trend(y)
    if infinite(x.limit) or infinite(y.limit):
        require(way := sign(x.limit) * sign(y.limit))
        return Trend(way * inf, way)
    return Trend(mul(x.limit, y.limit), x.sign and y.sign and x.sign * y.sign)


def neg(x):
    return mul(-ONE, x) if moving(x) else -x


def sub(x, y):
    return add(x, neg(y))


def inverse(x):
    require(way := sign(x), Undefined)
    if isinstance(x, Germ):
        return Germ(x.den, x.num, x.place)
    if isinstance(x, Trend):
        return Trend(ZERO if infinite(x.limit) else inverse(x.limit) if sign(x.limit) else way * inf, way)
    return 1 / x


def slope(x):
    """The derivative of a rational value in the moving variable."""
    if exact(x):
        return ZERO
    require(isinstance(x, Germ))
    top, bottom = (tuple(i * a for i, a in enumerate(p))[1:] for p in (x.num, x.den))
    above = poly_add(poly_mul(top, x.den), poly_mul((-ONE,), poly_mul(bottom, x.num)))
    return germ(above, poly_mul(x.den, x.den), x.place)


def whole(x):
    """`x` as an int."""
    require(exact(x))
    require(x.denominator == 1, Undefined)
    return int(x)


def power(x, y):
    """0^0 is 1, and a negative base needs an integer exponent."""
    if exact(y) and y.denominator == 1:
        require(abs(y) <= 64)
        return reduce(mul, [inverse(x) if y < 0 else x] * abs(int(y)), ONE)
    if sign(x) == 0:
        require(sign(y) > 0, Undefined)
        return ZERO
    if sign(x) < 0:
        require(isinstance(y, Germ), Undefined if exact(y) else Doubt)
        first, *others = y.whole_coefficients
        require(all(a % 2 == 0 for a in others))
        return mul((-ONE) ** int(first), power(neg(x), y))
    if exact(x) and exact(y) and y.denominator < 10 and (root := exact_root(x, y.denominator)):
        return power(root, Fraction(y.numerator))
    return exp(mul(y, log(x)))


def exp(x):
    if moving(x):
        end = trend(x).limit
        return Trend((inf if end > 0 else ZERO) if infinite(end) else exp(end), 1)
    require(abs(interval(x)).b < 10**4)
    return ONE if exact(x) and not x else iv.exp(interval(x))


def log(x):
    require(sign(x) > 0, Undefined)
    if moving(x):
        end = trend(x).limit
        return Trend(end if infinite(end) else log(end) if sign(end) else -inf, trend(sub(x, ONE)).sign)
    return ZERO if exact(x) and x == 1 else iv.log(interval(x))


def erf(x):
    if moving(x):
        x = trend(x)
        return Trend(Fraction(sign(x.limit)) if infinite(x.limit) else erf(x.limit), x.sign)
    if exact(x) and not x:
        return ZERO
    ends = [mp.erf(mp.mpf(end)) for end in (interval(x).a, interval(x).b)]
    return iv.mpf(ends) + iv.mpf([-1e-40, 1e-40])


def absolute(x):
    return mul(Fraction(sign(x)), x) if moving(x) else abs(x)


def rounded_down(x):
    if exact(x):
        return Fraction(floor(x))
    if isinstance(x, Germ) and x.place.integer and len(x.den) == 1:
        first = x.num[0] / x.den[0]
        if all((a / x.den[0]).denominator == 1 for a in x.num[1:]):
            return sub(x, first % 1)
    if infinite(end := limit(x)):
        return trend(x)
    require(abs(interval(end)).b < 10**9)
    guess = Fraction(floor(end) if exact(end) else int(mp.floor(mp.mpf(end.mid))))
    guess -= sign(sub(x, guess)) < 0
    require(sign(sub(x, guess)) > 0 > sign(sub(x, guess + 1)))
    return guess


def gamma(x):
    require(exact(x) and abs(x) < 60)
    if x.denominator != 1:
        return iv.gamma(interval(x))
    require(x > 0, Undefined)
    return Fraction(factorial(int(x) - 1))


def harmonic(x):
    require(whole(x) >= 0, Undefined)
    require(x < 200)
    return sum((Fraction(1, i + 1) for i in range(int(x))), ZERO)


def binomial(x, y):
    require(whole(y) < 60)
    factors = (mul(sub(x, Fraction(i)), Fraction(1, i + 1)) for i in range(int(y)))
    return reduce(mul, factors, Fraction(y >= 0))


FUNCTIONS = {
    "exp": exp,
    "log": log,
    "sqrt": lambda x: power(x, ONE / 2),
    "Abs": absolute,
    "Min": lambda *args: reduce(lambda x, y: x if sign(sub(x, y)) < 0 else y, args),
    "Max": lambda *args: reduce(lambda x, y: x if sign(sub(x, y)) > 0 else y, args),
    "floor": rounded_down,
    "binomial": binomial,
    "factorial": lambda x: gamma(add(x, ONE)),
    "harmonic": harmonic,
    "gamma": gamma,
    "erf": erf,
}
