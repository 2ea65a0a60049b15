"""Replaying saved certificates with the kernel alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from symrep.audit.workers.pool import Job, run_jobs
from symrep.files.decoding import read_text
from symrep.files.paths import File, resolve
from symrep.formula import limits
from symrep.formula import tree as t
from symrep.formula.display import stated
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Problem
from symrep.kernel.certificate import loads
from symrep.kernel.meaning import Meaning
from symrep.kernel.proof import Certificate, Refused, Status
from symrep.kernel.verify import NeedsSolver, Verified, verify

_RENEWED = "its steps were made for an earlier kernel and no longer pass, so the claim was proved anew"


@dataclass(frozen=True)
class Rechecked:
    """One replay. `status` is the certificate's verdict if the kernel confirms it, `refused` if a step fails.

    It is `undecided` if a step rests on a solver's word, or the replay ran out of time.
    """

    file: str
    id: str
    problem: Problem
    status: Status | Literal["refused"]
    seconds: float
    trusts: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    reason: str = ""
    #: For `refuted`: each symbol or unknown function, with its value.
    point: tuple[tuple[str, str], ...] = ()
    #: For monotonicity: the range of each variable.
    over: tuple[str, ...] = ()

    @property
    def confirmed(self) -> bool:
        return self.status not in ("refused", "undecided")

    def __bool__(self) -> bool:
        raise TypeError("a replay is not true or false: look at its `status`, or at `confirmed`")

    def as_json(self) -> dict[str, Any]:
        data = {
            "file": self.file,
            "id": self.id,
            "verdict": self.status,
            "trusts": list(self.trusts),
            "statement": str(self.problem.statement),
            "assume": [str(assumption) for assumption in self.problem.assumptions],
            **self.problem.theory.tables(),
            "conditions": list(self.conditions),
            "point": dict(self.point),
            "over": list(self.over),
            "reason": self.reason,
        }
        return {key: value for key, value in data.items() if value} | {"seconds": round(self.seconds, 4)}


def recheck(*certificates: File, timeout: float = 60.0) -> list[Rechecked]:
    """Replay certificate files, or folders of them. Raises `InputError` if one is not a certificate."""
    if not certificates:
        raise InputError("name a certificate, or a folder of them")
    paths, texts, read = resolve(certificates, ".json"), [], []
    for path in paths:
        with located(str(path)):
            texts.append(read_text(path, limits.CERTIFICATE_BYTES))
            read.append(loads(texts[-1]))
    finished = run_jobs([Job(_replay, (text, timeout), timeout) for text in texts])
    results = []
    for path, (certificate, about), outcome in zip(paths, read, finished, strict=True):
        subject, found = (str(path), about.get("id", path.stem), certificate.problem), outcome.value
        if isinstance(found, tuple):
            replayed, verified = found
            meaning = Meaning(certificate.problem)
            results.append(
                Rechecked(
                    *subject,
                    verified.status,
                    outcome.seconds,
                    verified.trusts,
                    tuple(str(stated(x, meaning.theory, meaning.statement)) for x in verified.conditions),
                    reason=_RENEWED if replayed.kernel != certificate.kernel else "",
                    point=tuple((str(name), str(value)) for name, value in replayed.point),
                    over=meaning.over,
                )
            )
        elif found is None or isinstance(found, NeedsSolver):
            results.append(
                Rechecked(*subject, "undecided", outcome.seconds, reason=outcome.failure or str(found))
            )
        else:
            results.append(Rechecked(*subject, "refused", outcome.seconds, reason=str(found)))
    return results


def _replay(text: str, seconds: float) -> tuple[Certificate, Verified] | Refused:
    certificate = loads(text)[0]
    try:
        return certificate, verify(certificate)
    except Refused as refusal:
        if _is_outdated(certificate, refusal):
            from symrep.prover.decide import decide  # only such a certificate needs the search

            new = decide(certificate.problem, seconds / 2, narrate=False)
            if new.certificate and (new.status, new.trusts) == (certificate.status, ("kernel",)):
                return new.certificate, verify(new.certificate)
        return refusal


def _is_outdated(certificate: Certificate, refusal: Refused) -> bool:
    """Whether the proof may fail only because revision 2 withdrew a law or corrected a meaning."""
    if certificate.kernel != 1 or isinstance(refusal, NeedsSolver):
        return False
    problem = certificate.problem
    parts = t.walk(*map(problem.theory.expand, (problem.statement, *problem.assumptions)))
    changed = t.Limit | t.Monotone | t.Integral
    return refusal.rule == "rewrite" or any(x is t.OO or isinstance(x, changed) for x in parts)
