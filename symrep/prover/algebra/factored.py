"""A formula such as B(N + 1) - B(N), factored in the user's own sums and definitions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from symrep.formula import tree as t
from symrep.formula.display import Display
from symrep.formula.errors import InputError
from symrep.formula.linear import constant, tidy
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Expr, Prop, alike
from symrep.kernel.algebra import Algebra
from symrep.kernel.facts import Facts
from symrep.kernel.meaning import Meaning, plain
from symrep.kernel.ratio import TooLarge
from symrep.prover.algebra.factoring import Factoring
from symrep.prover.search import outermost

Ranged = t.Sum | t.Product
_MOST_SPLIT_OFF = 4


def factored(formula: Expr, theory: Theory, assumptions: Iterable[Prop] = ()) -> Expr:
    """An equal formula, wherever both are defined, as a product of irreducible factors."""
    meaning = Meaning(Problem(theory, tuple(assumptions), t.Compare("=", formula, formula)))
    return Display(theory, formula)(
        product_form(plain(formula, theory), Facts(theory).assuming(meaning.hypotheses))
    )


def product_form(formula: Expr, facts: Facts) -> Expr:
    """The same for a formula that is written out, with the result written out too.

    Sums are first left as they stand. Their closed forms are used only if that finds more factors.
    """
    opaque, sums = with_opaque_sums(formula)
    ranges = (t.Compare(">=", x.hi, x.lo - 1) for x in outermost(formula, t.Sum))
    try:
        found = (
            [t.substitute(_factors(opaque, facts), sums)] if sums and all(map(facts.holds, ranges)) else []
        )
        found.append(_factors(formula, facts))
    except ZeroDivisionError:
        raise InputError("the formula divides by zero") from None
    except TooLarge:
        raise InputError("the formula is too large to factor") from None
    display = Display(facts.theory, formula)
    return min(
        found,
        key=lambda form: max((display(x).size for x in t.walk(form) if isinstance(x, t.Add)), default=0),
    )


def _factors(formula: Expr, facts: Facts) -> Expr:
    algebra = Algebra(facts)
    value = algebra.form(formula)
    return Factoring(algebra, [formula], hinted=True).factors(value, avoid=[formula]).written()


def longer_by(sums: list[Ranged]) -> Iterator[tuple[Ranged, Ranged, list[Expr]]]:
    """Each sum that is a few terms longer than the shortest one like it: that one, itself, and the terms."""
    for longer in sums:
        like = [x for x in sums if alike(x.rebuild((x.body, x.lo, longer.hi))) is alike(longer)]
        excess, shortest = max(((constant(longer.hi - x.hi) or 0, x) for x in like), key=lambda pair: pair[0])
        if 0 < excess <= _MOST_SPLIT_OFF:
            yield (
                shortest,
                longer,
                [t.instance(longer, tidy(shortest.hi + i + 1)) for i in range(int(excess))],
            )


def with_opaque_sums(formula: Expr) -> tuple[Expr, dict[Expr, Expr]]:
    """`formula` with a new symbol for each of its shortest sums, and what its new parts stand for.

    Nothing is proved: this takes for granted that no range is reversed.
    """
    sums = outermost(formula, t.Sum)
    tidied: dict[t.Sum, Ranged] = {x: x.rebuild((x.body, tidy(x.lo), tidy(x.hi))) for x in sums}
    split = {longer: (shortest, terms) for shortest, longer, terms in longer_by(list(tidied.values()))}
    symbols: dict[Ranged, Expr] = {}
    change = {}
    for node, plainer in tidied.items():
        shortest, terms = split.get(plainer, (plainer, []))
        change[node] = t.total(
            (symbols.setdefault(shortest, t.fresh(False, formula, *symbols.values())), *terms)
        )
    originals = {plainer: node for node, plainer in reversed(tidied.items())}
    back = {t.substitute(part, change): part for part in outermost(formula, t.Add)[1:]}
    return t.substitute(formula, change), back | {symbol: originals[node] for node, symbol in symbols.items()}
