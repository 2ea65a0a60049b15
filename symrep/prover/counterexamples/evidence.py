"""What goes with a verdict: the counterexample's values, or why there is no verdict."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

from flint import arb, ctx, fmpq

from symrep.formula import tree as t
from symrep.formula.display import Display, stated
from symrep.formula.linear import is_integer
from symrep.formula.tree import INFINITE, Expr, Sym
from symrep.kernel.evaluate import (
    PRECISIONS,
    Evaluation,
    Imprecise,
    Undefined,
    Unknown,
    interpreted,
    precisely,
)
from symrep.kernel.logic import FALSE
from symrep.kernel.meaning import plain
from symrep.numeric.balls.arithmetic import fraction
from symrep.prover.counterexamples.closed_forms import worked_out
from symrep.prover.counterexamples.hunt import Hunt
from symrep.prover.sampling import Point, quick_truth
from symrep.prover.search import OutOfTime, Search

SECONDS = 2.0  # more time, once there is a verdict, for what goes with it
_DIGITS, _MOST_DIGITS, _LONGEST_EXACT, _MOST_VALUES, _LONGEST_GOAL = 10, 90, 24, 40, 300


def counterexample(
    hunt: Hunt, point: Point, search: Search
) -> tuple[tuple[tuple[Expr, Expr], ...], tuple[tuple[Expr, str], ...]]:
    """The values to show, and the values of the compared formulas."""
    meaning, theory = hunt.meaning, hunt.theory
    at = Evaluation(theory, point)
    for claim in (hunt.statement, *(x for x in meaning.assumptions if isinstance(x, t.Compare))):
        with suppress(Undefined, Unknown), ctx.workprec(PRECISIONS[1]):
            at.holds(claim)
    display = Display(theory, meaning.statement, *hunt.witnesses)
    for first, second in pairwise(hunt.witnesses):
        if not second.integer and second.name.startswith("_"):
            display.names[second] = Sym(f"{first.name}'")
    values: list[tuple[Expr, Expr]] = [
        (display(x), value) for x, value in point.items() if isinstance(x, Sym)
    ]
    for head in (x for x in point if isinstance(x, t.Apply)):
        places = sorted(args for name, args in at.applied if name == head.name)
        if not 0 < len(places) <= _MOST_VALUES or not all(map(is_integer, head.args)):
            values.append((head, point[head]))
            continue
        if len(head.args) == 1 and places[-1][0] - places[0][0] < _MOST_VALUES:
            places = [(fmpq(n),) for n in range(int(places[0][0]), int(places[-1][0]) + 1)]
        for place in places:
            applied = head.rebuild(t.number(fraction(x)) for x in place)
            value = at.value(applied)
            shown = t.number(fraction(value)) if isinstance(value, fmpq) else interpreted(applied, point)
            values.append((applied, shown))
    compared, declared = _sides(hunt), set(theory.scope.symbols.values())
    sides = [display(side, fold=False) if side.free - declared else side for side in compared]
    closed = [plain(side, theory) for side in compared]
    with suppress(OutOfTime):
        closed = [worked_out(side, theory, point, search) for side in closed]
    return tuple(values), tuple(
        (x, y) for x, y in zip(sides, _numbers(closed, hunt, point), strict=True) if y
    )


def _sides(hunt: Hunt) -> list[Expr]:
    """The formulas that the statement compares, as the user wrote them."""
    later = iter(x for x in hunt.witnesses if x.name.startswith("_"))

    def visit(claim: t.Node) -> Iterator[Expr]:
        match claim:
            case t.Monotone(kind="convex" | "concave"):
                pass
            case t.Monotone(_, var):
                first = var if var in hunt.witnesses else next(later, var)
                by_steps = var.integer and all(x.op != "!=" for x in hunt.meaning.ranges.get(var, ()))
                yield from (
                    t.instance(claim, x) for x in (first, first + 1 if by_steps else next(later, var))
                )
            case t.Minimum(body, var):
                yield from (body, t.instance(claim, next(later, var)))
            case t.Defined(arg):
                yield arg
            case Expr():
                yield claim
            case _:
                yield from (side for child in claim.children for side in visit(child))

    found = dict.fromkeys(visit(hunt.meaning.problem.statement))
    return [side for side in found if not isinstance(side, t.Num) and t.OO not in (side, *side.children[:1])]


def _numbers(formulas: list[Expr], hunt: Hunt, point: Point) -> list[str]:
    """Each value as text, with enough digits to tell unequal ones apart; empty if it cannot be had."""
    texts: list[str] = []
    for digits in (_DIGITS, 20, 40, _MOST_DIGITS):
        texts = []
        for formula in formulas:
            try:
                ask = partial(_number, formula=formula, digits=digits)
                texts.append(str(formula) if formula in INFINITE else precisely(ask, hunt.theory, point))
            except (Undefined, Unknown):
                texts.append("")
        rounded = [text.lstrip("~").rstrip("0").rstrip(".") for text in texts if text]
        if len(set(rounded)) == len(rounded) or not any(text.startswith("~") for text in texts):
            break
    return texts


def _number(at: Evaluation, formula: Expr, digits: int) -> str:
    value = at.value(formula)
    if isinstance(value, fmpq) and len(str(value)) <= _LONGEST_EXACT:
        return str(value)
    ball = arb(value)
    if ball.rel_accuracy_bits() < 3.33 * digits + 20:
        if ctx.prec >= PRECISIONS[-1] and ball.contains(0) and abs(ball) < arb(2) ** (-ctx.prec // 2):
            return "~0"
        raise Imprecise
    return "~" + str(ball.str(digits, radius=False))


def why_undecided(reason: str, hunt: Hunt, search: Search) -> str:
    theory = hunt.theory
    points = list(hunt.space.points(40))
    parts = [reason]
    if not points:
        parts.append("no point that meets the assumptions was found")
    elif all(
        quick_truth([t.Or((hunt.statement, t.Not(hunt.statement)))], theory, x) is False for x in points
    ):
        parts.append("the statement is undefined at every point that was tried")
    methods = ("the normal form", "the signs of factors", *search.tried, "a search for a counterexample")
    parts.append(f"tried: {', '.join(methods)}")
    left = [x.conclusion for x in (*search.left, search.unfinished) if x and x.conclusion is not FALSE]
    goal = next(
        (x for x in left if isinstance(x, t.Compare) and (x.free or x.applied)), (*left, hunt.statement)[0]
    )
    shown = stated(goal, theory, hunt.statement)
    text = str(shown) if shown.size < 10 * _LONGEST_GOAL else "a very long formula"
    parts.append(f"left to show: {text if len(text) <= _LONGEST_GOAL else text[:_LONGEST_GOAL] + '...'}")
    return "; ".join(parts)
