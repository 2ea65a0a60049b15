"""Tactics for limits, series, and what holds from some point on."""
