"""The plain name that a letter with its accent, subscript, star and primes spells."""

from __future__ import annotations

import re
from dataclasses import replace

from symrep.formula.names import NAME
from symrep.formula.tex.atoms import Atom, Kind, Row

_FONT_ENDINGS = {"cal": ("cal", "scr", ""), "scr": ("scr", "cal", ""), "bb": ("bb",)}
_VARIANTS = {"varepsilon": "epsilon", "varphi": "phi", "vartheta": "theta", "varrho": "rho", "ell": "l"}
_VARIANTS |= {plain: variant for variant, plain in _VARIANTS.items() if plain != "l"}


def stems(atom: Atom) -> list[str]:
    r"""The names that a letter may stand for, best first: \mathscr{C} is Cscr, Ccal or C."""
    endings = _FONT_ENDINGS.get(atom.font, ("",))
    return [stem + ending for stem in (atom.text, _VARIANTS.get(atom.text)) if stem for ending in endings]


def label(subscript: Row) -> str | None:
    """A subscript as part of a name: c_{fr} has "fr" and c_{f,r} has "f_r". None if it is a formula."""
    if len(subscript) == 1 and subscript[0].kind is Kind.SIGN:
        return "plus" if subscript[0].text == "+" else "minus"
    if any(atom.scripted or atom.parts for atom in subscript):
        return None
    words = ("_" if a.is_mark(",") else a.text if a.kind is not Kind.MARK else "?" for a in subscript)
    text = "".join(words)
    return text if re.fullmatch(r"[A-Za-z0-9_]+", text) else None


def spellings(atom: Atom) -> list[str]:
    """The names that an atom may stand for as a whole, best first. Its power plays no part."""
    below = label(atom.sub) if atom.sub else ""
    if below is None:
        return []
    tail, primes = f"_{below}" if below else "", "'" * atom.primes
    forms = ("{0}{1}_star", "{0}star{1}") if atom.star else ("{0}{1}",)
    names = (form.format(stem, tail) + primes for stem in stems(atom) for form in forms)
    return [name for name in names if re.fullmatch(NAME, name)]


def sequence_spellings(atom: Atom) -> list[str]:
    """The functions that an atom may stand for if its subscript is an argument, best first."""
    bare = replace(atom, sub=None, primes=0)
    return [name + mark + "'" * atom.primes for name in spellings(bare) for mark in ("_", "")]


def letter_run(row: Row, index: int) -> int:
    """Where the letters and digits that are typed without a space from `index` on end."""
    end = index + 1
    while end < len(row) and _typed(row[end - 1]) and _typed(row[end]) and not row[end - 1].scripted:
        if row[end].start != row[end - 1].end:
            break
        end += 1
    return end


def _typed(atom: Atom) -> bool:
    letter = atom.kind is Kind.NAME and len(atom.text) == 1 and not atom.font
    return letter or (atom.kind is Kind.NUMBER and atom.text.isdigit())
