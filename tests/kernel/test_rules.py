import pytest

from symrep.kernel.proof import Refused
from symrep.kernel.rules import RULES, apply

# rule, arguments, conclusion, hypotheses
MUST_REFUSE = [
    ("obvious", [], "x > 0", ["x >= 0"]),
    ("obvious", [], "x^2 > 0", []),
    ("obvious", [], "x >= 1", ["x > 0"]),
    ("obvious", [], "m/2 >= 1", ["m/2 > 0"]),
    ("obvious", [], "Sum(u(k), (k, 1, m)) > 0", []),
    ("obvious", [], "Sum(N, (N, -3, 3)) > 0", ["N >= 1"]),
    ("obvious", [], "_all(N > 0, N)", ["N >= 1"]),
    ("obvious", [], "1/x > 0", ["x >= 0"]),
    ("obvious", [], "x^m > 0", ["x != 0"]),
    ("obvious", [], "Product(x, (k, 1, N)) < 0", ["x < 0", "N >= 1"]),
    ("evaluate", [], "1/3 = 0.3333333333", []),
    ("evaluate", [], "exp(1)*exp(-1) <= 1 - 10^(-60)", []),
    ("evaluate", [], "1/0 = 1/0", []),
    ("evaluate", [], "x = 1", []),
    ("evaluate", [], "_all(m >= 0 => m < 1000, m)", []),
    ("evaluate", [], "_all(x^2 > 0, x)", ["x = 1"]),
    ("rewrite", ["0"], "x/x = 1", []),
    ("rewrite", ["0"], "sqrt(x^2) = x", []),
    ("rewrite", ["0"], "(x^2)^(1/2) = x", []),
    ("rewrite", ["0"], "sqrt(x*y) = sqrt(-x)*sqrt(-y)", ["x*y >= 0"]),
    ("rewrite", ["0"], "Sum(k, (k, 3, N)) = N*(N + 1)/2 - 3", ["N >= 1"]),
    ("rewrite", ["0"], "Sum(1/(N - 1), (k, 1, N - 1)) = 1", ["N >= 1"]),
    ("rewrite", ["0"], "Sum(f(k), (k, 1, m + 1)) = Sum(f(k), (k, 1, m)) + f(1)", []),
    ("rewrite", ["0"], "Abs(-Sum(a^k, (k, 1, N))) = -Sum(a^k, (k, 1, N))", ["a = 1", "N >= 1"]),
    ("rewrite", ["0"], "binomial(m, N*N - N^2 - 1) = 1", []),
    ("rewrite", ["0"], "Product(0, (k, 1, N - 1)) = 0", ["N >= 1"]),
    ("rewrite", ["0"], "m*Sum(Abs(x/m)^2, (k, 1, m)) = x^2", ["m >= 0"]),
    ("rewrite", ["0"], "Product(a^(1/m), (k, 1, m)) = a", ["m >= 0", "a > 0"]),
    ("rewrite", ["0"], "Sum(1/floor(x), (k, 1, floor(x))) = 1", ["floor(x) >= 0"]),
    ("have", ["Sum(x, (_real(x), 0, 1)) = 1"], "x > 0", []),
    ("have", ["Integral(m, (_integer(m), 0, 1)) = 1"], "x > 0", []),
    ("rewrite", ["0"], "exp(1000^2000*x) = 0", []),
    ("rewrite", ["0"], "Subs(diff(x^m, x), x, N)*N = m*N^m + 1", ["m >= 0"]),
    (
        "rewrite",
        ["0"],
        "Sum(Piecewise((1, k = 1), (sin(k + floor(x/x)), k < 0), (0, True)), (k, 1, N)) = 0",
        ["x = 0", "N >= 1", "floor(x/x) <= 0", "floor(x/x) > -1"],
    ),
    ("continuity", ["k", "ceiling(x)", "x", "f(k)", "0"], "x > 0", ["_tends(f(k), k, 0)"]),
    (
        "continuity",
        ["k", "Piecewise((1, x > 0), (0, True))", "x", "f(k)", "0"],
        "x > 0",
        ["_tends(f(k), k, 0)"],
    ),
    (
        "continuity",
        ["k", "Piecewise((1, not _all(not _all(y >= _x1 => x*y > 1, y), _x1)), (0, True))", "x", "f(k)", "0"],
        "x > 0",
        ["_tends(f(k), k, 0)"],
    ),
    ("have", ["oo + 1 > 0"], "x > 0", []),
    ("have", ["_all(defined(x), x)"], "x > 0", []),
    ("rewrite", ["x*(1/x)"], "1 > 0", []),
    ("rewrite", ["0"], "x > 0 and y > 0", []),
    ("split", [], "x > 0", []),
    ("fix", ["x"], "_all(y > 0, y)", ["x > 0"]),
    ("fix", ["x"], "_all(y = x, y)", []),
    ("fix", ["m"], "_all(floor(y) = y, y)", []),
    ("fix", ["m"], "m > 0", []),
    ("have", ["x"], "x > 0", []),
    ("have", ["nondecreasing(f(k), k)"], "x > 0", []),
    ("cases", ["x > 0", "y > 0"], "x > 0", []),
    ("contradiction", [], "x > 0", []),
    ("use", ["x > 0 or y > 0"], "x > 0", []),
    ("use at", ["_all(m^2 >= m, m)", "1/2"], "x > 0", ["_all(m^2 >= m, m)"]),
    ("use at", ["not _all(y > 0, y)", "x"], "x <= 0", ["not _all(y > 0, y)"]),
    ("use at", ["_all(not _tends(f(k), k, x), x)", "oo"], "x > 0", ["_all(not _tends(f(k), k, x), x)"]),
    ("substitute", ["x = 1"], "x > 0", []),
    ("substitute", ["x >= 1"], "x = 1", ["x >= 1"]),
    ("substitute", ["x = oo"], "_tends(f(k), k, x)", ["x = oo"]),
    ("induction", [], "_all(x >= 0 => floor(x) = x, x)", []),
    ("induction", [], "_all(m >= 1/2 => m = 1/2, m)", []),
    ("induction", [], "_all(m >= m => m > 0, m)", []),
    ("continuity", ["k", "1/x", "x", "f(k)", "0"], "x > 0", ["_tends(f(k), k, 0)"]),
    ("continuity", ["k", "floor(x)", "x", "f(k)", "0"], "x > 0", ["_tends(f(k), k, 0)"]),
    ("continuity", ["k", "x + k", "x", "f(k)", "0"], "x > 0", ["_tends(f(k), k, 0)"]),
    ("continuity", ["k", "x", "x", "f(k)", "1"], "x > 0", ["_tends(f(k), k, 0)"]),
    ("by magic", [], "x > 0", []),
    ("exp-tangent <", ["x"], "x > 0", []),
    ("parity", ["x"], "x > 0", []),
    ("steps >=", ["x", "x", "1", "2"], "x > 0", []),
    ("mean-value >=", ["m", "m", "1", "2"], "x > 0", []),
    ("limit-value", ["k", "k", "oo"], "x > 0", []),
]


@pytest.mark.parametrize(("rule", "args", "conclusion", "hypotheses"), MUST_REFUSE)
def test_a_rule_refuses(goal, read, rule, args, conclusion, hypotheses):
    with pytest.raises(Refused):
        apply(goal(conclusion, *hypotheses), rule, tuple(map(read, args)))


def test_every_rule_has_a_case_that_it_must_refuse():
    assert set(RULES) <= {rule for rule, *_ in MUST_REFUSE}


@pytest.mark.parametrize(
    ("rule", "args", "conclusion", "left"),
    [
        ("rewrite", ["(x - y)^2"], "x^2 + y^2 >= 2*x*y", ["(x - y)^2 >= 0"]),
        ("split", [], "x > 0 <=> y > 0", ["y > 0", "x > 0"]),
        ("contradiction", ["x > 0"], "y > 0", ["x > 0", "x <= 0"]),
        ("induction", [], "_all(m >= 2 => m > 1, m)", ["2 > 1", "_all(m >= 2 and m > 1 => m + 1 > 1, m)"]),
        ("fix", ["k"], "_all(Sum(m, (k, 1, 2)) > 0, m)", ["Sum(k, (_n1, 1, 2)) > 0"]),
    ],
)
def test_a_rule_leaves_these_goals(goal, read, rule, args, conclusion, left):
    assert [str(x.conclusion) for x in apply(goal(conclusion), rule, tuple(map(read, args)))] == left
