"""Limits at infinity, computed and proved together.

Each atom is written as an order of growth times a placeholder that converges. The numerator and the
denominator are then divided by the dominant order, and the limit follows by continuity. A partial
sum gets its order from that of its terms, which is a limit again.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.linear import constant, linear, tidy
from symrep.formula.switches import coefficients
from symrep.formula.tree import INFINITE, MINUS_OO, OO, ZERO, Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import between, conjunction, for_all, negation
from symrep.kernel.ratio import Monomial, Ratio
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import FAILURES, Stuck, Work, contains, is_explicit, outermost
from symrep.prover.tactics import shapes, sums
from symrep.prover.tactics.antiderivatives import by_parts, without_integrals
from symrep.prover.tactics.limits import standard, tails
from symrep.prover.tactics.limits.growth import Order, Scale
from symrep.prover.tactics.limits.series import partial_sum
from symrep.prover.tactics.limits.tails import known

_STARTS = (2, 4, 11, 101, 10_001)
_DEEPEST, _MOST_SLOPES = 7, 1


def limit(work: Work, formula: Expr, var: Sym, nesting: int = 0, afresh: bool = False) -> Expr:
    """The limit, which may be `OO` or `MINUS_OO`. That `formula` tends to it becomes a hypothesis.

    Raises `Undetermined` if it depends on the parameters, and `Stuck` if it is not found.
    `afresh` disregards a hypothesis that states this very limit.
    """
    work.search.tried["comparing orders of growth"] = None
    if not afresh and (value := known(work, formula, var)) is not None:
        return value
    if var not in formula.free:
        work.define(formula)
        work.step("continuity", var, formula)
        return formula
    if nesting > _DEEPEST:
        raise Stuck
    if var in work.goal.free or not var.name.startswith("_"):
        index = t.fresh(var.integer, formula, *work.goal.free)
        formula, var = t.substitute(formula, {var: index}), index

    def attempt(branch: Work, method: Callable[[Approach], Expr]) -> Expr:
        return method(Approach(branch, formula, var, nesting))

    for method in (
        Approach.by_growth,
        Approach.by_second_order,
        Approach.by_ratio,
        Approach.by_slopes,
        Approach.by_lhopital,
    ):
        if found := work.attempt(attempt, method):
            return found[0]
    raise Stuck


def _is_a_gamma_law(node: Expr, var: Sym) -> bool:
    if isinstance(node, t.Sum) and var not in node.lo.free | node.hi.free:
        return any(isinstance(x, t.Call) and x.name == "lowergamma" for x in t.walk(node))
    return isinstance(node, t.Call) and node.name == "lowergamma" and constant(node.args[0]) is None


@dataclass(frozen=True)
class _Terms:
    """A polynomial as coefficients, in the placeholders and parameters, by order of growth."""

    groups: dict[Monomial, Ratio]
    top: Monomial


class Approach:
    """One formula on its way to infinity. Each limit that is found on the way becomes a hypothesis."""

    def __init__(self, work: Work, formula: Expr, var: Sym, nesting: int) -> None:
        self.work, self.formula, self.var, self.nesting = work, formula, var, nesting
        self.start = self._start()
        self.beyond = t.Compare(">=", var, self.start)
        self.places: dict[Sym, tuple[Expr, Expr]] = {}  # what each placeholder stands for, and its limit
        self.second_order = False
        self.algebra = Algebra(work.goal.facts.assuming([self.beyond]), strict=True)
        self.scale = Scale(work, self.algebra, var)
        self._expansions: dict[Expr, Expr] = {}
        self._used: set[t.Tends] = set()  # the known limits that an atom has been solved from

    def by_growth(self) -> Expr:
        above, below = self._quotient(self.formula)
        work, scale, var = self.work, self.scale, self.var
        h, v = self._divided(below, below.top)
        if work.definite_sign(v) == NIL:
            raise Stuck
        if all(scale.compare(monomial, below.top) != POSITIVE for monomial in above.groups):
            g, u = self._divided(above, below.top)
            value = as_product(self.algebra, self.algebra.value(u / v))
            work.step("limit-of-quotient", var, self.formula, g, h, u, v, value, self.start)
            return value
        top = scale.greatest(list(above.groups))
        g, u = self._divided(above, top)
        if (way := work.definite_sign(t.Mul((u, v)))) == NIL:
            raise Stuck
        if way == NEGATIVE:
            g, u = self._divided(_Terms({m: -x for m, x in above.groups.items()}, top), top)
        small = self._vanishing(Ratio.term(below.top) / Ratio.term(top))
        formula = self.formula if way == POSITIVE else -self.formula
        work.step("limit-of-large-quotient", var, formula, g, h, small, u, v, self.start)
        return OO if way == POSITIVE else MINUS_OO

    def by_second_order(self) -> Expr:
        """Where the leading terms cancel, write exp(f) as 1 + f w with w tending to 1, and so on."""
        if not any(
            isinstance(x, t.Call | t.Pow | t.Apply) and self.var in x.free for x in t.walk(self.formula)
        ):
            raise Stuck
        self.second_order = True
        return self.by_growth()

    def by_ratio(self) -> Expr:
        if not self.var.integer or self.nesting > 1 or outermost(self.formula, t.Sum, t.Apply):
            raise Stuck
        value = self._limit(t.substitute(self.formula, {self.var: self.var + 1}) / self.formula)
        if value in INFINITE or constant(value) not in (None, 0) and abs(linear(value).constant) > 1:
            self._limit_by_ratio(inverse := 1 / self.formula)
            one = self._limit(t.ONE)
            self.work.step(
                "limit-of-large-quotient", self.var, self.formula, one, one, inverse, one, one, self.start
            )
            return OO
        self._limit_by_ratio(self.formula)
        return ZERO

    def by_slopes(self) -> Expr:
        """The derivative is a growing multiple of that of a function that is assumed to be unbounded."""
        var, work = self.var, self.work
        for claim in work.goal.hypotheses if not var.integer and self.nesting < 2 else ():
            if isinstance(claim, t.Tends) and claim.value is OO and claim.applied & self.formula.applied:
                other = t.instance(claim, var)
                rate = self.algebra.tidied(t.Diff(self.formula, var, var) / t.Diff(other, var, var))
                if not contains(rate, t.Diff):
                    way = work.definite_sign(least := t.substitute(rate, {var: self.start}))
                    formula, least = (self.formula, least) if way == POSITIVE else (-self.formula, -least)
                    work.step("limit-by-slopes", var, formula, other, least, self.start)
                    return OO if way == POSITIVE else MINUS_OO
        raise Stuck

    def by_lhopital(self) -> Expr:
        var, work, algebra = self.var, self.work, self.algebra
        if (
            var.integer
            or self.nesting > _MOST_SLOPES
            or not any(var in x.free for x in outermost(self.formula, t.Integral, t.Call, t.Limit))
        ):
            raise Stuck
        if isinstance(self.formula, t.Div) and self.formula.applied:
            above, below = self.formula.num, self.formula.den
        else:  # with no power of the variable above the line, as near a finite point
            value, own = algebra.form(self.formula), algebra.value(var)
            size = own ** max(value.above.by_power(*own.variables), default=0)
            above, below = (algebra.written(x / size) for x in (value.above, value.below))
        if var not in below.free:
            raise Stuck
        if self._limit(below) is not OO:
            for side in (below, above):
                work.step("limit-restated", var, side, self.finite(side), ZERO, depth=0)
        slopes = as_product(algebra, algebra.form(t.Diff(above, var, var) / t.Diff(below, var, var)))
        if slopes.size > 4 * self.formula.size or (found := self._limit(slopes)) is MINUS_OO:
            raise Stuck
        if found is OO:
            work.step("lhopital-infinite", var, above, below, slopes, self.start)
        else:
            work.step("lhopital", var, above, below, slopes, found, self.start)
        if self.formula is above / below:
            return found
        return self._restated(above / below, found)

    def _restated(self, same: Expr, value: Expr) -> Expr:
        if value is OO:
            raise Stuck
        self.work.step("limit-squeezed", self.var, self.formula, same, same, value, self.start)
        return value

    def _limit_by_ratio(self, formula: Expr) -> None:
        value = self.finite(t.substitute(formula, {self.var: self.var + 1}) / formula)
        self.work.step("limit-by-ratio", self.var, formula, value, self.start)

    def _start(self) -> Expr:
        """A place from which the formula is defined and its ranges are not reversed."""
        ranges = [x for x in outermost(self.formula, t.Sum, t.Product, t.Integral) if self.var in x.free]
        lows = [low for x in ranges if isinstance(low := x.children[1], Expr) and self.var not in low.free]
        needed = conjunction(conditions(self.formula, self.work.goal.theory))
        for start in _STARTS:
            place = tidy(t.total((*dict.fromkeys(low for low in lows if low.free), t.number(start))))
            defined = for_all(self.var, [t.Compare(">=", self.var, place)], needed)
            if all((constant(low) or 0) < start for low in lows) and self.work.can_show(defined, 0):
                return place
        raise Stuck

    def _limit(self, formula: Expr) -> Expr:
        return limit(self.work, formula, self.var, self.nesting + 1)

    def finite(self, formula: Expr) -> Expr:
        if (value := self._limit(formula)) in INFINITE:
            raise Stuck
        return value

    def place(self, formula: Expr, value: Expr | None = None) -> Sym:
        """A placeholder for something that is known to converge."""
        place = t.fresh(False, self.var, *self.work.goal.free, *self.places, self.formula)
        self.places[place] = formula, self.finite(formula) if value is None else value
        return place

    def _composed(self, outer: Expr, places: dict[Sym, tuple[Expr, Expr]]) -> tuple[Expr, Expr]:
        """By continuity: `outer` of the placeholders' formulas, and its limit."""
        places = {place: pair for place, pair in places.items() if place in outer.free}
        limits = {place: value for place, (_, value) in places.items()}
        for condition in conditions(outer, self.work.goal.theory, smooth=frozenset(places)):
            self.work.have(t.substitute(condition, limits))
        self.work.step(
            "continuity", self.var, outer, *(x for place in places for x in (place, *places[place]))
        )
        return t.substitute(outer, {place: f for place, (f, _) in places.items()}), t.substitute(
            outer, limits
        )

    def _quotient(self, formula: Expr) -> tuple[_Terms, _Terms]:
        inside = self.work.where(self.beyond)
        formula = self._with_known_parts(without_integrals(inside, formula))
        for node in outermost(formula, t.Sum):
            if self.var in node.free and (found := sums.telescoped(inside, node)):
                ends = (t.substitute(found[1], {found[0]: end}) for end in (node.hi + 1, node.lo))
                formula = t.substitute(formula, {node: next(ends) - next(ends)})
                self.work.depth = max(self.work.depth, 1)
        value = self.algebra.form(self.expanded(self._with_steep_terms(formula)))
        varying = self.algebra.involving(self.var, value)
        above, below = (dict(part.split(varying)) for part in (value.above, value.below))
        return _Terms(above, ()), _Terms(below, self.scale.greatest(list(below)))

    def _with_steep_terms(self, formula: Expr) -> Expr:
        """A placeholder for each term such as s exp(s - s^2), which is the exponential of its logarithm."""
        algebra, var = self.algebra, self.var
        calls = [x for x in outermost(formula, t.Call) if x.name == "exp" and var in x.free]
        if all(coefficients(x.args[0], var, 1) for x in calls) or self.second_order:
            return formula
        value, parts = algebra.form(formula), []
        for term in shapes.terms(algebra, value, var):
            ((monomial, _),), below = term.split(algebra.involving(var, term)), term.below
            size = Ratio.term(monomial) / Ratio.term(
                next(iter(below.split(algebra.involving(var, below))))[0]
            )
            logarithm = algebra.tidied(t.Call("log", (algebra.written(size),)))
            steep = (
                len(size.variables) > 1
                and not algebra.involving(var, term / size)
                and not contains(logarithm, t.Apply)
            )
            if steep and self.work.attempt(limit, logarithm, var, self.nesting + 1) == [MINUS_OO]:
                parts.append(algebra.written(term / size) * self._exponential(logarithm))
            else:
                parts.append(algebra.written(term))
        return t.total(parts)

    def _with_known_parts(self, formula: Expr) -> Expr:
        """Placeholders for the parts whose limits are hypotheses, and for powers like (1 + 1/s)^s."""
        values: dict[Expr, Expr] = {}
        for node in outermost(formula, Expr):
            if isinstance(node, t.Call) and node.name == "exp" and self._is_unbounded(node.args[0]):
                values[node] = self._exponential(node.args[0])
            if isinstance(node, t.Sum) and node.hi is self.var and self._has_a_vanishing_base(node):
                for found in self.work.attempt(standard.binomial_series, node, self.place):
                    values[node] = found
            if self.var in node.free and _is_a_gamma_law(node, self.var):  # the normal form would expand it
                values[node] = self._expansion(node)
            if self.var not in node.free or node is self.formula and not isinstance(node, t.Pow):
                continue
            if isinstance(node, t.Pow) and self.var in node.base.free and self.var in node.exp.free:
                values[node] = self._exponential(t.Mul((node.exp, t.Call("log", (node.base,)))))
            elif contains(node, t.Apply) and node not in values:
                value = known(self.work, node, self.var)
                if value is not None:
                    values[node] = self._reciprocal(node) if value is OO else self.place(node, value)
        inner = partial(limit, var=self.var, nesting=self.nesting + 1)
        integrals = [x for x in outermost(formula, t.Integral) if x.applied and x.hi is self.var]
        givens = [x for x in self._finite_limits() if isinstance(x.body, t.Integral)]
        for method, node, claim in product((tails.by_substitution, tails.by_moment), integrals, givens):
            if node not in values and (given := self.work.attempt(method, node, claim, self.place, inner)):
                values[node] = given[0]
        return t.substitute(t.substitute(formula, values), self._solved(formula, values))

    def _has_a_vanishing_base(self, node: t.Sum) -> bool:
        """Whether its ratio may be 0, as a chance of failure may, so that it has no order of growth."""
        bases = (x.base for x in outermost(node.body, t.Pow) if node.var in x.exp.free - x.base.free)
        return any(x.applied and self.work.goal.facts.sign(x) & NIL for x in bases)

    def _is_unbounded(self, exponent: Expr) -> bool:
        """Whether a part of it is known to tend to infinity, as a cumulative hazard does."""
        parts = (x for x in outermost(exponent, t.Integral, t.Apply) if self.var in x.free)
        return any(known(self.work, x, self.var) is OO for x in parts)

    def _finite_limits(self) -> list[t.Tends]:
        stated = (x for x in self.work.goal.hypotheses if isinstance(x, t.Tends) and x.value is not OO)
        return [x for x in stated if x.applied and x.var.integer == self.var.integer]

    def _by_a_known_limit(self, atom: Expr) -> Expr | None:
        """A sum or a term of an unknown sequence, solved from a known limit that is linear in it."""
        var, algebra = self.var, self.algebra
        if isinstance(atom, t.Apply):
            tails.vanishing_terms(self.work, var)
        for claim, shift in product(reversed(self._finite_limits()), (0, 1, -1, 2)):
            if (claim in self._used and not isinstance(atom, t.Sum)) or contains(
                claim.body, t.Sum
            ) != isinstance(atom, t.Sum):
                continue
            body = t.instance(claim, t.ONE * var + t.number(shift) if shift else var)
            own, value = algebra.forms([atom, without_integrals(self.work.where(self.beyond), body)])
            index = max(own.variables, key=lambda i: type(algebra.atoms.formulas[i]) is type(atom))
            parts = value.above.by_power(index)
            if parts.keys() - {0} == {1} and index not in value.below.variables:
                if shift:
                    self.work.step(
                        "subsequence", var, t.instance(claim, var), claim.value, t.ONE, t.number(shift)
                    )
                self._used |= {claim} if isinstance(atom, t.Sum) else set()
                top = algebra.value(self.place(body, claim.value)) * value.below - parts.get(0, Ratio.of(0))
                return self.expanded(algebra.written(own - Ratio.variable(index) + top / parts[1]))
        return None

    def _solved(self, formula: Expr, done: dict[Expr, Expr]) -> dict[Expr, Expr]:
        """An unknown function in terms of an assumed limit that is linear in it, as M(t) - t/mu is."""
        found: dict[Expr, Expr] = {}
        for claim in self.work.goal.hypotheses:
            if isinstance(claim, t.Tends) and claim.value is not OO and claim not in self.work.search.derived:
                body = t.instance(claim, self.var)
                calls = [x for x in outermost(body, t.Apply) if self.var in x.free]
                if claim.var.integer == self.var.integer and len(calls) == 1 and calls[0] not in done:
                    rest, one = (t.substitute(body, {calls[0]: x}) for x in (ZERO, t.ONE))
                    if calls[0] in outermost(formula, t.Apply) and body not in done:
                        found[calls[0]] = (self.place(body, claim.value) - rest) / (one - rest)
        return found

    def _reciprocal(self, node: Expr) -> Expr:
        self.work.step("limit-of-reciprocal", self.var, node)
        return 1 / self.place(1 / node, ZERO)

    def expanded(self, formula: Expr) -> Expr:
        """`formula` in placeholders and atoms of known growth."""
        value = self.algebra.form(formula)
        for claim in self.algebra.atoms.wanted:
            if isinstance(claim, t.Compare) and claim.free <= self.work.goal.free:
                if self.work.can_show(claim, 0) and not self.algebra.facts.holds(claim):
                    self.work.have(claim, 0)
                    facts = self.work.goal.facts.assuming([self.beyond])
                    self.algebra = self.scale.algebra = Algebra(facts, self.algebra.atoms, strict=True)
                    return self.expanded(formula)
                if not self.algebra.facts.holds(claim) and not self.algebra.facts.holds(negation(claim)):
                    self.work.definite_sign(claim.lhs - claim.rhs)
        atoms = [self.algebra.atoms.formulas[i] for i in sorted(self.algebra.involving(self.var, value))]
        written = self.algebra.written(value)
        for atom in atoms:
            if atom not in self._expansions:
                self._expansions[atom] = atom if self.scale.of_atom(atom) else self._expansion(atom)
        return t.substitute(written, {atom: self._expansions[atom] for atom in atoms})

    def _expansion(self, atom: Expr) -> Expr:
        var, inner = self.var, t.fresh(False, atom, *self.work.goal.free)
        sequence = var.integer and (isinstance(atom, t.Sum) or (isinstance(atom, t.Apply) and self._used))
        if sequence and atom.applied and (solved := self._by_a_known_limit(atom)):
            return solved
        match atom:
            case t.Sum(_, _, lo, hi) if var not in lo.free | hi.free:
                k = t.fresh(True, atom, var, *self.work.goal.free)
                term = t.instance(atom, k)
                value = limit(self.work.where(*between(k, lo, hi)), term, var, self.nesting + 1)
                if value in INFINITE:
                    raise Stuck
                return standard.placed(
                    self.work.cite("limit-of-sum", var, term, value, k, lo, hi), var, self.place
                )
            case t.Sum(body, _, lo, hi) if var not in body.free | lo.free and constant(hi - var) is not None:
                with suppress(*FAILURES):
                    return partial_sum(self, atom)
                return self._bounded_below(atom, t.Mul((t.instance(atom, lo), hi - lo + 1)))
            case t.Integral(body, _, lo, hi) if (
                hi is var and var not in body.free | lo.free and not is_explicit(body, atom.var)
            ):
                if found := self.work.attempt(by_parts, atom):
                    return self.expanded(found[0])
                tails.dominated(self.work, atom, var)
                return self.place(atom, known(self.work, atom, var))
            case t.Integral(body, _, lo, hi) if hi is var and var not in body.free | lo.free:
                return standard.gamma_integral(self.work, atom, self.place)
            case t.Integral(body, _, lo, hi) if var not in body.free | lo.free and self._is_beside(hi, lo):
                vanishes = self.work.cite("integral-vanishes", inner, t.instance(atom, inner), lo, lo + 1)
                return standard.placed(vanishes, var, self.place)
            case t.Integral(_, _, lo, hi) if var not in lo.free | hi.free:  # a parameter tends to a point
                outer = self.algebra.tidied(t.substitute(atom, {var: 1 / inner}))
                return self.place(*self._composed(outer, {inner: (1 / var, self._limit(1 / var))}))
            case t.Pow(base, exp) if var not in exp.free:
                order, ratio, value = self._asymptote(base)
                if self.second_order:
                    small = self.small(ratio / value - 1)
                    self.work.step("power-near-one", var, small, exp, self.start)
                    near = 1 + self.expanded(small) * self.place(((1 + small) ** exp - 1) / small, exp)
                    return t.Mul((value, order)) ** exp * near
                return order**exp * self.place(*self._composed(inner**exp, {inner: (ratio, value)}))
            case t.Pow(base, exp) if var not in base.free:
                return self._exponential(t.Mul((exp, t.Call("log", (base,)))))
            case t.Call("exp", (arg,)):
                with suppress(*FAILURES):
                    return self._exponential(arg)
                return 1 / self._bounded(1 / atom)  # as a chance of survival is
            case t.Call("log", (arg,)):
                order, ratio, value = self._asymptote(arg)
                if self.second_order:
                    small = self.small(ratio / value - 1)
                    self.work.step("log-near-one", var, small, self.start)
                    near = self.expanded(small) * self.place(t.Call("log", (1 + small,)) / small, t.ONE)
                    return t.Call("log", (t.Mul((value, order)),)) + near
                rest = self._composed(t.Call("log", (inner,)), {inner: (ratio, value)})
                return t.Call("log", (order,)) + self.place(*rest)
            case t.Apply(_, (arg,)) if var.integer and constant(arg - var) is not None:
                plain = atom.rebuild((var,))
                if (value_at := known(self.work, plain, var)) is None or value_at in INFINITE:
                    if any(
                        isinstance(x, t.All) and x.applied & atom.applied for x in self.work.goal.hypotheses
                    ):
                        with suppress(*FAILURES):
                            return self._bounded_below(atom, atom.rebuild((self.start,)))
                    return self._bounded(atom)
                self.work.step("subsequence", var, plain, value_at, t.ONE, tidy(arg - var))
                return self.place(plain.rebuild((t.ONE * var + tidy(arg - var),)), value_at)
            case t.Call(name, (*others, arg)) | t.Apply(name, (*others, arg)) if all(
                var not in x.free for x in others
            ):
                if (value := self._limit(arg)) not in INFINITE:
                    if self.second_order and isinstance(atom, t.Apply) and not var.integer:
                        return self._linearised(atom.rebuild((*others, var)), arg, value)
                    return self.place(*self._composed(atom.rebuild((*others, inner)), {inner: (arg, value)}))
                if isinstance(atom, t.Call) and (
                    end := TABLE.get(name, {}).get("limits", {}).get(str(value))
                ):
                    self.work.step(f"limit-of-{name}", var, arg if value is OO else -arg, *others)
                    same = atom.rebuild((*others, arg if value is OO else t.Neg(-arg)))
                    if end == "oo":
                        return self._reciprocal(same)
                    return self.place(same, functions.formula(atom, end))
        return self._bounded(atom)

    def _is_beside(self, end: Expr, point: Expr) -> bool:
        return self.algebra.value(end - point - 1 / self.var) == 0

    def _linearised(self, call: Expr, arg: Expr, place: Expr) -> Expr:
        """An unknown function beside a place: its value, plus the step times what tends to its slope."""
        var, small = self.var, self.small(arg - place)
        given = {self.algebra.value(x.lhs): x.rhs for x in self.work.equations if x.lhs.applied}
        there = (t.substitute(call, {var: place}), t.Diff(call, var, place))
        value, slope = (given.get(self.algebra.value(x), x) for x in there)
        self.work.step("difference-quotient", var, call, small, place, value, slope, self.start)
        quotient = (t.substitute(call, {var: t.Add((place, small))}) - value) / small
        return t.Add((value, self.expanded(small) * self.place(quotient, slope)))

    def _bounded(self, atom: Expr) -> Expr:
        """A bounded function is the variable times something that vanishes. That is enough beside exp(-s)."""
        if (size := tails.majorant(self.work, atom)).free:
            raise Stuck
        ends = (self.small(way * size / self.var) for way in (-1, 1))
        self.work.step("limit-squeezed", self.var, atom / self.var, *ends, ZERO, self.start)
        return self.var * self.place(atom / self.var, ZERO)

    def small(self, formula: Expr) -> Expr:
        """`formula`, tidied, and shown to tend to a literal 0."""
        small = as_product(self.algebra, self.algebra.value(formula))
        self.work.step("limit-restated", self.var, small, self.finite(small), ZERO)
        return small

    def _exponential(self, exponent: Expr) -> Expr:
        value, inner = self._limit(exponent), t.fresh(False, exponent, *self.work.goal.free)
        if value in INFINITE:
            large = exponent if value is OO else -exponent
            self.work.step("limit-of-exp", self.var, large)
            small = self.place(t.Call("exp", (-large,)), ZERO)
            return 1 / small if value is OO else small
        if self.second_order:
            rest = self.small(exponent - value)
            self.work.step("exp-near-zero", self.var, rest, self.start)
            near = 1 + self.expanded(rest) * self.place((t.Call("exp", (rest,)) - 1) / rest, t.ONE)
            return t.Call("exp", (value,)) * near
        return self.place(*self._composed(t.Call("exp", (inner,)), {inner: (exponent, value)}))

    def order(self, formula: Expr) -> Order:
        other = Approach(self.work, formula, self.var, self.nesting + 1)
        other.algebra, other.scale = self.algebra, self.scale
        above, below = other._quotient(formula)
        if not above.groups or self.nesting > _DEEPEST:
            raise Stuck
        return self.scale.of(self.scale.greatest(list(above.groups))).times(self.scale.of(below.top), -1)

    def _asymptote(self, formula: Expr) -> tuple[Expr, Expr, Expr]:
        """The order of growth of a positive formula, the formula over that order, and that ratio's limit."""
        order = self.scale.written(self.order(formula))
        ratio = formula if order is t.ONE else formula / order
        value = self.finite(ratio)
        if self.work.definite_sign(value) != POSITIVE:
            raise Stuck
        return order, ratio, value

    def _bounded_below(self, atom: Expr, bound: Expr) -> Expr:
        """An atom of unknown growth stands for itself, if it is at least `bound`."""
        self.work.have(for_all(self.var, [self.beyond], t.Compare(">=", atom, bound)), 1)
        self.scale.at_least[atom] = bound, self.order(bound)
        return atom

    def _vanishing(self, quotient: Ratio) -> Expr:
        """A quotient of monomials whose order is below 1, shown to tend to 0."""
        var, work, scale = self.var, self.work, self.scale
        formula = self.algebra.written(quotient)
        if work.goal.facts.holds(t.Tends(formula, var, ZERO)):
            return formula
        for index in sorted(quotient.variables):
            atom = self.algebra.atoms.formulas[index]
            if scale.is_alternating(atom):
                size = self._vanishing(
                    quotient / Ratio.variable(index) ** (1 if index in quotient.above.variables else -1)
                )
                work.step("limit-of-alternating", var, size)
                return t.Mul((t.number(-1) ** var, size))
        bounds = {atom: bound for atom, (bound, _) in scale.at_least.items() if atom in set(t.walk(formula))}
        if bounds:
            upper = self.small(t.substitute(formula, bounds))
            work.step("limit-squeezed", var, formula, self._limit(ZERO), upper, ZERO, self.start)
        else:
            order = scale.of(quotient.terms[0][0]).times(scale.of(quotient.below.terms[0][0]), -1)
            work.step("orders-of-growth", var, formula, *scale.parts(order), self.start)
        return formula

    def _divided(self, terms: _Terms, top: Monomial) -> tuple[Expr, Expr]:
        """A polynomial over a monomial that none of its terms outgrows, and the limit of that."""
        parts, places = [], dict(self.places)
        for monomial, weight in terms.groups.items():
            part = as_product(self.algebra, weight)
            if monomial != top:
                if self.scale.compare(monomial, top) != NEGATIVE:
                    raise Stuck
                place = t.fresh(False, self.formula, self.var, *self.work.goal.free, *places)
                places[place] = self._vanishing(Ratio.term(monomial) / Ratio.term(top)), ZERO
                part = place if part is t.ONE else t.Mul((part, place))
            parts.append(part)
        return self._composed(t.total(parts), places)
