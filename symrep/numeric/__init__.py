"""Evaluators, convolutions, optimisers and the comparison of printed numbers."""
