"""Edits in words. They say what to change, and nothing of how the slip came about."""

from __future__ import annotations

from collections.abc import Iterable

from symrep.formula import tree as t
from symrep.formula.phrases import capitalised, joined, listed
from symrep.formula.terms import fraction, negated, unsigned
from symrep.repair.results import Change, Parts
from symrep.repair.rewriting import Action, Edit, Op, rewritten
from symrep.repair.sites import Document, Site

_SHORT = 16  # a formula with more nodes is called by its role, if it has one
_WHOLE, _IN_DEFINITION = "the whole formula", " in the definition of "
_COUNTS = {2: "both", 3: "all three", 4: "all four"}


def change(document: Document, edit: Edit) -> Change:
    site, _, new = edit.actions[0]
    count = len(edit.actions)
    if edit.kind == "parameter":
        return Change(edit.kind, ("take ", t.Compare("=", site.node, new)))  # type: ignore[arg-type]
    if edit.kind == "symbol" and any(action.site.node is new for action in edit.actions):
        parts: Parts = ("exchange ", site.node, " and ", new)
    elif count > 1:
        parts = (
            *_phrase(edit.kind, edit.actions[0], True),
            f" at {_COUNTS.get(count, f'all {count}')} places",
        )
        if isinstance(site.node, t.Apply) and len({action.site.node for action in edit.actions}) > 1:
            pairs = {action.site.node: action.operand for action in edit.actions}
            parts = ("replace ", *listed(pairs), " by ", *listed(pairs.values()))
    else:
        parts = _phrase(edit.kind, edit.actions[0], False)
        named = [x for x in site.ancestry() if unsigned(x.node) in parts and x.side is site.side]
        parts += _context(document, named[-1]) if named else ()
    if site.owner:
        whole = tuple(document.head(site.owner) if x == _WHOLE else x for x in parts)
        parts = (
            (*whole, " in its definition")
            if _WHOLE in parts
            else (*parts, _IN_DEFINITION, document.head(site.owner))
        )
    elif (side := _side(site.side)) and not any(isinstance(x, str) and side in x for x in parts):
        parts = (*parts, f" {'on' if 'side' in side else 'in'} {side}")
    return Change(edit.kind, parts)


def _context(document: Document, site: Site) -> Parts:
    """Which occurrence is meant, if the node at `site` has several in its side or definition."""
    site = site.children[0] if isinstance(site.node, t.Neg) else site
    node = site.node
    alike = [x for x in document.sites if x.node is node and x.side is site.side]
    if len(alike) > 1:
        for holder in site.ancestry():
            within = [x for x in alike if holder in x.ancestry()]
            twins = [x for x in document.sites if x.node is holder.node and x.side is site.side]
            if len(within) == len(twins) == 1 and holder.node.size <= _SHORT:
                return " in ", unsigned(holder.node)
        return (f" at occurrence {alike.index(site) + 1} of {len(alike)}",)
    return ()


def sentence(changes: Iterable[Change], tail: Parts = ()) -> Parts:
    """The phrases as one sentence, with neighbouring words joined."""
    parts: list[str | t.Node] = [""]
    phrases = [change.parts for change in changes]
    if len(phrases) > 1 and phrases[0][-2:] == phrases[1][-2:] and phrases[0][-2] == _IN_DEFINITION:
        phrases[0] = phrases[0][:-2]
    elif len(phrases) > 1 and isinstance(phrases[0][-1], str) and phrases[0][-1] == phrases[1][-1]:
        phrases[0] = phrases[0][:-1]
    for part in (*joined(phrases, last=", and "), *tail, "."):
        if isinstance(part, str) and isinstance(parts[-1], str):
            parts[-1] += part
        else:
            parts.append(part)
    return capitalised(parts)


def _phrase(kind: str, action: Action, recurring: bool) -> Parts:
    site, op, operand = action
    if kind == "relation":
        return _relation(site.node, operand)
    assert isinstance(operand, t.Expr)
    match op:
        case Op.TIMES if not (sides := fraction(operand))[0] and sides[1]:
            return "divide ", _name(site, op), " by ", t.product(sides[1])
        case Op.TIMES | Op.OVER:
            return "multiply " if op is Op.TIMES else "divide ", _name(site, op), " by ", operand
        case Op.PLUS | Op.MINUS:
            term = negated(operand) if op is Op.MINUS else operand
            if isinstance(term, t.Neg):
                return "subtract ", term.arg, " from ", _name(site, op)
            return "add ", term, " to ", _name(site, op)
        case Op.NEGATE if isinstance(site.above, t.Add):
            return "change the sign of the term ", unsigned(site.node)
        case Op.NEGATE:
            return "change the sign of ", *_placed(site, _name(site, op))
        case Op.INVERT if site.product is not site:
            return "move the factor ", site.node, " to the other side of the fraction bar"
        case Op.INVERT:
            return "invert ", _name(site, op)
        case Op.SQUARE:
            return "square ", site.node
        case Op.DROP:
            return f"remove the {kind} ", unsigned(site.node) if kind == "term" else site.node
    if isinstance(site.above, t.Sum | t.Product | t.Integral) and site.path[-1]:
        end, what = ("lower", "upper")[site.path[-1] - 1], type(site.above).__name__.lower()
        of = (site.above,) if site.above.size <= _SHORT and not recurring else (f"the {what}",)
        return f"change the {end} limit of ", *of, " from ", site.node, " to ", operand
    if kind == "index" and site.parent and site.parent.node.size <= _SHORT and site.side is not site:
        return "replace ", site.parent.node, " by ", rewritten(site.parent, [action]).node
    return "replace ", site.node, " by ", operand


def _relation(old: t.Node, new: t.Node) -> Parts:
    match old, new:
        case t.Monotone(), t.Monotone():
            return (f"replace '{old.kind}' by '{new.kind}'",)
        case t.Minimum(greatest=greatest), _:
            return (f"do not claim that the {'maximum' if greatest else 'minimum'} is unique",)
        case t.Iff(), t.Implies():
            return ("keep only the implication ", new)
    return ("change the relation, to give ", new) if new.size <= 2 * _SHORT else _signs(old, new)


def _signs(old: t.Node, new: t.Node) -> Parts:
    words = {"<": "less than", "<=": "at most", ">": "greater than", ">=": "at least"}
    before, after = ([x.op] if isinstance(x, t.Compare) else getattr(x, "ops", ()) for x in (old, new))
    pairs = dict.fromkeys((x, y) for x, y in zip(before, after, strict=True) if x != y)
    return "replace ", *listed(f"'{words[x]}' by '{words[y]}'" for x, y in pairs)


def _side(site: Site) -> str:
    if isinstance(site.above, t.Compare) and site.parent and not isinstance(site.parent.above, t.Iff | t.And):
        return ("the left side", "the right side")[site.path[-1]]
    if isinstance(site.above, t.Chain):
        last = site.path[-1] == len(site.above.ops)
        return "the last line" if last else f"line {site.path[-1] + 1} of the chain"
    return ""


def _placed(site: Site, name: str | t.Node) -> Parts:
    if isinstance(site.above, t.Pow) and site.path[-1]:
        return "the exponent of ", site.above
    return (name,)


def _name(site: Site, op: Op) -> str | t.Node:
    if site.node.size > _SHORT // 2:
        if site.side is site:
            return _side(site) or (_WHOLE if site.parent is None else site.node)
        if isinstance(site.above, t.Div) and site.parent is site.side:
            return ("the numerator", "the denominator")[site.path[-1]]
    return unsigned(site.node) if op in (Op.TIMES, Op.OVER, Op.INVERT) else site.node
