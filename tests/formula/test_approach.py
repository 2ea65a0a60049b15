"""A limit's side is part of the formula."""

import pytest

from symrep.formula import tree as t
from symrep.formula.approach import sides
from symrep.formula.errors import InputError
from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory

THEORY = Theory().declare({"T": "real > 0", "p": "real > 0, < 1", "x": "real", "N": "integer >= 1"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Limit(1/T, T, 0)", {1: None}),
        ("Limit(1/T, T, 2)", {1: None, -1: None}),
        ('Limit(1/T, T, 0, "+-")', {1: None, -1: None}),
        ("Limit(1/p, p, 1)", {-1: None}),
        ("Limit(1/p, p, x)", {1: 1, -1: 0}),
        ("Limit(1/x, x, 0, '-')", {-1: None}),
        (r"$\lim_{x \to 0^+} x$", {1: None}),
        (r"$\lim_{x \to T^{-}} x$", {-1: None}),
        (r"$\lim_{x \to 0+} x$", {1: None}),
    ],
)
def test_the_sides_that_count(text, expected):
    node = THEORY.formula(text)
    assert sides(node) == expected
    assert THEORY.formula(str(node)) is node


def test_a_side_is_typeset_and_read_back():
    node = THEORY.formula('Limit(1/x, x, T + 1, "-")')
    assert THEORY.formula(f"${to_latex(node)}$") is node


def test_a_side_survives_renaming():
    node = t.substitute(THEORY.formula("Limit(x/T, T, 0)"), {t.Sym("x"): t.Sym("T")})
    assert node.var.name != "T" and sides(node) == {1: None}


@pytest.mark.parametrize(
    "text", ['Limit(x, x, 0, "++")', 'Limit(N, N, 1, "+")', "Limit(x, x, 0, 1)", '1 + "+"']
)
def test_a_misplaced_side_is_refused(text):
    with pytest.raises(InputError, match="side"):
        THEORY.formula(text)
