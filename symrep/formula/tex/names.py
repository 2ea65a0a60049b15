"""Names in LaTeX, read with the help of the declarations: symbols, calls, sequences and built-ins."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from symrep.formula import tree as t
from symrep.formula.builtins import ANY_NUMBER, BUILT_IN, FUNCTIONS, TABLE
from symrep.formula.errors import InputError, suggestion
from symrep.formula.names import GREEK
from symrep.formula.scope import Scope, mentions
from symrep.formula.tex.atoms import BRACKETS, Atom, Kind, Row, atoms_within, commas, written
from symrep.formula.tex.naming import label, letter_run, sequence_spellings, spellings
from symrep.formula.tex.source import Source
from symrep.formula.tree import Expr


@dataclass(frozen=True)
class Names:
    source: Source
    formula: Callable[[Row, Scope, Atom], Expr]
    #: How each name has been written so far, so that two different letters never become one symbol.
    written_as: dict[str, Atom] = field(default_factory=dict)

    def read(self, row: Row, index: int, scope: Scope) -> tuple[Expr, int]:
        """The value that the name at `index` begins, with its powers, and the index after it."""
        atom, index = self.word(row, index, scope)
        group = row[index] if index < len(row) and row[index].is_group(*BRACKETS) else None
        if self.is_built_in(atom, group, scope):
            return self.built_in(atom, row, index, scope)
        for order in range(atom.primes + 1):
            if found := self.declared(replace(atom, primes=atom.primes - order), group, scope):
                return self.applied(atom, *found, order, group, index, scope)
        if not (atom.sub or atom.primes or atom.star):
            if atom.text == "e" and atom.font in ("", "rm"):
                return t.Call("exp", (self.formula(atom.sup, scope, atom) if atom.sup else t.ONE,)), index
            if atom.text in ("pi", "infty"):
                return self.raised(t.PI if atom.text == "pi" else t.OO, atom, scope), index
        if atom.text == "H" and atom.font == "op" and atom.sub and not (atom.primes or atom.star):
            return self.raised(t.Call("harmonic", (self.formula(atom.sub, scope, atom),)), atom, scope), index
        raise self.undeclared(atom, scope)

    def raised(self, base: Expr, atom: Atom, scope: Scope) -> Expr:
        return t.Pow(base, self.formula(atom.sup, scope, atom)) if atom.sup else base

    def variable(self, row: Row, place: Atom, scope: Scope) -> str:
        """The name of a variable that is being bound."""
        names = spellings(row[0]) if len(row) == 1 and row[0].kind is Kind.NAME and not row[0].sup else []
        if not names or row[0].text in ("infty", "partial"):
            raise self.source.error(row[0] if row else place, "expected the name of a variable here")
        return next((name for name in names if name in scope.symbols), names[0])

    def symbol(self, row: Row, place: Atom, scope: Scope) -> t.Sym:
        name = self.variable(row, place, scope)
        if name not in scope.symbols:
            raise self.source.error(
                row[0], f"'{name}' is not a declared symbol{suggestion(name, scope.symbols)}"
            )
        return scope.symbols[name]

    def check_labels(self, row: Row, index: t.Sym, scope: Scope) -> None:
        """Under a sum over k, a symbol x_k was probably meant to be a sequence."""
        for atom in atoms_within(row):
            if atom.sub and label(atom.sub) == index.name and all(part.font != "rm" for part in atom.sub):
                for name in filter(scope.symbols.__contains__, spellings(atom)):
                    constant = rf"the constant {name} (put \mathrm round the subscript)"
                    raise self.source.ambiguous(atom, constant, f"a term (declare '{atom.text}({index})')")

    def word(self, row: Row, index: int, scope: Scope) -> tuple[Atom, int]:
        """The name at `index`: one letter, unless the letters typed there spell a known longer name."""
        first = row[index]
        if (
            index and letter_run(row[index - 1 : index + 1], 0) == 2 and row[index - 1].kind is Kind.NAME
        ) or (end := letter_run(row, index)) == index + 1:
            return first, index + 1
        run = row[index:end]
        word = replace(run[-1], kind=Kind.NAME, text="".join(atom.text for atom in run), start=first.start)
        names = (*spellings(word), *(sequence_spellings(word) if word.sub else ()))
        letters = all(x.text == "e" or any(n in scope for n in (x.text, *spellings(x))) for x in run)
        built_in = word.text == "pi" or _is_bare(word) or (is_a_function(word) and not letters)
        if not any(name in scope for name in names) and not built_in:
            if run[1].kind is Kind.NUMBER and not run[1].sup and first.text in scope:
                readings = (f"{first.text}{sign}{run[1].text}" for sign in (r" \cdot ", "_", "^"))
                raise self.source.ambiguous(first, *readings)
            return first, index + 1
        if all(atom.kind is Kind.NUMBER or any(n in scope.symbols for n in spellings(atom)) for atom in run):
            raise self.source.ambiguous(
                first, rf"the name \mathit{{{word.text}}}", f"the product {written(run)}"
            )
        return word, end

    def declared(self, atom: Atom, group: Atom | None, scope: Scope) -> tuple[str, tuple[Expr, ...]] | None:
        """The declared name that an atom stands for, and the arguments in its subscript."""
        whole = next((name for name in spellings(atom) if name in scope), None)
        if whole == "e" and atom.font == "rm":
            return None
        sequences = (name for name in sequence_spellings(atom) if atom.sub and _is_sequence(name, scope))
        name = next(sequences, None)
        if name is None or atom.sub is None or (whole and any(part.font == "rm" for part in atom.sub)):
            return (whole, ()) if whole else None
        indexed = scope.signatures[name].unknown or name.endswith("_")  # so a subscript is its usual form
        if whole and (not indexed or scope.functions.get(whole)):
            return whole, ()
        try:
            indices = tuple(self.formula(part, scope, atom) for part in commas(atom.sub))
        except InputError:
            if not whole and (indexed or not spellings(atom)):
                raise
            indices = ()
        complete = len(indices) == scope.functions[name]
        real = spellings(atom) and not scope.reals.isdisjoint(indices)
        if not indices or real or (whole and not complete and not group):
            return (whole, ()) if whole else None
        term = t.Apply(name, indices)
        if whole:
            upright = rf"the name {whole} (put \mathrm round the subscript)"
            raise self.source.ambiguous(atom, upright, f"the term {term} (write it as a call)")
        if complete and group and group.text == "(" and spellings(atom):
            numbered = isinstance(indices[0], t.Num) and not indexed
            if numbered or [(x.kind, x.scripted) for x in group.inside] == [(Kind.NAME, False)]:
                call = f"a call of {spellings(atom)[0]}, which is not declared,"
                raise self.source.ambiguous(atom, call, rf"{term} \cdot (...)")
        return name, indices

    def applied(
        self,
        atom: Atom,
        name: str,
        indices: tuple[Expr, ...],
        order: int,
        group: Atom | None,
        index: int,
        scope: Scope,
    ) -> tuple[Expr, int]:
        """A declared name with its arguments, its derivative of some `order`, and its powers."""
        earlier = self.written_as.setdefault(name, atom)
        if (earlier.text, _style(earlier)) != (atom.text, _style(atom)):
            both = f"{written([replace(earlier, sup=None)])} and {written([replace(atom, sup=None)])}"
            raise self.source.error(atom, f"{both} would both be '{name}'; declare a name for each")
        wanted = scope.functions.get(name, 0)
        if not indices and (wanted == 0 or (name in scope.symbols and not group)):
            if order:
                raise self.undeclared(atom, scope)
            return self.raised(scope.symbols.get(name) or t.Apply(name, ()), atom, scope), index
        group = group if len(indices) < wanted else None
        args = (*indices, *(self.arguments(group, scope) if group else ()))
        if len(args) != wanted:
            raise self.source.error(
                atom, f"'{name}' takes {wanted} argument{'s' * (wanted > 1)}, not {len(args)}"
            )
        value = self.derivative(t.Apply(name, args), order, atom, scope) if order else t.Apply(name, args)
        return (
            (self.called(value, atom, group, scope), index + 1)
            if group
            else (self.raised(value, atom, scope), index)
        )

    def arguments(self, group: Atom, scope: Scope) -> tuple[Expr, ...]:
        return tuple(self.formula(part, scope, group) for part in commas(group.inside))

    def called(self, value: Expr, name: Atom, group: Atom | None, scope: Scope) -> Expr:
        """A call with its powers: f^2(x) and f(x)^2 are both the square of f(x)."""
        if name.sup and (len(name.sup) > 1 or name.sup[0].kind is Kind.GROUP):
            raise self.source.ambiguous(
                name, "a power (put it after the arguments)", "an inverse or a derivative"
            )
        if group and (group.sub or group.primes or group.star):
            raise self.source.error(group, "only a power can follow a function's arguments")
        value = self.raised(value, name, scope)
        return self.raised(value, group, scope) if group else value

    def derivative(self, call: t.Apply, order: int, atom: Atom, scope: Scope) -> Expr:
        """f'(x), in the one real argument of f."""
        signature = scope.signatures[call.name]
        *others, point = call.args
        var = signature.params[-1]
        if var.integer:
            raise self.undeclared(atom, scope)
        if any(param in scope.reals for param in signature.params[:-1]):
            raise self.source.ambiguous(atom, *(f"the derivative in {param}" for param in signature.params))
        if signature.unknown and isinstance(point, t.Sym) and not point.integer:
            var = point
        if any(mentions(other, var.name) for other in others):
            raise self.source.ambiguous(
                atom, "the derivative in the last argument", f"the total one in {var}"
            )
        value: Expr = t.Apply(call.name, (*others, var))
        for step in range(1, order + 1):
            value = t.Diff(value, var, point if step == order else var)
        return value

    def is_built_in(self, atom: Atom, group: Atom | None, scope: Scope) -> bool:
        """A declared name wins, except over an operator whose name is `bare`."""
        if not (is_a_function(atom) or (group and atom.text in BUILT_IN and atom.text in GREEK)):
            return False
        if atom.font == "op" and _is_bare(atom):
            return True
        declared = any(name in scope for name in (*spellings(atom), *sequence_spellings(atom)))
        return not declared and (atom.font == "op" or not (atom.sub or atom.primes))

    def built_in(self, atom: Atom, row: Row, index: int, scope: Scope) -> tuple[Expr, int]:
        name = BUILT_IN[atom.text][0]
        if atom.primes or atom.star or (atom.sub and atom.text != "log"):
            advice = "; write minimum(f, N) for where f is least" if name in ("Min", "Max") else ""
            raise self.source.error(atom, f"'{atom.text}' is read only with a list of arguments{advice}")
        group = row[index] if index < len(row) and row[index].is_group(*BRACKETS, "{") else None
        if group:
            args, index = self.arguments(group, scope), index + 1
        elif FUNCTIONS[name] == 1 and TABLE[name].get("latex", "")[1:].islower() and index < len(row):
            argument, index = self.bare_argument(atom, row, index, scope)
            args = (argument,)
        else:
            raise self.source.error(atom, f"'{atom.text}' needs its arguments in brackets")
        name = next((x for x in BUILT_IN[atom.text] if FUNCTIONS[x] == len(args)), name)
        if FUNCTIONS[name] not in (len(args), ANY_NUMBER):
            wanted = FUNCTIONS[name]
            raise self.source.error(
                atom, f"'{atom.text}' takes {wanted} argument{'s' * (wanted > 1)}, not {len(args)}"
            )
        value: Expr = t.Call(name, args)
        if atom.sub:
            value = t.Div(value, t.Call("log", (self.formula(atom.sub, scope, atom),)))
        return self.called(value, atom, group, scope), index

    def bare_argument(self, function: Atom, row: Row, index: int, scope: Scope) -> tuple[Expr, int]:
        r"""The x of \ln x: one factor, which no other may follow unless it is a function or an operator."""
        argument: Expr
        if row[index].kind is Kind.NAME:
            argument, end = self.read(row, index, scope)
        else:
            argument, end = self.formula(row[index : index + 1], scope, function), index + 1
        rest = row[end:]
        clear = not rest or rest[0].font == "op" or rest[0].kind is Kind.OPERATOR or rest[0].text == "*"
        if not clear and not (rest[0].text == "/" and rest[1:] and rest[1].font == "op"):
            head = written([function])
            raise self.source.ambiguous(
                function,
                f"{head}({written(row[index:])})",
                f"{head}({written(row[index:end])}) {written(rest)}",
            )
        return argument, end

    def undeclared(self, atom: Atom, scope: Scope) -> InputError:
        names = spellings(atom if atom.font == "bb" else replace(atom, font=""))
        if not names:
            stem = written([replace(atom, sub=None, sup=None)])
            example = f"'{atom.text}_(k)'" if atom.text in scope else f"'{atom.text}(k)'"
            return self.source.error(
                atom, f"{stem} has an index but is not a declared sequence, such as {example}"
            )
        near = suggestion(names[0], [*scope.symbols, *scope.functions])
        return self.source.error(atom, f"'{names[0]}' is not declared{near}")


def is_a_function(atom: Atom) -> bool:
    """Whether only a declaration could make `atom` anything but a built-in function."""
    letter = (atom.text in GREEK and atom.text != "Gamma" and not atom.font) or len(atom.text) == 1
    return atom.text in BUILT_IN and (atom.font == "op" or not letter)


def _is_bare(atom: Atom) -> bool:
    return any(TABLE.get(name, {"bare": True}).get("bare") for name in BUILT_IN.get(atom.text, ()))


def _style(atom: Atom) -> str:
    return {"scr": "cal", "rm": "", "it": "", "op": ""}.get(atom.font, atom.font)


def _is_sequence(name: str, scope: Scope) -> bool:
    signature = scope.signatures.get(name)
    if not signature or not signature.params or name in scope.symbols:
        return False
    return name.endswith("_") or signature.params[0] not in scope.reals
