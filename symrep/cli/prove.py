"""`symrep prove`."""

from typing import Annotated

import typer

from symrep.cli import options


def command(
    statement: Annotated[str, typer.Argument(help="The claim, such as 'Sum(k, (k, 1, N)) = N*(N+1)/2'.")],
    let: options.Let = None,
    assume: options.Assume = None,
    define: options.Define = None,
    random: Annotated[
        list[str] | None,
        typer.Option(metavar="LAW", help="As 'X: hazard = h(t)' or 'Y: gamma, mean = m, shape = 3'."),
    ] = None,
    file: Annotated[
        str | None,
        typer.Option("--file", metavar="FILE", help="Use this file's declarations and assumptions."),
    ] = None,
    expect: Annotated[str, typer.Option(metavar="VERDICT", help="The verdict that exits with 0.")] = "proved",
    timeout: options.Timeout = 10.0,
    explain: options.Explain = False,
    certificates: options.Certificates = None,
    show_reading: options.ShowReading = False,
    steps: options.Steps = False,
    as_json: options.AsJson = False,
) -> None:
    """Decide one claim, with no file.

    Exits with 0 when it is proved, and with 1 when not.
    """
    from symrep.api.claims import prove
    from symrep.cli.output.results import show

    result = prove(
        statement,
        let=let or (),
        assume=assume or (),
        define=define or (),
        random=random or (),
        file=file,
        expect=expect,
        timeout=timeout,
        explain=explain,
        certificates=certificates,
    )
    raise typer.Exit(show([result], as_json, reading=show_reading, steps=steps))
