r"""A paper's own commands (\newcommand, \def, \DeclareMathOperator), written out."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symrep.formula import limits
from symrep.formula.errors import InputError

_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|(?P<operator>DeclareMathOperator))\*?\s*+"
    r"\{?\s*+(?P<name>\\[A-Za-z]+)\s*+\}?\s*+(?:\[(?P<count>[0-9])\]\s*+(?:\[(?P<default>[^]]*)\])?)?|"
    r"\\def\s*+(?P<plain>\\[A-Za-z]+)(?P<params>(?:\s*+\#[1-9])*)(?=\s*\{)"
)
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.")
_TOKEN = re.compile(r"\s*+(\\[A-Za-z]+|\\?.)", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^]]*)\]")
_DEEPEST = 30
_MOST_USES = 500_000


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int = 0
    default: str | None = None


def argument(text: str, start: int) -> tuple[str, int]:
    """The group in braces, or else the one token, at `start`, and where it ends."""
    token = _TOKEN.match(text, start)
    if not token or token[1] != "{":
        return (token[1], token.end()) if token else ("", start)
    depth = 1
    for brace in _BRACE.finditer(text, token.end(), token.end() + limits.FORMULA_CHARACTERS):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return text[token.end() : brace.start()], brace.end()
    line = text.count("\n", 0, token.end()) + 1
    raise InputError(f"line {line}: a brace is never closed")


def expanded(text: str) -> str:
    """The text with its macros written out and their definitions gone. Lines keep their numbers."""
    expander = _Expander()
    done, position = [], 0
    while found := _DEFINITION.search(text, position):
        done.append(expander.expand(text[position : found.start()], ()))
        body, position = argument(text, found.end())
        body = " ".join((rf"\operatorname{{{body}}}" if found["operator"] else body).split())
        count = int(found["count"] or 0) + (found["params"] or "").count("#")
        expander.macros[found["name"] or found["plain"]] = _Macro(body, count, found["default"])
        done.append("\n" * text.count("\n", found.start(), position))
    return "".join(done) + expander.expand(text[position:], ())


class _Expander:
    def __init__(self) -> None:
        self.macros = {r"\ensuremath": _Macro("#1", 1), r"\xspace": _Macro("")}
        self.uses = self.characters = 0

    def expand(self, text: str, within: tuple[str, ...]) -> str:
        """A macro that is met again `within` its own expansion stays as it is."""
        done, position = [], 0
        while found := _COMMAND.search(text, position):
            macro = self.macros.get(found[0])
            if not macro or found[0] in within:
                done.append(text[position : found.end()])
                position = found.end()
                continue
            done.append(text[position : found.start()])
            args, position = self.arguments(macro, text, found.end())
            self.count(found[0], macro, len(within))
            values = [self.expand(arg.replace("\n", " "), (*within, "")) for arg in args]
            self.count(found[0], macro, 0, macro.body.count("#") * max(map(len, values), default=0))
            body = self.expand(_filled(macro.body, values), (*within, found[0]))
            joins = done[-1].endswith(("_", "^")) and not _TOKEN.fullmatch(body) and not body.startswith("{")
            done += (
                f"{{{body}}}" if joins else _spaced(body),
                "\n" * text.count("\n", found.end(), position),
            )
        return "".join(done) + text[position:]

    def arguments(self, macro: _Macro, text: str, position: int) -> tuple[list[str], int]:
        args = []
        if macro.default is not None:
            option = _OPTION.match(text, position)
            args, position = ([option[1]], option.end()) if option else ([macro.default], position)
        while len(args) < macro.count:
            value, position = argument(text, position)
            args.append(value)
        return args, position

    def count(self, name: str, macro: _Macro, depth: int, extra: int = 0) -> None:
        self.uses += 1
        self.characters += len(macro.body) + extra
        if depth > _DEEPEST or self.uses > _MOST_USES or self.characters > limits.FILE_BYTES:
            raise InputError(
                f"the macro {name} expands too far: the limit is {_DEEPEST} levels and 10 MB in all"
            )


def _filled(body: str, values: list[str]) -> str:
    numbered = {f"#{number}": _spaced(value) for number, value in enumerate(values, 1)}
    return re.sub("#[1-9]", lambda place: numbered.get(place[0], ""), body)


def _spaced(latex: str) -> str:
    """Spaces where a letter could otherwise run into a command's name."""
    return " " * latex[:1].isalpha() + latex + " " * latex[-1:].isalpha()
