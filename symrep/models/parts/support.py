"""The combinations of parts that are not supported, each refused by name."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula.errors import InputError
from symrep.formula.tree import ZERO
from symrep.models.parts.laws import Law
from symrep.models.parts.system import PERIOD, Minimal, Scaled, Shocks, System


def require_support(system: System) -> None:
    for subject, excluded in _exclusions(system):
        if other := next((name for name, is_there in excluded.items() if is_there), None):
            raise InputError(f"{subject} together with {other} is not supported")


def _exclusions(system: System) -> Iterator[tuple[str, dict[str, bool]]]:
    working, repair, policy = system.working, system.repair, system.policy
    states = {
        "'working_states'": bool(system.working_states),
        "'failure_states'": bool(system.failure_states),
    }
    repairs = {
        "repair times": system.has_repairs,
        "'catastrophic'": system.catastrophic is not ZERO,
        "'repair_cost', as nothing is repaired,": system.repair_cost is not ZERO,
        "a 'failure_cost' that depends on n": PERIOD in system.failure_cost.free,
    }
    if policy == "age":
        processes = {"cumulative damage (use the policy T)": bool(system.wear)}
        if isinstance(working, Scaled):
            processes[f"a {working.process} process"] = working.process != "renewal"
        else:
            processes["shocks" if isinstance(working, Shocks) else "minimal repair (use the policy T)"] = True
        yield "the policy 'age'", processes | repairs | states | _without_hazard(working)
    if policy == "Z":
        yield "the policy Z", {"any process but cumulative damage": not system.wear}
        yield (
            "the policy Z",
            {"gaps that depend on n": isinstance(working, Scaled) and working.process != "renewal"},
        )
    if system.wear:
        yield "cumulative damage", repairs | states | {"'discount'": system.discount is not ZERO}
        family = system.wear.damage.family
        yield "cumulative damage", {f"a {family} damage": family in ("uniform", "constant")}
    if isinstance(working, Minimal):
        yield "minimal repair", states | _without_hazard(working)
    if PERIOD in system.catastrophic.free:
        yield "a 'catastrophic' that depends on n", {"'failure_states'": bool(system.failure_states)}
    if system.discount is not ZERO:
        stages = (x.law for x in (working, repair) if not isinstance(x, Shocks))
        others = {"shocks": isinstance(working, Shocks) or isinstance(repair, Shocks)}
        others["the policy (T, N)"] = policy == "(T, N)"
        others["the policy T, but under minimal repair,"] = policy == "T" and not isinstance(working, Minimal)
        yield "'discount'", states | others | _without_law(*stages, system.replacement)


def _without_law(*laws: Law) -> dict[str, bool]:
    return {f"a '{x.where}' that has no distribution, hazard or cdf": x.family is None for x in laws}


def _without_hazard(stage: Scaled | Shocks | Minimal) -> dict[str, bool]:
    if isinstance(stage, Shocks):
        return {}
    family = stage.law.family
    return _without_law(stage.law) | {f"a {family} life": family in ("uniform", "constant")}
