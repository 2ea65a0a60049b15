import pytest

from symrep.formula.errors import InputError
from symrep.formula.theory import Theory, read

REALS = ["a", "b", "c", "p", "r", "R", "R'", "T", "t", "x", "mu", "lambda", "c_fr", "c_p", "cost", "Fbar"]
THEORY = Theory().declare(
    dict.fromkeys(["N", "k", "N_star"], "integer >= 1") | dict.fromkeys(REALS, "real > 0"),
    {"y(k)": "real", "u(T)": "real", "lambda_(k)": "real", "F(k, T)": "real"},
    {"h(N)": "a^N", "C(N)": "N", "C_1(N)": "2*N", "K": "2*a"},
)

READINGS = {
    r"\mu(1-p)": "mu*(1 - p)",
    r"h(N+1)": "h(N + 1)",
    r"K(N+1)": "K*(N + 1)",
    r"h\left(N+1\right)^2 h^2(N)": "h(N + 1)^2*h(N)^2",
    r"y_{N+1} y_k^2 y^2_k y(k)": "y(N + 1)*y(k)^2*y(k)^2*y(k)",
    r"\lambda_{N+1} \lambda (1-p) \lambda_k (1-p)": "lambda_(N + 1)*lambda*(1 - p)*lambda_(k)*(1 - p)",
    r"F_{N-1}(T) F(k, T) F_{k,T+1}": "F(N - 1, T)*F(k, T)*F(k, T + 1)",
    r"c_{fr} c_{\mathrm{fr}} c_\text{fr} c_{\rm fr} c_pr": "c_fr*c_fr*c_fr*c_fr*c_p*r",
    r"R' + R^{\prime} + R + r + R'^2 + {R'}^2": "R' + R' + R + r + R'^2 + R'^2",
    r"N^* + N^{\ast}": "N_star + N_star",
    r"C_1(N) + C_{N+1}": "C_1(N) + C(N + 1)",
    r"\mathscr{C}(N) \bar F \mathit{cost} \, cost": "C(N)*Fbar*cost*cost",
    r"e^{-ax} + \mathrm{e}^x + e + \exp\{x\}": "exp(-a*x) + exp(x) + exp(1) + exp(x)",
    r"\ln x + \log(ab) + \ln^2 x + \log_2 a": "log(x) + log(a*b) + log(x)^2 + log(a)/log(2)",
    r"\frac12 + \dfrac ab + \tfrac{1}{b} + \cfrac{1}{x} + {a \over b}": "1/2 + a/b + 1/b + 1/x + a/b",
    r"ab/c + a/b \cdot c + a/b/c + a \times -b": "a*b/c + a/b*c + a/b/c + a*(-b)",
    r"\sqrt x + \sqrt[3]{a}": "sqrt(x) + a^(1/3)",
    r"\binom Nk + {N \choose k}": "binomial(N, k) + binomial(N, k)",
    r"2N! + (N-1)!": "2*factorial(N) + factorial(N - 1)",
    r"||a|-b| + a|b| + \left|x\right| + \lfloor x \rfloor": "Abs(Abs(a) - b) + a*Abs(b) + Abs(x) + floor(x)",
    r"\Big(a+b\Big)\bigl[c\bigr]\left\{x\right\}\,\;\!~p": "(a + b)*c*x*p",
    r"1.5 \times 10^{-6}": "1.5e-6",
    r"\sum\limits^N_{n=1} a^n b + c": "Sum(a^n*b, (n, 1, N)) + c",
    r"\sum_{n=1}^N a^n \sum_{n=1}^N b^n": "Sum(a^n, (n, 1, N))*Sum(b^n, (n, 1, N))",
    r"\sum_{n=1}^N a^n \sum_{j=1}^n b^j": "Sum(a^n*Sum(b^j, (j, 1, n)), (n, 1, N))",
    r"\sum_{n=1}^N \sum_{j=1}^N b^j": "Sum(Sum(b^j, (j, 1, N)), (n, 1, N))",
    r"\prod_{n=1}^N y_n \prod_{n=1}^k a": "Product(y(n), (n, 1, N))*Product(a, (n, 1, k))",
    r"\sum_{0 \le n < N} a^n + \sum_{n \ge 1} b^n": "Sum(a^n, (n, 0, N - 1)) + Sum(b^n, (n, 1, oo))",
    r"\sum_{\substack{j=1 \\ j \ne k}}^N j": "Sum(j, (j, 1, Min(N, k - 1))) + Sum(j, (j, Max(1, k + 1), N))",
    r"\prod_{n=1}^N y_n \Big/ \prod_{n=1}^k a": "Product(y(n), (n, 1, N))/Product(a, (n, 1, k))",
    r"1/\sum_{n=1}^N a^n": "1/Sum(a^n, (n, 1, N))",
    r"\int_0^T e^{-s} \mathrm{d}s + 1": "Integral(exp(-s), (s, 0, T)) + 1",
    r"\int_0^T a + t \,{\rm d}t": "Integral(a + t, (t, 0, T))",
    r"\int_0^T \int_0^t s\,ds\,\mathrm{dt}": "Integral(Integral(s, (s, 0, t)), (t, 0, T))",
    r"\int_1^T \frac{dt}{t}": "Integral(1/t, (t, 1, T))",
    r"\int_0^T t\,dF_N(t)": "Integral(t*diff(F(N, t), t), (t, 0, T))",
    r"u'(T) + u''(t) + u'(0)": "diff(u(T), T) + diff(u(t), t, 2) + Subs(diff(u(T), T), T, 0)",
    r"\frac{d}{dT} u(T) + \frac{\partial^2 u(T)}{\partial T^2}": "diff(u(T), T) + diff(u(T), T, 2)",
    r"\lim_{N\to\infty} C(N) = \infty": "Limit(C(N), N, oo) = oo",
    r"0 < a \leqslant b \neq 1, c > 0.": "0 < a <= b != 1 and c > 0",
    r"a^N \ge 1 \quad \text{if } a \ge 1": "a >= 1 => a^N >= 1",
    r"y_i \le 1, \quad i = 1, 2, \ldots, k": "forall(y(i) <= 1, (i, 1, k))",
    r"a^N \ge 1, \quad (a \ge 1).": "a >= 1 => a^N >= 1",
    r"y_i \le 1 \qquad (i = 1, \dots, k)": "forall(y(i) <= 1, (i, 1, k))",
    r"\forall k : y_k > 0": "forall(y(k) > 0, k)",
    r"\begin{aligned} a &= b + \\ &\quad + c \tag{3} \\[2pt] &= x \end{aligned}\label{a}": "a = b + c = x",
    r"\begin{split} a &= \left( b \right. \\ & \left. - c \right) \end{split} \quad (2.1)": "a = b - c",
    r"\begin{aligned} a &= b \\ -c &= x \end{aligned}": "a = b and -c = x",
    "a + % a comment\n b": "a + b",
    "λ_k ≤ μ·x² − 1": "lambda_(k) <= mu*x^2 - 1",
}


@pytest.mark.parametrize("latex", READINGS)
def test_latex_is_read_as_a_mathematician_would(latex):
    assert read(f"${latex}$", THEORY.scope) is read(READINGS[latex], THEORY.scope)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"nondecreasing($\frac{a}{N}$, N)", "nondecreasing(a/N, N)"),
        (r"Sum($a^j$, (j, 1, N)) = $a + b$*c", "Sum(a^j, (j, 1, N)) = (a + b)*c"),
        (r"$a > 1$ => $$a^N > 1$$ and \(b > 0\)", "a > 1 => a^N > 1 and b > 0"),
    ],
)
def test_latex_stands_inside_plain_text(text, plain):
    assert read(text, THEORY.scope) is read(plain, THEORY.scope)


def test_a_declared_name_wins():
    theory = THEORY.declare({"e": "real", "d": "real", "pi": "real"})
    assert (
        str(theory.formula(r"$e^x \mathrm{e}^x \int_0^1 d t \mathrm{d}t$"))
        == "e^x*exp(x)*Integral(d*t, (t, 0, 1))"
    )
    assert theory.formula(r"$\pi$") is theory.scope.symbols["pi"]


def test_keys_and_definitions_may_be_latex():
    theory = Theory().declare(
        {r"$\lambda_1$": "real", "k": "integer"},
        {"$x_k$": "real"},
        {r"$\mathcal{C}(j)$": r"$\lambda_1 x_{j+1}$"},
    )
    assert theory.tables()["define"] == {"Ccal(j)": "lambda_1*x_(j + 1)"}


@pytest.mark.parametrize(
    ("latex", "readings"),
    [
        (r"a/bc", ["a/(b c)", "(a/b) c"]),
        (r"1/2x", ["1/(2 x)", "(1/2) x"]),
        (r"\mu/b^N(1-p)", [r"(\mu/b^N) (1 - p)"]),
        (r"x^23", ["^{23}", "^{2} 3"]),
        (r"2\frac{1}{3}", [r"2 + \frac{1}{3}", r"2 \cdot \frac{1}{3}"]),
        (r"1\,000", ["1000"]),
        (r"1e-6", [r"1 \times 10^{-6}"]),
        (r"\sum_{k=1}^N a^k + b^k", [r"(a^k + b^k)", r"a^k) + b^k"]),
        (r"\prod_{k=1}^N y_k b", ["Product(y(k)*b, (k, 1, N))", "Product(y(k), (k, 1, N))*b"]),
        (r"\prod_{k=1}^N y_k / b", ["Product(y(k), (k, 1, N))/b"]),
        (r"1/\sum_{k=1}^N y_k \cdot b", ["Sum(y(k), (k, 1, N))*b"]),
        (r"\sum_{p=1}^N c_p", ["constant c_p", "c(p)"]),
        (r"\ln 2x", [r"\ln(2 x)", r"\ln(2) x"]),
        (r"{a+b}^2", ["(a + b)"]),
        (r"c{a+b}", ["(a + b)"]),
        (r"h^{-1}(N)", ["inverse"]),
        (r"N!!", ["double factorial"]),
        (r"a != b", [r"\ne", "factorial"]),
        (r"a \pm b", ["+ or -"]),
        (r"C_2(N)", ["C_2", "C(2)"]),
        (r"\frac{d}{dT} u(T) T", ["diff(u(T)*T, T)", "diff(u(T), T)*T"]),
        (r"a^N \ge 1, a \ge 1", [r"\text{ and }", r"\text{ if }"]),
        (r"a + b \\ c + x", ["product"]),
        (r"\left(\begin{array}{c} N \\ k \end{array}\right)", ["separate entries"]),
        (r"a = b \text{ if } p > 0 \\ c = x", ["one line"]),
        (r"a = b \\ -c = x", ["new statement"]),
        (r"C(N) \text{ is increasing in } N", ["strictly increasing", "nondecreasing"]),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_readings(latex, readings):
    with pytest.raises(InputError, match="ambiguous") as caught:
        read(f"${latex}$", THEORY.scope)
    assert all(reading in caught.value.message for reading in readings)


@pytest.mark.parametrize(
    ("symbols", "latex"),
    [({"y_1": "real"}, "y_1"), ({"ab": "real"}, "ab"), ({"d": "real"}, r"\frac{da}{dx}")],
)
def test_declarations_can_make_a_formula_ambiguous(symbols, latex):
    with pytest.raises(InputError, match="ambiguous"):
        THEORY.declare(symbols).formula(f"${latex}$")


@pytest.mark.parametrize(
    ("text", "message", "at"),
    [
        (r"$a + \lamda$", r"did you mean '\lambda'", r"\lamda"),
        (r"$a + r'$", "'r'' is not declared", "r'"),
        (r"$a + c_{rf}$", "'c_rf' is not declared", "c_{rf}"),
        (r"$a + x_{N+1}$", "not a declared sequence", "x_"),
        (r"$a + \left( b$", "never closed", r"\left"),
        (r"$(a + b]$", "')' is expected", "]"),
        (r"$a + b) + c$", "nothing is open", ")"),
        (r"$a + 5% + b$", "comment", "%"),
        (r"$a + b + $", "missing", "+ $"),
        (r"$a + \dots + b$", "dots", r"\dots"),
        (r"$a \approx b$", r"\approx", r"\approx"),
        (r"$a \text{ plus some } b$", "words", r"\text"),
        (r"$\sum_k a$", "both limits", r"\sum"),
        (r"$1 + \int_0^1 x$", "no differential", r"\int"),
        (r"$a + h$", "takes 1 argument", "h$"),
        (r"$C(N) - \mathcal{C}(N)$", "would both be 'C'", r"\mathcal"),
        (r"$a + b", "$ on each side", "$"),
        (r"λ ≤ $μ² + ν$", "'nu' is not declared", "ν"),
    ],
)
def test_nothing_is_cut_short(text, message, at):
    with pytest.raises(InputError) as caught:
        read(text, THEORY.scope)
    assert message in caught.value.message
    assert (caught.value.text, caught.value.position) == (text, text.index(at))
