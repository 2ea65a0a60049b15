"""Arguments and options that several commands share."""

from enum import StrEnum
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
ModelFile = Annotated[
    str, typer.Argument(metavar="FILE", help="A derivation file with a [model], or a bundled paper.")
]
Policy = Annotated[
    str | None, typer.Option(metavar="NAME", help="Use this policy: N, 'extended N', T or '(T, N)'.")
]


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
Let = Annotated[
    list[str] | None,
    typer.Option(metavar="DECLARATION", help="As 'N: integer >= 1', 'a, b: real > 0' or 'x(k): real'."),
]
Assume = Annotated[list[str] | None, typer.Option(metavar="STATEMENT", help="An assumption.")]
Define = Annotated[
    list[str] | None, typer.Option(metavar="DEFINITION", help="As 'G(N) = Sum(a^k, (k, 1, N))'.")
]
Cache = Annotated[bool, typer.Option(help="Keep proofs between runs, and replay those that were kept.")]
