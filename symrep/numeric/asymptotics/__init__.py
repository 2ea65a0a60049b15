"""Expansions at infinity with rigorous remainders, and the limits and series that they give."""
