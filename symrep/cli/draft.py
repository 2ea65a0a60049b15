"""`symrep draft`."""

from typing import Annotated

import typer


def command(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help="A .tex file, or Markdown with $$ displays.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Where to write it. [default: standard output]"),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Start a derivation file from a paper.

    Its displays become definitions and claims, and its numeric tables become tables. The declarations are
    guesses, and what cannot be read stays as a comment with the reason.
    """
    from symrep.documents.draft import draft
    from symrep.formula.phrases import counted

    result = draft(paper, output, force=force)
    if output is None:
        typer.echo(result.text, nl=False)
        return
    counts = {"definition": result.definitions, "claim": result.claims, "table": result.tables}
    listed = ", ".join(counted(number, noun) for noun, number in counts.items())
    typer.echo(f"{output}: {listed}; {result.comments} left as comments")
    typer.echo(
        f"Correct the guessed declarations, add the paper's assumptions, then run: symrep check {output}"
    )
