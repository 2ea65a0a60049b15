"""The kernel's differentiation, with rules for what can be evaluated but is not smooth to the kernel."""

from __future__ import annotations

from symrep.formula import functions
from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS, TABLE
from symrep.formula.linear import constant
from symrep.formula.tree import OO, ZERO, Expr, Sym
from symrep.kernel import derivative as kernel
from symrep.numeric.balls.errors import OutOfReach
from symrep.numeric.laws.totals import slope
from symrep.numeric.statements import borders


def derivative(node: Expr, x: Sym) -> Expr:
    """Where both `node` and the result are defined, the result is the derivative. If `x` is in an integrand,
    the result has to have a bound for all `x` in a neighbourhood. Where it is undefined, nothing follows."""
    try:
        return kernel.derivative(node, x, _further)
    except kernel.NoDerivative:
        raise OutOfReach("a limit, or a sum whose length varies, cannot be differentiated") from None


def _call(name: str, *args: t.Operand) -> Expr:
    return t.Call(name, tuple(map(t.expression, args)))


def _further(node: Expr, x: Sym) -> Expr | None:
    match node:
        case t.Call():
            return _of_call(node, x)
        case t.Pow(base, n) if x not in n.free and constant(base) is None and any(k.integer for k in n.free):
            return n * base ** (n - 1 + ZERO ** _call("Abs", n)) * derivative(base, x)  # also for 0^0
        case t.Sum() | t.Product() if OO in (node.hi, *node.lo.children):
            raise OutOfReach("an infinite series or product cannot be differentiated")
        case t.Product(body, var, lo, hi) if x not in (lo + hi).free:  # a factor may be zero
            k = t.fresh(True, node, body)
            others = t.Product(body, var, lo, k - 1) * t.Product(body, var, k + 1, hi)
            return t.Sum(t.substitute(derivative(body, x), {var: k}) * others, k, lo, hi)
        case t.Piecewise(condition, value, rest):  # undefined where the case may change
            inside = t.Piecewise(
                condition, derivative(value, x), tuple(derivative(other, x) for other in rest)
            )
            return t.total((inside, *(0 * derivative(g, x) / g for g in borders(node) if x in g.free)))
        case t.Integral():
            return _of_integral(node, x)
    return None


def _jumps_in(body: Expr, x: Sym) -> bool:
    names = ("floor", "_flat", "_sign")
    return any(
        (isinstance(part, t.Call) and part.name in names and x in part.free)
        or (isinstance(part, t.Piecewise) and x in part.condition.free)
        for part in t.walk(body)
    )


def _of_integral(node: t.Integral, x: Sym) -> Expr | None:
    """Leibniz's rule."""
    body, var, lo, hi = node.body, node.var, node.lo, node.hi
    if x not in body.free and not _jumps_in(body, var):
        return None
    if _jumps_in(body, x):
        raise OutOfReach("an integrand with jumps cannot be differentiated under the sign")
    for end, other, way in ((hi, lo, -1), (lo, hi, 1)):
        gap = t.Add((hi, -var) if way < 0 else (var, -lo))
        if x in end.free and gap in t.walk(body):  # in the distance from this end, a pole there stands still
            s = t.fresh(False, node, body)
            middle = end + way if OO in t.walk(other) else (lo + hi) / 2
            moved = t.substitute(body, {gap: s, var: end + way * s})
            near = t.Integral(moved, s, ZERO, way * (middle - end))
            return derivative(near + node.rebuild((body, *((lo, middle) if way < 0 else (middle, hi)))), x)
    parts: list[Expr] = []
    for end, side in ((hi, 1), (lo, -1)):
        if x in end.free:
            parts.append(side * t.instance(node, end) * derivative(end, x))
            if _jumps_in(body, var):  # undefined at a jump
                parts.append(0 * t.substitute(derivative(body, var), {var: end}))
    if x in body.free:
        parts.append(t.Integral(t.transform(derivative(body, x), _bounded_at_corners), var, lo, hi))
    return t.total(parts)


def _bounded_at_corners(node: t.Node) -> t.Node:
    """A corner, at which the slope stays bounded, does not matter under an integral."""
    match node:
        case t.Div(t.Call("Abs", (u,)), below) if below is u:
            return _call("_sign", u)
    return node


def _of_call(node: t.Call, x: Sym) -> Expr | None:
    u = node.args[0]
    if node.name in PROCESS_LAWS:
        if any(x in arg.free for arg in (u, *node.args[2:])):
            raise OutOfReach("a law can be differentiated only in its time")
        return slope(node) * derivative(node.args[1], x)
    match node.name:
        case "floor" | "_flat":
            outer = _call("_flat", u)
        case "harmonic":
            outer = _call("polygamma", 1, u + 1)
        case "binomial":
            return derivative(in_simpler_functions(node), x)
        case name if "arb" in TABLE.get(name.split("'")[0], {}):
            varying = [(i, arg) for i, arg in enumerate(node.args) if x in arg.free]
            return t.total(
                (functions.slope(node, i) or _call(f"{name}'{i}", *node.args)) * derivative(arg, x)
                for i, arg in varying
            )
        case _:
            return None
    return outer * derivative(u, x)


def in_simpler_functions(node: t.Call) -> Expr:
    """`binomial` through a product or factorials. The result may be undefined where `node` is not."""
    match node.name, node.args:
        case "binomial", (n, t.Num() as k) if k.value in range(30):
            return t.product(n - i for i in range(int(k.value))) / _call("factorial", k)
        case "binomial", (n, k):
            return _call("factorial", n) / (_call("factorial", k) * _call("factorial", n - k))
    raise OutOfReach(f"no rule is known for '{node.name}'")
