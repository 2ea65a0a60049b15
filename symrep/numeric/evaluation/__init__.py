"""From a formula to certified digits, at a point, on a grid or as a function."""
