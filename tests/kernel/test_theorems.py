"""The trusted table, tried on instances. Limits are judged by SymPy, derivatives and sums by evaluation."""

import tomllib
from fractions import Fraction
from functools import cache
from importlib.resources import files
from pathlib import Path
from random import Random

import pytest
import sympy as sp

from symrep.formula import tree as t
from symrep.formula.symbolic import to_sympy
from symrep.kernel import rules, theorems
from symrep.kernel.evaluate import Undefined, truth
from symrep.kernel.logic import TRUE

#: Those of single functions are tried with the table of functions, against mpmath.
GENERAL = tomllib.loads(files("symrep.kernel").joinpath("theorems.toml").read_text(encoding="utf-8"))
RULES = [
    f"{name} {sign}".strip() for name, entry in GENERAL.items() for sign in entry.get("signs", " ").split(" ")
]
RULES = list(dict.fromkeys(RULES))
FUNCTIONS = ["{s}", "-{s}", "1", "0", "{s}^2", "1 - 2*{s}", "{s}*({s} - 1)/2", "2*{s}", "{s}^3/3", "-1"]
REALS, INTEGERS = ["0", "1", "2", "-1", "1/2", "-3/2", "3"], ["0", "1", "2", "-1", "4"]


def entry_of(rule):
    return theorems.table()[rule.split()[0]]


@cache
def integral(node):
    value = to_sympy(node).doit()
    return t.number(sp.Rational(value).p) / t.number(sp.Rational(value).q)


def judged(claim, theory):
    """True, False, or None. A "for all" over an interval is judged on a fine grid."""

    def finite(node):
        if isinstance(node, t.Integral):
            return integral(node)
        if isinstance(node, t.Defined):  # the integral or derivative of a polynomial
            return TRUE
        if isinstance(node, t.Root):
            zeros = sp.solve(to_sympy(node.body), to_sympy(node.var))
            inside = [x for x in zeros if to_sympy(node.lo) <= x <= to_sympy(node.hi)]
            return t.number(Fraction(str(min(inside)))) if inside else node.lo
        if isinstance(node, t.All) and not node.var.integer:
            return t.And(tuple(t.instance(node, t.number(n) / 4) for n in range(-6, 13)))
        return node

    try:
        return truth(t.transform(claim, finite), theory, {})
    except Undefined:
        return None


@pytest.mark.parametrize(
    "rule",
    [x for x in RULES if not {"_tends", "converges"} & set(entry_of(x)["says"].replace("(", " ").split())],
)
def test_a_finite_theorem_holds_on_random_instances(rule, read, theory):
    random, entry, confirmed = Random(rule), entry_of(rule), 0
    var = "x" if entry.get("over") == "reals" else "m"
    for attempt in range(3000):
        pools = [FUNCTIONS if x in "efgh" else INTEGERS if x in "jmn" else REALS for x in entry["of"].split()]
        terms = [read(random.choice(pool).format(s=var)) for pool in pools]
        claim = theorems.instance(rule, (read(var), *terms) if "over" in entry else tuple(terms), theory)
        premise, conclusion = (
            (claim.premise, claim.conclusion) if isinstance(claim, t.Implies) else (None, claim)
        )
        if premise is None or judged(premise, theory):
            verdict = judged(conclusion, theory)
            assert verdict is not False, str(claim)
            confirmed += bool(verdict)
        if confirmed >= 12 or (confirmed and attempt > 150):
            break
    assert confirmed


@pytest.mark.parametrize(
    ("rule", "terms"),
    [
        ("limit-of-quotient", "(2*k + 1)/(k + 3); 2 + 1/k; 1 + 3/k; 2; 1; 2; 1"),
        ("limit-of-large-quotient", "k^2/(k + 3); 1; 1 + 3/k; 1/k; 1; 1; 1"),
        ("limit-of-reciprocal", "k^2"),
        ("limit-of-exp", "k^2"),
        ("limit-of-erf", "k"),
        ("orders-of-growth", "log(k)^5/k; 1; -1; 5; 2"),
        ("log-near-one", "1/k; 1"),
        ("exp-near-zero", "1/k; 1"),
        ("power-near-one", "1/k; 1/3; 1"),
        ("subsequence", "k/(k + 1); 1; 2; 1"),
        ("subsequence-infinite", "k^2; 2; 1"),
        ("sum-of-geometric-growth", "5*3^k; 3; 0; 0; 5; 1"),
        ("sum-of-power-growth", "6*k^2; 1; 2; 0; 6; 1"),
        ("sum-of-harmonic-growth", "7/k; 1; -1; 0; 7; 1"),
        ("exponential-series", "2^k/factorial(k); 2"),
    ],
)
def test_the_limits_in_an_instance_are_those_that_sympy_finds(rule, terms, read, theory):
    claim = theorems.instance(rule, tuple(map(read, ["k", *terms.split(";")])), theory)
    limits = [node for node in t.walk(claim) if isinstance(node, t.Tends)]
    for node in limits:
        var, body = to_sympy(node.var), to_sympy(node.body)
        found = (
            sp.N(body.subs(var, 60).doit(), 30)
            if rule == "exponential-series"
            else sp.limit(body.doit(), var, sp.oo)
        )
        assert found == to_sympy(node.value) or abs(sp.N(found - to_sympy(node.value))) < 1e-20
    assert limits


def test_an_instance_does_not_capture_its_terms(read, theory):
    claim = theorems.instance("sum-of-signs >=", tuple(map(read, ["k", "f(k)", "1", "k"])), theory)
    assert str(claim.conclusion) == "Sum(f(_n1), (_n1, 1, k)) >= 0"


def test_the_manual_lists_every_rule_and_theorem_as_the_kernel_has_it():
    page = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
    assert [rule for rule in rules.RULES if f"| `{rule}` |" not in page] == []
    rows = [f"| `{name}` | `{' '.join(entry['says'].split())}` |" for name, entry in GENERAL.items()]
    assert [row for row in rows if row not in page] == []
