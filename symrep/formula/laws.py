"""The law of a random variable: reading it from its keys, and its functions. The named are in laws.toml."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from symrep.formula import tree as t
from symrep.formula.bounds import POSITIVE, Bounds, Range
from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.functions import written_out
from symrep.formula.linear import is_integer, tidy
from symrep.formula.parse import parse
from symrep.formula.scope import Scope
from symrep.formula.terms import complement, exp, times
from symrep.formula.tree import ONE, ZERO, Draw, Expr, Prop, Sym

NAMED: dict[str, dict[str, Any]] = tomllib.loads(files(__package__).joinpath("laws.toml").read_text("utf-8"))
_OTHERS: dict[str, list[dict[str, str]]] = {
    "constant": [{"mean": ""}],
    "finite": [{"values": "", "probabilities": ""}, {"values": "", "probabilities": "", "count": ""}],
    "": [{"hazard": ""}, {"cdf": ""}, {"mean": ""}],
}
_JUMPS = ("floor", "ceiling", "sign")

Keys = Mapping[str, Any]


def _forms(family: str) -> list[dict[str, str]]:
    return NAMED[family]["keys"] if family in NAMED else _OTHERS[family]


def read_law(
    call: t.Apply, inside: tuple[Prop, ...], keys: Any, scope: Scope, formula: Callable[[str, Scope], Expr]
) -> Draw:
    """The variable `call`, from its entry in [random]. `inside` says that its index is in range."""
    if not isinstance(keys, Mapping):
        raise InputError('expected a law, such as { distribution = "exponential", mean = "m" }')
    family = str(keys.get("distribution", "")).lower()
    if family not in (known := [*NAMED, *_OTHERS]):
        choices = suggestion(family, known) or f"; there are {', '.join(known[:-1])}"
        raise InputError(f"there is no distribution '{family}'{choices}")
    given = {key: value for key, value in keys.items() if key != "distribution"}
    wanted = [[key for key, follows in form.items() if not follows] for form in _forms(family)]
    if set(given) not in map(set, wanted):
        what = f"a {family} law" if family else "a law with no 'distribution'"
        raise InputError(f"{what} takes {', or '.join(' and '.join(map(repr, x)) for x in wanted)}")
    pairs: list[tuple[str, Expr]] = []
    for key, value in given.items():
        with located(key):
            listed = family == "finite" and "count" not in given
            if listed != isinstance(value, list | tuple) or value in ([], ()):
                raise InputError("expected a list, or else a 'count'" if listed else "expected one formula")
            for text in map(_text, value if listed else [value]):
                if key in ("hazard", "cdf"):
                    pairs.append((key, of_the_age(text, scope, formula, call.args)))
                elif family == "finite" and not listed and key != "count":
                    pairs.append((key, t.Lambda(formula(text, scope.binding(i := Sym("i", True))), i)))
                else:
                    pairs.append((key, formula(text, scope)))
    if family == "finite" and "count" not in given and len(given["values"]) != len(given["probabilities"]):
        raise InputError("there must be as many 'values' as 'probabilities'")
    names, values = zip(*pairs, strict=True)
    return Draw(call.name, call.args, inside, family, names, values)


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError("expected a formula in quotes")
    return str(value)


def of_the_age(
    text: str, scope: Scope, formula: Callable[[str, Scope], Expr], index: tuple[Expr, ...]
) -> t.Lambda:
    """A function of t, or if it has none, of the real argument that a function in it was declared with."""
    body = formula(text, scope.binding(age := Sym("t")))
    own = {x for name in body.applied for x in scope.signatures[name].params if not x.integer}
    if age not in body.free and len(others := own & body.free - set(index)) == 1:
        (age,) = others
    return t.Lambda(body, age)


def require_no_jumps(cdf: Expr, subject: str) -> None:
    if any(isinstance(x, t.Piecewise) or getattr(x, "name", "") in _JUMPS for x in t.walk(cdf)):
        raise InputError(f"{subject} may have a jump; write it with Min and Max, or use a finite law")


def keys_of(draw: Draw) -> dict[str, Any]:
    """The entry of [random] that gives `draw`."""
    keys: dict[str, Any] = {"distribution": draw.family} if draw.family else {}
    for key, value in zip(draw.keys, draw.values, strict=True):
        text = str(value.body if isinstance(value, t.Lambda) else value)
        listed = draw.family == "finite" and "count" not in draw.keys
        keys[key] = [*keys.get(key, ()), text] if listed else text
    return keys


def described(keys: Keys) -> str:
    """An entry of [random] on one line, as `prove --random` takes it."""
    texts = {key: f"[{', '.join(x)}]" if isinstance(x, list) else x for key, x in keys.items()}
    return ", ".join(text if key == "distribution" else f"{key} = {text}" for key, text in texts.items())


def draws(node: t.Node, name: str = "") -> list[Draw]:
    return [x for x in t.walk(node) if isinstance(x, Draw) and name in ("", x.name)]


def with_laws(bounds: Bounds, node: t.Node) -> Bounds:
    """`bounds`, with the least value of each variable in `node`."""
    own: dict[Expr, Range] = {x: Law(x).range(bounds) for x in draws(node)}
    return replace(bounds, symbols={**bounds.symbols, **own})


@cache
def _template(family: str, text: str) -> Any:
    names = {"x", *(key for form in _forms(family) for key in form)}
    return written_out(parse(text, Scope({name: Sym(name) for name in names})))


@dataclass(frozen=True)
class Law:
    """What is known of a variable whose keys have their definitions written out."""

    draw: Draw

    @property
    def entry(self) -> dict[str, Any]:
        if self.draw.family in NAMED:
            return NAMED[self.draw.family]
        if isinstance(place := self.keys.get("values"), t.Lambda) and place.body is place.var:  # a state
            return {"values": "whole", "least": "1", "most": "count"}
        return {"values": "real"} if self.draw.family else {"values": "positive", "by_parts": True}

    @cached_property
    def keys(self) -> dict[str, Any]:
        """Those that are given, and those that follow."""
        given = dict(zip(self.draw.keys, self.draw.values, strict=True))
        form = next(x for x in _forms(self.draw.family) if {key for key in x if not x[key]} == set(given))
        return given | {key: self._filled(text, given) for key, text in form.items() if text}

    def _filled(self, text: str, values: Mapping[str, Expr]) -> Any:
        template = _template(self.draw.family, text)
        return t.substitute(template, {Sym(key): value for key, value in values.items()})

    def get(self, key: str, x: Expr = ZERO) -> Expr | None:
        """A key, or a formula of the entry."""
        text = self.entry.get(key)
        found: Expr | None = self.keys.get(key) or (text and self._filled(text, {**self.keys, "x": x}))
        return found

    @property
    def listed(self) -> list[tuple[Expr, Expr]]:
        """Each value with its probability, if the law lists them."""
        if self.draw.family == "constant":
            return [(self.keys["mean"], ONE)]
        pairs = list(zip(self.draw.keys, self.draw.values, strict=True))
        lists = ([x for key, x in pairs if key == name] for name in ("values", "probabilities"))
        return [] if "count" in self.keys else list(zip(*lists, strict=True))

    @property
    def is_whole(self) -> bool:
        return all(is_integer(x) for x, _ in self.listed) if self.listed else self.entry["values"] == "whole"

    def range(self, bounds: Bounds) -> Range:
        if listed := self.listed:
            lows = ((">=", ONE), *POSITIVE, (">=", ZERO))
            return tuple(
                (op, low) for op, low in lows if all(bounds.holds(t.Compare(op, x, low)) for x, _ in listed)
            )
        if self.entry["values"] == "real":
            return ()
        return ((">=", least),) if (least := self.get("least")) else POSITIVE

    @property
    def requirements(self) -> list[Prop]:
        """The comparisons that the keys must meet. Those on a function are in implicit.py."""
        if self.draw.family in NAMED:
            whole = _template(self.draw.family, self.entry["requires"])
            parts = whole.parts if isinstance(whole, t.And) else (whole,)
            given = {Sym(key): x for key, x in zip(self.draw.keys, self.draw.values, strict=True)}
            return [t.substitute(part, given) for part in parts if part.free <= given.keys()]
        if "count" in self.keys:
            chance = self.keys["probabilities"]
            return [t.Compare("=", t.Sum(chance.body, chance.var, ONE, self.keys["count"]), ONE)]
        if not self.draw.family and "mean" in self.keys:
            return [t.Compare(">", self.keys["mean"], ZERO)]
        chances = [chance for _, chance in self.listed]
        total = [t.Compare("=", tidy(t.total(chances)), ONE)] if chances else []
        return [*(t.Compare(">=", chance, ZERO) for chance in chances), *total]

    def survival(self, x: Expr) -> Expr | None:
        """The probability of a value above `x`, which is within the range of values."""
        if hazard := self.keys.get("hazard"):
            age = t.fresh(False, hazard, x)
            return exp(-t.Integral(t.instance(hazard, age), age, ZERO, x))
        if cdf := self.keys.get("cdf"):
            require_no_jumps(cdf, f"the cdf of '{self.draw.name}'")
            return complement(t.instance(cdf, x))
        return self.get("survival", x) if self.draw.family else self._unknown()

    def density(self, x: Sym) -> Expr:
        if hazard := self.keys.get("hazard"):
            return times(t.instance(hazard, x), self.survival(x) or ONE)
        if cdf := self.keys.get("cdf"):
            require_no_jumps(cdf, f"the cdf of '{self.draw.name}'")
            return t.Diff(t.instance(cdf, x), x, x)
        if "count" in self.keys:
            chance: Expr = t.instance(self.keys["probabilities"], x)
            return chance
        return self.get("density", x) or self._unknown()

    def _unknown(self) -> Expr:
        name = self.draw.name
        raise InputError(f"only the mean of '{name}' is given; this needs its distribution, hazard or cdf")
