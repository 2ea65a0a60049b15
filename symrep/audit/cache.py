"""Proofs kept between runs. One is only ever a head start: the kernel replays it for the problem at hand."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from symrep.files.paths import write_atomically
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem
from symrep.prover.verdict import Verdict

#: Where the jobs that are made now keep their proofs, if anywhere.
FOLDER: ContextVar[Path | None] = ContextVar("cache", default=None)


@contextmanager
def keeping(wanted: bool) -> Iterator[None]:
    token = FOLDER.set(_folder() if wanted else None)
    try:
        yield
    finally:
        FOLDER.reset(token)


def _folder() -> Path | None:
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    with suppress(RuntimeError):
        return Path(os.environ.get("XDG_CACHE_HOME") or usual).expanduser() / "symrep"
    return None


@cache
def _version() -> str:
    with suppress(PackageNotFoundError):
        return version("symrep")
    return ""


def decided(problem: Problem, seconds: float, folder: Path | None, **options: Any) -> Verdict:
    """As `decide`. A file that is missing, damaged or about something else costs only time."""
    from symrep.kernel.certificate import dumps, loads
    from symrep.kernel.proof import Refused
    from symrep.prover.decide import decide, replayed

    if folder is None:
        return decide(problem, seconds, **options)
    used = problem.theory.used_by(problem.statement, *problem.assumptions).tables()
    hints = [[str(x) for pair in own for x in pair] for own in options.get("hints", ())]
    key = repr((_version(), str(problem.statement), list(map(str, problem.assumptions)), used, hints))
    path = folder / f"{hashlib.sha256(key.encode()).hexdigest()}.json"
    with suppress(OSError, ValueError, Refused, RecursionError):
        kept = replace(loads(path.read_text(encoding="utf-8"))[0], problem=problem)
        return replayed(kept, seconds, options.get("narrate", True))
    verdict = decide(problem, seconds, **options)
    if verdict.certificate is not None:
        with suppress(OSError, InputError):
            write_atomically(path, dumps(verdict.certificate))
    return verdict
