"""Outlines made ready for the search, and the measures of overlap between them."""
