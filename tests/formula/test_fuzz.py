"""Whatever is typed, the only error is `InputError`. SYMREP_EXAMPLES sets the length of the run."""

import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrep.formula.errors import InputError
from symrep.formula.latex import to_latex
from symrep.formula.theory import Theory, read

EXAMPLES = int(os.environ.get("SYMREP_EXAMPLES", "120"))
THEORY = Theory().declare(
    dict.fromkeys("Nkn", "integer >= 1") | dict.fromkeys(["R'", "mu", "tau", "lambda", *"abcprRTt"], "real"),
    {"x(k)": "real", "u(T)": "real", "F(k, T)": "real", "lambda_(k)": "real"},
    {"h(N)": "a^N", "C(N)": "h(N)", "K": "2"},
)
_LATEX = r"""
    a b N k T t x u F h C K e d R 1 2 0.5 10 ( ) [ ] { } { } \{ \} | ^ _ ^ _ ' * / + - = < ! , . : & \\ \quad
    \frac \sqrt \binom \over \sum \prod \int \lim \to \infty \left \right \Big \mathrm \mathrm{d} \bar \rm
    \mathcal \ln \exp \min \lambda \mu \le \ne \iff \implies \neg \forall \exists \dots \times \prime \partial
    \sum_{k=1}^N \prod_{k=1}^N \int_0^T dt \lim_{N\to\infty} \frac{d}{dT} \Big|_{T=0} x_k u'(T) \tag{1} \text
    \text{for} \text{if} \text{converges} \begin{aligned} \end{aligned} \begin{bmatrix} \end{bmatrix} \begin
    \end \substack \atop \lfloor \rfloor (=,<) k=1,\dots,N \min\{N: \operatorname{H} % $ λ ² ≤ \
"""
PHRASES = ("for all", "is least at", "is greatest at", "is nondecreasing in", "as")
LATEX = _LATEX.split() + [rf"\text{{ {phrase} }}" for phrase in PHRASES]
_PLAIN = """
    a b N k T x u F h K 1 2 0.5 1e3 9e99 ( ( ) ) , , + - * / ^ ** = < <= != => <=> and or not oo pi _n1 ' $
    Sum( Product( Integral( Limit( diff( Subs( exp( Min( factorial( forall( first( minimum( increasing(
    maximum(
    converges( _all( (k,1,N) x(k) $a^2$ λ ≤ ² ₁ ½
"""
PLAIN = _PLAIN.split()
PAPERS = tomllib.loads(Path(__file__).with_name("paper_formulas.toml").read_text(encoding="utf-8"))["paper"]


def attempt(text):
    try:
        node = read(text, THEORY.scope)
    except InputError as error:
        assert str(error)
        assert error.position is None or 0 <= error.position <= len(text)
    else:
        assert read(str(node), THEORY.scope) is node
        latex = to_latex(node, THEORY)
        assert to_latex(read(f"${latex}$", THEORY.scope), THEORY) == latex
        with suppress(InputError):
            THEORY.expand(node)


@pytest.mark.parametrize(("tokens", "form"), [(LATEX, "${}$"), (PLAIN, "{}")], ids=["latex", "plain"])
def test_random_tokens(tokens, form):
    random = Random(1)
    for _ in range(EXAMPLES * 40):
        attempt(form.format(random.choice(["", " "]).join(random.choices(tokens, k=random.randint(1, 7)))))


@pytest.mark.parametrize(
    ("key", "tokens", "form"), [("latex", LATEX, "${}$"), ("plain", PLAIN, "{}")], ids=["latex", "plain"]
)
def test_damaged_formulas(key, tokens, form):
    random = Random(2)
    texts = [formula[key] for paper in PAPERS for formula in paper["formula"] if len(formula[key]) < 250]
    texts = [re.sub(r"(?<![A-Za-z\\])[ABDfg](?:_0)?\(", "h(", text) for text in texts]
    for _ in range(EXAMPLES * 8):
        parts = re.findall(r"\\?[A-Za-z]+|.", random.choice(texts), re.DOTALL)
        for _ in range(random.randint(1, 2)):
            at = random.randrange(len(parts))
            parts[at : at + random.randint(0, 1)] = random.choices(tokens, k=random.randint(0, 1))
        attempt(form.format("".join(parts)))


@settings(max_examples=EXAMPLES, deadline=None, derandomize=True, database=None)
@given(st.text(max_size=12))
def test_any_characters(text):
    attempt(text)
    attempt(f"${text}$")
    for tables in ({text: "real"}, {f"${text}$": "real"}, {"z": text}):
        with suppress(InputError):
            assert Theory().declare(tables).symbols
