"""The public functions: text or SymPy in, results out."""
