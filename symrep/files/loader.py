"""From a derivation file to a `Derivation`. Every fault is reported with its file, entry and key."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symrep.files import derivation as d
from symrep.files import schema
from symrep.files.decoding import parse_toml, read_text
from symrep.files.paths import File, resolve_one
from symrep.files.prose import Names, Prose
from symrep.files.schema import validated
from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.linear import constant
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Draw, First, Minimum, Node, Prop, Sym
from symrep.kernel.proof import Status
from symrep.numeric.balls.exclusive import exclusive

if TYPE_CHECKING:
    from symrep.models.derivation.cycle import Cycle

_KINDS = ("claim", "table", "definition", "unchecked", "example", "figure")
_HEADER = re.compile(rf"^[ \t]*\[\[[ \t]*({'|'.join(_KINDS)})[ \t]*\]\]", re.MULTILINE)
_CHECKED = ("claim", "table")
Raw = dict[str, Any]


@exclusive
def load(file: File) -> d.Derivation:
    """Read a derivation file, given by its path or by the name of a bundled paper."""
    path = resolve_one(file)
    with located(str(path)):
        text = read_text(path)
        return _derivation(path, text, parse_toml(text))


def _derivation(path: Path, text: str, data: Raw) -> d.Derivation:
    if not data:
        raise InputError("the file is empty: it has no declarations and no claims")
    if str(version := data.get("format", schema.FORMAT)) != str(schema.FORMAT):
        raise InputError(
            f"the file is in format {version}, and this symrep reads format {schema.FORMAT} only; "
            "correct the 'format' line, or upgrade symrep"
        )
    keys = validated(schema.FileKeys, data)
    theory = Theory().declare(keys.symbols, keys.functions, keys.define, keys.random)
    model = cycle = None
    if keys.model is not None:
        from symrep.models.derivation.building import build_cycle
        from symrep.models.parts.spec import Model

        with located("model"):
            model = validated(Model, _with_values(keys.model, Names(theory, keys.values, {})))
            cycle = build_cycle(model, theory)
    declared, theory = theory, cycle.theory if cycle else theory
    listed = _in_file_order(keys, text)
    names = Names(theory, keys.values, _kinds_by_id(listed))
    for name in keys.values:
        with located(f"[values.{name}]"):
            names.values([name])
    reader = _Reader(
        names,
        _statements(declared, keys.assume),
        path.parent,
        cycle,
        replace(theory, definitions=declared.definitions),
    )
    entries = reader.entries(listed)
    _refuse_cycles(entries)
    findings = []
    for number, raw in enumerate(keys.finding, 1):
        with located(f"finding {number}"):
            findings.append(reader.finding(validated(schema.FindingKeys, raw)))
    return d.Derivation(
        path,
        theory,
        reader.assumptions,
        entries,
        title=" ".join(keys.title.split()),
        authors=keys.authors,
        citation=keys.citation,
        note=reader.prose("note", keys.note),
        findings=tuple(findings),
        features={label: reader.prose(f"feature '{label}'", text) for label, text in keys.features.items()},
        values=keys.values,
        model=model,
        declared=declared,
        summary=reader.prose("summary", keys.summary),
        source=reader.prose("source", keys.source),
        meanings={
            _known(name, theory): reader.prose(f"meaning of '{name}'", x) for name, x in keys.meanings.items()
        },
    )


def _known(head: str, theory: Theory) -> str:
    known = [*theory.symbols, *theory.functions, *theory.named]
    if (name := head.partition("(")[0].strip()) not in known:
        raise InputError(f"'{name}' is not declared{suggestion(name, known)}", where=("meanings",))
    return name


@dataclass(frozen=True)
class _Listed:
    kind: str
    number: int
    raw: Raw

    @property
    def place(self) -> str:
        id = self.raw.get("id")
        return f"{self.kind} '{id}'" if id and isinstance(id, str) else f"{self.kind} {self.number}"


def _in_file_order(keys: schema.FileKeys, text: str) -> list[_Listed]:
    """TOML keeps the order within each kind of entry. The headers in the text give it between kinds."""
    waiting = {k: [_Listed(k, n, raw) for n, raw in enumerate(getattr(keys, k), 1)][::-1] for k in _KINDS}
    headed = [waiting[kind].pop() for kind in _HEADER.findall(text) if waiting[kind]]
    return headed + [entry for rest in waiting.values() for entry in reversed(rest)]


def _kinds_by_id(listed: list[_Listed]) -> dict[str, str]:
    kinds: dict[str, str] = {}
    for entry in listed:
        if (id := entry.raw.get("id")) and isinstance(id, str):
            if id in kinds:
                raise InputError(f"duplicate id: an earlier {kinds[id]} has it too", where=(entry.place,))
            kinds[id] = entry.kind
    return kinds


def _statements(theory: Theory, texts: list[str]) -> tuple[Prop, ...]:
    with located("assume"):
        return tuple(map(theory.statement, texts))


def _with_values(raw: Raw, names: Names) -> Raw:
    """A model, table or column with the named sets in its `values` written out."""
    new = dict(raw)
    if "values" in raw:
        new["values"] = names.merged(validated(schema.ValuesKeys, {"values": raw["values"]}).values)
    if isinstance(raw.get("columns"), list):
        new["columns"] = [_with_values(x, names) if isinstance(x, dict) else x for x in raw["columns"]]
    return new


def _refuse_cycles(entries: tuple[d.Entry, ...]) -> None:
    for key, graph in (
        ("rests_on", {entry.id: entry.about.rests_on for entry in entries}),
        ("corrects", {entry.id: (entry.about.corrects,) for entry in entries if entry.about.corrects}),
        ("repeats", {x.id: (x.about.repeats, *x.about.rests_on) for x in entries if x.id}),
    ):
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            raise InputError(f"'{key}' goes in a circle: {' -> '.join(error.args[1][::-1])}") from None


@dataclass(frozen=True)
class _Reader:
    names: Names
    assumptions: tuple[Prop, ...]
    folder: Path
    cycle: Cycle | None
    #: The theory without the model's definitions.
    papers_own: Theory

    def entries(self, listed: list[_Listed]) -> tuple[d.Entry, ...]:
        done: dict[int, d.Entry] = {}
        tables: dict[str, tuple[d.TableEntry, Raw]] = {}
        readers: dict[str, Callable[[Raw], d.Entry]] = {
            "claim": self.claim,
            "table": self.table,
            "definition": self.definition,
            "unchecked": self.unchecked,
            "example": self.example,
            "figure": lambda raw: self.figure(raw, tables),
        }
        for index, item in sorted(enumerate(listed), key=lambda pair: pair[1].kind == "figure"):
            with located(item.place):
                entry = done[index] = readers[item.kind](item.raw)
            if isinstance(entry, d.TableEntry):
                tables[entry.id] = entry, item.raw
        return tuple(done[index] for index in range(len(listed)))

    def prose(self, key: str, text: str) -> Prose:
        with located(key):
            return self.names.prose(text)

    def ids(self, key: str, ids: list[str], kinds: tuple[str, ...] | None = _CHECKED) -> tuple[str, ...]:
        with located(key):
            return tuple(self.names.entry(id, kinds) for id in ids)

    def about(self, keys: schema.EntryKeys) -> d.About:
        title, note, reading = (self.prose(key, getattr(keys, key)) for key in ("title", "note", "reading"))
        if not isinstance(keys, schema.CheckedKeys):
            return d.About(keys.where, title, keys.section, note, reading)
        for key in ("corrects", "repeats"):
            self.ids(key, list(filter(None, [getattr(keys, key)])))
        rests_on = self.ids("rests_on", keys.rests_on)
        return d.About(
            keys.where, title, keys.section, note, reading, keys.kind, keys.corrects, rests_on, keys.repeats
        )

    def assumed(self, own: tuple[Prop, ...], *nodes: Node) -> tuple[Prop, ...]:
        """The file's assumptions, an entry's `own`, and the model's if the entry speaks of the model."""
        needs = self.cycle.assumptions_for(*own, *nodes) if self.cycle else ()
        return (*self.assumptions, *own, *(x for x in needs if x not in (*self.assumptions, *own)))

    def theory_for(self, *nodes: Node) -> Theory:
        """The model's names stay out of the proofs and repairs of an entry that does not use them."""
        used = self.names.theory.used_by(*nodes).definitions
        return self.papers_own if used.keys() <= self.papers_own.definitions.keys() else self.names.theory

    def claim(self, raw: Raw) -> d.Claim:
        keys, theory = validated(schema.ClaimKeys, raw), self.names.theory
        statement, own = theory.statement(keys.statement), _statements(theory, keys.assume)
        with located("added"):
            added = tuple(map(theory.statement, keys.added))
        own += tuple(x for x in added if x not in own)
        for node in (statement, *own):
            theory.expand(node)  # refuses definitions that grow past the limits
        problem = Problem(self.theory_for(statement, *own), self.assumed(own, statement), statement)
        with located("values"):
            hints = (self.names.values(keys.values),) if keys.values else ()
        return d.Claim(keys.id, problem, keys.expect, replace(self.about(keys), added=added), hints)

    def table(self, raw: Raw) -> d.TableEntry:
        from symrep.files.tables import load_table

        shared = tuple(schema.CheckedKeys.model_fields)
        own = {key: value for key, value in raw.items() if key not in shared or key == "id"}
        spec = validated(schema.TableSpec, _with_values(own, self.names), shared)
        keys = validated(schema.CheckedKeys, {key: raw[key] for key in shared if key in raw})
        table = load_table(spec, self.names.theory, self.assumptions, self.folder)
        table = replace(table, theory=self.theory_for(*d.formulas(table)))
        return d.TableEntry(keys.id, table, keys.expect, self.about(keys))

    def definition(self, raw: Raw) -> d.DefinitionEntry:
        keys, named = validated(schema.DefinitionKeys, raw), self.names.theory.named
        known = [name for name, entry in named.items() if not isinstance(entry.body, Draw)]
        names = tuple(name.partition("(")[0].strip() for name in keys.names)
        for name in names:
            if name not in known:
                raise InputError(f"'{name}' is not under [define]{suggestion(name, known)}")
        return d.DefinitionEntry(keys.id, names, self.about(keys))

    def unchecked(self, raw: Raw) -> d.Unchecked:
        keys = validated(schema.UncheckedKeys, raw)
        return d.Unchecked(
            keys.id, self.prose("reason", keys.reason), replace(self.about(keys), kind=keys.kind)
        )

    def example(self, raw: Raw) -> d.Example:
        keys = validated(schema.ExampleKeys, raw)
        with located("values"):
            values = self.names.values(keys.values)

        def rule(key: str, text: str) -> First | Minimum:
            with located(key):
                node = self.names.theory.statement(text)
                if not isinstance(node, First | Minimum) or (isinstance(node, Minimum) and node.greatest):
                    raise InputError("expected 'first(CONDITION, N)' or 'minimum(FORMULA, N)'", text, 0)
                self.names.require_values(node, values, node.var)
                return node

        rules = rule("as_printed", keys.as_printed), rule("corrected", keys.corrected or keys.as_printed)
        return d.Example(keys.id, values, keys.printed, *rules, keys.up_to, self.about(keys))

    def figure(self, raw: Raw, tables: Mapping[str, tuple[d.TableEntry, Raw]]) -> d.Figure:
        keys = validated(schema.FigureKeys, raw)
        x, values = self.names.symbol(keys.x), keys.values
        columns: tuple[int, ...] = ()
        places: dict[int, Fraction] = {}
        if keys.table:
            entry, written = tables[self.ids("table", [keys.table], ("table",))[0]]
            columns, places = self.drawn_columns(entry, keys), self.places(entry, x)
            values = [_with_values(written, self.names).get("values", {}), *values]
        elif not (keys.range and keys.curves):
            raise InputError("a figure needs a 'table', or 'curves' and a 'range'")
        span = re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*\.\.\s*(-?\d+(?:\.\d+)?)\s*", keys.range)
        if keys.range and not (span and float(span[1]) < float(span[2])):
            raise InputError("expected a rising range of numbers, such as '1..40'", where=("range",))
        curves = []
        for item in keys.curves:
            with located("curves"):
                curve = validated(schema.CurveKeys, {"formula": item} if isinstance(item, str) else item)
                formula = self.names.theory.formula(curve.formula)
                fixed = tuple(pair for pair in self.names.values([*values, *curve.values]) if pair[0] != x)
                self.names.require_values(formula, fixed, x)
                curves.append(d.Curve(formula, curve.label or str(formula), fixed))
        ends = [Fraction(span[1]), Fraction(span[2])] if span else places.values()
        drawn = keys.table, columns, places, tuple(curves), (min(ends), max(ends))
        return d.Figure(keys.id, x, keys.y, *drawn, self.about(keys))

    def places(self, entry: d.TableEntry, x: Sym) -> dict[int, Fraction]:
        """The finite value of `x` in each row of a table."""
        table = entry.table
        inputs = [
            index for index, column in enumerate(table.columns) if column.is_input and column.formula is x
        ]
        values = (
            constant(table.point(row, index)[x]) for index in inputs[:1] for row in range(len(table.rows))
        )
        places = {row: value for row, value in enumerate(values) if value is not None}
        if not places:
            raise InputError(f"the table '{entry.id}' has no input column '{x}' of numbers")
        return places

    def drawn_columns(self, entry: d.TableEntry, keys: schema.FigureKeys) -> tuple[int, ...]:
        columns = entry.table.columns
        results = {index: column.formula for index, column in enumerate(columns) if not column.is_input}
        with located("columns"):
            wanted = [self.names.theory.formula(text) for text in keys.columns]
            for formula in wanted:
                if formula not in results.values():
                    raise InputError(f"the table '{entry.id}' has no result column '{formula}'")
        return tuple(index for index, formula in results.items() if formula in wanted or not wanted)

    def finding(self, keys: schema.FindingKeys) -> d.Finding:
        statuses: tuple[Status, ...] = ("refuted", "vacuous", "conditional", "proved")
        evidence = tuple((id, s) for s in statuses for id in self.ids(s, getattr(keys, s)))
        return d.Finding(
            keys.class_, self.prose("text", keys.text), evidence, self.ids("see", keys.see, None)
        )
