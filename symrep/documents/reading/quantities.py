"""What is not algebra, as a quantity that is named by its text: x_{#}, E[X^2], P[T > #].

Each # in a name stands for an argument, so that P(T > t) varies with t. Expectations are linear.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass
from functools import lru_cache

from symrep.formula import tree as t
from symrep.formula.linear import linear
from symrep.formula.tree import Expr, N, Node, Sym

HOLE = "#"
#: A name with its holes, and what fills them.
Template = tuple[str, tuple[Expr, ...]]
_STEM = re.compile(r"[A-Za-z]*")
_CAPITAL = re.compile(r"[A-Z](?:bar|hat|tilde|bf|cal)?")
_LARGEST_PRODUCT = 60


class Unreadable(Exception):
    """Why a side is no formula."""


def named(name: str, args: Iterable[Expr] = ()) -> Expr:
    own = tuple(map(tidy, args))
    return t.Apply(name, own) if own else Sym(name)


@lru_cache(maxsize=1 << 14)
def tidy(argument: Expr) -> Expr:
    """One form for n - (1 - 2) and 1 + n."""
    is_exact = not any(isinstance(x, t.Num) and "." in x.text for x in t.walk(argument))
    return linear(argument).written() if isinstance(argument, t.Add | t.Mul) and is_exact else argument


def tidied(node: N) -> N:
    return t.transform(node, lambda part: named(part.name, part.args) if isinstance(part, t.Apply) else part)


def is_atom(node: Node | None) -> bool:
    return isinstance(node, Sym | t.Apply)


def is_opaque(atom: Node) -> bool:
    """Whether it is an expectation, a probability or the like, and not a plain name."""
    return "[" in name_of(atom)


def name_of(atom: Node) -> str:
    assert isinstance(atom, Sym | t.Apply)
    return atom.name


def shown(node: Node) -> str:
    """As plain text, with the holes filled."""

    def filled(part: Node) -> Node:
        if not isinstance(part, t.Apply):
            return part
        text = "".join(f"{x}{y}" for x, y in zip(part.name.split(HOLE), (*part.args, ""), strict=False))
        return Sym(re.sub(r"_\{(\w+)\}", r"_\1", text))

    return str(t.transform(node, filled))


def stem(atom: Node) -> str:
    name = name_of(atom)
    return "" if is_opaque(atom) else name[: len(_STEM.findall(name)[0])]


@dataclass(frozen=True)
class Chance:
    """Capitals are taken to be random, and so are the letters that are `known` to be."""

    known: Set[str]

    def is_random(self, node: Node, surely: bool = False) -> bool:
        stems = (stem(x) for x in t.walk(node) if is_atom(x))
        return any(x in self.known or (not surely and _CAPITAL.fullmatch(x)) for x in stems)

    def template(self, node: Expr) -> Template:
        """With a hole for each part that is not random."""
        args: list[Expr] = []

        def visit(part: Node, is_an_index: bool, bound: frozenset[Sym]) -> Node:
            is_fixed = isinstance(part, Expr) and bound.isdisjoint(part.free) and not self.is_random(part)
            if is_fixed and isinstance(part, Expr) and (is_an_index or part.free or part.applied):
                args.append(part)
                return Sym(HOLE)
            inner = bound | part.var.free if isinstance(part, t.Binder) else bound
            children = (visit(x, isinstance(part, t.Apply), inner) for x in part.children)
            return part.rebuild(children) if part.children else part

        return shown(visit(node, True, frozenset())), tuple(args)

    def expected(self, body: Expr, quantity: Callable[[Template], Expr]) -> Expr:
        """The expectation of `body`, in terms of the `quantity` of each product of random factors."""
        if not self.is_random(body, surely=is_atom(body) and not isinstance(body, t.Apply)):
            return body
        match body:
            case t.Add() | t.Neg():
                return body.rebuild(self.expected(x, quantity) for x in body.children if isinstance(x, Expr))
            case t.Div(top, bottom) if not self.is_random(bottom):
                return t.Div(self.expected(top, quantity), bottom)
            case t.Sum(term, index, lo, hi) if not self.is_random(lo + hi, surely=True):
                return t.Sum(self.expected(term, quantity), index, lo, hi)
        factors = _factors(body)
        fixed, random = ([x for x in factors if self.is_random(x) is way] for way in (False, True))
        if len(random) == 1 and random[0] is not body:
            return t.product((*fixed, self.expected(random[0], quantity)))
        sums = [x for x in random if isinstance(x, t.Add)]
        if sums and t.product(sums).size < _LARGEST_PRODUCT and len(sums) < 4:
            factors.remove(sums[0])
            return t.total(self.expected(t.product((*factors, x)), quantity) for x in sums[0].terms)
        powers = sorted((x if n == 1 else x**n for x, n in Counter(random).items()), key=str)
        return t.product((*fixed, quantity(self.template(t.product(powers)))))


def _factors(node: Expr) -> list[Expr]:
    match node:
        case t.Mul(factors):
            return [x for factor in factors for x in _factors(factor)]
        case t.Neg(arg):
            return [t.number(-1), *_factors(arg)]
        case t.Pow(base, t.Num("2" | "3" | "4" as power)):
            return _factors(base) * int(power)
    return [node]
