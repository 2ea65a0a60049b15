"""The formula that a printed column does follow, if it is a small edit from the stated one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from time import process_time

import numpy as np

from symrep.files.tables import infinity
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.phrases import joined, listed
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.printed import Printed
from symrep.numeric.evaluation.certified import Evaluator, bits_for
from symrep.repair import pairs, wording
from symrep.repair.batches import Array, Catalogue
from symrep.repair.edits import COSTS, insertions, openings, slips
from symrep.repair.results import MOST_OFFERED, NEARLY_AS_GOOD, Display, Parts, TableRepair
from symrep.repair.rewriting import Action, Edit, Op, revised, written_out
from symrep.repair.sites import Document
from symrep.repair.solving import digits, roots, simplest
from symrep.repair.variants import Budget, Exhausted, Probe
from symrep.repair.vocabulary import Vocabulary, is_integer

Cell = tuple[Mapping[Sym, Expr], str]

#: Every edit is tried at this many differing cells, and what fits one of them at this many cells.
ANCHORS, SCREENED = 3, 24
_MOST_KEPT = 150
_MOST_NAMED = 6
_QUICK = 600  # nodes visited


def repair_table(
    theory: Theory, formula: Expr, cells: Sequence[Cell], seconds: float = 10
) -> tuple[TableRepair, ...]:
    """Edits of `formula` that give at least half of a column's printed numbers, and more than it does.

    Each cell is the values of the symbols, and the printed text. The edits that explain the most cells come
    first. One is offered only if it gains far more digits than a search of this size would by chance.
    """
    found: list[TableRepair] = []
    with suppress(Exhausted), np.errstate(all="ignore"):
        found += _Column(theory, formula, cells, Budget(process_time() + seconds)).repairs()
    return tuple(found)


class _Column:
    def __init__(self, theory: Theory, formula: Expr, cells: Sequence[Cell], budget: Budget) -> None:
        self.theory, self.formula, self.cells, self.budget = theory, formula, cells, budget
        self.printed = {i: Printed.read(text) for i, (_, text) in enumerate(cells) if not infinity(text)}
        self.document = Document(theory, formula)
        self.catalogue = Catalogue(self.document)
        symbols = [x for x in theory.scope.symbols.values() if cells and all(x in at for at, _ in cells)]
        self.words = Vocabulary(self.document, symbols)
        self.inputs = [x for x in symbols if len({at[x] for at, _ in cells}) > 1]

        screened = list(self.printed)[:: 1 + len(self.printed) // (SCREENED + 1)]
        probes = {i: Probe(theory, dict(cells[i][0].items()), budget) for i in screened}
        work = {i: probe.work(formula) for i, probe in probes.items()}
        order = sorted(probes, key=work.__getitem__)
        self.probes = [probes[i] for i in order]
        self.targets = np.array([float(self.printed[i].value) for i in order])
        units = np.array([float(self.printed[i].unit) for i in order])
        self.units = np.maximum(units, 1e-12 * np.abs(self.targets))
        self.errors = np.abs([probe.value(formula) for probe in self.probes] - self.targets) / self.units
        self.wrong = np.flatnonzero(self.errors >= 1)
        quick = [i for i in self.wrong.tolist() if work[order[i]] <= 5 * work[order[self.wrong[0]]]]
        self.anchors = quick[:: 2 if len(quick) >= 2 * ANCHORS else 1][:ANCHORS]
        #: A later cell, which fixes a number more closely.
        self.far = [i for i in self.wrong.tolist() if work[order[i]] <= _QUICK][-1:]

    def repairs(self) -> Iterator[TableRepair]:
        if not self.anchors:
            return
        singles = self.catalogue.add([*slips(self.words), *insertions(self.words, largest=6)])
        singles = self.catalogue.cheapest(singles, len(singles))
        solved = self.catalogue.add([*self.parameters(), *self.constants()])
        ranked = self.ranked(np.concatenate((singles, solved))) or self.ranked(self.pairs(singles))
        offered: list[tuple[int, float]] = []
        for cost, edits in ranked[: 2 * MOST_OFFERED]:
            if len(offered) == MOST_OFFERED or (offered and cost > offered[0][1] + NEARLY_AS_GOOD):
                return
            if (repair := self.certified(edits)) and all(len(repair.explained) >= x for x, _ in offered):
                offered.append((len(repair.explained), cost))
                yield repair

    def misfits(self, rows: Array, places: Sequence[int]) -> Array:
        """For each of some cells and each row of edits, the error in units of the last printed place."""
        batch, root = self.catalogue.batch(rows), [self.document.roots[""]]
        values = np.array([self.probes[i].values(self.document, root, batch)[0] for i in places])
        return (values - self.targets[places, None]) / self.units[places, None]  # type: ignore[no-any-return]

    def ranked(self, rows: Array) -> list[tuple[float, tuple[Edit, ...]]]:
        """The credible rows that explain the most cells, by cost, without those that repeat another."""
        hits = (np.abs(self.misfits(rows, self.anchors)) < 1).sum(axis=0)
        order = np.lexsort((self.catalogue.cost(rows), -hits))[: min(_MOST_KEPT, np.count_nonzero(hits))]
        rows, misfits = rows[order], np.zeros((0, len(order)))
        for start in range(0, len(self.probes), 4):
            if not len(rows):
                return []
            places = list(range(len(self.probes)))[start : start + 4]
            misfits = np.concatenate((misfits, self.misfits(rows, places)))
            misses = (~(np.abs(misfits) < 1)).sum(axis=0)
            hopeful = (misses <= misses.min() + 2) & (2 * misses <= len(self.probes))
            rows, misfits = rows[hopeful], misfits[:, hopeful]
        fits = np.abs(misfits) < 1
        gained = np.log10(np.minimum(self.errors[self.wrong], 1e12)) @ fits[self.wrong]
        best: dict[bytes, tuple[int, float, tuple[Edit, ...]]] = {}
        for row in np.argsort(self.catalogue.cost(rows), kind="stable").tolist():
            edits, count = self.catalogue.of(rows[row]), int(fits[:, row].sum())
            cost = sum(edit.cost for edit in edits)
            more = count > len(self.probes) - len(self.wrong) and 2 * count >= len(self.probes)
            if more and gained[row] >= _digits_by_chance(edits) and pairs.compatible(self.document, edits):
                best.setdefault((np.round(misfits[:, row], 2) + 0).tobytes(), (count, cost, edits))
        most = max((count for count, _, _ in best.values()), default=0)
        return [(cost, edits) for count, cost, edits in best.values() if count == most]

    def constants(self) -> Iterator[Edit]:
        """A number, solved for, as a factor or a term at each opening, and in place of each number."""
        holes = [
            Edit("constant", COSTS["constant"] + extra + self.document.toll(site), (Action(site, op),))
            for site in self.document.sites
            for _, op, extra in openings(site)
            if (
                isinstance(site.node, t.Num)
                if op is Op.BECOME
                else not (is_integer(site.node) and site.node.free)
            )
        ]
        batch = self.catalogue.batch(self.catalogue.add(holes), scaled=True)
        found: dict[tuple[int, Expr], None] = {}
        for anchor in dict.fromkeys((*self.anchors, *self.far)):

            def value(numbers: Array, probe: Probe = self.probes[anchor]) -> Array:
                batch.coefficients[:] = numbers
                return probe.values(self.document, [self.document.roots[""]], batch)[0]  # type: ignore[no-any-return]

            found |= dict.fromkeys(self.fitted(value, np.ones(len(holes)), anchor))
        for place, number in found:
            hole = holes[place]
            yield hole._replace(
                cost=hole.cost + 0.05 * digits(number), actions=(hole.actions[0]._replace(operand=number),)
            )

    def parameters(self) -> Iterator[Edit]:
        """Another value, solved for, of each real symbol that is the same in every row."""
        for symbol in self.words.symbols:
            sites = [x for x in self.document.sites if x.node is symbol and symbol not in x.bound]
            if not sites or symbol in self.inputs:
                continue
            found: dict[Expr, None] = {}
            for anchor in () if symbol.integer else {*self.anchors[:2], *self.wrong[-2:].tolist()}:

                def value(numbers: Array, probe: Probe = self.probes[anchor], moved: Sym = symbol) -> Array:
                    return np.array([probe.value(self.formula, probe.frame.moving(moved, numbers[0]))])

                start = np.array([self.probes[anchor].value(symbol) or 1.0])
                found |= {number: None for _, number in self.fitted(value, start, anchor)}
            if symbol.integer:
                found = {t.number(int(self.probes[0].value(symbol)) + step): None for step in (1, -1, 2, -2)}
            for number in found:
                actions = tuple(Action(site, Op.BECOME, number) for site in sites)
                yield Edit("parameter", COSTS["parameter"] + 0.02 * digits(number), actions)

    def fitted(
        self, value: Callable[[Array], Array], start: Array, anchor: int
    ) -> Iterator[tuple[int, Expr]]:
        """For each entry of `value`, the simplest number with which it gives the anchor's printed one."""
        found = roots(lambda numbers: value(numbers) - self.targets[anchor], start, steps=6)
        slopes = np.abs((value(found * (1 + 1e-6)) - value(found)) / (found * 1e-6))
        for place in np.flatnonzero(slopes > 0).tolist():
            if number := simplest(found[place], self.units[anchor] / slopes[place]):
                yield place, number

    def pairs(self, singles: Array) -> Array:
        """Pairs of edits that fit the first anchor."""
        anchor = self.anchors[1:2] or self.anchors
        (errors,) = self.misfits(singles, anchor)
        useful = np.isfinite(errors)
        sides = np.array([errors[useful] * self.units[anchor], 0 * errors[useful]])
        most = pairs.affordable(self.probes[anchor[0]], self.document, [self.document.roots[""]])
        found = [np.zeros((0, 2), dtype=int)]
        for chunk in pairs.likeliest(self.catalogue, singles[useful], sides, most):
            found.append(chunk[np.abs(self.misfits(chunk, anchor)[0]) < 1])
        return np.concatenate(found)

    def certified(self, edits: tuple[Edit, ...]) -> TableRepair | None:
        """The repair, with each cell compared again in certified arithmetic."""
        revision = revised(self.document, edits)
        try:
            formula = self.theory.formula(str(written_out(self.document, revision, revision.root)))
            fits = [self.agrees(formula, place) for place in range(len(self.cells))]
        except InputError:
            return None
        explained, unexplained = (tuple(i for i, x in enumerate(fits) if x is kind) for kind in (True, False))
        if len(explained) < len(unexplained):
            return None
        changes = tuple(wording.change(self.document, edit) for edit in edits)
        displays = revision.displays
        if edits[0].kind == "parameter":
            site, _, number = edits[0].actions[0]
            displays = (Display(t.Compare("=", site.node, number), ((1,),)),)  # type: ignore[arg-type]
        parts = wording.sentence(changes, self.outcome(unexplained))
        return TableRepair(changes, parts, displays, formula, explained, unexplained)

    def agrees(self, formula: Expr, place: int) -> bool:
        self.budget.check()
        at, text = self.cells[place]
        evaluator = Evaluator(formula, self.theory, at)
        if (printed := self.printed.get(place)) is None:
            return evaluator.value().text == text
        status = evaluator.settle({}, lambda value, _: printed.status(value), bits_for(len(text)))
        return status in ("match", "last-digit")

    def outcome(self, unexplained: tuple[int, ...]) -> Parts:
        count = len(self.cells)
        if not unexplained:
            few = {1: "the printed value", 2: "both printed values"}
            return ("; the formula then gives " + few.get(count, f"all {count} printed values"),)
        head = f"; the formula then gives {count - len(unexplained)} of the {count} printed values"
        if len(unexplained) > _MOST_NAMED or not self.inputs:
            return (head,)
        rows = [[t.Compare("=", x, self.cells[i][0][x]) for x in self.inputs] for i in unexplained]
        named = [("at ", *listed(row, last=None)) for row in rows]
        return (f"{head}, all but {'that' if len(named) == 1 else 'those'} ", *joined(named, last=" and "))


def _digits_by_chance(edits: tuple[Edit, ...]) -> float:
    """How many digits must be gained: more for a costlier edit, and for each fitted digit."""
    fitted = sum(digits(x.actions[0].operand) for x in edits if x.kind in ("constant", "parameter"))
    return 1.5 + 2.5 * sum(edit.cost for edit in edits) + fitted
