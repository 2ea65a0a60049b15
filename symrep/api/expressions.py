"""`expression`: from text to SymPy."""

from __future__ import annotations

from typing import Any

from symrep.files.declarations import Declarations, Laws, declared, read_all, several
from symrep.files.paths import File
from symrep.formula.display import Display
from symrep.formula.symbolic import to_sympy


def expression(
    formula: Any,
    *,
    file: File | None = None,
    let: Declarations = (),
    define: Declarations = (),
    random: Laws = (),
) -> Any:
    """A formula or a statement as SymPy, with its definitions written out; for a list of them, a list.

    Names are declared by `file`, `let`, `define` and `random`, as for `prove`. Each symbol and unknown
    function assumes as much of its declaration as SymPy can: that it is real or an integer, and its sign.
    """
    given = [("formula", x) for x in several(formula)]
    nodes, theory, known = read_all(given, declared(let, define, file, random)[0])
    written = (Display(theory, x).with_indices(theory.unfolded(x)) for x in nodes[: len(given)])
    found = [to_sympy(x, theory, known) for x in written]
    return found[0] if found and given[0][1] is formula else found
