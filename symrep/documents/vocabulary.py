"""Guessing from their use which letters of a paper are numbers, integers, sequences and functions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from symrep.documents.screening import with_next
from symrep.formula.scope import Scope, Signature
from symrep.formula.tex.atoms import Atom, Kind, Row, atoms_within, commas
from symrep.formula.tex.names import is_a_function
from symrep.formula.tex.naming import letter_run, sequence_spellings, spellings
from symrep.formula.tree import Sym

Head = tuple[Atom, tuple[Atom, ...]]
Params = tuple[str, ...]
_COMMA = Atom(Kind.MARK, ",", 0, 0)
#: The letters that are integers by custom, where they are a definition's variable.
_COUNTERS = ("i", "j", "k", "m", "n", "N")


def _name(atom: Atom) -> str:
    return next(iter(spellings(atom)), "")


def _is_letter(atom: Atom) -> bool:
    """Whether an atom needs a declaration."""
    if atom.kind is not Kind.NAME or atom.font == "op" or atom.text in ("infty", "partial", "oo"):
        return False
    constant = atom.text in ("e", "pi") or (atom.text == "d" and atom.font == "rm")
    return bool(atom.sub) or not (constant or is_a_function(atom))


def _names_in(row: Row | None) -> list[str]:
    """The names in a row, without those that only label another."""
    names = []
    for atom in row or ():
        names += [_name(atom)] if _is_letter(atom) else []
        names += (name for inner in (*atom.parts, atom.sup) for name in _names_in(inner))
    return [name for name in names if name]


def _like_arguments(after: Atom | None) -> bool:
    """(N), (N + 1) and (T, N) look like arguments, and (1 - p) does not."""
    if after is None or not after.is_group("("):
        return False
    kinds = [atom.kind for atom in after.inside]
    shifted = kinds == [Kind.NAME, Kind.SIGN, Kind.NUMBER]
    return shifted or kinds in ([Kind.NAME], [Kind.NUMBER]) or len(commas(after.inside)) > 1


@dataclass
class Vocabulary:
    integers: set[str] = field(default_factory=set)
    #: The stems that take an index, such as "lambda_", with the index that the paper first uses.
    sequences: dict[str, Params] = field(default_factory=dict)
    #: The names that take arguments, with each list of parameters that the paper defines them with.
    functions: dict[str, list[Params]] = field(default_factory=dict)
    #: Those of them for which the paper seems to give a formula.
    defined: set[str] = field(default_factory=set)
    #: The names that also stand alone, and so are symbols too.
    alone: set[str] = field(default_factory=set)
    exponents: set[str] = field(default_factory=set)
    #: The abbreviations that vary with a function's variable, as l_1 does with N if it is a sum up to N.
    implicit: Mapping[str, Row] = field(default_factory=dict)

    def stem(self, atom: Atom) -> str:
        """The name of an atom, which for a sequence's term is that of the sequence."""
        sequence = next(iter(sequence_spellings(replace(atom, primes=0))), "") if atom.sub else ""
        if sequence in self.sequences and self.is_index(atom.sub or ()):
            return sequence
        bare = _name(replace(atom, primes=0))
        derivative = bare in self.functions and _name(atom) not in self.functions and bare not in self.alone
        return bare if derivative else _name(atom)

    def is_index(self, subscript: Row) -> bool:
        return self.integers.issuperset(_names_in(subscript)) and not any(x.font for x in subscript)

    def disambiguated(self, row: Row) -> Row:
        """A row whose names each stand for one thing, and show all their arguments."""
        new: list[Atom] = []
        for atom, after in zip(row, (*row[1:], None), strict=False):
            name = self.stem(atom) if _is_letter(atom) else ""
            sub, sup = (script and self.disambiguated(script) for script in (atom.sub, atom.sup))
            atom = replace(atom, parts=tuple(map(self.disambiguated, atom.parts)), sub=sub, sup=sup)
            if form := self.called_form(name, after):
                mark = Atom(Kind.NAME, "".join(form), atom.start, atom.start, font="rm")
                atom = replace(atom, sub=(*sub, _COMMA, mark) if sub else (mark,))
            elif sub and name == _name(atom) and self.has_terms(replace(atom, sub=None)):
                atom = replace(atom, sub=tuple(replace(x, font="rm") if x.ends_operand else x for x in sub))
            if name in self.implicit:
                listed = tuple(x for param in self.implicit[name] for x in (_COMMA, param))[1:]
                new += (
                    replace(atom, sup=None),
                    Atom(Kind.GROUP, "(", atom.end, atom.end, (listed,), sup=sup),
                )
            else:
                new.append(atom)
        return tuple(new)

    def is_shared(self, name: str) -> bool:
        """Whether one letter names several things, as C, C(N) and C(T). These become C, C_N and C_T."""
        return not name.endswith("_") and len(self.functions.get(name, ())) + (name in self.alone) > 1

    def has_terms(self, letter: Atom) -> bool:
        """Whether a subscript on a letter could be taken for an index, unless it is upright."""
        name = _name(letter)
        return name + "_" in self.sequences or (name in self.functions and name not in self.defined)

    def called_form(self, name: str, call: Atom | None) -> Params:
        """For a call of a shared letter, the list of parameters that fits it best."""
        if not (self.is_shared(name) and call and call.is_group("(")):
            return ()
        if name in self.alone and not _like_arguments(call):
            return ()
        count, mentioned = len(commas(call.inside)), set(_names_in(call.inside))

        def fit(params: Params) -> tuple[bool, int, bool]:
            return len(params) == count, len(mentioned & set(params)), set(params) <= self.integers

        return max(self.functions[name], key=fit)

    def scope(self, rows: Iterable[Row]) -> Scope:
        """A scope in which `rows` can be read, with every function unknown."""
        symbols: dict[str, Sym] = {}
        signatures: dict[str, Params] = {}
        for name, forms in self.functions.items():
            several = self.is_shared(name)
            for params in forms if several else forms[:1]:
                signatures[f"{name}_{''.join(params)}" if several else name] = (
                    *self.sequences.get(name, ()),
                    *params,
                )
        signatures = dict(self.sequences) | signatures
        signatures |= {name: tuple(map(_name, params)) for name, params in self.implicit.items()}
        names = [self.stem(atom) for row in rows for atom in atoms_within(row) if _is_letter(atom)]
        for name in (*names, *(param for params in signatures.values() for param in params)):
            if name and name not in signatures and (name != "d" or name in self.alone):
                symbols[name] = Sym(name, name in self.integers)
        return Scope(
            symbols,
            {name: len(params) for name, params in signatures.items()},
            signatures={
                name: Signature(tuple(symbols.get(p, Sym(p)) for p in params), name.endswith("_"))
                for name, params in signatures.items()
            },
            reals=frozenset(symbol for symbol in symbols.values() if not symbol.integer),
        )


def guess(rows: list[Row], heads: list[tuple[Head, Row]], asides: list[tuple[Head, Row]]) -> Vocabulary:
    """From the algebra in a paper's displays, their `heads` with what they equal, and those in the text."""
    words = Vocabulary()
    pairs = [pair for row in rows for pair in with_next(row)]
    for atom, after in pairs:
        if atom.kind is Kind.OPERATOR and atom.text in ("sum", "prod"):
            words.integers.update(_names_in(atom.sub), _names_in(atom.sup))
        elif _is_letter(atom) and any(part.kind is Kind.SIGN for part in atom.sub or ()):
            words.integers.update(_names_in(atom.sub))
        elif (
            atom.text == "min"
            and after
            and any(part.kind is Kind.RELATION for part in atoms_within((after,)))
        ):
            words.integers.update(_names_in((after,))[:1])
        if atom.kind is not Kind.OPERATOR and [x.kind for x in atom.sup or () if x.kind is not Kind.SIGN] == [
            Kind.NAME
        ]:
            words.exponents.update(_names_in(atom.sup)[:1])
    _find_sequences(words, rows, [*heads, *asides])
    for (_, listed), body in (*heads, *asides):
        terms = (x for x in atoms_within(body) if _name(replace(x, sub=None)) + "_" in words.sequences)
        indices = {name for term in terms for name in _names_in(term.sub)}
        words.integers |= {*_COUNTERS, *indices}.intersection(map(_name, listed))
    uses: list[tuple[Atom, Atom | None]] = []
    for row in rows:
        differential = "d" if _is_calculus(row) else None
        uses += (pair for pair in with_next(row) if _is_letter(pair[0]) and _name(pair[0]) != differential)
    _find_functions(words, uses, heads, asides)
    return words


def _is_calculus(row: Row) -> bool:
    r"""Whether a row has an integral or a \frac{d}{dx}, so that a d in it is no symbol."""
    atoms = list(atoms_within(row))
    fractions = (atom.parts for atom in atoms if atom.kind is Kind.COMMAND and atom.text == "frac")
    derivative = any([x.text for x in (*top[:1], *bottom[:-1])] == ["d", "d"] for top, bottom in fractions)
    return derivative or any(atom.kind is Kind.OPERATOR and atom.text == "int" for atom in atoms)


def _find_sequences(words: Vocabulary, rows: list[Row], heads: list[tuple[Head, Row]]) -> None:
    """A letter is a sequence if its subscript is ever a formula, a sum's index or a definition's variable."""

    def note(atom: Atom, indices: set[str]) -> None:
        parts = commas(atom.sub or ())
        names = _names_in(atom.sub)
        computed = any(part.kind is Kind.SIGN for part in atom.sub or ()) and len(atom.sub or ()) > 1
        adjacent = atom.sub and len(atom.sub) > 1 and letter_run(atom.sub, 0) > 1
        if names and not adjacent and (computed or indices.intersection(names)):
            params = tuple(next(iter(_names_in(part)), names[0]) for part in parts)
            words.integers.update(names)
            for stem in (
                sequence_spellings(replace(atom, primes=0))[:1] if len(set(params)) == len(params) else ()
            ):
                words.sequences.setdefault(stem, params)

    for row in rows:
        ranged = (
            atom for atom in atoms_within(row) if atom.kind is Kind.OPERATOR and atom.text in ("sum", "prod")
        )
        indices = {name for atom in ranged for name in _names_in(atom.sub)[:1]}
        for atom in filter(_is_letter, atoms_within(row)):
            note(atom, indices)
    for (name, _), body in heads:
        mentioned = set(_names_in(body))
        mentioned.update(n for atom in atoms_within(body) for n in _names_in(atom.sub) if n in words.integers)
        note(name, {x for x in mentioned if x in words.integers or x in _COUNTERS})


def _find_functions(
    words: Vocabulary,
    uses: list[tuple[Atom, Atom | None]],
    heads: list[tuple[Head, Row]],
    asides: list[tuple[Head, Row]],
) -> None:
    """A letter is a function if a display defines it so, or if it never stands without a bracket."""
    calls: dict[str, list[Atom]] = defaultdict(list)
    for atom, after in uses:
        if after and after.is_group("("):
            calls[words.stem(replace(atom, primes=0))].append(after)
        else:
            words.alone.add(words.stem(atom))
    for (name, params), _ in heads:
        forms = words.functions.setdefault(words.stem(name), []) if params else []
        if params and (form := tuple(map(_name, params))) not in forms:
            forms.append(form)
    mentioned = {words.stem(name) for (name, params), _ in asides if params}
    words.defined = mentioned | set(words.functions)
    for stem, brackets in calls.items():
        single = all(x.kind is not Kind.SIGN for x in brackets[0].inside)
        likely = stem in mentioned or (stem[:1].isupper() and single)
        called = next(filter(_like_arguments, brackets), brackets[0] if likely else None)
        if stem and called and stem not in words.functions and stem not in words.alone:
            found = [next(iter(_names_in(part)), "") for part in commas(called.inside)]
            taken = words.sequences.get(stem, ())
            usable = (
                all(found)
                and len({*found, *taken}) == len(found) + len(taken)
                and calls.keys().isdisjoint(found)
            )
            words.functions[stem] = [
                tuple(found) if usable else tuple(f"t_{i}" for i in range(1, len(found) + 1))
            ]
