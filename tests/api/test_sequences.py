import numpy as np
import pytest
import sympy as sp

import symrep

N, k, j = sp.symbols("N k j", integer=True, positive=True)
a, T = sp.symbols("a T", positive=True)
x, w = sp.IndexedBase("x", positive=True), sp.IndexedBase("w")
TOTAL = sp.Sum(k * x[k], (k, 1, N))
SQUARES = [1, 4, 9]


@pytest.mark.parametrize(
    "given",
    [
        {x: SQUARES},
        {x: np.array(SQUARES, dtype=float)},
        {x: sp.Matrix(SQUARES)},
        {x: {3: 9, 1: 1, sp.Integer(2): "2^2"}},
        {x: [a, 4 * a, 9], a: 1},
        {x[1]: 1, x[2]: 4, x[3]: 9},
        {x: sp.Lambda(j, j**2)},
        {x: lambda n: n**2},
        {x: k**2},
        {x[j]: j**2},
        {x[j]: w[j - 1] ** 2, w: {0: 1, 1: 2, 2: 3}},
        {"x": "[1, 4, 9]"},
    ],
)
def test_an_indexed_base_takes_values_in_any_form(given):
    assert [float(row.value) for row in symrep.evaluate(TOTAL, given | {N: [2, 3]})] == [9, 36]


@pytest.mark.parametrize("given", ["y=1, 4, 9", "y=n^2", "y(k)=k^2", {"y": SQUARES}])
def test_a_declared_sequence_takes_them_too(given):
    assert float(symrep.evaluate("Sum(n*y(n), (n, 1, 3))", [given], file="lam").value) == 36


def test_a_list_starts_where_its_index_does_and_may_be_nested():
    found = symrep.evaluate("y(0) + 10*y(1)", {"y": [2, 3]}, let=["i: integer >= 0", "y(i): real"])
    assert float(found.value) == 32
    assert float(symrep.evaluate(w[1, 2] + 10 * w[2, 1], {w: [[1, 2], [3, 4]]}).value) == 32


def test_a_function_of_a_real_takes_a_formula():
    F = sp.Function("F")
    best = symrep.optimize((4 + F(T)) / T, T, {F: sp.Lambda(a, a**2)}, digits=6)
    assert float(best.at["T"]) == 2 and best.is_global


def test_an_optimum_and_a_function_use_them():
    cost, times = (10 + 4 * N) / sp.Sum(x[k], (k, 1, N)), [8, 6, 4, 1, 1]
    expected = [(10 + 4 * n) / sum(times[:n]) for n in range(1, 6)]
    assert float(symrep.optimize(cost, (N, 1, 5), {x: times}).value) == pytest.approx(min(expected))
    assert symrep.lambdify(N, cost, values={x: times})([1, 2, 3, 4, 5]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "term"),
    [
        (lambda: symrep.evaluate(TOTAL, {x: SQUARES, N: range(1, 9)}), r"x\(4\), which is needed at N = 4"),
        (lambda: symrep.evaluate(TOTAL, {x: {1: 1, 3: 9}, N: 3}), r"x\(2\)"),
        (lambda: symrep.evaluate(TOTAL, {x: SQUARES, N: "oo"}), r"x\(4\)"),
        (lambda: symrep.evaluate(sp.Sum(w[k], (k, 0, 2)), {w: SQUARES}), r"w\(0\).*dict"),
        (lambda: symrep.optimize(TOTAL, N, {x: SQUARES}), r"x\(4\).*range for N"),
        (lambda: symrep.lambdify(N, TOTAL, values={x: SQUARES})([1, 7]), r"x\(4\).*N = 7"),
        (lambda: symrep.lambdify(N, TOTAL, "mpmath", values={x: SQUARES})(4), r"x\(4\)"),
    ],
)
def test_an_index_with_no_value_is_named(call, term):
    with pytest.raises(symrep.InputError, match="no value is given for " + term):
        call()


@pytest.mark.parametrize(
    "given",
    [
        {x: []},
        {x: {0.5: 1}},
        {x: {(1, 2): 1}},
        {x[k + 1]: k},
        {x: [[1, 2]]},
        {x: lambda: 1},
        {x[k]: x[k - 1]},
    ],
)
def test_values_that_make_no_sense_are_refused(given):
    with pytest.raises(symrep.InputError):
        symrep.evaluate(TOTAL, given | {N: 1})


def test_a_term_outside_its_declared_range_is_reported():
    found = symrep.evaluate(TOTAL, {x: [1, -4], N: 2})
    assert float(found.value) == -7 and [str(x.assumption) for x in found.broken] == ["x(2) > 0"]
