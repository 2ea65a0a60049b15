"""`derive`: a model's derivation, as results, SymPy formulas, LaTeX and a notebook's output."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from symrep.api.claims import Declarations
from symrep.audit.checking import TIMEOUT
from symrep.audit.model_steps import told, worked_out
from symrep.audit.results import Result
from symrep.files.derivation import Claim
from symrep.files.model_source import Source, read_source
from symrep.files.paths import File, write_atomically
from symrep.formula.errors import InputError, suggestion
from symrep.formula.tree import Prop
from symrep.models.derivation.account import Equation, Fact, Item, Remark, Section, Step, provided
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.spec import Model
from symrep.reporting import document as d
from symrep.reporting.evidence import evidence, lead, verdict_text
from symrep.reporting.pdf import compile_pdf
from symrep.reporting.rendering import render, to_html, to_tex

_SUFFIXES = (".tex", ".pdf", ".html")


@dataclass(frozen=True)
class Derived:
    """A model's derivation. `derived["optimum"]` is a step's result, and `formula("cost")` a definition."""

    #: One for each step, and then one for each of the file's claims about the model.
    results: tuple[Result, ...]
    _source: Source = field(repr=False)
    _cycle: Cycle = field(repr=False)
    _items: tuple[Item, ...] = field(repr=False)

    def __getitem__(self, id: str) -> Result:
        return {result.id: result for result in self.results}[id]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def formula(self, role: str) -> Any:
        """A derived quantity, such as "cost", "auxiliary" or "working_mean", written out in SymPy."""
        if role not in self._cycle.heads:
            known = suggestion(role, self._cycle.heads) or f"; it has {', '.join(self._cycle.heads)}"
            raise InputError(f"this model has no '{role}'{known}")
        return self._source.sympy(self._cycle(role), self._cycle.theory)

    def latex(self, fragment: bool = False, proofs: bool = False, prefix: str = "") -> str:
        """A whole document, with each step's proof if `proofs`, or a fragment to `\\input`.

        A fragment needs amsmath alone. Its equations are labelled PREFIX:ID, by default with the file's name.
        """
        if not fragment:
            return to_tex(self._document(proofs))
        name = re.sub(r"[^A-Za-z0-9:.-]+", "-", prefix or Path(self._source.file).stem or "model")
        statuses = {result.id: result.status for result in self.results}
        context = {"items": self._items, "statuses": statuses, "prefix": name, "theory": self._cycle.theory}
        return render("model.tex.j2", **context)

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

    def _lines(self) -> Iterator[str]:
        for item in self._items:
            match item:
                case Section(title):
                    yield f"\n{title}" if item is not self._items[0] else title
                case Remark(words):
                    yield "  " + "".join(map(str, words))
                case Fact(name, words):
                    yield f"  {name}. " + "".join(map(str, words))
                case Equation(_, words, formula):
                    yield f"  {''.join(map(str, words))}\n      {formula}"
                case Step(id, words, problem):
                    yield "  " + "".join(map(str, words))
                    yield f"      {problem.statement}    [{id}: {self[id].status}]"

    def _document(self, proofs: bool) -> d.Document:
        title = self._source.title or "A repair and replacement model"
        kicker = f"Derivation under the policy {self._cycle.system.policy}"
        return d.Document(title, tuple(self._blocks(proofs)), self._cycle.theory, kicker)

    def _blocks(self, proofs: bool) -> Iterator[d.Block]:
        for item in self._items:
            match item:
                case Section(title):
                    yield d.Heading((title,))
                case Remark(words):
                    yield d.Paragraph(words)
                case Fact(name, words):
                    yield d.Paragraph(lead(name, *words))
                case Equation(_, words, formula):
                    yield from (d.Paragraph(words), d.Display(d.Math(formula)))
                case Step(id, words, problem):
                    yield d.Paragraph(words)
                    yield from _claimed(d.Math(problem.statement), self[id], proofs)
        if self._source.comparisons:
            yield d.Heading(("Comparison with the printed formulas",))
            yield d.Paragraph(
                ("The subscript “model” marks what is derived above. Other names are the file's.",)
            )
        for result in self.results[len(self.results) - len(self._source.comparisons) :]:
            assert isinstance(result.entry, Claim)
            problem, about = result.entry.problem, result.entry.about
            own = [x for x in problem.assumptions if x not in self._source.assumptions]
            words = provided(own, "the file claims", f" ({about.where})" * bool(about.where), ":")
            yield d.Paragraph(words)
            yield from _claimed(d.Math(problem.statement, theory=problem.theory), result, proofs)


def _claimed(statement: d.Math, result: Result, proofs: bool) -> Iterator[d.Block]:
    yield d.Display(statement, tag=verdict_text(result.status))
    if proofs or result.status != "proved":
        assert isinstance(statement.node, Prop)
        yield from evidence(told(result).verdict, statement.node)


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
    return Derived(tuple(results), source, cycle, items)
