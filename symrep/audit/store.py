"""Values kept between runs in the user's cache folder. One that is missing or damaged costs only time."""

from __future__ import annotations

import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from symrep.files.paths import write_atomically
from symrep.formula.errors import InputError
from symrep.formula.theory import canonical

#: Where the jobs that are made now keep their results, if anywhere.
FOLDER: ContextVar[Path | None] = ContextVar("cache", default=None)

_SOURCES = (".py", ".toml", ".lark", ".j2", ".css")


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
        return Path(os.environ.get("XDG_CACHE_HOME") or usual).expanduser().absolute() / "symrep"
    return None


@cache
def _version() -> bytes:
    """Of the source itself, since two checkouts may bear the same number."""
    paths = sorted(x for x in Path(__file__).parents[1].rglob("*") if x.suffix in _SOURCES)
    return sha256(b"".join(path.read_bytes() for path in paths)).digest()


def fingerprint(*values: Any) -> str:
    """It differs for different values, and from one version to the next."""
    return sha256(_version() + canonical(*values)).hexdigest()


class _Data(pickle.Unpickler):
    """Builds plain data and symrep's own records, and calls nothing else."""

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("symrep.") and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and is_dataclass(found):
                return found
        raise pickle.UnpicklingError(name)


class Slot:
    """The place of one value, named by all that it depends on. With no `folder` it stays empty."""

    def __init__(self, folder: Path | None, *key: Any) -> None:
        self.path = folder and folder / fingerprint(*key)

    def read(self) -> Any:
        """The value, or None."""
        with suppress(Exception):  # unpickling may raise anything
            data = self.path.read_bytes() if self.path else b""
            if data[:32] == self._seal(data[32:]):
                return _Data(io.BytesIO(data[32:])).load()
        return None

    def write(self, value: Any) -> None:
        if self.path:
            with suppress(InputError, RecursionError):
                data = pickle.dumps(value)
                write_atomically(self.path, self._seal(data) + data)

    def _seal(self, data: bytes) -> bytes:
        return sha256((self.path.name if self.path else "").encode() + data).digest()
