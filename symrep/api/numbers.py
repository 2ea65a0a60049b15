"""`evaluate`, `optimize` and `lambdify`: from text or SymPy to certified numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from typing import Any, NamedTuple

from pydantic import BaseModel

from symrep.api.requests import Request, equation_request, request
from symrep.audit.optimum import find_optimum
from symrep.audit.tables.assumptions import Broken
from symrep.files.declarations import Declarations, Laws
from symrep.files.paths import File
from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr
from symrep.numeric.balls.exclusive import exclusive
from symrep.numeric.balls.value import Value
from symrep.numeric.evaluation import grids
from symrep.numeric.evaluation.callables import to_mpmath, to_numpy
from symrep.numeric.evaluation.certified import Evaluator, bits_for
from symrep.numeric.evaluation.settings import written
from symrep.numeric.optima.search import Optimum

#: The most rows in one evaluation, and the most digits in all its rows together.
MOST_ROWS, MOST_DIGITS = 2_000_000, 200_000_000
#: A mapping from symbols or their names, or texts such as "a=0.95". A text without "=" names a file's set.
Settings = Mapping[Any, Any] | Iterable[str]


class Row(NamedTuple):
    at: dict[str, str]
    value: Value


@dataclass(frozen=True)
class Evaluation:
    """`values` has one entry for each combination of the `axes`, with the last changing fastest."""

    formula: Expr
    theory: Theory
    axes: grids.Axes
    values: Sequence[Value]
    broken: tuple[Broken, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Row]:
        names = [symbol.name for symbol in self.axes]
        places = product(*(map(label, points) for points in self.axes.values()))
        return (Row(dict(zip(names, at, strict=True)), x) for at, x in zip(places, self.values, strict=True))

    def __repr__(self) -> str:
        return f"<Evaluation of {self.formula} at {len(self):,} point{'s' * (len(self) != 1)}>"

    @property
    def value(self) -> Value:
        """The value, where there is one point."""
        if len(self) != 1:
            raise ValueError(f"there are {len(self):,} values: iterate over them")
        return self.values[0]


@dataclass(frozen=True)
class Best:
    """An optimum. `at` and each of `ties` give a `Value` for each symbol's name."""

    formula: Expr
    theory: Theory
    #: The values of the other symbols that tell this optimum from the others of one call.
    given: dict[str, str]
    optimum: Optimum
    #: The formula with every value put in, but those of the symbols optimised over.
    closed: Expr
    broken: tuple[Broken, ...] = ()
    #: Points of the formula, where it cannot be evaluated as it stands.
    _curve: tuple[tuple[float, float], ...] = ()

    @property
    def at(self) -> dict[str, Value]:
        return {symbol.name: value for symbol, value in self.optimum.at}

    @property
    def ties(self) -> list[dict[str, Value]]:
        return [{symbol.name: value for symbol, value in tie} for tie in self.optimum.ties]

    @property
    def value(self) -> Value:
        return self.optimum.value

    @property
    def scope(self) -> str:
        return self.optimum.scope

    @property
    def is_global(self) -> bool:
        return self.optimum.proved

    def __repr__(self) -> str:
        place = ", ".join(f"{name} = {value}" for name, value in self.at.items())
        return f"<{self.formula} = {self.value} at {place}; {self.scope}>"


def label(point: grids.Coordinate) -> str:
    return str(point) if isinstance(point, Expr) else written(point)


@exclusive
def evaluate(
    formula: Any,
    values: Settings = (),
    *,
    file: File | None = None,
    let: Declarations = (),
    define: Declarations = (),
    random: Laws = (),
    digits: int = 15,
    progress: grids.Progress | None = None,
) -> Evaluation:
    """A formula, as text or SymPy, to `digits` significant digits that are all certain.

    A value is a number, a formula, "oo", a list, a `range`, or a text such as "1..40" or "0..1:0.1". A float
    is read as the decimal that it prints. Names are declared by `file`, `let`, `define` and `random`.
    A sequence, such as an `IndexedBase`, takes a list of its terms from 1, a dict by index, or a formula.
    """
    bits_for(digits)
    asked = request(formula, values, (), file, let, define, random)
    if (rows := grids.size(asked.axes)) > MOST_ROWS or rows * digits > MOST_DIGITS:
        raise InputError(f"the limit is {MOST_ROWS:,} rows, and {MOST_DIGITS:,} digits in all")
    with asked.hinting():
        found = grids.on_grid(
            Evaluator(asked.formula, asked.theory, asked.fixed), asked.axes, digits, progress
        )
    if asked.sequences.terms:
        points = zip(product(*asked.axes.values()), found, strict=True)
        for point in islice((at for at, x in points if x.kind not in ("certified", "estimate")), 100):
            asked.require_terms(dict(zip(asked.axes, point, strict=True)))
    named = {symbol: [value] for symbol, value in asked.fixed.items() if symbol in asked.formula.free}
    return Evaluation(asked.formula, asked.theory, asked.axes or named, found, asked.broken())


@exclusive
def optimize(
    formula: Any = None,
    over: Any = (),
    values: Settings = (),
    *,
    file: File | None = None,
    let: Declarations = (),
    define: Declarations = (),
    random: Laws = (),
    digits: int = 15,
    maximize: bool = False,
    timeout: float = 30.0,
    progress: grids.Progress | None = None,
    availability: Any = None,
    policy: str | None = None,
) -> Best:
    """The minimum over a symbol, or over a list of them. Each is "N", "T=0..400", N or (T, 0, 400).

    Whatever a `file` assumes of those symbols is a constraint. After `timeout` seconds of processor time, the
    result is the best that was found, and its `scope` says how far the search went.

    With a `Model` for the formula, or with none and a `file` that has one, it is the model's cost under its
    policy or another `policy`, among those with at least this `availability`.
    """
    asked = optimum_request(formula, values, over, file, let, define, random, availability, policy)
    if asked.axes:
        raise InputError(f"'{next(iter(asked.axes))}' has several values, and one optimum needs one")
    return next(optima(asked, digits, maximize, timeout, progress))


def optimum_request(
    formula: Any,
    values: Settings,
    over: Any,
    file: File | None,
    let: Declarations,
    define: Declarations,
    random: Laws,
    availability: Any,
    policy: str | None,
) -> Request:
    if formula is None or isinstance(formula, Mapping | BaseModel):
        from symrep.api.policies import policy_request

        if (formula is None) == (file is None):
            raise InputError("give a formula, a Model, or a file that has a [model]")
        model: Any = file or formula
        return policy_request(model, values, over, let, define, availability, policy)
    if availability is not None or policy is not None:
        raise InputError(
            "'availability' and 'policy' are for a model's own cost, so give no formula with them"
        )
    return request(formula, values, over, file, let, define, random)


@exclusive
def solve(
    equation: Any,
    unknown: Any,
    values: Settings = (),
    *,
    file: File | None = None,
    let: Declarations = (),
    define: Declarations = (),
    random: Laws = (),
    digits: int = 15,
    timeout: float = 30.0,
) -> Best:
    """The least root of an equation, as the `value`. The unknown is "T", "T=0..400", T or (T, 0, 400).

    `is_global` says that no smaller root is allowed. With no root, the value has no digits and says why.
    """
    asked = equation_request(equation, unknown, values, file, let, define, random)
    if asked.axes:
        raise InputError(f"'{next(iter(asked.axes))}' has several values, and one root needs one")
    return next(optima(asked, digits, False, timeout, None))


def optima(
    asked: Request, digits: int, maximize: bool, timeout: float, progress: grids.Progress | None
) -> Iterator[Best]:
    """An optimum for each combination of the values that have several."""
    if not timeout > 0:
        raise InputError("the timeout must be a positive number of seconds")
    total = grids.size(asked.axes)
    if total > 10_000:
        raise InputError("the limit is 10,000 optima at a time")
    for done, point in enumerate(product(*asked.axes.values()), 1):
        given = dict(zip(asked.axes, point, strict=True))
        values = {**asked.fixed, **{symbol: t.expression(value) for symbol, value in given.items()}}
        asked.require_terms_over(given)
        known = asked.formula, asked.theory, asked.assumptions, values, asked.over
        with asked.hinting():
            found, curve = (asked.shortcut and asked.shortcut(asked, values, digits, maximize, timeout)) or (
                find_optimum(*known, digits, maximize, timeout, progress if total == 1 else None),
                (),
            )
        closed = asked.formula if curve else Evaluator(asked.formula, asked.theory, values).formula
        names = {symbol.name: label(value) for symbol, value in given.items()}
        broken = replace(asked, fixed=values, axes={}).broken()
        yield Best(asked.formula, asked.theory, names, found, closed, broken, curve)
        if progress and total > 1:
            progress(done, total)


@exclusive
def lambdify(
    variables: Any,
    formula: Any,
    modules: str = "numpy",
    *,
    values: Settings = (),
    file: File | None = None,
    let: Declarations = (),
    define: Declarations = (),
    random: Laws = (),
    digits: int = 15,
) -> Callable[..., Any]:
    """A function of one symbol or several, for "numpy" arrays or for "mpmath" numbers with `digits` digits.

    It keeps its partial sums, so calls for N = 1, 2, 3, ... cost one term each, and it loses no digits to
    cancellation. Where there is no value, NumPy gets nan and mpmath an `ArithmeticError`.
    """
    if modules not in ("numpy", "mpmath"):
        raise InputError(f"modules is 'numpy' or 'mpmath', not {modules!r}")
    names = variables.replace(",", " ").split() if isinstance(variables, str) else variables
    asked = request(
        formula, values, list(names) if isinstance(names, Iterable) else names, file, let, define, random
    )
    if asked.axes or any(span.lo or span.hi for span in asked.over):
        raise InputError("a function takes single values, and no ranges")
    known = asked.formula, asked.theory, [span.symbol for span in asked.over], asked.fixed
    with asked.hinting():
        function = to_numpy(*known) if modules == "numpy" else to_mpmath(*known, digits)
    return exclusive(_requiring_terms(function, asked) if asked.sequences.terms else function)


def _requiring_terms(function: Callable[..., Any], asked: Request) -> Callable[..., Any]:
    """`function`, with an error that names the term where a sequence's lack of one leaves no value."""
    import numpy as np

    def require(point: Iterable[Any]) -> None:
        pairs = ((span.symbol, float(x)) for span, x in zip(asked.over, point, strict=True))
        asked.require_terms({symbol: Fraction(str(x)) for symbol, x in pairs if np.isfinite(x)})

    def checked(*args: Any) -> Any:
        try:
            result = function(*args)
        except ArithmeticError:
            require(args)
            raise
        if np.any(result != result):
            values, *columns = (x.ravel() for x in np.broadcast_arrays(result, *args))
            for place in np.flatnonzero(np.isnan(values))[:100]:
                require(column[place] for column in columns)
        return result

    return checked
