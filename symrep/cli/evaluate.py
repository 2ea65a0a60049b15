"""`symrep eval`, and the options that `optimize` shares with it."""

from enum import StrEnum
from typing import Annotated

import typer

from symrep.cli.options import AsJson


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    latex = "latex"


OneFile = Annotated[str, typer.Argument(metavar="FILE", help="A derivation file or a bundled paper.")]
Formula = Annotated[str, typer.Argument(metavar="FORMULA", help="In the file's names, such as 'C(N)'.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="A value (a=0.95, N=oo), a range (N=1..40, T=0..5:0.1) or a list ('p=0, 0.3'); or the name of "
        "one of the file's sets of values or tables. Later ones win.",
    ),
]
Digits = Annotated[int, typer.Option(metavar="D", help="Significant digits, all of them certain.")]
Form = Annotated[Format, typer.Option("--format", help="A terminal table, CSV, JSON or a booktabs table.")]
Output = Annotated[str | None, typer.Option("-o", "--output", metavar="PATH", help="Write it to a file.")]
Plot = Annotated[
    str | None, typer.Option(metavar="PATH", help="Also draw curves or a surface, as .pdf, .svg or .png.")
]


def command(
    file: OneFile,
    formula: Formula,
    settings: Set = None,
    digits: Digits = 15,
    form: Form = Format.table,
    as_json: AsJson = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Evaluate a formula, with every digit certain."""
    from symrep.api.numbers import evaluate
    from symrep.cli.output import plots as draw
    from symrep.cli.output import values as show

    draw.check(plot)
    with show.progress_bar() as progress:
        result = evaluate(formula, settings or (), file=file, digits=digits, progress=progress)
    show.evaluation(result, Format.json if as_json else form, output)
    if plot:
        draw.evaluation(result, plot)
