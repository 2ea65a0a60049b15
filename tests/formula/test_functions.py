"""Every entry of the table of functions, key by key, against mpmath."""

import tomllib
from fractions import Fraction
from importlib.resources import files
from itertools import product
from random import Random

import pytest
import sympy as sp
from mpmath import mp, mpf

import symrep
from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import FUNCTIONS, TABLE
from symrep.formula.latex import to_latex
from symrep.formula.symbolic import SympyReader, to_sympy
from symrep.formula.theory import Theory
from symrep.kernel import theorems

MPMATH = {
    "Abs": abs,
    "Min": min,
    "Max": max,
    "ceiling": mp.ceil,
    "normal_cdf": mp.ncdf,
    "polygamma": lambda n, x: mp.psi(n, x) if n >= 0 and n == int(n) else mp.nan,
    "lowergamma": lambda a, x: mp.gammainc(a, 0, x) if a > 0 and x >= 0 else mp.nan,
    "uppergamma": lambda a, x: mp.gammainc(a, x) if x > 0 or (x == 0 and a > 0) else mp.nan,
    "beta": lambda a, b: mp.gamma(a) * mp.gamma(b) / mp.gamma(a + b),
}
EDGES = [
    "0",
    "1",
    "-1",
    "2",
    "-3",
    "1e-30",
    "-1e-30",
    "1.000000000000000000001",
    "-1.999999999999999999",
    "60.5",
]
EDGES += ["-0.36787944117144232159", "-0.36787944117144232160", "1.57079632679489661923", "-25.25"]
THEORY = Theory().declare(dict.fromkeys("abpx", "real"))
each_entry = pytest.mark.parametrize("name", TABLE)


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(130):
        yield


def truth(node, point):
    """The value of a formula or statement by mpmath alone. An undefined one raises ArithmeticError."""

    def of(part):
        return truth(part, point)

    match node:
        case t.Call(name, args):
            function = MPMATH.get(name) or getattr(mp, name.lower())
            try:
                value = function(*map(of, args))
            except ValueError:
                raise ArithmeticError from None
            if not mp.isfinite(value) or mp.im(value):
                raise ArithmeticError
            return mp.re(value)
        case t.Compare(op, lhs, rhs):
            left, right = of(lhs), of(rhs)
            same = abs(left - right) <= mpf(10) ** -95 * max(abs(left), abs(right))
            return op in ("=", "<=", ">=") if same else op == "!=" or (op[0] == "<>"[left > right])
        case t.And(parts) | t.Or(parts):
            return (all if isinstance(node, t.And) else any)(map(of, parts))
        case t.Implies(premise, conclusion):
            return not of(premise) or of(conclusion)
        case t.Num(text):
            return mpf(text)
        case t.Sym() | t.Const():
            return +mp.pi if node is t.PI else point[node]
    rules = {t.Add: mp.fsum, t.Mul: mp.fprod, t.Neg: lambda x: -x[0], t.Div: lambda x: x[0] / x[1]}
    return rules.get(type(node), lambda x: x[0] ** x[1])([of(child) for child in node.children])


def evaluated(formula, values=(), **options):
    return symrep.evaluate(formula, values, **options).value


def call_of(name):
    return t.Call(name, (t.Sym("a"), t.Sym("x")) if FUNCTIONS[name] < 0 else functions.parameters(name))


def points(call, edges=True):
    """Arguments as text, and as a point for `truth`."""
    random = Random(call.name)
    last = [f"{random.uniform(-4, 9):.6f}" for _ in range(8)] + EDGES * edges
    for texts in product(*[["0", "1", "3", "2.5", "-0.5", "0.001"]] * (len(call.args) - 1), last):
        yield texts, dict(zip(call.args, map(mpf, texts), strict=True))


def value_or_none(node, point):
    try:
        return truth(node, point)
    except ArithmeticError:
        return None


def defined_points(call, condition="always", edges=True):
    given = functions.template(condition)
    return [x for _, x in points(call, edges) if truth(given, x) and value_or_none(call, x) is not None]


@each_entry
def test_fifty_digits_agree(name):
    call, compared = call_of(name), 0
    for texts, point in points(call):
        found, expected = (
            evaluated(f"{name}({', '.join(texts)})", digits=50),
            value_or_none(call, point),
        )
        if expected is None:
            assert found.kind == "undefined", texts
        else:
            assert found.kind == "certified", texts
            assert abs(mpf(str(found)) - expected) <= abs(expected) * mpf(10) ** -49, texts
            compared += 1
    assert compared >= 8


@each_entry
def test_it_has_a_value_wherever_the_kernel_takes_it_to_be_defined(name):
    call = call_of(name)
    for texts, point in points(call):
        if "means" not in TABLE[name] and truth(
            functions.template(TABLE[name].get("defined", "always")), point
        ):
            assert value_or_none(call, point) is not None, texts


@each_entry
def test_each_derivative_agrees(name):
    call, entry = call_of(name), TABLE[name]
    stepped = name in ("floor", "ceiling", "sign")
    for var in (x for x in call.args if x.name != "p"):
        usable = [x for x in defined_points(call, entry.get("smooth", "always"), False) if x[var]]
        for point in Random(0).sample(usable, min(4, len(usable))):
            expected = (
                0
                if stepped
                else mp.diff(lambda z, p=point, v=var: truth(call, p | {v: z}), point[var], h=1e-40)
            )
            values = {x.name: Fraction(mp.nstr(point[x], 20)) for x in call.args}
            found = evaluated(f"diff({call}, {var})", values, let="a, b, p, x: real", digits=30)
            assert abs(mpf(str(found)) - expected) <= 1e-28 * abs(expected) + 1e-60, (var, values)


@pytest.mark.parametrize("name", [name for name in TABLE if FUNCTIONS[name] > 0])
def test_its_signs_values_laws_and_theorems_hold(name):
    call, entry, x = call_of(name), TABLE[name], call_of(name).args[-1]
    for condition, like in entry.get("signs", {}).items():
        inside = [p for _, p in points(call) if truth(functions.template(condition), p)]
        found = {
            (mp.sign(value_or_none(call, p) or 0), mp.sign(truth(functions.template(like), p)))
            for p in inside
        }
        assert found and all(own == other for own, other in found), condition
    equal = [(call.rebuild((*call.args[:-1], place)), value) for place, value in functions.values(call)]
    a, b = t.Sym("a"), t.Sym("b")
    laws = {
        "opposite": call.rebuild((-x,) * len(call.args)),
        "addition": call.rebuild((a + b,) * len(call.args)),
    }
    equal += [
        (left, functions.template(entry[key]))
        for key, left in (laws | {"square": call**2}).items()
        if key in entry
    ]
    for (left, right), (_, point) in product(equal, points(call, False)):
        point = {a: mpf("0.7"), b: point[x]} | point
        if (value := value_or_none(left, point)) is not None:
            assert abs(value - truth(right, point)) < 1e-50 * (1 + abs(value)), left
    for key in entry.get("theorems", ()):
        claim = theorems.instance(key, call.args, THEORY)
        moderate = (p for _, p in points(call) if abs(p[x]) < 12 and not 0 < abs(p[x]) < 1e-9)
        assert all(truth(claim, point) for point in moderate), key


@pytest.mark.parametrize("name", [name for name, entry in TABLE.items() if {"limits", "tails"} & set(entry)])
def test_its_limits_and_tails_hold(name):
    call, entry, x = call_of(name), TABLE[name], call_of(name).args[-1]
    limits = entry.get("limits", {})
    for (end, way), (_, point) in product((("oo", 1), ("-oo", -1)), list(points(call, False))[::8]):
        if end in limits and truth(functions.template(limits.get("given", "always")), point):
            near, far = (truth(call, point | {x: way * mpf(10) ** n}) for n in (3, 12))
            if limits[end] == "oo":
                assert far > 3 * near > 0
            else:
                assert abs(far - truth(functions.template(limits[end]), point)) < 1e-9
        for size in (3, 7.5, 12) if end in entry.get("tails", {}) else ():
            at, tail = point | {x: way * mpf(size)}, functions.template(entry["tails"][end])
            if (value := value_or_none(call, at)) is not None:
                low, high = sorted(truth(tail, at | {functions.THETA: mpf(theta)}) for theta in (0, 1))
                assert low - 1e-99 <= value <= high + mpf("1e-99") or abs(value - low) < 1e-90


@pytest.mark.parametrize("name", [name for name, entry in TABLE.items() if "analytic" in entry])
def test_it_is_integrated_with_certified_digits(name):
    formula = f"{name}({'2, ' * (FUNCTIONS[name] - 1)}x)"
    with mp.workdps(30):
        expected = mp.quad(lambda z: truth(THEORY.formula(formula), {t.Sym("x"): z}), [1.5, 3])
    found = evaluated(f"Integral({formula}, (x, 3/2, 3))", digits=20)
    assert found.kind == "certified" and abs(mpf(str(found)) / expected - 1) < 1e-19


@each_entry
def test_it_is_written_and_read_back(name):
    call = call_of(name)
    assert THEORY.formula(str(call)) is call
    assert THEORY.formula(f"${to_latex(call, THEORY)}$") is call
    assert THEORY.formula(f"${to_latex(call**2, THEORY)}$") is call**2
    if TABLE[name].get("sympy", True) and name != "sqrt":
        with sp.evaluate(False):
            symbolic = to_sympy(call, THEORY)
        assert SympyReader(THEORY).read(symbolic) is call


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("beta*x", "beta*x"),
        (r"$\beta(1 - x)$", "beta*(1 - x)"),
        (r"$\zeta(x) \Phi(x) \psi(x) \gamma(x)$", "zeta*x*Phi(x)*psi*x*gamma*x"),
        ("$Ei(x)$", "E*i*x"),
        ("$tan(x)$", "t*a*n*x"),
        (r"$\operatorname{B}(x) + \operatorname{sign}(x)$", "B(x) + sign(x)"),
    ],
)
def test_a_declared_name_wins(text, meant):
    symbols = dict.fromkeys(["beta", "zeta", "psi", "gamma", "E", "i", "t", "a", "n", "x"], "real")
    theory = Theory().declare(symbols, dict.fromkeys(["Phi(x)", "B(x)", "sign(x)"], "real"))
    assert str(theory.formula(text)) == meant
    assert not any(isinstance(part, t.Call) for part in t.walk(theory.formula(text)))


def test_every_key_is_explained():
    text = files("symrep.formula").joinpath("functions.toml").read_text(encoding="utf-8")
    keys = {key for entry in tomllib.loads(text).values() for key in entry}
    assert [key for key in keys if f" {key}" not in text[: text.index("\n[")]] == []


def test_a_bounded_wave_has_no_certified_limit():
    assert evaluated("Limit(1000 + sin(x), x, oo)", let="x: real", digits=2).kind == "unknown"


@pytest.mark.parametrize("formula", ["sin(pi + 0*log(-1))", "atan(1/0 - 1/0)"])
def test_a_special_value_needs_a_defined_argument(formula):
    assert evaluated(formula).kind == "undefined"
