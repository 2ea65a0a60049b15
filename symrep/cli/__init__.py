"""The `symrep` command."""
