"""A paper in LaTeX or Markdown: its title, and its displayed and inline formulas with their places."""

from __future__ import annotations

import re
from bisect import bisect
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from symrep.documents.macros import argument, expanded
from symrep.documents.numbering import COUNTING, Counter
from symrep.files.decoding import read_text
from symrep.formula import limits
from symrep.formula.errors import InputError, located
from symrep.formula.pasted import plain
from symrep.formula.tex.lexer import EQUATION_NUMBER

_ENVIRONMENTS = r"(?:equation|align|flalign|alignat|gather|multline|eqnarray|displaymath|dmath)\*?"
_LONGEST = limits.FORMULA_CHARACTERS
_MATH = re.compile(
    rf"\$\$(?P<dollars>.{{0,{_LONGEST}}}?)\$\$|\\\[(?P<square>(?:(?!\\\[|\n\n)(?>\\\\|.))*?)\\\]|"
    rf"\\begin\{{(?P<environment>{_ENVIRONMENTS})\}}(?:\{{[0-9]+\}})?"
    r"(?P<body>(?:(?!\\begin\{(?P=environment)\}).)*?)\\end\{(?P=environment)\}|"
    r"\$(?P<inline>(?:\\.|[^$\\\n]|\n(?![ \t]*\n))++)\$(?![0-9])|\\\((?P<round>(?:(?!\\\(|\n\n).)*?)\\\)|"
    rf"(?P<counting>{COUNTING})|\\.",
    re.DOTALL,
)
_NUMBER_AFTER = re.compile(rf"[ \t]*\n?[ \t]*\(({EQUATION_NUMBER})\)[ \t]*(?:\n|\Z)")
_NUMBER_ALONE = re.compile(rf"\s*(?:\\tag\{{({EQUATION_NUMBER})\}}|\(({EQUATION_NUMBER})\))\s*")
_CONTINUES = re.compile(r"\s*(?:&|\\q?quad)*\s*(?:\+|\\times|\\cdot\b)")
_NOT_TYPESET = re.compile(
    r"\\[\\%]|%[^\n]*|\\begin\{(verbatim|comment|lstlisting)\}.*?(?:\\end\{\1\}|\Z)|"
    r"\\iffalse\b.*?(?:\\fi\b|\Z)|\\end\{document\}.*",
    re.DOTALL,
)
_CODE = re.compile(r"^```(\w*)[^\n]*\n(.*?)(?:^```|\Z)|`[^`\n]*`|<!--.*?(?:-->|\Z)", re.DOTALL | re.MULTILINE)
_INPUT = re.compile(r"\\(?:input|include)\s*\{([^{}]*)\}")


@dataclass(frozen=True)
class Math:
    latex: str
    start: int  # in the paper's text
    end: int
    displayed: bool


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    text: str  # without comments, and with macros and other files written out
    places: tuple[str, ...]  # of each line: "line 12", or "line 3 of model.tex"
    formulas: tuple[Math, ...]
    missing: tuple[str, ...]  # the files that it includes and that were not read

    def place(self, position: int, lines_down: int = 0) -> str:
        return self.places[min(bisect(self._line_ends, position - 1) + lines_down, len(self.places) - 1)]

    @cached_property
    def _line_ends(self) -> list[int]:
        return [end.start() for end in re.finditer("\n", self.text)]


def read_paper(path: Path) -> Paper:
    text = read_text(path)
    missing: list[str] = []
    if path.suffix.lower() in (".tex", ".ltx", ".latex") or r"\begin{document}" in text[:100_000]:
        lines = _lines(text, path, (), missing)
    else:
        lines = [(f"line {n}", line) for n, line in enumerate(_CODE.sub(_unfenced, text).split("\n"), 1)]
    text = expanded("\n".join(line for _, line in lines))
    places = tuple(place for place, _ in lines)
    return Paper(path.name, _title(text) or path.stem, text, places, tuple(_formulas(text)), tuple(missing))


def _blank(text: str) -> str:
    return "\n" * text.count("\n")


def _unfenced(code: re.Match[str]) -> str:
    return f"$$\n{code[2]}$$" if code[1] == "math" else _blank(code[0])


def _lines(text: str, path: Path, above: tuple[Path, ...], missing: list[str]) -> list[tuple[str, str]]:
    r"""The lines of a LaTeX file with their places, and those of the files in its folder that it \inputs."""
    text = _NOT_TYPESET.sub(lambda found: found[0] if found[0] in (r"\\", r"\%") else _blank(found[0]), text)
    folder = (above[0] if above else path.resolve()).parent
    above = (*above, path.resolve())
    lines: list[tuple[str, str]] = []
    size = 0
    for number, line in enumerate(text.split("\n"), 1):
        lines.append((f"line {number}" + f" of {path.name}" * (len(above) > 1), _INPUT.sub("", line)))
        for name in _INPUT.findall(line):
            other = _included(folder, name.strip())
            if other is None or other in above or len(above) > 5:
                missing.append(name)
                continue
            with located(name):
                inner = _lines(read_text(other), other, above, missing)
            lines += inner
            size += sum(len(line) + 100 for _, line in inner)
            if size > limits.FILE_BYTES:
                raise InputError("with the files that it includes, the paper is larger than the limit")
    return lines


def _included(folder: Path, name: str) -> Path | None:
    try:
        files = ((folder / (name + suffix)).resolve() for suffix in (".tex", ""))
        return next((file for file in files if file.is_relative_to(folder) and file.is_file()), None)
    except (OSError, RuntimeError):
        return None


def _title(text: str) -> str:
    if command := re.search(r"\\title\s*(?:\[[^]]*\])?(?=\s*\{)", text):
        title = re.split(r"\\(?:thanks|footnote)\b", argument(text, command.end())[0])[0]
    else:
        title = heading[1] if (heading := re.search(r"^#+ (.*)", text, re.MULTILINE)) else ""
    return " ".join(re.sub(r"\\[A-Za-z]+|\\\\|[{}$*~]", " ", title).split())[:200]


def _formulas(text: str) -> list[Math]:
    formulas: list[Math] = []
    counter = Counter()
    for found in _MATH.finditer(text):
        if found["counting"]:
            counter.obey(found[0])
        elif inline := found["inline"] or found["round"]:
            formulas.append(Math(plain(inline, in_latex=True).text, *found.span(), displayed=False))
        elif latex := found["dollars"] or found["square"] or found["body"]:
            if found["environment"] and found["environment"] != "displaymath":
                latex = counter.tagged(found["environment"], latex)
            if number := _NUMBER_AFTER.match(text, found.end()):
                latex += rf" \tag{{{number[1]}}}"
            _add_display(formulas, Math(plain(latex, in_latex=True).text.rstrip(), *found.span(), True), text)
    return formulas


def _add_display(formulas: list[Math], display: Math, text: str) -> None:
    """A display that holds only a number, or begins with + or ×, belongs to the one just before it."""
    last = formulas[-1] if formulas and formulas[-1].displayed else None
    number = _NUMBER_ALONE.fullmatch(display.latex)
    if last and not text[last.end : display.start].strip() and (number or _CONTINUES.match(display.latex)):
        more = rf"\tag{{{number[1] or number[2]}}}" if number else rf"\\ \quad {display.latex}"
        formulas[-1] = replace(last, latex=f"{last.latex} {more}", end=display.end)
    elif not number:
        formulas.append(display)
