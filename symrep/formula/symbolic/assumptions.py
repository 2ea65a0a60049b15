"""SymPy's assumptions as domains and statements, and domains as SymPy's assumptions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.facts import InconsistentAssumptions

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.linear import linear
from symrep.formula.theory import Domain
from symrep.formula.tree import Expr, Prop

_SIGNS = {">": "positive", "<": "negative", ">=": "nonnegative", "<=": "nonpositive", "!=": "nonzero"}
_CARRIED = ("real", "integer", "zero", *_SIGNS.values())
#: A refusal names the first of these that is lost, since each implies several other assumptions.
_TELLING = (
    *("imaginary", "infinite", "prime", "composite", "transcendental", "irrational", "even", "odd"),
    *(f"extended_{name}" for name in (*_SIGNS.values(), "real")),
    *("rational", "algebraic", "real", "complex"),
)


def assumptions_of(domain: Domain) -> dict[str, bool]:
    """As much of `domain` as SymPy can assume."""
    kind = {"integer" if domain.integer else "real": True}
    found = dict(kind)
    for op, bound in domain.bounds:
        if (value := linear(bound).constant) == 0:
            found[_SIGNS[op]] = True
        elif op != "!=" and (value > 0) == (op[0] == ">"):
            found[_SIGNS[op[0]]] = True
    return kind if _assuming(found) is None else found


def real_number(name: str, stated: Mapping[str, bool | None], counts: bool, parity: bool) -> Any:
    """A symbol that is real, or an integer if it `counts`, and has the `stated` assumptions.

    Any that `domain_of` does not carry is refused, unless `parity` lets `parity_of` carry it.
    """
    facts = {key: value for key, value in stated.items() if value is not None}
    is_real = facts.get("real") or facts.get("noninteger")
    wider = not is_real and any(facts[key] for key in facts.keys() - {"commutative", "finite"})
    number = None if wider else _assuming({"real": True, **facts})
    if number is None or not number.is_real:
        raise _refusal(name, facts if wider else {key: False for key in facts if not facts[key]}, not wider)
    if counts and number.is_integer is None and (whole := _assuming({**facts, "integer": True})) is not None:
        number = whole
    facts = number.assumptions0
    keys = (*_CARRIED, "even", "odd") if parity and number.is_integer else _CARRIED
    kept = {key: True for key in keys if facts.get(key)}
    carried = _assuming(kept | ({"integer": False} if parity and number.is_noninteger else {})).assumptions0
    if lost := {key: value for key, value in facts.items() if carried.get(key) != value}:
        raise _refusal(name, lost)
    return number


def _assuming(facts: Mapping[str, bool]) -> Any:
    try:
        return sp.Dummy(**facts)
    except InconsistentAssumptions:
        return None


def _refusal(name: str, lost: Mapping[str, bool], unreal: bool = False) -> InputError:
    order = ("commutative", "finite", "real") if unreal else _TELLING
    key = min(lost, key=lambda x: (not lost[x], (*order, x).index(x), x))
    return InputError(f"symrep cannot use SymPy's assumption {key}={lost[key]} on '{name}'")


def domain_of(number: Any) -> Domain:
    if number.is_zero:
        return Domain(True, ((">=", t.ZERO), ("<=", t.ZERO)))
    if number.is_integer and number.is_positive:
        return Domain(True, ((">=", t.number(2 if number.is_even else 1)),))
    op = next((op for op, sign in _SIGNS.items() if getattr(number, f"is_{sign}")), None)
    return Domain(bool(number.is_integer), ((op, t.ZERO),) if op else ())


def parity_of(number: Any, value: Expr) -> list[Prop]:
    """That `value` is even, odd or no integer, if `number` is."""
    if number.is_noninteger:
        return [t.Compare("<", t.Call("floor", (value,)), value)]
    even = 2 * t.Call("floor", (value / 2,))
    if number.is_odd or (number.is_even and not number.is_zero):
        return [t.Compare("=", value, even + 1 if number.is_odd else even)]
    return []


def beyond(declared: Domain, own: Domain) -> tuple[tuple[str, Expr], ...]:
    """The bounds of `own` that `declared` does not plainly imply."""
    known = sp.Dummy(**assumptions_of(declared))

    def implied(op: str, bound: Expr) -> bool:
        return (op, bound) in declared.bounds or sp.Rel(known, linear(bound).constant, op) is sp.true

    return tuple(pair for pair in own.bounds if not implied(*pair))
