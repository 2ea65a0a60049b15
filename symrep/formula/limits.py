"""The stated limits on input. Each is far above real use; past one comes a refusal, not a long wait."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from symrep.formula import tree as t
from symrep.formula.errors import InputError

#: Bytes in a derivation file, a table or a paper.
FILE_BYTES = 10_000_000
#: Bytes in a certificate.
CERTIFICATE_BYTES = 200_000_000
#: Characters in one formula.
FORMULA_CHARACTERS = 100_000
#: Levels of brackets and operations in one formula, and in one with its definitions written out.
NESTING = 100
EXPANDED_NESTING = 150
#: Nodes in a formula with its definitions written out.
EXPANDED_SIZE = 200_000
#: Digits in one number as it is written, and digits that can be asked for.
DIGITS = 4_000
PRECISION = 100_000
#: The size of a constant exponent, as in x^1000000 and 1e1000000.
EXPONENT = 1_000_000
#: Digits, or the degree, of a power of powers when it is multiplied out.
POWER_DIGITS = 100_000_000
#: Terms in a sum or product between constant limits, and values in a range.
RANGE_LENGTH = 10_000_000

EXPANDED = "with its definitions written out, the formula"


def check_number(text: str) -> None:
    """Refuse a literal such as 1e999999999, before anything computes its value."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > DIGITS:
        raise InputError(f"a number has more than {DIGITS:,} digits, which is the limit")
    if len(exponent) > 20 or abs(int(exponent or 0)) > EXPONENT:
        raise InputError(f"a number's exponent is beyond {EXPONENT:,}, which is the limit")


def literal(number: str, text: str, position: int) -> t.Num:
    """A number that stands at `position` in a formula's `text`."""
    try:
        check_number(number)
    except InputError as error:
        raise InputError(error.message, text, position) from None
    return t.Num(number)


def check_text(text: str) -> None:
    """Refuse a formula that is too long or has too many open brackets, before it is parsed."""
    if len(text) > FORMULA_CHARACTERS:
        raise InputError(f"the formula has more than {FORMULA_CHARACTERS:,} characters, which is the limit")
    depth = 0
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth > NESTING:
            raise InputError(too_deep().message, text, bracket.start())


def too_deep(subject: str = "the formula", limit: int = NESTING) -> InputError:
    return InputError(f"{subject} is nested too deeply: the limit is {limit} levels")


def too_large(subject: str) -> InputError:
    return InputError(f"{subject} has more than {EXPANDED_SIZE:,} parts, which is the limit")


def check_formula(root: t.Node, expanded: bool = False, in_proof: bool = False) -> None:
    """Refuse a tree that is too deep or too large, or that holds too large a constant power or range.

    A proof may mention a counterexample far out, so there a range may have any length and a power any
    exponent that can be multiplied out.
    """
    subject = EXPANDED if expanded else "the formula"
    deepest = EXPANDED_NESTING if expanded else NESTING
    if len(seen := _passed.setdefault((expanded, in_proof), {})) > _REMEMBERED:
        seen = _passed[expanded, in_proof] = {}
    stack = [] if root in seen else [root]
    while stack:
        node = stack[-1]
        if waiting := [child for child in node.children if child not in seen]:
            stack += waiting
            continue
        parts = [seen[child] for child in stack.pop().children]
        own = _measure(node, parts)
        if not in_proof:
            _check_constants(node, [part.value for part in parts])
            if own.depth > deepest:
                raise too_deep(subject, deepest)
            if own.size > EXPANDED_SIZE:
                raise too_large(subject)
        if own.digits > POWER_DIGITS:
            raise InputError(f"a power would have more than {POWER_DIGITS:,} digits, which is the limit")
        seen[node] = own


class _Measure(NamedTuple):
    depth: int
    size: int
    digits: float
    value: float | None  # a constant's, roughly: infinite if it is huge


#: The formulas that are known to be within each set of limits.
_passed: dict[tuple[bool, bool], dict[t.Node, _Measure]] = {}
_REMEMBERED = 20_000


def _measure(node: t.Node, parts: list[_Measure]) -> _Measure:
    values = [part.value for part in parts]
    digits = max((part.digits for part in parts), default=1.0)
    if isinstance(node, t.Num):
        mantissa, _, exponent = node.text.lower().partition("e")
        digits = len(mantissa) + abs(int(exponent or 0))
    elif isinstance(node, t.Pow) and values[1] is not None:
        digits = parts[0].digits * max(1.0, abs(values[1]))
    depth = 1 + max((part.depth for part in parts), default=0)
    return _Measure(depth, 1 + sum(part.size for part in parts), digits, _rough_value(node, values))


def _check_constants(node: t.Node, values: list[float | None]) -> None:
    match node, values:
        case t.Pow(), [_, float(exponent)] if abs(exponent) > EXPONENT:
            raise InputError(f"an exponent is beyond {EXPONENT:,} in size, which is the limit")
        case t.Sum() | t.Product() | t.Quantified(), [_, float(lo), float(hi)] if hi - lo >= RANGE_LENGTH:
            raise InputError(f"a range has more than {RANGE_LENGTH:,} terms, which is the limit")
        case t.Call("factorial" | "gamma" | "harmonic" as name), [float(value)] if value > RANGE_LENGTH:
            raise InputError(f"the argument of '{name}' is beyond {RANGE_LENGTH:,}, which is the limit")


def _rough_value(node: t.Node, values: list[float | None]) -> float | None:
    match node, values:
        case t.Num(text), _:
            return float(text)
        case t.Pow(), [float(base), float(exponent)] if base > 0 or (base < 0 and exponent.is_integer()):
            return float(base**exponent) if exponent * math.log10(abs(base)) < 300 else math.inf
        case t.Call("factorial"), [float(value)] if value >= 0:
            return math.gamma(value + 1) if value < 170 else math.inf
        case t.Neg(), [float(value)]:
            return -value
        case t.Div(), [float(top), float(bottom)] if bottom:
            return top / bottom
        case t.Add() | t.Mul(), _ if None not in values:
            known = [value for value in values if value is not None]
            return sum(known) if isinstance(node, t.Add) else math.prod(known)
    return None
