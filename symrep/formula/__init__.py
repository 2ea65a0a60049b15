"""Formulas as they were written: the tree, its two grammars, and declarations."""

from symrep.formula.text import to_text
from symrep.formula.tree import Node

Node.printer = to_text
