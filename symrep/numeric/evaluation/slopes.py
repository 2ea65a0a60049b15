"""The value of a derivative at a point: by the rules, and where they fail by its definition."""

from __future__ import annotations

from flint import arb

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.tree import Expr
from symrep.numeric.asymptotics.series import agreed, approaching, tending
from symrep.numeric.balls.arithmetic import Number, ball
from symrep.numeric.balls.bindings import Frame
from symrep.numeric.balls.errors import Imprecise, NoValue, OutOfReach, Undefined
from symrep.numeric.contents import calls, in_an_integrand
from symrep.numeric.derivative import derivative

_NONE = "the derivative does not exist"
_UNKNOWN = "the rules of differentiation fail here, and the difference quotient could not be bounded"


def at_a_point(node: t.Diff, frame: Frame) -> Number:
    x, point = node.var, frame.get(node.at)
    there = frame.bind(x, point)
    there.get(node.body)  # where a function is undefined, so is its derivative
    formula = derivative(node.body, x)
    try:
        value = there.get(formula)
    except Undefined:  # which may be the formula's fault, as for x*Abs(x) at 0
        return _by_definition(node, formula, frame)
    if in_an_integrand(x, node.body):
        radius = ball(point).abs_upper() * 2.0**-36
        if not frame.attempt(formula, x, point + arb(0, radius if radius > 0 else 2.0**-100)).is_finite():
            raise OutOfReach("this integral could not be shown to have a derivative under the sign")
    return value


def _by_definition(node: t.Diff, formula: Expr, frame: Frame) -> Number:
    """The limit of the difference quotient, from each side on which the function is defined."""
    u, found, open_question = t.fresh(False, node, node.body), [], False
    for side in (1, -1):
        rise = approaching(node.body, node.var, node.at, side, u) - t.instance(node, node.at)
        try:
            found.append(tending(node, side * u * rise, u, frame))
        except Undefined:
            continue
        except (Imprecise, OutOfReach):
            open_question = True
    if any(sign for _, sign in found) or not (found or open_question):
        raise Undefined(_NONE)
    if not open_question:
        return agreed(node, found, frame)
    # If there is a derivative, then by the mean value theorem it is the limit of the slope from each side.
    try:
        found = [
            tending(node, approaching(formula, node.var, node.at, side, u), u, frame) for side in (1, -1)
        ]
    except NoValue:
        raise OutOfReach(_UNKNOWN) from None
    if any(sign for _, sign in found):
        raise Undefined(_NONE)
    if ball(found[0][0]).overlaps(ball(found[1][0])) and not _is_continuous(node.body):
        raise OutOfReach(_UNKNOWN)
    return agreed(node, found, frame)


def _is_continuous(body: Expr) -> bool:
    """Whether its shape shows that it is continuous wherever it is defined."""
    return all("fixed" not in TABLE.get(name, {"fixed": ""}) for name in calls(body)) and not any(
        isinstance(part, t.Binder) or (isinstance(part, t.Pow) and part.exp.free) for part in t.walk(body)
    )
