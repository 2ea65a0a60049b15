"""Atoms to a statement: relations, connectives, side conditions and phrases such as "for all k"."""

from __future__ import annotations

from collections.abc import Callable

from symrep.formula import approach
from symrep.formula import tree as t
from symrep.formula.scope import Scope
from symrep.formula.tex.atoms import BRACKETS, Atom, Kind, Row, commas, split, written
from symrep.formula.tex.formulas import Formulas
from symrep.formula.tex.lexer import lex
from symrep.formula.tex.source import Source
from symrep.formula.tree import Expr, Node, Prop, Sym

_CONDITIONS = ("if", "when", "whenever", "for")


def read_latex(text: str, scope: Scope, start: int = 0, end: int | None = None) -> Node:
    """The formula or statement in `text[start:end]`, which has no dollar signs."""
    row, _ = lex(text, start, end)
    return _Statements(Source(text)).node(row, scope, Atom(Kind.MARK, "", start, start))


def is_qualifier(atom: Atom) -> bool:
    return atom.kind is Kind.WORDS and (atom.text in _CONDITIONS or atom.text.startswith("for "))


def holds_relations(atom: Atom) -> bool:
    """Whether an atom is a bracket such as (=, <)."""
    listed = commas(atom.inside) if atom.is_group("(") and not atom.scripted else [()]
    return all([part.kind for part in item] == [Kind.RELATION] for item in listed)


def _word(text: str) -> Callable[[Atom], bool]:
    return lambda atom: atom.kind is Kind.WORDS and atom.text == text


def _holds_statement(row: Row) -> bool:
    while len(row) == 1 and row[0].is_group(*BRACKETS, "{") and not row[0].scripted:
        row = row[0].inside
    return any(atom.kind in (Kind.RELATION, Kind.WORDS) for atom in row)


def _without_commas(row: Row) -> Row:
    """A row without a comma at either end, as next to a word."""
    row = row[1:] if row and row[0].is_mark(",") else row
    return row[:-1] if row and row[-1].is_mark(",") else row


class _Statements:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.formulas = Formulas(source, self.statement)
        self.formula, self.names = self.formulas.formula, self.formulas.names

    def node(self, row: Row, scope: Scope, place: Atom) -> Node:
        return self.statement(row, scope, place) if _holds_statement(row) else self.formula(row, scope, place)

    def statement(self, row: Row, scope: Scope, place: Atom) -> Prop:
        """Loosest first: a quantifier or condition, commas, <=>, =>, or, and, not, then a single clause."""
        row = _without_commas(row)
        if not _holds_statement(row):
            raise self.source.error(row[0] if row else place, "expected a statement here, such as 'x > 0'")
        if len(row) == 1 and row[0].kind is Kind.GROUP:
            return self.statement(row[0].inside, scope, row[0])
        if (qualified := self.qualified(row, scope)) is not None:
            return qualified
        if rows := self.alternatives(row):
            return t.And(tuple(self.statement(case, scope, place) for case in rows))
        if len(parts := self.listed(row)) > 1:
            return self.conjunction(parts, scope, place)
        for word in ("<=>", "=>", "or", "and"):
            sides, marks = split(row, _word(word))
            if marks:
                return self.connected(word, [self.statement(side, scope, marks[0]) for side in sides], marks)
        if _word("not")(row[0]):
            return t.Not(self.statement(row[1:], scope, row[0]))
        return self.clause(row, scope, place)

    def alternatives(self, row: Row) -> list[Row]:
        r"""The three statements in a > (=, <) b \iff c > (=, <) d, or none if the row is no such thing."""
        groups = {i: commas(atom.inside) for i, atom in enumerate(row) if i and holds_relations(atom)}
        for index, listed in groups.items():
            if row[index - 1].kind is not Kind.RELATION or len(listed) != len(groups[min(groups)]):
                raise self.source.error(
                    row[index], "expected as many relations in each bracket, after a relation"
                )
        return [
            tuple(
                groups[i + 1][case][0] if i + 1 in groups and case >= 0 else atom
                for i, atom in enumerate(row)
                if i not in groups
            )
            for case in (range(-1, len(groups[min(groups)])) if groups else ())
        ]

    def listed(self, row: Row) -> list[Row]:
        """The statements between commas. A comma next to a connective only punctuates."""
        worded = [
            i
            for i, atom in enumerate(row)
            if atom.kind is Kind.WORDS and atom.text in ("and", "or", "=>", "<=>")
        ]
        idle = {i + step for i in worded for step in (-1, 1)}
        return commas(tuple(atom for i, atom in enumerate(row) if not (i in idle and atom.is_mark(","))))

    def connected(self, word: str, parts: list[Prop], marks: list[Atom]) -> Prop:
        if word in ("and", "or"):
            return (t.And if word == "and" else t.Or)(tuple(parts))
        kind = t.Iff if word == "<=>" else t.Implies
        if len(parts) == 2:
            return kind(*parts)
        if word == "=>":
            raise self.source.ambiguous(marks[1], "A => (B => C)", "(A => B) and (B => C)")
        return t.And(tuple(map(t.Iff, parts, parts[1:])))

    def conjunction(self, rows: list[Row], scope: Scope, place: Atom) -> Prop:
        parts = [self.statement(row, scope, place) for row in rows]
        for index, part in enumerate(parts[1:], 1):
            sides = part.children if isinstance(part, t.Compare | t.Chain) else ()
            bare = [side for side in sides if isinstance(side, Sym)]
            if any(symbol in earlier.free for symbol in bare for earlier in parts[:index]):
                first, second = written(rows[index - 1]), written(rows[index])
                raise self.source.ambiguous(
                    rows[index][0], *(rf"{first} \text{{ {w} }} {second}" for w in ("and", "if"))
                )
        return t.And(tuple(parts))

    def qualified(self, row: Row, scope: Scope) -> Prop | None:
        r"""P \text{ if } Q, P \text{ for all } k, \forall k: P, and P, i = 1, \dots, k."""
        if is_qualifier(row[0]) and row[0].text not in _CONDITIONS:
            cut = next((i for i, atom in enumerate(row) if atom.is_mark(":")), None)
            cut = cut or next((i for i, atom in enumerate(row) if atom.is_mark(",")), 2)
            body = row[cut:][1:] if row[cut:] and row[cut].kind is Kind.MARK else row[cut:]
            return self.quantified(row[0], row[1:cut], body, scope)
        aside = len(row) > 2 and row[-2].is_mark(",") and row[-1].is_group("(") and not row[-1].scripted
        if aside and any(atom.is_mark("dots") for atom in row[-1].inside):
            row = (*row[:-1], *row[-1].inside)
        last = max((i for i, atom in enumerate(row) if is_qualifier(atom)), default=0)
        heads = [i for i in range(last + 1, len(row) - 2) if row[i].is_mark(",") and row[i + 2].text == "="]
        if heads and any(atom.is_mark("dots") for atom in row[heads[-1] :]):
            last = heads[-1]
        return self.quantified(row[last], row[last + 1 :], row[:last], scope) if last else None

    def quantified(self, word: Atom, over: Row, body: Row, scope: Scope) -> Prop:
        for part in (body, over):
            if len(self.listed(part)) > 1 and any(
                self.ends_line(part, atom) for atom in part if atom.is_mark(",")
            ):
                raise self.source.ambiguous(word, "a condition for one line", "for several (use brackets)")
        kind = "exists" if word.text.startswith("for some") else "forall"
        if any(atom.is_mark("dots") for atom in over) and len(over) > 2 and over[1].text == "=":
            return self.enumerated(kind, over, body, scope)
        if word.text in _CONDITIONS:
            return t.Implies(self.statement(over, scope, word), self.statement(body, scope, word))
        var = self.names.symbol(over[:1], word, scope)
        inner = self.statement(body, scope, word)
        if word.text.count(" ") > 1:
            raise self.source.error(word, "leave the kind of number out: the variable's declaration gives it")
        if len(over) > 1:
            condition = self.statement(over, scope, word)
            inner = t.Implies(condition, inner) if kind == "forall" else t.And((condition, inner))
        return t.Quantified(inner, var, kind)

    def ends_line(self, row: Row, comma: Atom) -> bool:
        later = row[row.index(comma) + 1 :]
        return bool(later) and r"\\" in self.source.text[comma.start : later[0].start]

    def enumerated(self, kind: str, over: Row, body: Row, scope: Scope) -> Prop:
        r"""i = 1, \dots, k and n = 1, 2, \dots, in steps of one."""
        items = commas(over[2:])
        dots = [i for i, item in enumerate(items) if len(item) == 1 and item[0].is_mark("dots")]
        if len(dots) != 1 or not dots[0] or len(items) > dots[0] + 2:
            raise self.source.error(over[0], r"expected a range such as i = 1, \dots, k")
        first, *next_ones = (self.formula(item, scope, over[1]) for item in items[: dots[0]])
        for step, value in enumerate(next_ones, 1):
            if value is not (t.number(first.value + step) if isinstance(first, t.Num) else first + step):
                raise self.source.error(items[step][0], "a range goes up in steps of 1")
        name = self.names.variable(over[:1], over[0], scope)
        last = self.formula(items[-1], scope, over[0]) if len(items) > dots[0] + 1 else None
        var = (
            scope.symbols.get(name, Sym(name, True)) if last else self.names.symbol(over[:1], over[0], scope)
        )
        if not var.integer and not last:
            raise self.source.error(
                over[0], f"'{name}' runs through whole numbers here, but is declared real"
            )
        inner = self.statement(body, scope.binding(var), over[0])
        if last:
            return t.Quantified(inner, var, kind, (first, last))
        start = t.Compare(">=", var, first)
        return t.Quantified(t.Implies(start, inner) if kind == "forall" else t.And((start, inner)), var, kind)

    def clause(self, row: Row, scope: Scope, place: Atom) -> Prop:
        stretches, words = split(row, lambda atom: atom.kind is Kind.WORDS)
        if not words:
            return self.chain(row, scope)
        subject, word, rest = self.formula(stretches[0], scope, words[0]), words[0], stretches[1]
        match [atom.text for atom in words]:
            case ["converges" | "is defined"] if not rest:
                return t.Defined(subject)
            case ["diverges"] if not rest:
                return t.Not(t.Defined(subject))
            case ["to", "as", "to"]:
                var = self.names.symbol(stretches[2], words[1], scope)
                point, side = self.formulas.point(stretches[3], scope, words[2])
                limit = approach.limit(subject, var, point, scope, side)
                return t.Compare("=", limit, self.formula(rest, scope, word))
            case [phrase] if phrase.startswith(("is least", "is greatest")):
                var = self.names.symbol(rest[:1], word, scope)
                if rest[1:] and rest[1].text != "=":
                    raise self.source.unexpected(rest[1])
                at = self.formula(rest[2:], scope, word) if rest[1:] else var
                return t.Minimum(subject, var, at, "only" in phrase, "greatest" in phrase)
            case ["is increasing in" | "is decreasing in" as phrase]:
                kind = phrase.split()[1]
                weak = "nondecreasing" if kind == "increasing" else "nonincreasing"
                raise self.source.ambiguous(word, f"strictly {kind}", weak)
            case [phrase] if phrase.endswith(("creasing in", "convex in", "concave in")):
                return t.Monotone(subject, self.names.symbol(rest, word, scope), phrase.split()[-2])
        raise self.source.unexpected(words[-1])

    def chain(self, row: Row, scope: Scope) -> Prop:
        sides, relations = split(row, lambda atom: atom.kind is Kind.RELATION)
        ops = tuple(relation.text for relation in relations)
        for least, other in (sides, sides[::-1]) if ops == ("=",) else ():
            if (first := self.first(least, other, scope)) is not None:
                return first
        terms: list[Expr] = [
            self.formula(side, scope, relations[max(0, index - 1)]) for index, side in enumerate(sides)
        ]
        return t.Chain(tuple(terms), ops) if len(ops) > 1 else t.Compare(ops[0], *terms)

    def first(self, least: Row, other: Row, scope: Scope) -> Prop | None:
        r"""M = \min\{N : P\}, if that is what the sides of an equation are."""
        if len(least) != 2 or least[0].text != "min" or not least[1].is_group(r"\{"):
            return None
        members = least[1].inside
        if least[0].scripted or least[1].scripted or len(members) < 3 or members[1].text not in (":", "/"):
            return None
        if not _holds_statement(members[2:]):
            return None
        var = self.names.symbol(members[:1], least[1], scope)
        if not var.integer:
            raise self.source.error(members[0], f"a least value needs an integer, and '{var.name}' is real")
        return t.First(
            self.statement(members[2:], scope, members[1]), var, self.formula(other, scope, least[0])
        )
