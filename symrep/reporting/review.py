"""A review as a page. A document's text is only ever text in it, also inside its formulas."""

from __future__ import annotations

import html
import re
from xml.etree.ElementTree import Element

from markupsafe import Markup, escape

from symrep.documents.findings import Review, details, summary
from symrep.reporting.rendering import render

_MARKS = {"holds": "✓", "error": "✗", "query": "?", "unchecked": "·", "defines": "≔", "condition": "◦"}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~rel": r"\doteq"}
_UNSEEN = re.compile(
    r"\\(?:label|tag|[hv]space)\*?\{[^{}]*\}|\\(?:nonumber|notag)\b|\(\\#eq:[^()]*\)|\\\\\[\w+\]"
)
_ELEMENTS = re.compile(
    "math|m(?:row|i|n|o|text|space|frac|sqrt|root|su[bp]|subsup|under|over|underover|table|tr|td|style)"
)
_ATTRIBUTES = re.compile(
    "stretchy|fence|form|accent|mathvariant|linethickness|m(?:in|ax)size|displaystyle|columnalign"
)
_LONGEST = 5000


def page(review: Review) -> str:
    own = {"review": review, "summary": summary(review), "marks": _MARKS, "relations": _RELATIONS}
    return render("review.html.j2", **own, details=details, typeset=typeset)


def typeset(latex: str) -> Markup:
    """MathML from a list of harmless elements, or else the LaTeX itself."""
    from latex2mathml.converter import convert_to_element

    source = _UNSEEN.sub(" ", latex)
    source = source if r"\begin" in source else re.sub(r"\\\\|(?<!\\)&", " ", source)
    try:
        if len(source) <= _LONGEST:
            return (
                Markup('<math displaystyle="true">')
                + _markup(convert_to_element(source)[0])
                + Markup("</math>")
            )
    except Exception:  # the converter has many kinds of its own, with no common base
        pass
    return Markup("<code>{}</code>").format(latex[:_LONGEST])


def _markup(element: Element) -> Markup:
    tag = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    attributes = Markup().join(
        Markup(' {}="{}"').format(*x) for x in element.items() if _ATTRIBUTES.fullmatch(x[0])
    )
    text = html.unescape(element.text or "")
    inner = escape(text.removeprefix("\\") if text in (r"\{", r"\}") else text) + Markup().join(
        map(_markup, element)
    )
    return Markup(f"<{tag}") + attributes + Markup(">") + inner + Markup(f"</{tag}>")
