"""Series and improper integrals with known values: Poisson moments, and gamma integrals.

Each function proves the limits of some standard partial sums or integrals, and gives its own as a formula in
their placeholders, which `place` makes from a formula and its limit.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import comb, isqrt

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.tree import ONE, ZERO, Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NIL
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import Stuck, Work, outermost

_MOST_SKIPPED = 10

Place = Callable[[Expr, Expr], Expr]


def poisson_series(work: Work, whole: t.Sum, place: Place) -> Expr:
    """A sum of polynomials in k times x^k/k!, by Newton's expansion of each polynomial in binomials."""
    if constant(whole.lo) not in range(_MOST_SKIPPED):
        raise Stuck
    k, parts = whole.var, []
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">=", k, whole.lo)]), strict=True)
    value, (own,) = algebra.form(whole.body * t.Call("factorial", (k,))), algebra.value(k).variables
    if own in value.below.variables:
        raise Stuck
    for monomial, weight in value.split(algebra.involving(k, value) - {own}):
        growth = Ratio.term(monomial) / value.below
        first, second = (algebra.value(t.substitute(algebra.written(growth), {k: x})) for x in (ZERO, ONE))
        bases, polynomial = _bases(algebra, growth, k, second / first), algebra.written(weight * first)
        powers = t.product(base**k for base in bases if base is not ONE) / t.Call("factorial", (k,))
        for n in range(max(weight.by_power(own)) + 1):
            values = (
                t.substitute(polynomial, {k: t.number(i)}) * (comb(n, i) * (-1) ** (n - i))
                for i in range(n + 1)
            )
            if (scale := algebra.tidied(t.total(values))) is not ZERO:
                term = t.Call("binomial", (k, t.number(n))) * powers if n else powers
                found = work.cite("poisson-moment", k, term, *bases, t.number(n))
                skipped = t.Sum(term, k, ZERO, whole.lo - 1)
                parts.append(t.Mul((scale, placed(found, whole.hi, place) - skipped)))
    return t.total(parts)


def alternate_terms(work: Work, whole: t.Sum, place: Place) -> Expr:
    """Every second term of an exponential series, as in the renewal process of an Erlang law."""
    k = whole.var
    count = next((x.hi for x in outermost(whole.body, t.Product)), ZERO)
    if (j := constant(count - 2 * k)) is None or constant(whole.lo) not in range(_MOST_SKIPPED):
        raise Stuck
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">=", k, whole.lo)]), strict=True)
    growth = algebra.form(whole.body * t.Call("factorial", (count,)))
    now, later = (algebra.value(t.substitute(algebra.written(growth), {k: whole.lo + i})) for i in (0, 1))
    bases = _bases(algebra, growth, k, _square_root(later / now))
    term, first = t.product(x**count for x in bases) / t.Call("factorial", (count,)), t.number(-(j // 2))
    if k in (scale := algebra.tidied(whole.body / term)).free:
        raise Stuck
    found = work.cite("alternate-terms", k, term, *bases, t.number(j), first)
    return t.Mul((scale, placed(found, whole.hi, place) - t.Sum(term, k, first, whole.lo - 1)))


def _square_root(value: Ratio) -> Ratio:
    unit, factors = value.factors
    root = Ratio.of(Fraction(isqrt(abs(unit.numerator)), isqrt(unit.denominator)))
    for factor, times in factors:
        root *= factor ** (times // 2)
    if root**2 != value:
        raise Stuck
    return root


def _bases(algebra: Algebra, growth: Ratio, k: t.Sym, base: Ratio) -> list[Expr]:
    """`base` as two factors, as the normal form keeps apart the powers in `growth` of what may be 0."""
    apart = Ratio.of(1)
    for atom in (algebra.atoms.formulas[index] for index in sorted(algebra.involving(k, growth))):
        if not isinstance(atom, t.Pow | t.Call) or any(k in x.free for x in atom.children[:-1]):
            raise Stuck
        if isinstance(atom, t.Pow) and algebra.facts.sign(atom.base) & NIL:
            apart *= algebra.value(atom.base)
    return [as_product(algebra, x) for x in (base / apart, apart)]


def gamma_integral(work: Work, node: t.Integral, place: Place) -> Expr:
    """The integral from 0 of terms f = y s^p exp(-x s^q), which are told by s f'/f = p - x q s^q."""
    s, parts = t.fresh(False, node, *work.goal.free), []
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">", s, ZERO)]), strict=True)

    def elasticity(value: Ratio) -> Ratio:
        return algebra.form(s * t.Diff(algebra.written(value), s, s)) / value

    value = algebra.form(t.instance(node, s))
    pieces = dict(value.split(algebra.involving(s, value)))
    for monomial, weight in pieces.items():
        term = weight * Ratio.term(monomial) / value.below
        slope = elasticity(term)
        split = {m: x / slope.below for m, x in slope.split(algebra.involving(s, slope))}
        p = split.pop((), Ratio.of(0))
        if len(split) != 1 or algebra.involving(s, slope.below):
            raise Stuck
        q = elasticity(slope - p)
        x = algebra.value(algebra.written((p - slope) / q) / s ** algebra.written(q))
        shape = [algebra.written(part) for part in (x, p, q)]
        y = algebra.tidied(
            algebra.written(term) / (s ** shape[1] * t.Call("exp", (-shape[0] * s ** shape[2],)))
        )
        if any(s in part.free for part in (*shape, y)):
            raise Stuck
        found = work.cite(
            "gamma-integral", s, algebra.written(term) if len(pieces) > 1 else t.instance(node, s), *shape, y
        )
        parts.append(placed(found, node.hi, place))
    return t.total(parts)


def placed(found: t.Prop, var: Expr, place: Place) -> Expr:
    """A placeholder for what a theorem has `found` to converge."""
    assert isinstance(found, t.Tends)
    return place(t.instance(found, var), found.value)
