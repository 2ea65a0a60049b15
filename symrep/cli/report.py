"""`symrep report`."""

from typing import Annotated

import typer

from symrep.cli import options
from symrep.cli.output.terminal import printable, progress_bar, totals


def command(
    files: options.Files = None,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ] = "reports",
    timeout: options.Timeout = 10.0,
    pdf: Annotated[bool, typer.Option(help="Build the PDF, where pdflatex exists.")] = True,
    cache: options.Cache = True,
) -> None:
    """Check papers and write their reports: LaTeX, HTML and PDF.

    Exits with 0 whatever a paper got wrong.
    """
    from symrep.api.reports import report
    from symrep.audit.store import keeping

    with keeping(cache), progress_bar() as progress:
        reports = report(*files or (), output=output, timeout=timeout, pdf=pdf, progress=progress)
    for each in reports:
        written = filter(None, (each.pdf, each.proofs, each.html, each.tex))
        typer.echo(printable(f"{each.tex.stem}: {totals(x.status for x in each.results)}"))
        typer.echo(printable("    " + "  ".join(map(str, written))))
    if reports and reports[0].index:
        typer.echo(printable(f"index: {reports[0].index}"))
    for reason in dict.fromkeys(each.no_pdf for each in reports if each.no_pdf):
        names = ", ".join(each.tex.stem for each in reports if each.no_pdf == reason)
        typer.echo(printable(f"No PDF was built for {names}: {reason}."))
