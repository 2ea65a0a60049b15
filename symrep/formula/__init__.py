"""Formulas as they were written: the tree, its two grammars, and declarations."""
