"""The key of a declaration: a name with any parameters, in plain text, Unicode or LaTeX."""

from __future__ import annotations

import re

from symrep.formula import limits
from symrep.formula.errors import InputError
from symrep.formula.names import NAME
from symrep.formula.pasted import plain
from symrep.formula.tex.atoms import Kind, Row, commas
from symrep.formula.tex.lexer import lex
from symrep.formula.tex.naming import sequence_spellings, spellings

_HEAD = re.compile(rf"({NAME})\s*+(?:\(\s*+({NAME}(?:\s*+,\s*+{NAME})*)\s*+\))?")
_USAGE = "expected a name such as 'c_p', or one with parameters such as 'C(N)'"


def read_head(key: str, indexed: bool = False) -> tuple[str, tuple[str, ...]]:
    """The name and parameters in "f(N, T)". If `indexed`, the subscript of '$x_k$' is a parameter."""
    limits.check_text(key)
    text = plain(key).text.strip()
    if len(text) > 2 and text[0] == text[-1] == "$":
        text = _plain_head(lex(text, 1, len(text) - 1)[0], indexed)
    head = _HEAD.fullmatch(text)
    if not head:
        raise InputError(_USAGE)
    params = tuple(re.findall(NAME, head[2] or ""))
    for name in (head[1], *params):
        if name in ("and", "or", "not", "oo"):
            raise InputError(f"'{name}' has a meaning of its own, and cannot be declared")
    if len(set(params)) < len(params):
        raise InputError("a parameter is repeated")
    return head[1], params


def _plain_head(row: Row, indexed: bool) -> str:
    bracket = row[-1] if len(row) == 2 and row[1].is_group("(") and not row[1].scripted else None
    params = commas(bracket.inside) if bracket else []
    name = _name(row[:1] if bracket else row)
    if indexed and not bracket and row[0].sub:
        name, params = sequence_spellings(row[0])[0], commas(row[0].sub)
    return f"{name}({', '.join(map(_name, params))})" if params else name


def _name(row: Row) -> str:
    if len(row) != 1 or row[0].kind is not Kind.NAME or row[0].sup or not spellings(row[0]):
        raise InputError(_USAGE)
    return spellings(row[0])[0]
