"""Exact rationals and balls: their arithmetic, where they are kept, and how they are shown."""
