"""The equations and bounds that a document states, and which of them are in force at a place."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from symrep.documents.reading.chains import chains
from symrep.documents.reading.notation import Notation
from symrep.documents.reading.quantities import is_atom, name_of, shown, stem, tidied
from symrep.documents.reading.statements import ORDERS, Statement, read
from symrep.documents.text.cues import REAL
from symrep.documents.text.paper import Math, Paper
from symrep.documents.text.sources import Place
from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.names import GREEK
from symrep.formula.tree import Expr, Node, Sym

_WHERE = re.compile(r"\W*(?:\\\w+\W*)?(?:where|with|here|since|because|in which|using|as)\b", re.IGNORECASE)
_CASE = re.compile(
    r"\b(?:if|when(?:ever)?|whether(?: or not)?|unless|case(?: of| where| that)?|for)\W*$", re.IGNORECASE
)
_OTHERWISE = re.compile(r"\W*(?:otherwise|elsewhere|outside)\b")
_BEFORE, _AFTER, _MOST_NAMES = 24, 8, 60
_SMALL, _NEAR = 16, 500


@dataclass(frozen=True)
class Fact:
    """`head` is `body`, for all values of the `params`. The body is None if it could not be read."""

    head: Expr
    params: tuple[Sym, ...]
    body: Expr | None
    place: Place | None = None  # None for what the notation means
    #: How far from the obvious its use is.
    cost: float = 0.3
    in_force: bool = True
    #: Whether the link is said to depend on it. Another value is used only to be rid of its name.
    is_given: bool = False
    #: The last side of its chain that it comes from.
    side: int = 0
    #: Whether it stands after "if" or the like.
    is_a_case: bool = False
    #: Whether it is stated for some values of its parameters only.
    is_partial: bool = False
    #: Whether an equation had to be solved for its head.
    is_solved: bool = False
    #: Whether it was stated in the part where it is offered, and whether just before.
    is_local: bool = False
    is_near: bool = False
    #: What to call it, if its formula would not help.
    says: str = ""

    @property
    def is_nearest(self) -> bool:
        """Whether it is the last definition of its head, or that in another form."""
        return self.in_force and self.cost < 0.8

    @property
    def is_a_value(self) -> bool:
        return self.body is not None and not self.body.free and not self.body.applied

    @property
    def is_special(self) -> bool:
        """Whether it narrows a formula down, and does not just spell a name out."""
        return (
            self.is_a_value or self.is_a_case or (isinstance(self.head, Sym) and isinstance(self.body, Sym))
        )

    @property
    def key(self) -> Node:
        """The same for facts that are about the same thing."""
        return t.substitute(self.head, dict.fromkeys(self.params, t.OO)) if self.params else self.head


def definition(head: Expr, body: Expr | None) -> Fact:
    """A letter is a parameter unless the body is a number, as in r_m = 0."""
    shifted = (x for x in head.children if isinstance(x, t.Add) and len(x.free) == 1)
    for arg, letter in ((x, letter) for x in shifted for letter in x.free):
        if body and (shift := constant(arg - letter)) is not None:  # p(n + 1) = f(n) says p(n) = f(n - 1)
            head, body = (tidied(t.substitute(x, {letter: letter - shift})) for x in (head, body))
            break
    if body and isinstance(head, t.Apply) and head.name.endswith(")"):  # t_i in f(t_i) is a parameter too
        given = head.args[head.name.rpartition("(")[0].count("#") :]
        names = {x: Sym(shown(x)) for x in given if isinstance(x, t.Apply) and x in t.walk(body)}
        head, body = t.substitute(head, names), t.substitute(body, names)
    is_open = body is None or bool(body.free or body.applied)
    params = (x for x in head.children if isinstance(x, Sym) and not x.name.endswith("*") and is_open)
    texts = " ".join(name_of(x).partition("[")[2] for x in atoms(body or t.ONE))
    hidden = re.findall("[A-Za-z]+", texts)  # no value would reach the X of E[X]
    if body:  # nor the X of X_i; and f(x, y) = f(x, x + z) is about one y
        stems = {stem(x) for x in atoms(body)}
        hidden += (x.name for x in head.free - body.free if x.name in stems or name_of(head) in body.applied)
    return Fact(head, tuple(dict.fromkeys(x for x in params if x.name not in hidden)), body)


def atoms(node: Node) -> list[Expr]:
    return [x for x in t.walk(node) if isinstance(x, t.Apply) or (isinstance(x, Sym) and x in node.free)]


def _stated(statement: Statement) -> Iterator[Fact]:
    runs: list[list[tuple[int, Expr | None]]] = []
    for index, written in enumerate(statement.sides):
        runs += [[]] if written.side.relation not in ("=", ":=") else []
        runs[-1].append((index, None if written.side.doubt and not is_atom(written.tree) else written.tree))
    for run in runs:
        for index, own in run:
            if own is not None and is_atom(own):
                others = [(i, x) for i, x in reversed(run) if x is not own and not (x and own in atoms(x))]
                bodies = [pair for pair in others if pair[1]]
                for order, (i, body) in enumerate(dict.fromkeys((*bodies[:2], *bodies[-2:])) or others[:1]):
                    cost = 0.3 + 0.15 * order + 0.5 * (index > run[0][0])
                    yield replace(definition(own, body), cost=cost, side=max(i, index))
        for (_, one), (index, other) in zip(run, run[1:], strict=False):
            if one and other and one.size + other.size <= _SMALL:
                yield from (replace(x, cost=1.5, side=index) for x in solved(one, other))


def solved(left: Expr, right: Expr) -> Iterator[Fact]:
    """The equation solved for each name that stands once in it, and not alone."""
    for one, other in ((left, right), (right, left)):
        for atom in atoms(one):
            if atom is not one and atom not in atoms(other) and (value := _isolated(one, other, atom)):
                yield Fact(atom, (), value, is_solved=True)


def _isolated(side: Expr, value: Expr, atom: Expr) -> Expr | None:
    while side is not atom:
        holding = [x for x in side.children if isinstance(x, Expr) and atom in t.walk(x)]
        if len(holding) != 1:
            return None
        inner = holding[0]
        rest = [x for x in side.children if isinstance(x, Expr) and x is not inner]
        match side:
            case t.Neg():
                value = -value
            case t.Add():
                value = t.Add((value, -t.total(rest)))
            case t.Mul() if value is not t.ZERO:
                value = value / t.product(rest)
            case t.Div(top) if value is not t.ZERO:
                value = t.Mul((value, *rest)) if top is inner else rest[0] / value
            case t.Pow(base, t.Num("2")) if base is inner:
                value = t.Call("sqrt", (value,))
            case t.Call("sqrt"):
                value = value**2
            case _:
                return None
        side = inner
    return value


class Context:
    """A document's facts, by the names that they are about."""

    def __init__(self, paper: Paper, found: Sequence[Statement], notation: Notation) -> None:
        self.paper = paper
        self.facts: dict[str, list[tuple[int, Statement, Fact]]] = defaultdict(list)
        self.meanings: dict[str, dict[Fact, None]] = defaultdict(dict)
        #: The sequences and functions that are said to meet an equation, as in sum p_i = 1.
        self.constrained: set[str] = set()
        self.bounds: dict[int, list[tuple[int, t.Compare]]] = defaultdict(list)
        for statement in found:
            start = statement.math.start
            is_a_case = not statement.math.displayed and bool(
                _CASE.search(paper.source.text, max(0, start - 40), start)
            )
            for fact in _stated(statement):
                own = replace(
                    fact,
                    body=None if _OTHERWISE.match(paper.source.text, statement.math.end) else fact.body,
                    place=paper.source.place(start),
                    is_a_case=is_a_case,
                    is_partial=bool(statement.conditions),
                )
                self.facts[name_of(fact.head)].append((statement.number, statement, own))
            for head, body in statement.meanings:
                self.meanings[name_of(head)][
                    Fact(head, tuple(x for x in head.children if isinstance(x, Sym)), body, is_given=True)
                ] = None
            for claim in statement.comparisons:
                if claim.op == "=" and not (claim.rhs.free or claim.rhs.applied) and not is_atom(claim.lhs):
                    self.constrained |= claim.lhs.applied
            if not statement.math.displayed:
                self.bounds[paper.part(start)] += (
                    (start, x) for x in statement.comparisons if _is_a_bound(x)
                )
        for real in REAL.finditer(paper.source.text):
            signed = t.Compare(">", Sym(real[1].lstrip("\\")), t.MINUS_OO)
            insort(self.bounds[paper.part(real.start())], (real.start(), signed), key=lambda pair: pair[0])
        self.assumed: list[tuple[int, t.Compare]] = []
        self.refused: list[str] = []
        for index, text in paper.source.directives:
            self._obey(index, text, notation)

    def _obey(self, index: int, text: str, notation: Notation) -> None:
        word, _, rest = text.partition(" ")
        latex = re.sub(
            rf"(?<![\\A-Za-z])({'|'.join(GREEK)})(?![A-Za-z])",
            r"\\\1",
            rest.replace("$", "").replace("!=", r"\ne "),
        )
        own = [read(x, Math(latex, 0, 0, False), notation) for x in chains(latex)] if word == "assume" else []
        found = [x for statement in own for x in (*statement.comparisons, *statement.conditions)]
        if text != "ignore" and (not found or any(x.tree is None for y in own for x in y.sides)):
            place = self.paper.source.places[index]
            usage = "expected 'ignore', or 'assume' and a comparison"
            self.refused.append(f"{place.file}:{place.line}: the comment 'symrep: {text}': {usage}")
        else:
            self.assumed += ((self.paper.source.start(index), x) for x in found)

    def given(self, statement: Statement) -> list[t.Compare]:
        """What is said beside it, and what a comment assumes in its part or before the first."""
        parts = (0, self.paper.part(statement.math.start))
        assumed = (
            x for start, x in self.assumed if start <= statement.math.end and self.paper.part(start) in parts
        )
        return [*statement.conditions, *assumed]

    def assumptions(self, statement: Statement) -> list[t.Compare]:
        """Also the last bounds on each set of names in the prose of its part."""
        own, math = self.bounds[self.paper.part(statement.math.start)], statement.math
        end = bisect_left(own, math.end + _NEAR // 5, key=lambda pair: pair[0])
        latest: dict[frozenset[Sym], tuple[int, list[t.Compare]]] = {}
        for start, bound in own[max(0, end - _BEFORE) : end]:
            if start < math.start or self._is_attached(math, start, "for|when|if|provided"):
                known = latest.get(bound.free)
                latest[bound.free] = (start, [*(known[1] if known and known[0] == start else ()), bound])
        stated = [x for x in self.given(statement) if x.op != "="]
        return [
            *stated,
            *(x for names, (_, own) in latest.items() for x in own if names not in {y.free for y in stated}),
        ]

    def _is_attached(self, math: Math, start: int, words: str = "") -> bool:
        """Whether a later formula is in a clause of `math`."""
        gap = self.paper.source.text[math.end : start] if start - math.end < _NEAR else ""
        is_led = _WHERE.match(gap) or (words and re.match(rf"\W*(?:{words})\b", gap))
        return bool(is_led) and not re.search(r"[a-z$)]\.\s+[A-Z]|\b(?:so|then|thus|hence|therefore)\b", gap)

    def offered(self, nodes: Iterable[Node], statement: Statement, side: int = 0) -> dict[str, list[Fact]]:
        """The facts about the names in `nodes`, and those that they lead to, that are known by a `side`."""
        given = [x for y in self.given(statement) if y.op == "=" for x in _as_facts(y)]
        found: dict[str, list[Fact]] = {}
        todo = [name_of(x) for node in nodes for x in atoms(node)]
        for name in todo:
            if name not in found and len(found) < _MOST_NAMES:
                own = [replace(x, cost=0.1, is_given=True) for x in given if name_of(x.head) == name]
                found[name] = sorted(
                    (*own, *self._about(name, statement, side), *self.meanings.get(name, ())),
                    key=lambda x: x.cost,
                )
                todo += (
                    name_of(x)
                    for fact in found[name]
                    if fact.body and fact.in_force
                    for x in atoms(fact.body)
                )
        return {name: facts for name, facts in found.items() if facts}

    def _about(self, name: str, statement: Statement, side: int) -> Iterator[Fact]:
        """The nearest is the cheapest. What comes later is in force only as a clause of this statement."""
        paper, own, math = self.paper, self.facts.get(name, []), statement.math
        middle = bisect_left(own, statement.number, key=lambda entry: entry[0])
        after = [x for x in own[middle : middle + _AFTER] if x[0] != statement.number]
        clauses = [
            x
            for x in own[middle : middle + _AFTER]
            if x[1] is statement and x[2].params and x[2].side <= side
        ]
        clauses += (
            x
            for x in after
            if (_is_a_note(*x[1:]) if x[1].math is math else self._is_attached(math, x[1].math.start))
        )
        seen: dict[tuple[Node, bool], dict[int, None]] = defaultdict(dict)
        blocked, bodies = set(), set()
        for number, source, fact in (*clauses, *reversed(own[max(0, middle - _BEFORE) : middle])):
            is_derived = fact.is_solved
            rank = len(seen[fact.key, is_derived].keys() - {number})
            seen[fact.key, is_derived][number] = None
            is_local = paper.part(source.math.start) == paper.part(math.start)
            if fact.is_a_value or fact.is_a_case:
                in_force = is_local and not rank
            else:
                in_force = is_local or (
                    not rank and not is_derived and not paper.is_an_example(source.math.start)
                )
            if fact.body is None:
                blocked.add(fact.key)
            elif (fact.head, fact.body) not in bodies and rank < 6:
                bodies.add((fact.head, fact.body))
                in_force = in_force and fact.key not in blocked and source.part != "condition"
                cost, is_near = (
                    fact.cost + 0.5 * rank + 1.5 * (not in_force),
                    math.start - source.math.end < _NEAR / 2,
                )
                yield replace(fact, cost=cost, in_force=in_force, is_local=is_local, is_near=is_near)
        for _, source, fact in after:
            is_near = source.math.start - math.end < 2 * _NEAR
            if (
                fact.body
                and (fact.head, fact.body) not in bodies
                and not fact.is_solved
                and (is_near or not fact.is_a_value)
            ):
                yield replace(fact, cost=fact.cost + 2.5, in_force=False)


def _is_a_note(statement: Statement, fact: Fact) -> bool:
    return statement.part == "aside" or (
        not statement.part
        and len(statement.sides) == 2
        and fact.cost < 0.5
        and 2 < (fact.body or t.ONE).size < 8
    )


def _as_facts(equation: t.Compare) -> Iterator[Fact]:
    if is_atom(equation.lhs):
        yield definition(equation.lhs, equation.rhs)
    else:
        yield from solved(equation.lhs, equation.rhs)


def _is_a_bound(claim: t.Compare) -> bool:
    return (
        claim.op in ORDERS
        and claim.size < 10
        and bool(claim.free)
        and not claim.applied
        and (t.OO not in t.walk(claim) or (claim.op[0] == ">" and claim.rhs is t.MINUS_OO))
    )
