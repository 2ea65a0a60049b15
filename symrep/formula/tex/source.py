"""The text being read, and the ways in which it is refused."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula.errors import InputError
from symrep.formula.tex.atoms import Atom, Kind

_LONGEST_READING = 90


@dataclass(frozen=True)
class Source:
    text: str

    def error(self, place: Atom | int, message: str) -> InputError:
        return InputError(message, self.text, place if isinstance(place, int) else place.start)

    def ambiguous(self, place: Atom | int, *readings: object) -> InputError:
        texts = map(str, readings)
        half = _LONGEST_READING // 2
        shown = (text if len(text) <= 2 * half else f"{text[:half]} ... {text[-half:]}" for text in texts)
        return self.error(place, f"this is ambiguous: it may mean {' or '.join(shown)}")

    def unexpected(self, atom: Atom) -> InputError:
        if atom.kind is Kind.UNREAD:
            return self.error(atom, atom.text)
        if atom.is_mark("dots"):
            return self.error(atom, r"dots stand for terms that are not written; use \sum or \prod")
        return self.error(atom, f"unexpected '{self.text[atom.start : atom.end].strip()[:30]}'")
