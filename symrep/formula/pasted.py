"""Pasted Unicode, such as λ, ≤, − and x², as the ASCII that the two grammars read."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from symrep.formula.errors import InputError
from symrep.formula.names import GREEK

#: Why a grammar finds a raised dot: it is left as it is in 0·95.
RAISED_DOT = "it may be a decimal point (write '.') or a product"
#: Characters, their plain text and their LaTeX.
_SIGNS = (
    ("−–—‐‑‒﹣", "-", "-"),
    ("×·⋅∙•", "*", r"\cdot "),
    ("∗", "*", "*"),
    ("÷⁄∕", "/", "/"),
    ("≤⩽≦", "<=", r"\le "),
    ("≥⩾≧", ">=", r"\ge "),
    ("≠", "!=", r"\ne "),
    ("⇒⟹", "=>", r"\implies "),
    ("⇔⟺", "<=>", r"\iff "),
    ("∧", " and ", r"\land "),
    ("∨", " or ", r"\lor "),
    ("¬", " not ", r"\neg "),
    ("∞", "oo", r"\infty "),
    ("√", "sqrt", r"\sqrt "),
    ("′’ʹ", "'", "'"),
    ("″", "''", "''"),
    ("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", "", ""),
    ("\u2062", "*", " "),
)
_IN_LATEX = {"∑": "sum", "∏": "prod", "∫": "int", "→": "to", "∂": "partial", "…": "dots", "⋯": "cdots"}
_IN_LATEX |= {"∀": "forall", "∃": "exists", "⌊": "lfloor", "⌋": "rfloor", "∣": "mid"}
#: Letters of other alphabets, and variant forms, that look like the second of each pair.
_ALIKE = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧοАВЕКМНОРСТХаеорсхµϵϕ∆", "ABEZHIKMNOPTXoABEKMHOPCTXaeopcxμεφΔ")
_LETTERS = {letter: name for name, letter in GREEK.items()} | {"ε": "epsilon", "φ": "phi"}
_RAISED_POINT = re.compile(r"(?<=(?<![\w.^])0)·[0-9]|(?<=[0-9])·0[0-9]")  # 0·95 and 1·05, in older print
_PIECE = re.compile(r"[⁰¹²³⁴-⁾ⁱⁿᵃ-ᵛʰʲʳˡˢˣʸᶜᶠᶻ]+|[₀-₎ₐ-ₜᵢᵣᵤᵥⱼ]+|\$+|\\[][()]|\\\\|.", re.DOTALL)


@dataclass(frozen=True)
class Plain:
    """A text in ASCII, and for each of its characters the place in the `original`."""

    text: str
    original: str
    places: Sequence[int]

    def traced(self, error: InputError) -> InputError:
        """The same error, pointing into the text as the user gave it."""
        if error.position is None or error.text != self.text:
            return error
        inside = error.position < len(self.places)
        position = self.places[error.position] if inside else len(self.original)
        return InputError(error.message, self.original, position, error.where)


def plain(text: str, in_latex: bool = False) -> Plain:
    """Replace what has a plain form. Anything else stays, for the grammar to refuse."""
    if text.isascii():
        return Plain(text, text, range(len(text)))
    written: list[str] = []
    places: list[int] = []
    for match in _PIECE.finditer(text):
        piece = match[0]
        in_latex ^= piece[0] == "$" or piece[1:] in ("(", ")", "[", "]")
        stays = piece.isascii() or _RAISED_POINT.match(text, match.start())
        written.append(piece if stays else _replacement(piece, in_latex))
        places += [match.start()] * len(written[-1])
    return Plain("".join(written), text, places)


def _replacement(piece: str, in_latex: bool) -> str:
    for characters, text, latex in _SIGNS:
        if piece in characters:
            return latex if in_latex else text
    if in_latex and piece in _IN_LATEX:
        return f"\\{_IN_LATEX[piece]} "
    if piece.isspace():
        return " "
    kind = unicodedata.decomposition(piece[0]).partition(" ")[0]
    simple = unicodedata.normalize("NFKC", piece)
    if kind in ("<super>", "<sub>", "<fraction>"):
        inner = plain(simple, in_latex).text
        if kind == "<fraction>":
            return r"\frac{" + inner.replace("/", "}{") + "}" if in_latex else f"({inner})"
        if kind == "<super>":
            return f"^{{{inner}}}" if in_latex else f"^({inner})"
        return f"_{{{inner}}}" if in_latex else f"_{inner}" if inner.isalnum() else piece
    letter = (piece if piece in _LETTERS else simple).translate(_ALIKE)
    if letter in _LETTERS:
        return f"\\{_LETTERS[letter]} " if in_latex else _LETTERS[letter]
    return letter if letter.isascii() and letter not in "$\\" else piece
