"""Reading LaTeX: text to atoms (`lexer`, `layout`), then atoms to a tree (`formulas`, `statements`)."""
