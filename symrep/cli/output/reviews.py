"""A review on the terminal, in the manner of a linter."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator

import typer

from symrep.cli.output.terminal import printable
from symrep.documents.findings import Display, Review, details, summary

_COLOURS = {"error": "red", "query": "yellow"}
_LONGEST = 400


def show(review: Review, as_json: bool) -> None:
    for what in review.skipped:
        typer.echo(f"warning: not read: {printable(what)}", err=True)
    if as_json:
        typer.echo(json.dumps(review.as_json(), indent=2))
        return
    for display in (*review.displays, *review.tables):
        for line in _lines(display):
            typer.echo(line)
    typer.echo(summary(review))


def _lines(display: Display) -> Iterator[str]:
    for own in display.flagged or (display,) * (display.status in _COLOURS):
        status = typer.style(own.status, fg=_COLOURS[own.status], bold=True)
        yield f"{printable(display.file)}:{own.line}: {status}: {printable(own.reason)}"
        for name, text in details(own) if not isinstance(own, Display) else ():
            yield f"    {name + ':':<9} {printable(textwrap.shorten(text, _LONGEST, placeholder=' ...'))}"
