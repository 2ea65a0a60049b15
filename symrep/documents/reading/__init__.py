"""From a formula as its author typed it to links between trees, and the equations that they may use."""
