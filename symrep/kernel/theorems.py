"""Instances of the theorems in theorems.toml."""

from __future__ import annotations

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.functions import written_out
from symrep.formula.linear import is_integer
from symrep.formula.parse import Scope, parse
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Node, Prop, Sym
from symrep.kernel.defined import conditions
from symrep.kernel.logic import conjunction
from symrep.kernel.proof import Refused

_FUNCTIONS, _INTEGERS, _REALS = "efgh", "jkmn", "abpquvxy"


@cache
def table() -> dict[str, dict[str, str]]:
    found = tomllib.loads(files(__package__).joinpath("theorems.toml").read_text(encoding="utf-8"))
    for name, entry in TABLE.items():
        of = entry.get("of", "x")
        for key, theorem in entry.get("theorems", {}).items():
            found[key] = {"of": of, **theorem}
        if "limits" in entry:
            found[f"limit-of-{name}"] = _of_limits(name, of.split()[:-1], entry["limits"])
    return found


def _of_limits(name: str, others: list[str], limits: dict[str, str]) -> dict[str, str]:
    """A function's limits, as a theorem about any f that tends to oo."""
    parts = []
    for end in ("oo", "-oo"):
        if end in limits:
            call, value = f"{name}({', '.join([*others, end[:-2] + 'f(s)'])})", limits[end]
            parts.append(f"_tends(-{call}, s, oo)" if value == "-oo" else f"_tends({call}, s, {value})")
    premise = " and ".join(filter(None, ("_tends(f(s), s, oo)", limits.get("given"))))
    says = f"{premise} => {' and '.join(parts)}"
    return {
        "because": "As its argument is unbounded",
        "of": " ".join(["f", *others]),
        "over": "either",
        "says": says,
    }


@cache
def template(name: str, sign: str, integer: bool) -> Node:
    symbols = {x: Sym(x, x in _INTEGERS or (x in "sz" and integer)) for x in f"{_INTEGERS}{_REALS}sz"}
    scope = Scope(
        symbols | {"w": Sym("w", True)},
        {"continuous": 2, "itself": 1, **dict.fromkeys(_FUNCTIONS, 1)},
        in_proof=True,
    )
    return written_out(parse(table()[name]["says"].replace("~", sign), scope))


def instance(rule: str, args: tuple[Node, ...], theory: Theory) -> Prop:
    """The theorem `rule` (a name, perhaps a sign) for `args`: its functions' variable, then its terms."""
    name, _, sign = rule.partition(" ")
    entry = table().get(name)
    if entry is None or sign not in (entry.get("signs", "").split() or [""]):
        raise Refused(f"there is no rule '{rule}'")
    var, terms = (args[0], args[1:]) if "over" in entry and args else (Sym("s"), args)
    if not isinstance(var, Sym) or entry.get("over") == ("reals" if var.integer else "integers"):
        raise Refused(f"'{name}' is about functions of a variable over the {entry['over']}")
    names = entry["of"].split()
    given = {key: term for key, term in zip(names, terms, strict=False) if isinstance(term, Expr)}
    if len(given) != len(names) or not all(is_integer(given[key]) for key in names if key in _INTEGERS):
        raise Refused(f"'{name}' takes the terms {entry['of']}, where j, m and n are integers")
    outside = [term for key, term in given.items() if key not in _FUNCTIONS]
    if (k := given.get("k")) and not (isinstance(k, Sym) and sum(k in term.free for term in outside) == 1):
        raise Refused(f"the index of '{name}' must be a symbol that only its functions hold")
    index = t.fresh(var.integer, *args) if any(var in term.free for term in outside) else var
    values = {**given, "s": index, "z": t.fresh(var.integer, index, *args)}
    values["w"] = t.fresh(True, values["z"], index, *args)

    def filled(node: Node) -> Any:
        parts = [filled(child) for child in node.children]
        match node:
            case Sym(key):
                return values[key]
            case t.Apply("continuous", _):
                return conjunction(conditions(parts[0], theory, continuous=index.free))
            case t.Apply("itself", _):
                return t.Defined(parts[0])
            case t.Apply(key, _):
                return t.substitute(given[key], {var: parts[0]})
            case t.Defined(t.Apply("continuous" | "itself", _)):
                return parts[0]
            case t.Defined(arg) if not isinstance(arg, t.Limit):
                return conjunction(conditions(parts[0], theory))
            case t.Chain(_, ops):
                return t.And(t.Chain(tuple(parts), ops).links)
        return node.rebuild(parts, filled(node.var) if isinstance(node, t.Binder) else None)

    result: Prop = filled(template(name, sign, var.integer))
    return result
