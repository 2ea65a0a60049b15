"""What the table of functions says about one call. functions.toml explains the keys."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.linear import is_integer
from symrep.formula.parse import parse
from symrep.formula.scope import Scope
from symrep.formula.tree import Call, Expr, N, Prop, Sym

THETA, IM = Sym("theta"), Sym("im")
_SCOPE = Scope({symbol.name: symbol for symbol in (*map(Sym, "abpx"), THETA, IM)})


@cache
def parameters(name: str) -> tuple[Sym, ...]:
    return tuple(map(Sym, TABLE[name].get("of", "x").split()))


@cache
def template(text: str) -> Any:
    """A formula or statement of the table. "always" is the statement with no parts."""
    return t.And(()) if text == "always" else written_out(parse(text, _SCOPE))


@lru_cache(maxsize=1 << 14)
def formula(call: Call, text: str) -> Any:
    """A text of the table, at the arguments of `call`."""
    return t.substitute(template(text), dict(zip(parameters(call.name), call.args, strict=True)))


@lru_cache(maxsize=1 << 14)
def demands(call: Call, text: str) -> tuple[Prop, ...]:
    """The parts of a statement of the table, less what they say of integers that shapes already show."""

    def is_about_a_whole(claim: Prop, op: str) -> bool:
        match claim:
            case t.Compare(own, Call("floor", (value,)), other) if own == op and value is other:
                return is_integer(value)
        return False

    claim = formula(call, text)
    if isinstance(claim, t.Or):
        left = tuple(part for part in claim.parts if not is_about_a_whole(part, "!="))
        claim = t.Or(left) if len(left) > 1 else left[0]
    return tuple(
        x for x in (claim.parts if isinstance(claim, t.And) else (claim,)) if not is_about_a_whole(x, "=")
    )


def domain(call: Call, *keys: str) -> tuple[Prop, ...]:
    """The conditions under the first of `keys` that the entry has."""
    entry = TABLE[call.name]
    return demands(call, next((entry[key] for key in keys if key in entry), "always"))


def fixed(call: Call) -> list[Expr]:
    names = TABLE[call.name].get("fixed", "").split()
    return [arg for param, arg in zip(parameters(call.name), call.args, strict=True) if param.name in names]


def slope(call: Call, place: int) -> Expr | None:
    """The derivative in one argument, if the table has it."""
    known = TABLE.get(call.name, {}).get("slopes")
    text = known and known.get(parameters(call.name)[place].name)
    result: Expr | None = formula(call, text) if text else None
    return result


def signs(call: Call) -> Iterator[tuple[tuple[Prop, ...], Expr]]:
    """Conditions, each with a formula that has the sign of `call` where they hold."""
    for condition, like in TABLE.get(call.name, {}).get("signs", {}).items():
        yield demands(call, condition), formula(call, like)


def equals(call: Call) -> Iterator[tuple[tuple[Prop, ...], Expr]]:
    """Conditions, each with a formula that is equal to `call` where they hold."""
    for condition, value in TABLE.get(call.name, {}).get("equals", {}).items():
        yield demands(call, condition), formula(call, value)


def values(call: Call) -> Iterator[tuple[Expr, Expr]]:
    """Values of the last argument, each with what `call` is there."""
    for place, value in TABLE.get(call.name, {}).get("values", {}).items():
        yield formula(call, place), formula(call, value)


def law(call: Call, key: str, **values: Expr) -> Expr | None:
    """The formula under `key`, if the entry has one, at `values` of its symbols."""
    text = TABLE.get(call.name, {}).get(key)
    return t.substitute(template(text), {Sym(name): x for name, x in values.items()}) if text else None


def written_out(node: N) -> N:
    """`node` with each abbreviation replaced by what it means."""

    def meant(part: t.Node) -> Any:
        text = isinstance(part, Call) and TABLE.get(part.name, {}).get("means")
        return formula(part, text) if text else part

    return t.transform(node, meant)
