"""Finding a point at which a statement is false, and showing it."""
