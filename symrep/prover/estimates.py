"""Values at a sample with integrals estimated in floating point. They steer the search, and decide nothing.

numeric/ has certified quadrature, but a sample needs only a few digits, at every goal of the search.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from flint import arb

from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym
from symrep.kernel.derivative import NoDerivative, carried_out
from symrep.kernel.evaluate import Evaluation, Unknown, Value, interpreted

_STEPS = 10
_DOUBT, _ROUNDING = 10, 1e-10

Floating = Callable[[dict[Sym, float]], float]
Rule = list[tuple[float, float]]  # nodes between 0 and 1, with their weights


class Estimate(Evaluation):
    def _computed(self, node: Expr) -> Value:
        if not isinstance(node, t.Integral):
            return super()._computed(node)
        try:
            node = interpreted(node, self.point)
            coarse, fine = (self._floating(node, frozenset(), nodes)({}) for nodes in _rules())
        except (ArithmeticError, ValueError, NoDerivative):
            raise Unknown from None
        if not (error := _DOUBT * abs(fine - coarse)) <= abs(fine) / 100 < math.inf:
            raise Unknown
        return arb(fine, error + _ROUNDING * (1 + abs(fine)))

    def _floating(self, node: Expr, bound: frozenset[Sym], nodes: Rule) -> Floating:
        if bound.isdisjoint(node.free) and not isinstance(node, t.Integral):
            value = float(arb(self.value(node)))
            return lambda _: value
        if isinstance(node, t.Diff):
            return self._floating(carried_out(node), bound, nodes)
        inner = [bound | node.var.free] if isinstance(node, t.Integral) else []
        scopes = (*inner, *[bound] * len(node.children))
        parts = [
            self._floating(x, y, nodes)
            for x, y in zip(node.children, scopes, strict=False)
            if isinstance(x, Expr)
        ]
        match node:
            case Sym():
                return lambda at: at[node]
            case t.Add():
                return lambda at: sum([part(at) for part in parts])
            case t.Mul():
                return lambda at: math.prod([part(at) for part in parts])
            case t.Neg():
                return lambda at: -parts[0](at)
            case t.Div():
                return lambda at: parts[0](at) / parts[1](at)
            case t.Pow():
                return lambda at: math.pow(parts[0](at), parts[1](at))
            case t.Call("exp" | "log" | "sqrt" as name):
                function: Callable[[float], float] = getattr(math, name)
                return lambda at: function(parts[0](at))
            case t.Integral():
                return _by_rule(node.var, *parts, nodes=nodes)
        raise Unknown


def _by_rule(var: Sym, *parts: Floating, nodes: Rule) -> Floating:
    body, lo, hi = parts

    def integral(at: dict[Sym, float]) -> float:
        start, length = lo(at), hi(at) - lo(at)
        return length * sum([weight * body({**at, var: start + length * x}) for x, weight in nodes])

    return integral


@cache
def _rules() -> tuple[Rule, Rule]:
    """Clenshaw and Curtis's rule, which sees a peak at an end, and Gauss's. Their gap is the error."""
    coarse = []
    for k in range(_STEPS + 1):
        angle, orders = math.pi * k / _STEPS, range(2, _STEPS + 1, 2)
        weight = 1 - sum((2 - (n == _STEPS)) * math.cos(n * angle) / (n * n - 1) for n in orders)
        coarse.append(((1 - math.cos(angle)) / 2, weight / _STEPS / (1 if 0 < k < _STEPS else 2)))
    pairs = (arb.legendre_p_root(_STEPS + 2, k, weight=True) for k in range(_STEPS + 2))
    return coarse, [((1 + float(x)) / 2, float(weight) / 2) for x, weight in pairs]
