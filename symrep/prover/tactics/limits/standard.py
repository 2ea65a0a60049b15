"""Series and improper integrals with known values: Poisson and negative binomial moments, gamma integrals.

Each function proves the limits of some standard partial sums or integrals, and gives its own as a formula in
their placeholders, which `place` makes from a formula and its limit.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import isqrt

from symrep.formula import tree as t
from symrep.formula.linear import constant, tidy
from symrep.formula.tree import ONE, ZERO, Expr
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NIL
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import Stuck, Work, outermost
from symrep.prover.tactics import shapes

_MOST_SKIPPED = 10

Place = Callable[[Expr, Expr], Expr]


def poisson_series(work: Work, whole: t.Sum, place: Place) -> Expr:
    """A sum of polynomials in k times x^k/k!, by Newton's expansion of each polynomial in binomials."""
    if not work.goal.facts.holds(t.Compare(">=", whole.lo, ZERO)):
        raise Stuck
    k, parts = whole.var, []
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">=", k, whole.lo)]), strict=True)
    value = algebra.form(whole.body * t.Call("factorial", (k,)))
    if algebra.involving(k, value.below) & algebra.value(k).variables:
        raise Stuck
    for weight, growth in shapes.by_growth(algebra, value, k):
        first, second = (algebra.value(t.substitute(algebra.written(growth), {k: x})) for x in (ZERO, ONE))
        bases = _bases(algebra, growth, k, second / first)
        powers = t.product(base**k for base in bases if base is not ONE) / t.Call("factorial", (k,))
        for n, scale in shapes.in_binomials(algebra, weight * first, k):
            term = powers if n is ZERO else t.Call("binomial", (k, n)) * powers
            found = work.cite("poisson-moment", k, term, *bases, n)
            parts.append(t.Mul((scale, placed(found, whole.hi, place) - t.Sum(term, k, ZERO, whole.lo - 1))))
    return t.total(parts)


def binomial_series(work: Work, whole: t.Sum, place: Place) -> Expr:
    """Polynomials in k times terms whose ratio is x (k - m + p)/(k - m + 1): a negative binomial law's."""
    k, parts = whole.var, []
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">=", k, whole.lo)]), strict=True)
    for weight, growth in shapes.by_growth(algebra, algebra.form(whole.body), k):
        g, fresh = algebra.written(growth), Algebra(algebra.facts, strict=True)
        fresh.value(k)
        now, later = fresh.forms([g, t.substitute(g, {k: k + 1})])
        above, below = (side.by_power(0) for side in ((later / now).above, (later / now).below))
        if (degree := max(above)) > 1 or max(below) != degree:
            raise Stuck
        offsets = (
            side.get(0, Ratio.of(0)) / side[1] if degree else fresh.value(1 - whole.lo)
            for side in (above, below)
        )
        x, high, low = shapes.constants(fresh, k, above[degree] / below[degree], *offsets)
        m = tidy(1 - low)
        if constant(whole.lo - m) not in range(-_MOST_SKIPPED, _MOST_SKIPPED):
            raise Stuck
        for n, scale in shapes.in_binomials(algebra, weight, k, m):
            term = g if n is ZERO else t.Call("binomial", (k - m, n)) * g
            found = work.cite("binomial-series", k, term, g, x, tidy(high + m), m, n)
            ends = t.Sum(term, k, whole.lo, m - 1) - t.Sum(term, k, m, whole.lo - 1)
            parts.append(t.Mul((scale, placed(found, whole.hi, place) + ends)))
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
        is_a_power = isinstance(atom, t.Pow) or (isinstance(atom, t.Call) and atom.name == "exp")
        if not is_a_power or any(k in x.free for x in atom.children[:-1]):
            raise Stuck
        if isinstance(atom, t.Pow) and algebra.facts.sign(atom.base) & NIL:
            apart *= algebra.value(atom.base)
    return [as_product(algebra, x) for x in (base / apart, apart)]


def gamma_integral(work: Work, node: t.Integral, place: Place) -> Expr:
    """The integral of terms y s^p exp(-x s^q), through those from 0."""
    s, parts = t.fresh(False, node, *work.goal.free), []
    algebra = Algebra(work.goal.facts.assuming([t.Compare(">", s, ZERO)]), strict=True)
    terms = shapes.terms(algebra, algebra.form(body := t.instance(node, s)), s)
    for term in terms:
        shape = shapes.gamma_shape(algebra, term, s)
        found = work.cite("gamma-integral", s, algebra.written(term) if terms[1:] else body, *shape)
        parts.append(placed(found, node.hi, place))
    return t.total(parts) - t.Integral(body, s, ZERO, node.lo)


def placed(found: t.Prop, var: Expr, place: Place) -> Expr:
    """A placeholder for what a theorem has `found` to converge."""
    assert isinstance(found, t.Tends)
    return place(t.instance(found, var), found.value)
