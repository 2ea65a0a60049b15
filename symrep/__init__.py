"""Check and generate the mathematics of repair and replacement models.

The names here are the public API. Each is imported when first used, so that `import symrep` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrep.api.certificates import recheck
    from symrep.api.claims import check, difference, prove
    from symrep.api.derivation import Derived, derive
    from symrep.api.numbers import evaluate, lambdify, optimize
    from symrep.api.reports import report
    from symrep.api.simulation import Simulation, simulate
    from symrep.audit.results import Result
    from symrep.documents.draft import Draft, draft
    from symrep.files.loader import load
    from symrep.formula.errors import InputError
    from symrep.models.parts.spec import Model
    from symrep.prover.verdict import Verdict

_HOMES = {
    "InputError": "formula.errors",
    "Verdict": "prover.verdict",
    "Model": "models.parts.spec",
    "check": "api.claims",
    "difference": "api.claims",
    "prove": "api.claims",
    "recheck": "api.certificates",
    "Simulation": "api.simulation",
    "simulate": "api.simulation",
    "Draft": "documents.draft",
    "draft": "documents.draft",
    "load": "files.loader",
    "evaluate": "api.numbers",
    "lambdify": "api.numbers",
    "optimize": "api.numbers",
    "Result": "audit.results",
    "Derived": "api.derivation",
    "derive": "api.derivation",
    "report": "api.reports",
}
__all__ = [
    "Derived",
    "Draft",
    "InputError",
    "Model",
    "Result",
    "Simulation",
    "Verdict",
    "check",
    "derive",
    "difference",
    "draft",
    "evaluate",
    "lambdify",
    "load",
    "optimize",
    "prove",
    "recheck",
    "report",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symrep' has no attribute '{name}'")
    return getattr(import_module(f"symrep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
