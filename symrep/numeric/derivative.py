"""The derivative of a formula in a real symbol, as a formula for the interpreter."""

from __future__ import annotations

from functools import lru_cache

from symrep.formula import tree as t
from symrep.formula.builtins import PROCESS_LAWS
from symrep.formula.tree import ONE, ZERO, Expr, Sym
from symrep.kernel.derivative import by_absolute_value
from symrep.numeric.errors import OutOfReach
from symrep.numeric.laws import slope


def _product(*factors: Expr) -> Expr:
    return ZERO if ZERO in factors else t.product(factor for factor in factors if factor is not ONE)


def _total(*terms: Expr) -> Expr:
    return t.total(term for term in terms if term is not ZERO)


def _minus(term: Expr) -> Expr:
    return ZERO if term is ZERO else t.Neg(term)


def _call(name: str, *args: t.Operand) -> Expr:
    return t.Call(name, tuple(map(t.expression, args)))


@lru_cache(maxsize=4096)
def derivative(node: Expr, x: Sym) -> Expr:
    """Where both `node` and the result are defined, the result is the derivative."""
    if x not in node.free:
        return ZERO

    def d(part: Expr) -> Expr:
        return derivative(part, x)

    match node:
        case t.Sym():
            return ONE
        case t.Neg(arg):
            return _minus(d(arg))
        case t.Add(terms):
            return _total(*map(d, terms))
        case t.Mul(factors):
            return _total(*(_product(*factors[:i], d(f), *factors[i + 1 :]) for i, f in enumerate(factors)))
        case t.Div(num, den):
            return _total(d(num), _minus(_product(node, d(den)))) / den
        case t.Pow(base, exponent) if x not in exponent.free:
            lowered = t.number(exponent.value - 1) if isinstance(exponent, t.Num) else exponent - 1
            return ZERO if exponent is ZERO else _product(exponent, base**lowered, d(base))
        case t.Pow(base, exponent):
            return node * d(exponent * _call("log", base))
        case t.Call():
            return _of_call(node, x)
        case t.Diff(body, var, at) if x is var or x not in body.free:
            return _product(t.Diff(derivative(body, var), var, at), d(at))
        case t.Diff(body, var, at):
            return d(t.substitute(derivative(body, var), {var: at}))
        case t.Sum(body, var, lo, hi) if t.OO not in (hi, *lo.children) and x not in (lo + hi).free:
            return t.Sum(d(body), var, lo, hi)
        case t.Product(body, var, lo, hi) if t.OO not in (hi, *lo.children) and x not in (lo + hi).free:
            k = t.fresh(True, node, body)
            others = t.Product(body, var, lo, k - 1) * t.Product(body, var, k + 1, hi)
            return t.Sum(t.substitute(d(body), {var: k}) * others, k, lo, hi)
        case t.Integral():
            return _of_integral(node, x)
    raise OutOfReach("an infinite series or a limit cannot be differentiated")


def _of_integral(node: t.Integral, x: Sym) -> Expr:
    """Leibniz's rule. Under the sign it is used only on a finite range, for an integrand without jumps."""
    ends = [_product(t.instance(node, end), derivative(end, x)) for end in (node.hi, node.lo)]
    inside: Expr = ZERO
    if x is not node.var and x in node.body.free:
        jumps = any(isinstance(part, t.Call) and part.name in ("floor", "Abs") for part in t.walk(node.body))
        if jumps or t.OO in t.walk(node.lo, node.hi):
            raise OutOfReach("this integral cannot be differentiated under the sign")
        inside = t.Integral(derivative(node.body, x), node.var, node.lo, node.hi)
    return _total(ends[0], _minus(ends[1]), inside)


def _of_call(node: t.Call, x: Sym) -> Expr:
    u = node.args[0]
    if node.name in PROCESS_LAWS:
        if any(x in arg.free for arg in (u, *node.args[2:])):
            raise OutOfReach("a law can be differentiated only in its time")
        return _product(slope(node), derivative(node.args[1], x))
    match node.name:
        case "exp":
            outer: Expr = node
        case "log":
            outer = 1 / u
        case "sqrt":
            outer = 1 / (2 * node)
        case "Abs":
            outer = u / node
        case "floor" | "_flat":
            outer = _call("_flat", u)
        case "erf":
            outer = 2 * _call("exp", -(u**2)) / _call("sqrt", t.PI)
        case "gamma":
            outer = node * _call("_polygamma", 0, u)
        case "factorial":
            outer = node * _call("_polygamma", 0, u + 1)
        case "harmonic":
            outer = _call("_polygamma", 1, u + 1)
        case "_polygamma":
            return _product(_call("_polygamma", u + 1, node.args[1]), derivative(node.args[1], x))
        case _:
            return derivative(in_simpler_functions(node), x)
    return _product(outer, derivative(u, x))


def in_simpler_functions(node: t.Call) -> Expr:
    """`Min` and `Max` through `Abs`, and `binomial` through a product or factorials."""
    match node.name, node.args:
        case "Min" | "Max", args:
            return by_absolute_value(node.name, args)
        case "binomial", (n, t.Num() as k) if k.value in range(30):
            return t.product(n - i for i in range(int(k.value))) / _call("factorial", k)
        case "binomial", (n, k):
            return _call("factorial", n) / (_call("factorial", k) * _call("factorial", n - k))
    raise OutOfReach(f"no rule is known for '{node.name}'")
