"""Any text as LaTeX that shows it and does nothing else, in the fonts that every TeX installation has."""

from __future__ import annotations

import re
import unicodedata

from symrep.formula.names import GREEK

_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_BELOW = {"\u0323": "d", "\u0326": "c", "\u0327": "c", "\u0328": "c", "\u0331": "b"}
_LETTERS = dict(re.findall(r"(\S)(\w+)", "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi ȷj"))
_SIGNS = dict(
    re.findall(
        r"(\S)(\w+)",
        "≤le ≥ge ≠ne ≈approx ∞infty →to ←gets ⇒Rightarrow ⇔Leftrightarrow ×times ·cdot ±pm ∈in ∑sum ∏prod "
        "∫int ∂partial √surd ≡equiv ∼sim ∀forall ∃exists †dagger §mathsection ¶mathparagraph •bullet",
    )
)
_CHARACTERS = {
    **{sign: "\\" + sign for sign in "%&#"},
    **{sign: rf"\ascii{{{ord(sign)}}}" for sign in '\\{}_^~"$`'},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: rf"\({sign}\)" for sign in "<>|"},
    **{letter: rf"{{\{name}}}" for letter, name in _LETTERS.items()},
    **{sign: rf"\(\{name}\)" for sign, name in (*_SIGNS.items(), *((x, n) for n, x in GREEK.items()))},
    **{sign: rf"\(^{{{digit}}}\)" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: rf"\(_{{{digit}}}\)" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"–": "--{}", "—": "---{}", "‐": "-", "−": r"\(-\)", "…": r"\dots{}", "′": r"\('\)", "\xa0": "~"},
    "°": r"\(^\circ\)",
    "\u2003": r"\quad{}",
    **{"‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "¡": "!`", "¿": "?`", "đ": r"\={d}", "Đ": r"\={D}"},
}
_OPENING_QUOTE = re.compile(r"(?<=[ (])'(?=\S)")
_LONG_WORD = 18


def escaped(text: str) -> str:
    """A character that the fonts lack is shown by its code, as [U+4E2D]. Long words may break anywhere."""
    words = re.split(r"[^\S\xa0\u2003]+", _OPENING_QUOTE.sub("‘", unicodedata.normalize("NFC", text)))
    joint = {True: r"\wrap{}", False: ""}
    return " ".join(joint[len(word) > _LONG_WORD].join(_characters(word)) for word in words)


def _characters(word: str) -> list[str]:
    following = [*word[1:], ""]
    # A doubled hyphen or apostrophe would be set as a dash or a quotation mark.
    return [_character(x) + "{}" * (x == y and x in "-'") for x, y in zip(word, following, strict=False)]


def _character(character: str) -> str:
    if character in _CHARACTERS:
        return _CHARACTERS[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and base.isalpha() and all(x in _ACCENTS or x in _BELOW for x in marks):
        latex = "\\" + base if base in "ij" and marks[0] in _ACCENTS else base
        for mark in marks:
            latex = rf"\{_ACCENTS.get(mark) or _BELOW[mark]}{{{latex}}}"
        return latex
    plain = unicodedata.normalize("NFKC", character)
    if plain != character:
        return "".join(map(_character, plain))
    return "" if unicodedata.category(character) == "Cf" else rf"{{[}}U+{ord(character):04X}{{]}}\wrap{{}}"
