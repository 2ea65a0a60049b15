"""A document's files as one text: without comments and code, and with what it includes and its macros."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from symrep.documents.text.macros import Macros
from symrep.files.decoding import read_text
from symrep.formula import limits
from symrep.formula.errors import InputError, located

_NOT_TYPESET = re.compile(
    r"\\[\\%]|%[^\n]*|\\begin\{(verbatim|Verbatim|comment|lstlisting|minted|tikzpicture|py\w+)\}.*?(?:\\end\{\1\}|\Z)|"
    r"\\verb(.)[^\n]*?\2|\\iffalse\b.*?(?:\\fi\b|\Z)|\\end\{document\}.*",
    re.DOTALL,
)
_CODE = re.compile(
    r"^[ \t]*(?P<fence>```+|~~~+(?![^\n]*[\\&^]))(?P<kind>[^\n`]*)\n(?P<body>.*?)(?:^[ \t]*(?P=fence)|\Z)|"
    r"(?P<role>\{math\})?`(?P<code>[^`\n]*)`|<!--.*?(?:-->|\Z)",
    re.DOTALL | re.MULTILINE,
)
_PROGRAM = re.compile(
    r"(?!\{)|\{(?:[rR]|python|julia|ojs|bash|sql|cpp|stan|tikz|dot|mermaid|code[-\w]*|\.\w+)\b"
)
_DIRECTIVE = re.compile(r"(?:(?<!\\)%+|<!--)\s*symrep:\s*(.*?)\s*(?:-->|$)")
_INCLUDE = re.compile(
    r"\\(?:input|include|subfile|subfileinclude)\s*\{(?P<name>[^{}#]*)\}|\\input\s+(?P<bare>[\w./-]+)|"
    r"\\(?P<sub>sub)?(?:import|inputfrom|includefrom)\*?\s*\{(?P<folder>[^{}#]*)\}\s*\{(?P<file>[^{}#]*)\}|"
    r"\\(?:usepackage|RequirePackage)\s*(?:\[[^]]*\])?\s*\{(?P<packages>[^{}]*)\}"
)
_CLOSED = re.compile(r"(?:```|~~~|-->|\\fi|\\end\{\w+\})\Z")
_DEEPEST = 6


@dataclass(frozen=True)
class Place:
    file: str
    line: int


@dataclass(frozen=True)
class Source:
    path: Path
    text: str
    typed: tuple[str, ...]  # each line before its macros were written out
    places: tuple[Place, ...]  # of each line
    directives: tuple[tuple[int, str], ...]  # what follows "symrep:" in a comment, by its line's index
    skipped: tuple[str, ...]  # what was not read, and why
    is_latex: bool

    def index(self, position: int) -> int:
        return min(bisect(self._line_ends, position - 1), len(self.places) - 1)

    def place(self, position: int) -> Place:
        return self.places[self.index(position)]

    def start(self, index: int) -> int:
        return self._line_ends[index - 1] + 1 if index else 0

    @cached_property
    def _line_ends(self) -> list[int]:
        return [end.start() for end in re.finditer("\n", self.text)]


def read_source(path: Path, macro_files: Iterable[Path] = ()) -> Source:
    macros = Macros()
    for file in macro_files:
        with located(str(file)):
            macros.learn(_without_comments(read_text(file, any_encoding=True)))
    with located(str(path)):
        text = read_text(path, any_encoding=True)
        suffix = path.suffix.lower()
        is_latex = suffix in (".tex", ".ltx", ".latex", ".rnw") or (
            not suffix.endswith("md") and r"\begin{document}" in text
        )
        reader = _Reader(path, macros, is_latex)
        reader.add(text, path, path.parent, ())
        text = macros.expanded("\n".join(reader.lines))
    skipped = (*reader.skipped, *(f"the macro {name}: its braces are never closed" for name in macros.broken))
    return Source(
        path, text, tuple(reader.lines), tuple(reader.places), tuple(reader.directives), skipped, is_latex
    )


def _blank(text: str) -> str:
    return "\n" * text.count("\n")


def _without_comments(text: str) -> str:
    return _NOT_TYPESET.sub(lambda found: found[0] if found[0] in (r"\\", r"\%") else _blank(found[0]), text)


def _without_code(found: re.Match[str]) -> str:
    kind = (found["kind"] or "").strip()
    if kind == "math" or kind.startswith("{math}"):  # MyST's options stand on the first lines
        return "$$\n" + re.sub(r"(?m)^[ \t]*:[\w-]+:.*", "", found["body"]) + "$$"
    if kind and not _PROGRAM.match(kind):
        return "\n" + _CODE.sub(_without_code, found["body"])
    if found["code"] is not None:
        return f"${found['code']}$" if found["role"] else r"\code "
    return _blank(found[0])


@dataclass
class _Reader:
    main: Path
    macros: Macros
    is_latex: bool
    lines: list[str] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    directives: list[tuple[int, str]] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    size: int = 0

    def add(self, text: str, path: Path, folder: Path, above: tuple[Path, ...]) -> None:
        """`folder` is where its own includes are looked for first."""
        self.count(text)
        plain = _without_comments(text) if self.is_latex else _CODE.sub(_without_code, text)
        for found in (_NOT_TYPESET if self.is_latex else _CODE).finditer(text):
            is_open = (
                found.end() == len(text) and not _CLOSED.search(found[0][-40:]) and "\n" in found[0].strip()
            )
            if is_open and not found[0].startswith(r"\end{document}"):
                start = text.count("\n", 0, found.start()) + 1
                self.skipped.append(f"{path} from line {start} on: a comment or code there is never closed")
        for number, (raw, line) in enumerate(zip(text.split("\n"), plain.split("\n"), strict=False), 1):
            if "symrep:" in raw and (directive := _DIRECTIVE.search(raw)):
                self.directives.append((len(self.lines), directive[1]))
            self.lines.append(_INCLUDE.sub("", line))
            self.places.append(Place(str(path), number))
            for found in _INCLUDE.finditer(line):
                self.include(found, folder, (*above, path.resolve()))

    def count(self, text: str) -> None:
        self.size += len(text) + 1000
        if self.size > limits.FILE_BYTES + 1000:
            raise InputError("with the files that it includes, the document is larger than the limit")

    def include(self, found: re.Match[str], folder: Path, above: tuple[Path, ...]) -> None:
        if found["packages"] is not None:
            for name in found["packages"].split(","):
                if (style := self.find(folder, name.strip() + ".sty")) and style.resolve() not in above:
                    self.style(style, above)
            return
        if found["folder"] is not None:
            folder = (folder if found["sub"] else self.main.parent) / found["folder"]
        name = (found["name"] or found["bare"] or found["file"] or "").strip()
        path = self.find(folder, name + ".tex") or self.find(folder, name)
        if path is None:
            self.skipped.append(f"{name}: there is no such file in the document's folder")
        elif path.resolve() in above or len(above) > _DEEPEST:
            self.skipped.append(f"{name}: it includes itself, or lies more than {_DEEPEST} files deep")
        elif (text := self.text(path)) is not None:
            self.add(text, path, path.parent if "subfile" in found[0] else folder, above)

    def style(self, path: Path, above: tuple[Path, ...]) -> None:
        self.count(text := _without_comments(self.text(path) or ""))
        for found in _INCLUDE.finditer(text) if len(above) <= _DEEPEST else ():
            if found["packages"]:
                self.include(found, path.parent, (*above, path.resolve()))
        self.macros.learn(text)

    def text(self, path: Path) -> str | None:
        try:
            return read_text(path, any_encoding=True)
        except InputError as error:
            self.skipped.append(f"{path}: {error.message}")
            return None

    def find(self, folder: Path, name: str) -> Path | None:
        """Only within the document's own folder."""
        try:
            paths = (base / name for base in (folder, self.main.parent))
            top = self.main.resolve().parent
            return next((x for x in paths if x.resolve().is_relative_to(top) and x.is_file()), None)
        except (OSError, RuntimeError, ValueError):
            return None
