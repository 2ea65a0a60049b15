"""How a name such as `lambda_1`, `Fbar_N`, `N_star` or `R'` is typeset."""

from __future__ import annotations

import re

NAME = r"[A-Za-z][A-Za-z0-9_]*'*"
_COMMANDS = """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi
    psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega varepsilon vartheta varphi varrho
    varsigma ell
"""

#: The letters that have a LaTeX command of their name, with their Unicode characters.
GREEK = dict(zip(_COMMANDS.split(), "αβγδϵζηθικλμνξπρστυϕχψωΓΔΘΛΞΠΣΥΦΨΩεϑφϱςℓ", strict=True))

#: The endings of a name that stand for an accent or a font, as in SymPy, and their commands.
DECORATIONS = {"bar": "overline", "hat": "hat", "tilde": "tilde", "cal": "mathcal", "scr": "mathcal"}

_DECORATED = re.compile(rf"([A-Za-z]|{'|'.join(GREEK)})({'|'.join(DECORATIONS)})")


def name_latex(name: str, subscript: str = "", upright: bool = False) -> str:
    """A name in LaTeX. A function's leading arguments may be given as its `subscript`.

    An `upright` subscript tells the name x_1 from the first term of a sequence x.
    """
    bare = name.rstrip("'")
    primes = name[len(bare) :]
    stem, *parts = (bare.removesuffix("_") if subscript else bare).split("_")
    if "" in (stem, *parts):
        return r"\mathit{" + bare.replace("_", r"\_") + "}" + primes
    starred = parts[-1:] == ["star"] and not primes
    below = subscript or ",".join(_word(part, "mathrm") for part in (parts[:-1] if starred else parts))
    if upright and below and not subscript and "\\mathrm" not in below:
        below = ",".join(rf"\mathrm{{{part}}}" for part in below.split(","))
    return _word(stem, "mathit") + (f"_{{{below}}}" if below else "") + ("^{*}" if starred else primes)


def _word(word: str, font: str) -> str:
    if word in GREEK:
        return "\\" + word
    if len(word) == 1 or word.isdigit():
        return word
    decorated = _DECORATED.fullmatch(word) if font == "mathit" else None
    if decorated and (DECORATIONS[decorated[2]] != "mathcal" or re.fullmatch("[A-Z]", decorated[1])):
        return rf"\{DECORATIONS[decorated[2]]}{{{_word(decorated[1], font)}}}"
    return rf"\{font}{{{word}}}"
