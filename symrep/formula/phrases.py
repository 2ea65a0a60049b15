"""Small pieces of English. A phrase is a tuple of words and formulas, which are read in a row."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

Part = TypeVar("Part")


def joined(
    phrases: Iterable[Iterable[Part]], between: str = ", ", last: str | None = None
) -> tuple[Part | str, ...]:
    """`phrases` in a row; `last`, such as " and ", stands before the final one."""
    each = list(phrases)
    row: list[Part | str] = []
    for index, phrase in enumerate(each):
        if index:
            row.append(last if last and index == len(each) - 1 else between)
        row += phrase
    return tuple(row)


def listed(parts: Iterable[Part], between: str = ", ", last: str | None = " and ") -> tuple[Part | str, ...]:
    """Single words or formulas as a list, such as "a, b and c"."""
    return joined(((part,) for part in parts), between, last)


def capitalised(phrase: Iterable[Part]) -> tuple[Part | str, ...]:
    first, *rest = phrase
    return (first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
