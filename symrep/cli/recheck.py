"""`symrep recheck`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from symrep.cli import options
from symrep.cli.output.terminal import headline, printable, totals

if TYPE_CHECKING:
    from symrep.api.certificates import Rechecked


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
    from symrep.api.certificates import recheck

    results = recheck(*certificates, timeout=timeout)
    if as_json:
        print(json.dumps({"results": [result.as_json() for result in results]}, indent=2))
    else:
        for result in results:
            typer.echo(headline(result.status, result.file, result.seconds, result.trusts))
            for line in _lines(result):
                typer.echo("    " + printable(line))
        typer.echo(totals(result.status for result in results))
    raise typer.Exit(0 if all(result.confirmed for result in results) else 1)


def _lines(result: "Rechecked") -> Iterator[str]:
    """All that the certificate takes for granted, then what it claims."""
    from symrep.formula.laws import described

    tables = result.problem.theory.tables()
    yield from (
        f"let: {name}: {domain}" for name, domain in (tables["symbols"] | tables["functions"]).items()
    )
    yield from (f"random: {name}: {described(keys)}" for name, keys in tables.get("random", {}).items())
    yield from (f"define: {name} = {formula}" for name, formula in tables["define"].items())
    yield from (f"assume: {assumption}" for assumption in result.problem.assumptions)
    yield f"statement: {result.problem.statement}"
    yield from (f"over every {text}" for text in result.over)
    yield from (f"wherever {condition}" for condition in result.conditions)
    if result.point:
        yield "at " + ", ".join(map(" = ".join, result.point))
    if result.reason:
        yield result.reason
