"""Every combination of a model's parts, derived and simulated.

    python benchmarks/combinations.py simulate [SAMPLE]   the derived cost against the process
    python benchmarks/combinations.py derive [SAMPLE]     the verdict on every derived step

SAMPLE takes that many combinations, at random with a fixed seed, in place of all.
"""

import random
import sys
from collections import Counter
from itertools import product
from statistics import pstdev
from time import perf_counter

from symrep.api.derivation import derive
from symrep.api.simulation import simulate

LET = {
    "lambda, mu, tau, a, b, m, beta, M, c, r, R, c_p, z, a_1, a_2, b_1, b_2, e_1, e_2": "real > 0",
    "r_1, r_2, c_1, c_2, u_1, u_2, p_1, p_2": "real > 0",
    "alpha, gamma, d, e": "real",
    "p": "real > 0, < 1",
    "q": "real >= 0, < 1",
    "k": "integer >= 1",
    "L(k), J(k)": "real > 0",
}
WORKING = {
    "renewal": {"mean": "lambda", "distribution": "gamma", "shape": "2"},
    "geometric": {"process": "geometric", "mean": "lambda", "ratio": "a", "distribution": "exponential"},
    "alpha-series": {"process": "alpha-series", "mean": "lambda", "exponent": "alpha"}
    | {"distribution": "weibull", "shape": "1.5"},
    "arithmetic": {"process": "arithmetic", "mean": "lambda", "step": "d", "distribution": "uniform"},
    "formula": {
        "process": "sequence",
        "mean": "lambda*(1 + 1/n)",
        "distribution": "lognormal",
        "shape": "0.6",
    },
    "unknown": {"process": "sequence", "mean": "L(n)", "distribution": "exponential"},
    "delta-shock": {
        "process": "delta-shock",
        "gap": {"mean": "m", "distribution": "exponential"},
        "threshold": {"mean": "M/a^(n-1)", "distribution": "exponential"},
    },
    "extreme-shock": {
        "process": "extreme-shock",
        "gap": {"mean": "m", "distribution": "uniform"},
        "damage": {"mean": "beta", "distribution": "exponential"},
        "threshold": "M/a^(n-1)",
    },
}
REPAIR = {
    "renewal": {"mean": "mu", "distribution": "constant"},
    "geometric": {"process": "geometric", "mean": "mu", "ratio": "b", "distribution": "exponential"},
    "alpha-series": {"process": "alpha-series", "mean": "mu", "exponent": "gamma", "distribution": "uniform"},
    "arithmetic": {"process": "arithmetic", "mean": "mu", "step": "e", "distribution": "gamma", "shape": "3"},
    "unknown": {"process": "sequence", "mean": "J(n)", "distribution": "exponential"},
}
_WORKING_STATES = {"probability": ["u_1", "u_2"], "ratio": ["e_1", "e_2"], "reward": ["r_1", "r_2"]}
_FAILURE_STATES = {"probability": ["p_1", "p_2"], "repair_cost": ["c_1", "c_2"]} | {
    "working_ratio": ["a_1", "a_2"],
    "repair_ratio": ["b_1", "b_2"],
}
STATES = {
    "two-state": {"reward": "r", "repair_cost": "c"},
    "working-states": {"working_states": _WORKING_STATES, "repair_cost": "c"},
    "failure-states": {"failure_states": _FAILURE_STATES, "reward": "r"},
    "both-states": {"working_states": _WORKING_STATES, "failure_states": _FAILURE_STATES},
}
FAILURES = {"repairable": {}, "catastrophic": {"catastrophic": "q"}}
NEGLIGIBLE = {
    "all-timed": {},
    "negligible": {"negligible": {"probability": "p"}},
    "brief": {"negligible": {"probability": "p", "time": "z"}},
}
POLICIES = ("N", "T", "(T, N)")
ALL = list(product(WORKING, REPAIR, STATES, FAILURES, NEGLIGIBLE, POLICIES))

_VALUES = {
    **{"lambda": 20, "mu": 4, "tau": 3, "a": 1.1, "b": 0.9, "m": 8, "beta": 6, "M": 5, "z": 1.5},
    **{"c": 12, "r": 9, "R": 150, "c_p": 2, "r_1": 14, "r_2": 5, "c_1": 6, "c_2": 25, "p": 0.3},
    **{"alpha": 0.4, "gamma": -0.5, "d": -2, "e": 1, "u_1": 0.6, "u_2": 0.4, "e_1": 1, "e_2": 1.4},
    **{"a_1": 0.9, "a_2": 1.6, "b_1": 1.05, "b_2": 0.6, "p_1": "0.7*(1 - q)", "p_2": "0.3*(1 - q)"},
    **{"L(k)": "10 + 12/k", "J(k)": "3 + sqrt(k)", "N": 5, "T": 55},
}
# Under the policy T the working times must not add up to a finite life.
_ENDLESS = {"a": 0.95, "d": 2, "e_2": 0.8, "a_1": 1, "a_2": 0.7}


def model(working, repair, states, failures, negligible, policy):
    return {
        "policy": policy,
        "working": WORKING[working],
        "repair": REPAIR[repair],
        "replacement": {"mean": "tau", "distribution": "exponential"},
        "replacement_cost": "R",
        "replacement_rate": "c_p",
        "values": _VALUES | (_ENDLESS if policy == "T" else {}) | {"q": 0.12 if FAILURES[failures] else 0},
        **STATES[states],
        **FAILURES[failures],
        **NEGLIGIBLE[negligible],
    }


def simulate_all(combinations):
    """If every formula is right, the deviations are those of a standard normal sample."""
    deviations = []
    for seed, combination in enumerate(combinations):
        run = simulate(model(*combination), let=LET, cycles=100_000, seed=seed)
        deviations.append(run.derived.deviation)
        if not run.derived.agrees:
            print(*combination, run)
    mean, largest = sum(deviations) / len(deviations), max(map(abs, deviations))
    print(f"{len(deviations)} combinations; the derived cost less the estimate, in standard errors:")
    print(f"mean {mean:.2f}, standard deviation {pstdev(deviations):.2f}, largest {largest:.2f}")


def derive_all(combinations):
    verdicts, seconds = Counter(), []
    for combination in combinations:
        start = perf_counter()
        results = derive(model(*combination), let=LET).results
        seconds.append(perf_counter() - start)
        verdicts.update(result.status for result in results)
        if others := [f"{result.id}: {result.status}" for result in results if result.status != "proved"]:
            print(*combination, others, flush=True)
    seconds.sort()
    print(f"{len(seconds)} combinations, {verdicts.total()} steps: {dict(verdicts)}")
    print(f"seconds for one: median {seconds[len(seconds) // 2]:.1f}, longest {seconds[-1]:.1f}")


if __name__ == "__main__":
    if sys.argv[1:2] not in (["simulate"], ["derive"]):
        sys.exit(__doc__)
    chosen = random.Random(0).sample(ALL, int(sys.argv[2])) if sys.argv[2:] else ALL
    (simulate_all if sys.argv[1] == "simulate" else derive_all)(chosen)
