"""A paper in LaTeX or Markdown: reviewed as it stands, or drafted as a derivation file."""
