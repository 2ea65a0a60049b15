"""A side's tokens as a tree: sums, products, fractions, powers and the usual functions."""

from __future__ import annotations

import re

from symrep.documents.reading import calculus, names
from symrep.documents.reading.dots import DOTS, filled
from symrep.documents.reading.grammar import Grammar
from symrep.documents.reading.names import MATRICES
from symrep.documents.reading.notation import Word, script, scripts
from symrep.documents.reading.quantities import Unreadable, is_atom, name_of, named, stem
from symrep.documents.reading.tokens import BRACKETS, BREAKS, RELATIONS, Row, Token, spelt, split
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Prop, Sym

_FUNCTIONS = {x: x for x in ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc"]} | {
    "ln": "log",
    "arctan": "atan",
}
_FENCES = {r"\lfloor": "floor", r"\lceil": "ceiling"}
_ORDERS = ("<", "<=", ">", ">=", "=", "!=")
_ENDS_A_RUN = ("+", "-", "*", "/", ".", "|", r"\rvert", r"\dots")


class Parser(Grammar):
    def side(self, row: Row) -> Expr:
        found = self.formula(row)
        for part in t.walk(found):
            if (
                t.OO in part.children[: 1 if isinstance(part, t.Binder | t.Neg) else None]
                and part is not t.MINUS_OO
            ):
                raise Unreadable("it calculates with infinity")
            if isinstance(part, t.Mul | t.Pow) and sum(map(self._is_a_matrix, part.children)) > isinstance(
                part, t.Mul
            ):
                raise Unreadable(MATRICES)
        if found in t.INFINITE:
            raise Unreadable("it is infinite")
        if self.notation.is_complex and Sym("i") in found.free and not found.applied:
            raise Unreadable("i may be the imaginary unit")
        return found

    def _is_a_matrix(self, node: t.Node) -> bool:
        if is_atom(node):
            return stem(node).endswith("bf") or (
                isinstance(node, Sym) and node.name in self.notation.matrices
            )
        return any(map(self._is_a_matrix, node.children))

    def formula(self, row: Row) -> Expr:
        if self.known is None:
            return self._sum(row)
        if (key := (*map(id, row), *self.bound.values())) not in self.known:
            self.known[key] = (self._sum(row), row)  # the row is kept, so that its ids stay its own
        return self.known[key][0]

    def _sum(self, row: Row) -> Expr:
        row = tuple(x for x in row if x.text not in BREAKS and (x.text != "{" or x.inner != ()))
        for command in {x.text for x in row} & {r"\over", r"\choose"}:
            rows, _ = split(row, lambda token: token.text == command)  # noqa: B023
            if len(rows) == 2:
                top, bottom = map(self.formula, rows)
                return t.Div(top, bottom) if command == r"\over" else t.Call("binomial", (top, bottom))
        terms, index = list[Expr](), 0
        while index < len(row) or not terms:
            negative = False
            while index < len(row) and row[index].text in ("+", "-"):
                negative, index = negative ^ (row[index].text == "-"), index + 1
            term, index = self.term(row, index)
            terms.append(t.Neg(term) if negative and term is not DOTS else term)
        return t.total(filled(terms, t.Sum))

    def term(self, row: Row, index: int) -> tuple[Expr, int]:
        factors, index = self.factors(row, index)
        return DOTS if factors == [DOTS] else t.product(filled(factors, t.Product)), index

    def factors(self, row: Row, index: int) -> tuple[list[Expr], int]:
        """Up to the end of the term. A divisor is joined to the factors since the last sign of a product."""
        found: list[Expr] = []
        start = 0
        while not found or (index < len(row) and row[index].text not in ("+", "-")):
            if found and row[index].text == "/":
                divisor, index = self._divisor(row, index + 1, found[-1])
                start = max([start, *(i + 1 for i, x in enumerate(found[:-1]) if x is DOTS)])
                found[start:] = [t.Div(t.product(found[start:]), divisor)]
                continue
            if found and row[index].text in ("*", "."):
                start, index = len(found), index + 1
                if index < len(row) and row[index].text == "-":
                    found, index = [*found, t.number(-1)], index + 1
            elif found and row[index].is_number and row[index - 1].is_number and isinstance(found[-1], t.Num):
                raise Unreadable("two numbers stand side by side")
            elif (
                found
                and row[index].text in ("|", r"\rvert")
                and spelt(row[index + 1 : index + 2]) in ("_", "^")
            ):
                marks, index = scripts(row, index + 1, Word(""))
                found, start = [calculus.evaluated(self, t.product(found), marks)], 0
                continue
            new, index = self.factor(row, index)
            found += new
        return found, index

    def _run(self, row: Row, index: int) -> list[tuple[list[Expr], int]]:
        """Factors that stand side by side, each with its end. A function or an operator begins a new run."""
        run = [self.factor(row, index)]
        while (index := run[-1][1]) < len(row) and row[index].text not in _ENDS_A_RUN:
            if spelt(row[index : index + 1]) in _FUNCTIONS or row[index].text in calculus.OPERATORS:
                break
            run.append(self.factor(row, index))
        return run

    def _divisor(self, row: Row, index: int, above: Expr) -> tuple[Expr, int]:
        run = self._run(row, index)
        is_short = row[index].inner is not None or (isinstance(above, t.Num) and row[index].is_number)
        if run[1:]:
            text = spelt(row[index : run[-1 if is_short else 0][1]])
            run = run[:1] if is_short != self.flipped(f"the divisor is {text}") else run
        return t.product(x for factors, _ in run for x in factors), run[-1][1]

    def factor(self, row: Row, index: int) -> tuple[list[Expr], int]:
        """One factor. A sum sign gives also the factors that follow its reach."""
        if index >= len(row):
            raise Unreadable("an operand is missing")
        if found := calculus.operator(self, row, index):
            return found
        value, index = self._primary(row, index)
        while index < len(row):
            if row[index].text == "!" and (index + 1 == len(row) or row[index + 1].text != "!"):
                value, index = t.Call("factorial", (value,)), index + 1
            elif row[index].text == r"\%":
                value, index = value if self.flipped("% is a unit", False) else value / 100, index + 1
            elif row[index].text in ("^", "_", "'"):
                marks, index = scripts(row, index, Word(""))
                value = self.scripted(value, marks)
            else:
                break
        return [value], index

    def scripted(self, value: Expr, marks: Word) -> Expr:
        if spelt(marks.sub or marks.sup or ()) == "+":
            value = t.Call("Max", (value, t.ZERO))
            marks = Word("", None, marks.sup if marks.sub else None)
        if marks.sub is not None and not marks.primes:
            return calculus.evaluated(self, value, marks)
        if marks.primes:
            raise Unreadable("a prime on a bracket may be a derivative or a transpose")
        if marks.sup is None:
            return value
        if spelt(marks.sup) in ("top", "intercal", "Tsf", "mathsfT") or (
            spelt(marks.sup) == "T"
            and (self.notation.matrices or self.notation.bare["T"] <= self.notation.raised + 1)
        ):
            raise Unreadable(MATRICES)
        if marks.sup and marks.sup[0].text == r"\underline":
            rest = value - self.formula(marks.sup[1:])
            return t.Call("factorial", (value,)) / t.Call("factorial", (rest,))
        return value ** self.formula(marks.sup)

    def _primary(self, row: Row, index: int) -> tuple[Expr, int]:
        token = row[index]
        if token.is_number and not (token.text == "1" and spelt(row[index + 1 : index + 2]) == "_"):
            return self._number(row, index)
        if token.inner is None and (name := spelt([token])) in _FUNCTIONS:
            return self._function(name, row, index + 1)
        if token.text in (r"\frac", r"\binom"):
            top, index = script(row, index + 1)
            bottom, index = script(row, index)
            pair = self.formula(top), self.formula(bottom)
            return t.Div(*pair) if token.text == r"\frac" else t.Call("binomial", pair), index
        if token.text == r"\sqrt":
            order = (
                row[index + 1].inner if row[index + 1 : index + 2] and row[index + 1].text == "[" else None
            )
            inner, index = script(row, index + 1 + bool(order))
            value = self.formula(inner)
            return value ** (1 / self.formula(order)) if order else t.Call("sqrt", (value,)), index
        if token.text in (r"\underbrace", r"\overbrace"):
            inner, index = script(row, index + 1)
            if any(x.text == r"\dots" for x in inner) and len({spelt([x]) for x in inner}) < 4:
                raise Unreadable("a brace counts the terms")
            return self.formula(inner), scripts(row, index, Word(""))[1]
        if token.text in (r"\dots", r"\infty"):
            return DOTS if token.text == r"\dots" else t.OO, index + 1
        if found := names.quantity(self, row, index):
            return found
        return self._group(row, index)

    def _group(self, row: Row, index: int) -> tuple[Expr, int]:
        token = row[index]
        if token.text == "|" and (
            end := next((i for i in range(index + 2, len(row)) if row[i].text == "|"), 0)
        ):
            return self._size(row[index + 1 : end]), end + 1
        if token.inner is not None and token.text == r"\lvert":
            return self._size(token.inner), index + 1
        if token.inner is not None and token.text in _FENCES:
            return t.Call(_FENCES[token.text], (self.formula(token.inner),)), index + 1
        if token.inner is not None and token.text in ("{", *BRACKETS):
            return self.formula(token.inner), index + 1
        if token.inner is not None and token.text.endswith(("cases", "cases*")):
            return self._cases(token.inner), index + 1
        if token.text == r"\{" and len(row) == index + 2 and row[-1].text in ("array", "aligned", "matrix"):
            return self._cases(row[-1].inner or ()), index + 2
        raise Unreadable(_why(token))

    def _size(self, row: Row) -> Expr:
        """Bars round a capital count a set, or are a determinant."""
        value = self.formula(row)
        if is_atom(value) and stem(value)[:1].isupper():
            return named(f"|{name_of(value)}|", (x for x in value.children if isinstance(x, Expr)))
        return t.Call("Abs", (value,))

    def _number(self, row: Row, index: int) -> tuple[Expr, int]:
        text = row[index].text
        if re.fullmatch(r"\d+(,|\{,\})\d{3}", text) and self.flipped(f"{text} has a decimal comma", False):
            text = text.replace(",", ".")
        elif re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) and self.flipped("points mark thousands", False):
            text = text.replace(".", "")
        text = re.sub(r"\\.|[^0-9.]", "", text)
        if len(text) > 200:
            raise Unreadable("a number has more than 200 digits")
        value = t.Num("0" * text.startswith(".") + text)
        if (
            text.isdigit()
            and re.fullmatch(r"frac\(?\d+\)?\(?\d+\)?", spelt(row[index + 1 : index + 4]))
            and self.flipped("a number before a fraction is added to it")
        ):
            fraction, index = self._primary(row, index + 1)
            return value + fraction, index
        return value, index + 1

    def _function(self, name: str, row: Row, index: int) -> tuple[Expr, int]:
        marks, index = scripts(row, index, Word(""))
        if index < len(row) and row[index].text in BRACKETS and row[index].inner:
            argument, end = self.formula(row[index].inner or ()), index + 1
            if spelt(row[end : end + 1]) in ("^", "!") and self.flipped(
                f"what follows {name}(...) is inside it"
            ):
                (argument,), end = self.factor(row, index)
        else:
            run = self._run(row, index)
            is_short = row[index].text == "{" or any(x.inner and x.text != "{" for x in row[run[0][1] :][:1])
            if run[1:] and is_short != self.flipped(
                f"{name} reaches otherwise over {spelt(row[index : run[-1][1]])}"
            ):
                run = run[:1]
            argument, end = t.product(x for factors, _ in run for x in factors), run[-1][1]
        value: Expr = t.Call(_FUNCTIONS[name], (argument,))
        if name == "log":
            bases = (
                t.number(x)
                for x in (10, 2)
                if not argument.free and self.flipped(f"log is to base {x}", False)
            )
            base = self.formula(marks.sub) if marks.sub else next(bases, None)
            value = value / t.Call("log", (base,)) if base else value
        if marks.primes or (marks.sub and name != "log") or spelt(marks.sup or ()).startswith("-"):
            raise Unreadable(f"the marks on {name} are not read")
        return value ** self.formula(marks.sup) if marks.sup else value, end

    def _cases(self, row: Row) -> Expr:
        rest: tuple[Expr, ...] = ()
        for line in reversed([x for x in split(row, lambda token: token.text == r"\\")[0] if x]):
            value, *cells = [
                x for x in split(line, lambda x: x.text in ("&", "words", r"\quad"))[0] if x
            ] or [()]
            formula = self.formula(tuple(x for x in value if x.text not in (",", ".", ";")))
            said = [x.says for x in line if x.text == "words"]
            if not rest and re.search("otherwise|else", " ".join(said)):
                rest = (formula,)
                continue
            cells = [own for cell in cells if (own := tuple(x for x in cell if x.text not in (".", ";")))]
            if len(cells) != 1 or any(not re.fullmatch(r"\W*(if|for|when)?\W*", x) for x in said):
                raise Unreadable("the condition of a case is not a comparison")
            rest = (
                t.Piecewise(
                    self.comparison(cells[0][: -1 if cells[0][-1].text == "," else None]), formula, rest
                ),
            )
        if not rest:
            raise Unreadable("it has no cases")
        return rest[0]

    def comparison(self, row: Row) -> Prop:
        rows, relations = split(row, lambda token: token.text in RELATIONS)
        if not relations or any(x.text not in _ORDERS for x in relations):
            raise Unreadable("a condition is not a comparison")
        terms = list(map(self.formula, rows))
        links = tuple(t.Compare(x.text, a, b) for x, a, b in zip(relations, terms, terms[1:], strict=False))
        return t.And(links) if links[1:] else links[0]


def _why(token: Token) -> str:
    if "matrix" in token.text or token.text in ("array", r"\|", r"\det", r"\nabla", r"\otimes"):
        return MATRICES
    if token.text in (",", "interval", ":", r"\cap", r"\cup", r"\setminus", r"\emptyset", r"\varnothing"):
        return "it has a list or a set"
    if token.inner is None and token.text in (*BRACKETS, ")", "]", r"\}", "{", "}"):
        return f"the bracket {token.text} has no partner"
    return f"{token.text} is not read"
