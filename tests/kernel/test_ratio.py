"""Rational functions stay in lowest terms, and agree with exact arithmetic at a point."""

import operator
import random
from fractions import Fraction
from math import prod

import pytest

from symrep.kernel.ratio import Ratio

POINT = (Fraction(101, 7), Fraction(-13, 29), Fraction(53, 11))


def at_the_point(ratio):
    top, bottom = (
        sum(weight * prod(POINT[i] ** n for i, n in monomial) for monomial, weight in part.terms)
        for part in (ratio.above, ratio.below)
    )
    return top / Fraction(bottom)


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_is_exact_and_cancels(seed):
    choose = random.Random(seed).choice
    known = [*((Ratio.variable(i), x) for i, x in enumerate(POINT)), *((Ratio.of(n), n) for n in (0, 1, -3))]
    for _ in range(30):
        (left, x), (right, y) = choose(known), choose(known)
        combine = choose([operator.add, operator.sub, operator.mul, operator.truediv])
        if combine is operator.truediv and not y:
            with pytest.raises(ZeroDivisionError):
                left / right
            continue
        result, value = combine(left, right), combine(Fraction(x), y)
        assert at_the_point(result) == value
        assert result.num.gcd(result.den).is_one()
        assert result.den.leading_coefficient() == 1
        known.append((result, value))
