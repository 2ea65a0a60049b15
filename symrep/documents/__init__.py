"""A paper in LaTeX or Markdown, read into a draft of a derivation file."""
