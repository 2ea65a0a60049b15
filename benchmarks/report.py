"""Time `symrep report --no-pdf` on the bundled papers: cold, with its results kept, and in another checkout.

python benchmarks/report.py [CHECKOUT]
"""

import compileall
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory


def timed(checkout, output, cache):
    """The seconds by the clock, and the files that were written."""
    command = [
        sys.executable,
        "-c",
        "from symrep.cli import main; main()",
        "report",
        "--no-pdf",
        "--timeout",
        "60",
    ]
    settings = os.environ | {"PYTHONPATH": str(checkout), "XDG_CACHE_HOME": str(cache)}
    compileall.compile_dir(checkout / "symrep", quiet=1)  # as an installed package is
    started = time.perf_counter()
    subprocess.run([*command, "-o", output], cwd=checkout, env=settings, check=True, capture_output=True)
    return time.perf_counter() - started, {path.name: path.read_bytes() for path in output.iterdir()}


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        folder, here = Path(name), Path(__file__).resolve().parents[1]
        (cold, first), (warm, second) = (timed(here, folder / x, folder) for x in ("cold", "warm"))
        print(
            f"cold {cold:.1f} s; kept {warm:.1f} s, {warm / cold:.2f} of that; the same output: "
            f"{first == second}"
        )
        for other in sys.argv[1:]:
            seconds, _ = timed(Path(other).resolve(), folder / "other", folder / "unused")
            print(
                f"{other} {seconds:.1f} s: cold is {cold / seconds:.2f} of that, and kept "
                f"{warm / seconds:.3f}"
            )
