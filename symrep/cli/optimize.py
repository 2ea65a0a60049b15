"""`symrep optimize`."""

from typing import Annotated

import typer

from symrep.cli.options import AsJson, Digits, Form, Format, OneFile, Output, Plot, Policy, Set
from symrep.cli.output.terminal import progress_bar

Over = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME[=LO..HI]", help="A symbol to vary: over its declared range, or between ends."),
]
Maximize = Annotated[bool, typer.Option("--maximize", help="Find the maximum instead.")]
Patience = Annotated[
    float, typer.Option(metavar="S", help="Seconds for each optimum; then the best so far is given.")
]


def command(
    file: OneFile,
    formula: Annotated[
        str | None, typer.Argument(help="A formula. With none, the cost of the file's model.")
    ] = None,
    over: Over = None,
    settings: Set = None,
    digits: Digits = 15,
    maximize: Maximize = False,
    timeout: Patience = 30,
    form: Form = Format.table,
    as_json: AsJson = False,
    output: Output = None,
    plot: Plot = None,
    availability: Annotated[
        str | None, typer.Option(metavar="SHARE", help="The least share of time at work.")
    ] = None,
    policy: Policy = None,
) -> None:
    """Find the minimum of a formula over an integer, a real, or both; or a model's best policy."""
    from symrep.api.numbers import optima, optimum_request
    from symrep.cli.output import values as show

    if plot is not None:
        from symrep.cli.output import plots as draw

        draw.check(plot)
    asked = optimum_request(formula, settings or (), over or (), file, (), (), (), availability, policy)
    with progress_bar() as progress:
        found = list(optima(asked, digits, maximize, timeout, progress))
    show.optima(found, Format.json if as_json else form, output)
    if plot:
        draw.optima(found, plot)
