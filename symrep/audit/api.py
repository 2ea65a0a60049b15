"""`check`, `prove` and `difference`, as the commands and Python callers use them."""

from __future__ import annotations

from symrep.audit.certificates import saved
from symrep.audit.checking import TIMEOUT, check_entries
from symrep.audit.files import File, resolve
from symrep.audit.loader import load
from symrep.audit.results import Result
from symrep.audit.workers import Progress


def check(
    *files: File,
    timeout: float = TIMEOUT,
    explain: bool = False,
    certificates: File | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Decide every claim and table of derivation files, folders of them or bundled papers; by default all five.

    Each gets `timeout` seconds of processor time. `explain` searches for repairs of those refuted, and
    `certificates` is a folder to save the proofs in. Raises `InputError` if a file cannot be used.
    """
    entries = [(str(path), entry) for path in resolve(files) for entry in load(path).checked]
    results = check_entries(entries, timeout, explain, progress)
    return results if certificates is None else saved(results, certificates)
