"""Arguments and options that several commands share."""

from typing import Annotated

import typer

Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[FILE]...", help="Derivation files, folders or bundled papers; by default all five."
    ),
]
Timeout = Annotated[
    float, typer.Option(metavar="S", help="Seconds of processor time for each claim or table.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Explain = Annotated[
    bool, typer.Option("--explain", help="Search for the smallest repair of what is refuted.")
]
Certificates = Annotated[
    str | None, typer.Option(metavar="DIR", help="Save each proof there, for `recheck`.")
]
ShowReading = Annotated[bool, typer.Option("--show-reading", help="Show how each formula was read.")]
Steps = Annotated[bool, typer.Option("--steps", help="Show each proof's steps.")]
