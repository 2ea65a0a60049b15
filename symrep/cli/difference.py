"""`symrep difference`."""

from typing import Annotated

import typer

from symrep.cli import options


def command(
    file: options.OneFile,
    formula: options.Formula,
    variable: Annotated[str, typer.Argument(metavar="VARIABLE", help="An integer or real symbol.")],
    let: options.Let = None,
    assume: options.Assume = None,
    define: options.Define = None,
    timeout: Annotated[float, typer.Option(metavar="S", help="Seconds of processor time.")] = 10.0,
    latex: Annotated[bool, typer.Option("--latex", help="Print it as LaTeX to \\input.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Factor f(N+1) - f(N), or a derivative, and find what decides its sign.

    With - as FILE, all names come from --let and --define. Exits with 0 when the kernel has checked the
    identity, and with 1 when not.
    """
    import json

    from symrep.api.differences import signs
    from symrep.cli.output.terminal import headline, printable
    from symrep.formula.errors import InputError

    if latex and as_json:
        raise InputError("--latex and --json cannot both be printed")
    found = signs(
        formula,
        variable,
        let=let or (),
        assume=assume or (),
        define=define or (),
        file=None if file == "-" else file,
        timeout=timeout,
    )
    if as_json:
        print(json.dumps(found.as_json(), indent=2))
    elif latex:
        print(found.latex(), end="")
    else:
        typer.echo(headline(found.status, found.as_json()["difference"], found.seconds, found.trusts))
        typer.echo("\n".join(map(printable, str(found).split("\n"))))
    raise typer.Exit(int(found.status not in ("proved", "conditional")))
