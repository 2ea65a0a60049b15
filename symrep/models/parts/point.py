"""Values for a model's parameters, at which its formulas become numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from symrep.formula import tree as t
from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.pasted import plain
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, N, Node, Prop, Sym
from symrep.models.parts.system import PERIOD, States, System
from symrep.numeric.evaluation.certified import Evaluator, holds, resolved

_MOST_STATES = 1000
_INDEX = Sym("_index", True)


@dataclass(frozen=True)
class Point:
    """`theory` has a definition in place of each unknown function that was given a value."""

    theory: Theory
    #: Written out, so that none mentions another.
    values: Mapping[Sym, Expr]
    _evaluators: dict[Expr, Evaluator] = field(default_factory=dict, repr=False, compare=False)

    def _closed(self, node: N) -> N:
        return t.substitute(self.theory.expand(node), self.values)

    def evaluator(self, formula: Expr) -> Evaluator:
        if formula not in self._evaluators:
            self._evaluators[formula] = Evaluator(self._closed(formula))
        return self._evaluators[formula]

    def number(self, formula: Expr, index: Sym = PERIOD, at: int = 1) -> float:
        """The value of `formula`, with the number of a period or a state, if it has one, `at` this value."""
        varies = index in formula.free
        value = self.evaluator(t.substitute(formula, {index: _INDEX})).value({_INDEX: at}, 17)
        if value.kind not in ("certified", "estimate"):
            place = f" at {index} = {at}" * varies
            raise InputError(f"{formula} has no finite value{place}: {value.note or value.kind}")
        return float(value)

    def function(self, formula: Expr, variable: Sym) -> Callable[..., Any]:
        """For NumPy arrays."""
        from symrep.numeric.evaluation.callables import to_numpy

        closed = self._closed(formula)
        return to_numpy(closed, Theory(), [variable]) if closed.free else lambda _: self.number(formula)

    def holds(self, statement: Prop) -> bool | None:
        return holds(self._closed(statement), Theory(), {})

    def indices(self, count: Expr) -> range:
        size = self.number(count)
        if not size.is_integer() or size > _MOST_STATES:
            raise InputError(
                f"the number of states must be whole and at most {_MOST_STATES}; {count} is {size:g}"
            )
        return range(1, int(size) + 1)

    def column(self, states: States, name: str, default: float) -> list[float]:
        """A number for each state."""
        if states.count is None:
            return [self.number(row[name]) if name in row else default for row in states.rows]
        indices = self.indices(states.count)
        if not states.has(name):
            return [default for _ in indices]
        return [self.number(states.rows[0][name], states.index, i) for i in indices]

    def missing(self, *nodes: Node) -> list[str]:
        """The symbols and unknown functions that `nodes` need, and that have no value."""
        closed = [self._closed(node) for node in nodes]
        unknown = {part.name for part in t.walk(*closed) if isinstance(part, t.Apply)}
        heads = {str(t.Apply(name, self.theory.functions[name].params)) for name in unknown}
        return sorted(heads | {symbol.name for node in closed for symbol in node.free})


def read_point(theory: Theory, values: Mapping[str, str | list[str]]) -> Point:
    """Keys are symbols, or unknown functions such as "x(k)". A list, or "[1, 2]", starts a sequence."""
    symbols, functions = {}, {}
    for key, value in values.items():
        if isinstance(value, str) and (inner := re.fullmatch(r"\s*\[(.*)\]\s*", value, re.DOTALL)):
            value = re.split(r",(?![^(]*\))", inner[1])
        name, _, params = (part.strip() for part in plain(key).text.partition("("))
        with located(f"the value of {key}"):
            if name in theory.functions:
                own = theory.functions[name].params
                head = f"{name}({params}" if params else str(t.Apply(name, own))
                if head.count(",") + 1 != len(own):
                    raise InputError(f"expected {t.Apply(name, own)}")
                functions[name] = head, value if isinstance(value, str) else _listed(head, value)
            elif name not in theory.symbols or params:
                near = suggestion(name, [*theory.symbols, *theory.functions])
                raise InputError(f"'{key}' is not a declared symbol or unknown function{near}")
            elif isinstance(value, str):
                symbols[theory.scope.symbols[name]] = theory.formula(value)
            else:
                raise InputError("expected one value, not a list")
    unknown = {name: entry for name, entry in theory.functions.items() if name not in functions}
    rest = replace(theory, functions=unknown)
    whole = rest.declare(define=dict(functions.values()))
    return Point(whole, resolved(whole, symbols))


def _listed(head: str, terms: list[str]) -> str:
    """A formula with these values at 1, 2, ..., and no value at any other integer."""
    index = head[head.index("(") + 1 : -1]
    marks = [f"Max(0, 1 - Abs({index} - {place}))" for place in range(1, len(terms) + 1)]
    chosen = " + ".join(f"({term})*{mark}" for term, mark in zip(terms, marks, strict=True))
    return f"({chosen or 0})/({' + '.join(marks) or 0})"


def require_values(system: System, point: Point, policy: Iterable[Sym]) -> None:
    """Refuse values that are incomplete, or at which a part makes no sense."""
    placeholders = {PERIOD: t.ONE} | {
        states.index: t.ONE
        for states in (system.working_states, system.failure_states)
        if states and states.count
    }
    if missing := point.missing(*(t.substitute(f, placeholders) for f in system.formulas), *policy):
        how = f"give {'them' if missing[1:] else 'it'} under [model.values], or with --set"
        raise InputError(f"no value is given for {', '.join(missing)}; {how}")
    require_sense(system, point)


def require_sense(system: System, point: Point) -> None:
    """Refuse a part that makes no sense, as far as the values go."""
    for requirement in system.requirements:
        if point.missing(requirement.holds):
            continue
        for condition in _instances(requirement.holds, point):
            if point.holds(condition) is not True:
                raise InputError(f"{requirement.complaint}, but {_shown(condition.lhs, point)}")


def _instances(statement: Prop, point: Point) -> list[t.Compare]:
    """The comparison itself, or that of each state."""
    if isinstance(statement, t.Compare):
        return [statement]
    assert isinstance(statement, t.Quantified)
    return [t.instance(statement, index) for index in point.indices(statement.limits[1])]


def _shown(formula: Expr, point: Point) -> str:
    text = point.evaluator(formula).value({}, 20).text
    text = text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
    return f"{'it' if str(formula) == text else formula} " + (f"is {text}" if text else "has no value")
