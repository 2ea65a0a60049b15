"""Printed tables, recomputed and judged."""
