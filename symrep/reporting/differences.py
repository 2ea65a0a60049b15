"""A factored difference and its sign, in the words that text, LaTeX and a notebook share."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t
from symrep.formula.phrases import listed
from symrep.formula.theory import Theory
from symrep.formula.tree import ZERO, Compare, Prop
from symrep.models.derivation.account import Equation, Remark
from symrep.prover.signed import EITHER, UNKNOWN, Signed

SIGNS = {
    ">": "positive",
    "<": "negative",
    ">=": "nonnegative",
    "<=": "nonpositive",
    "=": "zero",
    EITHER: "of either sign",
    UNKNOWN: "of unknown sign",
}


def account(found: Signed, theory: Theory, assumptions: tuple[Prop, ...]) -> Iterator[Equation | Remark]:
    if found.product is None:
        yield Remark(("No factors of ", found.change, f" are proved: {found.reason}."))
        return
    if assumptions:
        yield Remark(("Assume ", *listed(assumptions), "."))
    if found.conditions:
        yield Remark(("To be defined, what follows needs ", *listed(found.conditions), "."))
    checker = "the kernel" + ", with steps on the word of Z3" * ("z3" in found.trusts)
    identity = Compare("=", found.change, found.product)
    yield Equation("identity", (f"This identity is checked by {checker}:",), identity)
    shown = (found.product, *found.conditions, *filter(lambda x: x is not None, [found.auxiliary]))
    named = {x.name for x in t.walk(*shown) if isinstance(x, t.Apply)}  # type: ignore[arg-type]
    for place, name in enumerate(x for x in theory.definitions if x in named):
        entry = theory.definitions[name]
        meaning = Compare("=", t.Apply(name, entry.params), entry.body)
        yield Equation(f"name-{place + 1}", ("and" if place else "where",), meaning)
    for sign, words in SIGNS.items():
        if group := list(dict.fromkeys(x.formula for x in found.factors if x.sign == sign)):
            plural = "s" * (len(group) > 1)
            name = (
                f"Factor{plural} {words}"
                if words.startswith("of ")
                else f"{words.capitalize()} factor{plural}"
            )
            yield Remark((f"{name}: ", *listed(group), "."))
    yield from _conclusion(found)


def _conclusion(found: Signed) -> Iterator[Equation | Remark]:
    rises = found.rises
    if found.condition is None:
        where = "wherever it is defined" if found.conditions else "for all allowed values"
        yield Equation("sign", (f"So, {where},",), Compare(found.sign, rises.lhs, rises.rhs))
        if found.zeros:
            vanish = [Compare("=", x, ZERO) for x in found.zeros]
            yield Remark(
                ("with equality exactly when ", t.Or(tuple(vanish)) if vanish[1:] else vanish[0], ".")
            )
        return
    apart = listed(Compare("!=", x, ZERO) for x in found.zeros) if found.zeros else ()
    opening = ("So, where ", *apart, ", ") if apart else ("So ",)
    yield Equation("condition", (*opening, rises, " exactly when"), found.condition)
    if found.auxiliary is not None:
        yield Equation("auxiliary", ("that is, exactly when",), found.auxiliary)
    yield Remark(("The same holds with both inequalities reversed, and with both as equalities.",))
