"""`simulate`: the modelled process, run, beside the value of its derived cost."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from symrep.audit.tables.assumptions import broken_assumptions
from symrep.files.declarations import Declarations
from symrep.files.model_source import read_source
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.point import Point, read_point
from symrep.models.parts.spec import Model
from symrep.models.simulation.prediction import Prediction, evaluated, predict, require_finite_cycle
from symrep.models.simulation.process import process_at
from symrep.models.simulation.running import estimate
from symrep.numeric.balls.exclusive import exclusive

CYCLES, CONFIDENCE = 1_000_000, 0.999
_FEWEST_CYCLES = 100


@dataclass(frozen=True)
class Comparison:
    """A formula's value beside the estimate. `agrees` is None if the formula has no value."""

    formula: str
    value: float
    #: The value as it is to be shown. Its digits are all right if it is `certified`.
    text: str
    certified: bool
    agrees: bool | None
    #: Its distance from the estimate, in standard errors.
    deviation: float
    note: str = ""


@dataclass(frozen=True)
class Simulation:
    """The long-run cost per unit time that the process showed, and the formulas' values beside it."""

    file: str
    policy: str
    at: Mapping[str, str]
    cycles: int
    seed: int
    estimate: float
    standard_error: float
    confidence: float
    interval: tuple[float, float]
    derived: Comparison
    others: tuple[Comparison, ...] = ()
    #: Declared bounds and assumptions that the values break.
    broken: tuple[str, ...] = ()

    def rounded(self, value: float) -> str:
        """`value` to two digits of the standard error."""
        if self.standard_error < 1e-10 * abs(self.estimate) or not self.standard_error:
            return f"{value:.10g}"
        return f"{value:.{max(0, 1 - math.floor(math.log10(self.standard_error)))}f}"

    def as_json(self) -> dict[str, Any]:
        def entry(x: Comparison) -> dict[str, Any]:
            deviation = round(x.deviation, 2) if math.isfinite(x.deviation) else None
            found = {"formula": x.formula, "value": x.text, "certified": x.certified, "agrees": x.agrees}
            return found | {"standard_errors": deviation} | ({"note": x.note} if x.note else {})

        data = {key: value for key, value in vars(self).items() if key not in ("others", "broken")}
        data["derived"] = entry(self.derived)
        return data | {"compared": list(map(entry, self.others)), "broken_assumptions": list(self.broken)}

    def __str__(self) -> str:
        low, high = map(self.rounded, self.interval)
        at = ", ".join(f"{name} = {value}" for name, value in self.at.items())
        rows = [
            ("simulated", self.rounded(self.estimate), f"{self.confidence * 100:g}% interval {low} to {high}")
        ]
        for label, x in (("derived", self.derived), *((other.formula, other) for other in self.others)):
            finding = "agrees" if x.agrees else f"differs, by {abs(x.deviation):.1f} standard errors"
            remark = f"no value: {x.note}" if x.agrees is None else finding + f" ({x.note})" * bool(x.note)
            rows.append((label, x.text, remark))
        widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
        lines = [f"  {label:<{widths[0]}}  {value:<{widths[1]}}  {remark}" for label, value, remark in rows]
        heading = f"policy {self.policy} at {at}: {self.cycles:,} cycles, seed {self.seed}"
        return "\n".join([heading, *lines, *(f"  note: the values break {x}" for x in self.broken)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@exclusive
def simulate(
    model: File | Model | Mapping[str, Any],
    values: Mapping[Any, Any] | None = None,
    *,
    cycles: int = CYCLES,
    seed: int = 0,
    confidence: float = CONFIDENCE,
    compare: Any = None,
    policy: str | None = None,
    let: Declarations = (),
    define: Declarations = (),
) -> Simulation:
    """Run a model's process for so many `cycles`, and set the derived cost beside its estimate.

    `model` is a file, a bundled paper or a `Model`, declared as for `derive`. `values` add to the model's
    own, and include the policy's N and T. `compare` gives further formulas to set beside the estimate.
    Raises `InputError` if a distribution or a value is missing, or a cycle need not end.
    """
    if not isinstance(cycles, int) or cycles < _FEWEST_CYCLES:
        raise InputError(f"a confidence interval needs a whole number of cycles, at least {_FEWEST_CYCLES}")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number, at least 0, not {seed}")
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must lie between 0 and 1, such as 0.99, not {confidence:g}")
    source = read_source(model, let, define, (), policy=policy, values=values, compare=compare)
    with located(source.where):
        cycle = source.cycle(short=False)
        point = read_point(_with_policy(cycle), source.model.values)
        process = process_at(cycle.system, point, cycle.N, cycle.T)
        require_finite_cycle(cycle, point)
        with located("compare"):
            others = [_compared(point.theory.formula(text), point) for text in source.model.compare]
        run = estimate(process, cycles, seed)
        derived = predict(cycle, point, process, cycle("cost"))
    width = NormalDist().inv_cdf((1 + confidence) / 2) * run.error

    def beside(x: Prediction) -> Comparison:
        gap, slack = x.value - run.value, x.error + 1e-9 * abs(run.value)
        agrees = None if math.isnan(gap) else abs(gap) <= width + slack
        deviation = gap / run.error if run.error > slack / 100 else 0.0 if agrees else math.inf
        return Comparison(str(x.formula), x.value, x.text, x.certified, agrees, deviation, x.note)

    at = {
        str(symbol): str(point.values[symbol])
        for symbol in cycle.heads["cost"].args
        if isinstance(symbol, t.Sym)
    }
    interval = (run.value - width, run.value + width)
    facts = (cycles, seed, run.value, run.error, confidence, interval)
    unmet = broken_assumptions(point.theory, source.assumptions, [(0, point.values)])
    broken = tuple(str(x.assumption) for x in unmet)
    return Simulation(
        source.file, cycle.system.policy, at, *facts, beside(derived), tuple(map(beside, others)), broken
    )


def _with_policy(cycle: Cycle) -> Theory:
    """One set of values can serve every policy, so N and T may be given even where they are not used."""
    unused = {symbol.name: "integer" if symbol.integer else "real" for symbol in (cycle.N, cycle.T)}
    return cycle.theory.declare(
        {name: kind for name, kind in unused.items() if name not in cycle.theory.symbols}
    )


def _compared(formula: t.Expr, point: Point) -> Prediction:
    if missing := point.missing(formula):
        raise InputError(f"{formula} needs a value for {', '.join(missing)}")
    return evaluated(formula, point)
