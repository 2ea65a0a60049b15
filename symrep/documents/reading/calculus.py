"""Sums, products, integrals, derivatives and limits, and how far each reaches."""

from __future__ import annotations

from dataclasses import replace

from symrep.documents.reading.dots import filled
from symrep.documents.reading.grammar import Grammar
from symrep.documents.reading.names import as_text, derivative, indexed
from symrep.documents.reading.notation import Word, plain_name, script, scripts, word_at
from symrep.documents.reading.quantities import HOLE, Unreadable, named, shown
from symrep.documents.reading.tokens import RELATIONS, Row, spelt, split, within
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

OPERATORS = (r"\sum", r"\prod", r"\int", r"\lim")
#: How the names begin that stand for limits which the author left out.
UNSTATED = ("start of ", "end of ")
_D = ("d", r"\partial", r"\dd", r"\d", r"\diff", r"\ud", r"\dif", r"\rd")
Factors = tuple[list[Expr], int]


def operator(parser: Grammar, row: Row, index: int) -> Factors | None:
    sign = row[index].text
    if sign == r"\frac":
        return _derivative(parser, row, index)
    if (
        sign == r"\Pi"
        and spelt(row[index + 1 : index + 2]) == "_"
        and "=" in spelt(row[index + 2 : index + 3])
    ):
        sign = r"\prod"
    if sign not in OPERATORS:
        return None
    marks, index = scripts(row, index + 1, Word(""))
    if sign == r"\int":
        return _integral(parser, marks, row, index)
    if sign == r"\lim":
        return _limit(parser, marks, row, index)
    return _accumulated(parser, t.Sum if sign == r"\sum" else t.Product, marks, row, index)


def _end_of_term(row: Row, index: int) -> int:
    signs = (
        i for i in range(index + 1, len(row)) if row[i].text in ("+", "-") and row[i - 1].text not in "^_*"
    )
    return next(signs, len(row))


def _accumulated(
    parser: Grammar, kind: type[t.Sum | t.Product], marks: Word, row: Row, index: int
) -> Factors:
    var, lo, hi, condition = _range(parser, marks, row[index : _end_of_term(row, index)])
    with parser.binding(var):
        end = _end_of_term(row, index)
        while kind is t.Sum and end < len(row):
            later = row[end : _end_of_term(row, end)]
            is_loose = parser.mentions(later, var.name) and not any(
                x.text in OPERATORS for x in within(later)
            )
            if not is_loose or parser.flipped(f"the sum over {var.name} ends with its first term"):
                break
            end += len(later)
        if end > _end_of_term(row, index) or spelt(row[index : index + 1]) == "-":
            factors = [parser.formula(row[index:end])]
        else:
            factors, end = parser.factors(row, index)
        weight = named(f"1[{(own := as_text(parser, condition))[0]}]", own[1]) if condition else None
    reach = max((i + 1 for i, x in enumerate(factors) if var in x.free), default=len(factors))
    if (
        kind is t.Product
        and factors[reach:]
        and parser.flipped(f"the product over {var.name} takes all its term")
    ):
        reach = len(factors)
    body = t.product(filled(factors[:reach], t.Product))
    if weight:
        body = weight * body if kind is t.Sum else body**weight
    return [kind(body, var, lo, hi), *factors[reach:]], end


def _range(parser: Grammar, marks: Word, body: Row) -> tuple[Sym, Expr, Expr, Row]:
    """The index, its limits, and the condition on it if that is no range."""
    below = marks.sub or ()
    rows, relations = split(below, lambda token: token.text in RELATIONS)
    kinds = [x.text for x in relations]
    if kinds in (["="], [">="], [">"]) and (name := parser.letter(rows[0])) and (marks.sup or kinds != ["="]):
        lo = parser.formula(rows[1])
        return (
            Sym(name, True),
            lo + 1 if kinds == [">"] else lo,
            parser.formula(marks.sup) if marks.sup else t.OO,
            (),
        )
    if kinds == ["<=", "<="] and (name := parser.letter(rows[1])):
        return Sym(name, True), parser.formula(rows[0]), parser.formula(rows[2]), ()
    if (
        below
        and (found := word_at(below, 0))
        and spelt(below[found[1] : found[1] + 1]) not in (",", "<", "+")
    ):
        name, condition = parser.letter(below[: found[1]]), below * (found[1] < len(below))
    else:
        flat = list(within(body))
        firsts = ((y.inner or (y,))[0] for x, y in zip(flat, flat[1:], strict=False) if x.text == "_")
        letters = (spelt([x]) for x in firsts if x.is_letter)
        name, condition = (
            next((x for x in letters if x in parser.notation.indices and x not in parser.bound), None),
            (),
        )
        if below and not (below[0].is_number and marks.sup):
            name = None
    if not name:
        raise Unreadable("a sum or product does not have one index")
    lo = parser.formula(below) if below and below[0].is_number else t.ONE
    return Sym(name, True), lo, parser.formula(marks.sup) if marks.sup else Sym(UNSTATED[1] + name), condition


def differential(row: Row, index: int) -> tuple[Word, int] | None:
    """The name after a d at `index`, and the index after it."""
    if row[index].text == "{" and row[index].inner and (found := differential(row[index].inner or (), 0)):
        return (found[0], index + 1) if found[1] == len(row[index].inner or ()) else None
    return word_at(row, index + 1) if row[index].text in _D and index + 1 < len(row) else None


def _integral(parser: Grammar, marks: Word, row: Row, index: int) -> Factors:
    if spelt(row[index : index + 1]) == "frac" and (top := script(row, index + 1))[0]:  # as in dx/x
        found = differential(top[0], 0)
        if found and found[1] == len(top[0]) and (end := script(row, top[1])[1]) == _end_of_term(row, index):
            one = replace(row[index], text="1")
            with_dx = (*row[: index + 1], one, *row[top[1] : end], *top[0])
            return _integral(parser, marks, with_dx, index)[0], end
    depth = 1
    for place in range(index, len(row)):
        found = differential(row, place) if row[place - 1].text not in ("_", "^") or place == index else None
        depth += (row[place].text == r"\int") - bool(found)
        if found and not depth:
            break
    else:
        raise Unreadable("an integral has no differential such as dx")
    (word, end), factor = found, None
    name = plain_name(word)
    if end < len(row) and row[end].text == "(" and (inner := parser.letter(row[end].inner or ())):
        function, name, end = row[place + 1 : end + 1], inner, end + 1
        with parser.binding(Sym(name)):
            factor = _density(parser, function)
    elif word.sup:
        raise Unreadable("a differential has a power")
    with parser.binding(var := Sym(name)):
        if place == index and end < len(row) and parser.mentions(row[end : _end_of_term(row, end)], name):
            body, end = parser.term(row, end)
        else:
            body = parser.formula(row[index:place]) if place > index else t.ONE
    if marks.sub and marks.sup:
        lo, hi = parser.formula(marks.sub), parser.formula(marks.sup)
    else:
        region = as_text(parser, marks.sub or ())
        lo, hi = (named(f"{x}{name} {region[0]}".strip(), region[1]) for x in UNSTATED)
    return [t.Integral(body * factor if factor else body, var, lo, hi)], end


def _density(parser: Grammar, function: Row) -> Expr:
    """dF(x) is F'(x) dx, and F is the law of something positive."""
    own = replace(parser, notation=replace(parser.notation, bare=type(parser.notation.bare)()))
    value = own.formula(function)
    if not isinstance(value, t.Apply) or not value.name.endswith(f"({HOLE})"):
        raise Unreadable("a differential is not that of a function")
    name, general = (
        value.name.removesuffix(f"({HOLE})") + f"'({HOLE})",
        tuple(Sym(f"x{i}") for i in range(len(value.args))),
    )
    parser.meanings[t.Apply(name, general)] = derivative(value.name, general, 1)
    parser.meanings[t.Apply(value.name, (*general[:-1], t.ZERO))] = t.ZERO
    return t.Apply(name, value.args)


def _derivative(parser: Grammar, row: Row, index: int) -> Factors | None:
    top, end = script(row, index + 1)
    bottom, end = script(row, end)
    if (
        not top
        or not bottom
        or top[0].text not in _D
        or spelt(top[1:2]) in ("+", "-")
        or top[0].text != bottom[0].text
    ):
        return None
    variables, place = [], 0
    while place < len(bottom) and (found := differential(bottom, place)):
        word, place = found
        order = spelt(word.sup or ())
        variables += [replace(word, sup=None)] * int(order) if order in ("2", "3", "4") else [word]
    is_a_sum = any(x.text in ("+", "-") for x in top)  # else the letter would just cancel
    is_a_letter = top[0].text == "d" and not top[0].says and is_a_sum
    if place < len(bottom) or (is_a_letter and parser.flipped("d is a number", False)):
        return None
    operand = top[scripts(top, 1, Word(""))[1] :]
    if operand:
        body = parser.formula(operand)
        own = tuple(Sym(plain_name(x)) for x in variables[:1])
        if isinstance(body, Sym) and parser.notation.arguments.get(body.name) == {x.name for x in own}:
            body = t.Apply(f"{body.name}({HOLE})", own)  # dC/dT, where the paper has C(T)
    else:
        (first, *_), short = parser.factor(row, end)
        body, end = parser.term(row, end)
        if short < end and (row[short - 1].text == "[") != parser.flipped(
            f"the derivative reaches otherwise over {spelt(row[index:end])}"
        ):
            body, end = first, short
    for word in variables:
        (name, args), power = indexed(parser, word, False)
        if power or name in parser.bound and parser.bound[name].integer:
            raise Unreadable("the variable of a derivative is not read")
        var = Sym(shown(named(name, args)))
        if args and any(isinstance(x, t.Apply) and x.name == name and x.args != args for x in t.walk(body)):
            raise Unreadable("it has a derivative in one term of a sequence, and other terms")
        body = t.Diff(t.substitute(body, {named(name, args): var}), var, named(name, args))
    return [body], end


def _limit(parser: Grammar, marks: Word, row: Row, index: int) -> Factors:
    rows, arrows = split(marks.sub or (), lambda token: token.text == r"\to")
    name = parser.letter(rows[0])
    if len(arrows) != 1 or not name:
        end = _end_of_term(row, index)
        text, args = as_text(parser, (*(marks.sub or ()), *row[index:end]))
        return [named(f"lim[{text}]", args)], end
    side = spelt(rows[1][-1:]) if rows[1][1:] and spelt(rows[1][-1:]) in ("+", "-") else ""
    to = parser.formula(tuple(x for x in rows[1][:-1] if x.text != "^") if side else rows[1])
    with parser.binding(var := Sym(name, to is t.OO and name in parser.notation.indices)):
        end = _end_of_term(row, index)
        while end < len(row) and parser.mentions(later := row[end : _end_of_term(row, end)], name):
            if any(x.text == r"\lim" for x in later):
                break
            end += len(later)
        return [t.Limit(parser.formula(row[index:end]), var, to, side)], end


def evaluated(parser: Grammar, value: Expr, marks: Word) -> Expr:
    """[F(x)]_a^b, or a formula at x = a."""
    rows = [split(x, lambda token: token.text == "=")[0] for x in (marks.sub, marks.sup) if x]
    name = parser.letter(rows[0][0]) if rows and rows[0][1:] else parser.variable if rows[1:] else None
    if not name or Sym(name) not in value.free:
        raise Unreadable("a subscript on a bracket is not read")
    var = Sym(name)
    ends = (parser.formula(own[-1]) for own in rows)
    values = [t.Limit(value, var, x) if x in t.INFINITE else t.substitute(value, {var: x}) for x in ends]
    return t.Add((values[1], -values[0])) if values[1:] else values[0]
