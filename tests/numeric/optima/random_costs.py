"""Random costs with jumps, kinks, narrow dips and constraints, in random units, judged by a dense grid.

Each cost is written twice, as text and for NumPy, so that the judge shares nothing with the optimiser.
For a long run: python tests/numeric/optima/random_costs.py COUNT [FIRST SEED]
"""

import json
import math
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from symrep import optimize

#: In the cost's own unit of time. The odd factors keep the points off the jumps.
GRID = np.concatenate([np.geomspace(1e-4, 1e4, 40_001) * 1.000137, np.arange(1, 200_000) * 1.0000731e-4])
ERF = np.vectorize(math.erf)


def _number(rng, lo, hi):
    return round(rng.uniform(lo, hi), 2)


def _base(rng):
    a, b, p = _number(rng, 1, 20), _number(rng, 0.2, 3), rng.choice([0.5, 1, 1.5, 2, 2.5])
    return rng.choice(
        [
            (f"{a}/X + {b}*X^{p}", lambda x, n: a / x + b * x**p),
            (f"({a} + {b}*X^2 + floor(X)^2)/X", lambda x, n: (a + b * x**2 + np.floor(x) ** 2) / x),
            (f"{a}*exp(-X) + {b}*X", lambda x, n: a * np.exp(-x) + b * x),
            (f"{a}/X + sqrt(X^2 - {b})", lambda x, n: a / x + np.sqrt(x**2 - b)),
            (
                f"(1 + {a}*(1 - exp(-X^2)))/Integral(exp(-t^2), (t, 0, X)) + X/10",
                lambda x, n: (1 - a * np.expm1(-(x**2))) / (ERF(x) * math.sqrt(math.pi) / 2) + x / 10,
            ),
        ]
    )


def _extra(rng):
    c, d, w = _number(rng, 0.1, 3), _number(rng, 0.3, 6), rng.choice([1, 100, 10_000])
    return rng.choice(
        [
            (f"{c}*floor(X/{d})", lambda x, n: c * np.floor(x / d)),
            (f"{c}*floor(X/{d})/X", lambda x, n: c * np.floor(x / d) / x),
            (f"{c}*floor(X^2/{d})", lambda x, n: c * np.floor(x**2 / d)),
            (f"{c}*(X/{d} - floor(X/{d}))", lambda x, n: c * (x / d - np.floor(x / d))),
            (f"-{c}*Min(floor(X/{d}), 2)", lambda x, n: -c * np.minimum(np.floor(x / d), 2)),
            (f"{c}*Abs(X - {d})", lambda x, n: c * abs(x - d)),
            (f"{c}*Max(X^2 - {d}, 0)", lambda x, n: c * np.maximum(x**2 - d, 0)),
            (f"-Min({c}, {d}*Abs(log(X)))", lambda x, n: -np.minimum(c, d * abs(np.log(x)))),
            (f"-{c}*exp(-{w}*(X - {d})^2)", lambda x, n: -c * np.exp(-w * (x - d) ** 2)),
        ]
    )


def _constraint(rng, with_n):
    q, d = _number(rng, 0.5, 0.95), _number(rng, 0.3, 6)
    choices = [
        (f"X/(X + {d}/10) >= {q}", lambda x, n: x / (x + d / 10) >= q),
        (f"exp(-X/(9*{d})) > {q}", lambda x, n: np.exp(-x / (9 * d)) > q),
        (f"X^2 < {d} or X >= {d} + 1", lambda x, n: (x**2 < d) | (x >= d + 1)),
        (f"Abs(X - {d}) >= {q}", lambda x, n: abs(x - d) >= q - 1e-14),  # two may leave one point
        (f"X - floor(X) <= {q}", lambda x, n: x - np.floor(x) <= q),
        (f"X != {d}", lambda x, n: x != d),
    ]
    return (f"X*N >= 3*{d}", lambda x, n: x * n >= 3 * d) if with_n else rng.choice(choices)


@dataclass
class Cost:
    """Time is in units of 10^`time`, and money of 10^`money`. N runs through `counts`."""

    terms: list
    constraints: list
    time: int
    money: int
    counts: range

    @staticmethod
    def drawn(seed):
        rng = random.Random(seed)
        with_n = rng.random() < 0.2
        terms = [_base(rng), *(_extra(rng) for _ in range(rng.randint(1, 3)))]
        terms += [("N/2 + X/N", lambda x, n: n / 2 + x / n)] * with_n
        constraints = [_constraint(rng, with_n and i == 0) for i in range(rng.randint(0, 2))]
        return Cost(terms, constraints, rng.randint(-9, 9), rng.randint(-9, 9), range(1, 5 if with_n else 2))

    def _text(self, text):
        return text.replace("X", f"(T/1e{self.time})")

    @property
    def formula(self):
        return self._text(f"1e{self.money}*({' + '.join(f'({text})' for text, _ in self.terms)})")

    def optimum(self, folder):
        assumed = json.dumps([self._text(text) for text, _ in self.constraints])
        path = Path(folder) / "cost.toml"
        path.write_text(
            f'title = "A cost"\nassume = {assumed}\n[symbols]\nT = "real > 0"\nN = "integer >= 1, <= 4"\n'
        )
        return optimize(self.formula, ["T", "N"] if len(self.counts) > 1 else "T", file=path, timeout=10)

    def least(self, x, counts):
        found = math.inf
        with np.errstate(all="ignore"):
            for n in counts:
                values = sum(term(x, n) for _, term in self.terms)
                for _, holds in self.constraints:
                    values = np.where(holds(x, n), values, np.nan)
                found = min(found, np.where(np.isnan(values), np.inf, values).min())
        return found


def judged(seed, folder):
    """One of "proved", "not proved" and "no point", or what is wrong."""
    cost = Cost.drawn(seed)
    best, grid = cost.optimum(folder), cost.least(GRID, cost.counts)
    if best.value.kind == "undefined":
        return "no point" if grid == math.inf else "WRONG: a point was missed"
    if not best.is_global:
        return "not proved"
    value = float(best.value) / 10.0**cost.money
    if grid < value - 1e-9 * (1 + abs(value)):
        return "WRONG: beaten"
    place = float(best.at["T"]) / 10.0**cost.time
    near = place * (1 + np.array([-1e-13, 0, 1e-13])) if place else np.array([1e-30])
    there = cost.least(near, [int(float(best.at.get("N", 1)))])
    return "proved" if abs(there - value) < 1e-5 * (1 + abs(value)) else "WRONG: not approached at its place"


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    tally = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(first, first + count):
            tally[verdict := judged(number, scratch)] += 1
            if verdict not in ("proved", "no point"):
                drawn = Cost.drawn(number)
                print(number, verdict, drawn.formula, [text for text, _ in drawn.constraints], flush=True)
    print(dict(tally))
