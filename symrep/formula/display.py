"""A formula from inside a proof, made fit to read: the user's definitions, plain indices, tidy powers."""

from __future__ import annotations

from itertools import chain, count
from typing import Any

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.terms import factors_of, power, terms_of, unsigned
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, N, Node, Prop, Sym, alike

_LETTERS = {True: "njkimlq", False: "stuxyzw"}
_SMALLEST_FOLDED, _SMALLEST_BORROWED = 6, 22  # for a definition that the claim uses, and for any other


class Display:
    """Names stay the same across all formulas that one `Display` shows."""

    def __init__(self, theory: Theory, *context: Node) -> None:
        self.theory = theory
        self.names: dict[Sym, Sym] = {}
        self._taken = {
            *theory.functions,
            *theory.named,
            *(x.name for node in context for x in node.free),
        }
        self._limit_vars = [
            x.var for x in t.walk(*context) if isinstance(x, t.Limit) and x.var.name[0] != "_"
        ]
        ranged = t.walk(*context, *(entry.body for entry in theory.used_by(*context).definitions.values()))
        self._indices = {x.var.name for x in ranged if isinstance(x, t.Sum | t.Product | t.Integral)}
        self._patterns: list[Any] = []
        used = theory.used_by(*context).definitions
        for name, entry in theory.definitions.items():
            places = tuple(Sym(f"#{i}", param.integer) for i, param in enumerate(entry.params))
            body = theory.expand(t.Apply(name, places))
            if body.size >= (_SMALLEST_FOLDED if name in used else _SMALLEST_BORROWED) and all(
                place in body.free for place in places
            ):
                self._patterns.append((-body.size, name not in used, name, places, body))
        self._patterns.sort(key=lambda pattern: pattern[:2])

    def __call__(self, node: N, fold: bool = True) -> N:
        """`node` with the same value. Without `fold`, only its parts are put under their defined names."""
        if fold or not node.children:
            node = self._folded(node, {})
        else:
            node = node.rebuild(self._folded(child, {}) for child in node.children)
        return self.lettered(node)

    def lettered(self, node: N) -> N:
        """`node`, tidied, with letters for its generated names."""
        for symbol in sorted(node.free, key=lambda symbol: symbol.name):
            if symbol.name.startswith("_"):
                self._name(symbol)
        return t.transform(self._renamed(t.substitute(node, self.names)), neat)

    def with_indices(self, node: N) -> N:
        """`node` with letters for its generated bound variables, and no other change."""
        return self._renamed(node)

    def putting(self, symbol: Sym, value: Expr) -> None:
        """From now on, also recognise the definitions as they read once `symbol` has this value."""
        changed = (
            (*head, t.substitute(body, {symbol: value}))
            for *head, body in self._patterns
            if symbol in body.free
        )
        self._patterns = [*self._patterns, *changed]

    def named(self, node: N) -> N:
        """`node` with its parts under their defined names, and no other change."""
        return self._folded(node, {})

    def _name(self, symbol: Sym) -> Sym:
        if symbol not in self.names:
            self.names[symbol] = self._letter(symbol, self._indices | {x.name for x in self.names.values()})
        return self.names[symbol]

    def _letter(self, symbol: Sym, busy: set[str]) -> Sym:
        letters = _LETTERS[symbol.integer]
        names = chain(letters, (f"{letters[0]}_{i}" for i in count(1)))
        unfit = {name for name, domain in self.theory.symbols.items() if domain.integer != symbol.integer}
        return Sym(next(x for x in names if x not in busy | self._taken | unfit), symbol.integer)

    def _renamed(self, node: N) -> N:
        if (
            isinstance(node, t.All)
            and node.var.name.startswith("_")
            and self._name(node.var) not in node.free
        ):
            node = node.rebuild((t.instance(node, self._name(node.var)),), self._name(node.var))
        elif isinstance(node, t.Binder) and node.var.name.startswith("_"):
            inner = {x.var.name for x in t.walk(node.body) if isinstance(x, t.Binder) and node.var in x.free}
            busy = inner | {symbol.name for symbol in (*node.free, *self.names.values())}
            own = (x for x in self._limit_vars if x.integer == node.var.integer and x.name not in busy)
            var = next(own if isinstance(node, t.Limit | t.Tends) else iter(()), self._letter(node.var, busy))
            node = node.rebuild((t.instance(node, var), *node.children[1:]), var)
        return node.rebuild(map(self._renamed, node.children)) if node.children else node

    def _folded(self, node: N, done: dict[Node, Any]) -> N:
        if node not in done:
            done[node] = None
            for size, _, name, places, body in self._patterns:
                found: dict[Sym, Expr] = {}
                if type(body) is type(node) and -size <= node.size and _fits(body, node, places, found):
                    args = tuple(found[place] for place in places)
                    if all(arg.free <= node.free for arg in args) and alike(
                        t.substitute(body, found)
                    ) is alike(node):
                        done[node] = t.Apply(name, tuple(self._folded(arg, done) for arg in args))
                        break
            if done[node] is None:
                done[node] = node.rebuild(self._folded(child, done) for child in node.children)
        result: N = done[node]
        return result


def _fits(pattern: Node, node: Node, places: tuple[Sym, ...], found: dict[Sym, Expr]) -> bool:
    """A first look: the same shape wherever `pattern` has a place, whose first filling is noted."""
    if pattern in places and isinstance(pattern, Sym) and isinstance(node, Expr):
        found.setdefault(pattern, node)
        return True
    if type(pattern) is not type(node) or len(pattern.children) != len(node.children):
        return False
    return all(_fits(x, y, places, found) for x, y in zip(pattern.children, node.children, strict=True))


def neat(node: Node) -> Node:
    """One node with whole-number arithmetic done, needless 0s and 1s gone, and like powers joined."""
    match node:
        case t.Add() | t.Mul() | t.Neg() if is_integer(node) and all(
            isinstance(x, Sym) for x in linear(node).terms
        ):
            return tidy(node) if tidy(node).size < node.size else node
        case t.Add(terms):
            return t.total(x for term in terms for x in terms_of(term) if constant(x) != 0)
        case t.Neg(t.Neg(arg)):
            return arg
        case t.Neg(t.Add((first, t.Neg(second)))):
            return t.Add((second, -first))
        case t.Mul(factors):
            return _joined([x for factor in factors for x in factors_of(factor)])
        case t.Call("exp", (arg,)) if arg is t.ZERO:
            return t.ONE
        case t.Call("binomial", (_, t.ZERO)):
            return t.ONE
        case t.Div(num, den) if den is t.ONE or num is t.ZERO:
            return num
        case t.Pow(base, exp):
            return power(base, exp)
    return node


def _joined(factors: list[Expr]) -> Expr:
    if t.ZERO in factors:
        return t.ZERO
    negative = sum(isinstance(factor, t.Neg) for factor in factors) % 2
    exponents: dict[Expr, list[Expr]] = {}
    for factor in (x for x in map(unsigned, factors) if x is not t.ONE):
        base, exp = (factor.base, factor.exp) if isinstance(factor, t.Pow) else (factor, t.ONE)
        exponents.setdefault(base, []).append(exp)
    parts = []
    for base, exps in exponents.items():
        exp = exps[0] if len(exps) == 1 else tidy(t.total(exps))
        parts.append(base if constant(exp) == 1 else base**exp)
    return -t.product(parts) if negative else t.product(parts)


def readable(claim: N, theory: Theory | None = None) -> N:
    """The kernel's quantifiers in the words of the formula language.

    With a `theory` they keep their exact meaning when read under it. Without, their ranges are left unsaid.
    """

    def plainer(node: Node) -> Node:
        match node:
            case t.All(
                t.Implies(t.And((t.Compare(">=", low, lo), t.Compare("<=", high, hi))), body), var
            ) if (
                low is high is var
                and var not in lo.free | hi.free
                and (not theory or _ranged_as(var, theory))
            ):
                return t.Quantified(body, var, "forall", (lo, hi))
            case t.All(body, var):
                return t.Quantified(body, var, "forall", (), theory is not None)
            case t.Not(t.Quantified(t.Not(body), var, "forall", limits, everywhere)):
                return t.Quantified(body, var, "exists", limits, everywhere)
            case t.Tends(t.Neg(sequence), var, t.Const("oo")) if theory:
                return t.Compare("=", t.Limit(sequence, var, t.OO), -t.OO)
            case t.Tends(sequence, var, value):
                return t.Compare("=", t.Limit(sequence, var, t.OO), value)
        return node

    return t.transform(claim, plainer)


def _ranged_as(var: Sym, theory: Theory) -> bool:
    """Whether (var, lo, hi) is read with a variable of this kind: as declared, or else as an integer."""
    return var.integer == (var.name not in theory.symbols or theory.symbols[var.name].integer)


def stated(claim: Prop, theory: Theory, *context: Node) -> Prop:
    """A statement of the kernel's, as one whose text means the same under the same declarations."""

    def declared(part: Node) -> Node:
        match part:
            case t.Limit(t.Sum() | t.Product() | t.Integral() as whole, var, t.Const("oo")) if (
                whole.hi is var and var not in whole.body.free | whole.lo.free
            ):
                return whole.rebuild((whole.body, whole.lo, t.OO))
            case t.Limit(_, var, t.Const("oo")) if theory.scope.symbols.get(var.name) is not var:
                spare = (x for x in theory.scope.symbols.values() if x.integer == var.integer)
                name = next((x for x in spare if x not in part.free), var)
                return t.Limit(t.instance(part, name), name, t.OO)
        return part

    worded = t.transform(readable(claim, theory), declared)
    display = Display(theory, *context, worded)
    folded = display.named(worded)
    return display.lettered(folded if alike(theory.expand(folded)) is alike(worded) else worded)
