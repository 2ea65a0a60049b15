"""The least value of a formula, and the proof that nothing beats it."""
