"""Telling the d of a differential from a symbol d."""

from __future__ import annotations

from dataclasses import replace

from symrep.formula.scope import Scope
from symrep.formula.tex.atoms import Atom, Kind, Row, written
from symrep.formula.tex.naming import sequence_spellings, spellings
from symrep.formula.tex.source import Source


def _is_d(atom: Atom) -> bool:
    return atom.kind is Kind.NAME and atom.text in ("d", "partial") and not replace(atom, sup=None).scripted


def _upright(atom: Atom) -> bool:
    return bool(atom.font) or atom.text == "partial"


def _is_differential(row: Row, index: int) -> bool:
    return (
        _is_d(row[index]) and not row[index].sup and index + 1 < len(row) and row[index + 1].kind is Kind.NAME
    )


def with_integrals_closed(row: Row, scope: Scope, source: Source) -> Row:
    """Each integral sign with two parts: its integrand, and what follows the d of its differential."""
    signs = [atom for atom in row if atom.kind is Kind.OPERATOR and atom.text == "int" and not atom.parts]
    if not signs:
        return row
    marks = [index for index in range(len(row)) if _is_differential(row, index)]
    if "d" in scope and any(_upright(row[index]) for index in marks):
        marks = [index for index in marks if _upright(row[index])]
    elif "d" in scope and len(marks) > len(signs):
        raise source.ambiguous(row[marks[0]], r"a differential (write \mathrm{d})", "the symbol d")
    done: list[Atom] = []
    opened: list[int] = []
    index = 0
    while index < len(row):
        atom, end = row[index], index + 1
        differential: Row = ()
        if opened and index in marks:
            end += 2 if _is_call(row, end, scope) else 1
            differential = row[index + 1 : end]
        elif opened and len(marks) < len(signs) and (moved := _from_numerator(atom)):
            done.append(moved[0])
            differential = moved[1]
        if differential:
            sign, *integrand = done[opened[-1] :]
            del done[opened.pop() :]
            if not integrand and len(differential) == 1 and row[end : end + 1] and row[end].ends_operand:
                raise source.ambiguous(
                    atom, "the integral of what follows (put the differential last)", "that of 1"
                )
            atom = replace(sign, parts=(tuple(integrand), differential))
        elif atom in signs:
            opened.append(len(done))
        done.append(atom)
        index = end
    if opened:
        raise source.error(done[opened[-1]], "this integral has no differential, such as dt or dF(t)")
    return tuple(done)


def _is_call(row: Row, index: int, scope: Scope) -> bool:
    names = (*spellings(row[index]), *sequence_spellings(row[index]))
    return (
        index + 1 < len(row) and row[index + 1].is_group("(") and any(scope.functions.get(n) for n in names)
    )


def _from_numerator(atom: Atom) -> tuple[Atom, Row] | None:
    r"""\frac{f dx}{g} as the fraction without dx, and x."""
    if atom.kind is not Kind.COMMAND or atom.text != "frac" or atom.scripted:
        return None
    top, bottom = atom.parts
    if len(top) < 2 or not _is_differential(top, len(top) - 2) or any(x.kind is Kind.SIGN for x in top[1:]):
        return None
    one = Atom(Kind.NUMBER, "1", atom.start, atom.start)
    return replace(atom, parts=(top[:-2] or (one,), bottom)), top[-1:]


def derivative_of(atom: Atom, scope: Scope, source: Source) -> tuple[Row, Atom, int] | None:
    r"""For \frac{d^n f}{dx^n}: f, which may be empty, x and n. None for any other fraction."""
    if atom.text != "frac" or len(atom.parts[1]) != 2 or not atom.inside:
        return None
    (d, *top), (lower, variable) = atom.parts
    if not (_is_d(d) and _is_d(lower) and variable.kind is Kind.NAME):
        return None
    if "d" in scope and not (_upright(d) and _upright(lower)):
        raise source.ambiguous(atom, r"a derivative (write \mathrm{d})", r"a fraction (write d \cdot ...)")
    order = written(d.sup or ()) or "1"
    if order != (written(variable.sup or ()) or "1") or lower.sup or order not in list("123456789"):
        raise source.error(
            atom, "the order of a derivative is the same whole number, from 1 to 9, above and below"
        )
    if atom.scripted or any(part.kind is Kind.SIGN for part in top):
        raise source.error(
            atom, "put brackets round what is differentiated, and round a derivative that has a power"
        )
    return tuple(top), replace(variable, sup=None), int(order)
