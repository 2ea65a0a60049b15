"""What all commands' terminal output shares."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import typer

_COLOURS = {
    "proved": "green",
    "refuted": "red",
    "refused": "red",
    "conditional": "cyan",
    "vacuous": "magenta",
}


@contextmanager
def counter() -> Iterator[Callable[[int, int], None] | None]:
    """A count of finished jobs on a terminal's last line, wiped at the end."""

    def write(text: str) -> None:
        print(f"\r{text}\x1b[K", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield lambda done, total: write(f"{done} of {total} done")
    finally:
        write("")


def printable(text: str) -> str:
    """`text` with its control characters, which a terminal would obey, written as escapes."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def headline(status: str, name: str, seconds: float, trusts: tuple[str, ...]) -> str:
    facts = f"{seconds:.2f} s" + (f"; trusts {' and '.join(trusts)}" if trusts else "")
    badge = typer.style(f"{status:<11}", fg=_COLOURS.get(status, "yellow"), bold=True)
    return f"{badge} {printable(name)}  " + typer.style(f"({facts})", dim=True)


def totals(statuses: Iterable[str]) -> str:
    counts = Counter(statuses).most_common()
    return ", ".join(f"{count} {status}" for status, count in counts) or "no claims or tables"
