"""True statements about the atoms of a goal, which its normal form treats as unrelated.

A lemma is only proposed here. Its steps enter the proof if the final combination uses it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, permutations, product
from typing import Any

from flint import arb, ctx

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.linear import constant, is_integer, linear, tidy
from symrep.formula.tree import Expr, Node, Prop, Sym
from symrep.kernel import theorems
from symrep.kernel.algebra import Algebra
from symrep.kernel.evaluate import Evaluation, Undefined, Unknown
from symrep.kernel.facts import NEGATIVE, NIL, POSITIVE, times
from symrep.kernel.logic import MIRRORED, conjuncts, negation
from symrep.kernel.proof import Refused
from symrep.kernel.ratio import Ratio
from symrep.prover.search import ASIDE, OPS, PLAIN, Move, Work, by_name, contains, gap

_MOST_PAIRS, _MOST_INSTANCES = 10, 12
_DIGITS = 12


@dataclass(frozen=True)
class Lemma:
    claim: t.Compare
    establish: Move = lambda work: None  # a hypothesis needs no steps


def lemmas(work: Work, algebra: Algebra, polys: list[Ratio], bold: bool, signs: bool) -> list[Lemma]:
    """Lemmas about the atoms of `polys`, of which the first is the goal's. `bold` ones bring new atoms.

    Without `signs`, only those that may be equations.
    """
    atoms = [algebra.atoms.formulas[i] for i in sorted(frozenset[int]().union(*(p.variables for p in polys)))]
    found = [*instances(work, atoms), *_monotone(work, atoms, bold)]
    found += (x for x in _tabulated(work, atoms) if signs or x.claim.op == "=")
    if not signs:
        return found
    found += _tangents(work, atoms)
    for atom in atoms:
        found += _about(work, algebra, atom, bold)
    for quotient in _quotients(algebra, polys):
        found += _against_one(work, algebra, quotient)
    logs = [atom.args[0] for atom in atoms if isinstance(atom, t.Call) and atom.name == "log"]
    for arg in [*logs, *(x / y for x, y in islice(combinations(logs, 2), _MOST_PAIRS))]:
        if (mask := work.branch().sign(arg - 1)) in OPS and mask != NIL:
            found += theorem(work, f"log-and-zero {OPS[mask]}", arg)
        for x in (arg, 1 / arg):
            found += theorem(work, "log-tangent >", x) or theorem(work, "log-tangent >=", x)
    return found


def theorem(work: Work, rule: str, *args: Node, depth: int = 0) -> list[Lemma]:
    """What an instance of a theorem says, if its premise can be proved."""
    try:
        claim = theorems.instance(rule, args, work.goal.theory)
    except Refused:
        return []
    if isinstance(claim, t.Implies):
        if not work.can_show(claim.premise, min(depth, work.depth), ASIDE):
            return []
        claim = claim.conclusion

    def establish(later: Work) -> None:
        if not later.goal.facts.holds(claim):
            later.step(rule, *args, depth=min(depth, work.depth))

    return [Lemma(part, establish) for part in conjuncts(claim) if isinstance(part, t.Compare)]


def least(work: Work, formula: Expr) -> int | None:
    """The greatest integer that `formula` is obviously not below, if one is found."""
    facts = work.goal.facts
    starts = {0}
    for claim in work.goal.hypotheses:
        if isinstance(claim, t.Compare) and claim.free & formula.free:
            starts.add(abs(int(linear(gap(claim)).constant)))
    near = sorted({way * start + step for start in starts for way in (1, -1) for step in (-1, 0, 1, 2)})
    return next((n for n in reversed(near) if facts.holds(t.Compare(">=", formula, t.number(n)))), None)


def instances(work: Work, atoms: Sequence[Node]) -> Iterator[Lemma]:
    """The comparisons among `all_instances`."""
    return (Lemma(claim, move) for claim, move in all_instances(work, atoms) if isinstance(claim, t.Compare))


def all_instances(work: Work, atoms: Sequence[Node]) -> Iterator[tuple[Prop, Move]]:
    """The hypotheses "for all", at the places where their functions appear among the `atoms`."""
    applied = [x for atom in atoms for x in t.walk(atom) if isinstance(x, t.Apply) and x.free <= atom.free]
    symbols = by_name(work.goal.conclusion.free)

    def drawn(claim: Prop, moves: tuple[tuple[Any, ...], ...]) -> Iterator[tuple[Prop, Move]]:
        def establish(later: Work) -> None:
            for rule, *args in moves if claim not in later.goal.hypotheses else ():
                later.step(rule, *args, depth=min(work.depth, 0))

        match claim:
            case t.Implies(premise, conclusion) if _is_plain(work, premise):
                for part in conjuncts(conclusion):
                    yield from drawn(part, (*moves, ("use", claim)))
            case t.Implies(premise, _) if work.goal.facts.holds(negation(premise)):
                return
            case t.All(_, var):
                places, empty = _places(claim, var, applied, symbols)[:_MOST_INSTANCES], True
                beside = [x + step for x in places[:1] if var.integer and x in symbols for step in (1, -1)]
                for place in (*places, *beside):
                    for part in conjuncts(t.instance(claim, place)) if empty or place in places else ():
                        for pair in drawn(part, (*moves, ("use at", claim, place))):
                            empty = False
                            yield pair
            case t.Compare() | t.Iff() | t.Or() | t.Implies() if moves and claim not in work.goal.hypotheses:
                yield claim, establish

    for hypothesis in work.goal.hypotheses:
        if isinstance(hypothesis, t.All | t.Implies) and _may_help(work, hypothesis):
            yield from drawn(hypothesis, ())


def _may_help(work: Work, rule: Prop) -> bool:
    """Conditions of definedness help only with their like, and no rule about reals with a premise."""
    if isinstance(rule, t.All) and not rule.var.integer and "instantiating" in work.search.within:
        return False
    while isinstance(rule, t.All | t.Implies):
        rule = rule.body if isinstance(rule, t.All) else rule.conclusion
    goal = work.goal.conclusion
    if isinstance(rule, t.Not | t.Defined | t.Tends):
        return False
    return not (isinstance(rule, t.Compare) and rule.op == "!=") or (
        isinstance(goal, t.Compare) and goal.op == "!="
    )


def _is_plain(work: Work, premise: Prop) -> bool:
    """Whether a premise holds. Linear bounds on symbols are either obvious or not worth a search."""

    def shown(part: Prop) -> bool:
        if (
            isinstance(part, t.Compare)
            and all(isinstance(x, Sym) and x.integer for x in linear(gap(part)).terms)
            or isinstance(part, t.Compare)
            and all(isinstance(x, Sym | t.Num) for x in part.children)
        ):
            return work.goal.facts.holds(part)
        if "instantiating" in work.search.within:
            return work.can_show(part, PLAIN)
        with work.search.inside("instantiating"):
            return work.can_show(part, min(work.depth, 0), ASIDE // 2)

    return all(map(shown, conjuncts(premise)))


def _places(claim: t.Node, var: Sym, applied: list[t.Apply], symbols: list[Sym]) -> list[Expr]:
    """Values of `var` that make a function in `claim` one of the `applied`; else the goal's own symbols."""
    found = []
    patterns = [x for x in t.walk(claim) if isinstance(x, t.Apply) and var in x.free]
    for pattern, actual in product(patterns, applied):
        for formal, value in (
            zip(pattern.args, actual.args, strict=True) if pattern.name == actual.name else ()
        ):
            rest = linear(formal).plus(linear(var), -1)
            if all(var not in term.free and term.free <= claim.free for term in rest.terms):
                found.append(linear(value).plus(rest, -1).written())
    if not found or contains(claim, t.Sum, t.Product):
        found[:0] = (symbol for symbol in symbols if symbol.integer == var.integer)
    return [place for place in dict.fromkeys(found) if is_integer(place) or not var.integer]


def _monotone(work: Work, atoms: list[Expr], bold: bool) -> Iterator[Lemma]:
    """A monotone sequence compared at distant places, and the slope of a monotone function."""
    applied = [x for x in t.walk(*atoms) if isinstance(x, t.Apply) and x.free <= work.goal.free]
    for claim in work.goal.hypotheses:
        step = claim.body if isinstance(claim, t.All) else claim
        step = step.conclusion if isinstance(step, t.Implies) else step
        if not isinstance(claim, t.All) or not isinstance(step, t.Compare | t.All):
            continue
        var = claim.var
        if not var.integer:
            yield from () if work.search.doubting else _slopes(work, step, atoms)
            continue
        if not isinstance(step, t.Compare) or step.op == "!=":
            continue
        for early, late, op in ((step.lhs, step.rhs, MIRRORED[step.op]), (step.rhs, step.lhs, step.op)):
            if t.substitute(early, {var: var + 1}) is not late:
                continue
            index = t.fresh(True, claim, *work.goal.free)
            sequence = t.substitute(early, {var: index})
            places = _places(early, var, applied, by_name(work.goal.free))
            if bold:
                starts = [
                    x.rhs for x in t.walk(claim) if isinstance(x, t.Compare) and x.lhs is var and x.op == ">="
                ]
                places += [start for start in starts[:1] if start not in places]
            for low, high in islice(product(places, places), 3 * _MOST_PAIRS):
                if constant(high - low) not in (0, 1) and work.goal.facts.holds(t.Compare("<=", low, high)):
                    strict = (
                        len(op) == 1
                        and op != "="
                        and theorem(work, f"strict-steps {op}", index, sequence, low, high)
                    )
                    weak = op if op in ("=", "<=", ">=") else f"{op}="
                    yield from strict or theorem(work, f"steps {weak}", index, sequence, low, high)


def _slopes(work: Work, rule: Prop, atoms: list[Expr]) -> Iterator[Lemma]:
    """The signs of derivatives, if `rule` compares a function's value with those at all later points."""
    match rule:
        case t.All(t.Implies(_, t.Compare("<" | "<=" | ">" | ">=" as op, early, _))):
            for atom in atoms:
                if (
                    isinstance(atom, t.Diff)
                    and isinstance(atom.body, t.Apply)
                    and atom.applied & early.applied
                ):
                    point = t.fresh(False, *work.goal.free)
                    args = (point, t.instance(atom, point), atom.at, atom.at + 1)
                    yield from theorem(work, f"slope-beyond {MIRRORED[op][0]}=", *args)


def _tangents(work: Work, atoms: list[Expr]) -> Iterator[Lemma]:
    """A function whose second derivative has an assumed sign, against its tangents at its other places."""
    for rule in (x for x in work.goal.hypotheses if isinstance(x, t.All) and not work.search.within):
        match rule.body.conclusion if isinstance(rule.body, t.Implies) else rule.body:
            case t.Compare("<" | "<=" | ">" | ">=" as op, t.Diff(t.Diff(t.Apply(name, (_,)))), t.ZERO):
                point = t.fresh(False, *work.goal.free)
                places = [x.args[0] for x in atoms if isinstance(x, t.Apply) and x.name == name]
                for pair in islice(permutations(places, 2), _MOST_PAIRS):
                    yield from theorem(work, f"tangent {op[0]}=", point, t.Apply(name, (point,)), *pair)


def _tabulated(work: Work, atoms: list[Expr]) -> Iterator[Lemma]:
    """What the table of functions says of each call."""
    for call in (atom for atom in atoms if isinstance(atom, t.Call)):
        for name in TABLE.get(call.name, {}).get("theorems", ()):
            yield from theorem(work, name, *call.args)


def _about(work: Work, algebra: Algebra, atom: Expr, bold: bool) -> Iterator[Lemma]:
    facts = work.goal.facts
    if not atom.free and not contains(atom, t.Apply):
        yield from _enclosure(work, atom)
    match atom:
        case t.Pow(base, exp):
            if constant(base) == -1 and is_integer(exp):
                for bound in (t.Compare("<=", atom, t.ONE), t.Compare(">=", atom, -t.ONE)):
                    yield Lemma(bound, _by_parity(exp, bound))
            elif facts.sign(base) & NIL:
                yield from theorem(work, "power-of-larger-base <=", base, t.ONE, exp)
                if (mask := work.branch().sign(base)) != facts.sign(base) and not mask & NEGATIVE:
                    claim = t.Compare(OPS[mask], base, t.ZERO)
                    yield Lemma(t.Compare(claim.op, atom, t.ZERO), lambda later: later.have(claim, 0))
            if bold:
                yield from theorem(work, "power-convex >=", base, exp) or theorem(
                    work, "power-convex <=", base, exp
                )
        case t.Call("exp", (arg,)) if bold:
            for x in (arg, -arg):
                yield from theorem(work, "exp-tangent >", x) or theorem(work, "exp-tangent >=", x)
        case t.Sum(_, _, lo, hi) | t.Product(_, _, lo, hi) if facts.sign(atom) not in (POSITIVE, NEGATIVE):
            index = t.fresh(True, atom, *work.goal.free)
            for given in work.goal.hypotheses if isinstance(atom, t.Sum) else ():
                weights = given.lhs if isinstance(given, t.Compare) else None
                if isinstance(weights, t.Sum) and (tidy(weights.lo), tidy(weights.hi)) == (
                    tidy(lo),
                    tidy(hi),
                ):
                    weight = t.instance(weights, index)
                    values = algebra.tidied(t.instance(atom, index) / weight)
                    if found := theorem(work, "positive-mean", index, weight, values, weights.lo, weights.hi):
                        yield from found
                        return
            rules = ["product-of-signs >", "product-of-signs >="]
            if isinstance(atom, t.Sum):
                rules = [
                    "sum-of-strict-signs >",
                    "sum-of-strict-signs <",
                    "sum-of-signs >=",
                    "sum-of-signs <=",
                ]
            for rule in rules:
                claim = t.Compare(rule.split()[1], atom, t.ZERO)
                if facts.holds(claim):
                    break
                if work.plausible(claim) and (
                    found := theorem(work, rule, index, t.instance(atom, index), lo, hi)
                ):
                    yield from found
                    break


def sum_bounds(work: Work, atom: Expr) -> Iterator[Lemma]:
    """A sum of monotone terms lies between its length times its first term and times its last."""
    if isinstance(atom, t.Sum) and is_integer(atom.hi - atom.lo):
        index = t.fresh(True, atom, *work.goal.free)
        for end in (atom.lo, atom.hi):
            args = (index, t.instance(atom, index) - t.instance(atom, end), atom.lo, atom.hi)
            yield from theorem(work, "sum-of-signs >=", *args) or theorem(work, "sum-of-signs <=", *args)


def _by_parity(exp: Expr, claim: t.Compare) -> Move:
    def establish(work: Work) -> None:
        aside = work.aside(claim, depth=PLAIN)
        aside.step("parity", exp)
        work.have(claim, proof=aside.by("use", aside.goal.hypotheses[-1]))

    return establish


def _enclosure(work: Work, atom: Expr) -> Iterator[Lemma]:
    """Decimal bounds on a constant such as pi or log(2)."""
    with suppress(Undefined, Unknown), ctx.workprec(96):
        scaled = arb(Evaluation(work.goal.theory, {}).value(atom)) * 10**_DIGITS
        if not abs(scaled) < 2**96:  # its last places are not known, and it may be too long to write out
            return
        middle = scaled.floor().mid().fmpz()
        for op, step in ((">", -1), ("<", 2)):
            claim = t.Compare(op, atom, t.number(Fraction(int(middle) + step, 10**_DIGITS)))
            yield Lemma(claim, partial(Work.have, claim=claim, depth=PLAIN))


def _quotients(algebra: Algebra, polys: list[Ratio]) -> list[dict[int, int]]:
    """Products of power atoms worth comparing with 1: each alone, and those by which two terms differ."""
    formulas = algebra.atoms.formulas

    def key(index: int) -> Iterator[object]:
        match formulas[index]:
            case t.Pow(base, exp):
                yield from (("base", base), ("exponent", exp))
            case t.Call("exp", _):
                yield "exp"

    powers = [i for i in sorted(frozenset[int]().union(*(p.variables for p in polys))) if any(key(i))]
    found: list[dict[int, int]] = []
    for poly in polys[:3]:
        shapes = dict.fromkeys((tuple(x for x in m if x[0] in powers), c > 0) for m, c in poly.terms)
        for (up, _), (down, _) in islice((p for p in combinations(shapes, 2) if p[0][1] != p[1][1]), 200):
            change = {i: n for i in powers if (n := dict(up).get(i, 0) - dict(down).get(i, 0))}
            for group in dict.fromkeys(group for index in change for group in key(index)):
                part = {index: n for index, n in change.items() if group in key(index)}
                if len(part) > 1 and part not in found and {i: -n for i, n in part.items()} not in found:
                    found.append(part)
    for left, right in combinations(powers, 2):
        alike = any(
            isinstance(group, tuple) and group[0] == "exponent" and group in key(right) for group in key(left)
        )
        if alike and not any(part.keys() == {left, right} for part in found):
            found.append({left: 1, right: -1})
    return [*({index: 1} for index in powers), *found[:_MOST_PAIRS]]


def _against_one(work: Work, algebra: Algebra, quotient: dict[int, int]) -> Iterator[Lemma]:
    atoms = {algebra.atoms.formulas[index]: n for index, n in quotient.items()}
    powers = [(atom.base, atom.exp, n) for atom, n in atoms.items() if isinstance(atom, t.Pow)]
    if not powers:
        exp = algebra.tidied(
            t.total(n * atom.args[0] for atom, n in atoms.items() if isinstance(atom, t.Call))
        )
        if (mask := work.branch().sign(exp)) in OPS and mask != NIL:
            yield from theorem(work, f"exp-and-one {OPS[mask]}", exp)
        return
    if len({exp for _, exp, _ in powers}) == 1:
        base, exp = algebra.tidied(t.product(base**n for base, _, n in powers)), powers[0][1]
    else:
        base, exp = powers[0][0], algebra.tidied(t.total(n * exp for _, exp, n in powers))
    start = least(work, exp) if is_integer(exp) else None
    if constant(base) is not None and linear(base).constant <= 0:
        return
    side = work.branch().sign(base - 1)
    for shifted in dict.fromkeys((tidy(exp - start), exp) if start else (exp,)):
        mask = times(side, work.branch().sign(shifted)) if side in OPS else side
        if mask in OPS and mask != NIL:
            found = theorem(work, f"power-and-one {OPS[mask]}", base, shifted)
            if not found and len(powers) == 2 and powers[0][1] is powers[1][1]:
                (x, _, _), (y, _, _) = powers
                found = [
                    z
                    for pair in ((x, y), (y, x))
                    for z in theorem(work, "power-of-larger-base <=", *pair, exp)
                ]
            yield from found
