"""The default search, and the polish as a method of its own."""
