import runpy
import time
from itertools import count
from pathlib import Path

import pytest

from symrep.formula.errors import InputError
from symrep.numeric.evaluation.settings import read_span
from symrep.numeric.optima.search import search

RANDOM = runpy.run_path(str(Path(__file__).with_name("random_costs.py")))


@pytest.fixture
def best(theory):
    def find(formula, *over, **options):
        return search(theory.formula(formula), theory, {}, [read_span(x, theory) for x in over], **options)

    return find


def places(found):
    return [tuple(value.text for _, value in point) for point in (found.at, *found.ties)]


@pytest.mark.parametrize(
    ("formula", "over", "at", "value"),
    [
        ("(N - 7/2)^2", "N", ["3", "4"], "0.25000"),
        ("(N - 7/2 - 1e-60)^2", "N", ["4"], "0.25000"),
        ("N + 1e8/N", "N", ["10000"], "20000"),
        ("(N - 3)^2/N^2 - 2*exp(-(N - 900)^2)", "N", ["900"], "-1.0067"),
        ("(N - 3)^2/N^2 - 2*exp(-(N - 1e9)^2)", "N", ["1000000000"], "-1.0000"),
        ("1/N - exp(-(N - 20000)^2/1000)", "N", ["20000"], "-0.99995"),
        ("N + 1e18/N", "N", ["1000000000"], "2.0000e+9"),
        ("k^2 + 201*k", "k", ["-101", "-100"], "-10100"),
        ("1 + 1/Sum(exp(1.05^k), (k, 1, N))", "N", ["oo"], "1.0000"),
        ("1/harmonic(N)", "N", ["oo"], "0"),
        ("100 - log(N)", "N", ["oo"], "-oo"),
        ("1 - 1/N", "N", ["1"], "0"),
        ("T + 2/T", "T", ["1.4142"], "2.8284"),
        ("T*log(T)", "T", ["0.36788"], "-0.36788"),
        ("T + 1", "T", ["0"], "1.0000"),
        ("3 + exp(-T)", "T", ["oo"], "3.0000"),
        ("(x^2 - 1)^2", "x", ["-1", "1"], "0"),
        ("Abs(x - 1/3) + x^4", "x", ["0.33333"], "0.012346"),
        ("x^2 - 20*exp(-1e5*(x - 3.1234)^2)", "x", ["3.1234"], "-10.244"),
        ("1e50/T + T", "T", ["1" + "0" * 25], "2.0000e+25"),
        ("(T^2 - 2)^4", "T", ["1.4142"], "0"),
        ("x^4 - 4*x^3 + 6*x^2 - 4*x + 1", "x", ["1"], "0"),
        ("Sum(Abs(T - k^2), (k, 1, 5))", "T", ["9"], "36.000"),
        ("1/(x - 1/7)", "x", ["0.14286"], "-oo"),
    ],
)
def test_global_minima(best, formula, over, at, value):
    found = best(formula, over, digits=5)
    assert (places(found), found.value.text) == ([(x,) for x in at], value)
    assert found.proved and found.scope.startswith("proved global")


@pytest.mark.parametrize(
    ("formula", "over", "at", "value", "way"),
    [
        ("(1 + 5*(T/1000)^2.5 + 0.2*floor(T/365))/T", "T", "365", "0.0038423", "below"),
        ("(10 + floor(T)^2)/T", "T=0.5..10", "3", "4.6667", "below"),
        ("(9 + floor(T^2))/T", "T", "2.8284", "5.6569", "below"),
        ("T - 2*floor(-T)/T + 9*Min(floor(2/T), 1)", "T=1..3", "2.4495", "4.8990", ""),
        ("T + 9*floor(2/T)", "T", "2", "2.0000", "above"),
        ("T - 3*floor(T/2)", "T=1..3", "2", "-1.0000", ""),
        ("(10 + Sum(k^2, (k, 1, floor(T))))/T", "T=0..20", "3", "5.0000", "below"),
        ("(11 + Integral(floor(t), (t, 0, T)))/T", "T=0..20", "5", "4.2000", ""),
        ("sqrt(x^2 - 2) + 5/x", "x=0..5", "1.4142", "3.5355", ""),
        ("sqrt(x^2 - 2) + x", "x=0..5", "1.4142", "1.4142", ""),
    ],
)
def test_jumps_and_borders(best, formula, over, at, value, way):
    found = best(formula, over, digits=5)
    assert (places(found), found.value.text, found.certain) == ([(at,)], value, True)
    assert found.reached == (not way) and (not way or f"from {way}" in found.notes[0])


@pytest.mark.parametrize(
    ("formula", "over", "ends", "stretch"),
    [
        ("Max(1, Abs(T - 5))", "T=0..10", ["4", "6"], "4 and 6"),
        ("Max(1, 5 - T)", "T", ["4"], "4 and oo"),
        ("(Abs(x + 1) + Abs(x - 3))/4", "x", ["-1", "3"], "-1 and 3"),
        ("1 + Abs(floor(x) - 2)", "x", ["2"], "2 and 3"),
    ],
)
def test_a_level_stretch(best, formula, over, ends, stretch):
    found = best(formula, over)
    assert (places(found), found.value.exact, found.certain) == ([(x,) for x in ends], 1, True)
    assert found.notes[0].endswith(f"between {stretch}") and not found.settled


@pytest.mark.parametrize(
    ("formula", "over", "assumed", "at", "value", "reached"),
    [
        ("100/T + T", ["T"], "T/(T + 2) >= 0.9", ("18",), "23.556", True),
        ("100/T + T", ["T"], "not T/(T + 2) <= 0.9", ("18",), "23.556", False),
        ("100/T + T", ["T"], "T <= pi", ("3.1416",), "34.973", True),
        ("100/T + T", ["T"], "T^2 = 2 or T^3 = 5000", ("17.100",), "22.948", True),
        ("100/T + T", ["T"], "T > 5 => log(T - 5) >= 3", ("5",), "25.000", True),
        ("(T - 3)^2", ["T"], "T != 3", ("3",), "0", False),
        ("1/T", ["T"], "exp(-T/7) >= 0.94", ("0.43313",), "2.3088", True),
        ("100/N + N", ["N"], "N/(N + 2) >= 0.9", ("18",), "23.556", True),
        ("1/N", ["N"], "N^2 <= 1e9", ("31622",), "0.000031624", True),
        ("(N - 5000.25)^2", ["N"], "N != 5000", ("5001",), "0.56250", True),
        ("1/N", ["N"], "N^2 >= 1e9", ("oo",), "0", False),
        ("N + 2*M", ["N=1..30", "M=1..30"], "N*M >= 50", ("10", "5"), "20.000", True),
        ("100/T + T + N", ["T", "N=1..30"], "T*N >= 45", ("11.25", "4"), "24.139", True),
    ],
)
def test_assumptions_are_constraints(best, theory, formula, over, assumed, at, value, reached):
    found = best(formula, *over, assumptions=[theory.statement(assumed)], digits=5)
    assert (places(found), found.value.text, found.reached, found.certain) == ([at], value, reached, True)


def test_an_assumption_that_cannot_be_used_is_refused_by_name(best, theory):
    with pytest.raises(InputError, match="T < a restricts the optimum, but no value is given for a"):
        best("T + 1/T", "T", assumptions=[theory.statement("T < a")])
    with pytest.raises(InputError, match="only comparisons"):
        best("T + 1/T", "T", assumptions=[theory.statement("forall(N + T > 3, N)")])


def test_no_value_is_said_only_when_proved(best, theory):
    assert best("T", "T", assumptions=[theory.statement("T^2 + 1 < T")]).value.kind == "undefined"
    assert best("log(harmonic(N) - 99)", "N", seconds=1).value.kind == "unknown"


def test_the_cheapest_age_with_enough_availability(best, theory, encloses, mp):
    up = "Integral(exp(-(t/100)^2), (t, 0, T))"
    enough = theory.statement(f"{up}/({up} + 4) >= 0.94")
    found = best(f"(10 - 9*exp(-(T/100)^2))/{up}", "T", assumptions=[enough])
    mean = mp.mpf(4) * 94 / 6
    age = 100 * mp.erfinv(mean / (50 * mp.sqrt(mp.pi)))
    assert encloses(found.at[0][1], age) and found.proved
    assert encloses(found.value, (10 - 9 * mp.exp(-((age / 100) ** 2))) / mean)


@pytest.mark.parametrize(("shape", "extra", "at"), [("1.5", "0.1", "65989.13"), ("1.1", "1", "564278.9")])
def test_a_minimum_too_shallow_to_see_in_the_values(best, shape, extra, at):
    """There the survival is below 1e-200, so the hazard is (1 + 1/extra) over the mean life."""
    cost = f"(1 + {extra}*(1 - exp(-(T/1000)^{shape})))/Integral(exp(-(t/1000)^{shape}), (t, 0, T))"
    found = best(cost, "T", digits=7)
    assert places(found) == [(at,)] and found.proved


@pytest.mark.long
def test_discounted_age_replacement_with_a_falling_hazard(best):
    failures = "Integral(exp(-0.04*t)*0.9/50*(t/50)^(-0.1)*exp(-(t/50)^0.9), (t, 0, T))"
    cost = (
        f"(1000*exp(-0.04*T - (T/50)^0.9) + 5000*{failures})/Integral(exp(-0.04*t - (t/50)^0.9), (t, 0, T))"
    )
    found = best(cost, "T", digits=7)
    assert (places(found), found.value.text, found.proved) == ([("oo",)], "107.3653", True)


def test_a_point_that_was_only_seen_keeps_its_value_and_gets_no_digits(best):
    found = best("1/(T^2 - 2)", "T")
    assert found.at[0][1].kind == "unknown" and float(found.value) < -1e9 and not found.certain
    assert "near T = 1.41421" in found.notes[-1]


@pytest.mark.parametrize(
    ("formula", "over"),
    [("(2 - exp(-T^1.5))/Integral(exp(-t^1.5), (t, 0, T))", "T"), ("1/N", "N=1..9000000")],
)
def test_the_time_limit_is_kept(best, monkeypatch, formula, over):
    """By a clock that advances whenever it is read."""
    ticks = count()
    monkeypatch.setattr(time, "process_time", lambda: next(ticks))
    found = best(formula, over, seconds=300)
    assert next(ticks) < 330 and not found.certain and "9000000" not in found.scope


@pytest.mark.parametrize(
    ("formula", "over"), [("Sum(1, (k, 1, N))/N^2 + Abs(N - 9000)/1e9", "N"), ("1/(T^2 - 2)", "T")]
)
def test_a_result_does_not_depend_on_the_clock_before_the_limit(best, monkeypatch, formula, over):
    """By a clock that stands still, and by one that has used most of the time as soon as it is started."""
    monkeypatch.setattr(time, "process_time", lambda: 0)
    unhurried, readings = best(formula, over, seconds=10), iter([0, 0])
    monkeypatch.setattr(time, "process_time", lambda: next(readings, 8.4))
    assert best(formula, over, seconds=10) == unhurried


@pytest.mark.parametrize("seed", range(25))
def test_random_costs_are_proved_and_never_beaten(seed, tmp_path):
    assert RANDOM["judged"](seed, tmp_path) in ("proved", "no point")


def test_a_range_that_was_given_is_the_scope(best):
    found = best("(N - 70)^2", "N=0..50")
    assert (places(found), found.scope) == ([("50",)], "best in the searched range N = 1..50")
    assert found.certain and not found.proved


def test_a_minimum_out_of_sight_is_not_called_global(best):
    found = best("Sum(1, (k, 1, N))*(N - 3)^2/N^3 - 2*exp(-(N - 1e9)^2)", "N")
    assert places(found) == [("3",)]
    assert not found.certain and "searched range" in found.scope and "global" not in found.scope


def test_assumptions_narrow_the_range(best, theory):
    found = best("-N", "N", assumptions=[theory.statement("2 < N < 10"), theory.statement("N != 9")])
    assert places(found) == [("8",)] and found.proved


def test_a_maximum(best):
    found = best("N^3/2^N", "N", maximize=True, digits=3)
    assert (places(found), found.value.text, found.proved) == ([("4",)], "4.00", True)


def test_points_without_a_value_are_passed_over(best):
    found = best("1/(N - 2)^2 + N/100", "N=1..9")
    assert places(found) == [("8",)] and "division by zero" in found.notes[0]
    assert best("log(-N)", "N=1..9").value.kind == "undefined"


def test_ties_that_cannot_be_proved_say_so(best):
    found = best("exp((N - 7/2)^2)", "N")
    assert places(found) == [("3",), ("4",)] and not found.settled and "not proved equal" in found.notes[0]


def test_age_replacement_with_a_weibull_life(best, encloses, mp):
    """Barlow and Proschan's condition: h(T) times the mean cycle, less F(T), is c_p/(c_f - c_p)."""

    def cycle(t):
        return 40 * mp.gammainc(mp.mpf("0.4"), 0, (t / 100) ** 2.5)

    def hazard(t):
        return (t / 100) ** 1.5 / 40

    root = mp.findroot(lambda t: hazard(t) * cycle(t) - 1 + mp.exp(-((t / 100) ** 2.5)) - mp.mpf(1) / 9, 35)
    found = best("(10 - 9*exp(-(T/100)^2.5))/Integral(exp(-(t/100)^2.5), (t, 0, T))", "T", digits=20)
    assert encloses(found.at[0][1], root) and encloses(found.value, 9 * hazard(root)) and found.proved


def test_age_replacement_never_pays_with_an_exponential_life(best):
    found = best("(10 - 9*exp(-T/100))/Integral(exp(-t/100), (t, 0, T))", "T", digits=3)
    assert (places(found), found.value.text, found.proved) == ([("oo",)], "0.100", True)


def test_a_real_and_an_integer(best):
    found = best("(T - N/3)^2 + (N - 7)^2 + T", "T=0..10", "N=1..20", digits=6)
    assert (places(found), found.value.text, found.certain) == ([("1.83333", "7")], "2.08333", True)


def test_two_integers(best):
    assert places(best("(N - 4)^2 + (M - 2*N)^2", "N=1..9", "M=1..9")) == [("4", "8")]


def test_an_estimate_is_never_certain(best):
    found = best("T/10 - cdf_geometric_weibull(2, T, 1.1, 2, 2)", "T=2..8")
    assert found.value.kind == found.at[0][1].kind == "estimate" and not found.certain


@pytest.mark.parametrize(
    ("formula", "over", "words"),
    [
        ("x + T", ["x", "T"], "at most one"),
        ("N", ["N", "N"], "once"),
        ("N + x", ["N"], "no value is given for x"),
        ("N", ["N", "M"], "does not depend on M"),
        ("N", ["N=5..2"], "no allowed value"),
        ("N", ["N=1..10^9"], "limit"),
        ("x", ["x=0..pi"], "rational"),
    ],
)
def test_refusals(best, formula, over, words):
    with pytest.raises(InputError, match=words):
        best(formula, *over)
