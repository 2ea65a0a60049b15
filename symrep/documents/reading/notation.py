"""What a whole document shows of its letters: which are functions, sequences or numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from latex2mathml.symbols_parser import convert_symbol

from symrep.documents.reading.tokens import (
    BRACKETS,
    OTHER_RELATIONS,
    RELATIONS,
    Row,
    Token,
    listing,
    spelt,
    within,
)

ACCENTS = listing(
    r"\bar \hat \tilde \underline \dot \ddot \check \breve \mathcal \mathbf \mathbb \mathfrak \mathsf"
)
_STANDARD = (
    ACCENTS
    | OTHER_RELATIONS
    | listing(
        r"\frac \binom \choose \over \atop \sqrt \exp \ln \log \sin \cos \tan \sinh \cosh \tanh \arctan "
        r"\min \max \lim \sup \inf \arg \det \mod \bmod \pmod \dots \quad \underbrace \overbrace \limsup "
        r"\liminf \mathrm \text \operatorname"
    )
)
_CALLED = re.compile(r"\b(?:function|density|hazard|[cp][dm]f)s?,?\s+\$+\s*(\\?[A-Za-z]+)\s*\$")
_MATRIX = re.compile(
    r"\bmatri(?:x|ces)\W{1,3}(?:\$[A-Z]\$(?:,| |and)*)+|"
    r"(?:\$[A-Z]\$(?:,| |and)*){1,6} (?:is|be|are) [^.,]{0,40}\bmatri|"
    r"\b[A-Z]\s*&?=\s*(?:\\left.\s*)?\\begin\{[pb]?matrix"
)
_COMPLEX = re.compile(
    r"complex (?:number|plane|root|conj)|imaginary|characteristic function|Fourier|\\sqrt\s*\{-1\}"
)
#: The ways of writing an expectation, a probability and a variance.
MOMENTS = {
    **dict.fromkeys(("E", "Ebb", "Ebf", "Esf"), "E"),
    **dict.fromkeys(("P", "Pbb", "Pbf", "Psf", "Pr", "Prob"), "P"),
    **dict.fromkeys(("Var", "var", "V", "Vbb", "Vsf"), "Var"),
}
_INDICES = frozenset("ijkmn")


@dataclass(frozen=True)
class Word:
    """A letter or a name, with its accents and scripts."""

    stem: str
    sub: Row | None = None
    sup: Row | None = None
    primes: int = 0


def script(row: Row, index: int) -> tuple[Row, int]:
    """The argument at `index`, and the index after it."""
    if index >= len(row):
        return (), index
    if row[index].text == "{":
        return row[index].inner or (), index + 1
    end = script(row, index + 1)[1] if row[index].text in ACCENTS else index + 1
    return row[index:end], end


def scripts(row: Row, index: int, word: Word) -> tuple[Word, int]:
    """`word` with the scripts at `index`. A second superscript is left for a power."""
    sub, sup, primes = word.sub, word.sup, word.primes
    while index < len(row):
        if row[index].text == "'":
            primes, index = primes + 1, index + 1
        elif row[index].text == "_" and sub is None:
            sub, index = script(row, index + 1)
        elif row[index].text == "^" and sup is None:
            own, index = script(row, index + 1)
            primes += sum(token.text == "'" for token in own)
            sup = tuple(token for token in own if token.text != "'") or None
        else:
            break
    return Word(word.stem, sub, sup, primes), index


def is_unknown(token: Token) -> bool:
    """Whether it is a command that neither LaTeX nor the document defines."""
    return token.text[0] == "\\" and token.inner is None and _is_unknown(token.text)


@lru_cache(maxsize=1 << 12)
def _is_unknown(command: str) -> bool:
    return command[1:].isalnum() and command not in _STANDARD and convert_symbol(command) is None


def word_at(row: Row, index: int) -> tuple[Word, int] | None:
    """The name that begins at `index`, and the index after it."""
    token = row[index]
    if token.is_letter or token.text in ("name", "words", r"\Pr") or is_unknown(token):
        return scripts(row, index + 1, Word(spelt([token])))
    if token.text in ACCENTS or (token.text == "{" and token.inner):
        inner, end = script(row, index + (token.text != "{"))
        found = word_at(inner, 0) if inner else None
        accent = "" if token.text == "{" else token.text[1:].removeprefix("math").replace("frak", "cal")
        if found and found[1] == len(inner) and (accent or not found[0].sup):
            own = found[0]
            return scripts(row, end, Word(own.stem + accent, own.sub, own.sup, own.primes))
        if accent and inner and all(x.is_letter or (x.is_number and accent in ("bb", "bf")) for x in inner):
            return scripts(row, end, Word(spelt(inner) + accent))
    return None


def words(row: Row) -> Iterator[tuple[Word, Token | None]]:
    """Each name at any depth but in subscripts, with the token that follows it."""
    index = 0
    while index < len(row):
        if found := word_at(row, index):
            word, index = found
            yield word, row[index] if index < len(row) else None
            yield from words(word.sup or ())
        else:
            yield from words(row[index].inner or ())
            index += 1


def plain_name(word: Word) -> str:
    below = f"_{spelt(word.sub)}" if word.sub else ""
    return word.stem + below + (f"^{spelt(word.sup)}" if word.sup else "") + "'" * word.primes


def head(word: Word) -> str:
    """What tells a function from a number of the same letter: its stem, and whether it has a subscript."""
    return word.stem + "_" * (word.sub is not None)


def is_one_argument(row: Row) -> bool:
    """Whether brackets round `row` would be needless in a product."""
    found = word_at(row, 0) if row else None
    return (found is not None and found[1] == len(row)) or (len(row) == 1 and row[0].inner is None)


@dataclass
class Notation:
    indices: set[str] = field(default_factory=lambda: set(_INDICES))
    sequences: set[str] = field(default_factory=set)  # stems whose subscript can be an index
    bracketed: set[str] = field(default_factory=set)  # stems with a superscript such as (n) or (0)
    called: Counter[str] = field(default_factory=Counter)  # heads, by how often they have plain arguments
    bare: Counter[str] = field(default_factory=Counter)  # and by how often they have no brackets after them
    arguments: dict[str, set[str]] = field(default_factory=dict)  # the letters that each is called on
    random: set[str] = field(default_factory=set)  # stems that have an expectation or a probability
    variables: set[str] = field(default_factory=set)  # e and pi, if they are given values
    matrices: set[str] = field(default_factory=set)
    raised: int = 0  # how often T is a whole superscript, as a transpose is
    is_complex: bool = False

    @staticmethod
    def of(rows: Sequence[Row], prose: str) -> Notation:
        own = Notation(is_complex=bool(_COMPLEX.search(prose)))
        for row in rows:
            flat = list(within(row))
            for sign, below, first in zip(flat, flat[1:], flat[2:], strict=False):
                if sign.text in (r"\sum", r"\prod") and below.text == "_":
                    own.indices.update(spelt([x]) for x in (first.inner or (first,))[:1] if x.is_letter)
            if len(row) == 1 and row[0].text in ("e", r"\pi"):
                own.variables.add(spelt(row))
        for word, after in (pair for row in rows for pair in words(row)):
            own._note(word, after)
        own.called.update({name.lstrip("\\"): 100 for name in _CALLED.findall(prose)})
        own.matrices = {x for said in _MATRIX.findall(prose) for x in re.findall(r"\b[A-Z]\b", said)}
        own.matrices |= {"I"} if own.matrices else set()
        return own

    def _note(self, word: Word, after: Token | None) -> None:
        self.raised += spelt(word.sup or ()) == "T"
        below = word.sub or ()
        letters = [spelt([x]) for x in below if x.is_letter]
        is_a_formula = any(x.text in "+-" for x in below) and letters and len(below) > 2
        if is_a_formula or (letters and set(letters) <= self.indices and len(letters) < 3):
            self.sequences.add(word.stem)
            self.indices.update(letters)
        if (
            word.sup
            and word.sup[0].text == "("
            and len(word.sup) == 1
            and is_one_argument(word.sup[0].inner or ())
        ):
            self.bracketed.add(word.stem)
        if word.stem in MOMENTS and word.stem != "V" and after:
            self._note_random(after.inner or (after,), MOMENTS[word.stem])
        inner = after.inner if after and after.text in BRACKETS else None
        if inner is None:
            self.bare[head(word)] += len(word.stem) > 0
        elif any(x.text in ",;|" for x in inner) or (is_one_argument(inner) and "." not in inner[0].text):
            self.called[head(word)] += 1
            self.arguments.setdefault(head(word), set()).update(spelt([x]) for x in inner if x.is_letter)

    def _note_random(self, row: Row, kind: str) -> None:
        if found := word_at(row, 0):
            rest = row[found[1] : found[1] + 1]
            if (rest and rest[0].text in RELATIONS) if kind == "P" else (not rest or rest[0].text == "|"):
                self.random.add(found[0].stem)
