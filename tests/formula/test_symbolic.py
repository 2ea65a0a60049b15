import pytest
import sympy as sp

import symrep
from symrep.formula.errors import InputError
from symrep.formula.symbolic import SympyReader, to_sympy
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
        sp.Sum(a**k, (k, 1, sp.Symbol("M"))) + sp.Product(k, (k, 3, N)),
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


@pytest.mark.parametrize(
    "expr", [sp.besselj(1, x), a + sp.Symbol("a"), sp.I * x, "x + 1", sp.Eq(1, 1)], ids=str
)
def test_what_has_no_meaning_here_is_refused(expr):
    with pytest.raises(InputError):
        SympyReader(Theory()).read(expr)


S = sp.Symbol
DIFFERENT = [
    (S("λ_a"), S("μ_a")),
    (S("T"), S("T^*")),
    (S("T"), S("ΔT")),
    (S("p_{1,12}"), S("p_{11,2}")),
    (S("λ"), S("lambda")),
    (S(r"\lambda"), S("λ")),
    (S("é"), S("è")),
    (S("é"), S("v_1")),
    (S("x"), sp.Dummy("x")),
    (sp.Dummy("x"), sp.Dummy("x")),
    (S("pi"), sp.pi),
    (S("x"), sp.IndexedBase("x")[1]),
    (sp.Function("x")(1), sp.IndexedBase("x")[1]),
    (sp.Function("F^*")(a), sp.Function("F")(a)),
    (sp.IndexedBase("α")[1], sp.IndexedBase("β")[1]),
    (sp.Function("exp")(a), sp.exp(a)),
    (sp.Function("F")(a) + S("s_1"), sp.Function("F")(a) + S("s_2")),
    (sp.Idx("i"), S("i", integer=True)),
    (sp.Sum(S("λ"), (S("lambda"), 1, 3)), sp.Integer(6)),
    (sp.Sum(S("k"), (k, 1, 3)), sp.Integer(6)),
    (x * sp.Float(1 + 2**-52), x),
]


@pytest.mark.parametrize(("one", "other"), DIFFERENT, ids=str)
def test_different_things_stay_different(one, other):
    assert symrep.prove(sp.Eq(one, other, evaluate=False)).status == "refuted"
    for pair in ((one, other), (other, one)):
        reader = SympyReader(Theory())
        nodes = [reader.read(part) for part in pair]
        assert [reader.theory.formula(str(node)) for node in nodes] == nodes
        assert one.has(sp.Float) or tuple(map(reader.back, nodes)) == pair


def test_a_counterexample_and_values_go_by_the_callers_symbols():
    one, other = S("λ"), S("lambda")
    point = symrep.prove(one <= other).counterexample
    assert point[one] > point[other]
    assert symrep.evaluate(one - other, {one: 5, other: 2}).value.expr == 3
    assert symrep.prove(S(r"\lambda_{1}") > 0, let="lambda_1: real > 0").status == "proved"


even, odd = S("n", even=True, positive=True), S("n", odd=True)
i, whole = sp.Idx("i", (2, 5)), S("m", integer=True)


@pytest.mark.parametrize(
    ("claim", "let", "status"),
    [
        (even**2 >= 2 * even, (), "proved"),
        (sp.Ne(odd + 1, 4, evaluate=False), (), "refuted"),
        (sp.Ne(S("y", zero=False), 0, evaluate=False), (), "proved"),
        (sp.Le(S("y", positive=False), 0, evaluate=False), (), "proved"),
        (sp.Eq(S("y", zero=True), 0, evaluate=False), (), "proved"),
        (sp.Le(i**2, 25, evaluate=False), (), "proved"),
        (sp.Le(i**2, 24, evaluate=False), (), "refuted"),
        (sp.Lt(sp.Idx("i", N), N, evaluate=False), (), "proved"),
        (sp.Gt(sp.IndexedBase("w", positive=True)[N], 0, evaluate=False), (), "proved"),
        (a**2 < a, "a: real < 1", "proved"),
        (F(a) ** 2 < F(a), ["a: real", "F(a): real < 1"], "proved"),
        (sp.Eq(F(1) + F(a), F(a) + F(1), evaluate=False), (), "proved"),
        (sp.Eq(sp.Sum(1, (k, 1, sp.floor(a))), a), (), "refuted"),
        (sp.Eq(sp.log(a, 2, evaluate=False) * sp.log(2), sp.log(a)), (), "proved"),
        (sp.Eq(sp.Sum(k, (k, 1, whole)), whole * (whole + 1) / 2), (), "proved"),
    ],
    ids=str,
)
def test_assumptions_and_arguments_are_carried(claim, let, status):
    assert symrep.prove(claim, let=let).status == status


@pytest.mark.parametrize(("key", "rest"), [("even", 0), ("odd", 1), ("noninteger", None)])
def test_a_counterexample_has_the_symbols_parity(key, rest):
    y = S("y", **{key: True})
    value = symrep.prove(sp.Gt(y * (y - 1), 3, evaluate=False)).counterexample[y]
    assert value % 2 == rest if value.is_integer else rest is None


def test_a_difference_of_sums_that_may_be_reversed_is_in_sympys_own_sums():
    total = sp.Sum(a**k, (k, 1, whole))
    assert symrep.difference(total, whole).subs(whole, -4).doit() == a**-3


class floor(sp.Function):
    """Not SymPy's."""


@pytest.mark.parametrize(
    ("expr", "named"),
    [
        *(
            (S("y", **{key: True}), key)
            for key in ("prime", "composite", "irrational", "rational", "complex")
        ),
        *(
            (S("y", **{key: True}), key)
            for key in ("imaginary", "infinite", "extended_positive", "algebraic")
        ),
        *((S("y", **{key: False}), key) for key in ("commutative", "real", "finite", "even")),
        (sp.Function("f", even=True)(x), "even"),
        (sp.IndexedBase("w", prime=True)[1], "prime"),
        (sp.Function("f", positive=True)(x) + sp.Function("f")(x), "different assumptions"),
        (sp.Derivative(x**3, (x, N)), "order"),
        (sp.Derivative(F(x) ** 2, F(x)), "not a symbol"),
        (sp.Limit(1 / N, N, 1), "integer"),
        (sp.harmonic(N, 2), "harmonic of 2"),
        (sp.Function("cdf_geometric_weibull")(x), "of 1 argument"),
        (floor(x), "floor"),
        (sp.And(S("p"), x > 0), "statement"),
        (S("R", integer=True), "integer"),
        (S("λ") + S("lambda"), "lambda"),
        (S("C"), "function"),
    ],
    ids=str,
)
def test_what_is_not_carried_is_refused_by_name(expr, named):
    theory = Theory().declare({"R": "real", "lambda": "real"}, {"C(R)": "real"})
    with pytest.raises(InputError, match=named):
        SympyReader(theory).read(expr)


def test_a_derivative_of_symbolic_order_is_refused_by_evaluate():
    with pytest.raises(InputError, match="order"):
        symrep.evaluate(sp.Derivative(x**3, (x, N)), {x: 2, N: 2})


@pytest.mark.parametrize("m", [-3, -1, 0, 1, 4])
@pytest.mark.parametrize(
    "expr",
    [
        sp.Sum(k**2 + 1, (k, 2, whole)),
        sp.Product(k**2 + 1, (k, 2, whole)),
        sp.Sum(whole * k, (k, 5, 1)),
        sp.Sum(k, (k, 3, N), (N, 1, whole)),
        sp.Subs(sp.Derivative(x**3 + x * a, x), (x, a), (whole, 2)),
        sp.Subs(sp.Sum(k, (k, 1, N)), N, whole),
    ],
    ids=str,
)
def test_reversed_ranges_and_substitutions_have_sympys_values(expr, m):
    assert float(symrep.evaluate(expr, {whole: m}).value) == pytest.approx(expr.subs(whole, m).doit())


def test_a_range_that_cannot_be_reversed_stays_as_it_is():
    expr = sp.Sum(sp.Product(a, (whole, 1, k - 1)), (k, 1, N))
    assert str(SympyReader(Theory()).read(expr)) == "Sum(Product(a, (m, 1, k - 1)), (k, 1, N))"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Sum(k, (k, 4, n))", 0),
        ("Product(k, (k, 4, n))", 1),
        ("Integral(Abs(y), (y, -1, 1))", 1),
        ("Sum(Abs(n), (n, -2, 1))", 4),
        ('Limit(Abs(y)/y, y, 0, "-")', -1),
        ("Limit(Abs(y)/y, y, 0)", 1),
        ("Limit(floor(y), y, n)", 0),
        ("Limit(floor(y), y, n - 1)", 0),
    ],
)
def test_sympy_gives_a_written_formula_the_same_value(text, value):
    theory = Theory().declare({"n": "integer >= 1", "y": "real > 0, <= 1"})
    assert to_sympy(theory.formula(text), theory).subs(S("n", integer=True, positive=True), 1).doit() == value


@pytest.mark.parametrize("side", ["+", "-", "+-"])
def test_a_limit_keeps_its_side(side):
    reader, expr = SympyReader(Theory()), sp.Limit(sp.Abs(x) / x, x, 0, side)
    assert reader.read(expr).side == side
    assert reader.back(reader.read(expr)) == expr


@pytest.mark.parametrize(("side", "status"), [("+", "proved"), ("-", "refuted")])
def test_a_verdict_is_on_the_limit_from_that_side(side, status):
    assert symrep.prove(sp.Eq(sp.Limit(sp.Abs(x) / x, x, 0, side), 1)).status == status


def test_an_optimum_over_an_even_symbol_is_even():
    assert symrep.optimize((even - 3) ** 2 + even / 10, even).at["n"].expr == 2


def test_a_built_in_beside_a_symbol_of_its_name_survives_a_certificate(tmp_path):
    beta, a = sp.symbols("beta a", positive=True)
    result = symrep.prove(sp.Gt(beta * sp.beta(a, beta), 0, evaluate=False), certificates=tmp_path)
    assert [x.status for x in (result, *symrep.recheck(tmp_path))] == ["proved", "proved"]


def test_a_function_of_the_users_keeps_the_name_of_a_rarer_built_in():
    zeta = sp.Function("zeta", real=True)
    assert symrep.prove(sp.Gt(zeta(sp.Rational(1, 2)), 0), assume="zeta(1/2) > 1").status == "proved"
