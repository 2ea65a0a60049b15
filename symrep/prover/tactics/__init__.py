"""Ways of proving a goal. strategy.py has the table of when each is tried."""
