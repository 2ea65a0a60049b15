"""Saving certificates, and replaying them with the kernel alone. Nothing here imports a prover or solver."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from symrep.audit.files import File, unused_name, write_atomically

if TYPE_CHECKING:
    from symrep.audit.results import Result


def saved(results: Iterable[Result], folder: File) -> list[Result]:
    """Write each result's certificate to `folder`, as FILE.ID.json."""
    from symrep.kernel.certificate import dumps

    taken: set[str] = set()
    done = []
    for result in results:
        if result.verdict.certificate is not None:
            path = Path(folder, unused_name(f"{Path(result.file).stem}.{result.id}", taken) + ".json")
            write_atomically(path, dumps(result.verdict.certificate))
            result = replace(result, certificate=path)
        done.append(result)
    return done
