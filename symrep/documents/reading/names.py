"""A name in a formula, with its indices and arguments. Expectations and probabilities are such names."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from symrep.documents.reading.chains import is_relation
from symrep.documents.reading.grammar import Grammar
from symrep.documents.reading.notation import (
    MOMENTS,
    Word,
    head,
    is_one_argument,
    is_unknown,
    plain_name,
    scripts,
    word_at,
)
from symrep.documents.reading.quantities import HOLE, Chance, Template, Unreadable, is_atom, named, stem
from symrep.documents.reading.tokens import BRACKETS, Row, Token, spelt, split, within
from symrep.formula import tree as t
from symrep.formula.tree import Expr, Sym

_USUAL_FUNCTIONS = frozenset(["f", "g", "F", "G", "Phi", "phi", "psi", "Psi", "Gamma"])
_VECTORS = re.compile("mat|vec|bold|transp", re.IGNORECASE)
MATRICES = "it has vectors or matrices"
_MARKS = frozenset([r"*", r"+", r"-", r"\dagger", r"\circ", r"words", r"name"])
_BETWEEN = frozenset([r",", r";", r"|", r":", r"\cap", r"\cup", r"\wedge", r"\vee", r"\dots"])


def quantity(parser: Grammar, row: Row, index: int) -> tuple[Expr, int] | None:
    token = row[index]
    if token.text in (r"\min", r"\max") or (token.text == "name" and token.says in ("min", "max")):
        return _extreme(parser, spelt([token]), row, index + 1)
    found = scripts(row, index + 1, Word("1bb")) if token.text == "1" else word_at(row, index)
    if found is None:
        return None
    word, end = found
    if (
        word.stem in ("Delta", "delta")
        and word == Word(word.stem)
        and (step := _increment(parser, word, row, end))
    ):
        return step
    bracket = (
        row[end]
        if end < len(row) and row[end].inner and row[end].text in (*BRACKETS, "{", "interval")
        else None
    )
    if word.stem in MOMENTS and (moment := _moment(parser, token, word, row, end, bracket)):
        return moment
    if is_unknown(token) and _VECTORS.match(word.stem):
        raise Unreadable(MATRICES)
    if word.stem in ("o", "O", "Ocal") and bracket:
        raise Unreadable("it has a term of some order, in o() or O()")
    if word.sub is None and not word.primes and word.stem not in parser.bound:
        is_free = word.stem not in parser.notation.variables
        if word.stem == "e" and (is_free or word.sup):
            return t.Call("exp", (parser.formula(word.sup) if word.sup else t.ONE,)), end
        if word.stem == "pi" and is_free and not (bracket and parser.notation.called["pi"]):
            return parser.scripted(t.PI, word), end
    is_a_call = bool(bracket) and _is_a_call(parser, token, word, row[end])
    (name, args), power = indexed(parser, word, is_a_call)
    value = parser.bound.get(name) or named(name, args)
    if bracket and is_a_call:
        value, end = _call(parser, (name, args), bracket.inner or ()), end + 1
    return parser.scripted(value, Word("", None, power)), end


def _increment(parser: Grammar, word: Word, row: Row, index: int) -> tuple[Expr, int] | None:
    r"""\Delta t is one name, and \delta t two."""
    found = word_at(row, index) if index < len(row) and row[index].is_letter else None
    if not found or (word.stem == "Delta") == parser.flipped(
        f"{word.stem} before a letter is read otherwise", False
    ):
        return None
    (name, args), power = indexed(parser, found[0], False)
    return parser.scripted(named(f"{word.stem} {name}", args), Word("", None, power)), found[1]


def _is_a_call(parser: Grammar, token: Token, word: Word, bracket: Token) -> bool:
    inner, notation, key = bracket.inner or (), parser.notation, head(word)
    if is_unknown(token) or any(x.text in ",;|" or is_relation(x) for x in inner):
        return True
    if bracket.text == "{" or word.stem in parser.bound:
        return False
    if word.primes or token.text in ("name", "words") or word.stem == "Gamma":
        return True
    called, is_bare = notation.called[key], notation.bare[key] > 0
    if called and not is_bare:
        return True
    letters = {spelt([x]) for x in within(inner) if x.is_letter}
    first = word_at(inner, 0)
    if word.sup and not _is_a_label(parser, word) and not is_one_argument(inner):
        likely = False
    elif is_one_argument(inner):
        is_usual = not is_bare and word.stem in _USUAL_FUNCTIONS
        likely = is_usual or (bool(called) and (key not in parser.bare or bool(first)))
    elif first and len(inner) == first[1] + 1 and inner[-1].text == "(" and notation.called[head(first[0])]:
        likely = True
    elif key in parser.bare or (word.sub is None and word.stem in letters):
        likely = False
    elif called:
        likely = bracket.text == "(" and (
            called >= 100 or not letters.isdisjoint(notation.arguments.get(key, ()))
        )
    else:
        likely = not is_bare and word.stem in _USUAL_FUNCTIONS
    if not likely and not called:
        return False
    other = f"{word.stem}{spelt([bracket])} is " + ("a product" if likely else "a function's value")
    return likely != parser.flipped(other, key in parser.bare or bool(called and not likely))


def _is_a_label(parser: Grammar, word: Word) -> bool:
    """Whether its superscript is part of its name."""
    above = word.sup or ()
    if len(above) == 1 and above[0].text == "(":
        is_known = word.stem in parser.notation.bracketed
        return is_known != parser.flipped(
            f"the bracket above {word.stem} is {'a power' if is_known else 'an index'}", False
        )
    return (len(above) == 1 and above[0].text in _MARKS) or "*" in (x.text for x in (*above[:1], *above[-1:]))


def indexed(parser: Grammar, word: Word, is_a_call: bool) -> tuple[Template, Row | None]:
    """The name with its indices, and the power that it is raised to."""
    if (own := plain_name(replace(word, sup=None))) in parser.bound:
        return (own, ()), word.sup
    name, args, power = word.stem, list[Expr](), word.sup
    if word.sub is not None:
        pieces = [_index(parser, word.stem, x) for x in split(word.sub, lambda token: token.text == ",")[0]]
        text, args = ",".join(x for x, _ in pieces), [arg for _, own in pieces for arg in own]
        name += f"_{text}" if text.isalnum() else f"_{{{text}}}"
    is_marked = (is_a_call and spelt(power or ()) not in ("2", "3", "4")) or word.stem.endswith("bf")
    if power and is_a_call and spelt(power) == "-1":
        name, power = name + "^-1", None
    elif power and (_is_a_label(parser, word) or (is_marked and spelt(power) not in ("T", "top", "-1", "2"))):
        rest = tuple(x for x in power if x.text != "*")
        stars, power = "*" * (len(power) - len(rest)), None
        if stars and len(rest) == 1 and rest[0].is_number and not is_a_call:
            name, power = name + stars, rest
        elif rest and rest[0].text not in _MARKS and (template := _attempt(parser, rest)):
            name, args = f"{name}{stars}^({HOLE})", [*args, template]
        else:
            name += stars + (f"^{spelt(rest)}" if rest else "")
    return (name + "'" * word.primes, tuple(args)), power


def _attempt(parser: Grammar, row: Row) -> Expr | None:
    with suppress(Unreadable):
        return parser.formula(row)
    return None


def _index(parser: Grammar, owner: str, row: Row) -> Template:
    """One entry of a subscript."""
    letters = {spelt([x]) for x in within(row) if x.is_letter}
    if len(row) > 1 and (found := word_at(row, 0)) and found[1] == len(row) and found[0].sub:
        return indexed(parser, found[0], False)[0]
    counted = {name for name, symbol in parser.bound.items() if symbol.integer}
    is_indexed = (
        owner in parser.notation.sequences and letters <= parser.notation.indices | parser.bound.keys()
    )
    if (is_indexed or (letters and letters <= counted)) and not any(x.says for x in row):
        is_a_list = row and row[0].is_letter and all(x.is_letter or x.is_number or x.text == "(" for x in row)
        values = [_attempt(parser, x) for x in ([(x,) for x in row] if is_a_list else [row])]
        if all(values):
            return ",".join(HOLE * len(values)), tuple(filter(None, values))
    if len(row) == 1 and row[0].inner is None:
        return spelt(row).replace(HOLE, ""), ()
    is_an_event = any(map(is_relation, within(row)))
    text, args = as_text(parser, row, indices=is_an_event)
    return f"[{text}]" if is_an_event else text, args


def as_text(parser: Grammar, row: Row, indices: bool = True) -> Template:
    """Tokens that are no formula, with a hole for each letter that may vary."""
    varying = {*parser.bound, *(parser.notation.indices if indices else ())}
    args: list[Expr] = []

    def holed(token: Token) -> Token:
        if token.is_letter and (name := spelt([token])) in varying:
            args.append(parser.bound.get(name, Sym(name)))
            return replace(token, text=HOLE)
        inner = token.inner and tuple(map(holed, token.inner))
        return replace(
            token, text=token.text.replace(HOLE, ""), says=token.says.replace(HOLE, ""), inner=inner
        )

    return spelt(tuple(map(holed, row))), tuple(args)


def _event(parser: Grammar, row: Row, chance: Chance) -> Template:
    """Formulas between relations and commas. What is not random is a hole."""
    rows, marks = split(row, lambda token: token.text in _BETWEEN or is_relation(token))
    name, args = "", list[Expr]()
    for own, mark in zip(rows, (*(x.text.lstrip("\\") for x in marks), ""), strict=True):
        value = _attempt(parser, own)
        text, more = chance.template(value) if value else as_text(parser, own)
        name, args = name + text + (f" {mark} " if mark else ""), [*args, *more]
    return name, tuple(args)


def _call(parser: Grammar, function: Template, row: Row) -> Expr:
    name, indices = function
    values = [_attempt(parser, x) for x in split(row, lambda token: token.text in (",", ";", "|"))[0]]
    args = tuple(filter(None, values))
    if len(args) < len(values) or any(x in t.INFINITE for x in args):
        text, args = (
            as_text(parser, row) if all(values) else _event(parser, row, Chance(parser.notation.random))
        )
        return named(f"{name}[{text}]", (*indices, *args))
    if name == "Gamma" and len(args) == 1:
        return t.Call("gamma", args)
    holes = ", ".join(HOLE * len(args))
    general = tuple(Sym(f"x{i}") for i in range(len(indices) + len(args)))
    own = t.Apply(f"{name}({holes})", general)
    if name.endswith("'") and len(args) == 1:
        parser.meanings[own] = derivative(
            name.rstrip("'") + f"({HOLE})", general, len(name) - len(name.rstrip("'"))
        )
    elif (name, len(args)) in (("B", 2), ("Beta", 2), ("Phi", 1)):
        parser.meanings[own] = t.Call("normal_cdf" if name == "Phi" else "beta", general)
    return named(own.name, (*indices, *args))


def derivative(name: str, args: tuple[Sym, ...], order: int) -> Expr:
    value: Expr = t.Apply(name, args)
    for _ in range(order):
        value = t.Diff(value, args[-1], args[-1])
    return value


def _extreme(parser: Grammar, name: str, row: Row, index: int) -> tuple[Expr, int]:
    if index < len(row) and row[index].text in BRACKETS:
        values = [
            _attempt(parser, x) for x in split(row[index].inner or (), lambda token: token.text == ",")[0]
        ]
        if values[1:] and all(values):
            return t.Call(name.title(), tuple(filter(None, values))), index + 1
    raise Unreadable(f"it has a {name}imum over a set")


def _moment(
    parser: Grammar, token: Token, word: Word, row: Row, index: int, bracket: Token | None
) -> tuple[Expr, int] | None:
    kind, inner, end = MOMENTS[word.stem], bracket.inner or () if bracket else (), index + 1
    is_plain = token.is_letter and not token.says
    if kind == "P" and (not bracket or is_plain and not _is_an_event(parser, word, inner)):
        return None
    if word.stem == "V" and not (
        inner and inner[0].text != "N" and spelt(inner[:1]) in {*parser.notation.random, "E"}
    ):
        return None
    if not bracket:
        operand = word_at(row, index) if index < len(row) else None
        if not operand or (
            is_plain and (word.sub or not (parser.notation.called["E"] or operand[0].stem.isupper()))
        ):
            return None
        end = operand[1]
        if end < len(row) and row[end].text == "(":
            is_more = parser.mentions(row[end : end + 1], operand[0].stem) and not parser.mentions(
                row[end : end + 1], "E"
            )
            is_more &= not any(x.text == r"\mathbb" or x.text == r"\mathsf" for x in row[end].inner or ())
            end += is_more or not parser.notation.bare[head(operand[0])]
        inner = row[index:end]
    elif is_plain and kind == "E" and (word.primes or (bracket.text == "(" and "E" in parser.bare)):
        return None
    while len(inner) == 1 and inner[0].text in ("{", *BRACKETS) and inner[0].inner:
        inner = inner[0].inner
    is_redundant = not word.sub or spelt(word.sub) == spelt(inner)
    below, indices = ("", ()) if is_redundant else as_text(parser, word.sub or ())
    bar = (
        next((i for i, x in enumerate(inner) if x.text == "|"), None)
        if sum(x.text == "|" for x in inner) % 2
        else None
    )
    chance = Chance(parser.notation.random)
    body = None if kind == "P" else _attempt(parser, inner[:bar])
    if body and not chance.is_random(body):
        chance = Chance({stem(x) for x in t.walk(body) if is_atom(x)} - parser.notation.indices - {""})
    given, more = _event(parser, inner[bar + 1 :], chance) if bar is not None else ("", ())

    def of(template: Template, kind: str = "E") -> Expr:
        name = f"{kind}{'_' * bool(below)}{below}[{template[0]}{' | ' * bool(given)}{given}]"
        return named(name, (*indices, *template[1], *more))

    if body is None:
        value = of(_event(parser, inner[:bar], chance), kind)
    elif kind == "E":
        value = chance.expected(body, of)
    else:
        value = of(chance.template(body), kind)
        parser.meanings[value] = chance.expected(body**2, of) - chance.expected(body, of) ** 2
    return parser.scripted(value, Word("", None, word.sup, word.primes)), end


def _is_an_event(parser: Grammar, word: Word, row: Row) -> bool:
    """Whether a plain P before these tokens is a probability."""
    if any(is_relation(x) or x.text in ("words", r"\cap", r"\cup") for x in within(row)):
        return True
    return word.sub is None and "P" not in parser.bare and bool(re.match(r"(bar|\()?[A-Z]", spelt(row)))
