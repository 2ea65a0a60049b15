"""The parts of a formula's LaTeX, with estimates of their widths in ems of Computer Modern."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

#: The command round a part of a formula that is to be coloured.
MARK = r"\changed"
DISPLAY, TEXT, SCRIPT, SMALLEST = range(4)

Kind = Literal["term", "digits", "operator", "sum", "product", "relation", "logic", "words", "comma", "space"]

_TOKEN = re.compile(r"(\s*)(\\(?:text|operatorname|mathrm|mathit)\{[^{}]*\}|\\[A-Za-z]+|\\.|[0-9.]{1,20}|\S)")
_SCALE = (1.0, 1.0, 0.8, 0.68)
_CLOSERS = {"(": ")", r"\{": r"\}"}
_ACCENTS = (r"\overline", r"\hat", r"\tilde", r"\mathcal", r"\mathrm", r"\mathit")
_LIMITS = (r"\sum", r"\prod", r"\lim")
#: A symbol's kind, its width, and the space round it outside scripts.
_SYMBOLS: dict[str, tuple[Kind, float, float]] = {
    **dict.fromkeys("+-", ("sum", 0.78, 0.45)),
    **dict.fromkeys(("=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx", ":"), ("relation", 0.78, 0.56)),
    **dict.fromkeys((r"\Longrightarrow", r"\Longleftrightarrow"), ("logic", 1.85, 0.56)),
    **dict.fromkeys((*_LIMITS, r"\int", r"\exp", r"\ln", r"\min", r"\max"), ("operator", 1.45, 0.25)),
    **dict.fromkeys(("M", "W", r"\infty", r"\to", r"\dots"), ("term", 1.05, 0.0)),
    **dict.fromkeys("ijlt!", ("term", 0.4, 0.0)),
    "m": ("term", 0.88, 0.0),
    r"\cdot": ("product", 0.28, 0.45),
    r"\times": ("product", 0.78, 0.45),
    ",": ("comma", 0.28, 0.17),
    r"\,": ("space", 0.17, 0.0),
}


@dataclass(frozen=True)
class Item:
    """A symbol, fraction, or bracketed or coloured part, with its `scripts`. `spaced` if after a blank."""

    latex: str
    width: float
    kind: Kind = "term"
    spaced: bool = False
    #: A fraction's numerator and denominator, or the one row between `brackets`.
    rows: tuple[tuple[Item, ...], ...] = ()
    brackets: tuple[str, str] | None = None
    scripts: str = ""


def items(latex: str, style: int = DISPLAY) -> tuple[Item, ...]:
    return _Reader(latex).row(style, "")


def width(row: tuple[Item, ...]) -> float:
    return sum(item.width for item in row)


class _Reader:
    def __init__(self, latex: str) -> None:
        self.latex, self.position = latex, 0

    def peek(self) -> str:
        token = _TOKEN.match(self.latex, self.position)
        return token[2] if token else ""

    def take(self) -> str:
        token = _TOKEN.match(self.latex, self.position)
        self.position = token.end() if token else len(self.latex)
        return token[2] if token else ""

    def row(self, style: int, closer: str) -> tuple[Item, ...]:
        found = []
        while self.peek() not in (closer, ""):
            start = self.position
            item = self.nucleus(style)
            middle, below_and_above = self.position, [0.0]
            primes = 0.0
            while self.peek() in ("^", "_", "'"):
                if self.take() == "'":
                    primes += 0.3
                    continue
                below_and_above.append(self.nucleus(SCRIPT if style < SCRIPT else SMALLEST).width + 0.05)
            stacked = style == DISPLAY and self.latex[start:middle].strip() in _LIMITS
            size = (
                max(item.width, max(below_and_above) + 0.25) if stacked else item.width + max(below_and_above)
            )
            source, scripts = self.latex[start : self.position], self.latex[middle : self.position]
            found.append(
                replace(
                    item, latex=source.strip(), width=size + primes, spaced=source[0] == " ", scripts=scripts
                )
            )
        self.take()
        return tuple(found)

    def nucleus(self, style: int) -> Item:
        """What comes next, up to its scripts. `row` fills in its LaTeX."""
        token, scale = self.take(), _SCALE[style]
        if token == "{":
            return Item("", width(self.row(style, "}")))
        if token == MARK:
            self.take()
            inside = self.row(style, "}")
            kind: Kind = "sum" if inside and inside[0].kind == "sum" else "term"
            return Item("", width(inside), kind, rows=(inside,), brackets=(MARK, ""))
        if token in _CLOSERS:
            inside = self.row(style, _CLOSERS[token])
            return Item("", width(inside) + 0.8 * scale, rows=(inside,), brackets=(token, _CLOSERS[token]))
        if token == r"\left":
            left, inside, right = self.take(), self.row(style, r"\right"), self.take()
            extra = 1.8 if style == DISPLAY else 1.4
            return Item("", width(inside) + extra * scale, rows=(inside,), brackets=(left, right))
        if token in (r"\frac", r"\binom"):
            top, bottom = self.argument(min(style + 1, SMALLEST)), self.argument(min(style + 1, SMALLEST))
            size = max(width(top), width(bottom))
            return Item("", size + 0.25, rows=(top, bottom)) if token == r"\frac" else Item("", size + 1.5)
        if token in (r"\sqrt", *_ACCENTS):
            return Item("", self.nucleus(style).width + (token == r"\sqrt"))
        if token.endswith("}") and "{" in token:
            letters = len(token) - token.index("{") - 2
            return Item("", 0.5 * letters * scale, "words" if token.startswith(r"\text") else "term")
        if token[:1].isdigit():
            return Item("", 0.5 * len(token) * (1 if style < SCRIPT else scale), "digits")
        kind, size, space = _SYMBOLS.get(token, ("term", 0.85 if token.isupper() else 0.56, 0.0))
        return Item("", size * scale + space * (style < SCRIPT), kind)

    def argument(self, style: int) -> tuple[Item, ...]:
        self.take()
        return self.row(style, "}")
