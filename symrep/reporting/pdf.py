"""From LaTeX to PDF with pdflatex, in a folder of its own and with shell escape off."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

HOW_TO_GET_TEX = (
    "on Debian or Ubuntu run 'apt-get install texlive-latex-base texlive-latex-recommended'; "
    "elsewhere install TeX Live, MacTeX or MiKTeX"
)
_SECONDS, _PASSES = 120, 3
_SETTINGS = {"openin_any": "p", "openout_any": "p", "max_print_line": "1000", "SOURCE_DATE_EPOCH": "0"}


@dataclass(frozen=True)
class Compiled:
    """The PDF, or else the `failure` in words; and TeX's log."""

    pdf: bytes | None
    failure: str = ""
    log: str = ""


def compile_pdf(source: str, attachments: Mapping[str, bytes] | None = None) -> Compiled:
    """Run pdflatex until its references settle. `attachments` are the files that `source` includes."""
    program = shutil.which("pdflatex")
    if program is None:
        return Compiled(None, f"pdflatex was not found; to get it, {HOW_TO_GET_TEX}")
    command = [program, "-no-shell-escape", "-interaction=batchmode", "-halt-on-error", "report.tex"]
    with TemporaryDirectory(prefix="symrep-") as name:
        folder, log = Path(name), ""
        for file, content in {"report.tex": source.encode(), **(attachments or {})}.items():
            (folder / file).write_bytes(content)
        for _ in range(_PASSES):
            try:
                run = subprocess.run(
                    command,
                    cwd=folder,
                    env=os.environ | _SETTINGS,
                    input=b"",
                    capture_output=True,
                    timeout=_SECONDS,
                )
            except (subprocess.TimeoutExpired, OSError) as error:
                cause = error.strerror if isinstance(error, OSError) else f"it took over {_SECONDS} s"
                return Compiled(None, f"pdflatex did not finish: {cause}")
            if (folder / "report.log").exists():
                log = (folder / "report.log").read_text(encoding="utf-8", errors="replace")
            if run.returncode or not (folder / "report.pdf").exists():
                return Compiled(None, _failure(log), log)
            if not re.search(r"Rerun (to|LaTeX)", log):
                break
        return Compiled((folder / "report.pdf").read_bytes(), log=log)


def _failure(log: str) -> str:
    error = re.search(r"^! (.*)", log, re.MULTILINE)
    message = f"pdflatex failed: {error[1].rstrip('.')}" if error else "pdflatex failed"
    return f"{message}; to get what is missing, {HOW_TO_GET_TEX}" if "not found" in message else message
