"""Searches that are made once. What they found is only a head start: the kernel replays each proof."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import process_time
from typing import TYPE_CHECKING, Any

from symrep.audit.store import Slot, fingerprint
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr
from symrep.kernel.proof import Refused
from symrep.kernel.verify import NeedsSolver, verify
from symrep.prover.verdict import Verdict

if TYPE_CHECKING:
    from symrep.repair.columns import Cell
    from symrep.repair.results import Repair, TableRepair


def decided(problem: Problem, seconds: float, folder: Path | None, **options: Any) -> Verdict:
    """As `decide`. A proof outlasts edits to the rest of the file; its wording may use any definition."""
    narrate = options.pop("narrate", True)
    used = replace(problem, theory=problem.theory.used_by(problem.statement, *problem.assumptions))
    slot = Slot(folder, "verdict", used, options)
    setting = folder and fingerprint(problem.theory, narrate)
    told_in, kept = slot.read() or (None, Verdict("undecided"))
    if told_in == setting and (earned := _earned(kept, problem)) is not None:
        return earned

    from symrep.prover.decide import decide, replayed

    verdict, started = None, process_time()
    if kept.certificate:
        with suppress(Refused, InputError):
            verdict = replayed(replace(kept.certificate, problem=problem), seconds, narrate)
    if verdict is None:
        verdict = decide(problem, seconds, narrate=narrate, **options)
    if verdict.certificate is not None and process_time() - started < seconds:  # more time might add to it
        slot.write((setting, _bare(verdict)))
    return verdict


def _bare(verdict: Verdict) -> Verdict:
    """What is kept has no problem of its own, so that it can be replayed only for the one at hand."""
    nothing: Any = None
    return replace(verdict, certificate=verdict.certificate and replace(verdict.certificate, problem=nothing))


def _earned(kept: Verdict, problem: Problem) -> Verdict | None:
    """`kept`, if the kernel accepts its proof for the problem at hand."""
    if kept.certificate is not None:
        certificate = replace(kept.certificate, problem=problem)
        with suppress(Refused, InputError):
            try:
                verified = verify(certificate)
            except NeedsSolver:
                from symrep.prover.tactics import solver

                verified = verify(certificate, solver.confirms)
            if (verified.status, verified.trusts) == (kept.status, kept.trusts):
                return replace(kept, certificate=certificate)
    return None


def repairs(
    refuted: list[tuple[Problem, Verdict]], folder: Path | None, seconds: float
) -> tuple[tuple[Repair, ...], bool]:
    """As `of_a_claim`. A search that ran out of time is made again."""
    clues = [(problem, x.certificate and x.certificate.point, x.weakest) for problem, x in refuted]
    slot = Slot(folder, "repairs", clues, seconds)

    def proved(repair: Repair) -> Repair | None:
        earned = (_earned(repair.verdict, replace(x, statement=repair.statement)) for x, _ in refuted)
        return next(
            (replace(repair, verdict=x) for x in earned if x is not None and x.status == "proved"), None
        )

    kept = slot.read()
    if kept is not None and len(replayed := tuple(filter(None, map(proved, kept)))) == len(kept):
        return replayed, False

    from symrep.repair.searches import of_a_claim

    found, cut_short = of_a_claim(refuted, seconds)
    if not cut_short:
        slot.write([replace(x, verdict=_bare(x.verdict)) for x in found])
    return found, cut_short


def column_repairs(
    theory: Theory, formula: Expr, cells: list[Cell], folder: Path | None, seconds: float
) -> tuple[tuple[TableRepair, ...], bool]:
    """As `of_a_column`. These are suggestions, which no verdict rests on."""
    slot = Slot(folder, "column", theory, formula, cells, seconds)
    if (kept := slot.read()) is not None:
        return kept, False

    from symrep.repair.searches import of_a_column

    found, cut_short = of_a_column(theory, formula, cells, seconds)
    if not cut_short:
        slot.write(found)
    return found, cut_short
