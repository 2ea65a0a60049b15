"""`symrep review`."""

from typing import Annotated

import typer

from symrep.cli import options
from symrep.cli.output.terminal import progress_bar


def command(
    papers: Annotated[
        list[str], typer.Argument(metavar="PAPER...", help="Files in .tex, .md, .Rmd or .qmd.")
    ],
    macros: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Take the macros that this file defines.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write the review as an HTML page."),
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="S", help="Seconds of processor time for each link.")
    ] = 10.0,
    as_json: options.AsJson = False,
    cache: options.Cache = True,
) -> None:
    """Find the wrong lines in a paper, as it stands.

    Shows each error and query, then how many displays have each status. Exits with 1 on an error.
    """
    from symrep.api.reviews import review
    from symrep.audit.store import keeping
    from symrep.cli.output.reviews import show

    with keeping(cache), progress_bar() as progress:
        result = review(*papers, macros=macros or (), output=output, timeout=timeout, progress=progress)
    show(result, as_json)
    raise typer.Exit(bool(result.errors))
