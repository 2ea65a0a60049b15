"""What a call declares and states, in text or SymPy, in place of a file or on top of one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from symrep.files.loader import load
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory, read

Declarations = str | Iterable[str] | Mapping[str, str]


def declared(let: Declarations, define: Declarations, file: File | None) -> tuple[Theory, tuple[t.Prop, ...]]:
    """The theory and the assumptions that the `let`, `define` and `file` of a call stand for."""
    derivation = None if file is None else load(file)
    names = _pairs(let, ":", "NAME: DOMAIN, such as 'N: integer >= 1'")
    symbols = {name: text for name, text in names.items() if "(" not in name}
    functions = {name: text for name, text in names.items() if "(" in name}
    definitions = _pairs(define, "=", "NAME = FORMULA, such as 'f(N) = N^2'")
    theory = (derivation.theory if derivation else Theory()).declare(symbols, functions, definitions)
    return theory, derivation.assumptions if derivation else ()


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


def read_all(given: list[tuple[str, Any]], theory: Theory) -> tuple[list[t.Node], Theory, dict[str, Any]]:
    """Trees for (place, text or SymPy) pairs; the theory with SymPy's symbols declared; and those symbols.

    The trees are followed by those of SymPy's assumptions that the declarations do not hold.
    """
    nodes: dict[int, t.Node] = {}
    known: dict[str, Any] = {}
    assumed: list[t.Prop] = []
    if symbolic := [index for index, (_, item) in enumerate(given) if not isinstance(item, str)]:
        from symrep.formula.symbolic import SympyReader

        reader = SympyReader(theory)
        for index in symbolic:
            with located(given[index][0]):
                nodes[index] = reader.read(given[index][1])
        theory, known, assumed = reader.theory, reader.known, reader.assumptions
    for index, (place, item) in enumerate(given):
        with located(place):
            theory.expand(
                nodes[index] if index in nodes else nodes.setdefault(index, read(item, theory.scope))
            )
    return [*(nodes[index] for index in range(len(given))), *assumed], theory, known
