"""What the verdicts mean for the paper: which theorems stand, and which findings are established."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from symrep.audit.results import Result
from symrep.files.derivation import Finding

Outcome = Literal["stands as printed", "stands after repair", "fails", "is vacuous", "is not settled"]
Results = Mapping[str, Result]
_HOLDS = ("proved", "conditional")


@dataclass(frozen=True)
class Standing:
    """`broken` are the refuted entries that it rests on."""

    outcome: Outcome
    broken: tuple[str, ...]


def supports(id: str, results: Results) -> tuple[str, ...]:
    """The entries that `id` rests on, directly or not, in the order of the file."""
    found: set[str] = set()
    todo = [id]
    while todo:
        new = set(results[todo.pop()].entry.about.rests_on) - found
        found |= new
        todo += new
    return tuple(other for other in results if other in found)


def corrections(id: str, results: Results) -> tuple[str, ...]:
    """The corrected forms of `id` that hold."""
    return tuple(x.id for x in results.values() if x.entry.about.corrects == id and x.status in _HOLDS)


def standing(id: str, results: Results) -> Standing:
    """A theorem is judged by its own verdict: a broken step alone never makes it fail."""
    below, status = supports(id, results), results[id].status
    broken = tuple(other for other in below if results[other].status == "refuted")
    outcome: Outcome
    if status in _HOLDS:
        outcome = "stands after repair" if broken else "stands as printed"
    elif status == "refuted":
        open_ = any(x.entry.about.corrects == id and x.status == "undecided" for x in results.values())
        outcome = (
            "stands after repair" if corrections(id, results) else "is not settled" if open_ else "fails"
        )
    else:
        outcome = "is vacuous" if status == "vacuous" else "is not settled"
    return Standing(outcome, broken)


def theorems(results: Results) -> dict[str, Standing]:
    """The standing of each of the paper's theorems, and of its other claims that name what they rest on."""
    abouts = {id: result.entry.about for id, result in results.items()}
    return {
        id: standing(id, results)
        for id, x in abouts.items()
        if x.printed and (x.kind == "theorem" or x.rests_on)
    }


def unmet(finding: Finding, results: Results) -> tuple[str, ...]:
    """The ids in a finding's evidence that got another verdict than it needs."""
    return tuple(id for id, status in finding.evidence if results[id].status != status)


def uncited(findings: tuple[Finding, ...], results: Results) -> list[Result]:
    """The paper's refuted or vacuous claims that no established finding accounts for."""
    cited = {id for x in findings if not unmet(x, results) for id in (*x.see, *dict(x.evidence))}
    wrong = (x for x in results.values() if x.status in ("refuted", "vacuous") and x.entry.about.printed)
    return [result for result in wrong if result.id not in cited]


def weight(id: str, standings: Mapping[str, Standing]) -> Literal["result", "slip"] | None:
    """The class of a refuted claim, as far as the theorems that depend on it show one."""
    outcomes = {x.outcome for other, x in standings.items() if id in x.broken}
    if "fails" in outcomes or (id in standings and standings[id].outcome == "fails"):
        return "result"
    return "slip" if outcomes == {"stands after repair"} else None
