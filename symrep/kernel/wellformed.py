"""The terms and statements that have a meaning in docs/semantics.md. The kernel reasons about no others."""

from __future__ import annotations

from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, FUNCTIONS, PROCESS_LAWS, TABLE
from symrep.formula.theory import Theory
from symrep.formula.tree import Node
from symrep.kernel.defined import are_exact
from symrep.kernel.logic import OPPOSITE
from symrep.kernel.proof import Refused

_SHORTHAND = (t.Chain, t.Monotone, t.Quantified, t.First, t.Minimum, t.Moment, t.Draw, t.Lambda)


def check(theory: Theory, *nodes: Node) -> None:
    """Raise `Refused` unless every part of `nodes` is well formed."""
    if t.OO in nodes:
        raise Refused(_NOT_A_NUMBER)
    for part in t.walk(*nodes):
        if complaint := _fault(part, theory):
            raise Refused(complaint)


_NOT_A_NUMBER = "oo is not a number: it can end a range, be the point of a limit, or be compared with"


def _fault(node: Node, theory: Theory) -> str:
    if t.OO in (node.children[:1] if isinstance(node, t.Limit | t.Tends) else node.children):
        return _NOT_A_NUMBER
    match node:
        case t.Add() | t.Mul() | t.And() | t.Or() if not node.children:
            return "a list of terms or statements is empty"
        case t.Sum(_, var) | t.Product(_, var) if not var.integer:
            return f"the index '{var.name}' is not an integer"
        case t.Integral(_, var) | t.Diff(_, var) | t.Root(_, var) if var.integer:
            return f"'{var.name}' is an integer, so there is no integral or derivative in it"
        case t.Call(name, args) if not args or FUNCTIONS.get(name) not in (len(args), ANY_NUMBER):
            return f"there is no function '{name}' of {len(args)} arguments"
        case t.Apply(name, args) if name not in theory.functions or len(theory.functions[name].params) != len(
            args
        ):
            return f"'{name}' is not an unknown function of {len(args)} arguments"
        case t.Piecewise(_, _, (_, _, *_)):
            return "a formula in cases has two values otherwise"
        case t.Call(name) if "means" in TABLE.get(name, ()):
            return f"'{name}' is not written out"
        case t.Compare(op) if op not in OPPOSITE:
            return f"'{op}' is not a comparison"
        case t.Defined(arg) if not (_is_kept_whole(arg) or is_textual(node)):
            return "a condition of definedness is not written out"
        case t.All(body, var) if any(var in part.free and is_textual(part) for part in t.walk(body)):
            return "the existence of an integral or a derivative is not followed under a quantifier"
    return "a statement is not written out" if isinstance(node, _SHORTHAND) else ""


def is_textual(node: Node) -> bool:
    """Whether `node` says that an integral or derivative exists. That is about its text, not about values."""
    return isinstance(node, t.Defined) and not (_is_kept_whole(node.arg) or are_exact(node))


def _is_kept_whole(node: Node) -> bool:
    return isinstance(node, t.Limit) or (isinstance(node, t.Call) and node.name in PROCESS_LAWS)
