"""Check and generate the mathematics of repair and replacement models.

The names here are the public API. Each is imported when first used, so that `import symrep` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrep.api.certificates import recheck
    from symrep.api.claims import check, difference, prove
    from symrep.api.derivation import Derived, derive
    from symrep.api.differences import signs
    from symrep.api.expressions import expression
    from symrep.api.numbers import evaluate, lambdify, optimize, solve
    from symrep.api.reports import report
    from symrep.api.reviews import Review, review
    from symrep.api.simulation import Simulation, simulate
    from symrep.audit.results import Result
    from symrep.documents.draft import Draft, draft
    from symrep.files.loader import load
    from symrep.formula.errors import InputError
    from symrep.models.parts.spec import Model
    from symrep.prover.verdict import Verdict

#: Each module, with the public names that it holds.
_HOMES = {
    "api.certificates": ["recheck"],
    "api.claims": ["check", "difference", "prove"],
    "api.derivation": ["Derived", "derive"],
    "api.differences": ["signs"],
    "api.expressions": ["expression"],
    "api.numbers": ["evaluate", "lambdify", "optimize", "solve"],
    "api.reports": ["report"],
    "api.reviews": ["Review", "review"],
    "api.simulation": ["Simulation", "simulate"],
    "audit.results": ["Result"],
    "documents.draft": ["Draft", "draft"],
    "files.loader": ["load"],
    "formula.errors": ["InputError"],
    "models.parts.spec": ["Model"],
    "prover.verdict": ["Verdict"],
}
__all__ = [
    "Derived",
    "Draft",
    "InputError",
    "Model",
    "Result",
    "Review",
    "Simulation",
    "Verdict",
    "check",
    "derive",
    "difference",
    "draft",
    "evaluate",
    "expression",
    "lambdify",
    "load",
    "optimize",
    "prove",
    "recheck",
    "report",
    "review",
    "signs",
    "simulate",
    "solve",
]


def __getattr__(name: str) -> Any:
    for home in (home for home, names in _HOMES.items() if name in names):
        return getattr(import_module(f"symrep.{home}"), name)
    raise AttributeError(f"module 'symrep' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
