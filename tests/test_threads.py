"""The public functions, called from several threads at once."""

import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

import symrep
from symrep.formula import tree as t


@pytest.fixture
def pool():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    with ThreadPoolExecutor(4) as threads:
        yield threads
    sys.setswitchinterval(interval)


def test_values_are_right_and_the_callers_precision_is_kept(pool):
    formula, let = "Sum(exp(-k), (k, 1, N))", "N: integer >= 1"
    shared = symrep.lambdify("N", formula, "mpmath", let=let, digits=40)

    def value(n):
        if n % 2:
            return shared(n), 40
        return symrep.evaluate(formula, {"N": n}, let=let, digits=10 * n).value.text, 10 * n

    with flint.ctx.workprec(77):
        found = list(pool.map(value, range(1, 41)))
        assert flint.ctx.prec == 77
    with mpmath.workdps(500):
        for n, (number, digits) in enumerate(found, 1):
            true = (1 - mpmath.exp(-n)) / (mpmath.e - 1)
            assert abs(mpmath.mpf(number) - true) < mpmath.mpf(10) ** -digits


def test_each_thread_gets_its_own_verdict(pool):
    results = pool.map(lambda n: symrep.prove(f"x^2 + {n} > 4*x", let="x: real"), range(8))
    assert [result.status for result in results] == ["refuted"] * 5 + ["proved"] * 3


def test_equal_trees_are_one_object_in_all_threads(pool):
    first, *others = pool.map(lambda _: [t.Sym(f"thread{i}") + i for i in range(5000)], range(4))
    assert all(other == first for other in others)
