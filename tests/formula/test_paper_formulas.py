"""The papers' LaTeX means what its plain-text form does, by an evaluator that belongs to this test."""

import math
import operator
import tomllib
from pathlib import Path
from random import Random

import pytest

from symrep.formula import tree as t
from symrep.formula.theory import Theory, read

PAPERS = tomllib.loads(Path(__file__).with_name("paper_formulas.toml").read_text(encoding="utf-8"))["paper"]
CASES = [
    pytest.param(paper, formula, id=f"{paper['source'].split()[0].strip(',')}-{number}")
    for paper in PAPERS
    for number, formula in enumerate(paper["formula"], 1)
]
FUNCTIONS = {"exp": math.exp, "Min": min, "Max": max}


def value(node, point):
    """Infinity is 6, an integral a crude sum, and an unknown function an arbitrary smooth one."""

    def at(x):
        return value(node.body, point | {node.var.name: x})

    match node:
        case t.Num() | t.Const():
            return 6 if node is t.OO else float(node.value)
        case t.Sym(name):
            return point[name]
        case t.Sum() | t.Product():
            terms = map(at, range(round(value(node.lo, point)), round(value(node.hi, point)) + 1))
            return sum(terms) if isinstance(node, t.Sum) else math.prod(terms)
        case t.Integral():
            lo, hi = value(node.lo, point), value(node.hi, point)
            return sum(at(lo + (hi - lo) * share) for share in (0.1, 0.5, 0.8)) * (hi - lo)
        case t.Diff():
            return at(value(node.at, point) + 0.25) - at(value(node.at, point))
    parts = [value(child, point) for child in node.children]
    match node:
        case t.Apply(name):
            return 2 + math.sin(Random(name).random() * 9 + sum(x * (i + 1.3) for i, x in enumerate(parts)))
        case t.Call(name):
            return FUNCTIONS[name](*parts)
        case t.Add() | t.Mul():
            return sum(parts) if isinstance(node, t.Add) else math.prod(parts)
    return {t.Neg: operator.neg, t.Div: operator.truediv, t.Pow: operator.pow}[type(node)](*parts)


def assert_same_meaning(read_from_latex, plain, point):
    if isinstance(plain, t.Expr):
        assert value(read_from_latex, point) == pytest.approx(value(plain, point), rel=1e-9)
        return
    assert read_from_latex.rebuild(plain.children) is plain
    for ours, theirs in zip(read_from_latex.children, plain.children, strict=True):
        assert_same_meaning(ours, theirs, point)


@pytest.mark.parametrize(("paper", "formula"), CASES)
def test_a_papers_formula_means_its_plain_form(paper, formula):
    integers, reals = paper["integers"].split(), paper["reals"].split()
    symbols = dict.fromkeys(integers, "integer") | dict.fromkeys(reals, "real")
    scope = Theory().declare(symbols, dict.fromkeys(paper["functions"], "real"), paper.get("define")).scope
    for seed in range(3):
        random = Random(seed)
        point = {name: random.randint(2, 5) for name in integers}
        point |= {name: random.uniform(0.5, 1.5) for name in reals}
        assert_same_meaning(read(f"${formula['latex']}$", scope), read(formula["plain"], scope), point)
