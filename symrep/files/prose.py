"""Titles, notes and findings: plain text with formulas in backticks and placeholders in double braces."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from symrep.formula.errors import InputError, suggestion
from symrep.formula.pasted import plain
from symrep.formula.theory import Theory, read
from symrep.formula.tree import Expr, Node, Sym

Values = tuple[tuple[Sym, Expr], ...]

#: For each placeholder about an entry: the kinds of entry that it takes, and a pattern for its option.
MENTIONS = {
    "verdict": (("claim", "table"), ""),
    "standing": (("claim", "table"), ""),
    "counterexample": (("claim", "table"), ""),
    "weakest": (("claim",), ""),
    "repair": (("claim", "table"), ""),
    "cells": (("table",), "match|last-digit|differs|agree|explained"),
    "printed": (("table",), "[1-9][0-9]{0,5}"),
    "recomputed": (("table",), "[1-9][0-9]{0,5}"),
    "optimum": (("example",), "printed|as_printed|corrected"),
}
_MARKED = re.compile(r"`([^`]+)`|(?<![\w\\}])\{\{\s*([a-z]+)\s+([^{}]*)\}\}")


@dataclass(frozen=True)
class Mention:
    """A placeholder for something that a run finds out about the entry `id`."""

    what: str
    id: str
    option: str = ""


@dataclass(frozen=True)
class Number:
    """A placeholder for a certified value."""

    formula: Expr
    values: Values
    digits: int


Prose = tuple[str | Node | Mention | Number, ...]


@dataclass(frozen=True)
class Names:
    """What a file's prose may refer to: its theory, its sets of values, and each entry's kind by id."""

    theory: Theory
    sets: Mapping[str, Mapping[str, str]]
    kinds: Mapping[str, str]

    def entry(self, id: str, kinds: tuple[str, ...] | None = None) -> str:
        """`id`, if it is that of an entry of one of these `kinds`."""
        if id not in self.kinds:
            raise InputError(f"no entry has the id '{id}'{suggestion(id, self.kinds)}")
        if kinds and self.kinds[id] not in kinds:
            wanted = " or ".join(f"[[{kind}]]" for kind in kinds)
            raise InputError(f"'{id}' is a [[{self.kinds[id]}]], and a {wanted} is needed here")
        return id

    def merged(self, parts: list[str | dict[str, str]]) -> dict[str, str]:
        """Named sets and tables of values as one table, in which later ones win."""
        for part in parts:
            if isinstance(part, str) and part not in self.sets:
                raise InputError(f"there is no [values.{part}]{suggestion(part, self.sets)}")
        tables = (self.sets[part] if isinstance(part, str) else part for part in parts)
        return {name: text for table in tables for name, text in table.items()}

    def symbol(self, name: str) -> Sym:
        symbols, name = self.theory.scope.symbols, plain(name).text.strip()
        if name not in symbols:
            raise InputError(f"'{name}' is not a declared symbol{suggestion(name, symbols)}")
        return symbols[name]

    def values(self, parts: list[str | dict[str, str]]) -> Values:
        pairs = self.merged(parts).items()
        return tuple((self.symbol(name), self.theory.formula(text)) for name, text in pairs)

    def require_values(self, node: Node, values: Values, *varying: Sym) -> None:
        """Refuse a formula that `values` leave without a numerical value."""
        given, todo, seen = dict(values), [node], set(varying)
        while todo:
            needed = self.theory.expand(todo.pop()).free - seen
            if missing := sorted(symbol.name for symbol in needed if symbol not in given):
                raise InputError(f"no value is given for {', '.join(missing)}")
            seen |= needed
            todo += (given[symbol] for symbol in needed)

    def prose(self, text: str) -> Prose:
        text, position = " ".join(text.split()), 0
        parts: list[str | Node | Mention | Number] = []
        for marked in _MARKED.finditer(text):
            parts.append(text[position : marked.start()])
            position = marked.end()
            if marked[1]:
                parts.append(self._formula(marked[1]))
                continue
            try:
                parts.append(self._placeholder(marked[2], *(part.strip() for part in marked[3].split(";"))))
            except InputError as error:
                raise InputError(error.message, text, marked.start()) from None
        return tuple(part for part in (*parts, text[position:]) if part != "")

    def _formula(self, text: str) -> str | Node:
        try:
            return read(text, self.theory.scope)
        except InputError:
            return Sym(text) if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*'*", text) else text

    def _placeholder(self, what: str, subject: str, *options: str) -> Mention | Number:
        if what == "value":
            return self._number(self.theory.formula(subject), options)
        if what not in MENTIONS:
            raise InputError(f"unknown placeholder '{what}'{suggestion(what, [*MENTIONS, 'value'])}")
        kinds, pattern = MENTIONS[what]
        option = ";".join(options)
        if option and not re.fullmatch(pattern, option):
            choices = "a cell's number" if "[" in pattern else pattern.replace("|", ", ") or "no option"
            raise InputError(f"'{what}' takes {choices}, not '{option}'")
        return Mention(what, self.entry(subject, kinds), option)

    def _number(self, formula: Expr, options: tuple[str, ...]) -> Number:
        digits = 6
        parts: list[str | dict[str, str]] = []
        for option in options:
            name, equals, text = option.partition("=")
            if count := re.fullmatch(r"([1-9][0-9]{0,2}) digits?", option):
                digits = int(count[1])
            else:
                parts.append({name.strip(): text} if equals else option)
        values = self.values(parts)
        self.require_values(formula, values)
        return Number(formula, values, digits)
