"""What all commands' terminal output shares."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import typer

#: Seconds before a progress bar appears.
_DELAY = 0.5
_COLOURS = {
    "proved": "green",
    "refuted": "red",
    "refused": "red",
    "conditional": "cyan",
    "vacuous": "magenta",
}


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal, a bar that appears once a run has proved long, and is wiped at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bars: list[Any] = []
    with ExitStack() as stack:

        def update(done: int, total: int) -> None:
            if not bars and time.monotonic() - began > _DELAY:
                from rich import console, progress

                bar = progress.Progress(console=console.Console(stderr=True), transient=True)
                bars.append((stack.enter_context(bar), bar.add_task("computing")))
            for bar, task in bars:
                bar.update(task, completed=done, total=total)

        yield update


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
