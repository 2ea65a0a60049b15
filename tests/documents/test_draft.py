import os
import re
import tomllib
from pathlib import Path
from random import Random

import pytest

from symrep import draft, review
from symrep.files.loader import load
from symrep.formula.errors import InputError
from symrep.prover.decide import decide

FORMULAS = tomllib.loads((Path(__file__).parents[1] / "formula" / "paper_formulas.toml").read_text("utf-8"))
TEX = r"""\documentclass{article}
\newcommand{\cost}[1][N]{\mathcal{C}(#1)}
\newcommand\geo[2]{\sum_{n=1}^{#2} \frac{1}{#1^{n-1}}}
\def\be{\begin{equation}} \def\ee{\end{equation}}
\numberwithin{equation}{section}
\title{A \emph{small} model\thanks{none}}
\begin{document}
\section{One} It costs \$5, or 10\%. % $$ x = 1 $$
\be \cost = \frac{E(X_1)}{\text{length}} = \frac{K}{W(N)}, \label{cost} \ee
where $K = R + c\tau$ and
\[ W(N) = \lambda \geo{a}{N} + \tau. \]
\section{Two} If $a > 1$ then
\begin{align}
  W(N+1) - W(N) &= \lambda \geo{a}{N+1} - \lambda \geo{a}{N} \nonumber \\
                &= \lambda a^{-N} \\
  W(1) &= \lambda \tag{$*$}
\end{align}
\begin{subequations}\begin{gather} W(2) > \tau \\ W(N) > 0 \end{gather}\end{subequations}
Take $R = 7$, $c = 0.5$, $\tau = 2$, $\lambda = 2$ and $a = 2$.
\begin{tabular}{cc|cc} \hline $N$ & $\cost$ & $N$ & $\cost$ \\ \hline
1 & 2.00 & 3 & \textbf{1.45} \\ 2 & $1.60$ & & \\ \hline \end{tabular}
\end{document}
$$ y = 2 $$
"""


def drafted(folder, text, name="paper.md"):
    (folder / name).write_text(text, encoding="utf-8")
    result = draft(folder / name, folder / "draft.toml", force=True)
    return tomllib.loads(result.text), load(folder / "draft.toml"), result.text


def verdicts(derivation, *ids):
    return [decide(claim.problem, 20).status for id in ids for claim in derivation.claims if claim.id == id]


def test_a_latex_paper_with_macros_numbers_and_a_table(tmp_path):
    data, derivation, text = drafted(tmp_path, TEX, "paper.tex")
    assert data["title"] == "A small model"
    assert data["define"]["W(N)"] == "lambda*Sum(1/a^(n - 1), (n, 1, N)) + tau"
    assert data["define"]["Ccal(N)"] == "K/W(N)" and data["define"]["K"] == "R + c*tau"
    assert data["symbols"]["N"] == "integer >= 1" and 'a = "real > 0"  # guess' in text
    assert [(x["id"], x["where"]) for x in data["claim"][:2]] == [
        ("eq-2.1", "(2.1), line 14"),
        ("eq-2.1-2", "(2.1), line 15"),
    ]
    assert data["claim"][0]["statement"].startswith("W(N + 1) - W(N) = ")
    assert data["claim"][0]["assume"] == ["a > 1"]
    assert verdicts(derivation, "eq-2.1", "eq-2.1-2") == ["proved", "proved"]
    assert "Not checked, (1.1), line 9" in text
    assert data["table"][0]["rows"] == [["1", "2.00"], ["2", "1.60"], ["3", "1.45"]]
    assert data["table"][0]["values"] == {"R": "7", "c": "0.5", "tau": "2", "lambda": "2", "a": "2"}


def displays(author):
    paper = next(paper for paper in FORMULAS["paper"] if paper["source"].startswith(author))
    return "\n\n".join(f"$${formula['latex']}$$" for formula in paper["formula"])


def test_lams_differences_are_proved_from_his_displays(tmp_path):
    _, derivation, _ = drafted(tmp_path, displays("Lam") + r" where $h(N) = \lambda b^N + \mu a^N$")
    found = [decide(claim.problem, 20).status for claim in derivation.claims]
    assert len(found) >= 2 and set(found) <= {"proved", "conditional"}


def test_sutha_and_sridhars_missing_power_is_refuted(tmp_path):
    difference = r"""$$C(N+1) - C(N) = \frac{\left[(c+r)\mu \left(\sum_{k=1}^N \lambda_k - N^\alpha
        \lambda_{N+1} \left(\sum_{k=1}^{N-1} \frac{1}{k^\alpha} \right) + \tau \right)
        - (R+r\tau)(N^\alpha \lambda_{N+1} + \mu) \right]}{h(N)h(N+1)} \quad (10)$$"""
    _, derivation, _ = drafted(tmp_path, displays("Sutha") + "\n\n" + difference)
    assert verdicts(derivation, "eq-10") == ["refuted"]


@pytest.mark.parametrize(
    "paper", sorted(Path(__file__).with_name("papers").glob("*.*")), ids=lambda x: x.stem
)
def test_check_refutes_in_a_draft_just_what_review_calls_an_error(paper, tmp_path):
    draft(paper, tmp_path / "draft.toml")
    claims = load(tmp_path / "draft.toml").claims
    refuted = [claim for claim in claims if decide(claim.problem, 3, quick=True).status == "refuted"]
    assert len(refuted) == sum(x.status == "error" for own in review(paper).displays for x in own.links)


def test_markdown_continues_chains_and_takes_numbers_from_the_next_line(tmp_path):
    text = "`$$a$$`\n\n$$(x + 1)^2$$\n$$= x^2 + 2x$$\n$$+ 1$$\n(7)\n\n"
    text += "| n | S(n) |\n|--|--|\n| 1 | 1.0 |\n| 2 | 3.0 |\n"
    data, _, text = drafted(tmp_path, text)
    assert data["claim"] == [{"id": "eq-7", "where": "(7), line 4", "statement": "(x + 1)^2 = x^2 + 2*x + 1"}]
    assert "table" not in data and "# 2 | 3.0" in text


def test_one_letter_for_a_symbol_and_for_a_function_gets_a_name_for_each(tmp_path):
    _, derivation, _ = drafted(tmp_path, r"$$C(N) = C/N$$ so $$C(N) - C(2N) = \frac{C}{2N}$$")
    assert len(derivation.theory.definitions) == 1 and verdicts(derivation, "line-1") == ["proved"]


def test_definitions_in_the_text_are_followed(tmp_path):
    text = r"""$$S_n = \sum_{i=1}^n x_i$$ so $$W(N+1) - W(N) = K x_{N+1}$$
        where $W(m) = K S_m + L$, with $L = 2K$."""
    data, derivation, _ = drafted(tmp_path, text)
    assert data["define"]["S_(n)"] == "Sum(x_(i), (i, 1, n))"
    assert verdicts(derivation, "line-1") == ["proved"]


def test_an_abbreviation_varies_with_the_variable_that_it_hides(tmp_path):
    text = r"$$C(N) = N L^2$$ where $L = \sum_{k=1}^N 1$, so $$C(N+1) = (N+1)^3$$"
    text += r"\begin{tabular}{c|cc} $N$ & 1 & 2 \\ $C(N)$ & 1.0 & 8.0 \end{tabular}"
    data, derivation, _ = drafted(tmp_path, text)
    assert data["define"].items() >= {"C(N)": "N*L(N)^2", "L(N)": "Sum(1, (k, 1, N))"}.items()
    assert verdicts(derivation, "line-1") == ["proved"]
    assert data["table"][0]["rows"] == [["1", "1.0"], ["2", "8.0"]]


def test_included_files_are_read_from_the_papers_folder_only(tmp_path):
    (tmp_path / "paper").mkdir()
    (tmp_path / "outside.tex").write_text("$$z + z = 2z$$")
    (tmp_path / "paper" / "part.tex").write_text("\n$$x + x = 2x$$ \\input{part}")
    data, _, text = drafted(tmp_path / "paper", r"\input{part} \input{../outside}", "main.tex")
    assert [claim["where"] for claim in data["claim"]] == ["line 2 of part.tex"]
    assert "../outside" in text


def test_nothing_is_overwritten_without_force(tmp_path):
    paper, output = tmp_path / "paper.md", tmp_path / "out.toml"
    paper.write_text("$$x + x = 2x$$")
    output.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        draft(paper, output)
    with pytest.raises(InputError, match="the paper itself"):
        draft(paper, paper, force=True)
    assert (paper.read_text(), output.read_text()) == ("$$x + x = 2x$$", "mine")
    assert draft(paper, output, force=True).text == output.read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Only words.", "no displayed formula"),
        (r"\newcommand{\a}{x" * 30, "never closed"),
        (r"\def\d#1{#1#1#1#1#1#1#1#1}" + r"\d{" * 20 + "x" + "}" * 20, "expands too far"),
    ],
)
def test_a_paper_that_cannot_be_drafted_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        drafted(tmp_path, text, "paper.tex")


def test_the_draft_of_a_damaged_paper_still_loads(tmp_path):
    random = Random(0)
    tokens = re.findall(r"\\?[A-Za-z]+|.", TEX, re.DOTALL)
    loaded = 0
    for _ in range(int(os.environ.get("SYMREP_EXAMPLES", "12"))):
        damaged = list(tokens)
        for _ in range(4):
            damaged[random.randrange(len(tokens))] = random.choice(tokens)
        (tmp_path / "paper.tex").write_text("".join(damaged), encoding="utf-8")
        try:
            draft(tmp_path / "paper.tex", tmp_path / "draft.toml", force=True)
        except InputError:
            continue
        loaded += load(tmp_path / "draft.toml").path.exists()
    assert loaded > 6
