"""The slips that are looked for, and what each costs. The cheapest repair is offered first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, combinations
from typing import Any

from symrep.formula import tree as t
from symrep.formula.terms import negated
from symrep.formula.tree import Expr, Node, Sym
from symrep.repair.rewriting import Action, Edit, Op
from symrep.repair.sites import Document, Site
from symrep.repair.vocabulary import Vocabulary, is_integer, shifted

COSTS = {
    "relation": 0.8,
    "assumption": 0.85,
    "sign": 1.0,
    "index": 1.0,
    "ratio": 1.1,
    "symbol": 1.15,
    "factor": 1.2,
    "term": 1.2,
    "number": 1.2,
    "parameter": 1.2,
    "constant": 1.25,
    "power": 1.3,
    "brackets": 1.3,
}
#: What is added when one slip is undone at all the places where it occurs.
RECURRING = 0.15

_RELAXED = {"<": "<=", ">": ">=", "increasing": "nondecreasing", "decreasing": "nonincreasing"}
_REVERSED = {"<": ">", "<=": ">=", "increasing": "decreasing", "nondecreasing": "nonincreasing"}
_REVERSED |= {new: old for old, new in _REVERSED.items()}
_Found = Iterator[tuple[str, float, Op, Node]]  # the kind, any extra cost, and what to do


def _edits(document: Document, site: Site, changes: Iterable[tuple[str, float, Op, Node]]) -> list[Edit]:
    toll = document.toll(site)
    return [
        Edit(kind, COSTS[kind] + extra + toll, (Action(site, op, new),)) for kind, extra, op, new in changes
    ]


def relations(document: Document) -> list[Edit]:
    """Every change of a relation, such as < to <=."""
    return [edit for site in document.sites for edit in _edits(document, site, _relations(site))]


def slips(words: Vocabulary) -> list[Edit]:
    """Every edit that rearranges, removes or renames a part of a formula."""
    found: list[Edit] = []
    for site in words.document.sites:
        is_variable = isinstance(site.above, t.Diff | t.First | t.Minimum) and site.path[-1] > 0
        if isinstance(site.node, Expr) and not is_variable:
            changes = [source(site) for source in (_signs, _indices, _removals, _ratios, _brackets)]
            found += _edits(
                words.document, site, chain(*changes, _renamings(site, words), _other_indices(site, words))
            )
    return [*found, *_recurring(found), *_exchanges(words)]


def openings(site: Site) -> Iterator[tuple[str, Op, float]]:
    """How something may be missing at `site`: the kind, the operation, and any extra cost."""
    node = site.node
    if not isinstance(node, Expr) or site.host is not site:
        return
    depth = 0.02 * (len(site.path) - len(site.side.path))
    depth += 0.3 * any(isinstance(holder.above, t.Diff) for holder in site.ancestry())
    if site.product is site and node is not t.ZERO:
        yield "factor", Op.TIMES, depth
    if isinstance(node, t.Add):
        yield "term", Op.PLUS, depth
    elif not isinstance(site.above, t.Add | t.Neg) and not (isinstance(node, t.Num) and _is_factor(site)):
        bare = site.side is site or isinstance(site.above, t.Div | t.Binder | t.Call)
        yield "term", Op.PLUS, depth + (0.05 if bare else 0.3)
    if isinstance(node, t.Pow | t.Apply | Sym | t.Num) and node.size < 8 and site.side is not site:
        yield "symbol", Op.BECOME, 0.35


def weight(atom: Node) -> float:
    """What bringing in one symbol or short formula costs."""
    return 0.08 + 0.01 * atom.size + 0.001 * atom.size**2


def insertions(words: Vocabulary, largest: int) -> list[Edit]:
    """Every edit that brings in one atom, of at most `largest` nodes, as a factor or a term."""
    found: list[Edit] = []
    for site in words.document.sites:
        for kind, op, extra in openings(site):
            base = COSTS[kind] + extra + words.document.toll(site)
            atoms = [
                atom
                for atom in words.atoms(site)
                if atom.size <= largest and (op is Op.TIMES or atom is not site.node)
            ]
            ops = {Op.TIMES: (op, Op.OVER), Op.PLUS: (op, Op.MINUS)}.get(op, ())
            for atom in (t.ONE, *atoms) if op is Op.PLUS else atoms:
                found += (Edit(kind, base + weight(atom), (Action(site, each, atom),)) for each in ops)
    return found


def _signs(site: Site) -> _Found:
    if (
        site.product is site
        and site.node is not t.ZERO
        and (site.host is site or site.node.children or site.node.free)
    ):
        yield (
            "sign",
            0.4 * (site.host is not site) + 0.01 * (not isinstance(site.node, t.Neg)),
            Op.NEGATE,
            t.ONE,
        )


def _indices(site: Site) -> _Found:
    node = site.node
    assert isinstance(node, Expr)
    if is_integer(node) and not (isinstance(site.above, t.Add | t.Neg) and is_integer(site.above)):
        kind = "index" if _is_index(site) or node.free else "number"
        for step in (1, -1, 2, -2):
            yield kind, 0.2 * (abs(step) - 1), Op.BECOME, shifted(node, step)
    elif isinstance(node, t.Num) and is_integer(node) and isinstance(site.above, t.Add | t.Neg):
        yield "number", 0.1, Op.BECOME, shifted(node, 1)


def _is_index(site: Site) -> bool:
    """Whether `site` is a whole limit, argument or exponent that counts something."""
    counts = site.host is not site or (isinstance(site.above, t.Pow) and site.path[-1] == 1)
    return counts and is_integer(site.node) and not is_integer(site.above or t.PI)


def _other_indices(site: Site, words: Vocabulary) -> _Found:
    """An index for a constant, or a constant for an index."""
    if _is_index(site) and site.node.free:
        yield "index", 0.45, Op.BECOME, t.ONE
    elif _is_index(site):
        for index in filter(is_integer, words.variables(site)):
            for step in (0, -1, 1):
                yield "index", 0.35, Op.BECOME, shifted(index, step)


def _is_factor(site: Site) -> bool:
    return site.product is not site and not isinstance(site.node, t.Mul | t.Div | t.Neg)


def _removals(site: Site) -> _Found:
    node = site.node
    bulk = min(0.6, 0.012 * node.size)
    if isinstance(site.above, t.Add) and (node.free or not is_integer(site.above)):
        yield "term", bulk, Op.DROP, t.ZERO
    elif _is_factor(site) and node is not t.ONE:
        yield "factor", bulk, Op.DROP, t.ONE
    if isinstance(node, t.Pow):
        yield "power", 0, Op.BECOME, node.base
    elif isinstance(node, t.Diff):
        yield "power", 0.1, Op.BECOME, node.body
    elif isinstance(node, t.Call) and len(node.args) == 1:
        yield "power", 0.2, Op.BECOME, node.args[0]
    elif isinstance(node, Sym | t.Apply | t.Add) and site.host is site:
        yield "power", 0.1, Op.SQUARE, t.ONE


def _ratios(site: Site) -> _Found:
    node = site.node
    if isinstance(node, t.Div):
        if site.product is site:
            yield "ratio", 0, Op.INVERT, t.ONE
        else:
            yield "ratio", 0, Op.BECOME, t.Div(node.den, node.num)
    elif _is_factor(site) and node is not t.ONE:
        yield "ratio", 0.1, Op.INVERT, t.ONE
    elif site.product is site and isinstance(node, t.Mul | Sym | t.Apply | t.Pow | t.Add):
        yield "ratio", 0.2, Op.INVERT, t.ONE


def _brackets(site: Site) -> _Found:
    """A bracket that is missing or closes too late, and a sum taken for a product."""
    node = site.node
    made: list[Expr] = []
    if isinstance(node, t.Add):
        for i, j in combinations(range(len(node.terms)), 2):
            if j in (i + 1, len(node.terms) - 1):
                grouped = _reaching(node.terms[i], node.terms[i + 1 : j + 1])
                made += (t.total((*node.terms[:i], x, *node.terms[j + 1 :])) for x in grouped)
        made += [t.Mul(node.terms)] if len(node.terms) == 2 else []
    elif isinstance(node, t.Neg) and isinstance(node.arg, t.Add):
        made.append(t.Add((negated(node.arg.terms[0]), *node.arg.terms[1:])))
    elif isinstance(node, t.Mul):
        last = node.factors[-1]
        if isinstance(last, t.Add):
            made.append(t.Add((t.Mul((*node.factors[:-1], last.terms[0])), *last.terms[1:])))
        made += [t.Add(node.factors)] if len(node.factors) == 2 else []
    elif isinstance(node, t.Div | t.Sum):
        for i, part in enumerate(node.children[: 1 + isinstance(node, t.Div)]):
            if isinstance(part, t.Add):
                terms = part.terms if isinstance(node, t.Sum) or i else part.terms[::-1]
                inner = node.rebuild(terms[0] if j == i else x for j, x in enumerate(node.children))
                made.append(t.Add((inner, *terms[1:])))
    for new in made:
        if new.free <= node.free:
            yield "brackets", 0, Op.BECOME, new


def _reaching(first: Expr, rest: tuple[Expr, ...]) -> Iterator[Expr]:
    """The term `first`, with its last factor, its denominator or its summand extended over `rest`."""
    if isinstance(first, t.Neg):
        yield from map(t.Neg, _reaching(first.arg, rest))
        yield t.Neg(t.Add((first.arg, *rest)))
    elif isinstance(first, t.Mul):
        yield t.Mul((*first.factors[:-1], t.Add((first.factors[-1], *rest))))
    elif isinstance(first, t.Div):
        yield t.Div(first.num, t.Add((first.den, *rest)))
    elif isinstance(first, t.Sum) and not any(first.var in term.free for term in rest):
        yield t.Sum(t.Add((first.body, *rest)), first.var, first.lo, first.hi)
    if len(rest) == 1 and isinstance(rest[0], t.Div):
        yield t.Div(t.Add((first, rest[0].num)), rest[0].den)


def _related(relation: str) -> Iterator[tuple[float, str]]:
    if relation in _RELAXED:
        yield 0, _RELAXED[relation]
    if relation in _REVERSED:
        yield 0.15, _REVERSED[relation]
        for old, new in _RELAXED.items():
            if _REVERSED[relation] in (old, new):
                yield 0.25, new if _REVERSED[relation] == old else old
            if relation == new:
                yield 0.05, old


def _relations(site: Site) -> _Found:
    made: list[tuple[float, Node]] = []
    match site.node:
        case t.Compare(op, lhs, rhs):
            made += ((extra, t.Compare(new, lhs, rhs)) for extra, new in _related(op))
        case t.Chain(terms, ops):
            for i, op in enumerate(ops):
                made += ((x, t.Chain(terms, (*ops[:i], new, *ops[i + 1 :]))) for x, new in _related(op))
            made.append((0.1, t.Chain(terms, tuple(_RELAXED.get(op, op) for op in ops))))
            made.append((0.2, t.Chain(terms, tuple(_REVERSED.get(op, op) for op in ops))))
        case t.Monotone(body, var, kind):
            made += ((extra, t.Monotone(body, var, new)) for extra, new in _related(kind))
        case t.Minimum(body, var, at, True, greatest):
            made.append((0, t.Minimum(body, var, at, False, greatest)))
        case t.Iff(left, right):
            made += ((0.9, t.Implies(left, right)), (0.9, t.Implies(right, left)))
    for extra, node in made:
        if node is not site.node:
            yield "relation", extra, Op.BECOME, node


def _renamings(site: Site, words: Vocabulary) -> _Found:
    node = site.node
    if isinstance(node, t.Apply) and node.args:
        kinds = [param.integer for param in words.functions.get(node.name, ())]
        for name, params in words.functions.items():
            other = t.Apply(name, node.args)
            if other is not node and [x.integer for x in params] == kinds and words.allows(other, site):
                wraps = node.name in words.document.uses(other)  # so this really adds terms or factors
                yield (
                    "symbol",
                    0.05 + 0.05 * (name not in words.document.roots) + 0.35 * wraps,
                    Op.BECOME,
                    other,
                )
    elif isinstance(node, Sym | t.Apply):
        for new in words.names(site):
            alike = is_integer(new) == is_integer(node)
            if new is not node and (alike or site.host is site or is_integer(new)):
                distant = new.name.lower().split("_")[0] != node.name.lower().split("_")[0]
                yield "symbol", 0.05 * distant + 0.2 * (not alike), Op.BECOME, new
                if site.side is site:
                    yield "symbol", 0.15, Op.BECOME, t.Neg(new)
        if not is_integer(node) and site.host is site:
            for atom in words.atoms(site):
                if isinstance(atom, t.Apply) and atom.args == (t.ONE,):
                    yield "symbol", 0.2, Op.BECOME, atom


def _recurring(edits: list[Edit]) -> Iterator[Edit]:
    """The same edit at each of its places in one side or one definition."""
    groups: dict[tuple[Any, ...], list[Edit]] = defaultdict(list)
    for edit in edits:
        site, op, new = edit.actions[0]
        if edit.kind == "symbol" and isinstance(site.node, t.Apply) and isinstance(new, t.Apply):
            groups[site.side, site.node.name, new.name, new.args == site.node.args].append(edit)
        elif edit.kind == "symbol":
            groups[site.side, site.node, new].append(edit)
        elif edit.kind in ("index", "sign", "term", "factor", "ratio", "power"):
            groups[site.side, site.above, site.path[-1:], op, new].append(edit)
            if edit.kind == "index":
                groups[site.side, site.node, new].append(edit)
    for actions, group in {tuple(x.actions[0] for x in group): group for group in groups.values()}.items():
        if len(actions) > 1:
            yield Edit(group[0].kind, group[0].cost + RECURRING, actions)


def _exchanges(words: Vocabulary) -> Iterator[Edit]:
    """Two symbols that have taken each other's places throughout one side or one definition."""
    places: dict[Site, dict[Sym, list[Site]]] = defaultdict(lambda: defaultdict(list))
    for site in words.document.sites:
        if isinstance(site.node, Sym) and site.node not in site.bound:
            places[site.side][site.node].append(site)
    for side, found in places.items():
        for one, other in combinations(found, 2):
            if one.integer == other.integer:
                swapped = ((one, other), (other, one))
                actions = tuple(Action(site, Op.BECOME, new) for old, new in swapped for site in found[old])
                yield Edit("symbol", COSTS["symbol"] + 2 * RECURRING + words.document.toll(side), actions)
