"""`derive`: a model's derivation, as results, SymPy formulas, LaTeX and a notebook's output."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from symrep.api.notebook import displayed
from symrep.audit.checking import TIMEOUT
from symrep.audit.model_steps import worked_out
from symrep.audit.results import Result
from symrep.files.declarations import Declarations
from symrep.files.model_source import read_source
from symrep.files.paths import File, write_atomically
from symrep.formula.errors import InputError, suggestion
from symrep.models.derivation.manuscript import manuscript
from symrep.models.parts.spec import Model
from symrep.reporting.model import ModelText
from symrep.reporting.pdf import compile_pdf
from symrep.reporting.rendering import render, to_html, to_tex

_SUFFIXES = (".tex", ".pdf", ".html")


class Derived(ModelText):
    """A model's derivation. `derived["optimum"]` is a step's result, and `formula("cost")` a definition."""

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def formula(self, role: str) -> Any:
        """A derived quantity, such as "cost", "auxiliary" or "working_mean", written out in SymPy."""
        cycle = self._cycle
        if role not in cycle.heads:
            known = suggestion(role, cycle.heads) or f"; it has {', '.join(cycle.heads)}"
            raise InputError(f"this model has no '{role}'{known}")
        return self._source.sympy(cycle(role), cycle.theory)

    def latex(self, fragment: bool = False, proofs: bool = False, prefix: str = "") -> str:
        """A whole document, with each step's proof if `proofs`, or a fragment to `\\input`.

        A fragment needs amsmath alone. Its labels are PREFIX:ID, by default with the file's name.
        """
        if not fragment:
            return to_tex(self._document(proofs))
        name = re.sub(r"[^A-Za-z0-9:.-]+", "-", prefix or Path(self._source.file).stem or "model")
        statuses = {result.id: result.status for result in self.results}
        items = list(manuscript(self._cycle, self._items, statuses))
        theory = self._cycle.theory.used_by(
            *self._cycle.heads.values()
        )  # so that no other name is in the way
        return render("model.tex.j2", items=items, prefix=name, theory=theory)

    def save(self, path: File, fragment: bool = False, proofs: bool = False, prefix: str = "") -> None:
        """Write LaTeX, PDF or HTML, as the suffix of `path` says."""
        content: str | bytes
        match require_format(path, fragment):
            case ".html":
                content = to_html(self._document(proofs))
            case ".pdf":
                compiled = compile_pdf(self.latex(proofs=proofs))
                if compiled.pdf is None:
                    raise InputError(f"no PDF was made: {compiled.failure}", where=(str(path),))
                content = compiled.pdf
            case _:
                content = self.latex(fragment, proofs, prefix)
        write_atomically(path, content)

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return render("model.html.j2", blocks=list(self._blocks(False)), theory=self._cycle.theory)


def require_format(path: File, fragment: bool) -> str:
    """The suffix of `path`, if the derivation can be written in that format."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES[: 1 if fragment else None]:
        wanted = "a fragment's name ends in .tex" if fragment else "the name must end in .tex, .pdf or .html"
        raise InputError(wanted, where=(str(path),))
    return suffix


def derive(
    model: File | Model | Mapping[str, Any],
    *,
    let: Declarations = (),
    define: Declarations = (),
    assume: Any = (),
    policy: str | None = None,
    timeout: float = TIMEOUT,
) -> Derived:
    """Derive a model's cost, auxiliary function and optimal policy, and decide every step.

    `model` is a derivation file, a bundled paper or a `Model`. In a `Model`, SymPy symbols are read with
    their own assumptions, and names in text are declared by `let` and `define`, as for `prove`. `assume` adds
    assumptions and `policy` replaces the model's. Raises `InputError` if the model cannot be used.
    """
    source = read_source(model, let, define, assume, policy=policy)
    cycle, items, results = worked_out(source, timeout)
    return Derived(tuple(displayed(results)), source, cycle, items)
