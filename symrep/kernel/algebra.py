"""The normal form that decides identities: a rational function in atoms such as a, a^N, x(N + 1) or a sum.

Every law here, in powers.py and in ranges.py keeps one promise. At a point where the facts hold and a
formula is defined, each atom of its normal form is defined, the denominator is not 0, and the quotient is
the formula's value. So only defined formulas are normalised, and a law divides only by what the formula
itself divides by or what `may_divide_by` allows. Unless the algebra is `strict`, that includes the divisors
of generic.py, and the promise is then kept at points as near as one likes. The arguments of atoms are
always normalised strictly.

A normal form that is not 0 shows nothing, since atoms may be related.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor
from typing import TypeGuard

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.linear import constant, is_integer
from symrep.formula.tree import Expr
from symrep.kernel import powers, ranges
from symrep.kernel.atoms import Normaliser
from symrep.kernel.defined import conditions
from symrep.kernel.derivative import NoDerivative, Partial, by_absolute_value, carried_out, spelt_out
from symrep.kernel.facts import NEGATIVE, POSITIVE
from symrep.kernel.logic import between, negation
from symrep.kernel.ratio import Ratio

_MOST_ADDED = 8  # terms of an argument that a law of addition is applied to


class Algebra(Normaliser):
    """Normal forms under some facts."""

    def known_power(self, index: int) -> tuple[int, Ratio] | None:
        """A power of an atom that is simpler than it: sqrt(x)^2 = x, Abs(x)^2 = x^2, ((-1)^n)^2 = 1."""
        match self.atoms.formulas[index]:
            case t.Pow(base, exp) if constant(base) == -1 and is_integer(exp):
                return 2, Ratio.of(1)
            case t.Pow(base, exp) if (root := constant(exp)) and root.numerator == 1:
                if not self.facts.sign(base) & NEGATIVE:
                    return root.denominator, self.strictly.value(base)
            case t.Call("Abs", (arg,)):
                return 2, self.strictly.value(arg) ** 2
            case t.Call(_, (arg,)) as call if square := functions.law(call, "square", x=arg):
                return 2, self.strictly.value(square)
        return None

    def _lowered(self, value: Ratio) -> Ratio:
        for index in sorted(value.variables, reverse=True):
            if (known := self.known_power(index)) is not None:
                if max(*value.above.by_power(index), *value.below.by_power(index), 0) < known[0]:
                    continue
                atom = self.atoms.formulas[index]
                if not (isinstance(atom, t.Pow) and self.facts.sign(atom.base) == POSITIVE):
                    self._opened(known[1])
                sides = []
                for side in (value.above, value.below):
                    sides.append(Ratio.of(0))
                    for power, weight in side.by_power(index).items():
                        sides[-1] += (
                            weight
                            * known[1] ** (power // known[0])
                            * Ratio.variable(index) ** (power % known[0])
                        )
                value = sides[0] / sides[1]
        return value

    def _computed(self, node: Expr) -> Ratio:
        match node:
            case t.Num():
                return Ratio.of(node.value)
            case t.Neg(arg):
                return -self.value(arg)
            case t.Add((first, *rest)) | t.Mul((first, *rest)):
                result = self.value(first)
                for part in map(self.value, rest):
                    result = result + part if isinstance(node, t.Add) else result * part
                return result
            case t.Div(num, den):
                return self.value(num) / self.value(den)
            case t.Pow(base, exp):
                return powers.power(self, base, self.strictly.value(exp))
            case t.Call("exp", (arg,)):
                return powers.exponential(self, self._lowered(self.strictly.value(arg)))
            case t.Call("sqrt", (arg,)):
                return powers.power(self, arg, Ratio.of(Fraction(1, 2)))
            case t.Call("log", (arg,)):
                return powers.logarithm(self, self.strictly.value(arg))
            case t.Call(name, args) if name in PROCESS_LAWS:
                return self.atom(t.Call(name, tuple(map(self.tidied, args))))
            case t.Call(name, args):
                return self._opened(self._function(name, args))
            case t.Apply(name, args):
                return self.atom(t.Apply(name, tuple(map(self.tidied, args))))
            case Partial(name, orders, args):
                return self.atom(Partial(name, orders, tuple(map(self.tidied, args))).written())
            case t.Diff() if (slope := self._slope(node)) is not None:
                return self.value(slope)
            case t.Sum(_, _, lo, hi) | t.Product(_, _, lo, hi) if is_integer(lo) and is_integer(hi):
                return ranges.accumulated(self, node)
            case t.Piecewise(condition, value, rest):
                if self.facts.holds(condition) or (rest and self.facts.holds(t.Not(condition))):
                    return self._opened(self.value(value if self.facts.holds(condition) else rest[0]))
                for claim in (x for x in t.walk(condition) if isinstance(x, t.Compare)):
                    self.knows(negation(claim) if claim.op == "!=" else claim)
            case t.Integral():
                return self._opened(ranges.integral(self, node))
        return self.atom(spelt_out(node))

    def _slope(self, node: t.Diff) -> Expr | None:
        """The derivative, if its formula is defined: that of x^n, n x^(n - 1), is not at x = n = 0."""
        try:
            slope = carried_out(node)
        except NoDerivative:
            return None
        varied = {part.var for part in t.walk(node) if isinstance(part, t.Diff)}
        if not any(_is_a_whole_power(x) and varied & x.base.free for x in t.walk(node)):
            return slope
        bases = (x.base for x in t.walk(slope) if _is_a_whole_power(x))
        safe = [x for x in bases if self.is_defined(x) and self.may_divide_by(self.strictly.value(x))]
        given = (*conditions(node, self.facts.theory), *(t.Compare("!=", x, t.ZERO) for x in safe))
        return (
            slope
            if all(map(self.facts.assuming(given).holds, conditions(slope, self.facts.theory)))
            else None
        )

    def _function(self, name: str, args: tuple[Expr, ...]) -> Ratio:
        arg, value = args[0], self.strictly.value(args[0])
        index = t.fresh(True, *args)
        match name:
            case "Min" | "Max":
                return self.value(by_absolute_value(name, args))
            case "Abs":
                mask = self.facts.sign(arg) & self.sign(value)
                if not (mask & NEGATIVE and mask & POSITIVE):
                    return self.value(-arg if mask & NEGATIVE else arg)
                self.atoms.wanted.append(t.Compare(">=", arg, t.ZERO))
                return self.atom(t.Call(name, (self.written(value / value.leading),))) * abs(value.leading)
            case "floor" if value.constant is not None or is_integer(self.written(value)):
                return value if value.constant is None else Ratio.of(floor(value.constant))
            case "harmonic" if is_integer(arg):
                return self.value(t.Sum(1 / index, index, t.ONE, arg))
            case "factorial":
                return self.value(t.Product(index, index, t.ONE, arg) if is_integer(arg) else _gamma(arg + 1))
            case "gamma" if is_integer(whole := arg if is_integer(arg) else self.written(value)):
                return self.value(t.Product(index, index, t.ONE, whole - 1))
            case "gamma" if len(value.den) == 1 and self.sign(value - 1) == POSITIVE:
                if 1 <= dict(value.terms).get(value.below.terms[0][0], 0) <= ranges.LONGEST_WRITTEN_OUT:
                    return (value - 1) * self.value(_gamma(self.written(value - 1)))
            case "binomial" if is_integer(args[1]) and (found := self._binomial(*args)) is not None:
                return found
        call = t.Call(name, tuple(map(self.tidied, args)))
        return self.value(simpler) if (simpler := self._by_the_table(call)) else self.atom(call)

    def _by_the_table(self, call: t.Call) -> Expr | None:
        """A special value, or the call in terms of calls with simpler arguments."""
        value = self.strictly.value(call.args[-1])
        for place, special in functions.values(call):
            if value == self.strictly.value(place):
                return special
        for given, same in functions.equals(call):
            if all(map(self.facts.holds, given)):
                return same
        if value == 0 or value.leading < 0:
            return functions.law(call, "opposite", x=self.written(-value)) if value != 0 else None
        monomial, weight = value.terms[0]
        first = Ratio.term(monomial, 1 if 1 < weight <= _MOST_ADDED and monomial else weight)
        if value == first or not value.den.is_one() or len(value.terms) > _MOST_ADDED:
            return None
        return functions.law(call, "addition", a=self.written(first), b=self.written(value - first))

    def _binomial(self, n: Expr, k: Expr) -> Ratio | None:
        if self.facts.holds(t.Compare("<", k, t.ZERO)):
            return Ratio.of(0)
        if (count := self.value(k).constant) is not None and count >= 0:
            index = t.fresh(True, n)
            return self.value(t.Product((n - index + 1) / index, index, t.ONE, t.number(count)))
        if is_integer(n) and self.knows(t.Compare(">=", n, t.ZERO)):
            if self.facts.holds(t.Compare(">", k, n)):
                return Ratio.of(0)
            if all(map(self.knows, between(k, t.ZERO, n))):
                return self.value(_gamma(n + 1) / (_gamma(k + 1) * _gamma(n - k + 1)))
        return None


def _is_a_whole_power(node: t.Node) -> TypeGuard[t.Pow]:
    return isinstance(node, t.Pow) and is_integer(node.exp) and constant(node.exp) is None


def _gamma(arg: Expr) -> Expr:
    return t.Call("gamma", (arg,))
