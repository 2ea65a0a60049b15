"""The certified evaluator beside SymPy, a hand-written python-flint loop, and direct mpmath.

    python benchmarks/numeric.py

Times are processor times, the best of a few runs. Each baseline's values are compared with symrep's.
"""

import math
import platform
import random
import resource
import subprocess
import sys
import time
from fractions import Fraction

import flint
import mpmath

from symrep.formula.theory import Theory
from symrep.numeric.evaluation.certified import Evaluator, bits_for
from symrep.numeric.evaluation.grids import on_grid

#: Zhang and Wang, "An extended replacement policy for a deteriorating system with multi-failure modes".
NESTED = {
    "X(N)": "Sum(38/A^(j-1), (j, 1, N))",
    "Y(N)": "Sum(20/B^(j-1), (j, 1, N-1))",
    "V(N)": "15*Y(N) - 100*X(N)",
    "C(N)": "(V(N)*p^N + Sum(V(l)*p^(l-1)*(1 - p), (l, 1, N)) + 4500 + 5*8)"
    "/((X(N) + Y(N))*p^N + Sum((X(l) + Y(l))*p^(l-1)*(1 - p), (l, 1, N)) + 8)",
    "A": "1/(0.49/1.08 + 0.49/1.05)",
    "B": "1/(0.49/0.96 + 0.49/0.94)",
    "p": "0.98",
}
#: Govindaraju, Rizwan and Thangaraj's (T, N) cost at p = 0.5, with the law of the working times corrected.
BIVARIATE = {
    "U(T, N)": "uptime_geometric_exponential(N, T, 1.048, 400)",
    "D(T, N)": "Sum((12/0.897^(n-1) + 0.5)*cdf_geometric_exponential(n, T, 1.048, 400), (n, 1, N-1))",
    "C(T, N)": "(8*D(T, N) + 50036 - 600*U(T, N))/(U(T, N) + D(T, N) + 12)",
}
SYMBOLS = {"N": "integer >= 1", "T": "real > 0"}


def timed(work, runs=3):
    best = math.inf
    for _ in range(runs):
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def table(define, formula, digits, **axes):
    """From text to rounded digits: reading and compiling are part of the time."""
    theory = Theory().declare(SYMBOLS, define=define)
    grid = {theory.formula(name): points for name, points in axes.items()}
    return on_grid(Evaluator(theory.formula(formula), theory), grid, digits)


def nested(count):
    return table(NESTED, "C(N)", 50, N=range(1, count + 1))


def agree(values, others, digits):
    with mpmath.workdps(digits + 10):
        pairs = ((mpmath.mpf(x.text), mpmath.mpf(y)) for x, y in zip(values, others, strict=True))
        return all(abs(x - y) <= abs(x) * mpmath.mpf(10) ** (1 - digits) for x, y in pairs)


def report(name, ours, theirs, figure, holds):
    print(
        f"{name}\n  symrep {ours:.4f} s, baseline {theirs:.4f} s: {figure}: {'holds' if holds else 'MISSED'}"
    )
    return holds


def against_sympy():
    import sympy

    from symrep.formula.symbolic import to_sympy

    theory = Theory().declare(SYMBOLS, define=NESTED)
    cost = to_sympy(theory.expand(theory.formula("C(N)")), theory)

    def baseline():
        function = sympy.lambdify(list(cost.free_symbols), cost, "mpmath")
        with mpmath.workdps(50):
            return [function(n) for n in range(1, 101)]

    (ours, values), (theirs, expected) = timed(lambda: nested(100)), timed(baseline, 1)
    assert agree(values, expected, 45)
    name = "Nested cost, N = 1..100, 50 digits, against sympy.lambdify to mpmath"
    return report(name, ours, theirs, f"{theirs / ours:.0f} times faster (target 100)", theirs >= 100 * ours)


def by_hand(count):
    """The same recurrences at the same precision, each value turned into its 50 digits."""
    with flint.ctx.workprec(bits_for(50)):
        p = flint.arb(49) / 50
        shorter = flint.arb(49) / 108 + flint.arb(49) / 105
        longer = flint.arb(49) / 96 + flint.arb(49) / 94
        x, y, reach, q = flint.arb(38), flint.arb(20), flint.arb(1), 1 - p
        repair, reward, fixed, replacement = map(flint.arb, (15, 100, 4540, 8))
        work = down = cost = length = flint.arb(0)
        values = []
        for _ in range(count):
            work += x
            v, w, stop = repair * down - reward * work, work + down, reach * q
            cost, length, reach = cost + v * stop, length + w * stop, reach * p
            values.append(
                ((v * reach + cost + fixed) / (w * reach + length + replacement)).str(50, radius=False)
            )
            down += y
            x, y = x * shorter, y * longer
        return values


def peak_megabytes():
    """Of a fresh process that computes the long table and keeps it."""
    run = subprocess.run([sys.executable, __file__, "--peak"], capture_output=True, text=True, check=True)
    return float(run.stdout)


def against_flint(peak):
    (ours, values), (theirs, expected) = timed(lambda: nested(100_000), 5), timed(lambda: by_hand(100_000), 5)
    assert agree(values[::97], expected[::97], 49)
    growth = ours / timed(lambda: nested(10_000), 5)[0]
    figure = f"{ours / theirs:.2f} times the loop (target 3); {growth:.1f} times N = 1..10,000; {peak:.0f} MB"
    name = "Nested cost, N = 1..100,000, 50 digits, against a hand-written python-flint loop"
    return report(name, ours, theirs, figure, ours <= 3 * theirs and growth < 15 and peak < 300)


def direct(time, count):
    """The closed forms at mpmath's current precision. Each weight is carried from one n to the next."""
    rates = [mpmath.mpf("1.048") ** k / 400 for k in range(count)]
    survivals = [mpmath.exp(-rate * time) for rate in rates]
    weights, down, b = [], 0, mpmath.mpf("0.897")
    for n, new in enumerate(rates):
        weights = [weight * new / (new - rate) for weight, rate in zip(weights, rates, strict=False)]
        weights.append(mpmath.fprod(rate / (rate - new) for rate in rates[:n]))
        if n + 1 < count:
            down += (12 / b**n + 0.5) * (1 - mpmath.fdot(weights, survivals))
    up = mpmath.fsum(w * (1 - s) / rate for w, s, rate in zip(weights, survivals, rates, strict=True))
    return (8 * down + 50036 - 600 * up) / (up + down + 12)


def against_mpmath():
    ours, values = timed(lambda: table(BIVARIATE, "C(T, N)", 15, T=range(1, 401), N=range(1, 51)))
    sample = random.Random(1).sample(range(len(values)), 200)

    def baseline(digits, places):
        with mpmath.workdps(digits):
            return [direct(i // 50 + 1, i % 50 + 1) for i in places]

    hardest = [49, 99, 399 * 50 + 49, *sample[:20]]
    needed = next(
        d for d in range(15, 300, 5) if agree([values[i] for i in hardest], baseline(d, hardest), 15)
    )
    some, expected = timed(lambda: baseline(needed, sample))
    assert agree([values[i] for i in sample], expected, 15)
    theirs = some * Fraction(len(values), len(sample))
    name = f"C(T, N) on 400 by 50, 15 digits, against mpmath at the {needed} digits that it needs"
    return report(name, ours, theirs, f"{theirs / ours:.0f} times faster (target 20)", theirs >= 20 * ours)


if __name__ == "__main__":
    if sys.argv[1:] == ["--peak"]:
        nested(100_000)
        print(
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            / (2**20 if sys.platform == "darwin" else 2**10)
        )
        sys.exit()
    print(
        f"Python {platform.python_version()}, python-flint {flint.__version__}, mpmath {mpmath.__version__}"
    )
    peak = peak_megabytes()
    sys.exit(0 if all([against_sympy(), against_flint(peak), against_mpmath()]) else 1)
