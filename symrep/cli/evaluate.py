"""`symrep eval`."""

from symrep.cli.options import AsJson, Digits, Form, Format, Formula, OneFile, Output, Plot, Set
from symrep.cli.output.terminal import progress_bar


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
    from symrep.cli.output import values as show

    if plot is not None:
        from symrep.cli.output import plots as draw

        draw.check(plot)
    with progress_bar() as progress:
        result = evaluate(formula, settings or (), file=file, digits=digits, progress=progress)
    show.evaluation(result, Format.json if as_json else form, output)
    if plot:
        draw.evaluation(result, plot)
