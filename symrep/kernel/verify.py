"""Replay a certificate. This is the only place where a verdict is earned."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel import wellformed
from symrep.kernel.defined import conditions, whole
from symrep.kernel.evaluate import Point, Undefined, interpreted, truth
from symrep.kernel.logic import FALSE, conjunction, for_all, negation
from symrep.kernel.meaning import Meaning
from symrep.kernel.proof import Certificate, Refused, Status
from symrep.kernel.rules import Goal, apply

SOLVER = "solver"


@dataclass(frozen=True)
class Verified:
    status: Status
    #: "kernel", followed by "z3" if a step was taken on the solver's word.
    trusts: tuple[str, ...]
    #: For `conditional`: what the statement needs in order to be defined, apart from the obvious.
    conditions: tuple[Prop, ...] = ()


def verify(certificate: Certificate, solver: Callable[[Goal], bool] | None = None) -> Verified:
    """Replay every step, or raise `Refused` with the one that fails.

    The kernel cannot check a `solver` step. It takes the word of the `solver` it is given, and with none
    it raises `NeedsSolver`, but only after all other steps have passed.
    """
    meaning = Meaning(certificate.problem)
    singular = (
        certificate.kernel > 1 or certificate.status != "conditional"
    )  # its conditions stay as they were
    todo = [(obligation(meaning, certificate.status, dict(certificate.point), singular), certificate.proof)]
    left: list[Goal] = []
    while todo:
        goal, step = todo.pop()
        if step.rule == SOLVER:
            left.append(goal)
            continue
        try:
            goals = apply(goal, step.rule, step.args)
            if len(goals) != len(step.then):
                raise Refused(f"it leaves {len(goals)} goals, and {len(step.then)} are proved")
        except Refused as refusal:
            raise Refused(f"'{step.rule}' fails on {_brief(goal.conclusion)}: {refusal}", step.rule) from None
        todo += zip(goals, step.then, strict=True)
    if left and solver is None:
        raise NeedsSolver(f"{len(left)} of its steps rest on a solver, which the kernel cannot check")
    if solver is not None and not all(map(solver, left)):
        raise Refused("the solver does not confirm its step")
    unsettled: tuple[Prop, ...] = ()
    if certificate.status == "conditional":
        facts = Goal.of(meaning.theory, meaning.hypotheses, FALSE).facts
        needed = conditions(meaning.statement, meaning.theory, singular=singular)
        unsettled = tuple(x for x in needed if not facts.holds(x))
    return Verified(certificate.status, ("kernel", "z3") if left else ("kernel",), unsettled)


class NeedsSolver(Refused):
    """All steps replay but those that only a solver vouches for."""


def obligation(meaning: Meaning, status: Status, point: Point, singular: bool = True) -> Goal:
    """What must be proved to earn `status`."""
    theory, statement = meaning.theory, meaning.statement
    wellformed.check(theory, statement, *meaning.assumptions, *point.values())
    defined = conditions(statement, theory, singular=singular)
    match status:
        case "proved":
            return Goal.of(theory, meaning.hypotheses, conjunction((*defined, statement)))
        case "conditional":
            goal = Goal.of(theory, (*meaning.hypotheses, *defined), statement)
            if any(goal.facts.holds(negation(claim)) or _is_false(claim, theory) for claim in defined):
                raise Refused("the statement is defined at no allowed point")
            return goal
        case "vacuous":
            return Goal.of(theory, meaning.hypotheses, FALSE)
        case "refuted":
            allowed = list(_allowed(meaning, point))
            given = (*meaning.bounds, *meaning.assumptions)
            claims = [x for claim in given for x in (*conditions(claim, theory), claim)]
            with suppress(Undefined):
                if truth(statement, theory, point) is not False:
                    claims += (*defined, negation(statement))
                values = {symbol: point[symbol] for symbol in meaning.symbols}
                claims = [t.substitute(interpreted(claim, point), values) for claim in claims]
                return Goal.of(theory, (), conjunction((*allowed, *claims)))
            raise Refused("the statement is undefined at the point")
    raise Refused(f"'{status}' is not something that a proof can show")


def _is_false(claim: Prop, theory: Theory) -> bool:
    with suppress(Undefined):
        return not claim.free and truth(claim, theory, {}, terms=1000) is False
    return False


def _allowed(meaning: Meaning, point: Point) -> Iterator[Prop]:
    """That the point gives every symbol a number and every function a formula of the declared kind."""
    theory = meaning.theory
    used = {x.name for x in t.walk(meaning.statement, *meaning.hypotheses) if isinstance(x, t.Apply)}
    heads: list[Expr] = [t.Apply(name, theory.functions[name].params) for name in sorted(used)]
    if not all(unknown in point for unknown in (*meaning.symbols, *heads)):
        raise Refused("the point lacks a value")
    for unknown, value in point.items():
        if not (isinstance(unknown, Sym) or unknown in heads):
            raise Refused(f"the point gives a value to {unknown}")
        params = theory.functions[unknown.name].params if isinstance(unknown, t.Apply) else ()
        if not value.free <= set(params) or value.applied:
            raise Refused(f"the value of {unknown} is not explicit")
        if isinstance(unknown, Sym) and unknown.integer and not is_integer(value):
            raise Refused(f"{unknown} is an integer")
        claims = conditions(value, theory, smooth=frozenset(x for x in params if not x.integer))
        if isinstance(unknown, t.Apply):
            domain = theory.functions[unknown.name].values
            claims += (*domain.conditions(value), *(whole(value) if domain.integer else ()))
        for claim in claims:
            for param in params:
                claim = for_all(param, theory.symbols[param.name].conditions(param), claim)
            yield claim


def _brief(claim: Prop) -> str:
    text = str(claim) if claim.size < 2000 else "a very long formula"
    return text if len(text) <= 160 else text[:157] + "..."
