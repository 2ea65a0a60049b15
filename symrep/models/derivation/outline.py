"""From a model to its whole derivation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.phrases import listed
from symrep.formula.tree import Prop
from symrep.models.derivation import description
from symrep.models.derivation.account import Item, Remark, Section
from symrep.models.derivation.age_policy import age_policy, partial_derivatives
from symrep.models.derivation.count_policy import count_policy
from symrep.models.derivation.cycle import COUNT, POSITIVE, Cycle
from symrep.models.derivation.discounting import vanishing_discount
from symrep.models.derivation.finiteness import finiteness
from symrep.models.derivation.means import cost, mean_times, settings_for
from symrep.models.derivation.setting import Setting, bearing_on, names_in
from symrep.models.parts.laws import hazard
from symrep.models.parts.system import STATE, Minimal, parameters_in


def outline(
    cycle: Cycle, plain: Cycle | None, assumptions: tuple[Prop, ...], seconds: float
) -> tuple[Item, ...]:
    """The derivation, with its steps posed and not yet decided. `assumptions` are the file's, and
    `plain` is the cycle without its discount, if it has one.

    The questions to the prover that steer it have a fixed amount of work each, and at most `seconds`.
    """
    full = _full_setting(cycle, assumptions, seconds)
    return (*_items(cycle, full), *(vanishing_discount(cycle, plain, full) if plain else ()))


def _items(cycle: Cycle, full: Setting) -> Iterator[Item]:
    system, settings = cycle.system, settings_for(cycle, full)
    yield Section("The model")
    yield from description.parts(cycle)
    given = parameters_in(full.theory, *system.formulas)
    symbols = (symbol for name, symbol in full.theory.scope.symbols.items() if name in given)
    declared = [
        c
        for symbol in symbols
        if symbol not in (cycle.n, STATE, *(x for f in full.theory.functions.values() for x in f.params))
        for c in full.theory.symbols[symbol.name].conditions(symbol)
    ]
    for name, function in full.theory.functions.items():
        declared += function.values.conditions(t.Apply(name, function.params)) if name in given else ()
    if known := (*declared, *full.assumptions):
        yield Remark(("Throughout, ", *listed(known), "."))
    yield Section("What is taken from probability")
    yield from description.facts(cycle)
    yield from mean_times(cycle, settings)
    if not (system.by_count or cycle.is_a_flow or system.wear or isinstance(system.working, Minimal)):
        yield from finiteness(cycle, settings)
    yield from cost(cycle, settings)
    if system.by_count:
        yield from count_policy(cycle, settings)
    if system.by_age:
        yield from (partial_derivatives if system.by_count else age_policy)(cycle, settings)


def _full_setting(cycle: Cycle, assumptions: tuple[Prop, ...], seconds: float) -> Setting:
    """The policy ranges over all its values, whatever the file assumes of the same letters."""
    system = cycle.system
    variables = {cycle.n.name: COUNT, cycle.N.name: COUNT} | (
        {cycle.T.name: POSITIVE} if system.by_age else {}
    )
    given = parameters_in(cycle.theory, *system.formulas)
    variables = {name: domain for name, domain in variables.items() if name not in given - {cycle.n.name}}
    theory = replace(cycle.theory, symbols={**cycle.theory.symbols, **variables})
    derived = {head.name for head in cycle.heads.values()}
    own = [
        assumption
        for assumption in assumptions
        if not {symbol.name for symbol in assumption.free} & set(variables)
        and not names_in(theory, assumption) & derived
    ]
    setting = Setting(theory, bearing_on(theory, own, *system.formulas), seconds)
    for requirement in system.requirements:
        if setting.proves(t.Not(requirement.holds)):
            raise InputError(f"{requirement.complaint}, but the assumptions rule out {requirement.holds}")
        if requirement.holds in system.needs(theory):
            setting = setting.assuming(*setting.unproved(requirement.holds))
    for law in (x for x in system.laws if x.curve):
        rate = hazard(replace(law, scale=t.ONE), cycle.T, t.Sym("_u"))
        alone = Setting(replace(theory, symbols={**theory.symbols, cycle.T.name: POSITIVE}), (), seconds)
        if parameters_in(theory, rate) == {cycle.T.name} and alone.allows(t.Compare("<", rate, t.ZERO)):
            raise InputError("its hazard is negative at some ages", where=(law.where,))
    if system.policy == "Z" and system.wear:
        setting = setting.assuming(t.Compare("<=", cycle.T, system.wear.threshold))
    return setting
