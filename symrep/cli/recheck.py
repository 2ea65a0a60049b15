"""`symrep recheck`."""

import json
from typing import Annotated

import typer

from symrep.cli import options
from symrep.cli.terminal import headline, printable, totals


def command(
    certificates: Annotated[
        list[str],
        typer.Argument(
            metavar="CERTIFICATE...", help="Files saved by `check --certificates`, or folders of them."
        ),
    ],
    timeout: Annotated[float, typer.Option(metavar="S", help="Seconds of processor time for each.")] = 60.0,
    as_json: options.AsJson = False,
) -> None:
    """Replay saved proofs with the kernel alone.

    Exits with 0 when the kernel confirms every one, and with 1 when not.
    """
    from symrep.audit.certificates import recheck

    results = recheck(*certificates, timeout=timeout)
    if as_json:
        print(json.dumps({"results": [result.as_json() for result in results]}, indent=2))
    else:
        for result in results:
            typer.echo(headline(result.status, result.file, result.seconds, result.trusts))
            lines = [f"assume: {x}" for x in result.problem.assumptions] + [
                f"statement: {result.problem.statement}"
            ]
            for line in filter(None, (*lines, *(f"wherever {x}" for x in result.conditions), result.reason)):
                typer.echo("    " + printable(line))
        typer.echo(totals(result.status for result in results))
    raise typer.Exit(0 if all(result.confirmed for result in results) else 1)
