"""A name of its own for each SymPy symbol and function."""

from __future__ import annotations

import re
from collections.abc import Container
from contextlib import suppress
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.formula.builtins import FUNCTIONS, TABLE
from symrep.formula.errors import InputError
from symrep.formula.heads import read_head
from symrep.formula.names import NAME
from symrep.formula.scope import Scope

_WORDS = frozenset({"and", "or", "not", "oo", "pi"})
#: A function such as beta or sign is often the user's own, so such a name is reserved only once it is used.
_BUILT_IN = _WORDS | {name for name in FUNCTIONS if TABLE.get(name, {"bare": True}).get("bare")}
_BUILT_IN |= {"Sum", "Product", "Integral", "Limit", "Piecewise", "Subs", "diff"}


class Names:
    """A thing keeps its name, or gets its plain spelling. If that is taken, a number is added to it."""

    def __init__(self, declared: Scope) -> None:
        self.declared = declared
        #: The things by name. The variable of a sum, product or integral is under "index NAME".
        self.known: dict[str, Any] = {}
        self._given: dict[Any, str] = {}
        self._generated: set[str] = set()
        self._expected: set[str] = set()
        self._reserved = set(_BUILT_IN)

    def expect(self, expr: Any) -> None:
        """Keep the names in `expr` for the things that bear them."""
        self._expected.update(x.name for x in expr.atoms(sp.Symbol, AppliedUndef) if not x.is_Dummy)
        self._reserved.update(type(x).__name__ for x in expr.atoms(sp.Function) - expr.atoms(AppliedUndef))

    def of(self, thing: Any) -> str:
        if thing not in self._given:
            name = self._chosen(thing)
            self._given[thing], self.known[name] = name, thing
        return self._given[thing]

    def _chosen(self, thing: Any) -> str:
        name = _spelling(thing.name)
        if name is None or _is_dummy(thing):
            return self.unused(name or "v")
        if (other := self.known.get(name)) is not None:
            if type(other) is type(thing) and other.name == thing.name:
                raise InputError(f"two SymPy objects named '{thing.name}' have different assumptions")
            if name in self.declared:
                raise InputError(
                    f"SymPy's {other} and {thing} differ, so both cannot be the declared '{name}'"
                )
        if name in self.declared:
            return name
        reserved = _WORDS if isinstance(thing, sp.Symbol | sp.Idx) else self._reserved
        taken = name in self.known or name in self._generated or name in reserved
        return self.unused(name) if taken or (name != thing.name and name in self._expected) else name

    def of_index(self, index: Any, inside: Container[str]) -> str:
        """A name for a bound variable that is none of those `inside` its formula."""
        name = _spelling(index.name) or "i"
        if name in inside or name in self._reserved or _is_dummy(index):
            name = self.unused(name, inside)
        self.known.setdefault(f"index {name}", index)
        return name

    def unused(self, stem: str, also: Container[str] = ()) -> str:
        taken = (self.declared, self.known, self._generated, self._expected, also)
        names = (stem.rstrip("'") + f"_{number}" for number in count(1))
        self._generated.add(name := next(x for x in names if not any(x in group for group in taken)))
        return name


def _is_dummy(thing: Any) -> bool:
    return isinstance(getattr(thing, "label", thing), sp.Dummy)


def _spelling(text: str) -> str | None:
    """The plain name for one in Unicode or LaTeX: `lambda_a` for λ_a, and `T_star` for T^*."""
    if re.fullmatch(NAME, text):
        return text
    for form in (text, f"${text}$"):
        with suppress(InputError):
            name, params = read_head(form)
            return None if params else name
    return None
