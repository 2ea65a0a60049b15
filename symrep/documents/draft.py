"""A derivation file started from a paper in LaTeX or Markdown."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from symrep.documents.declarations import Declarations
from symrep.documents.judging.evidence import Finding
from symrep.documents.judging.links import Link
from symrep.documents.judging.worlds import Rewriting
from symrep.documents.reading.facts import definition
from symrep.documents.reading.quantities import is_atom
from symrep.documents.survey import Survey, survey
from symrep.documents.writing import Claim, Entry, Remark, document
from symrep.files.paths import File, write_atomically
from symrep.files.schema import TableSpec
from symrep.files.tables import load_table
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory
from symrep.numeric.balls.exclusive import exclusive

__all__ = ["Draft", "draft"]
_REASONS = {"condition": "it is a condition, or an equation to be solved"}
_UNWRITTEN = "it cannot be written as a claim"


@dataclass(frozen=True)
class Draft:
    """The `text` of a derivation file, and how many of each thing it holds."""

    text: str = field(repr=False)
    definitions: int
    claims: int
    tables: int
    comments: int  # formulas and tables that are not checked, each with its reason


@exclusive
def draft(paper: File, output: File | None = None, *, force: bool = False) -> Draft:
    """Start a derivation file from a paper in LaTeX or Markdown, and write it to `output` if one is given.

    The declarations are guesses. Raises `InputError` if the paper cannot be read or has no displayed
    formula, and if `output` exists, unless `force` is set.
    """
    if output is not None and os.path.lexists(output):
        if os.path.exists(output) and os.path.exists(paper) and os.path.samefile(paper, output):
            raise InputError(
                "this is the paper itself; name another file for the draft", where=(str(output),)
            )
        if not force and (os.path.isfile(output) or os.path.islink(output)):
            raise InputError("the file exists; use --force to replace it", where=(str(output),))
    found = survey(Path(paper))
    with located(str(paper)):
        result = _drafted(found)
    if output is not None:
        write_atomically(output, result.text)
    return result


def _drafted(found: Survey) -> Draft:
    if not any(x.displayed for x in found.paper.formulas):
        raise InputError(r"no displayed formula was found: none between $$ signs, in \[ \] or in an equation")
    declared = Declarations()
    _define(found, declared)
    entries = [*_entries(found, declared), *_tables(found, declared)]
    theory = declared.theory()
    entries = _with_distinct_ids([_confirmed(entry, theory) for entry in entries])
    claims, tables = (sum(isinstance(x, kind) for x in entries) for kind in (Claim, TableSpec))
    text = document(found, declared, entries)
    return Draft(text, len(declared.definitions), claims, tables, len(entries) - claims - tables)


def _define(found: Survey, declared: Declarations) -> None:
    """Each display that gives a name a formula, with the nearest definitions of the names in that."""
    for pairs in found.judged.values():
        name, first = pairs[0][0].left.tree, pairs[0][1]
        last = next(
            (
                x
                for x, _ in reversed(pairs)
                if x.right.tree and x.relation in ("=", ":=") and x.place >= len(pairs) - 1
            ),
            None,
        )
        if (
            name
            and is_atom(name)
            and first.status == "defines"
            and last
            and last.right.tree
            and not is_atom(last.right.tree)
        ):
            own = replace(
                definition(name, last.right.tree), place=found.paper.source.place(last.right.math.start)
            )
            nearest = (x for facts in last.facts.values() for x in facts if x.is_nearest and x.place)
            others = {x.key: x for x in reversed(list(nearest)) if not x.is_special and x.key is not own.key}
            _attempt(declared, own.head, Rewriting([own, *others.values()]))


def _attempt(declared: Declarations, node: t.Expr, rewriting: Rewriting) -> t.Expr | None:
    """The formula in the draft's names, unless it or a definition that it needs cannot be written there."""
    trial = Declarations()
    try:
        own = trial.named(node, rewriting)
        theory = trial.theory()
        theory.expand(theory.formula(str(own)))
    except InputError:
        return None
    return declared.named(node, rewriting)


def _entries(found: Survey, declared: Declarations) -> Iterator[Entry]:
    shown = (x for x in found.paper.formulas if x.displayed)
    for math, display in zip(shown, found.displays(), strict=True):
        file = "" if display.file == str(found.paper.source.path) else f" of {Path(display.file).name}"
        pairs = found.judged.get(math.start, ())
        if not pairs:
            yield Remark(f"line {display.line}{file}", display.reason, display.latex)
        for (link, finding), step in zip(pairs, display.links, strict=True):
            label = next(
                (
                    x.right.side.label
                    for x, _ in pairs
                    if x.right.offset >= link.right.offset and x.right.side.label
                ),
                "",
            )
            where = f"({label}), " * bool(label) + f"line {step.line}{file}"
            latex = f"{step.left} {step.relation} {step.right}"
            claim = _claim(link, finding, declared) if finding.status in ("holds", "error") else None
            if claim:
                yield replace(
                    claim, id=f"eq-{label}" if label else f"line-{step.line}", where=where, latex=latex
                )
            elif finding.status != "defines":
                yield Remark(where, step.reason or _REASONS.get(step.status, _UNWRITTEN), latex)


def _claim(link: Link, finding: Finding, declared: Declarations) -> Claim | None:
    world, problem = finding.world, finding.problem
    if not world or not problem or not isinstance(stated := problem.statement, t.Compare):
        return None
    left, right = (_attempt(declared, x, world.rewriting) for x in world.written)
    if not left or not right:
        return None
    is_rounded = link.relation != stated.op
    statement = (
        t.Compare(stated.op, t.Call("Abs", (t.Add((left, -right)),)), stated.rhs)
        if is_rounded
        else t.Compare(stated.op, left, right)
    )
    own = {x.name: x for side in world.sides for x in side.free}
    domains = {declared.symbol(name): x for name, x in problem.theory.symbols.items() if name in own}
    declared.signed |= {x.name for x, domain in domains.items() if not domain.bounds}
    assumed = (x for x in problem.assumptions if all(y.name in own for y in x.free))
    plain = (t.substitute(x, {y: t.Sym(y.name) for y in x.free}) for x in assumed)
    assume = tuple(declared.named(x, Rewriting(())) for x in plain)
    return Claim(
        "",
        "",
        "",
        statement,
        assume,
        domains,
        "conditional" if finding.verdict.status == "conditional" else "",
    )


def _tables(found: Survey, declared: Declarations) -> Iterator[Entry]:
    for own in found.tables:
        reason = own.reason
        try:
            if not reason:
                load_table(own.spec(trial := Declarations()), trial.theory(), (), Path())
                yield own.spec(declared)
        except InputError as error:
            reason = error.message
        if reason:
            rows = (" | ".join(row) for row in (map(" ".join, own.printed.headings), *own.printed.rows))
            yield Remark(
                f"the table on line {found.paper.source.place(own.printed.start).line}",
                reason,
                rows=tuple(rows),
            )


def _confirmed(entry: Entry, theory: Theory) -> Entry:
    """The entry if `check` will read it as the review did, and else a comment with the reason."""
    try:
        if isinstance(entry, Claim):
            for symbol, domain in entry.domains.items():
                own = theory.symbols.get(symbol.name, domain)
                if domain.integer and not own.integer:
                    raise InputError(f"{symbol} is an integer here, and not elsewhere")
                entry = replace(
                    entry, assume=(*entry.assume, *(() if own.bounds else domain.conditions(symbol)))
                )
            for claim in (entry.statement, *entry.assume):
                theory.expand(theory.statement(str(claim)))
        elif isinstance(entry, TableSpec):
            load_table(entry, theory, (), Path())
    except InputError as error:
        if isinstance(entry, Claim):
            return Remark(entry.where, error.message, entry.latex)
        return Remark("a table", ": ".join((*error.where, error.message)))
    return entry


def _with_distinct_ids(found: list[Entry]) -> list[Entry]:
    taken: set[str] = set()
    for index, entry in enumerate(found):
        if not isinstance(entry, Remark):
            ids = (entry.id if number == 1 else f"{entry.id}-{number}" for number in count(1))
            taken.add(id := next(x for x in ids if x not in taken))
            found[index] = (
                replace(entry, id=id) if isinstance(entry, Claim) else entry.model_copy(update={"id": id})
            )
    return found
