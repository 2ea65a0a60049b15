"""Floating-point values of the atoms at which the known facts hold.

Where a polynomial is negative at such a probe, no combination of the facts can show it nonnegative, so the
search for one is skipped. Probes save time and never support a verdict.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from random import Random

from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.ratio import Ratio

Probe = dict[int, float]
_TRIES, _REPAIRS, _TOLERANCE, _LARGEST = 16, 12, 1e-7, 1e12


def probes(
    facts: Sequence[tuple[Ratio, int]], variables: frozenset[int], sign: Callable[[int], int]
) -> list[Probe]:
    """Some probes for polynomials that are >= 0, or 0 if their mask is `NIL`."""
    random, found = Random(0), []
    indices = sorted(variables.union(*(poly.variables for poly, _ in facts)))

    def drawn(index: int, spread: float) -> float:
        ways = [way for way, mask in ((1, POSITIVE), (-1, NEGATIVE)) if sign(index) & mask] or [0]
        return float(random.choice(ways) * 10 ** random.uniform(-spread, spread))

    for attempt in range(_TRIES):
        spread = 0.5 + attempt % 4 / 2
        probe = {index: drawn(index, spread) for index in indices}
        for _ in range(_REPAIRS):
            broken = [(poly, mask) for poly, mask in facts if _breaks(poly, mask, probe)]
            if not broken:
                found.append(probe)
                break
            for poly, mask in broken:
                index = random.choice(sorted(poly.variables))
                at_zero, at_one = (_value(poly, {**probe, index: x})[0] for x in (0.0, 1.0))
                root = at_zero / (at_zero - at_one) if at_zero != at_one else 0.0
                if mask != NIL:
                    root *= 10 ** (
                        (1 if (at_one > at_zero) == (root > 0) else -1) * random.uniform(0, spread / 2)
                    )
                fits = 0 < abs(root) < _LARGEST and sign(index) & (POSITIVE if root > 0 else NEGATIVE)
                probe[index] = root if fits else drawn(index, spread)
    return found


def negative_at_one_of(points: Sequence[Probe], value: Ratio) -> bool:
    poly = value if value.den.is_one() else value.above * value.below
    return any(poly.variables <= probe.keys() and _value(poly, probe)[1] < -_TOLERANCE for probe in points)


def _breaks(poly: Ratio, mask: int, probe: Probe) -> bool:
    relative = _value(poly, probe)[1]
    return not (abs(relative) < _TOLERANCE**2 * 10 if mask == NIL else relative >= 0)


def _value(poly: Ratio, probe: Probe) -> tuple[float, float]:
    """The value, and the same relative to the size of the terms."""
    try:
        terms = [
            weight.numerator / weight.denominator * prod(probe[i] ** n for i, n in m)
            for m, weight in poly.terms
        ]
    except OverflowError:
        return float("nan"), float("nan")
    return sum(terms), sum(terms) / (sum(map(abs, terms)) or 1)
