"""The formula tree. Nothing simplifies by itself: x/x stays x/x and terms keep their order.

Nodes are immutable and interned, so equal trees are one object and `==` costs nothing. A node's hash comes
from its contents, not its address, so a set of nodes has the same order on every run.
`a - b` is `Add((a, Neg(b)))`. The arithmetic operators build trees; comparisons need `Compare`.
Names that begin with an underscore are generated: `_n1` is an integer and `_x1` a real.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count
from threading import RLock
from typing import Any, ClassVar, TypeVar, dataclass_transform
from weakref import WeakValueDictionary
from zlib import crc32

N = TypeVar("N", bound="Node")
_nodes: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()
_interning = RLock()


def _unsalted(fields: tuple[Any, ...]) -> tuple[Any, ...]:
    """`fields` with numbers for their texts, whose own hashes change from run to run."""
    return tuple(
        [crc32(x.encode()) if type(x) is str else _unsalted(x) if type(x) is tuple else x for x in fields]
    )


@dataclass_transform(frozen_default=True, eq_default=False)
class Node:
    """A formula or a statement."""

    # Each node holds its own `__hash__`, a built-in, which is much quicker to call than a method.
    __slots__ = ("__dict__", "__hash__", "__weakref__")
    __match_args__: ClassVar[tuple[str, ...]] = ()
    printer: ClassVar[Callable[[Node], str]]  # set by the package, since the printer must know the nodes
    fields: tuple[Any, ...]

    def __init_subclass__(cls) -> None:
        """Each kind of node is a frozen dataclass. A metaclass would slow every `isinstance` and `match`."""
        dataclass(frozen=True, eq=False, repr=False, init=False)(cls)  # `__new__` sets the fields, once

    def __new__(cls, *fields: Any, **named: Any) -> Any:
        names = cls.__match_args__
        if named or len(fields) != len(names):
            rest = names[len(fields) :]
            given = {name: vars(cls)[name] for name in rest if name in vars(cls)} | named
            if len(fields) > len(names) or given.keys() != set(rest):
                raise TypeError(f"a {cls.__name__} has the fields {', '.join(names)}")
            fields += tuple(given[name] for name in rest)
        if (known := _nodes.get(key := (cls, *fields))) is not None:
            return known
        node = super().__new__(cls)
        vars(node).update(zip(names, fields, strict=True), fields=fields)
        object.__setattr__(node, "__hash__", hash(_unsalted((cls.__name__, *fields))).__index__)
        with _interning:
            return _nodes.setdefault(key, node)

    @cached_property
    def children(self) -> tuple[Node, ...]:
        """The parts, left to right. A binder's are its body and its limits, without its variable."""
        found: list[Node] = []
        for name, value in zip(self.__match_args__, self.fields, strict=True):
            if name != "var":
                parts = value if isinstance(value, tuple) else (value,)
                found += (part for part in parts if isinstance(part, Node))
        return tuple(found)

    @cached_property
    def free(self) -> frozenset[Sym]:
        """The symbols that occur outside any binder of theirs."""
        inner = [child.free for child in self.children]
        if isinstance(self, Binder):
            inner[0] -= {self.var}
        return frozenset().union(*inner)

    @cached_property
    def applied(self) -> frozenset[str]:
        """The names of the unknown functions and definitions in it."""
        own = {self.name} if isinstance(self, Apply) else ()
        return frozenset(own).union(*(child.applied for child in self.children))

    @cached_property
    def size(self) -> int:
        """The number of nodes when the tree is written out."""
        return 1 + sum(child.size for child in self.children)

    def rebuild(self: N, children: Iterable[Node], var: Sym | None = None) -> N:
        """The same kind of node with other `children` and, for a binder, optionally another variable."""
        parts = tuple(children)
        if var is None and parts == self.children:
            return self
        if var is None and len(parts) == len(self.children):
            if self.fields == self.children:
                return type(self)(*parts)
            if self.fields == (self.children,):
                return type(self)(parts)
        new, fields = iter(parts), []
        for name, value in zip(self.__match_args__, self.fields, strict=True):
            if name == "var":
                value = var or value
            elif isinstance(value, tuple):
                value = tuple([next(new) if isinstance(part, Node) else part for part in value])
            elif isinstance(value, Node):
                value = next(new)
            fields.append(value)
        return type(self)(*fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.fields

    def __str__(self) -> str:
        return Node.printer(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


class Expr(Node):
    """A formula with a real value."""

    def __add__(self, other: Operand) -> Expr:
        return Add((*(self.terms if isinstance(self, Add) else (self,)), expression(other)))

    def __radd__(self, other: Operand) -> Expr:
        return expression(other) + self

    def __sub__(self, other: Operand) -> Expr:
        return self + Neg(expression(other))

    def __rsub__(self, other: Operand) -> Expr:
        return expression(other) - self

    def __mul__(self, other: Operand) -> Expr:
        return Mul((*(self.factors if isinstance(self, Mul) else (self,)), expression(other)))

    def __rmul__(self, other: Operand) -> Expr:
        return expression(other) * self

    def __truediv__(self, other: Operand) -> Expr:
        return Div(self, expression(other))

    def __rtruediv__(self, other: Operand) -> Expr:
        return Div(expression(other), self)

    def __pow__(self, other: Operand) -> Expr:
        return Pow(self, expression(other))

    def __neg__(self) -> Expr:
        return Neg(self)


class Prop(Node):
    """A statement."""

    def __bool__(self) -> bool:
        raise TypeError("a statement has no truth value until it is decided")


class Binder(Node):
    """A node whose `var` is bound in its `body`, the first child, and not in its other children."""

    body: Node
    var: Sym


Operand = Expr | int | Fraction


class Num(Expr):
    """An unsigned literal, as typed: "3", "0.50", "1e-6". `number` builds any rational."""

    text: str

    @cached_property
    def value(self) -> Fraction:
        return Fraction(Decimal(self.text))  # `int` and `str` refuse very long numbers, and Decimal does not


class Sym(Expr):
    name: str
    integer: bool = False

    @cached_property
    def free(self) -> frozenset[Sym]:
        return frozenset({self})


class Const(Expr):
    """`pi` or `oo`."""

    name: str


class Neg(Expr):
    arg: Expr


class Add(Expr):
    terms: tuple[Expr, ...]


class Mul(Expr):
    factors: tuple[Expr, ...]


class Div(Expr):
    num: Expr
    den: Expr


class Pow(Expr):
    base: Expr
    exp: Expr


class Call(Expr):
    """A built-in function."""

    name: str
    args: tuple[Expr, ...]


class Apply(Expr):
    """An unknown function, or a definition (with no arguments if it has no parameters)."""

    name: str
    args: tuple[Expr, ...]


class Sum(Expr, Binder):
    """It is 0 when `hi < lo`."""

    body: Expr
    var: Sym
    lo: Expr
    hi: Expr


class Product(Expr, Binder):
    """It is 1 when `hi < lo`."""

    body: Expr
    var: Sym
    lo: Expr
    hi: Expr


class Integral(Expr, Binder):
    body: Expr
    var: Sym
    lo: Expr
    hi: Expr


class Root(Expr, Binder):
    """For counterexamples: the least zero of `body` from `lo` to `hi`, or `lo` if there is no least one."""

    body: Expr
    var: Sym
    lo: Expr
    hi: Expr


class Limit(Expr, Binder):
    """The limit of a sequence if `var` is an integer, and else of a function.

    At a finite point `side` is "+", "-", both ("+-" or ""), or a range to stay in, such as "0..1".
    """

    body: Expr
    var: Sym
    to: Expr
    side: str = ""


class Diff(Expr, Binder):
    """The derivative of `body` in `var`, taken at `at`. `diff(f, x)` has `at` equal to `var`."""

    body: Expr
    var: Sym
    at: Expr


class Piecewise(Expr):
    """`value` if `condition` holds, and else the one formula in `rest`. With none it is undefined there."""

    condition: Prop
    value: Expr
    rest: tuple[Expr, ...] = ()

    @property
    def pieces(self) -> tuple[tuple[Expr, Prop | None], ...]:
        """Each value with its condition, down through the `rest`. The last may have None, for "otherwise"."""
        later = (x.pieces if isinstance(x, Piecewise) else ((x, None),) for x in self.rest)
        return ((self.value, self.condition), *next(later, ()))


class Lambda(Expr, Binder):
    """A key of a law that is a function: of the age, or of the number of a state."""

    body: Expr
    var: Sym


class Draw(Expr):
    """What the name of a random variable stands for: the term `index` of `name`, with the keys of its law."""

    name: str
    index: tuple[Expr, ...]
    inside: tuple[Prop, ...]  # that the index is within its declared range
    family: str
    keys: tuple[str, ...]
    values: tuple[Expr, ...]


class Moment(Expr):
    """`kind` is E or Var of a formula, or P of a statement, perhaps `given` one condition."""

    kind: str
    body: Node
    given: tuple[Prop, ...] = ()


class Compare(Prop):
    """`op` is one of = != < <= > >=."""

    op: str
    lhs: Expr
    rhs: Expr


class Chain(Prop):
    """Three or more `terms` with one of `ops` between each two."""

    terms: tuple[Expr, ...]
    ops: tuple[str, ...]

    @property
    def links(self) -> tuple[Compare, ...]:
        return tuple(map(Compare, self.ops, self.terms, self.terms[1:]))


class And(Prop):
    parts: tuple[Prop, ...]


class Or(Prop):
    parts: tuple[Prop, ...]


class Not(Prop):
    arg: Prop


class Implies(Prop):
    premise: Prop
    conclusion: Prop


class Iff(Prop):
    lhs: Prop
    rhs: Prop


class Monotone(Prop, Binder):
    """`kind` is increasing, decreasing, nondecreasing, nonincreasing, convex or concave, over a range."""

    body: Expr
    var: Sym
    kind: str


class Quantified(Prop, Binder):
    """`kind` is forall or exists: between two `limits`, or with none over the declared range of `var`.

    With `everywhere` the variable is a new one, over all integers or all reals.
    """

    body: Prop
    var: Sym
    kind: str
    limits: tuple[Expr, ...] = ()
    everywhere: bool = False


class First(Prop, Binder):
    """`body` holds at `at`, and at no smaller value of the declared range of the integer `var`."""

    body: Prop
    var: Sym
    at: Expr


class Minimum(Prop, Binder):
    """`body` is least, or `greatest`, at `at`, over the declared range of `var`; if `unique`, only there."""

    body: Expr
    var: Sym
    at: Expr
    unique: bool = False
    greatest: bool = False

    @property
    def kind(self) -> str:
        return "unique_" * self.unique + ("maximum" if self.greatest else "minimum")

    @property
    def op(self) -> str:
        """How the value at `at` compares with any other."""
        return (">" if self.greatest else "<") + "=" * (not self.unique)


class Defined(Prop):
    """`arg` has a finite value. For a series or a limit it is written `converges(arg)`."""

    arg: Expr


class All(Prop, Binder):
    """For proofs: `body` holds at every integer, or every real, `var`."""

    body: Prop
    var: Sym


class Tends(Prop, Binder):
    """For proofs: `body` tends to `value`, which may be `oo`, as `var` tends to `oo`."""

    body: Expr
    var: Sym
    value: Expr


ZERO, ONE, PI, OO = Num("0"), Num("1"), Const("pi"), Const("oo")
MINUS_OO = Neg(OO)
#: The infinite ends of a range, with their signs.
INFINITE: dict[Expr, int] = {OO: 1, MINUS_OO: -1}


@lru_cache(maxsize=1 << 10, typed=True)
def number(value: int | Fraction) -> Expr:
    """A rational, in the shape that reading its text gives."""
    top: Expr = Num(str(Decimal(abs(value.numerator))))
    size = top if value.denominator == 1 else Div(top, Num(str(Decimal(value.denominator))))
    return Neg(size) if value < 0 else size


def expression(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def total(terms: Iterable[Expr]) -> Expr:
    """The sum of any number of terms."""
    parts = tuple(terms)
    return Add(parts) if len(parts) > 1 else parts[0] if parts else ZERO


def product(factors: Iterable[Expr]) -> Expr:
    """The product of any number of factors."""
    parts = tuple(factors)
    return Mul(parts) if len(parts) > 1 else parts[0] if parts else ONE


def walk(*roots: Node) -> Iterator[Node]:
    """Each distinct node once, parents first, left to right."""
    seen: set[Node] = set()
    stack = list(reversed(roots))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node
            stack += reversed(node.children)


def fresh(integer: bool, *near: Node) -> Sym:
    """A generated symbol that is free in none of `near`."""
    candidates = (Sym(f"_{'n' if integer else 'x'}{index}", integer) for index in count(1))
    return next(symbol for symbol in candidates if not any(symbol in node.free for node in near))


def substitute(node: N, values: Mapping[Any, Expr]) -> N:
    """Replace symbols, or any subformulas, all at once. A bound variable is renamed rather than capture."""
    done: dict[Node, Any] = dict(values)
    names = {symbol.name for pair in values.items() for part in pair for symbol in part.free}
    symbols = frozenset(values) if all(isinstance(key, Sym) for key in values) else None

    def visit(part: Node) -> Any:
        if part not in done:
            if not part.children or (symbols is not None and symbols.isdisjoint(part.free)):
                return part
            if isinstance(part, Binder) and part.var.name in names:
                done[part] = _substitute_in_binder(part, values, map(visit, part.children[1:]))
            else:
                done[part] = part.rebuild(map(visit, part.children))
        return done[part]

    result: N = visit(node)
    return result


def _substitute_in_binder(node: Binder, values: Mapping[Any, Expr], limits: Iterable[Node]) -> Node:
    var, body = node.var, node.body
    inner = {old: new for old, new in values.items() if var not in old.free and old.free <= body.free}
    if any(symbol.name == var.name for new in inner.values() for symbol in new.free):
        var = fresh(var.integer, body, *inner.values())
        body = substitute(body, {node.var: var})
    return node.rebuild((substitute(body, inner), *limits), var)


@lru_cache(maxsize=1 << 14, typed=True)
def instance(node: Binder, value: Operand) -> Any:
    """The body of a binder at one value of its variable."""
    return substitute(node.body, {node.var: expression(value)})


def transform(node: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to every node, children first. It pays no heed to binders."""
    done: dict[Node, Any] = {}

    def visit(part: Node) -> Any:
        if part not in done:
            done[part] = change(part.rebuild(map(visit, part.children)) if part.children else part)
        return done[part]

    result: N = visit(node)
    return result


@lru_cache(maxsize=1 << 16)
def alike(node: Node) -> Node:
    """A key that is the same for formulas that differ only in the names of bound variables."""
    if isinstance(node, Binder):
        var = Sym(f"#{node.body.size}", node.var.integer)
        return node.rebuild(map(alike, (instance(node, var), *node.children[1:])), var)
    return node.rebuild(map(alike, node.children)) if node.children else node
