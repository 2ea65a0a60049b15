"""The theorems of real analysis, on an instance that meets all their conditions and on ones that fail one.

SymPy judges each conclusion. Where it is false, the premise must be out of the search's reach.
"""

import pytest
import sympy as sp

from symrep.formula import tree as t
from symrep.formula.symbolic import to_sympy
from symrep.kernel import theorems
from symrep.kernel.defined import conditions
from symrep.kernel.logic import conjunction
from symrep.kernel.proof import Refused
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
    "tangent >=": (
        "x",
        "exp(x); 1; 0",
        {"rightwards": "-x^2; 0; 1", "leftwards": "-x^2; 1; 0", "smooth": "-Abs(x); -1; 1"},
    ),
    "antiderivative-inside": (
        "x",
        "1/sqrt(x); 2*sqrt(x); 0; 1",
        {"order": "x; x; 1; 0", "continuity": "0; floor(x); 0; 1", "slope": "1; 2*x; 0; 1"},
    ),
    "signs-inside >": ("x", "1/sqrt(x); 0; 1", {"order": "1; 1; 0", "sign": "x; -1; 1"}),
    "beta-integral": (
        "x",
        "3*x*(2 - x)^2; 0; 2; 1; 2; 3",
        {"order": "x; 1; 0; 0; 0; 1", "integrand": "x; 0; 1; 0; 0; 1"}
        | {"first power": "x^(-3/2); 0; 1; -3/2; 1; 1", "second power": "x*(1 - x)^(-3/2); 0; 1; 1; -3/2; 1"},
    ),
    "binomial-moment": (
        "m",
        "m*binomial(3, m)*2^m; 2; 1; 1; 3",
        {"terms": "binomial(3, m); 2; 1; 0; 3", "row": "0; 1; 1; 0; -1"},
    ),
    "binomial-series": (
        "m",
        "m*(m + 1)/3^m; (m + 1)/3^m; 1/3; 2; 0; 1",
        {"ratio below 1": "2^m; 2^m; 2; 1; 0; 0", "recurrence": "1/3^m; 1/3^m; 1/3; 2; 0; 0"}
        | {"terms": "2/3^m; 1/3^m; 1/3; 1; 0; 0"},
    ),
    "limit-composed": ("x", "1/x; x^2; 0", {"outer": "1/x; x; 1", "inner": "1/x; 1 + 1/x; 0"}),
    "tail-by-terms": ("m", "1/3^m; 0", {"converges": "1/m; 1"}),
    "tail-by-differences": (
        "m",
        "1/3^m; 2*m/3^(m + 1); 1; 0; 0",
        {"weight": "1/m; 0; 0; 0; 1", "vanishes": "1; 0; 1; 0; 0", "converges": "1/m; 1/(m + 1); 1; 0; 1"}
        | {"terms": "1/m; 1/3^m; 1; 0; 1"},
    ),
    "same-slope": (
        "x",
        "x*x; x^2; 0; 2; 1",
        {"inside": "x^2; 2*x; 1; 1; 3", "agree": "x^2; x; 0; 2; 1"},
    ),
    "same-integral": ("x", "x*x; x^2; 0; 1", {"order": "x; 1; 1; 0", "agree": "x; 1; 0; 1"}),
    "limit-of-sum": ("x", "m + 1/x; m; m; 1; 3", {"terms": "m + 1/x; 1; m; 1; 3"}),
    "substitution": (
        "x",
        "2*x*exp(x^2); exp(x); x^2; 0; 1",
        {"order": "1; 2; x; 1; 0", "smooth": "0; 1; floor(x); 0; 1", "integrand": "1; 1; 2*x; 0; 1"},
    ),
    "lhopital": (
        "x",
        "log(x); x; 1/x; 0; 1",
        {"indeterminate": "1 + 1/x; 2 + 1/x; 1; 1; 1", "limit": "x; x; 1; 2; 1", "slopes": "2*x; x; 1; 1; 1"},
    ),
    "lhopital-infinite": (
        "x",
        "x^2; x; 2*x; 1",
        {"indeterminate": "log(x); -1 - 1/x; x; 1", "limit": "x; x; 1; 1", "slopes": "x; x; x; 1"},
    ),
}


def limit(body, var):
    if var.integer:  # a series of this kind has converged to 20 places by then
        return sp.N(to_sympy(body).subs(to_sympy(var), 70).doit(), 30)
    formula = to_sympy(body)
    if isinstance(formula, sp.Integral):
        return sp.integrate(formula.function, (*formula.limits[0][:2], sp.oo))
    return sp.limit(formula.doit(), to_sympy(var), sp.oo)


def holds(claim):
    match claim:
        case t.And(parts):
            return all(map(holds, parts))
        case t.Tends(body, var, value):
            found, value = limit(body, var), to_sympy(value)
            return found == value or bool((found - value).is_finite and abs(sp.N(found - value)) < 1e-15)
        case t.Defined(t.Limit(body, var)):
            return bool(limit(body, var).is_finite)
        case t.Defined():
            return True  # the equation beside it is judged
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


#: The terms sin(m x)/m add up to a sawtooth with a jump at 0, and the others diverge.
#: SymPy cannot judge these conclusions, so only the premises are tried.
PREMISES = [
    ("termwise-derivative", "x; x^m; m/2^(m - 1); m; 1; 0; 1/2; 1/4", True),
    ("termwise-derivative", "x; sin(m*x)/m; 1; m; 1; -1; 1; 0", False),
    ("termwise-derivative", "x; 1; 0; m; 1; 0; 1; 1/2", False),
    ("termwise-derivative", "x; x^m; m/2^(m - 1); m; 1; 0; 1/2; 2", False),
    ("termwise-integral", "x; x^m; 1/2^m; m; 1; 0; 1/2", True),
    ("termwise-integral", "x; x^m; 1; m; 1; 0; 1", False),
    ("termwise-integral", "x; x^m; 1/2^m; m; 1; 0; 2", False),
    ("integral-vanishes", "x; 1/sqrt(x); 0; 1", True),
    ("integral-vanishes", "x; 1/x; 0; 1", False),
    ("integral-vanishes", "x; 1/x; 0; 0", False),
    ("root", "x; x^2 - 2; 1; 2", True),
    ("root", "x; x^2 + 2; 1; 2", False),
    ("root", "x; 1/x; -1; 1", False),
    ("root", "x; x; 1; -1", False),
]


@pytest.mark.parametrize(("rule", "terms", "met"), PREMISES)
def test_a_premise_is_proved_only_where_it_is_met(rule, terms, met, read, theory):
    claim = theorems.instance(rule, tuple(map(read, terms.split(";"))), theory)
    assert (
        Search(strategy, 60).work(theory, ()).can_show(claim.premise, int(met), effort=20000 if met else 3000)
        == met
    )


def test_the_index_of_a_series_may_stand_in_no_other_term(read, theory):
    with pytest.raises(Refused, match="index"):
        theorems.instance("limit-of-sum", tuple(map(read, ["x", " 1", " 1", " m", " 1", " m"])), theory)


@pytest.mark.parametrize(
    ("integral", "exists"),
    [
        ("Integral(x^(-1/2)*exp(x), (x, 0, 1))", True),
        ("Integral(1/(sqrt(x)*sqrt(1 - x)), (x, 0, 1))", True),
        ("Integral(x^(-3/2), (x, 0, 1))", False),
        ("Integral(1/(sqrt(x)*sqrt(2*x)), (x, 0, 1))", False),
        ("Integral(1/(sqrt(1 - x)*sqrt(2 - 2*x)), (x, 0, 1))", False),
        ("Integral(1/(sqrt(x)*(1 - x)), (x, 0, 1))", False),
        ("Integral(1/sqrt(x), (x, -1, 1))", False),
        ("Integral(1/sqrt(0*x), (x, 0, 1))", False),
    ],
)
def test_a_singular_integral_is_defined_only_where_it_converges(integral, exists, read, theory):
    assert is_proved(conjunction(conditions(read(integral), theory)), theory) == exists
