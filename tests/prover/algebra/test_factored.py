import sympy as sp

from symrep.formula.symbolic import to_sympy
from symrep.prover.algebra.factored import factored
from symrep.prover.limit_cases import limit_cases


def test_a_difference_comes_factored_in_the_users_own_definitions(theory):
    step = theory.formula("B(N+1) - B(N)")
    result = factored(step, theory)
    assert "(a - b)" in str(result) and "W(N + 1)" in str(result) and "Q(N)*Q(N + 1)" in str(result)
    gap = to_sympy(step - result, theory)
    point = {symbol: place + 2 for place, symbol in enumerate(sorted(gap.free_symbols, key=str))}
    assert gap.subs(point).doit() == 0


def test_a_factored_form_has_a_value_at_ratio_one(theory):
    result = to_sympy(factored(theory.formula("C(N+1) - C(N)"), theory), theory)
    ones = {symbol: 3 if symbol.name == "N" else 1 for symbol in result.free_symbols}
    assert result.subs(ones).doit() == sp.Rational(0, 8) - sp.Rational(0, 6)
    ones |= {symbol: 5 for symbol in ones if symbol.name == "R"}
    assert result.subs(ones).doit() == sp.Rational(4, 8) - sp.Rational(4, 6)


def test_a_limit_is_split_where_the_ratio_decides_it(theory):
    cases = limit_cases(theory.formula("a^N/(1 + a^N)"), theory.scope.symbols["N"], theory)
    assert {str(*claims): str(value) for claims, value in cases} == {
        "a < 1": "0",
        "a = 1": "1/2",
        "a > 1": "1",
    }
