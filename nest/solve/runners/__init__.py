"""Routes that run a search on threads, and offer what it finds to the incumbent."""
