"""The commands under one name, and what happens when one of them cannot go on."""

from __future__ import annotations

import io
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

import symrep

_COMMANDS = (
    "review",
    "report",
    "check",
    "prove",
    "difference",
    "eval",
    "optimize",
    "solve",
    "derive",
    "simulate",
    "draft",
    "recheck",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in _COMMANDS:
    _module = "evaluate" if _name == "eval" else _name
    _settings = {"ignore_unknown_options": _name in ("prove", "difference")}  # a formula may begin with "-"
    app.command(_name, context_settings=_settings)(import_module(f"symrep.cli.{_module}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("symrep", version("symrep"))
        raise typer.Exit


@app.callback()
def _symrep(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Check and generate the mathematics of repair and replacement models."""


def run(arguments: list[str] | None = None) -> None:
    """Run a command and exit: with 2 on bad input, and with 130 when interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to clean up as after Ctrl-C
    try:
        app(arguments, prog_name="symrep")
    except ValueError as error:
        if not isinstance(error, symrep.InputError):  # looked up only now, so that --help loads no formulas
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
