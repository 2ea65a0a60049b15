"""A derivation as plain data: headings, sentences, equations, and steps that the prover is to decide."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from symrep.formula.phrases import capitalised, listed
from symrep.formula.theory import Problem
from symrep.formula.tree import Node, Prop

Words = tuple[str | Node, ...]


@dataclass(frozen=True)
class Section:
    title: str


@dataclass(frozen=True)
class Remark:
    """It is left out if a step with the id `unless` is kept."""

    words: Words
    unless: str = ""


@dataclass(frozen=True)
class Fact:
    """A theorem of probability, with its conditions. It is relied on, and not proved here."""

    name: str
    words: Words


@dataclass(frozen=True)
class Equation:
    """A definition."""

    label: str
    words: Words
    formula: Prop


@dataclass(frozen=True, eq=False)
class Step:
    """A claim, after the `words` that lead to it, or that say it if they end in a colon.

    `general`, if decided, implies it.
    """

    id: str
    words: Words
    problem: Problem
    general: Problem | None = None
    #: A conjecture, which is kept only if it is proved. Several may share an id, and are then numbered.
    optional: bool = False
    #: Earlier steps that `problem` assumes. It counts as proved only if they are.
    rests_on: tuple[Step, ...] = ()
    #: In a manuscript it is a "Lemma" or part of a "Theorem", with this proof. See manuscript.py.
    kind: str = ""
    proof: str = ""

    def stated(self, kind: str, proof: str) -> Step:
        return replace(self, kind=kind, proof=proof)


Item = Section | Remark | Fact | Equation | Step


def provided(conditions: Iterable[Prop], *words: str | Node) -> Words:
    """ "If ..., then" before `words`, or `words` alone with a capital."""
    if conditions := list(conditions):
        return ("If ", *listed(conditions), ", then ", *words)
    return capitalised(words)
