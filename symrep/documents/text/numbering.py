"""The numbers that LaTeX would give a paper's equations."""

from __future__ import annotations

import re
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase

#: The commands that move the counter.
COUNTING = (
    r"\\section(?![A-Za-z*])|\\appendix\b|\\(?:begin|end)\{subequations\}|"
    r"\\(?:numberwithin|counterwithin)\{equation\}\{section\}|\\setcounter\{(?:equation|section)\}\{[0-9]{1,6}\}"
)
_ONE_NUMBER = ("equation", "multline", "dmath")
_STRUCTURE = re.compile(r"\\begin\{[^{}]*\}|\\end\{[^{}]*\}|\\\\(?:\[[^][]*\])?|\\.|[{}]", re.DOTALL)
_TAG = re.compile(r"\\tag\*?\s*\{(?:[^{}]|\{[^{}]*\})*\}")


@dataclass
class Counter:
    section: int = 0
    equation: int = 0
    by_section: bool = False
    appendix: bool = False
    letter: int | None = None  # within subequations

    def obey(self, command: str) -> None:
        if command == r"\section":
            self.section += 1
            self.equation *= not self.by_section
        elif command == r"\appendix":
            self.section, self.appendix = 0, True
        elif "subequations" in command:
            self.equation += "begin" in command
            self.letter = 0 if "begin" in command else None
        elif value := re.fullmatch(r"\\setcounter\{(\w+)\}\{(\d+)\}", command):
            setattr(self, value[1], int(value[2]))
        else:
            self.by_section = True

    def next(self) -> str:
        suffix = ""
        if self.letter is None:
            self.equation += 1
        else:
            suffix = ascii_lowercase[self.letter % 26]
            self.letter += 1
        section = ascii_uppercase[(self.section - 1) % 26] if self.appendix else self.section
        return f"{section}." * self.by_section + f"{self.equation}{suffix}"

    def tagged(self, environment: str, body: str) -> str:
        r"""An environment's body with a \tag at the end of each line that has a number."""
        rows = [body] if environment.rstrip("*") in _ONE_NUMBER else lines_of(body)
        for index, row in enumerate(rows):
            if own := _TAG.search(row):
                rows[index] = f"{_TAG.sub('', row)} {own[0]}"
            elif not (environment.endswith("*") or re.search(r"\\(nonumber|notag)\b", row)):
                rows[index] = rf"{row} \tag{{{self.next()}}}"
        return r" \\ ".join(rows)


def lines_of(body: str) -> list[str]:
    r"""The stretches between the \\ that stand outside all braces and environments."""
    rows, depth, start = [], 0, 0
    for mark in _STRUCTURE.finditer(body):
        depth += (mark[0] == "{" or mark[0].startswith(r"\begin{")) - (
            mark[0] == "}" or mark[0].startswith(r"\end{")
        )
        if mark[0].startswith(r"\\") and not depth:
            rows.append(body[start : mark.start()])
            start = mark.end()
    return [*rows, body[start:]]
