"""Atoms to a formula: terms, factors, and how far a sum, an integral or a derivative reaches."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from symrep.formula import approach, limits
from symrep.formula import tree as t
from symrep.formula.builtins import MOMENTS
from symrep.formula.errors import InputError
from symrep.formula.linear import is_integer
from symrep.formula.piecewise import moment, piecewise
from symrep.formula.scope import Scope, mentions
from symrep.formula.tex.atoms import BRACKETS, Atom, Kind, Row, commas, split, written
from symrep.formula.tex.calculus import derivative_of, with_integrals_closed
from symrep.formula.tex.names import Names
from symrep.formula.tex.naming import letter_run
from symrep.formula.tex.source import Source
from symrep.formula.tree import Expr, Sym

_OPERATORS: dict[str, Callable[..., Expr]] = {"sum": t.Sum, "prod": t.Product}


def _is_operator(factor: Expr) -> bool:
    """Whether a factor is a sum, a product, a limit or an integral, or the two halves of one with a gap."""
    halves = factor.children if isinstance(factor, t.Add | t.Mul) else (factor,)
    return all(isinstance(half, t.Binder) for half in halves)


def _ends_term(atom: Atom) -> bool:
    return atom.ends_operand or atom.is_mark("dots") or (atom.kind is Kind.OPERATOR and bool(atom.parts))


class Formulas:
    def __init__(self, source: Source, statement: Callable[[Row, Scope, Atom], t.Prop]) -> None:
        self.source, self.statement = source, statement
        self.names = Names(source, self.formula)

    def formula(self, row: Row, scope: Scope, place: Atom) -> Expr:
        """A sum of terms. `place` is what the row belongs to, for an error if it is empty."""
        for atom in row:
            if atom.kind is Kind.RELATION:
                raise self.source.error(atom, "expected a formula here, not a statement")
        row = with_integrals_closed(row, scope, self.source)
        cuts = [i for i in range(1, len(row)) if row[i].kind is Kind.SIGN and _ends_term(row[i - 1])]
        terms: list[Expr] = []
        open_ended: dict[str, Atom] = {}
        for start, end in zip((0, *cuts), (*cuts, len(row)), strict=True):
            term, operators = self.signed(row[start:end], scope, place)
            for name in sorted(open_ended.keys() & {symbol.name for symbol in term.free}):
                raise self.reaching(open_ended[name], row, start, end)
            open_ended |= operators
            terms.append(term)
        return t.total(terms)

    def reaching(self, operator: Atom, row: Row, start: int, end: int) -> InputError:
        """A later term mentions the variable of an operator, and so may be meant to lie under it."""
        at = row.index(operator)
        head, body = written(row[at : at + 1]), written(row[at + 1 : start])
        tail = f"{row[start].text} {written(row[start + 1 : end])}"
        return self.source.ambiguous(row[start], f"{head} ({body} {tail})", f"({head} {body}) {tail}")

    def signed(self, row: Row, scope: Scope, place: Atom) -> tuple[Expr, dict[str, Atom]]:
        """A term with its signs, and the operators that are still open at its end, by variable."""
        count = next((index for index, atom in enumerate(row) if atom.kind is not Kind.SIGN), len(row))
        signs, row = row[:count], row[count:]
        if any(sign.text == "-" for sign in signs) and row and row[0].is_group("{"):
            raise self.braces(row[0])
        operators: dict[str, Atom] = {}
        value = t.product(self.factors(row, scope, signs[-1] if signs else place, operators))
        for sign in reversed(signs):
            value = t.Neg(value) if sign.text == "-" else value
        return value, operators

    def braces(self, group: Atom) -> InputError:
        inside = written(group.inside)
        return self.source.ambiguous(group, f"({inside})", f"{inside} without brackets, as it is printed")

    def factors(self, row: Row, scope: Scope, place: Atom, operators: dict[str, Atom]) -> list[Expr]:
        """The factors of a term. A slash divides all before it by the one factor after it."""
        if not row:
            raise self.source.error(place, "a formula is missing here")
        factors: list[Expr] = []
        index = 0
        while index < len(row):
            joint = row[index] if factors and row[index].kind is Kind.TIMES else None
            start = index = index + bool(joint)
            while joint and index < len(row) and row[index].kind is Kind.SIGN:
                index += 1
            if index == len(row):
                raise self.source.error(row[-1], "the formula ends too soon")
            if factors and not joint:
                self.check_neighbours(row[index - 1], row[index])
            negations = sum(sign.text == "-" for sign in row[start:index])
            divides = joint is not None and joint.text == "/"
            found, index = self.factor(row, index, scope, operators, divides)
            for _ in range(negations):
                found[0] = t.Neg(found[0])
            if divides and (len(found) > 1 or (index < len(row) and row[index].kind is not Kind.TIMES)):
                raise self.slash(row, start, index if len(found) == 1 else start + 2)
            if divides:
                factors = [t.Div(t.product(factors), found[0])]
            else:
                factors += found
        return factors

    def slash(self, row: Row, start: int, end: int) -> InputError:
        if end < len(row) and row[end].kind in (Kind.MARK, Kind.WORDS):
            return self.source.unexpected(row[end])
        top, first, rest = written(row[: start - 1]), written(row[start:end]), written(row[end:])
        return self.source.ambiguous(row[start - 1], f"{top}/({first} {rest})", f"({top}/{first}) {rest}")

    def check_neighbours(self, left: Atom, right: Atom) -> None:
        if left.kind is not Kind.NUMBER or left.scripted:
            return
        if right.kind is Kind.NUMBER:
            raise self.source.ambiguous(
                right, left.text + written([right]), rf"{left.text} \cdot {written([right])}"
            )
        numeric = all(
            len(part) == 1 and part[0].kind is Kind.NUMBER and not part[0].scripted for part in right.parts
        )
        if right.kind is Kind.COMMAND and right.text == "frac" and numeric:
            raise self.source.ambiguous(
                left, *(f"{left.text} {op} {written([right])}" for op in ("+", r"\cdot"))
            )

    def factor(
        self, row: Row, index: int, scope: Scope, operators: dict[str, Atom], divides: bool
    ) -> tuple[list[Expr], int]:
        """What begins at `index`, and the index after it. An operator reaches to the end of the term."""
        atom = row[index]
        if atom.kind is Kind.OPERATOR and atom.text != "int":
            return self.operator(atom, row[index + 1 :], scope, operators, divides), len(row)
        if atom.kind is Kind.COMMAND and (form := derivative_of(atom, scope, self.source)):
            return self.derivative(*form, row[index:], scope, operators, index)
        value: Expr
        if found := self.moment(row, index, scope):
            value, index = found
        elif atom.kind is Kind.NAME:
            value, index = self.names.read(row, index, scope)
        elif atom.kind is Kind.NUMBER and not atom.scripted:
            value, index = self.number(row, index, divides)
        elif atom.kind is Kind.OPERATOR:
            value, index = self.integral(atom, scope), index + 1
        else:
            if atom.is_group("{") and (len(row) > 1 or atom.scripted):
                raise self.braces(atom)
            value, index = self.with_power(self.enclosed(atom, scope), atom, scope), index + 1
        if index < len(row) and row[index].is_mark("!"):
            if row[index + 1 : index + 2] and row[index + 1].is_mark("!"):
                raise self.source.ambiguous(row[index], f"({value}!)!", "a double factorial")
            value, index = self.with_power(t.Call("factorial", (value,)), row[index], scope), index + 1
        return [value], index

    def moment(self, row: Row, index: int, scope: Scope) -> tuple[Expr, int] | None:
        r"""E[X \mid A], \Pr(A, B) or Var(X), unless the letter is declared, and the index after it."""
        if not scope.random or row[index].kind is not Kind.NAME:
            return None
        end = letter_run(row, index) if row[index].text == "V" else index + 1
        head, word = row[end - 1], "".join(atom.text for atom in row[index:end])
        kind, group = {"Pr": "P", "var": "Var"}.get(word, word), row[end : end + 1]
        if kind not in MOMENTS or not group or not group[0].is_group(*BRACKETS) or head.scripted:
            return None
        if word in scope and head.font not in ("bb", "op"):
            return None
        (body, *given), _ = split(group[0].inside, lambda atom: atom.is_mark(":", "|"))

        def event(part: Row) -> t.Prop:
            events = tuple(self.statement(x, scope, head) for x in commas(part))
            return t.And(events) if events[1:] else events[0]

        parts = (event(body) if kind == "P" else self.formula(body, scope, head), *map(event, given))
        return self.with_power(moment(kind, *parts), group[0], scope), end + 1

    def with_power(self, base: Expr, atom: Atom, scope: Scope) -> Expr:
        if atom.sub or atom.primes or atom.star:
            raise self.source.error(atom, "only a name can have a subscript, a prime or a star")
        return self.names.raised(base, atom, scope)

    def number(self, row: Row, index: int, divides: bool) -> tuple[Expr, int]:
        r"""A literal. 1.5 \times 10^{-6} is one, the same as 1.5e-6 in plain text."""
        atom, text, end = row[index], row[index].text, index + 1
        if typed := re.compile(r"[eE]([-+]?[0-9]+)").match(self.source.text, atom.end):
            raise self.source.ambiguous(
                atom, rf"{text} \times 10^{{{typed[1]}}}", f"{text} {typed[0][0]} {typed[1]}"
            )
        if len(row) > index + 2 and self.source.text[row[end].start : row[end].end] == r"\times":
            power = re.fullmatch(r"10\^\{?([-+]?) ?([0-9]+)\}?", written(row[index + 2 : index + 3]))
            if power and divides:
                raise self.slash(row, index, end)
            if power:
                text, end = f"{text}e{power[1]}{power[2]}", index + 3
        return limits.literal(text, self.source.text, atom.start), end

    def enclosed(self, atom: Atom, scope: Scope) -> Expr:
        """A number, a bracket, a fraction, a binomial coefficient or a root, without its power."""
        if atom.kind is Kind.NUMBER:
            return self.number((atom,), 0, False)[0]
        if atom.kind not in (Kind.GROUP, Kind.COMMAND):
            raise self.source.unexpected(atom)
        if atom.text == "cases":
            lines = zip(atom.parts[::2], atom.parts[1::2], strict=True)
            return piecewise(
                [
                    (self.formula(x, scope, atom), self.statement(y, scope, atom) if y else None)
                    for x, y in lines
                ]
            )
        parts = tuple(self.formula(part, scope, atom) for part in atom.parts)
        match atom.text:
            case "frac":
                return t.Div(*parts)
            case "binom":
                return t.Call("binomial", parts)
            case "sqrt":
                return t.Call("sqrt", parts) if len(parts) == 1 else t.Pow(parts[0], t.Div(t.ONE, parts[1]))
            case r"\lvert":
                return t.Call("Abs", parts)
            case r"\lfloor":
                return t.Call("floor", parts)
            case r"\lceil":
                return t.Call("ceiling", parts)
        return parts[0]

    def operator(
        self, atom: Atom, row: Row, scope: Scope, operators: dict[str, Atom], divides: bool
    ) -> list[Expr]:
        """A sum, product or limit over the rest of the term, then any later operator that it doesn't bind."""
        if atom.text == "lim":
            var, point, side = self.approach(atom, scope)
        else:
            var, spans = self.ranges(atom, scope)

        def over(body: Expr) -> Expr:
            if atom.text == "lim":
                return approach.limit(body, var, point, scope, side)
            parts = [_OPERATORS[atom.text](body, var, *span) for span in spans]
            return t.total(parts) if atom.text == "sum" else t.product(parts)

        inner = scope.binding(var)
        if atom.text != "lim":
            self.names.check_labels(row, var, scope)
        if row and row[0].is_group("{"):
            raise self.braces(row[0])
        if row and row[0].kind is Kind.SIGN:
            body, within = self.signed(row, inner, atom)
            operators |= within
            factors = [body]
        else:
            factors = self.factors(row, inner, atom, operators)
        operators[var.name] = atom
        free_from = max((i + 1 for i, factor in enumerate(factors) if mentions(factor, var.name)), default=0)
        beside = any(later.kind is Kind.OPERATOR for later in row[1:])
        end = next(
            (i for i in range(max(1, free_from), len(factors)) if beside and _is_operator(factors[i])),
            len(factors),
        )
        node = over(t.product(factors[:end]))
        joints = {later.text for later in row if later.kind is Kind.TIMES}
        matters = atom.text == "prod" or (divides and bool(joints))  # whether a constant factor is under it
        first = factors[0]
        if "/" in joints and isinstance(first, t.Div) and not mentions(first.den, var.name):
            quotient = t.Div(over(first.num), first.den)
            if beside and len(factors) == 1 and _is_operator(first.den) and not divides:
                return [quotient]
            if matters:
                raise self.source.ambiguous(atom, node, quotient)
        if matters and 0 < free_from < end:
            head = over(t.product(factors[:free_from]))
            raise self.source.ambiguous(atom, node, t.Mul((head, *factors[free_from:end])))
        return [node, *factors[end:]]

    def ranges(self, atom: Atom, scope: Scope) -> tuple[Sym, list[tuple[Expr, ...]]]:
        r"""A sum's or product's index and its limits: two pairs of them if j \ne i leaves one term out."""
        below = atom.sub or ()
        first, *others = commas(below[0].inside if len(below) == 1 and below[0].is_group("{") else below)
        var, lo, hi = self.range(replace(atom, sub=first), scope)
        if not others:
            return var, [(lo, hi)]
        sides, _ = split(others[0], lambda part: part.text == "!=")
        values = [self.formula(side, scope.binding(var), atom) for side in sides] if len(sides) == 2 else []
        gap = next((value for value in values if var not in value.free), None)
        if others[1:] or var not in values or gap is None or not is_integer(gap):
            raise self.source.error(
                atom, rf"the only condition that is read is {var} \ne i, for an integer i"
            )
        return var, [(lo, t.Call("Min", (hi, gap - 1))), (t.Call("Max", (lo, gap + 1)), hi)]

    def range(self, atom: Atom, scope: Scope) -> tuple[Sym, Expr, Expr]:
        r"""The index and limits of \sum_{k=1}^{N} or \sum_{1 \le k < N}."""
        sides, relations = split(atom.sub or (), lambda part: part.kind is Kind.RELATION)
        ops = [relation.text for relation in relations]
        lo: Expr
        hi: Expr
        if atom.primes or atom.star:
            ops = []
        if ops == ["="] and atom.sup:
            name, lo, hi = sides[0], self.formula(sides[1], scope, atom), self.formula(atom.sup, scope, atom)
        elif len(ops) == 2 and set(ops) <= {"<", "<="} and not atom.sup:
            name, lo, hi = sides[1], self.formula(sides[0], scope, atom), self.formula(sides[2], scope, atom)
            lo, hi = lo + 1 if ops[0] == "<" else lo, hi - 1 if ops[1] == "<" else hi
        elif ops in ([">="], [">"]) and not atom.sup:
            name, lo, hi = sides[0], self.formula(sides[1], scope, atom), t.OO
            lo = lo + 1 if ops == [">"] else lo
        else:
            raise self.source.error(
                atom, rf"expected an index and both limits, as in \{atom.text}_{{k=1}}^{{N}}"
            )
        return Sym(self.names.variable(name, atom, scope), True), lo, hi

    def approach(self, atom: Atom, scope: Scope) -> tuple[Sym, Expr, str]:
        sides, _ = split(atom.sub or (), lambda part: part.kind is Kind.WORDS and part.text == "to")
        if len(sides) != 2 or replace(atom, sub=None).scripted:
            raise self.source.error(atom, r"expected a variable and where it goes, as in \lim_{N \to \infty}")
        return self.names.symbol(sides[0], atom, scope), *self.point(sides[1], scope, atom)

    def point(self, row: Row, scope: Scope, place: Atom) -> tuple[Expr, str]:
        """Where a limit is taken, and the side that 0^+ or 0+ gives."""
        side = ""
        if len(row) > 1 and row[-1].kind is Kind.SIGN:
            row, side = row[:-1], row[-1].text
        elif row and (raised := written(row[-1].sup or ())) in ("+", "-"):
            row, side = (*row[:-1], replace(row[-1], sup=None)), raised
        return self.formula(row, scope, place), side

    def integral(self, atom: Atom, scope: Scope) -> Expr:
        """An integral in dx, or in dF(x), which is F'(x) dx."""
        if not atom.sub or not atom.sup or atom.primes or atom.star:
            raise self.source.error(atom, r"an integral needs both limits, as in \int_0^T")
        integrand, differential = atom.parts
        point = commas(differential[1].inside)[-1] if len(differential) > 1 else differential
        var = Sym(self.names.variable(point, atom, scope))
        inner = scope.binding(var)
        factors = [self.formula(integrand, inner, atom)] if integrand else []
        if len(differential) > 1:
            factors.append(t.Diff(self.formula(differential, inner, atom), var, var))
        return t.Integral(
            t.product(factors), var, self.formula(atom.sub, scope, atom), self.formula(atom.sup, scope, atom)
        )

    def derivative(
        self, top: Row, name: Atom, order: int, row: Row, scope: Scope, operators: dict[str, Atom], index: int
    ) -> tuple[list[Expr], int]:
        r"""\frac{df}{dx}, or \frac{d}{dx} with the rest of the term, perhaps with a bar for a point."""
        var = self.names.symbol((name,), row[0], scope)
        if var.integer:
            raise self.source.error(name, f"'{var.name}' is an integer, so there is no derivative in it")
        bars = [i for i, atom in enumerate(row) if atom.is_mark("at") and (i == 1 or not top)]
        end = bars[-1] if bars else 1 if top else len(row)
        if top:
            value = self.formula(top, scope, row[0])
        else:
            factors = self.factors(row[1:end], scope, row[0], {} if bars else operators)
            varying = [i for i, x in enumerate(factors) if var in x.free or x.applied]
            if not bars and varying and varying[-1] > 0 and (len(varying) > 1 or row[1].is_group(*BRACKETS)):
                first = t.Mul((t.Diff(factors[0], var, var), *factors[1:]))
                raise self.source.ambiguous(row[0], t.Diff(t.product(factors), var, var), first)
            value = t.product(factors)
        point: Expr = var
        if bars:
            sides, _ = split(row[end].sub or (), lambda atom: atom.text == "=")
            if len(sides) != 2 or row[end].sup or self.names.symbol(sides[0], row[end], scope) is not var:
                raise self.source.error(row[end], f"expected the point here, as in |_{{{written([name])}=0}}")
            point, end = self.formula(sides[1], scope, row[end]), end + 1
        for step in range(1, order + 1):
            value = t.Diff(value, var, point if step == order else var)
        return [value], index + end
