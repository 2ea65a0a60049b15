"""Derivation files: decoding, keys and loading."""
