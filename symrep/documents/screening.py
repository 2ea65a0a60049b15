"""What in a paper is not algebra: expectations, probabilities, random variables, dots and words."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.documents.passages import Passage
from symrep.formula.tex.atoms import BRACKETS, Atom, Kind, Row, atoms_within, commas, rows_within

_OPERATORS = ("E", "P", "Pr", "Var", "Cov")
_PROBABILISTIC = "expectations, probabilities and random variables are not algebra"


def with_next(row: Row) -> Iterator[tuple[Atom, Atom | None]]:
    """Every atom at any depth, with the one that follows it."""
    for inner in rows_within(row):
        yield from zip(inner, (*inner[1:], None), strict=False)


def head(passage: Passage) -> tuple[Atom, tuple[Atom, ...]] | None:
    """The name and the bracketed parameters of a passage that begins as `F(N, T) =` or `K =`."""
    row = passage.sides[0].atoms
    if len(passage.sides) < 2 or passage.sides[1].relation != "=" or len(row) not in (1, 2):
        return None
    if row[0].kind is not Kind.NAME or row[0].sup or row[0].font == "op":
        return None
    if len(row) == 1:
        return row[0], ()
    params = commas(row[1].inside) if row[1].is_group("(") and not row[1].scripted else []
    if params and all(len(p) == 1 and p[0].kind is Kind.NAME and not p[0].scripted for p in params):
        return row[0], tuple(param[0] for param in params)
    return None


def screen(passages: list[Passage]) -> None:
    """Give each side that is not algebra its reason."""
    sides = [side for passage in passages for side in passage.sides]
    pairs = [pair for side in sides for pair in with_next(side.atoms)]
    letters = {
        atom.text for atom, after in pairs if _applies(atom, after) and after and after.kind is Kind.GROUP
    }
    letters -= {name for passage in passages if (name := _defined_letter(passage))}
    random = set()  # the sequences whose terms have an expectation, as X in E(X_n)
    for atom, after in pairs:
        if after and atom.text == "E" and "E" in letters and _applies(atom, after):
            operand = after.inside if after.kind is Kind.GROUP else (after,)
            random |= {(name.text, name.font) for name in operand if len(operand) == 1 and name.sub}
    for side in sides:
        for atom, after in with_next(side.atoms):
            operator = _applies(atom, after) and (atom.text in letters or atom.font == "bb")
            if operator or (atom.sub and (atom.text, atom.font) in random):
                side.reason = side.reason or _PROBABILISTIC
            elif atom.kind is Kind.UNREAD:
                side.reason = side.reason or atom.text
            elif atom.is_mark("dots"):
                side.reason = side.reason or r"dots stand for terms that are not written; use \sum or \prod"
            elif atom.is_group("(") and any(
                [x.text for x in part] == ["infty"] for part in commas(atom.inside)
            ):
                side.reason = side.reason or "a value at infinity is written as a limit: Limit(f(N), N, oo)"


def _applies(atom: Atom, after: Atom | None) -> bool:
    """Whether an atom looks like an operator of probability, before its operand."""
    if atom.kind is not Kind.NAME or atom.text not in _OPERATORS or atom.sub or after is None:
        return False
    return after.is_group(*BRACKETS) or (atom.text == "E" and after.kind is Kind.NAME)


def _defined_letter(passage: Passage) -> str | None:
    """The name in `P(N) = ...`, if the right side depends on N: then P is a function like any other."""
    found = head(passage)
    if not found or not found[1]:
        return None
    used = {atom.text for atom in atoms_within(passage.sides[-1].atoms)}
    return found[0].text if used.isdisjoint(_OPERATORS) and found[1][0].text in used else None
