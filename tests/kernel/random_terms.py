"""Random terms and statements, by composition. A few motifs recur in each, so that its parts cancel."""

from fractions import Fraction
from random import Random

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from tests.kernel.oracle import SIGNS, Interpretation

THEORY = Theory().declare(
    dict.fromkeys("nmj", "integer") | dict.fromkeys("xys", "real") | {"k": "integer >= 1", "a": "real > 0"},
    {"f(k)": "real", "u(k)": "real > 0", "g(x)": "real", "h(a)": "real > 0"},
)
n, m, j, k, x, y, s, a = map(THEORY.scope.symbols.get, "nmjkxysa")
INTEGERS = [Fraction(value) for value in (0, 0, 1, 1, -1, 2, -2, 3, 4)]
REALS = [Fraction(value) for value in (0, 0, 1, 1, -1, 2, -2, "1/2", "1/2", "-1/2", "3/2", "1/4", 3)]
OPS = list(SIGNS)
HALF = t.number(Fraction(1, 2))


def call(name, *args):
    return t.Call(name, args)


#: For each unknown function: its parameter, its domain, and some functions of the declared kind.
MEANINGS = {
    "f": (k, t.Compare(">=", k, t.ONE), [k - 2, 1 / k, t.number(-1) ** k * k, t.ZERO, k * k - 3]),
    "u": (k, t.Compare(">=", k, t.ONE), [k, 1 / k, t.ONE, HALF**k, (k + 1) / k]),
    "g": (x, t.And(()), [x, x * x - 1, 1 - 2 * x, x**3, t.ZERO]),
    "h": (a, t.Compare(">", a, t.ZERO), [a, 1 / a, t.ONE, a * a + 1]),
}


class Terms(Random):
    """With `wild`, also limits, binders of the wrong kind, twin names, and lists of one part or none."""

    def __init__(self, seed, wild):
        super().__init__(seed)
        self.wild, self.bound, self.count, self.base = wild, [], n, x
        self.slips = wild * self.choice([0, 0, 0.1, 0.5])  # how often a part is of a kind that doesn't belong
        self.count = self.choice([n, n, self.integer(1), call("floor", self.tower(x, self.choice([0, 1])))])
        self.base = self.choice([x, self.term(1), self.term(1), self.term(2)])

    def chance(self, probability):
        return self.random() < probability

    def pick(self, *options):
        """The result of one of the (weight, function) pairs."""
        weights, makers = zip(*options, strict=True)
        return self.choices(makers, weights)[0]()

    def small(self):
        return t.number(self.choice(INTEGERS))

    def constant(self):
        return t.number(self.choice(REALS))

    def point(self, symbols):
        """Small values for the symbols, and a meaning for each unknown function."""
        ordered = sorted(symbols, key=lambda symbol: (symbol.name, symbol.integer))
        values = {symbol: self.choice(INTEGERS if symbol.integer else REALS) for symbol in ordered}
        for name, (param, domain, bodies) in MEANINGS.items():
            values[name] = Interpretation(param, domain, self.choice(bodies))
        return values

    def variable(self, integer):
        """One to bind: mostly new, but it may hide a symbol that is in use."""
        if self.chance(self.slips):
            integer = not integer
        return self.pick(
            (12, lambda: self.choice([k, j] if integer else [s])),
            (4, lambda: self.choice([n, m] if integer else [x, y])),
            (1, lambda: t.Sym("_n1" if integer else "_x1", integer)),
            (self.wild, lambda: t.Sym(self.choice("nxks"), integer)),
        )

    def under(self, var, make, *args):
        self.bound.append(var)
        made = make(*args)
        self.bound.pop()
        return made

    def integer(self, depth):
        indices = [var for var in self.bound if var.integer]
        if depth <= 0:
            return self.pick(
                (3, lambda: self.count),
                (2, lambda: self.choice([n, m])),
                (2, self.small),
                (6 * bool(indices), lambda: self.choice(indices)),
            )
        depth -= 1
        return self.pick(
            (4, lambda: self.integer(0)),
            (3, lambda: self.integer(depth) + self.small()),
            (2, lambda: self.integer(depth) - self.integer(0)),
            (1, lambda: self.integer(depth) * self.integer(0)),
            (1, lambda: call("floor", self.term(depth))),
            (1, lambda: call("Abs", self.integer(depth))),
            (0.5, lambda: call(self.choice(["Min", "Max"]), self.integer(depth), self.integer(0))),
        )

    def leaf(self):
        return self.pick(
            (3, lambda: self.base),
            (2, lambda: self.count),
            (1.5, lambda: self.choice([t.ONE, self.base]) / self.count),
            (3, lambda: self.choice([x, y, a])),
            (1, lambda: self.choice([n, m])),
            (2, self.constant),
            (6 * bool(self.bound), lambda: self.choice(self.bound)),
            (0.1, lambda: t.PI),
            (self.slips, lambda: self.choice([t.Add(()), t.Mul(()), t.OO, t.Mul((x,)), t.Add((n,))])),
        )

    def term(self, depth):
        if depth <= 0:
            return self.leaf()

        def part():
            return self.term(depth - 1 - self.chance(0.3))

        def exponent():
            return self.pick((3, lambda: self.integer(1)), (2, self.constant), (2, self.leaf), (1, part))

        return self.pick(
            (2, lambda: part() + part()),
            (2, lambda: part() - part()),
            (3, lambda: part() * part()),
            (2, lambda: part() / part()),
            (0.5, lambda: -part()),
            (3, lambda: part() ** exponent()),
            (1, lambda: part() ** 2),
            (2, lambda: call("Abs", part())),
            (1, lambda: call("floor", part())),
            (2, lambda: call(self.choice(["exp", "exp", "log", "sqrt"]), part())),
            (0.5, lambda: call(self.choice(["Min", "Max"]), part(), part())),
            (0.4, lambda: call(self.choice(["factorial", "gamma", "harmonic"]), self.integer(1))),
            (0.3, lambda: call(self.choice(["factorial", "gamma", "erf"]), part())),
            (0.3, lambda: call("binomial", self.choice([self.integer(1), self.leaf()]), self.integer(1))),
            (0.7, lambda: t.Apply(self.choice("fu"), (self.integer(1),))),
            (0.4, lambda: t.Apply(self.choice("gh"), (part(),))),
            (2 * (depth > 1), lambda: self.ranged(depth)),
            (0.7, lambda: self.integral(depth)),
            (0.4, lambda: self.derivative(depth)),
            (1.5 * self.wild, lambda: self.limit(depth)),
        )

    def tower(self, core, height):
        """`core` under some operations whose other operands are plain."""
        for _ in range(height):
            other = self.choice([a, a, x, t.number(2), self.leaf()])
            core = self.choice(
                [core * other, core + other, other / core, core**2, other**core, a**core, core**HALF, -core]
                + [call(name, core) for name in ("Abs", "exp", "log", "floor")]
                + [call(self.choice(["Abs", "Abs", "sqrt", "exp"]), core) ** 2]
            )
        return core

    def cancelling(self):
        """A range whose terms hold a divisor that may be 0 just where the range is empty."""
        var, length = self.variable(True), self.count
        core = self.choice([t.ONE, x, a, var, self.base]) / (length if self.chance(0.85) else self.base)
        body = self.tower(core, self.choice([0, 1, 1, 2, 2, 3]))
        if self.chance(0.2):
            body = self.choice([body**var, body * var, body * t.Apply("f", (var,))])
        ends = self.ends() if self.chance(0.4) else (t.ONE, length)
        return self.tower(self.choice([t.Sum, t.Product])(body, var, *ends), self.chance(0.2))

    def akin(self, core):
        """A term that equals `core` on a half-line, at the integers, or everywhere."""
        size, root = call("Abs", core), call("sqrt", core)
        return self.choice(
            [size, size, size, call("floor", core), call("Max", core, t.ZERO), call("sqrt", core**2)]
            + [root * root, call("log", call("exp", core)), self.disguised(core), t.ZERO]
        )

    def geometric(self):
        """A geometric sum whose ratio may be 1 or 0, among terms that vanish there or elsewhere."""
        var, core = self.variable(True), self.choice([x, x, a - 1, self.base])
        like = self.akin(core)
        gap = like - core
        ratio = self.choice([1 + gap, 1 + gap, 1 + gap, gap, call("exp", gap), a**gap, self.tower(gap, 1)])
        total = t.Sum(ratio**var * self.choice([t.ONE, t.ONE, var]), var, *self.ends())
        weight = self.choice([gap, ratio - 1, like + core, *[self.akin(y) ** 2 - y**2] * 2])
        rest = self.choice([t.ZERO, gap, like + core, like + core, self.akin(core)])
        return self.tower(weight * total, self.chance(0.2)) + rest

    def disguised(self, node):
        """Another term with the value of `node`."""
        index, real, far = self.variable(True), self.variable(False), self.variable(self.chance(0.5))
        return self.choice(
            [node * 1, t.Sum(node, index, t.ONE, t.ONE), t.Integral(node, real, t.ZERO, t.ONE)]
            + [t.Diff(node * real, real, t.ZERO), t.Limit(node, far, t.OO), t.Limit(node, far, t.OO)]
        )

    def ends(self):
        """Of a range that mostly has `count` terms, and so is empty where that is 0."""
        start = self.choice([t.ONE, t.ONE, t.ZERO, self.integer(0)])
        return self.pick(
            (3, lambda: (t.ONE, self.count)),
            (2, lambda: (start, start + self.count - 1)),
            (2, lambda: (start, self.integer(1))),
            (0.3, lambda: (start, self.leaf())),
        )

    def ranged(self, depth):
        var = self.variable(True)
        body = self.pick(
            (4, lambda: self.under(var, self.term, depth - 1)),
            (2, lambda: self.term(depth - 1)),
            (1, lambda: self.term(depth - 2) ** var * self.under(var, self.leaf)),
        )
        return self.choice([t.Sum, t.Sum, t.Product])(body, var, *self.ends())

    def integral(self, depth):
        var = self.variable(False)
        lo, hi = (self.choice([self.constant, self.constant, self.leaf])() for _ in range(2))
        if self.chance(0.3):
            lo, hi = (t.number(Fraction(end, 4)) for end in sorted(self.sample(range(-5, 6), 2)))
        body = self.pick(
            (2, lambda: self.under(var, self.term, depth - 1)),
            (1, lambda: self.tower(var - self.constant(), depth - 1)),
            (1, lambda: call(self.choice(["Abs", "Abs", "floor"]), var - self.constant())),
        )
        return t.Integral(body, var, lo, hi)

    def derivative(self, depth):
        var = self.variable(False)
        return t.Diff(self.under(var, self.term, depth - 1), var, self.choice([var, self.leaf()]))

    def function(self, var, depth=1):
        """A term in `var`, often one whose limit is plain."""
        return self.pick(
            (3, lambda: self.under(var, self.term, depth)),
            (
                2,
                lambda: self.choice([var, -var, 1 / var, var * var, 1 / (var * var), self.constant() ** var]),
            ),
            (1, lambda: self.leaf() + self.leaf() / var),
            (1, self.leaf),
        )

    def limit(self, depth):
        var = self.variable(self.chance(0.5))
        body = self.limit(depth - 1) if depth > 0 and self.chance(0.25) else self.function(var, depth - 1)
        return t.Limit(body, var, t.OO if self.chance(0.95) else self.leaf())

    def bound_on(self, term):
        return t.Compare(
            self.choice([*OPS, ">", ">", ">="]), term, self.choice([t.ZERO, t.ZERO, self.small()])
        )

    def claim(self, depth):
        def parts():
            count = self.choice([0, 1]) if self.chance(self.slips) else self.choice([2, 2, 3])
            return tuple(self.claim(depth - 1) for _ in range(count))

        def tends():
            var = self.variable(self.chance(0.5))
            return t.Tends(self.function(var), var, self.choice([t.OO, t.ZERO, self.leaf()]))

        compound = depth > 0
        return self.pick(
            (3, lambda: self.bound_on(self.leaf())),
            (4, lambda: self.bound_on(self.term(self.choice([1, 1, 2])))),
            (2, lambda: t.Compare(self.choice(OPS), self.term(1), self.term(0))),
            (3, lambda: t.Defined(self.limit(1))),
            (0.2, lambda: t.Defined(self.term(1))),
            (1.5, tends),
            (2 * compound, lambda: self.choice([t.And, t.Or])(parts())),
            (2 * compound, lambda: self.choice([t.Implies, t.Iff])(self.claim(0), self.claim(depth - 1))),
            (1 * compound, lambda: t.Not(self.claim(depth - 1))),
            (3 * compound, lambda: self.for_all(depth)),
        )

    def for_all(self, depth):
        var = self.variable(self.chance(0.6))
        body = self.under(var, self.claim, depth - 1)
        if self.chance(0.5):
            body = t.Compare(self.choice(OPS), self.function(var), self.leaf())
        start, end = t.Compare(">=", var, self.choice([self.integer(0), self.leaf()])), self.leaf()
        guard = self.choice([None, start, start, t.And((start, t.Compare("<=", var, end)))])
        return t.All(body if guard is None else t.Implies(guard, body), var)

    def restated(self, node):
        """`node` after some laws of school algebra, with no heed to their conditions."""
        node = node.rebuild(map(self.restated, node.children))
        options = list(self._laws(node))
        if options and self.chance(0.6):
            return self.choice(options)
        if self.chance(0.04):
            other = self.leaf()
            return self.choice([node * other / other, node + other - other, node * other**0])
        return node

    def _laws(self, node):
        match node:
            case t.Sum(body, var, lo, hi) | t.Product(body, var, lo, hi):
                kind, join = type(node), t.total if isinstance(node, t.Sum) else t.product
                cut, length = self.integer(0), hi - lo + 1
                yield join([kind(body, var, lo, hi - 1), t.instance(node, hi)])
                yield join([t.instance(node, lo), kind(body, var, lo + 1, hi)])
                yield join([kind(body, var, lo, cut), kind(body, var, cut + 1, hi)])
                yield kind(t.instance(node, var + cut), var, lo - cut, hi - cut)
                yield kind(t.instance(node, lo + hi - var), var, lo, hi)
                if var not in body.free:
                    yield from [length * body if kind is t.Sum else body**length] * 4
            case t.Integral(body, var, lo, hi):
                yield -t.Integral(body, var, hi, lo)
                yield (hi - lo) * t.instance(node, hi)
            case t.Pow(t.Pow(base, inner), outer):
                yield base ** (inner * outer)
            case t.Pow(t.Mul() | t.Div() as base, exp):
                yield base.rebuild(part**exp for part in base.children)
            case t.Pow(t.Call("Abs" | "sqrt" | "exp" as name, (arg,)), exp):
                yield {"Abs": arg**exp, "sqrt": arg ** (exp / 2), "exp": call("exp", arg * exp)}[name]
            case t.Pow(base, exp):
                yield from (base * base ** (exp - 1), base ** (exp + 1) / base, 1 / base**-exp)
                yield call("exp", exp * call("log", base))
            case t.Call("Abs", (arg,)):
                yield from (arg, -arg, call("Abs", -arg), call("sqrt", arg**2), call("Max", arg, -arg))
            case t.Call("floor", (arg,)):
                yield from (arg, call("floor", arg + 1) - 1, call("floor", node))
            case t.Call("log", (t.Pow(base, exp),)):
                yield exp * call("log", base)
            case t.Call("log", (t.Mul(factors),)):
                yield t.total(call("log", part) for part in factors)
            case t.Call("sqrt", (arg,)):
                yield from (arg**HALF, arg / node)
            case t.Call("factorial", (arg,)):
                yield from (arg * call("factorial", arg - 1), call("gamma", arg + 1))
            case t.Call("binomial", (top, bottom)):
                yield call("binomial", top, top - bottom)
            case t.Div(num, den):
                yield from (num * den**-1, 1 / (den / num))
            case t.Add(parts) | t.Mul(parts):
                yield node.rebuild(reversed(parts))
