"""The theorems of real analysis, on an instance that meets all their conditions and on ones that fail one.

SymPy judges each conclusion. Where it is false, the premise must be out of the search's reach.
"""

import pytest
import sympy as sp

from symrep.formula import tree as t
from symrep.formula.symbolic import to_sympy
from symrep.kernel import theorems
from symrep.prover.search import Search
from symrep.prover.strategy import strategy

#: For each theorem: its variable, terms that meet the premise, and terms that break the named condition.
CASES = {
    "shared-slopes >=": (
        "x",
        "x^3 + x; x; 0; 1",
        {"order": "x; x; 1; 0", "g moves": "1; 1; 0; 1", "continuity": "-1/x; x; -1; 1"}
        | {"sign": "-x; x; 0; 1", "f moves with g": "1; x; 0; 1"},
    ),
    "intermediate-value": (
        "x",
        "x^2 - 2; 0; 2",
        {"order": "x; 1; -1", "change of sign": "x; 0; 1", "continuity": "1/x; -1; 1"},
    ),
    "slope-beyond >=": ("x", "x^2; 1; 2", {"order": "-x; 0; 0", "comparison": "-x; 0; 1"}),
    "limit-by-slopes": (
        "x",
        "x^2; x; 1; 1",
        {"unbounded": "-1/x; -1/x; 1; 1", "positive multiple": "1; x; 0; 1", "slopes": "-1/x; x; 1; 1"},
    ),
    "difference-quotient": (
        "x",
        "x^2; 1/x; 1; 1; 2; 1",
        {"small step": "x^2; 1; 1; 1; 2; 1", "smooth": "Abs(x); 1/x; 0; 0; 0; 1"}
        | {"value": "x^2; 1/x; 1; 0; 2; 1", "slope": "x^2; 1/x; 1; 1; 3; 1"},
    ),
    "dominated-integral": (
        "x",
        "exp(-x)/2; exp(-x); 0",
        {"majorant converges": "1; 1; 0", "above": "1; exp(-x); 0", "below": "-1; exp(-x); 0"},
    ),
    "tail-by-survival": (
        "x",
        "exp(-x); x*exp(-x); 1; 0",
        {"converges": "1/(1 + x); 1/(1 + x); 0; 0", "integrand": "1; exp(-x); 0; 0"},
    ),
    "tail-by-density": (
        "x",
        "exp(-x); x*exp(-x); 0; -1; 0",
        {"multiple": "1/x; 0; 0; 0; 0", "vanishes": "1 + exp(-x); x*exp(-x); 0; -1; 0"}
        | {"converges": "1/(1 + x); x/(1 + x)^2; 0; -1; 0", "integrand": "1/x; exp(-x); 0; -1; 0"},
    ),
    "poisson-moment": ("m", "m*6^m/factorial(m); 2; 3; 1", {"terms": "2^m/factorial(m); 2; 1; 1"}),
    "alternate-terms": (
        "m",
        "2^(2*m + 1)/factorial(2*m + 1); 2; 1; 1; 0",
        {"first term": "1/factorial(2*m); 1; 1; 0; 1", "terms": "1/factorial(2*m); 2; 1; 0; 0"},
    ),
    "gamma-integral": (
        "x",
        "3*x*exp(-2*x^2); 2; 1; 2; 3",
        {"rate": "exp(x); -1; 0; 1; 1", "power": "exp(-x)/x^(3/2); 1; -3/2; 1; 1"}
        | {"shape": "exp(-1/x)/x^2; 1; -2; -1; 1", "integrand": "exp(-x); 2; 0; 1; 1"},
    ),
}


def limit(body, var):
    if var.integer:  # a series of this kind has converged to 20 places by then
        return sp.N(to_sympy(body).subs(to_sympy(var), 70).doit(), 30)
    formula = to_sympy(body)
    if isinstance(formula, sp.Integral):
        return sp.integrate(formula.function, (*formula.limits[0][:2], sp.oo))
    return sp.limit(formula, to_sympy(var), sp.oo)


def holds(claim):
    match claim:
        case t.And(parts):
            return all(map(holds, parts))
        case t.Tends(body, var, value):
            found, value = limit(body, var), to_sympy(value)
            return found == value or bool((found - value).is_finite and abs(sp.N(found - value)) < 1e-15)
        case t.Defined(t.Limit(body, var)):
            return bool(limit(body, var).is_finite)
        case t.Not(t.All(t.Implies(t.And((above, below)), t.Compare(_, formula)), var)):
            roots = sp.solve(to_sympy(formula), to_sympy(var))
            return any(to_sympy(above.rhs) < root < to_sympy(below.rhs) for root in roots)
    return bool(to_sympy(claim).doit())


def instance(rule, terms, read, theory):
    return theorems.instance(rule, tuple(map(read, [CASES[rule][0], *terms.split(";")])), theory)


def is_proved(claim, theory):
    return Search(strategy, 60).work(theory, ()).can_show(claim, 0, effort=6000)


@pytest.mark.parametrize("rule", CASES)
def test_where_every_condition_holds_the_conclusion_does(rule, read, theory):
    claim = instance(rule, CASES[rule][1], read, theory)
    assert is_proved(claim.premise, theory) and holds(claim.conclusion)


@pytest.mark.parametrize(("rule", "condition"), [(rule, x) for rule in CASES for x in CASES[rule][2]])
def test_where_one_condition_fails_the_false_conclusion_is_not_reached(rule, condition, read, theory):
    claim = instance(rule, CASES[rule][2][condition], read, theory)
    assert not holds(claim.conclusion)
    assert not is_proved(claim.premise, theory)
