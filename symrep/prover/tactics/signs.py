"""The sign of a product, from the signs of its factors."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from symrep.formula import tree as t
from symrep.formula.linear import constant
from symrep.formula.tree import Expr
from symrep.kernel.facts import ANY, MASKS, NEGATIVE, NIL, POSITIVE, flipped, times
from symrep.kernel.proof import Step
from symrep.prover.algebra.factoring import Factors
from symrep.prover.search import OPS, Stuck, Work, gap
from symrep.prover.tactics.lemmas import Lemma


def as_written(work: Work) -> Step:
    """A product compared with 0: the signs of its factors as they stand."""
    claim = work.comparison

    def parts(node: Expr, power: int) -> Iterator[tuple[Expr, int]]:
        match node:
            case t.Mul(factors):
                yield from (pair for factor in factors for pair in parts(factor, power))
            case t.Div(num, den):
                yield from (*parts(num, power), *parts(den, -power))
            case t.Neg(arg):
                yield from ((t.number(-1), power), *parts(arg, power))
            case t.Pow(base, exp) if (n := constant(exp)) and n.denominator == 1:
                yield from parts(base, power * int(n))
            case _:
                yield node, power

    if claim.rhs is not t.ZERO or (found := tuple(parts(claim.lhs, 1))) == ((claim.lhs, 1),):
        raise Stuck
    _sign_each(work, Factors(Fraction(1), found))
    return work.by("obvious")


def by_factors(work: Work, factors: Factors, given: Lemma | None = None) -> Step:
    if given is not None:
        given.establish(work)
        if not _settled(work, gap(given.claim), 1):
            raise Stuck
    _sign_each(work, factors)
    work.rewrite(factors.written())
    return work.by("obvious")


def _sign_each(work: Work, factors: Factors) -> None:
    """Find the sign of each factor. The largest unsettled one gets whatever sign is still needed."""

    def mask(parts: list[tuple[Expr, int]]) -> int:
        return work.goal.facts.sign(Factors(factors.unit, tuple(parts)).written())

    parts, wanted = list(factors.parts), MASKS[work.comparison.op]
    if wanted == NIL and mask(parts) != NIL:
        for part, n in parts:
            claim = t.Compare("=", part, t.ZERO)
            if n > 0 and work.plausible(claim) and work.succeeds(Work.have, claim, min(work.depth, 0)):
                break
    elif wanted == ANY & ~NIL:
        for part, _ in parts:
            work.have(t.Compare("!=", part, t.ZERO))
    elif mask(parts) & ~wanted:
        open_parts = [(part, n) for part, n in parts if not _settled(work, part, n)]
        last = max((pair for pair in open_parts if pair[1] % 2), key=_hardness, default=None)
        for part, n in open_parts:
            if (part, n) == last:
                continue
            if n % 2 == 0:
                work.have(t.Compare("!=", part, t.ZERO))
            elif work.sign(part, work.depth) in (ANY, ANY & ~NIL):
                raise Stuck
        if last is not None:
            others = mask([pair for pair in parts if pair != last])
            needed = wanted if not others & NEGATIVE else flipped(wanted)
            needed &= ~NIL if last[1] < 0 else ANY
            if times(others, needed) & ~wanted:
                raise Stuck
            work.have(t.Compare(OPS[needed], last[0], t.ZERO))
    if mask(parts) & ~wanted:
        raise Stuck


def _settled(work: Work, part: Expr, power: int) -> bool:
    mask, wanted = work.goal.facts.sign(part), MASKS[work.comparison.op]
    nonzero_enough = not mask & NIL or (power > 0 and bool(wanted & NIL))
    return nonzero_enough and (power % 2 == 0 or not (mask & POSITIVE and mask & NEGATIVE))


def _hardness(pair: tuple[Expr, int]) -> tuple[bool, int]:
    return pair[1] > 0, pair[0].size
