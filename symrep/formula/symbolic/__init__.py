"""Trees to SymPy expressions and back. What cannot be carried over is refused by name."""

from symrep.formula.symbolic.reading import SympyReader
from symrep.formula.symbolic.writing import to_sympy

__all__ = ["SympyReader", "to_sympy"]
