"""Orders of growth x^s s^p (log s)^q, and which term of a polynomial in such atoms outgrows the others.

Here x, p and q are formulas in the parameters, whose comparisons are proved or split into cases, while
numeric/asymptotics/orders.py compares numbers, on a wider scale than the kernel's theorems cover.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.terms import power
from symrep.formula.tree import Expr, Sym
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE
from symrep.kernel.ratio import Monomial, Ratio
from symrep.prover.search import Stuck, Undetermined, Work


@dataclass(frozen=True)
class Order:
    ratio: Ratio = field(default_factory=lambda: Ratio.of(1))
    power: Ratio = field(default_factory=lambda: Ratio.of(0))
    logs: Ratio = field(default_factory=lambda: Ratio.of(0))

    def times(self, other: Order, n: int) -> Order:
        return Order(self.ratio * other.ratio**n, self.power + other.power * n, self.logs + other.logs * n)


class Scale:
    """The atoms of `algebra` whose growth in `var` is known."""

    def __init__(self, work: Work, algebra: Algebra, var: Sym) -> None:
        self.work, self.algebra, self.var = work, algebra, var
        #: Atoms of which only a lower bound is known, with the bound and its order.
        self.at_least: dict[Expr, tuple[Expr, Order]] = {}

    def of_atom(self, atom: Expr) -> Order | None:
        var, value, one = self.var, self.algebra.value, Ratio.of(1)
        log = t.Call("log", (var,))
        match atom:
            case _ if atom is var or atom is log:
                return Order(power=one) if atom is var else Order(logs=one)
            case _ if atom in self.at_least:
                return self.at_least[atom][1]
            case t.Pow(base, exp) if var not in exp.free and (base is var or base is log):
                return Order(power=value(exp)) if base is var else Order(logs=value(exp))
            case t.Pow(_, exp) | t.Call("exp", (exp,)) if all(var not in x.free for x in atom.children[:-1]):
                rate = value(exp) / value(var)
                if not self.algebra.involving(var, rate):
                    if self.is_alternating(atom):
                        return Order()
                    if isinstance(atom, t.Pow) and self.work.definite_sign(atom.base) != POSITIVE:
                        raise Stuck
                    return Order(value(atom.rebuild((*atom.children[:-1], self.algebra.written(rate)))))
        return None

    def is_alternating(self, atom: Expr) -> bool:
        return isinstance(atom, t.Pow) and constant(atom.base) == -1 and atom.exp is self.var

    def of(self, monomial: Monomial) -> Order:
        order = Order()
        for index, n in monomial:
            if (own := self.of_atom(self.algebra.atoms.formulas[index])) is None:
                raise Stuck
            order = order.times(own, n)
        return order

    def parts(self, order: Order) -> tuple[Expr, Expr, Expr]:
        written = self.algebra.written
        return written(order.ratio), written(order.power), written(order.logs)

    def written(self, order: Order) -> Expr:
        x, p, q = self.parts(order)
        factors = power(x, self.var), power(self.var, p), power(t.Call("log", (self.var,)), q)
        return t.product(factor for factor in factors if factor is not t.ONE)

    def against(self, left: Order, right: Order) -> int:
        """The sign of the limit of log(left/right). Raises `Undetermined` if the parameters decide it."""
        change = left.times(right, -1)
        for difference in (self._rate(change.ratio), change.power, change.logs):
            if difference != 0 and (mask := self.work.definite_sign(self.algebra.written(difference))) != NIL:
                return mask
        return NIL

    def _rate(self, ratio: Ratio) -> Ratio:
        """Something with the sign of ratio - 1."""
        atoms = [self.algebra.atoms.formulas[index] for index in ratio.variables]
        is_one_term = len(ratio.num) == len(ratio.den) == 1 and ratio.leading == 1
        if atoms and all(isinstance(x, t.Call) and x.name == "exp" for x in atoms) and is_one_term:
            return self.algebra.value(t.Call("log", (self.algebra.written(ratio),)))
        return ratio - 1

    def greatest(self, monomials: list[Monomial]) -> Monomial:
        """The dominant one, asking for a split into cases only among those that might be."""
        beaten: set[Monomial] = set()
        questions: list[tuple[Monomial, Monomial, Undetermined]] = []
        for place, left in enumerate(monomials):
            for right in monomials[:place]:
                if left not in beaten and right not in beaten:
                    try:
                        beaten.add(left if self.compare(left, right) != POSITIVE else right)
                    except Undetermined as question:
                        questions.append((left, right, question))
        for left, right, asked in questions:
            if left not in beaten and right not in beaten:
                raise asked
        return next(monomial for monomial in monomials if monomial not in beaten)

    def compare(self, left: Monomial, right: Monomial) -> int:
        """An atom that is only bounded below may win by its bound, but never lose by it."""
        mask = self.against(self.of(left), self.of(right))
        for index in sorted({i for i, _ in (*left, *right)}):
            excess = dict(left).get(index, 0) - dict(right).get(index, 0)
            bounded = excess and self.algebra.atoms.formulas[index] in self.at_least
            if bounded and mask != (POSITIVE if excess > 0 else NEGATIVE):
                raise Stuck
        return mask
