"""The sign of f(N + 1) - f(N), or of a derivative, read off its factors.

Factoring only proposes a product. The identity and each sign are claims like any other, so the kernel
has replayed the proof of all that is said here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from time import process_time

from symrep.formula import tree as t
from symrep.formula.display import Display, stated
from symrep.formula.errors import InputError
from symrep.formula.linear import constant
from symrep.formula.terms import fraction
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import ONE, ZERO, Compare, Expr, Prop, Sym, alike
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.derivative import derivative, spelt_out
from symrep.kernel.facts import Facts
from symrep.kernel.logic import FALSE, MIRRORED, conjunction
from symrep.kernel.meaning import Meaning, plain
from symrep.kernel.ratio import TooLarge
from symrep.prover.algebra.factored import product_form
from symrep.prover.algebra.factoring import Factoring
from symrep.prover.conditions import can_hold, unsettled
from symrep.prover.decide import decide
from symrep.prover.narration.weakest import balanced
from symrep.prover.search import OutOfTime, Search, outermost
from symrep.prover.signed import EITHER, UNKNOWN, Factor, Signed, change_in
from symrep.prover.strategy import strategy

#: The work, counted and not timed, for a sign or an equivalence that the quick methods leave open.
_EFFORT = 20_000


def signed(formula: Expr, var: Sym, theory: Theory, assumptions: tuple[Prop, ...], seconds: float) -> Signed:
    """The change in `formula`, factored, with what can be proved of its sign in about `seconds`."""
    deadline = process_time() + seconds
    found = Signed(change_in(formula, var, theory))
    hypotheses = Meaning(Problem(theory, assumptions, found.rises)).hypotheses
    facts, change = Facts(theory).assuming(hypotheses), plain(found.change, theory)
    if FALSE in conditions(change, theory):
        return replace(found, reason=f"the kernel cannot show that {found.change} is defined anywhere")
    body, display = plain(formula, theory), Display(theory, formula, var)
    products = [product_form(change, facts)] if var.integer else _slopes(body, var, facts)
    shown = (_as_written(display(x), body, facts) for x in products)
    identity = Compare("=", found.change, min(shown, key=lambda x: x.size))

    meaning = Meaning(Problem(theory, assumptions, identity))
    needed = _needed(meaning, facts, seconds / 3)
    problem = Problem(theory, (*assumptions, *needed), identity)
    verdict = decide(problem, 0.8 * (deadline - process_time()), narrate=False)
    if verdict.status == "vacuous" and not needed:
        return replace(found, status="vacuous", reason="the assumptions contradict each other")
    if verdict.status == "vacuous" or not _can_hold(needed, meaning, deadline):
        return replace(
            found, reason=f"it needs {conjunction(needed)}, and no allowed values were found for that"
        )
    if verdict.status not in ("proved", "conditional"):
        reason = re.sub(r"limit of \S+ s", f"limit of {seconds:g} s", verdict.reason)  # it had only a share
        return replace(found, reason=reason or "the factors that were found do not multiply to it")

    needed += verdict.conditions
    judge = _Judge(theory, (*assumptions, *needed), deadline, dict.fromkeys(verdict.trusts))
    unit, parts = _parts(identity.rhs)
    signs = {part: judge.sign(part) for part in sorted(dict(parts), key=lambda x: theory.expand(x).size)}
    factors = tuple(Factor(part, power, signs[part]) for part, power in parts)
    found = Signed(found.change, "conditional" if needed else "proved", identity.rhs, needed, factors)
    found = _concluded(found, unit, judge)
    if found.condition is not None:
        rules = _auxiliary(found.condition, formula, var, facts, judge)
        found = replace(found, auxiliary=next(rules, None))
    return replace(found, trusts=tuple(judge.trusts))


def _slopes(body: Expr, var: Sym, facts: Facts) -> Iterator[Expr]:
    """The derivative as a product: with its integrals and exponentials as written, and worked out."""
    slope = spelt_out(derivative(body, var))
    symbols: dict[t.Node, Expr] = {}
    for part in outermost(body, t.Integral, t.Call):
        if var in part.free and (not isinstance(part, t.Call) or part.name == "exp"):
            symbols.setdefault(alike(part), t.fresh(False, slope, body, *symbols.values()))
    kept = {x: symbols[alike(x)] for x in outermost(t.Add((slope, body)), Expr) if alike(x) in symbols}
    for opaque in (kept, {}) if kept else ({},):
        algebra, source = Algebra(facts), t.substitute(body, opaque)
        try:
            _, value = algebra.form(source), algebra.form(t.substitute(slope, opaque))
            product = Factoring(algebra, [source], hinted=True).factors(value).written()
        except ZeroDivisionError:
            raise InputError("the formula divides by zero") from None
        except TooLarge:
            raise InputError("the formula is too large to factor") from None
        yield t.substitute(product, {symbol: part for part, symbol in opaque.items()})


def _as_written(product: Expr, body: Expr, facts: Facts) -> Expr:
    """As an author would put it: x*(q - p) for -x*(p - q), and a sum or an integral after its coefficient.

    n! and H(n), which the normal form spells out, are put back if `body` has them.
    """
    called = {x.name for x in t.walk(body) if isinstance(x, t.Call)}

    def rewritten(node: t.Node) -> t.Node:
        match node:
            case t.Product(term, k, t.Num("1"), n) if term is k and "factorial" in called:
                return t.Call("factorial", (n,))
            case t.Sum(term, k, t.Num("1"), n) if term is ONE / k and "harmonic" in called:
                return t.Call("harmonic", (n,))
            case t.Mul(parts):
                return t.product(sorted(parts, key=lambda part: isinstance(part, t.Binder)))
            case t.Neg(t.Mul(parts)):
                for place, part in enumerate(parts):
                    match part:
                        case t.Add((p, t.Neg(q))) if not facts.holds(
                            Compare(">=", facts.theory.expand(part), ZERO)
                        ):
                            return t.product((*parts[:place], q - p, *parts[place + 1 :]))
        return node

    return t.transform(product, rewritten)


def _needed(meaning: Meaning, facts: Facts, seconds: float) -> tuple[Prop, ...]:
    """The conditions of definedness that are not quickly proved, with one for each factor of a divisor."""

    def split(claim: Prop) -> Iterator[Prop]:
        match claim:
            case Compare("!=", t.Mul(parts), zero) if zero is ZERO:
                yield from (x for part in parts for x in split(Compare("!=", part, ZERO)))
            case Compare("!=", t.Pow(base, t.Num() as power), zero) if zero is ZERO and power.value:
                yield from split(Compare("!=", base, ZERO))
            case _ if not facts.holds(claim):
                yield claim

    theory = meaning.theory
    claims = {alike(x): x for claim in conditions(meaning.statement, theory) for x in split(claim)}.values()
    # In the names that the identity uses, however short their definitions.
    named = {
        stated(x, theory, meaning.statement): stated(x, theory, meaning.problem.statement) for x in claims
    }
    needed: list[Prop] = []
    for claim in (named[x] for x in unsettled(list(claims), meaning, Search(strategy, seconds / 2))):
        problem = Problem(theory, (*meaning.problem.assumptions, *needed), claim)
        if decide(problem, seconds / 4, narrate=False, quick=True).status != "proved":
            needed.append(claim)
    return tuple(needed)


def _can_hold(needed: tuple[Prop, ...], meaning: Meaning, deadline: float) -> bool:
    claims = [plain(x, meaning.theory) for x in needed]
    try:
        return not claims or can_hold(claims, meaning, Search(strategy, deadline - process_time()))
    except OutOfTime:
        return False


def _parts(product: Expr) -> tuple[Fraction, list[tuple[Expr, int]]]:
    """The rational factor, and the others with their whole exponents."""
    unit, parts = Fraction(1), list[tuple[Expr, int]]()
    if (value := constant(product)) is not None:
        return value, []
    if isinstance(product, t.Neg):
        unit, parts = _parts(product.arg)
        return -unit, parts
    for way, side in zip((1, -1), fraction(product), strict=True):
        for part in side:
            if (value := constant(part)) is not None:
                unit *= value**way
            elif isinstance(part, t.Pow) and (power := constant(part.exp)) and power.denominator == 1:
                parts.append((part.base, way * int(power)))
            else:
                parts.append((part, way))
    return unit, parts


@dataclass(frozen=True)
class _Judge:
    """Decides claims wherever the identity is defined, and notes what their verdicts trust."""

    theory: Theory
    assumptions: tuple[Prop, ...]
    deadline: float
    trusts: dict[str, None] = field(default_factory=dict)

    def status(self, claim: Prop, quick: bool = False) -> str:
        if (left := self.deadline - process_time()) <= 0:
            return "undecided"
        problem = Problem(self.theory, self.assumptions, claim)
        verdict = decide(problem, left / 3, narrate=False, quick=quick, effort=_EFFORT)
        self.trusts.update(dict.fromkeys(verdict.trusts))
        return verdict.status

    def sign(self, formula: Expr) -> str:
        """The sharpest comparison with 0 that is proved, or `EITHER` if both signs are shown to occur."""
        for way in "><":
            if self.status(Compare(way, formula, ZERO), quick=True) == "proved":
                return way
        seen = set()
        for way in "><":
            seen.add(self.status(Compare(way + "=", formula, ZERO)))
            if "proved" in seen:
                return way if self.status(Compare(way, formula, ZERO)) == "proved" else way + "="
        return EITHER if seen == {"refuted"} else UNKNOWN


def _concluded(found: Signed, unit: Fraction, judge: _Judge) -> Signed:
    """By the rule of signs. Nothing below the line is 0, since the identity is defined."""
    if unit == 0:
        return replace(found, sign="=")
    odd = [x for x in found.factors if x.power % 2]
    deciding = [x.formula for x in odd if x.sign in (EITHER, UNKNOWN)]
    may_vanish = (x.formula for x in found.factors if x.power > 0 and x.sign not in (">", "<"))
    zeros = tuple(x for x in may_vanish if x not in deciding)
    together = judge.sign(t.product(deciding)) if deciding[1:] else UNKNOWN if deciding else ">"
    negative = (unit < 0) != (sum(sign[0] == "<" for sign in (together, *(x.sign for x in odd))) % 2 == 1)
    if together in (EITHER, UNKNOWN):
        value = t.product(deciding)
        return replace(found, zeros=zeros, condition=balanced(-value if negative else value, ">"))
    if len(together) == 2:
        zeros += tuple(x.formula for x in odd if x.formula in deciding and x.power > 0)
    return replace(found, zeros=zeros, sign=("<" if negative else ">") + "=" * bool(zeros))


def _auxiliary(condition: Compare, formula: Expr, var: Sym, facts: Facts, judge: _Judge) -> Iterator[Compare]:
    """The same condition as papers give it: one of the theory's own quotients, compared with 1."""
    theory, algebra = judge.theory, Algebra(facts)
    free = theory.expand(condition).free

    def largest_factor(value: Expr) -> object:
        try:
            above = [x / x.leading for x, n in algebra.form(plain(value, theory)).factors[1] if n > 0]
        except (TooLarge, ZeroDivisionError):
            return None
        return max(above, key=lambda factor: len(factor.num), default=None)

    wanted = largest_factor(condition.lhs - condition.rhs) if var in free else None
    for name, entry in theory.definitions.items() if wanted is not None else ():
        own = t.Apply(name, (var,))
        if [x.integer for x in entry.params] != [var.integer] or not isinstance(entry.body, t.Div):
            continue
        if alike(own) is alike(formula) or theory.expand(own).free != free:
            continue
        for op in "><" if largest_factor(own - 1) == wanted else ():
            rule = Compare(op, own, ONE)
            pairs = ((rule, condition), (_reversed(rule), _reversed(condition)))
            if all(judge.status(t.Iff(*pair)) == "proved" for pair in pairs):
                yield rule


def _reversed(claim: Compare) -> Compare:
    return Compare(MIRRORED[claim.op], claim.lhs, claim.rhs)
