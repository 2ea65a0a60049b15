"""From a document to LaTeX or HTML. Whatever a template prints is escaped, unless it is a typeset formula."""

from __future__ import annotations

import re
from base64 import b64encode
from functools import cache
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from symrep.formula.latex import Path, to_latex
from symrep.formula.tex.atoms import RELATIONS
from symrep.formula.theory import Theory
from symrep.formula.tree import Node
from symrep.reporting.breaking import Row, rows
from symrep.reporting.document import GUTTER, PAGE, Document, Math
from symrep.reporting.escaping import escaped
from symrep.reporting.measure import DISPLAY, MARK, TEXT

#: Ems of an inline formula that are kept together.
INLINE = 20.0


def to_tex(document: Document) -> str:
    return render("document.tex.j2", document=document, theory=document.theory)


def to_html(document: Document) -> str:
    return render("document.html.j2", document=document, theory=document.theory)


def render(template: str, **context: Any) -> str:
    """Fill in a template. Those for LaTeX use ((* *)) for statements and ((( ))) for values."""
    return _environment(template.endswith(".tex.j2")).get_template(template).render(**context)


def latex(math: Math | Node, theory: Theory) -> str:
    """A formula's LaTeX on one row."""
    if isinstance(math, Node):
        return to_latex(math, theory)

    def colour(path: Path, node: Node, source: str) -> str:
        return f"{MARK}{{{source}}}" if path in math.marks else source

    lead = f"{{}} {RELATIONS[math.lead]} " if math.lead else ""
    return lead + to_latex(math.node, math.theory or theory, hook=colour if math.marks else None)


@pass_context
def _display_rows(context: Context, math: Math | Node, room: float) -> list[Row]:
    return rows(latex(math, context["theory"]), room, DISPLAY)


@pass_context
def _inline_rows(context: Context, math: Math | Node) -> list[Row]:
    return rows(latex(math, context["theory"]), INLINE, TEXT)


def _mathml(source: str, display: bool = False) -> Markup:
    from latex2mathml.converter import convert

    markup = convert(source.replace(MARK + "{", r"{\color{changed} "))
    markup = re.sub(r">\\([{}])<", r">\1<", markup)  # latex2mathml leaves the backslash in \bigl\{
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
        "mathml": _mathml,
        "base64": lambda data: b64encode(data).decode(),
        "url": quote,
    }
    return environment
