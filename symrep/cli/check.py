"""`symrep check`."""

import typer

from symrep.cli import options
from symrep.cli.output.terminal import progress_bar


def command(
    files: options.Files = None,
    timeout: options.Timeout = 10.0,
    explain: options.Explain = False,
    certificates: options.Certificates = None,
    show_reading: options.ShowReading = False,
    steps: options.Steps = False,
    as_json: options.AsJson = False,
    cache: options.Cache = True,
) -> None:
    """Decide every claim and table.

    Exits with 0 when each result is what its `expect` says, and with 1 when not.
    """
    from symrep.api.claims import check
    from symrep.audit.store import keeping
    from symrep.cli.output.results import show

    with keeping(cache), progress_bar() as progress:
        results = check(
            *files or (),
            timeout=timeout,
            explain=explain,
            certificates=certificates,
            steps=steps,
            progress=progress,
        )
    raise typer.Exit(show(results, as_json, reading=show_reading, steps=steps))
