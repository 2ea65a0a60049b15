"""`symrep derive`."""

from typing import Annotated

import typer

from symrep.cli import options


def command(
    file: options.ModelFile,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="PATH", help="Write it as .tex, .pdf or .html.")
    ] = None,
    fragment: Annotated[
        bool, typer.Option("--fragment", help="LaTeX to \\input, with labelled equations; printed if no -o.")
    ] = False,
    prefix: Annotated[str, typer.Option(metavar="TEXT", help="What a fragment's labels begin with.")] = "",
    policy: options.Policy = None,
    assume: Annotated[
        list[str] | None, typer.Option(metavar="STATEMENT", help="A further assumption.")
    ] = None,
    timeout: options.Timeout = 10.0,
    steps: options.Steps = False,
    as_json: options.AsJson = False,
) -> None:
    """Derive a model's cost, auxiliary function and optimal policy.

    Exits with 0 when every step is proved and each comparison is what its `expect` says, and with 1 when not.
    """
    from symrep.api.derivation import derive, require_format
    from symrep.audit.model_steps import told
    from symrep.cli.output.results import show
    from symrep.cli.output.terminal import printable
    from symrep.formula.errors import InputError

    if output is not None:
        require_format(output, fragment)
    elif fragment and as_json:
        raise InputError("--fragment and --json cannot both be printed; write the fragment with -o")
    derived = derive(file, assume=assume or (), policy=policy, timeout=timeout)
    if output is not None:
        derived.save(output, fragment, steps, prefix)
    elif fragment:
        print(derived.latex(fragment=True, prefix=prefix), end="")
        raise typer.Exit(int(not all(result.as_expected for result in derived)))
    elif not as_json:
        typer.echo("\n".join(map(printable, str(derived).split("\n"))) + "\n")
    printed = steps and output is None
    code = show([told(x) if printed else x for x in derived], as_json, reading=as_json, steps=printed)
    if output is not None and not as_json:
        typer.echo(f"wrote {printable(output)}")
    raise typer.Exit(code)
