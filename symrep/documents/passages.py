"""A paper's formulas cut into statements, and each chain of relations into its sides."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from symrep.documents.paper import Math, Paper
from symrep.formula import limits
from symrep.formula.errors import InputError
from symrep.formula.tex.atoms import Atom, Kind, Row, atoms_within, split
from symrep.formula.tex.lexer import Tag, lex
from symrep.formula.tex.statements import holds_relations, is_qualifier


@dataclass(eq=False)
class Side:
    """One side of a relation, or a whole statement that has connectives."""

    atoms: Row
    latex: str  # as printed
    relation: str = ""  # between the side before and this one
    label: str = ""  # the number of the line that it ends
    reason: str = ""  # why it is not read, if it is not


@dataclass(eq=False)
class Passage:
    math: Math
    sides: list[Side]
    conditions: list[Row] = field(default_factory=list)
    label: str = ""  # its own last number, or else the next one in its display
    lines_down: int = 0  # how many lines below the start of its display it begins


def passages(paper: Paper) -> list[Passage]:
    """In the paper's order. A display that begins with a relation continues the one before it."""
    found: list[Passage] = []
    for math in paper.formulas:
        new = cut(math)
        last = found[-1] if found and found[-1].math.displayed and math.displayed else None
        if new and not new[0].sides[0].latex and len(new[0].sides) > 1:
            if last and len(paper.text[last.math.end : math.start].strip()) < 12:
                last.sides += new[0].sides[1:]
                last.conditions += new[0].conditions
                last.label, last.math = (
                    new[0].label or last.label,
                    replace(last.math, latex=f"{last.math.latex} {math.latex}", end=math.end),
                )
                del new[0]
            else:
                del new[0].sides[0]
        found += new
    return found


def cut(math: Math) -> list[Passage]:
    try:
        limits.check_text(math.latex)
        row, tags = lex(math.latex, lenient=True)
    except (InputError, RecursionError) as error:
        label = math.latex.rpartition(r"\tag{")[2].partition("}")[0] if r"\tag{" in math.latex else ""
        reason = error.message if isinstance(error, InputError) else limits.too_deep().message
        return [Passage(math, [Side((), math.latex, label=label, reason=reason)], label=label)]
    found: list[Passage] = []
    parts, joints = split(row, _separates)
    for index, part in enumerate(parts):
        qualifies = index > 0 and is_qualifier(joints[index - 1])
        if found and part and (qualifies or _is_condition(part, found[-1])):
            found[-1].conditions.append(part[0].inside if len(part) == 1 and part[0].is_group("(") else part)
        elif part:
            found.append(
                Passage(math, _sides(part, math.latex), lines_down=math.latex.count("\n", 0, part[0].start))
            )
    _label(found, tags)
    return found


def _separates(atom: Atom) -> bool:
    return atom.is_mark(",") or is_qualifier(atom) or (atom.kind is Kind.WORDS and atom.text == "and")


def is_bare(row: Row) -> bool:
    """Whether a row relates only names and numbers, with no operation on them."""
    simple = (Kind.NAME, Kind.NUMBER, Kind.RELATION, Kind.MARK)
    joined = any(a.ends_operand and b.ends_operand for a, b in zip(row, row[1:], strict=False))
    return not joined and all(atom.kind in simple and not atom.sup for atom in row)


def _is_condition(row: Row, before: Passage) -> bool:
    """Whether a part is a side condition such as x > 0, or an item of a range such as n = 1, 2, ...."""
    row = row[0].inside if len(row) == 1 and row[0].is_group("(") else row
    if not any(atom.kind is Kind.RELATION for atom in row):
        return bool(before.conditions)
    mentioned = {atom.text for side in before.sides for atom in atoms_within(side.atoms)}
    if not any(atom.kind is Kind.NAME and atom.text in mentioned for atom in row):
        return False
    return is_bare(row) or any(atom.is_mark("dots") for atom in row)


def _sides(row: Row, latex: str) -> list[Side]:
    worded = any(atom.kind is Kind.WORDS or holds_relations(atom) for atom in row)
    rows, relations = ([row], []) if worded else split(row, lambda atom: atom.kind is Kind.RELATION)
    ops = ("", *(relation.text for relation in relations))
    return [
        Side(side, latex[side[0].start : side[-1].end] if side else "", op)
        for side, op in zip(rows, ops, strict=True)
    ]


def _label(found: list[Passage], tags: tuple[Tag, ...]) -> None:
    sides = [side for passage in found for side in passage.sides if side.atoms]
    for tag in tags if sides else ():
        before = [side for side in sides if side.atoms[0].start < tag.position]
        (before or sides)[-1].label = tag.label
    later = ""
    for passage in reversed(found):
        later = passage.label = next((side.label for side in reversed(passage.sides) if side.label), later)
