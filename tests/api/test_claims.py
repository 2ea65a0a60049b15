import pytest
import sympy as sp

from symrep.api.claims import check, difference, prove
from symrep.formula.errors import InputError

N, k = sp.symbols("N k", integer=True, positive=True)
a = sp.Symbol("a", positive=True)


def test_a_result_refuses_to_be_true_or_false():
    result = prove("N + 1 > N", let={"N": "integer"})
    assert result.status == "proved"
    with pytest.raises(TypeError):
        bool(result)


def test_a_counterexample_is_in_the_callers_symbols():
    result = prove(sp.Eq(sp.Sum(a**k, (k, 1, N)), N * a), assume=a > 1)
    point = result.counterexample
    assert result.status == "refuted" and set(point) == {a, N} and point[a] > 1
    assert sum(point[a] ** j for j in range(1, point[N] + 1)) != point[N] * point[a]


def test_text_and_sympy_mix():
    assert prove("a^2 > a", assume=[a > 1]).status == "proved"


def test_a_difference_is_factored_in_the_callers_sums():
    x = sp.Function("x")
    mean = sp.Sum(x(k), (k, 1, N)) / N
    found = difference(mean, N)
    assert found.has(sp.Sum) and found.has(x) and found.free_symbols == {N}
    assert sp.expand((found.subs(N, 3) - mean.subs(N, 4) + mean.subs(N, 3)).doit()) == 0


def test_a_difference_sees_through_definitions():
    found = difference("f", "N", let="N: integer >= 1", define="f = N^2")
    assert str(found) == "2*N + 1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"statement": "x > 0"}, "statement: 'x' is not declared"),
        ({"statement": "1 + 1"}, "expected a statement"),
        ({"statement": "1 > 0", "assume": "y > 0"}, "assume: 'y' is not declared"),
        ({"statement": "1 > 0", "let": "x real"}, "NAME: DOMAIN"),
        ({"statement": "1 > 0", "let": ["x: real", "x: integer"]}, "declared twice"),
        ({"statement": "1 > 0", "expect": "true"}, "expected 'proved'"),
        ({"statement": sp.Eq(a, a)}, "already reduced"),
        ({"statement": None}, "NoneType"),
    ],
)
def test_bad_arguments_are_input_errors(arguments, message):
    with pytest.raises(InputError, match=message):
        prove(**arguments)


def test_a_chain_under_a_premise_is_marked_link_by_link():
    result = prove("x > 1 => 0 < x < x^2 < x < 2*x", let="x: real")
    assert [link.verdict.status for link in result.links] == ["proved", "proved", "refuted", "proved"]
    assert (result.status, result.first_break) == ("refuted", 3)


def test_every_file_is_read_before_anything_is_written(write, tmp_path):
    good, bad = write("a.toml", "[[claim]]\nid = 'x'\nstatement = '1 = 1'"), write("b.toml", "wrong = 1")
    with pytest.raises(InputError):
        check(good, bad, certificates=tmp_path / "proofs")
    assert not (tmp_path / "proofs").exists()


def test_a_repair_does_not_borrow_the_corrections_definition(write):
    text = """
        symbols = { N = "integer >= 1" }
        define = { "f(N)" = "N*(N - 1)/2", "fixed(N)" = "N*(N + 1)/2", "twice(N)" = "2*fixed(N)" }
        claim = [
            { id = "printed", statement = "Sum(k, (k, 1, N)) = f(N)" },
            { id = "ours", statement = "Sum(k, (k, 1, N)) = fixed(N)", corrects = "printed" },
        ]
    """
    repairs = check(write("f.toml", text), explain=True)[0].repairs
    assert repairs and not any(word in str(x.statement) for x in repairs for word in ("fixed", "twice"))
