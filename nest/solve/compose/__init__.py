"""Routes that split a job and join the results. Each is handed the engine for its pieces."""
