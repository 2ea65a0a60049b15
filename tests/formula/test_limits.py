from dataclasses import replace

import pytest

from symrep.formula import limits
from symrep.formula.errors import InputError
from symrep.formula.latex import to_latex
from symrep.formula.parse import parse
from symrep.formula.theory import Theory

THEORY = Theory().declare({"x": "real", "N": "integer >= 1"})
TOO_MUCH = {
    "a tower": "10^10^10^10",
    "a tower in LaTeX": "$10^{10^{10^{10}}}$",
    "a power of a power": "(9^999999)^999999",
    "a factorial": "factorial(factorial(20))",
    "an exponent": "1e999999999",
    "digits": "1" * 5000,
    "brackets": "(" * 5000 + "x" + ")" * 5000,
    "braces": "$" + "{" * 5000 + "x" + "}" * 5000 + "$",
    "commands": "$" + r"\sqrt " * 5000 + "x$",
    "bars": "$" + "|" * 5000 + "x" + "|" * 5000 + "$",
    "signs": "-" * 5000 + "x",
    "powers": "x^" * 5000 + "x",
    "quotients": "x/" * 5000 + "x",
    "length": "x+" * 60_000 + "x",
    "a range": "Sum(k, (k, 1, 10^12))",
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_input_past_a_limit_is_refused_with_the_limit(name):
    with pytest.raises(InputError, match="limit"):
        THEORY.formula(TOO_MUCH[name])


@pytest.mark.parametrize(
    "text",
    [
        "(" * limits.NESTING + "x" + ")" * limits.NESTING,
        "1/(1 + " * 49 + "x" + ")" * 49,
        "exp(" * 99 + "x" + ")" * 99,
        "0." + "3" * 3000,
        "1e-1000 + x^1000000 + Sum(1/k, (k, 1, 10^6))",
        " + ".join(["x^2"] * 2000),
    ],
    ids=len,
)
def test_input_within_the_limits_is_read_and_printed(text):
    node = THEORY.formula(text)
    assert THEORY.formula(str(node)) is node
    assert THEORY.formula(f"${to_latex(node)}$") is node


@pytest.mark.parametrize("body", ["f{0}(x) + f{0}(x + 1)", "f{0}(f{0}(x))", "f{0}(x)^99"])
def test_definitions_that_explode_are_refused_only_when_used(body):
    theory = THEORY.declare(define={"f0(x)": "x*x + 2"} | {f"f{i + 1}(x)": body.format(i) for i in range(60)})
    assert str(theory.expand(theory.formula("f0(N)"))) == "N*N + 2"
    with pytest.raises(InputError, match="limit"):
        theory.expand(theory.formula("f60(1)"))


def test_a_limit_holds_after_definitions_are_written_out():
    theory = THEORY.declare(define={"S(N)": "Sum(k, (k, 1, N))"})
    with pytest.raises(InputError, match="range"):
        theory.expand(theory.formula("S(10^12)"))


def test_a_proof_may_go_further_but_not_without_end():
    scope = replace(THEORY.scope, in_proof=True)
    for text in ("Sum(x^10000000, (k, 1, 10^12))", " + ".join(["x"] * 30_000)):
        assert str(parse(text, scope)) == text
    with pytest.raises(InputError, match="limit"):
        parse("10^10^10^10", scope)
