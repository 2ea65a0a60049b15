import pytest

from symrep.formula import tree as t
from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory, read

THEORY = Theory().declare(
    {"N": "integer", "k": "integer"}
    | dict.fromkeys(["a", "b", "T", "mu", "c_fr", "R'", "cost", "N_star"], "real"),
    {"x(k)": "real", "mu_(k)": "real", "Fbar(k, T)": "real"},
)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("mu*(1 - a)/b^(N-1)", r"\frac{\mu (1 - a)}{b^{N - 1}}"),
        ("c_fr*R'^2*cost*N_star", r"c_{\mathrm{fr}} (R')^{2} \mathit{cost} N^{*}"),
        ("x(N+1)^2 - mu_(k)", r"x_{N + 1}^{2} - \mu_{k}"),
        ("diff(Fbar(N, T), T)", r"\overline{F}_{N}'(T)"),
        ("a*diff(Fbar(N, T), T) + T", r"a \overline{F}_{N}'(T) + T"),
        ("a*2^N*(-b)", r"a \cdot 2^{N} (-b)"),
        ("exp(-a) + exp(a/b)", r"e^{-a} + \exp\left( \frac{a}{b} \right)"),
        ("a*Sum(x(k), (k, 1, N)) + b", r"a \sum_{k=1}^{N} x_{k} + b"),
        ("Sum(x(k), (k, 1, N))*a", r"\left( \sum_{k=1}^{N} x_{k} \right) a"),
        ("Sum(x(k), (k, 1, N)) + k", r"\left( \sum_{k=1}^{N} x_{k} \right) + k"),
        ("a <= 1 => nondecreasing(x(k), k)", r"a \le 1 \Longrightarrow x_{k} \text{ is nondecreasing in } k"),
    ],
)
def test_a_formula_is_typeset_as_a_mathematician_would(text, latex):
    assert to_latex(read(text, THEORY.scope), THEORY) == latex


def test_generated_names_become_unused_letters():
    index = t.Sym("_n1", True)
    assert to_latex(t.Sum(index * t.Sym("j"), index, t.ONE, t.OO)) == r"\sum_{i=1}^{\infty} i j"


def test_a_hook_wraps_one_occurrence():
    def hook(path, node, latex):
        return f"[{latex}]" if path == (1, 0) else latex

    assert to_latex(THEORY.formula("a + a*(a + b)"), hook=hook) == "a + [a] (a + b)"


def test_a_subtracted_sum_keeps_its_brackets():
    assert to_latex(THEORY.formula("a - (a + b) + 2")) == "a - (a + b) + 2"
