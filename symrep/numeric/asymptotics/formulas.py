"""The expansion of a formula as one of its symbols tends to infinity."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce

from flint import acb, arb, fmpq

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS, TABLE
from symrep.formula.tree import INFINITE, Expr, Sym
from symrep.numeric.asymptotics.accumulation import accumulate, summable
from symrep.numeric.asymptotics.expansion import Alternating, Expansion, Tail, bounded, term
from symrep.numeric.asymptotics.law_tails import in_count, in_time
from symrep.numeric.asymptotics.orders import UNIT, X
from symrep.numeric.asymptotics.separation import separated
from symrep.numeric.balls import arithmetic, clock
from symrep.numeric.balls.arithmetic import HALF, ONE, ZERO, Number, between, whole
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.errors import Imprecise, OutOfReach, Undefined
from symrep.numeric.contents import calls, in_an_integrand
from symrep.numeric.derivative import derivative, in_simpler_functions
from symrep.numeric.laws.process import Process
from symrep.numeric.laws.totals import values
from symrep.numeric.statements import chosen

#: The most terms that are added up before a sum's expansion takes over.
LONGEST_HEAD = 1 << 17
_UNHANDLED = "the behaviour of a part of the formula at infinity is not known"


def _slope(body: Expr, x: Sym) -> Expr:
    if in_an_integrand(x, body):
        raise OutOfReach(_UNHANDLED)  # nothing here shows that it may be differentiated under the sign
    return derivative(body, x)


class Asymptotics:
    """Expansions for `var` >= `start`. `frame` gives the other symbols their values."""

    def __init__(self, frame: Frame, var: Sym, start: int, order: int, outer: Tail | None = None) -> None:
        self.frame, self.var, self.start = frame, var, start
        self.tail = Tail(start, order, frame.run.budget, outer.atoms if outer else {})
        self._known: dict[Expr, Expansion] = {}

    def of(self, node: Expr) -> Expansion:
        if node not in self._known:
            self._known[node] = self._expand(node) if self.var in node.free else term(self._constant(node))
        return self._known[node]

    def _rewritten(self, node: Expr) -> Expansion:
        """For a formula that stands for another, and may be undefined where that one is not."""
        try:
            return self.of(node)
        except Undefined:
            raise OutOfReach(_UNHANDLED) from None

    def _constant(self, node: Expr) -> Number:
        if self.var in node.free:
            raise OutOfReach(_UNHANDLED)
        value = self.frame.get(node)
        if type(value) is acb:
            raise Imprecise("a tail is not known to be analytic in its parameters")
        is_rational = type(value) is arb and value.is_exact() and 1e-99 < abs(value) < 1e99
        return value.fmpq() if is_rational else value

    def _expand(self, node: Expr) -> Expansion:
        clock.check(50 * self.tail.order**2)
        tail = self.tail
        match node:
            case t.Sym():
                return term(ONE, X)
            case t.Neg(arg):
                return self.of(arg).scaled(-ONE)
            case t.Add(terms):
                return tail.add(*map(self.of, terms))
            case t.Mul(factors):
                return reduce(tail.multiply, map(self.of, factors))
            case t.Div(num, den):
                return tail.multiply(self.of(num), tail.power(self.of(den), -ONE))
            case t.Pow(base, exponent):
                return self._power(base, exponent)
            case t.Call():
                return self._law(node) if node.name in PROCESS_LAWS else self._call(node)
            case t.Piecewise():
                return self.of(chosen(node, lambda difference: tail.sign(self.of(difference))))
            case t.Diff(body, var, at):
                self.of(t.instance(node, at))
                return self._rewritten(t.substitute(_slope(body, var), {var: at}))
            case t.Sum() | t.Product() | t.Integral():
                try:
                    return self._ranged(node)
                except Undefined as reason:
                    if self.var not in (node.body.free - {node.var}) | node.lo.free:
                        raise
                    raise Imprecise(str(reason)) from None  # perhaps only of the form it was rewritten in
        raise OutOfReach(_UNHANDLED)

    def _power(self, base: Expr, exponent: Expr) -> Expansion:
        tail = self.tail
        if self.var not in exponent.free:
            return tail.power(self.of(base), self._constant(exponent))
        f = self.of(exponent)
        if self.var in base.free:
            return tail.exp(tail.multiply(f, tail.log(self.of(base))))
        value = self._constant(base)
        if value == 0 and tail.sign(f) > 0:
            return Expansion()
        if arithmetic.sign(value) > 0:
            return tail.exp(f, value)
        slope, shift = self.linear(f)
        if not self.var.integer or value == 0:
            raise OutOfReach(_UNHANDLED)
        if slope % 2:
            raise Alternating("the sign alternates")
        return tail.exp(f, -value).scaled(fmpq(-1) ** shift)

    def linear(self, f: Expansion) -> tuple[int, int]:
        """The integers a and b of a function that is a x + b."""
        terms = dict(f.terms)
        slope, shift = (arithmetic.integer(terms.pop(monomial, ZERO)) for monomial in (X, UNIT))
        if terms or f.error or slope is None or shift is None:
            raise OutOfReach(_UNHANDLED)
        return slope, shift

    def _call(self, node: t.Call) -> Expansion:
        tail, f = self.tail, self.of(node.args[0])
        match node.name:
            case "_theta":
                return bounded(between(ZERO, ONE))
            case "exp":
                return tail.exp(f)
            case "log":
                return tail.log(f)
            case "sqrt":
                return tail.power(f, HALF)
            case "Abs":
                return f.scaled(fmpq(tail.sign(f)))
            case "_sign" if f.parts:
                return term(fmpq(tail.sign(f)))
            case "Min" | "Max":
                side = 1 if node.name == "Min" else -1
                return self.of(
                    reduce(lambda u, v: v if side * tail.sign(self.of(u - v)) > 0 else u, node.args)
                )
        args = list(map(self.of, node.args))
        if all(map(tail.is_bounded, args)):
            return self._of_bounded(node, args)
        match node.name:
            case "floor":
                return tail.add(f, bounded(between(-ONE, ZERO)))
            case name if tails := TABLE.get(name, {}).get("tails"):
                text = tails.get("oo" if tail.sign(args[-1]) > 0 else "-oo")
                if text and all(self.var not in arg.free for arg in node.args[:-1]):
                    unknown = {functions.THETA: t.Call("_theta", (self.var,))}
                    far = t.substitute(
                        functions.template(text),
                        unknown | dict(zip(functions.parameters(name), node.args, strict=True)),
                    )
                    return self._rewritten(far)
            case "gamma":
                return tail.multiply(self._factorial(f), tail.power(f, -ONE))
            case "factorial":
                return self._factorial(f)
            case "harmonic":
                series = self._bernoulli(f, lambda k: fmpq(-1, 2 * k))
                steps = tail.multiply(series, tail.power(f, fmpq(-2)))
                return tail.add(tail.log(f), term(arb.const_euler()), tail.power(f, -ONE).scaled(HALF), steps)
            case "binomial" if self.var not in node.args[1].free:
                count = arithmetic.integer(self._constant(node.args[1]))
                if count is not None:
                    if count < 0:
                        return Expansion()
                    node = t.Call("binomial", (node.args[0], t.number(count)))
        return self._rewritten(in_simpler_functions(node))

    def _of_bounded(self, node: t.Call, args: list[Expansion]) -> Expansion:
        """By the mean value theorem where the argument has a limit, and else by its range."""
        tail = self.tail
        function = arithmetic.function(node.name)
        ranges = [tail.range(arg) for arg in args]
        f = args[0]
        end, rest, x = f.constant, f.without_constant(), Sym("_x")
        vague = f.error and f.error[0] == UNIT
        if node.name in ("floor", "_flat") and not vague and rest.parts:
            if arithmetic.integer(end) is not None and abs(tail.range(rest)) < 1:  # beside a jump
                ranges = [end + HALF * tail.sign(rest)]
            if arithmetic.integer(level := function(*ranges, budget=0)) is not None:
                return term(level)
        if len(args) > 1 or node.name in ("floor", "_flat", "_sign") or vague:
            return bounded(function(*ranges, budget=0))
        if not rest.parts:
            return term(function(end, budget=tail.budget))
        slope = self.frame.bind(x, between(end, ranges[0])).get(derivative(t.Call(node.name, (x,)), x))
        return tail.add(term(function(end, budget=tail.budget)), tail.multiply(bounded(slope), rest))

    def _bernoulli(self, f: Expansion, weight: Callable[[int], fmpq]) -> Expansion:
        """The sum of weight(k) B_2k/f^(2k - 2) over k >= 1. In Stirling's series for a positive f, the
        remainder lies between zero and the first term left out."""
        if self.tail.sign(f) <= 0:
            raise OutOfReach(_UNHANDLED)
        series = [fmpq.bernoulli(2 * k) * weight(k) for k in range(1, self.tail.order // 2 + 2)]
        return self.tail.taylor(self.tail.power(f, fmpq(-2)), series[:-1], between(ZERO, series[-1]))

    def _factorial(self, f: Expansion) -> Expansion:
        tail = self.tail
        series = self._bernoulli(f, lambda k: fmpq(1, 2 * k * (2 * k - 1)))
        monomial, c = f.parts[0]
        if not f.terms:
            raise OutOfReach(_UNHANDLED)
        # f^f is split as c^f (f/c)^f, so that a rational c stays exact.
        reduced = tail.add(term(ONE, monomial), f.without_first().scaled(arithmetic.divide(ONE, c)))
        logarithm = tail.multiply(f, tail.log(reduced))
        exponent = tail.add(logarithm, f.scaled(-ONE), tail.multiply(series, tail.power(f, -ONE)))
        root = tail.power(f, HALF).scaled((2 * arb.pi()).sqrt())
        return reduce(tail.multiply, (tail.exp(exponent), tail.exp(f, c), root))

    def _law(self, node: t.Call) -> Expansion:
        quantity, kind, lifetime = PROCESS_LAWS[node.name]
        count, time, a, *parameters = node.args
        process = Process(kind, self._constant(a), lifetime, tuple(map(self._constant, parameters)))
        uptime, estimates = quantity == "uptime", self.frame.run.estimates
        if self.var in count.free:
            slope, shift = self.linear(self.of(count))
            if slope != 1 or not self.var.integer:
                raise OutOfReach(_UNHANDLED)
            if time is t.OO:
                k = Sym("_k", True)
                means = t.Sum(a ** (1 - k) if kind == "geometric" else k ** (-a), k, t.ONE, count)
                return self.of(means).scaled(process.mean) if uptime else term(ONE)
            return in_count(self.tail, process, uptime, shift, self._constant(time), estimates)
        n, f = whole(self._constant(count), "the number of times in a law"), self.of(time)
        if n < 0:
            raise OutOfReach(_UNHANDLED)
        if self.tail.is_bounded(f):
            if self.tail.range(f) < 0:
                return f if uptime else Expansion()
            return bounded(values(process, uptime, [n], self.tail.range(f), estimates)[0])
        return in_time(self.tail, process, uptime, n, f)

    def _ranged(self, node: t.Sum | t.Product | t.Integral) -> Expansion:
        tail, x = self.tail, self.var
        if x in node.body.free and x is not node.var:
            if not isinstance(node, t.Integral) and x not in (node.lo + node.hi).free and node.hi is not t.OO:
                return self._term_by_term(node, self._constant(node.hi - node.lo))
            apart = None if isinstance(node, t.Product) else separated(node, x)
            if apart is None:
                raise OutOfReach(_UNHANDLED)
            return self.of(apart)
        if isinstance(node, t.Integral):
            return tail.add(*self._integral(node))
        if x in node.lo.free:
            width = self.of(node.hi - node.lo) if node.hi is not t.OO else bounded(ZERO)
            if not width.error and all(monomial == UNIT for monomial, _ in width.terms):
                return self._term_by_term(node, tail.range(width))
            if isinstance(node, t.Product):
                raise OutOfReach(_UNHANDLED)
            anchor = t.number(self.start // 4)
            if node.hi is not t.OO and tail.sign(self.of(node.hi - node.lo + 2)) <= 0:
                return Expansion()
            below = node.rebuild((node.body, anchor, node.lo - 1))
            if node.hi is t.OO:
                self.frame.get(node.rebuild((node.body, anchor, t.OO)))  # it has to converge
                return self._running(below)[1].scaled(-ONE)
            return self.of(node.rebuild((node.body, anchor, node.hi)) - below)
        if isinstance(node, t.Product):
            return self._product(node)
        constant, rest = self._running(node)
        return tail.add(term(constant), rest)

    def _integral(self, node: t.Integral) -> Iterator[Expansion]:
        """Each end h(x) that moves adds the integral of f(h(s)) h'(s) from s = the start to x."""
        s = t.fresh(False, node, node.body)
        earlier = Asymptotics(self.frame, s, self.start // 2, self.tail.order, self.tail)
        if earlier.start < 4 or "floor" in calls(node.lo + node.hi):
            raise OutOfReach(_UNHANDLED)
        fixed, constants, limits, converges = [], ZERO, [], True
        for end, side in ((node.lo, -1), (node.hi, 1)):
            h = t.substitute(end, {self.var: s})
            fixed.append(t.substitute(h, {s: t.number(earlier.start)}))
            limits.append((ZERO, INFINITE[end]) if end in INFINITE else limit_of(earlier.tail, earlier.of(h)))
            if h is not end:
                f = earlier.tail.multiply(earlier.of(t.instance(node, h)), earlier._rewritten(_slope(h, s)))
                constant, rest = accumulate(earlier.tail, f, False, self.tail)
                constants += side * constant
                yield rest.scaled(side * ONE)
                converges &= all(summable(earlier.tail, monomial) for monomial, _ in f.parts)
        head = self.frame.get(node.rebuild((node.body, *fixed)))
        if not (converges and limits[0] == limits[1]):  # where the ends meet, the constant is exactly zero
            yield term(head + constants)

    def _term_by_term(self, node: t.Sum | t.Product, width: Number) -> Expansion:
        if (count := whole(width, "a limit of a sum") + 1) > 200:
            raise OutOfReach(_UNHANDLED)
        parts = [t.instance(node, node.lo + i) for i in range(count)]
        return self.of(t.total(parts) if isinstance(node, t.Sum) else t.product(parts))

    def _shifted(self, node: t.Sum | t.Product) -> tuple[Asymptotics, Expr, Expr]:
        """For an upper limit x + b: an earlier tail, the body moved by b, and the part before that tail."""
        slope, shift = self.linear(self.of(node.hi))
        if slope != 1 or not self.var.integer:
            raise OutOfReach(_UNHANDLED)
        start = min(3 * self.start // 4, LONGEST_HEAD)
        if start < 4 or not self._constant(node.lo) <= start + shift + 1:
            raise Imprecise("a sum has not yet begun")
        earlier = Asymptotics(self.frame, node.var, start, self.tail.order, self.tail)
        body = t.instance(node, node.var + shift) if shift else node.body
        return earlier, body, node.rebuild((node.body, node.lo, t.number(start + shift)))

    def _running(self, node: t.Sum) -> tuple[Number, Expansion]:
        """A sum up to x + b: a constant, and the rest. The rest tends to zero if it converges."""
        earlier, body, head = self._shifted(node)
        constant, rest = accumulate(earlier.tail, earlier.of(body), True, self.tail)
        return self.frame.get(head) + constant, rest

    def _product(self, node: t.Product) -> Expansion:
        earlier, body, head = self._shifted(node)
        f = earlier.of(body)
        if not f.parts or self.frame.get(head) == 0:
            return Expansion()
        if earlier.tail.sign(f) < 0:
            raise Alternating("the sign alternates")
        constant, rest = accumulate(earlier.tail, earlier.tail.log(f), True, self.tail)
        return self.tail.exp(self.tail.add(term(constant), rest)).scaled(self.frame.get(head))


def limit_of(tail: Tail, f: Expansion) -> tuple[Number, int]:
    """A ball that holds f's limit, and 0; or else 0, and the sign of an infinite limit."""
    if not tail.is_bounded(f):
        if tail.growth(f.parts[0][0]) <= 0:
            raise Imprecise("two rates of growth cannot be told apart")
        return ZERO, tail.sign(f)
    return dict(f.parts).get(UNIT, ZERO), 0


def remainder(tail: Tail, f: Expansion, discrete: bool) -> tuple[Number, int]:
    """The sum or integral of f beyond the start, and 0; or else 0, and the sign with which it diverges."""
    if all(summable(tail, monomial) for monomial, _ in f.parts):
        return accumulate(tail, f, discrete, tail)[0], 0
    if summable(tail, f.parts[0][0]):
        raise Imprecise("two rates of growth cannot be told apart")
    return ZERO, tail.sign(f)
