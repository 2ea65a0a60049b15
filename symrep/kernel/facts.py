"""What is obvious: signs that follow from a formula's shape and from linear bounds in the hypotheses.

A sign is the set of possibilities, as a bit mask. Every formula is taken to have a value, with
x/0 = 0, so nothing here depends on definedness. The empty set arises only from false hypotheses.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import ceil, floor

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.linear import Linear, constant, is_integer, linear
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym, alike
from symrep.kernel.defined import conditions
from symrep.kernel.logic import between, conjuncts, negation, unbound
from symrep.kernel.singular import Weighted

NEGATIVE, NIL, POSITIVE = 1, 2, 4
ANY = NEGATIVE | NIL | POSITIVE
DEFINITE = (NEGATIVE, NIL, POSITIVE)
MASKS = {"<": 1, "=": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6}
_CHAIN_DEPTH, _LONGEST_CHAIN = 2, 3

Chains = tuple[tuple[Linear, int], ...]
Shape = frozenset[tuple[t.Node, Fraction]]


def flipped(mask: int) -> int:
    return (mask & NIL) | (mask & NEGATIVE) << 2 | (mask & POSITIVE) >> 2


def times(left: int, right: int) -> int:
    return (right if left & POSITIVE else 0) | (flipped(right) if left & NEGATIVE else 0) | (left & NIL)


def plus(left: int, right: int) -> int:
    if left & POSITIVE and right & NEGATIVE or left & NEGATIVE and right & POSITIVE:
        return ANY
    return (left | right) & ~NIL | left & right & NIL


def sign_of(value: Fraction) -> int:
    return POSITIVE if value.numerator > 0 else NEGATIVE if value else NIL


class Facts:
    """Hypotheses, indexed by the linear form that each one bounds."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.free: frozenset[Sym] = frozenset()
        self._stated: frozenset[t.Node] = frozenset()
        self._bounds: dict[Shape, tuple[tuple[int, Fraction], ...]] = {}  # the sign of shape - bound
        self._chains: Chains = ()  # bounds that relate a few terms
        self._weaker: Facts | None = None  # these facts without the latest, which are about `_news`
        self._news: frozenset[Sym] = frozenset()
        self._extensions: dict[tuple[Prop, ...], Facts] = {}
        self._forms: dict[tuple[Linear, int, bool], int] = {}
        self._signs: dict[Expr, int] = {}
        self._shapes: dict[Expr, int] = {}
        self._edges: dict[tuple[Expr, int], tuple[Fraction, bool] | None] = {}

    def assuming(self, claims: Iterable[Prop]) -> Facts:
        parts = tuple(part for claim in claims for part in conjuncts(claim))
        if parts not in self._extensions:
            self._extensions[parts] = self._extended(parts)
        return self._extensions[parts]

    def _extended(self, parts: tuple[Prop, ...]) -> Facts:
        new = Facts(self.theory)
        new._weaker, new._news = self, frozenset[Sym]().union(*(part.free for part in parts))
        new.free = self.free | new._news
        new._stated = self._stated.union(map(alike, parts))
        new._bounds, new._chains = dict(self._bounds), self._chains
        for part in (*parts, *(x for claim in parts for x in self._order(claim))):
            if isinstance(part, t.Compare) and (form := linear(part.lhs - part.rhs)).terms:
                new._record(form, MASKS[part.op])
        return new

    def _order(self, claim: Prop) -> tuple[Prop, ...]:
        """If x*y <= 0, as for a point between the ends of an integral, then x >= y gives x >= 0 >= y."""
        for larger, smaller in _opposed(claim):
            if not self.sign(larger - smaller) & NEGATIVE:
                return t.Compare(">=", larger, t.ZERO), t.Compare("<=", smaller, t.ZERO)
        return ()

    def inside(self, node: t.Sum | t.Product) -> tuple[Facts, Sym, Expr]:
        """The facts that hold for a term of `node`, its index under a name of its own, and the term."""
        node = unbound(node, self.free)
        return self.assuming(between(node.var, node.lo, node.hi)), node.var, node.body

    def holds(self, claim: Prop) -> bool:
        if alike(claim) in self._stated:
            return True
        match claim:
            case t.Compare(op, lhs, rhs):
                return not self.sign(lhs if rhs is t.ZERO else t.Add((lhs, -rhs))) & ~MASKS[op]
            case t.And(parts):
                return all(map(self.holds, parts))
            case t.Or(parts):
                return any(map(self.holds, parts))
            case t.Implies(premise, conclusion):
                if self.assuming([premise]).holds(conclusion) or self.holds(negation(premise)):
                    return True
                ways = [] if self._order(premise) else _opposed(premise)
                both = (self.assuming([premise, *between(t.ZERO, y, x)]) for x, y in ways)
                return bool(ways) and all(facts.holds(conclusion) for facts in both)
            case t.Not(arg) if not isinstance(opposite := negation(arg), t.Not):
                return self.holds(opposite)
            case t.Not(t.All() as never):
                return self.holds(negation(unbound(never, self.free).body))
            case t.All():
                return self.holds(unbound(claim, self.free).body)
        return False

    def sign(self, node: Expr) -> int:
        if node not in self._signs:
            mask = self._weaker.sign(node) if self._weaker and self._news.isdisjoint(node.free) else ANY
            mask = mask if mask in DEFINITE else self._of_form(linear(node), _CHAIN_DEPTH, self._chains)
            self._signs[node] = mask if mask in DEFINITE else mask & self._of_term(node)
        return self._signs[node]

    @cached_property
    def _unchained(self) -> Facts:
        """These facts with only the chains between symbols, so that a term's sign never waits on itself."""
        simple = tuple(x for x in self._chains if all(isinstance(term, Sym) for term in x[0].terms))
        if len(simple) == len(self._chains):
            return self
        new = self._extended(())
        new._chains, new._weaker = simple, self._weaker and self._weaker._unchained
        new._news = self._news
        return new

    def _record(self, form: Linear, mask: int) -> None:
        shape, scale = _shape(form)
        bound, mask = -form.constant / scale, mask if scale > 0 else flipped(mask)
        if all(is_integer(term) and (weight / scale).denominator == 1 for term, weight in form.terms.items()):
            if mask in (POSITIVE, POSITIVE | NIL):  # an integer above 2 is at least 3
                bound, mask = Fraction(floor(bound) + 1 if mask == POSITIVE else ceil(bound)), mask | NIL
            elif mask in (NEGATIVE, NEGATIVE | NIL):
                bound, mask = Fraction(ceil(bound) - 1 if mask == NEGATIVE else floor(bound)), mask | NIL
        self._bounds[shape] = (*self._bounds.get(shape, ()), (mask, bound))
        if 1 < len(form.terms) <= _LONGEST_CHAIN:
            self._chains += ((Linear(form.times(1 / scale).terms, -bound), mask),)

    def _of_form(self, form: Linear, depth: int, chains: Chains) -> int:
        if not form.terms:
            return sign_of(form.constant)
        if (key := (form, depth, chains is self._chains)) not in self._forms:
            self._forms[key] = self._by_bounds(form, depth, chains)
        return self._forms[key]

    def _by_bounds(self, form: Linear, depth: int, chains: Chains) -> int:
        shape, scale = _shape(form)
        mask = ANY
        for known, bound in self._bounds.get(shape, ()):
            mask &= plus(times(sign_of(scale), known), sign_of(scale * bound + form.constant))
        mask &= self._from_side(form, 1) & self._from_side(form, -1)
        if depth and mask not in DEFINITE:
            for chain, known in chains:
                for term in chain.terms.keys() & form.terms.keys():
                    ratio = form.terms[term] / chain.terms[term]
                    if len((rest := form.plus(chain, -ratio)).terms) <= len(form.terms):
                        mask &= plus(
                            times(sign_of(ratio), known), self._unchained._of_form(rest, depth - 1, chains)
                        )
        if len(form.terms) == 1 and not form.constant:
            mask &= times(sign_of(scale), self._of_term(next(iter(form.terms))))
        return mask

    def _from_side(self, form: Linear, side: int) -> int:
        """The signs left to `form` by the best bound on each term: from below, or for -1 from above."""
        edge, strict = form.constant if side > 0 else -form.constant, False
        for term, weight in form.terms.items():
            bound = self._edge(term, side if weight.numerator > 0 else -side)
            if bound is None:
                return ANY
            edge, strict = edge + abs(weight) * bound[0] if bound[0] else edge, strict or bound[1]
        mask = ANY if edge < 0 else POSITIVE if edge > 0 or strict else POSITIVE | NIL
        return mask if side > 0 else flipped(mask)

    def _edge(self, term: Expr, side: int) -> tuple[Fraction, bool] | None:
        """The greatest known lower bound of side*term, and whether it is strict."""
        if (term, side) not in self._edges:
            known = [*self._bounds.get(_shape(linear(term))[0], ()), (self._of_term(term), Fraction(0))]
            if isinstance(term, t.Apply):
                bounds = self.theory.functions[term.name].values.bounds
                known += ((MASKS[op], linear(bound).constant) for op, bound in bounds)
            elif isinstance(term, t.Call) and term.name == "exp":
                known.append((self.sign(term.args[0]), Fraction(1)))  # exp(x) - 1 has the sign of x
            facing = known if side > 0 else [(flipped(mask), -bound) for mask, bound in known]
            lower = ((bound, mask == POSITIVE) for mask, bound in facing if not mask & NEGATIVE)
            self._edges[term, side] = max(lower, default=None)
        return self._edges[term, side]

    def _of_term(self, term: Expr) -> int:
        if term not in self._shapes:
            self._shapes[term] = self._of_shape(term)
        return self._shapes[term]

    def _of_shape(self, node: Expr) -> int:
        match node:
            case t.Add(terms):
                return reduce(plus, map(self.sign, terms))
            case t.Neg(arg):
                return flipped(self.sign(arg))
            case t.Mul(factors):
                return reduce(times, map(self.sign, factors))
            case t.Div(num, den):
                return times(self.sign(num), self.sign(den))
            case t.Pow(base, exp):
                return self._of_power(base, exp)
            case t.Const("pi"):
                return POSITIVE
            case t.Call("Min" | "Max" as name, args):
                turn = int if name == "Max" else flipped
                masks = [turn(self.sign(arg)) for arg in args]
                least = max(mask & -mask for mask in masks)  # the largest is at least each one's lowest sign
                return turn(reduce(int.__or__, masks) & -least)
            case t.Call():
                masks = [
                    self.sign(like) for given, like in functions.signs(node) if all(map(self.holds, given))
                ]
                return reduce(int.__and__, masks, ANY)
            case t.Piecewise(condition, value, rest):
                cases = ((condition, value), (negation(condition), rest[0] if rest else t.ZERO))
                possible = [(claim, x) for claim, x in cases if not self.holds(negation(claim))]
                return reduce(int.__or__, (self.assuming([claim]).sign(x) for claim, x in possible), 0)
            case t.Apply(name, _):
                bounds = self.theory.functions[name].values.bounds
                masks = [plus(MASKS[op], sign_of(linear(bound).constant)) for op, bound in bounds]
                return reduce(int.__and__, masks, ANY)
            case t.Sum(_, _, lo, hi) | t.Product(_, _, lo, hi) if is_integer(lo) and is_integer(hi):
                facts, _, body = self.inside(node)
                each, count = facts.sign(body), self.sign(hi - lo + 1)
                if isinstance(node, t.Product):
                    return POSITIVE | each | (flipped(each) if each & NEGATIVE else 0)
                return plus(each, each) | (NIL if count != POSITIVE else 0)
            case t.Integral():
                return self._of_integral(unbound(node, self.free))
        return ANY

    def _of_integral(self, node: t.Integral) -> int:
        """An integral that does not exist is 0. So a strict sign needs a reason why it does."""
        if (length := self.sign(node.hi - node.lo)) & NEGATIVE:
            return ANY
        facts = self.assuming(between(node.var, node.lo, node.hi))
        each = facts.sign(node.body)
        needed = conditions(node.body, self.theory, continuous=node.var.free)
        if each in DEFINITE and length == POSITIVE and all(map(facts.holds, needed)):
            return each
        if length == POSITIVE and Weighted(node, self.theory, frozenset()).is_found():
            each = self.assuming([t.Compare(">", node.var, node.lo), t.Compare("<", node.var, node.hi)]).sign(
                node.body
            )
            if each in DEFINITE and all(map(self.holds, conditions(node, self.theory))):
                return each
        return plus(each, each) | NIL

    def _of_power(self, base: Expr, exp: Expr) -> int:
        mask, value = self.sign(base), constant(exp)
        if value is not None and value.denominator == 1:
            return POSITIVE if value == 0 else mask if value % 2 else (mask | flipped(mask)) & ~NEGATIVE
        if not mask & NEGATIVE:
            return mask | POSITIVE
        return ANY & ~NIL if not mask & NIL and is_integer(exp) else ANY


def _opposed(claim: Prop) -> list[tuple[Expr, Expr]]:
    """The factors, in both orders, if `claim` is x*y <= 0."""
    match claim:
        case t.Compare("<=", t.Mul((x, y)), t.ZERO):
            return [(x, y), (y, x)]
    return []


@lru_cache(maxsize=1 << 14)
def _shape(form: Linear) -> tuple[Shape, Fraction]:
    """A key shared by all multiples of `form`, whatever their constants, and `form`'s scale against it."""
    least = min(term.size for term in form.terms)
    smallest = [term for term in form.terms if term.size == least]
    scale = form.terms[min(smallest, key=_text) if len(smallest) > 1 else smallest[0]]
    weights: dict[t.Node, Fraction] = {}
    for term, weight in form.terms.items():
        weights[alike(term)] = weights.get(alike(term), 0) + weight / scale
    return frozenset(weights.items()), scale


@lru_cache(maxsize=1 << 16)
def _text(term: Expr) -> str:
    return str(alike(term))
