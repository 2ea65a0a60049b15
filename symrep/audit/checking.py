"""Deciding claims and tables, then the links of broken chains, then the repairs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from symrep.audit import store
from symrep.audit.results import Link, Result
from symrep.audit.workers.pool import Finished, Job, Progress, run_jobs
from symrep.files.derivation import Checked, Claim, TableEntry, formulas
from symrep.files.prose import Values
from symrep.formula import tree as t
from symrep.formula.theory import Problem, Theory
from symrep.prover.verdict import Verdict

#: Seconds of processor time for each claim, table or search.
TIMEOUT = 10.0


def check_entries(
    entries: Sequence[tuple[str, Checked]],
    timeout: float,
    explain: bool | Callable[[Checked], bool],
    progress: Progress | None = None,
    steps: bool = True,
    effort: float = inf,
) -> list[Result]:
    """A result for each (file, entry), in order. `explain` says which, if refuted, to find repairs for.

    Without `steps` no time is spent on putting proofs into words. `effort` limits the work on a claim.
    """
    finished = run_jobs([job_for(entry, timeout, steps, effort) for _, entry in entries], progress)
    return followed_up(entries, finished, timeout, explain, progress, steps, suggest=effort == inf)


def followed_up(
    entries: Sequence[tuple[str, Checked]],
    finished: Sequence[Finished[Any]],
    timeout: float,
    explain: bool | Callable[[Checked], bool],
    progress: Progress | None,
    steps: bool = True,
    suggest: bool = True,
) -> list[Result]:
    """The results of the entries' jobs, with their links, missing hypotheses and repairs."""
    results = [_result(*pair, outcome) for pair, outcome in zip(entries, finished, strict=True)]
    results = _with_links(results, timeout, steps, progress)
    results = _with_suggestions(results, timeout / 3, progress) if suggest else results
    return _with_repairs(results, explain if callable(explain) else lambda _: explain, timeout, progress)


def job_for(entry: Checked, seconds: float, steps: bool = True, effort: float = inf) -> Job[Any]:
    if isinstance(entry, TableEntry):
        return Job(
            "symrep.audit.tables.verdict:check_table", (entry.table, seconds, store.FOLDER.get()), seconds
        )
    return _deciding(entry.problem, seconds, steps, effort, entry.hints)


def _deciding(
    problem: Problem, seconds: float, steps: bool, effort: float = inf, hints: tuple[Values, ...] = ()
) -> Job[Verdict]:
    has_weakest = any(isinstance(node, t.Monotone) for node in t.walk(problem.statement))
    options = {"narrate": steps or has_weakest, "effort": effort, "hints": hints}
    return Job("symrep.audit.cache:decided", (problem, seconds, store.FOLDER.get()), seconds, options)


def _verdict(outcome: Finished[Verdict]) -> Verdict:
    return Verdict("undecided", reason=outcome.failure) if outcome.value is None else outcome.value


def _result(file: str, entry: Checked, outcome: Finished[Any]) -> Result:
    if isinstance(entry, TableEntry) and outcome.value is not None:
        return Result(file, entry, outcome.value.verdict, outcome.seconds, table=outcome.value)
    return Result(file, entry, _verdict(outcome), outcome.seconds)


def _links(entry: Checked) -> list[Problem]:
    """The steps of a chain, which may be the conclusion of an implication."""
    if isinstance(entry, Claim):
        match entry.problem.statement:
            case t.Chain() as chain:
                return [_part_of(entry.problem, link) for link in chain.links]
            case t.Implies(premise, t.Chain() as chain):
                return [_part_of(entry.problem, t.Implies(premise, link)) for link in chain.links]
    return []


def _part_of(whole: Problem, statement: t.Prop) -> Problem:
    """A random variable's law is assumed to be a law, also in the links that do not name the variable."""
    theory, own = whole.theory, whole.theory.used_by(statement, *whole.assumptions).random
    moments = (
        x
        for x in t.walk(whole.statement)
        if isinstance(x, t.Moment | t.Apply) and x.free <= whole.statement.free
    )
    absent = [x for x in moments if theory.used_by(x).random.keys() - own.keys()]
    kept = tuple(
        t.Compare("=", x, x) for x in absent if not any(x in t.walk(y) for y in absent if y is not x)
    )
    return replace(whole, statement=statement, assumptions=(*whole.assumptions, *kept))


def _with_links(
    results: list[Result], seconds: float, steps: bool, progress: Progress | None
) -> list[Result]:
    """The links of a proved chain are proved with it. Those of any other are decided one by one.

    A link that is refuted refutes the chain, which then has that link's evidence.
    """
    settled = ("proved", "vacuous")
    entries = (x.entry for x in results if x.status not in settled and isinstance(x.entry, Claim))
    jobs = [_deciding(link, seconds, steps, hints=x.hints) for x in entries for link in _links(x)]
    finished = iter(run_jobs(jobs, progress))

    def link(result: Result, problem: Problem) -> Link:
        inherited = Verdict(result.status, trusts=result.verdict.trusts)
        return Link(problem.statement, inherited if result.status in settled else _verdict(next(finished)))

    def linked(result: Result) -> Result:
        links = tuple(link(result, problem) for problem in _links(result.entry))
        verdicts = (result.verdict, *(x.verdict for x in links))
        return replace(
            result, links=links, verdict=next((x for x in verdicts if x.status == "refuted"), verdicts[0])
        )

    return list(map(linked, results))


def _with_suggestions(results: list[Result], seconds: float, progress: Progress | None) -> list[Result]:
    """An undecided claim's reason names one more hypothesis under which it is proved, if one is found."""
    jobs = {
        index: Job[t.Prop | None](
            "symrep.prover.suggestions:missing_hypothesis", (x.entry.problem, seconds), seconds
        )
        for index, x in enumerate(results)
        if x.status == "undecided" and isinstance(x.entry, Claim)
    }
    results = list(results)
    for index, outcome in zip(jobs, run_jobs(list(jobs.values()), progress), strict=True):
        if outcome.value is not None:
            reason = f"{results[index].verdict.reason}; it is proved if also {outcome.value}"
            results[index] = replace(results[index], verdict=replace(results[index].verdict, reason=reason))
    return results


def _searches(result: Result, theory: Theory, seconds: float) -> Iterator[tuple[int | None, Job[Any]]]:
    """The searches for a refuted result: one for a claim, or one for each column with a cell that differs."""

    def search(name: str, *args: Any) -> Job[Any]:
        # It stops between candidates, and what it has found by then would be lost if it were killed.
        return Job(f"symrep.audit.cache:{name}", (*args, store.FOLDER.get(), seconds), 1.5 * seconds)

    entry = result.entry
    if isinstance(entry, Claim):
        entry = replace(entry, problem=replace(entry.problem, theory=theory))
        refuted = [(entry.problem, result.verdict)]
        if step := result.first_break:
            # A slip that the next line carries on is mended in its own link, and a wrong line in the whole.
            carried = step < len(result.links) and result.links[step].verdict.status != "refuted"
            refuted.insert(0 if carried else 1, (_links(entry)[step - 1], result.links[step - 1].verdict))
        yield None, search("repairs", refuted)
    elif result.table and entry.table.goal is None:
        cells = result.table.cells
        for column in sorted({cell.column for cell in cells if cell.status == "differs"}):
            printed = [(entry.table.point(x.row, column), x.printed) for x in cells if x.column == column]
            yield column, search("column_repairs", theory, entry.table.columns[column].formula, printed)


def _formulas(entry: Checked) -> tuple[t.Node, ...]:
    if isinstance(entry, Claim):
        return (entry.problem.statement, *entry.problem.assumptions)
    return formulas(entry.table)


def _papers_own(result: Result, results: list[Result]) -> Theory:
    """The theory without the definitions that only corrections and asides use, which give a repair away."""

    def used(entries: Iterable[Checked]) -> set[str]:
        return set(theory.used_by(*(node for entry in entries for node in _formulas(entry))).definitions)

    theory, entries = result.theory, [x.entry for x in results if x.file == result.file]
    kept = used(x for x in entries if x.about.printed or x is result.entry)
    added = used(entries) - kept
    own = (x for x in theory.definitions if added.isdisjoint(theory.used_by(t.Apply(x, ())).definitions))
    return replace(theory, definitions={name: theory.definitions[name] for name in own})


def _with_repairs(
    results: list[Result], explain: Callable[[Checked], bool], seconds: float, progress: Progress | None
) -> list[Result]:
    searches = [
        (index, *pair)
        for index, result in enumerate(results)
        if result.status == "refuted" and explain(result.entry)
        for pair in _searches(result, _papers_own(result, results), seconds)
    ]
    finished = run_jobs([job for _, _, job in searches], progress)
    results = list(results)
    for (index, column, _), outcome in zip(searches, finished, strict=True):
        old, (found, cut_short) = results[index], outcome.value or ((), False)
        results[index] = replace(
            old,
            repairs=found if column is None else (),
            column_repairs={} if column is None else {**old.column_repairs, column: found},
            interrupted=old.interrupted
            or outcome.failure
            or f"stopped at the time limit of {seconds:g} s" * cut_short,
        )
    return results
