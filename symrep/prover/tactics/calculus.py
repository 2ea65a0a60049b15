"""Comparisons in a real variable: by the sign of a derivative, by logarithms, and by squares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import MASKS, NIL, flipped
from symrep.kernel.logic import MIRRORED
from symrep.kernel.proof import Step
from symrep.kernel.ratio import Ratio
from symrep.prover.search import OPS, PLAIN, Stuck, Tactic, Work, by_name, contains, gap, outermost
from symrep.prover.tactics.comparison import Comparison
from symrep.prover.tactics.integers import both_ways, matched, on_each_side

_SLOPE, _METHOD = "slope", "the sign of a derivative"
_MOST_DERIVATIVES, _MOST_PLANS, _MOST_SCALES, _EFFORT = 3, 6, 9, 12_000


def by_logarithms(work: Work) -> Step:
    """Compare positive sides through their logarithms, if a symbol is in both a base and its exponent."""
    claim = work.comparison
    if claim.op == "!=" or not any(x.children[0].free & x.children[1].free for x in outermost(claim, t.Pow)):
        raise Stuck
    if t.ZERO in claim.children or any(isinstance(x, t.Call) and x.name == "log" for x in claim.children):
        raise Stuck
    work.step(f"by-logarithms {claim.op}", claim.lhs, claim.rhs)
    return work.by("obvious")


def of_a_logarithm(work: Work) -> Step:
    match work.comparison:
        case t.Compare(op, t.Call("log", (arg,)), t.ZERO) if op != "=":
            work.step(f"log-and-zero {op}", arg)
            return work.by("obvious")
    raise Stuck


def by_squares(work: Work) -> Iterator[Tactic]:
    """Compare a square root with something that is not negative through their squares."""
    form = linear(gap(work.comparison))
    for root, weight in form.terms.items() if work.comparison.op != "!=" else ():
        other = linear(root).plus(form, -1 / weight).written()
        if isinstance(root, t.Call) and root.name == "sqrt" and other is not t.ZERO:
            yield partial(_squared, root=root, other=other, weight=weight)


def _squared(work: Work, root: t.Call, other: Expr, weight: Fraction) -> Step:
    op = work.comparison.op
    work.have(t.Compare(">", root + other, t.ZERO), 0)
    work.have(t.Compare(op if weight > 0 else MIRRORED[op], root.args[0], other**2))
    work.rewrite((root.args[0] - other**2) / (root + other) * weight)
    return work.by("obvious")


@dataclass(frozen=True)
class _Slope:
    """The plan to show that function(var) - function(place) has the sign `mask`."""

    function: Expr
    var: Sym
    place: Expr
    mask: int

    @property
    def there(self) -> Expr:
        return t.substitute(self.function, {self.var: self.place})

    @property
    def is_curved(self) -> bool:
        """Whether more than algebra may be needed."""
        return _is_curved(self.function, self.var) or is_transcendental(self.place)

    def boldly(self, work: Work) -> Step:
        """It is enough that the comparison holds at the place, or is tight there."""
        depth = work.bold(_METHOD)
        if self.there not in work.comparison.children:
            work.have(t.Compare(OPS[self.mask | NIL], self.there, t.ZERO), 0)
        return self._followed(work, depth)

    def if_tight(self, work: Work) -> Step:
        """Where the two sides plainly meet at the place, this is no guess, and costs no depth."""
        if work.search.within.count(_SLOPE) >= _MOST_DERIVATIVES:
            raise Stuck
        plan = self
        if self.function not in work.comparison.children or t.ZERO in work.comparison.children:
            if _is_a_product(work, self.var) or not work.plausible(t.Compare("=", self.there, t.ZERO)):
                raise Stuck
            plan = replace(self, function=levelled(work, self.function, self.var))
            tight = work.aside(t.Compare("=", plan.there, t.ZERO), depth=PLAIN)
            algebra = Comparison(tight)
            work.have(tight.comparison, proof=tight.first([algebra.identity, algebra.multiple]))
        work.search.tried[_METHOD] = None
        with work.search.inside(_SLOPE), work.search.briefly(_EFFORT):
            return plan._followed(work, 0)

    def _followed(self, work: Work, depth: int) -> Step:
        """By the mean value theorem, on each side of the place."""
        point = t.fresh(False, *work.goal.free)
        moving = t.substitute(self.function, {self.var: point})

        def side(case: Work, way: int, low: Expr, high: Expr) -> Step:
            slope = self.mask if way > 0 else flipped(self.mask)
            strictly: list[tuple[str, list[Expr]]] = []
            if not slope & NIL:
                others = (x for x in outermost(moving, t.Apply) if point in x.free and x is not moving)
                strictly += (
                    (f"shared-slopes {OPS[slope | NIL]}", [moving, x]) for x in others if _is_ordered(case, x)
                )
                strictly += [(f"strict-mean-value {OPS[slope]}", [moving])]
            for rule, terms in strictly:
                if case.succeeds(Work.step, rule, point, *terms, low, high, depth=depth):
                    break
            else:
                case.step(f"mean-value {OPS[slope | NIL]}", point, moving, low, high, depth=depth)
            if self.function not in (*case.comparison.children, gap(case.comparison)):
                case.succeeds(Work.have, t.Compare(OPS[self.mask], self.function, t.ZERO), PLAIN)
            return case.first([partial(Work.finish, depth=PLAIN), partial(Work.finish, depth=0)])

        return on_each_side(work, self.var, self.place, side)


def _is_ordered(work: Work, call: t.Apply) -> bool:
    """Whether a hypothesis compares the values of a function at any two points."""
    rules = (x for x in work.goal.hypotheses if isinstance(x, t.All) and call.name in x.applied)
    return any(contains(rule.body, t.All) for rule in rules)


def _is_a_product(work: Work, var: Sym) -> bool:
    """Whether several factors of the goal vary, exponentials apart. Their signs are found one by one."""
    comparison = work.once(Comparison)
    algebra, factors = comparison.algebra, (x for x, _ in comparison.value.factors[1])
    varying = [algebra.written(x) for x in factors if algebra.involving(var, x)]
    return sum(not (isinstance(x, t.Call) and x.name == "exp") for x in varying) > 1


def guessed(work: Work) -> Iterator[Tactic]:
    return (plan.boldly for plan in _plans(work))


def from_a_tight_place(work: Work) -> Iterator[Tactic]:
    """An equation is differentiated only by an end of an integral, which brings the integrand out."""
    ends = frozenset[Sym]().union(*(x.lo.free | x.hi.free for x in outermost(work.comparison, t.Integral)))
    latest = {var: i for i, claim in enumerate(work.goal.hypotheses) for var in claim.free}
    plans = [
        x for x in _plans(work) if (x.var in ends if x.mask == NIL else x.is_curved or x.function.applied)
    ]
    plans.sort(key=lambda x: (not x.var.name.startswith("_"), -latest.get(x.var, 0)))
    return (plan.if_tight for plan in plans[:_MOST_PLANS])


def compares_two_values(work: Work) -> bool:
    """Whether the goal is f(x) against f(y), for an f that algebra does not know."""
    sloped = frozenset[str]().union(*(x.applied for x in work.goal.hypotheses if contains(x, t.Diff)))
    return any(x.is_curved or x.function.applied & sloped for x in _of_one_function(work))


def _of_one_function(work: Work) -> Iterator[_Slope]:
    if work.comparison.op == "!=":
        return
    for side, other, op in both_ways(work.comparison):
        for var in (x for x in by_name(side.free - other.free) if not x.integer):
            place = matched(side, var, other)
            if place is not None and side is not var and t.substitute(side, {var: place}) is other:
                yield _Slope(side, var, place, MASKS[op])


def _plans(work: Work) -> Iterator[_Slope]:
    claim = work.comparison
    if found := next(_of_one_function(work), None):
        yield found
    elif claim.op != "!=":
        powers = [x for x in t.walk(claim) if isinstance(x, t.Pow) and constant(x.exp) is None]
        for var in (x for x in by_name(claim.free) if not x.integer):
            plans = (_Slope(gap(claim), var, place, MASKS[claim.op]) for place in _places(work, var))
            yield from (x for x in plans if x.is_curved or any(var in power.free for power in powers))


def is_beside_a_root(work: Work) -> bool:
    """Whether a bound on a variable is a root, as an optimum is: a symbol in an equation, or a radical."""
    roots = frozenset[Sym]().union(*(x.free for x in work.equations if is_transcendental(x)))
    return any(x.place in roots or is_transcendental(x.place) for x in _plans(work))


def is_transcendental(node: t.Node) -> bool:
    return any(_is_curved(node, var) for var in node.free if not var.integer)


def levelled(work: Work, formula: Expr, var: Sym) -> Expr:
    """`formula` over the product of exponentials that gives it the shortest derivative."""
    algebra = Algebra(work.goal.facts, strict=True)
    value, formulas = algebra.form(formula), algebra.atoms.formulas
    choices = [
        [Ratio.variable(index) ** n for n in sorted({0, *value.above.by_power(index)})]
        for index in sorted(algebra.involving(var, value))
        if isinstance(atom := formulas[index], t.Call) and atom.name == "exp"
    ]
    scales = [t.product(map(algebra.written, parts)) for parts in islice(product(*choices), 1, _MOST_SCALES)]
    options = [formula, *(formula / scale for scale in scales)]
    work.search.spend(10 * len(options))
    return min(options, key=lambda option: len(algebra.form(t.Diff(option, var, var)).num))


def _is_curved(node: t.Node, var: Sym) -> bool:
    parts = (x for x in t.walk(node) if var in x.free)
    return any(
        isinstance(x, t.Call | t.Integral) or isinstance(x, t.Pow) and not is_integer(x.exp) for x in parts
    )


def _places(work: Work, var: Sym) -> list[Expr]:
    """Where a comparison is likely to be tight: where two arguments meet, at a bound, at 0 or at 1."""
    found = []
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Compare) and (weight := (form := linear(gap(claim))).terms.get(var)):
            found.append(linear(var).plus(form, -1 / weight).written())
    calls = [x for x in outermost(work.goal.conclusion, t.Apply, t.Integral) if x.applied]
    for one, other in combinations(calls, 2):
        if one.children[:-1] == other.children[:-1] and all(var in x.free for x in (one, other)):
            form = linear(t.Add((one.children[-1], -other.children[-1])))  # type: ignore[arg-type, operator]
            if (weight := form.terms.get(var)) and form.terms.keys() != {var}:
                found.append(linear(var).plus(form, -1 / weight).written())
    return [x for x in dict.fromkeys((*reversed(found), t.ZERO, t.ONE)) if var not in x.free][:3]
