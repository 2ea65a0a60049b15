"""The law of a total of exponential times with different rates, certified.

With rates r_k, P(S_n > T) is the sum over i of exp(-r_i T) times the product of r_j/(r_j - r_i) over the
other j. The terms cancel badly, so the working precision is raised until the result is accurate. By lack of
memory, E min(S_n, T) is the sum of P(S_k <= T)/r_k over k <= n.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import accumulate, product
from math import prod
from operator import mul

from flint import arb, ctx, fmpq

from symrep.numeric.balls.arithmetic import ZERO, Number, ball, between, gamma_law
from symrep.numeric.balls.errors import OutOfReach
from symrep.numeric.laws.process import Process, speed

_KEPT_ROWS = 128
_MOST_BITS = 1 << 19


class _Weights:
    """The rates, with the first as unit, and the products above, at one precision."""

    def __init__(self, kind: str, a: fmpq) -> None:
        self.kind, self.a = kind, a
        self.rates: list[arb] = []
        self.rows: dict[int, list[arb]] = {0: []}

    def first_rates(self, n: int) -> list[arb]:
        self.rates += (ball(speed(self.kind, self.a, k)) for k in range(len(self.rates) + 1, n + 1))
        return self.rates[:n]

    def row(self, n: int) -> list[arb]:
        if n not in self.rows:
            start = max(k for k in self.rows if k < n)
            row = self.rows[start] if start <= _KEPT_ROWS else self.rows.pop(start)
            rates = self.first_rates(n)
            for k in range(start, n):
                new = rates[k]
                gaps = [new - rate for rate in rates[:k]]
                row = [weight * new / gap for weight, gap in zip(row, gaps, strict=True)]
                row.append((-1) ** k * prod(rates[:k], start=arb(1)) / prod(gaps, start=arb(1)))
                if k < _KEPT_ROWS or k + 1 == n:
                    self.rows[k + 1] = row
        return self.rows[n]


@lru_cache(maxsize=16)
def _weights(kind: str, a: fmpq, bits: int) -> _Weights:
    return _Weights(kind, a)


class _Law:
    """P(S_n <= x) for one process and one x, in units of the first mean, to `bits` bits."""

    def __init__(self, kind: str, a: fmpq, x: fmpq, bits: int) -> None:
        self.kind, self.a, self.x, self.bits = kind, a, x, bits
        self.working = 256 * (bits // 256 + 1)
        self.survivals: list[arb] = []
        self.known: dict[int, arb] = {}
        self.gap = abs(a - (1 if kind == "geometric" else 0))

    def cdf(self, n: int) -> arb:
        if n not in self.known:
            self.known[n] = self._mixture(n) if 64 * n * n * self.gap < 1 else self._closed_form(n)
        return self.known[n]

    def _mixture(self, n: int) -> arb:
        """For close rates. A time with rate r_i is a geometric number of times with the greatest rate r, so
        the total is a mixture of Erlang laws, with weights prod(1 - q_i) h_k(q), where q_i = 1 - r_i/r."""
        rates = _weights(self.kind, self.a, self.bits).first_rates(n)
        greatest = rates[0].max(rates[-1])
        misses = [1 - rate / greatest for rate in rates]
        spread = n * n * self.gap  # about the sum of the q_i, by which each weight is smaller than the last
        count = self.bits // int(spread.q.bit_length() - spread.p.bit_length() - 1) + 1 if spread else 0
        weights = [prod((1 - q for q in misses), start=arb(1)), *[arb(0)] * count]
        for q, k in product(misses, range(count)):
            weights[k + 1] += q * weights[k]
        erlangs = [gamma_law(arb(n + k), self.x * greatest) for k in range(count + 1)]
        left_out = between(ZERO, (1 - sum(weights, arb(0))) * erlangs[-1])
        value: arb = sum(map(mul, weights, erlangs), left_out)
        return value

    def _closed_form(self, n: int) -> arb:
        while self.working * n <= 64 * _MOST_BITS and self.working <= _MOST_BITS:
            with ctx.workprec(self.working):
                weights = _weights(self.kind, self.a, self.working)
                if len(self.survivals) < n:
                    later = weights.first_rates(n)[len(self.survivals) :]
                    self.survivals += ((-self.x * rate).exp() for rate in later)
                value = 1 - sum(map(mul, weights.row(n), self.survivals), arb(0))
            if value.rel_accuracy_bits() >= self.bits:
                return +value
            self.working, self.survivals = 2 * self.working, []
        raise OutOfReach("the law of so many times with such close rates needs too much precision")


_law = lru_cache(maxsize=64)(_Law)


def _ends(x: Number) -> list[fmpq]:
    return [x] if type(x) is fmpq else [end.fmpq() for end in (x.lower(), x.upper())]


def law(process: Process, uptime: bool, counts: list[int], time: Number) -> list[Number]:
    """The cdf or the uptime for each of `counts`. The cdf rises with `a` and with `time / mean`."""
    kind, a, mean, corners = process.kind, process.a, process.mean, []
    ratios, times = _ends(a), _ends(time / mean)
    for ratio, x in dict.fromkeys([(ratios[0], times[0]), (ratios[-1], times[-1])]):
        found = _law(kind, ratio, x, ctx.prec)
        wanted = range(1, max(counts) + 1) if uptime else counts
        if max(counts) <= _KEPT_ROWS:
            found.cdf(max(counts))  # it needs the most precision, which then serves the others
        corners.append([found.cdf(n) for n in wanted])
    cdfs = corners[0] if len(corners) == 1 else list(map(between, *corners))
    if not uptime:
        return cdfs
    totals = list(accumulate(map(mul, cdfs, _means(kind, a, ball(mean), len(cdfs)))))
    return [totals[n - 1] for n in counts]


def _means(kind: str, a: Number, first: arb, n: int) -> list[arb]:
    if kind == "geometric":
        return list(accumulate([1 / ball(a)] * (n - 1), mul, initial=first))
    return [first / speed(kind, a, k) for k in range(1, n + 1)]
