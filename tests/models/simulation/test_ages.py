"""The laws on a grid against closed forms."""

import math
from itertools import islice

import pytest

from symrep.formula.theory import Theory
from symrep.models.derivation.building import build_cycle
from symrep.models.parts.point import read_point
from symrep.models.parts.spec import Model
from symrep.models.simulation.ages import period_laws
from symrep.models.simulation.process import process_at


def laws(count, age, **parts):
    cycle = build_cycle(Model(policy="T", **parts), Theory())
    process = process_at(cycle.system, read_point(cycle.theory, {"T": str(age)}), cycle.N, cycle.T)
    return list(islice(period_laws(process, 320), count))


def erlang(stages, time):
    return 1 - math.exp(-time) * sum(time**k / math.factorial(k) for k in range(stages))


def two_rates(first, second, time):
    return 1 - (second * math.exp(-first * time) - first * math.exp(-second * time)) / (second - first)


def test_sums_of_gamma_times():
    found = laws(4, 5, working={"mean": 2, "distribution": "gamma", "shape": 2})
    assert [x.law for x in found] == pytest.approx([erlang(2 * n, 5) for n in (1, 2, 3, 4)], abs=1e-4)


def test_thinned_poisson_shocks_give_exponential_times():
    exponential = {"mean": 1, "distribution": "exponential"}
    working = {"process": "extreme-shock", "gap": exponential, "damage": exponential, "threshold": "log(3)"}
    found = laws(3, 6, working=working)
    assert [x.law for x in found] == pytest.approx([erlang(n, 2) for n in (1, 2, 3)], abs=1e-4)
    assert found[0].period_uptime == pytest.approx(3 * (1 - math.exp(-2)), abs=1e-4)


def test_states_mix_the_laws_and_repair_ratios_weight_the_mixture():
    states = {"probability": [0.5, 0.5], "working_ratio": [2, 0.5], "repair_ratio": [0.25, 1]}
    second = laws(2, 3, working={"mean": 1, "distribution": "exponential"}, failure_states=states)[1]
    fast, slow = two_rates(1, 2, 3), two_rates(1, 0.5, 3)
    assert second.law == pytest.approx((fast + slow) / 2, abs=1e-4)
    assert second.weighted_law == pytest.approx(0.8 * fast + 0.2 * slow, abs=1e-4)
