"""What a derivation's claims may assume, and quick questions to the prover that steer the derivation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from typing import Any

from symrep.formula import tree as t
from symrep.formula.terms import terms_of, unsigned
from symrep.formula.theory import Definition, Domain, Function, Problem, Theory
from symrep.formula.tree import ONE, ZERO, Expr, N, Node, Prop, Sym
from symrep.kernel.logic import MIRRORED
from symrep.kernel.proof import Status
from symrep.models.parts.system import parameters_in
from symrep.prover.algebra.factored import factored
from symrep.prover.decide import decide
from symrep.prover.limit_cases import Case, limit_cases

#: The work, counted and not timed, for a search for values that meet some conditions.
_EFFORT = 40_000


def names_in(theory: Theory, *nodes: Node) -> set[str]:
    used = theory.used_by(*nodes)
    return {*used.symbols, *used.functions, *used.definitions}


def bearing_on(theory: Theory, assumptions: Iterable[Prop], *nodes: Node) -> tuple[Prop, ...]:
    """The assumptions that share a parameter with `nodes`, directly or through one another."""
    own = {assumption: parameters_in(theory, assumption) for assumption in assumptions}
    names = parameters_in(theory, *nodes)
    while more := set().union(*(found for found in own.values() if found & names)) - names:
        names |= more
    return tuple(assumption for assumption, found in own.items() if found & names)


@dataclass(frozen=True)
class Setting:
    theory: Theory
    assumptions: tuple[Prop, ...]
    #: The time limit of each question.
    seconds: float
    #: The constants that have become symbols.
    symbols: Mapping[Expr, Expr] = field(default_factory=dict)

    def own(self, node: N) -> N:
        return t.substitute(node, self.symbols) if self.symbols else node

    def assuming(self, *conditions: Prop) -> Setting:
        return replace(self, assumptions=(*self.assumptions, *map(self.own, conditions)))

    def forgetting(self, quantities: Mapping[Expr, Domain]) -> Setting:
        """The setting in which nothing is known of these defined quantities but where their values lie.

        A claim that is proved there holds here too.
        """
        heads = {head: values for head, values in quantities.items() if isinstance(head, t.Apply)}
        constants: dict[Expr, Expr] = {head: Sym(head.name) for head in heads if not head.args}
        symbols, functions = dict(self.theory.symbols), dict(self.theory.functions)
        definitions = {
            name: Definition(entry.params, t.substitute(entry.body, constants))
            for name, entry in self.theory.definitions.items()
        }
        for head, values in heads.items():
            definitions.pop(head.name, None)
            if head.args:
                functions[head.name] = Function(tuple(x for x in head.args if isinstance(x, Sym)), values)
            else:
                symbols[head.name] = values
        assumptions = tuple(t.substitute(assumption, constants) for assumption in self.assumptions)
        theory = Theory(symbols, functions, definitions)
        return Setting(theory, assumptions, self.seconds, {**self.symbols, **constants})

    def problem(self, statement: Prop, *conditions: Prop) -> Problem:
        statement, conditions = self.own(statement), tuple(map(self.own, conditions))
        known = (*bearing_on(self.theory, self.assumptions, statement, *conditions), *conditions)
        return Problem(self.theory.used_by(statement, *known), tuple(dict.fromkeys(known)), statement)

    def proves(self, statement: Prop, *conditions: Prop) -> bool:
        return status(self.problem(statement, *conditions), self.seconds, True) == "proved"

    def unproved(self, *statements: Prop) -> tuple[Prop, ...]:
        return tuple(statement for statement in statements if not self.proves(statement))

    def leanest(self, conditions: Iterable[Prop]) -> tuple[Prop, ...]:
        """Without the bounds that an equation among them makes needless."""
        own = tuple(dict.fromkeys(conditions))
        equations = [x for x in own if isinstance(x, t.Compare) and x.op == "="]
        return tuple(x for x in own if not equations or x in equations or not self.proves(x, *equations))

    def allows(self, *conditions: Prop) -> bool:
        """Whether some values are shown to meet all the `conditions`."""
        return status(self.problem(t.Compare("=", ONE, ZERO), *conditions), self.seconds, False) == "refuted"

    def plain(self, node: N) -> N:
        return self.theory.expand(self.own(node))

    def factored(self, value: Expr) -> Expr:
        return factored(
            self.plain(value), self.theory, self.problem(t.Compare("=", value, value)).assumptions
        )

    def limits(self, sequence: Expr, N: Sym) -> list[Case]:
        """Conjectures on the limit of `sequence`, by cases."""
        problem = self.problem(t.Compare("=", sequence, sequence))
        return limit_cases(self.own(sequence), N, problem.theory, problem.assumptions, self.seconds)

    def known_signs(self, value: Expr) -> list[t.Compare]:
        """The strict signs that are proved of the factors of `value`."""
        claims = ([t.Compare(op, factor, ZERO) for op in "><"] for factor in _factors(value)[1])
        return [claim for pair in claims for claim in islice(filter(self.proves, pair), 1)]

    def sign_part(self, value: Expr) -> Expr:
        """What is left of a product without its factors of known sign. It has the product's sign."""
        negative, factors = _factors(value)
        known = self.known_signs(value)
        rest = t.product(factor for factor in factors if all(claim.lhs is not factor for claim in known))
        return t.Neg(rest) if (negative + sum(claim.op == "<" for claim in known)) % 2 else rest


def _factors(value: Expr) -> tuple[bool, list[Expr]]:
    if not isinstance(value, t.Neg | t.Mul | t.Div):
        return False, [value]
    parts = [_factors(part) for part in value.children if isinstance(part, Expr)]
    flips = sum(negative for negative, _ in parts) + isinstance(value, t.Neg)
    return flips % 2 == 1, [factor for _, factors in parts for factor in factors]


def against_zero(op: str, value: Expr) -> t.Compare:
    """`value op 0`, with the negative terms taken to the right: a >= b for a - b >= 0."""
    terms = terms_of(unsigned(value))
    added = t.total(term for term in terms if not isinstance(term, t.Neg))
    taken = t.total(term.arg for term in terms if isinstance(term, t.Neg))
    left, right = (taken, added) if isinstance(value, t.Neg) else (added, taken)
    if isinstance(left, t.Num) and not isinstance(right, t.Num):
        return t.Compare(MIRRORED[op], right, left)
    return t.Compare(op, left, right)


def status(problem: Problem, seconds: float, quick: bool) -> Status:
    tables = (problem.theory.symbols, problem.theory.functions, problem.theory.definitions)
    frozen = tuple(tuple(table.items()) for table in tables)
    return _status(frozen, problem.assumptions, problem.statement, seconds, quick)


@lru_cache(maxsize=4096)
def _status(
    tables: tuple[Any, ...], assumptions: tuple[Prop, ...], statement: Prop, seconds: float, quick: bool
) -> Status:
    problem = Problem(Theory(*map(dict, tables)), assumptions, statement)
    return decide(problem, seconds, narrate=False, quick=quick, effort=_EFFORT).status
