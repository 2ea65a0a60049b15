"""Check and generate the mathematics of repair and replacement models."""
