"""A model's derivation told in order, as plain lines or as a document."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from symrep.audit.model_steps import told
from symrep.audit.results import Result
from symrep.files.derivation import Claim
from symrep.files.model_source import Source
from symrep.formula.tree import Prop
from symrep.models.derivation.account import Equation, Fact, Item, Remark, Section, Step, provided
from symrep.models.derivation.cycle import Cycle
from symrep.reporting import document as d
from symrep.reporting.evidence import evidence, lead, verdict_text


@dataclass(frozen=True)
class ModelText:
    #: One for each step, and then one for each of the file's claims about the model.
    results: tuple[Result, ...]
    _source: Source = field(repr=False)
    _cycle: Cycle = field(repr=False)
    _items: tuple[Item, ...] = field(repr=False)

    def __getitem__(self, id: str) -> Result:
        return {result.id: result for result in self.results}[id]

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
