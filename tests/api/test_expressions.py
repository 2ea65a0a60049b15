import pytest
import sympy as sp

import symrep

COSTS = {
    "lam": "C(N)",
    "zhang-wang": "cost(N)",
    "sutha-sridhar": "C17(N)",
    "rizwan-mathan": "C(N)",
    "govindaraju-rizwan-thangaraj": "C(N)",
}
RATIOS = {
    "a": "11/10",
    "A": "11/10",
    "b": "9/10",
    "B": "9/10",
    "p": "1/2",
    "alpha": "-1",
    "R": "900",
    "C": "900",
}


def point(expr, file):
    """Values for all symbols but N."""
    given = RATIOS | ({"a": "9/10"} if file == "rizwan-mathan" else {})
    symbols = sorted((x for x in expr.free_symbols if x.name != "N"), key=str)
    return {x: sp.Rational(given.get(x.name, place + 2)) for place, x in enumerate(symbols)}


def test_a_cost_comes_written_out_in_symbols_that_carry_their_assumptions():
    cost, N, L = symrep.expression(["C(N)", "N", "L(1)"], file="sutha-sridhar")
    k, alpha = sp.Symbol("k", integer=True, positive=True), sp.Symbol("alpha", real=True)
    c, mu, R, r, tau = sp.symbols("c mu R r tau", positive=True)
    assert sp.Symbol("N", integer=True, positive=True) == N and L.is_positive
    repair, work = mu * sp.Sum(k**-alpha, (k, 1, N - 1)), sp.Sum(L.func(k), (k, 1, N))
    assert cost == (c * repair + R - r * work) / (work + repair + tau)


@pytest.mark.parametrize("file", COSTS)
@pytest.mark.parametrize("with_file", [True, False])
def test_each_papers_cost_goes_back_in(file, with_file):
    cost, N = symrep.expression([COSTS[file], "N"], file=file)
    values, source = point(cost, file), {"file": file} if with_file else {}
    first = [cost.subs(values).subs(N, n).doit().evalf(25) for n in range(1, 6)]
    assert float(symrep.evaluate(cost, values | {N: 3}, **source).value) == pytest.approx(float(first[2]))
    assert symrep.lambdify(N, cost, values=values, **source)([1, 5]) == pytest.approx([first[0], first[4]])
    assert str(symrep.optimize(cost, (N, 1, 5), values, **source).at["N"]) == str(first.index(min(first)) + 1)
    step = symrep.difference(cost, N, **source).subs(values).subs(N, 2).doit().evalf(25)
    assert float(step) == pytest.approx(float(first[2] - first[1]))
    if with_file:
        claim = sp.Eq(
            cost.subs(N, 2), symrep.expression(COSTS[file].replace("N", "2"), file=file) + 1, evaluate=False
        )
    else:
        claim = sp.Gt(cost.subs(values).subs(N, 2), sp.ceiling(first[1]), evaluate=False)
    assert symrep.prove(claim, **source).status == "refuted"


def test_a_statement_and_a_models_quantity():
    claim = symrep.expression("a >= 1 => G(N) >= N", let=["N: integer >= 1", "a: real"], define="G(N) = N*a")
    N, a = sp.Symbol("N", integer=True, positive=True), sp.Symbol("a", real=True)
    assert claim == sp.Implies(a >= 1, N * a >= N)
    assert symrep.prove(claim).status == "proved"
    derived, printed = symrep.expression(["C_model(3)", "C(3)"], file="rizwan-mathan")
    values = point(printed, "rizwan-mathan")
    assert derived.subs(values).doit() == printed.subs(values).doit()


def test_an_index_that_would_capture_a_symbol_gets_another_letter():
    found = symrep.expression("Sum(f*k, (k, 1, 2))", let="k: integer", define="f = k^2")
    assert found.doit() == 3 * sp.Symbol("k", integer=True) ** 2
    assert "_" not in str(found)


@pytest.mark.parametrize("text", ["C(M)", "increasing(g(N), N)"])
def test_what_has_no_sympy_form_is_refused(text):
    with pytest.raises(symrep.InputError):
        symrep.expression(text, file="lam")
