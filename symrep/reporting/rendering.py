"""From a document to LaTeX or HTML. Whatever a template prints is escaped, unless it is a typeset formula."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import ceil
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from symrep.formula.latex import Path, to_latex
from symrep.formula.tex.atoms import RELATIONS
from symrep.formula.theory import Theory
from symrep.formula.tree import Div, Node, walk
from symrep.reporting.breaking import Row, rows
from symrep.reporting.document import (
    GUTTER,
    PAGE,
    Block,
    Column,
    Display,
    Document,
    Grid,
    Head,
    Heading,
    Math,
    Paragraph,
    Picture,
    Ref,
    Styled,
    Text,
)
from symrep.reporting.escaping import escaped
from symrep.reporting.measure import DISPLAY, MARK, TEXT

#: Ems of an inline formula that are kept together.
INLINE = 20.0
_KEPT_WHOLE = 26  # lines of a table
_FLOORS = {"lfloor": "⌊", "rfloor": "⌋"}
_LINES: dict[type, int] = {Heading: 3, Grid: 4, Display: 3, Picture: 18}


def to_tex(document: Document) -> str:
    return render("document.tex.j2", document=document, theory=document.theory)


def to_html(document: Document) -> str:
    return render("document.html.j2", document=document, theory=document.theory)


def render(template: str, **context: Any) -> str:
    """Fill in a template. Those for LaTeX use ((* *)) for statements and ((( ))) for values."""
    return _environment(template.endswith(".tex.j2")).get_template(template).render(**context)


def drawn(picture: Picture, format: str) -> bytes:
    from symrep.reporting import plots

    return plots.render(plots.curves(picture.series, picture.x, picture.y), format)


def latex(math: Math | Node, theory: Theory) -> str:
    """A formula's LaTeX on one row."""
    if isinstance(math, Node):
        return to_latex(math, theory)

    def colour(path: Path, node: Node, source: str) -> str:
        return f"{MARK}{{{source}}}" if path in math.marks else source

    lead = f"{{}} {RELATIONS[math.lead]} " if math.lead else ""
    return lead + to_latex(math.node, math.theory or theory, hook=colour if math.marks else None)


@pass_context
def _display_rows(context: Context, math: Math | Node, room: float) -> Sequence[Row]:
    return rows(latex(math, context["theory"]), room, DISPLAY)


@pass_context
def _inline_rows(context: Context, math: Math | Node) -> Sequence[Row]:
    """Fractions within fractions are set full size, since they could not be read otherwise."""
    source = latex(math, context["theory"])
    fractions = (x for x in walk(math if isinstance(math, Node) else math.node) if isinstance(x, Div))
    if not any(isinstance(inner, Div) for outer in fractions for inner in walk(*outer.children)):
        return rows(source, INLINE, TEXT)
    return [replace(row, latex=rf"\displaystyle {row.latex}") for row in rows(source, INLINE, DISPLAY)]


def _with_room(blocks: Sequence[Block]) -> Iterator[tuple[Block, int]]:
    """Each block, with the lines that must be left on a page to start it there, or 0 if it needs none.

    Headings and leading paragraphs are kept with the start of the first block that follows them.
    """

    def leads(block: Block) -> bool:
        return isinstance(block, Heading | Head) or (isinstance(block, Paragraph) and block.leads)

    needed = [0]
    for block in reversed(blocks):
        lines = _LINES.get(type(block), 2)
        if isinstance(block, Grid):  # a short one is kept whole
            height = sum(_height(row, block.columns) for row in block.rows) + 4 * bool(block.spans)
            lines += height if height <= _KEPT_WHOLE else 5
        needed.append(lines + needed[-1] * leads(block))
    for before, block, lines in zip((None, *blocks), blocks, reversed(needed), strict=False):
        starts = (leads(block) or isinstance(block, Grid)) and not (before and leads(before))
        yield block, min(lines, 42) * starts


def _height(row: Sequence[Text], columns: Sequence[Column]) -> int:
    """About how many lines a row of a table takes."""

    def length(text: Text) -> int:
        return sum(
            length(x.text) if isinstance(x, Styled | Ref) else len(x) if isinstance(x, str) else 6
            for x in text
        )

    return max(
        1 if x.numeric else ceil(length(cell) / (1.9 * x.width))
        for cell, x in zip(row, columns, strict=False)
    )


@lru_cache(maxsize=1 << 12)
def _mathml(source: str, display: bool = False) -> Markup:
    from latex2mathml.converter import convert

    # Each substitution is for something that latex2mathml would set wrongly.
    source = re.sub(
        r"\\(?:operatorname|mathrm)\{([^{}]*)\}", lambda x: r"\text{" + x[1].replace("\\", "") + "}", source
    )
    source = source.replace(MARK + "{", r"{\color{changed} ").replace(r"\lim_", r"\lim\limits_")
    markup = convert(source, display="block" if display else "inline")
    markup = re.sub(r"<mi>(:|&#x027F[9A];)</mi>", r"<mo>\1</mo>", markup)
    markup = re.sub(r">\\([{}]|[lr]floor)<", lambda x: f">{_FLOORS.get(x[1], x[1])}<", markup)
    markup = re.sub(r"<math [^>]*>", '<math displaystyle="true">' if display else "<math>", markup)
    return Markup(markup.replace('mathcolor="changed"', 'class="changed"'))


def _for_tex(value: Any) -> Any:
    return value if isinstance(value, Markup) else escaped(str(value))


@cache
def _environment(tex: bool) -> Environment:
    common: dict[str, Any] = {
        "loader": PackageLoader("symrep.reporting"),
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "keep_trailing_newline": True,
    }
    if tex:
        environment = Environment("((*", "*))", "(((", ")))", "((=", "=))", finalize=_for_tex, **common)
    else:
        environment = Environment(autoescape=True, **common)
    environment.globals |= {"PAGE": PAGE, "GUTTER": GUTTER}
    environment.filters |= {
        "kind": lambda value: "Math" if isinstance(value, Node) else type(value).__name__,
        "display_rows": _display_rows,
        "inline_rows": _inline_rows,
        "with_room": _with_room,
        "mathml": _mathml,
        "drawn": drawn,
        "base64": lambda data: b64encode(data).decode(),
        "url": quote,
    }
    return environment
