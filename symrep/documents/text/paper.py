"""A document's displayed and inline formulas, with their places, and the parts that its text falls into."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from symrep.documents.text.macros import argument
from symrep.documents.text.numbering import COUNTING, Counter
from symrep.documents.text.sources import Source
from symrep.formula.pasted import plain
from symrep.formula.tex.lexer import EQUATION_NUMBER

_ENVIRONMENTS = (
    r"(?:equation|align|flalign|alignat|gather|multline|eqnarray|displaymath|dmath|IEEEeqnarray)\*?"
)
_MATH = re.compile(
    r"\$\$(?P<dollars>(?:\\.|[^$\\]|\$(?!\$))*+)\$\$|\\\[(?P<square>(?:(?!\\\[|\\\]|\\begin\{document)(?>\\.|.))*+)\\\]|"
    rf"\\begin\{{(?P<environment>{_ENVIRONMENTS})\}}(?:\{{[0-9rClc]+\}}(?!\s*[_^]))?"
    r"(?P<body>(?:(?!\\begin\{(?P=environment)\}).)*?)\\end\{(?P=environment)\}|"
    r"\$(?P<inline>(?:\\.|[^$\\\n]|\n(?![ \t]*\n))++)\$(?![0-9])|\\\((?P<round>(?:(?!\\\(|\n\n).)*?)\\\)|"
    rf"(?P<counting>{COUNTING})|(?P<open>\$\$|\\\[|\\begin\{{{_ENVIRONMENTS}\}})|\\.",
    re.DOTALL,
)
_NUMBER_AFTER = re.compile(rf"[ \t]*\n?[ \t]*\(({EQUATION_NUMBER})\)[ \t]*(?:\n|\Z)")
_NUMBER_ALONE = re.compile(rf"\s*(?:\\tag\{{({EQUATION_NUMBER})\}}|\(({EQUATION_NUMBER})\))\s*")
_CONTINUES = re.compile(r"(?:\s|&|\\q?quad)*+(?:\+|\\times|\\cdot\b)")
_UNFINISHED = re.compile(r"(?:[-+=]|\\times|\\cdot)\s*\Z")
_PART = re.compile(
    r"\\(?:chapter|(?:sub)*section)\b|^#{1,6} |^:::+ *\{?[.#]?\w|"
    r"^(?:\*\*|\\textbf\{)(?:Example|Exercise|Problem|[A-Z]?\d+\.[*}])|"
    r"\\begin\{(?:example|exercise|problem|question)|\\end\{example",
    re.MULTILINE,
)
_EXAMPLE = re.compile(r"(?!\\end)[^\n]{0,40}example", re.IGNORECASE)
_WORDS_BEFORE = 240


@dataclass(frozen=True)
class Math:
    latex: str
    start: int  # in the document's text
    end: int
    displayed: bool
    fault: str = ""  # why it cannot be read at all


@dataclass(frozen=True)
class Paper:
    source: Source

    @cached_property
    def title(self) -> str:
        text = self.source.text
        if command := re.search(r"\\title\s*(?:\[[^]]*\])?(?=\s*\{)", text):
            title = re.split(r"\\(?:thanks|footnote)\b", (argument(text, command.end()) or [""])[0])[0]
        else:
            title = heading[1] if (heading := re.search(r"^(?:title:|#+) (.*)", text, re.MULTILINE)) else ""
        words = re.sub(r"\{#.*|\\[A-Za-z]+|\\\\|[{}$*~\"]", " ", title).split()
        return " ".join(words)[:200] or self.source.path.stem

    @cached_property
    def formulas(self) -> list[Math]:
        text, found = self.source.text, list(self._as_written())
        is_in_prose = [not self.source.is_latex and _is_in_prose(math, text) for math in found]
        doubled = all(x.displayed for x in found) and not all(is_in_prose)  # as in kramdown
        formulas: list[Math] = []
        for math, in_prose in zip(found, is_in_prose, strict=True):
            is_inline = in_prose and (doubled or (len(math.latex) < 12 and "=" not in math.latex))
            _add(formulas, replace(math, displayed=False) if is_inline else math, text)
        return formulas

    @cached_property
    def ignored(self) -> set[int]:
        """The starts of the displays with `symrep: ignore` on one of their lines, or just above."""
        shown = [x for x in self.formulas if x.displayed]
        starts = (self.source.start(index) for index, text in self.source.directives if text == "ignore")
        return {x.start for start in starts for x in shown[bisect(shown, start, key=lambda x: x.end) :][:1]}

    def part(self, position: int) -> int:
        """Which section or example a place is in. Values that are given in one end with it."""
        return bisect(self._parts, position)

    def is_an_example(self, position: int) -> bool:
        start = self._parts[part - 1] if (part := self.part(position)) else None
        return start is not None and bool(_EXAMPLE.match(self.source.text, start))

    def mentions(self, pattern: re.Pattern[str], position: int) -> bool:
        """Whether something is said earlier in the same part, and not far before."""
        start = self._parts[part - 1] if (part := self.part(position)) else 0
        return bool(pattern.search(self.source.text, max(start, position - 3000), position))

    def words_before(self, position: int) -> str:
        """The sentence that leads up to a place, with a $ for each formula."""
        text = self.source.text[max(0, position - _WORDS_BEFORE) : position]
        text = re.split(r"\\\]|\\end\{[^{}]*\}|\$\$\s*\n", text)[-1]
        text = re.sub(r"\$+[^$]*\$+|\\\(.*?\\\)", "$", text)
        return " ".join(re.split(r"[.?!]\s+(?=[A-Z])", text)[-1].split())

    @cached_property
    def _parts(self) -> list[int]:
        return [found.start() for found in _PART.finditer(self.source.text)]

    def _as_written(self) -> Iterator[Math]:
        text, counter = self.source.text, Counter()
        for found in _MATH.finditer(text):
            if found["counting"]:
                counter.obey(found[0])
            elif found["open"]:
                yield Math(found[0], *found.span(), True, f"{found[0]} is never closed")
            elif (
                found["square"] and not self.source.is_latex and not re.search(r"[\\=^_<>+]", found["square"])
            ):
                continue  # Markdown's way to write square brackets
            elif inline := found["inline"] or found["round"]:
                yield Math(_plain(inline), *found.span(), displayed=False)
            elif (latex := found["dollars"] or found["square"] or found["body"]) and latex.strip():
                latex = re.sub(r"(?<![\\0-9])%[^\n]*\n", "\n", latex)
                if found["environment"] not in (None, "displaymath") and self.source.is_latex:
                    latex = counter.tagged(found["environment"], latex)
                if number := _NUMBER_AFTER.match(text, found.end()):
                    latex += rf" \tag{{{number[1]}}}"
                yield Math(_plain(latex), *found.span(), displayed=True)


def _is_in_prose(math: Math, text: str) -> bool:
    before = text[max(0, math.start - 80) : math.start].rpartition("\n")[2]
    after = text[math.end : math.end + 80].partition("\n")[0]
    return text.startswith("$$", math.start) and bool(re.search("[a-z]{2}", f"{before} {after}"))


def _plain(latex: str) -> str:
    return "\n".join(plain(line, in_latex=True).text for line in latex.rstrip().split("\n"))


def _add(formulas: list[Math], math: Math, text: str) -> None:
    """A formula that holds only a number, or carries on the last side, belongs to the one just before it."""
    last = formulas[-1] if formulas and formulas[-1].displayed == math.displayed else None
    number = _NUMBER_ALONE.fullmatch(math.latex) if math.displayed else None
    gap = text[last.end : math.start] if last else "."
    if (
        last
        and not gap.strip()
        and (number or _CONTINUES.match(math.latex) or _UNFINISHED.search(last.latex[-20:]))
    ):
        more = rf"\tag{{{number[1] or number[2]}}}" if number else rf"{gap}\\ \quad {math.latex}"
        formulas[-1] = replace(last, latex=f"{last.latex} {more}", end=math.end)
    elif not number:
        formulas.append(math)
