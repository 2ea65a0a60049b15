"""`symrep solve`."""

from typing import Annotated

import typer

from symrep.cli.optimize import Patience
from symrep.cli.options import AsJson, Digits, Form, Format, OneFile, Output, Set
from symrep.cli.output.terminal import progress_bar


def command(
    file: OneFile,
    equation: Annotated[str, typer.Argument(help="An equation, such as 'B(T) = 1'.")],
    over: Annotated[
        str, typer.Option("--over", "--for", metavar="NAME[=LO..HI]", help="The unknown, and where to look.")
    ],
    settings: Set = None,
    digits: Digits = 15,
    timeout: Patience = 30,
    form: Form = Format.table,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Find the least root of an equation, with certified digits. Exits with 1 if none is found."""
    from symrep.api.numbers import optima
    from symrep.api.requests import equation_request
    from symrep.cli.output import values as show

    asked = equation_request(equation, over, settings or (), file, (), ())
    with progress_bar() as progress:
        found = list(optima(asked, digits, False, timeout, progress))
    show.roots(found, Format.json if as_json else form, output)
    raise typer.Exit(int(not all(show.is_a_root(x) for x in found)))
