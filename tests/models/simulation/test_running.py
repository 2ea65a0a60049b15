"""The simulator against values worked out by hand, and against the derived cost."""

import math
import random
import tracemalloc
from statistics import mean, pstdev

import pytest
import sympy as sp

from benchmarks.combinations import ALL, LET, model
from symrep.api.simulation import simulate
from symrep.formula.errors import InputError


def exponential(mean, **more):
    return {"mean": mean, "distribution": "exponential", **more}


def fixed(mean, **more):
    return {"mean": mean, "distribution": "constant", **more}


COSTS = {"reward": 5, "repair_cost": 3, "replacement_cost": 40, "replacement_rate": 2}
PLAIN = {"working": exponential(10), "repair": exponential(2), "replacement": exponential(1), **COSTS}
CLOCKWORK = {
    "working": fixed(8, process="geometric", ratio=2),
    "repair": fixed(1, process="arithmetic", step=2),
    "replacement": fixed(3),
    **COSTS,
}


def rate(work, repair, pause):
    return (3 * repair - 5 * work + 40 + 2 * pause) / (work + repair + pause)


@pytest.mark.parametrize(
    ("policy", "values", "work", "repair"),
    [
        ("N", {"N": 1}, 8, 0),
        ("N", {"N": 3}, 8 + 4 + 2, 1 + 3),
        ("(T, N)", {"N": 3, "T": 11}, 11, 1),
        ("(T, N)", {"N": 2, "T": 13}, 8 + 4, 1),
        ("(T, N)", {"N": 9, "T": 5}, 5, 0),
    ],
)
def test_a_system_without_chance(policy, values, work, repair):
    run = simulate(CLOCKWORK, values, policy=policy, cycles=100)
    assert run.estimate == pytest.approx(rate(work, repair, 3))
    assert run.derived.value == pytest.approx(rate(work, repair, 3), rel=1e-4)
    assert run.derived.agrees


def test_poisson_failures_up_to_an_age():
    run = simulate(PLAIN, {"T": 35}, policy="T", cycles=50_000)
    assert run.interval[0] < rate(35, 2 * 3.5, 1) < run.interval[1]
    assert run.derived.value == pytest.approx(rate(35, 2 * 3.5, 1), rel=1e-4)


def test_catastrophic_failures_thin_the_poisson_process():
    work = (1 - math.exp(-0.02 * 35)) / 0.02
    run = simulate({**PLAIN, "catastrophic": 0.2}, {"T": 35}, policy="T", cycles=50_000)
    assert run.interval[0] < rate(work, 2 * 0.08 * work, 1) < run.interval[1]
    assert run.derived.value == pytest.approx(rate(work, 2 * 0.08 * work, 1), rel=1e-4)


def test_a_state_that_shortens_work_and_lengthens_repair_ties_the_two():
    """Only after the severe failure does a second one come by age 14, and its repair is then the longer."""
    states = {"probability": [0.5, 0.5], "working_ratio": [1, 4], "repair_ratio": [1, 0.25]}
    system = {**CLOCKWORK, "working": fixed(10), "repair": fixed(1), "failure_states": states}
    run = simulate(system, {"T": 14, "N": 3}, policy="(T, N)", cycles=50_000)
    work = 14 - 0.25 * (14 - 10 - 2.5 - 0.625)
    expected = rate(work, 2.5 + 0.5 * 4 * 2.5, 3)
    assert run.interval[0] < expected < run.interval[1]
    assert run.derived.value == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("combination", random.Random(2).sample(ALL, 30), ids="/".join)
def test_the_derived_cost_agrees_with_the_process(combination):
    run = simulate(model(*combination), let=LET, cycles=30_000, seed=1, confidence=0.9999)
    assert run.derived.agrees, str(run)
    assert run.standard_error < 0.05


LAWS = {
    "exponential": {},
    "gamma": {"shape": 2.5},
    "weibull": {"shape": 1.7},
    "lognormal": {"shape": 0.5},
    "uniform": {},
    "constant": {},
}


@pytest.mark.parametrize("other", ["exponential", "constant", "uniform"])
@pytest.mark.parametrize("family", list(LAWS)[:-1])
def test_shocks_of_every_law(family, other):
    law, threshold = {"mean": 3, "distribution": family, **LAWS[family]}, {"mean": 2, "distribution": other}
    delta = {"process": "delta-shock", "gap": law, "threshold": threshold}
    extreme = {"process": "extreme-shock", "gap": fixed(2), "damage": law, "threshold": threshold}
    for working in (delta, extreme):
        run = simulate({**PLAIN, "working": working}, {"N": 2}, cycles=20_000, confidence=0.9999)
        assert run.derived.agrees, str(run)


def test_the_interval_has_its_stated_width():
    runs = [simulate(PLAIN, {"N": 3}, cycles=2000, seed=seed) for seed in range(150)]
    deviations = [(run.estimate - rate(30, 4, 1)) / run.standard_error for run in runs]
    assert abs(mean(deviations)) < 0.3
    assert 0.8 < pstdev(deviations) < 1.2


def test_the_seed_fixes_the_run():
    first, again, other = (simulate(PLAIN, {"N": 3}, cycles=500, seed=seed).estimate for seed in (4, 4, 5))
    assert first == again != other


def test_memory_does_not_grow_with_the_cycles():
    def peak(cycles):
        tracemalloc.start()
        simulate(PLAIN, {"N": 2}, cycles=cycles)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(2_000_000) < 1.5 * peak(100_000)


def test_sympy_symbols_and_functions():
    n, scale = sp.Symbol("n", integer=True, positive=True), sp.Symbol("lambda", positive=True)
    wear = sp.Function("L", positive=True)
    system = {**PLAIN, "working": exponential(scale * wear(n), process="sequence")}
    run = simulate(system, {scale: 6, wear(n): 1 / n, "N": 3}, cycles=1000)
    assert run.derived.value == pytest.approx(rate(6 + 3 + 2, 4, 1))


def test_a_symbolic_number_of_states_takes_lists_or_formulas():
    states = {"count": "k", "probability": "p(i)", "ratio": "a(i)"}
    let = {"k, i": "integer >= 1", "p(i), a(i)": "real > 0"}
    values = {"N": 2, "k": 3, "p": ["1/2", 0.25, 0.25], "a(j)": "2^(j-1)"}
    run = simulate({**PLAIN, "working_states": states}, values, let=let, cycles=1000)
    assert run.derived.value == pytest.approx(rate(10 + 10 * (1 / 2 + 1 / 8 + 1 / 16), 2, 1))
    with pytest.raises(InputError, match=r"p\(4\) has no value"):
        simulate({**PLAIN, "working_states": states}, values | {"k": 4}, let=let)


SHRINKING = exponential(10, process="geometric", ratio=1.1)
HARMLESS = {"process": "extreme-shock", "gap": fixed(1), "damage": exponential(1), "threshold": 30}


@pytest.mark.parametrize(
    ("changes", "values", "message"),
    [
        ({"repair": {"mean": 2}}, {"N": 2}, "repair: a simulation needs its 'distribution'"),
        ({"reward": "r"}, {}, "no value is given for N, r;"),
        ({}, {"N": 2.5}, "N must be a whole number"),
        ({}, {"N": 2, "rr": 1}, "'rr' is not a declared symbol.*did you mean 'r'"),
        ({"policy": "T"}, {"T": 0}, "T must be above 0"),
        ({"failure_states": {"probability": [0.5, 0.4]}}, {"N": 2}, "must sum to 1, but 0.5 . 0.4 is 0.9$"),
        (
            {"failure_states": {"probability": [0.5, 0.5]}, "catastrophic": 0.1},
            {"N": 2},
            "catastrophic.*is 1.1",
        ),
        ({"working_states": {"probability": [1.5, -0.5]}}, {"N": 2}, "probability: each must be at least 0"),
        ({"negligible": {"probability": "r"}}, {"N": 2, "r": 2}, "must be at most 1, but r is 2"),
        ({"working": exponential(10, process="arithmetic", step=-4)}, {"N": 5}, "is -2 at n = 4"),
        ({"working": SHRINKING, "policy": "T"}, {"T": 5}, "expected length is infinite"),
        ({"working": SHRINKING, "repair": SHRINKING, "policy": "T"}, {"T": 5}, "infinitely many failures"),
        ({"working": HARMLESS}, {"N": 1}, "fewer than one shock in"),
    ],
)
def test_what_cannot_be_simulated_is_named(changes, values, message):
    with pytest.raises(InputError, match=message):
        simulate({**PLAIN, **changes}, values, let="r: real > 0", cycles=100)


def test_broken_assumptions_are_reported_and_do_not_stop_the_run():
    run = simulate({**PLAIN, "reward": "r"}, {"N": 2, "r": -1}, let="r: real > 0", cycles=100)
    assert run.broken == ("r > 0",)
