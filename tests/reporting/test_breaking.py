import re
from xml.etree import ElementTree

import pytest

from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory
from symrep.reporting.breaking import rows
from symrep.reporting.document import Column, Display, Document, Grid, Items, Math, Paragraph
from symrep.reporting.pdf import compile_pdf
from symrep.reporting.rendering import to_html, to_tex

THEORY = Theory().declare(
    {"N": "integer >= 1", **dict.fromkeys(["a", "b", "W", "lambda", "mu", "c_p", "T"], "real > 0")},
    {"x(N)": "real", "u(T)": "real"},
)


def terms(count, joint=" + "):
    shapes = ["{}*lambda*a^(N+1)*(b - c_p)", "mu*Sum(x(k)/b^(k-{}), (k, 1, N))", "W*T/(a + {})", "exp(-{}*T)"]
    return joint.join(f"({shapes[index % 4].format(index + 2)})" for index in range(count))


LONG = {
    "sum": f"a = {terms(14)}",
    "product": f"a = {terms(12, '*')}",
    "wide numerator": f"x(N+1) - x(N) = ({terms(9)})/(a^N*b^N)",
    "wide fraction": f"a = ({terms(10)})/({terms(8, ' - ')}) - mu",
    "tall fraction": f"a = ({terms(40)})/({terms(30)})",
    "nested fraction": f"a = mu/(1 + ({terms(12)})/({terms(9)}))",
    "brackets": f"a = (a + b)*mu/(W*x(N))*(lambda*({terms(9)})^2 + {terms(3)})",
    "summand": f"Sum({terms(10)}, (j, 1, N)) > Integral({terms(10)}, (T, 0, oo))",
    "call": f"Max({terms(7)}, Abs({terms(8)}), log({terms(8)})) > 0",
    "words": f"nondecreasing({terms(9)}, N) and a > 1 => first({terms(9)} >= 1, N)",
    "primes": f"diff(u(T), T, 2)*({terms(5)}) = diff(u(T), T)^2*({terms(5)})",
    "digits": f"a = {'1234567890' * 25}",
    "power": f"a = ({terms(3)})^({terms(14)}) + sqrt({terms(12)})",
}


def source(name):
    return to_latex(THEORY.statement(LONG[name]), THEORY)


def test_a_short_formula_is_left_alone():
    assert [row.latex for row in rows(r"a + \frac{b}{c} = 1", 40)] == [r"a + \frac{b}{c} = 1"]


def test_a_relation_is_the_first_place_to_break():
    side = " + ".join("abcdefgh")
    assert [row.latex for row in rows(f"{side} = {side}", 20)] == [side, "{} = " + side]


def test_a_broken_product_gets_a_sign_and_a_call_keeps_its_argument():
    first, *later = (row.latex for row in rows(" ".join(["f(a + b)"] * 12), 20))
    assert later and first.endswith(")")
    assert all(row.startswith(r"{} \times f") and row.endswith(")") for row in later)


@pytest.mark.parametrize("name", LONG)
def test_breaking_loses_and_moves_nothing(name):
    def content(latex):
        layout = r"\\(left|right|bigg?[lr]|times|frac|begin\{matrix\}|end\{matrix\}|\\)|\^\{-1\}|[\s{}\[\]]"
        return re.sub(layout, "", latex)

    broken = rows(source(name), 42)
    assert content("".join(row.latex for row in broken)) == content(source(name))
    for row in broken:
        assert row.latex.count(r"\left") == row.latex.count(r"\right")
        assert row.latex.count("{") - row.latex.count(r"\{") == row.latex.count("}") - row.latex.count(r"\}")


def document(names):
    statements = [THEORY.statement(LONG[name]) for name in names]
    blocks = [Display(Math(x)) for x in statements] + [
        Display(Math(statements[0], marks=((1,),)), 3, ("tag",))
    ]
    return Document("Long formulas", tuple(blocks), THEORY)


def test_rows_fit_the_page_without_being_scaled(tex):
    unscaled = to_tex(document([name for name in LONG if name != "power"]))
    compiled = compile_pdf(
        unscaled.replace(r"\begin{document}", r"\renewcommand{\fit}[2]{#2}\begin{document}")
    )
    assert compiled.pdf and "Overfull" not in compiled.log


def test_nothing_runs_off_the_page_wherever_a_formula_stands(tex):
    texts = tuple(("So ", THEORY.statement(text), " and " + "x" * 200) for text in LONG.values())
    grid = Grid((Column(("narrow",), 12),), tuple((text,) for text in texts[:4]))
    blocks = (*document(["power"]).blocks, *(Paragraph(text, 4) for text in texts), Items(texts[:3]), grid)
    compiled = compile_pdf(to_tex(Document("W" * 150, blocks, THEORY)))
    assert compiled.pdf and "Overfull" not in compiled.log


def test_every_row_becomes_mathml():
    formulas = re.findall(r"<math.*?</math>", to_html(document(list(LONG))))
    assert len(formulas) > 2 * len(LONG)
    assert any('class="changed"' in formula for formula in formulas)
    for formula in formulas:
        assert "\\" not in "".join(ElementTree.fromstring(formula).itertext())
