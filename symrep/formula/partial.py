"""Where an expectation is defined. This is read from it as written, since working it out may lose a part."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.bounds import Bounds
from symrep.formula.builtins import TABLE
from symrep.formula.errors import InputError
from symrep.formula.laws import Law, draws, with_laws
from symrep.formula.terms import factors_of, reciprocal
from symrep.formula.tree import INFINITE, ONE, ZERO, Compare, Expr, Node, Prop, Sym

_CHOICES = frozenset({"Min", "Max", "Abs"})


@dataclass(frozen=True)
class Needs:
    """The conditions under which a formula is defined with probability 1, and its variables have laws."""

    bounds: Bounds
    mean: Callable[[Bounds, Expr], Expr]
    #: The parts of the result, if it is one plain mean, which keeps each part that holds its variable.
    integrand: tuple[Node, ...]
    #: What the result shows to be defined already: the parts that it always reaches.
    kept: frozenset[Node]
    #: The part at hand is reached where all of these hold.
    guards: tuple[Prop, ...] = ()
    demanded: set[tuple[Prop, tuple[Prop, ...]]] = field(default_factory=set)

    def of(self, node: Node) -> Iterator[Prop]:
        """Each is defined once those before it hold."""
        match node:
            case _ if node in self.kept:
                return
            case t.Piecewise(condition, value, rest):
                yield from self.of(condition)
                yield from self.given(condition).of(value)
                yield from self.given(t.Not(condition)).of(*rest) if rest else self.demand(condition)
            case t.Chain():
                yield from self.of(t.And(node.links))
            case t.And() | t.Or() | t.Implies():
                later = self
                for part in node.children:
                    assert isinstance(part, Prop)
                    yield from later.of(part)
                    later = later.given(t.Not(part) if isinstance(node, t.Or) else part)
            case t.Div(num, t.Mul() | t.Product() as den) if draws(den):
                yield from self.of(num * reciprocal(den))
            case t.Draw():
                yield from self.of_a_variable(node)
            case t.Sum() | t.Product() if draws(node) and INFINITE.keys().isdisjoint((node.lo, node.hi)):
                yield from self.of_terms(node)
            case _ if (own := _own(node, self.bounds)) is None:
                yield from self.of_a_whole(node)
            case _:
                yield from (need for part in node.children for need in self.of(part))
                if not (isinstance(node, t.Div) and self.divisors.issuperset(factors_of(node.den))):
                    yield from (need for claim in own or () for need in self.demand(claim))

    def of_a_variable(self, draw: t.Draw) -> Iterator[Prop]:
        """A term of a family needs a law where it is reached, and a single variable in every random case."""
        law = Law(draw)
        own = self if draw.index else replace(self, guards=tuple(x for x in self.guards if not draws(x)))
        parts = [*draw.index, *(x for x in draw.values if not isinstance(x, t.Lambda))]
        if isinstance(place := law.keys.get("values"), t.Lambda) and place.body is not place.var:
            parts.append(t.Sum(place.body, place.var, ONE, law.keys["count"]))
        yield from (need for part in parts for need in own.of(part))
        for claim in unsettled(draw, self.bounds):
            yield from own.demand(claim)

    def of_terms(self, node: t.Sum | t.Product) -> Iterator[Prop]:
        lo, hi = node.lo, node.hi
        yield from (need for end in (lo, hi) for need in (*self.of(end), *self.demand(_whole(end))))
        var = t.fresh(True, node, *self.guards, *self.bounds.symbols, *self.kept)
        node = node.rebuild((t.instance(node, var), lo, hi), var)
        inner = replace(self, bounds=with_laws(self.bounds, lo).inside(node), demanded=set(self.demanded))
        if draws(lo + hi):
            inner = inner.given(Compare("<=", lo, var)).given(Compare("<=", var, hi))
        for need in inner.of(node.body):
            if draws(lo + hi):
                yield t.Quantified(need, var, "forall", (), True)
                continue
            if var in need.free:
                need = t.Quantified(need, var, "forall", (lo, hi))
            elif not self.bounds.holds(some := Compare("<=", lo, hi)):
                need = t.Implies(some, need)
            yield need

    def of_a_whole(self, node: Node) -> Iterator[Prop]:
        """An integral, say. Unless it is in the result, something bounded that holds it must have a mean."""
        value = as_a_value(node)
        if not (draws(node) and any(_became(node, part) for part in self.integrand)):
            mean = self.mean(self.bounds, only_if(self.guards, value))
            if mean not in self.kept:
                if draws(node):
                    mean = self.mean(self.bounds, only_if(self.guards, 1 / (1 + value**2)))
                yield Compare("=", 0 * mean, ZERO)
        yield from (need for draw in draws(node) if draw.free <= node.free for need in self.of(draw))

    def given(self, guard: Prop) -> Needs:
        return replace(self, guards=(*self.guards, guard))

    def demand(self, claim: Prop) -> Iterator[Prop]:
        guards = self.guards
        earlier = ((claim, guards[:count]) for count in range(len(guards) + 1))
        if claim in guards or not self.demanded.isdisjoint(earlier) or _is_settled(claim, self.bounds):
            return
        self.demanded.add((claim, guards))
        if draws(claim):
            yield Compare("=", self.mean(self.bounds, only_if((*guards, t.Not(claim)), ONE)), ZERO)
        elif any(map(draws, guards)):
            yield t.Implies(Compare(">", self.mean(self.bounds, only_if(guards, ONE)), ZERO), claim)
        else:
            yield t.Implies(all_of(guards), claim) if guards else claim

    @property
    def divisors(self) -> set[Expr]:
        return {y for x in self.kept if isinstance(x, t.Div) for y in factors_of(x.den)}


def unsettled(draw: t.Draw, bounds: Bounds) -> tuple[Prop, ...]:
    """What it takes, beyond the declarations, for a variable to have a law."""
    claims = (*_inside(draw.name, draw.index, bounds), *Law(draw).requirements)
    return tuple(x for x in claims if not _is_settled(x, bounds))


def _became(source: Node, part: Node) -> bool:
    """Whether `part` is `source` with a generated symbol for its variable."""
    if isinstance(source, t.Draw):
        return isinstance(part, Sym) and part.name.startswith("_")
    if not draws(source):
        return source is part
    return (
        (type(source), len(source.children)) == (type(part), len(part.children))
        and all(map(_became, source.children, part.children))
        and source.rebuild(part.children) is part
    )


def always_reached(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, t.Piecewise | t.And | t.Or | t.Implies | t.Chain):
        yield from always_reached(node.children[0])
    elif not isinstance(node, t.Limit | t.Diff):
        for child in node.children[isinstance(node, t.Binder) :]:
            yield from always_reached(child)


def is_plain(source: Node) -> bool:
    """Whether it has one variable, no case, and no generated symbol that could pass for the variable's."""
    if any(isinstance(x, Sym) and x.name.startswith("_") for x in t.walk(source)):
        return False
    names = {x.name for x in t.walk(source) if isinstance(x, t.Call)}
    choices = names & _CHOICES or any(isinstance(x, t.Piecewise) for x in t.walk(source))
    return not choices and [x.index for x in draws(source)] == [()]


def has_cases(node: Node) -> bool:
    """Whether an expectation in `node` has. Written out, it may need a part in a case that never arises."""
    parts = (y for x in t.walk(node) if isinstance(x, t.Moment) for y in t.walk(x))
    return any(
        isinstance(x, t.Piecewise | t.And | t.Or | t.Implies | t.Chain)
        or (isinstance(x, t.Binder) and any(map(draws, x.children[1:])))
        for x in parts
    )


def all_of(claims: tuple[Prop, ...]) -> Prop:
    return t.And(claims) if claims[1:] else claims[0]


def first_guard(node: Node, x: Sym, bounds: Bounds) -> Compare | None:
    """The first comparison without `x` on which it may depend whether a part of `node` is reached."""
    if not _may_be_undefined(node, x, bounds):
        return None
    guard = next(_guards(node, x), None)
    for part in t.walk(node):
        if guard is not None and isinstance(part, t.Binder) and part.var in guard.free:
            raise InputError(
                f"inside this expectation '{part.var}' is both an index and a symbol; rename one"
            )
    return guard


def _guards(node: Node, x: Sym) -> Iterator[Compare]:
    if isinstance(node, Compare) and x not in node.free:
        yield node
    elif (x in node.free or isinstance(node, Prop)) and not isinstance(node, t.Binder | t.Draw):
        for child in node.children:
            yield from _guards(child, x)


def _may_be_undefined(node: Node, x: Sym, bounds: Bounds) -> bool:
    """Whether a part without `x` may be."""
    if isinstance(node, t.Draw) or (own := _own(node, bounds)) is None:
        return x not in node.free and not isinstance(node, t.Draw)
    return any(x not in claim.free and not _is_settled(claim, bounds) for claim in own) or any(
        _may_be_undefined(part, x, bounds) for part in node.children
    )


def _own(node: Node, bounds: Bounds) -> tuple[Prop, ...] | None:
    """What `node` needs besides its parts, or None if only the kernel can say."""
    match node:
        case t.Div(_, den):
            return (Compare("!=", den, ZERO),)
        case t.Pow(base, exp):
            signs = [Compare(op, x, ZERO) for op, x in ((">=", base), (">", exp), ("!=", base), (">=", exp))]
            whole = t.And((_whole(exp), t.Or((signs[2], signs[3]))))
            return (t.Or((Compare(">", base, ZERO), t.And((signs[0], signs[1])), whole)),)
        case t.Call(name) if name not in _CHOICES:
            return functions.domain(node, "defined") if name in TABLE else None
        case t.Apply(name, args):
            return _inside(name, args, bounds)
        case t.Piecewise(condition, _, ()):
            return (condition,)
    return None if isinstance(node, t.Binder | t.Defined) else ()


def _inside(name: str, args: tuple[Expr, ...], bounds: Bounds) -> tuple[Prop, ...]:
    """That the arguments of an unknown function, or the index of a variable, are in their declared ranges."""
    return tuple(
        claim
        for param, arg in zip(bounds.params[name], args, strict=True)
        for claim in (
            *[_whole(arg)] * param.integer,
            *(Compare(op, arg, edge) for op, edge in bounds.declared[param]),
        )
    )


def _whole(value: Expr) -> Compare:
    return Compare("=", t.Call("floor", (value,)), value)


def only_if(events: tuple[Prop, ...], value: Expr) -> Expr:
    """`value` where all the events hold, and 0 elsewhere."""
    return t.Piecewise(all_of(events), value, (ZERO,)) if events else value


def as_a_value(node: Node) -> Expr:
    """A formula itself, or the indicator of a statement."""
    if isinstance(node, Prop):
        return only_if((node,), ONE)
    assert isinstance(node, Expr)
    return node


def _is_settled(claim: Prop, bounds: Bounds) -> bool:
    """Whether the declarations show `claim` at every value of its variables."""
    bounds, symbols = with_laws(bounds, claim), {}
    for draw in draws(claim):
        symbols[draw] = t.fresh(Law(draw).is_whole, claim, *bounds.symbols)
        bounds = bounds.given(symbols[draw], bounds.symbols[draw])
    return bounds.holds(t.substitute(claim, symbols))
