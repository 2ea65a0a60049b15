"""The value of a formula, and the truth of a statement, at a point: exactly, or in a certified ball.

numeric/ has a faster evaluator that also does integrals and series. This one is kept apart, and small,
because a refutation rests on it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from math import comb
from operator import add, mul
from typing import Any, TypeVar

from flint import acb, arb, ctx, fmpq, fmpz

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.kernel.defined import conditions
from symrep.kernel.derivative import NoDerivative, carried_out
from symrep.kernel.logic import SIGNS, conjuncts

Value = Any  # an exact fmpq, or an arb ball that contains the value
Point = Mapping[Expr, Expr]  # symbols with their values, and x(k) with a formula in k
T = TypeVar("T")

PRECISIONS = (96, 640, 4096)
_TRIED_OF_INFINITELY_MANY, _TRIED_OF_THE_REALS = 8, (fmpq(1), fmpq(3), fmpq(1, 3), fmpq(-2), fmpq(10))


class Undefined(Exception):
    """The formula has no value at this point."""


class Unknown(Exception):
    """Evaluation cannot tell: a limit, an integral, a symbol with no value, or too many terms."""


class Imprecise(Unknown):
    """A ball is too wide to tell at this precision."""


def truth(claim: Prop, theory: Theory, point: Point, terms: int = 10**6) -> bool | None:
    """Whether `claim`, in the shapes of `meaning.plain`, is true. None if evaluation cannot tell."""

    def ask(at: Evaluation) -> bool | None:
        if (answer := at.holds(claim)) is None and at.imprecise:
            raise Imprecise
        return answer

    try:
        return precisely(ask, theory, point, terms)
    except Unknown:
        return None


def precisely(ask: Callable[[Evaluation], T], theory: Theory, point: Point, terms: int = 10**6) -> T:
    """Put a question to evaluations of growing precision until one is not `Imprecise`."""
    for bits in PRECISIONS:
        with ctx.workprec(bits):
            try:
                return ask(Evaluation(theory, point, terms))
            except Imprecise:
                continue
    raise Imprecise


def interpreted(node: t.N, point: Point) -> t.N:
    """`node` with each unknown function of `point` replaced by its formula."""
    formulas = {head.name: (head.args, body) for head, body in point.items() if isinstance(head, t.Apply)}

    def replaced(part: t.Node) -> t.Node:
        if isinstance(part, t.Apply) and part.name in formulas:
            params, body = formulas[part.name]
            return t.substitute(body, dict(zip(params, part.args, strict=True)))
        return part

    return t.transform(node, replaced)


def sign(value: Value) -> int:
    if value > 0:
        return 1
    if value < 0 or value == 0:
        return -1 if value < 0 else 0
    raise Imprecise


def integer(value: Value) -> int:
    """`value` as an int. Raises `Undefined` if it is none."""
    if isinstance(value, fmpq) and value.q == 1:
        return int(value.p)
    raise Imprecise if isinstance(value, arb) and value.contains_integer() else Undefined


class Evaluation:
    """Values at one point, at the current precision, within a budget of `terms` of sums and products."""

    def __init__(self, theory: Theory, point: Point, terms: int = 10**6) -> None:
        self.theory, self.point, self.terms = theory, point, terms
        self.functions = {head.name: (head.args, x) for head, x in point.items() if isinstance(head, t.Apply)}
        self.applied: dict[tuple[str, tuple[Value, ...]], Value] = {}  # the functions' values that were used
        self.imprecise = False  # whether a comparison was too close to call
        self._partial: dict[object, list[Value]] = {}  # sums and products so far, by their first term
        self._bound: dict[Sym, Value] = {}
        self._known: dict[Expr, Value] = {}
        self._open: set[Sym] = set()

    def value(self, node: Expr) -> Value:
        if node in self._bound:
            return self._bound[node]
        lasting = node.free.isdisjoint(self._bound)
        if lasting and node in self._known:
            return self._known[node]
        result = self._arithmetic(node)
        if lasting:
            self._known[node] = result
        return result

    def holds(self, claim: Prop) -> bool | None:
        """True or False only if `claim` is defined as far as it was read, left to right."""
        match claim:
            case t.Compare(op, lhs, rhs):
                gap = self.value(lhs) - self.value(rhs)
                try:
                    return (0 if lhs is rhs else sign(gap)) in SIGNS[op]
                except Imprecise:
                    self.imprecise = True
                    return None
            case t.Not(arg):
                return None if (inner := self.holds(arg)) is None else not inner
            case t.And(parts) | t.Or(parts):
                decisive = isinstance(claim, t.Or)
                answer: bool | None = not decisive
                for part in parts:
                    if (inner := self.holds(part)) is decisive:
                        return decisive
                    answer = None if inner is None else answer
                return answer
            case t.Implies(premise, conclusion):
                if (given := self.holds(premise)) is False:
                    return True
                return inner if (inner := self.holds(conclusion)) or given else None
            case t.Iff(first, second):
                answers = self.holds(first), self.holds(second)
                return None if None in answers else answers[0] == answers[1]
            case t.All():
                return self._always(claim)
        return None

    def holds_with(self, symbol: Sym, value: int, claim: Prop) -> bool | None:
        """`holds`, with another value for one symbol. Sums are carried from one such call to the next."""
        return self._with({symbol: fmpq(value)}, self.holds, claim)

    def _with(self, values: Mapping[Any, Value], ask: Callable[[Any], T], node: t.Node) -> T:
        self.terms -= 1
        if self.terms < 0:
            raise Unknown
        outer, self._bound = self._bound, {**self._bound, **values}
        try:
            return ask(node)
        finally:
            self._bound = outer

    def _always(self, claim: t.All) -> bool | None:
        """Tries the point's own value of the variable, then all of a finite range or a few of any other."""
        var, body = claim.var, claim.body
        if var in self.point and self._with({var: self.value(self.point[var])}, self.holds, body) is False:
            return False
        ends: dict[str, list[int]] = {">": [], "<": []}
        for guard in conjuncts(body.premise) if var.integer and isinstance(body, t.Implies) else ():
            if isinstance(guard, t.Compare) and guard.lhs is var and var not in guard.rhs.free:
                end = self.value(guard.rhs)
                if guard.op[0] in ends and isinstance(end, fmpq):
                    ends[guard.op[0]].append(int(end.floor()))
        answer = True if ends[">"] and ends["<"] else None
        places: Iterable[fmpq] = _TRIED_OF_THE_REALS
        if var.integer:
            first = max(ends[">"], default=min(ends["<"], default=4) - _TRIED_OF_INFINITELY_MANY)
            places = map(fmpq, range(first, min(ends["<"], default=first + _TRIED_OF_INFINITELY_MANY) + 1))
        for place in places:
            if (inner := self._with({var: place}, self.holds, body)) is False:
                return False
            answer = None if inner is None else answer
        return answer

    def _accumulated(self, node: t.Sum | t.Product) -> Value:
        """A sum inside another goes on from where it was left, if only its upper limit has changed."""
        first, last = integer(self.value(node.lo)), integer(self.value(node.hi))
        adding = isinstance(node, t.Sum)
        partial = [fmpq(0 if adding else 1)]
        if (node.body.free - {node.var}).isdisjoint(self._bound):
            partial = self._partial.setdefault((adding, node.body, node.var, first), partial)
        if last - first - len(partial) > self.terms:
            raise Unknown
        for index in range(first + len(partial) - 1, last + 1):
            term = self._with({node.var: fmpq(index)}, self.value, node.body)
            partial.append(_bounded(partial[-1] + term if adding else partial[-1] * term))
        return partial[max(0, last - first + 1)]

    def _arithmetic(self, node: Expr) -> Value:
        """The common nodes, which are told apart without `match` because that is several times slower."""
        if type(node) is t.Mul:
            return reduce(mul, map(self.value, node.factors))
        if type(node) is t.Add:
            return reduce(add, map(self.value, node.terms))
        if type(node) is t.Neg:
            return -self.value(node.arg)
        if type(node) is t.Div:
            num, den = self.value(node.num), self.value(node.den)
            if sign(den) == 0:
                raise Undefined
            return num / den
        return _bounded(self._computed(node))

    def _computed(self, node: Expr) -> Value:
        match node:
            case t.Pow(base, exp):
                return _power(self.value(base), self.value(exp))
            case t.Sum() | t.Product():
                return self._accumulated(node)
            case t.Num():
                return fmpq(node.value.numerator, node.value.denominator)
            case Sym() if node in self.point and node not in self._open:
                outer, self._bound = self._bound, {}
                self._open.add(node)
                try:
                    return self.value(self.point[node])
                finally:
                    self._bound = outer
                    self._open.remove(node)
            case t.Const(name):
                if name == "oo":
                    raise Undefined
                return arb.pi()
            case t.Call(name, args):
                return _function(name, [self.value(arg) for arg in args])
            case t.Apply(name, args) if name in self.functions:
                (params, body), values = self.functions[name], tuple(map(self.value, args))
                for param, value in zip(self.theory.functions[name].params, values, strict=True):
                    if param.integer:
                        integer(value)
                    for op, bound in self.theory.symbols[param.name].bounds:
                        if sign(value - self.value(bound)) not in SIGNS[op]:
                            raise Undefined
                result = self._with(dict(zip(params, values, strict=True)), self.value, body)
                if all(isinstance(value, fmpq) for value in values):
                    self.applied[name, values] = result
                return result
            case t.Piecewise(condition, value, rest):
                if (holds := self.holds(condition)) is None:
                    raise Imprecise if self.imprecise else Unknown
                if not (holds or rest):
                    raise Undefined
                return self.value(value if holds else rest[0])
            case t.Root(_, _, lo, hi):
                return arb(self.value(lo)).union(arb(self.value(hi)))
            case t.Diff():
                if all(map(self.holds, conditions(node, self.theory))):
                    try:
                        return self.value(carried_out(interpreted(node, self.point)))
                    except NoDerivative:
                        pass
        raise Unknown


def _bounded(value: Value) -> Value:
    """`value`, as a ball if it is too long to keep exact."""
    if isinstance(value, arb) and not value.is_finite():
        raise Imprecise
    return arb(value) if isinstance(value, fmpq) and value.height_bits() > 32 * ctx.prec else value


def _power(base: Value, exp: Value) -> Value:
    if isinstance(exp, fmpq) and exp.q == 1:
        if exp < 0 and sign(base) == 0:
            raise Undefined
        if isinstance(base, fmpq) and (base in (0, 1, -1) or abs(exp.p) * base.height_bits() < 32 * ctx.prec):
            return base ** int(exp.p if abs(exp.p) < 2**32 else 2 + exp.p % 2)
        return arb(base) ** exp.p
    if sign(base) < 0:
        integer(exp)
    if sign(base) <= 0:
        if sign(exp) <= 0:
            raise Undefined if sign(exp) < 0 else Imprecise
        return fmpq(0)
    if isinstance(base, fmpq) and isinstance(exp, fmpq) and exp.q < 100:
        root = fmpq(base.p.root(int(exp.q)), base.q.root(int(exp.q)))
        if root ** int(exp.q) == base:
            return _power(root, fmpq(exp.p))
    return base if base == 1 else arb(base) ** arb(exp)


def _function(name: str, args: list[Value]) -> Value:
    x, exact = args[0], isinstance(args[0], fmpq)
    match name:
        case "sqrt":
            return _power(x, fmpq(1, 2))
        case "exp":
            return fmpq(1) if x == 0 else arb(x).exp()
        case "log":
            if sign(x) <= 0:
                raise Undefined
            return fmpq(0) if x == 1 else arb(x).log()
        case "Abs":
            return abs(x)
        case "Min" | "Max":
            return reduce(lambda a, b: a if (sign(a - b) > 0) == (name == "Max") else b, args)
        case "floor":
            if (below := x.floor() if exact else x.floor().unique_fmpz()) is None:
                raise Imprecise
            return fmpq(below)
        case "factorial":
            return _function("gamma", [x + 1])
        case "gamma":
            if exact and x.q == 1 and x <= 0:
                raise Undefined
            return fmpq(fmpz.fac_ui(x.p - 1)) if exact and x.q == 1 and x < 10**4 else arb(x).gamma()
        case "harmonic":
            if integer(x) < 0:
                raise Undefined
            return fmpq.harmonic(integer(x)) if x < 10**4 else arb(x + 1).digamma() + arb.const_euler()
        case "binomial" if integer(args[1]) < 10**4:
            below = integer(args[1])
            if exact and x.q == 1 and 0 <= x < 10**5:
                return fmpq(comb(int(x.p), below) if below >= 0 else 0)
            return reduce(lambda part, i: part * (x - i) / (i + 1), range(below), fmpq(int(below >= 0)))
    return tabulated(name, *args)


def tabulated(name: str, *args: Value) -> Value:
    """A function by its entry's method. On complex balls, as quadrature needs, it must be analytic."""
    entry = TABLE.get(name, {})
    if "arb" not in entry:
        raise Unknown
    wide = any(isinstance(x, acb) and not x.imag.is_zero() for x in args)
    reals = [x.real if isinstance(x, acb) else x for x in args]
    at = Evaluation(Theory(), {})
    at._bound = dict(zip(functions.parameters(name), reals, strict=True))
    at._bound[functions.IM] = acb(args[-1]).imag if wide else fmpq(0)
    inside = at.holds(functions.template(entry["analytic"] if wide else entry.get("defined", "always")))
    if not inside:
        raise Undefined if inside is False and not wide else Imprecise
    for place, value in () if wide else entry.get("values", {}).items():
        if isinstance(reals[-1], fmpq) and reals[-1] == at.value(functions.template(place)):
            return at.value(functions.template(value))
    *others, last = map(acb, args) if wide else map(arb, reals)
    if hasattr(last, entry["arb"]):
        result = getattr(last, entry["arb"])(*others)
    else:
        result = getattr(acb(last), entry["arb"])(*map(acb, others)).real
    if not result.is_finite():
        raise Imprecise
    return result
