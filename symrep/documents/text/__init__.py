"""From files to a text with its formulas and tables, and their places."""
