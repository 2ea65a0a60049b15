"""Sums, products and integrals in the normal form.

A sum is split by linearity into pieces that depend only on the index. A polynomial times a geometric
piece has a closed form. Sums of any other piece are written as one shared sum, plus or minus some terms.

A range that may be empty says nothing of its terms, so a part leaves it only if it is defined `_outside`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from symrep.formula import tree as t
from symrep.formula.linear import Linear, constant, is_integer, linear
from symrep.formula.switches import coefficients
from symrep.formula.tree import Expr, Sym, alike
from symrep.kernel.atoms import Normaliser
from symrep.kernel.defined import conditions
from symrep.kernel.derivative import spelt_out
from symrep.kernel.facts import NEGATIVE
from symrep.kernel.logic import between
from symrep.kernel.ratio import Ratio
from symrep.kernel.singular import Weighted

LONGEST_WRITTEN_OUT = 24
_SHIFTS = 2


def accumulated(algebra: Normaliser, node: t.Sum | t.Product, shifts: int = _SHIFTS) -> Ratio:
    """The normal form of a sum or product with integer limits."""
    node = node.rebuild((node.body, algebra.tidied(node.lo), algebra.tidied(node.hi)))
    adding, length = isinstance(node, t.Sum), algebra.value(node.hi - node.lo + 1)
    result = Ratio.of(0 if adding else 1)
    if algebra.facts.holds(t.Compare("<", node.hi, node.lo)):
        return result
    if length.constant is not None and length.constant <= LONGEST_WRITTEN_OUT:
        terms = (t.instance(node, node.lo + step) for step in range(int(length.constant)))
        return algebra.value((t.total if adding else t.product)(terms))
    facts, index, body = algebra.facts.inside(node)
    inner = algebra.under(facts)
    value = inner.value(body)
    if adding:
        kept = [i for i in value.variables if not _outside(algebra, node, algebra.atoms.formulas[i], index)]
        for weight, piece in _linear_parts(inner, value, frozenset(kept), algebra.may_divide_by):
            result += weight * _of_a_piece(algebra, t.Sum(piece, index, node.lo, node.hi), inner, shifts)
        return result
    unit, factors = value.factors if value != 0 else (0, ())
    for factor, times in (*factors, (None, 1)):
        if factor is not None and unit < 0 and times % 2 and inner.sign(factor) & NEGATIVE:
            factor, unit = -factor, -unit  # 1 - x rather than -1 times x - 1
        part = t.Product(inner.written(factor or Ratio.of(unit)), index, node.lo, node.hi)
        result *= _of_a_piece(algebra, part, inner, shifts) ** times
    return result


def integral(algebra: Normaliser, node: t.Integral) -> Ratio:
    """Split by linearity, if each piece can obviously be integrated."""
    lo, hi = algebra.tidied(node.lo), algebra.tidied(node.hi)
    if lo is hi:
        return Ratio.of(0)
    var = t.fresh(False, node, *algebra.facts.free)  # its name decides the order of a piece's factors
    node = node.rebuild((t.instance(node, var), node.lo, node.hi), var)
    ordered = algebra.facts.holds(t.Compare("<=", lo, hi))
    insides = [between(var, lo, hi) if ordered else ()]
    if Weighted(node, algebra.facts.theory, frozenset()).is_found() and algebra.facts.holds(
        t.Compare("<", lo, hi)
    ):
        insides.insert(0, (t.Compare(">", var, lo), t.Compare("<", var, hi)))
    for inside in insides:
        if (value := _by_pieces(algebra, t.Integral(node.body, var, lo, hi), inside)) is not None:
            return value
    return algebra.atom(t.Integral(spelt_out(node.body), var, lo, hi))


def _by_pieces(algebra: Normaliser, node: t.Integral, inside: tuple[t.Prop, ...]) -> Ratio | None:
    inner, result = algebra.under(algebra.facts.assuming(inside)).strictly, Ratio.of(0)
    value = inner.value(node.body)
    closed = algebra.facts.assuming(between(node.var, node.lo, node.hi) if inside else ())
    varying = inner.involving(node.var, value)
    for weight, piece in _linear_parts(inner, value, varying, algebra.strictly.may_divide_by):
        whole = node.rebuild((piece, node.lo, node.hi))
        continuous = all(map(closed.holds, conditions(piece, closed.theory, continuous=node.var.free)))
        if not (continuous or algebra.is_defined(whole)):
            return None
        result += weight * (algebra.value(node.hi - node.lo) if piece is t.ONE else algebra.atom(whole))
    return result


def _outside(algebra: Normaliser, node: t.Sum | t.Product, part: Expr, index: Sym) -> bool:
    """Whether `part`, which is defined for each term of `node`, has a value of its own outside the range."""
    return index not in part.free and (
        algebra.is_defined(part) or algebra.knows(t.Compare("<=", node.lo, node.hi))
    )


def _linear_parts(
    inner: Normaliser, value: Ratio, varying: frozenset[int], may_pull: Callable[[Ratio], bool]
) -> Iterator[tuple[Ratio, Expr]]:
    """`value` as a sum of weights that are free of the `varying` atoms, times pieces."""
    kept = Ratio.of(1)
    for factor, times in value.below.factors[1]:
        if factor.variables & varying or not may_pull(factor):
            kept *= factor**times
    for monomial, weight in value.split(varying):
        yield weight * kept / value.below, inner.written(Ratio.term(monomial) / kept)


def _of_a_piece(algebra: Normaliser, node: t.Sum | t.Product, inner: Normaliser, shifts: int) -> Ratio:
    if node.body is t.ONE and isinstance(node, t.Product):
        return Ratio.of(1)
    if not algebra.knows(t.Compare(">=", node.hi, node.lo - 1)):
        return algebra.atom(node)
    if (key := alike(node)) not in algebra.pieces and (
        closed := _closed_form(algebra, node, inner)
    ) is not None:
        algebra.pieces[key] = closed
    if key in algebra.pieces:
        return algebra.pieces[key]
    if shifts and (moved := _recentred(algebra, node)) is not None:
        return accumulated(algebra, moved, shifts - 1)
    return _anchored(algebra, node)


def _closed_form(algebra: Normaliser, node: t.Sum | t.Product, inner: Normaliser) -> Ratio | None:
    """For a range that is not reversed. Each form is right for an empty one too."""
    index, length = node.var, node.hi - node.lo + 1
    if isinstance(node, t.Product):
        if _outside(algebra, node, node.body, index):
            return algebra.value(node.body**length)
        match node.body:
            case t.Pow(base, _) if not _outside(algebra, node, base, index):
                pass
            case t.Pow(_, exp) | t.Call(_, (exp,)) if _is_exponential(inner, node.body, index):
                exponent = t.Sum(exp, index, node.lo, node.hi)
                return algebra.value(node.body.rebuild((*node.body.children[:-1], exponent)))
        return None
    value, k = inner.value(node.body), inner.value(index)
    degree = sum(n for i, n in value.terms[0][0] if Ratio.variable(i) == k) if value != 0 else 0
    rest = value / k**degree
    if len(rest.num) * len(rest.den) != 1 or degree > LONGEST_WRITTEN_OUT:
        return None
    if not all(_is_exponential(inner, inner.atoms.formulas[i], index) for i in rest.variables):
        return None
    if not algebra.may_divide_by(rest):  # outside, the index is any integer: so also at both ends
        return None
    growth = inner.written(rest)
    before, after = inner.forms([growth, t.substitute(growth, {index: index + 1})])
    ratio = after / before
    if inner.involving(index, ratio):
        return None
    if ratio != 1 and not algebra.may_divide_by(ratio - 1):
        algebra.atoms.wanted.append(t.Compare("!=", *map(algebra.written, (ratio.above, ratio.below))))
        return None
    # Solve ratio P(k + 1) - P(k) = k^degree from the top down. The sum telescopes to P times growth.
    weights: dict[int, Ratio] = {}
    left = k**degree
    for n in range(degree, -1, -1):
        top = left.by_power(min(k.variables)).get(n, Ratio.of(0))
        power = n + (ratio == 1)
        weights[power] = top / left.below / (power if ratio == 1 else ratio - 1)
        left -= weights[power] * (ratio * (k + 1) ** power - k**power)
    if ratio != 1:
        algebra.atoms.geometric.append((ratio, node))
    result = Ratio.of(0)
    for end, way in ((node.hi + 1, 1), (node.lo, -1)):
        size = algebra.value(t.substitute(growth, {index: end})) * way
        for power, weight in weights.items():
            result += weight * algebra.value(end) ** power * size
    return result


def _is_exponential(inner: Normaliser, atom: Expr, index: Sym) -> bool:
    match atom:
        case t.Pow(base, exp) if index not in base.free and inner.may_divide_by(inner.value(base)):
            return is_integer(exp) or inner.facts.holds(t.Compare(">", base, t.ZERO))
    return isinstance(atom, t.Call) and atom.name == "exp"


def _recentred(algebra: Normaliser, node: t.Sum | t.Product) -> t.Sum | t.Product | None:
    """The same terms, indexed so that x(k + 1) or 1/(N - k) becomes x(k) or 1/k."""
    index, body = node.var, node.body
    places = [("~", body)] if isinstance(node, t.Product) else []
    for part in t.walk(body):
        if isinstance(part, t.Apply | t.Call):
            places += ((part.name, arg) for arg in part.args)
        elif isinstance(part, t.Sum | t.Product | t.Pow | t.Div):
            inner = (
                (part.lo, part.hi)
                if isinstance(part, t.Binder)
                else [part.base if isinstance(part, t.Pow) else part.den]
            )
            places += (("~", place) for place in inner)
    for part in t.walk(body):  # F(T*k + T) is F(T*(k + 1))
        if isinstance(part, t.Apply | t.Integral) and isinstance(last := part.children[-1], Expr):
            line = (not is_integer(last) and coefficients(last, index, 1)) or []
            shifts = (n for n in (0, 1, -1, 2) if line[1:] and constant(line[0] - n * line[1]) == 0)
            places += (("~~", index + n) for n in shifts)
    options = []
    for name, place in places:
        form = linear(place)
        alone = abs(form.terms.get(index, 0)) == 1 and sum(index in term.free for term in form.terms) == 1
        shift = (algebra.is_defined(term) for term in form.terms if term is not index)  # it may be in a case
        if alone and place.free <= body.free and is_integer(place) and all(shift):
            options.append(((name, len(form.terms), -form.terms[index], form.constant), form))
    best = min(options, key=lambda option: option[0], default=(None, None))[1]
    if best is None or best == linear(index):
        return None
    way = best.terms[index]
    old = linear(index).plus(best.plus(linear(index), -way), -1).times(way).written()
    ends = [t.substitute(best.written(), {index: end}) for end in (node.lo, node.hi)]
    return node.rebuild((t.instance(node, old), *ends[:: int(way)]))


def _anchored(algebra: Normaliser, node: t.Sum | t.Product) -> Ratio:
    """The shared sum, from the least lower limit to the least upper one, and the terms that differ."""
    lo, hi, atoms = linear(node.lo), linear(node.hi), algebra.atoms
    first, last = int(lo.constant), int(hi.constant)
    start, end = Linear(lo.terms, lo.constant - first), Linear(hi.terms, hi.constant - last)
    key = alike(node.rebuild((node.body, start.written(), end.written())))
    old = atoms.anchors.setdefault(key, (first, last))
    shared = min(old[0], first), min(old[1], last)
    if max(abs(first - old[0]), abs(last - old[1])) > LONGEST_WRITTEN_OUT:
        return algebra.atom(node)
    if shared != old:
        atoms.anchors[key] = shared
        atoms.revisions += 1

    def at(origin: Linear, offset: int) -> Expr:
        return Linear(origin.terms, origin.constant + offset).written()

    anchor = node.rebuild((node.body, at(start, shared[0]), at(end, shared[1])))
    if not algebra.knows(t.Compare(">=", anchor.hi, anchor.lo - 1)):
        return algebra.atom(node)
    result, adding = algebra.atom(anchor), isinstance(node, t.Sum)
    changes = [(at(end, i), 1) for i in range(shared[1] + 1, last + 1)]
    for place, way in changes + [(at(start, i), -1) for i in range(shared[0], first)]:
        term = t.instance(node, place)
        needed = conditions(term, algebra.facts.theory)
        if not adding and way < 0:
            needed += (t.Compare("!=", term, t.ZERO),)
        among = way > 0 and algebra.facts.holds(t.Compare(">=", place, node.lo))
        if not among and not all(map(algebra.knows, needed)):
            return algebra.atom(node)
        result = result + algebra.value(term) * way if adding else result * algebra.value(term) ** way
    return result
