"""Values for an unknown function, such as an `IndexedBase`: a list, terms by index, or a formula."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from symrep.files.declarations import Reader
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.linear import constant
from symrep.formula.pasted import plain
from symrep.formula.terms import tabulated
from symrep.formula.theory import Definition, Theory
from symrep.formula.tree import Expr, Prop, Sym
from symrep.numeric.evaluation.certified import Values, closed
from symrep.numeric.evaluation.settings import allowed, exactly, is_many, read_points

Index = tuple[int, ...]
#: A Python, text or SymPy value as a formula.
Read = Callable[[Any], Expr]
#: How many more steps than there are terms are taken through a range, in looking for a missing one.
_SPARE = 100


def is_function(key: Any, theory: Theory) -> bool:
    """Whether a key is a function or one of its terms: x, "x(k)", or SymPy's x, x[k] and x(3)."""
    if isinstance(key, str):
        return plain(key).text.partition("(")[0].strip() in theory.functions
    kinds = {kind.__name__ for kind in type(key).__mro__}
    return bool(kinds & {"IndexedBase", "Indexed", "UndefinedFunction", "AppliedUndef"})


@dataclass
class Sequences:
    """The unknown functions that were given values."""

    formulas: dict[str, Definition] = field(default_factory=dict)
    terms: dict[str, dict[Index, Expr]] = field(default_factory=dict)
    #: The theory in which `terms` are not written out, and the summands that were found to lack none.
    _open: Theory | None = None
    _seen: set[object] = field(default_factory=set)

    def give(self, key: Any, value: Any, formula: Expr, reader: Reader, read: Read) -> None:
        """A later value overrides an earlier. A single term is added to those that there are."""
        if isinstance(key, str) and "(" not in key:
            name, args = plain(key).text.strip(), None
        elif isinstance(key, type) or type(key).__name__ == "IndexedBase":
            name, args = next((n for n, x in reader.known.items() if x == key), key.name), None
        elif isinstance(head := read(key), t.Apply):
            name, args = head.name, head.args
        else:
            raise InputError(f"expected an unknown function, as in x or x(k), not {key}")
        if name in reader.theory.definitions:
            raise InputError(f"'{name}' is a definition, and only an unknown function can be given values")
        if name not in reader.theory.functions:
            return  # like the value of a symbol that the formula does not have
        params = reader.theory.functions[name].params
        with located(f"value of '{name}'"):
            self.formulas.pop(name, None)
            earlier = self.terms.pop(name, {})
            if args and not any(x.free for x in args):
                self.terms[name] = earlier | {_index(tuple(map(constant, args)), params): read(value)}
            elif args and (len(set(args)) < len(args) or not all(isinstance(x, Sym) for x in args)):
                raise InputError(f"the arguments of {key} must be different symbols, or whole numbers")
            elif (terms := _terms(value, params, reader.theory)) is not None:
                self.terms[name] = {
                    index: x if isinstance(x, Expr) else read(x) for index, x in terms.items()
                }
            elif callable(value):
                self.formulas[name] = _called(value, params, read)
            else:
                body = read(value)
                own = tuple(x for x in args or () if isinstance(x, Sym))
                uses = t.walk(reader.theory.expand(formula))
                self.formulas[name] = Definition(own or _params(name, params, body, uses), body)

    def defined(self, theory: Theory) -> Theory:
        """`theory` with a definition in place of each of these functions."""
        new = dict(self.formulas)
        for name, terms in self.terms.items():
            places = tuple(Sym(f"_i{i}", True) for i in range(len(theory.functions[name].params)))
            new[name] = Definition(places, tabulated(places, terms))
        if not new:
            return theory
        unknown = {name: entry for name, entry in theory.functions.items() if name not in new}
        return replace(theory, functions=unknown, definitions={**theory.definitions, **new})

    def out_of_range(self, theory: Theory) -> Iterator[Prop]:
        """What the declarations say of a term, where its value plainly is otherwise."""
        for name, terms in self.terms.items():
            domain = theory.functions[name].values
            for index, value in terms.items():
                term, size = t.Apply(name, tuple(map(t.number, index))), constant(value)
                for op, bound in domain.bounds if size is not None else ():
                    gap = (size or 0) - (constant(bound) or 0)
                    if not (
                        gap != 0 if op == "!=" else "=" in op if gap == 0 else (gap > 0) == (op[0] == ">")
                    ):
                        yield t.Compare(op, term, bound)

    @property
    def reach(self) -> int:
        return sum(map(len, self.terms.values())) + _SPARE

    def require(self, formula: Expr, theory: Theory, fixed: Values, at: Values, advice: str = "") -> None:
        """Refuse a point that needs a term with no value. `theory` is the `defined` one."""
        if not self.terms:
            return
        if self._open is None:
            others = {name: entry for name, entry in theory.definitions.items() if name not in self.terms}
            self._open = replace(theory, definitions=others)
        if (missing := next(self._missing(closed(formula, self._open, {**fixed, **at})), None)) is not None:
            name, index = missing
            place = ", ".join(f"{symbol} = {value}" for symbol, value in at.items())
            needed = f", which is needed at {place}" * bool(place)
            term = t.Apply(name, tuple(map(t.number, index)))
            raise InputError(f"no value is given for {term}{needed}; {self._extent(name, index)}{advice}")

    def _extent(self, name: str, missing: tuple[Fraction, ...]) -> str:
        indices = sorted(self.terms[name])
        first, last = (", ".join(map(str, x)) for x in (indices[0], indices[-1]))
        hint = ", and a dict can start at any index" * (missing < tuple(map(Fraction, indices[0])))
        return f"the first that has one is {name}({first}) and the last {name}({last}){hint}"

    def _missing(self, node: t.Node) -> Iterator[tuple[str, tuple[Fraction, ...]]]:
        if not any(isinstance(x, t.Apply) and x.name in self.terms for x in t.walk(node)):
            return
        if isinstance(node, t.Sum | t.Product):
            lo, hi = (exactly(end, Theory(), {}) for end in (node.lo, node.hi))
            if lo is not None and (hi is not None or node.hi is t.OO):
                last = lo + self.reach if hi is None else min(hi, lo + self.reach)
                for index in range(int(lo), int(last) + 1):
                    if (node.body, node.var, index) not in self._seen:
                        yield from self._missing(t.instance(node, index))
                        self._seen.add((node.body, node.var, index))
        elif isinstance(node, t.Limit) and node.var.integer and node.to is t.OO:
            yield from self._missing(
                t.instance(node, self.reach + max(max(x)[0] for x in self.terms.values()))
            )
        for child in node.children[isinstance(node, t.Sum | t.Product) :]:
            yield from self._missing(child)
        if isinstance(node, t.Apply) and node.name in self.terms:
            place = tuple(x for arg in node.args if (x := exactly(arg, Theory(), {})) is not None)
            if len(place) == len(node.args) and place not in self.terms[node.name]:
                yield node.name, place


def _index(key: Any, params: tuple[Sym, ...]) -> Index:
    parts = key if isinstance(key, tuple) else (key,)
    whole = (isinstance(x, Integral | Fraction) and x == int(x) for x in parts)
    if len(parts) != len(params) or not all(whole):
        wanted = "a whole number" if len(params) == 1 else f"{len(params)} whole numbers"
        raise InputError(f"an index is {wanted}, and not {', '.join(map(str, parts))}")
    return tuple(map(int, parts))


def _terms(value: Any, params: tuple[Sym, ...], theory: Theory) -> dict[Index, Any] | None:
    """The items of a dict or a list. A list starts where its index is declared to, and otherwise at 1."""
    if isinstance(value, str):
        inner = re.fullmatch(r"\s*\[(.*)\]\s*", value, re.DOTALL)
        if not (inner or is_many(value)):
            return None
        value = [t.expression(x) for x in read_points(inner[1] if inner else value, params[0], theory, {})]
    if hasattr(value, "items"):
        found = {_index(key, params): item for key, item in value.items()}
    elif isinstance(value, Iterable) or getattr(value, "is_Matrix", False):
        found = {(): value.tolist() if len(params) > 1 and hasattr(value, "tolist") else value}
        for param in params:
            if any(isinstance(row, str | set | frozenset) or _is_number(row) for row in found.values()):
                raise InputError("expected a list" + " of lists" * (len(params) - 1))
            lowest = allowed(param, theory, (), {}).lo
            start = 1 if lowest is None else int(lowest)
            found = {(*at, i): item for at, row in found.items() for i, item in enumerate(row, start)}
    else:
        return None
    if not found:
        raise InputError("there are no values")
    return found


def _is_number(value: Any) -> bool:
    return not isinstance(value, Iterable) and not getattr(value, "is_Matrix", False)


def _called(function: Callable[..., Any], params: tuple[Sym, ...], read: Read) -> Definition:
    """A `Lambda`, or a Python function that SymPy's symbols can be put into."""
    from sympy import Dummy

    symbols = [Dummy("k", integer=True) if x.integer else Dummy("s", real=True) for x in params]
    try:
        body = function(*symbols)
    except (TypeError, ValueError, LookupError) as error:
        raise InputError(
            f"it must take {len(params)} SymPy symbol{'s' * (len(params) > 1)}: {error}"
        ) from None
    return Definition(tuple(x for x in map(read, symbols) if isinstance(x, Sym)), read(body))


def _params(name: str, declared: tuple[Sym, ...], body: Expr, parts: Iterable[t.Node]) -> tuple[Sym, ...]:
    """The arguments of a bare formula: the declared ones, or else the index that it shares with the uses."""
    indices = {x.name for use in parts if isinstance(use, t.Apply) and use.name == name for x in use.free}
    shared = tuple(x for x in body.free if x.name in indices)
    if not shared or not body.free.isdisjoint(declared):
        return declared
    if len(shared) > 1 or len(declared) > 1:
        raise InputError(
            f"say which symbols are the arguments, with a key such as {name}(k) or with a Lambda"
        )
    return shared
