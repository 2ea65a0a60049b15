"""A model with its declarations, from a derivation file or from Python."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from symrep.files.declarations import Declarations, Reader, declared, several
from symrep.files.derivation import Claim
from symrep.files.loader import load
from symrep.files.paths import File
from symrep.files.schema import validated
from symrep.formula.errors import InputError, located
from symrep.formula.theory import Theory
from symrep.formula.tree import Node, Prop
from symrep.models.derivation.building import build_cycle
from symrep.models.derivation.cycle import Cycle
from symrep.models.parts.spec import Model


class _Texts(Reader):
    """Turns the SymPy objects in a model into text."""

    def __call__(self, value: Any) -> Any:
        if isinstance(value, BaseModel):
            return value.model_copy(update={key: self(part) for key, part in value})
        if isinstance(value, Mapping):
            return {self(key): self(part) for key, part in value.items()}
        if isinstance(value, list | tuple):
            return [self(part) for part in value]
        return self.from_sympy(value, as_text=True) if hasattr(value, "free_symbols") else value


@dataclass(frozen=True)
class Source:
    #: The file's path, or "" for a model from Python.
    file: str
    title: str
    model: Model
    #: Without the derived quantities.
    theory: Theory
    assumptions: tuple[Prop, ...]
    #: The file's claims about the derived quantities.
    comparisons: tuple[Claim, ...] = ()
    known: dict[str, Any] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return f"{self.file}: model" if self.file else "model"

    def cycle(self, short: bool) -> Cycle:
        return build_cycle(self.model, self.theory, short)

    def undiscounted(self, short: bool) -> Cycle:
        return build_cycle(self.model.model_copy(update={"discount": None}), self.theory, short)

    def sympy(self, node: Node, theory: Theory) -> Any:
        from symrep.formula.symbolic import to_sympy

        return to_sympy(node, theory, self.known)


def read_source(
    source: File | Model | Mapping[str, Any],
    let: Declarations,
    define: Declarations,
    assume: Any,
    **changes: Any,
) -> Source:
    """`changes` replace the model's `policy`, and add to its `values` and to what it is `compare`d with."""
    if isinstance(source, Model | Mapping):
        with located("model"):
            model = source if isinstance(source, Model) else validated(Model, source)
        found = Source("", "", model, declared(let, define, None)[0], ())
    elif let or define:
        raise InputError("a file has its own declarations; 'let' and 'define' go with a Model")
    else:
        found = _from_file(source)
    texts = _Texts(found.theory)
    with located(found.where):
        model = texts(found.model)
    new = texts(validated(Model, {"working": {}, **{k: v for k, v in changes.items() if v is not None}}))
    policy = new.policy if changes.get("policy") else model.policy
    same = policy == model.policy or {policy, model.policy} == {"N", "extended N"}
    values, compare = {**model.values, **new.values}, [*model.compare * same, *new.compare]
    model = model.model_copy(update={"policy": policy, "values": values, "compare": compare})
    with located("assume"):
        statements = texts(several(assume))
        assumptions = (*found.assumptions, *map(texts.theory.statement, statements), *texts.assumptions)
    comparisons = found.comparisons if same else ()
    return Source(found.file, found.title, model, texts.theory, assumptions, comparisons, texts.known)


def _from_file(file: File) -> Source:
    loaded = load(file)
    if loaded.model is None:
        raise InputError("this file has no [model] section", where=(str(loaded.path),))
    cycle = build_cycle(loaded.model, loaded.declared)
    comparisons = tuple(claim for claim in loaded.claims if cycle.mentioned_in(claim.problem.statement))
    return Source(
        str(loaded.path), loaded.title, loaded.model, loaded.declared, loaded.assumptions, comparisons
    )
