r"""A document's own commands (\newcommand, \def, \let, \DeclareMathOperator), written out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symrep.formula import limits
from symrep.formula.errors import InputError

_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|(?P<operator>DeclareMathOperator)|"
    r"(?P<paired>DeclarePairedDelimiter))\*?\s*+\{?\s*+(?P<name>\\(?:[A-Za-z]+|[0-9]))\s*+\}?\s*+"
    r"(?:\[(?P<count>[0-9])\]\s*+(?:\[(?P<default>[^]]*)\])?)?|"
    r"\\[ge]?def\s*+(?P<plain>\\(?:[A-Za-z]+|[0-9]))(?P<params>(?:\s*+\#[1-9])*)(?=\s*\{)|"
    r"\\let\s*+(?P<alias>\\[A-Za-z]+)\s*+=?\s*+(?=\\[A-Za-z])"
)
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.")
_TOKEN = re.compile(r"\s*+(\\[A-Za-z]+|\\?.)", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^]]{0,1000})\]")
#: Commands whose usual meaning is kept, since a document redefines only how they look.
_KEPT = re.compile(
    r"\\(?:(?:sub)*section|chapter|begin|end|left|right|frac|sqrt|label|tag|text|[lg]eq?|binom)"
)
_DEEPEST, _MOST_USES, _MOST_BROKEN = 30, 500_000, 20


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int = 0
    default: str | None = None


def argument(text: str, start: int) -> tuple[str, int] | None:
    """The group in braces, or else the one token, at `start`, and where it ends. None if it never does."""
    token = _TOKEN.match(text, start)
    if not token or token[1] != "{":
        return (token[1], token.end()) if token else ("", start)
    depth = 1
    for brace in _BRACE.finditer(text, token.end(), token.end() + limits.FORMULA_CHARACTERS):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return text[token.end() : brace.start()], brace.end()
    return None


class Macros:
    def __init__(self) -> None:
        self.known = {r"\ensuremath": _Macro("#1", 1), r"\xspace": _Macro("")}
        self.broken: list[str] = []
        self.uses = self.characters = 0

    def learn(self, text: str) -> None:
        """Take the definitions of a text, and nothing else."""
        for _ in self._between_definitions(text):
            pass

    def expanded(self, text: str) -> str:
        """The text with its macros written out and their definitions gone. Lines keep their numbers."""
        return "".join(self._expand(part, ()) for part in self._between_definitions(text))

    def _between_definitions(self, text: str) -> Iterator[str]:
        position = 0
        while found := _DEFINITION.search(text, position):
            yield text[position : found.start()]
            name = found["name"] or found["plain"] or found["alias"]
            body, position = self._argument(name, text, found.end())
            count = int(found["count"] or 0) + (found["params"] or "").count("#")
            if found["paired"]:
                closing, position = self._argument(name, text, position)
                body, count = rf"\left{body} #1 \right{closing}", 1
            body = " ".join((rf"\operatorname{{{body}}}" if found["operator"] else body).split())
            if found["alias"] and body in (r"\relax", r"\undefined"):
                self.known.pop(name, None)
            elif not _KEPT.fullmatch(name):
                own = _Macro(body, count, found["default"])
                self.known[name] = self.known.get(body, own) if found["alias"] else own
            yield "\n" * text.count("\n", found.start(), position)
        yield text[position:]

    def _argument(self, name: str, text: str, position: int) -> tuple[str, int]:
        if (found := argument(text, position)) is None:
            self.broken.append(name)
            if len(self.broken) > _MOST_BROKEN:
                raise InputError(f"more than {_MOST_BROKEN} macros have a brace that is never closed")
        return found or (r"\broken", position)

    def _expand(self, text: str, within: tuple[str, ...]) -> str:
        """A macro that is met again `within` its own expansion stays as it is."""
        done, position = [], 0
        while found := _COMMAND.search(text, position):
            macro = self.known.get(found[0])
            if not macro or found[0] in within:
                done.append(text[position : found.end()])
                position = found.end()
                continue
            done.append(text[position : found.start()])
            args, position = self._arguments(found[0], macro, text, found.end())
            self._count(found[0], macro, len(within))
            values = [self._expand(arg, (*within, "")) for arg in args]
            self._count(found[0], macro, 0, macro.body.count("#") * max(map(len, values), default=0))
            body = self._expand(_filled(macro.body, values), (*within, found[0]))
            lines = text.count("\n", found.end(), position)
            if body.count("\n") > lines:
                body = body.replace("\n", " ")
            joins = done[-1].endswith(("_", "^")) and not _TOKEN.fullmatch(body) and not body.startswith("{")
            done += (f"{{{body}}}" if joins else _spaced(body), "\n" * (lines - body.count("\n")))
        return "".join(done) + text[position:]

    def _arguments(self, name: str, macro: _Macro, text: str, position: int) -> tuple[list[str], int]:
        args = []
        position += bool(macro.count) and text.startswith("*", position)
        if macro.default is not None:
            option = _OPTION.match(text, position)
            args, position = ([option[1]], option.end()) if option else ([macro.default], position)
        while len(args) < macro.count:
            value, position = self._argument(name, text, position)
            args.append(value)
        return args, position

    def _count(self, name: str, macro: _Macro, depth: int, extra: int = 0) -> None:
        self.uses += 1
        self.characters += len(macro.body) + extra
        if depth > _DEEPEST or self.uses > _MOST_USES or self.characters > limits.FILE_BYTES:
            raise InputError(
                f"the macro {name} expands too far: the limit is {_DEEPEST} levels and 10 MB in all"
            )


def _filled(body: str, values: list[str]) -> str:
    def value(place: re.Match[str]) -> str:
        return _spaced(values[int(place[0][1]) - 1]) if int(place[0][1]) <= len(values) else ""

    return re.sub("#[1-9]", value, body)


def _spaced(latex: str) -> str:
    """Spaces where a letter could otherwise run into a command's name."""
    return " " * latex[:1].isalpha() + latex + " " * latex[-1:].isalpha()
