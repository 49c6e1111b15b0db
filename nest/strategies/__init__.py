"""Global search: ways to make a layout and ways to leave a local optimum."""
