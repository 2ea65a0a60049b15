"""Points at which some statements hold. Sampling only steers: it never decides a claim."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice
from random import Random
from typing import NamedTuple

from flint import ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.linear import constant, is_integer, linear
from symrep.formula.theory import Domain, Function, Problem, Theory
from symrep.formula.tree import Expr, N, Prop, Sym
from symrep.kernel.evaluate import PRECISIONS, Evaluation, Undefined, Unknown, interpreted
from symrep.kernel.facts import MASKS, sign_of
from symrep.kernel.logic import MIRRORED
from symrep.kernel.meaning import Meaning
from symrep.numeric.balls.arithmetic import fraction
from symrep.prover.estimates import Estimate

Point = dict[Expr, Expr]
SAMPLE_TERMS = 3000

_SIZES = [Fraction(x) for x in ("1", "2", "1/2", "3", "1/3", "3/2", "2/3", "4", "1/4", "5", "3/4", "4/3")]
_EXTREMES = [Fraction(x) for x in ("10", "1/10", "9/10", "11/10", "100", "1/100", "1000", "1/1000")]


def allowed_points(
    problem: Problem, tries: int = 200, *, generic: bool = False, seed: int = 0
) -> Iterator[Point]:
    """Points that meet a problem's declarations and assumptions, the same on every run.

    They give a value also to the variable of a monotonicity claim. `generic` ones avoid coincidences
    such as a = 1 or a = b; the others begin with the simplest values.
    """
    return Space.of(Meaning(problem)).points(tries, generic, seed)


def opened(claim: Prop) -> tuple[Prop, tuple[Sym, ...]]:
    """`claim` without the "for all"s that one value each could refute, and their variables."""
    witnesses: list[Sym] = []

    def visit(part: Prop) -> Prop:
        match part:
            case t.All(body, var) if var not in claim.free:
                witnesses.append(var)
                return visit(body)
            case t.And(parts):
                return t.And(tuple(map(visit, parts)))
            case t.Implies(premise, conclusion):
                return t.Implies(premise, visit(conclusion))
        return part

    return visit(claim), tuple(dict.fromkeys(witnesses))


def quick_truth(
    claims: Iterable[Prop], theory: Theory, point: Point, terms: int = SAMPLE_TERMS, *, surely: bool = False
) -> bool | None:
    """Whether all `claims` hold, at low precision. False also where one is undefined.

    Integrals are estimated, unless the answer must hold `surely`.
    """
    answer: bool | None = True
    with ctx.workprec(PRECISIONS[0]):
        at = (Evaluation if surely else Estimate)(theory, point, terms)
        for claim in claims:
            try:
                holds = at.holds(claim)
            except Undefined:
                return False
            except Unknown:
                holds = None
            if holds is False:
                return False
            answer = None if holds is None else answer
    return answer


def at_point(node: N, point: Point) -> N:
    """`node` with the values of its symbols and unknown functions put in."""
    return t.substitute(interpreted(node, point), {x: y for x, y in point.items() if isinstance(x, Sym)})


class _Part(NamedTuple):
    """Of a point and its theory, all that one formula's value depends on."""

    values: tuple[tuple[Expr, Expr], ...]
    symbols: tuple[tuple[str, Domain], ...]
    functions: tuple[tuple[str, Function], ...]

    @property
    def theory(self) -> Theory:
        return Theory(dict(self.symbols), dict(self.functions))


@lru_cache(maxsize=1 << 15)
def _may_hold(claim: Prop, at: _Part) -> bool:
    return quick_truth([claim], at.theory, dict(at.values)) is not False


@lru_cache(maxsize=1 << 13)
def _root(gap: Expr, unknown: Expr, part: _Part) -> Expr | None:
    """The value of a symbol, or the multiple of a function, at which a gap that is linear in it is 0."""
    point = dict(part.values)

    def scaled(size: Fraction) -> Expr:
        return t.number(size) * point[unknown] if isinstance(unknown, t.Apply) else t.number(size)

    def at(size: Fraction) -> Fraction:
        value = Evaluation(part.theory, {**point, unknown: scaled(size)}, SAMPLE_TERMS).value(gap)
        if not isinstance(value, fmpq):
            raise Unknown
        return fraction(value)

    try:
        one, two = at(Fraction(1)), at(Fraction(2))
        root = 1 - one / (two - one) if one != two else None
        if root is None or (isinstance(unknown, Sym) and unknown.integer and root.denominator != 1):
            return None
        return scaled(root) if at(root) == 0 else None
    except (Undefined, Unknown):
        return None


class Space:
    """The symbols and unknown functions of some formulas, under `constraints`."""

    def __init__(self, theory: Theory, constraints: Sequence[Prop], others: Sequence[t.Node] = ()) -> None:
        self.theory, self.constraints = theory, tuple(sorted(constraints, key=lambda claim: claim.size))
        self._allowed: dict[tuple[Expr, ...], bool] = {}
        nodes = (*constraints, *others)
        order = {name: place for place, name in enumerate(theory.symbols)}
        free = frozenset[Sym]().union(*(node.free for node in nodes))
        self.symbols = sorted(free, key=lambda symbol: (order.get(symbol.name, len(order)), symbol.name))
        used = frozenset[str]().union(*(node.applied for node in nodes))
        self.heads = [t.Apply(name, entry.params) for name, entry in theory.functions.items() if name in used]
        self.bounds: dict[Sym, list[tuple[str, Fraction]]] = {symbol: [] for symbol in self.symbols}
        for claim in constraints:
            if isinstance(claim, t.Compare) and len((form := linear(claim.lhs - claim.rhs)).terms) == 1:
                ((term, weight),) = form.terms.items()
                if isinstance(term, Sym):
                    op = claim.op if weight > 0 else MIRRORED[claim.op]
                    self.bounds[term].append((op, -form.constant / weight))

    @classmethod
    def of(cls, meaning: Meaning) -> Space:
        """The points that a problem allows, with a value for each variable that `opened` frees."""
        statement, witnesses = opened(meaning.statement)
        ranges = (x for s in witnesses for x in meaning.theory.symbols.get(s.name, Domain()).conditions(s))
        return cls(meaning.theory, (*meaning.hypotheses, *ranges), [statement])

    @cached_property
    def choices(self) -> dict[Expr, list[Expr]]:
        """For each symbol and function, its likely values, simplest first."""
        found: dict[Expr, list[Expr]] = {
            symbol: _numbers(symbol.integer, tuple(self.bounds[symbol])) for symbol in self.symbols
        }
        for head in self.heads:
            own = [x for x in self.constraints if not x.free and x.applied == {head.name}]
            formulas = self._formulas(head)
            found[head] = [x for x in formulas if self._may_hold(own, {head: x})] or formulas
        return found

    def points(self, tries: int, generic: bool = False, seed: int = 0) -> Iterator[Point]:
        random = Random(seed)
        if not all(self.choices.values()):
            return
        seen = set()
        for attempt in range(tries):
            point = self.solved({x: self._drawn(x, attempt, generic, random) for x in self.choices}, random)
            if (key := tuple(point.values())) not in self._allowed:
                self._allowed[key] = self._may_hold(self.constraints, point)
            if self._allowed[key] and key not in seen:
                seen.add(key)
                yield point

    def _may_hold(self, claims: Iterable[Prop], point: Point) -> bool:
        return all(_may_hold(claim, self._part(claim, point)) for claim in claims)

    def _part(self, node: t.Node, point: Point) -> _Part:
        """Goals have most of their hypotheses in common, and these are met at the same few values."""
        heads = [x for x in self.heads if x.name in node.applied]
        params = (x for head in heads for x in self.theory.functions[head.name].params)
        return _Part(
            tuple((x, point[x]) for x in (*(x for x in self.symbols if x in node.free), *heads)),
            tuple((x.name, self.theory.symbols[x.name]) for x in params),
            tuple((x.name, self.theory.functions[x.name]) for x in heads),
        )

    def vanishing(self, bases: list[Point]) -> list[Point]:
        """The same points with each unknown function of a real 0 in turn, where that is allowed."""
        heads = [x for x in self.heads if t.ZERO in self.choices[x] and not is_integer(x.args[-1])]
        points = ({**base, head: t.ZERO} for base in bases for head in heads)
        return [x for x in points if quick_truth(self.constraints, self.theory, x) is not False]

    def varied(self) -> Iterator[Point]:
        """Simple points, also with each unknown function in turn the function of a real law."""
        bases = list(islice(self.points(40), 3 if self.heads else 12))
        for base in bases:
            for head in self.heads:
                for formula in self.choices[head]:
                    if (
                        formula in self._laws(head)
                        and quick_truth(self.constraints, self.theory, point := {**base, head: formula})
                        is not False
                    ):
                        yield point
            yield base

    def _laws(self, head: t.Apply) -> list[Expr]:
        function = self.theory.functions[head.name]
        (param, *others), ends = function.params, {constant(x) for _, x in function.values.bounds}
        if others or param.integer or self._start(param) != 0 or not ends <= {0, 1}:
            return []
        proper = self._is_a_distribution(head)
        return _of_real_laws(param, chances=1 in ends or proper) if ends or proper else []

    def _is_a_distribution(self, head: t.Apply) -> bool:
        limits = (x for x in t.walk(*self.constraints) if isinstance(x, t.Tends) and x.value is t.ONE)
        return any(head.name in x.applied for x in limits)

    def solved(self, point: Point, random: Random) -> Point:
        """`point`, moved onto each equation among the constraints that is linear in a symbol or function."""
        moved: set[Expr] = set()
        for claim in self.constraints:
            if isinstance(claim, t.Compare) and claim.op == "=":
                heads = (x for x in self.heads if x.name in claim.applied)
                symbols = (x for x in self.symbols if x in claim.free)
                unknowns = [x for x in (*symbols, *heads) if x not in moved]
                random.shuffle(unknowns)
                for unknown in sorted(unknowns, key=lambda x: x is not claim.lhs):
                    gap, others = (
                        claim.lhs - claim.rhs,
                        point | {unknown: t.ONE} if isinstance(unknown, Sym) else point,
                    )
                    if (value := _root(gap, unknown, self._part(gap, others))) is not None:
                        point[unknown] = value
                        break
                moved.update(unknowns)
        return point

    def _drawn(self, unknown: Expr, attempt: int, generic: bool, random: Random) -> Expr:
        options = self.choices[unknown]
        if generic:
            if isinstance(unknown, Sym) and not unknown.integer:
                pool = options[:12] if attempt % 2 == 0 else options
                for _ in range(40):
                    value = linear(random.choice(pool)).constant + Fraction(
                        random.randint(-20, 20), 97 * (1 + attempt % 2 * 9)
                    )
                    if _is_within(value, self.bounds[unknown]):
                        return t.number(value)
            return random.choice(options[1:6] if isinstance(unknown, Sym) and options[1:] else options[-12:])
        reach = 1 if attempt == 0 else 3 if attempt < 8 else 8 if attempt % 3 else len(options)
        return random.choice(options[:reach])

    def _formulas(self, head: t.Apply) -> list[Expr]:
        """Simple formulas with values in the function's declared range: constant, monotone, then neither."""
        if self._is_a_distribution(head) and (laws := self._laws(head)):
            return laws
        function = self.theory.functions[head.name]
        bounds = [(op, linear(bound).constant) for op, bound in function.values.bounds]
        levels = _values(function.values.integer, tuple(bounds))[:6]
        low = max((bound for op, bound in bounds if op[0] == ">"), default=None)
        high = min((bound for op, bound in bounds if op[0] == "<"), default=None)
        growing = t.total(self._growing(param) for param in function.params)
        shapes: list[Expr] = [growing, 1 / growing, growing**2, 2 * growing, 1 / growing**2, growing + 1]
        shapes += [t.number(2) ** growing, 1 + 1 / growing, growing / (growing + 1)]
        shapes += [(growing - 2) ** 2 + 1, 1 / ((growing - 3) ** 2 + 1)]
        found: list[Expr] = [t.number(level) for level in levels[:2]]
        for shape in shapes:
            if low is not None and high is not None:
                found.append(low + (high - low) / (1 + shape) if low else high / (1 + shape))
            elif high is not None:
                found.append(high - shape)
            else:
                found += [shape, -shape] if low is None else [low + shape if low else shape]
        param = function.params[0]
        start = self._start(param)
        if param.integer and start is not None and len(levels) > 1:
            random = Random(head.name)
            for length in (1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6):
                values = [random.choice(levels) for _ in range(length + 1)]
                found.append(tabulated(param, int(start), values))
        return found + self._laws(head)

    def _start(self, param: Sym) -> Fraction | None:
        ends = [(op, constant(bound) or Fraction(0)) for op, bound in self.theory.symbols[param.name].bounds]
        lows = [bound + (op == ">" and param.integer) for op, bound in ends if op[0] == ">"]
        return max(lows, default=None)

    def _growing(self, param: Sym) -> Expr:
        """A positive formula that grows with `param` over its range, or at least from 0 on."""
        start = self._start(param)
        if start is None:
            return t.number(2) ** param if param.integer else t.Call("exp", (param,))
        is_open = (">", t.ZERO) in self.theory.symbols[param.name].bounds
        return param if start > 0 or is_open else param + (1 - start)


def _of_real_laws(age: Sym, chances: bool) -> list[Expr]:
    """Distribution and survival functions, or else hazards, whose integrals have closed forms."""
    if not chances:  # gamma, Weibull, Pareto, and a bathtub
        return [age / (1 + age), 2 * age, 2 / (1 + age), (age - 1) ** 2]
    once, twice, weibull = (t.Call("exp", (-x,)) for x in (age, 2 * age, age**2))
    return [x for left in (once, weibull, (1 + age) * once, (once + twice) / 2) for x in (1 - left, left)]


def tabulated(index: Sym, start: int, values: Sequence[Fraction]) -> Expr:
    """A sequence that takes `values` from `start` on, and keeps the last of them."""
    spikes = [
        t.number(value - values[-1]) * t.Call("Max", (t.ZERO, 1 - t.Call("Abs", (index - (start + i),))))
        for i, value in enumerate(values)
        if value != values[-1]
    ]
    return t.total((t.number(values[-1]), *spikes))


@lru_cache(maxsize=1 << 10)
def _numbers(integer: bool, bounds: tuple[tuple[str, Fraction], ...]) -> list[Expr]:
    return [t.number(value) for value in _values(integer, bounds)]


def _values(integer: bool, bounds: tuple[tuple[str, Fraction], ...]) -> list[Fraction]:
    ends = sorted({Fraction(0), *(bound for _, bound in bounds)})
    if integer:
        steps = (1, 2, 0, 3, -1, 4, 5, -2, 6, 7, -3, 8, 12, 20)
        values = [Fraction(int(end) + step) for end in ends for step in steps]
        values.sort(key=lambda x: (abs(x - 1) + (x < 0), -x))
    else:
        values = [_SIZES[0], Fraction(0)]
        for size in _SIZES:
            values += [size, -size, *(end + way * size for end in ends for way in (1, -1))]
        values[4:4] = ends
        values += [low + (high - low) * Fraction(i, 4) for low in ends for high in ends for i in (2, 1, 3)]
        values += [end + way * size for size in _EXTREMES for end in ends for way in (1, -1)]
    return [x for x in dict.fromkeys(values) if _is_within(x, bounds)]


def _is_within(value: Fraction, bounds: Iterable[tuple[str, Fraction]]) -> bool:
    return all(sign_of(value - bound) & MASKS[op] for op, bound in bounds)
