"""A million cycles at N = 10 against drawing their random numbers alone, and memory against the cycles.

    python benchmarks/simulation.py

The baseline makes the very calls that the simulation makes of its generator, in the same cache-sized
batches, and throws the numbers away. The simulation's time is that of the whole `simulate` call, once
the paper's file is read.
"""

import tracemalloc
from functools import cache, partial
from time import process_time
from unittest.mock import patch

import numpy as np

from symrep.api.simulation import simulate
from symrep.files.loader import load
from symrep.files.paths import bundled

CYCLES, REPEATS = 1_000_000, 3
SIZES = 100_000, 300_000, 3_000_000
PLAIN = {
    "working": {"process": "geometric", "mean": 400, "ratio": 1.05, "distribution": "exponential"},
    "repair": {"process": "geometric", "mean": 24, "ratio": 0.9, "distribution": "exponential"},
    "replacement": {"mean": 12, "distribution": "exponential"},
    **{"reward": 600, "repair_cost": 8, "replacement_cost": 50_000, "replacement_rate": 3},
}


class Recorder:
    """A generator that notes each call."""

    def __init__(self):
        self.generator, self.calls = np.random.default_rng(0), []

    def __getattr__(self, name):
        def call(*args):
            self.calls.append((name, args))
            return getattr(self.generator, name)(*args)

        return call


def draw(calls):
    generator = np.random.default_rng(0)
    for name, args in calls:
        getattr(generator, name)(*args)


def seconds(action):
    start = process_time()
    action()
    return process_time() - start


def peak_megabytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


@patch("symrep.files.model_source.load", cache(load))
def main():
    print(f"{'model':30}{'draws':>12}{'drawing':>10}{'simulate':>10}{'ratio':>7}{'MB at 1e5, 3e5, 3e6':>24}")
    for name, model in {"two geometric processes": PLAIN, **{name: name for name in bundled()}}.items():
        run, recorder = partial(simulate, model, {"N": 10}), Recorder()
        with patch("numpy.random.default_rng", return_value=recorder):
            run(cycles=CYCLES)
        actions = partial(draw, recorder.calls), partial(run, cycles=CYCLES)
        drawing, whole = map(min, zip(*([*map(seconds, actions)] for _ in range(REPEATS)), strict=True))
        memory = "".join(f"{peak_megabytes(partial(run, cycles=size)):8.1f}" for size in SIZES)
        draws = sum(args[-1] for _, args in recorder.calls)
        print(f"{name:30}{draws:12,}{drawing:9.2f}s{whole:9.2f}s{whole / drawing:7.2f}{memory}", flush=True)


if __name__ == "__main__":
    main()
