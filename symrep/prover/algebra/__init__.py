"""Factoring, elimination and positivity of polynomials in atoms, for the tactics."""
