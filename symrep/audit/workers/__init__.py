"""Jobs in parallel, each under a time limit."""
