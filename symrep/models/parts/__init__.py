"""What a model is made of, as a file gives it and once its formulas are read."""
