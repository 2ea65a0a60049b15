import pickle
import tomllib
from pathlib import Path

import pytest

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory

THEORY = Theory().declare(
    {"N": "integer >= 1", "k": "integer >= 1", "a": "real > 0", "x": "real", "gamma": "real"},
    {"y(k)": "real > 0"},
    {"S(N)": "Sum(a^k, (k, 1, N))", "g(j)": "j*k", "K": "2*a"},
)
a, x = t.Sym("a"), t.Sym("x")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("x/x", t.Div(x, x)),
        ("-x^2", t.Neg(t.Pow(x, t.Num("2")))),
        ("a**-x", t.Pow(a, t.Neg(x))),
        ("a^x^a", t.Pow(a, t.Pow(x, a))),
        ("a/x*a", t.Mul((t.Div(a, x), a))),
        ("a - x - a", t.Add((a, t.Neg(x), t.Neg(a)))),
        ("0.50", t.Num("0.50")),
        ("gamma", t.Sym("gamma")),
    ],
)
def test_a_formula_keeps_its_written_form(text, tree):
    assert THEORY.formula(text) is tree


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[1] / "acceptance").glob("*.toml")), ids=str)
def test_text_and_pickles_read_back_to_the_same_tree(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    theory = Theory().declare(data["symbols"], data.get("functions"), data.get("define"))
    assert Theory().declare(**theory.tables()) == theory
    for claim in data["claim"]:
        statement = theory.statement(claim["statement"])
        assert theory.statement(str(statement)) is statement
        assert pickle.loads(pickle.dumps(statement)) is statement


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("Sum(S(k), (k, 1, N))", "Sum(Sum(a^k, (k, 1, k)), (k, 1, N))"),
        ("Sum(g(k), (k, 1, N))", "Sum(_n1*k, (_n1, 1, N))"),
        ("diff(K, a)", "diff(2*a, a)"),
    ],
)
def test_expansion_respects_scope(text, expanded):
    assert str(THEORY.expand(THEORY.formula(text))) == expanded


@pytest.mark.parametrize(
    ("text", "message", "position"),
    [
        ("a + gama", "did you mean 'gamma'", 4),
        ("2 a", "needs '*'", 2),
        ("(a + x", "never closed", 6),
        ("a(x)", "not a function", 0),
        ("y(1, 2)", "takes 1 argument", 0),
        ("Sum(a, k)", "expected a range", 7),
        ("1 + (a < x)", "not a statement", 4),
        ("diff(a, N)", "integer", 8),
        ("__import__('os')", "unexpected character", 11),
    ],
)
def test_bad_formulas_are_refused_with_the_place(text, message, position):
    with pytest.raises(InputError) as caught:
        THEORY.formula(text)
    assert message in str(caught.value)
    assert caught.value.position == position


def test_a_circular_definition_is_named():
    with pytest.raises(InputError, match="circular definition: (f -> h -> f|h -> f -> h)"):
        THEORY.declare(define={"f": "h + 1", "h": "2*f"})
