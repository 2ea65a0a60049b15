"""Processes, policies, their renewal-reward derivation and their simulation."""
