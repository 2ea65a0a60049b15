"""The `[model]` section of a derivation file, and the same parts for use in Python.

A formula is text, a number or a SymPy expression. `reading.read_system` gives the parts their meaning.
"""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict

Family = Literal["exponential", "gamma", "weibull", "lognormal", "uniform", "constant"]
Policy = Literal["N", "extended N", "T", "(T, N)", "age", "Z"]
Process = Literal[
    "renewal", "geometric", "alpha-series", "arithmetic", "sequence", "delta-shock", "extreme-shock",
    "minimal-repair", "cumulative-damage",
]  # fmt: skip
_POLICIES = {"n": "N", "extendedn": "extended N", "t": "T", "tn": "(T, N)", "nt": "(T, N)", "z": "Z"}


def _formula(value: Any) -> Any:
    if isinstance(value, str) or hasattr(value, "free_symbols"):
        return value
    if isinstance(value, int | float | Fraction | Decimal) and not isinstance(value, bool):
        return str(value)
    raise ValueError("expected a formula in quotes")


def _formulas(value: Any) -> Any:
    return [*map(_formula, value)] if isinstance(value, list | tuple) else _formula(value)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _mean_alone(value: Any) -> Any:
    return value if isinstance(value, dict | Law) else {"mean": value}


def _policy(value: Any) -> Any:
    return _POLICIES.get("".join(filter(str.isalnum, str(value))).lower(), value)


Formula = Annotated[Any, BeforeValidator(_formula)]
Formulas = Annotated[Any, BeforeValidator(_formulas)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Law(Part):
    """A positive random quantity. `shape` is gamma's or Weibull's, or the sigma of a lognormal's log.

    In place of the `mean` it may have a gamma's or a Weibull's `scale`, or a `hazard` or `cdf` in the age t.
    """

    mean: Formula | None = None
    distribution: Family | None = None
    shape: Formula | None = None
    scale: Formula | None = None
    hazard: Formula | None = None
    cdf: Formula | None = None


_Law = Annotated[Law | None, BeforeValidator(_mean_alone)]


class Times(Part):
    """Successive working times or repair times. The n-th has the mean:

    - renewal: `mean`; geometric: `mean/ratio^(n-1)`; alpha-series: `mean/n^exponent`;
    - arithmetic: `mean + (n-1)*step`; sequence: `mean`, a formula in n;
    - delta-shock: the time to the first shock whose `gap` is at most its `threshold`;
    - extreme-shock: the time to the first shock whose `damage` exceeds its `threshold`.

    Under minimal-repair the law is that of the first time, and a repair leaves the age as it is. Under
    cumulative-damage each shock adds its `damage`, and the system fails when the total exceeds `threshold`.
    """

    process: Process = "renewal"
    mean: Formula | None = None
    ratio: Formula | None = None
    exponent: Formula | None = None
    step: Formula | None = None
    distribution: Family | None = None
    shape: Formula | None = None
    gap: _Law = None
    damage: _Law = None
    threshold: _Law = None
    scale: Formula | None = None
    hazard: Formula | None = None
    cdf: Formula | None = None


class Negligible(Part):
    """With this `probability` a repair takes the fixed `time` in place of its own."""

    probability: Formula
    time: Formula = "0"


class WorkingStates(Part):
    """Each repair ends in a state, whose `ratio` divides all later working times. State 1 comes first.

    Give lists, or a `count` and formulas in i.
    """

    count: Formula | None = None
    probability: Formulas
    ratio: Formulas | None = None
    reward: Formulas | None = None


class FailureStates(Part):
    """Each repairable failure has a state, whose ratios divide all later repair and working times.

    Give lists, or a `count` and formulas in i.
    """

    count: Formula | None = None
    probability: Formulas
    repair_ratio: Formulas | None = None
    working_ratio: Formulas | None = None
    repair_cost: Formulas | None = None


class Model(Part):
    """A repairable system, its costs and its replacement policy."""

    policy: Annotated[Policy, BeforeValidator(_policy)] = "N"
    working: Times
    repair: Times | None = None
    replacement: _Law = None
    negligible: Negligible | None = None
    working_states: WorkingStates | None = None
    failure_states: FailureStates | None = None
    #: The probability that a failure cannot be repaired. Like `failure_cost`, it may depend on n.
    catastrophic: Formula | None = None
    #: The fixed cost of each failure, on top of any replacement that it causes.
    failure_cost: Formula | None = None
    #: The rate at which later costs are discounted. The cost is then a total, and not a rate.
    discount: Formula | None = None
    reward: Formula | None = None
    repair_cost: Formula | None = None
    replacement_cost: Formula | None = None
    #: The cost of a unit of replacement time.
    replacement_rate: Formula | None = None
    #: Letters for the derived quantities, by their roles.
    names: dict[str, str] = {}
    #: For simulation: the values of symbols and of unknown functions.
    values: dict[Any, Formulas] = {}
    #: For simulation: other formulas for the cost, to set beside the estimate.
    compare: Annotated[list[Formula], BeforeValidator(_listed)] = []
