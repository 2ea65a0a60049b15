"""Finding derivation files, and writing output files whole or not at all."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from secrets import token_hex

from symrep.formula.errors import InputError, suggestion

File = str | os.PathLike[str]


def bundled() -> dict[str, Path]:
    """The derivation files that come with symrep: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def resolve(names: Iterable[File], suffix: str = ".toml") -> list[Path]:
    """The files that paths, folders and bundled names stand for, each once. No name means all bundled."""
    paths = [path for name in names for path in _matches(name, suffix)] or bundled().values()
    return list({path.resolve(): path for path in paths}.values())


def resolve_one(name: File) -> Path:
    first, *others = _matches(name, ".toml")
    if others:
        raise InputError("this folder holds several derivation files; name one", where=(str(name),))
    return first


def _matches(name: File, suffix: str) -> list[Path]:
    path, papers = Path(name), bundled() if suffix == ".toml" else {}
    if os.path.isdir(name):
        inside = sorted(file for file in path.glob("*" + suffix) if not file.name.startswith("."))
        if inside:
            return inside
        if name not in papers:
            raise InputError(f"this folder holds no {suffix} file", where=(str(name),))
    elif os.path.exists(name):
        return [path]
    if name in papers:
        return [papers[str(name)]]
    beside = path.parent.glob("*" + suffix) if os.path.isdir(path.parent) else ()
    hint = suggestion(str(name), [*papers, *map(str, beside)])
    listing = f"; the bundled papers are {', '.join(papers)}" if papers else ""
    raise InputError(f"no such file or folder{hint or listing}", where=(str(name),))


def unused_name(wanted: str, taken: set[str]) -> str:
    """A file name like `wanted`, safe on any system and new to `taken` even where case is ignored."""
    plain = re.sub(r"[^A-Za-z0-9._-]+", "_", wanted).strip(".-")[:120] or "_"
    candidates = (plain if number == 1 else f"{plain}-{number}" for number in count(1))
    name = next(name for name in candidates if name.lower() not in taken)
    taken.add(name.lower())
    return name


def require_folder(folder: File) -> None:
    """Refuse, before any work is done, an output folder that cannot be made or written to."""
    nearest = next(path for path in (Path(folder), *Path(folder).absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        raise InputError(f"cannot be used as a folder: {nearest} is a file", where=(str(folder),))
    if not os.access(nearest, os.W_OK):
        raise InputError("cannot be written: Permission denied", where=(str(folder),))


def write_atomically(path: File, content: str | bytes) -> None:
    """Replace `path` in one step, making its folder if need be. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".symrep-{token_hex(6)}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe is not ours to replace
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        cause = "a file stands where its folder should be" if isinstance(error, FileExistsError) else None
        raise InputError(f"cannot be written: {cause or error.strerror}", where=(str(path),)) from None
