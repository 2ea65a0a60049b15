"""The best age and period beside the packages relife and reliability: correct digits, and time.

    pip install relife reliability mpmath
    python benchmarks/peers.py

The life is Weibull with scale 1000 and shape 2.5. The true values are roots that mpmath finds at 40 digits,
from the textbook's conditions. Each time is the best of five calls, after one that loads the package and, for
symrep, proves that the marginal cost increases. symrep's includes reading the model.
"""

import math
import time
import warnings

import mpmath as mp
import numpy as np
from reliability.Repairable_systems import optimal_replacement_time
from relife.lifetime_models import Weibull
from relife.policies import AgeReplacementPolicy, NonHomogeneousPoissonAgeReplacementPolicy
from relife.stochastic_processes import NonHomogeneousPoissonProcess

import symrep

mp.mp.dps = 40
warnings.simplefilter("ignore")
LIFE = {"distribution": "weibull", "scale": 1000, "shape": 2.5}


def true_age(rate):
    def alive(t):
        return mp.exp(-rate * t - (t / 1000) ** 2.5)

    def hazard(t):
        return mp.mpf(2.5) / 1000 * (t / 1000) ** 1.5

    def excess(age):
        failed = mp.quad(lambda t: hazard(t) * alive(t), [0, age])
        return hazard(age) * mp.quad(alive, [0, age]) - failed - mp.mpf(1) / 4

    return mp.findroot(excess, 500)


def ours(**model):
    return lambda: symrep.optimize(symrep.Model(**model)).at["T"].text


def by_relife(rate):
    return lambda: AgeReplacementPolicy(Weibull(2.5, 1e-3)).compute_optimal_ar(
        cf=5.0, cp=1.0, discounting_rate=rate
    )


def by_relife_minimal():
    policy = NonHomogeneousPoissonAgeReplacementPolicy(NonHomogeneousPoissonProcess(Weibull(2.5, 1e-3)))
    return policy.compute_optimal_ar(cr=1.0, cp=5.0)


def by_reliability(q):
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return lambda: optimal_replacement_time(1, 5, 1000, 2.5, q=q, **quiet).ORT


AGE = {"policy": "age", "working": LIFE, "replacement_cost": 1, "failure_cost": 4}
MINIMAL = {
    "policy": "T",
    "working": LIFE | {"process": "minimal-repair"},
    "replacement_cost": 5,
    "failure_cost": 1,
}
CASES = {
    "age": (true_age(0), ours(**AGE), by_relife(0.0), by_reliability(0)),
    "age, discounted at 0.001": (
        true_age(mp.mpf("0.001")),
        ours(**AGE, discount="0.001"),
        by_relife(0.001),
        None,
    ),
    "minimal repair": (
        1000 * (mp.mpf(10) / 3) ** mp.mpf("0.4"),
        ours(**MINIMAL),
        by_relife_minimal,
        by_reliability(1),
    ),
}


def measured(call, true):
    found, times = call(), []
    for _ in range(5):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    error = abs(mp.mpf(found if isinstance(found, str) else float(np.squeeze(found))) - true)
    return min(16, math.floor(mp.floor(mp.log10(true)) + 1 - mp.log10(2 * error))), min(times)


if __name__ == "__main__":
    for name, (true, *calls) in CASES.items():
        pairs = zip(("symrep", "relife", "reliability"), calls, strict=True)
        rows = {package: measured(call, true) for package, call in pairs if call}
        own, *others = (seconds for _, seconds in rows.values())
        cells = (
            f"{package} {digits} digits {1000 * seconds:.2f} ms"
            for package, (digits, seconds) in rows.items()
        )
        print(f"{name}: {', '.join(cells)}; {own / min(others):.1f} times the faster peer")
