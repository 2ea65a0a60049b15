"""Edits, and the formulas that they make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import count
from typing import Any, NamedTuple

from symrep.formula import tree as t
from symrep.formula.terms import factors_of, fraction, negated, quotient
from symrep.formula.theory import Definition, Theory
from symrep.formula.tree import Expr, N, Node, Sym
from symrep.repair.results import Display, Path
from symrep.repair.sites import Document, Site


class Op(IntEnum):
    """What is done to the node at a site. The first five take an operand."""

    TIMES, OVER, PLUS, MINUS, BECOME, NEGATE, INVERT, SQUARE, DROP = range(9)


class Action(NamedTuple):
    site: Site
    op: Op
    operand: Node = t.ONE


class Edit(NamedTuple):
    """One slip undone. It has several `actions` if the same slip recurs. A likelier slip costs less."""

    kind: str
    cost: float
    actions: tuple[Action, ...]


class _Marked(Expr):
    inner: Node


_GONE = t.Const("gone")


def _scaled(node: Expr, up: Sequence[Expr], down: Sequence[Expr]) -> Expr:
    """`node` with more factors, marked, on each side of its own line."""
    if isinstance(node, t.Neg):
        return t.Neg(_scaled(node.arg, up, down))
    num, den = (node.num, node.den) if isinstance(node, t.Div) else (node, t.ONE)
    return quotient((*map(_Marked, up), *factors_of(num)), (*map(_Marked, down), *factors_of(den)))


def _acted(node: Any, op: Op, operand: Any) -> Node:
    match op:
        case Op.TIMES if isinstance(operand, t.Neg):
            return _Marked(negated(_scaled(node, *fraction(operand.arg))))
        case Op.TIMES:
            return _scaled(node, *fraction(operand))
        case Op.OVER:
            return _scaled(node, (), (operand,))
        case Op.PLUS | Op.MINUS:
            total: Expr = node + _Marked(negated(operand) if op is Op.MINUS else operand)
            return total
        case Op.NEGATE:
            return _Marked(negated(node))
        case Op.INVERT:
            return _Marked(quotient(*reversed(fraction(node))))
        case Op.SQUARE:
            return _Marked(node**2)
        case Op.DROP:
            return _GONE
    return _Marked(operand)


def _rebuilt(node: Node, parts: list[Any]) -> Node:
    """`node` with new `parts`, some of which may have been dropped."""
    if _GONE not in parts:
        return node.rebuild(parts)
    kept = [part for part in parts if part is not _GONE]
    if isinstance(node, t.Neg | t.Div) and parts[0] is _GONE:
        return node.rebuild((_Marked(t.ONE), *kept, t.ONE))
    return _Marked(t.total(kept) if isinstance(node, t.Add) else t.product(kept))


def _crosses_the_line(action: Action) -> bool:
    return action.op is Op.INVERT and action.site.product is not action.site


def _marked(top: Site, actions: Iterable[Action]) -> Node:
    planned: dict[Site, list[Action]] = defaultdict(list)
    for action in actions:
        site = action.site
        if _crosses_the_line(action):
            planned[site].append(Action(site, Op.DROP))
            action = Action(site.product, Op.TIMES if site.is_below else Op.OVER, site.node)
        planned[action.site].append(action)
    touched = {holder for site in planned for holder in site.ancestry()}

    def visit(site: Site) -> Node:
        if site not in touched:
            return site.node
        node = _rebuilt(site.node, [visit(child) for child in site.children])
        for action in planned.get(site, ()):
            node = _acted(node, action.op, action.operand)
        return node

    return visit(top)


def _unmarked(node: Node, path: Path, marks: list[Path]) -> Node:
    if isinstance(node, _Marked):
        if not any(path[: len(mark)] == mark for mark in marks):
            marks.append(path)
        return _unmarked(node.inner, path, marks)
    if not node.children:
        return node
    return node.rebuild([_unmarked(x, (*path, i), marks) for i, x in enumerate(node.children)])


def rewritten(top: Site, actions: Iterable[Action]) -> Display:
    """The node at `top` after those of `actions` that lie within it."""
    marks: list[Path] = []
    return Display(_unmarked(_marked(top, actions), (), marks), tuple(marks))


@dataclass(frozen=True)
class Revision:
    """A document after some edits: its `root`, under a `theory` with the edited definitions."""

    root: Any
    theory: Theory
    redefined: frozenset[str]
    displays: tuple[Display, ...]


def revised(document: Document, edits: Iterable[Edit]) -> Revision:
    actions = [action for edit in edits for action in edit.actions]
    root, bodies, displays = document.root, {}, []
    for owner in dict.fromkeys(action.site.owner for action in actions):
        shown = rewritten(document.roots[owner], actions)
        if owner:
            assert isinstance(shown.node, Expr)
            head = document.head(owner)
            bodies[owner] = Definition(head.args, shown.node)  # type: ignore[arg-type]
            shown = Display(t.Compare("=", head, shown.node), tuple((1, *mark) for mark in shown.marks))
        else:
            root = shown.node
        displays.append(shown)
    theory = document.theory
    if bodies:
        theory = replace(theory, definitions={**theory.definitions, **bodies})
    return Revision(root, theory, frozenset(bodies), tuple(displays))


def written_out(document: Document, revision: Revision, node: N) -> N:
    """`node` with the edited definitions written out, so that it means the same in the unedited file."""
    definitions: Mapping[str, Definition] = revision.theory.definitions
    stale = {
        name: entry
        for name, entry in definitions.items()
        if name in revision.redefined or document.uses(entry.body) & revision.redefined
    }
    expanded = Theory(document.theory.symbols, document.theory.functions, stale).expand(node)
    taken = {*document.theory.scope.symbols, *document.theory.scope.functions}
    taken |= {part.var.name for part in t.walk(expanded) if isinstance(part, t.Binder)}
    names = (name for i in count(1) if (name := f"j_{i}") not in taken)

    def named(part: Node) -> Node:
        if not (isinstance(part, t.Binder) and part.var.name.startswith("_")):
            return part
        index = Sym(next(names), part.var.integer)
        return part.rebuild((t.instance(part, index), *part.children[1:]), index)

    return t.transform(expanded, named)
