"""`symrep simulate`."""

import json
from typing import Annotated

import typer

from symrep.cli import options


def command(
    file: options.ModelFile,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A value, such as N=7 or 'L(k)=10/k'."),
    ] = None,
    cycles: Annotated[int, typer.Option(metavar="COUNT", help="How many cycles to run.")] = 1_000_000,
    seed: Annotated[int, typer.Option(metavar="INTEGER", help="The same seed gives the same run.")] = 0,
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="The interval's level.")] = 0.999,
    compare: Annotated[
        list[str] | None, typer.Option(metavar="FORMULA", help="Another formula to set beside the estimate.")
    ] = None,
    policy: options.Policy = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a model's process, and set its derived cost beside the estimate.

    Exits with 0 when the derived cost lies in the confidence interval, and with 1 when not.
    """
    from symrep.api.simulation import simulate
    from symrep.cli.output.terminal import printable
    from symrep.formula.errors import InputError

    values = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError("expected NAME=VALUE, such as N=7", setting, len(setting), ("--set",))
        values[name.strip()] = value
    run = simulate(
        file, values, cycles=cycles, seed=seed, confidence=confidence, compare=compare, policy=policy
    )
    typer.echo(
        json.dumps(run.as_json(), indent=2) if as_json else "\n".join(map(printable, str(run).split("\n")))
    )
    raise typer.Exit(int(not run.derived.agrees))
