"""The law of a total of working times."""
