"""What checking a claim or a table gives, and its JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symrep.files.derivation import Checked, Claim
from symrep.formula.theory import Theory
from symrep.formula.tree import Chain, Node, Prop, walk
from symrep.kernel.proof import Status
from symrep.prover.verdict import Verdict

if TYPE_CHECKING:
    from symrep.audit.tables.verdict import TableResult
    from symrep.repair.results import Repair, TableRepair


@dataclass(frozen=True)
class Link:
    """One step of a chain `a = b = c`."""

    statement: Prop
    verdict: Verdict


@dataclass(frozen=True, repr=False)
class Result:
    """The verdict on one claim or table. Compare its `status`: like a verdict, it refuses `bool()`."""

    file: str
    entry: Checked
    verdict: Verdict
    seconds: float
    links: tuple[Link, ...] = ()
    table: TableResult | None = None
    #: None if no search was made, and empty if it found nothing.
    repairs: tuple[Repair, ...] | None = None
    #: For each column that does not reproduce, by position: the edits that explain it.
    column_repairs: Mapping[int, tuple[TableRepair, ...]] = field(default_factory=dict)
    #: Why a search for repairs ended early, if one did.
    interrupted: str = ""
    #: Where the certificate was saved.
    certificate: Path | None = None
    #: The caller's own SymPy symbols and functions, by name.
    known: Mapping[str, Any] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.entry.id

    @property
    def status(self) -> Status:
        return self.verdict.status

    @property
    def as_expected(self) -> bool:
        return self.status == self.entry.expect

    @property
    def first_break(self) -> int | None:
        """The number, from 1, of a chain's first link that is refuted."""
        return next((n for n, link in enumerate(self.links, 1) if link.verdict.status == "refuted"), None)

    @property
    def repaired_link(self) -> int | None:
        """`first_break`, if the repairs mend that link alone, and not the whole chain."""
        alone = self.repairs and not any(isinstance(x, Chain) for x in walk(self.repairs[0].statement))
        return self.first_break if alone else None

    @property
    def theory(self) -> Theory:
        return self.entry.problem.theory if isinstance(self.entry, Claim) else self.entry.table.theory

    @property
    def counterexample(self) -> dict[Any, Any]:
        """The refuting values, as SymPy expressions."""
        return {self._sympy(name): self._sympy(value) for name, value in self.verdict.counterexample}

    @property
    def conditions(self) -> list[Any]:
        """What a `conditional` claim needs in order to be defined, as SymPy relations."""
        return [self._sympy(condition) for condition in self.verdict.conditions]

    @property
    def weakest(self) -> Any:
        """The weakest condition for a monotonicity claim, as a SymPy relation, or None."""
        return None if self.verdict.weakest is None else self._sympy(self.verdict.weakest)

    def _sympy(self, node: Node) -> Any:
        from symrep.formula.symbolic import to_sympy

        return to_sympy(node, self.theory, self.known)

    def __repr__(self) -> str:
        at = ", ".join(f"{name} = {value}" for name, value in self.verdict.values.items())
        return f"<{self.id}: {self.status}{' at ' * bool(at)}{at}>"

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def as_json(self) -> dict[str, Any]:
        """The entry for `--json`, with the keys that apply."""
        data = {"file": self.file, "id": self.id, **_evidence(self.verdict)}
        data |= {"expect": self.entry.expect, "seconds": round(self.seconds, 4)}
        if self.links:
            data["links"] = [{"statement": str(x.statement), **_evidence(x.verdict)} for x in self.links]
        if self.first_break:
            data["first_break"] = self.first_break
        if self.table:
            data["cells"] = [cell.as_json() for cell in self.table.cells]
            if self.table.broken:
                data["broken_assumptions"] = [broken.as_json() for broken in self.table.broken]
            if self.table.scopes:
                data["scopes"] = list(self.table.scopes)
        if self.repairs is not None:
            found = [{"statement": str(x.statement), "description": x.description} for x in self.repairs]
            data["repairs"] = found + [
                {"column": column, "statement": str(x.formula), "description": x.description}
                | {"explained": len(x.explained), "unexplained": len(x.unexplained)}
                for column, repairs in self.column_repairs.items()
                for x in repairs
            ]
        if self.repaired_link:
            data["repaired_link"] = self.repaired_link
        if self.interrupted:
            data["repairs_interrupted"] = self.interrupted
        if self.certificate:
            data["certificate"] = str(self.certificate)
        return data


def _evidence(verdict: Verdict) -> dict[str, Any]:
    data = {
        "verdict": verdict.status,
        "trusts": list(verdict.trusts),
        "counterexample": dict(verdict.values),
        "sides": [{"formula": str(side), "value": value} for side, value in verdict.sides],
        "conditions": [str(condition) for condition in verdict.conditions],
        "over": list(verdict.over),
        "weakest": "" if verdict.weakest is None else str(verdict.weakest),
        "reason": verdict.reason,
    }
    always = "counterexample" if verdict.status == "refuted" else ""  # empty when there are no symbols
    return {key: value for key, value in data.items() if value or key == always}
