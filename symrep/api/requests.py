"""Reading what `evaluate`, `optimize` and `lambdify` are asked: a formula, values, and symbols to vary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product
from numbers import Rational, Real
from typing import Any

from symrep.api.sequences import Sequences, is_function
from symrep.audit.tables.assumptions import Broken, broken_assumptions
from symrep.files.declarations import Declarations, Laws, Reader, declared
from symrep.files.loader import load
from symrep.files.paths import File
from symrep.files.tables import require_equation
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.limits import check_formula
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.evaluation.certified import MissingValues, Values, closed
from symrep.numeric.evaluation.grids import Axes, Coordinate
from symrep.numeric.evaluation.settings import (
    Span,
    allowed,
    check_length,
    exactly,
    is_many,
    read_points,
    read_span,
    symbol_named,
    within,
    written,
)


@dataclass(frozen=True)
class Request:
    formula: Expr
    theory: Theory
    assumptions: tuple[Prop, ...]
    #: The symbols with one value, those with several, and those to optimise over.
    fixed: Mapping[Sym, Expr]
    axes: Axes
    over: tuple[Span, ...]
    file: File | None
    sequences: Sequences
    #: For a model's cost: another way to the optimum at some values, with points of its curve.
    shortcut: Callable[[Request, Values, int, bool, float], tuple[Any, Any] | None] | None = None

    def broken(self) -> tuple[Broken, ...]:
        """The assumptions that fail at the first point, or on moving one symbol to a value of its list or to
        the end of its range."""
        first = {**self.fixed, **{symbol: t.expression(points[0]) for symbol, points in self.axes.items()}}
        moved = (
            {**first, symbol: t.expression(point)}
            for symbol, points in self.axes.items()
            for point in (points[1:100] if isinstance(points, list) else points[-1:])
        )
        return broken_assumptions(self.theory, self.assumptions, ((0, point) for point in (first, *moved)))

    def require_terms(self, at: Values, advice: str = "") -> None:
        """Refuse a point at which the formula needs a term that a sequence was not given."""
        self.sequences.require(self.formula, self.theory, self.fixed, at, advice)

    def require_terms_over(self, given: Values) -> None:
        """The same throughout the integer ranges to optimise over, lest part of them be passed over."""
        values, lines = {**self.fixed, **given}, {}
        for span in self.over if self.sequences.terms else ():
            if span.symbol.integer:
                whole = allowed(span.symbol, self.theory, self.assumptions, values)
                own, most = within(span, whole, self.theory, values), self.sequences.reach
                first = int((own.hi or 0) - most if own.lo is None else own.lo)
                last = first + most if own.hi is None else min(int(own.hi), first + most)
                lines[span.symbol] = [n for n in range(first, last + 1) if n not in own.excluded]
        advice = f"; give more values, or a shorter range for {' or '.join(map(str, lines))}" * bool(lines)
        for point in islice(product(*lines.values()), 10_000):
            self.require_terms({**given, **dict(zip(lines, point, strict=True))}, advice)

    @contextmanager
    def hinting(self) -> Iterator[None]:
        """Where values are missing, name the file's sets of them."""
        try:
            yield
        except MissingValues as error:
            names = list(_sets(self.file))[::-1][:6]
            hint = f"; the file has sets of values, to give by name: {', '.join(names)}" if names else ""
            raise InputError(error.message + hint) from None


class _Writer(Reader):
    """Turns Python and SymPy values into formula text."""

    def text(self, item: Any) -> str:
        if isinstance(item, str):
            return item
        if hasattr(item, "free_symbols"):
            return str(self.from_sympy(item, as_text=True))
        if isinstance(item, Rational) and not isinstance(item, bool):
            return written(Fraction(int(item.numerator), int(item.denominator)))
        if isinstance(item, Real | Decimal) and not isinstance(item, bool) and not math.isnan(item):
            return "-oo" if item == -math.inf else "oo" if item == math.inf else str(item)
        raise InputError(f"expected a number or a formula, not {item!r}")

    def formula(self, item: Any) -> Expr:
        is_sympy = hasattr(item, "free_symbols")
        node = self.from_sympy(item) if is_sympy else self.theory.formula(self.text(item))
        if not isinstance(node, Expr):
            raise InputError("expected a formula, not a statement")
        return node

    def span(self, item: Any) -> str:
        if _is_span(item):
            return "{}={}..{}".format(*map(self.text, item))
        return self.text(item)


def _is_span(item: Any) -> bool:
    return (
        isinstance(item, tuple)
        and len(item) == 3
        and not getattr(item[1], "is_Symbol", isinstance(item[1], str))
    )


def _is_one(item: Any) -> bool:
    return isinstance(item, str) or not isinstance(item, Iterable)


def request(
    formula: Any,
    values: Any,
    over: Any,
    file: File | None,
    let: Declarations,
    define: Declarations,
    random: Laws = (),
) -> Request:
    return request_in(*declared(let, define, file, random), formula, values, over, file)


def equation_request(
    equation: Any,
    unknown: Any,
    values: Any,
    file: File | None,
    let: Declarations,
    define: Declarations,
    random: Laws = (),
) -> Request:
    """The least root is the least value of the unknown under the equation as a constraint."""
    theory, assumptions = declared(let, define, file, random)
    writer = _Writer(theory)
    with located("equation"):
        claim = writer.theory.statement(equation if isinstance(equation, str) else writer.text(equation))
    with located("unknown"):
        span = read_span(text := writer.span(unknown), writer.theory)
    known = (*assumptions, *writer.assumptions, require_equation(claim, span.symbol, writer.theory))
    return request_in(writer.theory, known, span.symbol.name, values, text, file)


def request_in(
    theory: Theory, assumptions: tuple[Prop, ...], formula: Any, values: Any, over: Any, file: File | None
) -> Request:
    writer = _Writer(theory)
    with located("formula"):
        node = writer.theory.formula(formula) if isinstance(formula, str) else writer.from_sympy(formula)
        if not isinstance(node, Expr):
            raise InputError("expected a formula, not a statement")
    with located("over"):
        texts = [writer.span(item) for item in ([over] if _is_one(over) or _is_span(over) else over)]
        spans = tuple(read_span(text, writer.theory) for text in texts)
    fixed: dict[Sym, Expr] = {}
    several: dict[Sym, Any] = {}
    functions = []
    for name, value in _settings(values, file):
        if is_function(name, writer.theory):
            functions.append((name, value))
            continue
        symbol = symbol_named(writer.text(name), writer.theory)
        fixed.pop(symbol, None)
        several.pop(symbol, None)
        if all(span.symbol is not symbol for span in spans):
            with located(f"value of '{symbol}'"):
                if _is_one(value) and not is_many(text := writer.text(value)):
                    fixed[symbol] = writer.theory.formula(text)
                else:
                    several[symbol] = value
    axes = {}
    for symbol, value in several.items():
        with located(f"values of '{symbol}'"):
            axes[symbol] = _axis(symbol, value, writer, fixed)
    for symbol, points in (*((x, [value]) for x, value in fixed.items()), *axes.items()):
        if symbol.integer:
            _check_whole(symbol, points if isinstance(points, list) else points[:2], writer.theory, fixed)
    sequences = Sequences()
    for name, value in functions:
        sequences.give(name, value, node, writer, writer.formula)
    assumptions += (*writer.assumptions, *sequences.out_of_range(writer.theory))
    theory = sequences.defined(writer.theory)
    with located("formula"):
        check_formula(closed(node, theory, fixed), expanded=True)
    return Request(node, theory, assumptions, fixed, axes, spans, file, sequences)


def _axis(symbol: Sym, value: Any, writer: _Writer, fixed: Mapping[Sym, Expr]) -> Sequence[Coordinate]:
    if isinstance(value, range):
        points: Sequence[Coordinate] = value
        check_length((value.stop - value.start) // value.step)
    else:
        texts = [value] if isinstance(value, str) else list(map(writer.text, value))
        parts = [read_points(text, symbol, writer.theory, fixed) for text in texts]
        points = parts[0] if len(parts) == 1 else [point for part in parts for point in part]
    if not points:
        raise InputError("there are none")
    if isinstance(points, list):
        return [closed(x, writer.theory, fixed) if isinstance(x, Expr) else x for x in points]
    return points


def _check_whole(
    symbol: Sym, points: Iterable[Coordinate], theory: Theory, fixed: Mapping[Sym, Expr]
) -> None:
    for point in points:
        value = exactly(point, theory, fixed) if isinstance(point, Expr) else point
        if value is not None and value.denominator != 1:
            raise InputError(f"'{symbol}' is an integer, so it cannot be {written(value)}")


def _settings(values: Any, file: File | None) -> Iterator[tuple[Any, Any]]:
    """Names with their values, in order. A later one overrides an earlier."""
    if isinstance(values, Mapping):
        yield from values.items()
        return
    for text in [values] if _is_one(values) else values:
        if isinstance(text, Mapping):
            yield from text.items()
        elif not isinstance(text, str):
            raise InputError(f"expected values by name, such as {{'a': 0.95}} or 'a=0.95', not {text!r}")
        elif "=" in text:
            name, _, value = text.partition("=")
            yield name, value
        elif text in (sets := _sets(file)):
            yield from sets[text].items()
        else:
            usage = "expected NAME=VALUE, or the name of one of the file's sets of values or tables"
            raise InputError(f"{usage}, not '{text}'{suggestion(text, sets)}")


def _sets(file: File | None) -> dict[str, Mapping[str, str]]:
    """The file's named sets of values, and each table's."""
    if file is None:
        return {}
    derivation = load(file)
    tables = {x.id: {str(symbol): str(value) for symbol, value in x.values} for x in derivation.tables}
    return {**{name: values for name, values in tables.items() if values}, **derivation.values}
