"""The papers' figures redrawn: printed numbers as points, against recomputed curves."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from symrep.files.derivation import Figure, TableEntry
from symrep.reporting.document import Block, Head, Paragraph, Picture, Series
from symrep.reporting.phrasing import Phrasing


def figure(words: Phrasing, label: str, entry: Figure, stem: str) -> Iterator[Block]:
    yield Head(label, words.title(entry))
    series, failures = list(_from_table(words, entry)), []
    for index, curve in enumerate(entry.curves):
        outcome = words.survey.curve(entry, index)
        if outcome.value:
            series.append(
                Series(curve.label, [x for x, _ in outcome.value], [y for _, y in outcome.value], "line")
            )
        else:
            failures.append(Paragraph((f"The curve “{curve.label}” was not computed: {outcome.failure}.",)))
    if series:
        yield Picture(f"{stem.replace('.', '_')}-{label}.pdf", tuple(series), str(entry.x), entry.y)
    points = (" Its points are the numbers printed in ", *words.name(entry.table), ".") if entry.table else ()
    told = (
        x for prose in (entry.about.reading, entry.about.note) if prose for x in (" ", *words.prose(prose))
    )
    yield Paragraph(("This plot is ours.", *points, *told), small=True, trails=True)
    yield from failures


def _from_table(words: Phrasing, entry: Figure) -> Iterator[Series]:
    result = words.survey.results.get(entry.table)
    if result is None or result.table is None or not isinstance(result.entry, TableEntry):
        return
    for column in entry.columns:
        cells = [cell for cell in result.table.cells if cell.column == column]
        cells = sorted((x for x in cells if x.row in entry.places), key=lambda cell: entry.places[cell.row])
        x = [float(entry.places[cell.row]) for cell in cells]
        heading = result.entry.table.columns[column].heading
        heading = f"{heading}, " if entry.columns[1:] else ""
        yield Series(f"{heading}recomputed", x, [_height(cell.value) for cell in cells], "line")
        yield Series(f"{heading}printed", x, [_height(cell.printed) for cell in cells], "points")


def _height(text: str) -> float:
    try:
        return float(Fraction(text))
    except (ValueError, ArithmeticError):
        return float("nan")
