"""LaTeX as a reader sees it: a row of atoms with their scripts, without sizes, spaces or line breaks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from symrep.formula.builtins import TABLE
from symrep.formula.names import GREEK


class Kind(Enum):
    NAME = auto()  # a letter, a word, or an operator name such as \ln
    NUMBER = auto()
    GROUP = auto()  # the text is its opening bracket; "{" is a pair of invisible braces
    COMMAND = auto()  # frac, binom, sqrt or cases, with its arguments as parts
    OPERATOR = auto()  # sum, prod, int or lim
    SIGN = auto()  # + or -
    TIMES = auto()  # * or /
    RELATION = auto()
    WORDS = auto()  # a connective, or a phrase such as "for all"
    MARK = auto()  # , : ! | and dots; "at" is the bar of a derivative's point
    UNREAD = auto()  # only from a lenient lexer: something that is no formula, and the reason
    BREAK = auto()  # row, column or gap; none is left once the layout is resolved


_OPERANDS = (Kind.NAME, Kind.NUMBER, Kind.GROUP, Kind.COMMAND, Kind.UNREAD)


@dataclass(frozen=True)
class Atom:
    kind: Kind
    text: str
    start: int
    end: int
    parts: tuple[Row, ...] = ()
    font: str = ""  # of a name: rm, it, op, cal, scr, bf or bb
    sub: Row | None = None
    sup: Row | None = None
    primes: int = 0
    star: bool = False

    @property
    def inside(self) -> Row:
        return self.parts[0]

    @property
    def scripted(self) -> bool:
        return self.sub is not None or self.sup is not None or self.primes > 0 or self.star

    def is_mark(self, *texts: str) -> bool:
        return self.kind is Kind.MARK and self.text in texts

    def is_group(self, *openings: str) -> bool:
        return self.kind is Kind.GROUP and self.text in openings

    @property
    def ends_operand(self) -> bool:
        return self.kind in _OPERANDS or self.is_mark("!", "at")


Row = tuple[Atom, ...]

#: The brackets that only group, and then all of them with their closing ones.
BRACKETS = ("(", "[", r"\{")
CLOSING = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", r"\lvert": r"\rvert"}
CLOSING |= {r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}
RELATIONS = {"=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}

_FONTS = {"rm": "mathrm", "it": "mathit", "op": "operatorname", "cal": "mathcal", "scr": "mathscr"}
_FONTS |= {"bf": "mathbf", "bb": "mathbb"}
_SYMBOLS = {**RELATIONS, "*": r"\times", "=>": r"\Rightarrow", "<=>": r"\Leftrightarrow"}
_SYMBOLS |= {"dots": r"\dots", "at": r"\Big|", "to": r"\to"}
_OPERATOR_NAMES = {"log", *(entry.get("latex", "")[1:] for entry in TABLE.values())} - GREEK.keys()
_COMMANDS = {(name, "op") for name in _OPERATOR_NAMES} | {("infty", ""), ("partial", "")}


def split(row: Sequence[Atom], at: Callable[[Atom], bool]) -> tuple[list[Row], list[Atom]]:
    """The stretches between some atoms, and those atoms."""
    cuts = [index for index, atom in enumerate(row) if at(atom)]
    bounds = zip((-1, *cuts), (*cuts, len(row)), strict=True)
    return [tuple(row[start + 1 : end]) for start, end in bounds], [row[index] for index in cuts]


def commas(row: Row) -> list[Row]:
    return split(row, lambda atom: atom.is_mark(","))[0]


def rows_within(row: Row) -> Iterator[Row]:
    """A row, and every row in its groups, arguments and scripts."""
    yield row
    for atom in row:
        for inner in (*atom.parts, atom.sub or (), atom.sup or ()):
            yield from rows_within(inner) if inner else ()


def atoms_within(row: Row) -> Iterator[Atom]:
    return (atom for inner in rows_within(row) for atom in inner)


def written(row: Sequence[Atom], tight: bool = False) -> str:
    """Atoms as LaTeX on one line, which reads as they do. Scripts are `tight`: no spaces round signs."""
    text = ""
    for index, atom in enumerate(row):
        text += " " * (index > 0 and _is_spaced(row, index, tight)) + _atom(atom)
    return text


def _is_spaced(row: Sequence[Atom], index: int, tight: bool) -> bool:
    left, right = row[index - 1], row[index]
    if left.kind is Kind.NAME and right.is_group("("):
        return bool(left.sup) or left.text in GREEK
    if left.kind is Kind.SIGN and (index == 1 or row[index - 2].kind is Kind.RELATION):
        return False
    if tight and (Kind.SIGN in (left.kind, right.kind) or "=" in (left.text, right.text)):
        return left.is_mark("!")
    return not right.is_mark(",", "!")


def _atom(atom: Atom) -> str:
    parts = [written(part) for part in atom.parts]
    if atom.kind is Kind.GROUP:
        gap = " " * atom.text[-1].isalpha()
        text = f"{atom.text}{gap}{parts[0]}{CLOSING[atom.text]}"
    elif atom.kind is Kind.COMMAND and atom.text == "cases":
        cells = [part or r"\text{otherwise}" for part in parts]
        lines = r" \\ ".join(map(" & ".join, zip(cells[::2], cells[1::2], strict=True)))
        text = rf"\begin{{cases}} {lines} \end{{cases}}"
    elif atom.kind is Kind.COMMAND:
        index = f"[{parts.pop()}]" if atom.text == "sqrt" and len(parts) > 1 else ""
        text = f"\\{atom.text}{index}" + "".join(f"{{{part}}}" for part in parts)
    elif atom.kind is Kind.OPERATOR or (atom.text, atom.font) in _COMMANDS:
        text = "\\" + atom.text
    elif atom.kind in (Kind.NAME, Kind.NUMBER):
        text = _name(atom)
    else:
        text = _SYMBOLS.get(atom.text, rf"\text{{ {atom.text} }}" if atom.kind is Kind.WORDS else atom.text)
    above = "*" * atom.star + written(atom.sup or (), True)
    return text + _script("_", written(atom.sub or (), True)) + "'" * atom.primes + _script("^", above)


def _name(atom: Atom) -> str:
    for accent in ("bar", "hat", "tilde"):
        if not atom.font and atom.text not in GREEK and (stem := atom.text.removesuffix(accent)) != atom.text:
            return rf"\{accent}{{{_atom(Atom(Kind.NAME, stem, 0, 0))}}}"
    word = "\\" + atom.text if atom.text in GREEK else atom.text.replace("_", r"\_")
    return rf"\{_FONTS[atom.font]}{{{word}}}" if atom.font else word


def _script(sign: str, text: str) -> str:
    return "" if not text else sign + text if len(text) == 1 else f"{sign}{{{text}}}"
