"""What line breaks, alignment marks, wide spaces and upright bars mean in a row of atoms."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

from symrep.formula.tex.atoms import Atom, Kind, Row, written
from symrep.formula.tex.source import Source

_JOINING = (Kind.TIMES, Kind.RELATION, Kind.WORDS, Kind.MARK)


def resolved(atoms: list[Atom], source: Source, matrix: bool = False) -> Row:
    """A row without its breaks: where one statement ends and another begins there is a comma."""
    runs = [list(run) for _, run in groupby(atoms, lambda atom: atom.kind is Kind.BREAK)]
    row: list[Atom] = []
    related = aligned = False  # whether this statement has a relation yet, and whether one came after "&"
    for index, run in enumerate(runs):
        if run[0].kind is not Kind.BREAK:
            row += run
            for atom in run:
                related = atom.kind is Kind.RELATION or (related and not atom.is_mark(","))
            continue
        if not row or index + 1 == len(runs):
            continue
        left, right = row[-1], runs[index + 1][0]
        complete = (related and left.ends_operand) or left.is_mark(",")
        aligned |= right.kind is Kind.RELATION and run[-1].text == "column"
        if left.kind in (Kind.SIGN, Kind.TIMES, Kind.RELATION) and left.text == right.text:
            if left.text == "-":
                raise source.ambiguous(right, "one minus sign, repeated after the break,", "two of them")
            row.pop()
        elif complete and run[-1].text == "gap" and _is_aside(runs[index + 1]):
            row.append(Atom(Kind.WORDS, "for", run[0].start, run[-1].end))
            runs[index + 1] = [*right.inside, *runs[index + 1][1:]]
        elif left.is_mark(",") and right.kind in (Kind.RELATION, Kind.TIMES):
            row.pop()
        elif (left.ends_operand or left.is_mark("|", "dots")) and (
            right.kind not in _JOINING or right.is_mark("|")
        ):
            if related and _begins_statement(runs, index, aligned, source):
                row.append(Atom(Kind.MARK, ",", run[0].start, run[-1].end))
                related = False
            elif right.kind is not Kind.SIGN and (matrix or not _may_multiply(left, right)):
                raise source.ambiguous(run[0], r"a product (write \times)", "separate entries")
    return tuple(row)


def _is_aside(run: list[Atom]) -> bool:
    r"""Whether a run is a condition in brackets, such as (n \ge 1)."""
    group, *rest = run
    if not group.is_group("(") or group.scripted or not all(atom.is_mark(",") for atom in rest):
        return False
    return any(atom.kind is Kind.RELATION for atom in group.inside)


def _may_multiply(left: Atom, right: Atom) -> bool:
    return bool({Kind.GROUP, Kind.UNREAD} & {left.kind, right.kind}) or right.kind is Kind.OPERATOR


def _begins_statement(runs: list[list[Atom]], index: int, aligned: bool, source: Source) -> bool:
    """Whether what follows a break, after a whole statement, is a new one rather than more of the last."""
    breaks = {atom.text for atom in runs[index]}
    first, line = runs[index + 1][0], runs[index + 1]
    following = runs[index + 3][0] if index + 3 < len(runs) else first
    if following.kind is Kind.RELATION and all(atom.text != "row" for atom in runs[index + 2]):
        return True  # it has an aligned relation of its own
    own = any(atom.kind is Kind.RELATION for atom in line)
    if first.kind is Kind.SIGN:
        indented = "row" in breaks and ("gap" in breaks or (aligned and "column" in breaks))
        doubtful = own and first.text == "-" and not indented
    elif first.kind is Kind.GROUP:
        doubtful = own or following.kind is Kind.RELATION
    else:
        return own or following.kind is Kind.RELATION
    if doubtful:
        raise source.ambiguous(first, "more of the last line", "a new statement (put a comma before it)")
    return False


def with_bars_paired(row: Row, source: Source) -> Row:
    """|a - b| as a group. A bar closes one if it follows an operand, and else opens one."""
    done: list[Atom] = []
    opened: list[int] = []
    for atom in row:
        if atom.is_mark("|") and opened and done[-1].ends_operand:
            bar, *inside = done[opened[-1] :]
            if bar.scripted:
                raise source.error(bar, f"unexpected script in '{written([bar])}'")
            del done[opened.pop() :]
            atom = replace(atom, kind=Kind.GROUP, text=r"\lvert", start=bar.start, parts=(tuple(inside),))
        elif atom.is_mark("|"):
            opened.append(len(done))
        elif atom.kind in (Kind.RELATION, Kind.WORDS):
            opened.clear()
        done.append(atom)
    return tuple(done)
