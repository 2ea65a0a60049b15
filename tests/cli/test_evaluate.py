import csv
import io
import subprocess

import pytest

from symrep.cli.output import terminal as printing

FILE = """format = 1
title = "t"
assume = ["a <= 1"]
[symbols]
N = "integer >= 1"
T = "real > 0"
a = "real > 0"
c_p = "real"
[define]
"G(N)" = "Sum(a^k, (k, 1, N))"
"C(N)" = "N + c_p/N"
[values.half]
a = "1/2"
"""


@pytest.fixture
def file(write):
    return write("f.toml", FILE)


def test_json(cli, file):
    run = cli("eval", file, "G(N)", "--set", "a=0.5", "--set", "N=1..2", "--digits", 3, "--json")
    assert run.json == {"rows": [{"at": {"N": "1"}, "value": "0.500"}, {"at": {"N": "2"}, "value": "0.750"}]}


def test_a_row_without_a_value_says_why(cli, file):
    row = cli("eval", file, "1/(N - 2)", "--set", "N=2", "--json").json["rows"][0]
    assert row == {"at": {"N": "2"}, "value": None, "status": "undefined", "reason": "division by zero"}


def test_the_terminal_table(cli, file):
    run = cli("eval", file, "G(N)", "--set", "half", "--set", "a=1/2, 2", "--set", "N=3, oo", "--digits", 3)
    assert [line.split(None, 3) for line in run.out.splitlines()] == [
        ["a", "N", "G(N)", "note"],
        ["0.5", "3", "0.875"],
        ["0.5", "oo", "1.00"],
        ["2", "3", "14.0"],
        ["2", "oo", "oo", "the limit is oo"],
    ]
    assert run.err == "warning: the assumption a <= 1 fails at a = 2\n"


def test_no_csv_cell_is_a_spreadsheet_formula(cli, file):
    run = cli("eval", file, "--set", "c_p=-1/3, -2, -oo", "--digits", 2, "--format", "csv", "--", "-1 + c_p")
    rows = [row[:2] for row in csv.reader(io.StringIO(run.out))]
    assert rows == [["c_p", "'-1 + c_p"], ["'-1/3", "-1.3"], ["-2", "-3.0"], ["'-oo", "'-oo"]]


def test_the_booktabs_table_compiles(cli, file, write, tex):
    out = file.with_name("t.tex")
    cli("eval", file, "1e-9/c_p", "--set", "c_p=0, 1/3, oo", "--digits", 2, "--format", "latex", "-o", out)
    assert r"$\frac{1}{3}$ & $3.0 \times 10^{-9}$ \\" in out.read_text() and r"\toprule" in out.read_text()
    main = write(
        "m.tex",
        r"\documentclass{article}\usepackage{amsmath,booktabs}\begin{document}\input{t}\end{document}",
    )
    subprocess.run(
        ["pdflatex", "-halt-on-error", main.name], cwd=main.parent, capture_output=True, check=True
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("eval", "G(N)", "--set", "N=1..9", "--set", "a=0.5, 0.9"),
        ("eval", "T/N", "--set", "T=0..2:0.1", "--set", "N=1..12"),
        ("optimize", "C(N)", "--over", "N", "--set", "c_p=12, 50"),
        ("optimize", "1/T", "--over", "T"),
        ("optimize", "(T - 2)^2 + N + 9/N", "--over", "T=0..5", "--over", "N=1..9"),
    ],
)
def test_plots(cli, file, arguments):
    assert cli(arguments[0], file, *arguments[1:], "--plot", file.with_name("p.svg")).code == 0
    assert "<svg" in file.with_name("p.svg").read_text()


def test_optimize(cli, file):
    found = cli("optimize", file, "C(N)", "--over", "N", "--set", "c_p=12", "--digits", 3, "--json").json
    assert (found["at"], found["value"], found["ties"]) == ({"N": "3"}, "7.00", [{"N": "4"}])
    assert found["scope"].startswith("proved global")
    run = cli(
        "optimize", file, "C(N)", "--over", "N=1..5", "--set", "c_p=4, 100", "--digits", 3, "--format", "csv"
    )
    assert [row[:3] for row in csv.reader(io.StringIO(run.out))][1:] == [
        ["4", "2", "4.00"],
        ["100", "5", "25.0"],
    ]


def test_a_progress_bar_appears_on_a_terminal_only(cli, file, monkeypatch):
    monkeypatch.setattr(printing, "_DELAY", -1)
    arguments = "eval", file, "G(N)", "--set", "half", "--set", "N=1..300"
    assert cli(*arguments).err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "computing" in cli(*arguments).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "N=1"], "no value is given for a; the file has sets of values, to give by name: half"),
        (["--set", "hlaf"], "did you mean 'half'"),
        (["--set", "G=1"], "only a symbol"),
        (["--set", "a=0,5"], "ambiguous"),
        (["--set", "N=2.5"], "is an integer"),
        (["--set", "N=1..3:0.5"], "is an integer"),
        (["--set", "N=5..1"], "empty"),
        (["--set", "N=1..5:0"], "empty"),
        (["--set", "N=1..oo"], "rational"),
        (["--set", "N=1.."], "expected a range"),
        (["--set", "N=1..10^12"], "limit"),
        (["--set", "half", "--set", "N=10^12"], "limit"),
        (["--set", "N=1..9000", "--set", "a=1..9000"], "limit"),
        (["--digits", "0"], "digits"),
        (["--digits", "10000000"], "digits"),
        (["--plot", "p.bmp"], ".pdf, .svg or .png"),
        (["--set", "half", "--set", "N=2", "--plot", "p.png"], "range of values"),
    ],
)
def test_bad_input(cli, file, arguments, words):
    run = cli("eval", file, "G(N)", *arguments)
    assert run.code == 2 and words in run.err
