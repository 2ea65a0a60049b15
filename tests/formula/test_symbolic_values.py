"""Random formulas go to SymPy and back, and keep the value that SymPy itself gives them."""

import random

import pytest
import sympy as sp

from symrep.formula.builtins import ANY_NUMBER, FUNCTIONS, TABLE
from symrep.formula.symbolic import SympyReader, to_sympy
from symrep.formula.theory import Theory
from symrep.numeric.evaluation.certified import Evaluator

THEORY = Theory().declare({"x": "real", "a": "real > 0", "N": "integer >= 1", "m": "integer"})
POINT = {"x": "-7/10", "a": "13/10", "N": "3", "m": "-2"}
#: Each has a value of its own at `POINT`, so that a swap of two arguments shows.
LEAVES = ["x", "a", "N", "m", "2", "1/3", "a/2", "N + 1"]
#: Integrands and derivatives stay smooth, since SymPy's own quadrature and slopes are the yardstick.
SMOOTH = ["exp(-a*{0})", "{0}^2*x", "1/(1 + a*{0}^2)", "{0}^N"]
SHAPES = [
    "{0} + {1}",
    "{0} - {1}",
    "-{0}*{1}",
    "{0}/{1}",
    "{0}^2 - a^{1}",
    "Sum({0}*{k}^2 + {1}, ({k}, {low}, {high}))",
    "Product({0} + {k}/7, ({k}, {low}, {high}))",
    "Integral({0}*{smooth_t}, ({t}, {end}, a))",
    "Piecewise(({0}, x > a), ({1}, 0 < a <= N or m = 2), (x, True))",
    "{0}*diff({smooth_x}, x)",
]


def call(name, rng, depth):
    count = rng.choice((2, 3)) if FUNCTIONS[name] == ANY_NUMBER else FUNCTIONS[name]
    return f"{name}({', '.join(formula(rng, depth) for _ in range(count))})"


def shaped(shape, rng, depth, *parts):
    k, t = f"k{depth}", f"t{depth}"
    ends = {"low": rng.choice(["1", "0", "m", "N + 2"]), "high": rng.choice(["N", "m", "2"])}
    smooth = {"smooth_t": rng.choice(SMOOTH).format(t), "smooth_x": rng.choice(SMOOTH).format("x")}
    return shape.format(
        *(f"({x})" for x in parts), k=k, t=t, end=rng.choice(["0", "x", "2"]), **ends, **smooth
    )


def formula(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice(LEAVES)
    if rng.random() < 0.4:
        return call(rng.choice(list(TABLE)), rng, depth - 1)
    return shaped(rng.choice(SHAPES), rng, depth, formula(rng, depth - 1), formula(rng, depth - 1))


def value(node, theory):
    at = {
        theory.scope.symbols[name]: theory.formula(text)
        for name, text in POINT.items()
        if name in theory.symbols
    }
    found = Evaluator(node, theory, at).value(digits=20)
    return float(found) if found.kind == "certified" else None


def sympys_value(expr):
    expr = expr.replace(lambda x: isinstance(x, sp.Derivative), lambda x: x.doit(deep=False))
    expr = expr.subs({x: sp.Rational(POINT[x.name]) for x in expr.free_symbols})
    # Term by term: `doit` is slow, and `evalf` sums with less care.
    for kind, join in ((sp.Sum, sp.Add), (sp.Product, sp.Mul)):
        expr = expr.replace(kind, lambda body, *spans, join=join: written_out(join, body, spans))
    return complex(expr.replace(lambda x: isinstance(x, sp.Integral), lambda x: x.evalf(20)).evalf(20))


def written_out(join, body, spans):
    for k, low, high in spans:
        assert high >= low - 1, "SymPy's reversed range is not an empty one"
        body = join(*(body.subs(k, i) for i in range(low, high + 1)))
    return body


def compare(texts, cases=5):
    """The first few that have a value must have it in SymPy, and back here with or without declarations."""
    compared = 0
    for text in texts:
        node = THEORY.formula(text)
        if (own := value(node, THEORY)) is None or not 1e-9 < abs(own) < 1e9:
            continue
        expr = to_sympy(node, THEORY)
        expected = sympys_value(expr)
        assert own == pytest.approx(expected, rel=1e-12), text
        for reader in (SympyReader(THEORY), SympyReader(Theory())):
            back = reader.read(expr)
            assert value(back, reader.theory) == pytest.approx(expected, rel=1e-12), f"{text} is now {back}"
        if (compared := compared + 1) == cases:
            return
    pytest.fail("too few of the formulas have a value")


@pytest.mark.parametrize("name", TABLE)
def test_each_function_keeps_its_value(name):
    rng = random.Random(name)
    compare(shaped(rng.choice(SHAPES), rng, 2, call(name, rng, 1), formula(rng, 1)) for _ in range(200))


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_keeps_its_value(shape):
    rng = random.Random(shape)
    compare(shaped(shape, rng, 3, formula(rng, 2), formula(rng, 2)) for _ in range(200))


REWRITTEN = ["digamma(2)", "polygamma(1, 3/4)", "tan(a + pi/2)", "uppergamma(0, a)", "uppergamma(-2, a)"]


@pytest.mark.parametrize("text", REWRITTEN)
def test_values_that_sympy_writes_in_other_functions_come_back(text):
    compare([text], 1)
