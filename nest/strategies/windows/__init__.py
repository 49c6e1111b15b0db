"""Large layouts, one window at a time, so that a move costs the same whatever the job's size."""
