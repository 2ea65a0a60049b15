"""What a call declares and states, in text or SymPy, in place of a file or on top of one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import Any

from symrep.files.decoding import parse_toml
from symrep.files.loader import load
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory, read

Declarations = str | Iterable[str] | Mapping[str, str]


Laws = str | Iterable[str] | Mapping[str, Mapping[str, Any]]


def declared(
    let: Declarations, define: Declarations, file: File | None, random: Laws = ()
) -> tuple[Theory, tuple[t.Prop, ...]]:
    """The theory and the assumptions that the `let`, `define`, `file` and `random` of a call stand for."""
    derivation = None if file is None else load(file)
    names = _pairs(let, ":", "NAME: DOMAIN, such as 'N: integer >= 1'")
    symbols = {name: text for name, text in names.items() if "(" not in name}
    functions = {name: text for name, text in names.items() if "(" in name}
    definitions = _pairs(define, "=", "NAME = FORMULA, such as 'f(N) = N^2'")
    theory = (derivation.theory if derivation else Theory()).declare(
        symbols, functions, definitions, _laws(random)
    )
    return theory, derivation.assumptions if derivation else ()


def _laws(given: Laws) -> dict[str, Any]:
    """Random variables by name, each as in a file, or as "X, Y: gamma, mean = m, shape = 3"."""
    if isinstance(given, Mapping):
        return dict(given)
    lines = [re.sub(r"^\s*\"?([^=:\"]*)\"?\s*=\s*(?=\{)", r"\1:", line) for line in several(given)]
    laws: dict[str, Any] = {}
    for name, text in _pairs(lines, ":", "NAME: LAW, such as 'X: gamma, mean = m, shape = 3'").items():
        with located(f"random variable '{name}'"):
            laws[name] = parse_toml(f"law = {text}")["law"] if text.startswith("{") else _keys(text)
    return laws


def _keys(text: str) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for item in _items(text):
        key, sign, value = (part.strip() for part in item.partition("="))
        key, value = (key, value) if sign else ("distribution", key)
        if key in keys:
            raise InputError(f"'{key}' is given twice")
        keys[key] = _items(value[1:-1]) if value[:1] + value[-1:] == "[]" else value
    return keys


def _items(text: str) -> list[str]:
    """The parts between commas that are in no bracket."""
    depths = accumulate((char in "([{") - (char in ")]}") for char in text)
    return "".join(
        "\n" if char == "," and not depth else char for char, depth in zip(text, depths, strict=True)
    ).split("\n")


def _pairs(given: Declarations, sign: str, usage: str) -> dict[str, str]:
    """Declarations by name. Several names may share one, as in "a, b: real > 0"."""
    if isinstance(given, Mapping):
        given = [f"{name}{sign}{text}" for name, text in given.items()]
    pairs: dict[str, str] = {}
    for line in [given] if isinstance(given, str) else given:
        heads, found, text = line.partition(sign)
        if not found:
            raise InputError(f"expected {usage}", line, len(line))
        for head in map(str.strip, re.split(r",(?![^(]*\))", heads)):
            if head in pairs:
                raise InputError(f"'{head}' is declared twice")
            pairs[head] = text.strip()
    return pairs


class Reader:
    """Reads a caller's text and SymPy into one `theory`, in which SymPy's symbols are declared on the way."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        #: The caller's own SymPy symbols and functions, by name.
        self.known: dict[str, Any] = {}
        #: What SymPy assumes of its symbols, beyond their declarations.
        self.assumptions: list[t.Prop] = []
        self._reader: Any = None

    def from_sympy(self, item: Any, as_text: bool = False) -> Any:
        """A SymPy object as a tree, or as text."""
        from symrep.formula.symbolic import SympyReader

        reader = self._reader = self._reader or SympyReader(self.theory)
        found = reader.text(item) if as_text else reader.read(item)
        self.theory, self.known, self.assumptions = reader.theory, reader.known, reader.assumptions
        return found


def several(given: Any) -> list[Any]:
    """An argument that may be one text or formula, or many."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def read_all(given: list[tuple[str, Any]], theory: Theory) -> tuple[list[t.Node], Theory, dict[str, Any]]:
    """Trees for (place, text or SymPy) pairs; the theory with SymPy's symbols declared; and those symbols.

    The trees are followed by those of SymPy's assumptions that the declarations do not hold.
    """
    reader, nodes = Reader(theory), {}
    for index, (place, item) in enumerate(given):  # SymPy first, since text may use its symbols
        if not isinstance(item, str):
            with located(place):
                nodes[index] = reader.from_sympy(item)
    for index, (place, item) in enumerate(given):
        with located(place):
            if index not in nodes:
                nodes[index] = read(item, reader.theory.scope)
            reader.theory.expand(nodes[index])  # refuses definitions that grow past the limits
    return [*(nodes[index] for index in sorted(nodes)), *reader.assumptions], reader.theory, reader.known
