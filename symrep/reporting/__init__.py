"""Results typeset as LaTeX, PDF and HTML."""
