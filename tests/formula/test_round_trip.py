"""Random trees, printed and read back."""

import os
from dataclasses import replace
from random import Random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, FUNCTIONS, MONOTONE
from symrep.formula.latex import to_latex
from symrep.formula.parse import parse
from symrep.formula.tex.atoms import written
from symrep.formula.tex.lexer import lex
from symrep.formula.text import to_text
from symrep.formula.theory import Theory, read

REALS = ["a", "T", "lambda", "lambda_1", "c_fr", "R", "R'", "Rp", "Fbar", "C17", "x_star", "a__b", "c_"]
PLAIN = Theory().declare(
    dict.fromkeys(["N", "k", "N_d_star"], "integer >= 1") | dict.fromkeys(REALS, "real"),
    {"y(k)": "real", "u(T)": "real", "lambda_(k)": "real", "G(k, T)": "real", "D(k, N)": "real"},
    {"K": "2*a", "h(N)": "a^N", "g_0(N, T)": "N*T", "zeta_(n)": "n", "Ccal(T)": "T"},
)
# Every letter that LaTeX also uses for something else.
CLASHING = PLAIN.declare(dict.fromkeys(["e", "d", "H", "Gamma", "y_1", "b_j", "u'", "l", "n"], "real"))
EXAMPLES = int(os.environ.get("SYMREP_EXAMPLES", "120"))
thorough = settings(
    max_examples=EXAMPLES,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def tree(random, theory, depth, statement=False, bound=()):
    """A tree of any kind that a user's text can give."""
    symbols = [s for s in theory.scope.symbols.values() if all(s.name != b.name for b in bound)] + [*bound]
    declared = [s for s in symbols if s in theory.scope.symbols.values()]

    def formula(*more):
        inner = (*(b for b in bound if all(b.name != m.name for m in more)), *more)
        return tree(random, theory, depth - random.choice([1, 1, 2]), bound=inner)

    def claim():
        return tree(random, theory, depth - 1, True, bound)

    def several(make):
        return tuple(make() for _ in range(random.choice([2, 2, 3])))

    def variable(integer):
        return random.choice([s for s in declared if s.integer == integer])

    def call():
        name = random.choice(list(FUNCTIONS)[:13])
        count = 2 if FUNCTIONS[name] == ANY_NUMBER else FUNCTIONS[name]
        return t.Call(name, tuple(formula() for _ in range(count)))

    def application():
        name, count = random.choice(list(theory.scope.functions.items()))
        return t.Apply(name, tuple(formula() for _ in range(count)))

    def ranged(kind, var):
        return kind(formula(var), var, formula(), formula())

    def derivative():
        var = variable(False)
        body = random.choice([formula(), t.Apply("u", (var,)), t.Apply("G", (formula(), var))])
        return t.Diff(body, var, random.choice([var, var, formula()]))

    ops = ["=", "!=", "<", "<=", ">", ">="]
    if statement:
        var = variable(True)
        simple = [
            lambda: t.Compare(random.choice(ops), formula(), formula()),
            lambda: t.Chain((formula(), formula(), formula()), tuple(random.choices(ops, k=2))),
            lambda: t.Monotone(formula(), var, random.choice(list(MONOTONE))),
            lambda: t.Minimum(formula(), var, random.choice([var, formula()]), random.random() < 0.5),
            lambda: t.Defined(formula()),
        ]
        compound = [
            lambda: random.choice([t.And, t.Or])(several(claim)),
            lambda: random.choice([t.Implies, t.Iff])(claim(), claim()),
            lambda: t.Not(claim()),
            lambda: t.Quantified(claim(), var, random.choice(["forall", "exists"])),
            lambda: t.Quantified(claim(), var, random.choice(["forall", "exists"]), (formula(), formula())),
            lambda: t.First(claim(), var, random.choice([var, formula()])),
        ]
        return random.choice(simple + compound * (depth > 1))()
    if depth <= 0:
        numbers = [t.Num(text) for text in ("0", "1", "2", "10", "0.50", ".5", "1.5e-6")]
        return random.choice(random.choice([symbols, symbols, bound or symbols, [*numbers, t.PI, t.OO]]))
    index = t.Sym(random.choice(["k", "j", "i_1"]), True)
    makers = [
        *[lambda: t.Add(several(formula)), lambda: t.Mul(several(formula))] * 3,
        lambda: t.Neg(formula()),
        lambda: t.Div(formula(), formula()),
        lambda: t.Pow(formula(), formula()),
        lambda: ranged(t.Sum, index),
        lambda: ranged(t.Product, index),
        lambda: ranged(t.Integral, t.Sym(random.choice(["T", "s"]))),
        lambda: t.Limit(formula(), variable(random.random() < 0.5), formula()),
        *(call, application, derivative),
    ]
    return random.choice(makers)()


def samples(seed, theory):
    source = Random(seed)
    return [tree(source, theory, depth, statement) for depth in (1, 2, 3, 4) for statement in (False, True)]


@pytest.mark.parametrize("theory", [PLAIN, CLASHING], ids=["plain", "clashing"])
@thorough
@given(st.integers())
def test_latex_reads_back_to_the_same_tree(theory, seed):
    for node in samples(seed, theory):
        latex = to_latex(node, theory)
        assert read(f"${latex}$", theory.scope) is node, latex
        assert read(f"${written(lex(latex)[0])}$", theory.scope) is node, latex


@thorough
@given(st.integers())
def test_text_reads_back_to_the_same_tree(seed):
    for node in samples(seed, PLAIN):
        assert read(str(node), PLAIN.scope) is node


@thorough
@given(st.integers())
def test_a_proof_reads_back_whatever_its_scope_declares(seed):
    hostile = Theory().declare({"k": "real", "T": "integer", "gamma": "real", "pi": "real", "Sum": "real"})
    scope = replace(hostile.scope, functions=PLAIN.scope.functions, in_proof=True)
    odd = t.All(t.And((t.Tends(t.Add((t.Sym("_p0"),)), t.Sym("_n1", True), t.Mul(())),)), t.Sym("j", True))
    for node in (*samples(seed, PLAIN), odd):
        assert parse(to_text(node, scope), scope) is node


def test_mathml_knows_every_command():
    for node in (node for seed in range(25) for node in samples(seed, CLASHING if seed % 2 else PLAIN)):
        assert "\\" not in convert(to_latex(node, PLAIN))
