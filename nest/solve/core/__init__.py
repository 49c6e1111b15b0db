"""What every route shares: the incumbent, the ranking, the budget and the threads."""
