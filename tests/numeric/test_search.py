import pytest

from symrep.formula.errors import InputError
from symrep.numeric.search import search
from symrep.numeric.spans import read_span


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
        ("1/(x - 1/7)", "x", ["0.14286"], "-oo"),
    ],
)
def test_global_minima(best, formula, over, at, value):
    found = best(formula, over, digits=5)
    assert (places(found), found.value.text) == ([(x,) for x in at], value)
    assert found.proved and found.scope.startswith("proved global")


def test_a_range_that_was_given_is_the_scope(best):
    found = best("(N - 70)^2", "N=0..50")
    assert (places(found), found.scope) == ([("50",)], "best in the searched range N = 1..50")
    assert found.certain and not found.proved


def test_a_minimum_out_of_sight_is_not_called_global(best):
    found = best("(N - 3)^2/N^2 - 2*exp(-(N - 1e9)^2)", "N")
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
