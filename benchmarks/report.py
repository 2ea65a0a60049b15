"""Time `symrep report` and `symrep check` on the bundled papers, from a cold start.

Usage: python benchmarks/report.py [RUNS [FILE...]]
"""

import json
import os
import statistics
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

SYMREP = [sys.executable, "-c", "from symrep.cli import main; main()"]


def timed(*arguments):
    """A command's output, and its seconds by the clock and of processor time, its workers' included."""
    before, started = os.times(), time.perf_counter()
    run = subprocess.run([*SYMREP, *arguments], capture_output=True, text=True)
    if run.returncode > 1:
        sys.exit(run.stderr)
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return run.stdout, time.perf_counter() - started, processor


def main(runs=3, *files):
    runs = int(runs)
    print(f"{os.cpu_count()} cores; medians of {runs} runs\n\n{'':24}{'clock':>9}{'processor':>12}")
    with TemporaryDirectory() as folder:
        commands = {
            "--help": ["--help"],
            "check": ["check", *files, "--json"],
            "report --no-pdf": ["report", *files, "--no-pdf", "-o", folder],
            "report": ["report", *files, "-o", folder],
        }
        outputs = {}
        for name, arguments in commands.items():
            outputs[name], clocks, processors = zip(*(timed(*arguments) for _ in range(runs)), strict=True)
            print(
                f"symrep {name:17}{statistics.median(clocks):7.2f} s{statistics.median(processors):10.2f} s"
            )
    results = json.loads(outputs["check"][0])["results"]
    claims = [result["seconds"] for result in results if "cells" not in result]
    cells = sum(len(result.get("cells", ())) for result in results)
    undecided = sum(result["verdict"] == "undecided" for result in results)
    tables = len(results) - len(claims)
    print(f"\n{len(claims)} claims, {tables} tables with {cells} cells, {undecided} undecided")
    print(f"median claim {1000 * statistics.median(claims):.0f} ms, slowest {max(claims):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
