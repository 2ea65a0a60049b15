"""Guesses at antiderivatives. Nothing here is proved: the kernel differentiates a guess to check it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.linear import is_integer
from symrep.formula.terms import power
from symrep.formula.tree import Expr, Sym, alike
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import between
from symrep.kernel.ratio import Ratio
from symrep.prover.algebra.elimination import leading
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import Stuck, Work, is_explicit, outermost
from symrep.prover.tactics import shapes

_MOST_PARTS = 8


def antiderivative(work: Work, node: t.Integral) -> tuple[Sym, Expr]:
    """A variable and a guess at an antiderivative in it. Raises `Undetermined` if a rate may be 0."""
    if alike(node) in work.search.unintegrable:
        raise Stuck
    var = t.fresh(False, node, *work.goal.free)
    is_ordered = work.goal.facts.holds(t.Compare("<=", node.lo, node.hi))
    inside = work.goal.facts.assuming([t.Compare(">", var, node.lo)] * is_ordered)
    algebra = Algebra(inside, strict=True)
    body = without_integrals(work, t.instance(node, var))
    if isinstance(body, t.Diff) and body.at is var:
        return var, t.instance(body, var)
    for method in (_elementary, _incomplete_gamma, _of_a_sum, _by_differences):
        with suppress(Stuck):
            return var, method(work, algebra, body, var)
    if node.applied or not node.free:  # then no other hypotheses would help
        work.search.unintegrable.add(alike(node))
    raise Stuck


def _elementary(work: Work, algebra: Algebra, body: Expr, var: Sym) -> Expr:
    value = algebra.form(algebra.written(_integrated(work, algebra, algebra.form(body), var)))
    for index in algebra.involving(var, value.below):  # sqrt(x) is continuous at 0, and x/sqrt(x) is not
        if power_of := algebra.known_power(index):
            root = Ratio.variable(index) ** (power_of[0] - 1)
            above, below = algebra.forms(algebra.written(x * root) for x in (value.above, value.below))
            value = above / below
    return as_product(algebra, value)


def _incomplete_gamma(work: Work, algebra: Algebra, body: Expr, var: Sym) -> Expr:
    """Only for an Erlang law's own integrand, or where the goal has the function already."""
    wanted = any(isinstance(x, t.Call) and x.name.endswith("ergamma") for x in t.walk(work.goal.conclusion))
    parts = []
    for term in shapes.terms(algebra, algebra.form(body), var) if is_explicit(body, var) else ():
        x, p, q, y = shapes.gamma_shape(algebra, term, var)
        order = algebra.tidied((p + 1) / q)
        if not (wanted or (q is t.ONE and is_integer(order))) or algebra.facts.sign(order) != POSITIVE:
            raise Stuck
        parts.append(y / (q * x**order) * t.Call("lowergamma", (order, x * power(var, q))))
    if not parts:
        raise Stuck
    return t.total(parts)


def _of_a_sum(work: Work, algebra: Algebra, body: Expr, var: Sym) -> Expr:
    """Term by term, where the number of terms is a symbol."""
    match [x for x in outermost(body, t.Sum) if var in x.free]:
        case [node] if var not in node.lo.free | node.hi.free:
            index = t.fresh(True, body, *work.goal.free)
            rest, term = (t.substitute(body, {node: x}) for x in (t.ZERO, t.instance(node, index)))
            if algebra.form(body - rest - t.Sum(term - rest, index, node.lo, node.hi)) == 0:
                each = _inside(work, algebra, term - rest, var, between(index, node.lo, node.hi))
                return t.Sum(each, index, node.lo, node.hi) + _elementary(work, algebra, rest, var)
    raise Stuck


def _by_differences(work: Work, algebra: Algebra, body: Expr, var: Sym) -> Expr:
    """Where each step of an exponent n adds something elementary, as each unit of a parallel system does."""
    exponents = (x.exp for x in outermost(body, t.Pow) if var in x.base.free and not x.applied)
    for n in (x for x in exponents if isinstance(x, Sym) and x.integer):
        j = t.fresh(True, body, *work.goal.free)
        first, before, after = (t.substitute(body, {n: x}) for x in (t.ZERO, j - 1, j))
        step = _inside(work, algebra, after - before, var, between(j, t.ONE, n))
        return t.Sum(step, j, t.ONE, n) + _elementary(work, algebra, first, var)
    raise Stuck


def _inside(work: Work, algebra: Algebra, body: Expr, var: Sym, bounds: tuple[t.Prop, ...]) -> Expr:
    work, algebra = work.where(*bounds), Algebra(algebra.facts.assuming(bounds), strict=True)
    for base in (x for x in outermost(body, t.Pow) if var in x.base.free):  # a power is kept whole
        for whole in (base, base.base ** (base.exp + 1)):
            slope = algebra.form(t.Diff(whole, var, var))
            if slope != 0 and not algebra.involving(var, scale := algebra.form(body) / slope):
                return algebra.written(scale) * whole
    with suppress(Stuck):
        return _elementary(work, algebra, body, var)
    return _incomplete_gamma(work, algebra, body, var)


def _integrated(work: Work, algebra: Algebra, value: Ratio, var: Sym) -> Ratio:
    """Take a term, guess from its shape, and go on with what the guess's derivative leaves over."""
    result, unknown = Ratio.of(0), _unknowns(algebra, value, var)
    parts = _MOST_PARTS * (1 + len(dict(value.split(algebra.involving(var, value)))))
    while value != 0:
        if (whole := _whole_part(algebra, value, var)) is not None:
            result += whole * algebra.value(var) / (_degree(algebra, whole, var) + 1)
            value -= whole
            continue
        if not _unknowns(algebra, value, var) <= unknown:
            raise Stuck  # each step would bring a further derivative
        groups = dict(value.split(algebra.involving(var, value)))
        work.search.spend(20 + len(groups) ** 2)
        best: tuple[int, Ratio, Ratio] | None = None
        monomial = max(groups, key=lambda m: (sum(n for _, n in m), m))
        term = groups[monomial] * Ratio.term(monomial) / value.below
        for guess in guesses(algebra, term, var):
            slope = algebra.form(t.Diff(algebra.written(guess), var, var))
            for piece in (
                slope,
                *(x * Ratio.term(m) / slope.below for m, x in slope.split(algebra.involving(var, slope))),
            ):
                if piece != 0 and not algebra.involving(var, scale := term / piece):
                    cost = 1 if piece == slope else 1 + _degree(algebra, (slope - piece) / piece, var)
                    if (cost <= 0 or piece == slope) and (best is None or cost > best[0]):
                        best = cost, scale, guess
        parts -= 1
        if best is None or parts < 0:
            raise Stuck
        _, scale, guess = best
        for factor, _ in scale.below.factors[1]:
            if work.branch().definite_sign(algebra.written(factor)) == NIL:
                raise Stuck
        result += scale * guess
        value = algebra.form(algebra.written(value) - t.Diff(algebra.written(scale * guess), var, var))
    return result


def _whole_part(algebra: Algebra, value: Ratio, var: Sym) -> Ratio | None:
    """The first term of the quotient, if `value` is an improper fraction of polynomials in `var`."""
    x = algebra.value(var)
    if algebra.involving(var, value) == algebra.involving(var, value.below) == x.variables:
        (high, above), (low, below) = (leading(part, *x.variables) for part in (value.above, value.below))
        if high >= low:
            return above / below * x ** (high - low)
    return None


def _unknowns(algebra: Algebra, value: Ratio, var: Sym) -> set[int]:
    """The atoms that vary with `var` through an unknown function."""
    return {index for index in algebra.involving(var, value) if algebra.atoms.formulas[index].applied}


def _degree(algebra: Algebra, value: Ratio, var: Sym) -> int:
    """Roughly how much more complicated than a constant `value` is in `var`."""
    varying = algebra.involving(var, value)
    sizes = [
        max(sum(n for i, n in m if i in varying) for m, _ in part.terms)
        for part in (value.above, value.below)
    ]
    return sizes[0] - sizes[1]


def guesses(algebra: Algebra, term: Ratio, var: Sym) -> Iterator[Ratio]:
    x = algebra.value(var)
    yield from (term, term * x)
    for index in sorted(algebra.involving(var, term)):
        match algebra.atoms.formulas[index]:
            case t.Call("exp", (inner,)) | t.Pow(inner, _) if var in inner.free:
                rate = algebra.value(t.Diff(inner, var, var))
                yield from (term / rate, term * algebra.value(inner) / rate) if rate != 0 else ()
            case t.Diff(body, place, at):
                lower = algebra.value(t.substitute(body, {place: at}))
                yield from (term / Ratio.variable(index) * lower, lower)
            case t.Call("log", _):
                yield term * x * Ratio.variable(index)
            case t.Call(_, (_,)) as call if isinstance(slope := functions.slope(call, 0), t.Call | t.Neg):
                yield term / Ratio.variable(index) * algebra.value(slope)  # as for sin and cos
    rate = algebra.value(t.Diff(algebra.written(term), var, var)) / term
    width = -algebra.value(t.Diff(algebra.written(rate), var, var)) / 2
    if width != 0 and not algebra.involving(var, width) and algebra.sign(width) == POSITIVE:  # a bell curve
        offset = algebra.written(-rate / width / 2)
        yield algebra.value(t.Call("erf", (t.Call("sqrt", (algebra.written(width),)) * offset,)))
    for factor, _ in term.below.factors[1]:
        if (
            algebra.involving(var, factor)
            and (rate := algebra.value(t.Diff(algebra.written(factor), var, var))) != 0
        ):
            yield term * factor / rate
            size = -factor if algebra.sign(factor) == NEGATIVE else factor
            yield algebra.value(t.Call("log", (algebra.written(size),)))


def by_parts(work: Work, node: t.Integral) -> Expr:
    """The integral of u v', where v' is a derivative or a density, as the change in u v less that of u' v."""
    var, algebra = t.fresh(False, node, *work.goal.free), Algebra(work.goal.facts, strict=True)
    body = t.instance(node, var)
    sloped = [t.instance(x, var) for x in outermost(body, t.Diff) if x.at is var]
    survivals = [x for x in outermost(body, t.Call) if x.name == "exp" and x.applied and var in x.free]
    quotients = (
        (v, algebra.tidied(body / t.Diff(v, var, var)))
        for v in (*sloped, *survivals, *(1 / x for x in survivals))
    )
    v, u = next(((v, u) for v, u in quotients if not u.applied), (None, None))
    if v is None or u is None:
        raise Stuck
    first, last = (t.substitute(u * v, {var: end}) for end in (node.lo, node.hi))
    return t.Add((last, -first, -t.Integral(algebra.tidied(t.Diff(u, var, var)) * v, var, node.lo, node.hi)))


def without_integrals(work: Work, formula: Expr) -> Expr:
    """`formula` with the integrals that can be done replaced by their values. Nothing is proved."""
    values: dict[Expr, Expr] = {}
    for node in outermost(formula, t.Integral):
        try:
            var, primitive = antiderivative(work, node)
        except Stuck:
            continue
        values[node] = t.substitute(primitive, {var: node.hi}) - t.substitute(primitive, {var: node.lo})
    for series in (x for x in outermost(formula, t.Sum) if outermost(x.body, t.Integral)):
        index = t.fresh(True, series, *work.goal.free)
        term = t.instance(series, index)
        if (done := without_integrals(work.where(*between(index, series.lo, series.hi)), term)) is not term:
            values[series] = t.Sum(done, index, series.lo, series.hi)
    return t.substitute(formula, values)
