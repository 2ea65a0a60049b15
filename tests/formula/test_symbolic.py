import pytest
import sympy as sp

from symrep.formula.errors import InputError
from symrep.formula.symbolic import SympyReader
from symrep.formula.theory import Theory

N, k = sp.symbols("N k", integer=True, positive=True)
a, T = sp.symbols("a T", positive=True)
x, F = sp.Symbol("x", real=True), sp.Function("F", positive=True)


@pytest.mark.parametrize(
    "expr",
    [
        sp.Sum(a**k / k, (k, 1, N - 1)) / (1 + sp.sqrt(a)),
        -sp.Rational(2, 3) * x / a**2 + sp.pi,
        sp.Integral(sp.exp(-a * T), (T, 0, sp.oo)),
        sp.Derivative(F(T), T, 2) * sp.Max(x, 1),
        sp.Symbol(r"\lambda_{1}", positive=True) * sp.IndexedBase("w")[N + 1],
        sp.Eq(sp.binomial(N, 2), sp.factorial(N)),
    ],
    ids=str,
)
def test_an_expression_comes_back_in_the_callers_own_symbols(expr):
    reader = SympyReader(Theory())
    assert reader.back(reader.read(expr)) == expr


def test_assumptions_become_declarations_and_floats_their_decimals():
    reader = SympyReader(Theory())
    node = reader.read(sp.Sum(a * x * 0.1, (k, 1, N)))
    assert reader.theory.tables()["symbols"] == {"a": "real > 0", "x": "real", "N": "integer >= 1"}
    assert "0.1*" in str(node)


@pytest.mark.parametrize("expr", [sp.sin(x), a + sp.Symbol("a"), sp.I * x, "x + 1", sp.Eq(1, 1)], ids=str)
def test_what_has_no_meaning_here_is_refused(expr):
    with pytest.raises(InputError):
        SympyReader(Theory()).read(expr)
