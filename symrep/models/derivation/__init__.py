"""From the parts to the cost and the optimal policy, by renewal reward."""
