"""What the verdicts mean for the paper: its distinct faults, its theorems' standings, and its findings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Literal

from symrep.audit.results import Result
from symrep.files.derivation import Claim, Finding
from symrep.formula.tree import Prop

Outcome = Literal[
    "true",
    "true, with a slip in the proof",
    "true with a further hypothesis",
    "false as printed",
    "vacuous",
    "not settled",
]
Results = Mapping[str, Result]
_HOLDS = ("proved", "conditional")


@dataclass(frozen=True)
class Standing:
    """`broken` are the paper's refuted steps that it rests on, and `needs` the further hypotheses."""

    outcome: Outcome
    broken: tuple[str, ...]
    needs: tuple[Prop, ...] = ()


def artefacts(findings: Iterable[Finding]) -> frozenset[str]:
    """The refuted entries that may come from the copy, and not from the paper."""
    return frozenset(
        id for x in findings if x.class_ == "copy" for id, status in x.evidence if status == "refuted"
    )


def supports(id: str, results: Results) -> tuple[str, ...]:
    """The entries that `id` rests on, in the order of the file. A true theorem is used without its proof."""
    found: set[str] = set()
    todo = [id]
    while todo:
        new = set(results[todo.pop()].entry.about.rests_on) - found
        found |= new
        todo += (
            x for x in new if results[x].entry.about.kind != "theorem" or results[x].status not in _HOLDS
        )
    return tuple(other for other in results if other in found)


def corrections(id: str, results: Results) -> tuple[str, ...]:
    """The corrected forms of `id` that hold."""
    return tuple(x.id for x in results.values() if x.entry.about.corrects == id and x.status in _HOLDS)


def _is_wrong(result: Result, doubtful: Set[str]) -> bool:
    return result.status == "refuted" and result.entry.about.printed and result.id not in doubtful


def faults(results: Results, doubtful: Set[str] = frozenset()) -> dict[str, tuple[str, ...]]:
    """Each distinct fault of the paper, with the refutations that repeat it or follow from it."""
    wrong = [id for id, result in results.items() if _is_wrong(result, doubtful)]

    def source(id: str) -> str:
        earlier = (results[id].entry.about.repeats, *supports(id, results))
        return next((source(other) for other in earlier if other in wrong), id)

    sources = {id: source(id) for id in wrong}
    return {id: tuple(x for x in wrong if x != id == sources[x]) for id in wrong if sources[id] == id}


def further_hypotheses(id: str, results: Results) -> tuple[Prop, ...]:
    """What the first correction that has the very same statement assumes besides."""
    own = results[id].entry
    for fixed in (results[x].entry for x in corrections(id, results)):
        if (
            isinstance(own, Claim)
            and isinstance(fixed, Claim)
            and fixed.problem.statement is own.problem.statement
        ):
            return tuple(
                x
                for x in fixed.problem.assumptions
                if x in own.about.added or x not in own.problem.assumptions
            )
    return ()


def standing(id: str, results: Results, doubtful: Set[str] = frozenset()) -> Standing:
    """A theorem is judged by its own verdict: a broken step alone never makes it false."""
    result = results[id]
    broken = tuple(other for other in supports(id, results) if _is_wrong(results[other], doubtful))
    needs = result.entry.about.added if result.status in _HOLDS else further_hypotheses(id, results)
    if needs and result.status != "undecided":
        return Standing("true with a further hypothesis", broken, needs)
    if result.status in _HOLDS:
        return Standing("true, with a slip in the proof" if broken else "true", broken)
    if result.status == "refuted" and id not in doubtful:
        return Standing("false as printed", broken)
    return Standing("vacuous" if result.status == "vacuous" else "not settled", broken)


def theorems(results: Results, doubtful: Set[str] = frozenset()) -> dict[str, Standing]:
    """The standing of each of the paper's theorems, and of its other claims that name what they rest on."""
    abouts = {id: result.entry.about for id, result in results.items()}
    return {
        id: standing(id, results, doubtful)
        for id, x in abouts.items()
        if x.printed and (x.kind == "theorem" or x.rests_on)
    }


def unmet(finding: Finding, results: Results) -> tuple[str, ...]:
    """The ids in a finding's evidence that got another verdict than it needs."""
    return tuple(id for id, status in finding.evidence if results[id].status != status)


def uncited(findings: tuple[Finding, ...], results: Results) -> list[Result]:
    """The paper's faults and vacuous claims that no established finding accounts for."""
    cited = {id for x in findings if not unmet(x, results) for id in (*x.see, *dict(x.evidence))}
    distinct = faults(results, artefacts(findings))
    wrong = (
        x for x in results.values() if x.id in distinct or (x.status == "vacuous" and x.entry.about.printed)
    )
    return [result for result in wrong if result.id not in cited]


def weight(id: str, standings: Mapping[str, Standing]) -> Literal["result", "slip"] | None:
    """The class of a refuted claim, as far as the theorems that depend on it show one."""
    outcomes = {x.outcome for other, x in standings.items() if id in x.broken or other == id}
    if "false as printed" in outcomes:
        return "result"
    return "slip" if outcomes == {"true, with a slip in the proof"} else None
