"""A formula as nested tokens. Unlike formula/tex/lexer.py this refuses nothing: a fault stays in its side."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from symrep.formula import limits
from symrep.formula.names import GREEK
from symrep.formula.tex.lexer import EQUATION_NUMBER


@dataclass(frozen=True)
class Token:
    r"""A symbol, or a group with its `inner` tokens: then `text` opens it, or names its environment."""

    text: str
    start: int
    end: int
    inner: Row | None = None
    #: For "words", "name" and "tag": what they say.
    says: str = ""

    @property
    def is_number(self) -> bool:
        return self.text[-1] in "0123456789" and self.text[0] in "0123456789."

    @property
    def is_letter(self) -> bool:
        return self.text[1:] in GREEK if self.text[0] == "\\" else len(self.text) == 1 and self.text.isalpha()


Row = tuple[Token, ...]


def listing(commands: str) -> frozenset[str]:
    return frozenset(commands.split())


RELATIONS = frozenset([r"=", r":=", r"!=", r"<", r"<=", r">", r">=", r"\approx", r"\propto", r"~rel"])
IMPLICATIONS = frozenset(("=>", "<=>"))
OPERATORS = frozenset(("+", "-", "*", "/", r"\pm"))
BREAKS = frozenset(("&", r"\\", r"\quad"))
CLOSING = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
}
BRACKETS = ("(", "[", r"\{")

_SPELLINGS = {
    "=": r"==",
    ":=": r"\equiv \coloneqq \triangleq \doteq =: \eqqcolon",
    "!=": r"\ne \neq \not=",
    "<": r"\lt",
    ">": r"\gt",
    "<=": r"\le \leq \leqslant \leqq",
    ">=": r"\ge \geq \geqslant \geqq",
    r"\approx": r"\simeq \cong \approxeq \thickapprox",
    "=>": r"\Rightarrow \Longrightarrow \implies \therefore",
    "<=>": r"\Leftrightarrow \Longleftrightarrow \iff",
    r"\to": r"\rightarrow \longrightarrow \uparrow \downarrow",
    "*": r"\cdot \times \ast \star \cdotp \bullet",
    "/": r"\div",
    r"\pm": r"\mp",
    "|": r"\vert \mid",
    r"\dots": r"... \ldots \cdots \dotsc \dotsb \dotsm \hdots",
    r"\\": r"\cr \newline",
    r"\quad": r"\qquad",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\bar": r"\overline",
    r"\hat": r"\widehat",
    r"\tilde": r"\widetilde",
    r"\mathbf": r"\boldsymbol \bm \pmb \bf \vec \mathbfit",
    r"\mathcal": r"\mathscr \cal",
    r"\mathbb": r"\mathds \mathbbm \Bbb",
    "[": r"\lbrack",
    "]": r"\rbrack",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "'": r"\prime",
    ":": r"\colon",
    r"\%": "%",
}
_PLAINEST = {spelling: text for text, listed in _SPELLINGS.items() for spelling in listed.split()}
OTHER_RELATIONS = listing(
    r"\sim \in \notin \to \mapsto \subset \subseteq \supset \supseteq \ll \gg \prec \succ \preceq "
    r"\succeq \not \leftarrow \gets \xrightarrow \stackrel \overset \lesssim \gtrsim \gtrless \lessgtr "
    r"\perp \Leftarrow"
)
_BRACED = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_SKIPPED = (
    rf"[\s~]+|\\[,;:!>\s]|\\(?:left|right|[bB]igg?[lr]?)\s*\.|\\m?(?:kern|skip)\s*-?[0-9.]+\s*[a-z]{{2}}|\\\$|\(\\#eq:[^()]*\)|"
    rf"\\(?:label|[hv]?phantom|[hmv]space\*?|color|textcolor|index|footnote|sidenote){_BRACED}|"
    r"\\(?:(?:no)?limits|(?:display|text|script)style|nonumber|notag|(?:neg)?(?:thin|med|thick|en)space|allowbreak|"
    r"displaybreak|mathstrut|strut|hfill|it|qedhere|small|footnotesize|scriptsize|large|pounds|euro)(?![A-Za-z])"
)
_TOKEN = re.compile(
    rf"(?P<skipped>{_SKIPPED})|\\tag\*?(?P<tag>{_BRACED})|"
    rf"(?:(?:\\q?quad|\\eqno|\.\.\.)\s*+)++\((?P<number>{EQUATION_NUMBER})\)(?=[\s.,]*+(?:\\\\|\\end|\\tag|\Z))|"
    rf"\\(?:text(?:rm|it|bf|sf|normal|up|tt)?|[mh]box|(?:short)?intertext|emph)(?![A-Za-z])(?P<words>{_BRACED}|\s*\w)|"
    r"\\(?:math(?:rm|sf|it|tt)|operatorname\*?)(?![A-Za-z])"
    r"(?P<name>\s*\{(?:[A-Za-z ~.]|\\[,; ])*\}|\s*[A-Za-z])|"
    rf"\\(?:stackrel|overset|underset)(?P<over>{_BRACED})\s*(?:=|\{{\s*=\s*\}})|"
    r"(?<![A-Za-z_^])(?P<typed>[Vv]ar|[Cc]ov|Corr|Pr(?:ob)?|exp|log|ln|max|min|sin|cos)"
    r"(?=\s*(?:[([_]|\\left|\\big|\\\{))|"
    r"\\rm\s+(?P<upright>[A-Za-z]+)|\\begin\{(?P<begin>[^{}]*)\}(?:\[[tbc]\])?"
    r"(?P<columns>\{[lcr|@{} 0-9]+\})?|\\end\{[^{}]*\}|"
    r"\\(?P<size>left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\s*(?P<fence>\\[A-Za-z]+|\\?.)|"
    r"\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{2}\s*\])?|\\not\s*=|\\[A-Za-z]+|\\.|"
    r"(?<![_^])(?:[1-9][0-9]{0,2}(?:(?:,(?:\\!)?|\{,\}|\\[, ]|~)[0-9]{3}(?![0-9]))+|[0-9]+)(?:\.[0-9]+)?|"
    r"(?<![_^.])\.[0-9]+|"
    r"\.\.\.+|<=>|[<>:=]=|=[>:]|.",
    re.DOTALL,
)
_LINES = re.compile(r"((fl)?align(ed)?(at)?|split|gather(ed)?|multlined?|equation|eqnarray)\*?")
_NAMED = (
    ("tag", "tag"),
    ("tag", "number"),
    ("words", "words"),
    *(("name", x) for x in ("name", "typed", "upright")),
)
_WORDS = ("and", "or", "if", "for", "where", "with", "when", "otherwise")
_SWITCHES = (r"\over", r"\choose", r"\atop", r"\mathbf", r"\mathcal")
_ONE = (["^"], ["_"], [r"\sqrt"])
#: Commands that change only how their argument looks.
_TRANSPARENT = listing(
    r"\lefteqn \boxed \mathop \substack \mathrm \mathit \smash \mathclap \shoveleft \cancel"
)


def tokens(latex: str) -> Row:
    """Braces and environments are nested. Other brackets are not yet, since a line may break inside them."""
    stack: list[tuple[Token, list[Token]]] = [(Token("{", 0, 0), [])]

    def close(end: int) -> None:
        opening, inner = stack.pop()
        outer = stack[-1][1]
        if is_transparent := bool(outer) and outer[-1].text in _TRANSPARENT:
            outer.pop()
        after_a_script = bool(outer) and outer[-1].text in ("_", "^")
        lines = _LINES.fullmatch(opening.text) and not (outer and outer[-1].text == r"\{")
        is_a_d = (
            [x.text for x in inner] == ["d"]
            and inner[0].says
            and not (outer and r"\frac" in (x.text for x in outer[-2:]))
        )
        lines = lines or (opening.text == "{" and _is_unseen(inner, outer))
        if ((is_transparent or is_a_d) and not after_a_script) or lines:
            outer += inner
        else:
            outer.append(replace(opening, end=end, inner=tuple(inner)))

    for found in _TOKEN.finditer(latex):
        if found["skipped"]:
            continue
        if (found[0] == "{" or found["begin"]) and len(stack) < limits.NESTING // 3:
            stack.append((Token(found["begin"] or "{", *found.span()), []))
        elif (found[0] == "}" or found[0].startswith(r"\end{")) and stack[1:]:
            close(found.end())
        else:
            for token in _simple(found):
                _append(stack[-1][1], token)
    while stack[1:]:  # never closed
        opening, inner = stack.pop()
        stack[-1][1].extend((opening, *inner))
    return tuple(stack[0][1])


def _is_unseen(inner: list[Token], before: list[Token]) -> bool:
    """Whether braces are no argument, and so leave no trace on the page: {2e}^x is 2e^x."""
    is_plain = len(inner) > 1 and not any(x.text in _SWITCHES for x in inner)
    last = before[-1] if before else Token("=", 0, 0)
    follows = (
        last.is_letter or last.is_number or last.text in RELATIONS | OPERATORS | BREAKS | {"(", ")", "["}
    )
    return is_plain and follows and not any(x.text in (r"\frac", r"\binom") for x in before[-2:])


def _append(row: list[Token], token: Token) -> None:
    r"""An argument without braces is one digit, as in \frac12."""
    last = [x.text for x in row[-2:]]
    while token.is_number and token.text[1:] and (r"\frac" in last or r"\binom" in last or last[-1:] in _ONE):
        row.append(Token(token.text[0], token.start, token.start + 1))
        token, last = Token(token.text[1:], token.start + 1, token.end), [x.text for x in row[-2:]]
    row.append(token)


def _simple(found: re.Match[str]) -> Iterator[Token]:
    if over := found["over"]:
        is_other = re.fullmatch(r"(\W|math\w+|text)*[dDL?!](\W)*|\W*[?!]\W*", over)
        yield Token(
            "~rel" if is_other else ":=" if re.search("def|Delta|triangle", over) else "=", *found.span()
        )
        return
    for kind, group in _NAMED:
        if found[group]:
            says = " ".join(re.sub(r"\\[,;: ]|[~{}]", " ", found[group]).split())
            if kind != "tag" and re.fullmatch("d?[a-z]|[A-Z]", says) and (says[0] in "de" or says in "EP"):
                yield from (Token(letter, *found.span(), says="upright") for letter in says)
            elif says in (".", ",", ";"):
                yield Token(",", *found.span())
            elif says:
                yield Token(
                    "words" if kind == "name" and (" " in says or says in _WORDS) else kind,
                    *found.span(),
                    says=says,
                )
            return
    text = found["fence"] or (r"\\" if found[0].startswith(r"\\") else found[0].replace(" ", ""))
    text = _PLAINEST.get(text[:3] if text.startswith("...") else text, text)
    if text == "|" and (size := found["size"]):
        text = {"l": r"\lvert", "r": r"\rvert"}.get(size[0] if size in ("left", "right") else size[-1], text)
    yield Token(text, *found.span())


def nested(row: Sequence[Token], depth: int = 0) -> Row:
    """With each pair of brackets as a group, at every level. A bracket with no partner stays a symbol."""
    stack: list[list[Token]] = [[]]
    for token in row:
        if token.inner is not None:
            token = replace(token, inner=nested(token.inner, depth + len(stack)))
        if token.inner is None and token.text in CLOSING and depth + len(stack) < limits.NESTING // 2:
            stack.append([token])
        elif stack[1:] and token.text == CLOSING[stack[-1][0].text]:
            opening, *inner = stack.pop()
            stack[-1].append(replace(opening, end=token.end, inner=tuple(inner)))
        elif stack[1:] and token.text in (")", "]") and any(x.text == "," for x in stack[-1]):
            opening, *inner = stack.pop()
            stack[-1].append(Token("interval", opening.start, token.end, tuple(inner)))
        else:
            stack[-1].append(token)
    return tuple(token for level in stack for token in level)


def split(row: Sequence[Token], at: Callable[[Token], bool]) -> tuple[list[Row], list[Token]]:
    """The stretches between some tokens, and those tokens."""
    cuts = [index for index, token in enumerate(row) if at(token)]
    bounds = zip((-1, *cuts), (*cuts, len(row)), strict=True)
    return [tuple(row[start + 1 : end]) for start, end in bounds], [row[index] for index in cuts]


def within(row: Sequence[Token]) -> Iterator[Token]:
    for token in row:
        yield token
        yield from within(token.inner or ())


def spelt(row: Sequence[Token]) -> str:
    """One text for all the ways of typing these tokens."""

    def one(token: Token) -> str:
        if token.inner is None:
            return (
                token.says
                if token.text in ("words", "name")
                else token.text.replace("\\var", "\\").lstrip("\\")
            )
        inner = spelt(token.inner)
        return inner if token.text == "{" and len(token.inner) < 2 else f"({inner})"

    return "".join(one(token) for token in row if token.text not in BREAKS)
