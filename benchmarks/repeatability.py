"""Whether identical runs give identical verdicts, certificates, repairs and derivations.

    python benchmarks/repeatability.py [RUNS [FILE ...]]

Each run is a fresh process with its own hash seed. It takes the claims in another order, so that each meets
a worker with another past, and every second run competes with a busy process on each core.
"""

import json
import os
import subprocess
import sys
from random import Random

import symrep
from symrep.audit.checking import check_entries
from symrep.files.paths import resolve
from symrep.kernel.certificate import dumps

SECONDS = 60  # far from the time limit, which is the one thing that may differ


def outcomes(seed, files):
    papers = {path.stem: symrep.load(path) for path in resolve(files)}
    entries = [(name, entry) for name, paper in papers.items() for entry in paper.checked]
    Random(seed).shuffle(entries)
    found = {}
    for result in check_entries(entries, SECONDS, True):
        data, proof = result.as_json(), result.verdict.certificate
        del data["seconds"]
        name = f"{result.file} {result.id}"
        found[f"repairs of {name}"] = data.pop("repairs", None)
        found[f"verdict of {name}"] = data
        found[f"certificate of {name}"] = proof and dumps(proof, {})
    for name, paper in papers.items():
        if paper.model is not None:
            found[f"derivation of {name}"] = str(symrep.derive(paper.path, timeout=SECONDS))
    return found


def run(seed, files):
    spin = [sys.executable, "-c", "while True: pass"]
    load = [subprocess.Popen(spin) for _ in range(seed % 2 * os.cpu_count())]
    try:
        command = [sys.executable, __file__, "--one", str(seed), *files]
        return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": str(seed)}))
    finally:
        for process in load:
            process.kill()
            process.wait()


def main(count="4", *files):
    runs = [run(seed, files) for seed in range(int(count))]
    differing = sorted(key for key in runs[0] if any(other[key] != runs[0][key] for other in runs))
    for kind in ("verdict", "certificate", "repairs", "derivation"):
        own = [key for key in runs[0] if key.startswith(kind) and any(other[key] for other in runs)]
        print(f"{kind}: {len(set(own) & set(differing))} of {len(own)} differ in {count} runs")
    print(*differing, sep="\n")
    return bool(differing)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(outcomes(int(sys.argv[2]), sys.argv[3:])))
    else:
        sys.exit(main(*sys.argv[1:]))
