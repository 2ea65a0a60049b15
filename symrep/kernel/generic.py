"""Divisors that may be zero and still do no harm: how Sum(a^k) can be a fraction over a - 1 at a = 1 too.

Take an allowed point, and nudge some *handles*: add a small number to a real symbol, to pi, or to every
value of an unknown function, of a process law or of a limit. The nudge passes through arithmetic, powers,
exp, log, and the terms of sums and products. Every other part (Abs, cases, an integral, the arguments of a
function, the ends of a range, a root of 0) is *frozen*: it keeps its value at the point. Then:

1. The nudged value of a defined formula tends to its own value, as all that passes a nudge on is continuous.
2. A polynomial in `independent` atoms is not zero under almost every nudge of their handles.
3. A law of the normal form survives a small nudge if it asks only about integers, or about the strict sign
   of a defined formula. Any other opens a frozen part, as Abs(u) = u does, and pins the handles it lets out.

So if no handle of a divisor is pinned, a normal form of 0 makes the formula 0 under nudges that tend to none.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.linear import constant
from symrep.formula.tree import Expr, Node, Sym
from symrep.kernel.facts import POSITIVE, Facts

Handle = Sym | str


@lru_cache(maxsize=1 << 16)
def handles(node: Node) -> frozenset[Handle]:
    """The handles whose nudge may change `node`."""
    if (own := _own(node)) is not None:
        return frozenset({own})
    if isinstance(node, t.Diff):  # its formula may let out any part
        return frozenset(x for x in map(_own, t.walk(node)) if x is not None)
    if isinstance(node, t.Integral | t.Piecewise) or (
        isinstance(node, t.Call) and node.name not in ("exp", "log", "sqrt")
    ):
        return frozenset()
    return frozenset().union(*map(handles, node.children))


def independent(atoms: Sequence[Expr], facts: Facts) -> bool:
    """Whether no polynomial relation among these atoms of a normal form survives every nudge.

    Each must be a handle of its own, or an exponential of a monomial in real symbols that no other has.
    """
    keys = [_own(atom) or _exponent(atom, facts) for atom in atoms if not any(x.integer for x in atom.free)]
    return None not in keys and len(set(keys)) == len(atoms)


def _own(node: Node) -> Handle | None:
    match node:
        case Sym(_, False):
            return node
        case t.Const() | t.Limit():
            return f"#{type(node).__name__}"
        case t.Apply(name) | t.Call(name) if isinstance(node, t.Apply) or name in PROCESS_LAWS:
            return name
    return None


def _exponent(atom: Expr, facts: Facts) -> frozenset[Sym] | None:
    """The symbols of the monomial m in exp(m) or b^m, for a positive symbol b or a number other than 1."""
    match atom:
        case t.Call("exp", (exp,)):
            pass
        case t.Pow(base, exp) if isinstance(base, Sym) or constant(base) not in (None, 1):
            if facts.sign(base) != POSITIVE:
                return None
        case _:
            return None
    monomial = all(
        isinstance(x, t.Num | Sym | t.Neg | t.Mul | t.Div)
        or (isinstance(x, t.Pow) and isinstance(x.exp, t.Num))
        for x in t.walk(exp)
    )
    return exp.free if monomial and exp.free else None
