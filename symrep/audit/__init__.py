"""Derivation files: reading, checking, repairing and drafting them."""
