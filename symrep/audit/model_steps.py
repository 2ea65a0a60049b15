"""Working out a model's derivation, and deciding its steps like any other claims."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from symrep.audit.checking import check_entries
from symrep.audit.results import Result
from symrep.audit.workers.pool import Job, run_jobs
from symrep.files.derivation import Claim
from symrep.files.model_source import Source
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Problem
from symrep.models.derivation.account import Item, Remark, Step
from symrep.models.derivation.cycle import Cycle
from symrep.numeric.balls.exclusive import exclusive
from symrep.prover.verdict import Verdict

#: The outline asks the prover many small questions, so it gets this many times a claim's time, or a minute.
_OUTLINE_SHARE = 12
#: The work, counted and not timed, for a step that can be left out or posed in another way.
_BRIEF = 30_000


def worked_out(source: Source, timeout: float) -> tuple[Cycle, tuple[Item, ...], list[Result]]:
    """The cycle, the derivation, and a result for each of its steps and then for each comparison."""
    with located(source.where):
        cycle = source.cycle(short=True)
        seconds = max(60.0, _OUTLINE_SHARE * timeout) if timeout > 0 else timeout
        plain = source.undiscounted(short=True) if source.model.discount is not None else None
        asked = cycle, plain, source.assumptions, seconds / _OUTLINE_SHARE
        (outcome,) = run_jobs(
            [Job[tuple[Item, ...]]("symrep.models.derivation.outline:outline", asked, seconds)]
        )
        if outcome.value is None:
            raise outcome.refusal or InputError(f"the derivation could not be worked out: {outcome.failure}")
    items, results = decided(outcome.value, source.file, timeout)
    taken = {result.id for result in results}
    own = (replace(x, id=f"printed-{x.id}") if x.id in taken else x for x in source.comparisons)
    results += check_entries([(source.file, claim) for claim in own], timeout, False)
    return cycle, items, [replace(result, known=source.known) for result in results]


@exclusive
def told(result: Result) -> Result:
    """With its proof put into words, which a derivation does only on request."""
    from symrep.prover.narration.narrate import narrated

    verdict = result.verdict
    if verdict.derivation or verdict.certificate is None:
        return result
    return replace(result, verdict=replace(verdict, derivation=narrated(verdict.certificate)))


def _attempted(steps: Sequence[Step], file: str, timeout: float) -> list[Result]:
    """A step that is not soon proved for the model's own means is posed for any means."""

    def run(posed: dict[Step, Problem], effort: float) -> dict[Step, Result]:
        claims = [(file, Claim(step.id, problem)) for step, problem in posed.items()]
        results = check_entries(claims, timeout, False, steps=False, effort=effort)
        return dict(zip(posed, results, strict=True))

    brief = run({step: step.problem for step in steps if step.general or step.optional}, _BRIEF)
    settled = {step: x for step, x in brief.items() if step.optional or x.status != "undecided"}
    rest = run({step: step.general or step.problem for step in steps if step not in settled}, inf)
    return [settled[step] if step in settled else rest[step] for step in steps]


def decided(items: Sequence[Item], file: str, timeout: float) -> tuple[tuple[Item, ...], list[Result]]:
    """The items, less the conjectures that are not proved, with an id and a result for each step."""
    results = _attempted([item for item in items if isinstance(item, Step)], file, timeout)
    kept: list[Item] = []
    shown: dict[Step, Result] = {}
    waiting, counts = iter(results), Counter[str]()
    for item in items:
        if isinstance(item, Step):
            result = next(waiting)
            if lacking := [x.id for x in item.rests_on if x not in shown or shown[x].status != "proved"]:
                reason = f"it rests on the step '{lacking[0]}', which is not proved"
                result = replace(result, verdict=Verdict("undecided", reason=reason))
            if item.optional and result.status != "proved":
                continue
            counts[item.id] += 1
            id = item.id + f"-{counts[item.id]}" * (counts[item.id] > 1)
            shown[item] = replace(result, entry=replace(result.entry, id=id))
            item = replace(item, id=id)
        if not (isinstance(item, Remark) and counts[item.unless]):
            kept.append(item)
    return tuple(kept), list(shown.values())
