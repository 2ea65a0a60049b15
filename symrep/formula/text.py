"""A tree as plain text. Reading the text back gives the very same tree."""

from __future__ import annotations

from symrep.formula import tree as t

_IFF, _IMPLIES, _OR, _AND, _NOT, _CHAIN, _SUM, _SIGNED, _TERM, _POWER, _ATOM = range(11)


def to_text(node: t.Node) -> str:
    return _written(node)[0]


def _at(level: int, node: t.Node) -> str:
    text, own = _written(node)
    return text if own >= level else f"({text})"


def _call(name: str, *args: t.Node | str) -> tuple[str, int]:
    return f"{name}({', '.join(map(str, args))})", _ATOM


def _written(node: t.Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match node:
        case t.Num(text) | t.Sym(text) | t.Const(text) | t.Apply(text, ()):
            return text, _ATOM
        case t.Call(name, args) | t.Apply(name, args):
            return _call(name, *args)
        case t.Neg(arg):
            return "-" + _at(_TERM, arg), _SIGNED
        case t.Add((first, *rest)):
            later = (
                f" - {_at(_TERM, x.arg)}" if isinstance(x, t.Neg) else f" + {_at(_TERM, x)}" for x in rest
            )
            return _at(_SIGNED, first) + "".join(later), _SUM
        case t.Mul((first, *rest)):
            head = _at(_TERM if isinstance(first, t.Div) else _POWER, first)
            return "*".join((head, *(_at(_POWER, factor) for factor in rest))), _TERM
        case t.Div(num, den):
            return f"{_at(_TERM, num)}/{_at(_POWER, den)}", _TERM
        case t.Pow(base, exp):
            return f"{_at(_ATOM, base)}^{_at(_ATOM, exp)}", _POWER
        case t.Sum(body, var, lo, hi) | t.Product(body, var, lo, hi) | t.Integral(body, var, lo, hi):
            return _call(type(node).__name__, body, f"({var}, {lo}, {hi})")
        case t.Limit(body, var, to):
            return _call("Limit", body, var, to)
        case t.Diff(body, var, at):
            return _call("diff", body, var) if at is var else _call("_diff", body, var, at)
    return _statement(node)


def _statement(node: t.Node) -> tuple[str, int]:
    match node:
        case t.Compare(op, lhs, rhs):
            return f"{lhs} {op} {rhs}", _CHAIN
        case t.Chain((first, *rest), ops):
            return str(first) + "".join(f" {op} {x}" for op, x in zip(ops, rest, strict=True)), _CHAIN
        case t.And(parts):
            return " and ".join(_at(_NOT, part) for part in parts), _AND
        case t.Or(parts):
            return " or ".join(_at(_AND, part) for part in parts), _OR
        case t.Not(t.Defined(t.Sum() | t.Integral() | t.Limit() as arg)):
            return _call("diverges", arg)
        case t.Not(arg):
            return "not " + _at(_SUM, arg), _NOT
        case t.Implies(premise, conclusion):
            return f"{_at(_OR, premise)} => {_at(_IMPLIES, conclusion)}", _IMPLIES
        case t.Iff(left, right):
            return f"{_at(_IMPLIES, left)} <=> {_at(_IMPLIES, right)}", _IFF
        case t.Quantified(body, var, kind, (lo, hi)):
            return _call(kind, body, f"({var}, {lo}, {hi})")
        case t.Monotone(_, var, kind) | t.Quantified(_, var, kind):
            return _call(kind, node.body, var)
        case t.First(body, var):
            return _call("first", body, var)
        case t.Minimum(value, var, _, unique):
            return _call("unique_minimum" if unique else "minimum", value, var)
        case t.Defined(value):
            return _call("converges" if isinstance(value, t.Sum | t.Integral | t.Limit) else "defined", value)
        case t.All(body, var):
            return _call("_all", body, var)
        case t.Tends(sequence, var, value):
            return _call("_tends", sequence, var, value)
    raise TypeError(f"not a formula: {type(node).__name__}")
