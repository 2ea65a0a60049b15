"""A link as a problem for the kernel. Names are positive unless a bound says otherwise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Set
from fractions import Fraction
from itertools import permutations
from random import Random

import numpy as np

from symrep.documents.judging.samples import Samples
from symrep.documents.judging.worlds import World
from symrep.documents.reading.quantities import shown
from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import Expr, Node, Prop, Sym
from symrep.kernel.evaluate import interpreted

_POSITIVE = ((">", t.ZERO),)


def problem(world: World, relation: str = "=", within: Fraction | None = None) -> Problem:
    """That the sides are so related, or differ by no more than `within`."""
    left, right = world.sides
    claim: Prop = t.Compare(relation, left, right)
    if within is not None:
        claim = t.Compare("<=", t.Call("Abs", (t.Add((left, -right)),)), t.number(within))
    sums = (x for x in t.walk(claim) if isinstance(x, t.Sum | t.Product) and x.hi is not t.OO)
    ranges = (
        t.Compare("<=", x.lo, x.hi if x.lo is t.ZERO else x.hi + 1)
        for x in sums
        if len(free := x.lo.free | x.hi.free) > 1 and free <= claim.free
    )
    whole = t.And(
        (
            claim,
            *(x for x in world.assumptions if t.MINUS_OO not in x.children),
            *dict.fromkeys(ranges),
            *_convergence(world),
        )
    )
    whole = t.substitute(whole, {Sym(x): Sym(x, True) for x in world.samples.integers})
    whole = t.substitute(whole, _constants(whole, world.samples.integers))
    signed = {
        y.name
        for x in t.walk(whole)
        if isinstance(x, t.Call) and x.name == "Abs" and within is None
        for y in x.free
    }
    signed |= {name for name, (lo, _) in world.space.ranges.items() if lo < 0}
    named = (*sorted(whole.free, key=str), *(x.var for x in t.walk(whole) if isinstance(x, t.Diff | t.Limit)))
    symbols = {}
    for symbol in reversed(named):
        bounds = ((">=", t.ONE),) if symbol.integer else _POSITIVE
        symbols[symbol.name] = Domain(symbol.integer, () if symbol.name in signed else bounds)
    functions = {}
    for name in sorted(whole.applied):
        calls = [x.args for x in t.walk(whole) if isinstance(x, t.Apply) and x.name == name]
        kinds = [all(map(is_integer, args)) for args in zip(*calls, strict=False)]
        params = tuple(
            Sym(f"{'m' if kind else 'u'}{'_' * 2}{place}", kind) for place, kind in enumerate(kinds, 1)
        )
        symbols |= {x.name: Domain(x.integer) for x in params}
        functions[name] = Function(params, Domain(False, _POSITIVE))
    return Problem(Theory(dict(sorted(symbols.items())), functions), whole.parts[1:], whole.parts[0])


def _constants(claim: Node, integers: Set[str]) -> dict[Expr, Expr]:
    """A function that is taken at one place only, or only at numbers, gives one symbol for each."""
    calls = [x for x in t.walk(claim) if isinstance(x, t.Apply)]
    bound = {x.var for x in t.walk(claim) if isinstance(x, t.Binder)}
    uses = Counter(x.name for x in calls)
    kept = {
        x.name
        for x in calls
        if not bound.isdisjoint(x.free)
        or (uses[x.name] > 1 and not all(isinstance(y, t.Num) and y.text.isdigit() for y in x.args))
    }
    return {x: Sym(shown(x), x.name in integers) for x in calls if x.name not in kept}


def _convergence(world: World) -> Iterator[Prop]:
    """A bound such as rho < 1, if the samples at which a series has a value are those that meet it."""
    free = world.sides[0].free | world.sides[1].free
    for series in (
        x for x in t.walk(*world.sides) if isinstance(x, t.Sum) and x.hi is t.OO and x.free <= free
    ):
        has_value = ~np.isnan(world.of(series))
        reals = sorted((x for x in series.free if x.name not in world.samples.integers), key=str)[:6]
        for pair in (*((x, t.ONE) for x in reals), *permutations(reals, 2)) if has_value.any() else ():
            meets = world.samples.of(bound := t.Compare("<", *pair))
            if not meets.all() and meets[has_value].all() and has_value[meets].mean() > 0.6:
                yield bound
                break


def instances(own: Problem) -> Iterator[tuple[Problem, tuple[tuple[Expr, Expr], ...]]]:
    """The problem at simple points where it seems false. Unknown functions are exponentials there."""
    functions: dict[Expr, Expr] = {
        t.Apply(name, x.params): t.Call("exp", (-t.total(x.params),))
        for name, x in own.theory.functions.items()
    }
    whole = interpreted(t.And((own.statement, *own.assumptions)), functions)
    symbols, random = sorted(whole.free, key=str), Random(0)
    for reals in [(1,)] * 10 + [(2,)] * 6 + [(1, 2)] * 10 + [(1, 2, 3, Fraction(1, 2))] * 24:
        point: dict[Expr, Expr] = {
            x: t.number(random.choice((1, 2, 3, 4) if x.integer else reals)) for x in symbols
        }
        claim, *assumed = t.substitute(whole, point).parts
        left, right = (Samples().of(x)[0] for x in claim.children)
        if abs(left - right) > 1e-4 * (abs(left) + abs(right)) and all(Samples().of(x)[0] for x in assumed):
            bound = {
                x.var.name: Domain(x.var.integer) for x in t.walk(claim) if isinstance(x, t.Diff | t.Limit)
            }
            yield Problem(Theory(bound), tuple(assumed), claim), (*point.items(), *functions.items())
