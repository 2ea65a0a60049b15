"""Values and ranges as a user writes them: a=0.95, N=1..40, T=0..400:0.5, p=0, 0.3, 0.5."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.errors import InputError, suggestion
from symrep.formula.limits import RANGE_LENGTH
from symrep.formula.pasted import plain
from symrep.formula.theory import Theory
from symrep.formula.tree import OO, Expr, Prop, Sym
from symrep.kernel.logic import MIRRORED, as_written
from symrep.numeric.balls.arithmetic import fraction, rational
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.balls.value import with_places
from symrep.numeric.evaluation.certified import Evaluator, Values, closed


@dataclass(frozen=True)
class Span:
    """A symbol to vary, between two ends. An end that is None is that of the symbol's declared range."""

    symbol: Sym
    lo: Expr | None = None
    hi: Expr | None = None

    def __str__(self) -> str:
        ends = "" if self.lo is None and self.hi is None else f" = {self.lo or ''}..{self.hi or ''}"
        return self.symbol.name + ends


@dataclass(frozen=True)
class Range:
    """The values that a symbol takes. None is an infinite end; an integer range has no open ends."""

    symbol: Sym
    lo: Fraction | None = None
    hi: Fraction | None = None
    lo_open: bool = False
    hi_open: bool = False
    excluded: tuple[Fraction, ...] = ()

    def narrowed(self, op: str, bound: Fraction) -> Range:
        if op == "!=":
            return replace(self, excluded=(*self.excluded, bound))
        strict = op in ("<", ">")
        if self.symbol.integer:
            down, up = math.floor(bound), math.ceil(bound)
            bound, strict = Fraction({">": down + 1, ">=": up, "<": up - 1, "<=": down}[op]), False
        if op[0] == ">" and (self.lo is None or (bound, strict) > (self.lo, self.lo_open)):
            return replace(self, lo=bound, lo_open=strict)
        if op[0] == "<" and (self.hi is None or (-bound, strict) > (-self.hi, self.hi_open)):
            return replace(self, hi=bound, hi_open=strict)
        return self

    def __str__(self) -> str:
        lo = "-oo" if self.lo is None else written(self.lo)
        hi = "oo" if self.hi is None else written(self.hi)
        return f"{self.symbol} = {lo}..{hi}"


def written(value: Fraction | int) -> str:
    """A rational as a decimal if it has a short one."""
    places = next((n for n in range(60) if 10**n % value.denominator == 0), None)
    return str(rational(value)) if places is None else with_places(int(value * 10**places), places)


def symbol_named(name: str, theory: Theory) -> Sym:
    name = plain(name).text.strip()
    if name in theory.symbols:
        return theory.scope.symbols[name]
    if name in theory.scope.functions:
        raise InputError(f"'{name}' is a definition or a function, and only a symbol can be given values")
    if name.startswith("$") and isinstance(read := theory.formula(name), Sym):
        return read
    raise InputError(f"'{name}' is not a declared symbol{suggestion(name, theory.symbols)}")


def read_span(text: str, theory: Theory) -> Span:
    """From "N", "N=1..50", "T=0..oo" or "N=5.."."""
    name, equals, ends = text.partition("=")
    symbol = symbol_named(name, theory)
    if not equals:
        return Span(symbol)
    lo, dots, hi = ends.partition("..")
    if not dots or hi.startswith("."):
        raise InputError(f"expected a symbol, or a range such as {symbol}=1..50", text, len(name) + 1)
    return Span(symbol, *(theory.formula(end) if end.strip() else None for end in (lo, hi)))


def exactly(formula: Expr, theory: Theory, values: Values) -> Fraction | None:
    """The value of a formula, if it has one and is seen to be rational."""
    ground = closed(formula, theory, values)
    if ground.free or ground.applied:
        return None
    try:
        with ctx.workprec(64):
            value = Evaluator(ground).frame({}, exact=True).get(ground)
    except NoValue:
        return None
    return fraction(value) if type(value) is fmpq else None


def _end(formula: Expr, theory: Theory, values: Values) -> Fraction:
    found = exactly(formula, theory, values)
    if found is None:
        raise InputError(f"the ends and the step of a range must be rational numbers, and '{formula}' is not")
    return found


def allowed(symbol: Sym, theory: Theory, assumptions: Iterable[Prop], values: Values) -> Range:
    """The declared range, narrowed by what is assumed of the symbol against a rational."""
    found = Range(symbol)
    declared = theory.symbols[symbol.name].conditions(symbol) if symbol.name in theory.symbols else ()
    for part in as_written(t.And((*declared, *assumptions))):
        if isinstance(part, t.Compare) and part.op != "=" and symbol in part.children:
            op, other = (part.op, part.rhs) if part.lhs is symbol else (MIRRORED[part.op], part.lhs)
            if (bound := exactly(other, theory, values)) is not None:
                found = found.narrowed(op, bound)
    return found


def within(span: Span, whole: Range, theory: Theory, values: Values) -> Range:
    """The part of a span that is allowed."""
    found = whole
    for op, end, endless in ((">=", span.lo, t.Neg(OO)), ("<=", span.hi, OO)):
        if end is not None and end is not endless:
            found = found.narrowed(op, _end(end, theory, values))
    if found.lo is not None and found.hi is not None:
        if found.lo > found.hi or (found.lo == found.hi and (found.lo_open or found.hi_open)):
            raise InputError(f"no allowed value is in the range {span}; the symbol's own is {whole}")
        if span.symbol.integer:
            check_length(int(found.hi - found.lo) + 1)
    return found


def check_length(count: int) -> None:
    if count > RANGE_LENGTH:
        raise InputError(f"a range has more than {RANGE_LENGTH:,} values, which is the limit")


@dataclass(frozen=True)
class Steps(Sequence[Fraction]):
    """Evenly spaced rationals, made as they are needed."""

    first: Fraction
    step: Fraction
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self.length)[index]
        if isinstance(chosen, int):
            return self.first + self.step * chosen
        return Steps(self.first + self.step * chosen.start, self.step * chosen.step, len(chosen))


def is_many(text: str) -> bool:
    """Whether a setting is a range or a list."""
    return ".." in text or len(_items(text)) > 1


def _items(text: str) -> list[str]:
    """The parts between commas that are outside all brackets."""
    items, depth = [""], 0
    for piece in re.findall(r"\\.|.", text, re.DOTALL):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece
    return items


def read_points(text: str, symbol: Sym, theory: Theory, values: Values) -> Sequence[Fraction | int | Expr]:
    """From "1..40", "0..400:0.5" or "0, 0.3, oo". Ranges may be items of a list."""
    if not symbol.integer and re.fullmatch(r"\s*-?[0-9]+,[0-9]+\s*", text):
        raise InputError(
            f"'{text}' is ambiguous: write a decimal point, or a space after the comma for a list"
        )
    parts = [_points(item, theory, values) for item in _items(text)]
    check_length(sum(map(len, parts)))
    return parts[0] if len(parts) == 1 else [point for part in parts for point in part]


def _points(text: str, theory: Theory, values: Values) -> Sequence[Fraction | int | Expr]:
    if ".." not in text:
        formula = theory.formula(text)
        value = exactly(formula, theory, values)
        return [formula if value is None else value]
    ends = re.fullmatch(r"(.+?)\.\.(?!\.)([^:]+)(?::(.+))?", text)
    if not ends or ".." in ends[2]:
        raise InputError(f"expected a range such as 1..40, or 0..1:0.1 with a step, not '{text}'")
    first, last, step = (_end(theory.formula(end or "1"), theory, values) for end in ends.groups())
    count = math.floor((last - first) / step) + 1 if step else 0
    if count < 1:
        raise InputError(f"the range {text.strip()} is empty")
    check_length(count)
    if first.denominator == step.denominator == 1:
        return range(int(first), int(first + count * step), int(step))
    return Steps(first, step, count)
