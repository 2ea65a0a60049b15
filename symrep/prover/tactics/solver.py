"""Z3, on a goal whose atoms are taken as unrelated reals: as the last resort, and for counterexamples."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.tree import Expr, Prop
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.facts import Facts
from symrep.kernel.logic import FALSE, negation
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio, TooLarge
from symrep.kernel.rules import Goal
from symrep.kernel.verify import SOLVER
from symrep.prover.search import OPS, Stuck, Work, gap
from symrep.prover.tactics.comparison import Comparison

_EFFORT = 400_000  # Z3's own count of its work, which unlike a time limit gives the same answer every run
_LEAST_EFFORT, _USUAL_SIZE = 2000, 64
_MOST_TERMS = 400

#: `Search.spend`, which raises an exception when the time is up.
Spend = Callable[[int], None]


def is_allowed(work: Work) -> bool:
    return work.search.solver and not work.search.doubting


def by_solver(work: Work) -> Step:
    work.search.tried["Z3"] = None
    if not confirms(work.goal, work.search.spend):
        before = work.goal
        for fact in Comparison(work).with_lemmas(work, bold=True)[1] if work.comparison is not FALSE else ():
            for move in fact.establish:
                work.succeeds(move)
        if work.goal is before or not confirms(work.goal, work.search.spend):
            raise Stuck
    return work.closed(Step(SOLVER))


def confirms(goal: Goal, spend: Spend | None = None) -> bool:
    """Whether Z3 finds the hypotheses at odds with the conclusion's negation. A replay has no `spend`."""
    return _Query(goal.facts, (*goal.hypotheses, negation(goal.conclusion))).model(spend) == "unsat"


def solution(facts: Facts, claims: Iterable[Prop], spend: Spend) -> dict[Expr, Fraction]:
    """Values of the atoms that Z3 offers for `claims`, rounded if they are irrational. Nothing is checked."""
    found = _Query(facts, claims).model(spend)
    return found if isinstance(found, dict) else {}


class _Query:
    """The comparisons that are obviously defined, as polynomials. Leaving out the rest only weakens it."""

    def __init__(self, facts: Facts, claims: Iterable[Prop]) -> None:
        self.facts, self.algebra = facts, Algebra(facts, strict=True)
        self.claims = [claim for claim in claims if self._is_usable(claim)]
        found = [x for claim in self.claims for x in t.walk(claim) if isinstance(x, t.Compare)]
        self.forms = dict(zip(found, self.algebra.forms(map(gap, found)), strict=True))

    def _is_usable(self, claim: Prop) -> bool:
        if isinstance(claim, t.Compare):
            if not all(map(self.facts.holds, conditions(claim, self.facts.theory))):
                return False
            try:
                return len(self.algebra.form(gap(claim)).num) <= _MOST_TERMS
            except (TooLarge, ZeroDivisionError):
                return False
        parts = [part for part in claim.children if isinstance(part, Prop)]
        return isinstance(claim, t.And | t.Or | t.Not | t.Implies | t.Iff) and all(
            map(self._is_usable, parts)
        )

    def _effort(self) -> int:
        """Z3 counts all steps alike, but high degrees and long coefficients make each far slower."""
        terms = [term for form in self.forms.values() for term in (*form.above.terms, *form.below.terms)]
        degrees = (n for monomial, _ in terms for _, n in monomial)
        bits = ((weight.numerator * weight.denominator).bit_length() for _, weight in terms)
        return max(_LEAST_EFFORT, _EFFORT * _USUAL_SIZE**3 // max((_USUAL_SIZE, *degrees, *bits)) ** 3)

    def model(self, spend: Spend | None) -> dict[Expr, Fraction] | str:
        import z3

        context = z3.Context()
        used = sorted(frozenset[int]().union(*(form.variables for form in self.forms.values())))
        atoms = {index: self.algebra.atoms.formulas[index] for index in used}
        signs = (_compared(OPS[m], f"x{i}") for i, x in atoms.items() if (m := self.facts.sign(x)) in OPS)
        body = "".join(f"(assert {x})" for x in (*signs, *map(self._statement, self.claims)))
        answer: Any = z3.unknown
        for integers in (False, True) if any(map(is_integer, atoms.values())) else (False,):
            sorts = {i: "Int" if integers and is_integer(atom) else "Real" for i, atom in atoms.items()}
            # Z3's default solvers go from one method to the next by the clock.
            methods = ("simplify", "solve-eqs", "smt") if integers else ("simplify", "qfnra-nlsat")
            solver = z3.Then(*methods, ctx=context).solver()
            solver.set(rlimit=self._effort() if spend else _EFFORT)
            solver.from_string("".join(f"(declare-const x{i} {sort})" for i, sort in sorts.items()) + body)
            if (answer := _answer(solver, spend or (lambda _: None))) == z3.unsat:
                return "unsat"
        if answer != z3.sat:
            return "unknown"
        values = {}
        for symbol in (model := solver.model()):
            if symbol.arity() == 0 and symbol.name().startswith("x"):
                value = model[symbol].approx(20) if z3.is_algebraic_value(model[symbol]) else model[symbol]
                values[int(symbol.name()[1:])] = Fraction(value.as_string())
        return {atom: values[index] for index, atom in atoms.items() if index in values}

    def _statement(self, claim: t.Node) -> str:
        if isinstance(claim, t.Compare):
            form = self.forms[claim]
            return _compared(claim.op, f"(* {_polynomial(form.above)} {_polynomial(form.below)})")
        word = {t.And: "and", t.Or: "or", t.Not: "not", t.Implies: "=>", t.Iff: "="}[type(claim)]
        return f"({word} {' '.join(map(self._statement, claim.children))})"


def _answer(solver: Any, spend: Spend) -> Any:
    """Z3's own time limit is by the clock, so it has none, and is interrupted at the search's."""
    spend(0)
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(solver.check)
        try:
            while not wait([answer], 0.05).done:
                spend(0)
        finally:
            while not answer.done():
                solver.ctx.interrupt()
                wait([answer], 0.05)
    return answer.result()


def _compared(op: str, term: str) -> str:
    return f"({'distinct' if op == '!=' else op} {term} 0)"


def _polynomial(poly: Ratio) -> str:
    terms = []
    for monomial, weight in poly.terms:
        size = f"(/ {abs(weight.numerator)}.0 {weight.denominator}.0)"
        powers = "".join(f" x{index}" * n for index, n in monomial)
        terms.append(f"(* 1.0 {size if weight > 0 else f'(- {size})'}{powers})")
    return f"(+ 0.0 0.0 {' '.join(terms)})"
