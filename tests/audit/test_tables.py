import pickle
from pathlib import Path

import pytest

from symrep.audit.tables.verdict import check_table
from symrep.files.loader import load
from symrep.files.schema import TableSpec
from symrep.files.tables import load_table
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.kernel.verify import verify

ACCEPTANCE = Path(__file__).parents[1] / "acceptance"
THEORY = Theory().declare(
    {"N": "integer >= 1", "T": "real > 0", "a": "real > 0", "b": "real"},
    define={"G(N)": "Sum(a^k, (k, 1, N))", "C(N)": "N + a/N"},
)

# Zhang and Wang, "An extended replacement policy for a deteriorating system with multi-failure modes".
COSTS = """16.0870 -23.9646 -34.4452 -38.6624 -40.5301 -41.2674 -41.3786 -41.1105 -40.5987 -39.9240 -39.1379
-38.2750 -37.3592 -36.4078 -35.4335 -34.4460 -33.4528 -32.4595 -31.4708 -30.4902 -29.5205 -28.5640 -27.6225
-26.6973 -25.7896 -24.9001 -24.0295 -23.1781 -22.3462 -21.5339 -20.7413 -19.9683 -19.2146 -18.4802 -17.7647
-17.0679 -16.3893 -15.7287 -15.0856 -14.4596"""
OPTIMA = """1.02 1.01 9 -46.2339 0.99 0.97 8 -43.0953
1.03 1.02 8 -45.1335 0.98 0.96 8 -42.4548
1.05 1.04 7 -43.1261 0.97 0.95 7 -41.9241
1.08 1.05 7 -41.3786 0.96 0.94 7 -41.3786
1.09 1.07 6 -40.1379 0.95 0.93 6 -40.8436
1.12 1.09 6 -38.3400 0.92 0.90 6 -39.5002
1.14 1.12 6 -36.6022 0.88 0.88 5 -38.3215
1.18 1.16 5 -34.2973 0.85 0.84 5 -37.0583
1.20 1.20 5 -32.6943 0.80 0.79 4 -35.5000
1.30 1.25 4 -29.1721 0.75 0.73 4 -34.0620
1.35 1.30 4 -27.2885 0.72 0.70 4 -33.1905"""
# Sutha and Sridhar, "Univariate extreme shock maintenance model under alpha series process".
SUTHA = """1 62.71378243 0.02862918
2 28.94257705 0.07507138
3 17.25365310 0.13569171
4 11.59934997 0.20654302
5 8.42880843 0.28411102
6 6.50549464 0.36552940
7 5.28622768 0.44859551
8 4.49555734 0.53169253
9 3.97953895 0.61368059
10 3.64595261 0.69378903
11 3.43664941 0.77152329
12 3.31351515 0.84659007
13 3.25081222 0.91883968
14 3.23075356 1.00012229
15 3.24082219 1.05475939
16 3.27208457 1.11851447
17 3.31809507 1.17958295
18 3.37416518 1.23807733"""


def checked(theory=THEORY, assume=(), folder=Path(), **keys):
    table = load_table(TableSpec(id="t", **keys), theory, tuple(map(theory.statement, assume)), folder)
    return pickle.loads(pickle.dumps(check_table(pickle.loads(pickle.dumps(table)), 30)))


def statuses(result):
    return [cell.status for cell in result.cells]


def paper(name):
    derivation = load(ACCEPTANCE / f"{name}.toml")
    return derivation.theory, {str(symbol): str(value) for symbol, value in derivation.tables[0].values}


def test_zhang_and_wangs_forty_costs():
    theory, values = paper("zhang-wang")
    rows = [[str(n), cost] for n, cost in enumerate(COSTS.split(), 1)]
    result = checked(theory, values=values, columns=["N", "cost(N)"], rows=rows)
    assert len(result.cells) == 40 and "differs" not in statuses(result) and result.verdict.status == "proved"


def test_zhang_and_wangs_optima():
    theory, values = paper("zhang-wang")
    theory = theory.declare({"b_1": "real > 0", "b_2": "real > 0"})
    values |= {"A": "1/(0.49/a_1 + 0.49/a_2)", "B": "1/(0.49/b_1 + 0.49/b_2)"}
    lines = [line.split() for line in OPTIMA.splitlines()]
    rows = [[*x[:2], "0.96", "0.94", *x[2:4]] for x in lines] + [["1.08", "1.05", *x[4:]] for x in lines]
    columns = ["a_1", "a_2", "b_1", "b_2", "N", "cost(N)"]
    result = checked(
        theory, ["a_1 <= a_2"], values=values, minimize="cost(N)", over=["N"], columns=columns, rows=rows
    )
    assert statuses(result)[::2] == ["match"] * 22 and result.verdict.status == "proved"
    assert result.scopes == ("proved global",)
    (broken,) = result.broken
    assert str(broken) == "the assumption a_1 <= a_2 fails at a_1 = 1.02, a_2 = 1.01"
    assert broken.rows == tuple(row for row in range(22) if row != 8)


def test_sutha_and_sridhars_cost_column_follows_and_their_auxiliary_does_not():
    theory, values = paper("sutha-sridhar")
    rows = [line.split() for line in SUTHA.splitlines()]
    result = checked(theory, values=values, columns=["N", "C17(N)"], rows=[row[:2] for row in rows])
    assert set(statuses(result)) == {"match", "last-digit"} and result.verdict.status == "proved"
    for formula in ("B11(N)", "B18(N)"):
        result = checked(theory, values=values, columns=["N", formula], rows=[row[::2] for row in rows])
        assert statuses(result)[1:] == ["differs"] * 17 and result.verdict.status == "refuted"


@pytest.mark.parametrize(("last", "status"), [("0.88", "proved"), ("0.86", "refuted")])
def test_the_kernel_replays_the_verdict(last, status):
    verdict = checked(values={"a": "1/2"}, columns=["N", "G(N)"], rows=[["1", "0.5"], ["3", last]]).verdict
    assert verdict.status == verify(verdict.certificate).status == status and verdict.trusts == ("kernel",)


def test_what_the_kernel_cannot_replay_says_what_it_trusts():
    verdict = checked(printed={"Integral(exp(-t^2), (t, 0, oo))": "0.8862"}).verdict
    assert (verdict.status, verdict.certificate, verdict.trusts) == ("proved", None, ("ball arithmetic",))


def test_cells_with_blanks_and_columns_of_their_own():
    columns = ["N", "G(N)", {"formula": "G(N)", "values": {"a": "1/3"}}]
    rows = [["1", "0.67", "0.35"], ["2", "", "0.45"], ["oo", "2.0", "-"]]
    result = checked(values={"a": "2/3"}, columns=columns, rows=rows)
    assert statuses(result) == ["match", "differs", "last-digit", "match"]
    assert result.cells[1].as_json() == {
        "row": 1,
        "column": "G(N), a = 1/3",
        "at": {"N": "1", "a": "1/3"},
        "printed": "0.35",
        "value": "0.333333",
        "status": "differs",
    }
    assert (result.verdict.status, result.verdict.values) == ("refuted", {"a": "1/3", "N": "1"})


@pytest.mark.parametrize(
    ("formula", "printed", "status"),
    [
        ("a", "0.67", "match"),
        ("a*3/16", "0.12", "match"),
        ("a*3/16", "0.124", "differs"),
        ("exp(a)^2 - exp(2*a)", "0.000", "match"),
        ("1/(3*a - 2)", "5", "differs"),
        ("exp(exp(20))", "5", "differs"),
        ("Sum(1/k, (k, 1, oo))", "∞", "match"),
        ("Sum(1/k, (k, 1, oo))", "14.39", "differs"),
        ("a", "oo", "differs"),
        ("sqrt(2)^2", "3", "undecided"),
        ("cdf_geometric_weibull(2, 3, 1.1, 2, 2)", "0.9", "undecided"),
    ],
)
def test_single_numbers(formula, printed, status):
    result = checked(values={"a": "2/3"}, printed={formula: printed})
    assert statuses(result) == [status]
    assert result.verdict.status == {"match": "proved", "differs": "refuted"}.get(status, status)


def test_printed_optima():
    rows = [["12", "3", "7.0"], ["12", "4", "7.0"], ["12", "5", "7.4"], ["16", "oo", "8"]]
    result = checked(minimize="C(N)", over="N", columns=["a", "N", "C(N)"], rows=rows)
    assert statuses(result) == ["match"] * 4 + ["differs"] * 3 + ["match"]
    real = checked(values={"a": "2"}, maximize="-T - a/T", over=["T"], printed={"T": "1.414", "T^4": "4.0"})
    assert statuses(real) == ["match", "match"]
    endless = checked(minimize="1 + 1/N", over=["N"], printed={"N": "oo", "1 + 1/N": "1.00", "2 - 1/N": "2"})
    assert statuses(endless) == ["match"] * 3


def test_an_optimum_at_a_jump():
    cost = "(1 + 5*(T/1000)^2.5 + 0.2*floor(T/365))/T"
    local = checked(minimize=cost, over=["T"], printed={"T": "480.45", cost: "0.00416277"})
    assert statuses(local) == ["differs"] * 2 and local.verdict.status == "refuted"
    limit = checked(minimize=cost, over=["T"], printed={"T": "365", cost: "0.0038423", "floor(T/365)": "1"})
    assert statuses(limit) == ["match", "match", "undecided"] and "not reached" in limit.cells[0].note


@pytest.mark.parametrize(
    ("assumed", "printed", "status"),
    [
        ("T/(T + 2) >= 0.9", "18.0", "proved"),
        ("T/(T + 2) >= 0.9", "10.0", "refuted"),
        ("T < b", "10.0", "undecided"),
    ],
)
def test_a_printed_optimum_is_subject_to_the_assumptions(assumed, printed, status):
    result = checked(assume=[assumed], minimize="100/T + T", over=["T"], printed={"T": printed})
    assert result.verdict.status == status


def test_an_optimum_that_is_not_proved_proves_nothing():
    cost = "(N - 3)^2/N^2 - 2*exp(-(N - 1e9)^2)*Limit(1 + 1/T, T, oo)"
    assert statuses(checked(minimize=cost, over=["N"], printed={"N": "3"})) == ["undecided"]


def test_broken_assumptions_are_reported_and_change_no_verdict():
    keys = {"values": {"b": "2*a"}, "columns": ["a", "a + b"], "rows": [["1", "3"], ["-1", "-3"], ["3", "9"]]}
    result = checked(assume=["b < 5", "N > 2"], **keys)
    assert [(str(x.assumption), x.rows) for x in result.broken] == [("a > 0", (1,)), ("b < 5", (2,))]
    assert result.verdict.status == "proved"


def test_rows_from_a_csv_file(write):
    folder = write("t.csv", "N;G(N)\n1;0,50\n2;0,75\n").parent
    assert (
        statuses(checked(folder=folder, values={"a": "0.5"}, columns=["N", "G(N)"], file="t.csv"))
        == ["match"] * 2
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"columns": ["N", "G(N)"], "rows": [["1", "2"]]}, "no value is given for a"),
        ({"columns": ["N", "2*N"], "rows": [["1", "2"], ["1"]]}, "row 2: it has 1 cell"),
        ({"columns": ["N", "2*N"], "rows": [["1", "two"]]}, "row 1: 2\\*N: expected a printed number"),
        ({"columns": ["N", "2*N"], "rows": [["", "2"]]}, "cannot be blank"),
        ({"columns": ["N", "2*N"], "rows": []}, "no printed result"),
        ({"columns": ["N", "a"], "rows": [["1", "2"]]}, "no printed result"),
        ({"columns": ["N", "N", "2*N"], "rows": [["1", "1", "2"]]}, "input twice"),
        ({"columns": ["N", "2*N"], "rows": [], "file": "t.csv"}, "either 'rows' or 'file'"),
        ({"columns": ["N", "2*N"], "file": "absent.csv"}, "absent.csv"),
        ({"printed": {"a": "1"}, "values": {"aa": "1"}}, "did you mean 'a'"),
        ({"printed": {"a": "1"}, "values": {"a": "b", "b": "a"}}, "circular"),
        ({"printed": {"N": "1"}, "minimize": "C(N)"}, "both 'minimize'"),
        ({"printed": {"N": "1"}, "minimize": "N", "over": ["N=5..2"]}, "no allowed value"),
    ],
)
def test_bad_tables_are_refused_on_loading(keys, words):
    with pytest.raises(InputError, match=words):
        load_table(TableSpec(id="t", **keys), THEORY, (), Path())
