"""One run over derivation files that finds out all that their reports say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from symrep.audit import consequences, quantities
from symrep.audit.checking import followed_up, job_for
from symrep.audit.quantities import Computed
from symrep.audit.results import Result
from symrep.audit.workers.pool import Finished, Job, Progress, run_jobs
from symrep.files.derivation import Checked, Claim, Derivation, Example, Figure, Unchecked
from symrep.files.prose import Mention, Number, Prose, Values
from symrep.formula.errors import InputError
from symrep.formula.tree import First, Minimum
from symrep.numeric.evaluation.certified import resolved


@dataclass(frozen=True)
class Survey:
    """A derivation with its `results` by id, and the outcome of each further computation by its key."""

    derivation: Derivation
    results: Mapping[str, Result]
    outcomes: Mapping[Any, Finished[Any]]

    @cached_property
    def doubtful(self) -> frozenset[str]:
        return consequences.artefacts(self.derivation.findings)

    @cached_property
    def faults(self) -> dict[str, tuple[str, ...]]:
        return consequences.faults(self.results, self.doubtful)

    def standing(self, id: str) -> consequences.Standing:
        return consequences.standing(id, self.results, self.doubtful)

    def number(self, number: Number) -> Computed:
        return self._computed(number)

    def optimum(self, example: Example, rule: First | Minimum) -> Computed:
        return self._computed((rule, example.values, example.up_to))

    def curve(self, figure: Figure, index: int) -> Finished[tuple[tuple[float, float], ...]]:
        return self.outcomes[figure.id, index]

    def _computed(self, key: Any) -> Computed:
        outcome = self.outcomes[key]
        return outcome.value or Computed("", outcome.failure)


def survey(
    derivations: Iterable[Derivation], timeout: float, progress: Progress | None = None
) -> list[Survey]:
    """The workers start on one file while the next is being read."""
    files: list[tuple[Derivation, list[Checked], list[Any]]] = []

    def jobs() -> Iterator[Job[Any]]:
        for derivation in derivations:
            checked, numbers = list(_with_hints(derivation)), dict(_jobs(derivation, timeout))
            files.append((derivation, checked, list(numbers)))
            yield from (job_for(entry, timeout) for entry in checked)
            yield from numbers.values()

    finished = iter(run_jobs(jobs(), progress))
    entries: list[tuple[str, Checked]] = []
    decided, outcomes, searched = [], [], set()
    for derivation, checked, keys in files:
        entries += ((str(derivation.path), entry) for entry in checked)
        decided += [next(finished) for _ in checked]
        outcomes.append({key: next(finished) for key in keys})
        wanted = _to_repair(derivation)
        searched |= {id(entry) for entry in checked if entry.id in wanted}
    results = iter(followed_up(entries, decided, timeout, lambda x: id(x) in searched, progress))
    return [
        Survey(derivation, {entry.id: next(results) for entry in checked}, own)
        for (derivation, checked, _), own in zip(files, outcomes, strict=True)
    ]


def _with_hints(derivation: Derivation) -> Iterator[Checked]:
    """The values that the file gives first, and any of the claim's own, are the likeliest to persuade."""
    symbols, theory = derivation.theory.scope.symbols, derivation.theory
    texts = {
        **(derivation.model.values if derivation.model else {}),
        **next(iter(derivation.values.values()), {}),
    }

    @cache
    def hints(own: tuple[Values, ...]) -> tuple[Values, ...]:
        with suppress(InputError):
            given = {
                symbols[name]: theory.formula(text)
                for name, text in texts.items()
                if name in symbols and isinstance(text, str)
            }
            return (tuple(resolved(theory, given | dict(*own)).items()),)
        return own

    for entry in derivation.checked:
        yield replace(entry, hints=hints(entry.hints)) if isinstance(entry, Claim) and texts else entry


def _to_repair(derivation: Derivation) -> set[str]:
    """The paper's entries that the file does not correct itself, and those that its prose asks for."""
    settled = {x.about.corrects for x in derivation.checked} | {
        x.id for x in derivation.checked if x.about.repeats
    }
    asked = {
        x.id
        for x in _prose(derivation)
        if isinstance(x, Mention) and (x.what == "repair" or x.option == "explained")
    }
    return {x.id for x in derivation.checked if x.about.printed and x.id not in settled} | asked


def _jobs(derivation: Derivation, seconds: float) -> Iterator[tuple[Any, Job[Any]]]:
    theory = derivation.theory
    for part in _prose(derivation):
        if isinstance(part, Number):
            yield part, Job(quantities.value, (theory, part), seconds)
    for entry in derivation.entries:
        if isinstance(entry, Example):
            for rule in (entry.as_printed, entry.corrected):
                if isinstance(rule, First):
                    job = Job(quantities.first, (theory, rule, entry.values, entry.up_to, seconds), seconds)
                else:
                    asked = theory, derivation.assumptions, rule, entry.values, seconds
                    job = Job(quantities.least, asked, seconds)
                yield (rule, entry.values, entry.up_to), job
        elif isinstance(entry, Figure):
            for index, curve in enumerate(entry.curves):
                drawn = theory, curve, entry.x, *entry.span
                yield (entry.id, index), Job(quantities.points, drawn, seconds)


def _prose(derivation: Derivation) -> Prose:
    """All the prose of a file, end to end."""
    texts = [derivation.note, derivation.summary, derivation.source, *derivation.meanings.values()]
    texts += [*derivation.features.values(), *(x.text for x in derivation.findings)]
    for entry in derivation.entries:
        texts += (entry.about.title, entry.about.note, entry.about.reading)
        texts += [entry.reason] if isinstance(entry, Unchecked) else []
    return tuple(part for text in texts for part in text)
