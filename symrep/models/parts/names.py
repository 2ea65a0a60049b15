"""Letters for the derived quantities, which never clash with a file's own names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from symrep.formula.errors import InputError, located, suggestion
from symrep.formula.theory import Theory
from symrep.formula.tree import Expr

#: The variables, each with its letters in order of preference. A file's own symbol of the same kind serves.
VARIABLES = {
    "failures": "N",
    "age": "T",
    "level": "Z",
    "period": "n k j m",
    "earlier": "j k m l",
    "time": "t s",
    "inner": "u w",
    "outer": "v z",
}
INTEGERS = ("failures", "period", "earlier")

#: The quantities. A file's claims know each by its first letter and SUFFIX.
QUANTITIES = {
    "cost": "C",
    "auxiliary": "B",
    "margin": "J",
    "constant": "K kappa",
    "length": "W L",
    "working_time": "X S",
    "repair_time": "Y V",
    "working_mean": "x xi",
    "repair_mean": "y eta",
    "repairable": "s sbar",
    "working_ratio": "a abar",
    "repair_ratio": "b bbar",
    "weighted_ratio": "a_w",
    "reward_rate": "r rbar",
    "repair_rate": "c cbar",
    "negligible_rate": "d dbar",
    "working_lethality": "P",
    "repair_lethality": "Q",
    "law": "F",
    "weighted_law": "G",
    "period_uptime": "D",
    "period_earnings": "H",
    "period_work": "xi phi",
    "period_repair": "eta psi",
    "period_cost": "k omega",
    "period_reward": "g chi",
    "repair_bill": "V Omega",
    "earnings": "E Gamma",
    "loss": "U Lambda",
    "period_loss": "h theta",
    "availability": "A",
    "first_mean": "mu nu",
    "reach": "G Pi",
    "intact": "G Pi",
    "working_transform": "phi chi",
    "repair_transform": "psi zeta",
    "replacement_transform": "rho",
    "between": "ell l",
    "hazard": "h lambda",
    "cumulative_hazard": "H Lambda",
    "survival": "S Fbar",
    "failure_count": "M",
    "failure_price": "kappa",
    "repair_length": "eta",
    "period_failure": "f phi",
    "failure_bill": "Phi Psi",
    "overshoot": "Gbar",
    "growth": "w omega",
    "marginal": "m Q",
}
SUFFIX = "_model"


class Names:
    """Hands out a name for each role when it is first asked for.

    With `chosen` (an author's choices) the names are short; without, they are the ones that claims use.
    """

    def __init__(self, theory: Theory, given: Sequence[Expr], chosen: Mapping[str, str], short: bool) -> None:
        used = theory.used_by(*given)
        self._theory, self._short = theory, short
        self._taken = {*theory.symbols, *theory.functions, *theory.named}
        self._used = {symbol.name for formula in given for symbol in theory.expand(formula).free}
        self._given: dict[str, str] = {}
        with located("names"):
            for role, name in chosen.items():
                self._choose(role, name, used)

    def _choose(self, role: str, name: str, used: Theory) -> None:
        if role not in VARIABLES and role not in QUANTITIES:
            raise InputError(f"unknown key '{role}'{suggestion(role, [*VARIABLES, *QUANTITIES])}")
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*'*", name) or name in ("and", "or", "not", "oo"):
            raise InputError(f"'{name}' is not a name", where=(role,))
        in_use = name in {*used.symbols, *used.functions, *used.definitions}
        if role in VARIABLES:
            in_use = name in self._taken and not self._fits(role, name)
        if in_use or name in self._given.values():
            raise InputError(f"'{name}' already stands for something else in the model", where=(role,))
        if self._short or role in VARIABLES:
            self._given[role] = name

    def _fits(self, role: str, name: str) -> bool:
        domain = self._theory.symbols.get(name)
        return domain is not None and domain.integer == (role in INTEGERS)

    def __getitem__(self, role: str) -> str:
        if role not in self._given:
            shared = role in ("failures", "age", "level")
            shared |= role in ("time", "earlier") and not self._used.intersection(VARIABLES[role].split())
            self._given[role] = next(
                name
                for name in self._candidates(role)
                if name not in self._given.values()
                and (name not in self._taken or ((shared or name == "n") and self._fits(role, name)))
            )
        return self._given[role]

    def _candidates(self, role: str) -> Iterator[str]:
        letters = (VARIABLES.get(role) or QUANTITIES[role]).split()
        if self._short or role in VARIABLES:
            yield from letters
            stem, mark, rest = letters[0].partition("_")
            yield from (stem + accent + mark + rest for accent in ("hat", "tilde") if role in QUANTITIES)
        yield letters[0] + SUFFIX
        yield from (f"{letters[0]}{SUFFIX}{number}" for number in count(2))
