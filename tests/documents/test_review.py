"""Whole documents. What each should give is worked out by hand."""

import re
from pathlib import Path

import pytest

import symrep

PAPERS = Path(__file__).with_name("papers")
#: For each paper, the statuses of its displays' links. Its first comment says why.
EXPECTED = {
    "01": "defines / defines / defines",
    "02": "defines",
    "03": "holds / query",
    "04": "defines / condition",
    "05": "defines defines defines unchecked / defines",
    "06": "defines / defines / holds error",
    "07": "defines / defines error",
    "08": "defines / defines unchecked",
    "09": "defines / defines holds holds holds",
    "10": "defines / holds",
    "12": "defines holds error",
    "13": "defines defines / holds",
    "14": "unchecked",
    "15": "defines / condition",
    "16": "holds",
    "17": "holds / holds holds",
    "18": "holds",
    "19": "holds / defines unchecked / defines",
    "20": "defines / holds",
    "21": "defines holds / error",
    "22": "error holds holds",
}


def statuses(result):
    return " / ".join(" ".join(x.status for x in own.links) or own.status for own in result.displays)


@pytest.fixture
def reviewed(write):
    return lambda text, name="paper.tex", **options: symrep.review(write(name, text), **options)


@pytest.mark.parametrize("number", EXPECTED)
def test_a_paper_that_was_once_misread(number):
    assert statuses(symrep.review(*PAPERS.glob(f"{number}-*"))) == EXPECTED[number]


def test_a_style_file_and_a_subfile_are_read():
    result = symrep.review(PAPERS / "11-sty-and-subfile" / "main.tex")
    assert [(Path(x.file).name, x.status) for x in result.displays] == [
        ("main.tex", "holds"),
        ("part.tex", "holds"),
    ]
    assert not result.skipped


TRUE = [
    r"\frac12 + \frac13 = \frac56",
    r"2\frac12 \times 2 = 5",
    r"1/2x + 1/2x = x",
    r"{2e}^x + e^x = 3e^x",
    r"1 + 2 + \dots + n = \frac{n(n+1)}{2}",
    r"1 + 3 + \cdots + (2n-1) = n^2",
    r"n(n-1)\cdots 1 = n!",
    r"1 + q + q^2 + \dots = \frac{1}{1-q}",
    r"\sum_{k=1}^n a_k + b_k = \sum_{k=1}^n a_k + \sum_{k=1}^n b_k",
    r"\sum_i (x_i + y_i) = \sum_i x_i + \sum_i y_i",
    r"\int_0^\infty t e^{-t} \,\mathrm{d}t = \left[-t e^{-t}\right]_0^\infty + \int_0^\infty e^{-t}\,dt",
    r"\frac{d}{dx} x^3 = 3x^2",
    r"\int_1^y \frac{dx}{x} = \log y",
    r"\int 2x\,dx = x^2 + C",
    r"\frac{60}{5} = 12/\text{hour}",
    r"{n \choose 2} = \frac{n(n-1)}{2}",
    r"E[(X - a)^2] = E[X^2] - 2a E[X] + a^2",
    r"\operatorname{Var}(X) + (\mathbb{E} X)^2 = \mathbb{E} X^2",
    r"\Pr(T > t) + \Pr(T > t) = 2 \Pr\{T > t\}",
    r"\unknown{a} + \unknown{a} = 2 \unknown{a}",
    r"\frac{1}{8} = 12.5\%",
    r"\sqrt{2} \approx 1.414",
    r"1{,}200 \times 3 = 3\,600",
    r"x^2 + 1 \geq 2x",
    r"\begin{cases} x & \text{if } x < 1 \\ 1 & \text{otherwise} \end{cases} = \min(x, 1)",
]


@pytest.mark.parametrize("latex", TRUE)
def test_a_true_line_holds(reviewed, latex):
    assert statuses(reviewed(f"$${latex}$$")) == "holds"


SLIPS = [
    (r"(a - b)^2 = a^2 + 2ab + b^2", r"a^2 - 2ab"),
    (r"\sum_{k=0}^n x^k = \frac{1 - x^n}{1 - x}", r"x^{n+1}"),
    (r"\frac{a}{b} \cdot \frac{a}{c} = \frac{a}{bc}", r"a^2"),
    (r"\int_0^T \lambda e^{-\lambda t}\,dt = 1 - e^{\lambda T}", r"e^{-\lambda T}"),
    (r"E[(X + 1)^2] = E[X^2] + E[X] + 1", r"2 E[X]"),
    (r"\frac{1}{n}(x_1 + x_2 + \dots + x_n) = \frac{1}{n} \sum_{i=2}^n x_i", r"i=1"),
    (r"\int e^{2x}\,dx = 2e^{2x} + C", ""),
    (r"\sum_{i=1}^n (x_i - m)^2 = \sum_{i=1}^n x_i^2 - 2m \sum_{i=1}^n x_i + m^2", "n m^2"),
    (r"\operatorname{Var}(X) = E[X^2] + E[X]^2", "- E[X]^2"),
    (r"1000(1.05)^{10} = 1682.89", ""),
    (r"\frac{1000}{1002} = 0.9990", ""),
    (r"0.25 + 0.125 = 0.357", ""),
    (r"1 - \frac12 = 0.6", ""),
    (r"1234 \times 1001 = 1235235", ""),
]


@pytest.mark.parametrize(("latex", "repair"), SLIPS)
def test_a_slip_is_an_error_with_its_repair(reviewed, latex, repair):
    (link,) = reviewed(f"$${latex}$$").displays[0].links
    assert link.status == "error" and repair in link.repair
    assert link.values[0] != link.values[1]


INNOCENT = [
    r"$$x^2 - 5x + 6 = 0$$",
    r"$$f(x + y) = f(x) + f(y)$$",
    r"$$p_{n+1} = \rho p_n$$",
    r"$$E[XY] = E[X] E[Y]$$",
    r"$$\sum_{i=1}^n E[X_i] = n E[X_1]$$",
    r"$$\mathbf{A}\mathbf{B} = \mathbf{B}\mathbf{A}$$",
    r"The matrix $A$ has $$(I - A)(I + A) = I - A^2$$",
    r"With the imaginary unit, $$(a + ib)(a - ib) = a^2 + b^2$$",
    r"$$|A| + |B| = |A + B|$$",
    r"$$|x| = x$$",
    r"$$t = t + 1$$",
    r"$$\pi = 0.3$$",
    r"$$2 \times 1.5 = 180 \text{ minutes}$$",
    r"$$\frac{2}{3} = 0.66$$",
    r"$$\frac{1}{2} = 0,5$$",
    r"$$10! \approx 3598696$$",
    r"$$\frac{1}{5}(7 + 6 + \dots + 3) = 6$$",
    r"Let $$f(x) = x^2 + 3x$$ and in another model let $$f(x) = x^2 - 3x$$",
    r"Solve $$2(x + 1) = 3x + 2$$",
    r"It is not true that $$(a + b)^2 = a^2 + b^2$$",
    r"$$\sqrt{x} = x^{1/2} + O(x)$$",
    r"$$0.5 \text{ hours} = 30 \text{ minutes}$$",
    r"$$\frac{1}{0.0002} = 5000\,h$$",
    r"One unit has $$R(t) = e^{-a t}$$ and two then have $$R(t) = 1 - (1 - e^{-a t})^2$$",
    r"Let $\rho = a/b$. With two servers $$1 - \rho = 1 - \frac{a}{2b}$$",
    r"In cold standby $$a P_0 = b P_1$$ and so in hot standby $$2 a P_0 = b P_1$$",
    r"Up to a constant, $$\log(2x) + y = \log x + y$$",
    r"With binary $x$ and $y$, $$(1 - x)(1 - xy) = 1 - x$$",
    r"$$130/40 = 4$$",
    r"$$0.001 \times 8760 = 525.6$$ minutes",
    r"$$10 \sin 30 = 5$$",
    r"$$\frac13 = 0.\bar{3}$$",
    r"$$1.200 + 350 = 1.550$$",
    r"$$0.2 \times 0.3 = 0.06\%$$",
    r"$$\log 100 = 2$$",
    r"For matrices $A$ and $B$, $$AB = BA$$",
    r"$$(AB)^T = A^T B^T$$",
    r"For $x \in \mathbb{R}$ we have $$\sqrt{x^2} = x$$",
]


OUT_OF_SIGHT = [
    r"So $f(y) = 0$ otherwise. $$m = \int_0^\infty y f(y) dy = \int_0^1 y^2 dy + \int_1^2 y(2-y) dy$$",
    r"With $\Phi(0.1) = 0.5398$ and $\Phi(0.2) = 0.5793$, $$z = 0.3 \Phi(0.1) + 0.7 \Phi(0.2) = 0.5675$$",
    r"$$C(X, Y) = C(X, X + Z) = C(X, X) + C(X, Z)$$",
    r"$$g = (1 - \rho) a e^{-\mu t} (t + b) + \rho \mu e^{-\lambda t} (a + b) "
    r"= (1 - \frac{\lambda}{\mu}) a e^{-\mu t} (t + b) + \rho \mu e^{-\lambda t} (a + b)$$",
    r"$$v = \matr{B} \matr{A} \matr{A^{-1}} \matr{B} = \matr{B} \matr{B}$$",
    r"$$S(X) = \sum_{i=1}^n X_i^2$$ and on ranks $$r = \frac{c}{S(R(X))} = \frac{c}{n(n+1)(2n+1)/6}$$",
    "**1.** Take $a = 2$, $b = 3$.\n\n**2.** Now $$m = \\frac{a}{a + b} = \\frac{1}{1 + 4}$$",
]


@pytest.mark.parametrize("text", OUT_OF_SIGHT)
def test_a_step_that_rests_on_what_no_formula_says_is_not_accused(reviewed, text):
    assert reviewed(text).counts["error"] == 0


@pytest.mark.parametrize("text", INNOCENT)
def test_what_is_no_identity_is_neither_accused_nor_approved(reviewed, text):
    assert {x.status for x in reviewed(text).displays}.isdisjoint(("error", "holds"))


@pytest.mark.parametrize("slope", [r"C'(Q)", r"\frac{dC}{dQ}"])
def test_a_derivative_is_that_of_the_definition(reviewed, slope):
    text = r"$$C(Q) = \frac{KD}{Q} + \frac{hQ}{2}$$ Differentiating, $$%s = %s\frac{KD}{Q^2} + \frac{h}{2}$$"
    assert [reviewed(text % (slope, sign)).displays[1].status for sign in ("-", "")] == ["holds", "error"]


def test_an_example_is_worked_from_the_values_just_before_it(reviewed):
    text = r"With $a = 4$ and $b = 5$ we get $$L = \frac{a}{b - a} = %d$$"
    assert [reviewed(text % x).displays[0].status for x in (4, 5)] == ["partly", "error"]


def test_a_repair_keeps_the_authors_macros(reviewed):
    text = "\\newcommand{\\rate}{\\lambda_f}\n\\[\n \\rate (a - b) = \\rate a + \\rate b\n\\]"
    (link,) = reviewed(text).displays[0].links
    assert (link.line, link.repair) == (3, r"\rate (a - b) = \rate a - \rate b")


def test_a_wrong_side_is_blamed_once(reviewed):
    text = "\\begin{align}\n(a+b)^2 - b^2 &= a^2 + 3ab \\\\\n&= a(a + 2b)\n\\end{align}"
    (display,) = reviewed(text).displays
    assert [(x.line, x.status) for x in display.links] == [(2, "error"), (3, "unchecked")]


def test_a_side_that_cannot_be_read_costs_only_its_own_link(reviewed):
    assert statuses(reviewed(r"$$x + x = a \oplus b = 2x$$")) == "unchecked holds"


def test_an_equation_is_judged_by_the_one_that_it_follows_from(reviewed):
    text = r"$$c T^2 + b T^2 = R \implies T^2 (c %s b) = R$$"
    assert statuses(reviewed(text % "+")) == "defines holds"
    assert (
        statuses(reviewed(r"$$\frac{c T^2 + R}{T} = 2cT + 2 \implies cT^2 + 2T = 2R$$")) == "condition error"
    )


def test_proportional_sides_are_compared_in_their_variable(reviewed):
    text = r"$$p(\theta \mid y) \propto c \theta^{y} \theta^{a - 1} \propto \theta^{y + a %s 1}$$"
    assert [reviewed(text % sign).displays[0].status for sign in "-+"] == ["partly", "error"]


def test_a_bound_in_the_prose_holds_within_its_section(reviewed):
    claim = r"$$\min(p, 1) + p = 2p$$"
    result = reviewed(rf"\section{{A}} For $0 < p < 1$, {claim} \section{{B}} {claim}")
    assert statuses(result) == "holds / query"
    assert result.displays[1].reason == "it is true if p < 1"


def test_comments_assume_and_ignore(reviewed):
    text = (
        "% symrep: assume a >= 1\n$$\\max(a, 1) + a = 2a$$\n% symrep: ignore\n$$1 + 1 = 3$$\n$$2 + 2 = 5$$\n"
    )
    result = reviewed(text + "% symrep: asume b > 0\n")
    assert statuses(result) == "holds / unchecked / error"
    assert "paper.tex:6" in result.skipped[0] and "asume" in result.skipped[0]


def test_markdown_in_its_dialects(reviewed):
    text = (
        "```{r}\nx$a <- y$b # $$1 = 2$$\n```\n\n```{math}\n:label: sum\na + a = 2a\n```\n\n\\[Online\\]\n\n"
        "\\begin{equation}\nb + b = 2b (\\#eq:twice)\n\\end{equation}\n\n"
        "<!-- symrep: ignore -->\n$$1 + 1 = 3$$\n"
    )
    result = reviewed(text, "notes.Rmd")
    assert [(x.line, x.end_line, x.status) for x in result.displays] == [
        (5, 8, "holds"),
        (12, 14, "holds"),
        (17, 17, "unchecked"),
    ]


def test_spaces_are_no_fence_and_a_fence_left_open_is_reported(reviewed):
    result = reviewed("$$x + x = 2x\n~~~\\text{twice}\n$$\n\n```\n$$1 + 1 = 3$$\n", "notes.md")
    assert statuses(result) == "holds" and "from line 5 on" in result.skipped[0]


def test_a_name_is_differentiated_as_the_formula_that_it_stands_for(reviewed):
    text = r"$$T = \frac{aK}{Q} + \frac{hQ}{2}$$ $$\frac{dT}{dQ} = %s\frac{aK}{Q^2} + \frac{h}{2}$$"
    assert [reviewed(text % sign).displays[1].status for sign in ("-", "")] == ["holds", "error"]


def test_only_definitions_are_taken_from_a_file_of_macros(reviewed, write):
    macros = write("macros.Rmd", r"\newcommand{\twice}[1]{2 #1} $$1 + 1 = 3$$")
    assert statuses(reviewed(r"$$x + x = \twice{x}$$", macros=[macros])) == "holds"


def test_imports_are_read_and_what_is_missing_is_reported(reviewed, write):
    write("parts/one.tex", r"\input{two}")
    write("parts/two.tex", "\n$$x + x = 2x$$")
    result = reviewed(r"\import{parts/}{one} \input{absent}")
    assert [(Path(x.file).name, x.line, x.status) for x in result.displays] == [("two.tex", 2, "holds")]
    assert result.skipped[0].startswith("absent")


def test_prose_in_a_legacy_encoding_is_passed_over(tmp_path):
    (tmp_path / "paper.tex").write_bytes("系统的可靠度 誠 $$x + x = 2x$$ 维修".encode("gbk"))
    assert statuses(symrep.review(tmp_path / "paper.tex")) == "holds"


TABLE = r"""$$C(N) = \frac{R + cN^2}{N}$$ Take $R = 12$.
\begin{tabular}{ccc} & \multicolumn{2}{c}{$C(N)$} \\ $N$ & $c = 1$ & $c = 2$ \\
1 & 13.0 & 14.0 \\ 2 & 8.0 & %s \\ 3 & 7.0 & 10.0 \end{tabular}"""


def test_a_table_with_two_rows_of_headings_is_recomputed(reviewed):
    assert [x.status for x in reviewed(TABLE % "10.0").tables] == ["holds"]
    (wrong,) = reviewed(TABLE % "11.0").errors
    assert wrong.line == 2 and "1 of the table's 6 cells" in wrong.reason and "not 11.0" in wrong.reason


def test_a_table_that_nothing_fits_is_only_queried(reviewed):
    assert [x.status for x in reviewed((TABLE % "10.0").replace("12", "50")).tables] == ["query"]
    assert "no value for R" in reviewed((TABLE % "10.0").replace("$R = 12$", "")).tables[0].reason


@pytest.mark.parametrize(
    "text",
    [
        "$$" + "(" * 3000 + "x" + ")" * 3000 + " = x$$",
        "$$" + r"\frac{1}{" * 500 + "x" + "}" * 500 + " = y + 1$$",
        "$$x" + "^x" * 2000 + " = 2x$$",
        "$$" + "x + " * 60_000 + "x = 2x$$",
        r"$$9^{9^{9^9}} + 1 = 2$$",
        r"$$\sum_{k=1}^{10^{30}} k = 3$$",
        r"\begin{align} x + 1 = \frac{1",
        r"$$\int_ = ^ \sum \left( \end{cases} \begin{cases} & \end{cases}$$",
    ],
    ids=lambda text: re.sub(r"\W", "", text[:20]),
)
def test_a_malformed_or_huge_display_gets_a_reason(reviewed, text):
    (display,) = reviewed(text).displays
    assert display.status in ("unchecked", "condition", "defines") and "Error" not in display.reason
