"""A tree as LaTeX, with amsmath's commands only. Reading it back gives the same tree."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.names import GREEK, name_latex
from symrep.formula.scope import mentions
from symrep.formula.tex.atoms import RELATIONS
from symrep.formula.theory import Theory

#: A place in a tree: indices into `children`, from the root down.
Path = tuple[int, ...]
#: Given a subtree's place, the subtree and its LaTeX (without any brackets round it), the LaTeX to use.
Hook = Callable[[Path, t.Node, str], str]

_WORDS, _IFF, _IMPLIES, _OR, _AND, _NOT, _CHAIN, _SUM, _SIGNED, _TERM, _FACTOR, _ATOM = range(12)
_OPERATORS = (t.Sum, t.Product, t.Integral, t.Limit)
_TALL = (r"\frac", r"\sum", r"\prod", r"\int", r"\binom", r"\lim", r"\begin")
_D = r"\mathrm{d}"


def to_latex(node: t.Node, theory: Theory | None = None, *, hook: Hook | None = None) -> str:
    """Typeset a formula or statement, without `$` signs.

    With the `theory`, sequences get subscripts and no notation clashes with a declared name.
    """
    return _Printer(node, theory or Theory(), hook).box(node, ()).latex


@dataclass(frozen=True)
class _Box:
    latex: str
    level: int  # how tightly it binds


def _fenced(latex: str, left: str = "(", right: str = ")") -> str:
    if any(command in latex for command in _TALL):
        return rf"\left{left} {latex} \right{right}"
    return f"{left}{latex}{right}"


def _level(node: t.Node) -> int | None:
    """How tightly a node that is a row of pieces binds."""
    levels = {t.Add: _SUM, t.Mul: _TERM, t.Compare: _CHAIN, t.Chain: _CHAIN}
    return {**levels, t.And: _AND, t.Or: _OR, t.Implies: _IMPLIES, t.Iff: _IFF}.get(type(node))


def _differentiated(node: t.Diff) -> tuple[t.Expr, int]:
    """What a repeated derivative is taken of, and its order."""
    body, order = node.body, 1
    while isinstance(body, t.Diff) and body.var is node.var and body.at is node.var and order < 9:
        body, order = body.body, order + 1
    return body, order


def _is_number(node: t.Node) -> bool:
    """Whether `node` begins with a digit or is a numeric fraction, and so needs a dot before it."""
    if isinstance(node, t.Pow) or (isinstance(node, t.Call) and node.name == "factorial"):
        return isinstance(node.children[0], t.Num)
    return isinstance(node, t.Num) or (isinstance(node, t.Div) and all(map(_is_number, node.children)))


class _Printer:
    def __init__(self, root: t.Node, theory: Theory, hook: Hook | None) -> None:
        self.theory, self.hook = theory, hook
        named = (node.var if isinstance(node, t.Binder) else node for node in t.walk(root))
        used = {node.name for node in named if isinstance(node, t.Sym | t.Apply)}
        self.taken = {*used, *theory.symbols, *theory.functions, *theory.definitions, *theory.random}
        self.indices = {node.var.name for node in t.walk(root) if isinstance(node, t.Sum | t.Product)}
        self.generated: dict[str, str] = {}
        for name in sorted(name for name in used if name.startswith("_")):
            letters = "jimlnk" if name.startswith("_n") else "suvwyz"
            spare = chain(letters, (f"{letters[0]}_{index}" for index in count(1)))
            self.generated[name] = next(letter for letter in spare if letter not in self.taken)
            self.taken.add(self.generated[name])

    def box(self, node: t.Node, path: Path) -> _Box:
        if (level := _level(node)) is not None:
            box = _Box(self.row(node, path), level)
        else:
            box = self.formula(node, path) if isinstance(node, t.Expr) else self.statement(node, path)
        return replace(box, latex=self.hook(path, node, box.latex)) if self.hook else box

    def child(self, node: t.Node, path: Path, index: int, level: int = _WORDS) -> str:
        box = self.box(node.children[index], (*path, index))
        return box.latex if box.level >= level else _fenced(box.latex)

    def name(self, symbol: t.Sym | t.Apply) -> str:
        name = self.generated.get(symbol.name, symbol.name)
        stem, _, below = name.rstrip("'").removesuffix("_star").partition("_")
        sequence = stem in self.theory.functions or stem + "_" in self.taken
        return name_latex(name, upright=sequence or below in self.indices)

    def row(self, node: t.Node, path: Path) -> str:
        """The sides, terms or factors, with what stands between them."""
        words: list[str] = []
        for index, part in enumerate(node.children):
            box = self.box(part, (*path, index))
            operator, level = self.joint(node, index)
            bracketed = box.level < level
            latex = _fenced(box.latex) if bracketed else box.latex
            if index and isinstance(node, t.Add) and not operator:
                operator, latex = "+" * bracketed, re.sub("^-", "- ", latex)
            elif index and isinstance(node, t.And | t.Or):
                latex = re.sub("^-", "{-}", latex)  # after a word, TeX would space it as a subtraction
            words += operator if index else "", latex
        return " ".join(filter(None, words))

    def joint(self, node: t.Node, index: int) -> tuple[str, int]:
        """What stands before a piece, and how tightly the piece must bind to go without brackets."""
        part, later = node.children[index], node.children[index + 1 :]
        match node:
            case t.Add():
                captures = any(mentions(term, name) for name in self.open_ended(part) for term in later)
                return "" if isinstance(part, t.Neg) else "+", _ATOM if captures else _SIGNED
            case t.Mul():
                closed = isinstance(part, _OPERATORS) and (not later or isinstance(part, t.Integral))
                level = _TERM if closed or (isinstance(part, t.Diff) and not later) else _FACTOR
                return r"\cdot" if _is_number(part) else "", level
            case t.Compare(op):
                return RELATIONS[op], _SUM
            case t.Chain(_, ops):
                return RELATIONS[ops[index - 1]], _SUM
            case t.And() | t.Or():
                return (r"\text{ and }" if isinstance(node, t.And) else r"\text{ or }"), _NOT
        return (r"\Longrightarrow" if isinstance(node, t.Implies) else r"\Longleftrightarrow"), _OR

    def open_ended(self, node: t.Node) -> Iterator[str]:
        """The variables of the operators whose scope runs to the end of `node`."""
        if isinstance(node, t.Sum | t.Product | t.Limit | t.Diff) and not self.is_primed(node):
            yield node.var.name
            yield from self.open_ended(node.body)
        elif isinstance(node, t.Mul | t.Neg):
            yield from self.open_ended(node.children[-1])

    def is_primed(self, node: t.Node) -> bool:
        if not isinstance(node, t.Diff):
            return False
        body, order = _differentiated(node)
        return isinstance(body, t.Apply) and order <= 3 and self.takes_primes(body, node, order)

    def formula(self, node: t.Expr, path: Path) -> _Box:
        def part(index: int, level: int = _WORDS) -> str:
            return self.child(node, path, index, level)

        match node:
            case t.Num(text):
                digits, _, exponent = text.lower().partition("e")
                digits = digits.removesuffix(".")
                return _Box(rf"{digits} \times 10^{{{exponent}}}", _TERM) if exponent else _Box(digits, _ATOM)
            case t.Sym():
                return _Box(self.name(node), _ATOM)
            case t.Const(name):
                return _Box(r"\infty" if name == "oo" else r"\pi", _ATOM)
            case t.Neg():
                return _Box("-" + part(0, _TERM), _SIGNED)
            case t.Div():
                return _Box(rf"\frac{{{part(0)}}}{{{part(1)}}}", _FACTOR)
            case t.Pow(base):
                raised = isinstance(base, t.Sym | t.Apply) and base.name.endswith(("'", "_star"))
                return _Box(f"{_fenced(part(0)) if raised else part(0, _ATOM)}^{{{part(1)}}}", _FACTOR)
            case t.Call():
                return self.call(node, path)
            case t.Apply():
                return _Box(self.application(node, path), _ATOM)
            case t.Sum(_, var) | t.Product(_, var):
                sign = r"\sum" if isinstance(node, t.Sum) else r"\prod"
                head = f"{sign}_{{{self.name(var)}={part(1)}}}^{{{part(2)}}}"
                return _Box(f"{head} {self.operand(node, path)}", _TERM)
            case t.Limit(_, var, _, side):
                point = f"{part(1, _ATOM)}^{{{side}}}" if side in ("+", "-") else part(1)
                return _Box(rf"\lim_{{{self.name(var)} \to {point}}} {self.operand(node, path)}", _TERM)
            case t.Integral(_, var):
                head = rf"\int_{{{part(1)}}}^{{{part(2)}}}"
                return _Box(rf"{head} {part(0, _TERM)} \, {_D}{self.name(var)}", _TERM)
            case t.Root(_, var):
                zeros = rf"{self.name(var)} \in [{part(1)}, {part(2)}] : {part(0)} = 0"
                return _Box(r"\min " + _fenced(zeros, r"\{", r"\}"), _TERM)
            case t.Diff():
                return self.derivative(node, path)
            case t.Moment(kind):
                inside = r" \mid ".join(
                    part(index, _NOT if index else _OR) for index in range(len(node.children))
                )
                heads = {"E": r"\operatorname{E}", "P": r"\Pr", "Var": r"\operatorname{Var}"}
                return _Box(heads[kind] + _fenced(inside, *("[]" if kind == "E" else "()")), _FACTOR)
            case t.Piecewise():  # the outer braces keep a line from being broken inside it
                return _Box(
                    r"{\begin{cases} " + r" \\ ".join(self.cases(node, path)) + r" \end{cases}}", _SUM
                )
        raise TypeError(f"not a formula: {type(node).__name__}")

    def cases(self, node: t.Piecewise, path: Path) -> Iterator[str]:
        yield rf"{self.child(node, path, 1)} & \text{{if }} {self.child(node, path, 0)}"
        for rest in node.rest:
            if isinstance(rest, t.Piecewise):
                yield from self.cases(rest, (*path, 2))
            else:
                yield rf"{self.child(node, path, 2)} & \text{{otherwise}}"

    def operand(self, node: t.Binder, path: Path) -> str:
        """The body of a sum, product or limit, in brackets if a reader could end it sooner."""
        factors = node.body.factors if isinstance(node.body, t.Mul) else ()
        loose = len(factors) > 1 and not mentions(factors[-1], node.var.name)
        doubtful = loose and (isinstance(node, t.Product) or isinstance(factors[-1], t.Binder))
        inner = [index for index, factor in enumerate(factors) if index and isinstance(factor, t.Integral)]
        if inner and not any(mentions(factor, node.var.name) for factor in factors[inner[-1] :]):
            doubtful = True
        return self.child(node, path, 0, _ATOM if doubtful else _TERM)

    def call(self, node: t.Call, path: Path) -> _Box:
        pattern = TABLE.get(node.name, {}).get("latex", "")
        letter = re.fullmatch(r"\\(?:operatorname\{)?([A-Za-z]+)(?:\}.*)?", pattern)
        if not pattern or (letter and any(name.split("_")[0] == letter[1] for name in self.taken)):
            pattern = r"\operatorname{" + node.name.replace("_", r"\_") + "}"
        level = _ATOM if pattern.startswith("#") else _WORDS
        args = [self.child(node, path, index, level) for index in range(len(node.args))]
        inside = ", ".join(args)
        if node.name == "exp" and "e" not in self.taken and not any(command in inside for command in _TALL):
            return _Box("e", _ATOM) if inside == "1" else _Box(f"e^{{{inside}}}", _FACTOR)
        if "#" not in pattern:
            return _Box(pattern + _fenced(inside), _ATOM if pattern[1:] in GREEK else _FACTOR)
        loose = pattern.startswith(("#", r"\sqrt"))  # as the base of a power, it needs brackets
        return _Box(re.sub("#([0-9])", lambda x: args[int(x[1]) - 1], pattern), _FACTOR if loose else _ATOM)

    def application(self, node: t.Apply, path: Path, primes: str = "") -> str:
        args = [self.child(node, path, index) for index in range(len(node.args))]
        if not args:
            return self.name(node)
        below = self.subscripts(node)
        subscript = ",".join(args[:below])
        stem = node.name.removesuffix("_")
        named = re.sub(r"\\math..|[^\w,]", "", subscript).replace(",", "_")
        if f"{stem}_{named}" in self.taken or not self.theory.scope.reals.isdisjoint(node.args[:below]):
            subscript = ",".join(f"({arg})" for arg in args[:below])
        rest = _fenced(", ".join(args[below:])) if args[below:] else ""
        return name_latex(node.name, subscript) + primes + rest

    def subscripts(self, node: t.Apply) -> int:
        """How many leading arguments go below the line: the integer ones of a sequence."""
        marked = node.name.endswith("_") and node.name.count("_") == 1
        unknown = self.theory.functions.get(node.name) or self.theory.random.get(node.name)
        if not marked and (not unknown or not node.name.isalnum() or node.name + "_" in self.taken):
            return 0
        entry = unknown or self.theory.definitions.get(node.name)
        integers = [param.integer for param in entry.params] if entry else []
        return min(max([*integers, False].index(False), marked), len(node.args))

    def derivative(self, node: t.Diff, path: Path) -> _Box:
        var, (body, order) = node.var, _differentiated(node)
        inner = (*path, *[0] * order)
        if isinstance(body, t.Apply) and self.is_primed(node):
            return _Box(self.application(body, inner, "'" * order), _FACTOR)
        power = f"^{{{order}}}" if order > 1 else ""
        box = self.box(body, inner)
        letter = self.name(var) if var.name[-1] != "'" and not var.name.endswith("star") else None
        operator = rf"\frac{{{_D}{power}}}{{{_D}{letter or '{' + self.name(var) + '}'}{power}}}"
        latex = f"{operator} {box.latex if box.level >= _FACTOR else _fenced(box.latex)}"
        if node.at is not var:
            latex = rf"\left. {latex} \right|_{{{self.name(var)}={self.child(node, path, 1)}}}"
        return _Box(latex, _TERM)

    def takes_primes(self, call: t.Apply, node: t.Diff, order: int) -> bool:
        """Whether f'(x) says what `node` does: x is the only argument on the line, and the only real one."""
        entry = self.theory.functions.get(call.name) or self.theory.definitions.get(call.name)
        if not entry or not call.args or node.at is not node.var or call.name.endswith(("'", "star")):
            return False
        own = call.name in self.theory.functions or entry.params[-1] is node.var
        alone = self.subscripts(call) == len(call.args) - 1 and not entry.params[-1].integer
        others = any(mentions(arg, node.var.name) for arg in call.args[:-1])
        clash = any(
            name.endswith("'") and name.startswith(call.name.removesuffix("_")) for name in self.taken
        )
        return own and alone and call.args[-1] is node.var and not others and not clash

    def statement(self, node: t.Node, path: Path) -> _Box:
        def part(index: int, level: int = _CHAIN) -> str:
            return self.child(node, path, index, level)

        def phrase(subject: str, words: str, rest: str = "", level: int = _NOT) -> _Box:
            return _Box(rf"{subject} \text{{ {words}{' ' * bool(rest)}}} {rest}".rstrip(), level)

        match node:
            case t.Not(t.Defined(t.Sum() | t.Integral() | t.Limit()) as inner):
                return phrase(self.child(inner, (*path, 0), 0), "diverges")
            case t.Not():
                return _Box(r"\text{not } " + part(0, _ATOM), _NOT)
            case t.Defined(arg):
                return phrase(
                    part(0), "converges" if isinstance(arg, t.Sum | t.Integral | t.Limit) else "is defined"
                )
            case t.Monotone(_, var, kind):
                strict = "strictly " * (kind in ("increasing", "decreasing"))
                return phrase(part(0), f"is {strict}{kind} in", self.name(var))
            case t.Quantified(_, var, kind, limits, everywhere):
                span = rf" = {part(1)}, \dots, {part(2)}" if limits else ""
                words = "for all" if kind == "forall" else "for some"
                words += (" integer" if var.integer else " real") * everywhere
                return phrase(part(0), words, self.name(var) + span, _WORDS)
            case t.All(_, var):
                words = "for all integers" if var.integer else "for all real"
                return phrase(part(0), words, self.name(var), _WORDS)
            case t.First(_, var):
                members = _fenced(f"{self.name(var)} : {part(0, _WORDS)}", r"\{", r"\}")
                return _Box(rf"{part(1)} = \min {members}", _CHAIN)
            case t.Minimum(_, var, at, unique, greatest):
                place = self.name(var) + ("" if at is var else f" = {part(1)}")
                return phrase(
                    part(0), f"is {'greatest' if greatest else 'least'}{' only' * unique} at", place
                )
            case t.Tends(_, var):
                return phrase(rf"{part(0)} \to {part(1)}", "as", rf"{self.name(var)} \to \infty")
        raise TypeError(f"not a formula: {type(node).__name__}")
