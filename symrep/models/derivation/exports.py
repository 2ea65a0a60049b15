"""The derived quantities under the names by which a file's own claims and tables know them."""

from __future__ import annotations

from dataclasses import dataclass

from symrep.formula import tree as t
from symrep.formula.theory import Theory
from symrep.formula.tree import Node, Prop
from symrep.models.derivation.cycle import Cycle, build_cycle
from symrep.models.parts.spec import Model
from symrep.models.parts.system import read_system


@dataclass(frozen=True)
class Exported:
    cycle: Cycle

    @property
    def theory(self) -> Theory:
        return self.cycle.theory

    def mentioned_in(self, *nodes: Node) -> bool:
        names = {head.name for head in self.cycle.heads.values()}
        return any(isinstance(node, t.Apply) and node.name in names for node in t.walk(*nodes))

    def assumptions_for(self, *nodes: Node) -> tuple[Prop, ...]:
        """What the model needs of its parameters, if `nodes` speak of it."""
        return self.cycle.system.needs(self.theory) if self.mentioned_in(*nodes) else ()


def export(model: Model, theory: Theory) -> Exported:
    return Exported(build_cycle(read_system(model, theory), theory, model.names, short=False))
