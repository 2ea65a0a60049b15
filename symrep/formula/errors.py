"""The one error that bad input raises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_WINDOW = 60


class InputError(ValueError):
    """Something the user wrote cannot be used. `str()` says where, what, and points into the formula."""

    def __init__(
        self,
        message: str,
        text: str | None = None,
        position: int | None = None,
        where: tuple[str, ...] = (),
    ) -> None:
        super().__init__(message, text, position, where)
        self.message = message
        self.text = text
        self.position = position
        self.where = where

    def __str__(self) -> str:
        head = ": ".join((*self.where, self.message))
        if self.text is None or self.position is None:
            return head
        start = self.text.rfind("\n", 0, self.position) + 1
        line = self.text[start:].split("\n", 1)[0].replace("\t", " ")
        column = self.position - start
        place = f"column {column + 1}"
        if "\n" in self.text.strip():
            place = f"line {self.text.count(chr(10), 0, start) + 1}, {place}"
        cut = max(0, column - _WINDOW)
        return f"{head} ({place})\n    {line[cut : column + _WINDOW]}\n    {' ' * (column - cut)}^"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any `InputError` raised in the block with `place`, such as a file or a claim."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message, error.text, error.position, (place, *error.where)) from None


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """The tail of a message about a misspelt `word`: the nearest known one, if any is near."""
    folded = {name.lower(): name for name in sorted(known) if name != word}
    near = get_close_matches(word.lower()[:_WINDOW], folded, n=1, cutoff=likeness)
    return f"; did you mean '{folded[near[0]]}'?" if near else ""
