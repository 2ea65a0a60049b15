"""Integrals, with proven error bounds where those can be had."""
