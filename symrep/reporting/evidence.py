"""A verdict's evidence as blocks: the derivation or the counterexample, and the repairs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction

from symrep.audit.tables.cells import Cell
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.phrases import capitalised, joined, listed
from symrep.formula.terms import unsigned
from symrep.numeric.evaluation.settings import written
from symrep.prover.verdict import Line, Verdict
from symrep.repair.results import Repair, TableRepair
from symrep.reporting.document import Block, Display, Inline, Math, Paragraph, Styled, Text

_CELLS = {
    "match": "correctly rounded",
    "last-digit": "off in the last digit only",
    "differs": "different",
    "undecided": "undecided",
}
_DEEPEST = 6
_LONGEST = 9  # characters of a fraction that is shown as it is
_DIGITS = 6  # of a rounded value, where these tell the sides apart
_SHORT = 5  # nodes in a formula that can be named inside a sentence


def verdict_text(status: str) -> Text:
    """A verdict, a standing or a cell's status, in its colour."""
    if status in ("proved", "true", "match"):
        return (Styled("good", (status,)),)
    return (Styled("bad" if status in ("refuted", "false as printed", "differs") else "open", (status,)),)


def tallied(statuses: Iterable[str], phrases: Mapping[str, str]) -> str:
    """How many have each status, in the order and the words of `phrases`."""
    counts = Counter(statuses)
    if len(counts) == 1:
        return "all " * (counts.total() > 1) + phrases[next(iter(counts))]
    return ", ".join(f"{counts[status]} {phrase}" for status, phrase in phrases.items() if counts[status])


def cell_counts(cells: Iterable[Cell]) -> str:
    return tallied((cell.status for cell in cells), _CELLS)


def lead(words: str, *text: Inline) -> Text:
    """A paragraph's text after its run-in heading."""
    return (Styled("emphasis", (words + ".",)), " ", *text)


def numeral(text: str) -> Text:
    """A number that was computed or printed, such as "-7/2", "1.5e-29" or "oo", typeset."""
    parts = re.fullmatch(r"([-+]?)(?:oo|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:/(\d+))?)", text)
    if not parts:
        return (text,)
    size: t.Expr = t.Num(re.sub(r"([eE]-?)\+?0*(?=\d)", r"\1", parts[2])) if parts[2] else t.OO
    size = t.Div(size, t.Num(parts[3])) if parts[3] else size
    return (t.Neg(size) if parts[1] == "-" else size,)


def point(values: Iterable[tuple[t.Expr, t.Expr]]) -> Text:
    """Values by name. Names that share a value share an equation."""
    sharing: dict[t.Expr, list[t.Expr]] = {}
    functions: list[Text] = []
    rounded: list[Text] = []
    for name, value in values:
        size = constant(value) or Fraction(1)
        value = t.number(size) if isinstance(value, t.Add) and constant(value) else value
        if size.denominator > 5 and not 1000 % size.denominator and size > 0:
            value = t.Num(written(size))
        elif len(str(value)) > _LONGEST and size.denominator > 1:
            rounded.append((name, " ≈ ", *numeral(f"{Decimal(size.numerator) / size.denominator:.6g}")))
            continue
        if isinstance(name, t.Apply) and name.free:
            every = listed(name.args, last=None)
            functions.append((t.Compare("=", name, value), " for every ", *every))
        else:
            sharing.setdefault(value, []).append(name)
    equations = (
        (t.Chain((*names, value), ("=",) * len(names)) if names[1:] else t.Compare("=", names[0], value),)
        for value, names in sharing.items()
    )
    return joined((*equations, *rounded, *functions))


def witness(verdict: Verdict, statement: t.Prop, bearing: Container[str] | None = None) -> Text:
    """With `bearing`, only the values of those names."""
    sides = _sides(verdict, statement)
    values = [x for x in verdict.counterexample if bearing is None or getattr(x[0], "name", "") in bearing]
    if values and any(isinstance(x, t.Sym | t.Apply) for x in t.walk(statement)):
        return lead("Counterexample", "Take ", *point(values), ". Then ", *sides, ".")
    return lead("Refutation", *sentence(sides))


def evidence(verdict: Verdict, statement: t.Prop) -> Iterator[Block]:
    if verdict.status == "refuted":
        yield Paragraph(witness(verdict, statement))
    elif verdict.status == "undecided":
        yield Paragraph(lead("Not decided", *sentence((verdict.reason,))))
    elif verdict.status == "vacuous":
        yield Paragraph(("The assumptions contradict each other, so the claim is about no case at all.",))
    if verdict.conditions:
        conditions = listed(verdict.conditions)
        yield Paragraph((*lead("Condition"), "It holds where it is defined, which needs ", *conditions, "."))
    # Values that a reader can recompute need no argument. A limit's value does.
    evident = verdict.sides and not any(x is t.OO for side, _ in verdict.sides for x in t.walk(side))
    for index, line in enumerate(() if evident else _run_on(verdict.derivation)):
        opening = lead("Proof") if index == 0 and verdict.status not in ("undecided", "refuted") else ()
        if opening or line.parts:
            yield Paragraph(
                (*opening, *line.parts), min(line.depth, _DEEPEST), leads=line.display is not None
            )
        if line.display is not None:
            yield Display(Math(line.display), min(line.depth, _DEEPEST))
    if verdict.weakest is not None:
        yield Paragraph(lead("Weakest condition", "Each step holds exactly when ", verdict.weakest, "."))


def _run_on(lines: Sequence[Line]) -> list[Line]:
    """The sentences between two displays as one paragraph. A heading takes in a single line below it."""
    found: list[Line] = []
    for line, after in zip(lines, (*lines[1:], None), strict=False):
        last = found[-1] if found and found[-1].display is None else None
        is_only = after is None or after.depth < line.depth
        if last and last.parts[-1] == ":" and is_only:
            first = line.parts[0]
            lowered = (
                first[0].lower() + first[1:] if isinstance(first, str) and first[1:2].islower() else first
            )
            found[-1] = Line((*last.parts, " ", lowered, *line.parts[1:]), line.display, last.depth)
        elif last and last.depth == line.depth and ":" not in (line.parts[-1], *last.parts):
            found[-1] = Line((*last.parts, " ", *line.parts), line.display, last.depth)
        else:
            found.append(line)
    return found


def _sides(verdict: Verdict, statement: t.Prop) -> Text:
    names: dict[t.Node, str] = {}
    if isinstance(statement, t.Compare) and max(side.size for side in statement.children) > _SHORT:
        names = {statement.lhs: "the left side", statement.rhs: "the right side"}

    decimals = any(isinstance(x, t.Num) and "." in x.text for x in t.walk(statement))

    def phrase(side: t.Expr, value: str) -> Text:
        is_short = re.fullmatch(r"-?\d+/\d\d+", value) and not 10**4 % Fraction(value).denominator
        if is_short or (decimals and "/" in value and len(value) < 60):
            value = written(Fraction(value))
        exact = (value.replace("-", "−"),) if "/" in value else numeral(value)
        return (
            names.get(side, side),
            *((" is about ", *numeral(value[1:])) if "~" in value else (" is ", *exact)),
        )

    phrases = (phrase(side, value) for side, value in _rounded(verdict.sides) if not _literal(side, value))
    return joined(phrases, last=" and ") or (
        ("there is no such ", statement.var)
        if getattr(statement, "kind", "") == "exists" and isinstance(statement, t.Quantified)
        else ("the statement is false",)
    )


def _rounded(sides: Sequence[tuple[t.Expr, str]]) -> Sequence[tuple[t.Expr, str]]:
    """Long values to as few digits as tell them apart."""

    def size(value: str) -> Decimal | None:
        top, _, bottom = value.lstrip("~").partition("/")
        is_a_number = re.fullmatch(r"-?[\d.]+(e[-+]?\d{1,4})?", top)
        return Decimal(top) / Decimal(bottom or 1) if is_a_number else None

    with localcontext(prec=100):
        sizes = [size(value) for _, value in sides]
    for digits in (_DIGITS, 10, 20, 40):
        texts = [x and f"{x:.{digits}g}" for x in sizes]
        if len({x and Decimal(x) for x in texts}) == len(set(sizes)):
            is_long = [
                bool(x) and len(y) > _DIGITS and ("~" in y or "/" in y)
                for x, (_, y) in zip(sizes, sides, strict=True)
            ]
            return [
                (x, f"~{short}" if long else y)
                for (x, y), short, long in zip(sides, texts, is_long, strict=True)
            ]
    return sides


def _literal(side: t.Expr, value: str) -> bool:
    return str(side) == value or isinstance(unsigned(side), t.Num)


def is_plausible(repair: Repair) -> bool:
    """Whether an author might have meant it: it does not fix a parameter, nor make the sides one formula."""
    assumed = repair.statement.premise if isinstance(repair.statement, t.Implies) else repair.statement
    is_fixing = isinstance(assumed, t.Compare) and assumed.op == "=" and isinstance(assumed.lhs, t.Sym)
    is_trivial = isinstance(claim := repair.statement, t.Compare) and claim.lhs is claim.rhs
    return not is_trivial and not (is_fixing and any(x.kind == "assumption" for x in repair.changes))


def repairs(found: Iterable[Repair | TableRepair], name: str = "repair") -> Iterator[Block]:
    """The best repair in full, with the change in colour, and any others in a line each."""
    for index, repair in enumerate(found):
        if index:
            yield Paragraph((*lead(f"Another {name}"), *sentence(repair.parts)), small=True)
        else:
            yield Paragraph(lead(name.capitalize(), *sentence(repair.parts)), leads=True)
            yield from (Display(Math(display.node, display.marks)) for display in repair.displays)


def sentence(parts: Text) -> Text:
    """`parts` with a capital and a full stop."""
    text = capitalised(parts)
    return text if isinstance(text[-1], str) and text[-1].endswith(".") else (*text, ".")
